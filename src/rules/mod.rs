//! Rule files: reading them, checking them, and preparing their rules to be matched.
//!
//! The `.rules` files here are the built-in courses and what can go on top of them. They are the specification; the machine's own
//! transitions are a fast way to follow them.

mod check;
mod course;
mod effects;
mod ids;
mod lints;
mod lists;
pub mod plan;
mod planner;
mod reader;
mod request;
mod schema;
mod set;
mod stack;
mod switches;
mod writing;

pub use course::{Course, Stencil, Template};
pub use ids::{Addition, Gait, Rule, RuleSet, bare};
pub use request::{NamedBy, Reading, Request};
pub use schema::{Category, Claim, Judgment, Metavariable, Place, Relation, RuleSchema};
pub use set::Rules;
pub use switches::{Division, Heads, Numbers, Switches, Unset};
