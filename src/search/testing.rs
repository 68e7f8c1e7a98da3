//! Tries a question on one initial store after another, until it has a counterexample.

use std::sync::Arc;

use super::explorer::{Behaviour, StepLimits, explore};
use super::store_space::{Ranks, StoreSpace};
use crate::base::{Activity, Flow, Progress, Subtask};
use crate::machine::{AssertionEvaluator, AssertionResult, Machine, Proofs, Semantics, Store, ValueRange};
use crate::syntax::{Assertion, Program};

/// The time that the stores of the range may take in all, in steps: some seconds.
const TOTAL_EFFORT: u64 = 2_000_000_000;
/// The time for the stores with numerals and with larger values, as multiples of what one run may take.
const RUNS_WITH_NUMERALS: u64 = 500;
const RUNS_WITH_LARGER_VALUES: u64 = 100;
/// The largest numeral on which a run is still expected to end, if it gets ten times the steps.
const SMALL_NUMERAL: u64 = 200;
/// What setting up one variable of one store costs, in steps.
const COST_OF_A_VARIABLE: u64 = 100;

/// What a search saw. It never amounts to a proof.
pub struct TestReport<C> {
    pub counterexample: Option<(Store, C)>,
    pub range: Tally,
    pub numerals: Tally,
    /// The stores with values beyond the range.
    pub sampled: Tally,
    /// Whether every planned store of the range was tried.
    pub complete: bool,
    pub interrupted: bool,
    /// Whether it is not complete because the program that is graded has taken most of the time.
    pub is_too_slow: bool,
    /// The integers that were tried for `any n`, if some run has met that.
    pub any_range: Option<ValueRange>,
}

/// The counts for one group of stores.
#[derive(Default)]
pub struct Tally {
    pub tried: u64,
    /// The stores that meet the precondition.
    pub relevant: u64,
    /// The stores on which a limit came first.
    pub undecided: u64,
    /// The stores on which the claim holds only because no run has a result.
    vacuous: u64,
    /// The lowest and the highest value, for the stores beyond the range.
    pub values: Option<ValueRange>,
    /// The first undecided one on which the claim needs a result.
    unseen: Option<Store>,
}

/// Why a search that found no counterexample is no success.
pub enum Doubt<'a> {
    NothingTested,
    /// The claim needs a result on this store, and a limit came first.
    NoResult(&'a Store),
    NothingDecided,
    /// The budget was spent after so many stores.
    TooSlow(u64),
}

impl<C> TestReport<C> {
    pub fn relevant(&self) -> u64 {
        self.total(|tally| tally.relevant)
    }

    pub fn total(&self, count: impl Fn(&Tally) -> u64) -> u64 {
        [&self.range, &self.numerals, &self.sampled].into_iter().map(count).sum()
    }

    /// Whether it has found nothing only because no run had a result.
    pub fn is_vacuous(&self) -> bool {
        let vacuous = self.total(|tally| tally.vacuous);
        self.counterexample.is_none() && vacuous > 0 && vacuous + self.total(|tally| tally.undecided) == self.relevant()
    }

    pub fn doubt(&self) -> Option<Doubt<'_>> {
        let main = [&self.range, &self.numerals].into_iter().find(|tally| tally.relevant > 0).unwrap_or(&self.sampled);
        match self.range.unseen.as_ref().or(self.numerals.unseen.as_ref()) {
            _ if self.counterexample.is_some() || self.interrupted => None,
            Some(store) => Some(Doubt::NoResult(store)),
            None if self.is_too_slow => Some(Doubt::TooSlow(self.range.tried)),
            None if main.relevant == 0 => Some(Doubt::NothingTested),
            None => (main.undecided == main.relevant).then_some(Doubt::NothingDecided),
        }
    }
}

/// What the test of one store has shown. `C` is the evidence of a failure.
pub enum TestResult<C> {
    Irrelevant,
    Holds,
    /// It holds, but only because no run has a result.
    Vacuous,
    Undecided,
    /// A limit came first, and the claim needs a result.
    NoResult,
    Fails(C),
}

impl<C> TestResult<C> {
    /// The result for a store on which a right program may well run into a limit.
    fn allowing_limit(self) -> TestResult<C> {
        if let TestResult::NoResult = self { TestResult::Undecided } else { self }
    }
}

