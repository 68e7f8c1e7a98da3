//! The full-screen view. Each key is a command to the same session that the prompt uses.

mod keys;
mod painter;
mod panes;
mod terminal;
mod tree;

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};

use super::terminal::console::{Console, is_dumb_terminal};
use super::terminal::files;
use super::terminal::interrupt::{InterruptGuard, REDRAW_EVERY};
use crate::base::{Activity, Diagnostic, Flow, Int, Name, Progress};
use crate::debugger::listing;
use crate::notation::{Charset, Role, Text};
use crate::output::{Screen, report};
use crate::session::{Listener, Session, SessionOutput};
use crate::syntax;
use keys::{Action, KEYS};
use painter::Painter;
use panes::{Focus, Panes};
use terminal::FullScreen;

pub fn refusal() -> Option<Diagnostic> {
    let has_terminal = io::stdin().is_terminal() && io::stdout().is_terminal() && !is_dumb_terminal();
    let error = Diagnostic::error("the full-screen view needs a terminal");
    (!has_terminal).then(|| error.help("`:step`, `:list`, `:store` and `:tree` show the same without one"))
}

pub fn show(session: &mut Session, console: &Console) -> Result<(), Diagnostic> {
    refusal().map_or(Ok(()), Err)?;
    let charset = console.screen().charset;
    let shown = FullScreen::enter(Painter { charset, colour: console.has_colour() })
        .and_then(|mut screen| follow_keys(session, &mut screen, charset));
    shown.map_err(|error| Diagnostic::error(format!("the full-screen view failed: {}", files::cause(&error))))
}

fn follow_keys(session: &mut Session, screen: &mut FullScreen, charset: Charset) -> io::Result<()> {
    let mut focus = Focus { message: about_choice(session).unwrap_or_default(), ..Focus::default() };
    loop {
        let mut panes = Panes::of(session, &focus, screen.area()?, charset);
        screen.draw(&panes)?;
        let Some(event) = screen.wait_for_event()? else { return Ok(()) };
        let Some(press) = event.as_key_press_event() else { continue };
        if is_control(press, 'c') || is_control(press, 'd') {
            return Ok(());
        }
        if is_control(press, 'z') {
            screen.suspend()?;
            continue;
        }
        let was_help = std::mem::take(&mut focus.shows_help);
        let Some(key) = KEYS.iter().find(|key| key.codes.contains(&press.code) && !was_help) else { continue };
        if let Action::Leave = key.action {
            return Ok(());
        }
        let Some(command) = act(key.action, &mut focus, &panes) else { continue };
        let columns = Some(usize::from(screen.area()?.width).max(20));
        let (guard, due) = (InterruptGuard::new(), Instant::now() + REDRAW_EVERY);
        let mut listener = ViewListener { screen, panes: &mut panes, guard, due, remarks: Vec::new(), printed: None };
        session.enter(&command, Screen::terminal(charset, columns), &mut listener);
        focus.message = about_choice(session)
            .unwrap_or_else(|| Text::joined(listener.printed.into_iter().chain(listener.remarks), Role::Dim, "; "));
    }
}

/// Changes the focus, and gives the command for the session if the key has one.
fn act(action: Action, focus: &mut Focus, panes: &Panes) -> Option<String> {
    let scrolled = |rows: isize| Some(panes.tree_offset.saturating_add_signed(rows));
    match action {
        Action::Command(command) => {
            (focus.cursor, focus.tree.offset) = (None, None);
            return Some(command.to_string());
        }
        Action::ToggleBreakpoint if !focus.is_enlarged => return Some(panes.breakpoint_toggle.clone()),
        Action::Cursor(by) if focus.is_enlarged => focus.tree.offset = scrolled(by),
        Action::Cursor(by) => focus.cursor = Some(panes.cursor.saturating_add_signed(by).max(1)),
        Action::Scroll(by) => focus.tree.offset = scrolled(by * (panes.tree_rows as isize / 2).max(1)),
        Action::Unfold(by) => focus.tree.unfold(by),
        Action::ToggleEnlarged => (focus.is_enlarged, focus.tree.offset) = (!focus.is_enlarged, None),
        Action::ToggleRule => focus.hides_rule = !focus.hides_rule,
        Action::Help => focus.shows_help = true,
        Action::ToggleBreakpoint | Action::Leave => {}
    }
    None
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

/// The listener of a move. It shows the count of a long one, lets any key pause it, and keeps what no pane shows.
struct ViewListener<'a> {
    screen: &'a mut FullScreen,
    panes: &'a mut Panes,
    guard: InterruptGuard,
    due: Instant,
    remarks: Vec<Text>,
    printed: Option<Text>,
}

impl ViewListener<'_> {
    fn was_key_pressed(&mut self, activity: Activity) -> io::Result<bool> {
        self.panes.message = Text::of(Role::Changed, activity.to_string()).and(Role::Plain, "  (any key pauses)");
        self.screen.draw(self.panes)?;
        while let Some(event) = self.screen.event_within(Duration::ZERO)? {
            if matches!(event, Event::Key(key) if key.is_press()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Asks in the row for messages. `None` if the user gives no answer.
    fn integers_for(&mut self, variable: Name) -> io::Result<Option<Vec<Int>>> {
        const HOW: &str = "type an integer and Enter; Esc gives none";
        let (mut typed, mut remark) = (String::new(), HOW.to_string());
        loop {
            let question =
                Text::of(Role::Changed, format!("{variable}? ")).and(Role::Plain, &typed).and(Role::Current, " ");
            self.panes.message = question.and(Role::Dim, format!("  ({remark})"));
            self.screen.draw(self.panes)?;
            let Some(event) = self.screen.wait_for_event()? else { return Ok(None) };
            match event.as_key_press_event() {
                Some(press) if press.code == KeyCode::Esc || is_control(press, 'c') || is_control(press, 'd') => {
                    return Ok(None);
                }
                Some(KeyEvent { code: KeyCode::Char(c), .. }) => typed.push(c),
                Some(KeyEvent { code: KeyCode::Backspace, .. }) => drop(typed.pop()),
                Some(KeyEvent { code: KeyCode::Enter, .. }) => {
                    match syntax::parse_integers(&std::mem::take(&mut typed)) {
                        Ok(integers) if integers.is_empty() => {}
                        Ok(integers) => return Ok(Some(integers)),
                        Err(why) => remark = format!("{why}; {HOW}"),
                    }
                }
                _ => {}
            }
        }
    }
}

impl Progress for ViewListener<'_> {
    fn poll(&mut self, activity: Activity) -> Flow {
        if Instant::now() < self.due {
            return Flow::Continue;
        }
        self.due = Instant::now() + REDRAW_EVERY;
        Flow::pause_if(
            self.guard.take_press() || self.screen.is_told_to_end() || self.was_key_pressed(activity).unwrap_or(true),
        )
    }

    fn ask_for(&mut self, variable: Name) -> Option<Vec<Int>> {
        self.integers_for(variable).ok().flatten()
    }

    /// The one row for messages has room only for the last.
    fn show_lines(&mut self, lines: &[&str]) -> bool {
        self.printed = lines.last().map(|last| Text::dim("printed: ").then(&listing::printed_line(last)));
        true
    }
}

impl Listener for ViewListener<'_> {
    fn show(&mut self, output: SessionOutput) {
        match output {
            SessionOutput::Line(_) => {}
            SessionOutput::Event(text) => self.remarks.push(text),
            SessionOutput::Diagnostic(diagnostic) => self.remarks.push(report::heading(&diagnostic)),
        }
    }
}
