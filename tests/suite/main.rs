//! natsem as its users meet it: through the binary, a terminal and the public library.

mod cases;
mod command_line;
mod debugger;
mod diagnostics;
mod exports;
mod files;
mod limits;
mod model;
mod notation;
mod properties;
mod repl;
mod searches;
mod support;
mod tree_rules;
mod trees;

#[cfg(unix)]
mod docs;
#[cfg(unix)]
mod pty;
#[cfg(unix)]
mod terminal;
