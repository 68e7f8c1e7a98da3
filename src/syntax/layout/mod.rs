//! Decides where every statement and body ends, so that the grammar need not.
//!
//! The result is a skeleton in one notation: a `Semicolon` between any two statements, `Open` before
//! each group, `Then` and `Do` always present, and a `Close` at the end of each group and body.
//! The skeleton is well formed even when the text is not. So one mistake gives one error, and
//! what is left for the grammar to reject lies inside a single condition or simple statement.

mod bodies;
mod closing;
mod forms;
mod phrases;
pub mod preamble;

use std::collections::HashMap;

use super::lexer::token::{Kind, Token};
use super::productions::Marks;
use super::{Closers, Form};
use crate::base::diagnostic::{Diagnostic, Findings};
use crate::base::words::{quote, thousands};
use crate::base::{Source, Span, limits};
use bodies::{Body, Construct, Extent};
use closing::Closing;
use phrases::Phrase;

#[derive(Default)]
pub struct Skeleton {
    pub kinds: Vec<Kind>,
    pub spans: Vec<Span>,
    /// For each `Form`, and each `Choice` that is a form, by its index.
    pub forms: HashMap<usize, Form>,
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
    findings: &'a mut Findings,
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
    findings: &mut Findings,
) -> Skeleton {
    Layout { closers, ..Layout::new(source, tokens, marks, findings) }.finish(Layout::read_statements)
}

pub fn expression(source: &Source, tokens: &[Token], findings: &mut Findings) -> Skeleton {
    Layout::new(source, tokens, &Marks::default(), findings).finish(|layout| {
        layout.phrase(Phrase::Alone)?;
        if let Some(rest) = layout.peek().filter(|_| !layout.findings.has_errors()) {
            let error = Diagnostic::error(format!("{} cannot be part of an expression", layout.quoted(rest)));
            layout.findings.push(error.at(rest.span, "the expression ends before this"));
        }
        Ok(())
    })
}

