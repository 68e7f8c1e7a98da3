//! The line `syntax repeat S until b`.

use super::lines::RuleFile;
use crate::base::words::quote;
use crate::base::{Diagnostic, Span, limits};
use crate::notation::canonical;
use crate::rules::Category;
use crate::syntax::{
    BODY, Production, Sort, Symbol, TokenKind, Word, continues_word, is_blank, normal_form, starts_word,
};

/// Each of these is a symbol of its own, whatever stands next to it.
const ALONE: &str = "()[]{},;";

/// The production, and the names of its holes.
pub fn production_in(file: &RuleFile, text: Span) -> Result<(Production, Vec<Span>), Diagnostic> {
    let mut rest = text.trimmed(file.source.text(), is_blank);
    let (mut symbols, mut spans): (Vec<Symbol>, Vec<Span>) = (Vec::new(), Vec::new());
    while !rest.range().is_empty() {
        let span = Span { end: rest.start + symbol_length(file.slice(rest)) as u32, ..rest };
        rest = Span { start: span.end, ..rest }.trimmed_start(file.source.text(), is_blank);
        let written = file.slice(span);
        if symbols.len() == limits::RULE_PARTS || written.len() > limits::RULE_PARTS {
            let error = format!("a form is limited to {0} words and parts, each of {0} bytes", limits::RULE_PARTS);
            return Err(Diagnostic::error(error).at(span, "this is too much"));
        }
        if written.starts_with(|first: char| first.is_numeric() || first.is_control() || "\"'".contains(first)) {
            let error = Diagnostic::error(format!("{} cannot be part of a form", quote(written))).at(span, "here");
            return Err(error.help("a form has keywords and symbols, and parts such as `S`, `a`, `b` and `x`"));
        }
        symbols.push(match file.letters.category(written) {
            Some(Category::Phrase(sort)) => Symbol::Phrase(sort),
            Some(Category::Variable) => Symbol::Variable,
            Some(Category::Value) => Symbol::Phrase(Sort::Number),
            Some(Category::Store) | None => Symbol::Word(Word::new(&normal_form(written))),
        });
        spans.push(span);
    }
    let holes: Vec<Span> = symbols
        .iter()
        .zip(&spans)
        .filter(|(symbol, _)| !matches!(symbol, Symbol::Word(_)))
        .map(|(_, &span)| span)
        .collect();
    let name = |&span: &Span| canonical(file.slice(span));
    if let Some((_, &again)) =
        holes.iter().enumerate().find(|(index, hole)| holes[..*index].iter().any(|other| name(other) == name(hole)))
    {
        let error = Diagnostic::error(format!("two parts of this form are named {}", quote(file.slice(again))));
        return Err(error.at(again, "again here").help("tell them apart with digits or primes, as in `S1` and `S2`"));
    }
    let spaces = (0..spans.len()).map(|index| index > 0 && spans[index - 1].end < spans[index].start).collect();
    let production = Production::new(symbols, spaces);
    match defect(production) {
        Some((index, why, advice)) => {
            Err(Diagnostic::error(why).at(spans.get(index).copied().unwrap_or(text), "here").help(advice))
        }
        None => Ok((production, holes)),
    }
}

fn symbol_length(text: &str) -> usize {
    match text.chars().next() {
        _ if text.starts_with("[]") => 2,
        Some(first) if starts_word(first) => text.find(|c| !continues_word(c)).unwrap_or(text.len()),
        Some(first) if ALONE.contains(first) || continues_word(first) => first.len_utf8(),
        _ => text.find(|c| ALONE.contains(c) || is_blank(c) || continues_word(c)).unwrap_or(text.len()),
    }
}

/// Why no program could be read by the production: the symbol to blame, the cause, and a way forward.
fn defect(production: Production) -> Option<(usize, &'static str, &'static str)> {
    const ADD_A_WORD: &str = "give it a keyword, as in `repeat S until b`";
    let symbols = production.symbols();
    let is_word = |symbol: &Symbol| matches!(symbol, Symbol::Word(_));
    let is_taken = |symbol: &Symbol| {
        let ends_statement = |kind: TokenKind| {
            kind.is_closer() || matches!(kind, TokenKind::Semicolon | TokenKind::Else | TokenKind::Then | TokenKind::In)
        };
        matches!(symbol, Symbol::Word(Word { kind: Some(kind), .. }) if ends_statement(*kind))
    };
    match symbols {
        _ if !symbols.iter().any(is_word) => Some((0, "a form needs a keyword or a symbol", ADD_A_WORD)),
        _ if production.infix().is_some() => None,
        [Symbol::Phrase(_), ..] => {
            Some((0, "a form cannot start with a phrase, unless it is like `S1 par S2`", ADD_A_WORD))
        }
        [first, ..] if is_taken(first) => Some((0, "this word ends a statement, so it cannot start one", ADD_A_WORD)),
        [Symbol::Variable, second, ..] if !is_word(second) => {
            Some((1, "after a first variable, a form needs a keyword or a symbol", "as in `x += a`"))
        }
        _ => symbols.windows(2).position(|pair| pair[0] == BODY && !is_word(&pair[1])).map(|index| {
            (index + 1, "nothing shows where the statement before this ends", "put a keyword between the two")
        }),
    }
}
