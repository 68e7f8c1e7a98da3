//! Judgments as JSON, for every kind of tree and sequence, and a derivation as a flat list of them.

use std::cell::RefCell;
use std::collections::BTreeMap;

use serde::Serialize;

use crate::base::{Subtask, limits};
use crate::derivation::{Derivation, Inference, StoreId, TreeError};
use crate::machine::Bindings;
use crate::notation::print::Relations;
use crate::notation::{Charset, Course, Extra, Judgment, Medium, Object, Printer, Value, WHOLE};
use crate::output::Status;
use crate::output::json::{self, Envelope, StoreJson};

/// JSON escapes for itself, so its phrases are printed as for a terminal that can show anything.
pub const MEDIUM: Medium = Medium::Terminal(Charset::Unicode);

/// Every goal of a long sequence quotes the rest of it, so past this many phrase nodes in all
/// the phrases of all nodes but the root are shortened.
pub const MOST_QUOTED: u64 = 4_000_000;
pub const SHORTENED_PHRASE: usize = 60;

pub fn phrase_width(is_shortened: bool) -> usize {
    if is_shortened { SHORTENED_PHRASE } else { WHOLE }
}

/// One part of a judgment.
#[derive(Clone, Serialize)]
#[serde(untagged)]
pub enum ObjectJson {
    Null,
    Text(String),
    Truth(bool),
    Store(StoreJson),
}

impl ObjectJson {
    pub fn new(object: Object<Bindings>, printer: Printer, phrase_width: usize) -> ObjectJson {
        match object {
            Object::Unknown => ObjectJson::Null,
            Object::Phrase(phrase) => ObjectJson::Text(printer.phrase(phrase, phrase_width).as_str().to_string()),
            Object::Store(bindings) => ObjectJson::Store(json::store(&bindings)),
            Object::Value(Value::Number(number)) => ObjectJson::Text(number.to_string()),
            Object::Value(Value::Truth(holds)) => ObjectJson::Truth(holds),
        }
    }
}

/// A judgment is an object with one key for each position.
impl Serialize for Judgment<ObjectJson> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(
            self.iter().take(self.form.get().positions.len()).map(|(position, part)| (position.name, part)),
        )
    }
}

/// The further parts of a judgment. The names of components are the user's, so they are keys of inner objects.
#[derive(Default, Serialize)]
pub struct ExtrasJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    signal: Option<ObjectJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    result_store: Option<ObjectJson>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    inputs: BTreeMap<&'static str, ObjectJson>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    outputs: BTreeMap<&'static str, ObjectJson>,
}

impl ExtrasJson {
    pub fn of<S>(judgment: &Judgment<Object<S>>, json: &Judgment<ObjectJson>, course: &Course) -> ExtrasJson {
        let (mut extras, signature) = (ExtrasJson::default(), &course.signature);
        let name = |index: u8| signature.components[usize::from(index)].name.as_str();
        for (extra, part) in json.extras() {
            match extra {
                Extra::Signal => {}
                Extra::Store => extras.result_store = Some(part.clone()),
                Extra::Input(index) => drop(extras.inputs.insert(name(index), part.clone())),
                Extra::Output(index) => drop(extras.outputs.insert(name(index), part.clone())),
            }
        }
        let (ending, written) =
            judgment.get(Extra::Signal).zip(json.get(Extra::Signal)).unwrap_or((judgment.result(), json.result()));
        extras.signal = ending.as_phrase().filter(|&term| signature.is_a_signal(term)).map(|_| written.clone());
        extras
    }
}

/// A configuration of a sequence, with the rules of the step that leads to it. A final store has no phrase.
#[derive(Serialize)]
pub struct StepJson {
    pub phrase: Option<String>,
    pub store: StoreJson,
    pub rules: Vec<String>,
}

#[derive(Serialize)]
pub struct NodeJson<'a> {
    pub id: u64,
    pub rule: Option<&'static str>,
    pub name: Option<&'a str>,
    #[serde(flatten)]
    pub judgment: Judgment<ObjectJson>,
    #[serde(flatten)]
    pub extras: ExtrasJson,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub side: String,
    pub premises: Vec<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub folded: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edit: Option<String>,
}

#[derive(Serialize)]
pub struct TreeJson<T> {
    pub rules: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub shortened: bool,
    pub nodes: T,
}

/// A list that is serialised as its iterator makes it, so that a tree is never held twice.
pub struct LazyList<I>(pub RefCell<I>);

impl<I: Iterator<Item: Serialize>> Serialize for LazyList<I> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(&mut *self.0.borrow_mut())
    }
}

/// Refuses a document before it is made, if the least sizes of its parts are too much together.
pub fn check_size(sizes: impl Iterator<Item = usize>) -> Result<(), TreeError> {
    if sizes.sum::<usize>() > limits::TREE_BYTES { Err(TreeError::TooManyBytes) } else { Ok(()) }
}

pub fn tree(
    derivation: &Derivation,
    status: Status,
    charset: Charset,
    subtask: &mut Subtask,
) -> Result<String, TreeError> {
    let Derivation { program, stores, nodes, semantics, .. } = derivation;
    let size = |part: &Object<StoreId>| match part {
        Object::Store(store) => stores.printed_size(*store),
        Object::Phrase(value) if value.as_data().is_some() => 2 * value.app_size() as usize,
        _ => 0,
    };
    let sizes = |node: &Inference| derivation.judgment(node).parts().iter().map(size).sum();
    check_size(nodes.iter().map(sizes))?;
    let shortened = nodes.iter().map(|node| program.size_of(&node.phrase)).sum::<u64>() > MOST_QUOTED;
    let nodes = (0..nodes.len()).take_while(|_| subtask.goes_on());
    let nodes = LazyList(
        nodes.map(|index| node(derivation, &derivation.nodes[index], phrase_width(shortened && index > 0))).into(),
    );
    let body = TreeJson { rules: semantics.rules.to_string(), shortened, nodes };
    let text = json::line(&Envelope::new(status, None, Some(body)), charset);
    Ok(subtask.finished(text)?)
}

fn node(derivation: &Derivation, node: &Inference, width: usize) -> NodeJson<'static> {
    let (Derivation { stores, nodes, edits, .. }, printer) = (derivation, derivation.printer(MEDIUM));
    let step = node.goal.step;
    let edits = edits.iter().filter(|(at, _)| *at == step).map(|(_, text)| text.clone());
    let judgment = derivation.judgment(node);
    let json = judgment.map(|part| ObjectJson::new(part.map_store(|&id| stores.bindings(id)), printer, width));
    NodeJson {
        id: step,
        rule: node.rule.map(|rule| rule.id()),
        name: derivation.rule_name(node),
        extras: ExtrasJson::of(&judgment, &json, printer.notation.course),
        judgment: json,
        side: printer.conditions(&node.conditions, width, WHOLE, Relations::Bare).as_str().to_string(),
        premises: node.premises.iter().map(|&premise| nodes[premise].goal.step).collect(),
        folded: node.fold.map(|fold| fold.last - step),
        edit: edits.reduce(|all, edit| all + "; " + &edit),
    }
}
