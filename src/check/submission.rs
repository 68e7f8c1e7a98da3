//! A derivation as its author wrote it.

use std::sync::Arc;

use super::names::FILLERS;
use super::stores::{WrittenStoreId, WrittenStores};
use crate::base::{Diagnostic, Int, Name, Source, Span};
use crate::machine::Semantics;
use crate::notation::{Count, Extra, Judgment, Object, Value};
use crate::syntax::{self, Effect, NodeId, Program, Sort, Term};

/// The names and phrases of a file.
pub struct Submission {
    pub source: Arc<Source>,
    pub semantics: Semantics,
    pub program: Arc<Program>,
    pub stores: WrittenStores,
    pub legend: Vec<Abbreviation>,
    pub warnings: Vec<Diagnostic>,
}

/// A name that the author has defined.
pub struct Abbreviation {
    pub name: Span,
    /// The text that defines it. A store that is given by facts has none.
    pub meaning: Option<Span>,
    /// The variable and the value of each fact such as `σ(x) = 1`.
    pub facts: Vec<(Span, Span)>,
    /// The phrase that it stands for; `None` for a store.
    pub phrase: Option<NodeId>,
}

/// What a written judgment says. Only its outputs can be unknown.
pub type Claim = Judgment<Object<WrittenStoreId>>;

impl Claim {
    pub fn phrase_id(&self) -> NodeId {
        let &Term::Source(id) = self.phrase() else { unreachable!("a written phrase is in the program") };
        id
    }

    pub fn store_id(&self) -> WrittenStoreId {
        *self.start()
    }

    /// The value of each of so many components, as far as it is known.
    pub fn inputs(&self, components: usize) -> Vec<Option<Term>> {
        (0..components as u8).map(|index| self.get(Extra::Input(index))?.as_phrase().cloned()).collect()
    }
}

/// A judgment or a configuration as it is written. In their list, each node comes before its premises.
#[derive(Clone)]
pub struct WrittenNode {
    pub claim: Claim,
    /// Where the claim stands, and where each of its parts does.
    pub span: Span,
    pub places: Judgment<Span>,
    pub rule: Option<Span>,
    pub premises: Vec<usize>,
    pub conditions: Vec<WrittenCondition>,
    /// `...` stands for some of its premises.
    pub has_gap: bool,
    /// The name of the part that it is the root of.
    pub part: Option<Span>,
    pub kind: NodeKind,
    pub is_in_call: bool,
    /// It stands only one column deeper than its conclusion, in a file that indents by more.
    pub is_barely_indented: bool,
}

/// What justifies a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NodeKind {
    ByRule,
    /// It only repeats the conclusion of the part that is its premise.
    Citing,
    /// It stands for the part with this name, which is marked where it is first used.
    Repeated(Span),
    /// A configuration, in a list that has them in order.
    InSequence(SequenceEntry),
}

/// What a node has as a configuration of a sequence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SequenceEntry {
    /// The steps of the arrow before it.
    pub count: Option<Count>,
    /// Whether it has a phrase. If not, it is a final store, and its claim's phrase says nothing.
    pub has_phrase: bool,
    /// Its store is `?`.
    pub is_unknown: bool,
}

/// A side condition as it is written.
#[derive(Clone)]
pub struct WrittenCondition {
    pub span: Span,
    pub kind: ConditionKind,
    /// The variables of its look-ups and inner meanings. Only their values are left in its operands.
    pub looked_up: Vec<Name>,
}

#[derive(Clone)]
pub enum ConditionKind {
    /// The operands are all equal. One alone says that it is true.
    Equal(Vec<Operand>),
    Reads(Int),
    /// The integer that a rule has chosen.
    Any(Int),
    /// It is about the rule set's own values, and has been worked out as it was read.
    Data {
        holds: bool,
    },
    /// The statement prints. The line is there if it is in quotes or a number.
    Prints(Option<String>),
}

/// One side of a written equation.
#[derive(Clone)]
pub enum Operand {
    Value(Value),
    Meaning {
        phrase: NodeId,
        store: WrittenStoreId,
        written_store: Span,
    },
    /// Its variables are read in the store of the rule's guard.
    Expression(NodeId, Span),
}

impl Operand {
    pub fn sort(&self, program: &Program) -> Sort {
        match self {
            Operand::Value(Value::Number(_)) => Sort::Number,
            Operand::Value(Value::Truth(_)) => Sort::Truth,
            Operand::Meaning { phrase, .. } | Operand::Expression(phrase, _) => program[*phrase].sort(),
        }
    }
}

impl WrittenNode {
    /// What a `read` takes. Any integers may be the input, so they are the ones that the node says.
    pub fn input(&self, submission: &Submission) -> Option<Vec<Int>> {
        let syntax::Node::Production(production) = &submission.program[self.claim.phrase_id()] else { return None };
        let mut stated = self
            .conditions
            .iter()
            .filter_map(|condition| if let ConditionKind::Reads(value) = &condition.kind { Some(value) } else { None });
        let after = self.claim.result().as_store().map(|&id| &submission.stores.get(id).store);
        let value = |&name| stated.next().or(after.and_then(|after| after.get(name))).cloned().unwrap_or(Int::ZERO);
        (production.production.effect() == Some(Effect::Read)).then(|| production.names.iter().map(value).collect())
    }

    /// The names in its label. A small step may list the rules of its whole derivation there.
    pub fn rule_names(&self, submission: &Submission) -> impl Iterator<Item = Span> {
        let label = self.rule.unwrap_or_default();
        let text = submission.source.slice(label);
        let words = text.split([',', '+', '/', ';', ' ', '\n', '[', ']', '(', ')']);
        words.filter(|word| !matches!(*word, "" | "and") && !FILLERS.contains(word)).map(move |word| {
            let start = label.range().start + (word.as_ptr() as usize - text.as_ptr() as usize);
            Span::new(start..start + word.len())
        })
    }

    pub fn sequence_entry(&self) -> Option<SequenceEntry> {
        if let NodeKind::InSequence(entry) = self.kind { Some(entry) } else { None }
    }

    pub fn is_open(&self) -> bool {
        match self.kind {
            NodeKind::ByRule | NodeKind::Citing => self.has_gap || !self.claim.result().is_known(),
            NodeKind::InSequence(_) => self.has_gap,
            NodeKind::Repeated(_) => false,
        }
    }
}
