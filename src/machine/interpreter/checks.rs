//! Whether the slots of an application pass the checks of a rule.

use super::{Datum, EvalError, Evaluator, Slots};
use crate::machine::Obstacle;
use crate::rules::Category;
use crate::rules::compile::plan::{Check, CompiledRule, Pattern, Slot, Test};
use crate::syntax::{Constructor, Term};

impl Slots {
    /// The first slot that some checks want any integer in, and that has none yet.
    pub fn unchosen(&self, checks: &[Check]) -> Option<Slot> {
        checks.iter().find_map(|check| {
            if let Check::Any(slot) = *check
                && self.term(slot).is_none()
            {
                Some(slot)
            } else {
                None
            }
        })
    }

    /// Does the checks up to the first that fails.
    pub fn first_failure<'p>(&mut self, checks: &'p [Check], evaluator: &mut Evaluator) -> Option<&'p Check> {
        checks.iter().find(|check| !self.passes(check, evaluator))
    }

    #[inline]
    fn passes(&mut self, check: &Check, evaluator: &mut Evaluator) -> bool {
        let outcome = match check {
            Check::Compute(slot, term) => {
                if let Datum::Empty = self.data[*slot as usize] {
                    match evaluator.fast_meaning(self, term) {
                        Some(value) => self.data[*slot as usize] = Datum::Term(value),
                        None => self.put(*slot, evaluator.datum(self, term)),
                    }
                }
                return true;
            }
            Check::Matches(slot, pattern) => return self.matches(*slot, pattern, evaluator),
            Check::MatchesValue(slot, pattern, _) => {
                let is_unknown = self.term(*slot).is_none()
                    || matches!(pattern, Pattern::Phrase(other) if self.leaf(other).is_none());
                return is_unknown || self.matches(*slot, pattern, evaluator);
            }
            Check::Any(_) => return true,
            Check::Defined(slot, _) => match self.data[*slot as usize] {
                Datum::Undefined(place, cause) => Err(EvalError::Undefined(place, cause)),
                _ => Ok(true),
            },
            Check::Holds(Test { shortcut: Some((slot, wanted)), .. })
                if let Some(Term::Truth(holds)) = self.term(*slot) =>
            {
                return holds == wanted;
            }
            Check::Holds(test) => evaluator.truth(self, &test.condition, None),
        };
        outcome.unwrap_or_else(|error| match error {
            EvalError::Undefined(place, cause) => {
                evaluator.limit = evaluator.limit.or((!cause.is_stuck()).then_some((place, cause)));
                false
            }
            EvalError::Unknown => true,
        })
    }

    fn matches(&mut self, slot: Slot, pattern: &Pattern, evaluator: &mut Evaluator) -> bool {
        let program = &*evaluator.machine.program;
        let Some(phrase) = self.term(slot) else { return matches!(pattern, Pattern::Nothing) };
        match pattern {
            Pattern::Any => true,
            Pattern::Nothing => false,
            Pattern::Signal(signals) => phrase.as_data().is_some_and(|data| signals.contains(&data)),
            &Pattern::Category(category, value_sort) => match (category, program.constructor(phrase)) {
                (Category::Value, constructor @ (Constructor::Num | Constructor::Bool(_))) => {
                    constructor.sort() == value_sort
                }
                (Category::Variable, constructor) => constructor == Constructor::Atom,
                (_, Constructor::Atom | Constructor::Data(_)) => false,
                (category, constructor) => category == Category::Phrase(constructor.sort()),
            },
            Pattern::ValueOrUnset if program.is_same_phrase(phrase, &Term::unset()) => {
                self.put(slot, Datum::Unset);
                true
            }
            Pattern::Value | Pattern::ValueOrUnset => {
                matches!(program.constructor(phrase), Constructor::Num | Constructor::Bool(_))
            }
            Pattern::Phrase(other) => self.leaf(other).is_some_and(|other| {
                evaluator.visited += program.steps_to_compare(phrase, other);
                program.is_same_phrase(phrase, other)
            }),
            Pattern::Constructor(constructor, _) if program.constructor(phrase) != *constructor => false,
            Pattern::Constructor(_, slots) => {
                program
                    .parts(phrase)
                    .into_iter()
                    .zip(slots)
                    .for_each(|(part, &slot)| self.put(slot, Datum::Term(part)));
                true
            }
        }
    }

    pub(super) fn lookahead_failure<'p>(
        &mut self,
        compiled: &'p CompiledRule,
        block: usize,
        evaluator: &mut Evaluator,
    ) -> Option<&'p Check> {
        let blocks = &compiled.lookahead.as_ref()?.blocks[..=compiled.blocks[block].statements_before];
        blocks.iter().find_map(|block| self.first_failure(&block.checks, evaluator))
    }

    pub(super) fn obstacle(&self, check: &Check, evaluator: &mut Evaluator) -> (Option<usize>, Obstacle) {
        let (premise, term, atoms) = match check {
            Check::Holds(test) => (Some(test.premise), test.condition.clone(), &test.atoms[..]),
            Check::Defined(slot, premise) => (*premise, Term::Meta(*slot), &[][..]),
            Check::MatchesValue(slot, _, premise) => {
                return (*premise, self.term(*slot).cloned().map_or(Obstacle::False(Vec::new()), Obstacle::OtherValue));
            }
            Check::Matches(..) | Check::Compute(..) | Check::Any(_) => return (None, Obstacle::OtherPhrase),
        };
        if let Err(EvalError::Undefined(place, cause)) = evaluator.term(self, &term) {
            return (premise, Obstacle::Undefined(place, cause));
        }
        let values = atoms
            .iter()
            .filter_map(|(written, lowered)| Some((written.clone(), evaluator.value(self, lowered, None).ok()?)));
        (premise, Obstacle::False(values.collect()))
    }
}
