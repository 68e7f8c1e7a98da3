//! What one look at the whole input settles: which bodies need closers, and which `if`s have an `else`.

use std::collections::HashSet;

use crate::syntax::ast::production::Ending;
use crate::syntax::lexer::token::{Kind, Token};
use crate::syntax::productions::Marks;

pub struct Closing {
    /// The closer that makes the input's loops closed, if they are.
    pub loops: Option<Kind>,
    pub conditionals: Option<Kind>,
    /// The same for the last bodies of forms that end as loops do, and as conditionals do.
    pub loop_forms: Option<Kind>,
    pub conditional_forms: Option<Kind>,
    with_else: HashSet<usize>,
}

impl Closing {
    pub fn of(tokens: &[Token], marks: &Marks) -> Closing {
        let count = |kind| tokens.iter().filter(|token| token.kind == kind).count();
        let (ends, needed) = (count(Kind::End), count(Kind::Begin) + count(Kind::Var));
        let closer_of = |index: usize| match marks.forms.get(&index)?.ending()? {
            Ending::Closer(word) => word.kind.filter(|_| tokens[index].kind == Kind::LastBody),
            Ending::Open => None,
        };
        let forms = |closer| marks.forms.keys().filter(|&&index| closer_of(index) == Some(closer)).count();
        // A form's own closer says nothing about `while` and `if`.
        let closed_by_od = count(Kind::Od).saturating_sub(count(Kind::While) + forms(Kind::Od));
        let spare_end = (ends > needed + forms(Kind::End).saturating_sub(closed_by_od)).then_some(Kind::End);
        let closed_by = |closer| (count(closer) > forms(closer)).then_some(closer).or(spare_end);
        let (loops, conditionals) = (closed_by(Kind::Od), closed_by(Kind::Fi));
        let for_forms = |closer| (count(closer) > 0).then_some(closer).or((ends > needed).then_some(Kind::End));
        let (loop_forms, conditional_forms) = (for_forms(Kind::Od), for_forms(Kind::Fi));
        let is_closed = |index: usize| match tokens[index].kind {
            Kind::While => loops.is_some(),
            _ => closer_of(index)
                .is_some_and(|closer| if closer == Kind::Fi { conditional_forms } else { loop_forms }.is_some()),
        };
        let with_else = if conditionals.is_none() { match_elses(tokens, is_closed) } else { HashSet::new() };
        Closing { loops, conditionals, loop_forms, conditional_forms, with_else }
    }

    /// Whether the open `if` at this index has an `else`.
    pub fn has_else(&self, index: usize) -> bool {
        self.with_else.contains(&index)
    }
}

/// An `else` belongs to the nearest `if` that no bracket or closer has ended.
fn match_elses(tokens: &[Token], is_closed: impl Fn(usize) -> bool) -> HashSet<usize> {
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
            Kind::Var | Kind::Body => pending.push(Pending::Enclosure),
            Kind::While | Kind::LastBody if is_closed(index) => pending.push(Pending::Enclosure),
            kind if kind.group_closer().is_some() => pending.push(Pending::Enclosure),
            kind if kind.is_closer() || kind == Kind::Joint => while let Some(Pending::If(_)) = pending.pop() {},
            _ => {}
        }
    }
    with_else
}
