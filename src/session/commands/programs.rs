//! Commands that start, restart and drop runs.

use std::path::PathBuf;

use crate::base::Diagnostic;
use crate::base::words::{list, quote};
use crate::machine::{Choices, Initial, Machine, Store};
use crate::output::{Status, refuse};
use crate::rules::RuleRequest;
use crate::search::messages::behaviour::BehaviourPrinter;
use crate::session::context::{CommandContext, EntryResult, decline};
use crate::session::program_entry::INPUT_NAME;
use crate::session::setup::{has_steps, parse_initial, reloaded};
use crate::session::start::StartMode;
use crate::session::state::{Phase, StuckEntry};
use crate::session::{Author, RunOrigin};
use crate::syntax::{Errors, Parsed};
use crate::{notation, search};

impl CommandContext<'_> {
    pub(super) fn load(&mut self, argument: &str) -> EntryResult {
        let (path, initial) = self.file_and_store(argument)?;
        self.open(RunOrigin::File(path), StartMode::Running, initial)
    }

    /// Splits a path from its store. A path may have spaces, so there is a store only if the whole names no file.
    fn file_and_store(&self, argument: &str) -> Result<(PathBuf, Initial), Diagnostic> {
        const MOST_WORDS: usize = 64;
        let whole = self.session.files.typed_path(argument);
        let spaces = argument.match_indices(' ').take(if self.session.files.exists(&whole) { 0 } else { MOST_WORDS });
        let split = |at: usize| (self.session.files.typed_path(argument[..at].trim_end()), argument[at..].trim());
        let splits: Vec<_> = spaces.map(|(at, _)| split(at)).collect();
        let on_a_file = splits.iter().rfind(|(path, _)| self.session.files.stamp(path).is_some());
        match on_a_file.or_else(|| splits.iter().find(|(_, store)| notation::parse_store(store).is_ok())) {
            Some((path, store)) => Ok((path.clone(), parse_initial(INPUT_NAME, store)?)),
            None => Ok((whole, Initial::falling_back_on(self.session.state.store.clone()))),
        }
    }

    pub(super) fn reload(&mut self, store: &str) -> EntryResult {
        let given = (!store.is_empty()).then(|| parse_initial(INPUT_NAME, store)).transpose()?;
        let program = self.session.state.loaded.as_ref().and_then(|loaded| loaded.program.as_ref());
        let names_its_rules = !self.session.state.rules_are_chosen
            && program.is_some_and(|program| {
                RuleRequest::declared_in(program.source()).is_ok_and(|requests| !requests.is_empty())
            });
        let has_new_rules = !names_its_rules && self.read_rule_files_again()?;
        let has_rule_files = self.session.semantics().rules.files().next().is_some();
        if has_rule_files && self.session.state.loaded.is_none() && self.session.state.stuck_entry.is_none() {
            return if has_new_rules { self.rerun_typed() } else { decline("the rule files are as they were") };
        }
        let is_typed = |stuck_entry: &StuckEntry| stuck_entry.is_just_mended && stuck_entry.source.file.is_none();
        let awaits_typed_entry = given.is_none() && self.session.state.stuck_entry.as_ref().is_some_and(is_typed);
        let Some(loaded) = self.session.state.loaded.clone().filter(|_| !awaits_typed_entry) else {
            let nothing = || Diagnostic::error("no file has been loaded").help("`:load FILE` loads one");
            let stuck_entry = self.session.state.stuck_entry.clone().ok_or_else(nothing)?;
            let initial = given.unwrap_or(stuck_entry.initial.clone());
            return self.retry(StuckEntry { initial, ..stuck_entry }, StartMode::Running);
        };
        if given.is_none() && !loaded.ignored.is_empty() {
            const MOST: usize = 5;
            let names: Vec<String> = loaded.ignored.iter().take(MOST).map(|name| quote(name.as_str())).collect();
            self.note(format!(
                "this starts from the store that the file started with, and ignores what you typed since for {}; \
                 `:reload {{{} -> …}}` gives it another",
                list(&names, "and"),
                loaded.ignored[0]
            ));
        }
        self.open(RunOrigin::File(loaded.path), StartMode::Running, given.unwrap_or(loaded.initial))
    }

    /// Runs the last entry again. With only rule files loaded, that is what they are being tried on.
    fn rerun_typed(&mut self) -> EntryResult {
        let Some(run) = &self.session.state.run else { return Ok(()) };
        if run.phase == Phase::Paused {
            return self.restart_under_new_rules();
        }
        let start = run.debugger.timeline().start();
        let (source, initial) = (start.program().source().clone(), Initial::exactly(start.store().clone()));
        self.retry(StuckEntry { source, initial, blamed: Vec::new(), is_just_mended: false }, StartMode::Running)
    }

    /// Runs an entry that got stuck again, from its start.
    pub(in crate::session) fn retry(&mut self, entry: StuckEntry, start: StartMode) -> EntryResult {
        let StuckEntry { source, initial, .. } = entry;
        if let Some(loaded) = self.session.state.loaded_as(&source).cloned() {
            return self.open(RunOrigin::File(loaded.path), start, loaded.initial);
        }
        let parsed = notation::parse_entry(&source, &self.parse_context(&initial.store(None)))?;
        let machine =
            self.start(Parsed { warnings: Vec::new(), ..parsed }, &initial, self.session.semantics().clone())?;
        self.change().stuck_entry = None;
        self.begin(machine, start)
    }

    pub(super) fn debug(&mut self, argument: &str) -> EntryResult {
        if !argument.is_empty() {
            let (path, initial) = self.file_and_store(argument)?;
            return self.open(RunOrigin::File(path), StartMode::Paused(Choices::default()), initial);
        }
        if let Some(stuck_entry) =
            self.session.state.stuck_entry.clone().filter(|stuck_entry| stuck_entry.is_just_mended)
        {
            return self.retry(stuck_entry, StartMode::Paused(Choices::default()));
        }
        let choices = self.run()?.debugger.timeline().choices().clone();
        self.restart(self.last_start()?, choices)
    }

    /// The last program at its first step, with the procedures as they are defined now.
    fn last_start(&self) -> Result<Machine, Errors> {
        let start = self.run()?.debugger.timeline().start();
        let program = start.program();
        if program.own_procedures().count() == program.procedures.len() {
            return Ok(start.clone());
        }
        let parsed = notation::parse_program(program.source(), &self.parse_context(start.store()))?;
        Ok(reloaded(start, parsed.program, &start.semantics().rules))
    }

    /// Starts text that follows a command, which may be an expression where those have derivations.
    pub(super) fn derive_typed(&mut self, text: &str, start: StartMode) -> EntryResult {
        let parsed = self.parse(text)?;
        let rules = &self.session.semantics().rules;
        if !has_steps(&parsed.program, rules) {
            let message = format!("under {rules} an expression is a side condition, with no steps of its own");
            return refuse(message, "type it alone for its value, or change to `:rules simpl`");
        }
        self.run_typed(parsed, start)
    }

    pub(super) fn outcomes(&mut self, text: &str) -> EntryResult {
        let start = match text {
            "" => self.last_start()?,
            _ => self.start_here(self.parse(text)?)?,
        };
        let program = start.program();
        if program[program.root].sort().is_expression() {
            return refuse("an expression has a value, not outcomes", "type it alone for its value");
        }
        let behaviour =
            search::explore(&start, self.session.step_limits(search::OUTCOME_STEPS), self.listener).explained(&start);
        self.print_all(BehaviourPrinter::new(program, start.rules(), self.screen).lines(&behaviour));
        self.reply.failure = Some(behaviour.status()).filter(|&status| status != Status::Done);
        Ok(())
    }

    pub(super) fn abort(&mut self, _: &str) -> EntryResult {
        if self.session.is_asking() {
            self.end_practice();
            return Ok(());
        }
        if self.session.paused().is_none() {
            return decline("no run is paused");
        }
        let state = self.change();
        state.earlier_store = None;
        state.run.iter_mut().for_each(|run| run.phase = Phase::Over { has_paused: true });
        if self.session.author == Author::Person {
            self.note("`:abort` dropped the paused run; `:undo` brings it back");
        }
        self.print_store();
        Ok(())
    }

    pub(super) fn undo(&mut self, _: &str) -> EntryResult {
        let Some((entry, state)) = self.session.undo_stack.pop() else {
            return decline("there is nothing to undo");
        };
        self.session.state = state;
        self.note(format!("took back {}", quote(entry.trim())));
        if self.session.is_asking() { self.ask() } else { self.print_position() }
    }

    pub(super) fn reset(&mut self, _: &str) -> EntryResult {
        let state = self.change();
        (state.store, state.run, state.stuck_entry) = (Store::default(), None, None);
        state.semantics.base = None;
        self.print_store();
        Ok(())
    }
}
