//! `natsem run` and `natsem trace`.

use super::arguments::ProgramInput;
use super::{CliContext, CommandResult};
use crate::base::{Activity, Diagnostic, Flow, Name, Progress, Subtask};
use crate::debugger::trace::TracePrinter;
use crate::debugger::{Debugger, Forward, Timeline, listing};
use crate::front::terminal::interrupt::ProgressLine;
use crate::machine::{Choices, Machine};
use crate::notation::WHOLE;
use crate::output::Status;
use crate::rules::StepKind;
use crate::search::messages::behaviour::BehaviourPrinter;
use crate::search::messages::{endings, json};
use crate::search::{self, RunEnd, StepLimits, Verdict};

const TRACE_STEPS: u64 = 1_000_000;

impl CliContext<'_> {
    pub(super) fn run(&mut self, input: &ProgramInput, choices: Option<&Choices>, json: bool) -> CommandResult {
        let start = self.start(input, StepKind::Big)?;
        let step_limits = StepLimits::new(self.options.max_steps, u64::MAX);
        let verdict = search::derive(&start, choices, step_limits, &mut self.listener().hiding_output(json));
        let problem = self.report_verdict(&verdict, choices.is_none());
        Ok(if json {
            self.print_json(json::run(&verdict, problem.as_ref()))
        } else {
            self.print_result(&verdict.machine, problem)
        })
    }

    /// Reports how a run ended. Returns the diagnostic if it failed.
    pub(super) fn report_verdict(&mut self, verdict: &Verdict, has_searched: bool) -> Option<Diagnostic> {
        let (machine, screen) = (&verdict.machine, self.console.screen());
        let mut problem = endings::verdict(verdict, screen);
        if matches!(verdict.ending, RunEnd::Fault | RunEnd::OutOfSteps) {
            let read: Vec<Name> =
                machine.phrase().iter().flat_map(|phrase| machine.program().variables_in(phrase).take(50)).collect();
            let notation = machine.notation(screen.medium());
            let store = notation.store_favouring(&machine.store().bindings(), 56, &|name| read.contains(&name));
            problem = problem.map(|problem| problem.help(format!("the store there: {}", store.as_str())));
        }
        let below_zero = endings::below_zero(machine, screen).filter(|_| self.options.numbers.is_none());
        let others = endings::other_outcomes(verdict, screen.front).filter(|_| has_searched);
        [&below_zero, &others, &problem].into_iter().flatten().for_each(|diagnostic| self.console.report(diagnostic));
        problem
    }

    /// Prints the store. A result is whole even on a terminal, so that it can be pasted into `--store`.
    fn print_result(&mut self, machine: &Machine, problem: Option<Diagnostic>) -> Status {
        let (screen, status) = (self.console.screen(), Status::of_run(problem.as_ref()));
        if matches!(status, Status::Done | Status::Interrupted) {
            let (notation, bindings) = (machine.notation(screen.medium()), machine.store().bindings());
            match machine.is_done() {
                true => {
                    self.console.print_all([notation.store(&bindings, WHOLE).then(&machine.ending().after_store())])
                }
                false => self.console.print_all(listing::wrapped_store(&bindings, notation, screen)),
            }
        }
        status
    }

    pub(super) fn all_outcomes(&mut self, input: &ProgramInput, json: bool) -> CommandResult {
        let start = self.start(input, StepKind::Big)?;
        let step_limits = StepLimits::new(self.options.max_steps, search::OUTCOME_STEPS);
        let behaviour = search::explore(&start, step_limits, &mut ProgressLine::stopping()).explained(&start);
        Ok(self.print_behaviour(&behaviour, &start, json))
    }

    pub(super) fn print_behaviour(&mut self, behaviour: &search::Behaviour, start: &Machine, json: bool) -> Status {
        if json {
            return self.print_json(json::outcomes(behaviour));
        }
        self.console
            .print_all(BehaviourPrinter::new(start.program(), start.rules(), self.console.screen()).lines(behaviour));
        behaviour.status()
    }

    pub(super) fn trace(&mut self, input: &ProgramInput, choices: Choices) -> CommandResult {
        let start = self.start(input, StepKind::Big)?;
        // Running is far faster than printing, and says where a run that repeats itself should stop.
        let step_limits = StepLimits::new(self.options.max_steps, TRACE_STEPS);
        let mut verdict = search::derive(&start, Some(&choices), step_limits, &mut self.listener().hiding_output(true));
        let mut progress_line = ProgressLine::silent();
        let mut progress = Subtask::new(&mut progress_line, Activity::Step(1));
        let last = if matches!(verdict.ending, RunEnd::Interrupted) { 0 } else { verdict.machine.steps() };
        let mut debugger = Debugger::new(Timeline::new(start, choices), self.options.max_steps.unwrap_or(u64::MAX));
        let at_start = debugger.clone();
        let printer = TracePrinter::new(&at_start, self.console.screen());
        while debugger.machine().next_goal().is_some() && self.console.failure.is_none() {
            self.console.print_all(debugger.current().map(|goal| printer.line(&goal)));
            if debugger.machine().steps() == last {
                break;
            }
            if progress.poll(progress.activity) == Flow::Pause {
                verdict = Verdict { ending: RunEnd::Interrupted, machine: debugger.machine().clone(), ..verdict };
                break;
            }
            let printed = debugger.machine().output().len();
            let moved = debugger.forward(Forward::Steps(1), &[], &mut progress);
            self.console
                .print_all(debugger.machine().output().lines_after(printed).into_iter().map(listing::printed_line));
            self.console.print_all(printer.lines(&moved.concluded, "judgment"));
        }
        let problem = self.report_verdict(&verdict, true);
        Ok(self.print_result(&verdict.machine, problem))
    }
}
