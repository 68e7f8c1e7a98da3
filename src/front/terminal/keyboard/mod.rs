//! Lines from a terminal, with editing where the terminal can do it.

mod helper;
mod history;

use std::io::{self, IsTerminal, Write};

use rustyline::error::ReadlineError;
use rustyline::{Behavior, ColorMode, CompletionType, Config, Editor};

use super::console::{Console, is_dumb_terminal};
use super::interrupt::{InterruptGuard, REDRAW_EVERY};
use super::polling::{self, Readiness};
use crate::base::Diagnostic;
use crate::session::{EntryBuffer, Session};
use crate::syntax::TAB_WIDTH;
use helper::{Helper, LineEditor};
use history::History;

pub struct Keyboard {
    editor: LineEditor,
    history: History,
    /// A Ctrl-C between two entries must not end the session.
    guard: InterruptGuard,
}

pub enum KeyboardInput {
    Text(String),
    Interrupt,
    End,
}

impl Keyboard {
    pub fn new(console: &mut Console) -> io::Result<Keyboard> {
        let config = Config::builder()
            .max_history_size(History::ENTRIES)
            .map_err(io::Error::other)?
            .behavior(if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm })
            .completion_type(CompletionType::List)
            .color_mode(if console.prompt_has_colour() { ColorMode::Forced } else { ColorMode::Disabled })
            .tab_stop(TAB_WIDTH as u8);
        let mut editor = Editor::with_config(config.build()).map_err(io::Error::other)?;
        let history = History::load(&mut editor, console);
        Ok(Keyboard { editor, history, guard: InterruptGuard::new() })
    }

    /// The next line of an entry, or all of a paste.
    pub fn entry_line(
        &mut self,
        session: &Session,
        entries: &EntryBuffer,
        console: &mut Console,
    ) -> io::Result<KeyboardInput> {
        let prompt = session.prompt();
        // As wide as the first, so that lines stand on the screen as their layout is read.
        let prompt = if entries.is_waiting() { format!("{:>1$}", "...> ", prompt.len()) } else { prompt };
        self.editor.set_helper(Some(Helper::new(session, entries)));
        loop {
            match self.line(&prompt) {
                Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                    console.report(&Diagnostic::error("that input was not UTF-8, so it was dropped"));
                }
                typed => return typed,
            }
        }
    }

    pub fn remember(&mut self, entry: &str, console: &mut Console) {
        self.history.add(entry, &mut self.editor, console);
    }

    /// Reads the answer to a question, with no highlighting or completion.
    pub fn answer(&mut self, question: &str) -> io::Result<KeyboardInput> {
        self.editor.set_helper(None);
        self.line(question)
    }

    fn line(&mut self, prompt: &str) -> io::Result<KeyboardInput> {
        // Rustyline's own way with such a terminal does not hear Ctrl-C.
        if is_dumb_terminal() {
            let screen: &mut dyn Write = if io::stdout().is_terminal() { &mut io::stdout() } else { &mut io::stderr() };
            return unedited_line(prompt, screen, &self.guard);
        }
        match self.editor.readline(prompt) {
            Ok(text) => Ok(KeyboardInput::Text(text)),
            Err(ReadlineError::Interrupted) => Ok(KeyboardInput::Interrupt),
            Err(ReadlineError::Eof) => Ok(KeyboardInput::End),
            Err(ReadlineError::Io(error)) => Err(error),
            Err(other) => Err(io::Error::other(other)),
        }
    }
}

/// Writes a prompt to `screen`, and reads a line with only the terminal's own editing.
pub fn unedited_line(prompt: &str, mut screen: impl Write, guard: &InterruptGuard) -> io::Result<KeyboardInput> {
    write!(screen, "{prompt}").and_then(|()| screen.flush())?;
    loop {
        let input = polling::wait_for(io::stdin(), REDRAW_EVERY);
        if guard.take_press() {
            return writeln!(screen).map(|()| KeyboardInput::Interrupt);
        }
        if input != Readiness::Quiet {
            break;
        }
    }
    match io::stdin().lines().next().transpose()? {
        Some(line) => Ok(KeyboardInput::Text(line)),
        None => writeln!(screen).map(|()| KeyboardInput::End),
    }
}
