//! A tree from the top down, one judgment a line. `natsem check` reads this form.

use std::collections::VecDeque;
use std::rc::Rc;

use super::plain;
use crate::machine::Semantics;
use crate::notation::{ConditionPlace, Medium, Role, Text, WHOLE};
use crate::syntax::Program;
use crate::typeset::layout::LayoutTree;
use crate::typeset::sheet::{Bar, Definition, DefinitionKind, Sheet, SheetBlock};

/// A loop's goal from this depth on, and any other from twice this, starts a part of its own.
const DEEP: usize = 12;
/// Rule names start in one column, unless a judgment goes past this or the outline is long.
const WIDEST: usize = 60;
const LONG: usize = 1_000;

/// What `natsem check` must know before it reads an outline: the rules, and the procedures.
pub fn preamble(program: &Program, semantics: &Semantics, medium: Medium) -> Vec<Text> {
    let printer = semantics.rules.printer(program, medium);
    let options = semantics.as_flags().map(|options| format!("// It holds with {options}"));
    let comments = [format!("// rules: {}", semantics.rules)].into_iter().chain(options);
    comments.map(Text::dim).chain(printer.procedures()).collect()
}

pub fn comment(line: &Text) -> Text {
    Text::dim("// ").then(line)
}

/// The preamble, the legend and the judgments.
pub fn tree<T: LayoutTree>(tree: T, preamble: Vec<Text>) -> impl Iterator<Item = Text> {
    let (medium, tree) = (tree.notation().medium, Rc::new(tree));
    tree.begin_legend();
    // This first pass also finds the names that the legend must have.
    let widths =
        OutlineLines::new(tree.clone()).filter(|(_, name)| !name.is_empty()).map(|(line, _)| line.width(medium));
    let widest =
        |(count, most): (usize, usize), width| (count + 1, if width <= WIDEST { most.max(width) } else { most });
    let (count, column) = widths.fold((0, 0), widest);
    let column = if count > LONG { 0 } else { column };
    let header: Vec<Text> = preamble.into_iter().chain(tree.new_definitions().iter().map(Definition::text)).collect();
    let with_name = move |(line, name): (Text, Text)| match name.is_empty() {
        true => line,
        false => line.padded(column, medium).and(Role::Dim, "  by ").then(&name),
    };
    header.into_iter().chain([Text::default()]).chain(OutlineLines::new(tree).map(with_name))
}

/// A sequence, with no line broken, and with all that `natsem check` does not read as comments.
pub fn sequence(sheet: Sheet, preamble: Vec<Text>) -> impl Iterator<Item = Text> {
    let notation = sheet.notation;
    let entry = |entry: &Definition| {
        if entry.kind == DefinitionKind::Conditions { comment(&entry.text()) } else { entry.text() }
    };
    let lines = move |block| match block {
        SheetBlock::Rows(rows) => plain::rows(&rows, notation, WHOLE),
        SheetBlock::Figure(figure) => {
            figure.name.iter().chain(&plain::figure(&figure, notation)).map(comment).collect()
        }
        SheetBlock::Legend(definitions) => definitions.iter().map(entry).collect(),
        SheetBlock::Notes(notes) => notes.iter().map(comment).collect(),
    };
    preamble.into_iter().chain(sheet.blocks.flat_map(move |block| [Text::default()].into_iter().chain(lines(block))))
}

enum PendingLine {
    Node { index: usize, depth: usize },
    Line(Text),
}

/// The lines of an outline, each with the name of its rule.
struct OutlineLines<T> {
    tree: Rc<T>,
    pending: Vec<PendingLine>,
    /// The parts that are named and not yet written.
    parts: VecDeque<(usize, Text)>,
    unnamed: usize,
}

impl<T: LayoutTree> OutlineLines<T> {
    fn new(tree: Rc<T>) -> OutlineLines<T> {
        let pending = vec![PendingLine::Node { index: 0, depth: 0 }];
        OutlineLines { tree, pending, parts: VecDeque::new(), unnamed: 0 }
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
        let (after, before): (Vec<_>, Vec<_>) =
            inference.conditions.iter().partition(|(place, _)| *place == ConditionPlace::AfterPremises);
        let [before, after] = [before, after].map(|conditions| conditions.into_iter().map(|(_, text)| below(text)));
        let premises = node.premises.iter().map(|&index| PendingLine::Node { index, depth: depth + 1 });
        self.pending.extend(before.chain(premises).chain(after).rev());
        Some((line, inference.name))
    }
}
