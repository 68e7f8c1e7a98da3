//! Rule files: reading them, checking them, and preparing their rules to be matched.
//!
//! The files in `builtin/` are the courses and what can go on top of them. They are the specification; the machine's
//! own transitions are a fast way to follow them.

pub mod compile;
mod ids;
mod layers;
mod lints;
mod options;
mod parse;

mod request;
mod schema;
mod set;
mod text;

pub use ids::{Addition, RuleSet, StepKind};
pub use options::{Constructors, Division, Numbers, SemanticsOptions, Unset};
pub use request::{NamedBy, RuleFileReader, RuleRequest};
pub use schema::{Category, Metavariable, Premise, PremiseKind, RuleSchema};
pub use set::Rules;
