//! Where a condition, a simple statement or a procedure's header ends.

use super::{Layout, TooDeep};
use crate::base::{Diagnostic, limits};
use crate::syntax::lexer::token::{Token, TokenKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PhraseKind {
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
    pub(super) fn phrase(&mut self, phrase: PhraseKind) -> Result<(), TooDeep> {
        let (first, emitted) = (self.at, self.skeleton.kinds.len());
        let has_lists = phrase == PhraseKind::Header
            || (phrase == PhraseKind::Simple && self.kind_at(first + 1) == Some(TokenKind::LeftParen));
        let mut brackets: Vec<Token> = Vec::new();
        // An operator of a rule file may nest its operands with no brackets.
        let mut open_forms = 0_usize;
        let (mut invalid, margin) = (false, self.tokens.get(self.line_start).map_or(0, |first| first.column));
        while let Some(token) = self.peek() {
            let belongs = match token.kind {
                TokenKind::Semicolon => has_lists && !brackets.is_empty(),
                TokenKind::RightParen => !brackets.is_empty(),
                TokenKind::Comma if phrase == PhraseKind::Declared => !brackets.is_empty(),
                TokenKind::Assign | TokenKind::Comma | TokenKind::Invalid => true,
                kind if !kind.in_expression() => false,
                _ => {
                    self.at == first || phrase == PhraseKind::Alone || !self.starts_next(token, phrase, brackets.len())
                }
            };
            if !belongs {
                break;
            }
            let is_assignment = self.kind_at(first + 1) == Some(TokenKind::Assign);
            if is_assignment && token.column > margin && token.kind.is_arithmetic_operator() {
                self.note_inner_break(token);
            }
            if token.kind == TokenKind::Remainder && token.starts_line && token.column <= margin {
                let warning = Diagnostic::warning("this `%` takes a remainder; it does not start a comment")
                    .at(token.span, "it goes on from the line before")
                    .help("start a comment with `//`; to keep the remainder, indent this line");
                self.diagnostics.push(warning);
            }
            self.take_as(if token.kind == TokenKind::Semicolon { TokenKind::ListSeparator } else { token.kind });
            match token.kind {
                TokenKind::LeftParen | TokenKind::LeftSquare => brackets.push(token),
                TokenKind::RightParen | TokenKind::RightSquare => drop(brackets.pop()),
                TokenKind::Invalid => invalid = true,
                TokenKind::FormPrefix | TokenKind::FormInfix => open_forms += 1,
                TokenKind::FormSuffix => open_forms = open_forms.saturating_sub(1),
                _ => {}
            }
            if self.depth() + brackets.len() + open_forms > limits::NESTING {
                return Err(TooDeep);
            }
        }
        if let Some(&bracket) = brackets.last().filter(|_| !invalid) {
            let closer = if bracket.kind == TokenKind::LeftParen { ')' } else { ']' };
            let error = Diagnostic::error(format!("this {} is never closed", self.quoted(bracket)))
                .at(bracket.span, format!("its `{closer}` is missing"));
            self.diagnostics.push(error.unfinished_if(self.peek().is_none()));
            invalid = true;
        }
        if invalid {
            self.skeleton.kinds.truncate(emitted);
            self.skeleton.spans.truncate(emitted);
            self.emit(TokenKind::Invalid, self.tokens[first].span.to(self.previous_span()));
        }
        Ok(())
    }

    /// Whether a token that an expression could hold begins what comes after the phrase instead.
    fn starts_next(&self, token: Token, phrase: PhraseKind, open_brackets: usize) -> bool {
        let before = self.tokens[self.at - 1].kind;
        let next = self.kind_at(self.at + 1);
        let complete = open_brackets == 0 && (before.ends_operand() || before == TokenKind::Invalid);
        match token.kind {
            TokenKind::Name if next == Some(TokenKind::Assign) => token.starts_line || before.ends_operand(),
            TokenKind::Name
                if next == Some(TokenKind::Equals)
                    && matches!(phrase, PhraseKind::Simple | PhraseKind::Declared)
                    && token.starts_line =>
            {
                true
            }
            TokenKind::Name => {
                complete && (token.starts_line || matches!(next, Some(TokenKind::Equals | TokenKind::LeftParen)))
            }
            TokenKind::LeftParen => {
                complete && (token.starts_line || (phrase == PhraseKind::Condition && before != TokenKind::Name))
            }
            TokenKind::OrWord => {
                matches!(phrase, PhraseKind::Simple | PhraseKind::Declared)
                    && complete
                    && self.statement_starts_at(self.at + 1)
            }
            _ => false,
        }
    }

    fn statement_starts_at(&self, index: usize) -> bool {
        let ahead = self.tokens[index..].iter().map(|token| token.kind);
        let mut ahead = ahead.skip_while(|&kind| kind == TokenKind::LeftParen);
        match ahead.next() {
            Some(TokenKind::Name) => {
                matches!(
                    ahead.next(),
                    Some(TokenKind::Assign | TokenKind::Equals | TokenKind::LeftParen | TokenKind::Name)
                )
            }
            Some(kind) => kind == TokenKind::RightParen || !kind.in_expression(),
            None => true,
        }
    }
}
