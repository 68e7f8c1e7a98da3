//! The REPL: lines from a terminal or a pipe, into a session, and its output back.

mod script;

use std::io::{self, IsTerminal};

use super::terminal::console::Console;
use super::terminal::interrupt::ProgressLine;
use super::terminal::keyboard::{Keyboard, KeyboardInput};
use super::terminal::listener::{AnswerSource, ConsoleListener};
use super::view;
use crate::base::{Diagnostic, unify_line_ends};
use crate::notation::{Role, Text};
use crate::output::{Screen, Status};
use crate::session::{
    Author, EntryBuffer, FrontEndRequest, Listener, Reply, Session, SessionOutput, batches, split_command,
};

pub struct Repl<'a> {
    session: Session,
    console: &'a mut Console,
    /// The line editor. A script has none.
    keyboard: Option<Keyboard>,
    /// The status of the last entry that failed.
    failure: Option<Status>,
    has_quit: bool,
}

/// Who is on standard input.
pub fn author() -> Author {
    if io::stdin().is_terminal() { Author::Person } else { Author::Script }
}

impl<'a> Repl<'a> {
    pub fn new(session: Session, console: &'a mut Console) -> Repl<'a> {
        Repl { session, console, keyboard: None, failure: None, has_quit: false }
    }

    /// Shows what a program given on the command line has led to, then reads entries until the end.
    pub fn run(mut self, first: Vec<SessionOutput>, request: Option<FrontEndRequest>) -> io::Result<Status> {
        let is_for_practice = self.session.is_asking();
        if author() == Author::Person {
            let rules = &self.session.semantics().rules;
            let advice = if is_for_practice { "" } else { " Try x := 7, or :help. Ctrl-D leaves." };
            let name = Text::of(Role::Heading, concat!("natsem ", env!("CARGO_PKG_VERSION")));
            self.console.tell(name.and(Role::Dim, format!(", rule set {rules}.{advice}")));
            self.keyboard = Some(Keyboard::new(self.console)?);
        }
        self.handle(|_, _, listener| {
            first.into_iter().for_each(|output| listener.show(output));
            Reply { request, failure: None }
        });
        if self.keyboard.is_some() {
            self.read_keyboard(is_for_practice)?;
            return Ok(Status::Done);
        }
        self.read_script()?;
        self.handle(Session::stop_asking);
        Ok(self.failure.unwrap_or(Status::Done))
    }

    /// Takes a person's entries. Someone who came only to practise leaves natsem when they leave that.
    fn read_keyboard(&mut self, is_for_practice: bool) -> io::Result<()> {
        let mut entries = EntryBuffer::of(Author::Person);
        while let Some(keyboard) = self.keyboard.as_mut().filter(|_| !self.has_quit) {
            match keyboard.entry_line(&self.session, &entries, self.console)? {
                KeyboardInput::Text(text) => {
                    for batch in batches(&unify_line_ends(&text).split('\n').map(String::from).collect::<Vec<_>>()) {
                        entries.expected = self.session.expectation();
                        entries.paste(&batch.join("\n")).iter().for_each(|entry| self.enter(entry));
                    }
                }
                KeyboardInput::Interrupt | KeyboardInput::End if self.session.is_asking() && !entries.is_waiting() => {
                    self.handle(Session::stop_asking);
                    self.has_quit |= is_for_practice;
                }
                KeyboardInput::Interrupt => drop(entries.take()),
                KeyboardInput::End if let Some(entry) = entries.take() => self.enter(&entry),
                KeyboardInput::End => break,
            }
        }
        Ok(())
    }

    /// Adds an entry to the history, unless it is an answer in practice, and hands it to the session.
    fn enter(&mut self, entry: &str) {
        let is_answer = self.session.is_asking() && split_command(entry).is_none();
        if let Some(keyboard) = self.keyboard.as_mut().filter(|_| !is_answer) {
            keyboard.remember(entry, self.console);
        }
        if !self.has_quit {
            self.handle(|session, screen, listener| session.enter(entry, screen, listener));
        }
    }

    fn handle(&mut self, work: impl FnOnce(&mut Session, Screen, &mut dyn Listener) -> Reply) {
        let screen = self.console.screen();
        let answers = self.keyboard.as_mut().map_or(AnswerSource::Nobody, AnswerSource::Keyboard);
        let mut listener = ConsoleListener::new(self.console, ProgressLine::new("pauses"), answers);
        let reply = work(&mut self.session, screen, &mut listener);
        drop(listener);
        self.console.flush();
        self.failure = reply.failure.or(self.failure);
        self.has_quit |= reply.request == Some(FrontEndRequest::Quit) || self.console.failure.is_some();
        if reply.request == Some(FrontEndRequest::View) && !self.has_quit {
            match view::show(&mut self.session, self.console) {
                Ok(()) => self.handle(Session::position),
                Err(refusal) => self.refuse(&refusal),
            }
        }
    }

    fn refuse(&mut self, refusal: &Diagnostic) {
        self.failure = Some(Status::Error);
        self.console.report(refusal);
    }
}
