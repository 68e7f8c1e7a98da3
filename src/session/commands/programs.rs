//! Commands that start, restart and drop runs.

use crate::debugger::Timeline;
use crate::host::files;
use crate::render::answers::Answers;
use crate::render::endings::Status;
use crate::render::formats::plain;
use crate::render::{Text, schema};
use crate::search::{self, Budget};
use crate::semantics::{Choices, Machine, RuleSet, Store};
use crate::session::{Handled, Origin, Phase, Refused, Start, Turn};
use crate::syntax::{self, Diagnostic, Sort};
use crate::words::quote;

impl Turn<'_> {
    pub(super) fn load(&mut self, path: &str) -> Handled {
        self.open(Origin::File(files::typed_path(path)), Start::Running, None)
    }

    pub(super) fn reload(&mut self, _: &str) -> Handled {
        let nothing = || Diagnostic::error("no file has been loaded").help("`:load FILE` loads one");
        let loaded = self.session.loaded.clone().ok_or_else(nothing)?;
        self.open(Origin::File(loaded.path), Start::Running, Some(loaded.store))
    }

    pub(super) fn debug(&mut self, path: &str) -> Handled {
        if !path.is_empty() {
            return self.open(Origin::File(files::typed_path(path)), Start::Paused(Choices::default()), None);
        }
        let again = Timeline::new(self.last_start()?, self.run()?.debugger.timeline().choices().clone());
        self.remember_for_undo();
        self.session.earlier_store = None;
        self.set_run(again, Phase::Paused);
        self.print_goal()?;
        self.print_displays();
        Ok(())
    }

    /// The last program at its first step, with the procedures as they are defined now.
    fn last_start(&self) -> Result<Machine, Refused> {
        let start = self.run()?.debugger.timeline().start();
        let program = start.program();
        if program.own_procedures().count() == program.procedures.len() {
            return Ok(start.clone());
        }
        let parsed = syntax::parse_program(program.source(), &self.session.state.library, &start.store().names())?;
        Ok(Machine::new(parsed.program, start.semantics(), start.store().clone()))
    }

    pub(super) fn step_into(&mut self, text: &str) -> Handled {
        let program = self.parse(text)?;
        let rules = self.session.state.semantics.rules;
        if program[program.root].sort() != Sort::Statement && !rules.derives_expressions() {
            let error =
                Diagnostic::error(format!("under {rules} an expression is a side condition, with no steps of its own"));
            return Err(error.help("type it alone for its value, or change to `:rules simpl`").into());
        }
        self.remember_for_undo();
        self.begin(program, self.session.state.store.clone(), Start::Paused(Choices::default()))
    }

    pub(super) fn outcomes(&mut self, text: &str) -> Handled {
        let start = match text {
            "" => self.last_start()?,
            _ => Machine::new(self.parse(text)?, self.session.semantics_here(), self.session.store().clone()),
        };
        let program = start.program();
        if program[program.root].sort() != Sort::Statement {
            return Err(Diagnostic::error("an expression has a value, not outcomes")
                .help("type it alone for its value")
                .into());
        }
        let steps = Some(self.session.max_steps).filter(|&steps| steps < u64::MAX).unwrap_or(search::OUTCOME_STEPS);
        let behaviour = search::explore(&start, Budget::total(steps), self.pulse);
        let answers = Answers { program, rules: start.semantics().rules, screen: self.screen };
        self.print_all(answers.outcomes(&behaviour));
        answers.summary(&behaviour).into_iter().for_each(|line| self.say(Text::dim(line)));
        self.reply.failure = Some(Status::of_behaviour(&behaviour)).filter(|&status| status != Status::Done);
        Ok(())
    }

    pub(super) fn rules(&mut self, name: &str) -> Handled {
        let current = self.session.state.semantics.rules;
        if name.is_empty() {
            self.print_all(plain::lines(&schema::rules_sheet(
                current,
                None,
                self.screen.medium(),
                self.screen.page_width(),
            )));
            self.say(Text::dim(format!(
                "The rule set is {current}. `:rules simpl`, `eth`, `while` or `sf` changes it."
            )));
            return Ok(());
        }
        let rules = RuleSet::named(name).map_err(Diagnostic::error)?;
        self.session.rules_are_chosen = true;
        self.say(Text::plain(format!("The rule set is {rules}.")));
        if rules == current {
            return Ok(());
        }
        self.remember_for_undo();
        self.session.state.semantics.rules = rules;
        self.restart_under_new_rules()
    }

    /// Steps are numbered differently now, so the run is made again, without its edits.
    fn restart_under_new_rules(&mut self) -> Handled {
        let Some(run) = self.session.state.run.take() else { return Ok(()) };
        let (old, semantics) = (run.debugger.timeline(), self.session.state.semantics);
        let program = old.start().program().clone();
        if program[program.root].sort() != Sort::Statement && !semantics.rules.derives_expressions() {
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
        let (verdict, timeline) =
            search::derive_timeline(&start, Some(old.choices()), enough.min(self.session.max_steps), self.pulse);
        self.set_run(timeline, run.phase);
        self.mark_end(&verdict);
        Ok(())
    }

    pub(super) fn abort(&mut self, _: &str) -> Handled {
        if self.session.paused().is_none() {
            self.note("no run is paused");
            return Ok(());
        }
        self.remember_for_undo();
        self.session.earlier_store = None;
        if let Some(run) = &mut self.session.state.run {
            run.phase = Phase::Over { has_paused: true };
        }
        self.print_store();
        Ok(())
    }

    pub(super) fn undo(&mut self, _: &str) -> Handled {
        self.remember_store();
        let Some((entry, state)) = self.session.earlier_states.pop() else {
            self.note("there is nothing to undo");
            return Ok(());
        };
        self.session.state = state;
        self.note(format!("took back {}", quote(entry.trim())));
        self.print_position()
    }

    pub(super) fn reset(&mut self, _: &str) -> Handled {
        self.remember_for_undo();
        (self.session.state.store, self.session.state.run) = (Store::default(), None);
        self.print_store();
        Ok(())
    }
}
