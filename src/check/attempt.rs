//! One rule held against one node: what the rule asks for, given the premises as they are written.

use std::sync::Arc;

use super::budget::Budget;
use super::stores::{StoreUpdate, WrittenStoreId, WrittenStores};
use super::submission::Claim;
use crate::base::{Cost, Int};
use crate::notation::{Extra, Judgment, Object, SideCondition, Value};
use crate::syntax::{Sort, Term};

use crate::machine::{Demand, FailedCondition, Inapplicable, Machine, Obstacle, Trial, TrialGoal};
use crate::rules::compile::plan::{Base, CompiledRule, Plan, START, Slot};
use crate::rules::{RuleSchema, Unset};

/// The time it takes to hold one premise of a rule against a node, apart from comparing the two.
const STEPS_PER_PREMISE: u64 = 40;

/// How a node compares with one rule.
pub struct RuleAttempt {
    pub rule: Arc<RuleSchema>,
    /// The premises that the rule has.
    pub premises: Vec<ExpectedPremise>,
    /// The written ones that it has no use for, by their places.
    pub extra: Vec<usize>,
    /// The side conditions. In them a `Term::Meta` is one of `stores`, or a value that is not known.
    pub conditions: Vec<SideCondition>,
    pub stores: Vec<(Slot, ExpectedStore)>,
    /// The first condition of the rule that fails.
    pub unmet: Option<FailedCondition>,
    /// The result that the rule gives. It is unknown if it depends on a premise that is open or missing.
    pub result: Object<ExpectedStore>,
    /// The further outputs that it gives.
    pub outputs: Vec<(Extra, Object<ExpectedStore>)>,
    pub is_result_right: bool,
    /// The first further output that is written otherwise.
    pub wrong_output: Option<Extra>,
    /// The integers that it has taken for `any n`.
    pub chosen: Vec<Int>,
}

/// A premise that the rule has, and how the written one compares with it.
pub struct ExpectedPremise {
    /// The goal that the rule asks for. Its outputs are unknown.
    pub goal: Judgment<Object<ExpectedStore>>,
    /// The place of the written premise that stands for it.
    pub written: Option<usize>,
    /// The first position at which that one differs.
    pub mismatch: Option<usize>,
}

impl ExpectedPremise {
    pub fn phrase(&self) -> Option<&Term> {
        self.goal.subject().as_phrase()
    }

    pub fn store(&self) -> Option<&ExpectedStore> {
        self.goal.store().as_store()
    }

    pub fn is_phrase_right(&self) -> bool {
        self.mismatch != Some(self.goal.form.get().subject)
    }
}

/// A store that a rule asks for, and where it has it from.
#[derive(Clone)]
pub struct ExpectedStore {
    pub update: StoreUpdate,
    /// The place of the premise that ends in the store that it updates. Otherwise that is the conclusion's, or empty.
    pub premise_index: Option<usize>,
}

/// Which written premise stands for each of the rule's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pairing {
    InOrder,
    /// The first that is about the right phrase, if it can be, in the right store.
    ByPhrase,
}

/// A node, and what its rules are applied with.
pub struct NodeContext<'a, 'b> {
    pub machine: &'a Machine,
    pub stores: &'a WrittenStores,
    /// How the stores here read a variable that they lack, unless they are only partly given.
    pub unset: Unset,
    pub conclusion: &'a Claim,
    pub premises: &'a [&'a Claim],
    pub budget: &'a Budget<'b>,
}

