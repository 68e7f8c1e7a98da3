//! Phrases seen alike: those of a source, those made while a run goes on, and the patterns of rules.
//!
//! A term is a constructor with parts. A made one shares its parts and is freed with its last user.

mod data;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use smallvec::SmallVec;

use super::constructor::{Constructor, Schematic};
use super::production::Symbol;
use super::{Node, NodeId, ProductionNode, Program};
use crate::base::{Int, Name, RelOp};

/// Equality is by structure, except that a phrase of a source equals only itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Source(NodeId),
    App(Arc<App>),
    Number(Int),
    Truth(bool),
    /// The name of a variable or a procedure.
    Name(Name),
    /// A metavariable, by its number in whatever holds the term.
    Meta(u32),
}

pub type Parts = SmallVec<[Term; 4]>;

#[derive(Debug)]
pub struct App {
    pub constructor: Constructor,
    pub parts: Parts,
    /// Written in brackets of its own. For an update: in the brackets of the update before it.
    pub is_grouped: bool,
    /// The number of its nodes and their depth. A phrase of the source counts for neither.
    size: u32,
    depth: u32,
    /// The hash of a value. A value may share its parts many times over, so it is not walked for that.
    hash: u32,
}

impl PartialEq for App {
    fn eq(&self, other: &App) -> bool {
        (self.constructor, self.size, self.hash) == (other.constructor, other.size, other.hash)
            && self.parts == other.parts
    }
}

impl Eq for App {}

impl Hash for App {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if let Constructor::Data(_) = self.constructor {
            self.hash.hash(state)
        } else {
            (self.constructor, &self.parts).hash(state)
        }
    }
}

impl Term {
    pub fn new(constructor: Constructor, parts: impl IntoIterator<Item = Term>) -> Term {
        Term::make(constructor, parts.into_iter().collect(), false)
    }

    pub fn make(constructor: Constructor, parts: Parts, is_grouped: bool) -> Term {
        let size = parts.iter().fold(1, |size: u32, part| size.saturating_add(part.app_size()));
        let depth = 1 + parts.iter().map(Term::app_depth).max().unwrap_or(0);
        let mut hash = 0;
        if let Constructor::Data(data) = constructor {
            let mut hasher = DefaultHasher::new();
            (data, &parts).hash(&mut hasher);
            hash = hasher.finish() as u32;
        }
        Term::App(Arc::new(App { constructor, parts, is_grouped, size, depth, hash }))
    }

    pub fn as_app(&self) -> Option<&App> {
        if let Term::App(app) = self { Some(app) } else { None }
    }

    /// A huge numeral counts as several nodes, so that a bound on this is one on memory.
    pub fn app_size(&self) -> u32 {
        match self {
            Term::App(app) => app.size,
            Term::Number(number) => (number.heap_bytes() >> 14) as u32,
            Term::Source(_) | Term::Truth(_) | Term::Name(_) | Term::Meta(_) => 0,
        }
    }

    /// The parts of a made term with this constructor.
    pub fn parts_of(&self, constructor: Constructor) -> Option<&[Term]> {
        self.as_app().filter(|app| app.constructor == constructor).map(|app| &app.parts[..])
    }

    pub fn equation(left: Term, right: Term) -> Term {
        Term::new(Constructor::Rel(RelOp::Eq), [left, right])
    }

    /// Stands in an auxiliary production for the value of a variable that has none.
    pub fn unset() -> Term {
        Term::new(Constructor::Var, [Term::Name(Name::new("unset"))])
    }

    /// Whether it looks a name up in a store, or updates one.
    pub fn applies_a_store(&self) -> bool {
        let mut constructors = self.subterms().filter_map(Term::as_app).map(|app| app.constructor);
        constructors
            .any(|constructor| matches!(constructor, Constructor::Schematic(Schematic::Lookup(_) | Schematic::Update)))
    }

    pub fn schematic(constructor: Schematic, parts: impl IntoIterator<Item = Term>) -> Term {
        Term::new(Constructor::Schematic(constructor), parts)
    }

    /// The store that this one updates, and each update's name and value in their order.
    pub fn updates(&self) -> (&Term, Vec<(&Term, &Term)>) {
        let (mut base, mut updates) = (self, Vec::new());
        while let Some([earlier, name, value]) = base.parts_of(Constructor::Schematic(Schematic::Update)) {
            updates.push((name, value));
            base = earlier;
        }
        updates.reverse();
        (base, updates)
    }

