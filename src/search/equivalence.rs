//! Searches for a store on which two programs differ.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::explorer::{Behaviour, FinalStore, MOST_BYTES};
use super::testing::{Runner, TestReport, TestResult, TestSetup, test_stores};
use crate::base::{Int, Name, Progress};
use crate::machine::{Bindings, Output, Semantics, Store, sort_by_name};
use crate::notation::Ending;
use crate::rules::Unset;
use crate::syntax::{Effect, Program};

/// What each side did on a store where they differ.
pub struct Difference {
    pub sides: [Behaviour; 2],
    /// A side, and the index of an outcome of it that the other side lacks.
    witness: (usize, usize),
    /// The variables that both programs mention, if they differ in none of those here.
    pub agreed: Option<Vec<Name>>,
}

impl Difference {
    /// The index of the witness, if this side has it.
    pub fn outcome_of(&self, side: usize) -> Option<usize> {
        let (owner, index) = self.witness;
        (side == owner && index < self.sides[side].outcomes.len()).then_some(index)
    }
}

/// The part of a behaviour that a comparison needs.
struct Outcomes {
    outcomes: Vec<(Bindings, Ending, Output)>,
    complete: bool,
    /// Whether it has tried only some integers for `any n`.
    is_sampled: bool,
    effort: u64,
}

impl Outcomes {
    fn of(Behaviour { outcomes, complete, any_range, effort, .. }: Behaviour) -> Outcomes {
        let outcomes =
            outcomes.into_iter().map(|FinalStore { store, ending, output, .. }| (store, ending, output)).collect();
        Outcomes { outcomes, complete, is_sampled: any_range.is_some(), effort }
    }

    fn bytes(&self) -> usize {
        const OVERHEAD: usize = 400;
        let values = |store: &Bindings| store.iter().map(|(_, value)| 64 + value.heap_bytes()).sum::<usize>();
        OVERHEAD
            + self
                .outcomes
                .iter()
                .map(|(store, ending, output)| values(store) + ending.bytes() + output.bytes())
                .sum::<usize>()
    }
}

/// An initial store, and the steps that a run from it may take.
type RunKey = (Bindings, u64);

/// The first program of a comparison.
pub struct Reference {
    pub program: Arc<Program>,
    /// The variables that can matter to it; `None` if any can.
    names: Option<HashSet<Name>>,
    /// The results so far; `None` if it is compared only once.
    known: Option<Mutex<HashMap<RunKey, Arc<OnceLock<Outcomes>>>>>,
    bytes: AtomicUsize,
}

impl Reference {
    pub fn new(program: Arc<Program>) -> Reference {
        Reference { program, names: None, known: None, bytes: AtomicUsize::new(0) }
    }

    /// A reference that keeps its results, for comparisons that all have these semantics and the same input.
    pub fn shared(program: Arc<Program>, semantics: &Semantics) -> Reference {
        let sees_whole_store =
            semantics.rules.for_program(&program).is_extended() || program.has_effect(Effect::PrintStore);
        let names = (!sees_whole_store).then(|| program.free_names());
        Reference { names, known: Some(Mutex::default()), ..Reference::new(program) }
    }

    /// The results from a store, and the part of the store that the program leaves alone and its outcomes omit.
    fn results(&self, runner: &mut Runner, store: &Store) -> (Arc<OnceLock<Outcomes>>, Bindings) {
        let Some(known) = &self.known else {
            return (Arc::new(Outcomes::of(runner.explore(&self.program, store)).into()), Vec::new());
        };
        let matters = |(name, _): &(Name, Int)| self.names.as_ref().is_none_or(|names| names.contains(name));
        let (relevant, untouched): (Bindings, Bindings) = store.canonical(Unset::Error).into_iter().partition(matters);
        let (run, mut known) =
            ((relevant.clone(), runner.setup.max_steps), known.lock().unwrap_or_else(PoisonError::into_inner));
        let cell = match self.bytes.load(Ordering::Relaxed) <= MOST_BYTES {
            true => known.entry(run).or_default().clone(),
            false => known.get(&run).cloned().unwrap_or_default(),
        };
        drop(known);
        let before = runner.effort;
        let results = cell.get_or_init(|| {
            let results = Outcomes::of(runner.explore(&self.program, &relevant.into_iter().collect()));
            self.bytes.fetch_add(results.bytes(), Ordering::Relaxed);
            results
        });
        // A verdict must not depend on which comparison came first.
        runner.effort = before + results.effort;
        (cell, untouched)
    }
}

