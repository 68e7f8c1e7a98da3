//! Where human-readable output is going.

use crate::base::FrontEnd;
use crate::notation::{Charset, Medium, Text, WHOLE};

#[derive(Clone, Copy, Debug)]
pub struct Screen {
    pub charset: Charset,
    /// The width of a terminal. A pipe or a file has none, and there results are never shortened.
    pub columns: Option<usize>,
    pub front: FrontEnd,
}

impl Screen {
    pub const PLAIN: Screen = Screen { charset: Charset::Unicode, columns: None, front: FrontEnd::CommandLine };

    pub const fn terminal(charset: Charset, columns: Option<usize>) -> Screen {
        Screen { charset, columns, ..Screen::PLAIN }
    }

    pub fn medium(self) -> Medium {
        Medium::Terminal(self.charset)
    }

    /// Wraps prose on a terminal, and leaves it one line anywhere else.
    pub fn wrap(self, text: Text, indent: usize) -> Vec<Text> {
        match self.columns {
            Some(columns) => text.hanging(columns, indent, self.medium()),
            None => vec![text],
        }
    }

    /// The width for trees and tables.
    pub fn page_width(self) -> usize {
        self.columns.unwrap_or(80)
    }

    /// The width for a line that quotes a phrase, which can be as long as the program.
    pub fn line_width(self) -> usize {
        self.columns.unwrap_or(200)
    }

    /// The width for a store or a value that is the answer.
    pub fn result_width(self) -> usize {
        self.columns.unwrap_or(WHOLE)
    }
}
