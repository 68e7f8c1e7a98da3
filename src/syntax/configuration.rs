//! An exercise as it is set: `(S, {x ↦ 7}) ⇓ ?` is the program `S` with its initial store.

use super::Dialect;
use super::cursor::Cursor;
use super::judgment::{self, Arrow};
use super::lexer::token::TokenKind;
use super::lexer::{self, LexerState};
use super::stores::{GivenStore, StoreTerm};
use crate::base::{Diagnostic, Source, Span};

/// Where an input's program stands, and what stands around it.
pub struct Framing {
    /// In the order of the text.
    pub parts: Vec<Span>,
    pub store: Option<GivenStore>,
    /// A result that is written after the arrow.
    pub claim: Option<Span>,
}

impl Framing {
    pub fn none(source: &Source) -> Framing {
        Framing { parts: vec![source.whole()], store: None, claim: None }
    }

    pub fn of(source: &Source, dialect: &Dialect) -> Result<Framing, Diagnostic> {
        let Some(start) = start_of_configuration(source, dialect) else { return Ok(Framing::none(source)) };
        let piece = Span { start, ..source.whole() };
        // A `#` is a comment after a statement, but not-equal in `(x # 0, {x ↦ 1})`.
        for place in [LexerState::Statement, LexerState::Condition] {
            let text = lexer::without_comments(source.text(), place, dialect);
            let Some(judgment) = judgment::read(&text, piece, Arrow::Optional).transpose()? else { continue };
            let is_a_name = |result| StoreTerm::whole(&text, result).is_some_and(|term| term.lists.is_empty());
            return Ok(Framing {
                parts: vec![Span { start: 0, end: start }, judgment.phrase],
                store: Some(judgment.store.given(&text)?),
                claim: judgment.result.filter(|&result| &text[result.range()] != "?" && !is_a_name(result)),
            });
        }
        Ok(Framing::none(source))
    }
}

/// The text of a program with spaces in place of its comments.
pub fn without_comments(source: &Source, dialect: &Dialect) -> String {
    lexer::without_comments(source.text(), LexerState::Statement, dialect)
}

/// The one error for a text that is no program and has a piece of a configuration in it.
pub fn misshapen(source: &Source, dialect: &Dialect) -> Option<Diagnostic> {
    let text = lexer::without_comments(source.text(), LexerState::Statement, dialect);
    let starts_a_store = |&(at, _): &(usize, &str)| {
        let mut cursor = Cursor::new(&text, Span::new(at + 1..text.len()));
        cursor.word().is_some() && cursor.eat(&["->", "↦", "→", "|->"]).is_some()
    };
    let (at, mark) = text.match_indices(['{', ',']).find(starts_a_store).or(text.rmatch_indices('⇓').next())?;
    let label = match (mark, text[..at].trim_end().ends_with(',')) {
        ("{", true) => "the program and this store need a pair of brackets around them",
        ("{", false) => "a comma should come before this store",
        (",", _) => "the store after this needs braces",
        _ => "no program with a store comes before this",
    };
    let error = Diagnostic::error("this is not quite a configuration").at(Span::new(at..at + mark.len()), label);
    Some(error.help("a program with its initial store is written `(S, {x -> 7})`"))
}

/// It is the first thing in the input or, after procedures, the last that starts at the margin with a bracket.
pub fn start_of_configuration(source: &Source, dialect: &Dialect) -> Option<u32> {
    let first = lexer::first_token(source.text(), dialect)?;
    let start = match first.kind {
        TokenKind::Procedure => {
            ["\n(", "\n⟨", "\n<"].iter().filter_map(|line| source.text().rfind(line)).max()? as u32 + 1
        }
        _ => first.span.start,
    };
    judgment::may_start(source.text(), Span { start, ..source.whole() }).then_some(start)
}
