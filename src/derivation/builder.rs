//! Turns the machine's events into a tree, one step at a time.

use super::{Concluded, Derivation, Fold, Inference, Mark, Refusal, Stores, jumps};
use crate::debugger::Timeline;
use crate::limits;
use crate::semantics::{Conclusion, Errand, Flow, Goal, Machine, Observer, Progress, Pulse, Rule, Stage, Value, Write};
use crate::syntax::{Node, Sort};

/// The iterations that a folded loop shows before its gap.
const FIRST_ITERATIONS: usize = 2;
/// The open goals shown around the present when the path to it is folded.
const LEVELS_AROUND_PRESENT: usize = 4;

#[derive(Clone, Copy)]
pub enum Depth {
    All,
    Exact(usize),
    /// The open goals, and this many levels of the derivations that have concluded above them.
    OpenGoals(usize),
    /// Loops fold, and their iterations count as one level. The present is always shown.
    Folding(usize),
}

impl Depth {
    fn folds(self, level: usize) -> bool {
        match self {
            Depth::All => false,
            Depth::Exact(levels) | Depth::Folding(levels) => level >= levels,
            Depth::OpenGoals(levels) => level > levels,
        }
    }
}

struct Open {
    index: usize,
    level: usize,
}

pub struct Builder<'a> {
    timeline: &'a Timeline,
    depth: Depth,
    most_nodes: usize,
    /// For the goal at the present.
    mark: Mark,
    nodes: Vec<Inference>,
    stores: Stores,
    /// The path from the root to the newest node.
    open: Vec<Open>,
    /// While a folded goal is jumped over: its step.
    skipping: Option<u64>,
    value_bytes: usize,
}

