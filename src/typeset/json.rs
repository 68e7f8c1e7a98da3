//! Judgments as JSON, for every kind of tree and sequence, and a derivation as a flat list of them.

use std::cell::RefCell;

use serde::Serialize;

use crate::base::{Int, Name, Subtask, limits};
use crate::derivation::{Concluded, Derivation, Inference, TreeError};
use crate::notation::print::Relations;
use crate::notation::{Charset, Medium, Printer, Value, WHOLE};
use crate::output::Status;
use crate::output::json::{self, Envelope, StoreJson};
use crate::syntax::Term;

/// JSON escapes for itself, so its phrases are printed as for a terminal that can show anything.
pub const MEDIUM: Medium = Medium::Terminal(Charset::Unicode);

/// Every goal of a long sequence quotes the rest of it, so past this many phrase nodes in all
/// the phrases of all nodes but the root are shortened.
pub const MOST_QUOTED: u64 = 4_000_000;
pub const SHORTENED_PHRASE: usize = 60;

/// A phrase and a store: the left side of a judgment, or one line of a sequence. A final store has no phrase.
#[derive(Serialize)]
pub struct ConfigurationJson {
    phrase: Option<String>,
    store: StoreJson,
}

impl ConfigurationJson {
    pub fn new(printer: Printer, phrase: Option<impl Into<Term>>, is_shortened: bool, store: &[(Name, Int)]) -> Self {
        let phrase = phrase.map(|phrase| printer.phrase(phrase, phrase_width(is_shortened)).as_str().to_string());
        ConfigurationJson { phrase, store: json::store(store) }
    }
}

fn phrase_width(is_shortened: bool) -> usize {
    if is_shortened { SHORTENED_PHRASE } else { WHOLE }
}

/// The right side of a judgment.
#[derive(Serialize)]
#[serde(untagged)]
pub enum ResultJson {
    Store(StoreJson),
    Number(String),
    Truth(bool),
}

impl From<&Value> for ResultJson {
    fn from(value: &Value) -> ResultJson {
        match value {
            Value::Number(number) => ResultJson::Number(number.to_string()),
            Value::Truth(holds) => ResultJson::Truth(*holds),
        }
    }
}

/// A configuration of a sequence, with the rules of the step that leads to it.
#[derive(Serialize)]
pub struct StepJson {
    #[serde(flatten)]
    pub configuration: ConfigurationJson,
    pub rules: Vec<String>,
}

#[derive(Serialize)]
pub struct NodeJson {
    pub id: u64,
    pub rule: Option<&'static str>,
    pub name: Option<String>,
    #[serde(flatten)]
    pub configuration: ConfigurationJson,
    pub result: Option<ResultJson>,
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
    let result_size =
        |node: &Inference| if let Some(Concluded::Store(id)) = node.result { stores.printed_size(id) } else { 0 };
    check_size(nodes.iter().map(|node| stores.printed_size(node.store) + result_size(node)))?;
    let shortened = nodes.iter().map(|node| program.size_of(&node.phrase)).sum::<u64>() > MOST_QUOTED;
    let nodes = (0..nodes.len()).take_while(|_| subtask.goes_on());
    let nodes = LazyList(nodes.map(|index| node(derivation, &derivation.nodes[index], shortened && index > 0)).into());
    let body = TreeJson { rules: semantics.rules.to_string(), shortened, nodes };
    let text = json::line(&Envelope::new(status, None, Some(body)), charset);
    Ok(subtask.finished(text)?)
}

fn node(derivation: &Derivation, node: &Inference, is_shortened: bool) -> NodeJson {
    let (Derivation { program, stores, nodes, edits, .. }, printer) = (derivation, derivation.printer(MEDIUM));
    let (constructor, step) = (program.constructor(&node.phrase), node.goal.step);
    let edits = edits.iter().filter(|(at, _)| *at == step).map(|(_, text)| text.clone());
    NodeJson {
        id: step,
        rule: node.rule.map(|rule| rule.id()),
        name: node.rule.map(|rule| printer.notation.rule_name(rule, constructor).as_str().to_string()),
        configuration: ConfigurationJson::new(printer, Some(&node.phrase), is_shortened, &stores.bindings(node.store)),
        result: node.result.as_ref().map(|result| match result {
            Concluded::Store(after) => ResultJson::Store(json::store(&stores.bindings(*after))),
            Concluded::Value(value) => value.into(),
        }),
        side: printer.sides(&node.sides, phrase_width(is_shortened), WHOLE, Relations::Bare).as_str().to_string(),
        premises: node.premises.iter().map(|&premise| nodes[premise].goal.step).collect(),
        folded: node.fold.map(|fold| fold.last - step),
        edit: edits.reduce(|all, edit| all + "; " + &edit),
    }
}
