//! What the letter of a metavariable says about it.

use crate::rules::schema::{Category, List};
use crate::syntax::Sort;
use crate::syntax::stores::canonical;

/// Without its digits and primes.
pub fn stem(name: &str) -> &str {
    name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'')
}

/// The letter of a name that is only a letter, digits and primes.
pub fn letter(name: &str) -> Option<char> {
    let mut letters = stem(name).chars();
    letters.next().filter(|_| letters.next().is_none())
}

/// `ai` and `zj`, with their letter.
pub fn listed(name: &str) -> Option<(char, List)> {
    match name.trim_end_matches('\'').chars().collect::<Vec<_>>()[..] {
        [letter, 'i'] => Some((letter, List::Values)),
        [letter, 'j'] => Some((letter, List::Variables)),
        _ => None,
    }
}

/// `None` for a letter that stands for no part of a phrase.
pub fn category(letter: char) -> Option<Category> {
    match letter {
        'S' | 's' | 'C' | 'c' => Some(Category::Phrase(Sort::Statement)),
        'a' | 'e' | 'E' => Some(Category::Phrase(Sort::Number)),
        'b' | 'B' => Some(Category::Phrase(Sort::Truth)),
        'x' | 'y' | 'z' | 'I' => Some(Category::Variable),
        _ => None,
    }
}

pub fn category_of(word: &str) -> Option<Category> {
    category(letter(&canonical(word))?)
}

pub fn is_statement(word: &str) -> bool {
    category_of(word) == Some(Category::Phrase(Sort::Statement))
}
