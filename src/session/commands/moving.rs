//! Commands that move through a run.

use super::{is_count, positive};
use crate::debugger::{Debugger, Forward, Stop};
use crate::semantics::{Choices, Pulse};
use crate::session::{Handled, Movement, Phase, Turn, no_run};
use crate::syntax::{Diagnostic, Severity};
use crate::words::{count, thousands};

impl Turn<'_> {
    pub(super) fn step(&mut self, argument: &str) -> Handled {
        if !is_count(argument) {
            return self.step_into(argument);
        }
        let steps = if argument.is_empty() { 1 } else { positive(argument, "a number of steps")? };
        if self.run()?.phase == (Phase::Over { has_paused: false }) {
            self.note("the last program ran to its end, so this starts it again, paused, as `:debug` does");
            self.debug("")?;
            self.session.last_movement = Some(Movement::Forward(Forward::Steps(steps)));
            if argument.is_empty() {
                return Ok(());
            }
        }
        self.make(Movement::Forward(Forward::Steps(steps)))
    }

    pub(super) fn next(&mut self, _: &str) -> Handled {
        self.make(Movement::Forward(Forward::Over))
    }

    pub(super) fn finish(&mut self, _: &str) -> Handled {
        self.make(Movement::Forward(Forward::Out))
    }

    pub(super) fn resume(&mut self, _: &str) -> Handled {
        self.make(Movement::Forward(Forward::Continue))
    }

    pub(super) fn back(&mut self, argument: &str) -> Handled {
        self.make(Movement::Back(if argument.is_empty() { 1 } else { positive(argument, "a number of steps")? }))
    }

    pub(super) fn reverse(&mut self, _: &str) -> Handled {
        self.make(Movement::Reverse)
    }

    pub(in crate::session) fn repeat_movement(&mut self) -> Handled {
        match self.session.last_movement {
            Some(movement) if self.session.paused().is_some() => self.make(movement),
            _ => Ok(()),
        }
    }

    fn make(&mut self, movement: Movement) -> Handled {
        let run = self.run()?;
        let (position, is_over) = (run.debugger.machine().steps(), run.phase != Phase::Paused);
        let is_stuck = run.debugger.machine().fault().is_some();
        self.session.last_movement = Some(movement);
        match movement {
            Movement::Forward(_) if is_over => {
                self.note("the run is over; `:back` goes back into it, and `:debug` starts it again");
                Ok(())
            }
            Movement::Forward(forward) => {
                self.remember_store();
                self.advance(forward)
            }
            _ if position == 0 && !is_over && !is_stuck => {
                self.note("this is step 1, the start of the run");
                Ok(())
            }
            Movement::Back(steps) => {
                if steps > position.max(1) {
                    self.note(format!("the run starts {} back, at step 1", count(position, "step")));
                }
                self.jump(|debugger, pulse| debugger.seek(position.saturating_sub(steps), pulse))
            }
            Movement::Reverse => {
                self.remember_store();
                let debugger = &mut self.session.state.run.as_mut().ok_or_else(no_run)?.debugger;
                let stop = debugger.reverse(&self.session.breakpoints, self.pulse);
                match stop {
                    Stop::Arrived => {
                        self.note("no breakpoint or watch lies behind; this is step 1, the start of the run")
                    }
                    Stop::Interrupted => {
                        return Err(Diagnostic::new(Severity::Interrupted, "the run is where it was").into());
                    }
                    _ => {}
                }
                self.jump_done(stop)
            }
        }
    }

    fn jump(&mut self, movement: impl FnOnce(&mut Debugger, &mut dyn Pulse) -> Stop) -> Handled {
        self.remember_store();
        let stop = movement(&mut self.session.state.run.as_mut().ok_or_else(no_run)?.debugger, self.pulse);
        self.jump_done(stop)
    }

    fn jump_done(&mut self, stop: Stop) -> Handled {
        self.session.state.run.as_mut().ok_or_else(no_run)?.phase = Phase::Paused;
        self.settle(stop)
    }

    pub(super) fn goto(&mut self, argument: &str) -> Handled {
        let step = positive(argument, "the number of a step")?;
        self.jump(|debugger, pulse| debugger.seek(step - 1, pulse))?;
        let machine = self.run()?.debugger.machine();
        if machine.is_done() {
            self.note(format!("the run ends after step {}", thousands(machine.steps())));
        }
        Ok(())
    }

    pub(super) fn choose(&mut self, digits: &str) -> Handled {
        let choices: Choices = digits.parse().map_err(Diagnostic::error)?;
        let is_at_choice = self.session.paused().is_some_and(|machine| machine.is_at_choice());
        let machine = self.run()?.debugger.machine();
        if !is_at_choice && (choices.len() <= 1 || self.session.paused().is_none()) {
            let advice = match machine.last_choice() {
                Some(choice) => format!("`:goto {}` goes back to the last one", choice.step),
                None => "`:break rule choice-left` and `:continue` find the next one".to_string(),
            };
            return Err(Diagnostic::error("the run is not paused at a choice").help(advice).into());
        }
        self.remember_for_undo();
        for ordinal in 0..choices.len() {
            let debugger = &mut self.session.state.run.as_mut().ok_or_else(no_run)?.debugger;
            debugger.seek_choice(self.pulse);
            if !debugger.machine().is_at_choice() {
                self.note(format!("the run met only {} of those", count(ordinal, "choice")));
                break;
            }
            debugger.choose(choices.branch(ordinal));
            debugger.forward(Forward::Steps(1), &[], &mut ());
        }
        self.settle(Stop::Arrived)
    }
}
