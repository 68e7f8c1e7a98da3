//! What programs mean: the rules, the store, and the one machine that applies them.

mod admit;
mod application;
mod assertion;
mod choices;
mod dialogue;
mod divergence;
mod fault;
mod foresight;
mod frame;
mod in_place;
mod initial;
mod machine;
mod observer;
mod pulse;
mod settings;
mod situation;
mod stack;
mod store;
mod transitions;

pub use admit::{admit, admit_input, admit_store, slips};
pub use application::{Application, Obstacle, Trial, Unmet, Updates};
pub use assertion::{Judged, judge};
pub use choices::{Branch, Choices};
pub use dialogue::{Output, Showing};
pub use divergence::{Bound, Proofs, Recurrence, Repeat, RepeatWatch};
pub use fault::{Cause, Fault};
pub use foresight::{Foreseen, Preview};
pub use frame::{Frame, Goal, OpenGoal, Scope, Side, Stage, Value};
pub use initial::Initial;
pub use machine::{Control, Machine, evaluate};
pub use observer::{Both, Conclusion, Flow, Observer, Write, Writer};
pub use pulse::{Errand, Expense, Interrupted, Patience, Progress, Pulse, Shared};
pub use settings::Semantics;
pub use situation::Situation;
pub use store::{Bindings, Store};
pub use transitions::arithmetic;

/// How many steps a long run takes between two looks at the world: a fraction of a millisecond.
pub const SLICE: u64 = 1 << 16;
