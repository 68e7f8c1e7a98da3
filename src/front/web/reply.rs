//! Collects what is said while a request is handled, and hears Stop.

use super::Host;
use super::files::{DERIVATION, PROGRAM, RULE_FILE};
use super::protocol::{Line, Problem, Range, Reply};
use crate::base::{Diagnostic, Flow, Progress, Pulse, Severity};
use crate::debugger::listing;
use crate::notation::{Role, Text};
use crate::output::{Screen, report};
use crate::session::{Listener, Output};

/// Of a longer transcript, the page gets the end.
const MOST_LINES: usize = 2_000;

pub struct Scribe<'a> {
    host: &'a dyn Host,
    pub screen: Screen,
    pub reply: Reply,
}

impl<'a> Scribe<'a> {
    pub fn new(host: &'a dyn Host, screen: Screen) -> Scribe<'a> {
        Scribe { host, screen, reply: Reply::default() }
    }

    fn print(&mut self, line: &Text) {
        if self.reply.transcript.len() == 2 * MOST_LINES {
            self.reply.transcript.drain(..MOST_LINES);
        }
        self.reply.transcript.push(line.into());
    }

    pub fn remark(&mut self, line: &Text) {
        self.reply.remarks.push(line.into());
    }

    pub fn report(&mut self, diagnostic: &Diagnostic) {
        report::draw(diagnostic, self.screen, false).lines().for_each(|line| self.print(&line));
        let source = diagnostic.source.as_ref().filter(|_| !diagnostic.labels.is_empty());
        let place = source.map(|source| match &*source.name {
            PROGRAM | DERIVATION => format!(" (line {})", source.line_of(diagnostic.offset())),
            name if source.file.is_some() => format!(" ({name}, line {})", source.line_of(diagnostic.offset())),
            name => format!(" ({name})"),
        });
        self.remark(&report::heading(diagnostic).and(Role::Dim, place.unwrap_or_default()));
        let help = report::help(diagnostic, self.screen);
        let example = diagnostic.example.iter().map(|line| Text::plain(format!("  {line}")));
        self.reply.remarks.extend(help.chain(example).map(|line| Line::from(&line)));

        let fields = [(PROGRAM, "program"), (RULE_FILE, "ruleFile"), (DERIVATION, "derivation")];
        let Some((source, &(_, field))) =
            source.zip(source.and_then(|own| fields.iter().find(|(name, _)| *name == own.name)))
        else {
            return;
        };
        let severity = match diagnostic.severity {
            Severity::Warning => "warning",
            Severity::Note | Severity::Interrupted => "info",
            _ => "error",
        };
        let (range, message) = (Range::of(diagnostic.labels[0].0, source), diagnostic.message.clone());
        self.reply.problems.push(Problem { field, range, severity, message });
    }
}

impl Pulse for Scribe<'_> {
    fn beat(&mut self, progress: Progress) -> Flow {
        Flow::pause_if(self.host.is_due() && self.host.report(&progress.to_string()))
    }

    fn show_lines(&mut self, lines: &[&str]) -> bool {
        lines[lines.len().saturating_sub(MOST_LINES)..]
            .iter()
            .for_each(|line| self.print(&listing::printed_line(line)));
        true
    }
}

impl Listener for Scribe<'_> {
    fn show(&mut self, output: Output) {
        match output {
            Output::Line(line) => self.print(&line),
            Output::Event(line) => {
                self.print(&line);
                self.remark(&line.trimmed());
            }
            Output::Diagnostic(diagnostic) => self.report(&diagnostic),
        }
    }
}
