//! The rules for one kind of phrase, prepared so that they can be applied together.
//!
//! Whatever a rule needs is given a numbered *slot*: the goal's parts, each premise's result, each value that is
//! worked out. Rules that need the same thing get the same slot, so it is found once. A rule is then a list of
//! *blocks*: some checks, and an instruction. Rules with the same instruction go on together, and need no guess.

use std::sync::Arc;

use crate::notation::{Course, Extra, SideCondition};
use crate::rules::Category;
use crate::rules::schema::RuleSchema;
use crate::syntax::{Constructor, Data, Sort, Term};

/// The number of a slot. In the terms of a plan, a `Term::Meta` is one.
pub type Slot = u32;

pub const GOAL: Slot = 0;
/// The goal's store.
pub const START: Slot = 1;
/// The goal's parts follow, and then for a call those of its procedure.
pub(super) const FIRST_PART: Slot = 2;

/// The compiled rules for one constructor.
#[derive(Debug)]
pub struct Plan {
    pub constructor: Constructor,
    pub slots: usize,
    /// How many of them have the goal, its store and its parts.
    pub goal_slots: usize,
    /// The slot of each component that the goal has as an input.
    pub inputs: Vec<(Extra, Slot)>,
    /// Whether some rule has the condition `any n`.
    pub chooses_integers: bool,
    /// The rules, in the order of preference.
    pub compiled_rules: Vec<CompiledRule>,
}

/// A rule as one block for each premise, and one for the conclusion.
#[derive(Debug)]
pub struct CompiledRule {
    pub rule: Arc<RuleSchema>,
    pub blocks: Vec<Block>,
    /// What each metavariable stands for.
    pub bindings: Vec<Option<Term>>,
    /// The same rule with its expressions as side conditions. It tells sooner whether the rule can apply.
    pub lookahead: Option<Box<CompiledRule>>,
    /// The last block that needs each slot.
    pub last_uses: Vec<u32>,
    /// The side conditions as they are shown. Unlike the checks, they still have their meanings in them.
    pub conditions: Vec<SideCondition>,
    /// For each premise and condition, the last block that works on it.
    pub last_blocks: Vec<usize>,
}

/// The checks that come before an instruction, and that instruction.
#[derive(Debug)]
pub struct Block {
    pub checks: Vec<Check>,
    pub next: Instruction,
    /// The slot for the phrase that the premise leads to, if that is one small step.
    pub next_phrase: Option<Slot>,
    /// The slots for the premise's further outputs.
    pub outputs: Vec<(Extra, Slot)>,
    /// A number that is equal for equal instructions.
    pub instruction_number: usize,
    /// The rules of the plan that have the same instruction in this block, one bit for each.
    pub group: u64,
    /// Whether the rule ends with this premise's result.
    pub is_tail: bool,
    /// The number of statements among the premises of earlier blocks.
    pub statements_before: usize,
}

/// One thing that a rule works out or demands.
#[derive(Debug)]
pub enum Check {
    /// Fills a slot. That its term is undefined only matters once it is read.
    Compute(Slot, Term),
    /// A part of the goal's phrase, or of one that a premise steps to.
    Matches(Slot, Pattern),
    /// A value, which passes if it is not known. The premise is the one that asks for it, if one does.
    MatchesValue(Slot, Pattern, Option<usize>),
    /// The slot is to have any integer.
    Any(Slot),
    /// The slot has a value. The premise is the one that asks for it, if one does.
    Defined(Slot, Option<usize>),
    Holds(Test),
}

/// What the term in a slot must be.
#[derive(Debug, PartialEq)]
pub enum Pattern {
    /// A phrase with this constructor, and the slots for its parts.
    Constructor(Constructor, Vec<Slot>),
    /// A numeral or a truth value.
    Value,
    /// A value or `unset`, in an auxiliary production that may have to unset a variable again.
    ValueOrUnset,
    Phrase(Term),
    /// What a metavariable of this category stands for. An integer or a truth value has this sort.
    Category(Category, Sort),
    /// One of these signals.
    Signal(Vec<Data>),
    /// A step has left a phrase.
    Any,
    /// A step has left only a store.
    Nothing,
}

