//! The REPL and the debugger, on a pipe.

mod debugger;
mod repl;
mod undo;
