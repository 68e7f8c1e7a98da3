//! Stores as courses write them: `{x ↦ 7}`, `[x := 7]`, `(X !-> 2; Y !-> 3)`, `∅`, `σ[x ↦ 1]`.

use std::collections::{HashMap, HashSet};

use super::cursor::Cursor;
use super::lexer::token::{self, TokenKind};
use super::lexer::{self, normal_form};
use crate::base::words::{quote, thousands};
use crate::base::{Diagnostic, Int, Name, Span, limits};

/// A spelling comes before its prefixes.
const JOINTS: [&str; 16] = ["↦", "⟼", "→", "|->", "!->", "->", "←", "<--", "<-", "::=", ":=", "∶=", "≔", "⩴", "=", ":"];
/// The joint of Software Foundations, whose newest binding stands first.
const PREPENDS: &str = "!->";
const EMPTY: [&str; 3] = ["∅", "⌀", "empty_st"];

/// The shape of a store, before any of its bindings is read.
pub struct StoreTerm {
    pub span: Span,
    /// The store that it is an update of, unless that is the empty one.
    pub base: Option<Span>,
    /// What stands in each pair of brackets. Later lists override earlier ones.
    pub lists: Vec<Span>,
}

pub struct WrittenBinding {
    pub name: Span,
    pub joint: Span,
    pub value: Span,
}

/// A store whose values are all numerals.
#[derive(Clone, Debug, Default)]
pub struct GivenStore {
    pub bindings: Vec<(Name, Int)>,
    /// It updates a store that is only named, so nothing is known of its other variables.
    pub base: Option<Name>,
}

impl StoreTerm {
    /// The store that stands at the cursor, which moves past it.
    pub fn read(cursor: &mut Cursor, text: &str) -> Option<StoreTerm> {
        let mut ahead = *cursor;
        let mut term = StoreTerm { span: Span::default(), base: None, lists: Vec::new() };
        if let Some(word) = ahead.word() {
            term.base = Some(word).filter(|word| !EMPTY.contains(&&text[word.range()]));
        } else if ahead.eat(&EMPTY).is_none() {
            let is_round = ahead.rest().starts_with('(');
            let mut list = ahead.rest().starts_with(['{', '[', '(']).then(|| ahead.group())??;
            if is_round && !text[list.range()].contains(PREPENDS) {
                return None;
            }
            // `(X !-> 2; st)` is an update of `st`.
            if let Some(at) = text[list.range()].rfind(';').filter(|_| is_round) {
                let mut last = Cursor::new(text, Span { start: list.start + at as u32 + 1, ..list });
                if let Some(word) = last.word().filter(|word| last.is_at_end() && !EMPTY.contains(&&text[word.range()]))
                {
                    (term.base, list.end) = (Some(word), list.start + at as u32);
                }
            }
            term.lists.push(list);
        }
        while ahead.rest().starts_with('[') {
            term.lists.push(ahead.group()?);
        }
        term.span = cursor.up_to(&ahead);
        *cursor = ahead;
        Some(term)
    }

    /// The store that is all of `piece`.
    pub fn whole(text: &str, piece: Span) -> Option<StoreTerm> {
        let mut cursor = Cursor::new(text, piece);
        StoreTerm::read(&mut cursor, text).filter(|_| cursor.is_at_end())
    }

    pub fn given(&self, text: &str) -> Result<GivenStore, Diagnostic> {
        let base = self.base.map(|base| Name::new(&canonical(&text[base.range()])));
        let mut given = GivenStore { bindings: Vec::new(), base };
        let mut places: HashMap<Name, usize> = HashMap::new();
        for &list in &self.lists {
            for (name, binding) in variables_set_in(text, list)? {
                let value = numeral(text, &binding)?;
                match *places.entry(name).or_insert(given.bindings.len()) {
                    place if place < given.bindings.len() => given.bindings[place].1 = value,
                    _ => given.bindings.push((name, value)),
                }
            }
        }
        Ok(given)
    }
}

/// Of a store or any other metavariable: `σ₁`, `σ_1` and `σ1` are one name.
pub fn canonical(word: &str) -> String {
    let word = normal_form(word);
    match word.split_once('_') {
        Some((stem, index)) if index.starts_with(|c: char| c.is_ascii_digit()) || matches!(index, "i" | "j") => {
            format!("{stem}{index}")
        }
        _ => word.into_owned(),
    }
}

