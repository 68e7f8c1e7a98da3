//! Big-step ("natural") semantics for the small imperative language of semantics courses:
//! IMP, While, SIMPL. This library is the core of the `natsem` REPL and debugger.
//!
//! This parses a program, and derives its final store from the initial store `{n ↦ 5}`:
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
//!
//! # Terms
//!
//! - A [`Program`] is a statement with its procedures, parsed from any course's notation. A statement or an expression
//!   in it is a *phrase*.
//! - A [`Store`], which some courses call a state, maps variables to values. Each value is an [`Integer`] of any size.
//! - A *configuration* is a phrase with the store that it starts in. A *judgment* such as `⟨S, σ⟩ → σ'` says what
//!   result
//!   a configuration has, and a *goal* is a judgment whose result is not known yet.
//! - A *rule* derives one judgment, its conclusion, from others, its premises. A [`RuleSet`] is one course's rules,
//!   with
//!   their names and notation. [`Settings`] choose one, and also what an [`Unset`] variable reads as and which
//!   [`Numbers`] variables range over.
//! - A *derivation* is a tree of rule applications with the program's judgment at its root. [`Program::tree`] draws it
//!   in a [`Format`].
//! - A *step* is one rule application, so one node of that tree. A [`Stepper`] takes them one at a time.
//! - A *run* is the search for a derivation, which [`Program::run`] makes. Its [`Outcome`] has the last store and a
//!   [`Status`]: there is a derivation, the run is *stuck* at a goal that has no rule, it *diverges*, or a limit stopped it.
//! - An [`Error`] says why a text cannot be read or a run has no result.
//!
//! The private modules are described in `docs/architecture.md`.

#![warn(missing_docs)]
// Much of the core is there for the command line, which a browser lacks.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

mod api;
mod base;
mod check;
mod debugger;
mod derivation;
mod front;
// It is always compiled, since a feature would have `cargo test` build the whole library a second time.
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