impl NodeContext<'_, '_> {
    /// Holds a rule against the node. `None` if it is for a phrase of another shape, or the budget has stopped.
    /// Each `any n` takes the next of the `integers`, or the last.
    pub fn attempt(
        &self,
        plan: &Plan,
        compiled: &CompiledRule,
        phrase: Term,
        pairing: Pairing,
        integers: &[Int],
    ) -> Option<RuleAttempt> {
        let course = self.machine.rules().course;
        let inputs = &self.conclusion.inputs(course.signature.components.len());
        let (store, origin) = (&self.stores.get(self.conclusion.store_id()).store, self.conclusion.phrase_id());
        let goal = TrialGoal { machine: self.machine, plan, phrase: &phrase, store, inputs, origin };
        let mut trial = goal.trial(compiled);
        let mut attempt = RuleAttempt {
            rule: compiled.rule.clone(),
            premises: Vec::new(),
            extra: (0..self.premises.len()).collect(),
            conditions: Vec::new(),
            stores: vec![(
                START,
                ExpectedStore { update: StoreUpdate::same_as(self.conclusion.store_id()), premise_index: None },
            )],
            unmet: None,
            result: Object::Unknown,
            outputs: Vec::new(),
            is_result_right: true,
            wrong_output: None,
            chosen: Vec::new(),
        };
        attempt.result = loop {
            while let Some((slot, integer)) =
                trial.unchosen().zip(integers.get(attempt.chosen.len()).or(integers.last()))
            {
                trial.choose(slot, integer.clone());
                attempt.chosen.push(integer.clone());
            }
            let failure = trial.check_all(&mut { self.budget });
            if let Some((_, limit)) = trial.limit() {
                self.budget.stop_at(limit);
            }
            self.budget.allows(Cost::steps(STEPS_PER_PREMISE + self.premises.len() as u64)).then_some(())?;
            match failure.filter(|_| attempt.unmet.is_none()) {
                Some(Inapplicable { obstacle: Obstacle::OtherPhrase, .. }) => return None,
                Some(failure) => attempt.unmet = Some(trial.failed_condition(failure)),
                None => {}
            }
            let store = attempt.expected_store(&trial).map_or(Object::Unknown, Object::Store);
            let extras = Vec::from_iter(
                trial.extras().map(|(extra, value)| (extra, value.map_or(Object::Unknown, Object::Phrase))),
            );
            if trial.block().result().is_none() {
                attempt.outputs = extras
                    .iter()
                    .cloned()
                    .chain(self.conclusion.get(Extra::Store).map(|_| (Extra::Store, store.clone())))
                    .collect();
            }
            match trial.demand() {
                Demand::Premise { sort, phrase } => {
                    let unset = if trial.block().next.base == Base::Zero { Unset::Zero } else { self.unset };
                    let phrase = phrase.map_or(Object::Unknown, Object::Phrase);
                    let mut goal = Judgment::big_step(sort, phrase, store, Object::Unknown);
                    course.extras(sort).iter().for_each(|extra| goal.set(extra, Object::Unknown));
                    extras.into_iter().for_each(|(extra, input)| goal.set(extra, input));
                    self.give_result(self.pair(goal, unset, pairing, &attempt.extra), &mut trial, &mut attempt);
                }
                Demand::Store => break store,
                Demand::Term(None) => break Object::Unknown,
                Demand::Term(Some(result)) => {
                    break Value::of(self.machine.program(), &result).map_or(Object::Phrase(result), Object::Value);
                }
            }
        };
        let is_wrong = |(extra, expected): &&(Extra, _)| {
            self.conclusion.get(*extra).is_some_and(|written| !self.agrees(written, expected, self.unset))
        };
        attempt.wrong_output = attempt.outputs.iter().find(is_wrong).map(|&(extra, _)| extra);
        attempt.is_result_right =
            !self.is_shown(self.conclusion, 2) || self.agrees(self.conclusion.result(), &attempt.result, self.unset);
        attempt.conditions = trial.conditions();
        Some(attempt)
    }

    /// Only the judgment of a declared sort may lack a store or a result.
    fn is_shown(&self, claim: &Claim, index: usize) -> bool {
        !matches!(claim.form.sort(), Sort::Declared(_)) || self.machine.rules().course.shows(claim, index)
    }

