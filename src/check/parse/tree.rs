//! From lines to nodes: who is whose premise, also across named parts.

use std::collections::HashMap;

use super::claims::WrittenClaim;
use super::definitions::{Definitions, ResolveError};
use super::lines::{LineKind, OutlineLine};
use super::other_formats::how_to_write;
use crate::base::words::{nearest, quote};
use crate::base::{Diagnostic, Diagnostics, Span};

use crate::check::submission::{ConditionKind, NodeKind, Operand, WrittenCondition, WrittenNode};
use crate::notation::Object;
use crate::notation::parse::{JudgmentSyntax, TokenRun, canonical};
use crate::syntax::Constructor;

enum Child {
    Node(usize),
    Part(Span),
}

/// A node whose premises are not yet linked.
struct UnlinkedNode<'a> {
    node: WrittenNode,
    /// Its phrase as it is written, while that is cut short.
    cut_short: Option<TokenRun<'a>>,
    children: Vec<Child>,
}

/// What a line is, for the lines under it.
#[derive(Clone, Copy)]
enum Parent {
    Node(usize),
    /// A condition of this node. What stands under it is one more.
    Condition(usize),
    Leaf(Span),
    Unreadable,
}

pub struct OutlineBuilder<'v, 'a, 'b> {
    definitions: &'v mut Definitions<'a, 'b>,
    diagnostics: &'v mut Diagnostics,
    unlinked: Vec<UnlinkedNode<'a>>,
    /// The roots, in the order of the text. At most one has no heading.
    roots: Vec<usize>,
    parts: HashMap<String, Option<usize>>,
    heading: Option<Span>,
    /// Each with its depth, outermost first.
    parents: Vec<(usize, Parent)>,
}

impl<'v, 'a, 'b> OutlineBuilder<'v, 'a, 'b> {
    pub fn new(definitions: &'v mut Definitions<'a, 'b>, diagnostics: &'v mut Diagnostics) -> Self {
        let (unlinked, roots, parts, heading, parents) = Default::default();
        OutlineBuilder { definitions, diagnostics, unlinked, roots, parts, heading, parents }
    }

    fn name(&self, span: Span) -> String {
        canonical(self.definitions.grammar.slice(span))
    }

    pub fn take(&mut self, OutlineLine { depth, span, tokens, kind }: OutlineLine<'a>) {
        match kind {
            _ if kind.is_a_declaration() || self.diagnostics.is_full() => return,
            LineKind::Heading => {
                if self.parts.insert(self.name(span), None).is_some() {
                    let error = Diagnostic::error(format!(
                        "two parts are named {}",
                        quote(self.definitions.grammar.slice(span))
                    ));
                    self.diagnostics.push(error.at(span, "again here"));
                }
                (self.heading, self.parents) = (Some(span), Vec::new());
                return;
            }
            _ => {}
        }
        while self.parents.pop_if(|(outer_depth, _)| *outer_depth >= depth).is_some() {}
        let is_barely_indented = matches!(self.parents[..], [.., (outer, Parent::Node(_)), (inner, Parent::Node(_))] if depth == inner + 1 && inner > outer + 1);
        let parent = self.line(self.parents.last().map(|&(_, parent)| parent), tokens, kind).unwrap_or_else(|error| {
            error.report(self.diagnostics);
            self.heading = None;
            Parent::Unreadable
        });
        if let Parent::Node(index) = parent {
            self.unlinked[index].node.is_barely_indented = is_barely_indented;
        }
        self.parents.push((depth, parent));
    }

    fn line(
        &mut self,
        parent: Option<Parent>,
        tokens: TokenRun<'a>,
        kind: LineKind<'a>,
    ) -> Result<Parent, ResolveError> {
        let span = tokens.span();
        let stray = |what: &str| {
            Diagnostic::error(format!("{what} stands under no judgment"))
                .at(span, "here")
                .help("indent it under its conclusion, which comes first")
        };
        let owner = match parent {
            Some(Parent::Node(owner) | Parent::Condition(owner)) => Some(owner),
            Some(Parent::Leaf(leaf)) => {
                let error = Diagnostic::error("only a judgment has premises")
                    .at(span, "this is indented under")
                    .at(leaf, "this");
                return Err(error.into());
            }
            Some(Parent::Unreadable) | None => None,
        };
        let owner_or =
            |what| owner.ok_or_else(|| if parent.is_some() { ResolveError::Reported } else { stray(what).into() });
        match kind {
            LineKind::Judgment(judgment) => self.judgment(judgment, parent),
            LineKind::Unreadable(error) => Err(error.into()),
            LineKind::Condition | LineKind::Step => {
                let condition = self
                    .definitions
                    .condition(tokens, owner.map(|owner| self.unlinked[owner].node.claim.store_id()))?;
                let owner = owner_or("this condition")?;
                self.unlinked[owner].node.conditions.push(condition);
                Ok(Parent::Condition(owner))
            }
            LineKind::Gap => {
                self.unlinked[owner_or("`...`")?].node.has_gap |= matches!(parent, Some(Parent::Node(_)));
                Ok(Parent::Leaf(span))
            }
            _ => {
                self.unlinked[owner_or("this name")?].children.push(Child::Part(span));
                Ok(Parent::Leaf(span))
            }
        }
    }

