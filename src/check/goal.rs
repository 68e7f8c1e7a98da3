//! The exercise that was set, and where an answer is one to another exercise.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::budget::Budget;
use super::stores::{SymbolicStore, WrittenStoreId};
use super::submission::{NodeKind, Submission, WrittenNode};
use super::{Mistake, MistakeKind};
use crate::base::{Int, Name, Source};
use crate::machine::Initial;
use crate::notation::{Count, Extra, Mode, Object};
use crate::rules::StepKind;
use crate::syntax::{NodeId, Procedure, Term};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum RuleNaming {
    #[default]
    Optional,
    Required,
}

/// What the exercise asks of an answer, beyond that it follows the rules.
#[derive(Default)]
pub struct Requirements {
    /// A program or a configuration, perhaps with procedures and a result.
    pub goal: Option<Arc<Source>>,
    /// The first store. It outranks the goal's, variable by variable.
    pub store: Option<Initial>,
    /// The integers that are read, in their order.
    pub input: Option<Vec<Int>>,
    /// A tree, or a sequence in single steps.
    pub kind: Option<StepKind>,
    pub naming: RuleNaming,
}

/// What the root must be about, in the phrases and stores of the answer's [`Submission`].
#[derive(Default)]
pub struct AssignedGoal {
    pub phrase: Option<NodeId>,
    pub store: Option<WrittenStoreId>,
    pub result: Object<WrittenStoreId>,
    /// The further parts that it gives. An input that it does not give has its first value.
    pub extras: Vec<(Extra, Term)>,
    /// The procedures that the goal declares.
    pub procedures: Vec<Procedure>,
    /// The procedures that it calls and does not declare, so that an answer gives them its own bodies.
    pub undeclared: Vec<Name>,
}

/// The point in which an answer is not one to the exercise.
pub enum GoalPart {
    Kind,
    /// An arrow stands for several steps, where single ones are asked for.
    SingleSteps,
    /// A procedure differs from the goal's procedure with this index.
    Procedure(usize),
    Phrase,
    Store,
    Result,
    /// A further part is not this one.
    Extra(Extra, Term),
    /// Another integer is read than this one, which is next in the input if any is left.
    Input(Option<Int>),
}

fn mistake(node: usize, part: GoalPart) -> Mistake {
    Mistake::plain(node, MistakeKind::Goal(part))
}

pub fn wrong_kind(demanded: Option<StepKind>, nodes: &[WrittenNode]) -> Vec<Mistake> {
    let is_multi_step =
        |node: &WrittenNode| node.sequence_entry().and_then(|entry| entry.count).is_some_and(Count::is_multi_step);
    match (demanded, nodes[0].sequence_entry()) {
        (Some(StepKind::Big), Some(_)) | (Some(StepKind::Small), None) => vec![mistake(0, GoalPart::Kind)],
        (Some(StepKind::Small), Some(_)) => {
            let multi_steps = (0..nodes.len()).filter(|&index| is_multi_step(&nodes[index]));
            multi_steps.map(|index| mistake(index, GoalPart::SingleSteps)).collect()
        }
        _ => Vec::new(),
    }
}

impl AssignedGoal {
    /// Where the procedures, the phrase or the first store differ from the goal's.
    pub fn wrong_start(&self, root: &WrittenNode, submission: &Submission, budget: &Budget) -> Option<Mistake> {
        let equal_up_to_grouping = |written: NodeId, expected: NodeId| {
            budget.equal_up_to_grouping(&submission.program, &written.into(), &expected.into())
        };
        // The goal's procedures come first in the program, and an answer's declaration takes the place of one.
        let is_changed = |(written, expected): (&Procedure, &Procedure)| {
            written.values != expected.values
                || written.variables != expected.variables
                || !equal_up_to_grouping(written.body, expected.body)
        };
        let part = match submission.program.procedures.iter().zip(&self.procedures).position(is_changed) {
            _ if self.phrase.is_some_and(|expected| !equal_up_to_grouping(root.claim.phrase_id(), expected)) => {
                GoalPart::Phrase
            }
            Some(changed) => GoalPart::Procedure(changed),
            None if self
                .store
                .is_some_and(|expected| !is_same_store(root.claim.store_id(), expected, submission, budget)) =>
            {
                GoalPart::Store
            }
            None => self.wrong_extra(Mode::In, root, submission, budget)?,
        };
        budget.goes_on().then(|| mistake(0, part))
    }

