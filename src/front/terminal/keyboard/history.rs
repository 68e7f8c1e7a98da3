//! The history file. Trouble with it costs one warning, never the work.

use std::fs;
use std::path::PathBuf;

use rustyline::error::ReadlineError;

use super::helper::LineEditor;
use crate::base::Diagnostic;
use crate::front::terminal::console::Console;
use crate::front::terminal::files;

pub struct History {
    /// The file, until it fails. So one that cannot be read is never written over.
    path: Option<PathBuf>,
}

impl History {
    pub const ENTRIES: usize = 10_000;
    /// A pasted program longer than this would slow every later start.
    const LONGEST_ENTRY: usize = 64 * 1024;

    pub fn load(editor: &mut LineEditor, console: &mut Console) -> History {
        let directory = dirs::state_dir().or_else(dirs::data_local_dir);
        let mut history = History { path: directory.map(|directory| directory.join("natsem").join("history")) };
        if let Some(path) = history.path.as_ref().filter(|path| path.is_file()) {
            let loaded = editor.load_history(path);
            history.check(loaded, "read", console);
        }
        history
    }

    /// Appends at once, which merges with what other sessions have added.
    pub fn add(&mut self, entry: &str, editor: &mut LineEditor, console: &mut Console) {
        let entry = entry.trim_end();
        let is_new =
            !entry.is_empty() && entry.len() <= Self::LONGEST_ENTRY && editor.add_history_entry(entry).unwrap_or(false);
        if let Some(path) = self.path.as_ref().filter(|_| is_new) {
            let directory = path.parent().map_or(Ok(()), fs::create_dir_all);
            let saved = directory.map_err(ReadlineError::Io).and_then(|()| editor.append_history(path));
            self.check(saved, "write", console);
        }
    }

    fn check(&mut self, result: rustyline::Result<()>, verb: &str, console: &mut Console) {
        if let Err(error) = result
            && let Some(path) = self.path.take()
        {
            let cause = if let ReadlineError::Io(error) = &error { files::cause(error) } else { error.to_string() };
            let message = format!("cannot {verb} {}: {cause}; this session's history will not be kept", path.display());
            console.report(&Diagnostic::warning(message));
        }
    }
}
