//! One rule held against one node: what the rule asks for, given the premises as they are written.

use std::sync::Arc;

use super::budget::Budget;
use super::stores::{StoreUpdate, WrittenStoreId, WrittenStores};
use super::submission::{Claim, ClaimedResult};
use crate::base::Cost;
use crate::machine::{Cause, Machine, Obstacle, Trial};
use crate::notation::{ConditionPlace, Value};
use crate::rules::compile::plan::{Base, CompiledRule, Instruction, Operation, Plan, START, Slot};
use crate::rules::{RuleSchema, Unset};
use crate::syntax::{Sort, Term};

/// The time it takes to hold one premise of a rule against a node, apart from comparing the two.
const STEPS_PER_PREMISE: u64 = 40;

pub struct RuleAttempt {
    pub rule: Arc<RuleSchema>,
    /// The premises that the rule has.
    pub wanted: Vec<ExpectedPremise>,
    /// The written ones that it has no use for, by their places.
    pub extra: Vec<usize>,
    /// In them a `Term::Meta` is one of `stores`, or a value that is not known.
    pub conditions: Vec<(Term, ConditionPlace)>,
    pub stores: Vec<(Slot, ExpectedStore)>,
    pub unmet: Option<FailedCondition>,
    /// `None` if it depends on a premise that is open or missing.
    pub result: Option<ExpectedResult>,
    pub is_result_right: bool,
}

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

pub enum ExpectedResult {
    Store(ExpectedStore),
    Value(Value),
}

/// The first condition of the rule that fails. Its terms are like those of [`RuleAttempt::conditions`].
pub struct FailedCondition {
    /// `None` where the result itself has no value.
    pub premise: Option<usize>,
    pub needs: Option<Term>,
    /// The values that make it false, or why it has none.
    pub but: Result<Vec<(Term, Value)>, Cause>,
    /// It is about the result of a written premise.
    pub is_about_a_node: bool,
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
    /// `None` if the rule is for a phrase of another shape, or the budget has stopped.
    pub fn attempt(&self, plan: &Plan, compiled: &CompiledRule, phrase: Term, pairing: Pairing) -> Option<RuleAttempt> {
        let trial = Trial::new(self.machine, plan, phrase, self.conclusion.phrase);
        let mut trial = trial.starting_in(self.stores.get(self.conclusion.store).store.clone());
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
        for block in &compiled.blocks {
            let obstacle = trial.obstacle(&block.checks, &mut { self.budget });
            if let Some((_, limit)) = trial.limit() {
                self.budget.stop_at(limit);
            }
            self.budget.allows(Cost::steps(STEPS_PER_PREMISE + self.premises.len() as u64)).then_some(())?;
            match obstacle.filter(|_| attempt.unmet.is_none()) {
                Some((_, Obstacle::OtherPhrase)) => return None,
                Some(obstacle) => {
                    attempt.unmet = Some(FailedCondition::of(obstacle, self.machine, plan, compiled, &trial))
                }
                None => {}
            }
            let store = attempt.start_of(&block.next, &trial);
            match &block.next.operation {
                Operation::Derive { phrase, sort, result } => {
                    let unset = if block.next.base == Base::Zero { Unset::Zero } else { self.unset };
                    let wanted = self.pair(*sort, trial.known(phrase), store, unset, pairing, &attempt);
                    self.take_result(&wanted, *result, &mut trial, &mut attempt);
                    attempt.wanted.push(wanted);
                }
                Operation::Conclude(None) => attempt.result = store.map(ExpectedResult::Store),
                Operation::Conclude(Some(value)) => {
                    attempt.result = trial
                        .known(value)
                        .and_then(|value| Value::of(self.machine.program(), &value))
                        .map(ExpectedResult::Value);
                }
            }
        }
        attempt.is_result_right = match (&self.conclusion.result, &attempt.result) {
            (Some(ClaimedResult::Store(id)), Some(ExpectedResult::Store(due))) => {
                self.stores.is(*id, &due.way, self.unset, self.budget)
            }
            (Some(ClaimedResult::Value(value)), Some(ExpectedResult::Value(due))) => value == due,
            _ => true,
        };
        attempt.conditions = compiled.sides.iter().map(|(side, place)| (trial.filled(side), *place)).collect();
        Some(attempt)
    }

