//! What `print` and `read` do outside the store, once their rule concludes.

use super::{Halt, Run};
use crate::limits;
use crate::semantics::{Application, Cause, Goal, Observer};
use crate::syntax::{Effect, Form, Head, Schematic};

impl<O: Observer> Run<'_, O> {
    pub(super) fn take_effect(
        &mut self,
        goal: Goal,
        form: Form,
        effect: Effect,
        application: &Application,
    ) -> Result<(), Halt> {
        let text = match effect {
            Effect::Read => {
                self.machine.dialogue.read += form.holes().count();
                self.machine.dialogue.last_read = self.machine.steps;
                return Ok(());
            }
            Effect::PrintStore => {
                let bindings =
                    self.machine.store.bindings().into_iter().map(|(name, value)| format!("{name} ↦ {value}"));
                format!("{{{}}}", bindings.collect::<Vec<_>>().join(", "))
            }
            Effect::Print => {
                let sides = application.sides();
                let values =
                    sides.iter().filter_map(|side| side.condition.parts_of(Head::Schematic(Schematic::Output(form))));
                form.printed(values.flatten().filter_map(|value| self.program.numeral(value)).map(ToString::to_string))
            }
        };
        // Each `print` ends its line, so a last `\n` adds nothing.
        let (output, lines) = (&self.machine.dialogue.output, text.strip_suffix('\n').unwrap_or(&text).split('\n'));
        if output.len() + lines.clone().count() > limits::OUTPUT_LINES
            || output.bytes() + text.len() > limits::OUTPUT_BYTES
        {
            return Err(self.fail(goal, goal.node, Cause::TooMuchOutput));
        }
        lines.for_each(|line| self.machine.dialogue.output.push(line));
        self.charge(text.len() as u64 / 4);
        Ok(())
    }
}
