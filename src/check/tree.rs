//! Judges one node by its own rule, and by its premises as they are written.

use std::rc::Rc;

use super::attempt::{NodeContext, Pairing, RuleAttempt};
use super::budget::Budget;
use super::names::RuleNames;
use super::submission::{Claim, ConditionKind, Submission, WrittenNode};
use crate::base::{Cost, Int};
use crate::machine::{Cause, FailedCondition, Machine, Store, ValueRange};
use crate::notation::{ComponentValues, Object, Value};

use super::{Mistake, MistakeKind, RuleNaming};
use crate::rules::Unset;
use crate::syntax::{self, Constructor, NodeId, Program, Term};

/// Judges the nodes of a written tree.
pub struct DerivationChecker<'a, 'b> {
    pub submission: &'a Submission,
    pub names: &'a RuleNames,
    pub naming: RuleNaming,
    pub budget: &'a Budget<'b>,
}

/// An attempt with what is wrong by it.
struct CheckedAttempt {
    attempt: RuleAttempt,
    kinds: Vec<MistakeKind>,
    /// How unlikely it is that the author meant this rule.
    distance: usize,
    has_name: bool,
}

impl DerivationChecker<'_, '_> {
    fn unset_at(&self, node: &WrittenNode) -> Unset {
        if node.is_in_call { Unset::Zero } else { self.submission.semantics.unset() }
    }

    /// Whether a node that cites a part says what that part concludes.
    pub fn cites_rightly(&self, node: &WrittenNode, cited: &Claim) -> bool {
        let Submission { program, stores, .. } = self.submission;
        let is_same = |&id: &_, &other: &_| stores.are_equal(id, other, self.unset_at(node), self.budget);
        node.claim
            .parts()
            .iter()
            .zip(cited.parts())
            .all(|(part, other)| self.budget.agree(program, part, other, is_same))
    }

    /// What a node may have taken for `any n`: what it says, or else each integer that is new in it, and the small ones.
    fn integers_for(&self, node: &WrittenNode, premises: &[&Claim]) -> Vec<Vec<Int>> {
        const MOST: usize = 20;
        let stated = Vec::from_iter(node.conditions.iter().filter_map(|condition| {
            if let ConditionKind::Any(value) = &condition.kind { Some(value.clone()) } else { None }
        }));
        if !stated.is_empty() {
            return vec![stated];
        }
        let (stores, mut new) = (&self.submission.stores, Vec::new());
        let start = &stores.get(node.claim.store_id()).store;
        for part in [&node.claim].into_iter().chain(premises.iter().copied()).flat_map(|claim| claim.parts()) {
            match part {
                Object::Value(Value::Number(number)) => new.push(number.clone()),
                Object::Store(id) => new.extend(
                    stores
                        .get(*id)
                        .store
                        .bindings()
                        .into_iter()
                        .filter(|(name, value)| start.get(*name) != Some(value))
                        .map(|(_, value)| value),
                ),
                Object::Phrase(value) => new.extend(
                    value
                        .subterms()
                        .filter_map(|part| if let Term::Number(number) = part { Some(number.clone()) } else { None })
                        .take(MOST),
                ),
                _ => {}
            }
        }
        new.truncate(MOST);
        let subject = self.submission.program.variables_in(node.claim.phrase()).take(MOST);
        let range = ValueRange::default_for(self.submission.semantics.numbers());
        let small = (0..range.len()).map(|rank| Int::Small(range.value(rank)));
        let is_allowed = |integer: &Int| range.low < 0 || !integer.is_negative();
        new.into_iter()
            .chain(subject.filter_map(|name| start.get(name).cloned()))
            .chain(small)
            .filter(is_allowed)
            .map(|integer| vec![integer])
            .collect()
    }

