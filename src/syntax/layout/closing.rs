//! What one look at the whole input settles: which bodies need closers, and which `if`s have an `else`.

use std::collections::HashSet;

use crate::syntax::ast::production::BodyEnd;
use crate::syntax::lexer::token::{self, Token, TokenKind};
use crate::syntax::productions::Marks;

pub struct Closing {
    /// The closer that makes the input's loops closed, if they are.
    pub loops: Option<TokenKind>,
    pub conditionals: Option<TokenKind>,
    /// The same for the last bodies of productions that end as loops do, and as conditionals do.
    pub loop_productions: Option<TokenKind>,
    pub conditional_productions: Option<TokenKind>,
    with_else: HashSet<usize>,
}

impl Closing {
    pub fn of(tokens: &[Token], marks: &Marks) -> Closing {
        let count = token::counts(tokens);
        let (ends, needed) = (count(TokenKind::End), count(TokenKind::Begin) + count(TokenKind::Var));
        let closer_of = |index: usize| match marks.productions.get(&index)?.ending()? {
            BodyEnd::Closer(word) => word.kind.filter(|_| tokens[index].kind == TokenKind::LastBody),
            BodyEnd::Open => None,
        };
        let productions = |closer| marks.productions.keys().filter(|&&index| closer_of(index) == Some(closer)).count();
        // A production's own closer says nothing about `while` and `if`.
        let closed_by_od = count(TokenKind::Od).saturating_sub(count(TokenKind::While) + productions(TokenKind::Od));
        let spare_end =
            (ends > needed + productions(TokenKind::End).saturating_sub(closed_by_od)).then_some(TokenKind::End);
        let closed_by = |closer| (count(closer) > productions(closer)).then_some(closer).or(spare_end);
        let (loops, conditionals) = (closed_by(TokenKind::Od), closed_by(TokenKind::Fi));
        let for_productions =
            |closer| (count(closer) > 0).then_some(closer).or((ends > needed).then_some(TokenKind::End));
        let (loop_productions, conditional_productions) =
            (for_productions(TokenKind::Od), for_productions(TokenKind::Fi));
        let is_closed = |index: usize| match tokens[index].kind {
            TokenKind::While => loops.is_some(),
            _ => closer_of(index).is_some_and(|closer| {
                if closer == TokenKind::Fi { conditional_productions } else { loop_productions }.is_some()
            }),
        };
        let is_open = conditionals.is_none() && count(TokenKind::Else) > 0;
        let with_else = if is_open { match_elses(tokens, is_closed) } else { HashSet::new() };
        Closing { loops, conditionals, loop_productions, conditional_productions, with_else }
    }

    /// Whether the open `if` at this index has an `else`.
    pub fn has_else(&self, index: usize) -> bool {
        self.with_else.contains(&index)
    }
}

/// An `else` belongs to the nearest `if` that no bracket or closer has ended.
fn match_elses(tokens: &[Token], is_closed: impl Fn(usize) -> bool) -> HashSet<usize> {
    enum OpenConstruct {
        If(usize),
        Enclosure,
    }
    let mut pending = Vec::new();
    let mut with_else = HashSet::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            TokenKind::If => pending.push(OpenConstruct::If(index)),
            TokenKind::Else => {
                if let Some(&OpenConstruct::If(owner)) = pending.last() {
                    with_else.insert(owner);
                    pending.pop();
                }
            }
            TokenKind::Var | TokenKind::Body => pending.push(OpenConstruct::Enclosure),
            TokenKind::While | TokenKind::LastBody if is_closed(index) => pending.push(OpenConstruct::Enclosure),
            kind if kind.group_closer().is_some() => pending.push(OpenConstruct::Enclosure),
            kind if kind.is_closer() || kind == TokenKind::InnerBodyEnd => {
                while let Some(OpenConstruct::If(_)) = pending.pop() {}
            }
            _ => {}
        }
    }
    with_else
}