/// What is compared of each outcome: the variables `on` or else all and the states, the signal, and the output.
fn seen<'a>(
    side: &'a Outcomes,
    untouched: &'a [(Name, Int)],
    on: Option<&[Name]>,
    unset: Unset,
) -> Vec<impl Eq + Hash + use<'a>> {
    let counts = |(name, value): &&(Name, Int)| {
        on.is_none_or(|on| on.iter().any(|&compared| name.is_part_of(compared)))
            && (unset == Unset::Error || *value != Int::ZERO)
    };
    let seen = side.outcomes.iter().map(|(store, ending, output)| {
        let mut bindings: Vec<&(Name, Int)> = store.iter().chain(untouched).filter(counts).collect();
        bindings.sort_unstable_by_key(|(name, _)| name.serial());
        (bindings, &ending.signal, on.is_none().then_some(&ending.states), output)
    });
    seen.collect()
}

/// A side, and the index of an outcome of it that the other side lacks in the variables `on`, or in any.
fn witness(sides: [(&Outcomes, &[(Name, Int)]); 2], on: Option<&[Name]>, unset: Unset) -> Option<(usize, usize)> {
    let seen = sides.map(|(side, untouched)| seen(side, untouched, on, unset));
    if seen[0] == seen[1] {
        return None;
    }
    // An outcome is only known to be missing from a search that is complete.
    [(0, 1), (1, 0)].into_iter().filter(|&(_, other)| sides[other].0.complete && !sides[other].0.is_sampled).find_map(
        |(side, other)| {
            let theirs: HashSet<_> = seen[other].iter().collect();
            Some((side, seen[side].iter().position(|outcome| !theirs.contains(outcome))?))
        },
    )
}

pub fn equivalence(
    reference: &Reference,
    other: &Arc<Program>,
    on: Option<&[Name]>,
    setup: TestSetup,
    progress: &mut dyn Progress,
) -> TestReport<Difference> {
    let (programs, unset) = ([&reference.program, other], setup.semantics.unset());
    let efforts = Cell::new((0, 0));
    let found = test_stores(setup, progress, &|runner, store| {
        let (first, untouched) = reference.results(runner, store);
        let (first, second) = (first.wait(), &Outcomes::of(runner.explore(other, store)));
        efforts.update(|(of_first, of_second)| (of_first + first.effort, of_second + second.effort));
        let results = [(first, &untouched[..]), (second, &[])];
        if let Some(found) = witness(results, on, unset) {
            let [ours, theirs] = programs.map(|program| program.free_names());
            let mut shared: Vec<Name> = ours.intersection(&theirs).copied().collect();
            sort_by_name(&mut shared);
            let is_agreed = on.is_none() && !shared.is_empty() && witness(results, Some(&shared), unset).is_none();
            let sides = programs.map(|program| runner.explore(program, store).explained(&runner.start(program, store)));
            return TestResult::Fails(Difference { sides, witness: found, agreed: is_agreed.then_some(shared) });
        }
        let is_behind = |side: &Outcomes, other: &Outcomes| !side.complete && !other.outcomes.is_empty();
        // Where only some integers were tried, an outcome that one side lacks may come from another.
        let has_more = || {
            let [first, second] =
                results.map(|(side, untouched)| HashSet::<_>::from_iter(seen(side, untouched, on, unset)));
            first != second
        };
        if is_behind(first, second)
            || is_behind(second, first)
            || ((first.is_sampled || second.is_sampled) && has_more())
        {
            TestResult::NoResult
        } else if first.complete && second.complete {
            if first.outcomes.is_empty() { TestResult::Vacuous } else { TestResult::Holds }
        } else {
            TestResult::Undecided
        }
    });
    // A submission must not pass by wasting the time in which more stores would have been tried.
    let (of_reference, of_other) = efforts.get();
    TestReport { is_too_slow: reference.known.is_some() && !found.complete && of_other > 2 * of_reference, ..found }
}
