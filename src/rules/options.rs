//! The points in which courses differ, apart from their rules and their notation.

use crate::syntax::Head;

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

#[derive(Clone, Copy, Debug)]
pub struct Switches {
    pub unset: Unset,
    pub numbers: Numbers,
    pub division: Division,
    /// Whether expressions are premises, and so steps, or only side conditions.
    pub derives_expressions: bool,
    pub short_circuits: bool,
    /// Whether the first subtraction with a negative result gets a note.
    pub warns_below_zero: bool,
    /// The core phrases whose rules a user's file gives.
    pub replaced: Heads,
}

impl Switches {
    /// Before any file has spoken.
    pub(super) const BLANK: Switches = Switches {
        unset: Unset::Error,
        numbers: Numbers::Integers,
        division: Division::Truncate,
        derives_expressions: true,
        short_circuits: true,
        warns_below_zero: false,
        replaced: Heads::NONE,
    };
}

/// A set of kinds of core phrases. The expressions count as one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heads(u16);

impl Heads {
    pub const NONE: Heads = Heads(0);

    pub fn contains(self, head: Head) -> bool {
        self.0 & Heads::NONE.with(head).0 != 0
    }

    pub fn is_empty(self) -> bool {
        self == Heads::NONE
    }

    pub fn with(self, head: Head) -> Heads {
        let bit = match head {
            Head::Num | Head::Var | Head::Neg | Head::Arith(_) => 0,
            Head::Bool(_) | Head::Rel(_) | Head::Not | Head::Logic(_) => 0,
            Head::Skip => 1,
            Head::Assign => 2,
            Head::Seq => 3,
            Head::If => 4,
            Head::While => 5,
            Head::Local => 6,
            Head::Call { .. } => 7,
            Head::Choice => 8,
            Head::Form(_) | Head::Schematic(_) | Head::Atom => return self,
        };
        Heads(self.0 | 1 << bit)
    }
}