    fn judgment(&mut self, judgment: JudgmentSyntax<'a>, parent: Option<Parent>) -> Result<Parent, ResolveError> {
        let conclusion = if let Some(Parent::Node(owner) | Parent::Condition(owner)) = parent {
            Some(&self.unlinked[owner].node.claim)
        } else {
            None
        };
        let WrittenClaim { claim, places, cut_short } =
            self.definitions.claim(judgment, parent.is_some(), conclusion)?;
        let condition = judgment
            .justification
            .condition
            .map(|condition| self.definitions.condition(condition, Some(claim.store_id())));
        let conditions = Vec::from_iter(condition.transpose()?);
        let is_a_condition = !self.definitions.semantics.rules.options.derives_expressions
            && self.definitions.phrases.program()[claim.phrase_id()].sort().is_expression();
        let index = self.unlinked.len();
        match parent {
            Some(Parent::Node(owner) | Parent::Condition(owner)) if is_a_condition => {
                // It is no premise, so no rule supplies the rest of its phrase.
                cut_short.map(|phrase| self.definitions.phrase(phrase, None)).transpose()?;
                let (phrase, store, written_store) = (claim.phrase_id(), claim.store_id(), *places.store());
                let node = &mut self.unlinked[owner].node;
                if let Object::Value(value) = claim.result() {
                    let sides = vec![Operand::Meaning { phrase, store, written_store }, Operand::Value(value.clone())];
                    let kind = ConditionKind::Equal(sides);
                    node.conditions.push(WrittenCondition { span: judgment.span, kind, looked_up: Vec::new() });
                }
                node.conditions.extend(conditions);
                return Ok(Parent::Condition(owner));
            }
            Some(Parent::Node(owner) | Parent::Condition(owner)) => {
                self.unlinked[owner].children.push(Child::Node(index))
            }
            Some(Parent::Leaf(_) | Parent::Unreadable) => {}
            None => self.root(index, judgment.span)?,
        }
        let part = self.heading.take();
        let (premises, kind) = (Vec::new(), NodeKind::ByRule);
        let node = WrittenNode {
            claim,
            span: judgment.span,
            places,
            rule: judgment.justification.label,
            premises,
            conditions,
            has_gap: false,
            part,
            kind,
            is_in_call: false,
            is_barely_indented: false,
        };
        self.unlinked.push(UnlinkedNode { node, cut_short, children: Vec::new() });
        Ok(Parent::Node(index))
    }

    fn root(&mut self, index: usize, place: Span) -> Result<(), Diagnostic> {
        match (self.heading, self.roots.last()) {
            (Some(heading), _) => drop(self.parts.insert(self.name(heading), Some(index))),
            (None, Some(&other)) => {
                let error = Diagnostic::error("a derivation has one root, and this would be another")
                    .at(place, "this is not indented");
                let error = error.at(self.unlinked[other].node.span, "this is the root");
                return Err(error.help(
                    "the conclusion comes first, with its premises indented under it; a named part starts with `D1:`",
                ));
            }
            (None, None) => {}
        }
        self.roots.push(index);
        Ok(())
    }

    /// The root first, and each node before its premises. Empty after an error.
    pub fn finish(mut self) -> Vec<WrittenNode> {
        if self.diagnostics.has_errors() || !self.definitions.budget.goes_on() {
            return Vec::new();
        }
        self.link().unwrap_or_else(|error| {
            error.report(self.diagnostics);
            Vec::new()
        })
    }

    fn part(&self, name: Span) -> Result<usize, Diagnostic> {
        self.parts.get(&self.name(name)).copied().flatten().ok_or_else(|| {
            let written = self.definitions.grammar.slice(name);
            let mut names: Vec<&str> = self.parts.keys().map(String::as_str).take(1_000).collect();
            names.sort_unstable();
            let error = Diagnostic::error(format!("there is no part {}", quote(written))).at(name, "named here");
            error
                .suggest(nearest(written, names))
                .help(format!("a part is a line `{written}:` with its derivation after it"))
        })
    }

