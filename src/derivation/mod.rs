//! Derivation trees, built on demand by replaying a timeline.
//!
//! A tree is a flat list in step order, so its depth never touches the native stack. Parts that are
//! not shown are jumped over at full speed and cost no memory.

mod builder;
mod jumps;
mod stores;

use std::sync::Arc;

pub use jumps::start_of_iteration;
pub use stores::{Owner, StoreEntry, StoreId, StoreTable};

use crate::base::words::{count, thousands};
use crate::base::{Advice, Diagnostic, Interrupted, Progress, Severity, limits};
use crate::debugger::{Timeline, last_step_of};
use crate::machine::{Fault, Goal, Machine, Repeat, Semantics};
use crate::notation::{ComponentValues, Judgment, Medium, Object, Printer, RuleId, SideCondition};
use crate::syntax::{Constructor, Program, Term};
use builder::{Depth, TreeBuilder};

/// The tree of a run, or of a part of one.
pub struct Derivation {
    pub program: Arc<Program>,
    pub semantics: Semantics,
    /// The nodes in step order. The first is the root.
    pub nodes: Vec<Inference>,
    pub stores: StoreTable,
    /// The user's edits within the tree: the step, and the text.
    pub edits: Vec<(u64, String)>,
}

impl Derivation {
    pub fn constructor(&self, node: &Inference) -> Constructor {
        self.program.constructor(&node.phrase)
    }

    pub fn judgment(&self, node: &Inference) -> Judgment<Object<StoreId>> {
        let judgment = Judgment::of(&self.program, node.phrase.clone(), node.store, node.result.clone());
        let Some(NodeComponents { before, after }) = node.components.as_deref() else { return judgment };
        let ended = after.as_ref().filter(|_| node.result.is_known()).map(|(components, store)| (components, *store));
        judgment.with_components(self.semantics.rules.course, before, ended)
    }

    /// The name of a node's rule, if it has one yet.
    pub fn rule_name(&self, node: &Inference) -> Option<&'static str> {
        Some(self.semantics.rules.course.rule_name(node.rule?, self.constructor(node)))
    }
    pub fn printer(&self, medium: Medium) -> Printer<'_> {
        self.semantics.rules.printer(&self.program, medium)
    }
}

/// One node of a tree. A tree has millions, so it keeps the parts of its [judgment](Derivation::judgment) unpacked.
pub struct Inference {
    pub goal: Goal,
    pub phrase: Term,
    /// It is the goal of a loop over again.
    pub is_iteration: bool,
    pub store: StoreId,
    pub rule: Option<RuleId>,
    pub result: Object<StoreId>,
    /// It is `None` under rules whose judgments have no further parts.
    pub components: Option<Box<NodeComponents>>,
    /// A `Term::Meta` in these is a store: 0 is the goal's, and `k` the result of premise `k`.
    pub conditions: Vec<SideCondition>,
    /// Indices into [`Derivation::nodes`].
    pub premises: Vec<usize>,
    pub fold: Option<Fold>,
    pub mark: Option<OpenReason>,
}

/// The components that a goal starts with, and those and the store that it ends with.
pub struct NodeComponents {
    pub before: ComponentValues,
    pub after: Option<(ComponentValues, StoreId)>,
}

impl Inference {
    /// The store that it ends in. An expression has one only if expressions change the store.
    pub fn last_store(&self) -> Option<StoreId> {
        self.result.as_store().copied().or_else(|| Some(self.components.as_ref()?.after.as_ref()?.1))
    }
}

/// The steps after a node, up to `last`, are not shown. If the node has a premise all the same,
/// that is the descendant at which the tree goes on.
#[derive(Clone, Copy)]
pub struct Fold {
    pub last: u64,
    /// The iterations of a loop that lie between.
    pub iterations: Option<u64>,
}

/// Why the tree of an unfinished run ends at this goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpenReason {
    Current,
    NoRule,
    /// It is the goal of this earlier step over again.
    Repeats(u64),
    /// It is a loop that is known never to end.
    RunsAway,
    Stopped,
}

