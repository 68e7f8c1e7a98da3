//! The points in which courses differ, apart from their rules and their notation.

use crate::syntax::Constructor;

/// What reading a variable that has no value gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unset {
    /// Zero.
    Zero,
    /// Nothing: no rule applies, and the run is stuck.
    Error,
}

/// What variables range over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Numbers {
    /// All integers.
    #[default]
    Integers,
    /// No negative numbers: subtraction stops at zero.
    Naturals,
}

/// How a quotient is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Division {
    Truncate,
    Floor,
}

impl Unset {
    pub(crate) const WORDS: [(&str, Unset); 2] = [("zero", Unset::Zero), ("error", Unset::Error)];
}

impl Numbers {
    pub(crate) const WORDS: [(&str, Numbers); 2] = [("integers", Numbers::Integers), ("naturals", Numbers::Naturals)];
}

/// The settings of a rule set that the machine follows.
#[derive(Clone, Copy, Debug)]
pub struct SemanticsOptions {
    pub unset: Unset,
    pub numbers: Numbers,
    pub division: Division,
    /// Whether expressions are premises, and so steps, or only side conditions.
    pub derives_expressions: bool,
    pub short_circuits: bool,
    /// Whether the first subtraction with a negative result gets a note.
    pub warns_below_zero: bool,
    /// The core phrases whose rules a user's file gives.
    pub replaced: Constructors,
    /// Whether files only add cases for signals to `while`. The core then runs a loop until its body ends in one.
    pub has_loop_cases: bool,
}

impl SemanticsOptions {
    /// The options before any file has set one.
    pub(super) const BLANK: SemanticsOptions = SemanticsOptions {
        unset: Unset::Error,
        numbers: Numbers::Integers,
        division: Division::Truncate,
        derives_expressions: true,
        short_circuits: true,
        warns_below_zero: false,
        replaced: Constructors::NONE,
        has_loop_cases: false,
    };
}

/// A set of kinds of core phrases. The expressions count as one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Constructors(u16);

impl Constructors {
    pub const NONE: Constructors = Constructors(0);

    pub fn contains(self, constructor: Constructor) -> bool {
        self.0 & Constructors::NONE.with(constructor).0 != 0
    }

    pub fn is_empty(self) -> bool {
        self == Constructors::NONE
    }

    pub fn without(self, constructor: Constructor) -> Constructors {
        Constructors(self.0 & !Constructors::NONE.with(constructor).0)
    }

    pub fn with(self, constructor: Constructor) -> Constructors {
        let bit = match constructor {
            Constructor::Num | Constructor::Var | Constructor::Neg | Constructor::Arith(_) => 0,
            Constructor::Bool(_) | Constructor::Rel(_) | Constructor::Not | Constructor::Logic(_) => 0,
            Constructor::Skip => 1,
            Constructor::Assign => 2,
            Constructor::Seq => 3,
            Constructor::If => 4,
            Constructor::While => 5,
            Constructor::Local => 6,
            Constructor::Call { .. } => 7,
            Constructor::Choice => 8,
            Constructor::Production(_) | Constructor::Data(_) | Constructor::Schematic(_) | Constructor::Atom => {
                return self;
            }
        };
        Constructors(self.0 | 1 << bit)
    }
}
