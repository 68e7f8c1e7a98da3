//! The integers that a search tries, small ones first.

use std::fmt;
use std::str::FromStr;

use crate::rules::Numbers;

/// A range of values, with both its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ValueRange {
    pub low: i64,
    pub high: i64,
}

impl ValueRange {
    pub fn default_for(numbers: Numbers) -> ValueRange {
        ValueRange { low: if numbers == Numbers::Naturals { 0 } else { -8 }, high: 8 }
    }

    /// The inverse of [`ValueRange::value`], for a range that starts at 0 or lies evenly around it.
    pub fn rank(self, value: i64) -> u64 {
        if self.low >= 0 { value.unsigned_abs() } else { 2 * value.unsigned_abs() - u64::from(value > 0) }
    }

    pub fn len(self) -> u64 {
        self.high.abs_diff(self.low).saturating_add(1)
    }

    /// The values by size: 0, 1, -1, 2, -2 and so on, as far as they are in the range.
    pub fn value(self, rank: u64) -> i64 {
        let (low, high, rank) = (i128::from(self.low), i128::from(self.high), i128::from(rank));
        let paired = high.min(-low);
        let value = match () {
            _ if low >= 0 => low + rank,
            _ if high <= 0 => high - rank,
            _ if rank <= 2 * paired && rank % 2 == 1 => (rank + 1) / 2,
            _ if rank <= 2 * paired => -rank / 2,
            _ if high > paired => rank - paired,
            _ => paired - rank,
        };
        value as i64
    }
}

impl fmt::Display for ValueRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}..{}", self.low, self.high)
    }
}

impl FromStr for ValueRange {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<ValueRange, Self::Err> {
        let number = |text: &str| text.trim().trim_start_matches('=').parse().ok();
        match text.split_once("..").and_then(|(low, high)| Some((number(low)?, number(high)?))) {
            Some((low, high)) if low <= high => Ok(ValueRange { low, high }),
            Some(_) => Err("the low end comes first"),
            None => Err("write two 64-bit integers as LO..HI, such as -3..10"),
        }
    }
}
