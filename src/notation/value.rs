//! The values that judgments speak of, and the side conditions that are shown beside them.

use crate::base::Int;
use crate::syntax::{Constructor, Program, Term};

/// What an expression concludes with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Number(Int),
    Truth(bool),
}

impl Value {
    /// The value of a numeral or a truth value.
    pub fn of(program: &Program, term: &Term) -> Option<Value> {
        if let Constructor::Bool(holds) = program.constructor(term) {
            Some(Value::Truth(holds))
        } else {
            program.numeral(term).cloned().map(Value::Number)
        }
    }
}

impl From<Value> for Term {
    fn from(value: Value) -> Term {
        match value {
            Value::Number(number) => Term::Number(number),
            Value::Truth(holds) => Term::Truth(holds),
        }
    }
}

/// A side condition of a rule's application. Whoever holds it says which store a `Term::Meta` in it stands for.
#[derive(Clone, Debug)]
pub struct SideCondition {
    pub term: Term,
    pub place: ConditionPlace,
}

impl SideCondition {
    /// Whether a tree shows it.
    pub fn is_shown(&self) -> bool {
        self.place != ConditionPlace::InStore
    }
}

/// Where a side condition stands in a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConditionPlace {
    BeforePremises,
    AfterPremises,
    Beside,
    /// It only gives the value of an update that the rule has in a store, so a tree leaves it out.
    InStore,
}
