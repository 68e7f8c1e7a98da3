//! The one type of error.

use std::fmt;

use crate::base::Diagnostic;
use crate::notation::Charset;
use crate::output::{Screen, report};

/// What is wrong with a program or a store, or why a run has no result.
///
/// It displays as the full report that `natsem` prints, with every error found.
#[derive(Clone, Debug)]
pub struct Error(pub(super) Vec<Diagnostic>);

impl Error {
    pub(super) fn of(diagnostic: Diagnostic) -> Error {
        Error(vec![diagnostic])
    }

    /// The first cause, in one line. Its wording may change between releases.
    pub fn message(&self) -> &str {
        self.0.first().map_or("", |first| &first.message)
    }

    /// The line and the column of the first cause, both from 1, if it has a place.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.first()?.position().map(|position| (position.line, position.column))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let drawn =
            |diagnostic| report::draw(diagnostic, Screen::PLAIN, false).assemble(|text| text.shown(Charset::Unicode));
        f.write_str(self.0.iter().map(drawn).collect::<String>().trim_end())
    }
}

impl std::error::Error for Error {}
