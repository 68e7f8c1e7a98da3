//! The errors and warnings that the grammar does not give.

pub mod ambiguities;
pub mod sorts;
pub mod spelling;
pub mod unsupported;
