//! A short cut through small expressions over machine words, for when no pause can fall inside one.
//!
//! It gives up (`None`) on anything unusual: an unset variable, a zero divisor, an overflow.
//! The frames then derive the same expression, so they alone define those cases.

use super::{Machine, Numbers, RuleSet, Store, Unset};
use crate::integer::{ArithOp, Int};
use crate::syntax::{LogicOp, Node, NodeId, Program};

/// Bounds both the depth of recursion here and the steps that one short cut can take.
pub const LARGEST: u32 = 64;

pub struct InPlace<'a> {
    program: &'a Program,
    machine: &'a Machine,
}

impl Machine {
    #[inline(always)]
    pub(super) fn in_place<'a>(&'a self, program: &'a Program) -> InPlace<'a> {
        InPlace { program, machine: self }
    }
}

impl InPlace<'_> {
    /// The value, and the steps that its derivation has.
    #[inline(always)]
    pub fn number(&self, id: NodeId) -> Option<(i64, u32)> {
        let size = self.program.size(id);
        if size > LARGEST { None } else { Some((self.operation(id)?, size)) }
    }

    #[inline(always)]
    pub fn truth(&self, id: NodeId) -> Option<(bool, u32)> {
        let size = self.program.size(id);
        match self.program[id] {
            _ if size > LARGEST => None,
            Node::Rel(op, left, right) => Some((op.holds(&self.operand(left)?, &self.operand(right)?), size)),
            _ => self.connective(id),
        }
    }

    fn connective(&self, id: NodeId) -> Option<(bool, u32)> {
        match self.program[id] {
            Node::Bool(holds) => Some((holds, 1)),
            Node::Not(operand) => self.truth(operand).map(|(holds, steps)| (!holds, steps + 1)),
            Node::Logic(op, left, right) => {
                let (first, first_steps) = self.truth(left)?;
                let settled = first == (op == LogicOp::Or);
                if settled && self.machine.semantics.rules.short_circuits() {
                    return Some((first, first_steps + 1));
                }
                let (second, second_steps) = self.truth(right)?;
                Some((if settled { first } else { second }, first_steps + second_steps + 1))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn operation(&self, id: NodeId) -> Option<i64> {
        match self.program[id] {
            Node::Arith(op, left, right) => self.apply(op, self.operand(left)?, self.operand(right)?),
            _ => self.operand(id),
        }
    }

    /// Leaves are handled without a call.
    #[inline(always)]
    fn operand(&self, id: NodeId) -> Option<i64> {
        match self.program[id] {
            Node::Var(name) => match self.store().get(name) {
                Some(Int::Small(word)) => Some(*word),
                Some(Int::Big(_)) => None,
                None => (self.machine.unset() == Unset::Zero).then_some(0),
            },
            Node::Num(Int::Small(word)) => Some(word),
            _ => self.nested(id),
        }
    }

    #[inline(never)]
    fn nested(&self, id: NodeId) -> Option<i64> {
        match self.program[id] {
            Node::Arith(..) => self.operation(id),
            Node::Neg(operand) if self.machine.semantics.numbers == Numbers::Integers => {
                self.operand(operand)?.checked_neg()
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn apply(&self, op: ArithOp, left: i64, right: i64) -> Option<i64> {
        let result = op.on_words(left, right)?;
        if result >= 0 || op != ArithOp::Sub {
            return Some(result);
        }
        let Machine { semantics, below_zero, .. } = self.machine;
        match semantics.numbers {
            Numbers::Naturals => Some(0),
            Numbers::Integers => (semantics.rules != RuleSet::Sf || below_zero.is_some()).then_some(result),
        }
    }

    #[inline(always)]
    fn store(&self) -> &Store {
        &self.machine.store
    }
}
