//! A short cut through small expressions over machine words, for when no pause can fall inside one.
//!
//! It gives up (`None`) on anything unusual: an unset variable, a zero divisor, an overflow.
//! The frames then derive the same expression, so they alone define those cases.

use std::hint::cold_path;

use super::Machine;
use crate::base::{ArithOp, Int};
use crate::rules::{Division, Numbers, Unset};
use crate::syntax::{LogicOp, Node, NodeId, Program, Sort, Term};

/// The size of the largest expression. It bounds the depth of recursion here, and the steps of one short cut.
const LARGEST: u32 = 64;

/// An evaluator of small expressions in a machine's store. It is passed by value, so that it stays in registers.
#[derive(Clone, Copy)]
pub struct FastPath<'a> {
    program: &'a Program,
    machine: &'a Machine,
}

impl Machine {
    #[inline]
    pub(super) fn fast_path<'a>(&'a self, program: &'a Program) -> FastPath<'a> {
        FastPath { program, machine: self }
    }
}

impl FastPath<'_> {
    /// The value of an expression of this sort as a term, and its steps.
    #[inline(always)]
    pub fn term(self, id: NodeId, sort: Sort) -> Option<(Term, u32)> {
        match sort {
            Sort::Truth => self.truth(id).map(|(holds, steps)| (Term::Truth(holds), steps)),
            _ => self.number(id).map(|(word, steps)| (Term::Number(Int::Small(word)), steps)),
        }
    }

    /// The value, and the steps that its derivation has.
    #[inline(always)]
    pub fn number(self, id: NodeId) -> Option<(i64, u32)> {
        let size = self.program.size(id);
        let common = match self.program[id] {
            Node::Arith(op, left, right) => {
                self.leaves(left, right).and_then(|(left, right)| self.apply(op, left, right))
            }
            _ => self.leaf(id),
        };
        match common {
            Some(word) => Some((word, size)),
            None if size > LARGEST => None,
            None => Some((self.any_number(id)?, size)),
        }
    }

    #[inline(always)]
    pub fn truth(self, id: NodeId) -> Option<(bool, u32)> {
        if let Node::Rel(op, left, right) = self.program[id]
            && let Some((left, right)) = self.leaves(left, right)
        {
            return Some((op.holds(&left, &right), 3));
        }
        if self.program.size(id) > LARGEST { None } else { self.any_truth(id) }
    }

    /// The value of a variable or a numeral. Most expressions are one operator on two, so that case takes no call.
    #[inline(always)]
    fn leaf(self, id: NodeId) -> Option<i64> {
        let value = match &self.program[id] {
            Node::Var(name) => self.machine.store.get(*name),
            Node::Num(number) => Some(number),
            _ => None,
        };
        let Some(&Int::Small(word)) = value else {
            cold_path();
            return None;
        };
        Some(word)
    }

    #[inline(always)]
    fn leaves(self, left: NodeId, right: NodeId) -> Option<(i64, i64)> {
        Some((self.leaf(left)?, self.leaf(right)?))
    }

    #[inline(always)]
    fn operand(self, id: NodeId) -> Option<i64> {
        match self.program[id] {
            Node::Arith(op, left, right) => {
                let common = self.leaves(left, right).and_then(|(left, right)| self.apply(op, left, right));
                common.or_else(|| self.any_number(id))
            }
            _ => self.leaf(id).or_else(|| self.any_number(id)),
        }
    }

    #[inline(never)]
    fn any_number(self, id: NodeId) -> Option<i64> {
        let machine = self.machine;
        match self.program[id] {
            Node::Arith(op, left, right) => self.apply(op, self.operand(left)?, self.operand(right)?),
            Node::Neg(operand) if machine.options.numbers == Numbers::Integers => self.operand(operand)?.checked_neg(),
            Node::Var(name) if machine.unset() == Unset::Zero && machine.store.get(name).is_none() => Some(0),
            _ => None,
        }
    }

    #[inline(never)]
    fn any_truth(self, id: NodeId) -> Option<(bool, u32)> {
        match self.program[id] {
            Node::Rel(op, left, right) => {
                Some((op.holds(&self.operand(left)?, &self.operand(right)?), self.program.size(id)))
            }
            Node::Bool(holds) => Some((holds, 1)),
            Node::Not(operand) => self.any_truth(operand).map(|(holds, steps)| (!holds, steps + 1)),
            Node::Logic(op, left, right) => {
                let (first, first_steps) = self.any_truth(left)?;
                let settled = first == (op == LogicOp::Or);
                if settled && self.machine.options.short_circuits {
                    return Some((first, first_steps + 1));
                }
                let (second, second_steps) = self.any_truth(right)?;
                Some((if settled { first } else { second }, first_steps + second_steps + 1))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn apply(self, op: ArithOp, left: i64, right: i64) -> Option<i64> {
        let result = op.on_words(left, right)?;
        if (result | left | right) >= 0 {
            return Some(result);
        }
        let Machine { options, below_zero, .. } = self.machine;
        match op {
            ArithOp::Sub if result < 0 && options.numbers == Numbers::Naturals => Some(0),
            ArithOp::Sub if result < 0 => (!options.warns_below_zero || below_zero.is_some()).then_some(result),
            ArithOp::Div | ArithOp::Rem if (left ^ right) < 0 && options.division == Division::Floor => None,
            _ => Some(result),
        }
    }
}
