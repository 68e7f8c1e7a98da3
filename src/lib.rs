//! Big-step ("natural") semantics for the small imperative language of semantics courses:
//! IMP, While, SIMPL. This library is the core of the `natsem` REPL and debugger.
//!
//! It offers five things: parse a [`Program`], run it, step through it with a [`Stepper`],
//! read and write a [`Store`], and draw the derivation tree.
//!
//! ```
//! use natsem::{Program, Settings, Status, Store};
//!
//! let program = Program::parse("r := 1; while 0 < n do r := r * n; n := n - 1 od")?;
//! let outcome = program.run(&"n = 5".parse::<Store>()?, &Settings::default())?;
//! assert_eq!(outcome.status, Status::Done);
//! assert_eq!(outcome.store.to_string(), "{n ↦ 0, r ↦ 120}");
//! # Ok::<(), natsem::Error>(())
//! ```

#![warn(missing_docs)]
// Much of the core is there for the command line, which a browser lacks.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

mod api;
mod base;
mod check;
mod debugger;
mod derivation;
mod front;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod machine;
mod notation;
mod output;
mod practice;
mod rules;
mod search;
mod session;
mod small_step;
mod syntax;
mod typeset;

pub use api::{Error, Integer, Outcome, Program, Settings, Status, Stepper, Store};
/// The playground's back end. Not part of the library's interface.
#[doc(hidden)]
pub use front::web;
pub use rules::{Numbers, RuleSet, Unset};
pub use typeset::formats::Format;

/// The `natsem` binary. Not part of the library's interface.
#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub fn command_line() -> std::process::ExitCode {
    front::cli::main()
}
