//! Text to [`Program`]: decode, lex, mend spelling, lay out, parse, check, link.

mod ast;
mod dialect;
pub mod fragment;
mod given;
mod grammar;
mod layout;
pub mod lexer;
mod link;
mod lints;
mod pipeline;
mod productions;

use std::sync::Arc;

pub use ast::assertion::{Assertion, Function};
pub use ast::constructor::{Constructor, Data, Missing, OPERATORS, Schematic};
pub use ast::production::{BODY, BodyEnd, EMPTY_PHRASE, Effect, Precedence, Production, Symbol, Word};
pub use ast::term::{App, Parts, Term};
pub use ast::{Call, Link, LogicOp, Node, NodeId, Procedure, Program, Sort};
pub use dialect::{Closers, Dialect, TemplateToken, Templates};
pub use fragment::{Fragment, FragmentParser};
pub use given::{GivenStore, parse_integers};
pub use grammar::StartSymbol;
pub use layout::OpenEnd;
pub use lexer::characters::{continues_word, is_a_name, is_blank, normal_form, starts_word};
pub use lexer::token::{KEYWORDS, Token, TokenKind};
pub use lexer::trees::{Comments, Gap, TokenTree, TreeKind, token_trees, without_comments};
pub use lexer::{LexerInput, LexerState, TAB_WIDTH, first_token};
pub use link::Library;
pub use lints::sorts::{wanted_sort, wrong_sort};
pub use lints::spelling::foreign_value;
pub use pipeline::Embedding;

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::name::Name;
use crate::base::source::{Source, Span};
use crate::base::{decode, limits};
use layout::preamble;
use lexer::token;
use link::Calls;
use lints::sorts;
use pipeline::{ParseAttempt, Pipeline};
use productions::Marking;

/// What reading a text depends on, besides the text.
#[derive(Clone, Default)]
pub struct ParseContext {
    pub library: Library,
    /// The variables of the store.
    pub variables: Vec<Name>,
    pub dialect: Arc<Dialect>,
    pub extend: Option<Extend>,
}

/// Gives a larger dialect for a text that the usual one cannot read, if the text has words of one.
type Extend = Arc<dyn Fn(&str) -> Option<Arc<Dialect>> + Send + Sync>;

/// Gives the sort of a name that stands for a phrase.
type SortOf<'a> = &'a dyn Fn(&str) -> Option<Sort>;

impl ParseContext {
    pub fn extended_for(&self, text: &str) -> Option<ParseContext> {
        Some(ParseContext { dialect: self.extend.as_ref()?(text)?, extend: None, ..self.clone() })
    }

    /// What `parse` makes of a text in this context or, failing that, in the extended one.
    fn or_extended<T>(&self, source: &Source, parse: impl Fn(&ParseContext) -> Result<T, Errors>) -> Result<T, Errors> {
        parse(self).or_else(|errors| self.extended_for(source.text()).map_or(Err(errors), |extended| parse(&extended)))
    }

    /// The names of the procedures that `tokens` could call.
    fn procedures<'a>(&self, source: &'a Source, tokens: &[Token]) -> impl Iterator<Item = &'a str> {
        let known = self.library.names().map(|name| -> &str { name.as_str() });
        known.chain(token::declared_procedures(source.text(), tokens))
    }
}

pub struct Parsed {
    pub program: Arc<Program>,
    pub warnings: Vec<Diagnostic>,
}

/// The errors of a text, in their order there. There is at least one.
pub type Errors = Vec<Diagnostic>;

/// A whole program: a file, or the phrase of a configuration.
pub fn parse_program(source: &Arc<Source>, embedding: &Embedding, context: &ParseContext) -> Result<Parsed, Errors> {
    context.or_extended(source, |context| {
        with_capitals(Pipeline::new(source, embedding, context), |reader| {
            let reading = reader.read(StartSymbol::Statements, LexerState::Statement);
            if embedding.store.is_some() && !reading.is_grammatical && reader.entry().is_expression() {
                let error = Diagnostic::error("a program is a statement, but this is an expression");
                let error = error.at(embedding.parts[1], "this has a value, not a final store").within(source);
                return Err(vec![
                    error.help("at natsem's prompt, `:tree` and this configuration draws its derivation"),
                ]);
            }
            reading.finish(embedding, context, Calls::All)
        })
    })
}

/// An expression of the given sort, or of either.
pub fn parse_expression(
    source: &Arc<Source>,
    sort: Option<Sort>,
    context: &ParseContext,
) -> Result<Arc<Program>, Errors> {
    context.or_extended(source, |context| parse_alone(source, StartSymbol::Expression, sort, context))
}

/// A condition of a triple.
pub fn parse_assertion(source: &Arc<Source>, context: &ParseContext) -> Result<Assertion, Errors> {
    let context = ParseContext { dialect: Arc::new(Assertion::dialect(&context.dialect)), ..context.clone() };
    let program = parse_alone(source, StartSymbol::Assertion, Some(Sort::Truth), &context).map_err(|mut errors| {
        errors[0].help.extend(source.text().contains("=>").then(|| "`=>` is implication; at-least is `>=`".into()));
        errors
    })?;
    Assertion::new(program).map_err(|error| vec![error])
}

