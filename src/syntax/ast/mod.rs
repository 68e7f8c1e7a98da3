//! A program as an arena of nodes.
//!
//! A node's children come before it, so a pass over the arena sees them first and nothing recurses.

pub mod assertion;
pub mod constructor;
mod expansion;
pub mod production;
mod sequences;
pub mod term;

use std::collections::{HashMap, HashSet};
use std::ops::Index;
use std::sync::Arc;

use super::{Effect, GivenStore, Production};
use crate::base::{ArithOp, Diagnostic, Int, Name, RelOp, Source, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LogicOp {
    And,
    Or,
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub enum Node {
    Num(Int),
    Var(Name),
    Neg(NodeId),
    Arith(ArithOp, NodeId, NodeId),
    Bool(bool),
    Rel(RelOp, NodeId, NodeId),
    Not(NodeId),
    Logic(LogicOp, NodeId, NodeId),
    Skip,
    Assign(Name, NodeId),
    Seq(NodeId, NodeId),
    Choice(NodeId, NodeId),
    If { guard: NodeId, then: NodeId, otherwise: NodeId },
    While { guard: NodeId, body: NodeId },
    Local { name: Name, initial: NodeId, body: NodeId },
    Call(Box<Call>),
    Production(Box<ProductionNode>),
}

/// A phrase beyond the core. Each list is in the order of the production's holes.
#[derive(Clone, Debug)]
pub struct ProductionNode {
    pub production: Production,
    pub names: Vec<Name>,
    pub phrases: Vec<NodeId>,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub name: Name,
    pub values: Vec<NodeId>,
    pub variables: Vec<Name>,
    pub link: Link,
}

/// What linking finds out about a call.
#[derive(Clone, Debug, Default)]
pub struct Link {
    /// An index into [`Program::procedures`].
    pub procedure: usize,
    pub body: NodeId,
    /// Each parameter with its argument.
    pub values: Box<[(Name, NodeId)]>,
    pub variables: Box<[(Name, Name)]>,
}

#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: Name,
    pub values: Vec<Name>,
    pub variables: Vec<Name>,
    pub body: NodeId,
    /// The name and the parameters, in the source of `body`.
    pub header: Span,
}

impl Procedure {
    /// Its name with its parameters, as in `p(a, b; r)`.
    pub fn signature(&self) -> String {
        let list = |names: &[Name]| names.iter().map(|name| name.as_str()).collect::<Vec<_>>().join(", ");
        let space = if self.variables.is_empty() { "" } else { " " };
        format!("{}({};{space}{})", self.name, list(&self.values), list(&self.variables))
    }
}

/// The syntactic categories.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Number,
    Truth,
    Statement,
    /// A sort that a rule file declares, by its letter.
    Declared(Name),
}

impl Sort {
    pub const BUILT_IN: [Sort; 3] = [Sort::Number, Sort::Truth, Sort::Statement];

    /// Whether its phrases have values. The others end in stores.
    pub fn is_expression(self) -> bool {
        matches!(self, Sort::Number | Sort::Truth)
    }

    /// A phrase of this sort, for a message.
    pub fn noun(self) -> String {
        match self {
            Sort::Statement => "a statement".into(),
            Sort::Number => "an arithmetic expression".into(),
            Sort::Truth => "a boolean expression".into(),
            Sort::Declared(letter) => format!("a phrase of the sort `{letter}`"),
        }
    }
}

impl Node {
    pub fn sort(&self) -> Sort {
        self.constructor().sort()
    }

    /// The parts of the phrase, left to right.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = NodeId> {
        let none = NodeId(0);
        let (fixed, listed, count): ([NodeId; 3], &[NodeId], usize) = match *self {
            Node::Num(_) | Node::Var(_) | Node::Bool(_) | Node::Skip => ([none; 3], &[], 0),
            Node::Neg(a) | Node::Not(a) | Node::Assign(_, a) => ([a, none, none], &[], 1),
            Node::Arith(_, a, b)
            | Node::Rel(_, a, b)
            | Node::Logic(_, a, b)
            | Node::Seq(a, b)
            | Node::Choice(a, b)
            | Node::While { guard: a, body: b }
            | Node::Local { initial: a, body: b, .. } => ([a, b, none], &[], 2),
            Node::If { guard, then, otherwise } => ([guard, then, otherwise], &[], 3),
            Node::Call(ref call) => ([none; 3], &call.values, call.values.len()),
            Node::Production(ref node) => ([none; 3], &node.phrases, node.phrases.len()),
        };
        (0..count).map(move |index| listed.get(index).copied().unwrap_or_else(|| fixed[index]))
    }

    fn children_mut(&mut self) -> Vec<&mut NodeId> {
        match self {
            Node::Num(_) | Node::Var(_) | Node::Bool(_) | Node::Skip => vec![],
            Node::Neg(a) | Node::Not(a) | Node::Assign(_, a) => vec![a],
            Node::Arith(_, a, b) | Node::Rel(_, a, b) | Node::Logic(_, a, b) => vec![a, b],
            Node::Seq(a, b) | Node::Choice(a, b) => vec![a, b],
            Node::While { guard: a, body: b } | Node::Local { initial: a, body: b, .. } => vec![a, b],
            Node::If { guard, then, otherwise } => vec![guard, then, otherwise],
            Node::Call(call) => call.values.iter_mut().collect(),
            Node::Production(node) => node.phrases.iter_mut().collect(),
        }
    }
}

