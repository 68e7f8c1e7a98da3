//! A tree from the top down, one judgment a line. `natsem check` reads this form.

use std::collections::VecDeque;
use std::rc::Rc;

use super::plain;
use crate::notation::{ConditionPlace, Role, Text, WHOLE};
use crate::typeset::layout::LayoutTree;
use crate::typeset::sheet::{Bar, Defined, Definition, Sheet, SheetBlock};

/// A loop's goal from this depth on, and any other from twice this, starts a part of its own.
const DEEP: usize = 12;
/// Rule names start in one column, unless a judgment goes past this or the outline is long.
const WIDEST: usize = 60;
const LONG: usize = 1_000;

/// `preamble` has what a reader must know first: the rules, and the procedures.
pub fn lines<T: LayoutTree>(tree: T, preamble: Vec<Text>) -> impl Iterator<Item = Text> {
    let (medium, tree) = (tree.notation().medium, Rc::new(tree));
    tree.begin_legend();
    // This first pass also finds the names that the legend must have.
    let widths =
        OutlineLines::new(tree.clone()).filter(|(_, name)| !name.is_empty()).map(|(line, _)| line.width(medium));
    let widest =
        |(count, most): (usize, usize), width| (count + 1, if width <= WIDEST { most.max(width) } else { most });
    let (count, column) = widths.fold((0, 0), widest);
    let column = if count > LONG { 0 } else { column };
    let entry = |definition: Definition| definition.start().then(&definition.meaning);
    let constructor: Vec<Text> = preamble.into_iter().chain(tree.new_definitions().into_iter().map(entry)).collect();
    let notes = tree.notes().into_iter().map(|note| Text::dim("// ").then(&note)).collect::<Vec<_>>();
    let with_name = move |(line, name): (Text, Text)| match name.is_empty() {
        true => line,
        false => line.padded(column, medium).and(Role::Dim, "  by ").then(&name),
    };
    let gap = (!notes.is_empty()).then(Text::default);
    constructor
        .into_iter()
        .chain([Text::default()])
        .chain(OutlineLines::new(tree).map(with_name))
        .chain(gap)
        .chain(notes)
}

/// A sequence, with no line broken, and with all that `natsem check` does not read as comments.
pub fn sequence(sheet: Sheet, preamble: Vec<Text>) -> impl Iterator<Item = Text> {
    let (notation, comment) = (sheet.notation, |line: Text| Text::dim("// ").then(&line));
    let lines = move |block| match block {
        SheetBlock::Rows(rows) => plain::rows(&rows, notation, WHOLE),
        SheetBlock::Figure(figure) => {
            figure.name.clone().into_iter().chain(plain::figure(&figure, notation)).map(comment).collect()
        }
        SheetBlock::Legend(definitions) => {
            let entry = |own: Definition| match own.start().then(&own.meaning) {
                line if own.kind == Defined::Conditions => comment(line),
                line => line,
            };
            definitions.into_iter().map(entry).collect()
        }
        SheetBlock::Notes(notes) => notes.into_iter().map(comment).collect(),
    };
    preamble.into_iter().chain(sheet.blocks.flat_map(move |block| [Text::default()].into_iter().chain(lines(block))))
}

enum PendingLine {
    Node { index: usize, depth: usize },
    Line(Text),
}

/// Each line with the name of its rule.
struct OutlineLines<T> {
    tree: Rc<T>,
    pending: Vec<PendingLine>,
    /// Those that are named and not yet written.
    parts: VecDeque<(usize, Text)>,
    unnamed: usize,
}

impl<T: LayoutTree> OutlineLines<T> {
    fn new(tree: Rc<T>) -> OutlineLines<T> {
        OutlineLines {
            tree,
            pending: vec![PendingLine::Node { index: 0, depth: 0 }],
            parts: VecDeque::new(),
            unnamed: 0,
        }
    }
}

impl<T: LayoutTree> Iterator for OutlineLines<T> {
    type Item = (Text, Text);

    fn next(&mut self) -> Option<(Text, Text)> {
        let (index, depth) = match self.pending.pop() {
            Some(PendingLine::Node { index, depth }) => (index, depth),
            Some(PendingLine::Line(line)) => return Some((line, Text::default())),
            None => {
                let (index, name) = self.parts.pop_front()?;
                self.pending
                    .extend([PendingLine::Node { index, depth: 0 }, PendingLine::Line(name.and(Role::Dim, ":"))]);
                return Some(Default::default());
            }
        };
        let (node, indent) = (self.tree.node(index), |depth: usize| Text::plain("  ".repeat(depth)));
        let is_too_deep = !node.premises.is_empty() && depth >= if node.is_loop { DEEP } else { 2 * DEEP };
        if depth > 0 && (is_too_deep || node.name.is_some()) {
            self.unnamed += usize::from(node.name.is_none());
            let name = node.name.cloned().unwrap_or_else(|| Text::indexed(self.tree.letter(), self.unnamed));
            self.parts.push_back((index, name.clone()));
            return Some((indent(depth).then(&name), Text::default()));
        }
        let (conclusion, inference) = (self.tree.conclusion(index).conclusion, self.tree.inference(index));
        let line = indent(depth).then(&conclusion.text(self.tree.notation()));
        let below = |text: &Text| PendingLine::Line(indent(depth + 1).then(text));
        if inference.bar != Bar::Solid {
            self.pending.push(below(&Text::of(Role::Math, "...")));
            return Some((line, Text::default()));
        }
        let conditions = |is_last: bool| {
            let there = inference
                .conditions
                .iter()
                .filter(move |(place, _)| is_last == (*place == ConditionPlace::AfterPremises));
            there.map(|(_, condition)| below(condition))
        };
        let premises = node.premises.iter().map(|&index| PendingLine::Node { index, depth: depth + 1 });
        self.pending.extend(conditions(false).chain(premises).chain(conditions(true)).rev());
        Some((line, inference.name))
    }
}
