//! One run, with its past recomputed on demand.
//!
//! The machine is deterministic given its choices and the user's edits, so those and a few
//! checkpoints are all the history there is. A *position* is a number of steps done: the machine at
//! position `p` is paused at step `p + 1`, with the edits made there already in its store.

use std::borrow::Cow;

use super::checkpoints::Checkpoints;
use crate::base::{Activity, Flow, Name, Progress};
use crate::machine::{Choices, Machine, Observer, SLICE, Showing, Store};
use crate::rules::Unset;

/// A change that the user has made to the store.
#[derive(Clone)]
pub struct Edit {
    pub position: u64,
    /// The edit as the user typed it.
    pub text: String,
    pub store: Store,
    /// The variables it changed, each with its [`Machine::owner_of`].
    pub changed: Vec<(Name, u64)>,
}

/// Why a replay returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReplayEnd {
    /// The position asked for, or the end of the run before it.
    Target,
    Pause,
    Interrupt,
}

/// What decides a run besides the rules.
#[derive(Clone, Default)]
struct RunDecisions {
    choices: Choices,
    /// The edits in order of position.
    edits: Vec<Edit>,
}

impl RunDecisions {
    /// Runs `machine` in slices; `between` sees it before each. Only the present has that, and prints and asks.
    fn play<O: Observer>(
        &self,
        machine: &mut Machine,
        until: u64,
        observer: &mut O,
        progress: &mut dyn Progress,
        mut between: Option<&mut dyn FnMut(&Machine)>,
    ) -> ReplayEnd {
        while machine.steps() < until && machine.next_goal().is_some() {
            between.iter_mut().for_each(|see| see(machine));
            let later = &self.edits[self.edits.partition_point(|edit| edit.position <= machine.steps())..];
            let stop = until.min(machine.steps() + SLICE).min(later.first().map_or(u64::MAX, |edit| edit.position));
            let flow = machine.run(stop, &self.choices, observer, progress);
            if between.is_some() {
                machine.exchange_io(Showing::All, progress);
            }
            if machine.is_interrupted() {
                return ReplayEnd::Interrupt;
            }
            for edit in later.iter().take_while(|edit| edit.position == stop) {
                if machine.steps() == stop {
                    machine.edit(edit.store.clone());
                    observer.edited(machine);
                }
            }
            if flow == Flow::Pause {
                return ReplayEnd::Pause;
            }
            let goes_on = machine.steps() < until && machine.next_goal().is_some();
            if goes_on && progress.poll(Activity::Step(machine.steps() + 1)) == Flow::Pause {
                return ReplayEnd::Interrupt;
            }
        }
        ReplayEnd::Target
    }
}

/// A run with its present, from which any earlier machine can be had again.
#[derive(Clone)]
pub struct Timeline {
    decisions: RunDecisions,
    checkpoints: Checkpoints,
    /// A machine at most a slice before the present, so that a step back replays next to nothing.
    recent: Option<Machine>,
    now: Machine,
}

impl Timeline {
    pub fn new(start: Machine, choices: Choices) -> Timeline {
        let decisions = RunDecisions { choices, edits: Vec::new() };
        Timeline { decisions, checkpoints: Checkpoints::new(start.clone()), recent: None, now: start }
    }

    pub fn now(&self) -> &Machine {
        &self.now
    }

    pub fn start(&self) -> &Machine {
        self.checkpoints.start()
    }

    pub fn choices(&self) -> &Choices {
        &self.decisions.choices
    }

    pub fn edits(&self) -> &[Edit] {
        &self.decisions.edits
    }

    /// The checkpoints up to `position`, in step order. Never empty.
    pub fn checkpoints(&self, position: u64) -> &[Machine] {
        self.checkpoints.up_to(position)
    }

    /// Frees nearly all the memory. Going back then replays more.
    pub fn thin_out(&mut self) {
        self.checkpoints.thin_out();
    }

    /// Takes note of a machine that someone else has run along this timeline.
    pub fn record(&mut self, machine: &Machine) {
        self.checkpoints.offer(machine);
    }

