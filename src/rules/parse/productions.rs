//! The lines `syntax repeat S until b` and `syntax a ::= a1 ** a2  like *`.

use super::lines::{Directive, RuleFile};
use crate::base::words::quote;
use crate::base::{Diagnostic, Span, limits};
use crate::notation::canonical;
use crate::notation::parse::stem;
use crate::rules::Category;
use crate::syntax::{
    BODY, Constructor, EMPTY_PHRASE, Production, Sort, Symbol, TokenKind, Word, continues_word, is_blank, normal_form,
    starts_word,
};

/// How an alternative has a bar among its symbols.
const QUOTED_BARS: [&str; 2] = ["\"|\"", "'|'"];
/// Each of these is a symbol of its own, whatever stands next to it.
const ALONE: &str = "()[]{},;";

/// The sort that a `syntax` line is about, and the text of each of its productions.
pub fn alternatives_in(file: &RuleFile, text: Span) -> (Sort, Vec<Span>) {
    match file.defined_letter(text) {
        Some((letter, rest)) => {
            (file.letters.sort(file.slice(letter)).unwrap_or(Sort::Statement), file.alternatives(rest))
        }
        None => (Sort::Statement, vec![text]),
    }
}

/// The production, and the names of its holes.
pub fn production_in(file: &RuleFile, sort: Sort, text: Span) -> Result<(Production, Vec<Span>), Diagnostic> {
    let is_auxiliary = file.lines.iter().any(|line| line.keyword == Directive::Auxiliary && line.span.contains(text));
    if let [_, _, .., "like", operator] = file.words(text)[..]
        && sort.is_expression()
        && file.letters.category(operator).is_none()
    {
        let end = text.start + file.slice(text).rfind("like").unwrap_or(0) as u32;
        let model = Word::kind_of(operator).and_then(Constructor::of_operator).ok_or_else(|| {
            let error = Diagnostic::error(format!("{} is no operator of the language", quote(operator)));
            error.at(Span { start: end, ..text }, "here").help("as in `like *`, `like +`, `like <` or `like and`")
        })?;
        let (production, holes) = production_in(file, sort, Span { end, ..text })?;
        return Ok((production.like(model.precedence()), holes));
    }
    if matches!(sort, Sort::Declared(_)) && [EMPTY_PHRASE, "ϵ", "eps", "epsilon"].contains(&file.slice(text)) {
        return Ok((Production::new(sort, Vec::new(), Vec::new()), Vec::new()));
    }
    let mut rest = text.trimmed(file.source.text(), is_blank);
    let (mut symbols, mut spans): (Vec<Symbol>, Vec<Span>) = (Vec::new(), Vec::new());
    while !rest.range().is_empty() {
        let span = Span { end: rest.start + symbol_length(file.slice(rest)) as u32, ..rest };
        rest = Span { start: span.end, ..rest }.trimmed_start(file.source.text(), is_blank);
        let written = Some(file.slice(span)).filter(|written| !QUOTED_BARS.contains(written)).unwrap_or("|");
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
            Some(Category::Value | Category::Data) => Symbol::Phrase(Sort::Number),
            // An alternative may start with a numeral, as the branches of a `case` do.
            None if matches!(sort, Sort::Declared(_)) && stem(&canonical(written)) == "n" => {
                Symbol::Phrase(Sort::Number)
            }
            // A store is kept where a value is.
            category if is_auxiliary && (category.is_some() || stem(&canonical(written)) == "σ") => {
                Symbol::Phrase(Sort::Number)
            }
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
    let production = Production::new(sort, symbols, spaces);
    let defect = match sort {
        Sort::Statement => defect_of_statement(production),
        Sort::Number | Sort::Truth => defect_of_expression(production.symbols()),
        Sort::Declared(_) => defect_of_declared(production.symbols()),
    };
    match defect {
        Some((index, why, advice)) => {
            Err(Diagnostic::error(why).at(spans.get(index).copied().unwrap_or(text), "here").help(advice))
        }
        None => Ok((production, holes)),
    }
}

fn symbol_length(text: &str) -> usize {
    match text.chars().next() {
        _ if text.starts_with("[]") => 2,
        _ if QUOTED_BARS.iter().any(|bar| text.starts_with(bar)) => 3,
        Some(first) if starts_word(first) => text.find(|c| !continues_word(c)).unwrap_or(text.len()),
        Some(first) if ALONE.contains(first) || continues_word(first) => first.len_utf8(),
        _ => text.find(|c| ALONE.contains(c) || is_blank(c) || continues_word(c)).unwrap_or(text.len()),
    }
}

/// Why no program could be read by a production: the symbol to blame, the cause, and a way forward.
type Defect = Option<(usize, &'static str, &'static str)>;

fn is_word(symbol: &Symbol) -> bool {
    matches!(symbol, Symbol::Word(_))
}

fn defect_of_expression(symbols: &[Symbol]) -> Defect {
    if let Some(index) = symbols.iter().position(|symbol| symbol.is_body()) {
        return Some((
            index,
            "an expression can only have expressions and variables in it",
            "make this form a statement",
        ));
    }
    let mut start = 0;
    let mut between_phrases = symbols.split(|symbol| matches!(symbol, Symbol::Phrase(_))).map(|run| {
        start += run.len() + 1;
        (start - run.len() - 1, run)
    });
    let is_an_end = |index: usize, run: &[Symbol]| run.is_empty() && (index == 0 || index == symbols.len());
    let wordless = between_phrases
        .find(|&(index, run)| !run.iter().any(is_word) && !is_an_end(index, run))
        .map(|(index, _)| index);
    let wordless = wordless.or((!symbols.iter().any(is_word)).then_some(0));
    wordless.map(|index| {
        (
            index,
            "a form needs a keyword or a symbol between any two expressions",
            "as in `a ::= b ? a1 : a2`; a `|` of the language goes in quotes",
        )
    })
}

fn defect_of_declared(symbols: &[Symbol]) -> Defect {
    match symbols {
        [Symbol::Word(_) | Symbol::Phrase(Sort::Number), ..] if symbols.iter().any(is_word) => {
            unended_statement(symbols)
        }
        _ => Some((
            0,
            "an alternative starts with a word, a symbol or a numeral, or is `ε`",
            "as in `D ::= proc x is S; D | ε`",
        )),
    }
}

fn unended_statement(symbols: &[Symbol]) -> Defect {
    let can_end_it = |next: &Symbol| matches!(next, Symbol::Word(_) | Symbol::Phrase(Sort::Declared(_)));
    let index = symbols.windows(2).position(|pair| pair[0] == BODY && !can_end_it(&pair[1]))?;
    Some((index + 1, "nothing shows where the statement before this ends", "put a keyword between the two"))
}

fn defect_of_statement(production: Production) -> Defect {
    const ADD_A_WORD: &str = "give it a keyword, as in `repeat S until b`";
    let symbols = production.symbols();
    let is_taken = |symbol: &Symbol| {
        let ends_statement = |kind: TokenKind| {
            kind.is_closer() || matches!(kind, TokenKind::Semicolon | TokenKind::Else | TokenKind::Then | TokenKind::In)
        };
        matches!(symbol, Symbol::Word(Word { kind: Some(kind), .. }) if ends_statement(*kind))
    };
    match symbols {
        _ if !symbols.iter().any(is_word) => Some((0, "a form needs a keyword or a symbol", ADD_A_WORD)),
        _ if production.infix().is_some() => None,
        [Symbol::Phrase(Sort::Number | Sort::Truth), ..] => Some((
            0,
            "a statement cannot start with an expression",
            "give it a keyword, as in `repeat S until b`; a new expression is declared by `syntax a ::= …`",
        )),
        [Symbol::Phrase(_), ..] => {
            Some((0, "a form cannot start with a phrase, unless it is like `S1 par S2`", ADD_A_WORD))
        }
        [first, ..] if is_taken(first) => Some((0, "this word ends a statement, so it cannot start one", ADD_A_WORD)),
        [Symbol::Variable, second, ..] if !is_word(second) => {
            Some((1, "after a first variable, a form needs a keyword or a symbol", "as in `x += a`"))
        }
        _ => unended_statement(symbols),
    }
}
