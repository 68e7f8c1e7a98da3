//! A loop that cannot leave some bounds on its variables, within which its guard holds and nothing gets stuck.
//!
//! The body is run on intervals in place of integers, until they no longer grow. Whatever the core's rules do not
//! decide alone (a call, a choice, a production, a rule from a file) ends the attempt if it can be reached.

use super::interval::Interval;
use crate::base::{ArithOp, Int, Name, RelOp};
use crate::machine::Machine;
use crate::rules::{Numbers, SemanticsOptions};
use crate::syntax::{LogicOp, Node, NodeId, Program};

/// The size of the largest loop that is tried. It also bounds the depth of the recursion here.
const MOST_NODES: u32 = 1_000;
const MOST_VISITS: u64 = 20_000;
/// Bounds that settle within so many rounds stay exact.
const EXACT_ROUNDS: usize = 2;

/// The range that a variable stays in. A missing end is unbounded.
#[derive(Clone, Debug)]
pub struct Bound {
    pub name: Name,
    pub low: Option<i64>,
    pub high: Option<i64>,
}

/// The range of each variable of the loop; `None` if it may be unset.
type Ranges = Vec<Option<Interval>>;
/// The ranges at a place in the loop; `None` if it cannot be reached.
type AbstractStore = Option<Ranges>;

/// The attempt ends with no proof.
struct GiveUp;

/// An abstract interpreter for one loop, over intervals.
pub struct BoundsProver<'a> {
    machine: &'a Machine,
    program: &'a Program,
    options: SemanticsOptions,
    guard: NodeId,
    body: NodeId,
    names: Vec<Name>,
    /// The nodes looked at so far.
    pub visits: u64,
}

fn join(a: AbstractStore, b: AbstractStore) -> AbstractStore {
    match (a, b) {
        (Some(a), Some(b)) => Some(combine(&a, &b, Interval::join)),
        (a, b) => a.or(b),
    }
}

fn combine(a: &Ranges, b: &Ranges, how: fn(Interval, Interval) -> Interval) -> Ranges {
    a.iter().zip(b).map(|(a, b)| Some(how((*a)?, (*b)?))).collect()
}

impl<'a> BoundsProver<'a> {
    /// A prover for a machine whose next goal is the loop `node`.
    pub fn new(machine: &'a Machine, node: NodeId) -> Option<BoundsProver<'a>> {
        let program = &**machine.program();
        let Node::While { guard, body } = program[node] else { return None };
        if machine.is_interpreted(node) || program.size(node) > MOST_NODES {
            return None;
        }
        let mut names = Vec::new();
        for id in program.phrase(node) {
            if let Node::Var(name) | Node::Assign(name, _) | Node::Local { name, .. } = program[id]
                && !names.contains(&name)
            {
                names.push(name);
            }
        }
        let (options, visits) = (machine.options, program.size(node).into());
        Some(BoundsProver { machine, program, options, guard, body, names, visits })
    }

    fn ranges(&mut self) -> Result<Ranges, GiveUp> {
        let (store, unset) = (self.machine.store(), self.machine.unset());
        let now = self.names.iter().map(|&name| store.read(name, unset).map(Interval::of)).collect();
        self.settle(now, Self::round)
    }

    pub fn succeeds(&mut self) -> bool {
        self.ranges().is_ok()
    }

    /// The loosest bounds that the proof needs.
    pub fn bounds(mut self) -> Option<Vec<Bound>> {
        let mut ranges = self.ranges().ok()?;
        let loosenings = [|_| Interval::ALL, Interval::upwards, Interval::downwards];
        // One bound may be needed only to keep another, so each is tried twice.
        for index in (0..2).flat_map(|_| (0..ranges.len()).rev()).collect::<Vec<_>>() {
            for loosen in loosenings {
                let mut looser = ranges.clone();
                looser[index] = looser[index].map(loosen);
                self.visits = 0;
                let is_kept = |after: AbstractStore| join(Some(looser.clone()), after).as_ref() == Some(&looser);
                if looser != ranges && self.round(looser.clone()).is_ok_and(is_kept) {
                    ranges = looser;
                }
            }
        }
        let bound = |(&name, range): (&Name, Option<Interval>)| {
            range.filter(|&range| range != Interval::ALL).map(|range| Bound {
                name,
                low: range.low(),
                high: range.high(),
            })
        };
        Some(self.names.iter().zip(ranges).filter_map(bound).collect())
    }

    /// One iteration of the loop itself, whose guard must not fail.
    fn round(&mut self, ranges: Ranges) -> Result<AbstractStore, GiveUp> {
        match self.split(self.guard, Some(ranges))? {
            [holds, None] => self.run(self.body, holds),
            _ => Err(GiveUp),
        }
    }

    /// Ranges that take in the given ones, and that `round` keeps.
    fn settle(
        &mut self,
        mut ranges: Ranges,
        round: impl Fn(&mut Self, Ranges) -> Result<AbstractStore, GiveUp>,
    ) -> Result<Ranges, GiveUp> {
        let mut rounds = 0;
        while let Some(after) = round(self, ranges.clone())? {
            let wider = combine(&ranges, &after, if rounds < EXACT_ROUNDS { Interval::join } else { Interval::widen });
            if wider == ranges {
                break;
            }
            (ranges, rounds) = (wider, rounds + 1);
        }
        Ok(ranges)
    }

    fn visit(&mut self, id: NodeId) -> Result<&'a Node, GiveUp> {
        self.visits += 1;
        let node = &self.program[id];
        if self.visits > MOST_VISITS || self.options.replaced.contains(node.constructor()) {
            Err(GiveUp)
        } else {
            Ok(node)
        }
    }