    fn pair(
        &self,
        sort: Sort,
        phrase: Option<Term>,
        store: Option<ExpectedStore>,
        unset: Unset,
        pairing: Pairing,
        so_far: &RuleAttempt,
    ) -> ExpectedPremise {
        let program = self.machine.program();
        let is_phrase_right = |&place: &usize| {
            let written = self.premises[place].phrase;
            phrase.as_ref().map_or(program[written].sort() == sort, |phrase| {
                self.budget.reads_alike(program, phrase, &written.into())
            })
        };
        let is_store_right = |&place: &usize| {
            store.as_ref().is_none_or(|due| self.stores.is(self.premises[place].store, &due.way, unset, self.budget))
        };
        let mut free = so_far.extra.iter().copied();
        let given = match pairing {
            Pairing::InOrder => free.next(),
            Pairing::ByPhrase => {
                free.clone().filter(is_phrase_right).find(is_store_right).or_else(|| free.find(is_phrase_right))
            }
        };
        let [is_phrase_right, is_store_right] =
            [given.as_ref().is_none_or(is_phrase_right), given.as_ref().is_none_or(is_store_right)];
        ExpectedPremise { sort, phrase, store, given, is_phrase_right, is_store_right }
    }

    fn take_result(&self, wanted: &ExpectedPremise, slot: Slot, trial: &mut Trial, attempt: &mut RuleAttempt) {
        let Some(place) = wanted.given else { return };
        attempt.extra.retain(|&other| other != place);
        let Claim { phrase, result, .. } = self.premises[place];
        match result.as_ref().filter(|_| self.machine.program()[*phrase].sort() == wanted.sort) {
            Some(&ClaimedResult::Store(id)) => {
                trial.give_store(slot, self.stores.get(id).store.clone());
                attempt.stores.push((slot, ExpectedStore { way: StoreUpdate::same_as(id), giver: Some(place) }));
            }
            Some(ClaimedResult::Value(value)) => trial.give(slot, value.clone().into()),
            None => {}
        }
    }
}

impl FailedCondition {
    pub fn of(
        (premise, obstacle): (Option<usize>, Obstacle),
        machine: &Machine,
        plan: &Plan,
        compiled: &CompiledRule,
        trial: &Trial,
    ) -> FailedCondition {
        let filled = |term: &Term| Some(trial.filled(&compiled.bound(&term.with_operator(plan.constructor))?));
        let but = match obstacle {
            Obstacle::Undefined(_, cause) => Err(cause),
            Obstacle::False(values) => {
                Ok(values.into_iter().filter_map(|(term, value)| Some((filled(&term)?, value))).collect())
            }
            Obstacle::OtherPhrase | Obstacle::PassedOver => Ok(Vec::new()),
        };
        let derives_expressions = machine.rules().options.derives_expressions;
        FailedCondition {
            premise,
            needs: premise.and_then(|premise| filled(&compiled.rule.as_side(premise, false)?.0)),
            but,
            is_about_a_node: premise
                .is_some_and(|premise| compiled.rule.as_side(premise, derives_expressions).is_none()),
        }
    }
}

impl RuleAttempt {
    pub fn store_in(&self, slot: Slot) -> Option<&ExpectedStore> {
        self.stores.iter().find(|(own, _)| *own == slot).map(|(_, start)| start)
    }

    pub fn store_id_in(&self, slot: Slot) -> Option<WrittenStoreId> {
        self.store_in(slot)?.way.from
    }

    fn start_of(&self, next: &Instruction, trial: &Trial) -> Option<ExpectedStore> {
        let (from, giver) = match next.base {
            Base::Slot(slot) => self.store_in(slot).map(|start| (start.way.from, start.giver))?,
            Base::Empty | Base::Zero => (None, None),
        };
        Some(ExpectedStore { way: StoreUpdate { from, updates: trial.updates(next)? }, giver })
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
