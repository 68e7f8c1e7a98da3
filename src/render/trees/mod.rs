//! Derivations and rules as figures, and the formats that draw them.

pub mod formats;
pub mod schema;
pub mod sheet;
