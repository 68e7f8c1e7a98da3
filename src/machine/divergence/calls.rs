//! A call that is made again, in the same store, by its own body.

use super::{Recurrence, Repeat};
use crate::machine::{Goal, Machine, Scope, Store};
use crate::rules::Unset;

/// Compares the open call half way up with those inside it, then looks for the first such pair.
pub fn repeated(machine: &Machine) -> Option<Repeat> {
    // A call keeps only its caller's store, which with components is not all of its goal.
    if !machine.components.values.is_empty() {
        return None;
    }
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
    let ((inner, _), (outer, store)) =
        calls().zip(calls().skip(middle - nearest)).filter(|(a, b)| same(a, b)).last()?;
    Some(Repeat {
        node: outer.node,
        first: outer.step,
        again: inner.step,
        store: store.clone(),
        recurrence: Recurrence::Call,
    })
}
