//! Moving through a run, in both directions.

mod breakpoints;
mod checkpoints;
pub mod listing;
mod observers;
pub mod stuck;
mod timeline;
pub mod trace;
mod why;

use std::cell::OnceCell;
use std::collections::VecDeque;

pub use breakpoints::{Breakpoint, Hit, HitReason, Trigger, statement_lines, statement_on};

pub use timeline::{ReplayEnd, Timeline};
pub use why::{ValueOrigin, WriteRecord, why};

use crate::base::{Activity, Flow, Fuel, Progress, SharedProgress};
use crate::machine::{Both, Choices, Machine, Proofs, Repeat, RepeatWatch, Store};
use crate::notation::{ComponentValues, Extra, Judgment, Object};
use breakpoints::BreakpointObserver;
use observers::{ActionCounter, ConclusionCollector, NextChoice};
use trace::{Abridged, TraceEntry, indents, level_in};

/// How far a move goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Forward {
    Steps(u64),
    /// Up to the last of so many assignments, tests and calls.
    Actions(u64),
    /// Until the current goal concludes.
    Over,
    /// Until the goal around it concludes.
    Out,
    /// Until a breakpoint or the end.
    Continue,
}

/// Why a move ended where it did. Whether the run has ended too, the machine says.
#[derive(Clone)]
pub enum Stop {
    /// It did what was asked, as far as the run allows.
    Arrived,
    Hit(Vec<Hit>),
    Repeats(Repeat),
    OutOfSteps,
    Interrupted,
}

/// What a move has concluded, and why it has stopped.
pub struct Moved {
    pub concluded: Abridged<TraceEntry>,
    pub stop: Stop,
}

/// A timeline, and the moves that a user makes along it.
#[derive(Clone)]
pub struct Debugger {
    timeline: Timeline,
    /// No move goes past this many steps.
    max_steps: u64,
    /// What the open goals that were paused at lately start in, in step order. Any other takes a replay.
    seen: VecDeque<(u64, (Store, ComponentValues))>,
    last_step: OnceCell<LastStep>,
}

/// The highest step number that a run will show.
#[derive(Clone, Copy)]
pub enum LastStep {
    Known(u64),
    /// The run is endless, or long.
    Guessed(u64),
}

impl LastStep {
    pub fn known(self) -> Option<u64> {
        if let LastStep::Known(step) = self { Some(step) } else { None }
    }

    pub fn or_guess(self) -> u64 {
        let (LastStep::Known(step) | LastStep::Guessed(step)) = self;
        step
    }
}

/// The highest step number that a machine has shown.
pub fn last_step_of(machine: &Machine) -> u64 {
    machine.steps().max(machine.goal().map_or(1, |goal| goal.step))
}

fn inputs_of(machine: &Machine) -> (Store, ComponentValues) {
    (machine.store().clone(), machine.components().clone())
}

impl Debugger {
    const SEEN: usize = 256;

    pub fn new(timeline: Timeline, max_steps: u64) -> Debugger {
        Debugger { timeline, max_steps, seen: VecDeque::new(), last_step: OnceCell::new() }
    }

    pub fn thin_out(&mut self) {
        self.timeline.thin_out();
    }

    /// The digits to leave for step numbers, so that judgments line up.
    pub fn step_digits(&self) -> usize {
        self.last_step().or_guess().max(last_step_of(self.machine())).ilog10() as usize + 1
    }

    /// The run's last step, as far as a short look ahead tells.
    pub fn last_step(&self) -> LastStep {
        const SLICES: u32 = 16;
        const IF_ENDLESS: u64 = 999;
        const IF_LONG: u64 = 9_999_999;
        *self.last_step.get_or_init(|| {
            let (mut ahead, mut watch) = (self.timeline.start().clone(), self.repeat_watch(Proofs::Repeats));
            match self.timeline.replay(&mut ahead, self.max_steps, &mut watch, &mut Fuel(SLICES)) {
                ReplayEnd::Target => LastStep::Known(last_step_of(&ahead)),
                ReplayEnd::Pause => LastStep::Guessed(last_step_of(&ahead).max(IF_ENDLESS)),
                ReplayEnd::Interrupt => LastStep::Guessed(IF_LONG),
            }
        })
    }

    pub fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    pub fn machine(&self) -> &Machine {
        self.timeline.now()
    }

    /// What stops a run at its very first goal, which no move arrives at.
    pub fn stop_at_start(&self, breakpoints: &[Breakpoint], progress: &mut dyn Progress) -> Option<Stop> {
        let shared = SharedProgress::new(progress);
        match BreakpointObserver::new(breakpoints, &self.timeline, &shared).start_at(self.timeline.start()) {
            _ if shared.is_interrupted() => Some(Stop::Interrupted),
            hits => (!hits.is_empty()).then_some(Stop::Hit(hits)),
        }
    }