pub fn bindings_in(text: &str, list: Span) -> Result<Vec<WrittenBinding>, Diagnostic> {
    let pieces = Cursor::new(text, list).split(&[",", ";"]).into_iter();
    let binding = |piece: Span| {
        let start = Cursor::new(text, piece);
        let mut cursor = start;
        loop {
            let name = start.up_to(&cursor);
            if let Some(joint) = cursor.eat(&JOINTS).filter(|_| !name.range().is_empty() && !cursor.is_at_end()) {
                return Ok(WrittenBinding { name, joint, value: cursor.to_end() });
            }
            if !cursor.pass_item() {
                return Err(no_binding(text, piece));
            }
        }
    };
    pieces.filter(|piece| !EMPTY.contains(&&text[piece.range()])).map(binding).collect()
}

/// The bindings of one pair of brackets. A variable comes once, except that in Software Foundations'
/// `(X !-> 2; X !-> 1)` each binding updates those to its right.
pub fn variables_set_in(text: &str, list: Span) -> Result<Vec<(Name, WrittenBinding)>, Diagnostic> {
    let (mut set, mut seen) = (Vec::new(), HashSet::new());
    for binding in bindings_in(text, list)? {
        let name = variable(text, binding.name)?;
        if seen.insert(name) {
            set.push((name, binding));
        } else if &text[binding.joint.range()] != PREPENDS {
            let error = Diagnostic::error(format!("{} is given a value twice", quote(name.as_str())));
            return Err(error.at(binding.name, "again here"));
        }
    }
    Ok(set)
}

fn no_binding(text: &str, piece: Span) -> Diagnostic {
    Diagnostic::error(format!("{} does not give a variable an integer", quote(&text[piece.range()])))
        .at(piece, "in this store")
        .help("write a store as `{x -> 7, y -> -2}`")
}

pub fn variable(text: &str, written: Span) -> Result<Name, Diagnostic> {
    let word = unescaped(&text[written.range()]);
    let word = normal_form(&word);
    let is_word = word.starts_with(lexer::starts_word) && word.chars().all(lexer::continues_word);
    if is_word && token::keyword(&word).is_none() {
        return Ok(Name::new(&word));
    }
    Err(Diagnostic::error(format!("{} is not the name of a variable", quote(word))).at(written, "in this store"))
}

fn numeral(text: &str, binding: &WrittenBinding) -> Result<Int, Diagnostic> {
    let mut cursor = Cursor::new(text, binding.value);
    let minus: Vec<&str> = token::spellings(TokenKind::Minus).collect();
    let is_negative = cursor.eat(&minus).is_some();
    match Int::from_digits(cursor.rest()) {
        Some(value) => Ok(if is_negative { value.negated() } else { value }),
        None if cursor.rest().len() > limits::NUMERAL_DIGITS => {
            let error = format!("a numeral is limited to {} digits", thousands(limits::NUMERAL_DIGITS));
            Err(Diagnostic::error(error).at(binding.value, "this is longer"))
        }
        None => Err(no_binding(text, binding.name.to(binding.value))),
    }
}

/// Undoes the `\u{…}` that `--ascii` prints for a letter.
pub(super) fn unescaped(text: &str) -> String {
    let mut parts = text.split("\\u{");
    let first = parts.next().unwrap_or_default().to_string();
    parts.fold(first, |all: String, part| {
        let letter = part
            .split_once('}')
            .and_then(|(code, rest)| Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, rest)));
        match letter {
            Some((letter, rest)) => all + &format!("{letter}{rest}"),
            None => all + "\\u{" + part,
        }
    })
}

/// A store on its own, as an option or an argument gives it. It needs no brackets: `x=7, y=-2`.
pub fn parse_store(text: &str) -> Result<GivenStore, Diagnostic> {
    let all = Span::new(0..text.len());
    let term = StoreTerm::whole(text, all).filter(|term| term.base.is_none() || !term.lists.is_empty());
    let mut start = Cursor::new(text, all);
    if let Some(bracket) = start.eat(&["{", "["]).filter(|_| Cursor::new(text, all).group().is_none()) {
        let error = Diagnostic::error(format!("this {} is never closed", quote(&text[bracket.range()])));
        return Err(error.at(bracket, "the store starts here"));
    }
    term.unwrap_or(StoreTerm { span: all, base: None, lists: vec![all] }).given(text)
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
    text.split(|c: char| c == ',' || lexer::is_blank(c)).filter(|word| !word.is_empty()).map(integer).collect()
}

/// Whether a text that is no program was surely meant as a store.
pub fn has_store_arrow(text: &str) -> bool {
    JOINTS[..6].iter().any(|joint| text.contains(joint))
}
