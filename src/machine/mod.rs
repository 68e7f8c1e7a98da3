//! What programs mean: the rules, the store, and the one machine that applies them.

mod arithmetic;
mod assertion;
mod choices;
pub mod divergence;
mod evaluation;
mod fast_path;
mod fault;
mod frame;
mod initial;
mod interpreter;
mod io;
mod lookahead;
mod observer;
mod output;
mod range;
mod semantics;
mod stack;
mod state;
mod state_key;
mod store;
mod tape;
mod transitions;
mod validation;

pub use arithmetic::arithmetic;
pub use assertion::{AssertionEvaluator, AssertionResult};
pub use choices::{Branch, Choices};
pub use divergence::bounds::Bound;
pub use divergence::{Proofs, Recurrence, Repeat, RepeatWatch};
pub use evaluation::evaluate;
pub use fault::{Cause, Fault, Inapplicable, Obstacle};
pub use frame::{Frame, Goal, OpenGoal, Scope, Stage};
pub use initial::Initial;
pub use interpreter::Application;
pub use interpreter::trial::{Demand, FailedCondition, Trial, TrialGoal, Updates};
pub use io::Showing;
pub use lookahead::{Lookahead, Preview};
pub use observer::{Both, Conclusion, Observer, Write, Writer};
pub use output::Output;
pub use range::ValueRange;
pub use semantics::Semantics;
pub use state::{Control, Machine};
pub use state_key::StateKey;
pub use store::{Bindings, Store, sort_by_name};
pub use validation::{suspect_variables, validate, validate_input, validate_store};

/// How many steps a long run takes between two polls: a fraction of a millisecond.
pub const SLICE: u64 = 1 << 16;
