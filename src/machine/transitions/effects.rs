//! What `print` and `read` do outside the store, once their rule concludes.

use super::Halt;
use super::hooks::SharedExecution;
use crate::machine::{Application, Goal, Output};
use crate::syntax::{Effect, Production};

impl SharedExecution<'_> {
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
        let conditions = application.conditions();
        let values = Output::values(self.program, production, &conditions);
        let printed = self.machine.io.output.print(production, &values, &self.machine.store);
        let length = printed.map_err(|cause| self.machine.fail(goal, goal.node, cause))?;
        self.charge(length as u64 / 4);
        Ok(())
    }
}
