//! A derivation as its author wrote it.

use std::sync::Arc;

use super::stores::{StoreId, Stores};
use crate::integer::Int;
use crate::semantics::{Semantics, Value};
use crate::syntax::transition::Count;
use crate::syntax::{Diagnostic, NodeId, Program, Sort, Source, Span};

/// The names and phrases of a file.
pub struct Paper {
    pub source: Arc<Source>,
    pub semantics: Semantics,
    pub program: Arc<Program>,
    pub stores: Stores,
    pub legend: Vec<Named>,
    pub warnings: Vec<Diagnostic>,
}

pub struct Named {
    pub name: Span,
    pub meaning: Span,
    /// Otherwise it is a store.
    pub phrase: Option<NodeId>,
}

/// What a judgment says.
#[derive(Clone)]
pub struct Claim {
    pub phrase: NodeId,
    pub store: StoreId,
    /// `None` for `?`.
    pub result: Option<Ending>,
}

#[derive(Clone, PartialEq)]
pub enum Ending {
    Store(StoreId),
    Value(Value),
}

/// Where the parts of a judgment stand.
#[derive(Clone, Copy)]
pub struct Places {
    pub whole: Span,
    pub phrase: Span,
    pub store: Span,
    pub result: Span,
}

/// In a list that has the root first, and each node before its premises.
#[derive(Clone)]
pub struct Node {
    pub claim: Claim,
    pub places: Places,
    pub rule: Option<Span>,
    pub premises: Vec<usize>,
    pub facts: Vec<Fact>,
    /// `...` stands for some of its premises.
    pub has_gap: bool,
    /// It is the root of a part with this name.
    pub part: Option<Span>,
    pub standing: Standing,
    pub is_in_call: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    ByRule,
    /// It only repeats the conclusion of the part that is its premise.
    Citing,
    /// It stands for the part with this name, which is marked where it is first used.
    Again(Span),
    /// A configuration, in a list that has them in order.
    InSequence(Link),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Link {
    /// Of the arrow before it.
    pub count: Option<Count>,
    /// Otherwise it is a final store, and its claim's phrase says nothing.
    pub has_phrase: bool,
    /// It is `?`.
    pub is_unknown: bool,
}

#[derive(Clone)]
pub struct Fact {
    pub span: Span,
    pub statement: Statement,
}

#[derive(Clone)]
pub enum Statement {
    /// One alone says that it is true.
    Equal(Vec<Equated>),
    Reads(Int),
    /// With the line, if it is in quotes.
    Prints(Option<String>),
}

#[derive(Clone)]
pub enum Equated {
    Value(Value),
    Meaning {
        phrase: NodeId,
        store: StoreId,
        written_store: Span,
    },
    /// Its variables are read in the store of the rule's guard.
    Expression(NodeId, Span),
}

impl Equated {
    pub fn sort(&self, program: &Program) -> Sort {
        match self {
            Equated::Value(Value::Number(_)) => Sort::Number,
            Equated::Value(Value::Truth(_)) => Sort::Truth,
            Equated::Meaning { phrase, .. } | Equated::Expression(phrase, _) => program[*phrase].sort(),
        }
    }
}

impl Node {
    pub fn is_open(&self) -> bool {
        match self.standing {
            Standing::ByRule => self.has_gap || self.claim.result.is_none(),
            Standing::InSequence(_) => self.has_gap,
            Standing::Citing | Standing::Again(_) => false,
        }
    }
}

impl Fact {
    /// The nodes of its phrases.
    pub fn size(&self, program: &Program) -> u64 {
        let Statement::Equal(sides) = &self.statement else { return 0 };
        let size = |side: &Equated| match side {
            Equated::Value(_) => 0,
            Equated::Meaning { phrase, .. } | Equated::Expression(phrase, _) => u64::from(program.size(*phrase)),
        };
        sides.iter().map(size).sum()
    }
}
