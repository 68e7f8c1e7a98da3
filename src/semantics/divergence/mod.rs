//! Proof that a run never ends: a goal that comes up again inside its own derivation.
//!
//! With no choice or edit between the two, the inner one leads to a third, and so on for ever. A goal can recur
//! in three ways, and each has a search of its own. All follow Brent: keep one witness, compare with it, and
//! replace it ever more rarely. A claim always rests on comparing whole stores, never on a hash.

mod calls;
mod loops;
mod recursion;

use super::{Cause, Flow, Goal, Machine, Observer, Store};
use crate::syntax::{NodeId, Term};
use loops::LoopWatch;
use recursion::RecursionWatch;

/// A loop is looked at once in so many iterations, which keeps the cost to a few percent.
const STRIDE: u64 = 16;
/// Finding the very first repeat replays the run a few times, so only short runs get that.
const SHARPEN_UP_TO: u64 = 1 << 22;

#[derive(Clone, Debug)]
pub struct Repeat {
    pub node: NodeId,
    pub first: u64,
    pub again: u64,
    pub store: Store,
    pub recurrence: Recurrence,
}

#[derive(Clone, Copy, Debug)]
pub enum Recurrence {
    /// As a last premise, in the loop that began at this step.
    Loop {
        start: u64,
    },
    Call,
    /// As any other premise of a written rule.
    Rule,
}

/// Pauses the run when it has found a repeat.
#[derive(Default)]
pub struct RepeatWatch {
    /// The step whose store is edited last. Until it is taken, a repeat proves nothing.
    last_edit: u64,
    loops: LoopWatch,
    recursion: RecursionWatch,
    /// The open calls are searched each time their number has doubled.
    search_calls_at: usize,
    found: Option<Repeat>,
}

impl Observer for RepeatWatch {
    const FOLLOWS_STATEMENTS: bool = false;
    #[inline(always)]
    fn looped(&mut self, machine: &Machine, first: Goal, count: u64) -> Flow {
        if count.is_multiple_of(STRIDE) { self.compare_loop(machine, first) } else { Flow::Continue }
    }

    #[inline(always)]
    fn called(&mut self, machine: &Machine) -> Flow {
        if machine.open_calls() < self.search_calls_at { Flow::Continue } else { self.search_calls(machine) }
    }

    fn applying(&mut self, machine: &Machine, goal: Goal, phrase: &Term) -> Flow {
        let found = self.recursion.compare(machine, goal, phrase, self.last_edit);
        self.note(found)
    }
}

impl RepeatWatch {
    /// For a run whose store is edited at this step.
    pub fn after_edit(last_edit: u64) -> RepeatWatch {
        RepeatWatch { last_edit, ..RepeatWatch::default() }
    }

    pub fn has_found(&self) -> bool {
        self.found.is_some()
    }

    /// The repeat that paused the run, or that explains why it ran out of calls.
    pub fn take(&mut self, machine: &Machine) -> Option<Repeat> {
        let out_of_calls = machine.fault().is_some_and(|fault| fault.cause == Cause::TooManyCalls);
        self.found.take().or_else(|| out_of_calls.then(|| calls::repeated(machine)).flatten())
    }

    fn note(&mut self, found: Option<Repeat>) -> Flow {
        let Some(found) = found else { return Flow::Continue };
        self.found.get_or_insert(found);
        Flow::Pause
    }

    #[inline(never)]
    fn compare_loop(&mut self, machine: &Machine, first: Goal) -> Flow {
        let found = self.loops.compare(machine, first, self.last_edit);
        self.note(found)
    }

    #[inline(never)]
    fn search_calls(&mut self, machine: &Machine) -> Flow {
        if machine.steps() < self.last_edit {
            return Flow::Continue;
        }
        self.search_calls_at = 2 * machine.open_calls();
        self.note(calls::repeated(machine))
    }
}

impl Repeat {
    /// The first repeat of the same goals, which makes the shortest story.
    ///
    /// `found_by` is the machine that paused for this repeat; `replay` gives it after any number of steps.
    pub fn sharpened(self, found_by: &Machine, replay: impl FnOnce(u64) -> Machine) -> Repeat {
        match self.recurrence {
            _ if found_by.effort() > SHARPEN_UP_TO => self,
            Recurrence::Loop { start } => loops::first_repeat(self, start, found_by, replay),
            Recurrence::Rule => recursion::first_repeat(self, found_by, replay),
            Recurrence::Call => self,
        }
    }
}
