//! The REPL: lines from a terminal or a pipe, into a session, and its replies out.

mod editor;
mod helper;
mod history;
mod piped;

use std::io::{self, IsTerminal};

use crate::host::console::Console;
use crate::host::interrupt::Heartbeat;
use crate::render::endings::Status;
use crate::session::{Output, Reply, Request, Session};
use crate::view;

pub struct Repl<'a> {
    session: Session,
    console: &'a mut Console,
    /// Of the last entry that failed.
    failure: Option<Status>,
    has_quit: bool,
}

impl<'a> Repl<'a> {
    pub fn new(session: Session, console: &'a mut Console) -> Repl<'a> {
        Repl { session, console, failure: None, has_quit: false }
    }

    /// Shows the reply to a program given on the command line, then reads entries until the end.
    pub fn run(mut self, first: Option<Reply>) -> io::Result<Status> {
        if io::stdin().is_terminal() {
            editor::read_entries(&mut self, first)?;
            return Ok(Status::Done);
        }
        first.map_or(Ok(()), |reply| self.show(reply))?;
        piped::read_entries(&mut self, io::stdin().lock())?;
        Ok(self.failure.unwrap_or(Status::Done))
    }

    fn enter(&mut self, entry: &str) -> io::Result<()> {
        if self.has_quit {
            return Ok(());
        }
        let reply = self.session.enter(entry, self.console.screen(), &mut Heartbeat::new("pauses"));
        self.show(reply)
    }

    fn show(&mut self, reply: Reply) -> io::Result<()> {
        for output in &reply.outputs {
            match output {
                Output::Line(text) | Output::Event(text) => self.console.print(text)?,
                Output::Diagnostic(diagnostic) => self.console.report(diagnostic),
            }
        }
        self.console.flush()?;
        self.failure = reply.failure.or(self.failure);
        match reply.request {
            Some(Request::Quit) => self.has_quit = true,
            Some(Request::View) => match view::show(&mut self.session, self.console) {
                Ok(()) => return self.show_position(),
                Err(refusal) => {
                    self.failure = Some(Status::Error);
                    self.console.report(&refusal);
                }
            },
            None => {}
        }
        Ok(())
    }

    fn show_position(&mut self) -> io::Result<()> {
        let reply = self.session.position(self.console.screen());
        self.show(reply)
    }
}
