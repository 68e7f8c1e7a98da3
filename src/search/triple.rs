//! Searches for a counterexample to a Hoare triple.

use std::sync::Arc;

use super::explorer::{Behaviour, FinalStore};
use super::testing::{Finding, Inquiry, Survey, survey};
use crate::base::Pulse;
use crate::machine::Judged;
use crate::syntax::{Assertion, Program};

/// But for the precondition, which picks the stores.
pub struct Triple<'a> {
    pub program: &'a Arc<Program>,
    pub post: &'a Assertion,
    /// Every path must also end in a store.
    pub total: bool,
}

pub struct Violation {
    pub behaviour: Behaviour,
    /// The index of an outcome in which the postcondition does not hold; `None` if a path has no outcome.
    pub outcome: Option<usize>,
}

pub fn triple(Triple { program, post, total }: Triple, inquiry: Inquiry, pulse: &mut dyn Pulse) -> Survey<Violation> {
    survey(inquiry, pulse, |trial, store| {
        let behaviour = trial.explore(program, store);
        let mut is_decided = behaviour.complete;
        let breaks = |outcome: &FinalStore| {
            let judged = trial.judge(post, [store, &outcome.store.iter().cloned().collect()]);
            is_decided &= judged != Judged::Unknown;
            judged == Judged::Unmet
        };
        let outcome = behaviour.outcomes.iter().position(breaks);
        if outcome.is_some() || (total && (behaviour.stuck.is_some() || behaviour.diverges.is_some())) {
            Finding::Fails(Violation { behaviour: behaviour.explained(&trial.start(program, store)), outcome })
        } else if is_decided && behaviour.outcomes.is_empty() {
            Finding::Vacuous
        } else if is_decided {
            Finding::Holds
        } else if total {
            Finding::Unseen
        } else {
            Finding::Undecided
        }
    })
}
