//! Words that are not what their place calls for: misspelt keywords, keywords used as variables,
//! and the constructs of other dialects.
//!
//! Each is reported here and then read as what was meant, so that later passes find nothing more.

use std::collections::HashSet;

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::words::{nearest, quote};
use crate::base::{Advice, Source};
use crate::syntax::lexer;
use crate::syntax::lexer::token::{KEYWORDS, Token, TokenKind, declared_procedures, keyword};

/// How much of the text a slip takes with it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TypoExtent {
    Statement,
    /// It has bodies and closers of its own, so nothing after it can be trusted.
    Beyond,
}

/// It starts a statement that a rule set can add.
pub fn is_foreign(word: &str) -> bool {
    word.eq_ignore_ascii_case("for")
}

/// Mends `tokens`. Returns the offset from which further errors would only be noise, if there is one.
pub fn correct(source: &Source, tokens: &mut [Token], diagnostics: &mut Diagnostics) -> Option<u32> {
    free_keywords(source, tokens, diagnostics);
    let word = |token: Token| lexer::characters::normal_form(source.slice(token.span));
    let procedures: HashSet<_> =
        declared_procedures(source.text(), tokens).map(lexer::characters::normal_form).collect();
    let mut untrusted_from = None;
    // The keyword that will end the head being read.
    let mut awaited = None;
    for index in 0..tokens.len() {
        let token = tokens[index];
        let slip = match token.kind {
            _ if diagnostics.is_full() => None,
            TokenKind::If | TokenKind::While => after_end(tokens, index),
            TokenKind::Do if awaited.is_none() && untrusted_from.is_none() => do_while(tokens, index),
            TokenKind::Name if is_misplaced(tokens, index) && !procedures.contains(&word(token)) => {
                wrong_word(&word(token), tokens, index, awaited)
            }
            _ => None,
        };
        if let Some(Typo { error, read_as, reach }) = slip {
            diagnostics.push(error);
            tokens[index].kind = read_as;
            if reach == TypoExtent::Beyond {
                untrusted_from.get_or_insert(token.span.start);
            }
        }
        awaited = match tokens[index].kind {
            TokenKind::If => Some("then"),
            TokenKind::While => Some("do"),
            TokenKind::Var | TokenKind::Let => Some("in"),
            // A body may follow a condition in brackets.
            TokenKind::RightParen if tokens.get(index + 2).is_some_and(|after| after.kind == TokenKind::LeftParen) => {
                None
            }
            kind if kind.in_expression()
                || matches!(kind, TokenKind::Assign | TokenKind::Invalid | TokenKind::Comma) =>
            {
                awaited
            }
            _ => None,
        };
    }
    untrusted_from
}

struct Typo {
    error: Diagnostic,
    read_as: TokenKind,
    reach: TypoExtent,
}

impl Typo {
    fn foreign(message: &str, token: Token, help: impl Into<Advice>) -> Typo {
        let error = Diagnostic::error(message).at(token.span, "a construct from another dialect").help(help);
        Typo { error, read_as: TokenKind::Invalid, reach: TypoExtent::Beyond }
    }

    fn counting_loop(token: Token) -> Typo {
        let advice = Advice::or_on_a_page(
            "choose a meaning: with `--rules for-inclusive` it counts, and with `--rules for-exclusive` it does not; \
             `:rules` does the same, and so does a first line `// rules: for-inclusive` unless `--rules` outranks it",
            "with a first line `// rules: for-inclusive` it counts, and with `// rules: for-exclusive` it does not",
        );
        Typo::foreign("courses disagree on whether the bound of `for x := a1 to a2` counts", token, advice)
    }
}

/// The typo of a keyword after `end`, as in `end if` or `end while`.
fn after_end(tokens: &[Token], index: usize) -> Option<Typo> {
    let token = tokens[index];
    let ends_its_line = tokens.get(index + 1).is_none_or(|next| next.starts_line || next.kind == TokenKind::Semicolon);
    (tokens[..index].last()?.kind == TokenKind::End && !token.starts_line && ends_its_line).then(|| {
        let label = format!("leave this `{}` out", token.kind.spelling());
        let error = Diagnostic::error("`end` closes a body by itself").at(token.span, label);
        Typo { error, read_as: TokenKind::Semicolon, reach: TypoExtent::Statement }
    })
}

fn do_while(tokens: &[Token], index: usize) -> Option<Typo> {
    let token = tokens[index];
    let starts_statement = token.starts_line || tokens[..index].last()?.kind == TokenKind::Semicolon;
    let help = "`do S while b` can be written `S; while b do S od`, or added by a rule file";
    starts_statement.then(|| Typo::foreign("`do … while` is not part of the language", token, help))
}

