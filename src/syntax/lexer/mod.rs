//! Text to tokens, each with the layout that open bodies depend on.

pub mod characters;
mod comments;
pub mod strings;
pub mod token;
pub mod trees;

use std::borrow::Cow;
use std::collections::HashSet;

use unicode_width::UnicodeWidthChar;

use super::{Dialect, Word};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::words::thousands;
use crate::base::{Name, Span, limits};
use characters::{continues_word, is_blank, normal_form, starts_word};
use token::{SYMBOLS, Token, TokenKind};

pub const TAB_WIDTH: u32 = 4;

const BLOCK_COMMENTS: [(&str, &str); 3] = [("/*", "*/"), ("(*", "*)"), ("{-", "-}")];

/// What the lexer is in, which decides whether `#` is not-equal or a comment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LexerState {
    Statement,
    Condition,
}

/// A text, and how to read it.
#[derive(Clone, Copy)]
pub struct LexerInput<'a> {
    pub text: &'a str,
    /// The state at its start.
    pub state: LexerState,
    pub dialect: &'a Dialect,
    /// Places that the grammar of notation has read already, such as `σ(x)`, in their order. Each is one name.
    pub operands: &'a [Span],
}

impl<'a> LexerInput<'a> {
    pub fn new(text: &'a str, state: LexerState, dialect: &'a Dialect) -> LexerInput<'a> {
        LexerInput { text, state, dialect, operands: &[] }
    }
}

/// The tokens of some `parts` of the input, comments included. `variables` are names that outrank a keyword in
/// capitals.
pub fn lex(input: LexerInput, parts: &[Span], variables: &[Name], diagnostics: &mut Diagnostics) -> Vec<Token> {
    let mut variables: HashSet<Cow<str>> = variables.iter().map(|name| name.as_str().into()).collect();
    let (mut tokens, mut errors) = Lexer::new(input, &variables).run(parts);
    let known = variables.len();
    variables.extend(bound_capitals(input.text, &tokens, input.dialect));
    if variables.len() > known {
        (tokens, errors) = Lexer::new(input, &variables).run(parts);
    }
    errors.into_iter().for_each(|error| diagnostics.push(error));
    tokens
}

/// The first token that is no comment.
pub fn first_token(text: &str, dialect: &Dialect) -> Option<Token> {
    let variables = HashSet::new();
    let mut lexer = Lexer::new(LexerInput::new(text, LexerState::Statement, dialect), &variables);
    std::iter::from_fn(|| lexer.next_token()).find(|token| token.kind != TokenKind::Comment)
}

/// Keywords in capitals or in a dialect's spelling that stand where only a variable can: assigned, declared or in a
/// list.
fn bound_capitals<'a>(text: &'a str, tokens: &[Token], dialect: &Dialect) -> Vec<Cow<'a, str>> {
    let is_soft = |token: &Token| {
        let first = text.as_bytes()[token.span.start as usize];
        (first.is_ascii_uppercase() || (first >= b'_' && !dialect.spellings.is_empty()))
            && token.kind != TokenKind::Name
            && text[token.span.range()].starts_with(starts_word)
    };
    let mut bound = Vec::new();
    if !tokens.iter().any(is_soft) {
        return bound;
    }
    // The open brackets inside the lists of a call or of a procedure.
    let mut in_lists = 0;
    let (procedures, mut is_in_call): (HashSet<&str>, _) = (token::declared_procedures(text, tokens).collect(), false);
    bound.extend(procedures.iter().map(|name| normal_form(name)).filter(|name| dialect.kind_of(name).is_some()));
    for (index, token) in tokens.iter().enumerate() {
        let before = index.checked_sub(1).map(|before| tokens[before]);
        let follows_name = before.is_some_and(|before| before.kind == TokenKind::Name) && !token.starts_line;
        if in_lists == 0 && token.kind == TokenKind::LeftParen {
            is_in_call = before.is_some_and(|before| procedures.contains(&text[before.span.range()]));
        }
        in_lists = match token.kind {
            TokenKind::LeftParen if in_lists > 0 || follows_name => in_lists + 1,
            TokenKind::RightParen if in_lists > 0 => in_lists - 1,
            _ if token.starts_line && token.kind.is_keyword() => 0,
            _ => in_lists,
        };
        if !is_soft(token) {
            continue;
        }
        let assigned = tokens.get(index + 1).is_some_and(|next| next.kind.assigns());
        let listed = before.is_some_and(|before| {
            before.kind == TokenKind::Comma || (&text[before.span.range()] == "int" && !token.starts_line)
        });
        let word = normal_form(&text[token.span.range()]);
        let is_capital = token::capital_keyword(&word).is_some();
        if (assigned || listed || (in_lists > 0 && (is_capital || (is_in_call && token.kind.is_closer()))))
            && (is_capital || dialect.kind_of(&word).is_some())
        {
            bound.push(word);
        }
    }
    bound
}

