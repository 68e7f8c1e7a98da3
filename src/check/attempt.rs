//! One rule held against one node: what the rule asks for, given the premises as they are written.

use std::sync::Arc;

use super::budget::Budget;
use super::stores::{StoreUpdate, WrittenStoreId, WrittenStores};
use super::submission::{Claim, ClaimedResult};
use crate::base::Cost;
pub use crate::machine::FailedCondition;
use crate::machine::{Demand, Inapplicable, Machine, Obstacle, PremiseResult, Trial, TrialGoal};
use crate::notation::{ConditionPlace, Value};
use crate::rules::compile::plan::{Base, CompiledRule, Plan, START, Slot};
use crate::rules::{RuleSchema, Unset};
use crate::syntax::{Sort, Term};

/// The time it takes to hold one premise of a rule against a node, apart from comparing the two.
const STEPS_PER_PREMISE: u64 = 40;

/// How a node compares with one rule.
pub struct RuleAttempt {
    pub rule: Arc<RuleSchema>,
    /// The premises that the rule has.
    pub wanted: Vec<ExpectedPremise>,
    /// The written ones that it has no use for, by their places.
    pub extra: Vec<usize>,
    /// The side conditions. In them a `Term::Meta` is one of `stores`, or a value that is not known.
    pub conditions: Vec<(Term, ConditionPlace)>,
    pub stores: Vec<(Slot, ExpectedStore)>,
    /// The first condition of the rule that fails.
    pub unmet: Option<FailedCondition>,
    /// The result that the rule gives. `None` if it depends on a premise that is open or missing.
    pub result: Option<ExpectedResult>,
    pub is_result_right: bool,
}

/// A premise that the rule has, and how the written one compares with it.
pub struct ExpectedPremise {
    pub sort: Sort,
    pub phrase: Option<Term>,
    pub store: Option<ExpectedStore>,
    /// The place of the written premise that stands for it.
    pub given: Option<usize>,
    pub is_phrase_right: bool,
    pub is_store_right: bool,
}

/// A store that a rule asks for, and where it has it from.
#[derive(Clone)]
pub struct ExpectedStore {
    pub way: StoreUpdate,
    /// The place of the premise that ends in the store that it updates. Otherwise that is the conclusion's, or empty.
    pub giver: Option<usize>,
}

