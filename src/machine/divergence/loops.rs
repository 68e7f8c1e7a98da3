//! A loop that comes back to a store it has been in.

use super::{Recurrence, Repeat};
use crate::base::{Flow, Name};
use crate::machine::{Choices, Goal, Machine, Observer, Store};
use crate::notation::ComponentValues;
use crate::syntax::Term;

const FIRST_FUEL: u64 = 64;

/// The search for such a loop, which keeps one witness.
#[derive(Default)]
pub struct LoopWatch {
    witness: Option<LoopWitness>,
    /// The steps from the last renewal of the witness to the next.
    fuel: u64,
    renew_at: u64,
}

/// An earlier goal of a loop that later ones are compared with.
struct LoopWitness {
    loop_start: u64,
    step: u64,
    depth: usize,
    built_phrase: Option<Term>,
    store: Store,
    components: ComponentValues,
    /// The variable that differed last time, and so probably will again.
    last_difference: Option<Name>,
}

impl LoopWitness {
    fn is_repeated_by(&mut self, machine: &Machine) -> bool {
        let (store, unset) = (machine.store(), machine.unset());
        if self.last_difference.is_none_or(|name| store.read(name, unset) == self.store.read(name, unset)) {
            self.last_difference = store.differences(&self.store, unset).next();
        }
        self.last_difference.is_none()
            && self.built_phrase == machine.built_phrase
            && self.components == machine.components
    }
}

impl LoopWatch {
    /// Compares with the witness. `machine` is at a later goal of the loop that began with `first`.
    pub fn compare(&mut self, machine: &Machine, first: Goal, last_edit: u64) -> Option<Repeat> {
        let (step, store) = (machine.steps() + 1, machine.store());
        let is_time = step >= self.renew_at;
        let mut is_outer = false;
        if let Some(witness) = &mut self.witness {
            let is_usable =
                witness.loop_start == first.step && witness.step > machine.last_intervention().max(last_edit);
            if is_usable && witness.is_repeated_by(machine) {
                let (node, recurrence) = (first.node, Recurrence::Loop { start: first.step });
                return Some(Repeat { node, first: witness.step, again: step, store: store.clone(), recurrence });
            }
            // Of the loops that keep coming back, the one that never ends is the outermost.
            is_outer = !is_usable && machine.depth() < witness.depth;
        }
        if is_time {
            self.fuel = self.fuel.max(FIRST_FUEL).saturating_mul(2);
            self.renew_at = step.saturating_add(self.fuel);
        }
        if is_time || is_outer {
            let (depth, built_phrase, store) = (machine.depth(), machine.built_phrase.clone(), store.clone());
            self.witness = Some(LoopWitness {
                loop_start: first.step,
                step,
                depth,
                built_phrase,
                store,
                components: machine.components.clone(),
                last_difference: None,
            });
        }
        None
    }
}

/// The first repeat of a loop. Two machines go round it, one period apart, until they meet.
pub fn first_repeat(repeat: Repeat, start: u64, found_by: &Machine, replay: impl FnOnce(u64) -> Machine) -> Repeat {
    let same = |a: &Machine, b: &Machine| {
        a.built_phrase == b.built_phrase
            && a.components == b.components
            && a.store().agrees_with(b.store(), found_by.unset())
    };
    let mut tortoise = replay((start - 1).max(found_by.last_intervention()));
    if tortoise.steps() >= start {
        next_iteration(&mut tortoise, start);
    }
    let (mut hare, mut lap) = (tortoise.clone(), found_by.clone());
    loop {
        next_iteration(&mut hare, start);
        next_iteration(&mut lap, start);
        if same(&lap, found_by) {
            break;
        }
    }
    while !same(&tortoise, &hare) {
        next_iteration(&mut tortoise, start);
        next_iteration(&mut hare, start);
    }
    Repeat { first: tortoise.steps() + 1, again: hare.steps() + 1, store: hare.store().clone(), ..repeat }
}

/// Runs to the next goal of a loop that is known never to end, and to meet no more choices.
pub fn next_iteration(machine: &mut Machine, loop_start: u64) {
    struct Iteration(u64);
    impl Observer for Iteration {
        fn looped(&mut self, _: &Machine, first: Goal, _: u64) -> Flow {
            Flow::pause_if(first.step == self.0)
        }
    }
    while machine.run_shared(u64::MAX, Choices::ALL_LEFT, &mut Iteration(loop_start), &mut ()) == Flow::Continue {
        assert!(machine.next_goal().is_some(), "a loop that repeats a goal does not end");
    }
}
