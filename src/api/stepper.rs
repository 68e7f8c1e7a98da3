//! A run that the caller moves.

use super::{Status, Store};
use crate::machine::{Choices, Control, Machine};
use crate::notation::WHOLE;
use crate::output::Screen;

/// A run that moves one rule application at a time. Every choice goes left.
///
/// A clone is a cheap checkpoint. A stepper does not look for divergence.
///
/// ```
/// use natsem::{Program, Settings, Status, Store};
///
/// let mut stepper = Program::parse("x := 2 + 3")?.stepper(&Store::default(), &Settings::default())?;
/// stepper.advance(1);
/// assert_eq!(stepper.goal().as_deref(), Some("2 + 3"));
/// assert_eq!(stepper.advance(100), Some(Status::Done));
/// assert_eq!((stepper.steps(), stepper.store().to_string().as_str()), (4, "{x ↦ 5}"));
/// # Ok::<(), natsem::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Stepper {
    pub(super) machine: Machine,
    pub(super) max_steps: u64,
}

impl Stepper {
    /// Applies up to `steps` rules. Returns how the run ended, if it has.
    pub fn advance(&mut self, steps: u64) -> Option<Status> {
        let position = self.machine.steps().saturating_add(steps).min(self.max_steps);
        self.machine.run_to(position, Choices::ALL_LEFT);
        match self.machine.control() {
            Control::At(_) | Control::Choosing(_) => (self.machine.steps() >= self.max_steps).then_some(Status::Limit),
            Control::Done(_) => Some(Status::Done),
            Control::Stopped(fault) => Some(if fault.is_stuck() { Status::Stuck } else { Status::Limit }),
        }
    }

    /// The rule applications so far.
    pub fn steps(&self) -> u64 {
        self.machine.steps()
    }

    /// The store at this point.
    pub fn store(&self) -> Store {
        Store(self.machine.store().clone())
    }

    /// The phrase of the goal that comes next or that has no rule, in the rule set's notation.
    pub fn goal(&self) -> Option<String> {
        Some(self.machine.printer(Screen::PLAIN.medium()).phrase(self.machine.phrase()?, WHOLE).as_str().to_string())
    }
}
