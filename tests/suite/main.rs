//! natsem as its users meet it: through the binary, a terminal and the public library. The folders follow `src/`.

mod architecture;
mod check;
#[cfg(unix)]
mod docs;
mod front;
mod fuzzing;
mod machine;
mod model;
mod notation;
mod practice;
#[cfg(unix)]
mod pty;
mod rules;
mod search;
mod session;
mod small_step;
mod support;
mod syntax;
mod typeset;
