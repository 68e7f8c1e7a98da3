//! What the front ends for a terminal share: standard streams, the keyboard, files and signals.

pub mod console;
pub mod files;
pub mod interrupt;
pub mod keyboard;
pub mod listener;
pub mod polling;
