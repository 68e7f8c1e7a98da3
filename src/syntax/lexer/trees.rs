//! The lexer's mode for notation: the text around phrases, such as `⟨…, σ⟩ → σ'`.
//!
//! There a symbol's length depends on where it stands: `>->` is a bracket and an arrow, and `->1` an arrow or an arrow
//! and a value. So each symbol character is a token, which knows the gap before it, and the grammar joins them.
//! Brackets are matched here, once, so that the grammar passes over a group in one step.

use bumpalo::Bump;

use super::characters::{continues_word, is_blank, starts_word};
use super::strings;
use super::{Lexer, LexerInput, LexerState};
use crate::base::Span;
use crate::syntax::{Dialect, TokenKind};

/// The last two are angle brackets too, as slides have them.
const BRACKETS: [(char, char); 7] =
    [('(', ')'), ('[', ']'), ('{', '}'), ('⟨', '⟩'), ('⟦', '⟧'), ('\u{2329}', '\u{232a}'), ('\u{3008}', '\u{3009}')];

/// A token, or a pair of brackets with the tokens between them.
#[derive(Clone, Copy)]
pub struct TokenTree<'a> {
    pub kind: TreeKind,
    pub gap: Gap,
    pub span: Span,
    /// The contents of a group.
    pub inside: &'a [TokenTree<'a>],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeKind {
    Word,
    Numeral,
    /// A text in quotes.
    Text,
    /// Any other character. A bracket that has no partner is one too.
    Symbol(char),
    /// A group, by its opening bracket. All angle brackets count as `⟨`.
    Group(char),
}

/// The space before a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    None,
    Space,
    /// Two spaces or more, or a tab.
    Wide,
}

/// Which comments a text has.
#[derive(Clone, Copy)]
pub enum Comments<'a> {
    /// All those of a program, which starts in this state.
    Program(LexerState, &'a Dialect),
    /// A rule file has only `//`, since it can give any other symbol a meaning.
    RuleFile,
    /// `//`, and the lines that Markdown and LaTeX put around a derivation.
    Derivation,
}

/// The parts of `span` that lie between its comments.
pub fn without_comments(text: &str, span: Span, comments: Comments) -> Vec<Span> {
    if let Comments::Program(state, dialect) = comments {
        let input = LexerInput::new(&text[..span.range().end], state, dialect);
        let (variables, mut parts, mut start) = (Default::default(), Vec::new(), span.start);
        let mut lexer = Lexer::new(input, &variables);
        lexer.advance(span.range().start);
        for comment in std::iter::from_fn(|| lexer.next_token()).filter(|token| token.kind == TokenKind::Comment) {
            parts.push(Span { start, end: comment.span.start });
            start = comment.span.end;
        }
        parts.push(Span { start, ..span });
        return parts;
    }
    let mut start = span.range().start;
    let code_of = |line: &str| {
        let is_markup = ["#", "%", "```", "~~~"].iter().any(|mark| line.trim_start().starts_with(mark));
        let length = if is_markup && matches!(comments, Comments::Derivation) { Some(0) } else { comment_in(line) };
        let code = Span::new(start..start + length.unwrap_or(line.len()));
        start += line.len() + 1;
        code
    };
    text[span.range()].split('\n').map(code_of).collect()
}

/// Where the `//` that starts a line's comment stands. Inside quotes it is text.
fn comment_in(line: &str) -> Option<usize> {
    let (mut at, mut quotes) = (0, Quotes::default());
    while let Some(found) = line[at..].find(|c| c == '/' || strings::is_quote(c)) {
        let (before, rest) = line.split_at(at + found);
        if rest.starts_with("//") {
            return Some(before.len());
        }
        at = before.len() + quotes.text_length(before, rest).or(rest.chars().next().map(char::len_utf8))?;
    }
    None
}

/// Finds texts in quotes. It remembers the quotes that have no partner on their line, so it looks for each only once.
#[derive(Default)]
struct Quotes {
    unclosed: Vec<char>,
}

