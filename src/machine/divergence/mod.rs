//! Proof that a run never ends: a goal that comes up again inside its own derivation.
//!
//! With no choice or edit between the two, the inner one leads to a third, and so on for ever. A goal can recur
//! in three ways, and each has a search of its own. All follow Brent: keep one witness, compare with it, and
//! replace it ever more rarely. Such a claim rests on comparing whole stores, never on a hash.
//!
//! A loop whose store keeps changing *runs away* if it keeps coming up within some bounds.

pub mod bounds;
mod calls;
pub mod interval;
mod loops;
mod recursion;
mod runaways;

pub use bounds::Bound;

use super::{Cause, Goal, Machine, Observer, Store};
use crate::base::Flow;
use crate::syntax::{NodeId, Term};
use loops::LoopWatch;
use recursion::RecursionWatch;
use runaways::RunawayWatch;

/// A loop is looked at once in so many iterations, which keeps the cost to a few percent.
const STRIDE: u64 = 16;
/// Finding the very first repeat replays the run a few times, so only short runs get that.
const REPLAY_UP_TO: u64 = 1 << 22;

/// A goal at step `first` that comes up `again` inside its own derivation, in this store.
#[derive(Clone, Debug)]
pub struct Repeat {
    pub node: NodeId,
    pub first: u64,
    pub again: u64,
    pub store: Store,
    pub recurrence: Recurrence,
}

/// How a goal comes up again.
#[derive(Clone, Debug)]
pub enum Recurrence {
    /// The goal recurs as a last premise, in the loop that began at this step.
    Loop {
        start: u64,
    },
    Call,
    /// It recurs as any other premise of an interpreted rule.
    Rule,
    /// The loop that began at step `start` goes on for ever after `first`. The rules alone have decided the run
    /// from position `since`. The bounds are there once the repeat is sharpened.
    Runaway {
        start: u64,
        since: u64,
        bounds: Vec<Bound>,
    },
}

/// What may end a run early.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Proofs {
    /// A plain repeat only, for a run that the user wants to see more of.
    #[default]
    Repeats,
    /// A runaway too, if no plain repeat shows soon after. The driver must ask for it between slices.
    RepeatsFirst,
    Any,
}

/// Pauses the run when it has found a repeat.
#[derive(Default)]
pub struct RepeatWatch {
    /// The step whose store is edited last. Until it is taken, a repeat proves nothing.
    last_edit: u64,
    loops: LoopWatch,
    recursion: RecursionWatch,
    proofs: Proofs,
    runaways: RunawayWatch,
    /// A runaway that is held back until the run has made this effort.
    runaway: Option<(Repeat, u64)>,
    /// The number of open calls at which they are next searched. It doubles each time.
    search_calls_at: usize,
    found: Option<Repeat>,
}

impl Observer for RepeatWatch {
    const FOLLOWS_STATEMENTS: bool = false;
    #[inline]
    fn looped(&mut self, machine: &Machine, first: Goal, count: u64) -> Flow {
        if count % STRIDE == STRIDE / 2 { self.compare_loop(machine, first) } else { Flow::Continue }
    }

    #[inline]
    fn called(&mut self, machine: &Machine) -> Flow {
        if machine.open_calls() < self.search_calls_at { Flow::Continue } else { self.search_calls(machine) }
    }

    fn applying(&mut self, machine: &Machine, goal: Goal, phrase: &Term) -> Flow {
        let found = self.recursion.compare(machine, goal, phrase, self.last_edit);
        self.note(found)
    }
}

impl RepeatWatch {
    pub fn new(proofs: Proofs) -> RepeatWatch {
        RepeatWatch { proofs, ..RepeatWatch::default() }
    }

    /// Ignores repeats before this step, at which the store is edited.
    pub fn after_edit(self, last_edit: u64) -> RepeatWatch {
        RepeatWatch { last_edit, ..self }
    }

    pub fn has_found(&self) -> bool {
        self.found.is_some()
    }

    /// The repeat that paused the run, or that explains why it ran out of calls or of memory.
    pub fn take(&mut self, machine: &Machine) -> Option<Repeat> {
        let out_of_calls = machine.fault().is_some_and(|fault| fault.cause == Cause::TooManyCalls);
        let is_over = machine.fault().is_some() && !machine.is_interrupted();
        let runaway = self.runaway.take_if(|(_, deadline)| is_over || machine.effort() >= *deadline);
        self.found
            .take()
            .or(runaway.map(|(repeat, _)| repeat))
            .or_else(|| out_of_calls.then(|| calls::repeated(machine)).flatten())
    }

    /// Releases a runaway that is held back, once the run has used up its steps.
    pub fn stop_waiting(&mut self) {
        self.runaway.iter_mut().for_each(|(_, deadline)| *deadline = 0);
    }

    fn note(&mut self, found: Option<Repeat>) -> Flow {
        let Some(found) = found else { return Flow::Continue };
        self.found.get_or_insert(found);
        Flow::Pause
    }

    #[inline(never)]
    fn compare_loop(&mut self, machine: &Machine, first: Goal) -> Flow {
        let found = self.loops.compare(machine, first, self.last_edit);
        if self.proofs != Proofs::Repeats && self.runaway.is_none() && machine.steps() >= self.last_edit {
            self.runaway =
                self.runaways.attempt(machine, first).map(|repeat| (repeat, machine.effort() + REPLAY_UP_TO));
        }
        let runaway = self.runaway.take_if(|_| self.proofs == Proofs::Any);
        self.note(found.or(runaway.map(|(repeat, _)| repeat)))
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
    pub fn is_runaway(&self) -> bool {
        matches!(self.recurrence, Recurrence::Runaway { .. })
    }
    /// The first repeat of the same goals, which makes the shortest story.
    ///
    /// `found_by` is the machine that paused for this repeat; `replay` gives it after any number of steps.
    pub fn earliest(self, found_by: &Machine, replay: impl FnOnce(u64) -> Machine) -> Repeat {
        match self.recurrence {
            Recurrence::Runaway { start, since, .. } => {
                let position = if self.again - since > REPLAY_UP_TO { self.again - 1 } else { since };
                runaways::explained(&self, start, replay(position))
            }
            _ if found_by.effort() > REPLAY_UP_TO => self,
            Recurrence::Loop { start } => loops::first_repeat(self, start, found_by, replay),
            Recurrence::Rule => recursion::first_repeat(self, found_by, replay),
            Recurrence::Call => self,
        }
    }
}
