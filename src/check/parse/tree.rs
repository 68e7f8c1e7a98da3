//! From lines to nodes: who is whose premise, also across named parts.

use std::collections::HashMap;

use super::definitions::{Definitions, ResolveError};
use super::formulas::Variables;
use super::lines::{LineKind, OutlineLine, Stated};
use crate::base::words::{nearest, quote};
use crate::base::{Cost, Diagnostic, Diagnostics, Span};
use crate::check::stores::{StoreUpdate, WrittenStoreId};
use crate::check::submission::{Claim, ConditionKind, NodeKind, Operand, WrittenCondition, WrittenNode};
use crate::notation::{Judgment, Object, Value};
use crate::syntax::stores::{StoreTerm, canonical};
use crate::syntax::{Constructor, NodeId, Sort};

enum Child {
    Draft(usize),
    Part(Span),
}

struct Draft {
    node: WrittenNode,
    children: Vec<Child>,
}

/// What a line is, for the lines under it.
#[derive(Clone, Copy)]
enum Holder {
    Draft(usize),
    /// A condition of this draft. What stands under it is one more.
    Fact(usize),
    Leaf(Span),
    Unreadable,
}

pub struct OutlineBuilder<'v, 'a, 'b> {
    definitions_: &'v mut Definitions<'a, 'b>,
    diagnostics: &'v mut Diagnostics,
    drafts: Vec<Draft>,
    /// The roots, in the order of the text. At most one has no heading.
    roots: Vec<usize>,
    parts: HashMap<String, Option<usize>>,
    heading: Option<Span>,
    /// Each with its depth, outermost first.
    holders: Vec<(usize, Holder)>,
}

impl Definitions<'_, '_> {
    pub fn claim(&mut self, stated: Stated) -> Result<(Claim, Judgment<Span>), ResolveError> {
        let result = stated.result.ok_or_else(|| {
            let error =
                Diagnostic::error("this judgment has no result").at(stated.span, "an arrow and a result should follow");
            error.help("write `?` for one that you do not know yet")
        })?;
        // Its node is copied once, when the parts are linked.
        self.spend(Cost::bytes(3 * size_of::<WrittenNode>()))?;
        let sort = self.is_a_store(result).then_some(Sort::Statement);
        let (mut phrase, store) = (self.phrase(stated.phrase, sort)?, self.store(stated.store)?);
        let has_a_value = sort.is_none() && &self.text[result.range()] != "?";
        if has_a_value && matches!(self.phrases.program()[phrase].constructor(), Constructor::Production(_)) {
            // A variable may be named like a statement, as in `(print - 1, m) ⇓ 0`.
            phrase = self.phrase(stated.phrase, Some(Sort::Number)).unwrap_or(phrase);
        }
        self.subjects.push(phrase);
        let ending = self.ending(phrase, store, stated.phrase, result)?;
        let claim = Claim::of(self.phrases.program(), phrase.into(), store, ending);
        let places = Judgment::new(claim.form, [stated.phrase, stated.store, result]);
        Ok((claim, places))
    }

    fn is_a_store(&self, result: Span) -> bool {
        StoreTerm::whole(self.text, result).is_some()
            && !matches!(&self.text[result.range()], "tt" | "ff" | "true" | "false")
    }