impl Tally {
    fn count<C>(&mut self, result: &TestResult<C>, store: &Store) {
        self.tried += 1;
        self.relevant += u64::from(!matches!(result, TestResult::Irrelevant));
        self.undecided += u64::from(matches!(result, TestResult::Undecided | TestResult::NoResult));
        self.vacuous += u64::from(matches!(result, TestResult::Vacuous));
        if matches!(result, TestResult::NoResult) {
            self.unseen.get_or_insert_with(|| store.clone());
        }
    }
}

/// What every question is asked with.
#[derive(Clone, Copy)]
pub struct TestSetup<'a> {
    pub space: &'a StoreSpace,
    pub pre: Option<&'a Assertion>,
    pub semantics: &'a Semantics,
    /// The steps that one program may take on one store.
    pub max_steps: u64,
}

/// The test of a claim on one store.
type Test<'a, C> = &'a dyn Fn(&mut Runner, &Store) -> TestResult<C>;

/// Runs programs for a search, keeping count of the time and passing interrupts on.
pub struct Runner<'a> {
    pub setup: TestSetup<'a>,
    subtask: Subtask<'a>,
    pub effort: u64,
    any_range: Option<ValueRange>,
}

pub fn test_stores<C>(setup: TestSetup, progress: &mut dyn Progress, test: Test<C>) -> TestReport<C> {
    let planned = setup.space.planned();
    let mut runner = Runner {
        setup,
        subtask: Subtask::new(progress, Activity::Stores { tried: 0, planned }),
        effort: 0,
        any_range: None,
    };
    let (mut range, mut numerals, mut sampled) = Default::default();
    let counterexample = runner
        .try_range(test, &mut range)
        .or_else(|| runner.try_numerals(test, &mut numerals, range.relevant > 0))
        .or_else(|| runner.try_larger_values(test, &mut sampled));
    let (complete, interrupted) = (range.tried == planned, runner.subtask.is_interrupted());
    TestReport {
        counterexample,
        range,
        numerals,
        sampled,
        complete,
        interrupted,
        is_too_slow: false,
        any_range: runner.any_range,
    }
}

