//! A token that does not fit the grammar, and the words that explain it.

use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use crate::base::words::quote;
use crate::base::{Diagnostic, Source, Span};
use crate::syntax::layout::Skeleton;
use crate::syntax::lexer::token::TokenKind;
use crate::syntax::lints::sorts;

/// Chumsky makes an error for every alternative it passes over, so this one is small and allocates nothing.
#[derive(Clone, Copy)]
pub struct ParseError {
    token: usize,
    /// One bit for each [`TokenKind`] that would have fitted. The marks of later passes have none, and need none.
    expected: u64,
}

const _: () = assert!((TokenKind::Procedure as u32) < u64::BITS, "each kind that a text can have needs a bit");

impl<'a> Error<'a, &'a [TokenKind]> for ParseError {
    fn merge(self, other: Self) -> Self {
        ParseError { token: self.token, expected: self.expected | other.expected }
    }
}

impl<'a> LabelError<'a, &'a [TokenKind], DefaultExpected<'a, TokenKind>> for ParseError {
    fn expected_found<E>(expected: E, _: Option<MaybeRef<'a, TokenKind>>, span: SimpleSpan) -> Self
    where
        E: IntoIterator<Item = DefaultExpected<'a, TokenKind>>,
    {
        let bit = |expected| match expected {
            DefaultExpected::<TokenKind>::Token(kind) => 1_u64.unbounded_shl(*kind as u32),
            _ => 0,
        };
        ParseError { token: span.start, expected: expected.into_iter().map(bit).fold(0, |all, bit| all | bit) }
    }
}

impl ParseError {
    fn expects(self, kind: TokenKind) -> bool {
        self.expected & (1 << kind as u8) != 0
    }

    /// The text of the condition or simple statement that the token is in.
    pub fn phrase(self, skeleton: &Skeleton) -> Span {
        let belongs = |index: &usize| {
            skeleton.kinds.get(*index).is_some_and(|&kind| kind.in_expression() || kind == TokenKind::Assign)
        };
        let first = (0..self.token).rev().take_while(belongs).last().unwrap_or(self.token);
        let last = (self.token..).take_while(belongs).last().unwrap_or(self.token.saturating_sub(1));
        skeleton.spans.get(first).zip(skeleton.spans.get(last)).map(|(first, &last)| first.to(last)).unwrap_or_default()
    }

