//! Commands that set, list and remove breakpoints, watches and displays.

use std::sync::Arc;

use super::positive;
use crate::base::words::{count, nearest, quote};
use crate::base::{Diagnostic, Name, Severity, Source};
use crate::debugger::{self, Breakpoint, Trigger};
use crate::machine::{Cause, Machine, sort_by_name};
use crate::notation;
use crate::notation::{Role, Text};
use crate::output::refuse;
use crate::session::context::{CommandContext, EntryResult, decline};
use crate::session::program_entry::INPUT_NAME;
use crate::syntax::{self, Errors, Node, ParseContext, Program, Sort};

/// The rest of `text`, if its first word is `word`.
fn after_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    text.strip_prefix(word).filter(|rest| !rest.starts_with(syntax::continues_word)).map(str::trim)
}

impl CommandContext<'_> {
    pub(super) fn set_breakpoint(&mut self, place: &str) -> EntryResult {
        let trigger = if place.is_empty() {
            return self.list_breakpoints();
        } else if let Some(condition) = after_word(place, "if") {
            Trigger::Becomes(self.expression(condition, Some(Sort::Truth))?)
        } else if let Some(name) = after_word(place, "rule") {
            Trigger::Rule(self.session.rules_at_work().find(name).map_err(Diagnostic::error)?.id)
        } else if place.starts_with(|first: char| first.is_ascii_digit() || first == '-') {
            self.line_trigger(place)?
        } else {
            self.procedure_trigger(place)?
        };
        self.add(trigger);
        Ok(())
    }

    fn line_trigger(&mut self, place: &str) -> Result<Trigger, Errors> {
        let (number, rest) = place.split_once(char::is_whitespace).unwrap_or((place, ""));
        let line = usize::try_from(positive(number, "the number of a line")?).unwrap_or(usize::MAX);
        let condition = match (rest.trim(), after_word(rest.trim(), "if")) {
            ("", _) => None,
            (_, Some(condition)) => Some(self.expression(condition, Some(Sort::Truth))?),
            _ => {
                return refuse("only `if` and a condition can follow the line", "as in `:break 4 if n = 0`");
            }
        };
        let (program, source) = self.source_with(line)?;
        if debugger::statement_on(&program, &source, line).is_some() {
            return Ok(Trigger::Line { source, line, condition });
        }
        let error = Diagnostic::error(match line > source.line_count() {
            true => format!("{} has only {}", source.name, count(source.line_count(), "line")),
            false => format!("no statement starts on line {line} of {}", source.name),
        });
        let closest = debugger::statement_lines(&program, &source)
            .map(|(_, at)| at)
            .min_by_key(|&at| (at.abs_diff(line), at < line));
        let advice = closest.map(|at| format!("the nearest statement is on line {at}"));
        Err(advice.into_iter().fold(error, Diagnostic::help).into())
    }

    /// The text that a line number means: the one paused in, else the loaded file, else the last program.
    fn source_with(&self, line: usize) -> Result<(Arc<Program>, Arc<Source>), Diagnostic> {
        let with_goal = |machine: &Machine| Some(machine.program().source_of(machine.goal()?.node).clone());
        let paused = self.session.paused().and_then(|machine| Some((machine.program().clone(), with_goal(machine)?)));
        let others = self.programs().map(|program| (program.clone(), program.source().clone()));
        let candidates: Vec<_> = paused.into_iter().chain(others).collect();
        match candidates.iter().find(|(_, source)| line <= source.line_count()).or(candidates.first()) {
            Some(found) => Ok(found.clone()),
            None => {
                refuse("there is no program yet, so there are no lines", "`:debug FILE` pauses at the start of one")
            }
        }
    }

    /// The loaded file and the last program.
    fn programs(&self) -> impl Iterator<Item = &Arc<Program>> {
        let loaded = self.session.state.loaded.iter().flat_map(|loaded| &loaded.program);
        loaded.chain(self.session.debugger().map(|(debugger, _)| debugger.machine().program()))
    }

    fn procedure_trigger(&self, name: &str) -> Result<Trigger, Diagnostic> {
        let known = self.session.procedures();
        let word = syntax::normal_form(name);
        known.iter().find(|known| known.as_str() == word).map(|&name| Trigger::Procedure(name)).ok_or_else(|| {
            Diagnostic::error(format!("there is no procedure {}", quote(name)))
                .suggest(nearest(name, known.iter().map(|name| name.as_str())))
                .help("`:break` takes LINE, LINE if B, if B, rule ID or PROCEDURE")
        })
    }

    /// Parses an expression that will be evaluated later, and warns of what looks wrong with it now.
    fn expression(&mut self, text: &str, sort: Option<Sort>) -> Result<Arc<Program>, Errors> {
        let program = syntax::parse_expression(&Source::new(INPUT_NAME, text), sort, &self.session.parse_context())?;
        if program.free_names().is_empty()
            && let Err(fault) = self.value_here(&program)
            && fault.cause == Cause::ZeroDivisor
        {
            let (why, message) =
                (fault.diagnostic(&program, self.session.store()), "this divides by zero in every store");
            return Err(vec![Diagnostic { severity: Severity::Error, message: message.into(), help: vec![], ..why }]);
        }
        self.warn_if_unknown(program.variables_in(&program.root.into()));
        Ok(program)
    }

    /// Warns of the first of some variables that the program never gives a value, if there is a program.
    fn warn_if_unknown(&mut self, mut names: impl Iterator<Item = Name>) {
        let mut known = self.session.variables();
        known.extend(self.programs().flat_map(|program| program.written_names()));
        sort_by_name(&mut known);
        if let Some(name) = names
            .find(|name| !known.iter().any(|&known| name.is_part_of(known) || known.is_part_of(*name)))
            .filter(|_| self.programs().next().is_some())
        {
            let warning =
                Diagnostic::warning(format!("nothing in this program gives {} a value", quote(name.as_str())));
            self.report(warning.suggest(nearest(name.as_str(), known.iter().map(|name| name.as_str()))));
        }
    }

    /// A variable's name, as a command's argument.
    pub(super) fn variable(&self, text: &str) -> Result<Name, Diagnostic> {
        if let Some(cell) = notation::parse_location(text).filter(|_| text.contains('[')) {
            return Ok(cell);
        }
        let name = Name::new(&syntax::normal_form(text));
        let context = ParseContext { variables: vec![name], ..ParseContext::default() };
        match syntax::parse_expression(&Source::new(INPUT_NAME, text), None, &context) {
            Ok(program) if matches!(program[program.root], Node::Var(read) if read == name) => Ok(name),
            _ => Err(Diagnostic::error(format!("{} is not the name of a variable", quote(text)))),
        }
    }

    pub(super) fn watch(&mut self, name: &str) -> EntryResult {
        let variable =
            self.variable(name).map_err(|error| error.help("`:break if B` stops when a condition turns true"))?;
        self.warn_if_unknown(std::iter::once(variable));
        self.add(Trigger::Watch(variable));
        Ok(())
    }

    pub(super) fn display(&mut self, text: &str) -> EntryResult {
        let program = self.expression(text, None)?;
        let state = self.change();
        state.last_number += 1;
        state.displays.push((state.last_number, program));
        self.print_displays();
        Ok(())
    }

    fn add(&mut self, trigger: Trigger) {
        self.change().last_number += 1;
        let breakpoint = Breakpoint { number: self.session.state.last_number, trigger };
        self.announce(self.describe(&breakpoint));
        self.change().breakpoints.push(breakpoint);
    }

    pub(super) fn delete(&mut self, argument: &str) -> EntryResult {
        let number = (!argument.is_empty()).then(|| positive(argument, "the number of a breakpoint")).transpose()?;
        let stays = |other: usize| number.is_some_and(|number| number != other as u64);
        let state = &self.session.state;
        let numbers = state.breakpoints.iter().map(|breakpoint| breakpoint.number);
        let deleted =
            numbers.chain(state.displays.iter().map(|&(number, _)| number)).filter(|&other| !stays(other)).count();
        if deleted > 0 {
            self.change().breakpoints.retain(|breakpoint| stays(breakpoint.number));
            self.change().displays.retain(|(number, _)| stays(*number));
        }
        match (number, deleted) {
            (Some(number), 0) => return refuse(format!("nothing has the number {number}"), "`:break` lists them"),
            (Some(number), _) => self.announce(Text::dim(format!("deleted number {number}"))),
            (None, 0) => self.note("there is nothing to delete"),
            (None, all) => self.announce(Text::dim(format!("deleted all {all}"))),
        }
        Ok(())
    }

    fn list_breakpoints(&mut self) -> EntryResult {
        let lines: Vec<Text> =
            self.session.state.breakpoints.iter().map(|breakpoint| self.describe(breakpoint)).collect();
        if lines.is_empty() && self.session.state.displays.is_empty() {
            return decline("there are no breakpoints; `:help break` shows how to set one");
        }
        lines.into_iter().for_each(|line| self.announce(line));
        self.print_displays();
        Ok(())
    }

    pub(in crate::session) fn describe(&self, breakpoint: &Breakpoint) -> Text {
        let phrase = |program: &Arc<Program>| {
            Text::of(Role::Keyword, "if ")
                .then(&self.printer(program).phrase(program.root, self.screen.line_width() / 2))
        };
        let (kind, what) = match &breakpoint.trigger {
            Trigger::Line { source, line, condition } => {
                let place = Text::plain(format!("line {line} of {}", source.name));
                ("breakpoint", Text::joined([place].into_iter().chain(condition.iter().map(phrase)), Role::Plain, " "))
            }
            Trigger::Becomes(condition) => ("breakpoint", phrase(condition)),
            Trigger::Rule(rule) => ("breakpoint", Text::plain(format!("rule {}", rule.id()))),
            Trigger::Procedure(name) => ("breakpoint", Text::plain("procedure ").and(Role::Variable, name.as_str())),
            Trigger::Watch(name) => ("watch", Text::of(Role::Variable, name.as_str())),
        };
        Text::of(Role::Changed, format!("{kind} {}: ", breakpoint.number)).then(&what)
    }

    /// Drops the breakpoints on lines of this program's file that no longer have a statement.
    pub(in crate::session) fn carry_breakpoints(&mut self, program: &Program) {
        let mut dropped = Vec::new();
        self.change().breakpoints.retain_mut(|breakpoint| match &mut breakpoint.trigger {
            Trigger::Line { source, line, .. } if source.is_version_of(program.source()) => {
                *source = program.source().clone();
                let stays = debugger::statement_on(program, source, *line).is_some();
                dropped.extend((!stays).then(|| {
                    format!("breakpoint {} is gone: line {line} no longer has a statement", breakpoint.number)
                }));
                stays
            }
            _ => true,
        });
        dropped.into_iter().for_each(|note| self.note(note));
    }
}
