//! Collects what is said while a request is handled, and hears Stop.

use super::Host;
use super::files::{DERIVATION, PROGRAM, RULE_FILE};
use super::protocol::{EditorProblem, EditorRange, PageLine, PageReply};
use crate::base::{Activity, Diagnostic, Flow, Progress, Severity};
use crate::debugger::listing;
use crate::notation::{Role, Text};
use crate::output::{Screen, report};
use crate::session::{Listener, SessionOutput};

/// The last lines of a long transcript that the page gets.
const MOST_LINES: usize = 2_000;

pub struct ReplyBuilder<'a> {
    pub host: &'a dyn Host,
    pub screen: Screen,
    pub reply: PageReply,
}

impl ReplyBuilder<'_> {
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
        self.reply.remarks.extend(help.chain(example).map(|line| PageLine::from(&line)));

        let fields = [(PROGRAM, "program"), (RULE_FILE, "ruleFile"), (DERIVATION, "derivation")];
        let Some(source) = source else { return };
        let Some((_, field)) = fields.into_iter().find(|(name, _)| *name == source.name) else { return };
        let severity = match diagnostic.severity {
            Severity::Warning => "warning",
            Severity::Note | Severity::Interrupted => "info",
            _ => "error",
        };
        let (range, message) = (EditorRange::of(diagnostic.labels[0].0, source), diagnostic.message.clone());
        self.reply.problems.push(EditorProblem { field, range, severity, message });
    }
}

impl Progress for ReplyBuilder<'_> {
    fn poll(&mut self, activity: Activity) -> Flow {
        Flow::pause_if(self.host.is_due() && self.host.report(&activity.to_string()))
    }

    fn show_lines(&mut self, lines: &[&str]) -> bool {
        lines[lines.len().saturating_sub(MOST_LINES)..]
            .iter()
            .for_each(|line| self.print(&listing::printed_line(line)));
        true
    }
}

impl Listener for ReplyBuilder<'_> {
    fn show(&mut self, output: SessionOutput) {
        match output {
            SessionOutput::Line(line) => self.print(&line),
            SessionOutput::Event(line) => {
                self.print(&line);
                self.remark(&line.trimmed());
            }
            SessionOutput::Diagnostic(diagnostic) => self.report(&diagnostic),
        }
    }
}
