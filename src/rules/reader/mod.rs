//! The text of one rule file: its lines, what they set, and its rules.

mod forms;
mod letters;
mod lines;
mod notation;
mod rule;
mod settings;
mod steps;
mod terms;

pub use forms::form_in;
pub use lines::{Keyword, RuleFile};
pub use rule::schemas;
pub use settings::Settings;
