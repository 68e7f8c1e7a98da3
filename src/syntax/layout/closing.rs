//! What one look at the whole input settles: which bodies need closers, and which `if`s have an `else`.

use std::collections::HashSet;

use crate::syntax::token::{Kind, Token};

pub struct Closing {
    /// The closer that makes the input's loops closed, if they are.
    pub loops: Option<Kind>,
    pub conditionals: Option<Kind>,
    /// There are fewer `end`s than the `begin`s and `var`s need.
    pub lacks_an_end: bool,
    with_else: HashSet<usize>,
}

impl Closing {
    pub fn of(tokens: &[Token]) -> Closing {
        let count = |kind| tokens.iter().filter(|token| token.kind == kind).count();
        let (ends, needed) = (count(Kind::End), count(Kind::Begin) + count(Kind::Var));
        let spare_end = (ends > needed).then_some(Kind::End);
        let closed_by = |closer| (count(closer) > 0).then_some(closer).or(spare_end);
        let (loops, conditionals) = (closed_by(Kind::Od), closed_by(Kind::Fi));
        let with_else = if conditionals.is_none() { match_elses(tokens, loops.is_some()) } else { HashSet::new() };
        Closing { loops, conditionals, lacks_an_end: ends < needed, with_else }
    }

    /// Whether the open `if` at this index has an `else`.
    pub fn has_else(&self, index: usize) -> bool {
        self.with_else.contains(&index)
    }
}

/// An `else` belongs to the nearest `if` that no bracket or closer has ended.
fn match_elses(tokens: &[Token], loops_are_closed: bool) -> HashSet<usize> {
    enum Pending {
        If(usize),
        Enclosure,
    }
    let mut pending = Vec::new();
    let mut with_else = HashSet::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::If => pending.push(Pending::If(index)),
            Kind::Else => {
                if let Some(&Pending::If(owner)) = pending.last() {
                    with_else.insert(owner);
                    pending.pop();
                }
            }
            Kind::Var => pending.push(Pending::Enclosure),
            Kind::While if loops_are_closed => pending.push(Pending::Enclosure),
            kind if kind.group_closer().is_some() => pending.push(Pending::Enclosure),
            kind if kind.is_closer() => while let Some(Pending::If(_)) = pending.pop() {},
            _ => {}
        }
    }
    with_else
}
