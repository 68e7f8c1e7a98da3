//! Starting runs: from a file or a text, again, and under other rules.

use std::path::PathBuf;
use std::sync::Arc;

use super::state::{Loaded, Phase, Run};
use super::{Handled, Refused, Turn};
use crate::debugger::{Debugger, Forward, Stop, Timeline};
use crate::derivation::Mark;
use crate::render::endings::{self, Audience, Paths};
use crate::render::{Notation, Role, Text};
use crate::search::{self, Ending, Verdict};
use crate::semantics::{Choices, Initial, Machine, RuleSet, Semantics};
use crate::syntax::{self, Parsed, Sort, Source};

pub enum Origin {
    File(PathBuf),
    Text(Arc<Source>),
}

pub enum Start {
    /// Up to a breakpoint or the end.
    Running,
    Paused(Choices),
}

impl Turn<'_> {
    /// The machine at the first step, once the warnings about its program are reported.
    pub(super) fn start(
        &mut self,
        parsed: Parsed,
        initial: &Initial,
        semantics: Semantics,
    ) -> Result<Machine, Refused> {
        let (machine, slips) = initial.start(parsed.program, semantics)?;
        parsed.warnings.into_iter().chain(slips).for_each(|warning| self.report(warning));
        Ok(machine)
    }

    /// Reads a whole program and runs it.
    pub(super) fn open(&mut self, origin: Origin, start: Start, initial: Initial) -> Handled {
        let is_file = matches!(origin, Origin::File(_));
        let source = match origin {
            Origin::Text(source) => source,
            Origin::File(path) => self.read(path, &initial)?,
        };
        let current = self.session.semantics();
        let declared = RuleSet::declared_in(&source).map_err(|error| error.within(&source));
        let rules = if self.session.state.rules_are_chosen { None } else { declared? }.unwrap_or(current.rules);
        let mut context = self.context(&initial.store(None));
        context.closers = Notation::new(rules, self.screen.medium()).closers();
        context.library.forget(&source);
        let machine =
            self.start(syntax::parse_program(&source, &context)?, &initial, Semantics { rules, ..current })?;
        let program = machine.program().clone();
        let state = self.change();
        (state.library, state.semantics.rules) = (context.library, rules);
        state.mistake.take_if(|_| program.has_main());
        if let Some(loaded) = state.loaded.as_mut().filter(|_| is_file) {
            loaded.program = Some(program.clone());
            self.carry_breakpoints(&program);
        }
        if rules != current.rules {
            self.note(format!("the rule set is now {rules}, as the first line of {} asks", source.name));
            if !program.has_main() {
                self.restart_under_new_rules()?;
            }
        }
        self.begin(machine, start)
    }

    /// The file counts as loaded before it is parsed, so that `:reload` works once a mistake in it is mended.
    fn read(&mut self, path: PathBuf, initial: &Initial) -> Result<Arc<Source>, Refused> {
        let source = self.session.files.read(&path, self.listener)?;
        self.session.sources.push(path.clone());
        let state = self.change();
        let program = state.loaded_as(&source).and_then(|loaded| loaded.program.take());
        state.loaded =
            Some(Loaded { path, initial: initial.clone(), program, awaits_values: false, ignored: Vec::new() });
        Ok(source)
    }

    pub(super) fn begin(&mut self, machine: Machine, start: Start) -> Handled {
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
        state.mistake.iter_mut().for_each(|mistake| mistake.is_just_mended = false);
        match start {
            Start::Paused(choices) => self.restart(machine, choices),
            Start::Running if program.has_choice() && self.session.state.breakpoints.is_empty() => {
                self.derive(&machine)
            }
            Start::Running => {
                self.set_run(Timeline::new(machine, Choices::default()), Phase::Straight);
                match self.run()?.debugger.hits_at_start(&self.session.state.breakpoints) {
                    hits if hits.is_empty() => self.go_forward(Forward::Continue),
                    hits => self.settle(Stop::Hit(hits)),
                }
            }
        }
    }

    /// Pauses at the first step of a program that has run before.
    pub(super) fn restart(&mut self, machine: Machine, choices: Choices) -> Handled {
        self.change().earlier_store = None;
        self.set_run(Timeline::new(machine, choices), Phase::Paused);
        self.settle(Stop::Arrived)
    }

    fn set_run(&mut self, timeline: Timeline, phase: Phase) {
        let debugger = Debugger::new(timeline, self.session.max_steps);
        self.change().run = Some(Run { debugger, phase, mark: Mark::Current });
    }

    fn mark_end(&mut self, verdict: &Verdict) {
        if let Some(run) = &mut self.change().run {
            run.mark = verdict.mark();
        }
    }

    /// A program with choices has a result if any of its paths has one.
    fn derive(&mut self, start: &Machine) -> Handled {
        let (verdict, timeline) = search::derive_timeline(start, None, self.session.max_steps, self.listener);
        let is_settled = matches!(verdict.ending, Ending::Cycle | Ending::Undecided);
        self.set_run(timeline, if is_settled { Phase::Over { has_paused: false } } else { Phase::Straight });
        let stop = match verdict.ending {
            Ending::Done | Ending::Fault => Stop::Arrived,
            Ending::Repeats(ref repeat) => Stop::Repeats(repeat.clone()),
            Ending::OutOfSteps => Stop::OutOfSteps,
            Ending::Interrupted => Stop::Interrupted,
            Ending::Cycle | Ending::Undecided => {
                self.mark_end(&verdict);
                return endings::verdict(&verdict, Audience::Prompt, self.screen)
                    .map_or(Ok(()), |failure| Err(failure.into()));
            }
        };
        self.settle_after(stop, if verdict.exhausted { Paths::All } else { Paths::followed_by(&verdict.machine) })?;
        if verdict.exhausted {
            self.note("every other way through the choices fails too");
        }
        endings::other_outcomes(&verdict, Audience::Prompt).into_iter().for_each(|note| self.report(note));
        Ok(())
    }

    /// Steps are numbered differently now, so the run is made again, without its edits.
    pub(super) fn restart_under_new_rules(&mut self) -> Handled {
        let Some(run) = self.change().run.take() else { return Ok(()) };
        let old = run.debugger.timeline();
        let semantics = Semantics { rules: self.session.semantics().rules, ..old.start().semantics() };
        let program = old.start().program().clone();
        if program[program.root].sort() != Sort::Statement && !semantics.rules.derives_expressions() {
            if run.phase == Phase::Paused {
                self.note("the paused run is dropped, since an expression has no steps under it");
            }
            return Ok(());
        }
        let start = Machine::new(program, semantics, old.start().store().clone());
        if run.phase == Phase::Paused {
            self.set_run(Timeline::new(start, old.choices().clone()), Phase::Paused);
            self.note("the paused run starts again under it");
            return self.print_goal();
        }
        // A step under one rule set stands for at most one expression's steps under another.
        let enough = (old.now().steps() + 1).saturating_mul(start.program().ids().len() as u64);
        let is_edited = old.now().is_done() && !old.edits().is_empty();
        let limit = if is_edited { self.session.max_steps } else { enough.min(self.session.max_steps) };
        let (verdict, timeline) = search::derive_timeline(&start, Some(old.choices()), limit, self.listener);
        self.set_run(timeline, run.phase);
        self.mark_end(&verdict);
        if is_edited && verdict.machine.is_done() {
            self.remember_store();
            self.change().store = verdict.machine.store().clone();
            self.print_store();
        }
        Ok(())
    }
}
