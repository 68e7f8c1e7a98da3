//! The user at a terminal while work goes on: they see its output and progress, give its input, and can interrupt it.

use std::io;

use super::console::Console;
use super::interrupt::{InterruptGuard, ProgressLine};
use super::keyboard::{self, Keyboard, KeyboardInput};
use crate::base::{Activity, Diagnostic, Flow, Int, Name, Progress};
use crate::debugger::listing;
use crate::session::{Listener, SessionOutput};
use crate::syntax;

/// Where the answers to a run's questions come from.
pub enum AnswerSource<'a> {
    Nobody,
    /// Plain lines. The question goes to standard error, which is no part of a result.
    Stdin,
    Keyboard(&'a mut Keyboard),
}

/// The listener of a command or of an entry at the prompt.
pub struct ConsoleListener<'a> {
    console: &'a mut Console,
    progress_line: ProgressLine,
    answers: AnswerSource<'a>,
    /// Whether what a program prints is left out, since standard output is for a document.
    hides_output: bool,
    /// Whether Ctrl-C came in place of an answer.
    is_interrupted: bool,
}

impl<'a> ConsoleListener<'a> {
    pub fn new(console: &'a mut Console, progress_line: ProgressLine, answers: AnswerSource<'a>) -> Self {
        ConsoleListener { console, progress_line, answers, hides_output: false, is_interrupted: false }
    }

    pub fn hiding_output(self, hides_output: bool) -> Self {
        ConsoleListener { hides_output, ..self }
    }

    /// Asks a question. There is no answer after Ctrl-C or Ctrl-D.
    fn answer(&mut self, question: &str) -> Option<String> {
        self.progress_line.clear();
        self.console.flush();
        let question = self.console.screen().charset.show(question);
        let typed = match &mut self.answers {
            _ if self.is_interrupted || self.console.failure.is_some() => return None,
            AnswerSource::Nobody => return None,
            AnswerSource::Keyboard(keyboard) => keyboard.answer(&question),
            AnswerSource::Stdin => keyboard::unedited_line(&question, io::stderr(), &InterruptGuard::new())
                .inspect(|typed| self.is_interrupted = matches!(typed, KeyboardInput::Interrupt)),
        };
        if let Ok(KeyboardInput::Text(text)) = typed { Some(text) } else { None }
    }
}

impl Progress for ConsoleListener<'_> {
    fn poll(&mut self, activity: Activity) -> Flow {
        self.console.flush();
        Flow::pause_if(self.is_interrupted || self.console.failure.is_some()).or(self.progress_line.poll(activity))
    }

    fn show_lines(&mut self, lines: &[&str]) -> bool {
        if !self.hides_output {
            lines.iter().for_each(|line| self.show(SessionOutput::Line(listing::printed_line(line))));
        }
        true
    }

    fn ask_for(&mut self, variable: Name) -> Option<Vec<Int>> {
        loop {
            match syntax::parse_integers(&self.answer(&format!("{variable}? "))?) {
                Ok(integers) if integers.is_empty() => {}
                Ok(integers) => return Some(integers),
                Err(why) => self.console.report(&Diagnostic::error(why).help("type an integer; Ctrl-D gives none")),
            }
        }
    }
}

impl Listener for ConsoleListener<'_> {
    fn show(&mut self, output: SessionOutput) {
        self.progress_line.clear();
        match output {
            SessionOutput::Line(text) | SessionOutput::Event(text) => self.console.print_all([text]),
            SessionOutput::Diagnostic(diagnostic) => self.console.report(&diagnostic),
        }
    }

    /// Anything but a yes is a no.
    fn confirms(&mut self, question: &str) -> bool {
        let is_yes = |text: String| ["y", "yes"].contains(&&*text.trim().to_lowercase());
        matches!(self.answers, AnswerSource::Nobody) || self.answer(&format!("{question} [y/N] ")).is_some_and(is_yes)
    }
}
