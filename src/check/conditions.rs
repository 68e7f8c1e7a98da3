//! The side conditions that are written under a node.

use super::attempt::{NodeContext, RuleAttempt};
use super::stores::WrittenStoreId;
use super::submission::{ConditionKind, Operand, WrittenCondition};
use crate::base::{Cost, Int, RelOp, Span};
use crate::machine::{Cause, Output, evaluate};
use crate::notation::Value;
use crate::rules::compile::plan::Slot;
use crate::syntax::{App, Constructor, Effect, NodeId, Schematic, Sort, Term};

/// What is wrong with a written side condition.
pub enum ConditionError {
    /// The rule works this phrase out in another store.
    Store {
        phrase: NodeId,
        written: Span,
        id: WrittenStoreId,
        expected: Slot,
    },
    /// The rule has no use for the meaning of this phrase.
    Phrase(NodeId),
    /// It is false, and its first operand has this value.
    False(Value),
    Undefined(Cause),
    /// The rule prints this line instead, or none.
    Output(Option<String>),
    /// The rule reads these integers instead.
    Input(Vec<Int>),
    /// It may be true, but the rule has no use for it.
    Irrelevant,
}

impl RuleAttempt {
    /// Each phrase that a condition works out, with the slot of its store.
    fn meanings(&self) -> impl Iterator<Item = (Sort, &Term, Slot)> {
        let parts = self.conditions.iter().flat_map(|condition| condition.term.subterms()).filter_map(Term::as_app);
        parts.filter_map(|app| match (app.constructor, &app.parts[..]) {
            (Constructor::Schematic(Schematic::Meaning(sort)), [phrase, Term::Meta(slot)]) => {
                Some((sort, phrase, *slot))
            }
            _ => None,
        })
    }
}

impl NodeContext<'_, '_> {
    pub fn error_in(&self, condition: &WrittenCondition, attempt: &RuleAttempt) -> Option<ConditionError> {
        let effect = self.machine.program().constructor(self.conclusion.phrase()).effect();
        match &condition.kind {
            ConditionKind::Reads(value) => {
                Some(self.machine.unread_input()).filter(|read| !read.contains(value)).map(ConditionError::Input)
            }
            ConditionKind::Any(_) => attempt.chosen.is_empty().then_some(ConditionError::Irrelevant),
            ConditionKind::Data { holds } => (!holds).then_some(ConditionError::False(Value::Truth(false))),
            ConditionKind::Prints(_) if !matches!(effect, Some(Effect::Print | Effect::PrintStore)) => {
                Some(ConditionError::Output(None))
            }
            ConditionKind::Prints(written) => {
                let expected = self
                    .printed(attempt)
                    .filter(|expected| written.as_ref().is_some_and(|written| written != expected))?;
                Some(ConditionError::Output(Some(expected)))
            }
            ConditionKind::Equal(operands) if self.is_about_names(operands, attempt) => None,
            ConditionKind::Equal(operands) => operands
                .iter()
                .find_map(|operand| self.wrong_store(operand, attempt))
                .or_else(|| self.why_false(operands, attempt))
                .or_else(|| {
                    let conditions: Vec<&Term> = attempt.conditions.iter().map(|condition| &condition.term).collect();
                    let is_placed = operands.iter().any(|operand| matches!(operand, Operand::Meaning { .. }));
                    let is_asked_for =
                        is_placed || self.asks_for(condition, &[self.conclusion.phrase_id().into()], &conditions);
                    (!is_asked_for).then_some(ConditionError::Irrelevant)
                }),
        }
    }

    /// Whether it is the rule's own `x ≠ y`, which is about the variables and not their values.
    fn is_about_names(&self, operands: &[Operand], attempt: &RuleAttempt) -> bool {
        let (program, &[Operand::Expression(phrase, _)]) = (self.machine.program(), operands) else { return false };
        let as_written = |condition: &Term| {
            let names = condition.parts_of(Constructor::Not)?[0].parts_of(Constructor::Schematic(Schematic::Same))?;
            Some(Term::new(
                Constructor::Rel(RelOp::Ne),
                names.iter().map(|name| Term::new(Constructor::Var, [name.clone()])),
            ))
        };
        let mut conditions = attempt.conditions.iter().filter_map(|condition| as_written(&condition.term));
        conditions.any(|condition| program.is_same_phrase(&condition, &phrase.into()))
    }

