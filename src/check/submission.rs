//! A derivation as its author wrote it.

use std::sync::Arc;

use super::stores::{StoreId, Stores};
use crate::base::{Diagnostic, Int, Name, Source, Span};
use crate::machine::{Semantics, Value};
use crate::syntax::transition::Count;
use crate::syntax::{self, Effect, NodeId, Program, Sort};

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
    /// The variables of its look-ups and inner meanings. Only their values are left in the statement.
    pub looked_up: Vec<Name>,
}

#[derive(Clone)]
pub enum Statement {
    /// One alone says that it is true.
    Equal(Vec<Equated>),
    Reads(Int),
    /// With the line, if it is in quotes or a number.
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
    /// What a `read` takes. Any integers may be the input, so they are the ones that the node says.
    pub fn input(&self, paper: &Paper) -> Option<Vec<Int>> {
        let syntax::Node::Form(form) = &paper.program[self.claim.phrase] else { return None };
        let mut stated = self
            .facts
            .iter()
            .filter_map(|fact| if let Statement::Reads(value) = &fact.statement { Some(value) } else { None });
        let after =
            if let Some(Ending::Store(id)) = self.claim.result { Some(&paper.stores.get(id).store) } else { None };
        let value = |&name| stated.next().or(after.and_then(|after| after.get(name))).cloned().unwrap_or(Int::ZERO);
        (form.form.effect() == Some(Effect::Read)).then(|| form.names.iter().map(value).collect())
    }

    pub fn is_open(&self) -> bool {
        match self.standing {
            Standing::ByRule | Standing::Citing => self.has_gap || self.claim.result.is_none(),
            Standing::InSequence(_) => self.has_gap,
            Standing::Again(_) => false,
        }
    }
}
