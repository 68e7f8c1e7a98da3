//! Arithmetic as a rule set has it, and the accounting of work on large integers.

use super::{Cause, SLICE};
use crate::base::{Activity, ArithOp, Cost, Flow, Int, Progress, Undefined};
use crate::rules::{Division, Numbers, SemanticsOptions};

/// An operation as the rule set has it.
pub fn arithmetic(op: ArithOp, left: &Int, right: &Int, options: &SemanticsOptions) -> Result<Int, Cause> {
    let result =
        if options.division == Division::Floor { op.apply_flooring(left, right) } else { op.apply(left, right) };
    match result {
        Ok(result) if options.numbers == Numbers::Naturals && op == ArithOp::Sub && result.is_negative() => {
            Ok(Int::ZERO)
        }
        Ok(result) => Ok(result),
        Err(Undefined::ZeroDivisor) => Err(Cause::ZeroDivisor),
        Err(Undefined::TooLarge) => Err(Cause::TooLarge),
    }
}

/// A negation as the rule set has it.
pub(super) fn negation(number: &Int, options: &SemanticsOptions) -> Int {
    if options.numbers == Numbers::Naturals { Int::ZERO } else { number.negated() }
}

/// Charges for operations on large integers. One step can have very many, so it polls within the step.
pub(super) struct Meter<'a> {
    pub progress: &'a mut dyn Progress,
    /// The time that they have taken since the last poll, in steps.
    unpolled: u64,
}

impl<'a> Meter<'a> {
    pub fn new(progress: &'a mut dyn Progress) -> Meter<'a> {
        Meter { progress, unpolled: 0 }
    }

    /// Charges for an operation that is about to be done in this `step`, unless the work is to stop.
    #[inline]
    pub fn charge(&mut self, cost: Cost, step: u64) -> Result<(), Cause> {
        if cost.bytes == 0 {
            return Ok(());
        }
        self.unpolled += cost.steps;
        let must_poll = self.unpolled >= SLICE;
        if must_poll {
            self.unpolled = 0;
        }
        let stops = self.progress.spend(cost) == Flow::Pause
            || (must_poll && self.progress.poll(Activity::Step(step)) == Flow::Pause);
        if stops { Err(Cause::Interrupted) } else { Ok(()) }
    }
}
