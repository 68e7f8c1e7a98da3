//! The back end of the REPL, of piped input and of the full-screen view: an entry in, a reply out.

mod commands;
mod entries;
mod running;
mod stops;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

pub use commands::{Argument, COMMANDS, find_command, split_command};
pub use entries::Entries;
pub use running::Origin;
use running::Start;

use crate::debugger::{Breakpoint, Debugger, Forward, Trigger};
use crate::derivation::Mark;
use crate::render::endings::Status;
use crate::render::{Notation, Screen, Text};
use crate::semantics::{Choices, Machine, Pulse, Semantics, Store};
use crate::syntax::{Diagnostic, Library, Name, Program, Source};

pub enum Output {
    Line(Text),
    /// Why a run stopped. A line like any other, but the view shows only these and diagnostics.
    Event(Text),
    Diagnostic(Diagnostic),
}

/// What only the front end can do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Request {
    Quit,
    View,
}

#[derive(Default)]
pub struct Reply {
    pub outputs: Vec<Output>,
    pub request: Option<Request>,
    /// How the entry failed, if it did.
    pub failure: Option<Status>,
}

impl Reply {
    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        let diagnostic = |output| if let Output::Diagnostic(diagnostic) = output { Some(diagnostic) } else { None };
        self.outputs.into_iter().filter_map(diagnostic).collect()
    }
}

/// Why an entry did nothing.
pub struct Refused(Vec<Diagnostic>);

impl From<Diagnostic> for Refused {
    fn from(diagnostic: Diagnostic) -> Refused {
        Refused(vec![diagnostic])
    }
}

impl From<Vec<Diagnostic>> for Refused {
    fn from(diagnostics: Vec<Diagnostic>) -> Refused {
        Refused(diagnostics)
    }
}

type Handled = Result<(), Refused>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// It has not paused yet, and perhaps never will.
    Straight,
    Paused,
    /// It has ended, and the prompt is back. One can still go back into it.
    Over {
        has_paused: bool,
    },
}

#[derive(Clone)]
struct Run {
    debugger: Debugger,
    phase: Phase,
    /// What a tree shows at the present goal.
    mark: Mark,
}

/// What `:undo` takes back.
#[derive(Clone)]
struct State {
    semantics: Semantics,
    /// Changes only when a run has a result, so a failure never loses it.
    store: Store,
    library: Library,
    /// The paused run, or the last one.
    run: Option<Run>,
}

#[derive(Clone)]
struct Loaded {
    path: PathBuf,
    /// The store it started with.
    store: Store,
    /// The last version that parsed.
    program: Option<Arc<Program>>,
}

#[derive(Clone, Copy)]
enum Movement {
    Forward(Forward),
    Back(u64),
    Reverse,
}

pub struct Session {
    state: State,
    /// Each with the entry that left it.
    earlier_states: Vec<(String, State)>,
    /// The user chose the rule set, so a file's first line does not.
    rules_are_chosen: bool,
    max_steps: u64,
    loaded: Option<Loaded>,
    /// Every file read, which no export may overwrite.
    sources: Vec<PathBuf>,
    breakpoints: Vec<Breakpoint>,
    /// Numbered in one series with the breakpoints.
    displays: Vec<(usize, Arc<Program>)>,
    last_number: usize,
    last_movement: Option<Movement>,
    /// The store before the latest entry that moved or changed it.
    earlier_store: Option<Store>,
    has_noted_naturals: bool,
}

impl Session {
    pub fn new(semantics: Semantics, rules_are_chosen: bool, store: Store, max_steps: Option<u64>) -> Session {
        Session {
            state: State { semantics, store, library: Library::default(), run: None },
            earlier_states: Vec::new(),
            rules_are_chosen,
            max_steps: max_steps.unwrap_or(u64::MAX),
            loaded: None,
            sources: Vec::new(),
            breakpoints: Vec::new(),
            displays: Vec::new(),
            last_number: 0,
            last_movement: None,
            earlier_store: None,
            has_noted_naturals: false,
        }
    }

    /// Handles one whole entry: a command, some statements, an expression, or an empty line.
    pub fn enter(&mut self, entry: &str, screen: Screen, pulse: &mut dyn Pulse) -> Reply {
        self.turn(entry, screen, pulse, |turn| match split_command(entry) {
            Some((name, argument)) => turn.command(name, argument),
            None if entry.trim().is_empty() => turn.repeat_movement(),
            None => turn.typed(entry),
        })
    }

    /// Pauses at the first step of a program given on the command line.
    pub fn debug(&mut self, origin: Origin, choices: Choices, screen: Screen) -> Reply {
        self.turn("the start", screen, &mut (), |turn| turn.open(origin, Start::Paused(choices), None))
    }

    /// The goal the run is paused at, or else the store.
    pub fn position(&mut self, screen: Screen) -> Reply {
        self.turn("", screen, &mut (), |turn| turn.print_position())
    }

