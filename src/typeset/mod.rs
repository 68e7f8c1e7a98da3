//! Derivations and rules as figures, and the formats that draw them.
//!
//! `inferences` puts each node into words, `layout` splits the nodes into the figures of a `sheet`, and `formats` only
//! draw what is decided there. A feature with trees of its own implements [`layout::LayoutTree`], or makes a sheet.

pub mod abbreviations;
pub mod formats;
pub mod inferences;
pub mod json;
pub mod layout;
pub mod phrase_names;
pub mod rules;
pub mod sheet;
pub mod store_names;