#[derive(Clone, Debug)]
struct ArenaEntry {
    node: Node,
    /// The number of nodes in the phrase.
    size: u32,
    /// Written in brackets of its own.
    grouped: bool,
}

/// One input, with the procedures it needs from earlier ones.
#[derive(Debug)]
pub struct Program {
    entries: Vec<ArenaEntry>,
    spans: Vec<Span>,
    /// Each source with its first node. The input's own comes first.
    sources: Vec<(NodeId, Arc<Source>)>,
    /// Each statement that a short production has repeated, with the one it is a copy of.
    originals: HashMap<NodeId, NodeId>,
    productions: HashSet<Production>,
    pub procedures: Vec<Procedure>,
    pub root: NodeId,
    /// The input is a configuration, with this initial store.
    pub store: Option<GivenStore>,
}

impl Index<NodeId> for Program {
    type Output = Node;

    #[inline(always)]
    fn index(&self, id: NodeId) -> &Node {
        &self.entries[id.index()].node
    }
}

impl Program {
    pub fn new(source: &Arc<Source>) -> Program {
        let first = NodeId(0);
        let sources = vec![(first, source.clone())];
        Program {
            entries: Vec::new(),
            spans: Vec::new(),
            sources,
            originals: HashMap::new(),
            productions: HashSet::new(),
            procedures: Vec::new(),
            root: first,
            store: None,
        }
    }

    pub fn add(&mut self, node: Node, span: Span) -> NodeId {
        let size = match node {
            Node::Num(_) | Node::Var(_) => 1,
            Node::Arith(_, left, right) => 1 + self.size(left) + self.size(right),
            _ => 1 + node.children().map(|child| self.size(child)).sum::<u32>(),
        };
        if let Node::Production(node) = &node {
            self.productions.insert(node.production);
        }
        self.entries.push(ArenaEntry { node, size, grouped: false });
        self.spans.push(span);
        NodeId(self.entries.len() as u32 - 1)
    }

    pub fn mark_grouped(&mut self, id: NodeId) {
        self.entries[id.index()].grouped = true;
    }

    pub fn forget_brackets(&mut self) {
        self.entries.iter_mut().for_each(|entry| entry.grouped = false);
    }

    pub fn bind_call(&mut self, id: NodeId, procedure: usize) {
        if let Node::Call(call) = &mut self.entries[id.index()].node {
            let Procedure { values, variables, body, .. } = &self.procedures[procedure];
            let values = values.iter().copied().zip(call.values.iter().copied()).collect();
            let variables = variables.iter().copied().zip(call.variables.iter().copied()).collect();
            call.link = Link { procedure, body: *body, values, variables };
        }
    }

    /// Copies a procedure of another program into this one.
    pub(super) fn import(&mut self, from: &Program, procedure: &Procedure) {
        self.sources.push((NodeId(self.entries.len() as u32), from.source_of(procedure.body).clone()));
        let body = self.copy(Some(from), procedure.body);
        self.procedures.push(Procedure { body, ..procedure.clone() });
    }

    /// Copies a phrase of another program, or else of this one.
    pub(super) fn copy(&mut self, from: Option<&Program>, root: NodeId) -> NodeId {
        let mut ids: Vec<NodeId> = from.unwrap_or(self).phrase(root).collect();
        ids.sort();
        let mut copies = HashMap::new();
        for id in ids {
            let home = from.unwrap_or(self);
            let (mut entry, span) = (home.entries[id.index()].clone(), home.span(id));
            entry.node.children_mut().into_iter().for_each(|child| *child = copies[&*child]);
            let copy = NodeId(self.entries.len() as u32);
            if from.is_none() && !entry.node.sort().is_expression() {
                self.originals.insert(copy, self.original_of(id));
            }
            if let Node::Production(node) = &entry.node {
                self.productions.insert(node.production);
            }
            self.entries.push(entry);
            self.spans.push(span);
            copies.insert(id, copy);
        }
        copies[&root]
    }

