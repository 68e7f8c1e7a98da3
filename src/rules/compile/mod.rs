//! The compiler from the rules as they are written to the instructions that the machine interprets.

pub mod calls;
mod compiler;
pub mod effects;
pub mod modes;
mod patterns;
pub mod plan;
pub mod signals;

pub use plan::Setting;
