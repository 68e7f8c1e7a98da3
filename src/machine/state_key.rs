//! All that the future of a machine depends on, so that a search can tell where it has been.

use super::interpreter::{Application, Datum};
use super::{Machine, Output, Scope, Stage, Store};
use crate::base::{Int, Name};
use crate::rules::Unset;
use crate::syntax::{NodeId, Term};

/// The state of a machine. Two machines with equal keys have the same outcomes.
#[derive(PartialEq, Eq, Hash)]
pub struct StateKey(Box<[KeyPart]>);

/// One item of a key.
#[derive(PartialEq, Eq, Hash)]
enum KeyPart {
    Inside(NodeId),
    Holds(Name, Int),
    /// It has read so many integers, and printed this.
    Io(usize, Output),
    Applying {
        node: NodeId,
        block: u32,
        candidates: u64,
        rank: u64,
    },
    /// The next component, or the next slot of an application. The bindings of a store follow it.
    Slot(Option<Term>),
}

fn bindings(store: &Store, unset: Unset) -> impl Iterator<Item = KeyPart> + use<> {
    store.canonical(unset).into_iter().map(|(name, value)| KeyPart::Holds(name, value))
}

impl Machine {
    /// The key of a machine that waits for a choice. The core's frames and all tails follow from the rest.
    pub fn state_key(&self) -> StateKey {
        let unset_at = |calls: u32| if calls > 0 { Unset::Zero } else { self.options.unset };
        let mut calls = self.open_calls;
        let mut parts: Vec<KeyPart> = self.goal().map(|goal| KeyPart::Inside(goal.node)).into_iter().collect();
        parts.extend(bindings(&self.store, unset_at(calls)));
        parts.extend(self.components.terms().map(|term| KeyPart::Slot(Some(term.clone()))));
        if self.io.read > 0 || !self.output().is_empty() {
            parts.push(KeyPart::Io(self.io.read, self.output().clone()));
        }
        for scope in self.scopes() {
            match scope {
                Scope::Local { goal, name, hidden } => {
                    parts.push(KeyPart::Inside(goal.node));
                    let hidden = hidden.clone().filter(|value| unset_at(calls) == Unset::Error || *value != Int::ZERO);
                    parts.extend(hidden.map(|value| KeyPart::Holds(*name, value)));
                }
                Scope::Caller { goal, store } => {
                    calls -= 1;
                    parts.push(KeyPart::Inside(goal.node));
                    parts.extend(bindings(store, unset_at(calls)));
                }
            }
        }
        // Only the rules of a file let an expression make a choice, while the operands before it wait.
        parts.extend(self.operands.iter().map(|operand| KeyPart::Slot(Some(operand.clone().into()))));
        for open in self.open_goals().take(if self.applications.len() == 0 { 0 } else { usize::MAX }) {
            match (open.stage, open.application) {
                (Stage::Applying, Some(application)) => {
                    parts.extend(application.parts(open.goal.node, self.options.unset))
                }
                // So that it is known which call each application belongs to.
                (Stage::CallBody, _) => parts.push(KeyPart::Inside(open.goal.node)),
                // A phrase that is kept in a value can be run from anywhere, so the frames no longer follow from it.
                (stage, _) if stage.has_premises_left() && !self.components.values.is_empty() => {
                    parts.push(KeyPart::Inside(open.goal.node))
                }
                _ => {}
            }
        }
        StateKey(parts.into())
    }
}

impl Application {
    fn parts(&self, node: NodeId, unset: Unset) -> Vec<KeyPart> {
        let mut parts =
            vec![KeyPart::Applying { node, block: self.block as u32, candidates: self.candidates, rank: self.rank }];
        for datum in &self.slots.data {
            parts.push(KeyPart::Slot(if let Datum::Term(term) = datum { Some(term.clone()) } else { None }));
            if let Datum::Store(store) = datum {
                parts.extend(bindings(store, unset));
            }
        }
        parts
    }
}

impl StateKey {
    pub fn footprint(&self) -> usize {
        let held = self.0.iter().map(|part| match part {
            KeyPart::Holds(_, value) | KeyPart::Slot(Some(Term::Number(value))) => value.heap_bytes(),
            KeyPart::Slot(Some(term)) => 16 * term.app_size() as usize,
            // Each state may have a few lines of its own.
            KeyPart::Io(_, output) => output.bytes().min(1_000),
            KeyPart::Inside(_) | KeyPart::Applying { .. } | KeyPart::Slot(None) => 0,
        });
        size_of_val(&*self.0) + held.sum::<usize>()
    }
}
