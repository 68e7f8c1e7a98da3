//! The JSON of marking: the marks, and a submission as its author wrote it.

use serde::Serialize;

use crate::base::{Activity, LineColumn, Progress, Subtask};
use crate::check::messages::Feedback;
use crate::check::submission::{Submission, WrittenNode};
use crate::typeset::json::{
    ExtrasJson, MEDIUM, MOST_QUOTED, NodeJson, ObjectJson, StepJson, TreeJson, check_size, phrase_width,
};

use crate::check::{CheckResult, Mistake};
use crate::derivation::TreeError;
use crate::notation::{Charset, WHOLE};
use crate::output::Status;
use crate::output::json::{self, Envelope};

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
pub struct MarksJson {
    nodes: usize,
    correct: usize,
    mistakes: Vec<MistakeJson>,
    open: Vec<PlaceJson>,
    kind: &'static str,
    skipped: u64,
    rules: String,
}

pub fn marks(marked: &CheckResult, feedback: &Feedback) -> Envelope<MarksJson> {
    let place = |node: &WrittenNode| {
        let LineColumn { line, column } = marked.submission.source.position(node.span.start);
        PlaceJson { line, column }
    };
    let mistake = |mistake: &Mistake| MistakeJson {
        place: place(&marked.nodes[mistake.blamed_node(&marked.nodes)]),
        kind: mistake.json_kind(),
        message: Charset::Unicode.show(&feedback.message(mistake)),
    };
    let ((nodes, correct), mistakes) = (marked.score(), marked.mistakes.iter().map(mistake).collect());
    let (open, rules) = (marked.open_goals().map(place).collect(), marked.submission.semantics.rules.to_string());
    let body =
        MarksJson { nodes, correct, mistakes, open, kind: marked.step_kind().answer(), skipped: marked.skipped, rules };
    let envelope = Envelope::new(marked.status(), marked.limit.as_ref(), Some(body));
    // Scripts rely on a list of errors wherever a limit was met.
    if marked.limit.is_some() { envelope.with_errors(&[]) } else { envelope }
}

/// A node or a step, with where it is written and the kinds of its mistakes.
#[derive(Serialize)]
struct MarkedJson<T> {
    #[serde(flatten)]
    judgment: T,
    line: usize,
    mistakes: Vec<&'static str>,
}

#[derive(Serialize)]
struct WrittenSequenceJson {
    configurations: Vec<MarkedJson<StepJson>>,
}

pub fn submission(
    marked: &CheckResult,
    status: Status,
    charset: Charset,
    progress: &mut dyn Progress,
) -> Result<String, TreeError> {
    let (Submission { program, semantics, stores, source, .. }, nodes) = (&marked.submission, &marked.nodes);
    let printer = semantics.rules.printer(program, MEDIUM);
    let bindings = |id| stores.get(id).store.bindings();
    let store_size = |id| 8 * stores.get(id).store.len() + 2 * stores.get(id).store.integer_bytes();
    let phrase_size = |node: &WrittenNode| program.size(node.claim.phrase_id());
    let subtask = &mut Subtask::new(progress, Activity::Drawing);
    if marked.is_a_sequence() {
        check_size(nodes.iter().map(|node| store_size(node.claim.store_id()) + 8 * phrase_size(node) as usize))?;
        let configurations = with_marks(
            marked,
            |mistake| mistake.node,
            subtask,
            |_, node| {
                let phrase = node.sequence_entry().filter(|entry| entry.has_phrase).map(|_| node.claim.phrase_id());
                let names = node.rule_names(&marked.submission);
                StepJson {
                    phrase: phrase.map(|phrase| printer.phrase(phrase, WHOLE).as_str().to_string()),
                    store: json::store(&bindings(node.claim.store_id())),
                    rules: names.map(|name| source.slice(name).to_string()).collect(),
                }
            },
        )?;
        return Ok(json::line(&Envelope::new(status, None, Some(WrittenSequenceJson { configurations })), charset));
    }
    check_size(nodes.iter().flat_map(|node| node.claim.stores()).map(|&id| store_size(id)))?;
    let shortened = nodes.iter().map(|node| u64::from(phrase_size(node))).sum::<u64>() > MOST_QUOTED;
    let node = |index: usize, node @ WrittenNode { claim, .. }: &WrittenNode| {
        let width = phrase_width(shortened && index > 0);
        let judgment = claim.map(|part| ObjectJson::new(part.map_store(|&id| bindings(id)), printer, width));
        NodeJson {
            id: index as u64 + 1,
            rule: marked.rules[index].map(|(rule, _)| rule.id()),
            name: node.rule.map(|name| source.slice(name)),
            extras: ExtrasJson::of(claim, &judgment, printer.notation.course),
            judgment,
            side: node.conditions.iter().map(|condition| source.slice(condition.span)).collect::<Vec<_>>().join(", "),
            premises: node.premises.iter().map(|&premise| premise as u64 + 1).collect(),
            folded: None,
            edit: None,
        }
    };
    let nodes = with_marks(marked, |mistake| mistake.blamed_node(nodes), subtask, node)?;
    let body = TreeJson { rules: semantics.rules.to_string(), shortened, nodes };
    Ok(json::line(&Envelope::new(status, None, Some(body)), charset))
}

/// Each node as `judgment` writes it, with the mistakes that `node_of` puts on it.
fn with_marks<T>(
    marked: &CheckResult,
    node_of: impl Fn(&Mistake) -> usize,
    subtask: &mut Subtask,
    judgment: impl Fn(usize, &WrittenNode) -> T,
) -> Result<Vec<MarkedJson<T>>, TreeError> {
    let mut kinds = vec![Vec::new(); marked.nodes.len()];
    marked.mistakes.iter().for_each(|mistake| kinds[node_of(mistake)].push(mistake.json_kind()));
    let nodes = marked.nodes.iter().enumerate().zip(kinds).take_while(|_| subtask.goes_on());
    let line = |node: &WrittenNode| marked.submission.source.line_of(node.span.start);
    let nodes = nodes.map(|((index, node), mistakes)| MarkedJson {
        judgment: judgment(index, node),
        line: line(node),
        mistakes,
    });
    let nodes = nodes.collect();
    Ok(subtask.finished(nodes)?)
}
