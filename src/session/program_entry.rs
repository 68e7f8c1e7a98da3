//! An entry that is no command: statements, a configuration, an expression or a store.

use std::sync::Arc;

use super::Author;
use super::context::{CommandContext, EntryResult, no_run};
use super::start::StartMode;
use super::state::StuckEntry;
use crate::base::words::{nearest, quote};
use crate::base::{Name, RelOp, Source};
use crate::debugger::Stop;
use crate::machine::{self, Cause, Choices, Control, Initial, Machine, Store};
use crate::notation::{self, Role, Text, Value};
use crate::rules::{RuleRequest, Unset};
use crate::search;
use crate::search::messages::endings;
use crate::syntax::{Errors, GivenStore, Node, ParseContext, Parsed, Program};

/// What diagnostics call text that was typed.
pub const INPUT_NAME: &str = "<input>";

impl CommandContext<'_> {
    pub(super) fn parse_context(&self, store: &Store) -> ParseContext {
        ParseContext { variables: store.iter().map(|(name, _)| name).collect(), ..self.session.parse_context() }
    }

    pub(super) fn parse(&self, text: &str) -> Result<Parsed, Errors> {
        notation::parse_entry(&Source::new(INPUT_NAME, text), &self.session.parse_context())
    }

    /// A machine for text that belongs to this point of a paused run, if there is one.
    pub(super) fn start_here(&mut self, parsed: Parsed) -> Result<Machine, Errors> {
        let is_a_configuration = parsed.program.store.is_some();
        let semantics =
            if is_a_configuration { self.session.semantics().clone() } else { self.session.semantics_here() };
        self.start(parsed, &Initial::falling_back_on(self.session.store().clone()), semantics)
    }

    pub(super) fn program_entry(&mut self, text: &str) -> EntryResult {
        if let Some((name, argument)) = self.bare_command(text) {
            return self.command(name, argument);
        }
        if RuleRequest::is_declared_by(text) {
            self.apply_first_line(text)?;
        }
        let parsed = self.parse(text);
        let is_a_program = match text.trim() {
            "empty_st" => self.is_variable("empty_st"),
            // A script may have it as an empty group.
            "{}" => self.session.author == Author::Script,
            _ => parsed.is_ok(),
        };
        let store = notation::store_in_entry(&Source::new(INPUT_NAME, text), &self.parse_context(&Store::default()));
        let also_a_store = match store {
            Some(store) if !is_a_program => return self.set_store(&store?, text),
            other => other.and_then(Result::ok),
        };
        let parsed = parsed?;
        let program = parsed.program.clone();
        let is_an_exercise = program.store.is_some() && self.session.semantics().rules.options.derives_expressions;
        if program[program.root].sort().is_expression() && !is_an_exercise {
            let start = self.start_here(parsed)?;
            return self.evaluate(&start);
        }
        if program.procedures.is_empty() && program.span(program.root).range().is_empty() && program.store.is_none() {
            // Only a comment.
            return Ok(());
        }
        if self.session.paused().is_some() && program.has_main() && program.store.is_none() {
            self.edit(parsed, text)?;
        } else {
            self.run_typed(parsed, StartMode::Running)?;
        }
        if also_a_store.is_some_and(|store| store.bindings.len() < self.session.store().len()) {
            self.note("this is also a statement, so the other variables stay; `{x -> 1}` or `[]` replaces the store");
        }
        Ok(())
    }

    /// The command that an entry names without its colon, such as `quit`.
    fn bare_command<'t>(&self, text: &'t str) -> Option<(&'t str, &'t str)> {
        let (word, rest) = text.trim().split_once(' ').unwrap_or((text.trim(), ""));
        let is_topic = rest.trim().trim_start_matches(':').chars().all(|c| c.is_ascii_alphabetic());
        let is_command = if word == "help" { is_topic } else { matches!(word, "exit" | "quit") && rest.is_empty() };
        (is_command && !self.is_variable(word)).then_some((word, rest.trim()))
    }

    fn is_variable(&self, word: &str) -> bool {
        let name = Name::new(word);
        self.session.store().get(name).is_some()
            || self.session.paused().is_some_and(|machine| machine.program().written_names().contains(&name))
    }

    /// Runs a typed program from the prompt's store, or from its own.
    pub(super) fn run_typed(&mut self, parsed: Parsed, start: StartMode) -> EntryResult {
        let program = parsed.program.clone();
        let initial = Initial::falling_back_on(self.session.state.store.clone());
        let machine = self.start(parsed, &initial, self.session.semantics().clone())?;
        if program.store.is_some() || matches!(start, StartMode::Paused(_)) {
            self.change().stuck_entry = None;
        }
        self.begin(machine, start)?;
        if program.store.is_none() && program.has_main() && self.run()?.debugger.machine().is_done() {
            let (written, free) = (program.written_names(), program.free_names());
            let assigned =
                self.session.store().iter().filter(|(name, _)| written.contains(name) && free.contains(name));
            let assigned = assigned.map(|(name, value)| (name, value.clone())).collect();
            self.change().pass_on_values(&assigned);
        }
        Ok(())
    }

    fn set_store(&mut self, given: &GivenStore, text: &str) -> EntryResult {
        let store = Initial::given(given).store(None);
        machine::validate_store(&store, self.session.semantics())?;
        if self.session.paused().is_some() {
            return self.replace_paused_store(store, text);
        }
        self.change().pass_on_values(&store);
        self.remember_store();
        let state = self.change();
        (state.store, state.semantics.base) = (store, given.base);
        self.print_store();
        Ok(())
    }

    /// A truth value at the prompt is `true` or `false` under every rule set, so that it can be typed back.
    pub(super) fn value_text(&self, value: &Value, width: usize) -> Text {
        match value {
            Value::Truth(holds) => Text::of(Role::Keyword, holds.to_string()),
            Value::Number(number) => self.notation().number(number, width),
        }
    }

    fn evaluate(&mut self, start: &Machine) -> EntryResult {
        let (program, store) = (start.program(), start.store());
        let value = match start.has_interpreted_expressions() {
            true => {
                let verdict = search::derive(start, None, self.session.step_limits(u64::MAX), self.listener);
                match (verdict.machine.control(), endings::verdict(&verdict, self.screen)) {
                    (Control::Done(Some(value)), _) => Ok(value.clone()),
                    (Control::Done(None), _) => {
                        self.print_signal(&verdict.machine);
                        return Ok(());
                    }
                    (_, failure) => return Err(Vec::from_iter(failure)),
                }
            }
            false => start.value_of(program, program.root, self.listener),
        };
        let advice = advice_on(program, store, value.as_ref().ok());
        match (value, advice) {
            (Ok(value), advice) => {
                self.print(self.value_text(&value, self.screen.result_width()));
                advice.into_iter().for_each(|advice| self.note(advice));
                Ok(())
            }
            (Err(fault), Some(advice)) if matches!(fault.cause, Cause::Unset(_)) => {
                Err(fault.diagnostic(program, store).help(advice).into())
            }
            (Err(fault), _) => Err(endings::fault(&fault, start, self.screen).into()),
        }
    }

    /// Runs a statement on the paused store. If it has no result, nothing changes.
    fn edit(&mut self, parsed: Parsed, text: &str) -> EntryResult {
        let store = self.run()?.debugger.machine_to_edit().store().clone();
        let start = self.start(parsed, &Initial::exactly(store), self.session.semantics_here())?;
        let verdict = search::derive(&start, None, self.session.step_limits(u64::MAX), self.listener);
        if let Some(failure) = endings::verdict(&verdict, self.screen) {
            return Err(failure.help("the paused store is as it was").into());
        }
        self.change().library.adopt(start.program());
        self.replace_paused_store(verdict.machine.store().clone(), text)
    }

    /// The stuck entry that an edit mends. Someone who only went back to look at it means the value for the start.
    fn stuck_entry_mended_by(&mut self, edited: &Store) -> Option<StuckEntry> {
        let (stuck_entry, paused) = (self.session.state.stuck_entry.as_ref()?, self.session.paused()?);
        let is_new = |&(name, _): &(Name, _)| paused.store().get(name).is_none();
        let added: Store = edited.iter().filter(is_new).map(|(name, value)| (name, value.clone())).collect();
        let is_mended = stuck_entry.source.is_version_of(paused.program().source())
            && stuck_entry.blamed.iter().any(|&name| added.get(name).is_some());
        is_mended.then(|| self.change().pass_on_values(&added))?;
        self.session.state.stuck_entry.clone()
    }

    fn replace_paused_store(&mut self, store: Store, text: &str) -> EntryResult {
        if let Some(stuck_entry) = self.stuck_entry_mended_by(&store) {
            self.note("the entry that got stuck starts again with this value; `:continue` runs it");
            return self.retry(stuck_entry, StartMode::Paused(Choices::default()));
        }
        self.change();
        self.remember_store();
        let state = self.change();
        let debugger = &mut state.run.as_mut().ok_or_else(no_run)?.debugger;
        debugger.edit(store.clone(), text.trim());
        let (is_at_start, source) = (debugger.machine().steps() == 0, debugger.machine().program().source().clone());
        if let Some(loaded) = state.loaded_as(&source).filter(|_| is_at_start) {
            loaded.initial = Initial::exactly(store);
        }
        self.print_store();
        self.note(match is_at_start {
            true => "this set the store that the paused run starts from; `:continue` runs it, `:abort` drops it",
            false => "this edited the paused run's store; `:continue` goes on from here, `:abort` drops the run",
        });
        self.finish_move(Stop::Arrived)
    }
}