fn wrong_word(word: &str, tokens: &[Token], index: usize, awaited: Option<&'static str>) -> Option<Typo> {
    let token = tokens[index];
    match is_foreign(word) {
        true => Some(Typo::counting_loop(token)),
        false => meant_keyword(word, tokens, index, awaited).map(|meant| {
            let error = Diagnostic::error(format!("{} is not a keyword", quote(word)));
            let error = error.at(token.span, "a keyword belongs here").suggest(Some(meant));
            Typo { error, read_as: keyword(meant).unwrap_or(TokenKind::Invalid), reach: TypoExtent::Statement }
        }),
    }
}

/// What to do instead, if `word` gives a value in another dialect.
pub fn foreign_value(word: &str) -> Option<&'static str> {
    let is_one_of = |words: &[&str]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    if is_one_of(&["read", "input", "readint", "read_int", "readln", "getint", "scan"]) {
        Some("to read an integer, write `read x` or `x := read()`")
    } else if is_one_of(&["random", "rand", "nondet", "havoc"]) {
        Some("`havoc x` gives a variable any integer, and `x := 1 [] x := 2` chooses between values")
    } else {
        is_one_of(&["null", "nil", "none", "undefined", "tt", "ff"]).then_some("a variable holds an integer")
    }
}

fn is_call(tokens: &[Token], index: usize) -> bool {
    tokens.get(index + 1).is_some_and(|next| next.kind == TokenKind::LeftParen)
}

/// Whether the name at `index` can be neither an operand nor the target of an assignment.
fn is_misplaced(tokens: &[Token], index: usize) -> bool {
    if tokens.get(index + 1).is_some_and(|next| next.kind.assigns() || next.kind == TokenKind::Comma) {
        return false;
    }
    let Some(before) = index.checked_sub(1).map(|before| tokens[before].kind) else { return true };
    match before {
        // After the `;` of an argument list, a name is a variable argument.
        TokenKind::Semicolon => tokens.get(index + 1).is_none_or(|next| next.kind != TokenKind::RightParen),
        TokenKind::LeftParen | TokenKind::OrWord => false,
        TokenKind::If
        | TokenKind::While
        | TokenKind::Var
        | TokenKind::Let
        | TokenKind::Procedure
        | TokenKind::Assign
        | TokenKind::Comma => false,
        TokenKind::Invalid | TokenKind::Part | TokenKind::NamePart | TokenKind::Declare => false,
        kind => kind.ends_operand() || !kind.in_expression(),
    }
}

fn meant_keyword(word: &str, tokens: &[Token], index: usize, awaited: Option<&'static str>) -> Option<&'static str> {
    if let Some(meant) = awaited {
        return nearest(word, [meant, "and", "or"]);
    }
    let next = tokens.get(index + 1).filter(|next| !next.starts_line).map(|next| next.kind);
    if word == "int" {
        return None;
    }
    if is_call(tokens, index) {
        let after = tokens[index..].iter().take(200).find(|token| !token.kind.in_expression())?;
        let constructors_a_body =
            matches!(after.kind, TokenKind::Do | TokenKind::Then | TokenKind::LeftBrace) && !after.starts_line;
        return nearest(word, ["while", "if"]).filter(|_| constructors_a_body);
    }
    let has_constructor = next.is_some_and(|kind| kind.in_expression() && kind != TokenKind::RightParen);
    let fits = |&(_, kind): &(&str, TokenKind)| match kind {
        TokenKind::If | TokenKind::While | TokenKind::Var | TokenKind::Let | TokenKind::Procedure => has_constructor,
        TokenKind::Else | TokenKind::Begin => true,
        TokenKind::Skip | TokenKind::Fi | TokenKind::Od | TokenKind::End => !has_constructor,
        _ => false,
    };
    nearest(word, KEYWORDS.into_iter().filter(fits).map(|(text, _)| text))
}

/// Reads a keyword that is assigned to as a variable, there and next to any operator.
fn free_keywords(source: &Source, tokens: &mut [Token], diagnostics: &mut Diagnostics) {
    let mut freed: Vec<&str> = Vec::new();
    for pair in tokens.windows(2).filter(|pair| pair[1].kind == TokenKind::Assign && pair[0].kind.is_keyword()) {
        let word = source.slice(pair[0].span);
        if !freed.contains(&word) && freed.len() < KEYWORDS.len() {
            freed.push(word);
            let error = Diagnostic::error(format!("`{word}` is a keyword, so it cannot be a variable"));
            diagnostics.push(error.at(pair[0].span, "assigned here").help(format!("call it `{word}_` or `{word}'`")));
        }
    }
    if freed.is_empty() {
        return;
    }
    let is_operator = |token: &Token| {
        token.kind == TokenKind::Assign
            || (TokenKind::Plus as u8..=TokenKind::GreaterEqual as u8).contains(&(token.kind as u8))
    };
    for index in 0..tokens.len() {
        let neighbours = &tokens[index.saturating_sub(1)..tokens.len().min(index + 2)];
        if freed.contains(&source.slice(tokens[index].span)) && neighbours.iter().any(is_operator) {
            tokens[index].kind = TokenKind::Name;
        }
    }
}
