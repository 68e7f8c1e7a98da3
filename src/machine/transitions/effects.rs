//! What `print` and `read` do outside the store, once their rule concludes.

use super::{Execution, Halt};
use crate::machine::{Application, Goal, Observer};
use crate::syntax::{Constructor, Effect, Production, Schematic};

impl<O: Observer> Execution<'_, O> {
    pub(super) fn take_effect(
        &mut self,
        goal: Goal,
        production: Production,
        effect: Effect,
        application: &Application,
    ) -> Result<(), Halt> {
        if effect == Effect::Read {
            self.machine.io.read += production.holes().count();
            self.machine.io.last_read = self.machine.steps;
            return Ok(());
        }
        let sides = application.sides();
        let values = sides
            .iter()
            .filter_map(|side| side.condition.parts_of(Constructor::Schematic(Schematic::Output(production))));
        let values = values.flatten().filter_map(|value| self.program.numeral(value));
        let printed = self.machine.io.output.print(production, values, &self.machine.store);
        let length = printed.map_err(|cause| self.fail(goal, goal.node, cause))?;
        self.charge(length as u64 / 4);
        Ok(())
    }
}
