//! One path, step by step, and how it ends. Both take constant memory.

use std::rc::Rc;

use super::engine::{Engine, StepError};
use super::{Configuration, StepContext, StepDerivation};
use crate::base::{Activity, Progress};
use crate::machine::{Branch, Cause, Choices, Fault};
use crate::search::FailureCause;

/// Where a path is.
#[derive(Clone)]
pub struct PathPosition {
    pub at: Configuration,
    pub steps: u64,
    pub choices_made: u64,
}

/// How a path ends.
pub enum SequenceEnd {
    Final,
    Stuck(Box<Fault>),
    /// The last configuration is the one after so many steps again.
    Repeats(u64),
    /// Its next step has a premise that never ends.
    Endless,
    OutOfSteps,
    /// A limit, or an interrupt.
    Halted(StepError),
}

/// A path with its end known. Its steps are taken again when they are shown.
pub struct Sequence {
    pub context: StepContext,
    pub choices: Choices,
    pub last: PathPosition,
    pub end: SequenceEnd,
}

impl PathPosition {
    fn first(context: &StepContext) -> PathPosition {
        PathPosition { at: context.first.clone(), steps: 0, choices_made: 0 }
    }

    /// Counts the step that the choices pick: `1` takes the first, `21` the second, and so on.
    fn choose<T>(&mut self, steps: Vec<T>, choices: &Choices) -> Option<T> {
        let mut index = 0;
        while index + 1 < steps.len() {
            self.choices_made += 1;
            if choices.branch(self.choices_made - 1) == Branch::Left {
                break;
            }
            index += 1;
        }
        steps.into_iter().nth(index).inspect(|_| self.steps += 1)
    }

    /// Takes a step. Returns whether there is one.
    fn advance(&mut self, engine: &mut Engine, choices: &Choices) -> Result<bool, StepError> {
        engine.activity = Activity::Step(self.steps + 1);
        let successors = engine.successors(&self.at)?;
        Ok(self.choose(successors, choices).map(|to| self.at = to).is_some())
    }
}

impl Sequence {
    pub fn of(context: StepContext, choices: Choices, most_steps: u64, progress: &mut dyn Progress) -> Sequence {
        let mut path = EndSearch {
            engine: Engine::new(&context, progress),
            choices: &choices,
            last: PathPosition::first(&context),
        };
        let end = path.end(most_steps).unwrap_or_else(SequenceEnd::Halted);
        let last = path.last;
        Sequence { context, choices, last, end }
    }

    pub fn steps(self: Rc<Self>) -> impl Iterator<Item = Rc<StepDerivation>> {
        let mut position = PathPosition::first(&self.context);
        std::iter::from_fn(move || {
            (position.steps < self.last.steps).then_some(())?;
            let steps = Engine::new(&self.context, &mut ()).steps(&position.at).ok()?;
            position.choose(steps, &self.choices).inspect(|step| position.at = step.to.clone())
        })
    }
}

/// The search for the end of a path.
struct EndSearch<'a> {
    engine: Engine<'a>,
    choices: &'a Choices,
    /// The last position that is within the limit.
    last: PathPosition,
}

impl EndSearch<'_> {
    /// Whether two positions go on alike. Past the choices that are given, all go left.
    fn is_same(&self, earlier: &PathPosition, later: &PathPosition) -> bool {
        let pending = |position: &PathPosition| position.choices_made.min(self.choices.len());
        pending(earlier) == pending(later) && self.engine.context.is_same(&earlier.at, &later.at)
    }

    fn end(&mut self, most_steps: u64) -> Result<SequenceEnd, StepError> {
        // After Brent: one witness, which is replaced ever more rarely. A repeat within the limit shows by thrice that.
        let (mut ahead, mut witness) = (self.last.clone(), self.last.clone());
        while ahead.steps <= most_steps.saturating_mul(3) {
            let is_within = ahead.steps < most_steps;
            match ahead.advance(&mut self.engine, self.choices) {
                Ok(true) if self.is_same(&witness, &ahead) => {
                    return self.first_repeat(ahead.steps - witness.steps, most_steps);
                }
                Ok(true) => {}
                Ok(false) if ahead.steps <= most_steps => return self.stop(),
                Err(halt) if is_within || halt.cause == Cause::Interrupted => return Err(halt),
                Ok(false) | Err(_) => break,
            }
            if is_within {
                self.last = ahead.clone();
            }
            if ahead.steps > 2 * witness.steps {
                witness = ahead.clone();
            }
        }
        Ok(SequenceEnd::OutOfSteps)
    }

    fn stop(&mut self) -> Result<SequenceEnd, StepError> {
        if self.engine.context.is_final(&self.last.at) {
            return Ok(SequenceEnd::Final);
        }
        Ok(match self.engine.why_stuck(&self.last.at)? {
            FailureCause::Stuck(fault) => SequenceEnd::Stuck(Box::new(fault)),
            FailureCause::Cycle | FailureCause::Repeats(_) => SequenceEnd::Endless,
        })
    }

    /// Finds the first repeat. Two positions go on side by side, a period apart, until they meet.
    fn first_repeat(&mut self, period: u64, most_steps: u64) -> Result<SequenceEnd, StepError> {
        let mut earlier = PathPosition::first(self.engine.context);
        self.last = earlier.clone();
        while self.last.steps < period || !self.is_same(&earlier, &self.last) {
            if self.last.steps == most_steps {
                return Ok(SequenceEnd::OutOfSteps);
            }
            if self.last.steps >= period {
                earlier.advance(&mut self.engine, self.choices)?;
            }
            self.last.advance(&mut self.engine, self.choices)?;
        }
        Ok(SequenceEnd::Repeats(earlier.steps))
    }
}
