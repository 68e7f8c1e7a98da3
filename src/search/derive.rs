//! A run as the rules define it: the program has a result if any derivation exists.
//!
//! The path that always goes left is preferred and runs alone for a while, in constant memory.
//! If it fails or takes long, a search of the other paths runs beside it, turn and turn about.

use super::OUTCOME_STEPS;
use super::explorer::{Behaviour, Budget, Explorer, Order, PATIENCE, Trouble, replay};
use crate::debugger::{Reached, Timeline};
use crate::derivation::Mark;
use crate::semantics::{AtChoice, Choices, Flow, Machine, Progress, Pulse, Repeat, RepeatWatch, SLICE};

#[derive(Clone, Debug)]
pub enum Ending {
    Done,
    /// The machine has the fault.
    Fault,
    Repeats(Repeat),
    /// Every path fails, and this one by coming back to a choice it has been at.
    Cycle,
    OutOfSteps,
    /// This path fails, and the search of the others ran out of room.
    Undecided,
    Interrupted,
}

pub struct Verdict {
    pub ending: Ending,
    /// Where the reported path ended.
    pub machine: Machine,
    pub choices: Choices,
    /// The other paths were tried, and all of them fail too.
    pub exhausted: bool,
}

impl Verdict {
    /// What a tree shows at the goal where the path ended.
    pub fn mark(&self) -> Mark {
        Mark::at_end(&self.machine, self.repeat())
    }

    pub fn repeat(&self) -> Option<&Repeat> {
        if let Ending::Repeats(repeat) = &self.ending { Some(repeat) } else { None }
    }
}

/// With `given` choices, only that path is followed.
pub fn derive(start: &Machine, given: Option<&Choices>, max_steps: u64, pulse: &mut dyn Pulse) -> Verdict {
    derive_seeing(start, given, max_steps, pulse, |_| {})
}

/// As [`derive`], and with a timeline whose present is where the reported path ended.
pub fn derive_timeline(
    start: &Machine,
    given: Option<&Choices>,
    max_steps: u64,
    pulse: &mut dyn Pulse,
) -> (Verdict, Timeline) {
    let mut timeline = Timeline::new(start.clone(), given.cloned().unwrap_or_default());
    let mut verdict = derive_seeing(start, given, max_steps, pulse, |machine| timeline.record(machine));
    let is_another_path = given.is_none() && !verdict.choices.all_left();
    if is_another_path {
        timeline = Timeline::new(start.clone(), verdict.choices.clone());
    }
    // A stuck machine has tried one goal more than it has steps.
    let position = verdict.machine.steps() + u64::from(verdict.machine.fault().is_some());
    let reached = if is_another_path { timeline.seek(position, pulse) } else { timeline.seek(position, &mut ()) };
    if reached == Reached::Interrupt {
        verdict = Verdict { ending: Ending::Interrupted, machine: timeline.now().clone(), exhausted: false, ..verdict };
    }
    (verdict, timeline)
}

