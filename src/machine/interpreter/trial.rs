//! One rule at one goal, with no frame: whoever walks it gives the results of the premises.
//!
//! Checking, practice, the lookahead and small steps all walk a rule in the same way. At each block they
//! [check](Trial::check) it, read its [demand](Trial::demand), and [give](Trial::give) what the premise has led to.

use std::collections::HashMap;

use smallvec::SmallVec;

use super::{Datum, Evaluator, Slots};
use crate::base::{Cost, Flow, Int, Name, Progress};
use crate::machine::{Cause, Inapplicable, Machine, Obstacle, Store};
use crate::notation::{Extra, Object, SideCondition, Value};
use crate::rules::Category;
use crate::rules::compile::plan::{Base, Block, Check, CompiledRule, Operation, Plan, START, Slot};
use crate::syntax::{Constructor, NodeId, Schematic, Sort, Term};

/// The time that it takes to go over one term of a rule.
const STEPS_PER_TERM: u64 = 4;

/// Variables with their new values. One with no value is unset again.
pub type Updates = Vec<(Name, Option<Int>)>;

/// A goal at which the rules of a plan can be tried.
pub struct TrialGoal<'a> {
    /// The machine that gives the program, the semantics and the input.
    pub machine: &'a Machine,
    pub plan: &'a Plan,
    pub phrase: &'a Term,
    pub store: &'a Store,
    /// The value of each component, as far as it is known.
    pub inputs: &'a [Option<Term>],
    /// The node to blame for a phrase that has no place in the source.
    pub origin: NodeId,
}

/// A rule, as far as it has been walked.
pub struct Trial<'a> {
    goal: &'a TrialGoal<'a>,
    pub compiled: &'a CompiledRule,
    /// The number of premises that have their results.
    premises: usize,
    slots: Slots,
    limit: Option<(NodeId, Cause)>,
}

/// What a rule asks for once the checks of a block are done. A term is `None` if some of it is not known.
pub enum Demand {
    Premise {
        sort: Sort,
        phrase: Option<Term>,
    },
    /// It concludes with a store alone.
    Store,
    /// It concludes with the value of an expression, or with the phrase that a small step leads to.
    Term(Option<Term>),
}

/// A state of a [`Trial`] that it can go back to. A slot is filled only once, so the empty ones say it all.
pub struct Backtrack {
    premises: usize,
    empty: SmallVec<[Slot; 16]>,
}

/// A condition that fails, with the goal's own phrases. A `Term::Meta` is the slot of a store, or an unknown value.
pub struct FailedCondition {
    /// The premise that fails; `None` where the result itself has no value.
    pub premise: Option<usize>,
    pub condition: Option<Term>,
    /// The values that make it false, or why it has none.
    pub values: Result<Vec<(Term, Value)>, Cause>,
    /// It is about the result of a written premise.
    pub is_about_a_node: bool,
    /// The value that has another shape than the rule asks for.
    pub other_value: Option<Term>,
}

impl<'a> TrialGoal<'a> {
    /// Starts one of the plan's rules.
    pub fn trial(&'a self, compiled: &'a CompiledRule) -> Trial<'a> {
        let mut slots = Slots::new(self.plan.slots);
        slots.take_goal(self.machine.program(), self.plan.constructor, self.phrase.clone());
        slots.live = None;
        slots.put(START, Datum::Store(Box::new(self.store.clone())));
        for &(input, slot) in &self.plan.inputs {
            input
                .component()
                .and_then(|index| self.inputs.get(index)?.clone())
                .into_iter()
                .for_each(|value| slots.put(slot, Datum::Term(value)));
        }
        Trial { goal: self, compiled, premises: 0, slots, limit: None }
    }
}