    fn printed(&self, attempt: &RuleAttempt) -> Option<String> {
        let line = |app: &App| {
            let Constructor::Schematic(Schematic::Output(production)) = app.constructor else { return None };
            let values = app.parts.iter().map(|part| self.machine.program().numeral(part));
            let (values, store) = (values.collect::<Option<Vec<_>>>()?, self.machine.store());
            let is_allowed = self.budget.allows(Output::cost(production, values.iter().copied(), store));
            is_allowed.then(|| production.printed(values.iter().map(ToString::to_string)))
        };
        attempt.conditions.iter().find_map(|condition| line(condition.term.as_app()?))
    }

    fn wrong_store(&self, operand: &Operand, attempt: &RuleAttempt) -> Option<ConditionError> {
        let &Operand::Meaning { phrase, store, written_store } = operand else { return None };
        let program = self.machine.program();
        let expected: Vec<Slot> = attempt
            .meanings()
            .filter(|(_, meant, _)| self.budget.equal_up_to_grouping(program, meant, &phrase.into()))
            .map(|(.., slot)| slot)
            .collect();
        let is_right = |&slot: &Slot| {
            attempt.store_id_in(slot).is_none_or(|id| self.stores.are_equal(store, id, self.unset, self.budget))
        };
        if let Some(&first) = expected.first() {
            return (!expected.iter().any(is_right)).then_some(ConditionError::Store {
                phrase,
                written: written_store,
                id: store,
                expected: first,
            });
        }
        let subject = &program[self.conclusion.phrase_id()];
        let expressions = subject
            .children()
            .chain([self.conclusion.phrase_id()])
            .filter(|&part| program[part].sort().is_expression());
        expressions
            .flat_map(|part| program.phrase(part))
            .all(|part| part != phrase && self.budget.allows(Cost::steps(1)))
            .then_some(ConditionError::Phrase(phrase))
    }

    fn why_false(&self, operands: &[Operand], attempt: &RuleAttempt) -> Option<ConditionError> {
        let guard = attempt.meanings().find(|(sort, ..)| *sort == Sort::Truth);
        let default_store = guard.map_or(Some(self.conclusion.store_id()), |(.., slot)| attempt.store_id_in(slot));
        self.falsehood_in(default_store, operands)
    }

    /// Why operands are not all equal, if they are not. An expression that names no store is worked out in the default.
    pub fn falsehood_in(&self, default_store: Option<WrittenStoreId>, operands: &[Operand]) -> Option<ConditionError> {
        let mut values = Vec::new();
        for operand in operands {
            let (phrase, symbolic) = match operand {
                Operand::Value(value) => {
                    values.push(value.clone());
                    continue;
                }
                Operand::Meaning { phrase, store, .. } => (*phrase, self.stores.get(*store)),
                Operand::Expression(phrase, _) => (*phrase, self.stores.get(default_store?)),
            };
            let semantics = self.machine.semantics().with_unset(symbolic.unset(self.unset));
            match evaluate(self.machine.program(), phrase, &symbolic.store, &semantics, &mut { self.budget }) {
                Ok(value) => values.push(value),
                Err(fault) if fault.is_stuck() => return Some(ConditionError::Undefined(fault.cause)),
                Err(fault) => {
                    self.budget.stop_at(fault.cause);
                    return None;
                }
            }
        }
        let is_a_truth = |value: &Value| matches!(value, Value::Truth(_));
        if values.iter().any(is_a_truth) {
            // As in `3 = 1 = false`.
            let runs = values.chunk_by(|a, b| !is_a_truth(a) && !is_a_truth(b));
            let truth = |run: &[Value]| {
                if is_a_truth(&run[0]) {
                    run[0].clone()
                } else {
                    Value::Truth(run.iter().all(|value| *value == run[0]))
                }
            };
            values = runs.map(truth).collect();
        }
        values.extend((values.len() == 1).then_some(Value::Truth(true)));
        values.iter().any(|value| *value != values[0]).then(|| ConditionError::False(values[0].clone()))
    }
}