    fn place(&self, name: Name) -> usize {
        self.names.iter().position(|&other| other == name).expect("the names are those of the loop")
    }

    fn run(&mut self, id: NodeId, before: AbstractStore) -> Result<AbstractStore, GiveUp> {
        let Some(mut ranges) = before else { return Ok(None) };
        Ok(match *self.visit(id)? {
            Node::Skip => Some(ranges),
            Node::Assign(name, value) => {
                ranges[self.place(name)] = Some(self.number(value, &ranges)?);
                Some(ranges)
            }
            Node::Seq(first, second) => {
                let between = self.run(first, Some(ranges))?;
                self.run(second, between)?
            }
            Node::If { guard, then, otherwise } => {
                let [holds, fails] = self.split(guard, Some(ranges))?;
                join(self.run(then, holds)?, self.run(otherwise, fails)?)
            }
            // If an inner loop never ends, neither does the outer one.
            Node::While { guard, body } => {
                let settled = self.settle(ranges, |prover, ranges| {
                    let [holds, _] = prover.split(guard, Some(ranges))?;
                    prover.run(body, holds)
                })?;
                let [_, fails] = self.split(guard, Some(settled))?;
                fails
            }
            Node::Local { name, initial, body } => {
                let (place, value) = (self.place(name), self.number(initial, &ranges)?);
                let hidden = ranges[place].replace(value);
                let mut after = self.run(body, Some(ranges))?;
                after.iter_mut().for_each(|ranges| ranges[place] = hidden);
                after
            }
            _ => return Err(GiveUp),
        })
    }

    fn number(&mut self, id: NodeId, ranges: &Ranges) -> Result<Interval, GiveUp> {
        let (op, left, right) = match *self.visit(id)? {
            Node::Num(ref value) => return Ok(Interval::of(value)),
            Node::Var(name) => return ranges[self.place(name)].ok_or(GiveUp),
            Node::Neg(operand) => (ArithOp::Sub, Interval::of(&Int::ZERO), self.number(operand, ranges)?),
            Node::Arith(op, left, right) => (op, self.number(left, ranges)?, self.number(right, ranges)?),
            _ => return Err(GiveUp),
        };
        let result = left.apply(op, right, self.options.division).ok_or(GiveUp)?;
        let stops_at_zero = op == ArithOp::Sub && self.options.numbers == Numbers::Naturals;
        Ok(if stops_at_zero { result.stopped_at_zero() } else { result })
    }

    /// Where a condition holds, and where it fails.
    fn split(&mut self, id: NodeId, before: AbstractStore) -> Result<[AbstractStore; 2], GiveUp> {
        let Some(ranges) = before else { return Ok([None, None]) };
        let flipped = |[holds, fails]: [AbstractStore; 2]| [fails, holds];
        Ok(match *self.visit(id)? {
            Node::Bool(true) => [Some(ranges), None],
            Node::Bool(false) => [None, Some(ranges)],
            Node::Not(operand) => flipped(self.split(operand, Some(ranges))?),
            Node::Logic(op, left, right) => {
                if !self.options.short_circuits {
                    self.split(right, Some(ranges.clone()))?;
                }
                let as_and = |sides| if op == LogicOp::And { sides } else { flipped(sides) };
                let [undecided, decided] = as_and(self.split(left, Some(ranges))?);
                let [both, only_first] = as_and(self.split(right, undecided)?);
                as_and([both, join(decided, only_first)])
            }
            Node::Rel(op, left, right) => {
                let operands = [(left, self.number(left, &ranges)?), (right, self.number(right, &ranges)?)];
                [op, opposite(op)].map(|op| self.assuming(op, operands, ranges.clone()))
            }
            _ => return Err(GiveUp),
        })
    }

    fn assuming(
        &self,
        op: RelOp,
        [(left, a), (right, b)]: [(NodeId, Interval); 2],
        mut ranges: Ranges,
    ) -> AbstractStore {
        let at_most = |a: Interval, b: Interval, gap: i64| {
            Some([a.meet(b.shifted(-gap).downwards())?, b.meet(a.shifted(gap).upwards())?])
        };
        let narrowed = match op {
            RelOp::Eq => [a.meet(b)?; 2],
            RelOp::Ne => [a.apart_from(b)?, b.apart_from(a)?],
            RelOp::Lt | RelOp::Le => at_most(a, b, i64::from(op == RelOp::Lt))?,
            RelOp::Gt | RelOp::Ge => at_most(b, a, i64::from(op == RelOp::Gt)).map(|[b, a]| [a, b])?,
        };
        for (operand, range) in [left, right].into_iter().zip(narrowed) {
            if let Node::Var(name) = self.program[operand] {
                ranges[self.place(name)] = Some(range);
            }
        }
        Some(ranges)
    }
}

fn opposite(op: RelOp) -> RelOp {
    match op {
        RelOp::Eq => RelOp::Ne,
        RelOp::Ne => RelOp::Eq,
        RelOp::Lt => RelOp::Ge,
        RelOp::Le => RelOp::Gt,
        RelOp::Gt => RelOp::Le,
        RelOp::Ge => RelOp::Lt,
    }
}