    pub fn explain(self, source: &Source, skeleton: &Skeleton) -> Diagnostic {
        let token = |index: usize| skeleton.kinds.get(index).map(|&kind| (kind, skeleton.spans[index]));
        let (before_kind, before) =
            self.token.checked_sub(1).and_then(token).unwrap_or((TokenKind::Open, Default::default()));
        let before_text = quote(source.slice(before));
        // Tokens that the layout pass inserted have no text to point at.
        let found = token(self.token).filter(|(_, span)| !span.range().is_empty());
        let at_end = before == skeleton.last;
        let before_kind = if before_kind == TokenKind::Part { TokenKind::Word } else { before_kind };
        let (found_kind, place) = found.map_or((None, before), |(kind, span)| (Some(kind), span));
        let found_text = quote(source.slice(place));
        let two_before = self.token.checked_sub(2).and_then(token).map_or("", |(_, span)| source.slice(span));
        let error = Diagnostic::error;

        if self.expects(TokenKind::Skip) {
            return error(format!("a statement cannot start with {found_text}"))
                .at(place, "here")
                .help("a statement is an assignment such as `x := 1`, a call, `skip`, `if`, `while`, `let` or `var`");
        }
        if self.expects(TokenKind::Assign) {
            return match found_kind {
                Some(TokenKind::DoubleEquals) => {
                    error("`==` compares; it does not assign".into()).at(place, "write `:=` here")
                }
                _ => error(format!("{before_text} is not followed by `:=`"))
                    .at(before, "a statement starts here")
                    .help("a statement that starts with a name is an assignment, `x := 1`, or a call, `p(1; x)`"),
            };
        }
        if self.expects(TokenKind::Numeral) && !self.expects(TokenKind::RightParen) {
            return match (before_kind, found_kind) {
                (TokenKind::If | TokenKind::While, _) if !found_kind.is_some_and(TokenKind::in_expression) => {
                    error(format!("this {before_text} has no condition")).at(before, "a condition should follow")
                }
                (_, Some(TokenKind::Not | TokenKind::FormPrefix)) => {
                    error(format!("{found_text} binds less tightly than {before_text}"))
                        .at(place, "put this and its operand in brackets")
                }
                (TokenKind::Equals, Some(TokenKind::Less)) => {
                    error("the `=` comes second in `<=`".into()).at(before.to(place), "here")
                }
                (TokenKind::Equals | TokenKind::Minus | TokenKind::DoubleEquals, Some(TokenKind::Greater)) => {
                    error(format!("{} is not an operator", quote(source.slice(before.to(place)))))
                        .at(before.to(place), "here")
                        .help("at-least is `>=`; an implication is written `not a or b`")
                }
                (TokenKind::Times, Some(TokenKind::Times)) => error("there is no power operator".into())
                    .at(before.to(place), "here")
                    .help("multiply, as in `x * x`"),
                (TokenKind::Open, _) => error("an expression is missing".into()).at(place, "here"),
                _ => error(format!("an operand is missing after {before_text}"))
                    .at(before, "a number, a variable or a bracket should follow"),
            }
            .unfinished_if(at_end);
        }
        if self.expects(TokenKind::Name) && !self.expects(TokenKind::Numeral) {
            let mut missing = error(format!("a name should follow {before_text}")).at(place, "here");
            if found.is_some() && matches!(before_kind, TokenKind::ListSeparator | TokenKind::Comma) {
                missing = missing.help("only variables can stand after the `;` of a call");
            }
            return missing.unfinished_if(at_end);
        }
        if self.expects(TokenKind::LeftParen) && !self.expects(TokenKind::Numeral) {
            return error("a procedure needs its lists of parameters".into())
                .at(before, "`(` should follow this")
                .help("as in `procedure p(x; y)`; either list may be empty")
                .unfinished_if(at_end);
        }
        match found_kind {
            Some(TokenKind::Assign) if two_before == "||" => error("`||` joins conditions, not statements".into())
                .at(place, "this assignment is inside an expression")
                .help("`S1 [] S2` chooses one of two statements, and `S1 par S2` interleaves them in small steps"),
            Some(TokenKind::Name | TokenKind::Numeral) if two_before == "#" => sorts::hash_is_no_comment(before),
            Some(TokenKind::Assign) => error(format!("{found_text} assigns; it cannot stand inside an expression"))
                .at(place, "here")
                .help("to compare, write `=`"),
            Some(TokenKind::LeftParen) if crate::syntax::productions::READING.contains(&source.slice(before)) => {
                error(format!("{before_text} cannot be part of an expression"))
                    .at(before, "here")
                    .help("read into a variable first: `x := read()` or `read x`")
            }
            Some(TokenKind::LeftParen) if before_kind == TokenKind::Name => error("a call has no value".into())
                .at(before, "this is inside an expression")
                .help("a procedure gives results through its variable arguments: `p(x; result)`"),
            Some(TokenKind::Name) if matches!(source.slice(place), "mod" | "div") => {
                error(format!("{found_text} is a name in this input, so not an operator"))
                    .at(place, "here")
                    .help("`/` divides; `%` is the remainder")
            }
            Some(TokenKind::Name | TokenKind::Numeral | TokenKind::LeftParen | TokenKind::True | TokenKind::False) => {
                error(format!("an operator is missing between {before_text} and {found_text}")).at(place, "before this")
            }
            Some(TokenKind::RightParen | TokenKind::RightSquare)
                if self.expects(TokenKind::RightParen) || self.expects(TokenKind::RightSquare) =>
            {
                error(format!("{found_text} does not match the bracket that it closes")).at(place, "here")
            }
            _ if self.expects(TokenKind::Comma) => error(format!("{found_text} does not fit in this list"))
                .at(place, "here")
                .help("values come first, then `;`, then variables: `p(a + 1, b; x, y)`"),
            _ => error(format!("{found_text} does not fit here")).at(place, "the phrase could have ended before this"),
        }
    }
}
