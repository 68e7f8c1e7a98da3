//! A line that starts with `%` or `--` is a comment, unless it could be something else.

use super::token::TokenKind;
use crate::syntax::{ParseContext, tokens};

/// Whether `rest`, the line after the sign, could be an operand of it, with whatever may follow one.
pub fn could_be_operand(rest: &str) -> bool {
    const LONGEST: usize = 200;
    let rest = &rest[..rest.floor_char_boundary(LONGEST)];
    if rest.trim_start().starts_with(['%', '#']) || rest.starts_with("--") {
        return false;
    }
    let mut wants_operand = true;
    for token in tokens(rest, &ParseContext::default()) {
        let is_a_word_operator = matches!(&rest[token.span.range()], "div" | "mod");
        match (wants_operand, token.kind) {
            (_, TokenKind::Comment)
            | (true, TokenKind::LeftParen | TokenKind::LeftSquare | TokenKind::Minus | TokenKind::Not) => {}
            (false, TokenKind::RightParen | TokenKind::RightSquare) => {}
            (true, TokenKind::Name | TokenKind::Numeral | TokenKind::True | TokenKind::False) => wants_operand = false,
            (true, _) => return false,
            (false, TokenKind::Name) if is_a_word_operator => wants_operand = true,
            (false, TokenKind::Name) => {
                return matches!(&rest[token.span.range()], "until" | "elif" | "endif" | "endwhile");
            }
            (
                false,
                TokenKind::Numeral
                | TokenKind::LeftParen
                | TokenKind::LeftSquare
                | TokenKind::Not
                | TokenKind::True
                | TokenKind::False,
            ) => {
                return false;
            }
            (false, kind) if kind.in_expression() => wants_operand = true,
            (false, kind) => {
                return kind.is_closer()
                    || matches!(
                        kind,
                        TokenKind::Semicolon
                            | TokenKind::Then
                            | TokenKind::Do
                            | TokenKind::Else
                            | TokenKind::In
                            | TokenKind::Choice
                    )
                    || matches!(kind, TokenKind::LeftBrace | TokenKind::Comma);
            }
        }
    }
    // A lone sign may have its operand on the next line.
    !rest.trim().is_empty() || rest.is_empty()
}

/// Whether the line after a `--` that starts a statement reads like `--i;`.
pub fn could_be_decrement(rest: &str) -> bool {
    let name = rest.trim_end().trim_end_matches(';');
    let is_a_name = name.starts_with(super::starts_word) && name.chars().all(crate::syntax::continues_word);
    is_a_name && (name.len() < rest.trim_end().len() || name.chars().count() <= 2)
}
