//! What every feature reports with: the screen, diagnostics, shell commands and JSON.

pub mod json;
pub mod report;
mod screen;
mod shell;

pub use screen::Screen;
pub use shell::Shell;
