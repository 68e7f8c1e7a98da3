//! The JSON that scripts rely on. Fields are only ever added; `docs/json.md` describes them.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::base::{Diagnostic, Int, Name, Position, Severity};
use crate::check::messages::Feedback;
use crate::check::submission::WrittenNode;
use crate::check::{CheckResult, Mistake};
use crate::front::cli::table::FileRow;
use crate::machine::{Cause, Output};
use crate::notation::Charset;
use crate::search::messages::endings::Status;
use crate::search::{Behaviour, Difference, StoreSpace, Tally, TestReport, Verdict, Violation};

const VERSION: u32 = 1;

/// Integers of the language are decimal strings, since JSON readers round large numbers.
pub type StoreJson = BTreeMap<&'static str, String>;

pub fn store(bindings: &[(Name, Int)]) -> StoreJson {
    bindings.iter().map(|(name, value)| (name.as_str(), value.to_string())).collect()
}

pub fn lines(output: &Output) -> Vec<String> {
    output.lines_after(0).into_iter().map(String::from).collect()
}

#[derive(Serialize)]
struct JsonDocument<T> {
    version: u32,
    status: Status,
    #[serde(flatten)]
    problem: Option<ProblemJson>,
    #[serde(flatten)]
    body: T,
}

#[derive(Serialize)]
struct ProblemJson {
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
}

impl ProblemJson {
    fn of(diagnostic: &Diagnostic) -> ProblemJson {
        let (position, message) = (diagnostic.position(), Charset::Unicode.show(&diagnostic.message));
        ProblemJson { message, line: position.map(|at| at.line), column: position.map(|at| at.column) }
    }
}

pub fn document(status: Status, problem: Option<&Diagnostic>, body: impl Serialize) -> String {
    let document = JsonDocument { version: VERSION, status, problem: problem.map(ProblemJson::of), body };
    serde_json::to_string(&document).expect("every key is a string") + "\n"
}

/// The same JSON, within a charset.
pub fn within(json: String, charset: Charset) -> String {
    if charset == Charset::Unicode {
        return json;
    }
    let escape = |unit: u16| if unit < 128 { char::from(unit as u8).to_string() } else { format!("\\u{unit:04x}") };
    json.encode_utf16().map(escape).collect()
}

/// For a call that never got as far as an answer.
pub fn failure(status: Status, diagnostics: &[Diagnostic]) -> String {
    #[derive(Serialize)]
    struct Body {
        errors: Vec<ProblemJson>,
    }
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).map(ProblemJson::of).collect();
    document(status, diagnostics.first(), Body { errors })
}

pub fn run(verdict: &Verdict, status: Status, problem: Option<&Diagnostic>) -> String {
    #[derive(Serialize)]
    struct Body {
        #[serde(skip_serializing_if = "Option::is_none")]
        store: Option<StoreJson>,
        steps: u64,
        output: Vec<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        repeats: Option<[u64; 2]>,
        #[serde(skip_serializing_if = "Option::is_none")]
        choices: Option<String>,
    }
    let repeats = verdict.repeat().filter(|repeat| !repeat.is_runaway()).map(|repeat| [repeat.first, repeat.again]);
    let choices = (!verdict.choices.all_left()).then(|| verdict.choices.to_string());
    let machine = &verdict.machine;
    // Millions of digits would hold the refusal up for seconds.
    let is_too_large = machine.fault().is_some_and(|fault| matches!(fault.cause, Cause::TooLarge | Cause::TooMuchHeld));
    let store = (!is_too_large).then(|| store(&machine.store().bindings()));
    document(status, problem, Body { store, steps: machine.steps(), output: lines(machine.output()), repeats, choices })
}

#[derive(Serialize)]
struct Outcomes {
    outcomes: Vec<StoreJson>,
    output: Vec<Vec<String>>,
    complete: bool,
    may_diverge: bool,
    may_get_stuck: bool,
    choices: Vec<String>,
}

impl Outcomes {
    fn of(behaviour: &Behaviour) -> Outcomes {
        let sorted = behaviour.sorted_outcomes();
        Outcomes {
            outcomes: sorted.iter().map(|outcome| store(&outcome.store)).collect(),
            output: sorted.iter().map(|outcome| lines(&outcome.output)).collect(),
            complete: behaviour.complete,
            may_diverge: behaviour.diverges.is_some(),
            may_get_stuck: behaviour.stuck.is_some(),
            choices: sorted.iter().map(|outcome| outcome.choices.to_string()).collect(),
        }
    }
}

pub fn outcomes(behaviour: &Behaviour) -> String {
    document(Status::of_behaviour(behaviour), None, Outcomes::of(behaviour))
}

/// What one program did on one store.
#[derive(Serialize)]
struct BehaviourJson {
    status: Status,
    #[serde(flatten)]
    outcomes: Outcomes,
}

impl BehaviourJson {
    fn of(behaviour: &Behaviour) -> BehaviourJson {
        BehaviourJson { status: Status::of_behaviour(behaviour), outcomes: Outcomes::of(behaviour) }
    }
}

