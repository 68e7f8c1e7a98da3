//! How a command or an entry ended, as a word and as an exit code.

use crate::base::{Diagnostic, Severity};
use crate::notation::Role;

/// The answers that scripts can tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Done,
    NoCounterexample,
    Stuck,
    Diverges,
    Counterexample,
    Correct,
    Incorrect,
    Incomplete,
    Error,
    Limit,
    Interrupted,
}

impl serde::Serialize for Status {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.word())
    }
}

impl Status {
    pub fn word(self) -> &'static str {
        match self {
            Status::Done => "done",
            Status::NoCounterexample => "no-counterexample",
            Status::Stuck => "stuck",
            Status::Diverges => "diverges",
            Status::Counterexample => "counterexample",
            Status::Correct => "correct",
            Status::Incorrect => "incorrect",
            Status::Incomplete => "incomplete",
            Status::Error => "error",
            Status::Limit => "limit",
            Status::Interrupted => "interrupted",
        }
    }

    pub fn role(self) -> Role {
        match self {
            _ if self.exit_code() == 0 => Role::Good,
            Status::Limit | Status::Interrupted | Status::Incomplete => Role::Changed,
            _ => Role::Bad,
        }
    }

    pub fn exit_code(self) -> u8 {
        match self {
            Status::Done | Status::NoCounterexample | Status::Correct => 0,
            Status::Stuck | Status::Diverges | Status::Counterexample | Status::Incorrect | Status::Incomplete => 1,
            Status::Error => 2,
            Status::Limit => 3,
            Status::Interrupted => 130,
        }
    }

    /// The status that a diagnostic stands for, unless it is no failure.
    pub fn of(diagnostic: &Diagnostic) -> Option<Status> {
        match diagnostic.severity {
            Severity::Error | Severity::Unfinished => Some(Status::Error),
            Severity::Stuck => Some(Status::Stuck),
            Severity::Diverges => Some(Status::Diverges),
            Severity::Limit => Some(Status::Limit),
            Severity::Interrupted => Some(Status::Interrupted),
            Severity::Mistake => Some(Status::Incorrect),
            Severity::Warning | Severity::Note => None,
        }
    }

    /// The status of a run, which is `Done` unless it has a problem.
    pub fn of_run(problem: Option<&Diagnostic>) -> Status {
        problem.and_then(Status::of).unwrap_or(Status::Done)
    }

    /// The status of an input that was refused with these diagnostics.
    pub fn of_errors(errors: &[Diagnostic]) -> Status {
        errors.iter().find_map(Status::of).unwrap_or(Status::Error)
    }
}