    fn repeat_watch(&self, proofs: Proofs) -> RepeatWatch {
        RepeatWatch::new(proofs).after_edit(self.timeline.edits().last().map_or(0, |edit| edit.position + 1))
    }

    pub fn forward(&mut self, movement: Forward, breakpoints: &[Breakpoint], progress: &mut dyn Progress) -> Moved {
        let began_at = self.machine().steps() + 1;
        self.remember_store();
        let shared = SharedProgress::new(progress);
        let (mut observer, progress) = (BreakpointObserver::new(breakpoints, &self.timeline, &shared), &mut &shared);
        observer.start_at(self.machine());
        let awaits_nothing =
            breakpoints.is_empty() && self.max_steps == u64::MAX && !matches!(movement, Forward::Actions(_));
        let mut watch = self.repeat_watch(if awaits_nothing { Proofs::Any } else { Proofs::Repeats });
        let (until, awaited) = match movement {
            Forward::Steps(count) => ((began_at - 1).saturating_add(count), None),
            Forward::Over => (u64::MAX, Some(began_at)),
            Forward::Out => (u64::MAX, self.machine().frames().next().map(|frame| frame.goal.step)),
            Forward::Actions(_) | Forward::Continue => (u64::MAX, None),
        };
        let until = if shared.is_interrupted() { 0 } else { until.min(self.max_steps) };
        let mut collector = ConclusionCollector { began_at, awaited, concluded: Abridged::default() };
        // Each set of observers is a machine of its own to the compiler, so unused ones cost nothing.
        let timeline = &mut self.timeline;
        let reached = match movement {
            Forward::Continue if breakpoints.is_empty() => timeline.advance(until, &mut watch, progress),
            Forward::Continue => timeline.advance(until, &mut Both(&mut watch, &mut observer), progress),
            Forward::Actions(count) => {
                let mut counter = ActionCounter(count);
                timeline.advance(until, &mut Both(&mut watch, &mut Both(&mut counter, &mut observer)), progress)
            }
            Forward::Steps(_) => timeline.advance(until, &mut Both(&mut collector, &mut observer), progress),
            Forward::Over | Forward::Out => {
                timeline.advance(until, &mut Both(&mut watch, &mut Both(&mut collector, &mut observer)), progress)
            }
        };
        let (mut concluded, is_interrupted) = (collector.concluded, shared.is_interrupted());
        for entry in concluded.iter_mut() {
            let components = self.fill_in_inputs(entry);
            entry.conditions.extend(self.machine().core_conditions(
                entry.judgment.phrase(),
                entry.judgment.start(),
                &components,
                progress,
            ));
        }
        let stop = if !observer.hits.is_empty() {
            Stop::Hit(observer.hits)
        } else if let Some(repeat) = watch.take(self.machine()) {
            let repeat = repeat.earliest(self.machine(), |position| self.timeline.machine_at(position));
            if repeat.again > began_at || (repeat.is_runaway() && repeat.again == began_at) {
                self.seek(repeat.again - 1, &mut ());
            }
            Stop::Repeats(repeat)
        } else if is_interrupted || reached == ReplayEnd::Interrupt {
            Stop::Interrupted
        } else if self.machine().steps() >= self.max_steps && self.machine().next_goal().is_some() {
            Stop::OutOfSteps
        } else {
            Stop::Arrived
        };
        let innermost = self.machine().frames().next().map_or(0, |frame| frame.goal.step);
        self.forget_stores_after(innermost);
        Moved { concluded, stop }
    }

    /// Goes to a position, passing any breakpoints.
    pub fn seek(&mut self, position: u64, progress: &mut dyn Progress) -> Stop {
        self.seen.clear();
        let end = self.timeline.seek(position.min(self.max_steps), progress);
        if end == ReplayEnd::Interrupt { Stop::Interrupted } else { Stop::Arrived }
    }

