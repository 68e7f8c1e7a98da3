//! The REPL: lines from a terminal or a pipe, into a session, and its output back.

mod script;

use std::io::{self, IsTerminal};

use super::terminal::console::Console;
use super::terminal::interrupt::ProgressLine;
use super::terminal::keyboard::{Keyboard, Typed};
use super::terminal::listener;
use super::view;
use crate::base::{Activity, Diagnostic, Flow, Int, Name, Progress, unify_line_ends};
use crate::debugger::listing;
use crate::notation::{Role, Text};
use crate::output::{Screen, Status};
use crate::session::{
    Author, EntryBuffer, Expectation, FrontEndRequest, Listener, Reply, Session, SessionOutput, batches, split_command,
};

pub struct Repl<'a> {
    session: Session,
    console: &'a mut Console,
    /// `None` for a script.
    keyboard: Option<Keyboard>,
    /// Of the last entry that failed.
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
            self.console.tell(name.and(Role::Dim, format!(", rule set {rules}.{advice}")))?;
            self.keyboard = Some(Keyboard::new(self.console)?);
        }
        self.handle(|_, _, listener| {
            first.into_iter().for_each(|output| listener.show(output));
            Reply { request, failure: None }
        })?;
        if self.keyboard.is_some() {
            return self.converse(is_for_practice).map(|()| Status::Done);
        }
        script::read_script(&mut self)?;
        self.handle(Session::stop_asking)?;
        Ok(self.failure.unwrap_or(Status::Done))
    }

    /// Someone who came only to practise leaves natsem when they leave that.
    fn converse(&mut self, is_for_practice: bool) -> io::Result<()> {
        let mut entries = EntryBuffer::of(Author::Person);
        while let Some(keyboard) = self.keyboard.as_mut().filter(|_| !self.has_quit) {
            match keyboard.entry_line(&self.session, &entries, self.console)? {
                Typed::Text(text) => {
                    for batch in batches(&unify_line_ends(&text).split('\n').map(String::from).collect::<Vec<_>>()) {
                        entries.expected = self.session.expectation();
                        self.remember_and_enter(entries.paste(&batch.join("\n")))?;
                    }
                }
                Typed::Interrupt | Typed::End if self.session.is_asking() && !entries.is_waiting() => {
                    self.handle(Session::stop_asking)?;
                    self.has_quit = is_for_practice;
                }
                Typed::Interrupt => drop(entries.take()),
                Typed::End if entries.is_waiting() => self.remember_and_enter(entries.take())?,
                Typed::End => break,
            }
        }
        Ok(())
    }

    fn remember_and_enter(&mut self, entries: impl IntoIterator<Item = String>) -> io::Result<()> {
        entries.into_iter().try_for_each(|entry| {
            let is_answer = self.session.is_asking() && split_command(&entry).is_none();
            if let Some(keyboard) = self.keyboard.as_mut().filter(|_| !is_answer) {
                keyboard.remember(&entry, self.console);
            }
            self.enter(&entry)
        })
    }

    fn enter(&mut self, entry: &str) -> io::Result<()> {
        if self.has_quit {
            return Ok(());
        }
        self.handle(|session, screen, listener| session.enter(entry, screen, listener))
    }

    fn handle(&mut self, work: impl FnOnce(&mut Session, Screen, &mut dyn Listener) -> Reply) -> io::Result<()> {
        let (screen, keyboard) = (self.console.screen(), self.keyboard.as_mut());
        let mut printing =
            Printing { console: self.console, keyboard, progress_line: ProgressLine::new("pauses"), result: Ok(()) };
        let reply = work(&mut self.session, screen, &mut printing);
        printing.finish()?;
        self.failure = reply.failure.or(self.failure);
        match reply.request {
            Some(FrontEndRequest::Quit) => self.has_quit = true,
            Some(FrontEndRequest::View) => match view::show(&mut self.session, self.console) {
                Ok(()) => return self.handle(Session::position),
                Err(refusal) => script::Recipient::refuse(self, &refusal),
            },
            None => {}
        }
        Ok(())
    }
}

impl script::Recipient for Repl<'_> {
    fn expectation(&self) -> Expectation {
        self.session.expectation()
    }

    fn take(&mut self, entry: &str) -> io::Result<Flow> {
        self.enter(entry).map(|()| Flow::pause_if(self.has_quit))
    }

    fn refuse(&mut self, refusal: &Diagnostic) {
        self.failure = Some(Status::Error);
        self.console.report(refusal);
    }
}

struct Printing<'a> {
    console: &'a mut Console,
    keyboard: Option<&'a mut Keyboard>,
    progress_line: ProgressLine,
    /// Nothing more is printed after a failure.
    result: io::Result<()>,
}

impl Printing<'_> {
    fn finish(mut self) -> io::Result<()> {
        self.progress_line.wipe();
        self.result.and_then(|()| self.console.flush())
    }
}

impl Progress for Printing<'_> {
    fn poll(&mut self, activity: Activity) -> Flow {
        if self.result.is_ok() {
            self.result = self.console.flush();
        }
        self.progress_line.poll(activity)
    }

    fn show_lines(&mut self, lines: &[&str]) -> bool {
        lines.iter().for_each(|line| self.show(SessionOutput::Line(listing::printed_line(line))));
        true
    }

    fn ask_for(&mut self, variable: Name) -> Option<Vec<Int>> {
        self.progress_line.wipe();
        let keyboard = self.keyboard.as_mut()?;
        listener::ask_for(variable, self.console, |prompt, console| keyboard.answer(prompt, console))
    }
}

impl Listener for Printing<'_> {
    fn show(&mut self, output: SessionOutput) {
        self.progress_line.wipe();
        match output {
            SessionOutput::Line(text) | SessionOutput::Event(text) if self.result.is_ok() => {
                self.result = self.console.print(&text)
            }
            SessionOutput::Line(_) | SessionOutput::Event(_) => {}
            SessionOutput::Diagnostic(diagnostic) => self.console.report(&diagnostic),
        }
    }

    fn confirms(&mut self, question: &str) -> bool {
        self.progress_line.wipe();
        self.keyboard.as_mut().is_none_or(|keyboard| keyboard.confirms(question, self.console))
    }
}