    /// The result of a judgment whose phrase stands at `place`.
    pub fn ending(
        &mut self,
        phrase: NodeId,
        store: WrittenStoreId,
        place: Span,
        result: Span,
    ) -> Result<Object<WrittenStoreId>, ResolveError> {
        let (text, constructor) = (self.text, self.phrases.program()[phrase].constructor());
        let refusal = |label: &str| {
            let wanted = if constructor.sort() == Sort::Truth { "a truth value" } else { "a number" };
            Diagnostic::error(format!("the result of {} is {wanted}", quote(&text[place.range()]))).at(result, label)
        };
        match constructor.sort() {
            _ if &text[result.range()] == "?" => Ok(Object::Unknown),
            Sort::Statement => Ok(Object::Store(self.store(result)?)),
            _ if self.is_a_store(result) && constructor == Constructor::Var => {
                let error = refusal("this is a store or a name").at(place, "this is not defined, so it is a variable");
                Err(error.help("a statement's name needs a line such as `W = while 0 < n do n := n - 1 end`").into())
            }
            _ if self.is_a_store(result) => Err(refusal("this is a store or a name").into()),
            sort => match self.value(result, Variables::Of(&self.stores.get(store).clone()))? {
                value if matches!(value, Value::Truth(_)) == (sort == Sort::Truth) => Ok(Object::Value(value)),
                _ => Err(refusal("this is not").into()),
            },
        }
    }
}

impl<'v, 'a, 'b> OutlineBuilder<'v, 'a, 'b> {
    pub fn new(definitions_: &'v mut Definitions<'a, 'b>, diagnostics: &'v mut Diagnostics) -> Self {
        let (drafts, roots, parts, heading, holders) = Default::default();
        OutlineBuilder { definitions_, diagnostics, drafts, roots, parts, heading, holders }
    }

    fn name(&self, span: Span) -> String {
        canonical(&self.definitions_.text[span.range()])
    }

    pub fn is_hopeless(&self) -> bool {
        self.diagnostics.is_full()
    }

    pub fn take(&mut self, OutlineLine { depth, span, kind }: OutlineLine) {
        match kind {
            LineKind::Definitions(_) | LineKind::Procedure => return,
            LineKind::Heading => {
                if self.parts.insert(self.name(span), None).is_some() {
                    let error = Diagnostic::error(format!(
                        "two parts are named {}",
                        quote(&self.definitions_.text[span.range()])
                    ));
                    self.diagnostics.push(error.at(span, "again here"));
                }
                (self.heading, self.holders) = (Some(span), Vec::new());
                return;
            }
            _ => {}
        }
        while self.holders.pop_if(|(own, _)| *own >= depth).is_some() {}
        let holder = self.line(self.holders.last().map(|&(_, holder)| holder), span, kind).unwrap_or_else(|lack| {
            lack.report(self.diagnostics);
            self.heading = None;
            Holder::Unreadable
        });
        self.holders.push((depth, holder));
    }

    fn line(&mut self, holder: Option<Holder>, span: Span, kind: LineKind) -> Result<Holder, ResolveError> {
        let stray = |what: &str| {
            Diagnostic::error(format!("{what} stands under no judgment"))
                .at(span, "here")
                .help("indent it under its conclusion, which comes first")
        };
        let owner = match holder {
            Some(Holder::Draft(owner) | Holder::Fact(owner)) => Some(owner),
            Some(Holder::Leaf(leaf)) => {
                let error = Diagnostic::error("only a judgment has premises")
                    .at(span, "this is indented under")
                    .at(leaf, "this");
                return Err(error.into());
            }
            Some(Holder::Unreadable) | None => None,
        };
        let owner_or =
            |what| owner.ok_or_else(|| if holder.is_some() { ResolveError::Reported } else { stray(what).into() });
        match kind {
            LineKind::Judgment(stated) => self.judgment(stated, holder),
            LineKind::Unreadable(error) => Err(error.into()),
            LineKind::Fact => {
                let fact = self.definitions_.fact(span, owner.map(|owner| self.drafts[owner].node.claim.store_id()))?;
                let owner = owner_or("this condition")?;
                self.drafts[owner].node.conditions.push(fact);
                Ok(Holder::Fact(owner))
            }
            LineKind::Gap => {
                self.drafts[owner_or("`...`")?].node.has_gap |= matches!(holder, Some(Holder::Draft(_)));
                Ok(Holder::Leaf(span))
            }
            _ => {
                self.drafts[owner_or("this name")?].children.push(Child::Part(span));
                Ok(Holder::Leaf(span))
            }
        }
    }