/// What an expression at the prompt may have been meant as.
fn advice_on(program: &Arc<Program>, store: &Store, value: Option<&Value>) -> Option<String> {
    let text = |id| program.source().slice(program.span(id));
    match program[program.root] {
        Node::Rel(RelOp::Eq, left, right) if program.store.is_none() && !text(program.root).contains("==") => {
            let Node::Var(name) = program[left] else { return None };
            let is_read_again = program.phrase(right).any(|id| matches!(program[id], Node::Var(read) if read == name));
            let is_doubtful =
                store.read(name, Unset::Error).is_none() || is_read_again || value == Some(&Value::Truth(false));
            is_doubtful.then(|| {
                format!("on its own, `=` compares; to assign, write {}", quote(format!("{name} := {}", text(right))))
            })
        }
        Node::Rel(RelOp::Lt, left, right)
            if matches!(program[left], Node::Var(_)) && text(program.root).contains("<-") =>
        {
            let assignment = quote(format!("{} := {}", text(left), text(right).trim_start_matches('-').trim()));
            Some(format!(
                "on its own, `<-` compares with a negative number; to assign, write {assignment} or end it with `;`"
            ))
        }
        Node::Var(name) if store.get(name).is_none() => {
            let command = super::COMMANDS.iter().find(|command| command.name == name.as_str());
            let keyword =
                || nearest(name.as_str(), ["skip", "true", "false"]).map(|word| format!("did you mean `{word}`?"));
            command.map(|command| format!("commands start with a colon: `:{}`", command.name)).or_else(keyword)
        }
        _ => None,
    }
}