/// `see` is shown the preferred path once in every slice.
fn derive_seeing(
    start: &Machine,
    given: Option<&Choices>,
    max_steps: u64,
    pulse: &mut dyn Pulse,
    mut see: impl FnMut(&Machine),
) -> Verdict {
    let choices = given.unwrap_or(Choices::ALL_LEFT);
    let (mut machine, mut watch) = (start.clone(), RepeatWatch::default());
    let mut ending = None;
    let mut search = if given.is_some() { Search::Over } else { Search::AwaitsChoice };
    loop {
        if ending.is_none() {
            see(&machine);
            let _ = machine.run(max_steps.min(machine.steps() + SLICE), choices, &mut watch);
            ending = ending_of(&mut machine, &mut watch, max_steps, |position| replay(start, choices, position));
        }
        if matches!(ending, Some(Ending::Done)) {
            break;
        }
        if matches!(search, Search::AwaitsChoice) && machine.choices_made() > 0 {
            search = Search::StartsAt(machine.effort() + PATIENCE);
        }
        if matches!(search, Search::StartsAt(effort) if machine.effort() >= effort || ending.is_some()) {
            let budget = Budget { path_steps: max_steps, total_steps: max_steps.saturating_mul(4).max(OUTCOME_STEPS) };
            search = Search::Running(Box::new(Explorer::new(start, budget, Order::LeftFirst)));
        }
        if let Search::Running(explorer) = &mut search
            && (!explorer.advance() || explorer.first_done.is_some())
            && let Search::Running(mut explorer) = std::mem::replace(&mut search, Search::Over)
        {
            let done = explorer.first_done.take();
            let mut behaviour = explorer.finish();
            if let Some(machine) = done {
                let choices = behaviour.outcomes.swap_remove(0).choices;
                return Verdict { ending: Ending::Done, machine, choices, exhausted: false };
            }
            if behaviour.complete {
                return no_derivation(start, behaviour, ending.map(|ending| (ending, machine)));
            }
            search = Search::GaveUp;
        }
        if ending.is_some() && !matches!(search, Search::Running(_)) {
            break;
        }
        if pulse.beat(Progress::Step(machine.steps() + 1)) == Flow::Pause {
            ending = Some(Ending::Interrupted);
            break;
        }
    }
    let is_limit = machine.fault().is_some_and(|fault| !fault.is_stuck());
    let ending = match ending.unwrap_or(Ending::Interrupted) {
        Ending::Fault | Ending::Repeats(_) if matches!(search, Search::GaveUp) && !is_limit => Ending::Undecided,
        ending => ending,
    };
    Verdict { ending, machine, choices: choices.clone(), exhausted: false }
}

enum Search {
    AwaitsChoice,
    StartsAt(u64),
    Running(Box<Explorer>),
    GaveUp,
    Over,
}

/// Moves a machine that has repeated a goal back to the first repeat.
fn ending_of(
    machine: &mut Machine,
    watch: &mut RepeatWatch,
    max_steps: u64,
    replay: impl Fn(u64) -> Machine,
) -> Option<Ending> {
    if let Some(repeat) = watch.take(machine) {
        let repeat = repeat.sharpened(machine, &replay);
        if machine.steps() != repeat.again - 1 {
            *machine = replay(repeat.again - 1);
        }
        Some(Ending::Repeats(repeat))
    } else if machine.is_done() {
        Some(Ending::Done)
    } else if machine.fault().is_some() {
        Some(Ending::Fault)
    } else {
        (machine.steps() >= max_steps).then_some(Ending::OutOfSteps)
    }
}

/// Reports the leftmost path if its own failure is known, and otherwise one that never ends.
fn no_derivation(start: &Machine, behaviour: Behaviour, leftmost: Option<(Ending, Machine)>) -> Verdict {
    let (ending, machine, choices) = match (leftmost, behaviour.diverges) {
        (Some((ending @ (Ending::Fault | Ending::Repeats(_)), machine)), _) => (ending, machine, Choices::default()),
        (_, Some(failure)) => match failure.trouble {
            Trouble::Repeats(repeat) => {
                let machine = replay(start, &failure.choices, repeat.again - 1);
                (Ending::Repeats(repeat), machine, failure.choices)
            }
            _ => (Ending::Cycle, after_choices(start, &failure.choices), failure.choices),
        },
        _ => (Ending::Fault, replay(start, Choices::ALL_LEFT, u64::MAX), Choices::default()),
    };
    Verdict { ending, machine, choices, exhausted: true }
}

/// The machine at the choice that follows the listed ones.
fn after_choices(start: &Machine, choices: &Choices) -> Machine {
    let mut machine = start.clone();
    while machine.next_goal().is_some() && !(machine.is_at_choice() && machine.choices_made() == choices.len()) {
        let _ = machine.run(u64::MAX, choices, &mut AtChoice);
    }
    machine
}
