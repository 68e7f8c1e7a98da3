//! The value of an expression, apart from any run.

use std::sync::Arc;

use super::{Choices, Control, Fault, Machine, Semantics, Store};
use crate::base::{Cost, Progress};
use crate::notation::Value;
use crate::rules::Constructors;
use crate::syntax::{NodeId, Program};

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
    pub(super) fn evaluate(mut self, expression: NodeId, progress: &mut dyn Progress) -> Evaluation {
        self.control = Control::At(expression);
        // An expression means what the core says, whatever rules a file gives for its judgments.
        (self.options.derives_expressions, self.options.replaced) = (true, Constructors::NONE);
        while self.next_goal().is_some() {
            let _ = self.run(u64::MAX, Choices::ALL_LEFT, &mut (), progress);
        }
        // The value is there already, so a budget that is spent by now stops only what comes next.
        let _ = progress.spend(Cost::steps(STEPS_TO_START + self.steps));
        let effort = self.effort();
        let value = match self.control {
            Control::Done(Some(value)) => Ok(value),
            Control::Stopped(fault) => Err(fault),
            _ => unreachable!("an expression concludes with a value or has no rule"),
        };
        Evaluation { value, effort }
    }
}
