//! Highlighting and completion of the line being typed.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::{Context, Editor, hint, validate};

use crate::base::Name;
use crate::debugger::listing;
use crate::front::terminal::console::style_of;
use crate::machine::Machine;
use crate::notation::{Role, Text, is_unprintable};
use crate::practice::Practice;
use crate::rules::{RuleRequest, Rules};
use crate::session::{Argument, COMMANDS, EntryBuffer, Session, Wait, find_command, split_command};
use crate::syntax::{self, KEYWORDS, continues_word};

pub type LineEditor = Editor<Helper, FileHistory>;

/// What the line editor knows of the session.
pub struct Helper {
    wait: Wait,
    context: syntax::ParseContext,
    procedures: Vec<Name>,
    rules: Arc<Rules>,
    /// The words of an answer, while a question is open.
    answers: Option<Vec<&'static str>>,
    prompt_role: Role,
}

impl Helper {
    pub fn new(session: &Session, entries: &EntryBuffer) -> Helper {
        let shows_a_step =
            session.paused().and_then(Machine::goal).is_some() && !session.is_asking() && !entries.is_waiting();
        Helper {
            wait: entries.wait(),
            context: session.parse_context(),
            procedures: session.procedures(),
            rules: session.semantics().rules.clone(),
            answers: session.open_practice().map(Practice::words),
            prompt_role: if shows_a_step { Role::Changed } else { Role::Good },
        }
    }

    /// The words that can stand in an argument, after the words in `before`.
    fn words(&self, argument: Argument, before: &str) -> Vec<&'static str> {
        let names = |names: &[Name]| names.iter().map(|name| name.as_str()).collect::<Vec<_>>();
        let keywords = || KEYWORDS.map(|(word, _)| word).into_iter().chain(self.context.dialect.keywords()).collect();
        match (argument, before.trim()) {
            (Argument::Command, _) => COMMANDS.iter().map(|command| command.name).collect(),
            (Argument::Topic, _) => [self.words(Argument::Command, ""), vec!["all", "syntax"]].concat(),
            (Argument::RuleSet, _) => RuleRequest::built_in().map(|(name, _)| name).collect(),
            (Argument::Rule, _) | (Argument::Breakpoint, "rule") => {
                self.rules.schemas().iter().map(|rule| rule.id.id()).collect()
            }
            (Argument::Breakpoint, "") => [vec!["if", "rule"], names(&self.procedures)].concat(),
            (Argument::Names | Argument::Store | Argument::Breakpoint, _) => names(&self.context.variables),
            (Argument::Program, _) => [names(&self.context.variables), names(&self.procedures), keywords()].concat(),
            (Argument::Nothing | Argument::Number | Argument::Path, _) => Vec::new(),
        }
    }
}

fn candidate(word: &str) -> Pair {
    Pair { display: word.to_string(), replacement: word.to_string() }
}

/// The words in order, each once.
fn candidates<'a>(words: impl Iterator<Item = &'a str>) -> Vec<Pair> {
    BTreeSet::from_iter(words).into_iter().map(candidate).collect()
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..cursor];
        if let Some(answers) = self.answers.as_ref().filter(|_| split_command(typed).is_none()) {
            let stem = typed.rsplit([' ', ',', '{']).next().unwrap_or_default();
            let fits = |word: &&str| word.to_lowercase().starts_with(&stem.to_lowercase());
            return Ok((cursor - stem.len(), candidates(answers.iter().copied().filter(fits))));
        }
        if typed.rsplit('\n').next().is_some_and(|line| line.trim().is_empty()) {
            // At the start of a line, Tab indents.
            return Ok((cursor, vec![candidate("    ")]));
        }
        let (argument, rest) = match split_command(typed) {
            Some((name, _)) if typed.trim_start().len() == name.len() + 1 => (Argument::Command, name),
            Some((name, _)) => {
                let rest = &typed.trim_start()[name.len() + 1..];
                (find_command(name).map_or(Argument::Nothing, |command| command.argument), rest)
            }
            None => (Argument::Program, typed),
        };
        if matches!(argument, Argument::Path | Argument::RuleSet) {
            let (start, mut found) = FilenameCompleter::new().complete_path(line, cursor)?;
            // Rustyline would send such a name to the terminal as it is.
            found.retain(|file| !file.display.contains(is_unprintable) && !file.replacement.contains(is_unprintable));
            if argument == Argument::RuleSet {
                let courses = self.words(argument, "").into_iter().filter(|word| word.starts_with(&typed[start..]));
                let courses: Vec<Pair> = courses.map(candidate).collect();
                let is_a_folder =
                    |file: &Pair| file.replacement.ends_with(std::path::MAIN_SEPARATOR) && courses.is_empty();
                found.retain(|file| file.display.ends_with(".rules") || is_a_folder(file));
                found.splice(..0, courses);
            }
            return Ok((start, found));
        }
        let in_rule = argument == Argument::Rule || rest.trim_start().starts_with("rule ");
        let before = rest.trim_end_matches(|c| continues_word(c) || (in_rule && c == '-'));
        let stem = &rest[before.len()..];
        let words = self.words(argument, before).into_iter().filter(|word| word.starts_with(stem));
        Ok((cursor - stem.len(), candidates(words)))
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let text = match split_command(line) {
            Some((name, _)) => {
                let (command, rest) = line.split_at(line.len() - line.trim_start().len() + 1 + name.len());
                let rest = match find_command(name).map(|command| command.argument) {
                    Ok(Argument::Program | Argument::Names | Argument::Store | Argument::Breakpoint) => {
                        listing::highlighted(rest, &self.context)
                    }
                    _ => Text::plain(rest),
                };
                Text::of(Role::Heading, command).then(&rest)
            }
            None if self.answers.is_some() => Text::plain(line),
            None => listing::highlighted(line, &self.context),
        };
        // Rustyline has measured the line itself, so its characters must stay as they are.
        text.pieces().map(|(role, piece)| style_of(role).apply(piece).to_string()).collect::<String>().into()
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        style_of(self.prompt_role).apply(prompt).to_string().into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        style_of(Role::Dim).apply(hint).to_string().into()
    }

    fn highlight_char(&self, line: &str, _: usize, kind: CmdKind) -> bool {
        // Each key would redraw all of a very long line.
        kind != CmdKind::MoveCursor && line.len() < 2_000
    }
}

/// Advice in place of an empty line. No key takes it as text.
pub struct PromptHint(&'static str);

impl hint::Hint for PromptHint {
    fn display(&self) -> &str {
        self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl hint::Hinter for Helper {
    type Hint = PromptHint;

    fn hint(&self, line: &str, _: usize, _: &Context) -> Option<PromptHint> {
        match self.wait {
            Wait::Else if line.is_empty() => Some(PromptHint("(`else` may follow; Enter runs it)")),
            Wait::MoreBody if line.is_empty() => Some(PromptHint("(more may follow; Enter runs it)")),
            _ => None,
        }
    }
}

impl validate::Validator for Helper {}

impl rustyline::Helper for Helper {}
