//! Questions that take more than one run: is there a derivation, what are all outcomes,
//! do two programs agree, does a triple hold.

mod derive;
mod equivalence;
mod explorer;
pub mod graph;
pub mod messages;
mod store_space;
mod testing;
mod triple;

pub use derive::{RunEnd, Verdict, derive, derive_timeline};
pub use equivalence::{Difference, Reference, equivalence};
pub use explorer::{Behaviour, FinalStore, StepLimits, explore};
pub use graph::{FailedPath, FailureCause};
pub use store_space::StoreSpace;
pub use testing::{Doubt, Tally, TestReport, TestSetup};
pub use triple::{Violation, triple};

/// The steps that a search for all outcomes may take, unless told otherwise.
pub const OUTCOME_STEPS: u64 = 100_000_000;
/// The steps that `equiv` and `hoare` give a program on one store, unless told otherwise.
pub const STEPS_PER_STORE: u64 = 100_000;