/// A side condition, or the condition on a premise's result.
#[derive(Debug)]
pub struct Test {
    pub condition: Term,
    /// The slot and the truth value that it must have, if the test is no more than that, as most are.
    pub shortcut: Option<(Slot, bool)>,
    pub premise: usize,
    /// What it depends on: each as the rule has it, and as a term of the plan.
    pub atoms: Vec<(Term, Term)>,
}

/// What a block does once its checks have passed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    /// The store that the updates are made to. The operation starts or ends in the result.
    pub base: Base,
    pub updates: Vec<(Term, Term)>,
    pub operation: Operation,
    /// The further inputs of the premise, or the further outputs of the conclusion, but for a store.
    pub extras: Vec<(Extra, Term)>,
}

/// The store that an instruction updates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Slot(Slot),
    Empty,
    /// A procedure's body starts here.
    Zero,
}

/// Whether an instruction derives a premise or concludes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Derive {
        phrase: Term,
        sort: Sort,
        result: Slot,
    },
    /// Ends the rule, with the value of an expression or with the phrase that a small step leads to.
    Conclude(Option<Term>),
}

impl Check {
    /// Whether it can rule a rule out. That a value is defined is mostly taken for granted.
    pub fn can_fail(&self) -> bool {
        matches!(self, Check::Holds(_) | Check::Matches(..) | Check::MatchesValue(..))
    }

    /// Whether two checks that can fail demand the same.
    pub fn is_like(&self, other: &Check) -> bool {
        match (self, other) {
            (Check::Holds(first), Check::Holds(second)) => first.condition == second.condition,
            (
                Check::Matches(slot, pattern) | Check::MatchesValue(slot, pattern, _),
                Check::Matches(other_slot, other) | Check::MatchesValue(other_slot, other, _),
            ) => (slot, pattern) == (other_slot, other),
            _ => false,
        }
    }
}

impl Block {
    /// The slot for the result of its premise. The last block has none.
    pub fn result(&self) -> Option<Slot> {
        if let Operation::Derive { result, .. } = self.next.operation { Some(result) } else { None }
    }

    pub fn is_for_a_statement(&self) -> bool {
        matches!(self.next.operation, Operation::Derive { sort, .. } if !sort.is_expression())
    }

    /// The slot for the store that its premise ends in, if that has one.
    #[inline]
    pub fn store_slot(&self) -> Option<Slot> {
        if self.is_for_a_statement() { self.result() } else { self.output(Extra::Store) }
    }

    pub fn output(&self, wanted: Extra) -> Option<Slot> {
        self.outputs.iter().find(|&&(extra, _)| extra == wanted).map(|&(_, slot)| slot)
    }
}

impl CompiledRule {
    /// The premise whose result or store has this slot.
    pub fn premise_giving(&self, slot: Slot) -> Option<usize> {
        self.blocks.iter().position(|block| block.result() == Some(slot) || block.store_slot() == Some(slot))
    }

    /// The further outputs that it works out itself, and does not take from a premise, its goal or its own text.
    pub fn new_outputs(&self) -> impl Iterator<Item = Extra> {
        let checks = || self.blocks.iter().flat_map(|block| &block.checks);
        let is_computed =
            move |slot| checks().any(|check| matches!(*check, Check::Compute(computed, _) if computed == slot));
        let outputs = self.blocks.last().into_iter().flat_map(|end| &end.next.extras);
        outputs.filter(move |(_, term)| matches!(*term, Term::Meta(slot) if is_computed(slot))).map(|&(extra, _)| extra)
    }

    /// The checks that can rule it out, each with its block.
    pub fn demands(&self) -> impl Iterator<Item = (usize, &Check)> {
        let all = self
            .blocks
            .iter()
            .enumerate()
            .flat_map(|(index, block)| block.checks.iter().map(move |check| (index, check)));
        all.filter(|(_, check)| check.can_fail())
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

/// What the rules of a rule set are compiled for.
pub struct Setting {
    pub course: &'static Course,
    pub derives_expressions: bool,
    /// The signals that some rule gives in place of a value.
    pub expression_signals: Vec<Data>,
}