fn parse_alone(
    source: &Arc<Source>,
    goal: StartSymbol,
    sort: Option<Sort>,
    context: &ParseContext,
) -> Result<Arc<Program>, Errors> {
    refuse_too_large(source)?;
    let embedding = Embedding::none(source);
    let reading = Pipeline::new(source, &embedding, context).with_capitals().read(goal, LexerState::Condition);
    let calls = if goal == StartSymbol::Assertion { Calls::OfFunctions } else { Calls::All };
    let program = reading.finish(&embedding, context, calls)?.program;
    match sort {
        Some(sort) if sorts::sort_of(&program, goal, program.root) != sort => {
            Err(vec![sorts::wrong_sort(&program, program.root, sort).within(source)])
        }
        _ => Ok(program),
    }
}

/// An entry at the prompt: an expression if it can be read as one, else statements.
pub fn parse_entry(source: &Arc<Source>, embedding: &Embedding, context: &ParseContext) -> Result<Parsed, Errors> {
    context.or_extended(source, |context| {
        with_capitals(Pipeline::new(source, embedding, context), |reader| {
            reader.entry().finish(embedding, context, Calls::Reachable)
        })
    })
}

pub fn refuse_too_large(source: &Source) -> Result<(), Errors> {
    if source.text().len() > limits::SOURCE_BYTES {
        return Err(vec![Diagnostic::error(format!("cannot read {}: {}", source.name, decode::DecodeError::TooLarge))]);
    }
    Ok(())
}

/// The variables of the store outrank keywords in capitals only if nothing else parses.
fn with_capitals(reader: Pipeline, attempt: impl Fn(&Pipeline) -> Result<Parsed, Errors>) -> Result<Parsed, Errors> {
    attempt(&reader).or_else(|errors| {
        let reader = reader.with_capitals();
        if reader.has_capitals() { attempt(&reader).or(Err(errors)) } else { Err(errors) }
    })
}

/// What the REPL needs to know of an entry before it runs it.
#[derive(Default)]
pub struct EntryShape {
    pub is_grammatical: bool,
    pub is_expression: bool,
    /// It has an error that more text could mend.
    pub is_unfinished: bool,
    pub open_end: OpenEnd,
    /// It ends with an open `if` that could still get an `else`.
    pub awaits_else: bool,
    /// The lines, counted from 0, whose end lies inside a compound statement.
    pub continued_lines: Vec<usize>,
}

pub fn entry_shape(source: &Arc<Source>, embedding: &Embedding, context: &ParseContext) -> EntryShape {
    let reading = Pipeline::new(source, embedding, context).entry();
    if let Some(extended) = (!reading.is_grammatical).then(|| context.extended_for(source.text())).flatten() {
        return entry_shape(source, embedding, &extended);
    }
    let is_expression = reading.is_expression();
    let ParseAttempt { is_grammatical, diagnostics, skeleton, .. } = reading;
    if embedding.store.is_some() && embedding.parts[1].end as usize != source.text().trim_end().len() {
        // What follows the phrase has ended it.
        return EntryShape { is_grammatical, ..EntryShape::default() };
    }
    let lines = |gap: &Span| source.line_of(gap.start) - 1..source.line_of(gap.end) - 1;
    EntryShape {
        is_grammatical,
        is_expression,
        is_unfinished: diagnostics.is_unfinished(),
        open_end: skeleton.open_end,
        awaits_else: skeleton.awaits_else,
        continued_lines: skeleton.inner_breaks.iter().flat_map(lines).collect(),
    }
}

/// The tokens of any text, right or wrong. Those that are a word of one of the dialect's productions say so.
pub fn tokens(text: &str, context: &ParseContext) -> Vec<Token> {
    let (diagnostics, extended) = (&mut Diagnostics::default(), context.extended_for(text));
    let context = extended.as_ref().unwrap_or(context);
    let input = LexerInput::new(text, LexerState::Statement, &context.dialect);
    let mut tokens = lexer::lex(input, &[Span::new(0..text.len())], &[], diagnostics);
    let source = (!context.dialect.productions.is_empty()).then(|| Source::new("", text));
    if let Some(source) = source.filter(|source| source.text().len() == text.len()) {
        let mut marked: Vec<Token> = tokens.iter().copied().filter(|token| token.kind != TokenKind::Comment).collect();
        preamble::rewrite(&source, &mut marked, context);
        productions::mark(
            Marking { source: &source, context, start: StartSymbol::Statements, sort_of: None },
            &mut marked,
            diagnostics,
        );
        for word in marked.iter().filter(|token| {
            matches!(
                token.kind,
                TokenKind::Word | TokenKind::Choice | TokenKind::Else | TokenKind::Declare | TokenKind::FormInfix
            )
        }) {
            let index = tokens.partition_point(|token| token.span.start < word.span.start);
            if tokens[index].kind == TokenKind::Name {
                tokens[index].kind = TokenKind::Word;
            }
        }
    }
    tokens
}
