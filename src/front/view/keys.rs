//! The one table of keys, which drives the view, its bottom line and its help.

use crossterm::event::KeyCode;

#[derive(Clone, Copy)]
pub enum Action {
    Command(&'static str),
    Cursor(isize),
    ToggleBreakpoint,
    ToggleEnlarged,
    ToggleRule,
    /// Scrolls the tree by so many half panes.
    Scroll(isize),
    Unfold(i8),
    Help,
    Leave,
}

pub struct KeyBinding {
    pub codes: &'static [KeyCode],
    pub shown: &'static str,
    /// The word for the line at the bottom. It is empty for a key that only the help lists.
    pub short: &'static str,
    pub help: &'static str,
    pub action: Action,
}

#[rustfmt::skip]
pub const KEYS: [KeyBinding; 21] = {
    use Action::*;
    use KeyCode::{Backspace, Char, Down, Enter, Esc, Home, Left, PageDown, PageUp, Right, Up};
    type Str = &'static str;
    const fn key(codes: &'static [KeyCode], shown: Str, short: Str, help: Str, action: Action) -> KeyBinding {
        KeyBinding { codes, shown, short, help, action }
    }
    [
        key(&[Char('s'), Right, Enter], "s", "step", "apply one rule (also Right, Enter)", Command(":step")),
        key(&[Char('b'), Left, Backspace], "b", "back", "go back one step (also Left, Backspace)", Command(":back")),
        key(&[Char('a')], "a", "advance", "go to the next assignment, test or call", Command(":advance")),
        key(&[Char('n')], "n", "", "step over this goal with its premises", Command(":next")),
        key(&[Char('f')], "f", "", "go on until the enclosing goal concludes", Command(":finish")),
        key(&[Char('c')], "c", "continue", "go on to a breakpoint or the end; any key pauses", Command(":continue")),
        key(&[Char('r')], "r", "", "go back to a breakpoint or a watched change", Command(":reverse")),
        key(&[Char('g'), Home], "g", "", "go to step 1 (also Home)", Command(":goto 1")),
        key(&[Char('1')], "1", "", "take the left branch of a choice", Command(":choose 1")),
        key(&[Char('2')], "2", "", "take the right branch", Command(":choose 2")),
        key(&[Char('k'), Up], "k", "", "move the line cursor, or a large tree, up (also Up)", Cursor(-1)),
        key(&[Char('j'), Down], "j", "", "move it down (also Down)", Cursor(1)),
        key(&[Char('p')], "p", "", "set or remove a breakpoint on the cursor's line", ToggleBreakpoint),
        key(&[Char('t')], "t", "large tree", "give the tree the whole screen, or take it back", ToggleEnlarged),
        key(&[Char('+'), Char('='), Char('u')], "+", "", "unfold more of the tree (also u)", Unfold(1)),
        key(&[Char('-')], "-", "", "fold it again", Unfold(-1)),
        key(&[Char('K'), PageUp], "K", "", "scroll the tree up (also Page Up)", Scroll(-1)),
        key(&[Char('J'), PageDown], "J", "", "scroll it down (also Page Down)", Scroll(1)),
        key(&[Char('x')], "x", "rule", "hide the rule at work, or show it", ToggleRule),
        key(&[Char('?'), Char('h')], "?", "help", "show these keys", Help),
        key(&[Char('q'), Esc], "q", "quit", "back to the prompt, at the same step (also Esc)", Leave),
    ]
};
