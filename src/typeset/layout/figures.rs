//! Puts the pieces of a split tree into words, one figure at a time.

use std::collections::HashMap;

use super::LayoutTree;
use super::measure::{MeasuredTree, PLACES_OVER, PieceKind, more_premises};
use super::split::{PremiseStyle, Split};
use crate::notation::Text;
use crate::typeset::sheet::{Definition, Figure, Item, Label, LabelSuffix, SheetBlock, Squeeze};

/// Makes the figure of each piece.
struct FigureBuilder<T> {
    tree: T,
    nodes: MeasuredTree,
    split: Split,
    /// Each piece's place in reading order and the number in its name, by the node at its root.
    numbers: HashMap<usize, (usize, usize)>,
    notes_so_far: usize,
    /// The notes of the figure at hand.
    notes: Vec<Definition>,
}

/// Each figure is followed by its notes and its new names, and then by the figures that it names.
pub fn blocks<T: LayoutTree>(tree: T, nodes: MeasuredTree, split: Split) -> impl Iterator<Item = SheetBlock> {
    let (mut roots, mut pending) = (Vec::new(), vec![0]);
    while let Some(index) = pending.pop() {
        roots.extend((index == 0 || split.shown[index] != PremiseStyle::Whole).then_some(index));
        pending.extend(nodes.premises(index).rev());
    }
    let mut unnamed = 0;
    let number = |(place, &root): (usize, &usize)| {
        unnamed += usize::from(root > 0 && nodes[root].kind != PieceKind::Named);
        (root, (place, unnamed))
    };
    let numbers = roots.iter().enumerate().map(number).collect();
    tree.begin_legend();
    let notes = SheetBlock::Notes(tree.notes());
    let mut builder = FigureBuilder { tree, nodes, split, numbers, notes_so_far: 0, notes: Vec::new() };
    // Among pieces that their author has named, the root needs no name of natsem's.
    let names_root = unnamed > 0 && unnamed == roots.len() - 1;
    let figure_and_legend = move |root: usize| {
        let name = (root > 0 || names_root || builder.nodes[0].kind == PieceKind::Named).then(|| builder.name(root));
        let (item, style) = (builder.whole(root), builder.split.style);
        let fits = |squeeze: &Squeeze| item.shape(builder.tree.notation(), *squeeze).width() <= style.width;
        let squeeze = (0..style.geometry.squeeze.0).map(Squeeze).find(fits).unwrap_or(style.geometry.squeeze);
        let figure = Box::new(Figure { name, number: builder.numbers[&root].0, root: item, squeeze });
        let legend = builder.notes.drain(..).chain(builder.tree.new_definitions()).collect();
        [SheetBlock::Figure(figure), SheetBlock::Legend(legend)]
    };
    roots.into_iter().flat_map(figure_and_legend).chain([notes])
}

impl<T: LayoutTree> FigureBuilder<T> {
    fn name(&self, root: usize) -> Text {
        let given = self.nodes[root].node.and_then(|node| self.tree.node(node as usize).name);
        given.cloned().unwrap_or_else(|| Text::indexed(self.tree.letter(), self.numbers[&root].1))
    }

    fn conclusion(&self, index: usize) -> Item {
        let item = self.nodes[index].node.map(|node| self.tree.conclusion(node as usize));
        item.unwrap_or_else(|| Item { conclusion: more_premises().conclusion, ..Item::default() })
    }

    fn premise(&mut self, index: usize) -> Item {
        let name =
            |builder: &Self| Item { refers_to: Some(builder.numbers[&index].0), ..Item::line(builder.name(index)) };
        match self.split.shown[index] {
            PremiseStyle::Whole => self.whole(index),
            PremiseStyle::Cut => Item { premises: vec![name(self)], ..self.conclusion(index) },
            PremiseStyle::Named => name(self),
        }
    }

    fn whole(&mut self, index: usize) -> Item {
        let Some(node) = self.nodes[index].node else {
            let premises = self.nodes.premises(index).map(|premise| self.premise(premise)).collect();
            return Item { premises, ..more_premises() };
        };
        let (conclusion, inference) = (self.conclusion(index), self.tree.inference(node as usize));
        let (label, [before, after]) = if self.split.style.has_note(&self.nodes[index]) {
            self.notes_so_far += 1;
            self.notes.push(Definition::note(self.notes_so_far, inference.conditions_at(None)));
            (Label { name: inference.name, suffix: LabelSuffix::Note(self.notes_so_far) }, [None, None])
        } else {
            let over = PLACES_OVER.map(|place| inference.conditions_at(Some(place)));
            (inference.label(), over.map(|line| (!line.is_empty()).then(|| Item::line(line))))
        };
        let derived = self.nodes.premises(index).map(|premise| self.premise(premise));
        Item {
            bar: inference.bar,
            label,
            premises: before.into_iter().chain(derived).chain(after).collect(),
            ..conclusion
        }
    }
}
