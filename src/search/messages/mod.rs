//! What runs and searches have found, in words and in JSON.

pub mod behaviour;
pub mod endings;
pub mod json;
pub mod testing;
