//! The rules of a plan at one goal, with no frame: whoever asks gives the results of the premises.

use super::{Datum, Evaluator, Obstacle, Slots};
use crate::integer::Int;
use crate::rules::plan::{Check, Move, Plan, START, Slot};
use crate::semantics::{Cause, Machine, Pulse, Store};
use crate::syntax::{NodeId, Term};

pub struct Trial<'a> {
    slots: Slots,
    evaluator: Evaluator<'a>,
}

/// Each variable with its new value, or with none if it is unset again.
pub type Updates = Vec<(crate::syntax::Name, Option<Int>)>;

impl<'a> Trial<'a> {
    /// `machine` gives the program, the semantics and the input. `origin` is blamed for what has no place there.
    pub fn new(machine: &'a Machine, plan: &Plan, phrase: Term, origin: NodeId, pulse: &'a mut dyn Pulse) -> Self {
        let mut slots = Slots::new(plan.slots);
        slots.take_goal(machine.program(), plan.head, phrase);
        slots.live = None;
        Trial { slots, evaluator: Evaluator::new(machine, origin, pulse) }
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

    /// The first check that fails, with the premise to blame. The later ones are done too, for what they work out.
    /// One that needs what is not known passes.
    pub fn obstacle(&mut self, checks: &[Check]) -> Option<(Option<usize>, Obstacle)> {
        let failures = checks.chunks(1).filter_map(|check| self.slots.first_failure(check, &mut self.evaluator));
        let first = failures.reduce(|first, _| first)?;
        Some(self.slots.obstacle(first, &mut self.evaluator))
    }

    /// A term of the plan, with what its slots hold. A store stays a slot.
    pub fn filled(&self, term: &Term) -> Term {
        self.slots.phrase(term)
    }

    /// As [`Trial::filled`], if all of it is known.
    pub fn known(&self, term: &Term) -> Option<Term> {
        term.metavariables().all(|slot| self.slots.term(slot).is_some()).then(|| self.filled(term))
    }

    pub fn updates(&self, next: &Move) -> Option<Updates> {
        let update = |(name, value): &(Term, Term)| {
            let value = match value {
                Term::Meta(slot) if matches!(self.slots.data[*slot as usize], Datum::Unset) => None,
                _ => Some(self.evaluator.program().numeral(self.slots.leaf(value)?)?.clone()),
            };
            Some((self.slots.name(name), value))
        };
        next.updates.iter().map(update).collect()
    }

    /// The time it has taken, in steps, or the limit that it has run into.
    pub fn cost(&self) -> Result<u64, (NodeId, Cause)> {
        self.evaluator.limit.map_or(Ok(self.evaluator.cost), Err)
    }
}
