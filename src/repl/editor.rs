//! Entries from a terminal, with line editing.

use std::io;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::Repl;
use super::helper::Helper;
use super::history::History;
use crate::host::interrupt::Guard;
use crate::render::{Role, Text};
use crate::session::{Entries, Reply};
use crate::syntax::{Diagnostic, TAB_WIDTH};

pub type LineEditor = Editor<Helper, FileHistory>;

pub fn read_entries(repl: &mut Repl, first: Option<Reply>) -> io::Result<()> {
    // A Ctrl-C between two entries must not end the session.
    let _guard = Guard::new();
    let mut editor = new_editor(repl.console.has_colour()).map_err(io::Error::other)?;
    let banner = Text::of(Role::Heading, concat!("natsem ", env!("CARGO_PKG_VERSION")))
        .and(Role::Dim, format!(", rule set {}. Try x := 7, or :help. Ctrl-D leaves.", repl.session.semantics().rules));
    repl.console.print_all(repl.console.screen().wrap(banner, 0))?;
    let mut history = History::load(&mut editor, repl.console);
    repl.show(first.unwrap_or_default())?;
    let mut entries = Entries::default();
    while !repl.has_quit {
        let prompt = repl.session.prompt();
        // As wide as the first, so that lines stand on the screen as their layout is read.
        let prompt = if entries.is_waiting() { format!("{:>1$}", "...> ", prompt.len()) } else { prompt };
        editor.set_helper(Some(Helper::new(&repl.session)));
        let finished = match editor.readline(&prompt) {
            Ok(text) => entries.paste(&text),
            Err(ReadlineError::Interrupted) => {
                entries.take();
                continue;
            }
            Err(ReadlineError::Eof) if entries.is_waiting() => entries.take().into_iter().collect(),
            Err(ReadlineError::Eof) => break,
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                repl.console.report(&Diagnostic::error("that input was not UTF-8, so it was dropped"));
                continue;
            }
            Err(ReadlineError::Io(error)) => return Err(error),
            Err(other) => return Err(io::Error::other(other)),
        };
        for entry in finished {
            history.add(&entry, &mut editor, repl.console);
            repl.enter(&entry)?;
        }
    }
    Ok(())
}

fn new_editor(colour: bool) -> rustyline::Result<LineEditor> {
    let config = Config::builder()
        .max_history_size(History::ENTRIES)?
        .completion_type(CompletionType::List)
        .color_mode(if colour { ColorMode::Forced } else { ColorMode::Disabled })
        .tab_stop(TAB_WIDTH as u8);
    Editor::with_config(config.build())
}
