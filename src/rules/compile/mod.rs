//! The compiler from the rules as they are written to the instructions that the machine interprets.

pub mod calls;
mod compiler;
pub mod effects;
pub mod modes;
pub mod plan;
