//! What a run is given beside its program: a store, and the integers that it reads.

use super::TokenKind;
use super::lexer::{self, token};
use crate::base::words::quote;
use crate::base::{Int, Name};

/// A store whose values are all numerals.
#[derive(Clone, Debug, Default)]
pub struct GivenStore {
    pub bindings: Vec<(Name, Int)>,
    /// It updates a store that is only named, so nothing is known of its other variables.
    pub base: Option<Name>,
}

/// The input of a program: `3 -4` or `3, -4`.
pub fn parse_integers(text: &str) -> Result<Vec<Int>, String> {
    let integer = |word: &str| {
        let digits = token::spellings(TokenKind::Minus).find_map(|minus| word.strip_prefix(minus));
        let value = Int::from_digits(digits.unwrap_or(word.strip_prefix('+').unwrap_or(word)));
        value
            .map(|value| if digits.is_some() { value.negated() } else { value })
            .ok_or(format!("{} is not an integer", quote(word)))
    };
    text.split(|c: char| c == ',' || lexer::characters::is_blank(c))
        .filter(|word| !word.is_empty())
        .map(integer)
        .collect()
}