    fn judgment(&mut self, stated: Stated, holder: Option<Holder>) -> Result<Holder, ResolveError> {
        let (span, (claim, places)) = (stated.span, self.definitions_.claim(stated)?);
        let conditions = Vec::from_iter(
            stated.condition.map(|condition| self.definitions_.fact(condition, Some(claim.store_id()))).transpose()?,
        );
        let is_a_condition = !self.definitions_.semantics.rules.options.derives_expressions
            && self.definitions_.phrases.program()[claim.phrase_id()].sort() != Sort::Statement;
        let index = self.drafts.len();
        match holder {
            Some(Holder::Draft(owner) | Holder::Fact(owner)) if is_a_condition => {
                let meaning = Operand::Meaning {
                    phrase: claim.phrase_id(),
                    store: claim.store_id(),
                    written_store: *places.store(),
                };
                let stated =
                    if let Object::Value(value) = claim.result() { Some(Operand::Value(value.clone())) } else { None };
                let statement = stated.map(|value| ConditionKind::Equal(vec![meaning, value]));
                let own = statement.map(|statement| WrittenCondition { span, kind: statement, looked_up: Vec::new() });
                self.drafts[owner].node.conditions.extend(own.into_iter().chain(conditions));
                return Ok(Holder::Fact(owner));
            }
            Some(Holder::Draft(owner) | Holder::Fact(owner)) => self.drafts[owner].children.push(Child::Draft(index)),
            Some(Holder::Leaf(_) | Holder::Unreadable) => {}
            None => self.root(index, span)?,
        }
        let part = self.heading.take();
        let (premises, kind) = (Vec::new(), NodeKind::ByRule);
        let node = WrittenNode {
            claim,
            span,
            places,
            rule: stated.rule,
            premises,
            conditions,
            has_gap: false,
            part,
            kind,
            is_in_call: false,
        };
        self.drafts.push(Draft { node, children: Vec::new() });
        Ok(Holder::Draft(index))
    }