    /// The same term, with this operator for each `op` and `rel`.
    pub fn with_operator(&self, operator: Constructor) -> Term {
        self.rewritten(&mut |part| {
            let app = part.as_app().filter(|app| {
                matches!(app.constructor, Constructor::Schematic(Schematic::AnyArith | Schematic::AnyRel))
            })?;
            Some(Term::make(
                operator,
                app.parts.iter().map(|part| part.with_operator(operator)).collect(),
                app.is_grouped,
            ))
        })
    }

    /// Its makers bound this, so the made part of a term may be walked by recursion.
    pub fn app_depth(&self) -> u32 {
        self.as_app().map_or(0, |app| app.depth)
    }

    /// The term with each part that `replace` knows replaced, from the top down.
    pub fn rewritten(&self, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        replace(self).unwrap_or_else(|| match self {
            Term::App(app) => Term::make(
                app.constructor,
                app.parts.iter().map(|part| part.rewritten(replace)).collect(),
                app.is_grouped,
            ),
            leaf => leaf.clone(),
        })
    }

    /// The term and its made parts, with their leaves, in pre-order.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.as_app().into_iter().flat_map(|app| app.parts.iter().rev()));
            Some(term)
        })
    }

    pub fn metavariables(&self) -> impl Iterator<Item = u32> {
        self.subterms().filter_map(|term| if let Term::Meta(number) = term { Some(*number) } else { None })
    }
}

impl From<NodeId> for Term {
    fn from(id: NodeId) -> Term {
        Term::Source(id)
    }
}

impl From<&Term> for Term {
    fn from(term: &Term) -> Term {
        term.clone()
    }
}

impl Node {
    pub fn constructor(&self) -> Constructor {
        match self {
            Node::Num(_) => Constructor::Num,
            Node::Var(_) => Constructor::Var,
            Node::Neg(_) => Constructor::Neg,
            Node::Arith(op, ..) => Constructor::Arith(*op),
            Node::Bool(holds) => Constructor::Bool(*holds),
            Node::Rel(op, ..) => Constructor::Rel(*op),
            Node::Not(_) => Constructor::Not,
            Node::Logic(op, ..) => Constructor::Logic(*op),
            Node::Skip => Constructor::Skip,
            Node::Assign(..) => Constructor::Assign,
            Node::Seq(..) => Constructor::Seq,
            Node::Choice(..) => Constructor::Choice,
            Node::If { .. } => Constructor::If,
            Node::While { .. } => Constructor::While,
            Node::Local { .. } => Constructor::Local,
            Node::Call(call) => {
                Constructor::Call { values: call.values.len() as u32, variables: call.variables.len() as u32 }
            }
            Node::Production(node) => Constructor::Production(node.production),
        }
    }

    /// The node with this constructor, over names and phrases of its program. `None` if they do not fit, and for a call.
    pub fn of(constructor: Constructor, parts: &[Term]) -> Option<Node> {
        use Term::{Name, Source};
        Some(match (constructor, parts) {
            (Constructor::Var, &[Name(name)]) => Node::Var(name),
            (Constructor::Neg, &[Source(operand)]) => Node::Neg(operand),
            (Constructor::Arith(op), &[Source(left), Source(right)]) => Node::Arith(op, left, right),
            (Constructor::Rel(op), &[Source(left), Source(right)]) => Node::Rel(op, left, right),
            (Constructor::Not, &[Source(operand)]) => Node::Not(operand),
            (Constructor::Logic(op), &[Source(left), Source(right)]) => Node::Logic(op, left, right),
            (Constructor::Skip, []) => Node::Skip,
            (Constructor::Assign, &[Name(name), Source(value)]) => Node::Assign(name, value),
            (Constructor::Seq, &[Source(first), Source(second)]) => Node::Seq(first, second),
            (Constructor::Choice, &[Source(left), Source(right)]) => Node::Choice(left, right),
            (Constructor::If, &[Source(guard), Source(then), Source(otherwise)]) => Node::If { guard, then, otherwise },
            (Constructor::While, &[Source(guard), Source(body)]) => Node::While { guard, body },
            (Constructor::Local, &[Name(name), Source(initial), Source(body)]) => Node::Local { name, initial, body },
            (Constructor::Production(production), _) if parts.len() == constructor.arity() => {
                let mut node = ProductionNode { production, names: Vec::new(), phrases: Vec::new() };
                for (hole, part) in production.holes().zip(parts) {
                    match (hole, part) {
                        (Symbol::Variable, Name(name)) => node.names.push(*name),
                        (Symbol::Phrase(_), Source(phrase)) => node.phrases.push(*phrase),
                        _ => return None,
                    }
                }
                Node::Production(Box::new(node))
            }
            _ => return None,
        })
    }
}