fn survey<C>(survey: &TestReport<C>, space: &StoreSpace, particulars: impl Serialize) -> String {
    #[derive(Serialize)]
    struct Body<T> {
        #[serde(skip_serializing_if = "Option::is_none")]
        store: Option<StoreJson>,
        #[serde(flatten)]
        particulars: T,
        tried: u64,
        undecided: u64,
        exhaustive: bool,
        variables: Vec<&'static str>,
        range: [String; 2],
        numerals: Counts,
        sampled: Counts,
    }
    #[derive(Serialize)]
    struct Counts {
        tried: u64,
        met_precondition: u64,
        undecided: u64,
    }
    let counts =
        |&Tally { tried, relevant, undecided, .. }: &Tally| Counts { tried, met_precondition: relevant, undecided };
    let body = Body {
        store: survey.counterexample.as_ref().map(|(initial, _)| store(&initial.bindings())),
        particulars,
        tried: survey.range.tried,
        undecided: survey.range.undecided,
        numerals: counts(&survey.numerals),
        sampled: counts(&survey.sampled),
        exhaustive: survey.complete && !space.is_sampled(),
        variables: space.names.iter().map(|name| name.as_str()).collect(),
        range: [space.range.low.to_string(), space.range.high.to_string()],
    };
    document(Status::of_survey(survey), None, body)
}

pub fn equivalence(found: &TestReport<Difference>, space: &StoreSpace) -> String {
    #[derive(Serialize)]
    struct Sides {
        a: BehaviourJson,
        b: BehaviourJson,
    }
    let sides = found
        .counterexample
        .as_ref()
        .map(|(_, Difference { sides: [a, b], .. })| Sides { a: BehaviourJson::of(a), b: BehaviourJson::of(b) });
    survey(found, space, sides)
}

pub fn triple(found: &TestReport<Violation>, space: &StoreSpace) -> String {
    #[derive(Serialize)]
    struct Particulars {
        #[serde(skip_serializing_if = "Option::is_none")]
        result: Option<StoreJson>,
        #[serde(skip_serializing_if = "Option::is_none")]
        program: Option<BehaviourJson>,
        met_precondition: u64,
    }
    let violation = found.counterexample.as_ref().map(|(_, violation)| violation);
    let result = violation.and_then(|violation| Some(store(&violation.behaviour.outcomes[violation.outcome?].store)));
    let program = violation.map(|violation| BehaviourJson::of(&violation.behaviour));
    survey(found, space, Particulars { result, program, met_precondition: found.range.relevant })
}

/// A document with more fields at its end.
fn extended(document: &str, more: impl Serialize) -> String {
    let more = serde_json::to_string(&more).expect("every key is a string");
    match (document.trim_end().strip_suffix('}'), more.strip_prefix('{')) {
        (Some(open), Some(fields)) if fields != "}" => format!("{open},{fields}\n"),
        _ => document.to_string(),
    }
}

pub fn with_warnings(document: &str, warnings: &[Diagnostic]) -> String {
    #[derive(Serialize)]
    struct Warnings {
        #[serde(skip_serializing_if = "Vec::is_empty")]
        warnings: Vec<ProblemJson>,
    }
    let warnings = warnings.iter().filter(|own| own.severity == Severity::Warning);
    extended(document, Warnings { warnings: warnings.map(ProblemJson::of).collect() })
}

/// The row's document, with two more fields in front.
pub fn graded(row: &FileRow) -> String {
    let (file, command) = (serde_json::Value::from(&*row.file), serde_json::Value::from(row.command.as_deref()));
    with_warnings(&format!("{{\"file\":{file},\"command\":{command},{}", &row.document[1..]), &row.warnings)
}

pub fn for_file(row: &FileRow) -> String {
    with_warnings(&format!("{{\"file\":{},{}", serde_json::Value::from(&*row.file), &row.document[1..]), &row.warnings)
}

pub fn marks(marked: &CheckResult, marks: &Feedback) -> String {
    #[derive(Serialize)]
    struct PlaceJson {
        line: usize,
        column: usize,
    }
    #[derive(Serialize)]
    struct MistakeJson {
        #[serde(flatten)]
        place: PlaceJson,
        kind: &'static str,
        message: String,
    }
    #[derive(Serialize)]
    struct Body {
        nodes: usize,
        correct: usize,
        mistakes: Vec<MistakeJson>,
        open: Vec<PlaceJson>,
        kind: &'static str,
        skipped: u64,
        rules: String,
        /// Scripts that met a limit have always had this list.
        #[serde(skip_serializing_if = "Option::is_none")]
        errors: Option<[ProblemJson; 0]>,
    }
    let place = |node: &WrittenNode| {
        let Position { line, column } = marked.submission.source.position(node.places.whole.start);
        PlaceJson { line, column }
    };
    let mistake = |own: &Mistake| MistakeJson {
        place: place(&marked.nodes[own.culprit(&marked.nodes)]),
        kind: own.json_kind(),
        message: Charset::Unicode.show(&marks.message(own)),
    };
    let ((nodes, correct), mistakes) = (marked.score(), marked.mistakes.iter().map(mistake).collect());
    let (open, rules) = (marked.open_goals().map(place).collect(), marked.submission.semantics.rules.to_string());
    let (kind, errors) = (marked.step_kind().answer(), marked.limit.as_ref().map(|_| []));
    let body = Body { nodes, correct, mistakes, open, kind, skipped: marked.skipped, rules, errors };
    document(marked.status(), marked.limit.as_ref(), body)
}
