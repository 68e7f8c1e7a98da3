//! A run as the rules define it: the program has a result if any derivation exists.
//!
//! The path that always goes left is preferred and runs alone for a while, in constant memory.
//! If it fails or takes long, a search of the other paths runs beside it, a slice each in turn.

use super::OUTCOME_STEPS;
use super::explorer::{Behaviour, Explorer, HEAD_START, Order, StepLimits, replay};
use super::graph::FailureCause;
use crate::base::{Activity, Flow, Progress, Subtask};
use crate::debugger::{ReplayEnd, Timeline};
use crate::derivation::OpenReason;
use crate::machine::{Choices, Machine, Repeat, RepeatWatch, SLICE, Showing};

/// How the reported path ends.
#[derive(Clone, Debug)]
pub enum RunEnd {
    Done,
    /// The machine has the fault.
    Fault,
    Repeats(Repeat),
    /// Every path fails, and this one by coming back to a choice it has been at.
    Cycle,
    OutOfSteps,
    /// This path fails, and the search of the others ran out of memory.
    Undecided,
    Interrupted,
}

/// The answer to whether a program has a derivation.
pub struct Verdict {
    pub ending: RunEnd,
    /// Where the reported path ended.
    pub machine: Machine,
    pub choices: Choices,
    /// The other paths were tried, and all of them fail too.
    pub exhausted: bool,
}

impl Verdict {
    /// What a tree shows at the goal where the path ended.
    pub fn open_reason(&self) -> OpenReason {
        OpenReason::at_end(&self.machine, self.repeat())
    }

    pub fn repeat(&self) -> Option<&Repeat> {
        if let RunEnd::Repeats(repeat) = &self.ending { Some(repeat) } else { None }
    }
}

/// Runs a program to its verdict. With `given` choices, only that path is followed.
pub fn derive(
    start: &Machine,
    given: Option<&Choices>,
    step_limits: StepLimits,
    progress: &mut dyn Progress,
) -> Verdict {
    PreferredPath::new(start, given, step_limits).derive(progress)
}

/// Does the same as [`derive`], and also returns a timeline whose present is where the reported path ended.
pub fn derive_timeline(
    start: &Machine,
    given: Option<&Choices>,
    step_limits: StepLimits,
    progress: &mut dyn Progress,
) -> (Verdict, Timeline) {
    let mut timeline = Timeline::new(start.clone(), given.cloned().unwrap_or_default());
    let path = PreferredPath { timeline: Some(&mut timeline), ..PreferredPath::new(start, given, step_limits) };
    let mut verdict = path.derive(progress);
    let is_another_path = given.is_none() && !verdict.choices.all_left();
    if is_another_path {
        timeline = Timeline::new(start.clone(), verdict.choices.clone());
    }
    // A stuck machine has tried one goal more than it has steps.
    let position =
        verdict.machine.steps() + u64::from(verdict.machine.fault().is_some() && !verdict.machine.is_interrupted());
    let reached = if is_another_path { timeline.seek(position, progress) } else { timeline.seek(position, &mut ()) };
    if reached == ReplayEnd::Interrupt {
        verdict = Verdict { ending: RunEnd::Interrupted, machine: timeline.now().clone(), exhausted: false, ..verdict };
    }
    (verdict, timeline)
}

/// Gives the search and the preferred path a slice each in turn, until one of them has the answer.
fn search_beside(mut path: PreferredPath, subtask: &mut Subtask) -> Verdict {
    let step_limits = StepLimits {
        total_steps: path.step_limits.path_steps.saturating_mul(4).max(OUTCOME_STEPS),
        ..path.step_limits
    };
    let mut explorer = Explorer::new(path.start, step_limits, Order::LeftFirst);
    let mut has_more = true;
    while has_more && !path.is_settled() {
        has_more = explorer.advance(subtask) && explorer.first_done.is_none();
        if has_more || subtask.is_interrupted() {
            path.advance(subtask);
        }
    }
    if path.is_settled() {
        return path.verdict();
    }
    let (done, mut behaviour) = (explorer.first_done.take(), explorer.finish());
    match done {
        Some(machine) => Verdict {
            ending: RunEnd::Done,
            machine,
            choices: behaviour.outcomes.swap_remove(0).choices,
            exhausted: false,
        },
        None if behaviour.is_exhaustive() => {
            no_derivation(path.start, behaviour.explained(path.start), path.ending.map(|ending| (ending, path.machine)))
        }
        None => finish_alone(path, subtask),
    }
}

/// Runs the preferred path on after the search has given up. Only a result of it then says anything.
fn finish_alone(mut path: PreferredPath, subtask: &mut Subtask) -> Verdict {
    while path.advance(subtask) {}
    let is_limit = path.machine.fault().is_some_and(|fault| !fault.is_stuck());
    if matches!(path.ending, Some(RunEnd::Fault | RunEnd::Repeats(_))) && !is_limit {
        path.ending = Some(RunEnd::Undecided);
    }
    path.verdict()
}

