//! Rule files.

mod additions;
mod errors;
mod files;
mod interpreter;
mod judgments;
mod meanings;
mod properties;
mod sf_book;
