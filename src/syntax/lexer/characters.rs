//! Which characters are blank, and which make up a word.

use std::borrow::Cow;

use unicode_normalization::char::is_combining_mark;

use super::token;
use crate::base::unicode;

/// A word as typed: ligatures, italic letters and curly primes from slides become plain.
#[inline]
pub fn normal_form(word: &str) -> Cow<'_, str> {
    if word.is_ascii() { word.into() } else { normalized(word).into() }
}

fn normalized(word: &str) -> String {
    let word = word.replace('″', "''").replace('‴', "'''");
    let plain = word.chars().filter(|&c| !is_invisible(c)).map(|c| if is_prime(c) { '\'' } else { c });
    let plain = unicode::compatibility_form(&String::from_iter(plain));
    plain.chars().flat_map(|c| if is_prime(c) { Some('\'') } else { (c != ' ').then_some(c) }).collect()
}

/// Whether a word in normal form can be the name of a variable.
pub fn is_a_name(word: &str) -> bool {
    word.starts_with(starts_word) && word.chars().all(continues_word) && token::keyword(word).is_none()
}

fn is_prime(c: char) -> bool {
    matches!(c, '\'' | '’' | '‘' | '′' | '″' | '‴' | '´' | 'ʼ' | 'ʹ')
}

fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2063}' | '\u{feff}')
}

pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || is_invisible(c)
}

pub fn starts_word(c: char) -> bool {
    (c.is_alphabetic() && !is_prime(c)) || c == '_'
}

#[inline]
pub fn continues_word(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || c == '_'
        || is_prime(c)
        || (!c.is_ascii() && (c.is_alphabetic() || is_combining_mark(c) || is_invisible(c) || is_digit_like(c)))
}

/// Subscripts and the digits of other scripts, but not `²`: `x²` is no name.
fn is_digit_like(c: char) -> bool {
    c.is_numeric() && !matches!(c, '²' | '³' | '¹' | '¼'..='¾' | '⁰'..='⁹')
}
