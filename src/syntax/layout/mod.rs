//! Decides where every statement and body ends, so that the grammar need not.
//!
//! The result is a skeleton in one notation: a `Semicolon` between any two statements, `Open` before
//! each group, `Then` and `Do` always present, and a `Close` at the end of each group and body.
//! The skeleton is well formed even when the text is not. So one mistake gives one error, and
//! what is left for the grammar to reject lies inside a single condition or simple statement.

mod bodies;
mod closing;
mod phrases;
pub mod preamble;
mod productions;

use std::collections::HashMap;

use super::lexer::token::{Token, TokenKind};
use super::productions::{Marks, Operators};
use super::{Closers, Production};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::words::{quote, thousands};
use crate::base::{Source, Span, limits};
use bodies::{Body, BodyExtent, Construct};
use closing::Closing;
use phrases::PhraseKind;

#[derive(Default)]
pub struct Skeleton {
    pub kinds: Vec<TokenKind>,
    pub spans: Vec<Span>,
    /// The production of each `Production` token and of each `Choice` that is a production, by the token's index.
    pub productions: HashMap<usize, Production>,
    /// What the tokens of the productions of expressions stand for.
    pub operators: Operators,
    /// The last token of the text.
    pub last: Span,
    pub open_end: OpenEnd,
    /// The input ends with an open `if` that could still get an `else`.
    pub awaits_else: bool,
    /// The gaps with a line end in them that lie inside a compound statement. Empty if a closer is missing.
    pub inner_breaks: Vec<Span>,
}

/// Whether another line could still change what the input means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OpenEnd {
    #[default]
    Closed,
    /// An outermost body has no bracket or closer, so a later line could add to it or close it.
    OpenBody,
    /// The input ends with `;` inside such a body.
    TrailingSeparator,
}

/// What the pass last saw in the current body.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Seen {
    Nothing,
    Statement,
    Separator,
    Choice,
}

/// The nesting limit is passed; the rest of the text is not read.
struct TooDeep;

struct Layout<'a> {
    source: &'a Source,
    tokens: &'a [Token],
    marks: &'a Marks,
    diagnostics: &'a mut Diagnostics,
    closing: Closing,
    closers: Closers,
    lacks_a_closer: bool,
    at: usize,
    /// The first token on the line of the token `at`.
    line_start: usize,
    bodies: Vec<Body>,
    seen: Seen,
    skeleton: Skeleton,
}

pub fn statements(
    source: &Source,
    tokens: &[Token],
    marks: &Marks,
    closers: Closers,
    diagnostics: &mut Diagnostics,
) -> Skeleton {
    Layout { closers, ..Layout::new(source, tokens, marks, diagnostics) }.finish(Layout::read_statements)
}

pub fn expression(source: &Source, tokens: &[Token], diagnostics: &mut Diagnostics) -> Skeleton {
    Layout::new(source, tokens, &Marks::default(), diagnostics).finish(|layout| {
        layout.phrase(PhraseKind::Alone)?;
        if let Some(rest) = layout.peek().filter(|_| !layout.diagnostics.has_errors()) {
            let error = Diagnostic::error(format!("{} cannot be part of an expression", layout.quoted(rest)));
            layout.diagnostics.push(error.at(rest.span, "the expression ends before this"));
        }
        Ok(())
    })
}

impl<'a> Layout<'a> {
    fn new(source: &'a Source, tokens: &'a [Token], marks: &'a Marks, diagnostics: &'a mut Diagnostics) -> Self {
        let skeleton =
            Skeleton { last: tokens.last().map(|last| last.span).unwrap_or_default(), ..Skeleton::default() };
        Layout {
            source,
            tokens,
            diagnostics,
            marks,
            closing: Closing::of(tokens, marks),
            closers: Closers::default(),
            lacks_a_closer: false,
            at: 0,
            line_start: 0,
            bodies: Vec::new(),
            seen: Seen::Nothing,
            skeleton,
        }
    }

    fn finish(mut self, read: impl FnOnce(&mut Self) -> Result<(), TooDeep>) -> Skeleton {
        if read(&mut self).is_ok() {
            return self.skeleton;
        }
        let limit = thousands(limits::NESTING);
        let error = Diagnostic::error(format!("nesting of brackets and bodies is limited to {limit} levels"))
            .help("a flat sequence or sum can be any length; deep parts can move into procedures");
        self.diagnostics.push(error.at(self.previous_span(), "this goes one level deeper"));
        Skeleton { kinds: vec![TokenKind::Invalid], spans: vec![Span::default()], ..Skeleton::default() }
    }