    /// The attempt at the rule that a node is judged by, and the node's mistakes.
    pub fn judge(&self, nodes: &[WrittenNode], index: usize) -> (Option<Rc<RuleAttempt>>, Vec<Mistake>) {
        let (Submission { program, semantics, stores, source, .. }, node) = (self.submission, &nodes[index]);
        let (constructor, unset) = (program[node.claim.phrase_id()].constructor(), self.unset_at(node));
        let Some(plan) = semantics.rules.plan(constructor) else {
            self.budget.stop_at(Cause::no_plan(constructor));
            return (None, Vec::new());
        };
        let machine = Machine::new(
            program.clone(),
            semantics.with_unset(stores.get(node.claim.store_id()).unset(unset)),
            Store::default(),
        );
        let machine = if let Some(input) = node.input(self.submission) { machine.with_input(input) } else { machine };
        let first_values = machine.components().values.clone();
        let inputs = node.claim.inputs(first_values.len()).into_iter().zip(first_values);
        let machine = machine.with_components(ComponentValues {
            values: inputs.map(|(written, first)| written.unwrap_or(first)).collect(),
            signal: None,
        });
        let premises: Vec<&Claim> = node.premises.iter().map(|&premise| &nodes[premise].claim).collect();
        let context = NodeContext {
            machine: &machine,
            stores,
            unset,
            conclusion: &node.claim,
            premises: &premises,
            budget: self.budget,
        };
        let name = node.rule.map(|name| source.slice(name));
        let (mut attempts, choices) =
            (Vec::new(), if plan.chooses_integers { self.integers_for(node, &premises) } else { vec![Vec::new()] });
        for phrase in splittings(program, node.claim.phrase_id(), &premises, self.budget) {
            for (compiled, integers) in
                plan.compiled_rules.iter().flat_map(|compiled| choices.iter().map(move |integers| (compiled, integers)))
            {
                let attempt = |pairing| context.attempt(&plan, compiled, phrase.clone(), pairing, integers);
                let is_complete = compiled.blocks.len() == premises.len() + 1 && !node.has_gap;
                let Some(mut best) = attempt(if is_complete { Pairing::InOrder } else { Pairing::ByPhrase }) else {
                    continue;
                };
                if is_complete && !best.are_premises_right() {
                    let is_only_out_of_order = |other: &RuleAttempt| {
                        other.extra.is_empty()
                            && !other.is_in_order()
                            && (other.are_premises_right()
                                || best.premises.iter().any(|expected| !expected.is_phrase_right()))
                    };
                    best = attempt(Pairing::ByPhrase).filter(is_only_out_of_order).unwrap_or(best);
                }
                let has_name = name.is_some_and(|name| self.names.is_of(name, compiled.rule.id, constructor));
                attempts.push(CheckedAttempt::of(best, node, has_name));
            }
        }
        let mistake = |kind, attempt, applicable| Mistake { node: index, kind, attempt, applicable };
        // A rule that is named is the one that is meant, unless another fits far better.
        let rank = |checked: &CheckedAttempt| {
            (checked.distance > 0, checked.distance + if checked.has_name { 0 } else { 2 }, !checked.has_name)
        };
        let Some(meant) = (0..attempts.len()).min_by_key(|&place| rank(&attempts[place])) else {
            return (
                None,
                Vec::from_iter(node.claim.result().is_known().then(|| mistake(MistakeKind::NoRule, None, None))),
            );
        };
        let CheckedAttempt { attempt, mut kinds, has_name, .. } = attempts.swap_remove(meant);
        let condition_error =
            node.conditions.iter().find_map(|condition| Some((condition.span, context.error_in(condition, &attempt)?)));
        // The node itself has one mistake at most, since the others may only follow from that.
        kinds.extend(condition_error.map(|(span, error)| MistakeKind::Condition(span, error)));
        let first = kinds.iter().filter_map(MistakeKind::precedence).min();
        kinds.retain(|kind| kind.precedence().is_none() || kind.precedence() == first);
        kinds.extend(match name {
            Some(name) if !has_name && self.names.has(name) => Some(MistakeKind::Name),
            _ if !has_name && self.naming == RuleNaming::Required && !node.is_open() => Some(MistakeKind::NoName),
            _ => None,
        });
        let applicable = attempts.into_iter().find(|other| attempt.unmet.is_some() && other.attempt.unmet.is_none());
        let (attempt, applicable) = (Rc::new(attempt), applicable.map(|other| Rc::new(other.attempt)));
        let mistakes = kinds.into_iter().map(|kind| mistake(kind, Some(attempt.clone()), applicable.clone())).collect();
        (Some(attempt), mistakes)
    }
}