impl OpenReason {
    /// The reason for a run that has ended without a result, in `machine`, or on finding `repeat`.
    pub fn at_end(machine: &Machine, repeat: Option<&Repeat>) -> OpenReason {
        match repeat {
            Some(repeat) if repeat.again == machine.steps() + 1 && repeat.is_runaway() => OpenReason::RunsAway,
            Some(repeat) if repeat.again == machine.steps() + 1 => OpenReason::Repeats(repeat.first),
            _ if machine.fault().is_some_and(Fault::is_stuck) => OpenReason::NoRule,
            _ => OpenReason::Stopped,
        }
    }
}

/// How much of a tree is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Complete,
    /// This many levels of premises.
    Depth(usize),
    /// The goals that are still open, and this many levels of each premise that has concluded.
    OpenGoals(usize),
    /// Everything if the tree is small. Otherwise loops show their first and last iterations,
    /// and there are as many levels as fit in about this many nodes.
    Folded {
        whole_up_to: usize,
        nodes: usize,
    },
}

impl Detail {
    /// The detail of a tree that is printed to a terminal.
    pub const SCREEN: Detail = Detail::Folded { whole_up_to: 400, nodes: 120 };
}

/// Why a tree was not built or drawn.
pub enum TreeError {
    NoSuchStep { last: u64 },
    TooManyNodes,
    TooManyBytes,
    Interrupted,
}

impl From<Interrupted> for TreeError {
    fn from(_: Interrupted) -> TreeError {
        TreeError::Interrupted
    }
}

impl From<TreeError> for Vec<Diagnostic> {
    fn from(error: TreeError) -> Vec<Diagnostic> {
        vec![error.diagnostic()]
    }
}

impl TreeError {
    pub fn diagnostic(&self) -> Diagnostic {
        let advice = Advice::or_on_a_page(
            "take a part: `natsem tree --depth N` for its lower levels, `--from STEP` for a subtree",
            "take a part: open a judgment under a dashed bar, or go back to an earlier step",
        );
        let too_large = |limit: String| {
            Diagnostic::error(format!("an exported tree is limited to {limit}, and this one is larger")).help(advice)
        };
        match self {
            TreeError::NoSuchStep { last } => {
                Diagnostic::error(format!("the run has reached steps 1 to {}", thousands(last)))
            }
            TreeError::TooManyNodes => too_large(count(limits::TREE_NODES, "node")),
            TreeError::TooManyBytes => too_large(format!("{} MiB", limits::TREE_BYTES / limits::MIB)),
            TreeError::Interrupted => Diagnostic::new(Severity::Interrupted, "the tree was not drawn"),
        }
    }
}

/// The derivation of step `from`, as far as the timeline's present, whose goal gets `mark`.
pub fn build(
    timeline: &Timeline,
    from: u64,
    detail: Detail,
    mark: OpenReason,
    progress: &mut dyn Progress,
) -> Result<Derivation, TreeError> {
    let last = last_step_of(timeline.now());
    if !(1..=last).contains(&from) {
        return Err(TreeError::NoSuchStep { last });
    }
    let mut attempt = |depth, most_nodes| TreeBuilder::new(timeline, depth, most_nodes, mark).build(from, progress);
    let (whole_up_to, nodes) = match detail {
        Detail::Complete if from == 1 && last > limits::TREE_NODES as u64 => return Err(TreeError::TooManyNodes),
        Detail::Complete => return attempt(Depth::Exact(usize::MAX), limits::TREE_NODES),
        Detail::Depth(levels) => return attempt(Depth::Exact(levels), limits::TREE_NODES),
        Detail::OpenGoals(levels) => return attempt(Depth::OpenGoals(levels), limits::TREE_NODES),
        Detail::Folded { whole_up_to, nodes } => (whole_up_to, nodes),
    };
    let tries = [(Depth::Exact(usize::MAX), whole_up_to), (Depth::Folding(usize::MAX), nodes)];
    let shallower = [32, 16, 12, 9, 7, 6, 5, 4, 3, 2].map(|levels| (Depth::Folding(levels), nodes));
    for (depth, most_nodes) in tries.into_iter().chain(shallower) {
        match attempt(depth, most_nodes) {
            Err(TreeError::TooManyNodes) => {}
            built => return built,
        }
    }
    attempt(Depth::Folding(1), limits::TREE_NODES)
}
