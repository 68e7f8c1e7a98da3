//! What natsem says about inputs, runs and searches: to people, and as JSON.

pub mod answers;
pub mod endings;
pub mod grades;
pub mod json;
pub mod marks;
mod missteps;
pub mod report;
pub mod sequence_ends;
mod shell;
mod speech;
pub mod unmet;
pub mod verdicts;
mod wrong_goals;

pub use shell::Shell;