    fn turn(
        &mut self,
        entry: &str,
        screen: Screen,
        pulse: &mut dyn Pulse,
        work: impl FnOnce(&mut Turn) -> Handled,
    ) -> Reply {
        let mut turn = Turn { session: self, entry, screen, pulse, reply: Reply::default() };
        if let Err(Refused(diagnostics)) = work(&mut turn) {
            diagnostics.into_iter().for_each(|diagnostic| turn.report(diagnostic));
        }
        turn.reply
    }

    pub fn prompt(&self) -> String {
        self.paused().and_then(Machine::goal).map_or("natsem> ".into(), |goal| format!("step {}> ", goal.step))
    }

    pub fn semantics(&self) -> Semantics {
        self.state.semantics
    }

    /// Of the paused run, or the last one; with the mark for its present goal.
    pub fn debugger(&self) -> Option<(&Debugger, Mark)> {
        self.state.run.as_ref().map(|run| (&run.debugger, run.mark))
    }

    /// The number of a breakpoint on a line.
    pub fn breakpoint_on(&self, text: &Arc<Source>, number: usize) -> Option<usize> {
        let is_there = |breakpoint: &&Breakpoint| match &breakpoint.trigger {
            Trigger::Line { source, line, .. } => *line == number && source.is_version_of(text),
            _ => false,
        };
        self.breakpoints.iter().find(is_there).map(|breakpoint| breakpoint.number)
    }

    fn paused(&self) -> Option<&Machine> {
        self.state.run.as_ref().filter(|run| run.phase == Phase::Paused).map(|run| run.debugger.machine())
    }

    /// The store at this point.
    pub fn store(&self) -> &Store {
        self.paused().map_or(&self.state.store, Machine::store)
    }

    /// The variables of `store` that the latest move or input has changed.
    pub fn changes(&self, store: &Store) -> HashSet<Name> {
        let Some(earlier) = &self.earlier_store else { return HashSet::new() };
        store.iter().filter(|&(name, value)| earlier.get(name) != Some(value)).map(|(name, _)| name).collect()
    }

    /// The semantics at this point: inside a procedure, unset variables are zero.
    fn semantics_here(&self) -> Semantics {
        self.paused()
            .map_or(self.state.semantics, |machine| Semantics { unset: Some(machine.unset()), ..machine.semantics() })
    }

    pub fn variables(&self) -> Vec<Name> {
        self.store().iter().map(|(name, _)| name).collect()
    }

    pub fn procedures(&self) -> Vec<Name> {
        self.state.library.names().collect()
    }
}

/// One entry while it is handled.
struct Turn<'a> {
    session: &'a mut Session,
    entry: &'a str,
    screen: Screen,
    pulse: &'a mut dyn Pulse,
    reply: Reply,
}

impl Turn<'_> {
    fn print(&mut self, line: Text) {
        self.reply.outputs.push(Output::Line(line));
    }

    fn print_all(&mut self, lines: impl IntoIterator<Item = Text>) {
        self.reply.outputs.extend(lines.into_iter().map(Output::Line));
    }

    /// Prints prose, wrapped on a terminal.
    fn say(&mut self, text: Text) {
        let lines = self.screen.wrap(text, 2);
        self.print_all(lines);
    }

    fn announce(&mut self, event: Text) {
        self.reply.outputs.push(Output::Event(event.cut(self.screen.line_width(), self.screen.medium())));
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.reply.failure = Status::of(&diagnostic).or(self.reply.failure);
        self.reply.outputs.push(Output::Diagnostic(diagnostic));
    }

    fn note(&mut self, message: impl Into<String>) {
        self.report(Diagnostic::note(message));
    }

    fn notation(&self) -> Notation {
        Notation::new(self.session.state.semantics.rules, self.screen.medium())
    }

    fn run(&self) -> Result<&Run, Diagnostic> {
        self.session.state.run.as_ref().ok_or_else(no_run)
    }

    /// Called before an entry changes the state.
    fn remember_for_undo(&mut self) {
        const LEVELS: usize = 100;
        const LEVELS_WITH_CHECKPOINTS: usize = 2;
        let Session { earlier_states, state, .. } = self.session;
        earlier_states.push((self.entry.to_string(), state.clone()));
        earlier_states.drain(..earlier_states.len().saturating_sub(LEVELS));
        if let Some((_, State { run: Some(run), .. })) = earlier_states.iter_mut().nth_back(LEVELS_WITH_CHECKPOINTS) {
            run.debugger.drop_checkpoints();
        }
        self.remember_store();
    }

    fn remember_store(&mut self) {
        self.session.earlier_store = Some(self.session.store().clone());
    }
}

fn no_run() -> Diagnostic {
    Diagnostic::error("there is no run yet")
        .help("type a statement, or start one with `:load FILE`, `:debug FILE` or `:step PROGRAM`")
}
