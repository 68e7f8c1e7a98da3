//! A tree as the widths of its inferences.

use std::ops::Range;

use super::LayoutTree;
use super::geometry::columns;
use crate::base::{Interrupted, Subtask};
use crate::notation::{ConditionPlace, Role, Text};
use crate::syntax::NodeId;
use crate::typeset::sheet::{Bar, Item, Label, LabelSuffix};

/// The widths of a tree's nodes. The premises of a node are together, and later than it.
pub struct MeasuredTree {
    list: Vec<MeasuredNode>,
    pub nodes_with_conditions: usize,
}

/// The widths of one inference, in columns.
#[derive(Clone, Default)]
pub struct MeasuredNode {
    /// The index in the tree; `None` for a bar that only holds more premises of the one under it.
    pub node: Option<u32>,
    pub parent: u32,
    pub premises: Range<u32>,
    pub site: NodeId,
    pub kind: PieceKind,
    pub is_in_loop: bool,
    pub bar: Bar,
    pub has_conditions: bool,
    pub conclusion: i32,
    pub name: i32,
    /// The width of the name and of the conditions beside the bar.
    pub label: i32,
    /// The conditions over the bar, before and after the premises; 0 for none.
    pub over: [i32; 2],
}

/// How readily a node becomes a piece of its own.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum PieceKind {
    #[default]
    Plain,
    Loop,
    /// Its author has named it, so it always is a piece.
    Named,
}

pub const PLACES_OVER: [ConditionPlace; 2] = [ConditionPlace::BeforePremises, ConditionPlace::AfterPremises];

pub fn more_premises() -> Item {
    let label = Label { name: Text::dim("more premises"), suffix: LabelSuffix::Nothing };
    Item { bar: Bar::Solid, label, ..Item::line(Text::of(Role::Math, "…")) }
}

impl MeasuredTree {
    /// Measures the nodes in reading order, which is how names get their numbers.
    pub fn measure(tree: &impl LayoutTree, subtask: &mut Subtask) -> Result<MeasuredTree, Interrupted> {
        let notation = tree.notation();
        let width = |text: &Text| columns(text.width(notation.medium));
        let mut all = MeasuredTree {
            list: vec![MeasuredNode { node: Some(0), ..MeasuredNode::default() }],
            nodes_with_conditions: 0,
        };
        // Each comes with the premises that it holds if it is only a bar for more premises.
        let mut pending: Vec<(usize, &[usize])> = vec![(0, &[])];
        while let Some((index, held)) = pending.pop().filter(|_| subtask.goes_on()) {
            let mut measured = all.list[index].clone();
            let mut premises = held;
            if let Some(source) = measured.node.map(|node| node as usize) {
                let (node, conclusion, inference) =
                    (tree.node(source), tree.conclusion(source), tree.inference(source));
                (premises, measured.site, measured.bar) = (node.premises, node.site, inference.bar);
                measured.kind = match node.name {
                    Some(_) => PieceKind::Named,
                    None if node.is_loop => PieceKind::Loop,
                    None => PieceKind::Plain,
                };
                measured.is_in_loop |= node.is_loop;
                (measured.conclusion, measured.name) = (width(&conclusion.text(notation)), width(&inference.name));
                measured.label = measured.name;
                if !inference.conditions.is_empty() {
                    measured.has_conditions = measured.bar == Bar::Solid;
                    measured.over = PLACES_OVER.map(|place| width(&inference.conditions_at(Some(place))));
                    measured.label = width(&inference.label().text());
                }
            } else {
                let item = more_premises();
                (measured.bar, measured.conclusion) = (item.bar, width(&item.text(notation)));
                (measured.name, measured.label) = (width(&item.label.name), width(&item.label.name));
            }
            all.nodes_with_conditions += usize::from(measured.has_conditions);
            let room = Item::MOST_PREMISES - measured.over.iter().filter(|&&width| width > 0).count();
            let (direct, surplus) = premises.split_at(if premises.len() > room { room - 1 } else { premises.len() });
            let (first, nodes) = (all.list.len(), direct.iter().map(|&node| Some(node as u32)));
            let premise = |node| MeasuredNode {
                node,
                parent: index as u32,
                is_in_loop: measured.is_in_loop,
                ..MeasuredNode::default()
            };
            all.list.extend(nodes.chain((!surplus.is_empty()).then_some(None)).map(premise));
            pending.extend((first..all.list.len()).rev().map(|premise| (premise, surplus)));
            all.list[index] = MeasuredNode { premises: first as u32..all.list.len() as u32, ..measured };
        }
        all.list.shrink_to_fit();
        subtask.finished(all)
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn premises(&self, index: usize) -> Range<usize> {
        let Range { start, end } = self.list[index].premises;
        start as usize..end as usize
    }
}

impl std::ops::Index<usize> for MeasuredTree {
    type Output = MeasuredNode;

    fn index(&self, index: usize) -> &MeasuredNode {
        &self.list[index]
    }
}
