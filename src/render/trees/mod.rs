//! Derivations and rules as figures, and the formats that draw them.
//!
//! `drafts` puts each node into words, `layout` splits the nodes into the figures of a `sheet`, and `formats` only
//! draw what is decided there.

mod abbreviations;
pub mod drafts;
pub mod formats;
pub mod layout;
pub mod schema;
mod sequence_names;
pub mod sequences;
mod shape;
pub mod sheet;
pub mod typesetter;
mod written;
mod written_sequence;