fn column_after(column: u32, c: char) -> u32 {
    column + if c == '\t' { TAB_WIDTH - column % TAB_WIDTH } else { c.width().unwrap_or(0) as u32 }
}

fn indentation_of(line: &str) -> u32 {
    line.chars().take_while(|&c| is_blank(c)).fold(0, column_after)
}

struct Lexer<'a> {
    text: &'a str,
    variables: &'a HashSet<Cow<'a, str>>,
    dialect: &'a Dialect,
    condition_starters: Vec<Word>,
    /// The dialect's spellings of the core's tokens that are no words.
    spelt_symbols: Vec<(&'static str, TokenKind)>,
    at: usize,
    column: u32,
    starts_line: bool,
    /// Where the comments that come before the first token of this line begin.
    indentation: Option<u32>,
    state: LexerState,
    /// The operands that are still to come.
    operands: &'a [Span],
    /// The kind of the last token that is no comment.
    previous: TokenKind,
    errors: Vec<Diagnostic>,
}

impl<'a> Lexer<'a> {
    fn new(input: LexerInput<'a>, variables: &'a HashSet<Cow<'a, str>>) -> Lexer<'a> {
        let LexerInput { text, state, dialect, operands } = input;
        let symbols = dialect.spellings.iter().filter(|(text, _)| !text.starts_with(starts_word));
        Lexer {
            text,
            variables,
            dialect,
            condition_starters: dialect.condition_starters(),
            spelt_symbols: symbols.filter_map(|&(text, word)| Some((text, word.kind?))).collect(),
            at: 0,
            column: 0,
            starts_line: true,
            indentation: None,
            state,
            operands,
            previous: TokenKind::Semicolon,
            errors: Vec::new(),
        }
    }

    fn run(mut self, parts: &[Span]) -> (Vec<Token>, Vec<Diagnostic>) {
        let (text, mut tokens) = (self.text, Vec::new());
        for part in parts {
            self.text = &text[..part.range().end];
            self.advance(part.range().start - self.at);
            tokens.extend(std::iter::from_fn(|| self.next_token()));
        }
        (tokens, self.errors)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn length_while(&self, accept: impl Fn(char) -> bool) -> usize {
        // Nearly all text is ASCII, which needs no decoding.
        let bytes = &self.text.as_bytes()[self.at..];
        let ascii = bytes.iter().take_while(|&&byte| byte.is_ascii() && accept(byte.into())).count();
        match bytes.get(ascii) {
            Some(128..) => self.rest().find(|c| !accept(c)).unwrap_or(bytes.len()),
            _ => ascii,
        }
    }

    #[inline(always)]
    fn advance(&mut self, length: usize) {
        if self.text.as_bytes()[self.at..self.at + length].iter().all(|byte| matches!(byte, b' '..=b'~')) {
            (self.at, self.column) = (self.at + length, self.column + length as u32);
        } else {
            self.advance_by_characters(length);
        }
    }

    #[inline(never)]
    fn advance_by_characters(&mut self, length: usize) {
        for c in self.rest()[..length].chars() {
            match c {
                '\n' => (self.column, self.starts_line, self.indentation) = (0, true, None),
                _ => self.column = column_after(self.column, c),
            }
        }
        self.at += length;
    }

    fn next_token(&mut self) -> Option<Token> {
        let bytes = self.text.as_bytes();
        while bytes.get(self.at) == Some(&b' ') {
            (self.at, self.column) = (self.at + 1, self.column + 1);
        }
        if !bytes.get(self.at)?.is_ascii_graphic() {
            self.advance(self.length_while(is_blank));
        }
        let first = self.rest().chars().next()?;
        let (kind, length) = if let [operand, later @ ..] = self.operands
            && operand.range().start == self.at
        {
            self.operands = later;
            (TokenKind::Name, operand.range().len())
        } else if self.dialect.comments.iter().any(|start| self.rest().starts_with(start)) {
            (TokenKind::Comment, self.length_while(|c| c != '\n'))
        } else if starts_word(first) {
            self.word()
        } else if first.is_ascii_digit() {
            self.numeral()
        } else if let Some(comment) = self.comment() {
            comment
        } else {
            self.symbol(first)
        };
        let span = Span::new(self.at..self.at + length);
        let column = self.indentation.unwrap_or(self.column);
        let token = Token { kind, span, column, starts_line: self.starts_line };
        self.advance(length);
        if kind == TokenKind::Comment {
            let last_line = || self.text[span.range()].rsplit_once('\n').map(|(_, line)| indentation_of(line));
            self.indentation = if token.starts_line { Some(column) } else { last_line() };
        } else {
            (self.starts_line, self.indentation) = (false, None);
            let starts_condition = |word: &Word| match word.kind {
                Some(starter) => starter == kind && word.is_keyword(),
                None => token::is_spelt(&self.text[span.range()], word.text),
            };
            let is_keyword = (starts_word(first) || !kind.in_expression())
                && !self.previous.awaits_operand()
                && self.condition_starters.iter().any(starts_condition);
            let is_factorial = (first, length) == ('!', 1) && self.previous.ends_operand() && !token.starts_line;
            self.previous = if is_keyword {
                TokenKind::If
            } else if is_factorial {
                TokenKind::RightParen
            } else {
                kind
            };
            self.state = match self.previous {
                TokenKind::If | TokenKind::While => LexerState::Condition,
                _ if kind.in_expression() || matches!(kind, TokenKind::Invalid | TokenKind::Comma) => self.state,
                _ => LexerState::Statement,
            };
        }
        Some(token)
    }

    fn word(&self) -> (TokenKind, usize) {
        let length = self.length_while(continues_word);
        let word = normal_form(&self.text[self.at..self.at + length]);
        let fits_here = |kind: &TokenKind| match kind {
            TokenKind::True | TokenKind::False | TokenKind::Not => true,
            _ if kind.in_expression() || *kind == TokenKind::Assign => {
                self.previous.ends_operand() && !self.starts_line
            }
            _ => {
                !self.previous.awaits_operand()
                    && !matches!(self.previous, TokenKind::LeftParen | TokenKind::LeftSquare | TokenKind::OrWord)
            }
        };
        let soft = || token::capital_keyword(&word).or_else(|| self.dialect.kind_of(&word).filter(fits_here));
        (
            token::keyword(&word)
                .or_else(|| soft().filter(|_| !self.variables.contains(&word)))
                .unwrap_or(TokenKind::Name),
            length,
        )
    }

    fn numeral(&mut self) -> (TokenKind, usize) {
        let length = self.length_while(|c| c.is_ascii_digit());
        let after = &self.rest().as_bytes()[length..];
        if after.first() == Some(&b'.') && after.get(1).is_some_and(u8::is_ascii_digit) {
            let error = Diagnostic::error("the language has only whole numbers").help("`/` and `%` divide them");
            return self.refuse(self.length_while(|c| c.is_ascii_digit() || c == '.'), error, "this has a fraction");
        }
        if length > limits::NUMERAL_DIGITS {
            let limit = thousands(limits::NUMERAL_DIGITS);
            let error = Diagnostic::error(format!("a numeral is limited to {limit} digits"));
            return self.refuse(length, error, &format!("this one has {}", thousands(length)));
        }
        (TokenKind::Numeral, length)
    }

    fn comment(&mut self) -> Option<(TokenKind, usize)> {
        let rest = self.rest();
        if !matches!(rest.as_bytes(), [b'/' | b'#' | b'-' | b'%' | b':', ..] | [_, b'*' | b'-', ..]) {
            return None;
        }
        if let Some((opener, closer)) = BLOCK_COMMENTS.iter().find(|(opener, _)| rest.starts_with(opener)) {
            return Some(rest[2..].find(closer).map(|at| (TokenKind::Comment, at + 4)).unwrap_or_else(|| {
                let error = Diagnostic::error(format!("this `{opener}` comment is never closed"));
                self.refuse(2, error.help(format!("end it with `{closer}`")).unfinished_if(true), "it starts here");
                (TokenKind::Invalid, rest.len())
            }));
        }
        let spaced = |c: Option<char>| c.is_none_or(char::is_whitespace);
        let to_line_end = rest.starts_with("//")
            || (rest.starts_with('#') && !(self.state == LexerState::Condition && self.previous.ends_operand()))
            || (rest.starts_with("--")
                && spaced(self.text[..self.at].chars().next_back())
                && spaced(rest[2..].chars().next()))
            || self.starts_remark();
        to_line_end
            .then(|| (TokenKind::Comment, self.length_while(|c| c != '\n')))
            .or_else(|| Some((TokenKind::Comment, self.type_length()?)))
    }

    /// `%` and `--text`, at the start of a line.
    fn starts_remark(&self) -> bool {
        let rest = self.rest();
        let Some(remark) = rest.strip_prefix('%').or(rest.strip_prefix("--")).filter(|_| self.starts_line) else {
            return false;
        };
        let remark = remark.split('\n').next().unwrap_or_default();
        let is_in_expression = self.previous.in_expression() || self.previous.awaits_operand();
        match rest.starts_with('%') {
            true => !self.previous.ends_operand() || !comments::could_be_operand(remark),
            // At the prompt, such a line alone is an expression.
            false if is_in_expression || self.text.trim() == rest.trim() && !rest.trim().contains('\n') => {
                !comments::could_be_operand(remark)
            }
            false => !comments::could_be_decrement(remark),
        }
    }

    /// The length of `: int` or `: nat` after a name. It is passed over, since the rule set chooses the numbers.
    fn type_length(&self) -> Option<usize> {
        let rest =
            self.rest().strip_prefix(':').filter(|rest| self.previous == TokenKind::Name && !rest.starts_with('='))?;
        let rest = rest.trim_start_matches([' ', '\t']);
        let word = rest.split(|c| !continues_word(c)).next()?;
        ["int", "integer", "nat", "natural"]
            .iter()
            .any(|candidate| token::is_spelt(word, candidate))
            .then(|| self.rest().len() - rest.len() + word.len())
    }

    fn symbol(&mut self, first: char) -> (TokenKind, usize) {
        let rest = self.rest();
        let core = token::symbol_at_start(rest);
        if let Some(&(text, kind)) =
            self.spelt_symbols.iter().filter(|(text, _)| rest.starts_with(text)).max_by_key(|(text, _)| text.len())
            && core.is_none_or(|(candidate, _)| candidate.len() <= text.len())
        {
            return (kind, text.len());
        }
        let (sign, after) = rest.split_at(first.len_utf8());
        if let Some(length) = strings::is_quote(first).then(|| strings::length(rest)).flatten() {
            return (TokenKind::Symbol, length);
        }
        // Pascal's last word.
        if first == '.' && self.previous == TokenKind::End && after.trim().is_empty() {
            return (TokenKind::Semicolon, 1);
        }
        if matches!(first, '+' | '-' | '*' | '/' | '%') && after.starts_with('=') {
            if self.dialect.production_with(&rest[..2]).is_some() {
                return (TokenKind::Symbol, 2);
            }
            let error = Diagnostic::error(format!("`{first}=` is not part of the language"));
            return self.refuse(2, error, "an operator from another dialect");
        }
        if matches!(first, ':' | '<' | '>' | '!' | '=')
            && after.starts_with(' ')
            && let Some(beyond) = after.trim_start_matches(' ').strip_prefix('=')
        {
            let (whole, length) = (format!("{first}="), rest.len() - beyond.len());
            self.refuse(length, Diagnostic::error(format!("`{whole}` has no space in it")), "remove the space");
            return (
                SYMBOLS.iter().find(|(text, _)| *text == whole).map_or(TokenKind::Invalid, |&(_, kind)| kind),
                length,
            );
        }
        if let Some((text, kind)) = core {
            return (kind, text.len());
        }
        if self.dialect.production_with(sign).is_some() {
            return (TokenKind::Symbol, sign.len());
        }
        let mut length = self.length_while(|c| c == first);
        let help = match first {
            ':' if self.state == LexerState::Condition
                && after.lines().next().is_none_or(|line| line.trim().is_empty()) =>
            {
                "a condition ends with `then` or `do`"
            }
            ':' => "an assignment is written `:=`",
            '^' | '²' | '³' => "there is no power operator: multiply, as in `x * x`",
            _ if strings::starts_text(rest) && (first != '\'' || self.previous != TokenKind::Numeral) => {
                let error = Diagnostic::error("this text is never closed")
                    .help("end it on the same line; `\\n` in it starts a new one");
                return self.refuse(self.length_while(|c| c != '\n'), error, "its closing quote is missing");
            }
            '\x1b' => {
                let code =
                    rest[1..].strip_prefix('[').and_then(|code| code.find(|c: char| !c.is_ascii_digit() && c != ';'));
                length = code.filter(|&at| rest[2 + at..].starts_with('m')).map_or(length, |at| at + 3);
                "it starts a terminal's colour code; copy the program without its colours"
            }
            '\u{fffd}' => "the file has bytes that are not valid in its encoding; save it again as UTF-8",
            _ => "remove it, or put it in a `//` comment",
        };
        let shown = if first.is_ascii_graphic() {
            format!("`{first}`")
        } else if first.is_control() {
            format!("the control character U+{:04X}", first as u32)
        } else {
            format!("`{first}` (U+{:04X})", first as u32)
        };
        self.refuse(length, Diagnostic::error(format!("{shown} is not part of the language")).help(help), "here")
    }

    fn refuse(&mut self, length: usize, error: Diagnostic, label: &str) -> (TokenKind, usize) {
        if self.errors.len() < 100 {
            self.errors.push(error.at(Span::new(self.at..self.at + length), label));
        }
        (TokenKind::Invalid, length)
    }
}
