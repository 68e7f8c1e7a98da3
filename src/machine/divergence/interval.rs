//! Ranges of integers, and arithmetic that holds for all their members.

use crate::base::{ArithOp, Int};
use crate::rules::Division;

/// A finite end is at most this far from zero, so that no product of two ends overflows.
const FARTHEST: i128 = 1 << 62;
const INFINITY: i128 = 1 << 63;

/// A range of integers, which is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    low: i128,
    high: i128,
}

fn is_infinite(end: i128) -> bool {
    end.abs() == INFINITY
}

impl Interval {
    pub const ALL: Interval = Interval { low: -INFINITY, high: INFINITY };

    /// The least interval around these ends whose own ends fit.
    fn new(low: i128, high: i128) -> Interval {
        let low = if low < -FARTHEST { -INFINITY } else { low.min(FARTHEST) };
        let high = if high > FARTHEST { INFINITY } else { high.max(-FARTHEST) };
        Interval { low, high }
    }

    pub fn of(value: &Int) -> Interval {
        let end = match value {
            Int::Small(word) => i128::from(*word),
            big if big.is_negative() => -INFINITY,
            Int::Big(_) => INFINITY,
        };
        Interval::new(end, end)
    }

    pub fn low(self) -> Option<i64> {
        (!is_infinite(self.low)).then_some(self.low as i64)
    }

    pub fn high(self) -> Option<i64> {
        (!is_infinite(self.high)).then_some(self.high as i64)
    }

    pub fn single(self) -> Option<i64> {
        self.low().filter(|_| self.low == self.high)
    }

    /// The members of this and all above them.
    pub fn upwards(self) -> Interval {
        Interval { high: INFINITY, ..self }
    }

    pub fn downwards(self) -> Interval {
        Interval { low: -INFINITY, ..self }
    }

    pub fn join(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn meet(self, other: Interval) -> Option<Interval> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Interval { low, high })
    }

    /// The members that can differ from one of `other`.
    pub fn apart_from(self, other: Interval) -> Option<Interval> {
        let Some(hole) = other.single().map(i128::from) else { return Some(self) };
        let (low, high) = (self.low + i128::from(self.low == hole), self.high - i128::from(self.high == hole));
        (low <= high).then(|| Interval::new(low, high))
    }

    /// A join in which an end that moves jumps to the next change of sign, so that it moves only a few times.
    pub fn widen(self, later: Interval) -> Interval {
        let jump = |end: i128| [-1, 0, 1].into_iter().find(|&stop| stop >= end).unwrap_or(INFINITY);
        Interval {
            low: if later.low < self.low { -jump(-later.low) } else { self.low },
            high: if later.high > self.high { jump(later.high) } else { self.high },
        }
    }

    pub fn negated(self) -> Interval {
        Interval { low: -self.high, high: -self.low }
    }

    pub fn stopped_at_zero(self) -> Interval {
        Interval { low: self.low.max(0), high: self.high.max(0) }
    }

    pub fn shifted(self, by: i64) -> Interval {
        self.plus(Interval::of(&Int::Small(by)))
    }

    fn plus(self, other: Interval) -> Interval {
        let sum = |a: i128, b: i128| [a, b].into_iter().find(|&end| is_infinite(end)).unwrap_or(a + b);
        Interval::new(sum(self.low, other.low), sum(self.high, other.high))
    }

    fn over_corners(self, other: Interval, operation: impl Fn(i128, i128) -> i128) -> Interval {
        let corners = [self.low, self.high].map(|a| [other.low, other.high].map(|b| operation(a, b)));
        let (low, high) = corners
            .as_flattened()
            .iter()
            .fold((i128::MAX, i128::MIN), |(low, high), &corner| (low.min(corner), high.max(corner)));
        Interval::new(low, high)
    }

    /// The results of an operation. `None` if a divisor could be zero.
    pub fn apply(self, op: ArithOp, other: Interval, division: Division) -> Option<Interval> {
        let is_floored = division == Division::Floor;
        Some(match op {
            ArithOp::Add => self.plus(other),
            ArithOp::Sub => self.plus(other.negated()),
            ArithOp::Mul => self.over_corners(other, |a, b| a * b),
            _ if other.low <= 0 && 0 <= other.high => return None,
            ArithOp::Div => self.over_corners(other, |a, b| match (is_infinite(a), is_floored) {
                (true, _) => a * b.signum(),
                (false, true) => (a * b.signum()).div_euclid(b.abs()),
                (false, false) => a / b,
            }),
            ArithOp::Rem if let Some((a, b)) = self.single().zip(other.single()) => {
                let apply = if is_floored { ArithOp::apply_flooring } else { ArithOp::apply };
                Interval::of(&apply(op, &Int::Small(a), &Int::Small(b)).ok()?)
            }
            ArithOp::Rem => {
                let (largest, signed) =
                    (other.low.abs().max(other.high.abs()) - 1, if is_floored { other } else { self });
                Interval::new(if signed.low < 0 { -largest } else { 0 }, if signed.high > 0 { largest } else { 0 })
            }
        })
    }
}