    fn wrong_extra(
        &self,
        mode: Mode,
        root: &WrittenNode,
        submission: &Submission,
        budget: &Budget,
    ) -> Option<GoalPart> {
        let components = &submission.semantics.rules.course.signature.components;
        root.claim.extras().filter(|(extra, _)| extra.mode() == mode).find_map(|(extra, written)| {
            let given = self.extras.iter().find(|(other, _)| *other == extra).map(|(_, value)| value);
            let first = extra
                .component()
                .filter(|_| mode == Mode::In && self.phrase.is_some())
                .map(|index| &components[index].first);
            let expected = given.or(first)?;
            (!budget.equal_up_to_grouping(&submission.program, written.as_phrase()?, expected))
                .then(|| GoalPart::Extra(extra, expected.clone()))
        })
    }

    /// The result of a tree is at its root, and that of a finished sequence in its last configuration.
    pub fn wrong_result(&self, nodes: &[WrittenNode], submission: &Submission, budget: &Budget) -> Option<Mistake> {
        let last = nodes.len() - 1;
        let (index, written) = match nodes[last].sequence_entry() {
            None => (0, nodes[0].claim.result().clone()),
            Some(_) if nodes[last].is_open() => return None,
            Some(_) => (last, nodes[last].claim.store().clone()),
        };
        let has_ended = nodes[index].sequence_entry().is_none_or(|entry| {
            !entry.has_phrase || matches!(submission.program[nodes[index].claim.phrase_id()], crate::syntax::Node::Skip)
        });
        let is_same = |&written: &_, &expected: &_| has_ended && is_same_store(written, expected, submission, budget);
        let is_right = budget.agree(&submission.program, &written, &self.result, is_same);
        let part =
            if is_right { self.wrong_extra(Mode::Out, &nodes[index], submission, budget)? } else { GoalPart::Result };
        budget.goes_on().then(|| mistake(index, part))
    }
}

/// A store that is only named may go by another name than the goal's.
fn is_same_store(written: WrittenStoreId, expected: WrittenStoreId, submission: &Submission, budget: &Budget) -> bool {
    let (written, expected) = (submission.stores.get(written), submission.stores.get(expected));
    let expected =
        SymbolicStore { base: expected.base.and(written.base.or(expected.base)), store: expected.store.clone() };
    written.is_within(&expected, submission.semantics.unset(), budget)
}

/// The first node of a tree that reads another integer than the input has next.
pub fn wrong_input(input: &[Int], nodes: &[WrittenNode], submission: &Submission) -> Option<Mistake> {
    // For each part, by the place of its root: what it has read, once all its nodes are passed.
    let mut read_by_part: HashMap<u32, Range<usize>> = HashMap::new();
    let (mut pending, mut next) = (vec![(0, None)], 0);
    while let Some((index, first_read)) = pending.pop() {
        let node: &WrittenNode = &nodes[index];
        let read = match (first_read, node.kind) {
            (Some(first), _) => {
                read_by_part.insert(node.span.start, first..next);
                continue;
            }
            // What is left out may read too, so nothing is known of what follows.
            _ if node.has_gap || (node.is_open() && node.premises.is_empty()) => return None,
            (_, NodeKind::Repeated(_)) => input[read_by_part.get(&node.span.start)?.clone()].to_vec(),
            (_, NodeKind::ByRule) => node.input(submission).unwrap_or_default(),
            _ => Vec::new(),
        };
        pending.extend(node.part.map(|_| (index, Some(next))));
        pending.extend(node.premises.iter().rev().map(|&premise| (premise, None)));
        for value in read {
            if input.get(next) != Some(&value) {
                return Some(mistake(index, GoalPart::Input(input.get(next).cloned())));
            }
            next += 1;
        }
    }
    None
}
