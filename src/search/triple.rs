//! Searches for a counterexample to a Hoare triple.

use std::sync::Arc;

use super::explorer::{Behaviour, FinalStore};
use super::testing::{TestReport, TestResult, TestSetup, test_stores};
use crate::base::Progress;
use crate::machine::AssertionResult;
use crate::syntax::{Assertion, Program};

/// What a program does on a store that refutes a triple.
pub struct Violation {
    pub behaviour: Behaviour,
    /// The index of an outcome in which the postcondition does not hold; `None` if a path has no outcome.
    pub outcome: Option<usize>,
}

/// Tests a triple, whose precondition picks the stores. If it is `total`, every path must also end in a store.
pub fn triple(
    program: &Arc<Program>,
    post: &Assertion,
    total: bool,
    setup: TestSetup,
    progress: &mut dyn Progress,
) -> TestReport<Violation> {
    test_stores(setup, progress, &|runner, store| {
        let behaviour = runner.explore(program, store);
        let mut is_decided = behaviour.complete;
        let breaks = |outcome: &FinalStore| {
            let judged = runner.judge(post, store, &outcome.store.iter().cloned().collect());
            is_decided &= judged != AssertionResult::Unknown;
            judged == AssertionResult::Unmet
        };
        let outcome = behaviour.outcomes.iter().position(breaks);
        if outcome.is_some() || (total && (behaviour.stuck.is_some() || behaviour.diverges.is_some())) {
            TestResult::Fails(Violation { behaviour: behaviour.explained(&runner.start(program, store)), outcome })
        } else if is_decided && behaviour.outcomes.is_empty() {
            TestResult::Vacuous
        } else if is_decided {
            TestResult::Holds
        } else if total {
            TestResult::NoResult
        } else {
            TestResult::Undecided
        }
    })
}