impl<'a> Layout<'a> {
    fn new(source: &'a Source, tokens: &'a [Token], marks: &'a Marks, findings: &'a mut Findings) -> Self {
        let skeleton =
            Skeleton { last: tokens.last().map(|last| last.span).unwrap_or_default(), ..Skeleton::default() };
        Layout {
            source,
            tokens,
            findings,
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
        self.findings.push(error.at(self.previous_span(), "this goes one level deeper"));
        Skeleton { kinds: vec![Kind::Invalid], spans: vec![Span::default()], ..Skeleton::default() }
    }

    fn peek(&self) -> Option<Token> {
        self.tokens.get(self.at).copied()
    }

    fn kind_at(&self, index: usize) -> Option<Kind> {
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

    fn emit(&mut self, kind: Kind, span: Span) {
        self.skeleton.kinds.push(kind);
        self.skeleton.spans.push(span);
    }

    /// Passes the current token on as a `kind`.
    fn take_as(&mut self, kind: Kind) {
        self.emit(kind, self.tokens[self.at].span);
        self.pass_over();
    }

    /// Passes on a token that the text does not have.
    fn insert(&mut self, kind: Kind) {
        self.emit(kind, self.previous_span().after());
    }

    fn read_statements(&mut self) -> Result<(), TooDeep> {
        while let Some(token) = self.peek().filter(|_| !self.findings.is_full()) {
            let ends_a_body = (token.kind == Kind::Else || token.kind.is_closer()) && !self.bodies.is_empty();
            // Alone on its line, `[]` is the empty store.
            let has_branch = || self.tokens.get(self.at + 1).is_some_and(|next| !next.starts_line);
            if ends_a_body || (matches!(token.kind, Kind::Choice | Kind::OrWord) && has_branch()) {
                self.note_inner_break(token);
            }
            match token.kind {
                Kind::Semicolon => {
                    self.refuse_dangling_choice();
                    if self.seen == Seen::Statement {
                        self.seen = Seen::Separator;
                    }
                    self.pass_over();
                }
                Kind::Choice | Kind::OrWord => self.choice(token),
                Kind::Else => self.otherwise(token),
                Kind::Then | Kind::Do | Kind::In => self.stray_joint(token),
                Kind::Joint => self.joint_of_form(token)?,
                // What is left of a form with an error in it.
                Kind::Word | Kind::NamePart | Kind::Part | Kind::Body | Kind::LastBody | Kind::FormEnd => {
                    self.pass_over()
                }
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
            self.findings.push(error.at(token.span, "no statement comes before this choice"));
            return self.pass_over();
        }
        self.end_bodies_left_by_choice(token);
        self.take_with_form(Kind::Choice);
        self.seen = Seen::Choice;
    }

    fn refuse_dangling_choice(&mut self) {
        if self.seen == Seen::Choice {
            let error = Diagnostic::error("a choice needs a statement on each side")
                .at(self.previous_span(), "no statement follows this");
            self.findings.push(error.unfinished_if(self.peek().is_none()));
            self.insert(Kind::Invalid);
            self.seen = Seen::Statement;
        }
    }

    fn stray_joint(&mut self, token: Token) {
        let form = match token.kind {
            Kind::Then => "`if b then S`",
            Kind::Do => "`while b do S`",
            _ => "`let x = a in S` or `var x := a in S end`",
        };
        let error = Diagnostic::error(format!("{} is out of place", self.quoted(token)));
        self.findings.push(error.at(token.span, "here").help(format!("it belongs in {form}")));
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
            Kind::Skip => self.take_as(Kind::Skip),
            Kind::If | Kind::While => {
                if self.at > 0 && self.previous_span() == token.span {
                    self.bodies.last_mut().into_iter().for_each(|otherwise| otherwise.extent = Extent::OneConditional);
                }
                self.take_as(token.kind);
                let first = self.at;
                self.phrase(Phrase::Condition)?;
                let (joint, construct) =
                    if token.kind == Kind::If { (Kind::Then, Construct::Then) } else { (Kind::Do, Construct::Loop) };
                if self.needs_no_joint(first) {
                    self.insert(joint)
                } else {
                    self.joint(joint, token)
                }
                self.open(construct, keyword)?;
            }
            Kind::Let if self.source.slice(token.span).eq_ignore_ascii_case("var") => {
                self.take_as(Kind::Let);
                self.phrase(Phrase::Simple)?;
                self.insert(Kind::In);
                self.open(Construct::Let, keyword)?;
                self.bodies.last_mut().into_iter().for_each(|body| body.extent = Extent::RestOfBlock);
            }
            Kind::Var | Kind::Let => {
                self.take_as(Kind::Let);
                self.phrase(Phrase::Simple)?;
                self.joint(Kind::In, token);
                self.open(if token.kind == Kind::Var { Construct::Var } else { Construct::Let }, keyword)?;
            }
            Kind::Form => {
                self.take_with_form(Kind::Form);
                self.segment(keyword)?;
            }
            Kind::Procedure => self.procedure(token)?,
            Kind::Declare => self.declaration()?,
            kind if kind.group_closer().is_some() => self.group()?,
            _ => self.phrase(Phrase::Simple)?,
        }
        Ok(())
    }

    /// Ends the open bodies that do not take in the statement at `token`, and joins it to the last one.
    fn separate(&mut self, token: Token) {
        if matches!(self.seen, Seen::Nothing | Seen::Choice) {
            return;
        }
        let before = self.tokens[self.at - 1];
        let implied = token.starts_line || matches!(before.kind, Kind::RightBrace | Kind::RightQuote);
        if self.seen == Seen::Statement && !implied && before.kind != Kind::Invalid && token.kind != Kind::Invalid {
            let error = Diagnostic::error("two statements on one line need `;` between them");
            self.findings.push(error.at(token.span, "a `;` is missing before this"));
        }
        if token.kind == Kind::Procedure {
            self.end_bodies_left_by_procedure(token);
        } else {
            self.end_bodies_left_by_statement(token);
        }
        self.insert(Kind::Semicolon);
    }

    /// Whether the condition from token `first` up to here is all in one pair of brackets, and a statement follows.
    fn needs_no_joint(&self, first: usize) -> bool {
        let mut depth = 0;
        let closer = self.tokens[first..self.at].iter().position(|token| {
            depth += i32::from(token.kind == Kind::LeftParen) - i32::from(token.kind == Kind::RightParen);
            depth == 0
        });
        let starts_statement = |kind: Kind| {
            matches!(
                kind,
                Kind::Name | Kind::Skip | Kind::If | Kind::While | Kind::Var | Kind::Let | Kind::Form | Kind::Declare
            ) || kind.group_closer().is_some()
        };
        closer.is_some_and(|closer| closer > 0 && first + closer + 1 == self.at)
            && self.kind_at(self.at).is_some_and(starts_statement)
    }

    /// The `then`, `do` or `in` that follows the head of `opener`.
    fn joint(&mut self, joint: Kind, opener: Token) {
        let next = self.peek();
        let (wanted, opener_text) = (joint.spelling(), self.quoted(opener));
        match next {
            Some(next) if next.kind == joint => self.take_as(joint),
            Some(next) if next.kind == Kind::LeftBrace && joint != Kind::In => self.insert(joint),
            Some(next) if matches!(next.kind, Kind::Then | Kind::Do | Kind::In) => {
                let error = Diagnostic::error(format!("{opener_text} goes with `{wanted}`, not {}", self.quoted(next)));
                self.findings.push(error.at(next.span, format!("write `{wanted}` here")));
                self.take_as(joint);
            }
            Some(next) if next.kind == Kind::Choice && joint != Kind::In => {
                let error = Diagnostic::error(format!("{} chooses between statements", self.quoted(next)));
                self.findings.push(error.at(next.span, "this is inside a condition").help("write `or` or `||`"));
                while self.peek().is_some_and(|token| token.kind == Kind::Choice || token.kind.in_expression()) {
                    self.pass_over();
                }
                if self.kind_at(self.at) == Some(joint) { self.take_as(joint) } else { self.insert(joint) }
            }
            _ => {
                if self.skeleton.kinds.last() != Some(&Kind::Invalid) {
                    let error = Diagnostic::error(format!("this {opener_text} has no `{wanted}`"))
                        .at(self.previous_span(), format!("`{wanted}` should follow this"));
                    let error = if joint == Kind::In {
                        error.help("a plain variable needs no declaration: `x := 5`")
                    } else {
                        error
                    };
                    self.findings.push(error.unfinished_if(next.is_none()));
                }
                self.insert(joint);
            }
        }
    }

    fn group(&mut self) -> Result<(), TooDeep> {
        let (keyword, bracket) = (self.keyword(), self.tokens[self.at].kind);
        self.take_as(Kind::Open);
        self.open(Construct::Group(bracket), keyword)
    }

    fn procedure(&mut self, token: Token) -> Result<(), TooDeep> {
        if !self.bodies.is_empty() {
            let error = Diagnostic::error("a procedure can only be declared at the top level");
            self.findings.push(error.at(token.span, "this one is inside a body").help("move it out"));
        }
        self.take_as(Kind::Procedure);
        self.phrase(Phrase::Header)?;
        if matches!(self.kind_at(self.at), Some(Kind::Begin | Kind::LeftBrace)) {
            return self.group();
        }
        let error = Diagnostic::error("the body of a procedure goes between `begin` and `end`")
            .at(self.previous_span(), "`begin` should follow this");
        self.findings.push(error.unfinished_if(self.peek().is_none()));
        self.insert(Kind::Open);
        self.insert(Kind::Close);
        self.seen = Seen::Separator;
        Ok(())
    }

    fn declaration(&mut self) -> Result<(), TooDeep> {
        loop {
            self.take_as(Kind::Declare);
            self.phrase(Phrase::Declared)?;
            if self.kind_at(self.at) != Some(Kind::Comma) {
                return Ok(());
            }
            self.insert(Kind::Semicolon);
        }
    }

    fn depth(&self) -> usize {
        self.bodies.last().map_or(0, |body| body.depth)
    }

    /// Whether only layout says where this body ends.
    fn is_bare(&self, body: &Body) -> bool {
        body.extent == Extent::Layout && body.first.is_none_or(|first| self.tokens[first].kind.group_closer().is_none())
    }
}
