//! Ctrl-C during long work, and the live count that says it can be pressed.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use crossterm::style::Print;
use crossterm::terminal::{Clear, ClearType};
use signal_hook::consts::SIGINT;

use super::console::{is_dumb_terminal, terminal_size};
use crate::base::{Activity, Flow, Progress};

const QUIET_FOR: Duration = Duration::from_secs(1);
pub const REDRAW_EVERY: Duration = Duration::from_millis(100);

struct Signals {
    pressed: Arc<AtomicBool>,
    /// Whether nothing listens, so that Ctrl-C ends the process as usual.
    unguarded: Arc<AtomicBool>,
}

static SIGNALS: LazyLock<Signals> = LazyLock::new(|| {
    let signals = Signals { pressed: Arc::default(), unguarded: Arc::new(AtomicBool::new(true)) };
    // If a handler cannot be installed, Ctrl-C keeps its usual effect.
    let _ = signal_hook::flag::register_conditional_default(SIGINT, signals.unguarded.clone())
        .and_then(|_| signal_hook::flag::register(SIGINT, signals.pressed.clone()));
    signals
});

/// Ends the process as Ctrl-C would have, so that a shell's loop around it ends too.
pub fn end_by_ctrl_c() {
    if cfg!(unix) {
        let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
    }
}

/// A scope in which Ctrl-C only asks for a pause.
pub struct InterruptGuard {
    was_unguarded: bool,
}

impl InterruptGuard {
    pub fn new() -> InterruptGuard {
        SIGNALS.pressed.store(false, Ordering::Relaxed);
        InterruptGuard { was_unguarded: SIGNALS.unguarded.swap(false, Ordering::Relaxed) }
    }

    /// Whether Ctrl-C was pressed since this was last asked.
    pub fn take_press(&self) -> bool {
        SIGNALS.pressed.swap(false, Ordering::Relaxed)
    }
}

impl Drop for InterruptGuard {
    fn drop(&mut self) {
        SIGNALS.unguarded.store(self.was_unguarded, Ordering::Relaxed);
    }
}

/// A progress that passes Ctrl-C on to the work, and shows its activity on a terminal once it has taken a while.
pub struct ProgressLine {
    guard: InterruptGuard,
    /// What Ctrl-C does, as a verb.
    effect: &'static str,
    next_draw: Option<Instant>,
    has_drawn: bool,
}

impl ProgressLine {
    pub fn stopping() -> ProgressLine {
        ProgressLine::new("stops")
    }

    pub fn new(effect: &'static str) -> ProgressLine {
        let is_watched = io::stderr().is_terminal() && !is_dumb_terminal();
        let next_draw = is_watched.then(|| Instant::now() + QUIET_FOR);
        ProgressLine { guard: InterruptGuard::new(), effect, next_draw, has_drawn: false }
    }

    /// A line that is never drawn, for work that prints as it goes.
    pub fn silent() -> ProgressLine {
        ProgressLine { guard: InterruptGuard::new(), effect: "", next_draw: None, has_drawn: false }
    }

    /// Clears the line for other output.
    pub fn clear(&mut self) {
        if self.has_drawn {
            self.draw("");
            self.has_drawn = false;
        }
    }

    fn draw(&mut self, line: &str) {
        let line: String = line.chars().take(terminal_size().0 - 1).collect();
        let _ = crossterm::execute!(io::stderr(), Print('\r'), Print(line), Clear(ClearType::UntilNewLine));
        self.has_drawn = true;
    }
}

impl Progress for ProgressLine {
    fn poll(&mut self, activity: Activity) -> Flow {
        if self.next_draw.is_some_and(|due| Instant::now() >= due) {
            let cannot_pause = matches!(activity, Activity::Drawing | Activity::Marking | Activity::Waiting);
            let effect = if cannot_pause { "stops" } else { self.effect };
            self.draw(&format!("{activity}  (Ctrl-C {effect})"));
            self.next_draw = Some(Instant::now() + REDRAW_EVERY);
        }
        let pressed = self.guard.take_press();
        // The terminal has echoed `^C`, which needs wiping too.
        self.has_drawn |= pressed && self.next_draw.is_some();
        Flow::pause_if(pressed)
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.clear();
    }
}
