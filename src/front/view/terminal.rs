//! Taking over the terminal, and giving it back on every way out.

use std::io::{self, Stdout};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use crossterm::cursor::Show;
use crossterm::event::{self, Event};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::layout::Rect;
use signal_hook::consts::{SIGINT, TERM_SIGNALS};
use signal_hook::flag;

use super::painter::Painter;
use super::panes::Panes;
use crate::front::terminal::interrupt::REDRAW_EVERY;
use crate::front::terminal::polling;
use crate::output::Status;

/// The signals that end the process. They are put off while the view is open, until the terminal is restored.
/// SIGHUP is left alone: there is no terminal to restore then.
struct TerminationSignals {
    view_is_closed: Arc<AtomicBool>,
    received: Arc<AtomicUsize>,
}

static TERMINATION: LazyLock<TerminationSignals> = LazyLock::new(|| {
    let signals = TerminationSignals { view_is_closed: Arc::new(AtomicBool::new(true)), received: Arc::default() };
    for &signal in TERM_SIGNALS.iter().filter(|&&signal| signal != SIGINT) {
        // If a handler cannot be installed, the signal keeps its usual effect.
        let _ = flag::register_conditional_default(signal, signals.view_is_closed.clone())
            .and_then(|_| flag::register_usize(signal, signals.received.clone(), signal as usize));
    }
    // Crossterm spins once the terminal is gone, inside a call that nothing can break off.
    let view_is_closed = signals.view_is_closed.clone();
    std::thread::spawn(move || {
        if polling::wait_until_closed(io::stdin()) && !view_is_closed.load(Ordering::SeqCst) {
            std::process::exit(Status::Error.exit_code().into());
        }
    });
    signals
});

/// A guard that restores the terminal when dropped, so also on an error or a panic.
struct RestoreGuard;

fn take_over() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    crossterm::execute!(io::stdout(), EnterAlternateScreen)
}

fn give_back() {
    let _ = crossterm::execute!(io::stdout(), LeaveAlternateScreen, Show);
    let _ = terminal::disable_raw_mode();
}

impl Drop for RestoreGuard {
    fn drop(&mut self) {
        give_back();
        TERMINATION.view_is_closed.store(true, Ordering::SeqCst);
        let signal = TERMINATION.received.load(Ordering::SeqCst);
        if signal != 0 {
            let _ = signal_hook::low_level::emulate_default_handler(signal as i32);
        }
    }
}

pub struct FullScreen {
    terminal: Terminal<CrosstermBackend<Stdout>>,
    painter: Painter,
    _guard: RestoreGuard,
}

impl FullScreen {
    pub fn enter(painter: Painter) -> io::Result<FullScreen> {
        TERMINATION.view_is_closed.store(false, Ordering::SeqCst);
        let guard = RestoreGuard;
        take_over()?;
        Ok(FullScreen { terminal: Terminal::new(CrosstermBackend::new(io::stdout()))?, painter, _guard: guard })
    }

    pub fn area(&self) -> io::Result<Rect> {
        Ok(self.terminal.size()?.into())
    }

    /// Does what Ctrl-Z would outside raw mode.
    pub fn suspend(&mut self) -> io::Result<()> {
        #[cfg(unix)]
        {
            give_back();
            signal_hook::low_level::raise(signal_hook::consts::SIGTSTP)?;
            take_over()?;
        }
        // Resizing clears the screen, and unlike `clear` it does not ask the terminal where its cursor is.
        self.terminal.resize(self.area()?)
    }

    pub fn draw(&mut self, panes: &Panes) -> io::Result<()> {
        self.terminal.draw(|frame| self.painter.draw(frame, panes)).map(drop)
    }

    pub fn is_told_to_end(&self) -> bool {
        TERMINATION.received.load(Ordering::SeqCst) != 0
    }

    /// The next event, or `None` once the process is told to end.
    pub fn wait_for_event(&self) -> io::Result<Option<Event>> {
        while !self.is_told_to_end() {
            if let Some(event) = self.event_within(REDRAW_EVERY)? {
                return Ok(Some(event));
            }
        }
        Ok(None)
    }

    pub fn event_within(&self, timeout: Duration) -> io::Result<Option<Event>> {
        event::poll(timeout)?.then(event::read).transpose()
    }
}
