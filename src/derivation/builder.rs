//! Turns the machine's events into a tree, one step at a time.

use super::{Derivation, Fold, Inference, NodeComponents, OpenReason, Owner, StoreTable, TreeError, jumps};
use crate::base::{Activity, Flow, Progress, Subtask, limits};
use crate::debugger::{Timeline, last_step_of};
use crate::machine::{Application, Conclusion, Goal, Machine, Observer, Write};
use crate::notation::{Object, RuleId, Value};
use crate::syntax::Term;

/// The iterations that a folded loop shows before its gap.
const FIRST_ITERATIONS: usize = 2;
/// The open goals shown around the present when the path to it is folded.
const LEVELS_AROUND_PRESENT: usize = 4;

/// Which goals of a tree are folded.
#[derive(Clone, Copy)]
pub enum Depth {
    /// This many levels of premises.
    Exact(usize),
    /// The open goals, and this many levels of the derivations that have concluded above them.
    OpenGoals(usize),
    /// Loops fold, and their iterations count as one level. The present is always shown.
    Folding(usize),
}

impl Depth {
    fn folds(self, level: usize) -> bool {
        match self {
            Depth::Exact(levels) | Depth::Folding(levels) => level >= levels,
            Depth::OpenGoals(levels) => level > levels,
        }
    }
}

/// A node whose goal has not concluded yet.
struct OpenNode {
    index: usize,
    level: usize,
    /// A step that all goals of one loop share.
    anchor: u64,
}

/// The observer that adds a node for each goal of a replay.
pub struct TreeBuilder<'a> {
    timeline: &'a Timeline,
    depth: Depth,
    most_nodes: usize,
    /// The mark for the goal at the present.
    mark: OpenReason,
    nodes: Vec<Inference>,
    stores: StoreTable,
    /// The path from the root to the newest node.
    open: Vec<OpenNode>,
    /// The step of the goal that is being jumped over. The events inside it do not concern the tree.
    skipping: Option<u64>,
    value_bytes: usize,
}