    /// The premises of a node, each with the name that it is cited by.
    fn premises(&mut self, index: usize) -> Result<Vec<(usize, Option<Span>)>, ResolveError> {
        let UnlinkedNode { node, children, .. } = &self.unlinked[index];
        let by_part = node.rule.filter(|&name| children.is_empty() && self.parts.contains_key(&self.name(name)));
        let child = |child: &Child| match *child {
            Child::Node(index) => Ok((index, None)),
            Child::Part(name) => Ok((self.part(name)?, Some(name))),
        };
        let premises: Vec<_> =
            children.iter().chain(&by_part.map(Child::Part)).map(child).collect::<Result<_, Diagnostic>>()?;
        if let [(cited, Some(_))] = premises[..] {
            let (one, other, Definitions { phrases, stores, semantics, budget, .. }) =
                (&node.claim, &self.unlinked[cited].node.claim, &*self.definitions);
            let is_same_goal = budget.equal_up_to_grouping(phrases.program(), one.phrase(), other.phrase())
                && stores.are_equal(one.store_id(), other.store_id(), semantics.unset(), budget);
            if by_part.is_some() || (is_same_goal && node.rule.is_none()) {
                let node = &mut self.unlinked[index].node;
                (node.kind, node.rule) = (NodeKind::Citing, None);
                // It applies no rule, so its conditions are marked with the node that does.
                let conditions = std::mem::take(&mut node.conditions);
                self.unlinked[cited].node.conditions.extend(conditions);
            }
        }
        if premises.iter().any(|&(premise, _)| self.unlinked[premise].cut_short.is_some()) {
            let written = |&(premise, _): &(usize, _)| {
                let UnlinkedNode { node, cut_short, .. } = &self.unlinked[premise];
                WrittenClaim { claim: node.claim.clone(), places: node.places.clone(), cut_short: *cut_short }
            };
            let mut written = Vec::from_iter(premises.iter().map(written));
            self.definitions.complete_premises(&self.unlinked[index].node.claim, &mut written)?;
            for (&(premise, _), WrittenClaim { claim, places, .. }) in premises.iter().zip(written) {
                (self.unlinked[premise].node.claim, self.unlinked[premise].node.places) = (claim, places);
            }
        }
        Ok(premises)
    }

    /// A node comes before its premises, so its phrase is whole by the time that theirs are completed.
    fn link(&mut self) -> Result<Vec<WrittenNode>, ResolveError> {
        let premises: Vec<_> = (0..self.unlinked.len()).map(|index| self.premises(index)).collect::<Result<_, _>>()?;
        let mut is_cited = vec![false; self.unlinked.len()];
        premises.iter().flatten().for_each(|&(index, _)| is_cited[index] = true);
        let is_main = |&&root: &&usize| self.unlinked[root].node.part.is_none() || !is_cited[root];
        let &root = self
            .roots
            .iter()
            .find(is_main)
            .or(self.roots.first())
            .ok_or_else(|| Diagnostic::error("there is no judgment in this file").help(how_to_write()))?;
        let (mut nodes, mut visits): (Vec<WrittenNode>, _) =
            (Vec::new(), vec![VisitState::NotYet; self.unlinked.len()]);
        let mut pending = vec![Ok((root, None, None))];
        while let Some(next) = pending.pop() {
            let (index, name, parent): (usize, Option<Span>, Option<usize>) = match next {
                Ok(premise) => premise,
                Err(left) => {
                    visits[left] = VisitState::Over;
                    continue;
                }
            };
            let (position, conditions) = (nodes.len(), std::mem::take(&mut self.unlinked[index].node.conditions));
            let mut node = WrittenNode { conditions, ..self.unlinked[index].node.clone() };
            if let Some(parent) = parent.map(|parent| &mut nodes[parent]) {
                let constructor_of =
                    |node: &WrittenNode| self.definitions.phrases.program()[node.claim.phrase_id()].constructor();
                let is_body =
                    matches!(constructor_of(parent), Constructor::Call { .. }) && parent.kind == NodeKind::ByRule;
                node.is_in_call = parent.is_in_call || (is_body && !constructor_of(&node).sort().is_expression());
                parent.premises.push(position);
            }
            match (std::mem::replace(&mut visits[index], VisitState::Open), name) {
                (VisitState::Open, Some(name)) => {
                    let error = Diagnostic::error(format!(
                        "{} is a part of itself",
                        quote(self.definitions.grammar.slice(name))
                    ));
                    return Err(error
                        .at(name, "named here")
                        .help("a derivation is finite, so a loop that never ends has none")
                        .into());
                }
                (VisitState::Over, Some(name)) => {
                    (node.kind, node.part, visits[index]) = (NodeKind::Repeated(name), None, VisitState::Over);
                }
                _ => {
                    pending.push(Err(index));
                    pending.extend(
                        premises[index].iter().rev().map(|&(premise, name)| Ok((premise, name, Some(position)))),
                    );
                }
            }
            nodes.push(node);
        }
        for unused in self
            .roots
            .iter()
            .filter(|&&root| visits[root] == VisitState::NotYet)
            .filter_map(|&root| self.unlinked[root].node.part)
        {
            let warning = Diagnostic::warning(format!(
                "{} is no premise of anything, so it is not marked",
                quote(self.definitions.grammar.slice(unused))
            ));
            self.diagnostics.push(warning.at(unused, "this part"));
        }
        Ok(nodes)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum VisitState {
    NotYet,
    Open,
    Over,
}