    /// Goes back to the latest breakpoint or watch, or else to the start. An interrupt leaves it in place.
    pub fn reverse(&mut self, breakpoints: &[Breakpoint], progress: &mut dyn Progress) -> Stop {
        let now = self.machine().steps();
        let shared = SharedProgress::new(progress);
        let (mut observer, progress) = (BreakpointObserver::new(breakpoints, &self.timeline, &shared), &mut &shared);
        let mut latest: Vec<Hit> = Vec::new();
        let mut keep_latest = |hits: Vec<Hit>| {
            for hit in hits.into_iter().filter(|hit| hit.from_ahead < now) {
                latest.retain(|kept| kept.from_ahead >= hit.from_ahead);
                if latest.first().is_none_or(|kept| kept.from_ahead == hit.from_ahead) {
                    latest.push(hit);
                }
            }
            !latest.is_empty()
        };
        let mut end = now;
        for checkpoint in self.timeline.checkpoints(now).iter().rev().filter(|_| !breakpoints.is_empty()) {
            let mut machine = checkpoint.clone();
            let on_first_goal = observer.start_at(&machine);
            let mut found = machine.steps() == 0 && keep_latest(on_first_goal);
            loop {
                let reached = self.timeline.replay(&mut machine, end, &mut observer, progress);
                found |= keep_latest(std::mem::take(&mut observer.hits));
                match reached {
                    ReplayEnd::Pause if !shared.is_interrupted() => {}
                    ReplayEnd::Target if progress.poll(Activity::Step(end)) == Flow::Continue => break,
                    _ => return Stop::Interrupted,
                }
            }
            end = checkpoint.steps();
            if found {
                break;
            }
        }
        self.seek(latest.first().map_or(0, |hit| hit.from_ahead), &mut ());
        if latest.is_empty() { Stop::Arrived } else { Stop::Hit(latest) }
    }

    /// The machine that an edit would change. A stuck run is edited at the goal that has no rule.
    pub fn machine_to_edit(&self) -> Machine {
        let machine = self.machine();
        machine.fault().map_or_else(|| machine.clone(), |fault| self.timeline.machine_at(fault.goal.step - 1))
    }

    pub fn edit(&mut self, store: Store, text: &str) {
        self.seek(self.machine().goal().map_or(0, |goal| goal.step - 1), &mut ());
        self.timeline.edit(store, text);
        self.last_step.take();
    }

    /// Settles the next choices, and goes just past the last of them. Returns how many the run has met.
    pub fn choose(&mut self, choices: &Choices, progress: &mut dyn Progress) -> u64 {
        let first = self.machine().choices_made();
        self.timeline.choose(choices);
        self.last_step.take();
        self.seen.clear();
        if let Some(last) = choices.len().checked_sub(1) {
            let mut watch = self.repeat_watch(Proofs::Repeats);
            self.timeline.advance(self.max_steps, &mut Both(&mut watch, &mut NextChoice(first + last)), progress);
        }
        self.machine().choices_made() - first
    }

    /// The goal the run is paused or stopped at.
    pub fn current(&self) -> Option<TraceEntry> {
        let (machine, goal) = (self.machine(), self.machine().goal()?);
        let (store, components) = self.inputs_at(goal.step);
        let judgment = Judgment::of(machine.program(), machine.phrase()?, store, Object::Unknown).with_components(
            machine.rules().course,
            &components,
            None,
        );
        Some(TraceEntry::new(goal, judgment, level_in(machine)))
    }

    /// The open goals above the current one, from the root down.
    pub fn open_goals(&self) -> Abridged<TraceEntry> {
        let machine = self.machine();
        let (mut goals, mut level) = (Abridged::default(), 0);
        for open in machine.open_goals().collect::<Vec<_>>().into_iter().rev() {
            let judgment = Judgment::of(machine.program(), open.phrase(), machine.store().clone(), Object::Unknown);
            let judgment = judgment.with_components(machine.rules().course, machine.components(), None);
            let count = open.stage.iterations().unwrap_or(1);
            goals.push(TraceEntry { rule: open.rule, count, ..TraceEntry::new(open.goal, judgment, level) });
            level += usize::from(indents(&open));
        }
        goals.iter_mut().for_each(|entry| drop(self.fill_in_inputs(entry)));
        goals
    }

    fn inputs_at(&self, step: u64) -> (Store, ComponentValues) {
        match self.seen.binary_search_by_key(&step, |(step, _)| *step) {
            Ok(index) => self.seen[index].1.clone(),
            Err(_) if step == self.machine().steps() + 1 => inputs_of(self.machine()),
            Err(_) => inputs_of(&self.timeline.machine_at(step - 1)),
        }
    }

    /// Finding a goal's inputs may take a replay, so it is left until an entry is sure to be shown.
    fn fill_in_inputs(&self, entry: &mut TraceEntry) -> ComponentValues {
        let (store, components) = self.inputs_at(entry.goal.step);
        *entry.judgment.store_mut() = Object::Store(store);
        for (input, value) in (0..).map(Extra::Input).zip(&components.values) {
            if entry.judgment.get(input).is_some() {
                entry.judgment.set(input, Object::Phrase(value.clone()));
            }
        }
        components
    }

    fn remember_store(&mut self) {
        self.forget_stores_after(self.machine().steps());
        self.seen.push_back((self.machine().steps() + 1, inputs_of(self.machine())));
        if self.seen.len() > Self::SEEN {
            self.seen.pop_front();
        }
    }

    fn forget_stores_after(&mut self, last: u64) {
        self.seen.truncate(self.seen.partition_point(|(step, _)| *step <= last));
    }
}
