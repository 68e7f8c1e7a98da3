//! The JSON that scripts rely on. Fields are only ever added; `docs/json.md` describes them.

use std::cell::RefCell;
use std::collections::BTreeMap;

use serde::Serialize;

use super::endings::Status;
use super::grades::Row;
use crate::derivation::{Concluded, Derivation, Inference, Refusal};
use crate::integer::Int;
use crate::limits;
use crate::render::notation::Relations;
use crate::render::{Charset, Medium, Notation, Printer, WHOLE};
use crate::search::{Behaviour, Difference, Space, Survey, Tally, Verdict, Violation};
use crate::semantics::{Cause, Errand, Output, Value};
use crate::syntax::{Diagnostic, Name};

const VERSION: u32 = 1;

/// Integers of the language are decimal strings, since JSON readers round large numbers.
type StoreJson = BTreeMap<&'static str, String>;

fn store(bindings: &[(Name, Int)]) -> StoreJson {
    bindings.iter().map(|(name, value)| (name.as_str(), value.to_string())).collect()
}

fn lines(output: &Output) -> Vec<String> {
    output.lines_after(0).into_iter().map(String::from).collect()
}

#[derive(Serialize)]
struct Document<T> {
    version: u32,
    status: Status,
    #[serde(flatten)]
    problem: Option<Problem>,
    #[serde(flatten)]
    body: T,
}

#[derive(Serialize)]
struct Problem {
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
}

impl Problem {
    fn of(diagnostic: &Diagnostic) -> Problem {
        let (position, message) = (diagnostic.position(), Charset::Unicode.show(&diagnostic.message));
        Problem { message, line: position.map(|at| at.line), column: position.map(|at| at.column) }
    }
}

fn document(status: Status, problem: Option<&Diagnostic>, body: impl Serialize) -> String {
    let document = Document { version: VERSION, status, problem: problem.map(Problem::of), body };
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
        errors: Vec<Problem>,
    }
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).map(Problem::of).collect();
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
struct Side {
    status: Status,
    #[serde(flatten)]
    outcomes: Outcomes,
}

impl Side {
    fn of(behaviour: &Behaviour) -> Side {
        Side { status: Status::of_behaviour(behaviour), outcomes: Outcomes::of(behaviour) }
    }
}

fn survey<C>(survey: &Survey<C>, space: &Space, particulars: impl Serialize) -> String {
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
        numerals: Numerals,
    }
    #[derive(Serialize)]
    struct Numerals {
        tried: u64,
        met_precondition: u64,
        undecided: u64,
    }
    let Tally { tried, relevant, undecided, .. } = survey.numerals;
    let body = Body {
        store: survey.counterexample.as_ref().map(|(initial, _)| store(&initial.bindings())),
        particulars,
        tried: survey.range.tried,
        undecided: survey.range.undecided,
        numerals: Numerals { tried, met_precondition: relevant, undecided },
        exhaustive: survey.complete && !space.is_sampled(),
        variables: space.names.iter().map(|name| name.as_str()).collect(),
        range: [space.range.low.to_string(), space.range.high.to_string()],
    };
    document(Status::of_survey(survey), None, body)
}

pub fn equivalence(found: &Survey<Difference>, space: &Space) -> String {
    #[derive(Serialize)]
    struct Sides {
        a: Side,
        b: Side,
    }
    let sides = found
        .counterexample
        .as_ref()
        .map(|(_, Difference { sides: [a, b], .. })| Sides { a: Side::of(a), b: Side::of(b) });
    survey(found, space, sides)
}

pub fn triple(found: &Survey<Violation>, space: &Space) -> String {
    #[derive(Serialize)]
    struct Particulars {
        #[serde(skip_serializing_if = "Option::is_none")]
        result: Option<StoreJson>,
        #[serde(skip_serializing_if = "Option::is_none")]
        program: Option<Side>,
        met_precondition: u64,
    }
    let violation = found.counterexample.as_ref().map(|(_, violation)| violation);
    let result = violation.and_then(|violation| Some(store(&violation.behaviour.outcomes[violation.outcome?].store)));
    let program = violation.map(|violation| Side::of(&violation.behaviour));
    survey(found, space, Particulars { result, program, met_precondition: found.range.relevant })
}

