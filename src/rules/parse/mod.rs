//! The text of one rule file: its lines, what they set, and its rules.

mod directives;
mod formulas;
mod judgments;
mod letters;
mod lines;
mod notation;
mod productions;
mod reader;
mod rule;
mod templates;
mod unset;

pub use directives::Declarations;
pub use lines::{Directive, RuleFile};
pub use productions::production_in;
pub use rule::schemas;
