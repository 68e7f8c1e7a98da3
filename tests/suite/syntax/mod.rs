//! Reading programs.

mod additions;
mod ambiguities;
mod configurations;
mod diagnostics;
mod files;
pub mod spellings;
