//! Derivations and rules as figures, and the formats that draw them.
//!
//! `drafts` puts each node into words, `layout` splits the nodes into the figures of a `sheet`, and `formats` only
//! draw what is decided there.

pub mod abbreviations;
pub mod formats;
pub mod inferences;
pub mod layout;
pub mod rules;
pub mod sheet;
