//! Small steps as courses write them: `⟨S, σ⟩ →₁ ⟨S', σ'⟩`, `(S, σ) ⇒* σ'`, `c / st --> c' / st'`.
//!
//! This only finds the parts.

use super::cursor::Cursor;
use super::judgment::{self, Arrow};
use super::lexer::is_blank;
use super::stores::StoreTerm;
use crate::base::{Diagnostic, Span};

/// A spelling comes before its prefixes.
const ARROWS: [&str; 8] = ["→", "⟶", "-->", "->", "⇒", "⟹", "==>", "=>"];
const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// How many steps an arrow stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Exactly(u64),
    AtLeast(u64),
}

#[derive(Clone, Copy)]
pub struct WrittenArrow {
    pub span: Span,
    pub count: Count,
}

/// Without a phrase it is a final store.
#[derive(Clone, Copy)]
pub struct WrittenConfiguration {
    pub phrase: Option<Span>,
    pub store: Span,
}

impl Count {
    pub const ONE: Count = Count::Exactly(1);

    /// What follows the arrow.
    pub fn raised(self) -> String {
        match self {
            Count::ONE => String::new(),
            Count::Exactly(steps) => steps.to_string().bytes().map(|digit| RAISED[usize::from(digit - b'0')]).collect(),
            Count::AtLeast(0) => "*".into(),
            Count::AtLeast(_) => "⁺".into(),
        }
    }
}

/// The digit that `c` is the superscript of.
pub fn raised_digit(c: char) -> Option<char> {
    char::from_digit(RAISED.iter().position(|&own| own == c)? as u32, 10)
}

/// The one character that an arrow in any spelling stands for.
pub fn unicode_arrow(written: &str) -> char {
    if written.contains(['=', '⇒', '⟹']) { '⇒' } else { '→' }
}

/// The arrow at the cursor, with the marks that touch it.
pub fn arrow(cursor: &mut Cursor) -> Option<WrittenArrow> {
    let rest = cursor.rest();
    let mut marks = ARROWS.iter().find_map(|arrow| rest.strip_prefix(arrow))?;
    let ends = |rest: &str| {
        rest.is_empty() || rest.starts_with(|c| is_blank(c) || "*^+⟨<(".contains(c) || RAISED.contains(&c))
    };
    let kind = ["₁", "_1", "1", "a", "b", "e"]
        .iter()
        .find_map(|kind| marks.strip_prefix(kind).filter(|rest| *kind == "₁" || ends(rest)));
    marks = kind.unwrap_or(marks);
    let power = marks.trim_start_matches(['^', '{']);
    let length = power.find(|c: char| !c.is_ascii_digit() && raised_digit(c).is_none()).unwrap_or(power.len());
    let digits: String = power[..length].chars().map(|c| raised_digit(c).unwrap_or(c)).collect();
    let (count, after) = match power.chars().next() {
        Some(c @ ('*' | '∗' | '⋆' | '+' | '⁺')) => {
            (Count::AtLeast(u64::from(matches!(c, '+' | '⁺'))), &power[c.len_utf8()..])
        }
        _ if !digits.is_empty() && ends(power[length..].trim_start_matches('}')) => {
            (Count::Exactly(digits.parse().unwrap_or(u64::MAX)), &power[length..])
        }
        _ => (Count::ONE, marks),
    };
    let after = if marks.starts_with("^{") { after.strip_prefix('}').unwrap_or(after) } else { after };
    Some(WrittenArrow { span: cursor.pass(rest.len() - after.len()), count })
}

/// What stands before the first arrow outside brackets, and each arrow with what follows it.
pub fn chain(text: &str, piece: Span) -> (Span, Vec<(WrittenArrow, Span)>) {
    let (mut pieces, mut arrows, mut start) = (Vec::new(), Vec::new(), Cursor::new(text, piece));
    let mut cursor = start;
    loop {
        let end = cursor;
        // `|->` and `!->` are parts of stores.
        if cursor.eat(&["|->", "!->"]).is_some() {
            continue;
        }
        if let Some(own) = arrow(&mut cursor) {
            pieces.push(start.up_to(&end));
            arrows.push(own);
            start = cursor;
        } else if !cursor.pass_item() {
            pieces.push(start.to_end());
            return (pieces.remove(0), arrows.into_iter().zip(pieces).collect());
        }
    }
}

/// The pair, the `c / st` or the store that is all of `piece`.
pub fn configuration(text: &str, piece: Span) -> Option<Result<WrittenConfiguration, Diagnostic>> {
    if let Some(store) = StoreTerm::whole(text, piece) {
        return Some(Ok(WrittenConfiguration { phrase: None, store: store.span }));
    }
    let (start, mut slashed) = (Cursor::new(text, piece), None);
    let mut cursor = start;
    while cursor.pass_item() {
        let mut after = cursor;
        if let Some(store) = after.eat(&["/"]).and_then(|_| StoreTerm::whole(text, after.to_end())) {
            slashed = Some(WrittenConfiguration { phrase: Some(start.up_to(&cursor)), store: store.span });
        }
    }
    let pair = || match judgment::read(text, piece, Arrow::Optional)? {
        Ok(pair) => pair.result.is_none().then(|| {
            Ok(WrittenConfiguration { phrase: Some(Cursor::new(text, pair.phrase).to_end()), store: pair.store.span })
        }),
        Err(error) => Some(Err(error)),
    };
    slashed.map(Ok).or_else(pair)
}
