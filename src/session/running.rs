//! Starting runs: from a typed entry, from a file, and as an edit of a paused store.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Handled, Loaded, Phase, Refused, Run, Turn};
use crate::debugger::{Debugger, Forward, Stop, Timeline};
use crate::derivation::Mark;
use crate::host::files;
use crate::integer::RelOp;
use crate::render::endings::{self, Audience};
use crate::render::{Role, Text};
use crate::search::{self, Ending, Verdict};
use crate::semantics::{self, Cause, Choices, Machine, RuleSet, Semantics, Store, Value};
use crate::syntax::{self, Diagnostic, Node, Parsed, Program, Sort, Source};
use crate::words::{nearest, quote};

/// What diagnostics call text that was typed.
pub const TYPED: &str = "<input>";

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
    /// Parses and checks typed text, and reports its warnings.
    pub(super) fn parse(&mut self, text: &str) -> Result<Arc<Program>, Refused> {
        let session = &self.session;
        let parsed = syntax::parse_entry(&Source::new(TYPED, text), &session.state.library, &session.variables())?;
        self.admit(parsed, session.semantics_here(), &session.store().clone())
    }

    fn admit(&mut self, parsed: Parsed, semantics: Semantics, store: &Store) -> Result<Arc<Program>, Refused> {
        let slips = semantics::admit(&parsed.program, semantics, store)?;
        parsed.warnings.into_iter().chain(slips).for_each(|warning| self.report(warning));
        Ok(parsed.program)
    }

    pub(super) fn typed(&mut self, text: &str) -> Handled {
        let program = self.parse(text)?;
        if program[program.root].sort() != Sort::Statement {
            let value = self.evaluate(&program)?;
            let shown = self.value_text(&value, self.screen.result_width());
            self.print(shown);
            return Ok(());
        }
        if program.procedures.is_empty() && program.span(program.root).range().is_empty() {
            // Only a comment.
            return Ok(());
        }
        if self.session.paused().is_some() && program.has_main() {
            return self.edit(&program, text);
        }
        self.remember_for_undo();
        self.begin(program, self.session.state.store.clone(), Start::Running)
    }

    /// A truth value at the prompt is `true` or `false` under every rule set, so that it can be typed back.
    pub(super) fn value_text(&self, value: &Value, width: usize) -> Text {
        match value {
            Value::Truth(holds) => Text::of(Role::Keyword, holds.to_string()),
            Value::Number(number) => self.notation().number(number, width),
        }
    }

    fn evaluate(&mut self, program: &Arc<Program>) -> Result<Value, Diagnostic> {
        let store = self.session.store().clone();
        let value = semantics::evaluate(program, program.root, &store, self.session.semantics_here());
        let advice = match program[program.root] {
            Node::Rel(RelOp::Eq, left, right) => match program[left] {
                Node::Var(name) if store.get(name).is_none() => {
                    let assignment = format!("{name} := {}", program.source().slice(program.span(right)));
                    Some(format!("on its own, `=` compares; to assign, write {}", quote(assignment)))
                }
                _ => None,
            },
            Node::Var(name) if store.get(name).is_none() => {
                let word = if name.as_str() == "exit" { "quit" } else { name.as_str() };
                let command = super::COMMANDS.iter().find(|command| command.name == word);
                let keyword =
                    || nearest(word, ["skip", "true", "false"]).map(|keyword| format!("did you mean `{keyword}`?"));
                command.map(|command| format!("commands start with a colon: `:{}`", command.name)).or_else(keyword)
            }
            _ => None,
        };
        match (value, advice) {
            (Ok(value), advice) => {
                advice.into_iter().for_each(|advice| self.note(advice));
                Ok(value)
            }
            (Err(fault), Some(advice)) if matches!(fault.cause, Cause::Unset(_)) => {
                Err(fault.diagnostic(program, &store).help(advice))
            }
            (Err(fault), _) => Err(endings::fault(&fault, program, &store, Audience::Prompt)),
        }
    }

    /// Runs a statement on the paused store. If it has no result, nothing changes.
    fn edit(&mut self, program: &Arc<Program>, text: &str) -> Handled {
        let store = self.run()?.debugger.machine_to_edit().store().clone();
        let start = Machine::new(program.clone(), self.session.semantics_here(), store);
        let verdict = search::derive(&start, None, self.session.max_steps, self.pulse);
        if let Some(failure) = endings::verdict(&verdict, Audience::Prompt, self.screen) {
            return Err(failure.help("the paused store is as it was").into());
        }
        self.remember_for_undo();
        self.session.state.library.adopt(program);
        if let Some(run) = &mut self.session.state.run {
            run.debugger.edit(verdict.machine.store().clone(), text.trim());
            let start = run.debugger.timeline().start();
            let is_this_run = |loaded: &&mut Loaded| {
                loaded.program.as_ref().is_some_and(|program| program.source().is_version_of(start.program().source()))
            };
            // An edit at step 1 sets the store that `:reload` starts from.
            if let Some(loaded) =
                self.session.loaded.as_mut().filter(is_this_run).filter(|_| run.debugger.machine().steps() == 0)
            {
                loaded.store = start.store().clone();
            }
        }
        self.print_store();
        self.note("this edited the paused run's store; `:continue` goes on from here, `:abort` drops the run");
        self.settle(Stop::Arrived)
    }

    /// Reads a whole program, and runs it from `store` or else from the prompt's.
    pub(super) fn open(&mut self, origin: Origin, start: Start, store: Option<Store>) -> Handled {
        let store = store.unwrap_or_else(|| self.session.state.store.clone());
        let is_file = matches!(origin, Origin::File(_));
        let source = match origin {
            Origin::Text(source) => source,
            Origin::File(path) => {
                let source = files::read_file(&path)?;
                let last = self.session.loaded.take().and_then(|loaded| loaded.program);
                let program = last.filter(|program| program.source().is_version_of(&source));
                self.session.sources.push(path.clone());
                // Noted before parsing, so that `:reload` works once a mistake is mended.
                self.session.loaded = Some(Loaded { path, store: store.clone(), program });
                source
            }
        };
        let current = self.session.state.semantics;
        let declared = RuleSet::declared_in(&source).map_err(|error| error.within(&source));
        let rules = if self.session.rules_are_chosen { None } else { declared? }.unwrap_or(current.rules);
        let parsed = syntax::parse_program(&source, &self.session.state.library, &store.names())?;
        let program = self.admit(parsed, Semantics { rules, ..current }, &store)?;
        self.remember_for_undo();
        if rules != current.rules {
            self.session.state.semantics.rules = rules;
            self.session.state.run = None;
            self.note(format!("the rule set is now {rules}, as the first line of {} asks", source.name));
        }
        if let Some(loaded) = self.session.loaded.as_mut().filter(|_| is_file) {
            loaded.program = Some(program.clone());
            self.carry_breakpoints(&program);
        }
        self.begin(program, store, start)
    }

    pub(super) fn begin(&mut self, program: Arc<Program>, store: Store, start: Start) -> Handled {
        self.session.state.library.adopt(&program);
        if !program.has_main() {
            for procedure in program.own_procedures() {
                self.say(Text::dim("defined ").and(Role::Plain, procedure.signature()));
            }
            if self.session.paused().is_some() {
                self.note("the paused run keeps the procedures it started with");
            }
            return Ok(());
        }

        self.session.last_movement = None;
        let machine = Machine::new(program, self.session.state.semantics, store);
        match start {
            Start::Paused(choices) => {
                self.set_run(Timeline::new(machine, choices), Phase::Paused);
                self.settle(Stop::Arrived)
            }
            Start::Running if machine.program().has_choice() && self.session.breakpoints.is_empty() => {
                self.derive(&machine)
            }
            Start::Running => {
                self.set_run(Timeline::new(machine, Choices::default()), Phase::Straight);
                match self.run()?.debugger.hits_at_start(&self.session.breakpoints) {
                    hits if hits.is_empty() => self.advance(Forward::Continue),
                    hits => self.settle(Stop::Hit(hits)),
                }
            }
        }
    }

    pub(super) fn set_run(&mut self, timeline: Timeline, phase: Phase) {
        let is_edited = |run: &Run| run.phase == Phase::Paused && !run.debugger.timeline().edits().is_empty();
        if self.session.state.run.as_ref().is_some_and(is_edited) {
            self.note("the paused run is dropped, and your edits to its store with it; `:undo` brings it back");
        }
        let debugger = Debugger::new(timeline, self.session.max_steps);
        self.session.state.run = Some(Run { debugger, phase, mark: Mark::Current });
    }

    pub(super) fn mark_end(&mut self, verdict: &Verdict) {
        if let Some(run) = &mut self.session.state.run {
            run.mark = verdict.mark();
        }
    }

    /// A program with choices has a result if any of its paths has one.
    fn derive(&mut self, start: &Machine) -> Handled {
        let (verdict, timeline) = search::derive_timeline(start, None, self.session.max_steps, self.pulse);
        let is_settled = matches!(verdict.ending, Ending::Cycle | Ending::Undecided);
        self.set_run(timeline, if is_settled { Phase::Over { has_paused: false } } else { Phase::Straight });
        match verdict.ending {
            Ending::Done | Ending::Fault => self.settle(Stop::Arrived)?,
            Ending::Repeats(ref repeat) => self.settle(Stop::Repeats(repeat.clone()))?,
            Ending::OutOfSteps => self.settle(Stop::OutOfSteps)?,
            Ending::Interrupted => self.settle(Stop::Interrupted)?,
            Ending::Cycle | Ending::Undecided => {
                self.mark_end(&verdict);
                return endings::verdict(&verdict, Audience::Prompt, self.screen)
                    .map_or(Ok(()), |failure| Err(failure.into()));
            }
        }
        if verdict.exhausted {
            self.note("every other way through the choices fails too");
        }
        endings::other_outcomes(&verdict, Audience::Prompt).into_iter().for_each(|note| self.report(note));
        Ok(())
    }
}