    fn peek(&self) -> Option<Token> {
        self.tokens.get(self.at).copied()
    }

    fn kind_at(&self, index: usize) -> Option<TokenKind> {
        self.tokens.get(index).map(|token| token.kind)
    }

    fn previous_span(&self) -> Span {
        self.at.checked_sub(1).map_or(Span::default(), |before| self.tokens[before].span)
    }

    fn quoted(&self, token: Token) -> String {
        quote(self.source.slice(token.span))
    }

    fn pass_over(&mut self) {
        self.at += 1;
        if self.peek().is_some_and(|token| token.starts_line) {
            self.line_start = self.at;
        }
    }

    fn emit(&mut self, kind: TokenKind, span: Span) {
        self.skeleton.kinds.push(kind);
        self.skeleton.spans.push(span);
    }

    /// Passes the current token on as a `kind`.
    fn take_as(&mut self, kind: TokenKind) {
        self.emit(kind, self.tokens[self.at].span);
        self.pass_over();
    }

    /// Passes on a token that the text does not have.
    fn insert(&mut self, kind: TokenKind) {
        self.emit(kind, self.previous_span().after());
    }

    fn read_statements(&mut self) -> Result<(), TooDeep> {
        while let Some(token) = self.peek().filter(|_| !self.diagnostics.is_full()) {
            let ends_a_body = (token.kind == TokenKind::Else || token.kind.is_closer()) && !self.bodies.is_empty();
            // Alone on its line, `[]` is the empty store.
            let has_branch = || self.tokens.get(self.at + 1).is_some_and(|next| !next.starts_line);
            if ends_a_body || (matches!(token.kind, TokenKind::Choice | TokenKind::OrWord) && has_branch()) {
                self.note_inner_break(token);
            }
            match token.kind {
                TokenKind::Semicolon => {
                    self.refuse_dangling_choice();
                    if self.seen == Seen::Statement {
                        self.seen = Seen::Separator;
                    }
                    self.pass_over();
                }
                TokenKind::Choice | TokenKind::OrWord => self.choice(token),
                TokenKind::Else => self.otherwise(token),
                TokenKind::Then | TokenKind::Do | TokenKind::In => self.stray_joint(token),
                TokenKind::InnerBodyEnd => self.end_of_inner_body(token)?,
                // What is left of a production with an error in it.
                TokenKind::Word
                | TokenKind::NamePart
                | TokenKind::Part
                | TokenKind::Body
                | TokenKind::LastBody
                | TokenKind::ProductionEnd => self.pass_over(),
                kind if kind.is_closer() => self.closer(token),
                _ => self.statement(token)?,
            }
        }
        if self.seen == Seen::Separator && self.bodies.last().is_some_and(|body| self.is_bare(body)) {
            self.skeleton.open_end = OpenEnd::TrailingSeparator;
        }
        self.skeleton.awaits_else = self.bodies.iter().any(Body::could_get_else);
        self.close_down_to(0);
        self.refuse_dangling_choice();
        if self.lacks_a_closer {
            self.skeleton.inner_breaks.clear();
        }
        Ok(())
    }

    /// `token` goes on with a statement that began before it.
    fn note_inner_break(&mut self, token: Token) {
        if token.starts_line && self.at > 0 {
            self.skeleton.inner_breaks.push(Span { start: self.previous_span().end, end: token.span.start });
        }
    }

    fn choice(&mut self, token: Token) {
        if matches!(self.seen, Seen::Nothing | Seen::Choice) {
            let error = Diagnostic::error(format!("{} needs a statement on each side", self.quoted(token)));
            self.diagnostics.push(error.at(token.span, "no statement comes before this choice"));
            return self.pass_over();
        }
        self.end_bodies_left_by_choice(token);
        self.take_with_production(TokenKind::Choice);
        self.seen = Seen::Choice;
    }

    fn refuse_dangling_choice(&mut self) {
        if self.seen == Seen::Choice {
            let error = Diagnostic::error("a choice needs a statement on each side")
                .at(self.previous_span(), "no statement follows this");
            self.diagnostics.push(error.unfinished_if(self.peek().is_none()));
            self.insert(TokenKind::Invalid);
            self.seen = Seen::Statement;
        }
    }

