//! The text of one rule file: its lines, what they set, and its rules.

mod data;
mod directives;
mod extended;
mod final_forms;
mod formulas;
mod judgments;
mod letters;
mod lines;
mod notation;
mod productions;
mod reader;
mod rule;
mod signature;
mod template_tokens;
mod templates;
mod unset;
mod vocabulary;

pub use directives::Declarations;
pub use lines::{Directive, RuleFile};
pub use productions::{alternatives_in, production_in};
pub use rule::schemas;
pub use vocabulary::Vocabulary;
