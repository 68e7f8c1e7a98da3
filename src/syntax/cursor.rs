//! A place in a piece of text, for the notation around phrases: judgments and stores.

use super::lexer::{continues_word, is_blank, starts_word, strings};
use crate::base::Span;

const BRACKETS: [(char, char); 5] = [('(', ')'), ('[', ']'), ('{', '}'), ('⟨', '⟩'), ('⟦', '⟧')];

/// How far a cursor has to look to find the partner of each bracket and quote of a line, in all.
/// For one that has no partner, that is the rest of the line.
pub fn bytes_in_brackets(line: &str) -> u64 {
    let cursor = Cursor { text: line, at: 0 };
    let (mut depths, mut unclosed_quotes, mut quoted_until, mut bytes) = ([0u64; BRACKETS.len()], Vec::new(), 0, 0);
    let mut open = 0;
    for (at, c) in line.char_indices() {
        bytes += open;
        if at < quoted_until || c.is_ascii_alphanumeric() || c == ' ' {
            continue;
        }
        if let Some(kind) = BRACKETS.iter().position(|&(opener, _)| c == opener) {
            (depths[kind], open) = (depths[kind] + 1, open + 1);
        } else if let Some(kind) = BRACKETS.iter().position(|&(_, closer)| c == closer).filter(|&kind| depths[kind] > 0)
        {
            (depths[kind], open) = (depths[kind] - 1, open - 1);
        } else if cursor.starts_text_at(at) {
            let length = (!unclosed_quotes.contains(&c)).then(|| strings::length(&line[at..]));
            unclosed_quotes.extend((length == Some(None)).then_some(c));
            open += u64::from(length.flatten().is_none());
            quoted_until = at + length.flatten().unwrap_or(0);
        }
    }
    bytes
}

/// Offsets are those of the whole text. A copy is a way back.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    /// Up to the end of the piece.
    text: &'a str,
    at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, piece: Span) -> Cursor<'a> {
        let mut cursor = Cursor { text: &text[..piece.range().end], at: piece.range().start };
        cursor.pass(0);
        cursor
    }

    /// What is left. It never starts with a space.
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn is_at_end(&self) -> bool {
        self.at == self.text.len()
    }

    /// From here up to `later`, without the space before that.
    pub fn up_to(&self, later: &Cursor) -> Span {
        Span::new(self.at..self.at + self.text[self.at..later.at].trim_end_matches(is_blank).len())
    }

    pub fn to_end(self) -> Span {
        self.up_to(&Cursor { at: self.text.len(), ..self })
    }

    /// Passes `length` bytes, which it returns, and the space after them.
    pub fn pass(&mut self, length: usize) -> Span {
        let passed = Span::new(self.at..self.at + length);
        self.at = self.text.len() - self.text[self.at + length..].trim_start_matches(is_blank).len();
        passed
    }

    /// The first of `spellings` that stands here.
    pub fn eat(&mut self, spellings: &[&str]) -> Option<Span> {
        spellings.iter().find(|spelling| self.rest().starts_with(**spelling)).map(|spelling| self.pass(spelling.len()))
    }

    pub fn word(&mut self) -> Option<Span> {
        let rest = self.rest();
        rest.starts_with(starts_word).then(|| self.pass(rest.find(|c| !continues_word(c)).unwrap_or(rest.len())))
    }

    /// A bracket and all up to its partner; what lies between them.
    pub fn group(&mut self) -> Option<Span> {
        let rest = self.rest();
        let &(first, last) = BRACKETS.iter().find(|&&(opener, _)| rest.starts_with(opener))?;
        let (mut depth, mut quoted_until) = (0, 0);
        let (end, _) = rest.char_indices().find(|&(at, c)| {
            if at >= quoted_until {
                quoted_until = at + self.quoted_at(self.at + at).unwrap_or(0);
                depth += i32::from(c == first) - i32::from(c == last);
            }
            depth == 0
        })?;
        let inside = Span::new(self.at + first.len_utf8()..self.at + end);
        self.pass(end + last.len_utf8());
        Some(inside)
    }

    /// Straight after a word, a quote is a prime.
    fn starts_text_at(&self, at: usize) -> bool {
        let (before, rest) = self.text.split_at(at);
        strings::starts_text(rest) && !before.ends_with(continues_word)
    }

    /// The length of the text in quotes that starts at an offset.
    fn quoted_at(&self, at: usize) -> Option<usize> {
        self.starts_text_at(at).then(|| strings::length(&self.text[at..]))?
    }

    /// Passes a group, a word, a text in quotes or one character. False at the end, and at a bracket that has no partner.
    pub fn pass_item(&mut self) -> bool {
        match self.rest().chars().next() {
            Some(c) if BRACKETS.iter().any(|&(opener, _)| c == opener) => self.group().is_some(),
            Some(c) if BRACKETS.iter().all(|&(_, closer)| c != closer) => {
                self.word().unwrap_or_else(|| self.pass(self.quoted_at(self.at).unwrap_or(c.len_utf8())));
                true
            }
            _ => false,
        }
    }

    /// The pieces between separators that stand outside all brackets. Empty ones are left out.
    pub fn split(mut self, separators: &[&str]) -> Vec<Span> {
        let (mut pieces, mut start) = (Vec::new(), self);
        loop {
            let end = self;
            if self.eat(separators).is_some() {
                pieces.push(start.up_to(&end));
                start = self;
            } else if !self.pass_item() {
                pieces.push(start.to_end());
                pieces.retain(|piece| !piece.range().is_empty());
                return pieces;
            }
        }
    }
}
