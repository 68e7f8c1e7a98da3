//! Every path through a program's choices from one store.
//!
//! The vertices of its [`Graph`] are the states in which a run meets a choice.

use std::collections::VecDeque;

use super::graph::{Edge, FailedPath, FailureCause, Graph};
use crate::base::limits::MIB;
use crate::base::{Activity, Flow, Progress, Subtask};
use crate::machine::{Bindings, Cause, Choices, Machine, Output, Proofs, RepeatWatch, SLICE, StateKey, ValueRange};
use crate::notation::Ending;

pub const MOST_BYTES: usize = 256 * MIB;
/// How long one path may keep the others waiting.
pub const HEAD_START: u64 = 20_000_000;
/// How many vertices one side of a choice may fill the search with before the others get a turn.
const DEPTH_FIRST_VERTICES: usize = 20_000;
/// The time it takes to copy a machine and look its state up, in steps.
const COST_OF_A_FORK: u64 = 200;
/// The bytes that a vertex takes in the graph, apart from its key.
const VERTEX_BYTES: usize = 96;

/// How far a run or a search may go.
#[derive(Clone, Copy)]
pub struct StepLimits {
    /// The steps of one derivation.
    pub path_steps: u64,
    /// The steps of all paths together.
    pub total_steps: u64,
    pub proofs: Proofs,
}

impl StepLimits {
    /// The limits of a user, or else the default. A user wants the run to go that far, so a runaway does not end it.
    pub fn new(given: Option<u64>, default: u64) -> StepLimits {
        let steps = given.unwrap_or(default);
        let proofs = if given.is_some() { Proofs::Repeats } else { Proofs::RepeatsFirst };
        StepLimits { path_steps: steps, total_steps: steps, proofs }
    }

    /// The watch for one path. With many paths to go, none waits for a plain repeat.
    fn watch(self) -> RepeatWatch {
        RepeatWatch::new(if self.proofs == Proofs::Repeats { Proofs::Repeats } else { Proofs::Any })
    }
}

/// One outcome, with the choices that reach it.
pub struct FinalStore {
    pub store: Bindings,
    pub ending: Ending,
    pub output: Output,
    pub choices: Choices,
}

/// What all the paths from one store do.
#[derive(Default)]
pub struct Behaviour {
    /// The distinct outcomes, in the order found.
    pub outcomes: Vec<FinalStore>,
    /// Whether every path was followed to its end or to a proof that it has none.
    pub complete: bool,
    /// The integers that were tried for `any n`, if some path has met that. The paths of all others were not followed.
    pub any_range: Option<ValueRange>,
    pub interrupted: bool,
    /// Whether some path is stuck only because it wants more input.
    pub lacks_input: bool,
    pub stuck: Option<FailedPath>,
    pub diverges: Option<FailedPath>,
    /// The time it took, in steps.
    pub effort: u64,
}

impl Behaviour {
    /// Whether it has every outcome that there is.
    pub fn is_exhaustive(&self) -> bool {
        self.complete && self.any_range.is_none()
    }

    /// Adds the bounds of a runaway, which are worth finding only if they are shown.
    pub fn explained(mut self, start: &Machine) -> Behaviour {
        if let Some(FailedPath { cause: FailureCause::Repeats(repeat), choices }) = &mut self.diverges
            && repeat.is_runaway()
        {
            *repeat = repeat.clone().earliest(start, |position| replay(start, choices, position));
        }
        self
    }
    /// The choices worth stepping through: those of one outcome, or else of a path that fails.
    pub fn path_to(&self, outcome: Option<usize>) -> Option<&Choices> {
        let failure = || self.stuck.as_ref().or(self.diverges.as_ref()).map(|failure| &failure.choices);
        outcome.map(|index| &self.outcomes[index].choices).or_else(failure)
    }

    /// The outcomes in the order of their printed bindings: by name, then by value.
    pub fn sorted_outcomes(&self) -> Vec<&FinalStore> {
        let mut sorted: Vec<&FinalStore> = self.outcomes.iter().collect();
        sorted.sort_by_cached_key(|outcome| {
            let bindings: Vec<_> = outcome.store.iter().map(|(name, value)| (name.sort_key(), value.clone())).collect();
            (bindings, outcome.ending.clone(), outcome.output.lines_after(0).join("\n"))
        });
        sorted
    }
}

/// A path that is still being followed.
struct Task {
    machine: Machine,
    watch: RepeatWatch,
    edge: Option<Edge>,
    bytes: usize,
}

/// The order in which paths are followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Finds the leftmost outcome first. Changes to `Fair` once that takes too long.
    LeftFirst,
    Fair,
}

/// A search that can be advanced a slice at a time.
pub struct Explorer {
    start: Machine,
    step_limits: StepLimits,
    order: Order,
    tasks: VecDeque<Task>,
    graph: Graph<StateKey, (Bindings, Ending, Output)>,
    /// The machine that found the first outcome.
    pub first_done: Option<Machine>,
    found: Behaviour,
    steps: u64,
    bytes: usize,
    /// Whether some path was given up.
    has_given_up: bool,
}

pub fn explore(start: &Machine, step_limits: StepLimits, progress: &mut dyn Progress) -> Behaviour {
    let mut explorer = Explorer::new(start, step_limits, Order::Fair);
    let mut subtask = Subtask::new(progress, Activity::Outcomes { found: 0, configurations: 0 });
    while explorer.advance(&mut subtask) && subtask.poll(subtask.activity) == Flow::Continue {
        let (found, configurations) = (explorer.found.outcomes.len(), explorer.graph.vertex_count());
        subtask.activity = Activity::Outcomes { found, configurations };
    }
    Behaviour { interrupted: subtask.is_interrupted(), ..explorer.finish() }
}

