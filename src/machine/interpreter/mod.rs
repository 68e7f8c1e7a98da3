//! The rules of one goal, while they are interpreted.
//!
//! An application has the slots of a [`Plan`], the rules that are still in question, and the block that they are at.

mod checks;
mod evaluator;
mod slots;
pub mod trial;

use std::sync::Arc;

pub use evaluator::Evaluator;
pub use slots::{Datum, EvalError, Slots};

use super::{Cause, Inapplicable, Obstacle};
use crate::notation::{ComponentValues, RuleId, SideCondition};
use crate::rules::compile::plan::{CompiledRule, GOAL, Instruction, Plan, START, Slot};
use crate::syntax::{NodeId, Program, Term};

/// The interpreter's state for one open goal.
#[derive(Clone, Debug)]
pub struct Application {
    pub(super) plan: Arc<Plan>,
    pub(super) slots: Slots,
    /// The rules that are still in question, one bit for each.
    pub(super) candidates: u64,
    pub(super) block: usize,
    /// How many integers the `any n` at hand has passed over.
    pub(super) rank: u64,
}

fn set_bits(set: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

impl Application {
    pub(super) fn new(plan: Arc<Plan>) -> Application {
        Application { slots: Slots::new(plan.slots), plan, candidates: 0, block: 0, rank: 0 }
    }

    /// Begins a goal. The slots must have been cleared.
    pub(super) fn start(&mut self, program: &Program, phrase: Term, components: &ComponentValues) {
        match (self.slots.term(GOAL), phrase) {
            (Some(&Term::Source(last)), Term::Source(id)) if last == id => self.slots.restart(),
            (_, phrase) => self.slots.take_goal(program, self.plan.constructor, phrase),
        }
        for &(input, slot) in &self.plan.inputs {
            self.slots.put(
                slot,
                input.component().map_or(Datum::Empty, |index| Datum::Term(components.values[index].clone())),
            );
        }
        (self.candidates, self.block) =
            (u64::MAX.checked_shr(64 - self.plan.compiled_rules.len() as u32).unwrap_or(0), 0);
    }

    /// Moves a loop that has just started past its body, with the rules that come there as `while-true` does.
    pub(super) fn skip_to_end_of_body(&mut self) {
        let Some((core, body)) = self.plan.loop_body() else { return };
        for guard in core.blocks[..body].iter().filter_map(|block| block.result()) {
            self.slots.put(guard, Datum::Term(Term::Truth(true)));
        }
        self.candidates &= core.blocks[body].group;
        (self.block, self.slots.live) = (body + 1, None);
    }

    /// Empties the slots for the next goal. A phrase of the source stays with its parts, since a loop comes back to it.
    pub(super) fn clear(&mut self) {
        let kept = if let Term::Source(_) = self.phrase() { self.plan.goal_slots } else { 0 };
        for datum in self.slots.data[kept..].iter_mut().filter(|datum| !matches!(datum, Datum::Empty)) {
            *datum = Datum::Empty;
        }
        if let Datum::Store(_) = self.slots.data[START as usize] {
            self.slots.data[START as usize] = Datum::Empty;
        }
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
                compiled.premise_giving(slot).filter(|&premise| compiled.blocks[premise].store_slot() == Some(slot));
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
        self.candidates & self.compiled().blocks[self.block].group
    }

    pub(super) fn compiled_rules(&self) -> impl Iterator<Item = &CompiledRule> {
        set_bits(self.candidates).map(|compiled| &self.plan.compiled_rules[compiled])
    }

    /// A slot of this block that is still to get any integer.
    pub(super) fn unchosen(&self) -> Option<Slot> {
        self.compiled_rules().find_map(|compiled| self.slots.unchosen(&compiled.blocks[self.block].checks))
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
        // A signal is passed on only if no rule has a case for it, and then by one rule.
        if !self.candidates.is_power_of_two() && self.block > 0 {
            let passes_on = |&compiled: &usize| {
                let compiled = &self.plan.compiled_rules[compiled];
                compiled.rule.passes_on.is_some() && compiled.blocks.len() == self.block + 1
            };
            let passing = set_bits(self.candidates).filter(passes_on).fold(0, |all, compiled| all | 1 << compiled);
            self.candidates =
                if passing == self.candidates { passing & passing.wrapping_neg() } else { self.candidates & !passing };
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
        let mut unmet: Vec<Inapplicable> = unmet.collect();
        let undefined = |compiled: usize| {
            if let Obstacle::Undefined(place, cause) = unmet[compiled].obstacle
                && !cause.fails_a_condition()
            {
                Some((place, cause))
            } else {
                None
            }
        };
        // A rule that natsem has made says nothing that the one it was made from does not.
        let is_written = |compiled: &usize| compiled_rules[*compiled].rule.passes_on.is_none();
        let undefined = set_bits(last).filter(is_written).map(undefined).collect::<Option<Vec<_>>>();
        unmet.retain(|unmet| unmet.rule.passes_on.is_none());
        match undefined.as_deref() {
            Some(&[(place, cause), ..]) => (place, cause, Vec::new()),
            _ => (evaluator.origin, Cause::NoRule, unmet),
        }
    }
}
