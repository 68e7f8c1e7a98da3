//! The full-screen view. Each key is a command to the same session that the prompt uses.

mod panes;
mod screen;
mod terminal;

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};

use crate::host::console::{Console, is_dumb_terminal};
use crate::host::files;
use crate::host::interrupt::{self, Guard, REDRAW_EVERY};
use crate::render::{Charset, Role, Screen, Text, report};
use crate::semantics::{Flow, Progress, Pulse};
use crate::session::{Output, Reply, Session};
use crate::syntax::Diagnostic;
use panes::Panes;
use terminal::FullScreen;

#[derive(Clone, Copy)]
enum Action {
    Command(&'static str),
    Cursor(isize),
    ToggleBreakpoint,
    Help,
    Leave,
}

struct Key {
    codes: &'static [KeyCode],
    shown: &'static str,
    /// For the line at the bottom; empty for a key that only the help lists.
    short: &'static str,
    help: &'static str,
    action: Action,
}

#[rustfmt::skip]
const KEYS: [Key; 14] = {
    use Action::{Command, Cursor, Help, Leave, ToggleBreakpoint};
    use KeyCode::{Backspace, Char, Down, Enter, Esc, Home, Left, Right, Up};
    type Str = &'static str;
    const fn key(codes: &'static [KeyCode], shown: Str, short: Str, help: Str, action: Action) -> Key {
        Key { codes, shown, short, help, action }
    }
    [
        key(&[Char('s'), Right, Enter], "s", "step", "apply one rule (also Right, Enter)", Command(":step")),
        key(&[Char('b'), Left, Backspace], "b", "back", "go back one step (also Left, Backspace)", Command(":back")),
        key(&[Char('n')], "n", "next", "step over this goal with its premises", Command(":next")),
        key(&[Char('f')], "f", "", "go on until the enclosing goal concludes", Command(":finish")),
        key(&[Char('c')], "c", "continue", "go on to a breakpoint or the end; any key pauses", Command(":continue")),
        key(&[Char('r')], "r", "reverse", "go back to a breakpoint or a watched change", Command(":reverse")),
        key(&[Char('g'), Home], "g", "", "go to step 1 (also Home)", Command(":goto 1")),
        key(&[Char('1')], "1", "", "take the left branch of a choice", Command(":choose 1")),
        key(&[Char('2')], "2", "", "take the right branch", Command(":choose 2")),
        key(&[Char('k'), Up], "k", "", "move the line cursor up (also Up)", Cursor(-1)),
        key(&[Char('j'), Down], "j", "", "move it down (also Down)", Cursor(1)),
        key(&[Char('p')], "p", "breakpoint", "set or remove a breakpoint on the cursor's line", ToggleBreakpoint),
        key(&[Char('?'), Char('h')], "?", "help", "show these keys", Help),
        key(&[Char('q'), Esc], "q", "quit", "back to the prompt, at the same step (also Esc)", Leave),
    ]
};

/// What the user has done in the view, apart from moving the run.
#[derive(Default)]
struct Focus {
    /// The source line that the cursor was moved to; otherwise it follows the run.
    cursor: Option<usize>,
    shows_help: bool,
    message: Text,
}

pub fn refusal() -> Option<Diagnostic> {
    let has_terminal = io::stdin().is_terminal() && io::stdout().is_terminal() && !is_dumb_terminal();
    let error = Diagnostic::error("the full-screen view needs a terminal");
    (!has_terminal).then(|| error.help("`:step`, `:list`, `:store` and `:tree` show the same without one"))
}

pub fn show(session: &mut Session, console: &Console) -> Result<(), Diagnostic> {
    refusal().map_or(Ok(()), Err)?;
    let charset = console.screen().charset;
    let shown = FullScreen::enter(charset, console.has_colour())
        .and_then(|mut screen| follow_keys(session, &mut screen, charset));
    shown.map_err(|error| Diagnostic::error(format!("the full-screen view failed: {}", files::cause(&error))))
}

fn follow_keys(session: &mut Session, screen: &mut FullScreen, charset: Charset) -> io::Result<()> {
    let mut focus = Focus { message: about_choice(session).unwrap_or_default(), ..Focus::default() };
    loop {
        let mut panes = Panes::of(session, &focus, screen.layout()?, charset);
        screen.draw(&panes)?;
        let Some(event) = screen.wait_for_event()? else { return Ok(()) };
        let Some(press) = event.as_key_press_event() else { continue };
        if is_control(press, 'c') || is_control(press, 'd') {
            return Ok(());
        }
        let key = KEYS.iter().find(|key| key.codes.contains(&press.code));
        let Some(key) = key.filter(|_| !std::mem::take(&mut focus.shows_help)) else {
            focus.shows_help = false;
            continue;
        };
        let command = match key.action {
            Action::Leave => return Ok(()),
            Action::Help => {
                focus.shows_help = true;
                continue;
            }
            Action::Cursor(by) => {
                focus.cursor = Some(panes.cursor.saturating_add_signed(by).max(1));
                continue;
            }
            Action::ToggleBreakpoint => match panes.breakpoint_at_cursor {
                Some(number) => format!(":delete {number}"),
                None => format!(":break {}", panes.cursor),
            },
            Action::Command(command) => {
                focus.cursor = None;
                command.to_string()
            }
        };
        let columns = Some(screen.layout()?.width.max(20));
        let mut pulse = KeyPulse { screen, panes: &mut panes, guard: Guard::new(), due: Instant::now() + REDRAW_EVERY };
        let reply = session.enter(&command, Screen { charset, columns }, &mut pulse);
        focus.message = about_choice(session).unwrap_or_else(|| summary(reply));
    }
}

fn is_control(press: KeyEvent, letter: char) -> bool {
    press.code == KeyCode::Char(letter) && press.modifiers.contains(KeyModifiers::CONTROL)
}

/// The prompt's advice names commands; here there are keys.
fn about_choice(session: &Session) -> Option<Text> {
    let machine = session.debugger()?.0.machine();
    if machine.is_at_choice() {
        return Some(Text::of(Role::Changed, "a choice:").and(Role::Plain, " 1 takes the left branch, 2 the right"));
    }
    let (fault, choice) = (machine.fault()?, machine.last_choice()?);
    let cause = report::heading(&fault.diagnostic(machine.program(), machine.store()));
    Some(cause.and(Role::Plain, format!("; step {} was a choice", choice.step)))
}

/// What the panes do not show anyway.
fn summary(reply: Reply) -> Text {
    let remarks = reply.outputs.into_iter().filter_map(|output| match output {
        Output::Line(_) => None,
        Output::Event(text) => Some(text),
        Output::Diagnostic(diagnostic) => Some(report::heading(&diagnostic)),
    });
    Text::joined(remarks, Role::Dim, "; ")
}

/// During a long move: shows the count, and lets any key pause it.
struct KeyPulse<'a> {
    screen: &'a mut FullScreen,
    panes: &'a mut Panes,
    guard: Guard,
    due: Instant,
}

impl KeyPulse<'_> {
    fn was_key_pressed(&mut self, progress: Progress) -> io::Result<bool> {
        self.panes.message =
            Text::of(Role::Changed, interrupt::describe(progress)).and(Role::Plain, "  (any key pauses)");
        self.screen.draw(self.panes)?;
        while event::poll(Duration::ZERO)? {
            if matches!(event::read()?, Event::Key(key) if key.is_press()) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Pulse for KeyPulse<'_> {
    fn beat(&mut self, progress: Progress) -> Flow {
        if Instant::now() < self.due {
            return Flow::Continue;
        }
        self.due = Instant::now() + REDRAW_EVERY;
        Flow::pause_if(
            self.guard.take_press() || self.screen.is_told_to_end() || self.was_key_pressed(progress).unwrap_or(true),
        )
    }
}
