//! Commands that show something and change nothing.

use crate::base::words::{count, nearest, quote};
use crate::base::{Diagnostic, Interrupted, Name, Severity};
use crate::debugger::trace::TracePrinter;
use crate::debugger::{self, ValueOrigin, WriteRecord, listing};
use crate::machine::{Goal, Machine, Writer};
use crate::notation::{Printer, Role, Text, WHOLE};
use crate::output::refuse;
use crate::rules::Unset;
use crate::session::context::{CommandContext, EntryResult, decline, no_run};
use crate::syntax::Term;
use crate::typeset::rules;

impl CommandContext<'_> {
    pub(super) fn store(&mut self, names: &str) -> EntryResult {
        let words = names.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
        let names: Vec<Name> = words.map(|word| self.variable(word)).collect::<Result<_, _>>()?;
        let (store, notation, medium) = (self.session.store().clone(), self.notation(), self.screen.medium());
        let changed = self.session.changes(&store);
        let mut bindings = store.bindings();
        bindings.retain(|(name, _)| names.is_empty() || names.iter().any(|&wanted| name.is_part_of(wanted)));
        let width = if names.is_empty() { self.screen.result_width() } else { WHOLE };
        let binding = |(name, value): &(Name, _)| {
            let text = notation.binding(*name, value, if width == WHOLE { WHOLE } else { width - 4 });
            if changed.contains(name) { text.cast_as(Role::Changed) } else { text }
        };
        if names.is_empty() || !bindings.is_empty() {
            let lines = listing::packed_store(bindings.iter().map(binding).collect(), self.screen);
            self.print_all(lines);
        }
        if let Some((debugger, _)) = self.session.debugger().filter(|_| names.is_empty()) {
            let lines = listing::components(debugger.machine(), 3 * self.screen.line_width(), medium);
            self.print_all(Vec::from_iter(lines.into_iter().flat_map(|line| self.screen.wrap(line, 2))));
        }
        for name in names.iter().filter(|&&name| bindings.iter().all(|(bound, _)| !bound.is_part_of(name))) {
            self.report(self.unset_note(*name));
        }
        if let Some(machine) = self.session.paused() {
            let hidden = listing::hidden(machine, &names, self.screen.line_width(), self.screen);
            let changed = bindings.iter().filter(|(name, _)| changed.contains(name)).take(50);
            let changed =
                Text::joined(changed.map(|(name, _)| Text::of(Role::Variable, name.as_str())), Role::Dim, ", ");
            if !changed.is_empty() {
                self.print(Text::dim("changed: ").then(&changed).cut(self.screen.line_width(), medium));
            }
            self.print_all(hidden);
        }
        Ok(())
    }

    fn unset_note(&self, name: Name) -> Diagnostic {
        let reads_as = if self.session.semantics_here().unset() == Unset::Zero { ", so it reads as 0" } else { "" };
        let known = self.session.store().names();
        Diagnostic::note(format!("{} is not set{reads_as}", quote(name.as_str())))
            .suggest(nearest(name.as_str(), known.iter().map(|name| name.as_str())))
    }

    pub(super) fn where_(&mut self, _: &str) -> EntryResult {
        let debugger = &self.run()?.debugger;
        let Some(current) = debugger.current() else {
            return decline("the run has ended, so no goal is open; `:tree` shows its derivation");
        };
        let printer = TracePrinter::new(debugger, self.screen);
        let mut lines = printer.lines(&debugger.open_goals(), "open goal");
        lines.push(printer.line(&current));
        self.print_all(lines);
        Ok(())
    }

    pub(super) fn list(&mut self, _: &str) -> EntryResult {
        const AROUND: usize = 7;
        const UNPAUSED_LINES: usize = 40;
        let loaded = self.session.state.loaded.as_ref().and_then(|loaded| loaded.program.as_ref());
        let (program, goal) = match (self.session.paused(), loaded) {
            (Some(machine), _) => (machine.program(), machine.goal()),
            (None, Some(loaded)) => (loaded, None),
            (None, None) => (self.run()?.debugger.machine().program(), None),
        };
        let listing = self.session.listing(program, goal);
        let (source, current, medium) = (listing.source, listing.current_line(), self.screen.medium());
        let (first, last) =
            current.map_or((1, UNPAUSED_LINES), |line| (line.saturating_sub(AROUND).max(1), line + AROUND));
        let last = last.min(source.line_count()).max(current.unwrap_or(0));
        let mut lines = vec![Text::dim(&source.name).cut(self.screen.line_width(), medium)];
        for number in first..=last {
            let line = listing.line(number, last, self.screen.line_width(), medium);
            let indent = line.margin.width(medium);
            lines.push(line.margin.then(&line.text));
            if let Some(marked) = line.marked.filter(|_| current == Some(number)) {
                let under = Text::dim(format!("{:>1$}", "│ ", indent)).and(Role::Plain, " ".repeat(marked.start));
                lines.push(under.and(Role::Changed, "^".repeat(marked.len())));
            }
        }
        let more = source.line_count().saturating_sub(last);
        lines.extend((more > 0).then(|| Text::dim(format!("… {}", count(more, "more line")))));
        self.print_all(lines);
        Ok(())
    }

    pub(super) fn rule(&mut self, name: &str) -> EntryResult {
        let (rules, page) = (self.session.rules_at_work(), self.page());
        let sheet = match (name, self.session.paused().and(self.session.debugger())) {
            ("", None) => {
                return refuse("no run is paused, so no rule is at work", "`:rule NAME` shows one rule, `:rules` all");
            }
            ("", Some((debugger, _))) => rules::next_rule_sheet(debugger.timeline(), page, self.listener),
            _ => Some(rules::rules_sheet(&rules, &[&rules.find(name).map_err(Diagnostic::error)?], page)),
        };
        match sheet {
            Some(sheet) => self.draw(sheet),
            None => self.note("no rule applies to this goal"),
        }
        Ok(())
    }

    pub(super) fn why(&mut self, name: &str) -> EntryResult {
        let name = self.variable(name)?;
        let run = self.session.state.run.as_ref().ok_or_else(no_run)?;
        let machine = &run.debugger.machine().clone();
        let is_abandoned = self.session.paused().is_none() && !machine.is_done();
        let (notation, width) = (self.notation(), self.screen.line_width() / 3);
        if machine.is_done() && machine.store().get(name) != self.session.store().get(name) {
            match self.session.store().get(name) {
                Some(value) => {
                    self.say(notation.binding(name, value, width).and(Role::Plain, " does not come from the last run"))
                }
                None => self.report(self.unset_note(name)),
            }
            return Ok(());
        }
        let origin = debugger::why(run.debugger.timeline(), name, self.listener)
            .map_err(|Interrupted| Diagnostic::new(Severity::Interrupted, "the search of the past was not finished"))?;
        if is_abandoned {
            self.note("the last run had no result; this is about the point where it stopped");
        }
        let value = match (machine.store().get(name), &origin) {
            (Some(value), _) => notation.binding(name, value, width),
            (None, ValueOrigin::ZeroStore { .. }) => Text::of(Role::Variable, name.as_str()),
            (None, _) => {
                self.report(self.unset_note(name));
                return Ok(());
            }
        };
        let since = match origin {
            ValueOrigin::Start => " has been so since this run began".to_string(),
            ValueOrigin::ZeroStore { call } => format!(" is 0: the call at step {call} began in the all-zero store"),
            ValueOrigin::Edit { step, text } => format!(" since your edit at step {step}: {}", quote(text)),
            ValueOrigin::Written(written) => {
                self.explain(value, &written, machine);
                return Ok(());
            }
        };
        self.say(value.and(Role::Plain, since));
        Ok(())
    }

    fn explain(&mut self, value: Text, written: &WriteRecord, machine: &Machine) {
        let (program, notation, width) = (machine.program(), self.notation(), self.screen.line_width());
        let place = |goal: Goal, phrase: &Term| {
            let phrase = Printer { program, notation }.phrase(phrase, width / 2);
            Text::plain(format!("step {}, line {}: ", goal.step, program.line_of(goal.node))).then(&phrase)
        };
        let how = match written.writer {
            Writer::Assignment => " was assigned at ",
            Writer::Rule => " was set by the rule at ",
            Writer::Local | Writer::Restore => " was bound at ",
            Writer::Parameter => " was passed in at ",
            Writer::Return => " came back from the call at ",
        };
        self.say(value.and(Role::Plain, how).then(&place(written.goal, &written.phrase)));
        let read = written.read.iter().map(|(name, value)| match value {
            Some(value) => notation.binding(*name, value, width / 3),
            None => Text::of(Role::Variable, name.as_str()).and(Role::Plain, " (unset, so 0)"),
        });
        if !written.read.is_empty() {
            self.say(Text::dim("  which read ").then(&Text::joined(read, Role::Math, ", ")));
        }
        if let Some((parameter, goal)) = written.inside {
            let whose = Text::dim("  and whose ").and(Role::Variable, parameter.as_str());
            self.say(whose.and(Role::Dim, " was last set at ").then(&place(goal, &goal.node.into())));
        }
    }
}
