//! What is said and what changes when a move ends.

use std::sync::Arc;

use super::Author;
use super::context::{CommandContext, EntryResult, no_run};
use super::state::{Phase, StuckEntry, Tip};
use crate::base::words::thousands;
use crate::base::{Diagnostic, Int, Severity};
use crate::debugger::trace::TracePrinter;
use crate::debugger::{Forward, Hit, HitReason, Stop, Trigger, listing};
use crate::derivation::OpenReason;
use crate::machine::{self, Cause, Control, Fault, Initial, Machine};
use crate::notation::{Role, Text, Value};
use crate::search::messages::endings::{self, Paths};
use crate::syntax::{Constructor, Node, Program};

/// The most moves at once that are each reported. Of more, only where they lead is.
const SHOWN_SINGLY: u64 = 50;

impl CommandContext<'_> {
    pub(super) fn go_forward(&mut self, movement: Forward) -> EntryResult {
        let (movement, mut times) = match movement {
            Forward::Steps(count @ ..=SHOWN_SINGLY) => (Forward::Steps(1), count),
            Forward::Actions(count @ ..=SHOWN_SINGLY) => (Forward::Actions(1), count),
            movement => (movement, 1),
        };
        loop {
            let state = &mut self.session.state;
            let debugger = &mut state.run.as_mut().ok_or_else(no_run)?.debugger;
            let before = matches!(movement, Forward::Actions(_)).then(|| debugger.machine().clone());
            let moved = debugger.forward(movement, &state.breakpoints, self.listener);
            times -= 1;
            let goes_on = times > 0 && matches!(moved.stop, Stop::Arrived) && debugger.machine().next_goal().is_some();
            if let Some(before) = before {
                self.print_advance(&before, movement == Forward::Actions(1))?;
            } else if movement != Forward::Continue {
                let printer = TracePrinter::new(debugger, self.screen);
                let mut lines = printer.lines(&moved.concluded, "judgment");
                lines.extend(debugger.current().filter(|_| goes_on).map(|goal| printer.line(&goal)));
                self.print_all(lines);
            }
            if !goes_on {
                return self.finish_move(moved.stop);
            }
        }
    }

    /// What has happened since `before`, and the source line that comes next.
    fn print_advance(&mut self, before: &Machine, is_one_statement: bool) -> EntryResult {
        let now = self.run()?.debugger.machine().clone();
        let (program, width) = (now.program(), self.screen.line_width());
        let mut events = Vec::new();
        if let Some(goal) = before.next_goal().filter(|_| is_one_statement && now.fault().is_none())
            && before.phrase() == Some(goal.node.into())
            && let Node::If { guard, .. } | Node::While { guard, .. } = program[goal.node]
            && let Ok(value) = before.value_of(program, guard, self.listener)
        {
            let test = self.printer(program).phrase(guard, width / 2);
            events.push(test.and(Role::Plain, " is ").then(&self.value_text(&value, width)));
        }
        events.extend(listing::changes(before, &now, self.screen));
        if !events.is_empty() {
            self.announce(Text::plain("  ").then(&Text::joined(events, Role::Dim, "; ")));
        }
        if let Some(goal) = now.next_goal() {
            let (listing, number) = (self.session.listing(program, Some(goal)), program.line_of(goal.node));
            let line = listing.line(number, listing.source.line_count(), width, self.screen.medium());
            self.print(line.margin.then(&line.text));
        }
        Ok(())
    }

    /// Reports where the run is now, and pauses or ends it.
    pub(super) fn finish_move(&mut self, stop: Stop) -> EntryResult {
        self.finish_move_on(stop, Paths::followed_by(self.run()?.debugger.machine()))
    }

    pub(super) fn finish_move_on(&mut self, stop: Stop, paths: Paths) -> EntryResult {
        let machine = self.run()?.debugger.machine().clone();
        let open_reason =
            OpenReason::at_end(&machine, if let Stop::Repeats(repeat) = &stop { Some(repeat) } else { None });
        let failure = match (&stop, machine.fault()) {
            (Stop::Repeats(repeat), _) => Some(endings::repeat(&machine, repeat, paths, self.screen)),
            (_, Some(fault)) => Some(self.explain_fault(fault, &machine)?),
            (Stop::OutOfSteps, _) => Some(endings::out_of_steps(&machine)),
            _ => None,
        };
        let run = self.session.state.run.as_mut().ok_or_else(no_run)?;
        let has_paused = run.phase != Phase::NeverPaused;
        // For a script, a stuck run waits for an edit that mends it.
        let waits = has_paused || (open_reason == OpenReason::NoRule && self.session.author == Author::Script);
        let is_over = machine.is_done() || (failure.is_some() && !waits);
        run.phase = if is_over { Phase::Over { has_paused } } else { Phase::Paused };
        run.open_reason = if failure.is_some() { open_reason } else { OpenReason::Current };
        let advice = endings::other_branch(&machine, run.debugger.timeline().choices(), self.screen.front);

        match stop {
            Stop::Hit(hits) => hits.iter().for_each(|hit| self.report_hit(hit, &machine)),
            Stop::Interrupted => {
                let step = thousands(machine.steps() + 1);
                let message = format!("paused at step {step}; `:step` or `:continue` goes on, `:abort` drops the run");
                self.report(Diagnostic::new(Severity::Interrupted, message));
            }
            _ => {}
        }
        if let Some(failure) = failure {
            self.report(advice.filter(|_| paths == Paths::One).into_iter().fold(failure, Diagnostic::help));
        }
        let below_zero = endings::below_zero(&machine, self.screen).filter(|_| self.is_first_time(Tip::Naturals));
        self.report_all(below_zero);
        match machine.control() {
            Control::Done(Some(value)) => self.print(self.value_text(value, self.screen.result_width())),
            Control::Done(None) if machine.program()[machine.program().root].sort().is_expression() => {
                self.print_signal(&machine)
            }
            Control::Done(None) => {
                self.session.state.store = machine.store().clone();
                if machine.program().source().file.is_none() {
                    self.session.state.input = machine.unread_input();
                }
                let lines = listing::wrapped_store(&machine.store().bindings(), self.notation(), self.screen);
                self.print_all(listing::with_ending(lines, &machine.ending(), self.screen));
            }
            _ if is_over => self.note("the store is as it was; `:where`, `:tree` and `:back` look into the run"),
            _ => self.print_goal()?,
        }
        if has_paused || !is_over {
            self.print_displays();
        }
        match machine.fault() {
            Some(fault) if is_over && fault.is_stuck() => self.remember_stuck_entry(fault)?,
            None if !is_over && open_reason == OpenReason::Stopped => self
                .tip(Tip::HowToStep, "`:step` applies one rule; `:advance` goes to the next assignment, test or call."),
            None if machine.is_done() => {
                let source = machine.program().source();
                self.session.state.stuck_entry.take_if(|stuck_entry| stuck_entry.source.is_version_of(source));
                if machine.program().store.is_some() && !has_paused {
                    self.tip(Tip::HowToDraw, "`:tree` draws the derivation; `:step` goes through it rule by rule.");
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Explains a fault. The way forward depends on whether the prompt is about to come back.
    fn explain_fault(&self, fault: &Fault, machine: &Machine) -> Result<Diagnostic, Diagnostic> {
        let (program, store) = (machine.program(), machine.store());
        let Cause::Unset(name) = fault.cause else {
            return Ok(endings::fault(fault, machine, self.screen));
        };
        let diagnostic = match (self.session.author, self.run()?.phase) {
            (Author::Script, _) => endings::fault(fault, machine, self.screen),
            (Author::Person, Phase::NeverPaused) => {
                let advice =
                    format!("give it one, as in `{name} := 0`; `:continue` then runs this again from the start");
                return Ok(fault.diagnostic(program, store).help(advice));
            }
            (Author::Person, _) => {
                let advice = format!(
                    "give it one in the initial store: `:goto 1`, then `{name} := 0`; an edit here would spoil the derivation"
                );
                fault.diagnostic(program, store).help(endings::give_a_value(name, advice))
            }
        };
        Ok(match self.session.state.store.get(name) {
            Some(_) => diagnostic.help("this run began from an earlier store; `:load FILE` starts from the prompt's"),
            None => diagnostic,
        })
    }

    fn remember_stuck_entry(&mut self, fault: &Fault) -> EntryResult {
        let start = self.run()?.debugger.timeline().start().clone();
        let (program, initial) = (start.program(), Initial::exactly(start.store().clone()));
        let unset = if let Cause::Unset(name) = fault.cause { Some(name) } else { None };
        let blamed = program.variables_in(&fault.place.into()).chain(unset).collect();
        let state = self.change();
        state.loaded_as(program.source()).into_iter().for_each(|loaded| loaded.awaits_values = true);
        state.stuck_entry =
            Some(StuckEntry { source: program.source().clone(), initial, blamed, is_just_mended: false });
        Ok(())
    }

    pub(super) fn print_position(&mut self) -> EntryResult {
        if self.session.paused().is_some() {
            return self.print_goal();
        }
        self.print_store();
        Ok(())
    }

    pub(super) fn print_goal(&mut self) -> EntryResult {
        let debugger = &self.run()?.debugger;
        let line = debugger.current().map(|goal| TracePrinter::new(debugger, self.screen).line(&goal));
        let (machine, at_choice) = (debugger.machine(), debugger.machine().is_at_choice());
        let is_core = machine.next_goal().is_some_and(|goal| machine.constructor_at(goal.node) == Constructor::Choice);
        let branch = debugger.timeline().choices().branch(debugger.machine().choices_made());
        self.print_all(line);
        if at_choice {
            let how = if is_core {
                "a choice: `:choose 1` or `:choose 2` takes a branch"
            } else {
                "rules overlap: `:choose 1` takes the first, `:choose 2` another"
            };
            self.announce(Text::dim(format!("{how}; a step takes {}", branch as u8 + 1)));
        }
        Ok(())
    }

    /// Prints the signal that an expression has ended in.
    pub(super) fn print_signal(&mut self, machine: &Machine) {
        self.print(Text::of(Role::Keyword, machine.ending().signal.unwrap_or_default()));
    }

    pub(super) fn print_store(&mut self) {
        self.print_all(listing::wrapped_store(&self.session.store().bindings(), self.notation(), self.screen));
    }

    /// The value of an expression in the store at this point.
    pub(super) fn value_here(&mut self, expression: &Arc<Program>) -> Result<Value, Box<Fault>> {
        if let Some(machine) = self.session.paused().filter(|machine| !machine.components().values.is_empty()) {
            return machine.value_of(expression, expression.root, self.listener);
        }
        let (store, semantics) = (self.session.store(), self.session.semantics_here());
        machine::evaluate(expression, expression.root, store, &semantics, self.listener)
    }

    pub(super) fn print_displays(&mut self) {
        let (medium, width) = (self.screen.medium(), self.screen.line_width());
        for (number, program) in self.session.state.displays.clone() {
            let phrase = self.printer(&program).phrase(program.root, width / 2);
            let value = match self.value_here(&program) {
                Ok(value) => Text::of(Role::Math, " = ").then(&self.value_text(&value, width / 2 - 8)),
                Err(fault) => Text::dim(format!(": {}", fault.diagnostic(&program, self.session.store()).message)),
            };
            self.announce(Text::dim(format!("display {number}: ")).then(&phrase).then(&value).cut(width, medium));
        }
    }

    fn report_hit(&mut self, hit: &Hit, machine: &Machine) {
        let breakpoint = self.session.state.breakpoints.iter().find(|breakpoint| breakpoint.number == hit.number);
        let title = breakpoint.map(|breakpoint| self.describe(breakpoint)).unwrap_or_default();
        match &hit.reason {
            HitReason::Reached => self.announce(title),
            HitReason::Changed { name, old, new, by } => {
                let is_a_cell = breakpoint.is_some_and(
                    |breakpoint| !matches!(breakpoint.trigger, Trigger::Watch(watched) if watched == *name),
                );
                let title =
                    if is_a_cell { title.and(Role::Plain, ": ").and(Role::Variable, name.as_str()) } else { title };
                let value = |value: &Option<Int>| match value {
                    Some(number) => self.notation().number(number, self.screen.line_width() / 5),
                    None => Text::plain("unset"),
                };
                let verb = if machine.steps() <= hit.from_ahead { " is about to go from " } else { " went from " };
                let place = format!(" at #{}, line {}", by.step, machine.program().line_of(by.node));
                let change = value(old).and(Role::Plain, " to ").then(&value(new));
                self.announce(title.and(Role::Plain, verb).then(&change).and(Role::Dim, place));
            }
            HitReason::Undefined(condition, fault) => {
                let why = fault.diagnostic(condition, machine.store());
                let message =
                    format!("the condition of breakpoint {} cannot be evaluated here ({})", hit.number, why.message);
                let advice = format!("`:delete {}` removes it", hit.number);
                self.report(Diagnostic { severity: Severity::Warning, message, ..why }.help(advice));
            }
        }
    }
}
