//! Text to [`Program`]: decode, lex, mend spelling, lay out, parse, check, link.

mod ast;
mod check;
mod configuration;
mod cursor;
mod decode;
mod diagnostic;
mod doubts;
mod grammar;
mod judgment;
mod layout;
mod lexer;
mod link;
mod mismatch;
mod name;
mod reading;
mod source;
mod spelling;
mod stores;
mod token;

use std::sync::Arc;

pub use ast::{Call, LogicOp, Node, NodeId, Program, Sort};
pub use decode::decode;
pub use diagnostic::{Diagnostic, Severity};
pub use judgment::is_judgment_symbol;
pub use layout::{Closers, OpenEnd};
pub use lexer::{TAB_WIDTH, continues_word, normal_form};
pub use link::Library;
pub use name::Name;
pub use source::{Position, Source, Span, unify_line_ends};
pub use spelling::foreign_value;
pub use stores::{GivenStore, parse_store};
pub use token::{KEYWORDS, Kind, Token};

use crate::limits;
use configuration::Framing;
use diagnostic::Findings;
use grammar::Goal;
use lexer::Place;
use link::Calls;
use reading::{Reader, Reading};
use stores::StoreTerm;

/// What reading a text depends on, besides the text.
#[derive(Clone, Default)]
pub struct Context {
    pub library: Library,
    /// Those of the store.
    pub variables: Vec<Name>,
    pub closers: Closers,
}

pub struct Parsed {
    pub program: Arc<Program>,
    pub warnings: Vec<Diagnostic>,
}

/// Never empty, and in the order of the text.
pub type Errors = Vec<Diagnostic>;

/// A file, or any other text that is a whole program or a configuration.
pub fn parse_program(source: &Arc<Source>, context: &Context) -> Result<Parsed, Errors> {
    let framing = framing(source)?;
    with_capitals(Reader::new(source, &framing, context), |reader| {
        let reading = reader.read(Goal::Statements, Place::Statement);
        if framing.store.is_some() && !reading.is_grammatical && reader.entry().is_expression() {
            let error = Diagnostic::error("a program is a statement, but this is an expression");
            let error = error.at(framing.parts[1], "this has a value, not a final store").within(source);
            return Err(vec![error.help("at natsem's prompt, `:tree` and this configuration draws its derivation")]);
        }
        reading.finish(&framing, &context.library, Calls::All)
    })
}

/// An expression of the given sort, or of either.
pub fn parse_expression(source: &Arc<Source>, sort: Option<Sort>, variables: &[Name]) -> Result<Arc<Program>, Errors> {
    refuse_too_large(source)?;
    let (framing, context) = (Framing::none(source), Context { variables: variables.to_vec(), ..Context::default() });
    let reading = Reader::new(source, &framing, &context).with_capitals().read(Goal::Expression, Place::Condition);
    let program = reading.finish(&framing, &context.library, Calls::All)?.program;
    match sort {
        Some(sort) if program[program.root].sort() != sort => {
            Err(vec![check::wrong_sort(&program, program.root, sort).within(source)])
        }
        _ => Ok(program),
    }
}

/// An entry at the prompt: an expression if it can be read as one, else statements.
pub fn parse_entry(source: &Arc<Source>, context: &Context) -> Result<Parsed, Errors> {
    let framing = framing(source)?;
    with_capitals(Reader::new(source, &framing, context), |reader| {
        reader.entry().finish(&framing, &context.library, Calls::Reachable)
    })
}

/// The store that an entry is, if it has that shape. `{x = 1}` is a program too.
pub fn store_in_entry(source: &Arc<Source>) -> Option<Result<GivenStore, Diagnostic>> {
    let start = lexer::first_token(source.text())?.span.start;
    StoreTerm::read(&mut cursor::Cursor::new(source.text(), Span { start, ..source.whole() }), source.text())?;
    let text = lexer::without_comments(source.text(), Place::Statement);
    let term = StoreTerm::whole(&text, source.whole()).filter(|term| term.base.is_none() || !term.lists.is_empty())?;
    let store = term.given(&text).map_err(|error| error.within(source));
    (store.is_ok() || stores::has_store_arrow(&text)).then_some(store)
}

fn refuse_too_large(source: &Source) -> Result<(), Errors> {
    if source.text().len() > limits::SOURCE_BYTES {
        return Err(vec![Diagnostic::error(format!("cannot read {}: {}", source.name, decode::NotText::TooLarge))]);
    }
    Ok(())
}

fn framing(source: &Arc<Source>) -> Result<Framing, Errors> {
    refuse_too_large(source)?;
    Framing::of(source).map_err(|error| vec![error.within(source)])
}

/// The variables of the store outrank keywords in capitals only if nothing else parses.
fn with_capitals(reader: Reader, attempt: impl Fn(&Reader) -> Result<Parsed, Errors>) -> Result<Parsed, Errors> {
    attempt(&reader).or_else(|errors| {
        let reader = reader.with_capitals();
        if reader.has_capitals() { attempt(&reader).or(Err(errors)) } else { Err(errors) }
    })
}

/// What the REPL needs to know of an entry before it runs it.
#[derive(Default)]
pub struct Outline {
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

pub fn outline(text: &str) -> Outline {
    let source = Source::new("", text);
    let framing = match framing(&source) {
        Ok(framing) => framing,
        Err(errors) => {
            return Outline { is_unfinished: errors[0].severity == Severity::Unfinished, ..Outline::default() };
        }
    };
    if store_in_entry(&source).is_some() {
        return Outline { is_grammatical: true, ..Outline::default() };
    }
    let reading = Reader::new(&source, &framing, &Context::default()).entry();
    let is_expression = reading.is_expression();
    let Reading { is_grammatical, findings, skeleton, .. } = reading;
    if framing.store.is_some() && framing.parts[1].end as usize != text.trim_end().len() {
        // What follows the phrase has ended it.
        return Outline { is_grammatical, ..Outline::default() };
    }
    let lines = |gap: &Span| source.line_of(gap.start) - 1..source.line_of(gap.end) - 1;
    Outline {
        is_grammatical,
        is_expression,
        is_unfinished: findings.is_unfinished(),
        open_end: skeleton.open_end,
        awaits_else: skeleton.awaits_else,
        continued_lines: skeleton.inner_breaks.iter().flat_map(lines).collect(),
    }
}

/// The tokens of any text, right or wrong.
pub fn tokens(text: &str) -> Vec<Token> {
    lexer::lex(text, &[Span::new(0..text.len())], Place::Statement, &[], &mut Findings::default())
}
