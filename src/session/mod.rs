//! The back end of the REPL, of piped input and of the full-screen view: an entry in, lines out.

mod commands;
mod context;
mod entry_buffer;
mod files;
mod program_entry;
mod rules;
mod setup;
mod start;
mod state;
mod stops;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

pub use commands::{Argument, COMMANDS, find_command, split_command};
pub use entry_buffer::{EntryBuffer, Expectation, Wait, batches};
pub use files::{Files, Stamp};
pub use setup::{FirstLine, Setup, ignored_first_line, load_rules, parse_initial, rule_files};
pub use start::RunOrigin;

use crate::base::{Activity, Diagnostic, Flow, Int, Name, Progress, Source};
use crate::debugger::listing::Listing;
use crate::debugger::{Debugger, Trigger};
use crate::derivation::{self, Derivation, Detail, OpenReason, TreeError};
use crate::machine::{Choices, Goal, Initial, Machine, Semantics, Store};
use crate::notation::Text;
use crate::output::{Screen, Status};
use crate::practice::Practice;
use crate::rules::Rules;
use crate::search::StepLimits;
use crate::syntax::{ParseContext, Program};
use context::CommandContext;
use start::StartMode;
use state::{PracticeState, State};

pub enum SessionOutput {
    Line(Text),
    /// Why a run stopped. A line like any other, but the view shows only these and diagnostics.
    Event(Text),
    Diagnostic(Diagnostic),
}

/// The front end while an entry is handled. It gets each output at once, so a warning comes before its run.
pub trait Listener: Progress {
    fn show(&mut self, output: SessionOutput);

    /// Asks a question of yes or no. With nobody to ask, the answer is yes.
    fn confirms(&mut self, _question: &str) -> bool {
        true
    }
}

impl Progress for Vec<SessionOutput> {
    fn poll(&mut self, _: Activity) -> Flow {
        Flow::Continue
    }
}

impl Listener for Vec<SessionOutput> {
    fn show(&mut self, output: SessionOutput) {
        self.push(output);
    }
}

/// What only the front end can do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FrontEndRequest {
    Quit,
    View,
}

#[derive(Default)]
pub struct Reply {
    pub request: Option<FrontEndRequest>,
    /// How the entry failed, if it did.
    pub failure: Option<Status>,
}

/// Who makes the entries.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Author {
    /// Someone at a terminal, who gets tips and is not left in the debugger by a mistake.
    Person,
    #[default]
    Script,
}

/// What a session can start with, in place of a first entry.
pub enum Opening {
    /// A pause at the first step of a program.
    Debug(RunOrigin, Choices),
    /// Practice on the program of this machine.
    Practice(Box<Machine>),
    /// Practice on the program of this seed, or of any.
    Seed(Option<u64>),
}

/// A conversation with one user: its state, what `:undo` can bring back, and its files.
pub struct Session {
    state: State,
    /// The states that `:undo` can bring back, each with the entry that left it.
    undo_stack: Vec<(String, State)>,
    max_steps: Option<u64>,
    author: Author,
    /// Whether it has had an entry.
    has_had_an_entry: bool,
    files: Box<dyn Files>,
    /// Every file read, which no export may overwrite. `:undo` cannot take this back.
    sources: Vec<PathBuf>,
    /// The files as this session wrote them, which it may replace without asking.
    exports: Vec<Stamp>,
}

impl Session {
    pub fn new(setup: Setup, files: Box<dyn Files>) -> Session {
        let Setup { semantics, rules_are_chosen, initial, input, max_steps, author } = setup;
        let (semantics, store) = (initial.semantics(None, &semantics), initial.store(None));
        let sources = rule_files(&semantics.rules);
        let state = State { semantics, rules_are_chosen, store, input, ..State::default() };
        Session {
            state,
            undo_stack: vec![],
            max_steps,
            author,
            files,
            has_had_an_entry: false,
            sources,
            exports: vec![],
        }
    }

    /// Handles one whole entry: a command, some statements, an expression, a store, or an empty line.
    pub fn enter(&mut self, entry: &str, screen: Screen, listener: &mut dyn Listener) -> Reply {
        CommandContext::handle(self, entry, screen, listener, |context| match split_command(entry) {
            Some((name, argument)) => context.command(name, argument),
            None if context.session.is_asking() => context.answer(entry),
            None if entry.trim().is_empty() => context.repeat_movement(),
            None => context.program_entry(entry),
        })
    }

    pub fn open(&mut self, opening: Opening, screen: Screen, listener: &mut dyn Listener) -> Reply {
        let initial = Initial::exactly(self.state.store.clone());
        CommandContext::handle(self, "the start", screen, listener, |context| match opening {
            Opening::Debug(origin, choices) => context.open(origin, StartMode::Paused(choices), initial),
            Opening::Practice(start) => context.practise_on(&start),
            Opening::Seed(seed) => context.practise_on_seed(seed),
        })
    }

    /// Ends practice, if a question is open.
    pub fn stop_asking(&mut self, screen: Screen, listener: &mut dyn Listener) -> Reply {
        CommandContext::handle(self, "Ctrl-C", screen, listener, |context| {
            context.end_practice();
            Ok(())
        })
    }

    pub fn is_asking(&self) -> bool {
        self.open_practice().is_some()
    }

