//! Which rules are in force, and what becomes of a run when they change.

use std::sync::Arc;

use super::context::{CommandContext, EntryResult};
use super::program_entry::INPUT_NAME;
use super::setup::{FirstLine, has_steps, ignored_first_line, load_rules, reloaded};
use super::state::Phase;
use super::{Author, Session};
use crate::base::words::list;
use crate::base::{Activity, Diagnostic, Flow, Progress, Severity, Source};
use crate::debugger::Timeline;
use crate::machine::Machine;
use crate::notation::{self, Text};
use crate::rules::{NamedBy, RuleRequest, Rules};
use crate::search;
use crate::syntax::{Errors, Program};
use crate::typeset::rules;

/// What a run may take to get as far as before, when written rules make the two hard to compare.
const SPARE_STEPS: u64 = 1_000_000;

/// The progress of a run that is only made again, which neither prints nor asks.
struct SilentProgress<'a>(&'a mut dyn Progress);

impl Progress for SilentProgress<'_> {
    fn poll(&mut self, activity: Activity) -> Flow {
        self.0.poll(activity)
    }
}

impl CommandContext<'_> {
    fn load_rules(&mut self, requests: &[RuleRequest], named_by: NamedBy) -> Result<Arc<Rules>, Errors> {
        let Session { files, sources, .. } = self.session;
        let rules = load_rules(&**files, requests, named_by, sources, self.listener)?;
        if !rules.is_like(&self.session.semantics().rules) {
            self.report_all(rules.warnings());
        }
        Ok(rules)
    }

    /// The rules for a source: those of its first line, unless the user has chosen.
    pub(super) fn rules_for(&mut self, source: &Arc<Source>) -> Result<Arc<Rules>, Errors> {
        let current = self.session.semantics().rules.clone();
        let are_chosen = self.session.state.rules_are_chosen;
        self.report_all(are_chosen.then(|| ignored_first_line(source, &current, self.screen.front)).flatten());
        match FirstLine::unless(are_chosen).choose(std::slice::from_ref(source), || Ok(Vec::new()))? {
            (requests, NamedBy::File) => self.load_rules(&requests, NamedBy::File),
            (_, NamedBy::User) => Ok(current),
        }
    }

    /// Applies the first line of a paste or a script, as that of a file is applied.
    pub(super) fn apply_first_line(&mut self, entry: &str) -> EntryResult {
        let source = Source::new(INPUT_NAME, entry);
        if self.session.author == Author::Script && self.session.has_had_an_entry {
            return Ok(());
        }
        if let Err(error) = RuleRequest::declared_in(&source) {
            self.report(Diagnostic { severity: Severity::Warning, ..error });
            return Ok(());
        }
        let rules = self.rules_for(&source)?;
        if rules.is_like(&self.session.semantics().rules) {
            return Ok(());
        }
        if self.session.author == Author::Person {
            self.note(format!("the rule set is now {rules}, as this line asks"));
        }
        self.change_rules(rules)
    }

    pub(super) fn rules(&mut self, argument: &str) -> EntryResult {
        let current = self.session.semantics().rules.clone();
        if argument.is_empty() {
            self.draw(rules::rules_sheet(&current, &current.listed(), self.page()));
            self.say(Text::dim(format!(
                "The rule set is {current}. `:rules simpl`, `eth`, `while`, `sf` or `sf-book` changes it, and `:rules FILE` adds to it."
            )));
            return Ok(());
        }
        let typed = |request| match request {
            RuleRequest::File(path) => RuleRequest::File(self.session.files.typed_path(&path.to_string_lossy())),
            course => course,
        };
        let mut requests: Vec<RuleRequest> =
            RuleRequest::list(argument).map_err(Diagnostic::error)?.into_iter().map(typed).collect();
        if requests.first().is_some_and(|first| !first.is_a_course()) {
            let below: Vec<_> = current.requests.iter().filter(|old| !requests.contains(old)).cloned().collect();
            requests.splice(..0, below);
        }
        let rules = self.load_rules(&requests, NamedBy::User)?;
        self.change().rules_are_chosen = true;
        self.say(Text::plain(format!("The rule set is {rules}.")));
        self.change_rules(rules)
    }

    /// Reads the rule files again. Returns whether any has changed.
    pub(super) fn read_rule_files_again(&mut self) -> Result<bool, Errors> {
        let current = self.session.semantics().rules.clone();
        let rules = self.load_rules(&current.requests, NamedBy::User)?;
        if rules.is_like(&current) {
            return Ok(false);
        }
        let is_new = |file: &&Arc<Source>| current.files().all(|old| old.text() != file.text());
        let names: Vec<&str> = rules.files().filter(is_new).map(|file| &*file.name).collect();
        self.note(format!("the rules of {} have changed", list(&names, "and")));
        self.change().semantics.rules = rules;
        Ok(true)
    }

    fn change_rules(&mut self, rules: Arc<Rules>) -> EntryResult {
        let old = std::mem::replace(&mut self.change().semantics.rules, rules.clone());
        if rules.is_like(&old) { Ok(()) } else { self.restart_under_new_rules() }
    }

    /// The program of `start` as the rules in force read it; `None` if they cannot.
    fn read_again(&self, start: &Machine) -> Option<Arc<Program>> {
        let (old, new) = (&start.rules().dialect, &self.session.semantics().rules.dialect);
        if old.productions == new.productions && old.meanings == new.meanings {
            return Some(start.program().clone());
        }
        notation::parse_entry(start.program().source(), &self.parse_context(start.store()))
            .ok()
            .map(|parsed| parsed.program)
    }

    /// Makes the run again without its edits, since its steps are numbered differently now.
    pub(super) fn restart_under_new_rules(&mut self) -> EntryResult {
        let Some(run) = self.change().run.take() else { return Ok(()) };
        let old = run.debugger.timeline();
        let rules = self.session.semantics().rules.clone();
        let program = match self.read_again(old.start()) {
            Some(program) if has_steps(&program, &rules) => Ok(program),
            Some(_) => Err("an expression has no steps under it"),
            None => Err("it lacks a statement of that program"),
        };
        if let (Err(why), Phase::Paused) = (&program, run.phase) {
            self.note(format!("the paused run is dropped, since {why}"));
        }
        let Ok(start) = program.map(|program| reloaded(old.start(), program, &rules)) else { return Ok(()) };
        if run.phase == Phase::Paused {
            self.set_run(Timeline::new(start, old.choices().clone()), Phase::Paused);
            self.note("the paused run starts again under it");
            return self.print_goal();
        }
        // A step under one course stands for at most one expression's steps under another.
        let enough = (old.now().steps() + 1).saturating_mul(start.program().ids().len() as u64);
        let enough = if start.has_interpreted_rules() { enough.saturating_add(SPARE_STEPS) } else { enough };
        let is_edited = old.now().is_done() && !old.edits().is_empty();
        let limit = self.session.max_steps.into_iter().chain((!is_edited).then_some(enough)).min();
        let limit = search::StepLimits::new(limit, u64::MAX);
        let (verdict, timeline) =
            search::derive_timeline(&start, Some(old.choices()), limit, &mut SilentProgress(self.listener));
        self.set_run(timeline, run.phase);
        self.set_open_reason(&verdict);
        if is_edited && verdict.machine.is_done() {
            self.remember_store();
            self.change().store = verdict.machine.store().clone();
            self.print_store();
        }
        Ok(())
    }
}
