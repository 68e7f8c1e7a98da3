//! The value of an expression, apart from any run.

use std::sync::Arc;

use super::{Cause, Choices, Control, Fault, Goal, Machine, SLICE, Semantics, Store};
use crate::base::{Activity, Cost, Flow, Progress, limits};
use crate::notation::Value;
use crate::rules::{Constructors, Unset};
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

/// The node of a phrase, and the phrase itself if it is not the source's.
fn placed(place: NodeId, phrase: &Term) -> (NodeId, Option<Term>) {
    if let Term::Source(id) = *phrase { (id, None) } else { (place, Some(phrase.clone())) }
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
        // An expression means what the core says, whatever rules a file gives for its judgments.
        self.options.replaced = Constructors::NONE;
        let start = self.rules().course.signature.expressions_change_store.then(|| self.store.clone());
        let (derived, effort) = (self.derive_expression(expression, built, progress), self.effort());
        let fault =
            |cause| Err(Box::new(Fault::new(Goal { step: 1, node: expression }, expression.into(), expression, cause)));
        let value = match (derived, self.control) {
            (Err(cause), _) => fault(cause),
            (_, Control::Stopped(fault)) => Err(fault),
            _ if start.is_some_and(|start| !start.agrees_with(&self.store, Unset::Error)) => {
                fault(Cause::EffectInMeaning)
            }
            (_, Control::Done(Some(value))) => Ok(value),
            _ => fault(Cause::Signal),
        };
        Evaluation { value, effort }
    }

    /// The meaning of an expression at `place`, which rules may have built.
    pub fn meaning_of(
        &self,
        place: NodeId,
        expression: &Term,
        store: &Store,
        progress: &mut dyn Progress,
    ) -> Result<Value, Box<Fault>> {
        let (place, built) = placed(place, expression);
        self.restarted_in(store).evaluate_phrase(place, built, progress).value
    }

    /// The signal that an expression at `place` ends in by the rules in force, unless it has a value.
    pub fn signal_of(
        &self,
        place: NodeId,
        expression: &Term,
        store: &Store,
        progress: &mut dyn Progress,
    ) -> Result<Option<Term>, Cause> {
        let (mut machine, (place, built)) = (self.restarted_in(store), placed(place, expression));
        machine.derive_expression(place, built, progress)?;
        if let Control::Stopped(fault) = machine.control { Err(fault.cause) } else { Ok(machine.components.signal) }
    }

    /// Runs the machine from an expression to its end, or to a limit of its own.
    fn derive_expression(
        &mut self,
        expression: NodeId,
        built: Option<Term>,
        progress: &mut dyn Progress,
    ) -> Result<(), Cause> {
        /// The stack that one meaning may need before it comes to the next, and how much more is taken at a time.
        const STACK: (usize, usize) = (128 << 10, 2 << 20);
        let has_written_rules = self.program.has_productions() || built.is_some();
        (self.built_phrase, self.nesting) = (built, self.nesting + 1);
        (self.control, self.options.derives_expressions) = (Control::At(expression), true);
        while self.next_goal().is_some() {
            if !has_written_rules {
                let _ = self.run(u64::MAX, Choices::ALL_LEFT, &mut (), progress);
                continue;
            }
            // Unlike the core's, such rules may go on for ever.
            if self.nesting > limits::NESTED_MEANINGS || self.effort() > limits::INNER_STEPS {
                return Err(Cause::TooLongAMeaning);
            }
            if self.steps > 0 && progress.poll(Activity::Step(1)) == Flow::Pause {
                return Err(Cause::Interrupted);
            }
            let _ = stacker::maybe_grow(STACK.0, STACK.1, || {
                self.run_shared(self.steps + SLICE, Choices::ALL_LEFT, &mut (), progress)
            });
        }
        // The value is there already, so a budget that is spent by now stops only what comes next.
        let _ = progress.spend(Cost::steps(STEPS_TO_START + self.steps));
        if self.choices_made > 0 { Err(Cause::ChoiceInMeaning) } else { Ok(()) }
    }
}