    /// The statement as it was written, if this one is a copy.
    pub fn original_of(&self, id: NodeId) -> NodeId {
        self.originals.get(&id).copied().unwrap_or(id)
    }

    /// Every node, children first.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (0..self.entries.len() as u32).map(NodeId)
    }

    /// The nodes of one phrase in pre-order. Calls are not followed.
    pub fn phrase(&self, root: NodeId) -> impl Iterator<Item = NodeId> {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let id = pending.pop()?;
            pending.extend(self[id].children().rev());
            Some(id)
        })
    }

    #[inline(always)]
    pub fn size(&self, id: NodeId) -> u32 {
        self.entries[id.index()].size
    }

    pub fn is_grouped(&self, id: NodeId) -> bool {
        self.entries[id.index()].grouped
    }

    pub fn span(&self, id: NodeId) -> Span {
        self.spans[id.index()]
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.sources[0].1
    }

    pub fn source_of(&self, id: NodeId) -> &Arc<Source> {
        &self.sources[self.sources.partition_point(|(first, _)| *first <= id) - 1].1
    }

    pub fn line_of(&self, id: NodeId) -> usize {
        self.source_of(id).line_of(self.span(id).start)
    }

    /// Places a diagnostic at a node.
    pub fn point_at(&self, id: NodeId, diagnostic: Diagnostic, label: impl Into<String>) -> Diagnostic {
        diagnostic.within(self.source_of(id)).at(self.span(id), label)
    }

    /// Whether it has a phrase beyond the core.
    pub fn has_productions(&self) -> bool {
        !self.productions.is_empty()
    }

    /// The productions of its phrases, each once and in no order.
    pub fn productions(&self) -> impl Iterator<Item = Production> {
        self.productions.iter().copied()
    }

    pub fn has_effect(&self, effect: Effect) -> bool {
        self.productions().any(|production| production.effect() == Some(effect))
    }

    /// The numerals of the program that fit a word.
    pub fn numerals(&self) -> impl Iterator<Item = i64> {
        self.entries
            .iter()
            .filter_map(|entry| if let Node::Num(Int::Small(word)) = entry.node { Some(word) } else { None })
    }

    /// Whether the input has a statement or an expression, and not just procedures.
    pub fn has_main(&self) -> bool {
        self.procedures.is_empty() || !self.span(self.root).range().is_empty()
    }

    /// Every variable that something gives a value to: by assignment, as a local, or in a call.
    pub fn written_names(&self) -> HashSet<Name> {
        let mut names = HashSet::new();
        for entry in &self.entries {
            match &entry.node {
                Node::Assign(name, _) | Node::Local { name, .. } => names.extend([*name]),
                Node::Call(call) => names.extend(&call.variables),
                Node::Production(node) => names.extend(&node.names),
                _ => {}
            }
        }
        names.extend(self.procedures.iter().flat_map(|procedure| procedure.values.iter().chain(&procedure.variables)));
        names
    }

    /// Every variable that it has.
    pub fn all_names(&self) -> HashSet<Name> {
        let read =
            self.entries.iter().filter_map(|entry| if let Node::Var(name) = entry.node { Some(name) } else { None });
        self.written_names().into_iter().chain(read).collect()
    }

    /// The variables of the initial store that the main phrase can read or write.
    pub fn free_names(&self) -> HashSet<Name> {
        let mut free = HashSet::new();
        let mut locals: Vec<Name> = Vec::new();
        let mut pending = vec![(self.root, 0, None)];
        while let Some((id, outer, bound)) = pending.pop() {
            locals.truncate(outer);
            locals.extend(bound);
            let used = match &self[id] {
                Node::Var(name) | Node::Assign(name, _) => std::slice::from_ref(name),
                Node::Call(call) => &call.variables,
                Node::Production(node) => &node.names,
                _ => &[],
            };
            free.extend(used.iter().filter(|name| !locals.contains(name)));
            pending.extend(self[id].children().map(|child| match self[id] {
                Node::Local { name, body, .. } if child == body => (child, locals.len(), Some(name)),
                _ => (child, locals.len(), None),
            }));
        }
        free
    }
}