impl<'a> TreeBuilder<'a> {
    pub fn new(timeline: &'a Timeline, depth: Depth, most_nodes: usize, mark: OpenReason) -> TreeBuilder<'a> {
        let (nodes, stores, open) = (Vec::new(), StoreTable::over(timeline.now().semantics().base), Vec::new());
        TreeBuilder { timeline, depth, most_nodes, mark, nodes, stores, open, skipping: None, value_bytes: 0 }
    }

    pub fn build(mut self, from: u64, progress: &mut dyn Progress) -> Result<Derivation, TreeError> {
        let (timeline, now) = (self.timeline, self.timeline.now());
        let subtask = &mut Subtask::new(progress, Activity::Drawing);
        let mut machine = timeline.machine_at_polling(from - 1, subtask);
        while let Some(goal) = machine.next_goal().filter(|_| self.nodes.is_empty() || !self.open.is_empty()) {
            if self.nodes.len() >= self.most_nodes {
                return Err(TreeError::TooManyNodes);
            }
            if self.stores.bytes() + self.value_bytes > limits::TREE_BYTES {
                return Err(TreeError::TooManyBytes);
            }
            if !subtask.goes_on() {
                break;
            }
            let level = self.add(&machine, goal);
            if machine.steps() == now.steps() {
                break;
            }
            let index = self.nodes.len() - 1;
            self.nodes[index].conditions =
                machine.core_conditions(&self.nodes[index].phrase, machine.store(), machine.components(), subtask);
            if self.depth.folds(level) {
                self.nodes[index].fold = self.jump_over(&mut machine, goal, subtask);
            } else if let Some(fold) = self.jump_iterations(&mut machine, subtask) {
                self.nodes[index].fold = Some(fold);
            } else {
                timeline.replay(&mut machine, goal.step, &mut self, subtask);
            }
        }
        subtask.finished(())?;
        self.settle_open_goals();
        let last = self.nodes.last().map_or(0, |node| node.fold.map_or(node.goal.step, |fold| fold.last));
        let edits = timeline.edits().iter().filter(|edit| (from..last).contains(&edit.position));
        let edits = edits.map(|edit| (edit.position + 1, edit.text.clone())).collect();
        let (program, semantics) = (now.program().clone(), now.semantics().clone());
        Ok(Derivation { program, semantics, nodes: self.nodes, stores: self.stores, edits })
    }

    /// Adds the goal as a premise of the innermost open one. Returns its level.
    fn add(&mut self, machine: &Machine, goal: Goal) -> usize {
        let (index, anchor) = (self.nodes.len(), jumps::anchor(machine));
        let level = self.level_of(machine, anchor);
        if let Some(parent) = self.open.last() {
            self.nodes[parent.index].premises.push(index);
        }
        let (phrase, store) = (machine.phrase_at(goal.node), self.stores.intern(machine.store(), owner(machine)));
        self.value_bytes += size_of::<Term>() * phrase.app_size() as usize;
        let has_components = !machine.rules().course.signature.is_plain();
        let components =
            has_components.then(|| Box::new(NodeComponents { before: machine.components().clone(), after: None }));
        self.value_bytes +=
            if has_components { 2 * size_of::<NodeComponents>() + machine.components().footprint() / 8 } else { 0 };
        let (is_iteration, conditions, premises) = (anchor < goal.step, Vec::new(), Vec::new());
        self.nodes.push(Inference {
            goal,
            phrase,
            is_iteration,
            store,
            rule: None,
            result: Object::Unknown,
            components,
            conditions,
            premises,
            fold: None,
            mark: None,
        });
        self.open.push(OpenNode { index, level, anchor });
        level
    }

    /// The level, as [`Depth`] counts it, of the goal that `machine` is at.
    fn level_of(&self, machine: &Machine, anchor: u64) -> usize {
        let Some(parent) = self.open.last() else { return 0 };
        let follows_a_gap = matches!(self.nodes[parent.index].fold, Some(Fold { iterations: None, .. }));
        match self.depth {
            Depth::OpenGoals(_)
                if jumps::iterations_done(self.timeline.now(), jumps::lasting_anchor(machine)).is_some() =>
            {
                0
            }
            Depth::Folding(_) if follows_a_gap => 0,
            Depth::Folding(_) => self.iterations_of(anchor).next().map_or(parent.level + 1, |earlier| earlier.level),
            Depth::Exact(_) | Depth::OpenGoals(_) => parent.level + 1,
        }
    }

    /// The open goals of one loop, innermost first.
    fn iterations_of(&self, anchor: u64) -> impl Iterator<Item = &OpenNode> {
        let inside = self.open.iter().rev().take_while(move |open| self.nodes[open.index].goal.step >= anchor);
        inside.filter(move |open| open.anchor == anchor)
    }

    fn jump_iterations(&mut self, machine: &mut Machine, progress: &mut dyn Progress) -> Option<Fold> {
        let Depth::Folding(_) = self.depth else { return None };
        // A tree can start at any iteration, so these are counted on its own path.
        let anchor = jumps::anchor(machine);
        if anchor > machine.steps()
            || self.iterations_of(anchor).take(FIRST_ITERATIONS + 2).count() != FIRST_ITERATIONS + 1
        {
            return None;
        }
        let iterations = jumps::to_last_iteration(self.timeline, machine, progress)?;
        self.stores.note_unknown_change();
        Some(Fold { last: machine.steps(), iterations: Some(iterations) })
    }

    /// Runs `goal` to its conclusion or, if it is still open at the present, to near there.
    fn jump_over(&mut self, machine: &mut Machine, goal: Goal, progress: &mut dyn Progress) -> Option<Fold> {
        let (timeline, now) = (self.timeline, self.timeline.now());
        let anchor = jumps::lasting_anchor(machine);
        self.stores.note_unknown_change();
        if let Depth::Folding(levels) = self.depth
            && jumps::iterations_done(now, anchor).is_some()
        {
            let around = now.frames().filter(|frame| frame.stage.iterations().is_none());
            let around = around.take(LEVELS_AROUND_PRESENT.min(levels - 1)).map(|frame| frame.goal);
            let resume = around.take_while(|inner| inner.step > goal.step).last().or(now.goal())?;
            *machine = timeline.machine_at_polling(resume.step - 1, progress);
            return Some(Fold { last: resume.step - 1, iterations: None });
        }
        self.skipping = Some(goal.step);
        jumps::skip_ahead(timeline, machine, |checkpoint| jumps::iterations_done(checkpoint, anchor).is_some());
        let index = self.nodes.len() - 1;
        timeline.replay(machine, now.steps(), self, progress);
        self.skipping = None;
        let is_open = !self.nodes[index].result.is_known();
        let last = if is_open { last_step_of(now) } else { machine.steps() };
        if is_open {
            // The present lies inside, so no goal of this tree comes after.
            self.settle_open_goals();
        }
        (last > goal.step).then_some(Fold { last, iterations: None })
    }

    /// Gives the goals that are open at the present the rules they have so far, and marks the present.
    fn settle_open_goals(&mut self) {
        let now = self.timeline.now();
        let mut frames = now.open_goals().peekable();
        for open in self.open.drain(..).rev() {
            let node = &mut self.nodes[open.index];
            while frames.next_if(|frame| frame.goal.step > node.goal.step).is_some() {}
            if now.goal() == Some(node.goal) {
                node.mark = Some(self.mark);
                (node.rule, node.conditions) = (None, Vec::new());
            } else if node.rule.is_none() {
                // A later iteration has no frame of its own and finds that of the first.
                node.rule = frames.peek().and_then(|frame| frame.rule);
            }
        }
    }
}

fn owner(machine: &Machine) -> Owner {
    if machine.open_calls() > 0 { Owner::Call } else { Owner::Program }
}

impl Observer for TreeBuilder<'_> {
    #[inline(always)]
    fn concluded(&mut self, machine: &Machine, conclusion: &Conclusion) -> Flow {
        if !self.is_in_tree(conclusion.goal) {
            return Flow::Continue;
        }
        self.close(machine, conclusion);
        Flow::Pause
    }

