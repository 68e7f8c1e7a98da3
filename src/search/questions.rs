//! Searches for a counterexample among initial stores: to an equivalence, or to a Hoare triple.

use std::collections::HashSet;
use std::sync::Arc;

use super::explorer::{Behaviour, Budget, FinalStore, explore};
use super::stores::{Ranks, Space};
use crate::integer::Int;
use crate::semantics::{Errand, Flow, Machine, Progress, Pulse, Semantics, Store, Value, evaluate};
use crate::syntax::Program;

/// The time that one search may take in all, in steps: some seconds.
const TOTAL_EFFORT: u64 = 2_000_000_000;
/// What setting up one variable of one store costs, in steps.
const COST_OF_A_VARIABLE: u64 = 100;

/// What a search saw. It never amounts to a proof.
pub struct Survey<C> {
    pub counterexample: Option<(Store, C)>,
    pub tried: u64,
    /// Stores to which the question applies: for a triple, those that meet the precondition.
    pub relevant: u64,
    /// Stores on which a limit came first.
    pub undecided: u64,
    /// Every planned store was tried.
    pub complete: bool,
    pub interrupted: bool,
}

enum Finding<C> {
    Irrelevant,
    Holds,
    Undecided,
    Fails(C),
}

/// Runs programs for a search, keeping count of the time and passing interrupts on.
struct Trial<'a> {
    semantics: &'a Semantics,
    input: &'a [Int],
    budget: Budget,
    errand: Errand<'a>,
    effort: u64,
}

impl Trial<'_> {
    fn explore(&mut self, program: &Arc<Program>, store: &Store) -> Behaviour {
        let start =
            Machine::new(program.clone(), self.semantics.clone(), store.clone()).with_input(self.input.to_vec());
        let mut behaviour = explore(&start, self.budget, &mut self.errand);
        if behaviour.lacks_input {
            // With more input it might do anything.
            (behaviour.complete, behaviour.stuck) = (false, None);
        }
        self.effort += behaviour.effort;
        behaviour
    }

    /// `None` if the condition has no value.
    fn holds(&mut self, condition: &Arc<Program>, store: &Store) -> Option<bool> {
        self.effort += 4 * u64::from(condition.size(condition.root));
        Some(evaluate(condition, condition.root, store, self.semantics, &mut self.errand).ok()? == Value::Truth(true))
    }
}

fn survey<C>(
    space: &Space,
    semantics: &Semantics,
    max_steps: u64,
    pulse: &mut dyn Pulse,
    test: impl Fn(&mut Trial, &Store) -> Finding<C>,
) -> Survey<C> {
    let planned = space.planned();
    let (budget, progress) = (Budget::total(max_steps), Progress::Stores { tried: 0, planned });
    let mut trial = Trial { semantics, input: &space.input, budget, errand: Errand::new(pulse, progress), effort: 0 };
    let mut survey =
        Survey { counterexample: None, tried: 0, relevant: 0, undecided: 0, complete: false, interrupted: false };
    let most_effort = TOTAL_EFFORT.max(max_steps.saturating_mul(100));
    for ranks in space.ranks() {
        trial.errand.progress = Progress::Stores { tried: survey.tried, planned };
        if trial.effort > most_effort || trial.errand.beat(progress) == Flow::Pause {
            break;
        }
        trial.effort += COST_OF_A_VARIABLE * ranks.len() as u64;
        let finding = test(&mut trial, &space.store(&ranks));
        if trial.errand.is_interrupted() {
            break;
        }
        survey.tried += 1;
        survey.relevant += u64::from(!matches!(finding, Finding::Irrelevant));
        survey.undecided += u64::from(matches!(finding, Finding::Undecided));
        if let Finding::Fails(how) = finding {
            let mut fails = |ranks: &Ranks| {
                let goes_on = space.is_sampled() && !trial.errand.is_interrupted() && trial.effort <= most_effort;
                match goes_on.then(|| test(&mut trial, &space.store(ranks)))? {
                    Finding::Fails(how) => trial.errand.finished(how).ok(),
                    _ => None,
                }
            };
            let (ranks, how) = shrink(ranks, how, &mut fails);
            survey.counterexample = Some((space.store(&ranks), how));
            break;
        }
    }
    Survey { complete: survey.tried == planned, interrupted: trial.errand.is_interrupted(), ..survey }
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

/// What each side did on a store where they differ.
pub struct Difference {
    pub sides: [Behaviour; 2],
    /// A side, and the index of an outcome of it that the other side lacks.
    pub witness: (usize, usize),
}

pub fn equivalence(
    programs: [&Arc<Program>; 2],
    space: &Space,
    semantics: &Semantics,
    max_steps: u64,
    pulse: &mut dyn Pulse,
) -> Survey<Difference> {
    let canonical = |outcome: &FinalStore| {
        (Store::from_iter(outcome.store.iter().cloned()).canonical(semantics.unset()), outcome.output.clone())
    };
    survey(space, semantics, max_steps, pulse, |trial, store| {
        let sides = programs.map(|program| trial.explore(program, store));
        // An outcome is only known to be missing from a search that is complete.
        let witness =
            [(0, 1), (1, 0)].into_iter().filter(|&(_, other)| sides[other].complete).find_map(|(side, other)| {
                #[expect(clippy::mutable_key_type, reason = "an integer's cached digits are no part of its hash")]
                let theirs: HashSet<_> = sides[other].outcomes.iter().map(canonical).collect();
                Some((side, sides[side].outcomes.iter().position(|outcome| !theirs.contains(&canonical(outcome)))?))
            });
        match witness {
            Some(witness) => Finding::Fails(Difference { sides, witness }),
            None if sides.iter().all(|side| side.complete) => Finding::Holds,
            None => Finding::Undecided,
        }
    })
}

pub struct Triple {
    pub pre: Arc<Program>,
    pub program: Arc<Program>,
    pub post: Arc<Program>,
    /// Every path must also end in a store.
    pub total: bool,
}

pub struct Violation {
    pub behaviour: Behaviour,
    /// The index of an outcome in which the postcondition does not hold; `None` if a path has no outcome.
    pub outcome: Option<usize>,
}

pub fn triple(
    triple: &Triple,
    space: &Space,
    semantics: &Semantics,
    max_steps: u64,
    pulse: &mut dyn Pulse,
) -> Survey<Violation> {
    survey(space, semantics, max_steps, pulse, |trial, store| {
        if trial.holds(&triple.pre, store) != Some(true) {
            return Finding::Irrelevant;
        }
        let behaviour = trial.explore(&triple.program, store);
        let breaks =
            |outcome: &FinalStore| trial.holds(&triple.post, &outcome.store.iter().cloned().collect()) != Some(true);
        let outcome = behaviour.outcomes.iter().position(breaks);
        if outcome.is_some() || (triple.total && (behaviour.stuck.is_some() || behaviour.diverges.is_some())) {
            Finding::Fails(Violation { behaviour, outcome })
        } else if behaviour.complete {
            Finding::Holds
        } else {
            Finding::Undecided
        }
    })
}
