//! Running programs.

mod cases;
mod divergence;
mod io;
pub mod limits;
pub mod properties;
mod runaways;
