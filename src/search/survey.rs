//! Tries a question on one initial store after another, until it has a counterexample.

use std::sync::Arc;

use super::explorer::{Behaviour, StepLimits, explore};
use super::stores::{Ranks, Space};
use crate::integer::Int;
use crate::semantics::{Errand, Flow, Judged, Machine, Progress, Proofs, Pulse, Semantics, Store, judge};
use crate::syntax::{Assertion, Program};

/// The time that the stores of the range may take in all, in steps: some seconds.
const TOTAL_EFFORT: u64 = 2_000_000_000;
/// And those with numerals, as a multiple of what one run may take.
const RUNS_WITH_NUMERALS: u64 = 500;
/// Up to this size a numeral is no excuse for a run not to end, if it gets ten times the steps.
const MODEST: u64 = 200;
/// What setting up one variable of one store costs, in steps.
const COST_OF_A_VARIABLE: u64 = 100;

/// What a search saw. It never amounts to a proof.
pub struct Survey<C> {
    pub counterexample: Option<(Store, C)>,
    pub range: Tally,
    pub numerals: Tally,
    /// Every planned store of the range was tried.
    pub complete: bool,
    pub interrupted: bool,
}

#[derive(Default)]
pub struct Tally {
    pub tried: u64,
    /// Stores that meet the precondition.
    pub relevant: u64,
    /// Stores on which a limit came first.
    pub undecided: u64,
    /// The first of those on which the claim needs a result.
    unseen: Option<Store>,
}

/// Why a search that found no counterexample is no success.
pub enum Doubt<'a> {
    NothingTested,
    /// The claim needs a result on this store, and a limit came first.
    Unseen(&'a Store),
    NothingDecided,
}

impl<C> Survey<C> {
    pub fn relevant(&self) -> u64 {
        self.range.relevant + self.numerals.relevant
    }

    pub fn doubt(&self) -> Option<Doubt<'_>> {
        let main = if self.range.relevant > 0 { &self.range } else { &self.numerals };
        match self.range.unseen.as_ref().or(self.numerals.unseen.as_ref()) {
            _ if self.counterexample.is_some() || self.interrupted => None,
            Some(store) => Some(Doubt::Unseen(store)),
            None if main.relevant == 0 => Some(Doubt::NothingTested),
            None => (main.undecided == main.relevant).then_some(Doubt::NothingDecided),
        }
    }
}

pub enum Finding<C> {
    Irrelevant,
    Holds,
    Undecided,
    /// Undecided, where the claim needs a result.
    Unseen,
    Fails(C),
}

impl Tally {
    fn count<C>(&mut self, finding: &Finding<C>, store: &Store) {
        self.tried += 1;
        self.relevant += u64::from(!matches!(finding, Finding::Irrelevant));
        self.undecided += u64::from(matches!(finding, Finding::Undecided | Finding::Unseen));
        if matches!(finding, Finding::Unseen) {
            self.unseen.get_or_insert_with(|| store.clone());
        }
    }
}

/// Runs programs for a search, keeping count of the time and passing interrupts on.
pub struct Trial<'a> {
    semantics: &'a Semantics,
    input: &'a [Int],
    /// For one program on one store.
    pub max_steps: u64,
    errand: Errand<'a>,
    pub effort: u64,
}

impl Trial<'_> {
    pub fn start(&self, program: &Arc<Program>, store: &Store) -> Machine {
        Machine::new(program.clone(), self.semantics.clone(), store.clone()).with_input(self.input.to_vec())
    }

    pub fn explore(&mut self, program: &Arc<Program>, store: &Store) -> Behaviour {
        let step_limits = StepLimits { proofs: Proofs::Any, ..StepLimits::new(None, self.max_steps) };
        let mut behaviour = explore(&self.start(program, store), step_limits, &mut self.errand);
        if behaviour.lacks_input {
            // With more input it might do anything.
            (behaviour.complete, behaviour.stuck) = (false, None);
        }
        self.effort += behaviour.effort;
        behaviour
    }

    /// `stores` are the first and the present one.
    pub fn judge(&mut self, assertion: &Assertion, stores: [&Store; 2]) -> Judged {
        let (judged, effort) = judge(assertion, stores, self.semantics, &mut self.errand);
        self.effort += effort;
        judged
    }

    fn goes_on(&mut self, most_effort: u64) -> bool {
        self.effort <= most_effort && self.errand.beat(self.errand.progress) == Flow::Continue
    }
}

