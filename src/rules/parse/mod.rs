//! The text of one rule file: its lines, what they set, and its rules.

mod formulas;
mod judgments;
mod letters;
mod lines;
mod notation;
mod productions;
mod rule;
mod settings;
mod templates;
mod terms;
mod unset;

pub use lines::{Directive, RuleFile};
pub use productions::production_in;
pub use rule::schemas;
pub use settings::Declarations;
