//! The rules of a plan at one goal, with no frame: whoever asks gives the results of the premises.

use super::{Datum, Evaluator, Obstacle, Slots};
use crate::base::{Cost, Flow, Int, Progress};
use crate::machine::{Cause, Machine, Store};
use crate::rules::compile::plan::{Check, Instruction, Plan, START, Slot};
use crate::syntax::{NodeId, Term};

#[derive(Clone)]
pub struct Trial<'a> {
    slots: Slots,
    machine: &'a Machine,
    origin: NodeId,
    limit: Option<(NodeId, Cause)>,
}

/// The time that it takes to go over one term of a rule.
const STEPS_PER_TERM: u64 = 4;

/// Each variable with its new value, or with none if it is unset again.
pub type Updates = Vec<(crate::base::Name, Option<Int>)>;

/// With the premise to blame.
type TrialFailure = Option<(Option<usize>, Obstacle)>;

impl<'a> Trial<'a> {
    /// `machine` gives the program, the semantics and the input. `origin` is blamed for what has no place there.
    pub fn new(machine: &'a Machine, plan: &Plan, phrase: Term, origin: NodeId) -> Self {
        let mut slots = Slots::new(plan.slots);
        slots.take_goal(machine.program(), plan.constructor, phrase);
        slots.live = None;
        Trial { slots, machine, origin, limit: None }
    }

    pub fn starting_in(mut self, store: Store) -> Self {
        self.give_store(START, store);
        self
    }

    pub fn give_store(&mut self, slot: Slot, store: Store) {
        self.slots.put(slot, Datum::Store(Box::new(store)));
    }

    pub fn give(&mut self, slot: Slot, term: Term) {
        self.slots.put(slot, Datum::Term(term));
    }

    /// The first check that fails. One that needs what is not known passes.
    pub fn first_obstacle(&mut self, checks: &[Check], progress: &mut dyn Progress) -> TrialFailure {
        let mut evaluator = Evaluator::new(self.machine, self.origin, progress);
        let failure = self.slots.first_failure(checks, &mut evaluator);
        let failure = failure.map(|check| self.slots.obstacle(check, &mut evaluator));
        let Evaluator { limit, visited, .. } = evaluator;
        let is_spent = progress.spend(Cost::steps(STEPS_PER_TERM * (visited + checks.len() as u64))) == Flow::Pause;
        self.limit = self.limit.or(limit).or(is_spent.then_some((self.origin, Cause::Interrupted)));
        failure
    }

    /// As [`Trial::first_obstacle`], but the later checks are done too, for what they work out.
    pub fn obstacle(&mut self, checks: &[Check], progress: &mut dyn Progress) -> TrialFailure {
        checks.chunks(1).filter_map(|check| self.first_obstacle(check, progress)).reduce(|first, _| first)
    }

    /// A term of the plan, with what its slots hold. A store stays a slot.
    pub fn filled(&self, term: &Term) -> Term {
        self.slots.phrase(term)
    }

    /// As [`Trial::filled`], if all of it is known.
    pub fn known(&self, term: &Term) -> Option<Term> {
        term.metavariables().all(|slot| self.slots.held(slot).is_some()).then(|| self.filled(term))
    }

    pub fn updates(&self, next: &Instruction) -> Option<Updates> {
        let update = |(name, value): &(Term, Term)| {
            let value = match value {
                Term::Meta(slot) if matches!(self.slots.data[*slot as usize], Datum::Unset) => None,
                _ => Some(self.machine.program().numeral(self.slots.leaf(value)?)?.clone()),
            };
            Some((self.slots.name(name), value))
        };
        next.updates.iter().map(update).collect()
    }

    /// The first that a check has run into, or an interrupt. Then nothing is known of the rule.
    pub fn limit(&self) -> Option<(NodeId, Cause)> {
        self.limit
    }
}
