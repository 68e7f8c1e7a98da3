//! The observers that end a move, or collect what it concludes.

use super::trace::{Abridged, TraceEntry, level_in};

use crate::base::Flow;
use crate::machine::{Conclusion, Machine, Observer};
use crate::notation::Judgment;
use crate::syntax::{Constructor, NodeId, Sort};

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
        let (result, components) = (conclusion.result(machine, || store.clone()), machine.components());
        let judgment = Judgment::of(machine.program(), conclusion.phrase(), store.clone(), result);
        let judgment = judgment.with_components(machine.rules().course, components, Some((components, store)));
        self.concluded.push(TraceEntry {
            rule: Some(conclusion.rule),

            conditions: conclusion.conditions(machine.program()),
            count: conclusion.count,
            ..TraceEntry::new(conclusion.goal, judgment, level_in(machine))
        });
    }
}
