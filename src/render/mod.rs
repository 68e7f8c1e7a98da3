//! Everything natsem prints, as values. Nothing here knows a terminal or a file.

mod messages;
mod notation;
mod screen;
mod trees;

pub use messages::{Shell, answers, endings, grades, json, marks, report, sequence_ends, unmet, verdicts};
pub use notation::{Charset, Medium, Notation, Printer, Role, Text, WHOLE, is_unprintable, listing, steps};
pub use screen::Screen;
pub use trees::{drafts, formats, schema, sequences, sheet};
