//! A derivation as a flat list of nodes.

use std::cell::RefCell;

use serde::Serialize;

use crate::base::{Subtask, limits};
use crate::check::CheckResult;
use crate::check::submission::{ClaimedResult, Submission, WrittenNode};
use crate::derivation::{Concluded, Derivation, Inference, TreeError};
use crate::notation::print::Relations;
use crate::notation::{Charset, Medium, Notation, Printer, Value, WHOLE};
use crate::output::json::{StoreJson, document, store, within};
use crate::search::messages::endings::Status;

#[derive(Serialize)]
#[serde(untagged)]
enum ResultJson {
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

#[derive(Serialize)]
struct TreeJson<T> {
    rules: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    shortened: bool,
    nodes: T,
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
pub const MOST_QUOTED: u64 = 4_000_000;
pub const SHORTENED_PHRASE: usize = 60;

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
        let notation = Notation::new(semantics.rules.course, Medium::Terminal(Charset::Unicode));
        let printer = Printer { program, notation };
        let (constructor, step) = (program.constructor(&node.phrase), node.goal.step);
        let width = if step == nodes[0].goal.step { WHOLE } else { self.phrase_width };
        let edits = edits.iter().filter(|(at, _)| *at == step).map(|(_, text)| text.as_str());
        NodeJson {
            id: step,
            rule: node.rule.map(|rule| rule.id()),
            name: node.rule.map(|rule| notation.rule_name(rule, constructor).as_str().to_string()),
            phrase: printer.phrase(&node.phrase, width).as_str().to_string(),
            store: store(&stores.bindings(node.store)),
            result: node.result.as_ref().map(|result| match result {
                Concluded::Store(after) => ResultJson::Store(store(&stores.bindings(*after))),
                Concluded::Value(value) => value.into(),
            }),
            side: printer.sides(&node.sides, width, WHOLE, Relations::Bare).as_str().to_string(),
            premises: node.premises.iter().map(|&premise| nodes[premise].goal.step).collect(),
            folded: node.fold.map(|fold| fold.last - step),
            edit: edits.map(str::to_string).reduce(|all, edit| all + "; " + &edit),
        }
    }
}

pub fn tree(
    derivation: &Derivation,
    status: Status,
    charset: Charset,
    subtask: &mut Subtask,
) -> Result<String, TreeError> {
    let (nodes, stores) = (&derivation.nodes, &derivation.stores);
    let after =
        |node: &Inference| if let Some(Concluded::Store(id)) = node.result { stores.printed_size(id) } else { 0 };
    if nodes.iter().map(|node| stores.printed_size(node.store) + after(node)).sum::<usize>() > limits::TREE_BYTES {
        return Err(TreeError::TooManyBytes);
    }
    let shortened = nodes.iter().map(|node| derivation.program.size_of(&node.phrase)).sum::<u64>() > MOST_QUOTED;
    let subtask = RefCell::new(subtask);
    let goes_on = &|| subtask.borrow_mut().goes_on();
    let nodes = Nodes { derivation, goes_on, phrase_width: if shortened { SHORTENED_PHRASE } else { WHOLE } };
    Ok(within(
        document(status, None, TreeJson { rules: derivation.semantics.rules.to_string(), shortened, nodes }),
        charset,
    ))
}

/// A derivation as its author wrote it.
pub fn written(marked: &CheckResult, status: Status, subtask: &mut Subtask) -> Result<String, TreeError> {
    #[derive(Serialize)]
    struct WrittenNodeJson {
        #[serde(flatten)]
        node: NodeJson,
        line: usize,
        mistakes: Vec<&'static str>,
    }
    let (Submission { program, semantics, stores, source, .. }, nodes) = (&marked.submission, &marked.nodes);
    let size = |id| stores.get(id).store.len() * 8 + stores.get(id).store.integer_bytes() * 2;
    let after = |node: &WrittenNode| if let Some(ClaimedResult::Store(id)) = node.claim.result { size(id) } else { 0 };
    if nodes.iter().map(|node| size(node.claim.store) + after(node)).sum::<usize>() > limits::TREE_BYTES {
        return Err(TreeError::TooManyBytes);
    }
    let shortened = nodes.iter().map(|node| u64::from(program.size(node.claim.phrase))).sum::<u64>() > MOST_QUOTED;
    let printer =
        Printer { program, notation: Notation::new(semantics.rules.course, Medium::Terminal(Charset::Unicode)) };
    let mut kinds = vec![Vec::new(); nodes.len()];
    marked.mistakes.iter().for_each(|mistake| kinds[mistake.culprit(nodes)].push(mistake.json_kind()));
    let node = |((index, node), mistakes): ((usize, &WrittenNode), _)| {
        let own = NodeJson {
            id: index as u64 + 1,
            rule: marked.rules[index].map(|(rule, _)| rule.id()),
            name: node.rule.map(|name| source.slice(name).to_string()),
            phrase: printer
                .phrase(node.claim.phrase, if shortened && index > 0 { SHORTENED_PHRASE } else { WHOLE })
                .as_str()
                .to_string(),
            store: store(&stores.get(node.claim.store).store.bindings()),
            result: node.claim.result.as_ref().map(|result| match result {
                ClaimedResult::Store(after) => ResultJson::Store(store(&stores.get(*after).store.bindings())),
                ClaimedResult::Value(value) => value.into(),
            }),
            side: node.facts.iter().map(|fact| source.slice(fact.span)).collect::<Vec<_>>().join(", "),
            premises: node.premises.iter().map(|&premise| premise as u64 + 1).collect(),
            folded: None,
            edit: None,
        };
        WrittenNodeJson { node: own, line: source.line_of(node.places.whole.start), mistakes }
    };
    let nodes: Vec<_> = nodes.iter().enumerate().zip(kinds).take_while(|_| subtask.goes_on()).map(node).collect();
    Ok(subtask.finished(document(status, None, TreeJson { rules: semantics.rules.to_string(), shortened, nodes }))?)
}
