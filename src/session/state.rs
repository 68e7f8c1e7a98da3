//! All that a later answer can depend on, in one value, so that `:undo` takes all of it back.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use crate::base::{Int, Name, Source};
use crate::debugger::{Breakpoint, Debugger, Forward};
use crate::derivation::OpenReason;
use crate::machine::{Choices, Initial, Machine, Semantics, Store};
use crate::practice::Practice;
use crate::syntax::{Library, Program};

#[derive(Clone, Default)]
pub struct State {
    pub semantics: Semantics,
    /// Whether the user chose the rule set, so that a file's first line does not.
    pub rules_are_chosen: bool,
    /// The prompt's store. It changes only when a run has a result, so a failure never loses it.
    pub store: Store,
    /// The store before the latest entry that moved or changed it.
    pub earlier_store: Option<Store>,
    /// The integers that were given at the start, and that no typed entry has read yet.
    pub input: Vec<Int>,
    pub library: Library,
    /// The paused run, or the last one.
    pub run: Option<SessionRun>,
    pub loaded: Option<LoadedFile>,
    pub stuck_entry: Option<StuckEntry>,
    pub breakpoints: Vec<Breakpoint>,
    /// The expressions of `:display`, numbered in one series with the breakpoints.
    pub displays: Vec<(usize, Arc<Program>)>,
    pub last_number: usize,
    pub last_movement: Option<Repetition>,
    pub tips_given: HashSet<Tip>,
    pub practice: Option<PracticeState>,
    /// The last program, if it was taken in small steps and not run.
    pub small_step_run: Option<SmallStepRun>,
}

/// A program that `:sequence` takes in small steps.
#[derive(Clone)]
pub struct SmallStepRun {
    pub start: Machine,
    pub choices: Choices,
    /// How many of its steps have been shown.
    pub shown: u64,
}

#[derive(Clone)]
pub enum PracticeState {
    /// An entry that is no command is an answer.
    Asking(Practice),
    /// Until something else is run, its tree is the one to draw.
    Over(Practice),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// It has not paused yet, and perhaps never will.
    NeverPaused,
    Paused,
    /// It has ended, and the prompt is back. One can still go back into it.
    Over {
        has_paused: bool,
    },
}

#[derive(Clone)]
pub struct SessionRun {
    pub debugger: Debugger,
    pub phase: Phase,
    /// What a tree shows at the current goal.
    pub open_reason: OpenReason,
}

/// The file that `:reload` reads again.
#[derive(Clone)]
pub struct LoadedFile {
    pub path: PathBuf,
    pub initial: Initial,
    /// The last version that parsed.
    pub program: Option<Arc<Program>>,
    /// Whether it got stuck, so that the values that are typed next are meant for it.
    pub awaits_values: bool,
    /// The variables that were given values at the prompt since, which `initial` lacks.
    pub ignored: Vec<Name>,
}

/// An entry that got stuck before it was stepped. It can run again with the values typed since.
#[derive(Clone)]
pub struct StuckEntry {
    pub source: Arc<Source>,
    pub initial: Initial,
    /// The variables of the phrase that had no value.
    pub blamed: Vec<Name>,
    /// The last run only gave one of those a value.
    pub is_just_mended: bool,
}

/// What Enter alone does.
#[derive(Clone, Copy)]
pub enum Repetition {
    Move(Movement),
    SmallStep,
}

#[derive(Clone, Copy)]
pub enum Movement {
    Forward(Forward),
    /// A move to the last of so many stops.
    Continue(u64),
    Back(u64),
    Reverse(u64),
}

/// What is said only once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Tip {
    Naturals,
    HowToStep,
    HowToDraw,
    HowToExport,
    HowToGoOn,
}

impl State {
    pub fn paused(&self) -> Option<&Machine> {
        self.run.as_ref().filter(|run| run.phase == Phase::Paused).map(|run| run.debugger.machine())
    }

    /// The loaded file, if `source` is a reading of it.
    pub fn loaded_as(&mut self, source: &Source) -> Option<&mut LoadedFile> {
        let is_it = |loaded: &&mut LoadedFile| {
            loaded.program.as_ref().is_some_and(|program| program.source().is_version_of(source))
        };
        self.loaded.as_mut().filter(is_it)
    }

    /// Passes values that were typed at the prompt on to whatever waits for them.
    pub fn pass_on_values(&mut self, typed: &Store) {
        if let Some(stuck_entry) = &mut self.stuck_entry {
            stuck_entry.initial.overridden_by(typed);
            stuck_entry.is_just_mended = stuck_entry.blamed.iter().any(|&name| typed.get(name).is_some());
        }
        match &mut self.loaded {
            Some(loaded) if loaded.awaits_values => loaded.initial.overridden_by(typed),
            Some(loaded) => {
                loaded.ignored.retain(|&name| typed.get(name).is_none());
                loaded.ignored.extend(typed.names());
            }
            None => {}
        }
    }
}
