//! What every feature reports with: the screen, diagnostics, shell commands, the status and the envelope of JSON.

pub mod json;
pub mod report;
mod screen;
mod shell;
mod status;

pub use report::refuse;
pub use screen::Screen;
pub use shell::Shell;
pub use status::Status;
