//! Finding later points of a run without replaying all that lies between.

use crate::base::{Flow, Progress, limits};
use crate::debugger::Timeline;
use crate::machine::{Conclusion, Goal, Machine, Observer};

/// The step under which the goal that `machine` is at will conclude:
/// its own, or for a later iteration of a loop, that of the first.
pub fn anchor(machine: &Machine) -> u64 {
    match machine.frames().next() {
        Some(frame) if frame.stage.iterations().is_some() => frame.goal.step,
        _ => machine.steps() + 1,
    }
}

/// A step that has a frame for just as long as the goal that `machine` is at is open. The frame of an interpreted
/// rule's tail may be dropped for an outer one.
pub fn lasting_anchor(machine: &Machine) -> u64 {
    let tails = machine.frames().take_while(|frame| frame.stage.is_interpreted_tail());
    tails.take(limits::ROUND_TAILS).last().map_or_else(|| anchor(machine), |outermost| outermost.goal.step)
}

/// The iterations done by the goal at step `anchor` (0 for any but a loop), if it is open in `machine`.
pub fn iterations_done(machine: &Machine, anchor: u64) -> Option<u64> {
    let frame = machine.frames().find(|frame| frame.goal.step <= anchor).filter(|frame| frame.goal.step == anchor)?;
    Some(frame.stage.iterations().unwrap_or(0))
}

/// Moves `machine` to the last checkpoint of the past that still has `wanted`, if there is a later one.
pub fn skip_ahead(timeline: &Timeline, machine: &mut Machine, wanted: impl Fn(&Machine) -> bool) {
    let checkpoints = timeline.checkpoints(timeline.now().steps());
    let later = &checkpoints[timeline.checkpoints(machine.steps()).len()..];
    if later.first().is_some_and(&wanted) {
        *machine = later[later.partition_point(wanted) - 1].clone();
    }
}

/// Moves `machine`, which is at a later iteration of a loop, on to the last whole iteration that the
/// past holds. Returns how many it passed, or `None`, without moving, if they are too few to fold.
pub fn to_last_iteration(timeline: &Timeline, machine: &mut Machine, progress: &mut dyn Progress) -> Option<u64> {
    let (first, end) = (anchor(machine), timeline.now().steps());
    let done = iterations_done(machine, first)?;
    let total = iterations_done(timeline.now(), first).unwrap_or_else(|| {
        let mut ahead = machine.clone();
        skip_ahead(timeline, &mut ahead, |checkpoint| iterations_done(checkpoint, first).is_some());
        let mut counter =
            LoopCounter { first, stop_at: u64::MAX, count: iterations_done(&ahead, first).unwrap_or(done) };
        timeline.replay(&mut ahead, end, &mut counter, progress);
        counter.count
    });
    let target = total - 1;
    if target < done + 2 {
        return None;
    }
    to_iteration(timeline, machine, first, target, progress);
    Some(target - done)
}

/// The step of the goal that follows `done` iterations, at least one, of the loop that began at step `first`.
pub fn start_of_iteration(timeline: &Timeline, first: u64, done: u64) -> u64 {
    let mut machine = timeline.machine_at(first - 1);
    to_iteration(timeline, &mut machine, first, done, &mut ());
    machine.steps() + 1
}

fn to_iteration(timeline: &Timeline, machine: &mut Machine, first: u64, done: u64, progress: &mut dyn Progress) {
    skip_ahead(timeline, machine, |checkpoint| iterations_done(checkpoint, first).is_some_and(|count| count < done));
    timeline.replay(machine, timeline.now().steps(), &mut LoopCounter { first, stop_at: done, count: 0 }, progress);
}

/// Follows one loop to a given iteration, or to its end.
struct LoopCounter {
    first: u64,
    stop_at: u64,
    count: u64,
}

impl Observer for LoopCounter {
    #[inline(always)]
    fn looped(&mut self, _: &Machine, first: Goal, count: u64) -> Flow {
        if first.step == self.first {
            self.count = count;
        }
        Flow::pause_if(self.count == self.stop_at)
    }

    #[inline(always)]
    fn concluded(&mut self, _: &Machine, conclusion: &Conclusion) -> Flow {
        Flow::pause_if(conclusion.goal.step <= self.first)
    }
}