impl<'a> Builder<'a> {
    pub fn new(timeline: &'a Timeline, depth: Depth, most_nodes: usize, mark: Mark) -> Builder<'a> {
        let (nodes, stores, open) = (Vec::new(), Stores::default(), Vec::new());
        Builder { timeline, depth, most_nodes, mark, nodes, stores, open, skipping: None, value_bytes: 0 }
    }

    pub fn build(mut self, from: u64, pulse: &mut dyn Pulse) -> Result<Derivation, Refusal> {
        let (timeline, now) = (self.timeline, self.timeline.now());
        let errand = &mut Errand::new(pulse, Progress::Drawing);
        let mut machine = timeline.machine_at_heeding(from - 1, errand);
        while let Some(goal) = machine.next_goal().filter(|_| self.nodes.is_empty() || !self.open.is_empty()) {
            if self.nodes.len() >= self.most_nodes {
                return Err(Refusal::TooManyNodes);
            }
            if self.stores.bytes() + self.value_bytes > limits::TREE_BYTES {
                return Err(Refusal::TooManyBytes);
            }
            if !errand.goes_on() {
                break;
            }
            let level = self.add(&machine, goal);
            if machine.steps() == now.steps() {
                break;
            }
            let index = self.nodes.len() - 1;
            if machine.program()[goal.node].sort() == Sort::Statement {
                self.nodes[index].values = machine.side_values(goal.node, machine.store(), errand);
            }
            if self.depth.folds(level) {
                self.nodes[index].fold = self.jump_over(&mut machine, goal, errand);
            } else if let Some(fold) = self.jump_iterations(&mut machine, errand) {
                self.nodes[index].fold = Some(fold);
            } else {
                timeline.replay(&mut machine, goal.step, &mut self, errand);
            }
        }
        errand.finished(())?;
        self.settle_open_goals();
        let last = self.nodes.last().map_or(0, |node| node.fold.map_or(node.goal.step, |fold| fold.last));
        let edits = timeline.edits().iter().filter(|edit| (from..last).contains(&edit.position));
        let edits = edits.map(|edit| (edit.position + 1, edit.text.clone())).collect();
        let (program, semantics) = (now.program().clone(), now.semantics());
        Ok(Derivation { program, semantics, nodes: self.nodes, stores: self.stores, edits })
    }

    /// Adds the goal as a premise of the innermost open one. Returns its level.
    fn add(&mut self, machine: &Machine, goal: Goal) -> usize {
        let index = self.nodes.len();
        let level = self.open.last().map_or(0, |parent| {
            let node = &mut self.nodes[parent.index];
            node.premises.push(index);
            let is_iteration =
                node.goal.node == goal.node && matches!(machine.program()[goal.node], Node::While { .. });
            match (self.depth, node.fold) {
                (Depth::OpenGoals(_), _) if jumps::progress(self.timeline.now(), jumps::anchor(machine)).is_some() => 0,
                (Depth::Folding(_), Some(Fold { iterations: None, .. })) => 0,
                (Depth::Folding(_), _) if is_iteration => parent.level,
                _ => parent.level + 1,
            }
        });
        let store = self.stores.take_in(machine.store());
        let (values, premises) = (Vec::new(), Vec::new());
        self.nodes.push(Inference { goal, store, rule: None, result: None, values, premises, fold: None, mark: None });
        self.open.push(Open { index, level });
        level
    }

    fn jump_iterations(&mut self, machine: &mut Machine, pulse: &mut dyn Pulse) -> Option<Fold> {
        let Depth::Folding(_) = self.depth else { return None };
        // A tree can start at any iteration, so these are counted on its own path.
        let node = machine.next_goal()?.node;
        let path = self.open.iter().rev().skip(1).map(|open| &self.nodes[open.index]);
        let shown = path.take_while(|outer| outer.goal.node == node).take(FIRST_ITERATIONS + 1).count();
        if shown != FIRST_ITERATIONS || jumps::anchor(machine) > machine.steps() {
            return None;
        }
        let iterations = jumps::to_last_iteration(self.timeline, machine, pulse)?;
        self.stores.lose_track();
        Some(Fold { last: machine.steps(), iterations: Some(iterations) })
    }

    /// Runs `goal` to its conclusion or, if it is still open at the present, to near there.
    fn jump_over(&mut self, machine: &mut Machine, goal: Goal, pulse: &mut dyn Pulse) -> Option<Fold> {
        let (timeline, now) = (self.timeline, self.timeline.now());
        let anchor = jumps::anchor(machine);
        self.stores.lose_track();
        if let Depth::Folding(levels) = self.depth
            && jumps::progress(now, anchor).is_some()
        {
            let around = now.frames().filter(|frame| !matches!(frame.stage, Stage::Iterations { .. }));
            let around = around.take(LEVELS_AROUND_PRESENT.min(levels - 1)).map(|frame| frame.goal);
            let resume = around.take_while(|inner| inner.step > goal.step).last().or(now.goal())?;
            *machine = timeline.machine_at_heeding(resume.step - 1, pulse);
            return Some(Fold { last: resume.step - 1, iterations: None });
        }
        jumps::leap(timeline, machine, |checkpoint| jumps::progress(checkpoint, anchor).is_some());
        self.skipping = Some(goal.step);
        let index = self.nodes.len() - 1;
        timeline.replay(machine, now.steps(), self, pulse);
        self.skipping = None;
        let is_open = self.nodes[index].result.is_none();
        let last = if is_open { now.steps().max(now.goal().map_or(0, |goal| goal.step)) } else { machine.steps() };
        if is_open {
            // The present lies inside, so no goal of this tree comes after.
            self.settle_open_goals();
        }
        (last > goal.step).then_some(Fold { last, iterations: None })
    }

    /// Gives the goals that are open at the present the rules they have so far, and marks the present.
    fn settle_open_goals(&mut self) {
        let now = self.timeline.now();
        let mut frames = now.frames().peekable();
        for open in self.open.drain(..).rev() {
            let node = &mut self.nodes[open.index];
            while frames.next_if(|frame| frame.goal.step > node.goal.step).is_some() {}
            if now.goal() == Some(node.goal) {
                node.mark = Some(self.mark);
                node.values.clear();
            } else {
                // A later iteration has no frame of its own and finds that of the first.
                node.rule = frames.peek().and_then(|frame| frame.rule(now.program(), now.semantics().rules));
            }
        }
    }
}

impl Observer for Builder<'_> {
    #[inline(always)]
    fn concluded(&mut self, machine: &Machine, conclusion: &Conclusion) -> Flow {
        if self.skipping.is_some_and(|step| conclusion.goal.step > step) {
            return Flow::Continue;
        }
        self.close(machine, conclusion);
        Flow::Pause
    }

    #[inline(always)]
    fn wrote(&mut self, _: &Machine, write: &Write) -> Flow {
        self.stores.note_write(write.name);
        Flow::Continue
    }

    fn called(&mut self, _: &Machine) -> Flow {
        self.stores.lose_track();
        Flow::Continue
    }

    fn edited(&mut self, _: &Machine) {
        self.stores.lose_track();
    }
}

impl Builder<'_> {
    /// Closes the goal, and with the first goal of a loop all its later ones.
    #[inline(never)]
    fn close(&mut self, machine: &Machine, conclusion: &Conclusion) {
        if conclusion.rule == Rule::Call {
            self.stores.lose_track();
        }
        while let Some(open) = self.open.pop_if(|open| self.nodes[open.index].goal.step >= conclusion.goal.step) {
            let node = &mut self.nodes[open.index];
            node.rule = Some(conclusion.rule);
            node.values.extend(conclusion.operand_values());
            node.result = Some(match conclusion.value {
                Some(value) => {
                    if let Value::Number(number) = value {
                        self.value_bytes += number.heap_bytes();
                    }
                    Concluded::Value(value.clone())
                }
                None => Concluded::Store(self.stores.take_in(machine.store())),
            });
        }
    }
}
