//! An input as a user gives it: a program, or a configuration such as `(S, {x ↦ 7}) ⇓ ?`, or a store.

use std::sync::Arc;

use bumpalo::Bump;

use super::Extra;
use super::parse::{
    ConfigurationShape, Expecting, Grammar, JudgmentSyntax, NameKind, StoreSyntax, TokenRun, has_store_only_symbol,
};
use crate::base::words::quote;
use crate::base::{Diagnostic, Name, Severity, Source, Span};
use crate::syntax::{
    self, Comments, Dialect, Embedding, EntryShape, Errors, GivenStore, LexerState, ParseContext, Parsed, Templates,
    TokenKind,
};

/// A file, or any other text that is a whole program or a configuration.
pub fn parse_program(source: &Arc<Source>, context: &ParseContext) -> Result<Parsed, Errors> {
    parse_embedded(source, context, |embedding| syntax::parse_program(source, embedding, context))
}

/// An entry at the prompt: an expression if it can be read as one, else statements. Either may have a store.
pub fn parse_entry(source: &Arc<Source>, context: &ParseContext) -> Result<Parsed, Errors> {
    parse_embedded(source, context, |embedding| syntax::parse_entry(source, embedding, context))
}

/// What the REPL needs to know of an entry before it runs it.
pub fn entry_shape(text: &str, context: &ParseContext) -> EntryShape {
    let source = &Source::new("", text);
    let shape_of = |embedding: Result<Embedding, Diagnostic>| match embedding {
        Ok(embedding) => syntax::entry_shape(source, &embedding, context),
        Err(error) => EntryShape { is_unfinished: error.severity == Severity::Unfinished, ..EntryShape::default() },
    };
    if syntax::refuse_too_large(source).is_err() {
        return EntryShape::default();
    }
    if let Some(embedding) = embedding(source, context, Spellings::Pairs) {
        return shape_of(embedding);
    }
    if store_in_entry(source, context).is_some() {
        return EntryShape { is_grammatical: true, ..EntryShape::default() };
    }
    let plain = shape_of(Ok(Embedding::none(source)));
    (!plain.is_grammatical).then(|| embedding(source, context, Spellings::All)).flatten().map_or(plain, shape_of)
}

/// Which configurations to look for. Only a pair is looked for in a text that may be a program, since a user's
/// statement can have an arrow in it, and since a long program should be read only once.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spellings {
    Pairs,
    All,
}

fn parse_embedded(
    source: &Arc<Source>,
    context: &ParseContext,
    parse: impl Fn(&Embedding) -> Result<Parsed, Errors>,
) -> Result<Parsed, Errors> {
    syntax::refuse_too_large(source)?;
    let framed = |spellings| {
        Some(
            embedding(source, context, spellings)?
                .map_err(|error| vec![error.within(source)])
                .and_then(|found| parse(&found)),
        )
    };
    let explained = |errors| {
        let arena = Bump::new();
        let grammar = Grammar::new(
            source.text(),
            Comments::Program(LexerState::Statement, &context.dialect),
            &context.dialect.templates,
            &arena,
        );
        grammar.broken_configuration(grammar.tokens(source.whole())).map_or(errors, |error| vec![error.within(source)])
    };
    framed(Spellings::Pairs).unwrap_or_else(|| {
        parse(&Embedding::none(source))
            .or_else(|errors| framed(Spellings::All).unwrap_or_else(|| Err(explained(errors))))
    })
}

/// A configuration is the first thing in its input or, after procedures, the last that starts at the margin with a
/// bracket.
fn start_of_configuration(text: &str, dialect: &Dialect) -> Option<u32> {
    let first = syntax::first_token(text, dialect)?;
    match first.kind {
        TokenKind::Procedure => {
            Some(["\n(", "\n⟨", "\n<"].iter().filter_map(|line| text.rfind(line)).max()? as u32 + 1)
        }
        _ => Some(first.span.start),
    }
}

/// The configuration of an input, perhaps with a result. Procedures may stand before it.
pub fn configuration_in<'a>(
    grammar: &Grammar<'a>,
    dialect: &Dialect,
) -> Option<Result<JudgmentSyntax<'a>, Diagnostic>> {
    let tokens =
        grammar.tokens(Span { start: start_of_configuration(grammar.text, dialect)?, end: grammar.text.len() as u32 });
    let judgment = match grammar.big_step(tokens, Expecting::Configuration)? {
        Ok(judgment) => judgment,
        Err(error) => return Some(Err(error)),
    };
    let (from, no_names) = (judgment.from, &|_: &str| NameKind::Unknown);
    // `(x, y := 1, 2)` is a statement.
    let is_a_statement = from.shape == ConfigurationShape::StoreFirst
        && judgment.arrow.is_none()
        && grammar.kind_of_part(from.store, true, no_names) != NameKind::Store;
    let has_a_value = !judgment.result.is_empty() && grammar.integer(judgment.result).is_some();
    (!is_a_statement)
        .then(|| Ok(JudgmentSyntax { from: grammar.settle_order(from, has_a_value, no_names), ..judgment }))
}