    fn stray_joint(&mut self, token: Token) {
        let production = match token.kind {
            TokenKind::Then => "`if b then S`",
            TokenKind::Do => "`while b do S`",
            _ => "`let x = a in S` or `var x := a in S end`",
        };
        let error = Diagnostic::error(format!("{} is out of place", self.quoted(token)));
        self.diagnostics.push(error.at(token.span, "here").help(format!("it belongs in {production}")));
        self.pass_over();
        if self.seen == Seen::Statement {
            self.seen = Seen::Separator;
        }
    }

    fn statement(&mut self, token: Token) -> Result<(), TooDeep> {
        self.separate(token);
        let keyword = self.keyword();
        if let Some(body) = self.bodies.last_mut() {
            body.first.get_or_insert(self.at);
            self.note_inner_break(token);
        }
        self.seen = Seen::Statement;
        match token.kind {
            TokenKind::Skip => self.take_as(TokenKind::Skip),
            TokenKind::If | TokenKind::While => {
                if self.at > 0 && self.previous_span() == token.span {
                    self.bodies
                        .last_mut()
                        .into_iter()
                        .for_each(|otherwise| otherwise.extent = BodyExtent::OneConditional);
                }
                self.take_as(token.kind);
                let first = self.at;
                self.phrase(PhraseKind::Condition)?;
                let (body_keyword, construct) = if token.kind == TokenKind::If {
                    (TokenKind::Then, Construct::Then)
                } else {
                    (TokenKind::Do, Construct::Loop)
                };
                if self.needs_no_joint(first) {
                    self.insert(body_keyword)
                } else {
                    self.body_keyword(body_keyword, token)
                }
                self.open(construct, keyword)?;
            }
            TokenKind::Let if self.source.slice(token.span).eq_ignore_ascii_case("var") => {
                self.take_as(TokenKind::Let);
                self.phrase(PhraseKind::Simple)?;
                self.insert(TokenKind::In);
                self.open(Construct::Let, keyword)?;
                self.bodies.last_mut().into_iter().for_each(|body| body.extent = BodyExtent::RestOfBlock);
            }
            TokenKind::Var | TokenKind::Let => {
                self.take_as(TokenKind::Let);
                self.phrase(PhraseKind::Simple)?;
                self.body_keyword(TokenKind::In, token);
                self.open(if token.kind == TokenKind::Var { Construct::Var } else { Construct::Let }, keyword)?;
            }
            TokenKind::Production => {
                self.take_with_production(TokenKind::Production);
                self.segment(keyword)?;
            }
            TokenKind::Procedure => self.procedure(token)?,
            TokenKind::Declare => self.declaration()?,
            kind if kind.group_closer().is_some() => self.group()?,
            _ => self.phrase(PhraseKind::Simple)?,
        }
        Ok(())
    }

    /// Ends the open bodies that do not take in the statement at `token`, and joins it to the last one.
    fn separate(&mut self, token: Token) {
        if matches!(self.seen, Seen::Nothing | Seen::Choice) {
            return;
        }
        let before = self.tokens[self.at - 1];
        let implied = token.starts_line || matches!(before.kind, TokenKind::RightBrace | TokenKind::RightQuote);
        if self.seen == Seen::Statement
            && !implied
            && before.kind != TokenKind::Invalid
            && token.kind != TokenKind::Invalid
        {
            let error = Diagnostic::error("two statements on one line need `;` between them");
            self.diagnostics.push(error.at(token.span, "a `;` is missing before this"));
        }
        if token.kind == TokenKind::Procedure {
            self.end_bodies_left_by_procedure(token);
        } else {
            self.end_bodies_left_by_statement(token);
        }
        self.insert(TokenKind::Semicolon);
    }

