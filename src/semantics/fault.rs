//! Why a run cannot go on, and how to say so.

use super::{Goal, Store};
use crate::limits;
use crate::syntax::{Diagnostic, Name, NodeId, Program, Severity};
use crate::words::{nearest, quote, thousands};

#[derive(Clone, Debug)]
pub struct Fault {
    /// The goal that has no rule.
    pub goal: Goal,
    /// The phrase to blame: the goal's own, or a part of its side condition.
    pub place: NodeId,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Unset(Name),
    ZeroDivisor,
    TooLarge,
    TooManyCalls,
    TooMuchHeld,
    /// The user stopped one long step in the middle. The machine has the steps before it, and cannot go on.
    Interrupted,
}

impl Fault {
    /// Whether the rules give no derivation, as opposed to natsem giving up.
    pub fn is_stuck(&self) -> bool {
        matches!(self.cause, Cause::Unset(_) | Cause::ZeroDivisor)
    }

    /// The cause and its place. How to give a variable a value depends on who asks, so callers add that.
    pub fn diagnostic(&self, program: &Program, store: &Store) -> Diagnostic {
        let stuck = |why: &str| Diagnostic::new(Severity::Stuck, format!("no rule applies: {why}"));
        let limit = |what: String| Diagnostic::new(Severity::Limit, what);
        let (diagnostic, label) = match self.cause {
            Cause::Unset(name) => {
                let names = store.names();
                let near = nearest(name.as_str(), names.iter().map(|name| name.as_str()));
                (stuck(&format!("{} has no value", quote(name.as_str()))).suggest(near), "read here, but not set")
            }
            Cause::ZeroDivisor => {
                (stuck("division by zero").help("test the divisor first, with `if`"), "the divisor is 0")
            }
            Cause::TooLarge => (
                limit(format!("an integer is limited to 2^{} bits", limits::INTEGER_BITS.ilog2())),
                "the result would be larger",
            ),
            Cause::TooManyCalls => (
                limit(format!("open calls are limited to {}", thousands(limits::OPEN_CALLS)))
                    .help("check that the recursion reaches its base case"),
                "this would be one more",
            ),
            Cause::TooMuchHeld => (
                limit(format!(
                    "the integers of a run are limited to {} MiB in all",
                    thousands(limits::HELD_INTEGER_BYTES / limits::MIB)
                )),
                "this would hold more",
            ),
            Cause::Interrupted => {
                (Diagnostic::new(Severity::Interrupted, "no value was found"), "this was being worked out")
            }
        };
        program.point_at(self.place, diagnostic, label)
    }
}