/// The row's document, with two more fields in front.
pub fn graded(row: &Row) -> String {
    let (file, command) = (serde_json::Value::from(&*row.file), serde_json::Value::from(row.command.as_deref()));
    format!("{{\"file\":{file},\"command\":{command},{}", &row.document[1..])
}

#[derive(Serialize)]
#[serde(untagged)]
enum ResultJson {
    Store(StoreJson),
    Number(String),
    Truth(bool),
}

#[derive(Serialize)]
struct NodeJson {
    id: u64,
    rule: Option<&'static str>,
    name: Option<String>,
    phrase: String,
    store: StoreJson,
    result: Option<ResultJson>,
    #[serde(skip_serializing_if = "String::is_empty")]
    side: String,
    premises: Vec<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    folded: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    edit: Option<String>,
}

/// Every goal of a long sequence quotes the rest of it, so past this many phrase nodes in all
/// the phrases of all nodes but the root are shortened.
const MOST_QUOTED: u64 = 4_000_000;
const SHORTENED_PHRASE: usize = 60;

/// Serialises one node at a time, so that the tree is never held twice.
struct Nodes<'a> {
    derivation: &'a Derivation,
    goes_on: &'a dyn Fn() -> bool,
    phrase_width: usize,
}

impl Serialize for Nodes<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer
            .collect_seq(self.derivation.nodes.iter().take_while(|_| (self.goes_on)()).map(|node| self.node(node)))
    }
}

impl Nodes<'_> {
    fn node(&self, node: &Inference) -> NodeJson {
        let Derivation { program, stores, nodes, edits, semantics } = self.derivation;
        let notation = Notation::new(&semantics.rules, Medium::Terminal(Charset::Unicode));
        let printer = Printer { program, notation };
        let (head, step) = (program.head(&node.phrase), node.goal.step);
        let width = if step == nodes[0].goal.step { WHOLE } else { self.phrase_width };
        let edits = edits.iter().filter(|(at, _)| *at == step).map(|(_, text)| text.as_str());
        NodeJson {
            id: step,
            rule: node.rule.map(|rule| rule.id()),
            name: node.rule.map(|rule| notation.rule_name(rule, head).as_str().to_string()),
            phrase: printer.phrase(&node.phrase, width).as_str().to_string(),
            store: store(&stores.bindings(node.store)),
            result: node.result.as_ref().map(|result| match result {
                Concluded::Store(after) => ResultJson::Store(store(&stores.bindings(*after))),
                Concluded::Value(Value::Number(number)) => ResultJson::Number(number.to_string()),
                Concluded::Value(Value::Truth(holds)) => ResultJson::Truth(*holds),
            }),
            side: printer.sides(&node.sides, width, WHOLE, Relations::Bare).as_str().to_string(),
            premises: node.premises.iter().map(|&premise| nodes[premise].goal.step).collect(),
            folded: node.fold.map(|fold| fold.last - step),
            edit: edits.map(str::to_string).reduce(|all, edit| all + "; " + &edit),
        }
    }
}

pub fn tree(derivation: &Derivation, status: Status, charset: Charset, errand: &mut Errand) -> Result<String, Refusal> {
    #[derive(Serialize)]
    struct Body<'a> {
        rules: String,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        shortened: bool,
        nodes: Nodes<'a>,
    }
    let (nodes, stores) = (&derivation.nodes, &derivation.stores);
    let after =
        |node: &Inference| if let Some(Concluded::Store(id)) = node.result { stores.printed_size(id) } else { 0 };
    if nodes.iter().map(|node| stores.printed_size(node.store) + after(node)).sum::<usize>() > limits::TREE_BYTES {
        return Err(Refusal::TooManyBytes);
    }
    let shortened = nodes.iter().map(|node| derivation.program.size_of(&node.phrase)).sum::<u64>() > MOST_QUOTED;
    let errand = RefCell::new(errand);
    let goes_on = &|| errand.borrow_mut().goes_on();
    let nodes = Nodes { derivation, goes_on, phrase_width: if shortened { SHORTENED_PHRASE } else { WHOLE } };
    Ok(within(
        document(status, None, Body { rules: derivation.semantics.rules.to_string(), shortened, nodes }),
        charset,
    ))
}
