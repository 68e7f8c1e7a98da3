//! The stack of unfinished bodies: opening them, and ending them by closer or by layout.

use super::{Layout, OpenEnd, Seen, TooDeep};
use crate::base::{Diagnostic, limits};
use crate::syntax::lexer::token::{Token, TokenKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Construct {
    /// A group of statements, with the bracket that starts it.
    Group(TokenKind),
    Then,
    Else,
    Loop,
    Var,
    Let,
    /// A body in the middle of a production.
    Part,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BodyExtent {
    /// Up to a closer; this is the one to ask for when it is missing.
    Closer(TokenKind),
    UpToElse,
    /// The body of a local that `begin var x := a;` makes.
    RestOfBlock,
    /// The `else` of an `elif`, which ends when the conditional in it does.
    OneConditional,
    /// One statement, plus what is laid out under it.
    Layout,
}

/// The token that a body belongs to.
#[derive(Clone, Copy)]
pub struct BodyKeyword {
    index: usize,
    /// The indentation of the token's line.
    indentation: u32,
}

pub struct Body {
    construct: Construct,
    keyword: BodyKeyword,
    pub extent: BodyExtent,
    /// The closer that advice names.
    usual_closer: Option<&'static str>,
    /// The index of the body's first token.
    pub first: Option<usize>,
    pub depth: usize,
    /// An inner body, and the closer it took although that stands further left.
    /// If this body ends up without a closer, the inner one is where it was forgotten.
    suspect: Option<(BodyKeyword, Construct, Token)>,
}

impl Body {
    fn spelling_of(&self, closer: TokenKind) -> &'static str {
        self.usual_closer.filter(|_| closer == TokenKind::InnerBodyEnd).unwrap_or(closer.spelling())
    }
    pub fn could_get_else(&self) -> bool {
        self.construct == Construct::Then && self.extent == BodyExtent::Layout
    }
    fn accepts(&self, closer: TokenKind) -> bool {
        match (self.construct, self.extent) {
            (Construct::Loop, BodyExtent::Closer(_)) => matches!(closer, TokenKind::Od | TokenKind::End),
            (Construct::Then | Construct::Else, BodyExtent::Closer(_)) => {
                matches!(closer, TokenKind::Fi | TokenKind::End)
            }
            (_, extent) => extent == BodyExtent::Closer(closer),
        }
    }
}

impl Layout<'_> {
    pub(super) fn keyword(&self) -> BodyKeyword {
        BodyKeyword { index: self.at, indentation: self.tokens[self.line_start].column }
    }

    pub(super) fn open(&mut self, construct: Construct, keyword: BodyKeyword) -> Result<(), TooDeep> {
        let (closer, usual) = match construct {
            Construct::Group(bracket) => (bracket.group_closer(), None),
            Construct::Then | Construct::Else => (self.closing.conditionals, self.closers.conditional),
            Construct::Loop => (self.closing.loops, self.closers.repetition),
            Construct::Var => (Some(TokenKind::End), None),
            Construct::Let | Construct::Part => (None, None),
        };
        self.open_until(construct, keyword, closer, usual)
    }

    pub(super) fn open_until(
        &mut self,
        construct: Construct,
        keyword: BodyKeyword,
        closer: Option<TokenKind>,
        usual_closer: Option<&'static str>,
    ) -> Result<(), TooDeep> {
        let extent = match closer {
            Some(closer) => BodyExtent::Closer(closer),
            None if self.closing.has_else(keyword.index) => BodyExtent::UpToElse,
            None => BodyExtent::Layout,
        };
        // `while b do { … }` is one level to its reader, not two.
        let brackets_a_body = matches!(construct, Construct::Group(_))
            && self.bodies.last().is_some_and(|body| {
                !matches!(body.construct, Construct::Group(_)) && body.first == Some(keyword.index)
            });
        let depth = self.depth() + usize::from(!brackets_a_body);
        self.bodies.push(Body { construct, keyword, extent, usual_closer, first: None, depth, suspect: None });
        self.seen = Seen::Nothing;
        if depth > limits::NESTING { Err(TooDeep) } else { Ok(()) }
    }

    /// Finishes the statements of the innermost body and takes it off the stack.
    fn pop(&mut self) -> Body {
        self.refuse_dangling_choice();
        let body = self.bodies.pop().expect("callers pop only bodies they have found");
        if self.seen == Seen::Nothing && !matches!(body.construct, Construct::Group(_)) {
            let keyword = self.tokens[body.keyword.index];
            let error = Diagnostic::error(format!("a statement is missing from this {}", self.quoted(keyword)))
                .at(self.previous_span(), "a statement should follow this")
                .help("write `skip` to do nothing");
            self.diagnostics.push(error.unfinished_if(self.peek().is_none()));
        }
        let outermost =
            || self.bodies.iter().all(|outer| matches!(outer.extent, BodyExtent::Layout | BodyExtent::OneConditional));
        if self.skeleton.open_end == OpenEnd::Closed && self.is_bare(&body) && outermost() {
            self.skeleton.open_end = OpenEnd::OpenBody;
        }
        if let Some(outer) = self.bodies.last_mut() {
            outer.suspect = outer.suspect.or(body.suspect);
        }
        self.seen = Seen::Statement;
        body
    }

    /// Ends bodies where the text has no closer for them, until `kept` are left.
    pub(super) fn close_down_to(&mut self, kept: usize) {
        while self.bodies.len() > kept {
            let mut body = self.pop();
            if let BodyExtent::Closer(closer) = body.extent {
                self.report_unclosed(&mut body, closer);
            }
            self.insert(TokenKind::Close);
        }
    }

    /// A conditional has ended, and with it those that it is the `elif` of.
    fn close_chain(&mut self) {
        while self.bodies.last().is_some_and(|body| body.extent == BodyExtent::OneConditional) {
            self.close_down_to(self.bodies.len() - 1);
        }
    }

    fn report_unclosed(&mut self, body: &mut Body, closer: TokenKind) {
        self.lacks_a_closer = true;
        let suspect = body.suspect.take().filter(|(.., taken)| body.accepts(taken.kind));
        let (keyword, construct) =
            suspect.map_or((body.keyword, body.construct), |(inner, construct, _)| (inner, construct));
        let opener = self.tokens[keyword.index];
        let (opener_text, closer_text) = (self.quoted(opener), body.spelling_of(closer));
        let mut error = Diagnostic::error(format!("this {opener_text} is never closed"))
            .at(opener.span, format!("its `{closer_text}` is missing"));
        if let Some((.., taken)) = suspect {
            error = error.at(taken.span, "by its indentation, this closes an outer one");
            if let Some(outer) = self.bodies.last_mut() {
                outer.suspect = None;
            }
        }
        let every = match construct {
            Construct::Loop => "loop",
            Construct::Then | Construct::Else => "conditional",
            _ => "",
        };
        error = match every {
            "" => error.help(format!("add `{closer_text}` where it ends")),
            _ => error.help(format!("add `{closer_text}`: once an input uses it, every {every} needs a closer")),
        };
        self.diagnostics.push(error.unfinished_if(self.peek().is_none()));
    }

    /// Ends the innermost body in the middle of a production, if there is one.
    pub(super) fn close_part(&mut self) -> bool {
        let index = self.bodies.iter().rposition(|body| body.construct == Construct::Part);
        index.inspect(|index| self.close_down_to(index + 1)).map(|_| self.pop()).is_some()
    }

    pub(super) fn closer(&mut self, token: Token) {
        let Some(index) = self.bodies.iter().rposition(|body| body.accepts(token.kind)) else {
            return self.stray_closer(token);
        };
        self.close_down_to(index + 1);
        let body = self.pop();
        if let Some(outer) = self.bodies.last_mut()
            && token.starts_line
            && token.column < body.keyword.indentation
        {
            outer.suspect.get_or_insert((body.keyword, body.construct, token));
        }
        self.take_as(TokenKind::Close);
        self.close_chain();
    }

    /// A closer that fits no open body: the wrong one for the innermost, or one too many.
    fn stray_closer(&mut self, token: Token) {
        let found = self.quoted(token);
        let innermost = self.bodies.iter().enumerate().rev().find_map(|(index, body)| match body.extent {
            BodyExtent::Closer(wanted) => Some((index, wanted)),
            _ => None,
        });
        let is_word = |kind: TokenKind| kind.is_keyword() || kind == TokenKind::InnerBodyEnd;
        let Some((index, wanted)) = innermost.filter(|&(_, wanted)| is_word(wanted) == is_word(token.kind)) else {
            let help = match self.bodies.last().map(|body| body.construct) {
                Some(Construct::Loop) if token.kind == TokenKind::Fi => "a loop ends with `od`",
                Some(Construct::Then | Construct::Else) if token.kind == TokenKind::Od => {
                    "a conditional ends with `fi`"
                }
                Some(Construct::Let) if token.kind == TokenKind::End => {
                    "`let` has no closer; `var x := a in S end` has"
                }
                _ => "remove it, or add what it should close",
            };
            let error = Diagnostic::error(format!("this {found} closes nothing"));
            self.diagnostics.push(error.at(token.span, "here").help(help));
            return self.pass_over();
        };
        let opener = self.tokens[self.bodies[index].keyword.index];
        let error = Diagnostic::error(format!("{found} does not close {}", self.quoted(opener)))
            .at(token.span, format!("write `{}` here", self.bodies[index].spelling_of(wanted)))
            .at(opener.span, "to close this");
        self.diagnostics.push(error);
        self.close_down_to(index + 1);
        self.pop();
        self.take_as(TokenKind::Close);
    }

    pub(super) fn otherwise(&mut self, token: Token) {
        let owner = |body: &Body| body.construct == Construct::Then && body.extent != BodyExtent::Layout;
        let Some(index) = self.bodies.iter().rposition(owner) else {
            let error = Diagnostic::error("this `else` has no `if`").at(token.span, "here");
            self.diagnostics.push(error.help("it belongs in `if b then S else S`, before any `fi` or `end`"));
            self.pass_over();
            if self.seen == Seen::Statement {
                self.seen = Seen::Separator;
            }
            return;
        };
        self.close_down_to(index + 1);
        let then = self.pop();
        let is_above = |outer: &Body| outer.construct == Construct::Then && outer.keyword.indentation == token.column;
        if then.extent == BodyExtent::UpToElse
            && token.starts_line
            && token.column < then.keyword.indentation
            && self.bodies.iter().any(is_above)
        {
            let warning =
                Diagnostic::warning("this `else` belongs to the nearest `if`, not to the one it is lined up with")
                    .at(token.span, "this goes with the inner `if`")
                    .at(self.tokens[then.keyword.index].span, "the inner `if`")
                    .help("to give it to the outer one, put the inner conditional in brackets");
            self.diagnostics.push(warning);
        }
        // A missing `fi` is reported at the `if`; an open branch is laid out under its `else`.
        let keyword = if then.extent == BodyExtent::UpToElse { self.keyword() } else { then.keyword };
        self.take_as(TokenKind::Else);
        self.open(Construct::Else, keyword).ok().expect("the `then` branch was as deep");
    }

    /// The innermost body's first token, if layout is what ends that body.
    fn laid_out_body(&self) -> Option<(&Body, Token)> {
        let body = self.bodies.last().filter(|body| body.extent == BodyExtent::Layout)?;
        Some((body, self.tokens[body.first?]))
    }

    pub(super) fn end_bodies_left_by_statement(&mut self, next: Token) {
        let mut warned = false;
        while let Some((body, first)) = self.laid_out_body() {
            let under_it =
                if next.starts_line { next.column >= first.column } else { body.first <= Some(self.line_start) };
            if under_it && first.column > body.keyword.indentation {
                return;
            }
            let clearly_outside = next.starts_line && next.column < first.column;
            if !clearly_outside && self.is_bare(body) && !warned {
                let warning = self.unclear_layout(body, first, next);
                self.diagnostics.push(warning);
                warned = true;
            }
            self.close_down_to(self.bodies.len() - 1);
            self.close_chain();
        }
    }

    fn unclear_layout(&self, body: &Body, first: Token, next: Token) -> Diagnostic {
        let keyword = self.quoted(self.tokens[body.keyword.index]);
        let warning = Diagnostic::warning(format!("the body of this {keyword} is read as one statement"))
            .at(next.span, "this is outside it")
            .at(first.span, "the body starts here");
        match body.usual_closer {
            Some(closer) => warning
                .help(format!("write `{closer}` where the body ends: `S1; S2 {closer}` or `S1 {closer}; S2`"))
                .help("or bracket it: `(S1; S2)` or `(S1); S2`"),
            None => warning
                .help("to take both in, bracket them: `(S1; S2)`")
                .help("to keep this reading, bracket the body alone: `(S1); S2`"),
        }
    }

    pub(super) fn end_bodies_left_by_choice(&mut self, choice: Token) {
        while self.laid_out_body().is_some_and(|(_, first)| choice.starts_line && choice.column < first.column) {
            self.close_down_to(self.bodies.len() - 1);
            self.close_chain();
        }
    }

    pub(super) fn end_bodies_left_by_procedure(&mut self, procedure: Token) {
        let enclosing = self.bodies.iter().rposition(|body| body.extent != BodyExtent::Layout);
        // At the margin it is surely meant for the top level, and a closer before it was forgotten.
        self.close_down_to(enclosing.filter(|_| procedure.column > 0).map_or(0, |index| index + 1));
    }
}
