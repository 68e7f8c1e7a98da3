//! What every layer needs: integers, names, source texts, diagnostics, limits and progress.

pub mod advice;
pub mod decode;
pub mod diagnostic;
mod integer;
pub mod interned;
pub mod limits;
pub mod name;
mod progress;
pub mod source;
pub mod unicode;
pub mod words;

pub use advice::{Advice, FrontEnd};
pub use decode::decode;
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use integer::{ArithOp, Int, RelOp, Undefined};
pub use name::Name;
pub use progress::{Activity, Cost, Flow, Fuel, Interrupted, Progress, SharedProgress, Subtask};
pub use source::{LineColumn, Source, Span, unify_line_ends};
