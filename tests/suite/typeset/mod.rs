//! Drawing trees.

mod exports;
pub mod layout;
mod rule_instances;
pub mod trees;