impl<'a> Trial<'a> {
    /// The block that it has come to.
    pub fn block(&self) -> &'a Block {
        &self.compiled.blocks[self.premises]
    }

    pub fn is_at_start(&self) -> bool {
        self.premises == 0
    }

    /// Does the block's checks up to the first that fails.
    pub fn check(&mut self, progress: &mut dyn Progress) -> Option<Inapplicable> {
        self.first_failure(&self.block().checks, progress)
    }

    /// Does all the block's checks, for what they work out. Returns the first failure.
    pub fn check_all(&mut self, progress: &mut dyn Progress) -> Option<Inapplicable> {
        self.block().checks.chunks(1).filter_map(|check| self.first_failure(check, progress)).reduce(|first, _| first)
    }

    fn first_failure(&mut self, checks: &[Check], progress: &mut dyn Progress) -> Option<Inapplicable> {
        let mut evaluator = Evaluator::new(self.goal.machine, self.goal.origin, progress);
        let failure = self.slots.first_failure(checks, &mut evaluator);
        let failure = failure.map(|check| self.slots.obstacle(check, &mut evaluator));
        let Evaluator { limit, visited, .. } = evaluator;
        let is_spent = progress.spend(Cost::steps(STEPS_PER_TERM * (visited + checks.len() as u64))) == Flow::Pause;
        self.limit = self.limit.or(limit).or(is_spent.then_some((self.goal.origin, Cause::Interrupted)));
        failure.map(|(premise, obstacle)| Inapplicable { rule: self.compiled.rule.clone(), premise, obstacle })
    }

    /// The first limit that a check has run into, or an interrupt. Then nothing is known of the rule.
    pub fn limit(&self) -> Option<(NodeId, Cause)> {
        self.limit
    }

    pub fn demand(&self) -> Demand {
        match &self.block().next.operation {
            Operation::Derive { phrase, sort, .. } => {
                Demand::Premise { sort: *sort, phrase: self.slots.complete_phrase(phrase) }
            }
            Operation::Conclude(None) => Demand::Store,
            Operation::Conclude(Some(term)) => Demand::Term(self.slots.complete_phrase(term)),
        }
    }

    /// The further inputs of the demanded premise, or the further outputs of the conclusion, as far as they are known.
    pub fn extras(&self) -> impl Iterator<Item = (Extra, Option<Term>)> {
        self.block().next.extras.iter().map(|(extra, term)| (*extra, self.slots.leaf(term).cloned()))
    }

    /// A slot of this block that is still to get any integer.
    pub fn unchosen(&self) -> Option<Slot> {
        self.slots.unchosen(&self.block().checks)
    }

    pub fn choose(&mut self, slot: Slot, integer: Int) {
        self.slots.put(slot, Datum::Term(Term::Number(integer)));
    }

    /// The updates that lead from the block's base to the store of its demand, if they are known.
    pub fn updates(&self) -> Option<Updates> {
        let update = |(name, value): &(Term, Term)| {
            let value = match value {
                Term::Meta(slot) if matches!(self.slots.data[*slot as usize], Datum::Unset) => None,
                _ => Some(self.goal.machine.program().numeral(self.slots.leaf(value)?)?.clone()),
            };
            Some((self.slots.name(name)?, value))
        };
        self.block().next.updates.iter().map(update).collect()
    }

    /// The store that the demanded premise starts in, or that the rule concludes with.
    pub fn store(&self) -> Option<Store> {
        let mut store = match self.block().next.base {
            Base::Slot(slot) => self.slots.store(slot)?.clone(),
            Base::Empty | Base::Zero => Store::default(),
        };
        store.apply(self.updates()?);
        Some(store)
    }

    /// Takes the outputs of the demanded premise, and goes on to the next block. A check that needs an unknown one passes.
    pub fn give(&mut self, outputs: impl IntoIterator<Item = Object<Store>>, extra: impl Fn(Extra) -> Object<Store>) {
        let block = self.block();
        let extras = block.outputs.iter().map(|&(position, slot)| (slot, extra(position)));
        for (slot, output) in block.result().into_iter().chain(block.next_phrase).zip(outputs).chain(extras) {
            match output {
                Object::Unknown => {}
                Object::Phrase(phrase) => self.slots.put(slot, Datum::Term(phrase)),
                Object::Store(store) => self.slots.put(slot, Datum::Store(Box::new(store))),
                Object::Value(value) => self.slots.put(slot, Datum::Term(value.into())),
            }
        }
        self.premises += 1;
    }

    /// The present state, for a premise that has several results.
    pub fn backtrack_point(&self) -> Backtrack {
        let empty = (0..).zip(&self.slots.data).filter(|(_, datum)| matches!(datum, Datum::Empty));
        Backtrack { premises: self.premises, empty: empty.map(|(slot, _)| slot).collect() }
    }

    pub fn backtrack(&mut self, to: &Backtrack) {
        self.premises = to.premises;
        to.empty.iter().for_each(|&slot| self.slots.data[slot as usize] = Datum::Empty);
    }

    /// The goal's store and those that premises have led to, each with its slot.
    pub fn stores(&self) -> Vec<(Slot, Store)> {
        (0..self.slots.data.len() as Slot).filter_map(|slot| Some((slot, self.slots.store(slot)?.clone()))).collect()
    }

    /// The rule's side conditions. A `Term::Meta` in them is the slot of a store, or an unknown value.
    pub fn conditions(&self) -> Vec<SideCondition> {
        let filled =
            |condition: &SideCondition| SideCondition { term: self.slots.phrase(&condition.term), ..*condition };
        self.compiled.conditions.iter().map(filled).collect()
    }

    /// What the rule's metavariables, meanings and look-ups stand for, as far as that is known.
    pub fn instances(&self, progress: &mut dyn Progress) -> HashMap<Term, Term> {
        let (rule, mut evaluator) =
            (&self.compiled.rule, Evaluator::new(self.goal.machine, self.goal.origin, progress));
        let instance = |term: &Term| {
            let is_a_value = match term {
                Term::Meta(name) => rule.category(*name) == Category::Value,
                _ => match term.as_app()?.constructor {
                    Constructor::Schematic(Schematic::Meaning(_) | Schematic::Lookup(_)) => true,
                    _ => return None,
                },
            };
            let bound = self.compiled.bound(term)?;
            let instance: Term = match is_a_value {
                true => evaluator.value(&self.slots, &bound, None).ok()?.into(),
                false => self.slots.leaf(&bound)?.clone(),
            };
            Some((term.clone(), instance)).filter(|(_, instance)| instance.metavariables().next().is_none())
        };
        rule.subterms().chain(&rule.declared).filter_map(instance).collect()
    }

    /// A check's failure, with what the slots hold in place of the rule's names.
    pub fn failed_condition(&self, Inapplicable { rule, premise, obstacle }: Inapplicable) -> FailedCondition {
        let constructor = self.goal.plan.constructor;
        let filled = |term: &Term| Some(self.slots.phrase(&self.compiled.bound(&term.with_operator(constructor))?));
        let other_value = if let Obstacle::OtherValue(value) = &obstacle { Some(value.clone()) } else { None };
        let values = match obstacle {
            Obstacle::Undefined(_, cause) => Err(cause),
            Obstacle::False(values) => {
                Ok(values.into_iter().filter_map(|(term, value)| Some((filled(&term)?, value))).collect())
            }
            Obstacle::OtherPhrase | Obstacle::OtherValue(_) | Obstacle::PassedOver => Ok(Vec::new()),
        };
        let derives_expressions = self.goal.machine.rules().options.derives_expressions;
        FailedCondition {
            premise,
            condition: premise.and_then(|premise| filled(&rule.as_condition(premise, false)?.term)),
            values,
            other_value,
            is_about_a_node: premise.is_some_and(|premise| rule.as_condition(premise, derives_expressions).is_none()),
        }
    }
}
