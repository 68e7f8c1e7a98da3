//! Commands that move through a run.

use super::{is_count, positive};
use crate::base::words::{count, thousands};
use crate::base::{Activity, Diagnostic, Flow, Progress, Severity};
use crate::debugger::{Breakpoint, Debugger, Forward, Stop};
use crate::machine::Choices;
use crate::output::refuse;
use crate::session::context::{CommandContext, EntryResult, decline, no_run};
use crate::session::start::StartMode;
use crate::session::state::{Movement, Phase, Repetition};

/// The argument, or 1 if there is none.
fn how_many(argument: &str, what: &str) -> Result<u64, Diagnostic> {
    if argument.is_empty() { Ok(1) } else { positive(argument, &format!("a number of {what}")) }
}

impl CommandContext<'_> {
    pub(super) fn step(&mut self, argument: &str) -> EntryResult {
        if !is_count(argument) {
            return self.derive_typed(argument, StartMode::Paused(Choices::default()));
        }
        self.step_or_restart(Forward::Steps(how_many(argument, "steps")?), argument)
    }

    pub(super) fn advance(&mut self, argument: &str) -> EntryResult {
        self.step_or_restart(Forward::Actions(how_many(argument, "statements")?), argument)
    }

    /// Moves forward, or starts a program again if it never paused. That then moves only if it was given a number.
    fn step_or_restart(&mut self, forward: Forward, argument: &str) -> EntryResult {
        let movement = Movement::Forward(forward);
        if self.run()?.phase != (Phase::Over { has_paused: false }) {
            return self.perform(movement);
        }
        self.note("no run is paused, so this starts the last program again, as `:debug` does");
        self.debug("")?;
        self.change().last_movement = Some(Repetition::Move(movement));
        if argument.is_empty() { Ok(()) } else { self.perform(movement) }
    }

    pub(super) fn next(&mut self, _: &str) -> EntryResult {
        self.perform(Movement::Forward(Forward::Over))
    }

    pub(super) fn finish(&mut self, _: &str) -> EntryResult {
        self.perform(Movement::Forward(Forward::Out))
    }

    pub(super) fn resume(&mut self, argument: &str) -> EntryResult {
        let stops = how_many(argument, "stops")?;
        match self.session.state.stuck_entry.clone().filter(|_| self.session.paused().is_none()) {
            Some(stuck_entry) => self.retry(stuck_entry, StartMode::Running),
            None => self.perform(Movement::Continue(stops)),
        }
    }

    pub(super) fn back(&mut self, argument: &str) -> EntryResult {
        self.perform(Movement::Back(how_many(argument, "steps")?))
    }

    pub(super) fn reverse(&mut self, argument: &str) -> EntryResult {
        self.perform(Movement::Reverse(how_many(argument, "stops")?))
    }

    pub(in crate::session) fn repeat_movement(&mut self) -> EntryResult {
        match self.session.state.last_movement {
            Some(Repetition::SmallStep) => self.next_small_step(),
            Some(Repetition::Move(movement)) if self.session.paused().is_some() => self.perform(movement),
            _ => Ok(()),
        }
    }

    fn perform(&mut self, movement: Movement) -> EntryResult {
        let run = self.run()?;
        let (position, is_over) = (run.debugger.machine().steps(), run.phase != Phase::Paused);
        let is_stuck = run.debugger.machine().fault().is_some();
        self.session.state.last_movement = Some(Repetition::Move(movement));
        match movement {
            Movement::Forward(_) | Movement::Continue(_) if is_over => {
                decline("the run is over; `:back` goes back into it, and `:debug` starts it again")
            }
            Movement::Forward(forward) => {
                self.remember_store();
                self.go_forward(forward)
            }
            Movement::Continue(stops) => {
                let stop = self.pass_stops(stops, |debugger, breakpoints, progress| {
                    debugger.forward(Forward::Continue, breakpoints, progress).stop
                })?;
                self.finish_move(stop)
            }
            _ if position == 0 && !is_over && !is_stuck => decline("this is step 1, the start of the run"),
            Movement::Back(steps) => {
                if steps > position.max(1) {
                    self.note(format!("the run starts {} back, at step 1", count(position, "step")));
                }
                self.seek(position.saturating_sub(steps))
            }
            Movement::Reverse(stops) => {
                let stop = self.pass_stops(stops, Debugger::reverse)?;
                match stop {
                    Stop::Arrived => {
                        self.note("no breakpoint or watch lies behind; this is step 1, the start of the run")
                    }
                    Stop::Interrupted if self.run()?.debugger.machine().steps() == position => {
                        return Err(Diagnostic::new(Severity::Interrupted, "the run is where it was").into());
                    }
                    _ => {}
                }
                self.pause_after(stop)
            }
        }
    }

    /// Moves until the last of so many stops, or until something else ends a move.
    fn pass_stops(
        &mut self,
        stops: u64,
        to_next: impl Fn(&mut Debugger, &[Breakpoint], &mut dyn Progress) -> Stop,
    ) -> Result<Stop, Diagnostic> {
        self.remember_store();
        let state = &mut self.session.state;
        let debugger = &mut state.run.as_mut().ok_or_else(no_run)?.debugger;
        for _ in 1..stops {
            match to_next(debugger, &state.breakpoints, self.listener) {
                Stop::Hit(_) if debugger.machine().next_goal().is_some() => {}
                stop => return Ok(stop),
            }
            if self.listener.poll(Activity::Step(debugger.machine().steps() + 1)) == Flow::Pause {
                return Ok(Stop::Interrupted);
            }
        }
        Ok(to_next(debugger, &state.breakpoints, self.listener))
    }

    fn seek(&mut self, position: u64) -> EntryResult {
        self.remember_store();
        let stop = self.session.state.run.as_mut().ok_or_else(no_run)?.debugger.seek(position, self.listener);
        self.pause_after(stop)
    }

    fn pause_after(&mut self, stop: Stop) -> EntryResult {
        self.session.state.run.as_mut().ok_or_else(no_run)?.phase = Phase::Paused;
        self.finish_move(stop)
    }

    pub(super) fn goto(&mut self, argument: &str) -> EntryResult {
        let step = positive(argument, "the number of a step")?;
        self.seek(step - 1)?;
        let machine = self.run()?.debugger.machine();
        if machine.is_done() {
            self.note(format!("the run ends after step {}", thousands(machine.steps())));
        }
        Ok(())
    }

    pub(super) fn choose(&mut self, digits: &str) -> EntryResult {
        let choices: Choices = digits.parse().map_err(Diagnostic::error)?;
        let is_at_choice = self.session.paused().is_some_and(|machine| machine.is_at_choice());
        let machine = self.run()?.debugger.machine();
        if !is_at_choice && (choices.len() <= 1 || self.session.paused().is_none()) {
            let advice = match machine.last_choice() {
                Some(choice) => format!("`:goto {}` goes back to the last one", choice.step),
                None => "`:break rule choice-left` and `:continue` find the next one".to_string(),
            };
            return refuse("the run is not paused at a choice", advice);
        }
        self.change();
        self.remember_store();
        let met = self.session.state.run.as_mut().ok_or_else(no_run)?.debugger.choose(&choices, self.listener);
        if met < choices.len() {
            self.note(format!("the run met only {} of those", count(met, "choice")));
        }
        self.finish_move(Stop::Arrived)
    }
}
