//! Proof that a run never ends: a goal that comes up again inside its own derivation.
//!
//! With no choice or edit between the two, the inner one leads to a third, and so on for ever.
//! Both searches follow Brent: keep one witness, compare with it, and replace it ever more rarely.
//! A claim always rests on comparing whole stores, never on a hash.

use super::{Cause, Choices, Flow, Goal, Machine, Observer, Scope, Store, Unset};
use crate::syntax::{Name, NodeId};

/// A loop is looked at once in so many iterations, which keeps the cost to a few percent.
const STRIDE: u64 = 16;
/// Finding the very first repeat replays the loop a few times, so only short runs get that.
const SHARPEN_UP_TO: u64 = 1 << 22;

#[derive(Clone, Debug)]
pub struct Repeat {
    pub node: NodeId,
    pub first: u64,
    pub again: u64,
    pub store: Store,
    /// The step at which the loop began; `None` for a call.
    loop_start: Option<u64>,
}

struct Witness {
    loop_start: u64,
    step: u64,
    depth: usize,
    store: Store,
    /// The variable that differed last time, and so probably will again.
    tell: Option<Name>,
}

/// Pauses the run when it has found a repeat.
pub struct RepeatWatch {
    /// The step whose store is edited last. Until it is taken, a repeat proves nothing.
    last_edit: u64,
    witness: Option<Witness>,
    patience: u64,
    renew_at: u64,
    /// The open calls are searched each time their number has doubled.
    search_calls_at: usize,
    found: Option<Repeat>,
}

impl Default for RepeatWatch {
    fn default() -> Self {
        RepeatWatch { last_edit: 0, witness: None, patience: 64, renew_at: 0, search_calls_at: 4, found: None }
    }
}

impl Observer for RepeatWatch {
    #[inline(always)]
    fn looped(&mut self, machine: &Machine, first: Goal, count: u64) -> Flow {
        if count.is_multiple_of(STRIDE) { self.compare_loop(machine, first) } else { Flow::Continue }
    }

    #[inline(always)]
    fn called(&mut self, machine: &Machine) -> Flow {
        if machine.open_calls() < self.search_calls_at || machine.steps() < self.last_edit {
            return Flow::Continue;
        }
        self.search_calls_at = 2 * machine.open_calls();
        self.found = repeated_call(machine);
        Flow::pause_if(self.found.is_some())
    }
}

impl RepeatWatch {
    /// For a run whose store is edited at this step.
    pub fn after_edit(last_edit: u64) -> RepeatWatch {
        RepeatWatch { last_edit, ..RepeatWatch::default() }
    }

    /// The repeat that paused the run, or that explains why it ran out of calls.
    pub fn take(&mut self, machine: &Machine) -> Option<Repeat> {
        let out_of_calls = machine.fault().is_some_and(|fault| fault.cause == Cause::TooManyCalls);
        self.found.take().or_else(|| out_of_calls.then(|| repeated_call(machine)).flatten())
    }

    #[inline(never)]
    fn compare_loop(&mut self, machine: &Machine, first: Goal) -> Flow {
        let (step, store) = (machine.steps() + 1, machine.store());
        let mut renew = step >= self.renew_at;
        match &mut self.witness {
            Some(witness)
                if witness.loop_start == first.step
                    && witness.step > machine.last_intervention().max(self.last_edit) =>
            {
                let unset = machine.unset();
                if witness.tell.is_none_or(|name| store.read(name, unset) == witness.store.read(name, unset)) {
                    witness.tell = store.differences(&witness.store, unset).next();
                }
                if witness.tell.is_none() {
                    let (store, loop_start) = (store.clone(), Some(first.step));
                    self.found = Some(Repeat { node: first.node, first: witness.step, again: step, store, loop_start });
                    return Flow::Pause;
                }
            }
            // Of the loops that keep coming back, the one that never ends is the outermost.
            Some(witness) => renew |= machine.depth() < witness.depth,
            None => {}
        }
        if step >= self.renew_at {
            self.patience = self.patience.saturating_mul(2);
            self.renew_at = step.saturating_add(self.patience);
        }
        if renew {
            let (depth, store) = (machine.depth(), store.clone());
            self.witness = Some(Witness { loop_start: first.step, step, depth, store, tell: None });
        }
        Flow::Continue
    }
}

/// Compares the open call half way up with those inside it, then looks for the first such pair.
#[inline(never)]
fn repeated_call(machine: &Machine) -> Option<Repeat> {
    let calls = || {
        let calls = machine.scopes().filter_map(|scope| match scope {
            Scope::Caller { goal, store } => Some((*goal, &**store)),
            Scope::Local { .. } => None,
        });
        // The outermost call is made by the main program, which nothing calls again.
        calls.take(machine.open_calls() - 1).take_while(|(goal, _)| goal.step > machine.last_intervention())
    };
    let same = |a: &(Goal, &Store), b: &(Goal, &Store)| a.0.node == b.0.node && a.1.agrees_with(b.1, Unset::Zero);
    let middle = calls().count() / 2;
    let witness = calls().nth(middle)?;
    let (nearest, _) = calls().take(middle).enumerate().filter(|(_, call)| same(call, &witness)).last()?;
    let (inner, outer) = calls().zip(calls().skip(middle - nearest)).filter(|(a, b)| same(a, b)).last()?;
    Some(Repeat {
        node: outer.0.node,
        first: outer.0.step,
        again: inner.0.step,
        store: outer.1.clone(),
        loop_start: None,
    })
}

impl Repeat {
    /// The first repeat of the same loop, which makes the shortest story.
    ///
    /// `found_by` is the machine that paused for this repeat; `replay` gives it after any number of steps.
    pub fn sharpened(self, found_by: &Machine, replay: impl FnOnce(u64) -> Machine) -> Repeat {
        let Some(loop_start) = self.loop_start.filter(|_| found_by.effort() <= SHARPEN_UP_TO) else { return self };
        let same = |a: &Machine, b: &Machine| a.store().agrees_with(b.store(), found_by.unset());
        let mut tortoise = replay((loop_start - 1).max(found_by.last_intervention()));
        if tortoise.steps() >= loop_start {
            next_iteration(&mut tortoise, loop_start);
        }
        let (mut hare, mut lap) = (tortoise.clone(), found_by.clone());
        loop {
            next_iteration(&mut hare, loop_start);
            next_iteration(&mut lap, loop_start);
            if same(&lap, found_by) {
                break;
            }
        }
        while !same(&tortoise, &hare) {
            next_iteration(&mut tortoise, loop_start);
            next_iteration(&mut hare, loop_start);
        }
        Repeat { first: tortoise.steps() + 1, again: hare.steps() + 1, store: hare.store().clone(), ..self }
    }
}

/// Runs to the next goal of a loop that is known never to end, and to meet no more choices.
fn next_iteration(machine: &mut Machine, loop_start: u64) {
    struct Iteration(u64);
    impl Observer for Iteration {
        fn looped(&mut self, _: &Machine, first: Goal, _: u64) -> Flow {
            Flow::pause_if(first.step == self.0)
        }
    }
    while machine.run(u64::MAX, Choices::ALL_LEFT, &mut Iteration(loop_start), &mut ()) == Flow::Continue {
        assert!(machine.next_goal().is_some(), "a loop that repeats a goal does not end");
    }
}
