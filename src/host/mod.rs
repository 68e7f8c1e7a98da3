//! The world outside: standard streams, files and signals. Shared by the command line, the REPL and the view.

pub mod console;
pub mod files;
pub mod interrupt;
pub mod waiting;
