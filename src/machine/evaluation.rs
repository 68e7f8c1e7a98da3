//! The value of an expression, apart from any run.

use std::sync::Arc;

use super::{Cause, Choices, Control, Fault, Goal, Machine, SLICE, Semantics, Store};
use crate::base::{Activity, Cost, Flow, Progress, limits};
use crate::notation::Value;
use crate::rules::Constructors;
use crate::syntax::{NodeId, Program, Term};

/// The time it takes to set a machine up.
const STEPS_TO_START: u64 = 40;

/// The result of deriving an expression.
pub(super) struct Evaluation {
    pub value: Result<Value, Box<Fault>>,
    /// The time it took, in steps.
    pub effort: u64,
}

/// The value of an expression in a store.
pub fn evaluate(
    program: &Arc<Program>,
    node: NodeId,
    store: &Store,
    semantics: &Semantics,
    progress: &mut dyn Progress,
) -> Result<Value, Box<Fault>> {
    Machine::new(program.clone(), semantics.clone(), store.clone()).evaluate(node, progress).value
}

impl Machine {
    /// The value of an expression, of this program or another, in the store here.
    pub fn value_of(
        &self,
        program: &Arc<Program>,
        expression: NodeId,
        progress: &mut dyn Progress,
    ) -> Result<Value, Box<Fault>> {
        Machine { program: program.clone(), ..self.restarted_in(&self.store) }.evaluate(expression, progress).value
    }

    /// The value of a condition, if that takes only a few machine words.
    #[inline]
    pub fn quick_truth(&self, program: &Program) -> Option<bool> {
        self.fast_path(program).truth(program.root).map(|(holds, _)| holds)
    }

    /// Derives an expression of its program. The machine must be at its start.
    pub(super) fn evaluate(self, expression: NodeId, progress: &mut dyn Progress) -> Evaluation {
        self.evaluate_phrase(expression, None, progress)
    }

    /// The same for a phrase that a rule has built for the one at `expression`, if there is one.
    pub(super) fn evaluate_phrase(
        mut self,
        expression: NodeId,
        built: Option<Term>,
        progress: &mut dyn Progress,
    ) -> Evaluation {
        /// The stack that one meaning may need before it comes to the next, and how much more is taken at a time.
        const STACK: (usize, usize) = (128 << 10, 2 << 20);
        let has_written_rules = self.program.has_productions() || built.is_some();
        let fault =
            |cause| Err(Box::new(Fault::new(Goal { step: 1, node: expression }, expression.into(), expression, cause)));
        (self.built_phrase, self.nesting) = (built, self.nesting + 1);
        self.control = Control::At(expression);
        // An expression means what the core says, whatever rules a file gives for its judgments.
        (self.options.derives_expressions, self.options.replaced) = (true, Constructors::NONE);
        while self.next_goal().is_some() {
            if !has_written_rules {
                let _ = self.run(u64::MAX, Choices::ALL_LEFT, &mut (), progress);
                continue;
            }
            // Unlike the core's, such rules may go on for ever.
            let is_too_long = self.nesting > limits::NESTED_MEANINGS || self.effort() > limits::INNER_STEPS;
            if is_too_long || (self.steps > 0 && progress.poll(Activity::Step(1)) == Flow::Pause) {
                return Evaluation {
                    value: fault(if is_too_long { Cause::TooLongAMeaning } else { Cause::Interrupted }),
                    effort: self.effort(),
                };
            }
            let _ = stacker::maybe_grow(STACK.0, STACK.1, || {
                self.run_shared(self.steps + SLICE, Choices::ALL_LEFT, &mut (), progress)
            });
        }
        // The value is there already, so a budget that is spent by now stops only what comes next.
        let _ = progress.spend(Cost::steps(STEPS_TO_START + self.steps));
        let effort = self.effort();
        let value = match self.control {
            _ if self.choices_made > 0 => fault(Cause::ChoiceInMeaning),
            Control::Done(Some(value)) => Ok(value),
            Control::Stopped(fault) => Err(fault),
            Control::Done(None) => fault(Cause::Signal),
            _ => unreachable!("an expression concludes with a value or has no rule"),
        };
        Evaluation { value, effort }
    }
}
