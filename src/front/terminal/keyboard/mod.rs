//! Lines from a terminal, with editing where the terminal can do it.

mod helper;
mod history;

use std::io::{self, IsTerminal, Write};

use rustyline::error::ReadlineError;
use rustyline::{Behavior, ColorMode, CompletionType, Config, Editor};

use crate::base::Diagnostic;
use crate::front::terminal::console::{Console, is_dumb_terminal};
use crate::front::terminal::interrupt::{Guard, REDRAW_EVERY};
use crate::front::terminal::polling::{self, WatchedInput};
use crate::session::{EntryBuffer, Session};
use crate::syntax::TAB_WIDTH;
use helper::{Helper, LineEditor};
use history::History;

pub struct Keyboard {
    editor: LineEditor,
    history: History,
    /// A Ctrl-C between two entries must not end the session.
    guard: Guard,
}

pub enum Typed {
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
        Ok(Keyboard { editor, history, guard: Guard::new() })
    }

    /// The next line of an entry, or all of a paste.
    pub fn entry_line(&mut self, session: &Session, entries: &EntryBuffer, console: &mut Console) -> io::Result<Typed> {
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

    /// Anything but a yes is a no.
    pub fn confirms(&mut self, question: &str, console: &mut Console) -> bool {
        let answer = self.answer(&format!("{question} [y/N] "), console);
        answer.is_some_and(|text| ["y", "yes"].contains(&&*text.trim().to_lowercase()))
    }

    /// `None` after Ctrl-C or Ctrl-D.
    pub fn answer(&mut self, question: &str, console: &mut Console) -> Option<String> {
        self.editor.set_helper(None);
        let prompt = console.screen().charset.show(question);
        if let Ok(Typed::Text(text)) = console.flush().and_then(|()| self.line(&prompt)) { Some(text) } else { None }
    }

    fn line(&mut self, prompt: &str) -> io::Result<Typed> {
        if is_dumb_terminal() {
            return self.unedited_line(prompt);
        }
        match self.editor.readline(prompt) {
            Ok(text) => Ok(Typed::Text(text)),
            Err(ReadlineError::Interrupted) => Ok(Typed::Interrupt),
            Err(ReadlineError::Eof) => Ok(Typed::End),
            Err(ReadlineError::Io(error)) => Err(error),
            Err(other) => Err(io::Error::other(other)),
        }
    }

    /// Rustyline's own way with such a terminal does not hear Ctrl-C.
    fn unedited_line(&mut self, prompt: &str) -> io::Result<Typed> {
        let mut screen: Box<dyn Write> =
            if io::stdout().is_terminal() { Box::new(io::stdout()) } else { Box::new(io::stderr()) };
        write!(screen, "{prompt}").and_then(|()| screen.flush())?;
        loop {
            let input = polling::wait_for(io::stdin(), REDRAW_EVERY);
            if self.guard.take_press() {
                return writeln!(screen).map(|()| Typed::Interrupt);
            }
            if input != WatchedInput::Quiet {
                break;
            }
        }
        let mut line = String::new();
        Ok(match io::stdin().read_line(&mut line)? {
            0 => Typed::End,
            _ => Typed::Text(line.trim_end_matches(['\n', '\r']).to_string()),
        })
    }
}