/// The result that the rule gives.
pub enum ExpectedResult {
    Store(ExpectedStore),
    Value(Value),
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
        let (store, origin) = (&self.stores.get(self.conclusion.store).store, self.conclusion.phrase);
        let goal = TrialGoal { machine: self.machine, plan, phrase: &phrase, store, origin };
        let mut trial = goal.trial(compiled);
        let mut attempt = RuleAttempt {
            rule: compiled.rule.clone(),
            wanted: Vec::new(),
            extra: (0..self.premises.len()).collect(),
            conditions: Vec::new(),
            stores: vec![(START, ExpectedStore { way: StoreUpdate::same_as(self.conclusion.store), giver: None })],
            unmet: None,
            result: None,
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
            let store = attempt.expected_store(&trial);
            match trial.demand() {
                Demand::Premise { sort, phrase } => {
                    let unset = if trial.block().next.base == Base::Zero { Unset::Zero } else { self.unset };
                    let mut wanted = ExpectedPremise {
                        sort,
                        phrase,
                        store,
                        given: None,
                        is_phrase_right: true,
                        is_store_right: true,
                    };
                    self.pair(&mut wanted, unset, pairing, &attempt.extra);
                    self.give_result(wanted, &mut trial, &mut attempt);
                }
                Demand::Store => break store.map(ExpectedResult::Store),
                Demand::Term(value) => {
                    break value.and_then(|value| Value::of(self.machine.program(), &value)).map(ExpectedResult::Value);
                }
            }
        };
        attempt.is_result_right = match (&self.conclusion.result, &attempt.result) {
            (Some(ClaimedResult::Store(id)), Some(ExpectedResult::Store(expected))) => {
                self.stores.is(*id, &expected.way, self.unset, self.budget)
            }
            (Some(ClaimedResult::Value(value)), Some(ExpectedResult::Value(expected))) => value == expected,
            _ => true,
        };
        attempt.conditions = trial.sides();
        Some(attempt)
    }

    /// Finds the written premise that stands for the `wanted` one, among those that are still `free`.
    fn pair(&self, wanted: &mut ExpectedPremise, unset: Unset, pairing: Pairing, free: &[usize]) {
        let (program, ExpectedPremise { sort, phrase, store, .. }) = (self.machine.program(), &*wanted);
        let is_phrase_right = |&place: &usize| {
            let written = self.premises[place].phrase;
            phrase.as_ref().map_or(program[written].sort() == *sort, |phrase| {
                self.budget.reads_alike(program, phrase, &written.into())
            })
        };
        let is_store_right = |&place: &usize| {
            store
                .as_ref()
                .is_none_or(|expected| self.stores.is(self.premises[place].store, &expected.way, unset, self.budget))
        };
        let mut free = free.iter().copied();
        let given = match pairing {
            Pairing::InOrder => free.next(),
            Pairing::ByPhrase => {
                free.clone().filter(is_phrase_right).find(is_store_right).or_else(|| free.find(is_phrase_right))
            }
        };
        (wanted.is_phrase_right, wanted.is_store_right, wanted.given) =
            (given.as_ref().is_none_or(is_phrase_right), given.as_ref().is_none_or(is_store_right), given);
    }

    /// Goes on with the result that is written for the `wanted` premise, right or wrong.
    fn give_result(&self, wanted: ExpectedPremise, trial: &mut Trial, attempt: &mut RuleAttempt) {
        attempt.extra.retain(|&place| Some(place) != wanted.given);
        let claim = wanted.given.map(|place| self.premises[place]);
        let claim = claim.filter(|claim| self.machine.program()[claim.phrase].sort() == wanted.sort);
        match claim.and_then(|claim| claim.result.as_ref()) {
            Some(&ClaimedResult::Store(id)) => {
                let slot = trial.give(PremiseResult::Store(self.stores.get(id).store.clone()));
                attempt.stores.push((slot, ExpectedStore { way: StoreUpdate::same_as(id), giver: wanted.given }));
            }
            Some(ClaimedResult::Value(value)) => _ = trial.give(PremiseResult::Value(value.clone())),
            None => _ = trial.give(PremiseResult::Unknown),
        }
        attempt.wanted.push(wanted);
    }
}

impl RuleAttempt {
    pub fn store_in(&self, slot: Slot) -> Option<&ExpectedStore> {
        self.stores.iter().find(|(other, _)| *other == slot).map(|(_, start)| start)
    }

    pub fn store_id_in(&self, slot: Slot) -> Option<WrittenStoreId> {
        self.store_in(slot)?.way.from
    }

    /// The store of the trial's demand, as an update of a written one.
    fn expected_store(&self, trial: &Trial) -> Option<ExpectedStore> {
        let (from, giver) = match trial.block().next.base {
            Base::Slot(slot) => self.store_in(slot).map(|start| (start.way.from, start.giver))?,
            Base::Empty | Base::Zero => (None, None),
        };
        Some(ExpectedStore { way: StoreUpdate { from, updates: trial.updates()? }, giver })
    }

    pub fn missing(&self) -> impl Iterator<Item = &ExpectedPremise> {
        self.wanted.iter().filter(|wanted| wanted.given.is_none())
    }

    pub fn is_in_order(&self) -> bool {
        self.wanted.iter().filter_map(|wanted| wanted.given).is_sorted()
    }

    /// Whether each premise that it has is about the right phrase, in the right store.
    pub fn are_premises_right(&self) -> bool {
        self.wanted.iter().all(|wanted| wanted.is_phrase_right && wanted.is_store_right)
    }
}
