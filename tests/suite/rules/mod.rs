//! Rule files.

mod errors;
mod files;
mod interpreter;
mod meanings;
mod sf_book;
