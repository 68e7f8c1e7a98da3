//! What programs mean: the rules, the store, and the one machine that applies them.

mod admit;
mod choices;
mod divergence;
mod fault;
mod frame;
mod in_place;
mod initial;
mod machine;
mod observer;
mod pulse;
mod rules;
mod stack;
mod store;
mod transitions;

pub use admit::{admit, admit_store};
pub use choices::{Branch, Choices};
pub use divergence::{Repeat, RepeatWatch};
pub use fault::{Cause, Fault};
pub use frame::{Frame, Goal, Scope, Stage, Value};
pub use initial::Initial;
pub use machine::{Control, Machine, Situation, evaluate};
pub use observer::{AtChoice, Both, Conclusion, Flow, Observer, Write, Writer};
pub use pulse::{Errand, Interrupted, Patience, Progress, Pulse};
pub use rules::{Numbers, Rule, RuleSet, Semantics, Unset};
pub use store::{Bindings, Store};

/// How many steps a long run takes between two looks at the world: a fraction of a millisecond.
pub const SLICE: u64 = 1 << 16;