    /// Moves the present forward.
    pub fn advance<O: Observer>(&mut self, until: u64, observer: &mut O, progress: &mut dyn Progress) -> ReplayEnd {
        let Timeline { decisions, checkpoints, recent, now } = self;
        let mut keep = |machine: &Machine| {
            checkpoints.offer(machine);
            let is_near =
                |recent: &Machine| recent.steps() <= machine.steps() && machine.effort() < recent.effort() + SLICE / 2;
            if !recent.as_ref().is_some_and(is_near) {
                *recent = Some(machine.clone());
            }
        };
        let reached = decisions.play(now, until, observer, progress, Some(&mut keep));
        if self.now.is_interrupted() {
            // Half a step is of no use, so the present is the start of that step.
            self.seek(self.now.steps(), &mut ());
        }
        reached
    }

    /// Moves the present to `position`, or to the end of the run if that comes first.
    pub fn seek(&mut self, position: u64, progress: &mut dyn Progress) -> ReplayEnd {
        if let Cow::Owned(nearer) = self.nearest(position) {
            self.now = nearer;
        }
        self.advance(position, &mut (), progress)
    }

    /// The machine at a position, leaving the present where it is.
    pub fn machine_at(&self, position: u64) -> Machine {
        self.machine_at_polling(position, &mut ())
    }

    /// The same as [`Timeline::machine_at`], but an interrupt leaves the machine somewhere before the position.
    pub fn machine_at_polling(&self, position: u64, progress: &mut dyn Progress) -> Machine {
        let mut machine = self.nearest(position).into_owned();
        self.replay(&mut machine, position, &mut (), progress);
        machine
    }

    /// Runs a copy of the machine along this timeline.
    pub fn replay<O: Observer>(
        &self,
        machine: &mut Machine,
        until: u64,
        observer: &mut O,
        progress: &mut dyn Progress,
    ) -> ReplayEnd {
        self.decisions.play(machine, until, observer, progress, None)
    }

    /// The best machine to reach `position` from; borrowed if that is the present.
    fn nearest(&self, position: u64) -> Cow<'_, Machine> {
        let earlier = self.checkpoints(position).iter().rev().take(1).chain(&self.recent);
        let kept = earlier.filter(|machine| machine.steps() <= position).max_by_key(|machine| machine.steps());
        let kept = kept.unwrap_or(self.start());
        // A machine that is stuck at `position` has already tried the goal there.
        let last_usable = position.checked_sub(u64::from(self.now.fault().is_some()));
        if last_usable.is_some_and(|last| (kept.steps()..=last).contains(&self.now.steps())) {
            Cow::Borrowed(&self.now)
        } else {
            Cow::Owned(kept.clone())
        }
    }

    /// Replaces the store at the current goal. The old future is dropped.
    pub fn edit(&mut self, store: Store, text: &str) {
        let position = self.now.steps();
        if position == 0 {
            let start = Machine::new(self.now.program().clone(), self.now.semantics().clone(), store)
                .with_input(self.now.unread_input());
            *self = Timeline::new(start, self.decisions.choices.clone());
            return;
        }
        self.drop_future();
        self.decisions.choices.forget_from(self.now.choices_made());
        let differences = store.differences(self.now.store(), Unset::Error);
        let changed = differences.map(|name| (name, self.now.owner_of(name))).collect();
        self.decisions.edits.push(Edit { position, text: text.to_string(), store: store.clone(), changed });
        self.now.edit(store);
    }

    /// Settles the next choices. The old future is dropped if one went the other way.
    pub fn choose(&mut self, next: &Choices) {
        for (ordinal, index) in (self.now.choices_made()..).zip(0..next.len()) {
            if self.decisions.choices.branch(ordinal) != next.branch(index) {
                self.drop_future();
                self.decisions.choices.decide(ordinal, next.branch(index));
            }
        }
    }

    fn drop_future(&mut self) {
        let position = self.now.steps();
        self.now.forget_later_output();
        self.checkpoints.forget_from(position);
        self.recent.take_if(|recent| recent.steps() >= position);
        self.decisions.edits.retain(|edit| edit.position <= position);
    }
}