fn embedding(source: &Source, context: &ParseContext, spellings: Spellings) -> Option<Result<Embedding, Diagnostic>> {
    let (text, dialect) = (source.text(), &*context.dialect);
    let start = start_of_configuration(text, dialect)?;
    if spellings == Spellings::Pairs && !text[start as usize..].starts_with(['(', '⟨', '<', '\u{2329}', '\u{3008}']) {
        return None;
    }
    let arena = Bump::new();
    let in_state = |state| {
        let grammar = Grammar::new(text, Comments::Program(state, dialect), &context.dialect.templates, &arena);
        let is_wanted = |found: &JudgmentSyntax| {
            spellings == Spellings::All
                || matches!(found.from.shape, ConfigurationShape::Pair | ConfigurationShape::StoreFirst)
        };
        let found = configuration_in(&grammar, dialect).filter(|found| found.as_ref().map_or(true, is_wanted))?;
        Some(found.map(|judgment| framing_of(&grammar, start, judgment)))
    };
    // A `#` is a comment after a statement, but not-equal in `(x # 0, {x ↦ 1})`.
    let first = in_state(LexerState::Statement);
    let second =
        (!matches!(first, Some(Ok(_))) && text.contains('#')).then(|| in_state(LexerState::Condition)).flatten();
    second.filter(Result::is_ok).or(first).map(Result::flatten)
}

fn framing_of<'a>(grammar: &Grammar<'a>, start: u32, judgment: JudgmentSyntax<'a>) -> Result<Embedding, Diagnostic> {
    let JudgmentSyntax { from, result, .. } = judgment;
    let input = judgment.extras.iter().find(|(extra, _)| matches!(extra, Extra::Input(_))).map(|&(_, run)| run);
    if let Some(value) = input.or(grammar.store_and_states(from.store).1.first().copied()) {
        let error = Diagnostic::error("a run takes its contexts and states from the rule file")
            .at(value.span(), "so leave this out");
        return Err(error.help("the `context` or `state` line there gives the first value"));
    }
    let store = grammar.store(from.store).ok_or_else(|| {
        Diagnostic::error("a run needs its first store").at(from.store.span(), "write one here, such as `{x -> 7}`")
    })?;
    let phrase = if from.phrase.is_empty() { Span { start, end: start } } else { from.phrase.span() };
    let is_claimed = !result.is_empty() && grammar.written(result) != "?" && result.word().is_none();
    let claim = is_claimed.then(|| result.span());
    Ok(Embedding {
        parts: vec![Span { start: 0, end: start }, phrase],
        store: Some(grammar.given_store(&store)?),
        claim,
    })
}

/// The store that an entry is, if it has that shape. `{x = 1}` is a program too.
pub fn store_in_entry(source: &Arc<Source>, context: &ParseContext) -> Option<Result<GivenStore, Diagnostic>> {
    let (text, comments, arena) =
        (source.text(), Comments::Program(LexerState::Statement, &context.dialect), Bump::new());
    if !text.contains(['{', '[', '!', '∅', '⌀', '_']) {
        return None;
    }
    let tokens = TokenRun(syntax::token_trees(&arena, text, &syntax::without_comments(text, source.whole(), comments)));
    // A store needs its brackets here, since `x -> 1` may be a user's statement.
    tokens.iter().skip(1).all(|update| update.is_group('[')).then_some(())?;
    let grammar = Grammar::new(text, comments, &context.dialect.templates, &arena);
    let store = grammar.given_store(&grammar.written_out_store(tokens)?).map_err(|error| error.within(source));
    (store.is_ok() || has_store_only_symbol(grammar.written(tokens))).then_some(store)
}

/// A variable or a cell on its own, as a command names it.
pub fn parse_location(text: &str) -> Option<Name> {
    let (arena, templates) = (Bump::new(), Templates::default());
    let grammar = Grammar::new(text, Comments::RuleFile, &templates, &arena);
    grammar.location(grammar.tokens(Span::new(0..text.len()))).ok()
}

/// A store on its own, as an option or an argument gives it. It needs no brackets: `x=7, y=-2`.
pub fn parse_store(text: &str) -> Result<GivenStore, Diagnostic> {
    let (arena, templates) = (Bump::new(), Templates::default());
    let grammar = Grammar::new(text, Comments::RuleFile, &templates, &arena);
    let tokens = grammar.tokens(Span::new(0..text.len()));
    if let Some(bracket) = tokens.first().filter(|first| first.is_symbol('{') || first.is_symbol('[')) {
        let error = Diagnostic::error(format!("this {} is never closed", quote(grammar.slice(bracket.span))));
        return Err(error.at(bracket.span, "the store starts here"));
    }
    grammar.given_store(&grammar.written_out_store(tokens).unwrap_or(StoreSyntax { base: None, lists: vec![tokens] }))
}
