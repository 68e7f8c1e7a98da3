//! natsem as its users meet it: through the binary, a terminal and the public library.

mod additions;
mod cases;
mod command_line;
mod configurations;
mod debugger;
mod diagnostics;
mod dialogue;
mod divergence;
mod doubts;
mod exports;
mod files;
mod grading;
mod layout;
mod lazy_answers;
mod limits;
mod marked_trees;
mod marking;
mod model;
mod notation;
mod practice;
mod properties;
mod repl;
mod rule_errors;
mod rule_files;
mod rule_meanings;
mod runaways;
mod searches;
mod sequences;
mod sf_book;
mod support;
mod tree_rules;
mod trees;
mod undo;
mod wider_sample;
mod written_rules;

#[cfg(unix)]
mod budget;
#[cfg(unix)]
mod docs;
#[cfg(unix)]
mod first_hour;
#[cfg(unix)]
mod pasted_commands;
#[cfg(unix)]
mod pty;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod terminal;
#[cfg(unix)]
mod view;