impl Runner<'_> {
    pub fn start(&self, program: &Arc<Program>, store: &Store) -> Machine {
        let TestSetup { semantics, space, .. } = self.setup;
        Machine::new(program.clone(), semantics.clone(), store.clone()).with_input(space.input.clone())
    }

    pub fn explore(&mut self, program: &Arc<Program>, store: &Store) -> Behaviour {
        let step_limits = StepLimits { proofs: Proofs::Any, ..StepLimits::new(None, self.setup.max_steps) };
        let mut behaviour = explore(&self.start(program, store), step_limits, &mut self.subtask);
        if behaviour.lacks_input {
            // With more input it might do anything.
            (behaviour.complete, behaviour.stuck) = (false, None);
        }
        self.effort += behaviour.effort;
        self.any_range = self.any_range.or(behaviour.any_range);
        behaviour
    }

    /// Whether an assertion holds in `store`, for a run from the `initial` one.
    pub fn judge(&mut self, assertion: &Assertion, initial: &Store, store: &Store) -> AssertionResult {
        let mut evaluator = AssertionEvaluator::new(assertion, self.setup.semantics, &mut self.subtask);
        let result = evaluator.judge(initial, store);
        self.effort += evaluator.effort();
        result
    }

    /// Tests one store. Gives no result after an interrupt, or once the runs have taken more than this effort in all.
    fn try_store<C>(&mut self, test: Test<C>, store: &Store, most_effort: u64) -> Option<TestResult<C>> {
        if self.effort > most_effort || self.subtask.poll(self.subtask.activity) == Flow::Pause {
            return None;
        }
        self.effort += COST_OF_A_VARIABLE * self.setup.space.names.len() as u64;
        let result = match self.setup.pre.map_or(AssertionResult::Met, |pre| self.judge(pre, store, store)) {
            AssertionResult::Met => test(self, store),
            AssertionResult::Unmet => TestResult::Irrelevant,
            AssertionResult::Unknown => TestResult::Undecided,
        };
        self.subtask.finished(result).ok()
    }

    /// The effort in all, after so many more runs of full length.
    fn effort_after(&self, runs: u64) -> u64 {
        self.effort.saturating_add(self.setup.max_steps.max(super::STEPS_PER_STORE).saturating_mul(runs))
    }

    fn try_range<C>(&mut self, test: Test<C>, tally: &mut Tally) -> Option<(Store, C)> {
        let (space, all) = (self.setup.space, TOTAL_EFFORT.max(self.setup.max_steps.saturating_mul(100)));
        for ranks in space.ranks() {
            self.subtask.activity = Activity::Stores { tried: tally.tried, planned: space.planned() };
            // Where every run so far has met a limit, the rest will hardly do better.
            let is_all_undecided = tally.relevant > 0 && tally.undecided == tally.relevant;
            let store = space.store(space.range, &ranks);
            let result = self.try_store(test, &store, if is_all_undecided { all / 10 } else { all })?;
            tally.count(&result, &store);
            if let TestResult::Fails(evidence) = result {
                return Some(match space.is_sampled() {
                    true => self.shrink(test, space.range, ranks, evidence, all),
                    false => (store, evidence),
                });
            }
        }
        None
    }

    /// Tests the stores near numerals. A right loop may not finish counting to a large one, which is allowed
    /// if the range has been tested.
    fn try_numerals<C>(&mut self, test: Test<C>, tally: &mut Tally, has_tested_range: bool) -> Option<(Store, C)> {
        let (most_effort, max_steps) = (self.effort_after(RUNS_WITH_NUMERALS), self.setup.max_steps);
        for values in self.setup.space.with_numerals() {
            let store = self.setup.space.store_of(values.iter().copied());
            let is_small = values.iter().all(|value| value.unsigned_abs() <= SMALL_NUMERAL);
            self.setup.max_steps = if is_small { max_steps.saturating_mul(10) } else { max_steps };
            let result = self.try_store(test, &store, most_effort);
            self.setup.max_steps = max_steps;
            let result = if !is_small && has_tested_range { result?.allowing_limit() } else { result? };
            tally.count(&result, &store);
            if let TestResult::Fails(evidence) = result {
                return Some((store, evidence));
            }
        }
        None
    }

    fn try_larger_values<C>(&mut self, test: Test<C>, tally: &mut Tally) -> Option<(Store, C)> {
        let (wider, most_effort) = (self.setup.space.wider?, self.effort_after(RUNS_WITH_LARGER_VALUES));
        for values in self.setup.space.with_larger_values() {
            let store = self.setup.space.store_of(values.iter().copied());
            let result = self.try_store(test, &store, most_effort)?.allowing_limit();
            tally.count(&result, &store);
            for &value in &values {
                let range = tally.values.get_or_insert(ValueRange { low: value, high: value });
                (range.low, range.high) = (range.low.min(value), range.high.max(value));
            }
            if let TestResult::Fails(evidence) = result {
                let (ranks, most_effort) =
                    (values.iter().map(|&value| wider.rank(value)), self.effort_after(RUNS_WITH_LARGER_VALUES));
                return Some(self.shrink(test, wider, ranks.collect(), evidence, most_effort));
            }
        }
        None
    }

    /// Makes a sampled counterexample as small as it will go, one variable at a time.
    fn shrink<C>(
        &mut self,
        test: Test<C>,
        range: ValueRange,
        mut ranks: Ranks,
        mut evidence: C,
        most_effort: u64,
    ) -> (Store, C) {
        const ROUNDS: usize = 4;
        /// Failures among the smallest values need not lie next to one another, so these are all tried.
        const SMALLEST_RANKS: u64 = 64;
        let space = self.setup.space;
        let mut fails_with = |ranks: &mut Ranks, index: usize, rank: u64| {
            let before = std::mem::replace(&mut ranks[index], rank);
            let Some(TestResult::Fails(still)) = self.try_store(test, &space.store(range, ranks), most_effort) else {
                ranks[index] = before;
                return false;
            };
            evidence = still;
            true
        };
        for (round, index) in
            (0..ROUNDS).flat_map(|round| (0..space.names.len()).map(move |index| (round, index))).take(1_000)
        {
            // Ranks two apart have the same sign, so strides are even until the last.
            let mut stride = ranks[index];
            while stride > 0 {
                let rank = ranks[index].saturating_sub(stride);
                if rank == ranks[index] || !fails_with(&mut ranks, index, rank) {
                    stride = if stride > 2 { (stride / 2).next_multiple_of(2) } else { stride - 1 };
                }
            }
            if round == 1 {
                (0..ranks[index].min(SMALLEST_RANKS)).find(|&rank| fails_with(&mut ranks, index, rank));
            }
        }
        (space.store(range, &ranks), evidence)
    }
}
