//! The step by which a statement passes on a final phrase of another file, as `throw; S` does.

use super::{Engine, OpenStep, StepError};
use crate::machine::Machine;
use crate::rules::RuleSchema;
use crate::rules::compile::plan::Plan;

use crate::syntax::{Constructor, Sort, Term};

impl Engine<'_> {
    /// Whether a phrase is an end that the file of a rule does not know.
    pub(super) fn is_passed_on(&self, rule: &RuleSchema, phrase: &Term) -> bool {
        let rules = self.context.machine.rules().small_steps();
        self.context.final_form(phrase).is_some_and(|form| !rules.is_declared_beside(form.constructor, rule))
    }

    /// Takes note of a phrase that a rule wants a step of, if that is such an end.
    pub(super) fn note_an_end(&self, open: &mut OpenStep, rule: &RuleSchema, phrase: &Term) {
        if open.met_an_end.is_none() && self.is_passed_on(rule, phrase) {
            open.met_an_end = Some((rule.id, phrase.clone()));
        }
    }

    /// Gives a statement with no other step the one to the end that a part of it has come to.
    pub(super) fn pass_on(&mut self, open: &mut OpenStep, plan: &Plan, machine: &Machine) -> Result<(), StepError> {
        let (from, program) = (open.from, machine.program());
        let (Some(phrase), Some(first), Sort::Statement) =
            (&from.phrase, plan.compiled_rules.first(), open.constructor.sort())
        else {
            return Ok(());
        };
        let parts = program.parts(phrase);
        let is_auxiliary = |part| program.constructor(part).is_auxiliary();
        let (rule, next) = match (open.met_an_end.take(), open.constructor) {
            // What is left of a local is still run, so that its variable is restored.
            (Some((rule, end)), Constructor::Seq) if is_auxiliary(&parts[1]) => {
                (rule, Term::new(Constructor::Seq, [parts[1].clone(), end]))
            }
            (Some(met), _) => met,
            (None, _) if is_auxiliary(phrase) => return Ok(()),
            (None, _) => match self.end_of_expressions(&parts, open, machine)? {
                Some(end) => (first.rule.id, end),
                None => return Ok(()),
            },
        };
        self.add_step(open, Some(rule.abrupt()), next);
        Ok(())
    }

    /// The final phrase for the signal that the first expression with no value ends in, by its big step.
    fn end_of_expressions(
        &mut self,
        parts: &[Term],
        open: &OpenStep,
        machine: &Machine,
    ) -> Result<Option<Term>, StepError> {
        let (program, mut pending) = (machine.program(), Vec::from_iter(parts.iter().rev().cloned()));
        while let Some(part) = pending.pop() {
            match program.constructor(&part).sort() {
                Sort::Declared(_) => pending.extend(program.parts(&part).into_iter().rev()),
                Sort::Number | Sort::Truth if !matches!(part, Term::Name(_)) => {
                    match machine.signal_of(open.origin, &part, &open.from.store, self.progress) {
                        Ok(None) => {}
                        Ok(Some(signal)) => {
                            let form = self.context.final_forms().iter().find(|form| form.signal == signal.as_data());
                            return Ok(form.map(|form| Term::new(form.constructor, program.parts(&signal))));
                        }
                        Err(cause) if cause.is_stuck() => break,
                        Err(cause) => return Err(open.halt(cause)),
                    }
                }
                _ => {}
            }
        }
        Ok(None)
    }
}