impl Program {
    pub fn constructor(&self, term: &Term) -> Constructor {
        match term {
            Term::Source(id) => self[*id].constructor(),
            Term::App(app) => app.constructor,
            Term::Number(_) => Constructor::Num,
            Term::Truth(holds) => Constructor::Bool(*holds),
            Term::Name(_) | Term::Meta(_) => Constructor::Atom,
        }
    }

    /// The parts that are written, left to right.
    pub fn parts(&self, term: &Term) -> Parts {
        let mut parts = Parts::new();
        self.for_each_part(term, |part| parts.push(part));
        parts
    }

    #[inline]
    pub fn for_each_part(&self, term: &Term, mut take: impl FnMut(Term)) {
        let node = match term {
            Term::Source(id) => &self[*id],
            Term::App(app) => return app.parts.iter().cloned().for_each(take),
            Term::Number(_) | Term::Truth(_) | Term::Name(_) | Term::Meta(_) => return,
        };
        if let Node::Production(node) = node {
            let (mut names, mut phrases) = (node.names.iter(), node.phrases.iter());
            let part = |hole| match hole {
                Symbol::Variable => names.next().copied().map(Term::Name),
                _ => phrases.next().copied().map(Term::Source),
            };
            return node.production.holes().filter_map(part).for_each(take);
        }
        match node {
            Node::Var(name) | Node::Assign(name, _) | Node::Local { name, .. } => take(Term::Name(*name)),
            Node::Call(call) => take(Term::Name(call.name)),
            _ => {}
        }
        node.children().for_each(|child| take(Term::Source(child)));
        if let Node::Call(call) = node {
            call.variables.iter().for_each(|&name| take(Term::Name(name)));
        }
    }

    /// The parameters and the body of the procedure that a call names. A call's rule sees them as further parts.
    pub fn declared_parts(&self, term: &Term) -> Parts {
        let Term::Source(id) = term else { return Parts::new() };
        let Node::Call(call) = &self[*id] else { return Parts::new() };
        let procedure = &self.procedures[call.link.procedure];
        let parameters = procedure.values.iter().chain(&procedure.variables);
        parameters.copied().map(Term::Name).chain([Term::Source(procedure.body)]).collect()
    }

    pub fn numeral<'a>(&'a self, term: &'a Term) -> Option<&'a Int> {
        match term {
            Term::Number(number) => Some(number),
            Term::Source(id) if let Node::Num(number) = &self[*id] => Some(number),
            _ => None,
        }
    }

    pub fn is_bracketed(&self, term: &Term) -> bool {
        if let Term::Source(id) = term { self.is_grouped(*id) } else { term.as_app().is_some_and(|app| app.is_grouped) }
    }

    /// The number of nodes, those of the source too.
    pub fn size_of(&self, term: &Term) -> u64 {
        let size = |term: &Term| match term {
            Term::Source(id) => u64::from(self.size(*id)),
            // In a source, a name is part of its node.
            Term::Name(_) => 0,
            _ => 1,
        };
        if term.as_app().is_some() { term.subterms().map(size).sum() } else { size(term) }
    }

    /// The variables that the phrase names, in pre-order. One may come twice.
    pub fn variables_in(&self, term: &Term) -> impl Iterator<Item = Name> {
        let mut pending = vec![term.clone()];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Term::Name(name) => return Some(name),
                    term => {
                        let procedure = usize::from(matches!(self.constructor(&term), Constructor::Call { .. }));
                        pending.extend(self.parts(&term).into_iter().skip(procedure).rev());
                    }
                }
            }
        })
    }

    /// The most time that it can take to compare two phrases.
    pub fn steps_to_compare(&self, first: &Term, second: &Term) -> u64 {
        const PER_NODE: u64 = 8;
        if first == second { 0 } else { PER_NODE * self.size_of(first).min(self.size_of(second)) }
    }

    /// Whether two terms are the same phrase, wherever each was written or made.
    pub fn is_same_phrase(&self, first: &Term, second: &Term) -> bool {
        let mut pending = vec![(first.clone(), second.clone())];
        while let Some((first, second)) = pending.pop() {
            let constructor = self.constructor(&first);
            if first == second {
                continue;
            }
            let differ_in_size = matches!((&first, &second), (&Term::Source(one), &Term::Source(other)) if self.size(one) != self.size(other));
            if differ_in_size
                || constructor != self.constructor(&second)
                || constructor == Constructor::Atom
                || self.numeral(&first) != self.numeral(&second)
            {
                return false;
            }
            let (first, second) = (self.parts(&first), self.parts(&second));
            if first.len() != second.len() {
                return false;
            }
            pending.extend(first.into_iter().zip(second));
        }
        true
    }
}
