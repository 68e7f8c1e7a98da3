//! The rules of one goal, while they are interpreted.
//!
//! An application has the slots of a [`Plan`], the rules that are still in question, and the block that they are at.

mod slots;
pub mod trial;

use std::sync::Arc;

pub use slots::{Datum, EvalError, Evaluator, Slots};

use super::{Cause, Inapplicable, Obstacle};
use crate::notation::{RuleId, SideCondition};
use crate::rules::compile::plan::{Check, CompiledRule, GOAL, Instruction, Plan, START};
use crate::syntax::{NodeId, Program, Term};

/// The interpreter's state for one open goal.
#[derive(Clone, Debug)]
pub struct Application {
    pub(super) plan: Arc<Plan>,
    pub(super) slots: Slots,
    /// The rules that are still in question, one bit for each.
    pub(super) candidates: u64,
    pub(super) block: usize,
}

fn set_bits(set: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

impl Application {
    pub(super) fn new(plan: Arc<Plan>) -> Application {
        Application { slots: Slots::new(plan.slots), plan, candidates: 0, block: 0 }
    }

    /// Begins a goal. The slots must be empty.
    pub(super) fn start(&mut self, program: &Program, phrase: Term) {
        self.slots.take_goal(program, self.plan.constructor, phrase);
        (self.candidates, self.block) =
            (u64::MAX.checked_shr(64 - self.plan.compiled_rules.len() as u32).unwrap_or(0), 0);
    }

    pub fn phrase(&self) -> &Term {
        self.slots.term(GOAL).expect("an application starts with its goal")
    }

    /// The preferred rule among the candidates.
    pub(super) fn compiled(&self) -> &CompiledRule {
        &self.plan.compiled_rules[self.candidates.trailing_zeros() as usize]
    }

    /// The next instruction of the preferred rule, and the slots that it works on.
    #[inline]
    pub(super) fn instruction(&mut self) -> (&Instruction, &mut Slots) {
        (&self.plan.compiled_rules[self.candidates.trailing_zeros() as usize].blocks[self.block].next, &mut self.slots)
    }

    /// The rule, once the premises so far have settled it.
    pub fn rule(&self) -> Option<RuleId> {
        self.candidates.is_power_of_two().then(|| self.compiled().rule.id)
    }

    /// The rule's side conditions, as far as their values are known. A `Term::Meta` in them is a store: 0 is the
    /// goal's, and `k` the result of premise `k`.
    pub fn conditions(&self) -> Vec<SideCondition> {
        let Some(compiled) = self.rule().map(|_| self.compiled()) else { return Vec::new() };
        let store_number = |slot| {
            let premise =
                compiled.premise_giving(slot).filter(|&premise| compiled.blocks[premise].is_for_a_statement());
            if slot == START {
                Some(0)
            } else {
                premise.filter(|&premise| premise < self.block).map(|premise| premise as u32 + 1)
            }
        };
        let held = |slot| store_number(slot).map(Term::Meta).or_else(|| self.slots.term(slot).cloned());
        let filled = |SideCondition { term, place }: &SideCondition| {
            term.metavariables().all(|slot| held(slot).is_some()).then_some(())?;
            let term = term.rewritten(&mut |part| if let Term::Meta(slot) = part { held(*slot) } else { None });
            Some(SideCondition { term, place: *place })
        };
        compiled.conditions.iter().filter_map(filled).collect()
    }

    /// The candidates that have the same instruction as the preferred one.
    #[inline]
    pub(super) fn preferred_group(&self) -> u64 {
        if self.candidates.is_power_of_two() {
            return self.candidates;
        }
        let instruction_of = |compiled: usize| self.plan.compiled_rules[compiled].blocks[self.block].instruction_number;
        let first = instruction_of(self.candidates.trailing_zeros() as usize);
        set_bits(self.candidates)
            .filter(|&compiled| instruction_of(compiled) == first)
            .fold(0, |group, compiled| group | 1 << compiled)
    }

    pub(super) fn compiled_rules(&self) -> impl Iterator<Item = &CompiledRule> {
        set_bits(self.candidates).map(|compiled| &self.plan.compiled_rules[compiled])
    }

    /// Drops the candidates whose checks fail in this block. If none is left, it says why for each rule.
    pub(super) fn narrow(&mut self, evaluator: &mut Evaluator) -> Result<(), (NodeId, Cause, Vec<Inapplicable>)> {
        let before = self.candidates;
        for compiled in set_bits(before) {
            if self
                .slots
                .first_failure(&self.plan.compiled_rules[compiled].blocks[self.block].checks, evaluator)
                .is_some()
            {
                self.candidates &= !(1 << compiled);
            }
        }
        // An expression's judgment is settled by its value, unless a user's rules derive it.
        if self.candidates != 0 && self.preferred_group() != self.candidates && evaluator.knows_expressions() {
            for compiled in set_bits(self.candidates) {
                if self.slots.lookahead_failure(&self.plan.compiled_rules[compiled], self.block, evaluator).is_some() {
                    self.candidates &= !(1 << compiled);
                }
            }
        }
        match evaluator.limit {
            Some((place, cause)) => Err((place, cause, Vec::new())),
            None if self.candidates == 0 => Err(self.explain(before, evaluator)),
            None => Ok(()),
        }
    }

    /// Why no rule applies. `last` are the rules that have failed just now.
    #[cold]
    fn explain(&mut self, last: u64, evaluator: &mut Evaluator) -> (NodeId, Cause, Vec<Inapplicable>) {
        let (compiled_rules, slots) = (&self.plan.compiled_rules, &mut self.slots);
        let taken = set_bits(last).next().map_or(&[][..], |compiled| &compiled_rules[compiled].blocks[..self.block]);
        let unmet = compiled_rules.iter().map(|compiled| {
            let shared = compiled
                .blocks
                .iter()
                .zip(taken)
                .take_while(|(block, taken)| block.instruction_number == taken.instruction_number)
                .count();
            let failed =
                compiled.blocks[..=shared].iter().find_map(|block| slots.first_failure(&block.checks, evaluator));
            let (premise, obstacle) = match failed.or_else(|| slots.lookahead_failure(compiled, shared, evaluator)) {
                None => (None, Obstacle::PassedOver),
                Some(check) => slots.obstacle(check, evaluator),
            };
            Inapplicable { rule: compiled.rule.clone(), premise, obstacle }
        });
        let unmet: Vec<Inapplicable> = unmet.collect();
        let undefined = |compiled: usize| {
            if let Obstacle::Undefined(place, cause) = unmet[compiled].obstacle { Some((place, cause)) } else { None }
        };
        match set_bits(last).map(undefined).collect::<Option<Vec<_>>>().as_deref() {
            Some(&[(place, cause), ..]) => (place, cause, Vec::new()),
            _ => (evaluator.origin, Cause::NoRule, unmet),
        }
    }
}

impl Slots {
    fn lookahead_failure<'p>(
        &mut self,
        compiled: &'p CompiledRule,
        block: usize,
        evaluator: &mut Evaluator,
    ) -> Option<&'p Check> {
        let blocks = &compiled.lookahead.as_ref()?.blocks[..=compiled.blocks[block].statements_before];
        blocks.iter().find_map(|block| self.first_failure(&block.checks, evaluator))
    }

    fn obstacle(&self, check: &Check, evaluator: &mut Evaluator) -> (Option<usize>, Obstacle) {
        let (premise, term, atoms) = match check {
            Check::Holds(test) => (Some(test.premise), test.condition.clone(), &test.atoms[..]),
            Check::Defined(slot, premise) => (*premise, Term::Meta(*slot), &[][..]),
            Check::Matches(..) | Check::Compute(..) => return (None, Obstacle::OtherPhrase),
        };
        if let Err(EvalError::Undefined(place, cause)) = evaluator.value(self, &term, None) {
            return (premise, Obstacle::Undefined(place, cause));
        }
        let values = atoms
            .iter()
            .filter_map(|(written, lowered)| Some((written.clone(), evaluator.value(self, lowered, None).ok()?)));
        (premise, Obstacle::False(values.collect()))
    }
}
