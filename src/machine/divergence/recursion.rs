//! A goal of an interpreted rule that comes up again while it waits for a premise.

use super::{Recurrence, Repeat};
use crate::base::Flow;
use crate::machine::{Choices, Goal, Machine, Observer, Store};
use crate::notation::ComponentValues;
use crate::syntax::Term;

/// A copy of the store slows the run down, so none is made until so many applications are open.
const SHALLOWEST: usize = 64;

/// An open goal that later ones are compared with.
struct RecursionWitness {
    goal: Goal,
    /// How many rule applications are open around it.
    depth: usize,
    phrase: Term,
    store: Store,
    components: ComponentValues,
}

impl RecursionWitness {
    fn of(machine: &Machine, goal: Goal, phrase: &Term) -> RecursionWitness {
        let (depth, store) = (machine.applications.len(), machine.store().clone());
        RecursionWitness { goal, depth, phrase: phrase.clone(), store, components: machine.components.clone() }
    }

    fn repeated_by(&self, machine: &Machine, goal: Goal, phrase: &Term) -> Option<Repeat> {
        let is_same = self.goal.node == goal.node
            && self.phrase == *phrase
            && self.components == machine.components
            && self.store.agrees_with(machine.store(), machine.unset());
        let (first, again, recurrence) = (self.goal.step, goal.step, Recurrence::Rule);
        is_same.then(|| Repeat { node: goal.node, first, again, store: self.store.clone(), recurrence })
    }
}

/// The search for such a goal, which keeps one witness.
#[derive(Default)]
pub struct RecursionWatch(Option<RecursionWitness>);

impl RecursionWatch {
    /// `goal` is about to begin. The witness is open for as long as each such goal is deeper than it.
    pub fn compare(&mut self, machine: &Machine, goal: Goal, phrase: &Term, last_edit: u64) -> Option<Repeat> {
        let depth = machine.applications.len();
        let is_usable = |witness: &RecursionWitness| {
            (witness.depth + 1..2 * witness.depth).contains(&depth)
                && witness.goal.step > machine.last_intervention().max(last_edit)
        };
        match &self.0 {
            Some(witness) if is_usable(witness) => return witness.repeated_by(machine, goal, phrase),
            _ => self.0 = (depth >= SHALLOWEST).then(|| RecursionWitness::of(machine, goal, phrase)),
        }
        None
    }
}

/// Compares each goal at the repeat's node with all such that are open.
struct FirstRepeat<'a> {
    repeat: &'a Repeat,
    open: Vec<RecursionWitness>,
    found: Option<Repeat>,
}

impl Observer for FirstRepeat<'_> {
    fn applying(&mut self, machine: &Machine, goal: Goal, phrase: &Term) -> Flow {
        const MOST_OPEN: usize = 2 * SHALLOWEST;
        while self.open.pop_if(|open| open.depth >= machine.applications.len()).is_some() {}
        if goal.node == self.repeat.node && self.found.is_none() {
            self.found = self.open.iter().find_map(|open| open.repeated_by(machine, goal, phrase));
            self.open.push(RecursionWitness::of(machine, goal, phrase));
        }
        Flow::pause_if(self.found.is_some() || self.open.len() > MOST_OPEN)
    }
}

pub fn first_repeat(repeat: Repeat, found_by: &Machine, replay: impl FnOnce(u64) -> Machine) -> Repeat {
    let mut first = FirstRepeat { repeat: &repeat, open: Vec::new(), found: None };
    let mut machine = replay(found_by.last_intervention().min(repeat.first));
    let _ = machine.run_shared(repeat.again, Choices::ALL_LEFT, &mut first, &mut ());
    first.found.unwrap_or(repeat)
}