    /// Whether a written part is the expected one.
    fn agrees(&self, written: &Object<WrittenStoreId>, expected: &Object<ExpectedStore>, unset: Unset) -> bool {
        let is_store = |&id: &_, expected: &ExpectedStore| self.stores.is(id, &expected.update, unset, self.budget);
        self.budget.agree(self.machine.program(), written, expected, is_store)
    }

    /// Finds the written premise that stands for `goal`, among those that are still `free`.
    fn pair(
        &self,
        goal: Judgment<Object<ExpectedStore>>,
        unset: Unset,
        pairing: Pairing,
        free: &[usize],
    ) -> ExpectedPremise {
        let subject = goal.form.get().subject;
        let mismatch = |written: &Claim| match written.form == goal.form {
            true => written.parts().iter().zip(goal.parts()).enumerate().position(|(index, (part, expected))| {
                self.is_shown(written, index) && !self.agrees(part, expected, unset)
            }),
            false => Some(subject),
        };
        let mut candidates = free.iter().map(|&place| (place, mismatch(self.premises[place])));
        let found = match pairing {
            Pairing::InOrder => candidates.next(),
            Pairing::ByPhrase => {
                let mut candidates = candidates.filter(|&(_, mismatch)| mismatch != Some(subject));
                candidates.next().map(|first| {
                    [first].into_iter().chain(candidates).find(|(_, mismatch)| mismatch.is_none()).unwrap_or(first)
                })
            }
        };
        let (written, mismatch) = found.unzip();
        ExpectedPremise { goal, written, mismatch: mismatch.flatten() }
    }

    /// Goes on with the result that is written for the `expected` premise, right or wrong.
    fn give_result(&self, expected: ExpectedPremise, trial: &mut Trial, attempt: &mut RuleAttempt) {
        attempt.extra.retain(|&place| Some(place) != expected.written);
        let claim = expected.written.map(|place| self.premises[place]).filter(|claim| claim.form == expected.goal.form);
        let (slot, worked_out) = (trial.block().store_slot(), |output: &Object<_>| {
            output.map_store(|&id| self.stores.get(id).store.clone())
        });
        let extra = |extra| claim.and_then(|claim| claim.get(extra)).map_or(Object::Unknown, worked_out);
        trial.give(claim.map(|claim| worked_out(claim.result())), extra);
        if let Some((slot, &Object::Store(id))) =
            slot.zip(claim.map(|claim| claim.get(Extra::Store).unwrap_or(claim.result())))
        {
            attempt
                .stores
                .push((slot, ExpectedStore { update: StoreUpdate::same_as(id), premise_index: expected.written }));
        }
        attempt.premises.push(expected);
    }
}

impl RuleAttempt {
    pub fn store_in(&self, slot: Slot) -> Option<&ExpectedStore> {
        self.stores.iter().find(|(other, _)| *other == slot).map(|(_, start)| start)
    }

    pub fn store_id_in(&self, slot: Slot) -> Option<WrittenStoreId> {
        self.store_in(slot)?.update.from
    }

    /// The store of the trial's demand, as an update of a written one.
    fn expected_store(&self, trial: &Trial) -> Option<ExpectedStore> {
        let (from, premise_index) = match trial.block().next.base {
            Base::Slot(slot) => self.store_in(slot).map(|start| (start.update.from, start.premise_index))?,
            Base::Empty | Base::Zero => (None, None),
        };
        Some(ExpectedStore { update: StoreUpdate { from, updates: trial.updates()? }, premise_index })
    }

    pub fn missing(&self) -> impl Iterator<Item = &ExpectedPremise> {
        self.premises.iter().filter(|expected| expected.written.is_none())
    }

    pub fn is_in_order(&self) -> bool {
        self.premises.iter().filter_map(|expected| expected.written).is_sorted()
    }

    /// Whether each premise that it has is about the right phrase, in the right store.
    pub fn are_premises_right(&self) -> bool {
        self.premises.iter().all(|expected| expected.mismatch.is_none())
    }
}
