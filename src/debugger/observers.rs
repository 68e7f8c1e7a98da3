//! The judgments that a move reports.

use std::collections::VecDeque;

use crate::base::Flow;
use crate::machine::{Conclusion, Goal, Machine, Observer, OpenGoal, Store};
use crate::notation::{Judgment, Object, RuleId, SideCondition};
use crate::syntax::{Constructor, NodeId, Sort};

/// One line of a trace: a goal that is open, or one that has just concluded.
#[derive(Clone)]
pub struct TraceEntry {
    pub goal: Goal,
    pub judgment: Judgment<Object<Store>>,
    /// How far to indent it. Sequences and loops go on at the same level.
    pub level: usize,
    pub rule: Option<RuleId>,
    pub conditions: Vec<SideCondition>,
    /// How many nested goals of one loop it stands for.
    pub count: u64,
}

impl TraceEntry {
    pub fn new(goal: Goal, judgment: Judgment<Object<Store>>, level: usize) -> TraceEntry {
        TraceEntry { goal, judgment, level, rule: None, conditions: Vec::new(), count: 1 }
    }
}

/// A list that may be very long, kept as its two ends.
#[derive(Clone)]
pub struct Abridged<T> {
    pub first: Vec<T>,
    pub omitted: usize,
    pub last: VecDeque<T>,
}

impl<T> Default for Abridged<T> {
    fn default() -> Self {
        Abridged { first: Vec::new(), omitted: 0, last: VecDeque::new() }
    }
}

impl<T> Abridged<T> {
    const EACH_END: usize = 8;

    pub fn push(&mut self, item: T) {
        if self.first.len() < Self::EACH_END {
            return self.first.push(item);
        }
        self.last.push_back(item);
        if self.last.len() > Self::EACH_END {
            self.last.pop_front();
            self.omitted += 1;
        }
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.first.iter_mut().chain(&mut self.last)
    }
}

pub fn indents(open: &OpenGoal) -> bool {
    open.stage.iterations().is_none() && !(open.stage.is_last_premise() && open.rule == Some(RuleId::Seq))
}

/// Only the innermost frames are counted, so that a line costs the same at any depth.
pub fn level_in(machine: &Machine) -> usize {
    machine.open_goals().take(64).filter(indents).count()
}

/// Pauses at the last of so many assignments, tests and calls.
pub struct ActionCounter(pub u64);

impl Observer for ActionCounter {
    #[inline(always)]
    fn arrived(&mut self, machine: &Machine, node: NodeId) -> Flow {
        let constructor = machine.constructor_at(node);
        let only_joins = matches!(constructor, Constructor::Skip | Constructor::Seq | Constructor::Choice);
        self.0 -= u64::from(constructor.sort() == Sort::Statement && !only_joins);
        Flow::pause_if(self.0 == 0)
    }
}

/// Pauses after the step in which a machine that has made so many choices makes another.
pub struct NextChoice(pub u64);

impl Observer for NextChoice {
    #[inline(always)]
    fn arrived(&mut self, machine: &Machine, _: NodeId) -> Flow {
        Flow::pause_if(machine.choices_made() > self.0)
    }
}

/// Collects the conclusions of the goals that were open when a move began.
/// Their own stores are not known here; the debugger fills them in.
pub struct ConclusionCollector {
    /// The step of the goal that the move began at.
    pub began_at: u64,
    /// Pause when the goal at this step has concluded.
    pub awaited: Option<u64>,
    pub concluded: Abridged<TraceEntry>,
}

impl Observer for ConclusionCollector {
    #[inline(always)]
    fn concluded(&mut self, machine: &Machine, conclusion: &Conclusion) -> Flow {
        if conclusion.goal.step > self.began_at {
            return Flow::Continue;
        }
        self.record(machine, conclusion);
        // The later iterations of a loop conclude under the step of its first.
        Flow::pause_if(self.awaited.is_some_and(|step| conclusion.goal.step <= step))
    }
}

impl ConclusionCollector {
    #[inline(never)]
    fn record(&mut self, machine: &Machine, conclusion: &Conclusion) {
        let store = machine.store().clone();
        let result = conclusion.value.cloned().map_or_else(|| Object::Store(store.clone()), Object::Value);
        let judgment = Judgment::of(machine.program(), conclusion.phrase(), store, result);
        self.concluded.push(TraceEntry {
            rule: Some(conclusion.rule),

            conditions: conclusion.conditions(machine.program()),
            count: conclusion.count,
            ..TraceEntry::new(conclusion.goal, judgment, level_in(machine))
        });
    }
}