impl CheckedAttempt {
    fn of(attempt: RuleAttempt, node: &WrittenNode, has_name: bool) -> CheckedAttempt {
        let mut kinds = Vec::new();
        let is_short = attempt.missing().next().is_some() && !node.is_open();
        if is_short || !attempt.extra.is_empty() || !attempt.is_in_order() {
            kinds.push(MistakeKind::Premises);
        } else {
            for (place, expected) in attempt.premises.iter().enumerate() {
                let kind =
                    if expected.is_phrase_right() { MistakeKind::Store(place) } else { MistakeKind::Phrase(place) };
                kinds.extend(expected.mismatch.map(|_| kind));
            }
        }
        // A goal that is still open claims nothing, unless it names its rule or has begun on it.
        let is_claimed = |unmet: &FailedCondition| {
            node.claim.result().is_known() || (unmet.values.is_ok() && (has_name || !node.premises.is_empty()))
        };
        kinds.extend(attempt.unmet.as_ref().filter(|unmet| is_claimed(unmet)).map(|_| MistakeKind::Unmet));
        kinds.extend((!attempt.is_result_right || attempt.wrong_output.is_some()).then_some(MistakeKind::Result));
        let distance = |kind: &MistakeKind| match kind {
            MistakeKind::Unmet if attempt.unmet.as_ref().is_some_and(|unmet| unmet.is_about_a_node) => 4,
            MistakeKind::Premises => 3 + attempt.extra.len().saturating_sub(1).min(1),
            MistakeKind::Phrase(_) => 3,
            _ => 2,
        };
        CheckedAttempt { distance: kinds.iter().map(distance).sum(), attempt, kinds, has_name }
    }
}

/// The readings of a phrase. `a; b; c` may be split at any `;` outside brackets, and the premises say where.
pub fn splittings(program: &Program, phrase: NodeId, premises: &[&Claim], budget: &Budget) -> Vec<Term> {
    const STEPS_PER_STATEMENT: u64 = 8;
    let mut splittings = vec![Term::Source(phrase)];
    let size = |premise: &&&Claim| program.size(premise.phrase_id());
    let (syntax::Node::Seq(first, mut rest), Some(left), Some(right)) =
        (program[phrase].clone(), premises.first().as_ref().map(size), premises.last().as_ref().map(size))
    else {
        return splittings;
    };
    let mut before = vec![Term::Source(first)];
    let size_before = |rest: NodeId| program.size(phrase) - program.size(rest) - 1;
    while let syntax::Node::Seq(next, later) = program[rest]
        && !program.is_grouped(rest)
        && (size_before(rest) < left || program.size(rest) > right)
        && budget.allows(Cost::steps(STEPS_PER_STATEMENT))
    {
        before.push(next.into());
        rest = later;
        if size_before(rest) == left || program.size(rest) == right {
            splittings.push(Term::new(Constructor::Seq, [joined(&before), rest.into()]));
        }
    }
    splittings
}

/// A short sequence nests as it is read, and a long one so that its depth stays small.
fn joined(statements: &[Term]) -> Term {
    const SHORT: usize = 64;
    match statements.split_at(if statements.len() > SHORT { statements.len() / 2 } else { 1 }) {
        ([only], []) => only.clone(),
        (first, rest) => Term::new(Constructor::Seq, [joined(first), joined(rest)]),
    }
}
