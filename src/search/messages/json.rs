//! The JSON of runs and searches.

use serde::Serialize;
use std::collections::BTreeMap;

use crate::base::Diagnostic;
use crate::machine::{Cause, Output};
use crate::notation::Ending;
use crate::output::Status;
use crate::output::json::{Envelope, StoreJson, store};
use crate::search::{Behaviour, Difference, StoreSpace, Tally, TestReport, Verdict, Violation};

pub fn lines(output: &Output) -> Vec<String> {
    output.lines_after(0).into_iter().map(String::from).collect()
}

/// The signal and the states of a run, where it has any.
#[derive(Serialize)]
pub struct EndingJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    signal: Option<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    state: BTreeMap<&'static str, String>,
}

impl EndingJson {
    pub fn of(Ending { signal, states }: Ending) -> EndingJson {
        EndingJson { signal, state: states.into_iter().collect() }
    }
}

#[derive(Serialize)]
pub struct RunJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    store: Option<StoreJson>,
    #[serde(flatten)]
    ending: EndingJson,
    steps: u64,
    output: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    repeats: Option<[u64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    choices: Option<String>,
}

pub fn run(verdict: &Verdict, problem: Option<&Diagnostic>) -> Envelope<RunJson> {
    let machine = &verdict.machine;
    // Millions of digits would hold the refusal up for seconds.
    let is_too_large = machine.fault().is_some_and(|fault| matches!(fault.cause, Cause::TooLarge | Cause::TooMuchHeld));
    let body = RunJson {
        store: (!is_too_large).then(|| store(&machine.store().bindings())),
        ending: EndingJson::of(machine.ending()),
        steps: machine.steps(),
        output: lines(machine.output()),
        repeats: verdict.repeat().filter(|repeat| !repeat.is_runaway()).map(|repeat| [repeat.first, repeat.again]),
        choices: (!verdict.choices.all_left()).then(|| verdict.choices.to_string()),
    };
    Envelope::new(Status::of_run(problem), problem, Some(body))
}

/// What one program did on one store.
#[derive(Serialize)]
pub struct BehaviourJson {
    /// The status, which is left out where the envelope has it.
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<Status>,
    outcomes: Vec<StoreJson>,
    /// One for each outcome, if any of them has a signal or a state.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    endings: Vec<EndingJson>,
    output: Vec<Vec<String>>,
    complete: bool,
    may_diverge: bool,
    may_get_stuck: bool,
    choices: Vec<String>,
}

impl BehaviourJson {
    fn of(behaviour: &Behaviour) -> BehaviourJson {
        let sorted = behaviour.sorted_outcomes();
        let has_endings = sorted.iter().any(|outcome| outcome.ending != Ending::default());
        BehaviourJson {
            status: Some(behaviour.status()),
            outcomes: sorted.iter().map(|outcome| store(&outcome.store)).collect(),
            output: sorted.iter().map(|outcome| lines(&outcome.output)).collect(),
            endings: sorted
                .iter()
                .filter(|_| has_endings)
                .map(|outcome| EndingJson::of(outcome.ending.clone()))
                .collect(),
            complete: behaviour.is_exhaustive(),
            may_diverge: behaviour.diverges.is_some(),
            may_get_stuck: behaviour.stuck.is_some(),
            choices: sorted.iter().map(|outcome| outcome.choices.to_string()).collect(),
        }
    }
}

pub fn outcomes(behaviour: &Behaviour) -> Envelope<BehaviourJson> {
    Envelope::new(behaviour.status(), None, Some(BehaviourJson { status: None, ..BehaviourJson::of(behaviour) }))
}

/// A test on many stores, with the fields `T` of its kind of counterexample.
#[derive(Serialize)]
pub struct TestJson<T> {
    #[serde(skip_serializing_if = "Option::is_none")]
    store: Option<StoreJson>,
    #[serde(flatten)]
    details: T,
    tried: u64,
    undecided: u64,
    exhaustive: bool,
    variables: Vec<&'static str>,
    range: [String; 2],
    numerals: TallyJson,
    sampled: TallyJson,
}

#[derive(Serialize)]
struct TallyJson {
    tried: u64,
    met_precondition: u64,
    undecided: u64,
}

fn test<C, T: Serialize>(report: &TestReport<C>, space: &StoreSpace, details: T) -> Envelope<TestJson<T>> {
    let tally =
        |tally: &Tally| TallyJson { tried: tally.tried, met_precondition: tally.relevant, undecided: tally.undecided };
    let body = TestJson {
        store: report.counterexample.as_ref().map(|(initial, _)| store(&initial.bindings())),
        details,
        tried: report.range.tried,
        undecided: report.range.undecided,
        exhaustive: report.complete && !space.is_sampled() && report.any_range.is_none(),
        variables: space.names.iter().map(|name| name.as_str()).collect(),
        range: [space.range.low.to_string(), space.range.high.to_string()],
        numerals: tally(&report.numerals),
        sampled: tally(&report.sampled),
    };
    Envelope::new(report.status(), None, Some(body))
}

#[derive(Serialize)]
pub struct DifferenceJson {
    a: BehaviourJson,
    b: BehaviourJson,
}

pub type EquivalenceJson = TestJson<Option<DifferenceJson>>;

pub fn equivalence(report: &TestReport<Difference>, space: &StoreSpace) -> Envelope<EquivalenceJson> {
    let sides =
        report.counterexample.as_ref().map(|(_, difference)| difference.sides.each_ref().map(BehaviourJson::of));
    test(report, space, sides.map(|[a, b]| DifferenceJson { a, b }))
}

#[derive(Serialize)]
pub struct ViolationJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<StoreJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    program: Option<BehaviourJson>,
    met_precondition: u64,
}

pub fn triple(report: &TestReport<Violation>, space: &StoreSpace) -> Envelope<TestJson<ViolationJson>> {
    let violation = report.counterexample.as_ref().map(|(_, violation)| violation);
    let result = violation.and_then(|violation| Some(store(&violation.behaviour.outcomes[violation.outcome?].store)));
    let program = violation.map(|violation| BehaviourJson::of(&violation.behaviour));
    test(report, space, ViolationJson { result, program, met_precondition: report.range.relevant })
}