    /// The application of a later iteration is gone by the time it concludes.
    fn applied(&mut self, _: &Machine, goal: Goal, application: &Application) -> Flow {
        if self.is_in_tree(goal)
            && let Some(open) = self.open.last().filter(|open| self.nodes[open.index].goal == goal)
        {
            let node = &mut self.nodes[open.index];
            (node.rule, node.conditions) = (application.rule(), application.conditions());
        }
        Flow::Continue
    }

    fn switched(&mut self, _: &Machine) {
        self.stores.note_unknown_change();
    }

    #[inline(always)]
    fn wrote(&mut self, _: &Machine, write: &Write) -> Flow {
        self.stores.note_write(write.name);
        Flow::Continue
    }

    fn called(&mut self, _: &Machine) -> Flow {
        self.stores.note_unknown_change();
        Flow::Continue
    }

    fn edited(&mut self, _: &Machine) {
        self.stores.note_unknown_change();
    }
}

impl TreeBuilder<'_> {
    #[inline(always)]
    fn is_in_tree(&self, goal: Goal) -> bool {
        self.skipping.is_none_or(|step| goal.step <= step)
    }

    /// Closes the goal, and with the first goal of a loop all its later ones.
    #[inline(never)]
    fn close(&mut self, machine: &Machine, conclusion: &Conclusion) {
        if conclusion.rule == RuleId::Call {
            self.stores.note_unknown_change();
        }
        while let Some(open) = self.open.pop_if(|open| self.nodes[open.index].goal.step >= conclusion.goal.step) {
            let node = &mut self.nodes[open.index];
            node.rule.get_or_insert(conclusion.rule);
            if node.goal == conclusion.goal && node.conditions.is_empty() {
                node.conditions = conclusion.conditions(machine.program());
            }
            if let Some(Value::Number(number)) = conclusion.value {
                self.value_bytes += number.heap_bytes();
            }
            node.result = conclusion.result(machine, || self.stores.intern(machine.store(), owner(machine)));
            if let Some(components) = &mut node.components {
                components.after =
                    Some((machine.components().clone(), self.stores.intern(machine.store(), owner(machine))));
            }
        }
    }
}