    fn root(&mut self, index: usize, place: Span) -> Result<(), Diagnostic> {
        match (self.heading, self.roots.last()) {
            (Some(heading), _) => drop(self.parts.insert(self.name(heading), Some(index))),
            (None, Some(&other)) => {
                let error = Diagnostic::error("a derivation has one root, and this would be another")
                    .at(place, "this is not indented");
                let error = error.at(self.drafts[other].node.span, "this is the root");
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
        if self.diagnostics.has_errors() || !self.definitions_.budget.goes_on() {
            return Vec::new();
        }
        self.link().unwrap_or_else(|error| {
            self.diagnostics.push(error);
            Vec::new()
        })
    }

    fn part(&self, name: Span) -> Result<usize, Diagnostic> {
        self.parts.get(&self.name(name)).copied().flatten().ok_or_else(|| {
            let written = &self.definitions_.text[name.range()];
            let mut names: Vec<&str> = self.parts.keys().map(String::as_str).take(1_000).collect();
            names.sort_unstable();
            let error = Diagnostic::error(format!("there is no part {}", quote(written))).at(name, "named here");
            error
                .suggest(nearest(written, names))
                .help(format!("a part is a line `{written}:` with its derivation after it"))
        })
    }

    /// The premises of a draft, each with the name that it is cited by.
    fn premises(&mut self, index: usize) -> Result<Vec<(usize, Option<Span>)>, Diagnostic> {
        let Draft { node, children } = &self.drafts[index];
        let by_part = node.rule.filter(|&name| children.is_empty() && self.parts.contains_key(&self.name(name)));
        let child = |child: &Child| match *child {
            Child::Draft(index) => Ok((index, None)),
            Child::Part(name) => Ok((self.part(name)?, Some(name))),
        };
        let premises: Vec<_> = children.iter().chain(&by_part.map(Child::Part)).map(child).collect::<Result<_, _>>()?;
        if let [(cited, Some(_))] = premises[..] {
            let (own, other, Definitions { phrases, stores, semantics, budget, .. }) =
                (&node.claim, &self.drafts[cited].node.claim, &*self.definitions_);
            let is_same_goal = budget.reads_alike(phrases.program(), own.phrase(), other.phrase())
                && stores.is(own.store_id(), &StoreUpdate::same_as(other.store_id()), semantics.unset(), budget);
            if by_part.is_some() || (is_same_goal && node.rule.is_none()) {
                let node = &mut self.drafts[index].node;
                (node.kind, node.rule) = (NodeKind::Citing, None);
                // It applies no rule, so its conditions are marked with the node that does.
                let conditions = std::mem::take(&mut node.conditions);
                self.drafts[cited].node.conditions.extend(conditions);
            }
        }
        Ok(premises)
    }

    fn link(&mut self) -> Result<Vec<WrittenNode>, Diagnostic> {
        let premises: Vec<_> = (0..self.drafts.len()).map(|index| self.premises(index)).collect::<Result<_, _>>()?;
        let mut is_cited = vec![false; self.drafts.len()];
        premises.iter().flatten().for_each(|&(index, _)| is_cited[index] = true);
        let is_main = |&&root: &&usize| self.drafts[root].node.part.is_none() || !is_cited[root];
        let &root = self
            .roots
            .iter()
            .find(is_main)
            .or(self.roots.first())
            .ok_or_else(|| Diagnostic::error("there is no judgment in this file").help(super::how_to_write()))?;
        let (mut nodes, mut visits): (Vec<WrittenNode>, _) = (Vec::new(), vec![VisitState::NotYet; self.drafts.len()]);
        let mut pending = vec![Ok((root, None, None))];
        while let Some(next) = pending.pop() {
            let (index, name, parent): (usize, Option<Span>, Option<usize>) = match next {
                Ok(premise) => premise,
                Err(left) => {
                    visits[left] = VisitState::Over;
                    continue;
                }
            };
            let (own, conditions) = (nodes.len(), std::mem::take(&mut self.drafts[index].node.conditions));
            let mut node = WrittenNode { conditions, ..self.drafts[index].node.clone() };
            if let Some(parent) = parent.map(|parent| &mut nodes[parent]) {
                let sort_and_constructor =
                    |node: &WrittenNode| self.definitions_.phrases.program()[node.claim.phrase_id()].constructor();
                let is_body =
                    matches!(sort_and_constructor(parent), Constructor::Call { .. }) && parent.kind == NodeKind::ByRule;
                node.is_in_call =
                    parent.is_in_call || (is_body && sort_and_constructor(&node).sort() == Sort::Statement);
                parent.premises.push(own);
            }
            match (std::mem::replace(&mut visits[index], VisitState::Open), name) {
                (VisitState::Open, Some(name)) => {
                    let error = Diagnostic::error(format!(
                        "{} is a part of itself",
                        quote(&self.definitions_.text[name.range()])
                    ));
                    return Err(error
                        .at(name, "named here")
                        .help("a derivation is finite, so a loop that never ends has none"));
                }
                (VisitState::Over, Some(name)) => {
                    (node.kind, node.part, visits[index]) = (NodeKind::Again(name), None, VisitState::Over);
                }
                _ => {
                    pending.push(Err(index));
                    pending.extend(premises[index].iter().rev().map(|&(premise, name)| Ok((premise, name, Some(own)))));
                }
            }
            nodes.push(node);
        }
        for unused in self
            .roots
            .iter()
            .filter(|&&root| visits[root] == VisitState::NotYet)
            .filter_map(|&root| self.drafts[root].node.part)
        {
            let warning = Diagnostic::warning(format!(
                "{} is no premise of anything, so it is not marked",
                quote(&self.definitions_.text[unused.range()])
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
