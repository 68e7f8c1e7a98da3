//! The command line, and natsem on a terminal.

mod command_line;
#[cfg(unix)]
mod first_hour;
#[cfg(unix)]
mod pasted_commands;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod terminal;
#[cfg(unix)]
mod view;