    /// The practice, while it has a question.
    pub fn open_practice(&self) -> Option<&Practice> {
        if let Some(PracticeState::Asking(practice)) = &self.state.practice { Some(practice) } else { None }
    }

    pub fn expectation(&self) -> Expectation {
        Expectation { context: self.parse_context(), is_answer: self.is_asking() }
    }

    /// The goal the run is paused at, or else the store.
    pub fn position(&mut self, screen: Screen, listener: &mut dyn Listener) -> Reply {
        CommandContext::handle(self, "", screen, listener, |context| context.print_position())
    }

    pub fn prompt(&self) -> String {
        if self.is_asking() {
            return "answer> ".into();
        }
        self.paused().and_then(Machine::goal).map_or("natsem> ".into(), |goal| format!("step {}> ", goal.step))
    }

    pub fn semantics(&self) -> &Semantics {
        &self.state.semantics
    }

    /// The rules of the latest run, which may have needed an addition, or else those in force.
    fn rules_at_work(&self) -> Arc<Rules> {
        let rules = &self.semantics().rules;
        self.debugger().map_or_else(|| rules.clone(), |(debugger, _)| rules.for_program(debugger.machine().program()))
    }

    /// What the next entry is read with.
    pub fn parse_context(&self) -> ParseContext {
        ParseContext { library: self.state.library.clone(), ..self.semantics().rules.parse_context(self.variables()) }
    }

    /// The debugger of the paused run or the last one, with the reason why its current goal is open.
    pub fn debugger(&self) -> Option<(&Debugger, OpenReason)> {
        self.state.run.as_ref().map(|run| (&run.debugger, run.open_reason))
    }

    /// The source that has `goal`, or else that of the program, with its breakpoints.
    pub fn listing<'a>(&self, program: &'a Program, goal: Option<Goal>) -> Listing<'a> {
        let source = goal.map_or(program.source(), |goal| program.source_of(goal.node));
        let breakpoints = self.line_breakpoints(|other| other.is_version_of(source)).map(|(line, _)| line).collect();
        Listing {
            source,
            current: goal.map(|goal| program.span(goal.node)),
            breakpoints,
            context: self.parse_context(),
        }
    }

    /// The breakpoints on the lines of some sources: each line, with the number of its breakpoint.
    pub fn line_breakpoints(&self, is_wanted: impl Fn(&Source) -> bool) -> impl Iterator<Item = (usize, usize)> {
        self.state.breakpoints.iter().filter_map(move |breakpoint| match &breakpoint.trigger {
            Trigger::Line { source, line, .. } if is_wanted(source) => Some((*line, breakpoint.number)),
            _ => None,
        })
    }

    /// The command that removes the breakpoint on a line of one of those sources, or else sets one there.
    pub fn breakpoint_toggle(&self, line: usize, is_wanted: impl Fn(&Source) -> bool) -> String {
        let existing = self.line_breakpoints(is_wanted).find(|&(at, _)| at == line);
        existing.map_or(format!(":break {line}"), |(_, number)| format!(":delete {number}"))
    }

    /// The derivation of the practice or else of the run, with its status. `None` if there is neither.
    pub fn derivation(
        &self,
        from: u64,
        detail: Detail,
        progress: &mut dyn Progress,
    ) -> Option<Result<(Derivation, Status), TreeError>> {
        if let (Some(PracticeState::Asking(practice) | PracticeState::Over(practice)), 1) = (&self.state.practice, from)
        {
            let status = if practice.question().is_none() { Status::Done } else { Status::Limit };
            return Some(practice.so_far(progress).map(|tree| (tree, status)));
        }
        let run = self.state.run.as_ref()?;
        let status = match run.open_reason {
            _ if run.debugger.machine().is_done() => Status::Done,
            OpenReason::NoRule => Status::Stuck,
            OpenReason::Repeats(_) | OpenReason::RunsAway => Status::Diverges,
            OpenReason::Current | OpenReason::Stopped => Status::Limit,
        };
        Some(
            derivation::build(run.debugger.timeline(), from, detail, run.open_reason, progress)
                .map(|tree| (tree, status)),
        )
    }

    fn step_limits(&self, default: u64) -> StepLimits {
        StepLimits::new(self.max_steps, default)
    }

    pub fn paused(&self) -> Option<&Machine> {
        self.state.paused()
    }

    /// The store at this point.
    pub fn store(&self) -> &Store {
        self.paused().map_or(&self.state.store, Machine::store)
    }

    /// The variables of `store` that the latest move or input has changed.
    pub fn changes(&self, store: &Store) -> HashSet<Name> {
        let Some(earlier) = &self.state.earlier_store else { return HashSet::new() };
        store.iter().filter(|&(name, value)| earlier.get(name) != Some(value)).map(|(name, _)| name).collect()
    }

    pub fn earlier_value(&self, name: Name) -> Option<&Int> {
        self.state.earlier_store.as_ref()?.get(name)
    }

    /// The semantics at this point: inside a procedure, unset variables are zero.
    fn semantics_here(&self) -> Semantics {
        self.paused().map_or(self.state.semantics.clone(), |machine| machine.semantics().with_unset(machine.unset()))
    }

    pub fn variables(&self) -> Vec<Name> {
        self.store().iter().map(|(name, _)| name).collect()
    }

    pub fn procedures(&self) -> Vec<Name> {
        self.state.library.names().collect()
    }
}
