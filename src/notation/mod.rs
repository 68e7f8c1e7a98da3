//! Judgments as courses write them: how they are parsed, and how they are printed.

pub mod course;
pub mod print;

pub use course::{Course, Stencil, Template};
pub use print::medium::{Charset, Medium, is_unprintable};
pub use print::phrase::Printer;
pub use print::text::{Role, Text};
pub use print::{Notation, WHOLE};
