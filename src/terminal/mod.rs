//! The front ends for a terminal, and what they share: standard streams, files and signals.

pub mod cli;
mod console;
mod files;
mod interrupt;
mod repl;
mod view;
mod waiting;
