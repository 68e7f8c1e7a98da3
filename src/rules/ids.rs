//! What the built-in rule sets and the rules are called.

use std::fmt;

/// A course's rules. The rule set decides the shape of a derivation and how it is printed,
/// never which notation is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RuleSet {
    /// `(C, m) ⇓ m'`, with expressions derived as premises. An unset variable has no value.
    #[default]
    Simpl,
    /// `⟨s, σ⟩ → σ'`, with expressions as side conditions.
    Eth,
    /// `(S, σ) → σ'`, with expressions as side conditions.
    While,
    /// `σ ⊢ c → σ'`, with expressions derived as premises and no short circuit.
    Sf,
    /// `st =[ c ]=> st'` over the natural numbers, with expressions as side conditions.
    SfBook,
}

impl RuleSet {
    pub(crate) const ALL: [RuleSet; 5] = [RuleSet::Simpl, RuleSet::Eth, RuleSet::While, RuleSet::Sf, RuleSet::SfBook];

    /// The course that its file is based on. Only `simpl` gives every rule and switch itself.
    pub(crate) fn base(self) -> Option<RuleSet> {
        match self {
            RuleSet::Simpl => None,
            RuleSet::Eth | RuleSet::While | RuleSet::Sf => Some(RuleSet::Simpl),
            RuleSet::SfBook => Some(RuleSet::Sf),
        }
    }

    /// The course whose file has its small steps.
    pub(crate) fn with_small_steps(self) -> RuleSet {
        if self == RuleSet::SfBook { RuleSet::Sf } else { self }
    }

    /// The ids of all courses, as in `simpl, eth, while, sf or sf-book`.
    pub(crate) fn listed(conjunction: &str) -> String {
        crate::base::words::list(&RuleSet::ALL.map(RuleSet::id), conjunction)
    }

    pub(crate) fn id(self) -> &'static str {
        match self {
            RuleSet::Simpl => "simpl",
            RuleSet::Eth => "eth",
            RuleSet::While => "while",
            RuleSet::Sf => "sf",
            RuleSet::SfBook => "sf-book",
        }
    }

    pub(crate) fn text(self) -> &'static str {
        match self {
            RuleSet::Simpl => include_str!("builtin/simpl.rules"),
            RuleSet::Eth => include_str!("builtin/eth.rules"),
            RuleSet::While => include_str!("builtin/while.rules"),
            RuleSet::Sf => include_str!("builtin/sf.rules"),
            RuleSet::SfBook => include_str!("builtin/sf-book.rules"),
        }
    }
}

impl fmt::Display for RuleSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.id())
    }
}

/// The two parts of a rule file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    Big,
    /// The rules after the line `small-step`.
    Small,
}

impl StepKind {
    /// What a derivation by such rules is called, in `--kind` and in JSON.
    pub fn answer(self) -> &'static str {
        if self == StepKind::Big { "tree" } else { "sequence" }
    }
}

/// A built-in file that goes on top of any course.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Addition {
    /// The statements that every rule set has.
    Common,
    ForInclusive,
    ForExclusive,
    Break,
    Exceptions,
    Arrays,
    Increments,
    Havoc,
    ScopeDynamic,
    ScopeMixed,
    ScopeStatic,
}

/// Each addition with its id and its text, in the order of the variants.
const ADDITIONS: [(Addition, &str, &str); 11] = [
    (Addition::Common, "common", include_str!("builtin/common.rules")),
    (Addition::ForInclusive, "for-inclusive", include_str!("builtin/for-inclusive.rules")),
    (Addition::ForExclusive, "for-exclusive", include_str!("builtin/for-exclusive.rules")),
    (Addition::Break, "break", include_str!("builtin/break.rules")),
    (Addition::Exceptions, "exceptions", include_str!("builtin/exceptions.rules")),
    (Addition::Arrays, "arrays", include_str!("builtin/arrays.rules")),
    (Addition::Increments, "increments", include_str!("builtin/increments.rules")),
    (Addition::Havoc, "havoc", include_str!("builtin/havoc.rules")),
    (Addition::ScopeDynamic, "scope-dynamic", include_str!("builtin/scope-dynamic.rules")),
    (Addition::ScopeMixed, "scope-mixed", include_str!("builtin/scope-mixed.rules")),
    (Addition::ScopeStatic, "scope-static", include_str!("builtin/scope-static.rules")),
];

impl Addition {
    /// The additions that have one common meaning, so that a program which needs one gets it unasked.
    pub const AUTOMATIC: [Addition; 5] =
        [Addition::Break, Addition::Exceptions, Addition::Arrays, Addition::Increments, Addition::Havoc];
    /// Each of these takes the place of the others.
    pub const SCOPES: [Addition; 3] = [Addition::ScopeDynamic, Addition::ScopeMixed, Addition::ScopeStatic];

    pub fn all() -> impl Iterator<Item = Addition> {
        ADDITIONS.iter().map(|&(addition, ..)| addition)
    }

    pub fn id(self) -> &'static str {
        ADDITIONS[self as usize].1
    }

    pub(super) fn text(self) -> &'static str {
        ADDITIONS[self as usize].2
    }
}
