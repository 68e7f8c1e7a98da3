//! What runs and searches have found, in words and in JSON.

pub mod answers;
pub mod endings;
pub mod json;
pub mod testing;
