//! What is said and what changes when a move ends.

use super::{Handled, Phase, Turn, no_run};
use crate::debugger::{Forward, Hit, Reason, Stop};
use crate::derivation::Mark;
use crate::integer::Int;
use crate::render::endings::{self, Audience};
use crate::render::steps::StepPrinter;
use crate::render::{Printer, Role, Text};
use crate::semantics::{self, Cause, Control, Fault, Machine};
use crate::syntax::{Diagnostic, Severity};
use crate::words::thousands;

/// Up to this many steps at once are each reported; of more, only where they lead.
const STEPS_SHOWN_SINGLY: u64 = 50;

impl Turn<'_> {
    pub(super) fn advance(&mut self, movement: Forward) -> Handled {
        let (movement, mut times) = match movement {
            Forward::Steps(count) if count <= STEPS_SHOWN_SINGLY => (Forward::Steps(1), count),
            movement => (movement, 1),
        };
        loop {
            let debugger = &mut self.session.state.run.as_mut().ok_or_else(no_run)?.debugger;
            let moved = debugger.forward(movement, &self.session.breakpoints, self.pulse);
            let printer = StepPrinter::new(debugger.machine(), self.screen);
            let mut lines = printer.lines(&moved.concluded, "judgment");
            times -= 1;
            let goes_on = times > 0 && matches!(moved.stop, Stop::Arrived) && debugger.machine().next_goal().is_some();
            lines.extend(debugger.current().filter(|_| goes_on).map(|goal| printer.line(&goal)));
            self.print_all(lines);
            if !goes_on {
                return self.settle(moved.stop);
            }
        }
    }

    /// Reports where the run is now, and pauses or ends it.
    pub(super) fn settle(&mut self, stop: Stop) -> Handled {
        let machine = self.run()?.debugger.machine().clone();
        let mark = Mark::at_end(&machine, if let Stop::Repeats(repeat) = &stop { Some(repeat) } else { None });
        let failure = match (&stop, machine.fault()) {
            (Stop::Repeats(repeat), _) => Some(endings::repeat(&machine, repeat, self.screen)),
            (_, Some(fault)) => Some(endings::fault(fault, machine.program(), machine.store(), Audience::Prompt)),
            (Stop::OutOfSteps, _) => Some(endings::out_of_steps(&machine)),
            _ => None,
        };
        let run = self.session.state.run.as_mut().ok_or_else(no_run)?;
        let has_paused = run.phase != Phase::Straight;
        // A stuck run waits for an edit that mends it; one that never ends or hit a limit cannot be mended so.
        let is_over = machine.is_done() || (failure.is_some() && mark != Mark::NoRule && !has_paused);
        run.phase = if is_over { Phase::Over { has_paused } } else { Phase::Paused };
        run.mark = if failure.is_some() { mark } else { Mark::Current };

        match stop {
            Stop::Hit(hits) => hits.iter().for_each(|hit| self.report_hit(hit, &machine)),
            Stop::Interrupted => {
                let message = format!(
                    "paused at step {}; `:step` or `:continue` goes on, `:abort` drops the run",
                    thousands(machine.steps() + 1)
                );
                self.report(Diagnostic::new(Severity::Interrupted, message));
            }
            _ => {}
        }
        if let Some(failure) = failure {
            let advice = machine.last_choice().filter(|_| has_paused).map(|choice| {
                let line = machine.program().line_of(choice.node);
                format!(
                    "the run made a choice on line {line}: `:goto {}`, then `:choose`, takes the other branch",
                    choice.step
                )
            });
            let is_set_since = |fault: &Fault| matches!(fault.cause, Cause::Unset(name) if self.session.state.store.get(name).is_some());
            let stale = machine
                .fault()
                .filter(|fault| is_set_since(fault))
                .map(|_| "this run began from an earlier store; `:load FILE` starts from the prompt's".to_string());
            self.report(advice.into_iter().chain(stale).fold(failure, Diagnostic::help));
        }
        if let Some(note) = endings::below_zero(&machine, self.screen).filter(|_| !self.session.has_noted_naturals) {
            self.session.has_noted_naturals = true;
            self.report(note);
        }
        match machine.control() {
            Control::Done(Some(value)) => self.print(self.value_text(value, self.screen.result_width())),
            Control::Done(None) => {
                self.session.state.store = machine.store().clone();
                self.print_store();
            }
            _ if is_over => self.note("the store is as it was before; `:where`, `:tree` and `:back` look into the run"),
            _ => self.print_goal()?,
        }
        if has_paused || !is_over {
            self.print_displays();
        }
        Ok(())
    }

    pub(super) fn print_position(&mut self) -> Handled {
        if self.session.paused().is_some() {
            return self.print_goal();
        }
        self.print_store();
        Ok(())
    }

    pub(super) fn print_goal(&mut self) -> Handled {
        let debugger = &self.run()?.debugger;
        let line = debugger.current().map(|goal| StepPrinter::new(debugger.machine(), self.screen).line(&goal));
        let at_choice = debugger.machine().is_at_choice();
        let branch = debugger.timeline().choices().branch(debugger.machine().choices_made());
        self.print_all(line);
        if at_choice {
            self.announce(Text::dim(format!(
                "a choice: `:choose 1` or `:choose 2` takes a branch; a step takes {}",
                branch as u8 + 1
            )));
        }
        Ok(())
    }

    pub(super) fn print_store(&mut self) {
        let store = self.session.store();
        let changed = self.session.changes(store);
        let text = self
            .notation()
            .store_favouring(&store.bindings(), self.screen.result_width(), &|name| changed.contains(&name));
        self.print(text);
    }

    pub(super) fn print_displays(&mut self) {
        let (medium, width) = (self.screen.medium(), self.screen.line_width());
        for (number, program) in self.session.displays.clone() {
            let phrase = Printer { program: &program, notation: self.notation() }.phrase(program.root, width / 2);
            let store = self.session.store();
            let value = match semantics::evaluate(&program, program.root, store, self.session.semantics_here()) {
                Ok(value) => Text::of(Role::Math, " = ").then(&self.value_text(&value, width / 2 - 8)),
                Err(fault) => Text::dim(format!(": {}", fault.diagnostic(&program, store).message)),
            };
            self.announce(Text::dim(format!("display {number}: ")).then(&phrase).then(&value).cut(width, medium));
        }
    }

    fn report_hit(&mut self, hit: &Hit, machine: &Machine) {
        let breakpoint = self.session.breakpoints.iter().find(|breakpoint| breakpoint.number == hit.number);
        let title = breakpoint.map(|breakpoint| self.describe(breakpoint)).unwrap_or_default();
        match &hit.reason {
            Reason::Reached => self.announce(title),
            Reason::Changed { old, new, by } => {
                let value = |value: &Option<Int>| match value {
                    Some(number) => self.notation().number(number, self.screen.line_width() / 5),
                    None => Text::plain("unset"),
                };
                let verb = if machine.steps() <= hit.from_ahead { " is about to go from " } else { " went from " };
                let place = format!(" at #{}, line {}", by.step, machine.program().line_of(by.node));
                self.announce(
                    title
                        .and(Role::Plain, verb)
                        .then(&value(old))
                        .and(Role::Plain, " to ")
                        .then(&value(new))
                        .and(Role::Dim, place),
                );
            }
            Reason::Undefined(condition, fault) => {
                let why = fault.diagnostic(condition, machine.store());
                let message =
                    format!("the condition of breakpoint {} cannot be evaluated here ({})", hit.number, why.message);
                let advice = format!("`:delete {}` removes it", hit.number);
                self.report(Diagnostic { severity: Severity::Warning, message, ..why }.help(advice));
            }
        }
    }
}
