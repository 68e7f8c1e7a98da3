//! What runs and searches have found, in words.

pub mod answers;
pub mod endings;