impl Explorer {
    pub fn new(start: &Machine, step_limits: StepLimits, order: Order) -> Explorer {
        let first = Task { machine: start.clone(), watch: step_limits.watch(), edge: None, bytes: 0 };
        Explorer {
            start: start.clone(),
            step_limits,
            order,
            tasks: VecDeque::from([first]),
            graph: Graph::new(),
            first_done: None,
            found: Behaviour::default(),
            steps: 0,
            bytes: 0,
            has_given_up: false,
        }
    }

    /// Works for about a slice, or to the first outcome. Returns whether there is more it can do.
    pub fn advance(&mut self, progress: &mut dyn Progress) -> bool {
        let (until, had_outcome) = (self.found.effort + SLICE, self.first_done.is_some());
        while self.steps < self.step_limits.total_steps && self.bytes <= MOST_BYTES {
            let Some(task) = self.tasks.pop_front() else { break };
            self.work_on(task, progress);
            let is_slow = self.found.effort > HEAD_START || self.graph.vertex_count() > DEPTH_FIRST_VERTICES;
            if self.order == Order::LeftFirst && is_slow {
                self.order = Order::Fair;
                self.tasks.make_contiguous().reverse();
            }
            if self.found.effort >= until || self.first_done.is_some() != had_outcome {
                return !self.tasks.is_empty();
            }
        }
        false
    }

    fn work_on(&mut self, mut task: Task, progress: &mut dyn Progress) {
        let (steps, effort, printed) = (task.machine.steps(), task.machine.effort(), task.machine.output().bytes());
        let mut choices = Choices::asking_from(task.machine.choices_made());
        if let Some(branch) = task.edge.filter(|_| task.machine.is_choosing()).and_then(|edge| edge.branches().next()) {
            choices.decide(task.machine.choices_made(), branch);
        }
        let fuel = SLICE.min(self.step_limits.total_steps - self.steps);
        let _ = task.machine.run((steps + fuel).min(self.step_limits.path_steps), &choices, &mut task.watch, progress);
        self.steps += task.machine.effort() - effort;
        self.found.effort += task.machine.effort() - effort;
        self.bytes += task.machine.output().bytes() - printed;
        let machine = &task.machine;
        if machine.has_chosen_integer() {
            self.found.any_range = Some(machine.semantics().range());
        }
        if let Some(repeat) = task.watch.take(machine) {
            if self.found.diverges.is_none() {
                let choices = self.graph.choices(task.edge);
                let replay = |position| replay(&self.start, &choices, position);
                let repeat = if repeat.is_runaway() { repeat } else { repeat.earliest(machine, replay) };
                self.found.diverges = Some(FailedPath { cause: FailureCause::Repeats(repeat), choices });
            }
        } else if machine.is_done() {
            self.record_outcome(&task);
        } else if let Some(fault) = machine.fault() {
            self.has_given_up |= !fault.is_stuck();
            self.found.lacks_input |= matches!(fault.cause, Cause::NoInput(_));
            if fault.is_stuck() && self.found.stuck.is_none() {
                let choices = self.graph.choices(task.edge);
                self.found.stuck = Some(FailedPath { cause: FailureCause::Stuck(fault.clone()), choices });
            }
        } else if machine.is_choosing() {
            self.fork(&task);
        } else if machine.steps() >= self.step_limits.path_steps {
            self.has_given_up = true;
        } else {
            let bytes = machine.footprint_beyond(&self.start);
            self.bytes = self.bytes - std::mem::replace(&mut task.bytes, bytes) + bytes;
            return if self.order == Order::Fair { self.tasks.push_back(task) } else { self.tasks.push_front(task) };
        }
        self.bytes -= task.bytes;
    }

    fn fork(&mut self, task: &Task) {
        let state_key = task.machine.state_key();
        let size = state_key.footprint();
        self.found.effort += COST_OF_A_FORK + size as u64 / 4;
        let Some(vertex) = self.graph.arrive(task.edge, state_key) else { return };
        let bytes = task.machine.footprint_beyond(&task.machine);
        self.bytes += size + VERTEX_BYTES + 2 * bytes;
        let tasks = vertex.edges(2).map(|edge| Task {
            machine: task.machine.clone(),
            watch: self.step_limits.watch(),
            edge: Some(edge),
            bytes,
        });
        if self.order == Order::Fair {
            self.tasks.extend(tasks);
        } else {
            tasks.rev().for_each(|task| self.tasks.push_front(task));
        }
    }

    fn record_outcome(&mut self, task: &Task) {
        let (store, ending, output) = (task.machine.store(), task.machine.ending(), task.machine.output().clone());
        if let Some(choices) =
            self.graph.end(task.edge, (store.canonical(task.machine.unset()), ending.clone(), output.clone()))
        {
            // Long lists of choices count for more than they take here, since they are printed too.
            self.bytes += store.footprint() + 2 * ending.bytes() + output.bytes() + 32 * choices.len() as usize;
            self.found.outcomes.push(FinalStore { store: store.bindings(), ending, output, choices });
            self.first_done.get_or_insert_with(|| task.machine.clone());
        }
    }

    pub fn finish(mut self) -> Behaviour {
        if self.found.diverges.is_none() {
            self.found.diverges = self.graph.cycle();
        }
        Behaviour { complete: self.tasks.is_empty() && !self.has_given_up, ..self.found }
    }
}

/// The machine after `position` steps of a path that is known to have them.
pub fn replay(start: &Machine, choices: &Choices, position: u64) -> Machine {
    let mut machine = start.clone();
    machine.run_to(position, choices);
    machine
}
