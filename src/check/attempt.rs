//! One rule held against one node: what the rule asks for, given the premises as they are written.

use std::sync::Arc;

use super::budget::Budget;
use super::stores::{StoreUpdate, WrittenStoreId, WrittenStores};
use super::submission::Claim;
use crate::base::Cost;

use crate::machine::{Demand, FailedCondition, Inapplicable, Machine, Obstacle, Trial, TrialGoal};
use crate::notation::{Judgment, Mode, Object, SideCondition, Value};
use crate::rules::compile::plan::{Base, CompiledRule, Plan, START, Slot};
use crate::rules::{RuleSchema, Unset};
use crate::syntax::Term;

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
    pub is_result_right: bool,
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
    pub fn attempt(&self, plan: &Plan, compiled: &CompiledRule, phrase: Term, pairing: Pairing) -> Option<RuleAttempt> {
        let (store, origin) = (&self.stores.get(self.conclusion.store_id()).store, self.conclusion.phrase_id());
        let goal = TrialGoal { machine: self.machine, plan, phrase: &phrase, store, origin };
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
            is_result_right: true,
        };
        attempt.result = loop {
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
            match trial.demand() {
                Demand::Premise { sort, phrase } => {
                    let unset = if trial.block().next.base == Base::Zero { Unset::Zero } else { self.unset };
                    let phrase = phrase.map_or(Object::Unknown, Object::Phrase);
                    let goal = Judgment::big_step(sort, phrase, store, Object::Unknown);
                    self.give_result(self.pair(goal, unset, pairing, &attempt.extra), &mut trial, &mut attempt);
                }
                Demand::Store => break store,
                Demand::Term(value) => {
                    break value
                        .and_then(|value| Value::of(self.machine.program(), &value))
                        .map_or(Object::Unknown, Object::Value);
                }
            }
        };
        attempt.is_result_right = self.agrees(self.conclusion.result(), &attempt.result, self.unset);
        attempt.conditions = trial.conditions();
        Some(attempt)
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
            true => written
                .parts()
                .iter()
                .zip(goal.parts())
                .position(|(written, expected)| !self.agrees(written, expected, unset)),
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
        let outputs = claim.into_iter().flat_map(|claim| claim.parts_in(Mode::Out));
        let slot = trial.give(outputs.map(|output| output.map_store(|&id| self.stores.get(id).store.clone())));
        if let Some(&Object::Store(id)) = claim.map(Claim::result) {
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
