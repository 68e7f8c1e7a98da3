//! The nodes of a written derivation, in its author's words, names and parts.

use std::collections::{HashMap, HashSet};

use super::SubmissionTypesetter;
use crate::check::CheckResult;
use crate::check::submission::{ConditionKind, NodeKind, Operand, WrittenCondition};
use crate::notation::print::Line;
use crate::notation::{ConditionPlace, Medium, Notation, Object, Printer, Role, Text, WHOLE};
use crate::syntax::Data;
use crate::syntax::lexer::strings;
use crate::typeset::layout::{InferenceText, LayoutNode, LayoutTree};
use crate::typeset::sheet::{Bar, Definition, Item};

/// Puts the nodes of a submission into words.
pub struct WrittenTree<'a> {
    marked: &'a CheckResult,
    typesetter: SubmissionTypesetter<'a>,
    notes: &'a [Text],
    /// The nodes that a mistake is on.
    blamed: HashSet<usize>,
    /// The premises of each node. One that rightly cites a part is that part.
    premises: Vec<Vec<usize>>,
    part_names: HashMap<usize, Text>,
}

impl<'a> WrittenTree<'a> {
    pub fn new(marked: &'a CheckResult, notes: &'a [Text], medium: Medium, widest: usize) -> WrittenTree<'a> {
        let CheckResult { submission, nodes, mistakes, .. } = marked;
        let typesetter = SubmissionTypesetter::new(submission, medium, widest);
        let blamed: HashSet<usize> = mistakes.iter().map(|mistake| mistake.blamed_node(nodes)).collect();
        let is_only_a_citation = |index: usize| {
            nodes[index].kind == NodeKind::Citing && nodes[index].part.is_none() && !blamed.contains(&index)
        };
        let cited = |&index: &usize| if is_only_a_citation(index) { nodes[index].premises[0] } else { index };
        let premises = nodes.iter().map(|node| node.premises.iter().map(cited).collect()).collect();
        let part_name = |index: usize| Some((index, typesetter.name(submission.source.slice(nodes[index].part?))));
        let part_names = (0..nodes.len()).filter_map(part_name).collect();
        WrittenTree { marked, part_names, typesetter, notes, blamed, premises }
    }

    fn condition(&self, condition: &WrittenCondition) -> Text {
        let (notation, program) = (self.typesetter.notation, &*self.marked.submission.program);
        let operands = match &condition.kind {
            ConditionKind::Equal(operands) => operands,
            ConditionKind::Reads(value) => return Text::plain("reads ").then(&notation.number(value, WHOLE)),
            ConditionKind::Any(value) => return Text::plain("any ").then(&notation.number(value, WHOLE)),
            ConditionKind::Data { .. } => return self.typesetter.phrase_in_full(condition.span),
            ConditionKind::Prints(line) => {
                return Text::plain("prints ").and(Role::Variable, strings::quoted(line.as_deref().unwrap_or("…")));
            }
        };
        let operand = |operand: &Operand| match *operand {
            Operand::Value(ref value) => notation.value(value, WHOLE),
            Operand::Meaning { phrase, written_store, .. } => {
                let text = Printer { program, notation }.phrase(phrase, 1_000);
                Text::meaning(program[phrase].sort(), &text).then(&self.typesetter.store(written_store))
            }
            Operand::Expression(_, span) => self.typesetter.phrase_in_full(span),
        };
        Text::joined(operands.iter().map(operand), Role::Math, " = ")
    }
}

impl LayoutTree for WrittenTree<'_> {
    fn notation(&self) -> Notation {
        self.typesetter.notation
    }

    fn node(&self, index: usize) -> LayoutNode<'_> {
        let nodes = &self.marked.nodes;
        let comes_again = |last: &usize| nodes[*last].claim.phrase_id() == nodes[index].claim.phrase_id();
        let (premises, name) = (&self.premises[index], self.part_names.get(&index));
        LayoutNode {
            premises,
            site: nodes[index].claim.phrase_id(),
            is_loop: premises.last().is_some_and(comes_again),
            name,
        }
    }

    fn conclusion(&self, index: usize) -> Item {
        let (node, typesetter) = (&self.marked.nodes[index], &self.typesetter);
        let mark = Text::of(Role::Bad, if self.blamed.contains(&index) { "✗ " } else { "" });
        let printer = Printer { program: &self.marked.submission.program, notation: typesetter.notation };
        let parts = node.claim.zip(&node.places).map(|&(part, &span)| match part {
            Object::Unknown => typesetter.notation.unknown(),
            // The author has left it out, or it is a signal.
            Object::Phrase(value)
                if span.range().is_empty() || value.as_data().is_some_and(|data| data != Data::Map) =>
            {
                printer.phrase(value, 1_000)
            }
            Object::Store(_) if span.range().is_empty() => typesetter.notation.store_letter(),
            Object::Phrase(_) => typesetter.phrase(span),
            Object::Store(_) => typesetter.store(span),
            Object::Value(value) => typesetter.notation.value(value, WHOLE),
        });
        Item { mark, conclusion: Line::judgment(parts, typesetter.notation.course), ..Item::default() }
    }

    fn inference(&self, index: usize) -> InferenceText {
        let (CheckResult { submission, nodes, .. }, node) = (self.marked, &self.marked.nodes[index]);
        let constructor = submission.program[nodes[index].claim.phrase_id()].constructor();
        let name = match (node.kind, self.marked.rightly_named(index), node.rule) {
            (NodeKind::Repeated(part), ..) => self.typesetter.name(submission.source.slice(part)),
            (_, Some(rule), _) => self.typesetter.notation.rule_name(rule, constructor),
            (_, None, name) => Text::of(Role::RuleName, name.map_or("", |name| submission.source.slice(name))),
        };
        let bar = match node.kind {
            NodeKind::ByRule if node.has_gap => Bar::Dotted,
            NodeKind::ByRule if !node.claim.result().is_known() && node.premises.is_empty() && name.is_empty() => {
                Bar::None
            }
            NodeKind::ByRule => Bar::Solid,
            NodeKind::Citing | NodeKind::Repeated(_) | NodeKind::InSequence(_) => Bar::Dotted,
        };
        let is_over_bar = submission.semantics.rules.options.derives_expressions && !node.premises.is_empty();
        let place = if is_over_bar { ConditionPlace::AfterPremises } else { ConditionPlace::Beside };
        let conditions = node.conditions.iter().filter(|_| bar != Bar::None);
        InferenceText {
            bar,
            name,
            conditions: conditions.map(|condition| (place, self.condition(condition))).collect(),
        }
    }

    fn begin_legend(&self) {
        self.typesetter.table.begin_legend();
    }

    fn new_definitions(&self) -> Vec<Definition> {
        self.typesetter.new_definitions()
    }

    fn notes(&self) -> Vec<Text> {
        self.notes.to_vec()
    }

    fn letter(&self) -> &'static str {
        let is_free =
            |letter: &&str| self.part_names.values().take(1_000).all(|name| !name.as_str().starts_with(letter));
        ["D", "T", "R"].into_iter().find(is_free).unwrap_or("Q")
    }
}
