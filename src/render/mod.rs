//! Everything natsem prints, as values. Nothing here knows a terminal or a file.

pub mod answers;
mod course;
pub mod endings;
pub mod formats;
pub mod json;
pub mod listing;
mod medium;
mod notation;
mod phrase;
pub mod report;
#[cfg(test)]
mod round_trip_tests;
pub mod schema;
pub mod sheet;
mod shell;
pub mod steps;
mod text;

pub use medium::{Charset, Medium, is_unprintable};
pub use notation::{Notation, WHOLE};
pub use phrase::Printer;
pub use shell::Shell;
pub use text::{Role, Text};

/// Where human-readable output is going.
#[derive(Clone, Copy, Debug)]
pub struct Screen {
    pub charset: Charset,
    /// `None` for a pipe or a file, where results are never shortened.
    pub columns: Option<usize>,
}

impl Screen {
    pub const PLAIN: Screen = Screen { charset: Charset::Unicode, columns: None };

    pub fn medium(self) -> Medium {
        Medium::Terminal(self.charset)
    }

    /// Prose is wrapped on a terminal, and one line anywhere else.
    pub fn wrap(self, text: Text, indent: usize) -> Vec<Text> {
        match self.columns {
            Some(columns) => text.hanging(columns, indent, self.medium()),
            None => vec![text],
        }
    }

    /// For trees and tables.
    pub fn page_width(self) -> usize {
        self.columns.unwrap_or(80)
    }

    /// For a line that quotes a phrase, which can be as long as the program.
    pub fn line_width(self) -> usize {
        self.columns.unwrap_or(200)
    }

    /// For a store or a value that is the answer.
    pub fn result_width(self) -> usize {
        self.columns.unwrap_or(WHOLE)
    }
}
