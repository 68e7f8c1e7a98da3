//! Starting runs: from a file or a text, and again.

use std::path::PathBuf;
use std::sync::Arc;

use super::context::{CommandContext, EntryResult};
use super::state::{LoadedFile, Phase, SessionRun, SmallStepRun};
use crate::base::Source;
use crate::debugger::{Debugger, Forward, Stop, Timeline};
use crate::derivation::OpenReason;
use crate::machine::{Choices, Initial, Machine, Semantics};
use crate::notation::{self, Role, Text};
use crate::rules::StepKind;
use crate::search::messages::endings::{self, Paths};
use crate::search::{self, RunEnd, Verdict};
use crate::syntax::{Errors, ParseContext, Parsed};

pub enum RunOrigin {
    File(PathBuf),
    Text(Arc<Source>),
}

pub enum StartMode {
    /// The run goes on up to a breakpoint or the end.
    Running,
    Paused(Choices),
}

impl CommandContext<'_> {
    /// The machine at the first step, once the warnings about its program are reported.
    pub(super) fn start(&mut self, parsed: Parsed, initial: &Initial, semantics: Semantics) -> Result<Machine, Errors> {
        let program = parsed.program.clone();
        self.start_in(StepKind::Big, parsed, initial, &semantics).inspect_err(|_| {
            // It may have only small steps, and then `:sequence` is what the message points to.
            if let Ok((start, _)) = initial.start(program, &semantics, StepKind::Small) {
                let start = start.with_input(self.session.state.input.clone());
                self.session.state.small_step_run = Some(SmallStepRun { start, choices: Choices::default(), shown: 0 });
            }
        })
    }

    pub(super) fn start_in(
        &mut self,
        step_kind: StepKind,
        parsed: Parsed,
        initial: &Initial,
        semantics: &Semantics,
    ) -> Result<Machine, Errors> {
        let (machine, suspect_variables) = initial.start(parsed.program, semantics, step_kind)?;
        self.report_all(parsed.warnings.into_iter().chain(suspect_variables));
        Ok(machine.with_input(self.session.state.input.clone()))
    }

    /// Reads a whole program and runs it.
    pub(super) fn open(&mut self, origin: RunOrigin, start: StartMode, initial: Initial) -> EntryResult {
        let is_file = matches!(origin, RunOrigin::File(_));
        let source = match origin {
            RunOrigin::Text(source) => source,
            RunOrigin::File(path) => self.read(path, &initial)?,
        };
        let (current, rules) = (self.session.semantics().clone(), self.rules_for(&source)?);
        let mut context = ParseContext { dialect: rules.dialect.clone(), ..self.parse_context(&initial.store(None)) };
        context.library.forget(&source);
        let machine =
            self.start(notation::parse_program(&source, &context)?, &initial, current.under(rules.clone()))?;
        let program = machine.program().clone();
        let state = self.change();
        (state.library, state.semantics.rules) = (context.library, rules.clone());
        state.stuck_entry.take_if(|_| program.has_main());
        if let Some(loaded) = state.loaded.as_mut().filter(|_| is_file) {
            loaded.program = Some(program.clone());
            self.carry_breakpoints(&program);
        }
        if !rules.is_like(&current.rules) {
            self.note(match rules.requests == current.rules.requests {
                true => format!("the rules of {rules} have changed"),
                false => format!("the rule set is now {rules}, as the first line of {} asks", source.name),
            });
            if !program.has_main() {
                self.restart_under_new_rules()?;
            }
        }
        self.begin(machine, start)
    }

    /// Reads a file. It counts as loaded before it is parsed, so that `:reload` works once a mistake in it is mended.
    fn read(&mut self, path: PathBuf, initial: &Initial) -> Result<Arc<Source>, Errors> {
        let source = self.session.files.read(&path, self.listener)?;
        self.session.sources.push(path.clone());
        let state = self.change();
        let program = state.loaded_as(&source).and_then(|loaded| loaded.program.take());
        state.loaded =
            Some(LoadedFile { path, initial: initial.clone(), program, awaits_values: false, ignored: Vec::new() });
        Ok(source)
    }

    pub(super) fn begin(&mut self, machine: Machine, start: StartMode) -> EntryResult {
        let program = machine.program().clone();
        self.change().library.adopt(&program);
        self.remember_store();
        if !program.has_main() {
            for procedure in program.own_procedures() {
                self.say(Text::dim("defined ").and(Role::Plain, procedure.signature()));
            }
            if self.session.paused().is_some() {
                self.note("the paused run keeps the procedures it started with");
            }
            return Ok(());
        }

        let state = self.change();
        state.last_movement = None;
        state.stuck_entry.iter_mut().for_each(|stuck_entry| stuck_entry.is_just_mended = false);
        match start {
            StartMode::Paused(choices) => self.restart(machine, choices),
            StartMode::Running if machine.may_choose() && self.session.state.breakpoints.is_empty() => {
                self.derive(&machine)
            }
            StartMode::Running => {
                self.set_run(Timeline::new(machine, Choices::default()), Phase::NeverPaused);
                let state = &self.session.state;
                match state.run.as_ref().and_then(|run| run.debugger.stop_at_start(&state.breakpoints, self.listener)) {
                    Some(stop) => self.finish_move(stop),
                    None => self.go_forward(Forward::Continue),
                }
            }
        }
    }

    /// Pauses at the first step of a program that has run before.
    pub(super) fn restart(&mut self, machine: Machine, choices: Choices) -> EntryResult {
        self.change().earlier_store = None;
        let input = machine.unread_input();
        self.set_run(Timeline::new(machine.with_input(input), choices), Phase::Paused);
        self.finish_move(Stop::Arrived)
    }

    pub(super) fn set_run(&mut self, timeline: Timeline, phase: Phase) {
        let debugger = Debugger::new(timeline, self.session.max_steps.unwrap_or(u64::MAX));
        let state = self.change();
        (state.run, state.small_step_run) =
            (Some(SessionRun { debugger, phase, open_reason: OpenReason::Current }), None);
    }

    pub(super) fn set_open_reason(&mut self, verdict: &Verdict) {
        if let Some(run) = &mut self.change().run {
            run.open_reason = verdict.open_reason();
        }
    }

    /// A program with choices has a result if any of its paths has one.
    fn derive(&mut self, start: &Machine) -> EntryResult {
        let (verdict, timeline) =
            search::derive_timeline(start, None, self.session.step_limits(u64::MAX), self.listener);
        let is_settled = matches!(verdict.ending, RunEnd::Cycle | RunEnd::Undecided);
        self.set_run(timeline, if is_settled { Phase::Over { has_paused: false } } else { Phase::NeverPaused });
        let stop = match verdict.ending {
            RunEnd::Done | RunEnd::Fault => Stop::Arrived,
            RunEnd::Repeats(ref repeat) => Stop::Repeats(repeat.clone()),
            RunEnd::OutOfSteps => Stop::OutOfSteps,
            RunEnd::Interrupted => Stop::Interrupted,
            RunEnd::Cycle | RunEnd::Undecided => {
                self.set_open_reason(&verdict);
                return endings::verdict(&verdict, self.screen).map_or(Ok(()), |failure| Err(failure.into()));
            }
        };
        self.finish_move_on(stop, if verdict.exhausted { Paths::All } else { Paths::followed_by(&verdict.machine) })?;
        if verdict.exhausted {
            self.note("every other way through the choices fails too");
        }
        self.report_all(endings::other_outcomes(&verdict, self.screen.front));
        Ok(())
    }
}
