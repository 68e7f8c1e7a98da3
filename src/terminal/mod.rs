//! The front ends for a terminal, and what they share: standard streams, files and signals.

mod audience;
pub mod cli;
mod console;
mod files;
mod interrupt;
mod repl;
mod view;
mod waiting;
