//! A line that starts with `%` or `--` is a comment, unless it could be something else.

use super::token::Kind;
use crate::syntax::{Context, tokens};

/// Whether `rest`, the line after the sign, could be an operand of it, with whatever may follow one.
pub fn could_be_operand(rest: &str) -> bool {
    const LONGEST: usize = 200;
    let rest = &rest[..rest.floor_char_boundary(LONGEST)];
    if rest.trim_start().starts_with(['%', '#']) || rest.starts_with("--") {
        return false;
    }
    let mut wants_operand = true;
    for token in tokens(rest, &Context::default()) {
        let is_a_word_operator = matches!(&rest[token.span.range()], "div" | "mod");
        match (wants_operand, token.kind) {
            (_, Kind::Comment) | (true, Kind::LeftParen | Kind::LeftSquare | Kind::Minus | Kind::Not) => {}
            (false, Kind::RightParen | Kind::RightSquare) => {}
            (true, Kind::Name | Kind::Numeral | Kind::True | Kind::False) => wants_operand = false,
            (true, _) => return false,
            (false, Kind::Name) if is_a_word_operator => wants_operand = true,
            (false, Kind::Name) => return matches!(&rest[token.span.range()], "until" | "elif" | "endif" | "endwhile"),
            (false, Kind::Numeral | Kind::LeftParen | Kind::LeftSquare | Kind::Not | Kind::True | Kind::False) => {
                return false;
            }
            (false, kind) if kind.in_expression() => wants_operand = true,
            (false, kind) => {
                return kind.is_closer()
                    || matches!(kind, Kind::Semicolon | Kind::Then | Kind::Do | Kind::Else | Kind::In | Kind::Choice)
                    || matches!(kind, Kind::LeftBrace | Kind::Comma);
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