/// What every question is asked with.
#[derive(Clone, Copy)]
pub struct Inquiry<'a> {
    pub space: &'a Space,
    pub pre: Option<&'a Assertion>,
    pub semantics: &'a Semantics,
    pub max_steps: u64,
}

pub fn survey<C>(
    Inquiry { space, pre, semantics, max_steps }: Inquiry,
    pulse: &mut dyn Pulse,
    test: impl Fn(&mut Trial, &Store) -> Finding<C>,
) -> Survey<C> {
    let test = |trial: &mut Trial, store: &Store| {
        trial.effort += COST_OF_A_VARIABLE * space.names.len() as u64;
        let finding = match pre.map_or(Judged::Met, |pre| trial.judge(pre, [store; 2])) {
            Judged::Met => test(trial, store),
            Judged::Unmet => Finding::Irrelevant,
            Judged::Unknown => Finding::Undecided,
        };
        trial.errand.finished(finding).ok()
    };
    let planned = space.planned();
    let errand = Errand::new(pulse, Progress::Stores { tried: 0, planned });
    let mut trial = Trial { semantics, input: &space.input, max_steps, errand, effort: 0 };
    let (mut counterexample, mut range, mut numerals) = (None, Tally::default(), Tally::default());

    let most_effort = TOTAL_EFFORT.max(max_steps.saturating_mul(100));
    for ranks in space.ranks() {
        trial.errand.progress = Progress::Stores { tried: range.tried, planned };
        let store = space.store(&ranks);
        let Some(finding) = trial.goes_on(most_effort).then(|| test(&mut trial, &store)).flatten() else { break };
        range.count(&finding, &store);
        if let Finding::Fails(how) = finding {
            let mut fails = |ranks: &Ranks| {
                let goes_on = space.is_sampled() && trial.goes_on(most_effort);
                if let Finding::Fails(how) = goes_on.then(|| test(&mut trial, &space.store(ranks)))?? {
                    Some(how)
                } else {
                    None
                }
            };
            let (ranks, how) = shrink(ranks, how, &mut fails);
            counterexample = Some((space.store(&ranks), how));
            break;
        }
    }

    let most_effort =
        trial.effort.saturating_add(max_steps.max(super::STEPS_PER_STORE).saturating_mul(RUNS_WITH_NUMERALS));
    for values in if counterexample.is_none() { space.with_numerals() } else { Vec::new() } {
        let (store, is_modest) =
            (space.store_of(values.iter().copied()), values.iter().all(|value| value.unsigned_abs() <= MODEST));
        trial.max_steps = if is_modest { max_steps.saturating_mul(10) } else { max_steps };
        let finding = match trial.goes_on(most_effort).then(|| test(&mut trial, &store)).flatten() {
            Some(Finding::Unseen) if !is_modest && range.relevant > 0 => Finding::Undecided,
            Some(finding) => finding,
            None => break,
        };
        numerals.count(&finding, &store);
        if let Finding::Fails(how) = finding {
            counterexample = Some((store, how));
            break;
        }
    }
    Survey {
        counterexample,
        complete: range.tried == planned,
        range,
        numerals,
        interrupted: trial.errand.is_interrupted(),
    }
}

/// Makes a sampled counterexample as small as it will go, one variable at a time.
fn shrink<C>(mut ranks: Ranks, mut how: C, fails: &mut impl FnMut(&Ranks) -> Option<C>) -> (Ranks, C) {
    const ROUNDS: usize = 4;
    for index in (0..ROUNDS).flat_map(|_| 0..ranks.len()).take(1_000).collect::<Vec<_>>() {
        // Ranks two apart have the same sign, so strides are even until the last.
        let mut stride = ranks[index];
        while stride > 0 {
            let mut smaller = ranks.clone();
            smaller[index] = ranks[index].saturating_sub(stride);
            match (smaller != ranks).then(|| fails(&smaller)).flatten() {
                Some(still) => (ranks, how) = (smaller, still),
                None => stride = if stride > 2 { (stride / 2).next_multiple_of(2) } else { stride - 1 },
            }
        }
    }
    (ranks, how)
}
