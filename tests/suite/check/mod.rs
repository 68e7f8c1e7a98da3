//! Marking written derivations.

#[cfg(unix)]
mod budget;
mod lazy_answers;
mod properties;
pub mod trees;
