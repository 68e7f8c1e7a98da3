//! Where a condition, a simple statement or a procedure's header ends.

use super::{Layout, TooDeep};
use crate::base::{Diagnostic, limits};
use crate::syntax::lexer::token::{Kind, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phrase {
    Condition,
    /// An assignment, a call, or the binding of a local.
    Simple,
    /// One name of a declaration, perhaps with its value.
    Declared,
    Header,
    /// An input that is one expression.
    Alone,
}

impl Layout<'_> {
    /// Passes on the tokens of one phrase, or a single `Invalid` if its error is already reported.
    pub(super) fn phrase(&mut self, phrase: Phrase) -> Result<(), TooDeep> {
        let (first, emitted) = (self.at, self.skeleton.kinds.len());
        let has_lists =
            phrase == Phrase::Header || (phrase == Phrase::Simple && self.kind_at(first + 1) == Some(Kind::LeftParen));
        let mut brackets: Vec<Token> = Vec::new();
        let (mut invalid, margin) = (false, self.tokens.get(self.line_start).map_or(0, |first| first.column));
        while let Some(token) = self.peek() {
            let belongs = match token.kind {
                Kind::Semicolon => has_lists && !brackets.is_empty(),
                Kind::RightParen => !brackets.is_empty(),
                Kind::Comma if phrase == Phrase::Declared => !brackets.is_empty(),
                Kind::Assign | Kind::Comma | Kind::Invalid => true,
                kind if !kind.in_expression() => false,
                _ => self.at == first || phrase == Phrase::Alone || !self.starts_next(token, phrase, brackets.len()),
            };
            if !belongs {
                break;
            }
            let is_assignment = self.kind_at(first + 1) == Some(Kind::Assign);
            if is_assignment && token.column > margin && token.kind.is_arithmetic_operator() {
                self.note_inner_break(token);
            }
            if token.kind == Kind::Remainder && token.starts_line && token.column <= margin {
                let warning = Diagnostic::warning("this `%` takes a remainder; it does not start a comment")
                    .at(token.span, "it goes on from the line before")
                    .help("start a comment with `//`; to keep the remainder, indent this line");
                self.findings.push(warning);
            }
            self.take_as(if token.kind == Kind::Semicolon { Kind::ListSeparator } else { token.kind });
            match token.kind {
                Kind::LeftParen | Kind::LeftSquare => brackets.push(token),
                Kind::RightParen | Kind::RightSquare => drop(brackets.pop()),
                Kind::Invalid => invalid = true,
                _ => {}
            }
            if self.depth() + brackets.len() > limits::NESTING {
                return Err(TooDeep);
            }
        }
        if let Some(&bracket) = brackets.last().filter(|_| !invalid) {
            let closer = if bracket.kind == Kind::LeftParen { ')' } else { ']' };
            let error = Diagnostic::error(format!("this {} is never closed", self.quoted(bracket)))
                .at(bracket.span, format!("its `{closer}` is missing"));
            self.findings.push(error.unfinished_if(self.peek().is_none()));
            invalid = true;
        }
        if invalid {
            self.skeleton.kinds.truncate(emitted);
            self.skeleton.spans.truncate(emitted);
            self.emit(Kind::Invalid, self.tokens[first].span.to(self.previous_span()));
        }
        Ok(())
    }

    /// Whether a token that an expression could hold begins what comes after the phrase instead.
    fn starts_next(&self, token: Token, phrase: Phrase, open_brackets: usize) -> bool {
        let before = self.tokens[self.at - 1].kind;
        let next = self.kind_at(self.at + 1);
        let complete = open_brackets == 0 && (before.ends_operand() || before == Kind::Invalid);
        match token.kind {
            Kind::Name if next == Some(Kind::Assign) => token.starts_line || before.ends_operand(),
            Kind::Name
                if next == Some(Kind::Equals)
                    && matches!(phrase, Phrase::Simple | Phrase::Declared)
                    && token.starts_line =>
            {
                true
            }
            Kind::Name => complete && (token.starts_line || matches!(next, Some(Kind::Equals | Kind::LeftParen))),
            Kind::LeftParen => complete && (token.starts_line || (phrase == Phrase::Condition && before != Kind::Name)),
            Kind::OrWord => {
                matches!(phrase, Phrase::Simple | Phrase::Declared) && complete && self.statement_starts_at(self.at + 1)
            }
            _ => false,
        }
    }

    fn statement_starts_at(&self, index: usize) -> bool {
        let ahead = self.tokens[index..].iter().map(|token| token.kind);
        let mut ahead = ahead.skip_while(|&kind| kind == Kind::LeftParen);
        match ahead.next() {
            Some(Kind::Name) => {
                matches!(ahead.next(), Some(Kind::Assign | Kind::Equals | Kind::LeftParen | Kind::Name))
            }
            Some(kind) => kind == Kind::RightParen || !kind.in_expression(),
            None => true,
        }
    }
}