/// The path that takes the given choices, and otherwise goes left.
struct PreferredPath<'a> {
    start: &'a Machine,
    /// The user's choices. With these, no other path is tried.
    given: Option<&'a Choices>,
    step_limits: StepLimits,
    machine: Machine,
    watch: RepeatWatch,
    ending: Option<RunEnd>,
    /// The timeline that is offered a checkpoint in every slice.
    timeline: Option<&'a mut Timeline>,
}

impl<'a> PreferredPath<'a> {
    fn new(start: &'a Machine, given: Option<&'a Choices>, step_limits: StepLimits) -> Self {
        let (machine, watch) = (start.clone(), RepeatWatch::new(step_limits.proofs));
        PreferredPath { start, given, step_limits, machine, watch, ending: None, timeline: None }
    }

    fn choices(&self) -> &'a Choices {
        self.given.unwrap_or(Choices::ALL_LEFT)
    }

    /// Runs alone for a while, and then beside a search if another path may give the answer.
    fn derive(mut self, progress: &mut dyn Progress) -> Verdict {
        let subtask = &mut Subtask::new(progress, Activity::Step(1));
        let has_alternatives = |path: &Self| path.given.is_none() && path.machine.choices_made() > 0;
        let mut alone_until = None;
        while self.advance(subtask) && alone_until.is_none_or(|effort| self.machine.effort() < effort) {
            if has_alternatives(&self) {
                alone_until.get_or_insert(self.machine.effort() + HEAD_START);
            }
        }
        let is_the_answer = self.is_settled() || !has_alternatives(&self);
        let verdict = if is_the_answer { self.verdict() } else { search_beside(self, subtask) };
        verdict.machine.show_output(Showing::All, subtask);
        verdict
    }

    /// Runs one slice, unless it has ended, and listens for an interrupt. Returns whether it goes on.
    fn advance(&mut self, subtask: &mut Subtask) -> bool {
        if self.ending.is_none() {
            self.timeline.iter_mut().for_each(|timeline| timeline.record(&self.machine));
            let until = self.step_limits.path_steps.min(self.machine.steps() + SLICE);
            let _ = self.machine.run(until, self.choices(), &mut self.watch, subtask);
            // Lines after the first repeat would belong to no step of the answer.
            if !self.watch.has_found() {
                self.machine.exchange_io(if self.given.is_some() { Showing::All } else { Showing::Common }, subtask);
            }
            self.ending = self.ending();
        }
        subtask.activity = Activity::Step(self.machine.steps() + 1);
        if !self.machine.is_done() && subtask.poll(subtask.activity) == Flow::Pause {
            self.ending = Some(RunEnd::Interrupted);
        }
        self.ending.is_none()
    }

    /// How the path has ended, if it has. A machine that has repeated a goal is moved back to the first repeat.
    fn ending(&mut self) -> Option<RunEnd> {
        let (start, choices) = (self.start, self.choices());
        let replay = |position| replay(start, choices, position);
        let is_out_of_steps = self.machine.steps() >= self.step_limits.path_steps;
        if is_out_of_steps {
            self.watch.stop_waiting();
        }
        if let Some(repeat) = self.watch.take(&self.machine) {
            let repeat = repeat.earliest(&self.machine, replay);
            if self.machine.steps() != repeat.again - 1 {
                self.machine = replay(repeat.again - 1);
            }
            Some(RunEnd::Repeats(repeat))
        } else if self.machine.is_done() {
            Some(RunEnd::Done)
        } else if self.machine.fault().is_some() {
            Some(RunEnd::Fault)
        } else {
            is_out_of_steps.then_some(RunEnd::OutOfSteps)
        }
    }

    /// Whether no other path can change the answer.
    fn is_settled(&self) -> bool {
        matches!(self.ending, Some(RunEnd::Done | RunEnd::Interrupted))
    }

    fn verdict(self) -> Verdict {
        let (choices, ending) = (self.choices().clone(), self.ending.unwrap_or(RunEnd::Interrupted));
        Verdict { ending, machine: self.machine, choices, exhausted: false }
    }
}

/// Reports the leftmost path if its own failure is known, and otherwise one that never ends.
fn no_derivation(start: &Machine, behaviour: Behaviour, leftmost: Option<(RunEnd, Machine)>) -> Verdict {
    let (ending, machine, choices) = match (leftmost, behaviour.diverges) {
        (Some((ending @ (RunEnd::Fault | RunEnd::Repeats(_)), machine)), _) => (ending, machine, Choices::default()),
        (_, Some(failure)) => match failure.cause {
            FailureCause::Repeats(repeat) => {
                let machine = replay(start, &failure.choices, repeat.again - 1);
                (RunEnd::Repeats(repeat), machine, failure.choices)
            }
            _ => (RunEnd::Cycle, after_choices(start, &failure.choices), failure.choices),
        },
        _ => (RunEnd::Fault, replay(start, Choices::ALL_LEFT, u64::MAX), Choices::default()),
    };
    Verdict { ending, machine, choices, exhausted: true }
}

/// The machine at the choice that follows the listed ones.
fn after_choices(start: &Machine, choices: &Choices) -> Machine {
    let waiting = replay(start, &choices.clone().asking(), u64::MAX);
    replay(start, choices, waiting.steps() - 1)
}