impl Quotes {
    /// The length of the text that `rest` starts with. Straight after a word or a bracket, a quote is a prime.
    fn text_length(&mut self, before: &str, rest: &str) -> Option<usize> {
        let first = rest.chars().next().filter(|&c| strings::is_quote(c) && !self.unclosed.contains(&c))?;
        if first != '"' && before.ends_with(|c| continues_word(c) || ")]}⟩".contains(c)) {
            return None;
        }
        let length = strings::length(rest);
        self.unclosed.extend(length.is_none().then_some(first));
        length
    }
}

/// The tokens of some `parts` of `text`.
pub fn token_trees<'a>(arena: &'a Bump, text: &str, parts: &[Span]) -> &'a [TokenTree<'a>] {
    let (mut tokens, mut quotes) = (Vec::<TokenTree>::with_capacity(32), Quotes::default());
    // For each kind of bracket, the places in `tokens` of those that are open.
    let mut open: [Vec<usize>; BRACKETS.len()] = Default::default();
    for part in parts {
        let (text, mut at) = (&text[..part.range().end], part.range().start);
        while let Some((space, first)) = text[at..].char_indices().find(|&(_, c)| !is_blank(c)) {
            let (before, rest) = text.split_at(at + space);
            let blanks = &text[tokens.last().map_or(at, |last| last.span.range().end)..before.len()];
            if blanks.contains('\n') {
                quotes.unclosed.clear();
            }
            let length_while = |accepts: fn(char) -> bool| rest.find(|c| !accepts(c)).unwrap_or(rest.len());
            let (kind, length) = match first {
                _ if starts_word(first) => (TreeKind::Word, length_while(continues_word)),
                '0'..='9' => (TreeKind::Numeral, length_while(|c| c.is_ascii_digit())),
                _ if let Some(length) = quotes.text_length(before, rest) => (TreeKind::Text, length),
                _ => (TreeKind::Symbol(first), first.len_utf8()),
            };
            at = before.len() + length;
            let closed = BRACKETS.iter().position(|&(_, closer)| closer == first);
            if let Some((bracket, start)) = closed.and_then(|bracket| Some((bracket, open[bracket].pop()?))) {
                open.iter_mut().for_each(|places| while places.pop_if(|place| *place > start).is_some() {});
                let opener = if "([{⟦".contains(BRACKETS[bracket].0) { BRACKETS[bracket].0 } else { '⟨' };
                let (inside, span) = (&*arena.alloc_slice_copy(&tokens[start + 1..]), tokens[start].span);
                let span = Span { end: at as u32, ..span };
                tokens[start] = TokenTree { kind: TreeKind::Group(opener), span, inside, ..tokens[start] };
                tokens.truncate(start + 1);
                continue;
            }
            if let Some(bracket) = BRACKETS.iter().position(|&(opener, _)| opener == first) {
                open[bracket].push(tokens.len());
            }
            tokens.push(TokenTree { kind, gap: Gap::of(blanks), span: Span::new(before.len()..at), inside: &[] });
        }
    }
    arena.alloc_slice_copy(&tokens)
}

impl Gap {
    fn of(blanks: &str) -> Gap {
        match blanks.chars().nth(1) {
            None if blanks.is_empty() => Gap::None,
            None if blanks != "\t" => Gap::Space,
            _ => Gap::Wide,
        }
    }
}

impl TokenTree<'_> {
    pub fn is_symbol(&self, symbol: char) -> bool {
        self.kind == TreeKind::Symbol(symbol)
    }

    pub fn is_group(&self, opener: char) -> bool {
        self.kind == TreeKind::Group(opener)
    }

    /// Whether it is a bracket that has no partner.
    pub fn is_unmatched(&self) -> bool {
        BRACKETS.iter().any(|&(opener, closer)| self.is_symbol(opener) || self.is_symbol(closer))
    }
}