    /// Whether the condition from token `first` up to here is all in one pair of brackets, and a statement follows.
    fn needs_no_joint(&self, first: usize) -> bool {
        let mut depth = 0;
        let closer = self.tokens[first..self.at].iter().position(|token| {
            depth += i32::from(token.kind == TokenKind::LeftParen) - i32::from(token.kind == TokenKind::RightParen);
            depth == 0
        });
        let starts_statement = |kind: TokenKind| {
            matches!(
                kind,
                TokenKind::Name
                    | TokenKind::Skip
                    | TokenKind::If
                    | TokenKind::While
                    | TokenKind::Var
                    | TokenKind::Let
                    | TokenKind::Production
                    | TokenKind::Declare
            ) || kind.group_closer().is_some()
        };
        closer.is_some_and(|closer| closer > 0 && first + closer + 1 == self.at)
            && self.kind_at(self.at).is_some_and(starts_statement)
    }

    /// The `then`, `do` or `in` that follows the head of `opener`.
    fn body_keyword(&mut self, body_keyword: TokenKind, opener: Token) {
        let next = self.peek();
        let (wanted, opener_text) = (body_keyword.spelling(), self.quoted(opener));
        match next {
            Some(next) if next.kind == body_keyword => self.take_as(body_keyword),
            Some(next) if next.kind == TokenKind::LeftBrace && body_keyword != TokenKind::In => {
                self.insert(body_keyword)
            }
            Some(next) if matches!(next.kind, TokenKind::Then | TokenKind::Do | TokenKind::In) => {
                let error = Diagnostic::error(format!("{opener_text} goes with `{wanted}`, not {}", self.quoted(next)));
                self.diagnostics.push(error.at(next.span, format!("write `{wanted}` here")));
                self.take_as(body_keyword);
            }
            Some(next) if next.kind == TokenKind::Choice && body_keyword != TokenKind::In => {
                let error = Diagnostic::error(format!("{} chooses between statements", self.quoted(next)));
                self.diagnostics.push(error.at(next.span, "this is inside a condition").help("write `or` or `||`"));
                while self.peek().is_some_and(|token| token.kind == TokenKind::Choice || token.kind.in_expression()) {
                    self.pass_over();
                }
                if self.kind_at(self.at) == Some(body_keyword) {
                    self.take_as(body_keyword)
                } else {
                    self.insert(body_keyword)
                }
            }
            _ => {
                if self.skeleton.kinds.last() != Some(&TokenKind::Invalid) {
                    let error = Diagnostic::error(format!("this {opener_text} has no `{wanted}`"))
                        .at(self.previous_span(), format!("`{wanted}` should follow this"));
                    let error = if body_keyword == TokenKind::In {
                        error.help("a plain variable needs no declaration: `x := 5`")
                    } else {
                        error
                    };
                    self.diagnostics.push(error.unfinished_if(next.is_none()));
                }
                self.insert(body_keyword);
            }
        }
    }

    fn group(&mut self) -> Result<(), TooDeep> {
        let (keyword, bracket) = (self.keyword(), self.tokens[self.at].kind);
        self.take_as(TokenKind::Open);
        self.open(Construct::Group(bracket), keyword)
    }

    fn procedure(&mut self, token: Token) -> Result<(), TooDeep> {
        if !self.bodies.is_empty() {
            let error = Diagnostic::error("a procedure can only be declared at the top level");
            self.diagnostics.push(error.at(token.span, "this one is inside a body").help("move it out"));
        }
        self.take_as(TokenKind::Procedure);
        self.phrase(PhraseKind::Header)?;
        if matches!(self.kind_at(self.at), Some(TokenKind::Begin | TokenKind::LeftBrace)) {
            return self.group();
        }
        let error = Diagnostic::error("the body of a procedure goes between `begin` and `end`")
            .at(self.previous_span(), "`begin` should follow this");
        self.diagnostics.push(error.unfinished_if(self.peek().is_none()));
        self.insert(TokenKind::Open);
        self.insert(TokenKind::Close);
        self.seen = Seen::Separator;
        Ok(())
    }

    fn declaration(&mut self) -> Result<(), TooDeep> {
        loop {
            self.take_as(TokenKind::Declare);
            self.phrase(PhraseKind::Declared)?;
            if self.kind_at(self.at) != Some(TokenKind::Comma) {
                return Ok(());
            }
            self.insert(TokenKind::Semicolon);
        }
    }

    fn depth(&self) -> usize {
        self.bodies.last().map_or(0, |body| body.depth)
    }

    /// Whether only layout says where this body ends.
    fn is_bare(&self, body: &Body) -> bool {
        body.extent == BodyExtent::Layout
            && body.first.is_none_or(|first| self.tokens[first].kind.group_closer().is_none())
    }
}
