//! When to look for the [bounds](super::bounds) of a loop that runs away, so that other runs hardly pay for it.

use super::bounds::BoundsProver;
use super::loops::next_iteration;
use super::{Recurrence, Repeat};
use crate::machine::{Goal, Machine};
use crate::syntax::NodeId;

/// A loop is left alone for so many steps, unless its integers are already large.
const FIRST_ATTEMPT: u64 = 500;
/// The run goes on for at least so many steps for each node that an attempt has looked at.
const STEPS_PER_VISIT: u64 = 400;

/// The schedule of attempts to prove that a loop runs away.
#[derive(Default)]
pub struct RunawayWatch {
    /// The effort at which the next attempt is made.
    next_attempt: u64,
    /// The depth of the last attempt. A loop further out need not wait, or only the innermost would be tried.
    depth: usize,
}

impl RunawayWatch {
    /// Tries a proof, if it is time. `machine` is at a later goal of the loop that began with `first`.
    pub fn attempt(&mut self, machine: &Machine, first: Goal) -> Option<Repeat> {
        let is_time = machine.effort() >= self.next_attempt;
        let is_too_early = || machine.steps() - first.step < FIRST_ATTEMPT && machine.store().integer_bytes() == 0;
        if !(is_time || machine.depth() < self.depth) || is_too_early() {
            return None;
        }
        let mut prover = BoundsProver::new(machine, first.node);
        let succeeds = prover.as_mut().is_some_and(BoundsProver::succeeds);
        let wait = prover.map_or(1, |prover| prover.visits) * STEPS_PER_VISIT;
        (self.next_attempt, self.depth) = (machine.effort() + wait.max(machine.effort() / 4), machine.depth());
        let since = (first.step - 1).max(machine.last_intervention());
        succeeds
            .then(|| found(machine, first.node, Recurrence::Runaway { start: first.step, since, bounds: Vec::new() }))
    }
}

fn found(machine: &Machine, node: NodeId, recurrence: Recurrence) -> Repeat {
    let step = machine.steps() + 1;
    Repeat { node, first: step, again: step, store: machine.store().clone(), recurrence }
}

/// The same runaway at an early goal of its loop, with its bounds. `machine` is in that loop, or at its start.
pub fn explained(repeat: &Repeat, start: u64, mut machine: Machine) -> Repeat {
    const ALL_TRIED: u64 = 64;
    if machine.steps() >= start && machine.steps() + 1 < repeat.again {
        next_iteration(&mut machine, start);
    }
    let mut iterations: u64 = 0;
    loop {
        let is_last = machine.steps() + 1 >= repeat.again;
        let is_tried = is_last || iterations < ALL_TRIED || iterations.is_power_of_two();
        match is_tried.then(|| BoundsProver::new(&machine, repeat.node)?.bounds()).flatten() {
            Some(bounds) => {
                return found(&machine, repeat.node, Recurrence::Runaway { start, since: machine.steps(), bounds });
            }
            None => assert!(!is_last, "a proof that has succeeded does so again"),
        }
        next_iteration(&mut machine, start);
        iterations += 1;
    }
}
