//! A bounded set of copies of the machine, spread evenly over the time a run has taken.

use crate::base::limits::MIB;
use crate::machine::{Machine, SLICE};

/// At least half are left after thinning, so a replay takes about a thousandth of the run or less.
const MOST: usize = 2048;
const MOST_BYTES: usize = 384 * MIB;

#[derive(Clone)]
pub struct Checkpoints {
    /// The copies in step order. The first is the start of the run.
    machines: Vec<Machine>,
    /// The least effort between two checkpoints.
    spacing: u64,
    bytes: usize,
}

impl Checkpoints {
    pub fn new(start: Machine) -> Checkpoints {
        Checkpoints { machines: vec![start], spacing: SLICE, bytes: 0 }
    }

    pub fn start(&self) -> &Machine {
        &self.machines[0]
    }

    /// The copies with at most `position` steps done. There is always one.
    pub fn up_to(&self, position: u64) -> &[Machine] {
        &self.machines[..self.machines.partition_point(|machine| machine.steps() <= position)]
    }

    /// Keeps a copy of `machine` if it is far enough past the last one.
    pub fn offer(&mut self, machine: &Machine) {
        let last = &self.machines[self.machines.len() - 1];
        if machine.next_goal().is_none()
            || machine.effort() < last.effort() + self.spacing
            || machine.steps() <= last.steps()
        {
            return;
        }
        self.bytes += machine.footprint_beyond(last);
        self.machines.push(machine.clone());
        self.keep_within(MOST, MOST_BYTES);
    }

    /// Drops most copies, for a run that is only kept for `:undo`.
    pub fn thin_out(&mut self) {
        self.keep_within(MOST / 8, MIB);
    }

    fn keep_within(&mut self, most: usize, most_bytes: usize) {
        while self.machines.len() > most || self.bytes > most_bytes {
            let mut keep = false;
            self.machines.retain(|_| {
                keep = !keep;
                keep
            });
            self.spacing *= 2;
            self.weigh();
        }
    }

    /// Drops those at `position` or later, but never the start.
    pub fn forget_from(&mut self, position: u64) {
        self.machines.truncate(self.up_to(position.saturating_sub(1)).len());
        self.weigh();
    }

    fn weigh(&mut self) {
        self.bytes = self.machines.windows(2).map(|pair| pair[1].footprint_beyond(&pair[0])).sum();
    }
}
