//! Results to standard output, diagnostics to standard error, each in colour if it is a terminal.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};

use crossterm::style::{ContentStyle, Stylize};
use serde::Serialize;

use crate::base::{Diagnostic, Severity};
use crate::notation::{Charset, Role, Text};
use crate::output::{Screen, json, report};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum ColorChoice {
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy)]
struct Stream {
    is_terminal: bool,
    colour: bool,
}

/// The standard streams. Once a write has failed it prints nothing more, and long work should stop.
pub struct Console {
    out: BufWriter<Stdout>,
    charset: Charset,
    results: Stream,
    diagnostics: Stream,
    /// The first warnings that were reported.
    pub warnings: Vec<Diagnostic>,
    /// The first write that failed.
    pub failure: Option<io::Error>,
}

/// The style of a role. It has only the sixteen colours, which a terminal's theme keeps readable.
pub fn style_of(role: Role) -> ContentStyle {
    let style = ContentStyle::new();
    match role {
        Role::Plain | Role::Power | Role::Variable | Role::Code => style,
        Role::Math | Role::MeaningOpen(_) | Role::MeaningClose => style,
        Role::Keyword => style.blue().bold(),
        Role::Number => style.dark_cyan(),
        Role::Meta => style.dark_magenta(),
        Role::RuleName | Role::Good => style.dark_green(),
        Role::Dim => style.dim(),
        Role::Heading => style.bold(),
        Role::Changed => style.dark_yellow().bold(),
        Role::Current => style.reverse(),
        Role::Bad => style.red().bold(),
    }
}

pub fn is_dumb_terminal() -> bool {
    std::env::var_os("TERM")
        .is_some_and(|term| ["dumb", "cons25", "emacs"].iter().any(|name| term.eq_ignore_ascii_case(name)))
}

/// The columns and rows of the terminal. Some terminals report a size of nothing.
pub fn terminal_size() -> (usize, usize) {
    let size = crossterm::terminal::size().ok().filter(|&(columns, rows)| columns > 0 && rows > 0);
    size.map_or((80, 24), |(columns, rows)| (columns.into(), rows.into()))
}

impl Console {
    pub fn new(choice: ColorChoice, charset: Charset) -> Console {
        let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) || is_dumb_terminal();
        let stream = |is_terminal: bool| Stream {
            is_terminal,
            colour: choice == ColorChoice::Always || (choice == ColorChoice::Auto && is_terminal && !is_unwanted),
        };
        // Crossterm would otherwise obey `NO_COLOR` even against `--color always`.
        crossterm::style::force_color_output(true);
        #[cfg(windows)]
        crossterm::ansi_support::supports_ansi();
        let (results, diagnostics) = (stream(io::stdout().is_terminal()), stream(io::stderr().is_terminal()));
        Console {
            out: BufWriter::new(io::stdout()),
            charset,
            results,
            diagnostics,
            warnings: Vec::new(),
            failure: None,
        }
    }

    pub fn has_colour(&self) -> bool {
        self.results.colour
    }

    /// Whether the prompt has colour. It stays on the terminal when results go elsewhere.
    pub fn prompt_has_colour(&self) -> bool {
        if self.results.is_terminal { self.results.colour } else { self.diagnostics.colour }
    }

    /// Prints what is said to the person at the terminal, and is no result.
    pub fn tell(&mut self, text: Text) {
        if self.results.is_terminal { self.say(text) } else { self.tell_aside(text) }
    }

    /// Prints prose on standard error, since standard output has a document.
    pub fn tell_aside(&mut self, text: Text) {
        self.flush();
        let lines = self.screen_of(self.diagnostics).wrap(text, 0);
        let text: String = lines.iter().map(|line| self.styled(line, self.diagnostics) + "\n").collect();
        self.attempt(|_| io::stderr().write_all(text.as_bytes()));
    }

    pub fn screen(&self) -> Screen {
        self.screen_of(self.results)
    }

    fn screen_of(&self, stream: Stream) -> Screen {
        const NARROWEST: usize = 20;
        Screen::terminal(self.charset, stream.is_terminal.then(|| terminal_size().0.max(NARROWEST)))
    }

    fn attempt(&mut self, write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) {
        if self.failure.is_none() {
            self.failure = write(&mut self.out).err();
        }
    }

    pub fn print_all(&mut self, lines: impl IntoIterator<Item = Text>) {
        let mut lines = lines.into_iter();
        while let Some(line) = self.failure.is_none().then(|| lines.next()).flatten() {
            let line = self.styled(&line, self.results);
            self.attempt(|out| writeln!(out, "{line}"));
        }
    }

    /// Prints a piece of a document in some format, which has made its own text safe.
    pub fn print_document(&mut self, piece: &str) {
        self.attempt(|out| out.write_all(piece.as_bytes()));
    }

    pub fn flush(&mut self) {
        self.attempt(Write::flush);
    }

    /// Prints a diagnostic. If standard error cannot be written there is nobody left to tell, so that is no failure.
    pub fn report(&mut self, diagnostic: &Diagnostic) {
        const MOST_WARNINGS: usize = 100;
        if self.failure.is_some() {
            return;
        }
        if diagnostic.severity == Severity::Warning && self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(diagnostic.clone());
        }
        let _ = self.out.flush();
        let drawn = report::draw(diagnostic, self.screen_of(self.diagnostics), self.diagnostics.colour);
        let _ = io::stderr().write_all(drawn.assemble(|text| self.styled(text, self.diagnostics)).as_bytes());
    }

    pub fn report_all(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        diagnostics.into_iter().for_each(|diagnostic| self.report(&diagnostic));
    }

    /// Prints prose, wrapped on a terminal.
    pub fn say(&mut self, text: Text) {
        self.print_all(self.screen().wrap(text, 0))
    }

    pub fn print_json(&mut self, value: &impl Serialize) {
        self.print_document(&json::line(value, self.charset))
    }

    fn styled(&self, text: &Text, stream: Stream) -> String {
        if !stream.colour {
            return text.shown(self.charset);
        }
        let piece = |(role, piece)| style_of(role).apply(Text::of(role, piece).shown(self.charset)).to_string();
        text.pieces().map(piece).collect()
    }
}
