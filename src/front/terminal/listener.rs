//! The user, while a command runs a program: they see what it prints, and give what it reads.

use std::io::{self, Write};

use super::console::Console;
use super::interrupt::{Guard, ProgressLine, REDRAW_EVERY};
use super::polling::{self, WatchedInput};
use crate::base::{Activity, Diagnostic, Flow, Int, Name, Progress};
use crate::debugger::listing;
use crate::syntax;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shows {
    Output,
    /// Standard output is for a document.
    Nothing,
}

pub struct ProgramIo<'a> {
    console: &'a mut Console,
    progress_line: ProgressLine,
    shows: Shows,
    can_answer: bool,
    /// Ctrl-C came in place of an answer.
    is_interrupted: bool,
    /// A failure to print stops the run.
    result: io::Result<()>,
}

impl<'a> ProgramIo<'a> {
    pub fn new(console: &'a mut Console, shows: Shows, can_answer: bool) -> ProgramIo<'a> {
        let progress_line = ProgressLine::stopping();
        ProgramIo { console, progress_line, shows, can_answer, is_interrupted: false, result: Ok(()) }
    }

    pub fn finish(self) -> io::Result<()> {
        self.result
    }
}

impl Progress for ProgramIo<'_> {
    fn poll(&mut self, activity: Activity) -> Flow {
        if self.result.is_err() || self.is_interrupted { Flow::Pause } else { self.progress_line.poll(activity) }
    }

    fn show_lines(&mut self, lines: &[&str]) -> bool {
        if self.shows == Shows::Output && self.result.is_ok() {
            self.progress_line.wipe();
            let lines = lines.iter().copied().map(listing::printed_line);
            self.result = self.console.print_all(lines).and_then(|()| self.console.flush());
        }
        true
    }

    fn ask_for(&mut self, variable: Name) -> Option<Vec<Int>> {
        self.progress_line.wipe();
        self.can_answer.then(|| {
            ask_for(variable, self.console, |question, console| answer(question, console, &mut self.is_interrupted))
        })?
    }
}

/// Until an answer is integers, or `answer` gives none.
pub fn ask_for(
    variable: Name,
    console: &mut Console,
    mut answer: impl FnMut(&str, &mut Console) -> Option<String>,
) -> Option<Vec<Int>> {
    loop {
        match syntax::parse_integers(&answer(&format!("{variable}? "), console)?) {
            Ok(integers) if integers.is_empty() => {}
            Ok(integers) => return Some(integers),
            Err(why) => console.report(&Diagnostic::error(why).help("type an integer; Ctrl-D gives none")),
        }
    }
}

/// The question goes to standard error, which is no part of a result.
fn answer(question: &str, console: &mut Console, is_interrupted: &mut bool) -> Option<String> {
    let (guard, mut line) = (Guard::new(), String::new());
    write!(io::stderr(), "{}", console.screen().charset.show(question)).ok()?;
    while !*is_interrupted && polling::wait_for(io::stdin(), REDRAW_EVERY) == WatchedInput::Quiet {
        *is_interrupted = guard.take_press();
    }
    if *is_interrupted || io::stdin().read_line(&mut line).ok()? == 0 {
        return writeln!(io::stderr()).ok().and(None);
    }
    Some(line)
}
