//! The lines that are no judgment: definitions and headings in a derivation, and the premises of a rule.

use chumsky::prelude::*;

use super::Grammar;
use super::stores::StoreParsers;
use super::symbols::{ARROWS, BIG_STEP_ARROWS, DOUBLE_BAR, TURNSTILES};
use super::tokens::{BoxedParser, TokenRun, inside, parse, rest, separated, symbol, token, until, word};
use crate::base::Span;
use crate::syntax::{Gap, Word};

const DEFINES: &[&str] = &["=", "≡", "≜"];

/// `W = while …`, or `σ1 = σ0[x ↦ 1] = {x ↦ 1}` with two meanings.
#[derive(Clone)]
pub struct DefinitionSyntax<'a> {
    pub name: Span,
    pub meanings: Vec<TokenRun<'a>>,
}

/// `σ(x) = 1`, which says what one variable of a store is.
#[derive(Clone, Copy)]
pub struct StoreFactSyntax<'a> {
    pub store: Span,
    pub variable: Span,
    pub value: TokenRun<'a>,
}

/// The parsers of these lines.
pub(super) struct LineParsers<'a> {
    /// A name, `=`, and the rest of the line.
    definition: BoxedParser<'a, DefinitionSyntax<'a>>,
    /// Definitions of stores, with commas between them.
    store_definitions: BoxedParser<'a, Vec<DefinitionSyntax<'a>>>,
    store_facts: BoxedParser<'a, Vec<StoreFactSyntax<'a>>>,
    heading: BoxedParser<'a, (Span, TokenRun<'a>)>,
    listed: BoxedParser<'a, Vec<TokenRun<'a>>>,
    premises: BoxedParser<'a, Vec<TokenRun<'a>>>,
}

/// Whether a word is a keyword or a truth value, and so cannot be given a meaning.
pub fn is_reserved(word: &str) -> bool {
    Word::kind_of(word).is_some() || matches!(word, "tt" | "ff")
}

impl<'a> LineParsers<'a> {
    pub fn new(text: &'a str, stores: &StoreParsers<'a>) -> LineParsers<'a> {
        let name = word(text, |word| !is_reserved(word));
        let introduction =
            word(text, |word| matches!(word, "where" | "let" | "Where" | "Let")).then(name.clone().rewind());
        let defined = name.clone().then_ignore(symbol(DEFINES)).then_ignore(symbol(&["=", ">"]).not()).boxed();
        let definition = defined.clone().then(rest().filter(|meaning| !meaning.is_empty()));
        let definition = definition.map(|(name, meaning)| DefinitionSyntax { name, meanings: vec![meaning] });

        let store = stores.store.clone().to_slice().map(TokenRun);
        let chain = store.separated_by(symbol(DEFINES)).allow_trailing().at_least(1).collect::<Vec<_>>();
        let store_definitions = defined.then(chain).map(|(name, meanings)| DefinitionSyntax { name, meanings });
        let comma = symbol(&[",", ";"]);
        let store_definitions = store_definitions.separated_by(comma.clone()).allow_trailing().at_least(1).collect();

        let and = comma.or(word(text, |word| word == "and")).boxed();
        let fact = name.clone().then(inside("(", name)).then_ignore(symbol(&["="])).then(until(and.clone()));
        let fact = fact.map(|((store, variable), value)| StoreFactSyntax { store, variable, value });
        let store_facts =
            fact.filter(|fact| !fact.value.is_empty()).separated_by(and).allow_trailing().at_least(1).collect();

        let title = word(text, |word| !word.eq_ignore_ascii_case("where") && !word.eq_ignore_ascii_case("else"));
        let heading = title.then_ignore(symbol(&[":"])).then_ignore(symbol(&["=", ":"]).not()).then(rest());

        // A wide gap beside an arrow only lines things up.
        let arrow = choice([ARROWS, BIG_STEP_ARROWS, DOUBLE_BAR, TURNSTILES].map(symbol)).boxed();
        let item = arrow.clone().repeated().then(any().or_not()).boxed();
        let is_near = arrow.ignored().or(token(|token| (token.gap != Gap::Wide).then_some(()))).rewind();
        let premise = any().rewind().then(item.clone()).then(is_near.then(item).repeated()).to_slice().map(TokenRun);
        LineParsers {
            definition: introduction.clone().or_not().ignore_then(definition).boxed(),
            store_definitions: introduction.clone().or_not().ignore_then(store_definitions).boxed(),
            store_facts: introduction.or_not().ignore_then(store_facts).boxed(),
            heading: heading.boxed(),
            listed: separated(symbol(&[","])),
            premises: premise.repeated().collect().boxed(),
        }
    }
}

impl<'a> Grammar<'a> {
    /// The one definition that is all of a line. Its meaning may be anything.
    pub fn definition(&self, line: TokenRun<'a>) -> Option<DefinitionSyntax<'a>> {
        parse(&self.line_parsers().definition, line)
    }

    /// The definitions that are all of a line, if each gives a store that is written out.
    pub fn store_definitions(&self, line: TokenRun<'a>) -> Option<Vec<DefinitionSyntax<'a>>> {
        let is_written_out = |definition: &DefinitionSyntax<'a>| {
            definition.meanings.iter().any(|&meaning| self.written_out_store(meaning).is_some())
        };
        parse(&self.line_parsers().store_definitions, line).filter(|all| all.iter().all(is_written_out))
    }

    pub fn store_facts(&self, line: TokenRun<'a>) -> Option<Vec<StoreFactSyntax<'a>>> {
        parse(&self.line_parsers().store_facts, line)
    }

    /// The name in `D1:`, and the rest of the line.
    pub fn heading(&self, line: TokenRun<'a>) -> Option<(Span, TokenRun<'a>)> {
        parse(&self.line_parsers().heading, line)
    }

    /// The premises on a line of a rule. Two spaces or a tab part them.
    pub fn premises(&self, line: TokenRun<'a>) -> Vec<TokenRun<'a>> {
        parse(&self.line_parsers().premises, line).unwrap_or_default()
    }

    /// The conditions beside the bar of a rule. Commas part them too.
    pub fn side_conditions(&self, listed: TokenRun<'a>) -> Vec<TokenRun<'a>> {
        parse(&self.line_parsers().listed, listed).into_iter().flatten().flat_map(|item| self.premises(item)).collect()
    }
}
