//! Unbounded integers: a machine word where it fits, a shared big number where it does not.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::limits;

/// An integer of any size. `Big` never holds a value that fits `Small`, so derived equality and hashing are right.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
// With a wider tag the store's map packs its own into it, and each look-up must unpack that.
#[repr(u8)]
pub enum Int {
    Small(i64),
    Big(Arc<Big>),
}

#[derive(Debug)]
pub struct Big {
    value: BigInt,
    /// The decimal digits. Finding them can take seconds, and a tree prints one number many times.
    digits: OnceLock<String>,
}

impl PartialEq for Big {
    fn eq(&self, other: &Big) -> bool {
        self.value == other.value
    }
}

impl Eq for Big {}

impl Hash for Big {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.value.hash(state);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArithOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RelOp {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    ZeroDivisor,
    TooLarge,
}

impl ArithOp {
    pub const ALL: [ArithOp; 5] = [Self::Add, Self::Sub, Self::Mul, Self::Div, Self::Rem];
    /// The result, if there is one and it fits a word.
    #[inline(always)]
    pub fn on_words(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Sub => left.checked_sub(right),
            Self::Mul => left.checked_mul(right),
            Self::Div => left.checked_div(right),
            Self::Rem => left.checked_rem(right),
        }
    }

    pub fn apply(self, left: &Int, right: &Int) -> Result<Int, Undefined> {
        if let (Int::Small(left), Int::Small(right)) = (left, right)
            && let Some(result) = self.on_words(*left, *right)
        {
            return Ok(Int::Small(result));
        }
        let (left, right) = (left.widen(), right.widen());
        let result = match self {
            Self::Div | Self::Rem if right.bits() == 0 => return Err(Undefined::ZeroDivisor),
            // Refused before the work: the product has at least this many bits, less one.
            Self::Mul if left.bits() + right.bits() > limits::INTEGER_BITS + 1 => {
                return Err(Undefined::TooLarge);
            }
            Self::Add => &*left + &*right,
            Self::Sub => &*left - &*right,
            Self::Mul => &*left * &*right,
            Self::Div => &*left / &*right,
            Self::Rem => &*left % &*right,
        };
        if result.bits() > limits::INTEGER_BITS {
            return Err(Undefined::TooLarge);
        }
        Ok(result.into())
    }

    /// Applies the operation with a quotient that is rounded down, so a remainder has the sign of the divisor.
    pub fn apply_flooring(self, left: &Int, right: &Int) -> Result<Int, Undefined> {
        let truncated = self.apply(left, right)?;
        let is_rounded_up =
            || Ok(left.is_negative() != right.is_negative() && Self::Rem.apply(left, right)? != Int::ZERO);
        match self {
            Self::Div if is_rounded_up()? => Self::Sub.apply(&truncated, &Int::Small(1)),
            Self::Rem if is_rounded_up()? => Self::Add.apply(&truncated, right),
            _ => Ok(truncated),
        }
    }

    /// Roughly how many ordinary steps the operation is worth in time.
    pub fn cost(self, left: &Int, right: &Int) -> u64 {
        let (left, right) = (left.heap_bytes() as u64 / 8, right.heap_bytes() as u64 / 8);
        match self {
            Self::Add | Self::Sub => (left + right) / 4,
            Self::Mul | Self::Div | Self::Rem => left.max(right) * (left.min(right).min(512) + 1) / 4,
        }
    }
}

impl RelOp {
    pub const ALL: [RelOp; 6] = [Self::Eq, Self::Ne, Self::Lt, Self::Le, Self::Gt, Self::Ge];
    #[inline(always)]
    pub fn holds<T: Ord>(self, left: &T, right: &T) -> bool {
        match self {
            Self::Eq => left == right,
            Self::Ne => left != right,
            Self::Lt => left < right,
            Self::Le => left <= right,
            Self::Gt => left > right,
            Self::Ge => left >= right,
        }
    }
}

impl Int {
    pub const ZERO: Int = Int::Small(0);

    /// Reads decimal digits. `None` for anything else, or for more digits than the limit.
    pub fn from_digits(digits: &str) -> Option<Int> {
        match digits.len() {
            _ if !digits.bytes().all(|byte| byte.is_ascii_digit()) => None,
            // So few digits always fit a word.
            1..=18 => Some(Int::Small(digits.bytes().fold(0, |word, digit| word * 10 + i64::from(digit - b'0')))),
            ..=limits::NUMERAL_DIGITS => digits.parse::<BigInt>().ok().map(Int::from),
            _ => None,
        }
    }

    pub fn negated(&self) -> Int {
        match self {
            Int::Small(word) if *word != i64::MIN => Int::Small(-word),
            _ => Int::from(-&*self.widen()),
        }
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Int::Small(word) => *word < 0,
            Int::Big(big) => big.value.is_negative(),
        }
    }

    pub fn bits(&self) -> u64 {
        self.widen().bits()
    }

    #[inline]
    pub fn heap_bytes(&self) -> usize {
        match self {
            Int::Small(_) => 0,
            Int::Big(big) => big.value.bits() as usize / 8,
        }
    }

    /// The last 18 decimal digits, in linear time.
    pub fn last_digits(&self) -> String {
        format!("{:018}", self.widen().magnitude() % 10u64.pow(18))
    }

    fn widen(&self) -> Cow<'_, BigInt> {
        match self {
            Int::Small(word) => Cow::Owned(BigInt::from(*word)),
            Int::Big(big) => Cow::Borrowed(&big.value),
        }
    }
}

impl From<BigInt> for Int {
    fn from(value: BigInt) -> Int {
        value.to_i64().map_or_else(|| Int::Big(Arc::new(Big { value, digits: OnceLock::new() })), Int::Small)
    }
}

impl Ord for Int {
    fn cmp(&self, other: &Int) -> Ordering {
        match (self, other) {
            (Int::Small(left), Int::Small(right)) => left.cmp(right),
            _ => self.widen().cmp(&other.widen()),
        }
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Int::Small(word) => word.fmt(f),
            Int::Big(big) => {
                let digits = big.digits.get_or_init(|| big.value.magnitude().to_string());
                f.pad_integral(!self.is_negative(), "", digits)
            }
        }
    }
}
