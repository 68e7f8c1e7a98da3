//! The rules for one kind of phrase, prepared so that they can be applied together.
//!
//! Whatever a rule needs is given a numbered *slot*: the goal's parts, each premise's result, each value that is
//! worked out. Rules that need the same thing get the same slot, so it is found once. A rule is then a *route* of
//! *legs*: some checks, and a move. Routes that make the same move go on together, and need no guess.

use std::sync::Arc;

use crate::notation::ConditionPlace;
use crate::rules::schema::RuleSchema;
use crate::syntax::{Constructor, Sort, Term};

/// In the terms of a plan, a `Term::Meta` is a slot.
pub type Slot = u32;

pub const GOAL: Slot = 0;
/// The goal's store.
pub const START: Slot = 1;
/// The goal's parts follow, and then for a call those of its procedure.
pub(super) const FIRST_PART: Slot = 2;

#[derive(Debug)]
pub struct Plan {
    pub constructor: Constructor,
    pub slots: usize,
    /// In the order of preference.
    pub compiled_rules: Vec<CompiledRule>,
}

#[derive(Debug)]
pub struct CompiledRule {
    pub rule: Arc<RuleSchema>,
    pub blocks: Vec<Block>,
    /// For each metavariable: what it stands for.
    pub bindings: Vec<Option<Term>>,
    /// The same rule with its expressions as side conditions. It tells sooner whether the rule can apply.
    pub lookahead: Option<Box<CompiledRule>>,
    /// For each slot: the last leg that needs it.
    pub last_uses: Vec<u32>,
    /// Unlike the checks, these still have their meanings in them.
    pub sides: Vec<(Term, ConditionPlace)>,
}

#[derive(Debug)]
pub struct Block {
    pub checks: Vec<Check>,
    pub next: Instruction,
    /// If the move is one small step: the slot for the phrase that it leads to.
    pub next_phrase: Option<Slot>,
    /// Equal for equal moves.
    pub instruction_number: usize,
    /// The rule ends with this premise's result.
    pub is_tail: bool,
    /// The statements among the premises of earlier legs.
    pub statements_before: usize,
}

#[derive(Debug)]
pub enum Check {
    /// That something is undefined only matters once it is read.
    Compute(Slot, Term),
    Matches(Slot, Pattern),
    /// Each with the premise that asks for it, if one does.
    Defined(Slot, Option<usize>),
    Holds(Test),
}

#[derive(Debug)]
pub enum Pattern {
    /// With the slots for its parts.
    Constructor(Constructor, Vec<Slot>),
    /// A numeral or a truth value.
    Value,
    /// In an auxiliary form, which may have to unset a variable again.
    ValueOrUnset,
    Phrase(Term),
    /// These two say whether a step has left a phrase.
    Any,
    Nothing,
}

#[derive(Debug)]
pub struct Test {
    pub condition: Term,
    /// If it only asks for one truth value in a slot, as most do.
    pub shortcut: Option<(Slot, bool)>,
    pub premise: usize,
    /// What it depends on: each as the rule has it, and as a term of the plan.
    pub atoms: Vec<(Term, Term)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    /// The machine's store for it.
    pub base: Base,
    pub updates: Vec<(Term, Term)>,
    pub operation: Operation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Slot(Slot),
    Empty,
    /// A procedure's body starts here.
    Zero,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Derive {
        phrase: Term,
        sort: Sort,
        result: Slot,
    },
    /// With the value of an expression, or with the phrase that a small step leads to.
    Conclude(Option<Term>),
}

impl Block {
    /// The slot for the result of its premise. The last block has none.
    pub fn result(&self) -> Option<Slot> {
        if let Operation::Derive { result, .. } = self.next.operation { Some(result) } else { None }
    }

    pub fn is_for_a_statement(&self) -> bool {
        matches!(self.next.operation, Operation::Derive { sort: Sort::Statement, .. })
    }
}

impl CompiledRule {
    /// The premise whose result has this slot.
    pub fn premise_giving(&self, slot: Slot) -> Option<usize> {
        self.blocks.iter().position(|block| block.result() == Some(slot))
    }

    /// The same rule with no premises about expressions.
    pub fn with_side_conditions(&self) -> &CompiledRule {
        self.lookahead.as_deref().unwrap_or(self)
    }

    pub fn needs_after(&self, slot: Slot, block: usize) -> bool {
        self.last_uses.get(slot as usize).is_some_and(|&last| last as usize > block)
    }

    /// A term of the rule as one of the plan.
    pub fn bound(&self, term: &Term) -> Option<Term> {
        let binding = |name: u32| self.bindings[name as usize].clone();
        term.metavariables()
            .all(|name| binding(name).is_some())
            .then(|| term.rewritten(&mut |part| if let Term::Meta(name) = part { binding(*name) } else { None }))
    }
}
