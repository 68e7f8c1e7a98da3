//! The front ends for a terminal, and what they share: standard streams, files and signals.

pub mod console;
pub mod files;
pub mod interrupt;
pub mod keyboard;
pub mod listener;
pub mod polling;
