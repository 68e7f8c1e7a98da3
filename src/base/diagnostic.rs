//! What natsem has to say about an input: the cause, the place and a way forward.

use std::sync::Arc;

use super::advice::Advice;
use super::source::{LineColumn, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    /// An error that more text could mend, so the REPL reads on.
    Unfinished,
    Stuck,
    Diverges,
    Limit,
    Interrupted,
    /// A mistake in a derivation that someone has written.
    Mistake,
    Warning,
    Note,
}

/// A message about an input, with the places it points at and its help.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub source: Option<Arc<Source>>,
    /// The places that it points at, each with its label. The first is the place of the diagnostic.
    pub labels: Vec<(Span, String)>,
    pub help: Vec<Advice>,
    /// Lines that follow the help as they are.
    pub example: Vec<String>,
    /// It says that a file is no plain text.
    pub is_about_format: bool,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity,
            message: message.into(),
            source: None,
            labels: Vec::new(),
            help: Vec::new(),
            example: Vec::new(),
            is_about_format: false,
        }
    }

    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, message)
    }

    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, message)
    }

    pub fn note(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Note, message)
    }

    pub fn at(mut self, span: Span, label: impl Into<String>) -> Diagnostic {
        self.labels.push((span, label.into()));
        self
    }

    pub fn within(mut self, source: &Arc<Source>) -> Diagnostic {
        self.source.get_or_insert_with(|| source.clone());
        self
    }

    pub fn help(mut self, help: impl Into<Advice>) -> Diagnostic {
        self.help.push(help.into());
        self
    }

    /// Adds "did you mean", if there is a candidate.
    pub fn suggest(self, candidate: Option<impl AsRef<str>>) -> Diagnostic {
        match candidate {
            Some(word) => self.help(format!("did you mean `{}`?", word.as_ref())),
            None => self,
        }
    }

    pub fn unfinished_if(mut self, at_end_of_input: bool) -> Diagnostic {
        if at_end_of_input {
            self.severity = Severity::Unfinished;
        }
        self
    }

    pub fn is_error(&self) -> bool {
        matches!(self.severity, Severity::Error | Severity::Unfinished)
    }

    pub fn offset(&self) -> u32 {
        self.labels.first().map_or(0, |(span, _)| span.start)
    }

    pub fn position(&self) -> Option<LineColumn> {
        Some(self.source.as_ref()?.position(self.labels.first()?.0.start))
    }
}

/// The diagnostics of one input. Bounded, since a wrong file can have millions.
#[derive(Default)]
pub struct Diagnostics {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Diagnostics {
    const SHOWN: usize = 20;
    const KEPT: usize = 200;

    pub fn push(&mut self, diagnostic: Diagnostic) {
        let list = if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings };
        if list.len() < Self::KEPT {
            list.push(diagnostic);
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    pub fn is_unfinished(&self) -> bool {
        self.errors.iter().any(|error| error.severity == Severity::Unfinished)
    }

    pub fn error_count(&self) -> usize {
        self.errors.len()
    }

    pub fn is_full(&self) -> bool {
        self.errors.len() >= Self::KEPT
    }

    /// Forgets the errors after the first `kept` whose place is at `offset` or later.
    pub fn drop_later(&mut self, kept: usize, offset: u32) {
        let newer = self.errors.split_off(kept);
        self.errors.extend(newer.into_iter().filter(|error| error.offset() < offset));
    }

    /// The errors if there are any, else the warnings; in the order of the text.
    pub fn finish(self, source: &Arc<Source>) -> Vec<Diagnostic> {
        let (mut list, noun) = if self.has_errors() { (self.errors, "errors") } else { (self.warnings, "warnings") };
        list.sort_by_key(Diagnostic::offset);
        list.dedup_by_key(|diagnostic| diagnostic.offset());
        let more = list.len() > Self::SHOWN;
        let mut list: Vec<_> = list.into_iter().take(Self::SHOWN).map(|found| found.within(source)).collect();
        if more {
            list.push(Diagnostic::note(format!("these are the first {} {noun}; there are more", Self::SHOWN)));
        }
        list
    }
}
