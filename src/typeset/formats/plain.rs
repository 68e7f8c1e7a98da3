//! A sheet as lines of text.

use compact_str::CompactString;

use crate::notation::{Count, Notation, Role, Text, WHOLE};
use crate::typeset::layout::geometry::{Geometry, InferenceWidths, Shape, Starts, columns};
use crate::typeset::sheet::{Bar, Definition, Figure, Item, SequenceRow, Sheet, SheetBlock};

pub fn lines(sheet: Sheet) -> impl Iterator<Item = Text> {
    let (Sheet { notation, width, blocks, .. }, mut follows_legend) = (sheet, None);
    // An empty line parts the blocks, but notes go on from a legend.
    blocks.flat_map(move |block| {
        let earlier = follows_legend.replace(matches!(block, SheetBlock::Legend(_)));
        let is_parted = earlier.is_some_and(|is_legend| !is_legend || !matches!(block, SheetBlock::Notes(_)));
        let mut lines = Vec::from_iter(is_parted.then(Text::default));
        match block {
            SheetBlock::Figure(drawn) => {
                lines.extend(drawn.name.as_ref().map(|name| name.clone().and(Role::Dim, ":")));
                lines.extend(figure(&drawn, notation));
            }
            SheetBlock::Rows(listed) => lines.extend(rows(&listed, notation, width)),
            SheetBlock::Legend(definitions) => {
                lines.extend(definitions.iter().flat_map(|entry| definition(entry, notation, width)))
            }
            SheetBlock::Notes(notes) => {
                lines.extend(notes.iter().flat_map(|note| note.hanging(width, 2, notation.medium)))
            }
        }
        lines
    })
}

/// The rows of a sequence, as `natsem check` reads them. The rules start in one column if all fit there. Otherwise they
/// end at the right margin, on the next line if need be.
pub fn rows(rows: &[SequenceRow], notation: Notation, width: usize) -> Vec<Text> {
    const WIDEST: usize = 60;
    let (medium, gap) = (notation.medium, notation.arrow(Count::ONE).text(notation).width(notation.medium));
    let margin = rows.iter().map(|row| row.mark.width(medium)).max().unwrap_or(0);
    let start = |row: &SequenceRow| {
        let arrow = row.arrow.map(|count| notation.arrow(count).text(notation)).unwrap_or_default().padded(gap, medium);
        let start = row.mark.clone().padded(margin, medium).then(&arrow);
        start.and(Role::Plain, " ").then(&row.configuration.text(notation))
    };
    let label = |row: &SequenceRow| {
        let names = Text::joined(row.rules.iter().cloned(), Role::Dim, ", ");
        let names = if names.is_empty() { names } else { Text::dim("  by ").then(&names) };
        if row.remark.is_empty() { names } else { names.and(Role::Dim, "  // ").then(&row.remark) }
    };
    let parts: Vec<(Text, Text)> = rows.iter().map(|row| (start(row), label(row))).collect();
    let longest = parts.iter().map(|(_, label)| label.width(medium)).max().unwrap_or(0);
    let starts = parts.iter().filter(|(_, label)| !label.is_empty()).map(|(start, _)| start.width(medium));
    let column = starts.filter(|&start| start <= WIDEST || width != WHOLE).max().unwrap_or(0);
    let lines = |(start, label): (Text, Text)| {
        let column = if column + longest <= width { column } else { width.saturating_sub(label.width(medium)) };
        match start.width(medium) + label.width(medium) <= width {
            _ if label.is_empty() => vec![start],
            true => vec![start.padded(column, medium).then(&label)],
            false => {
                let label = Text::plain(" ".repeat(column.max(gap))).then(&label).hanging(width, gap + 5, medium);
                [start].into_iter().chain(label).collect()
            }
        }
    };
    parts.into_iter().flat_map(lines).collect()
}

fn definition(definition: &Definition, notation: Notation, width: usize) -> impl Iterator<Item = Text> {
    let start = |index| if index == 0 { definition.start() } else { Text::plain(" ".repeat(Definition::INDENT)) };
    definition.lines(width, notation.medium).into_iter().enumerate().map(move |(index, line)| start(index).then(&line))
}

/// The lines of a figure from the top down, without its name.
pub fn figure(figure: &Figure, notation: Notation) -> Vec<Text> {
    let mut rows = Vec::new();
    PlacedItem::of(&figure.root, notation, Geometry { medium: notation.medium, squeeze: figure.squeeze })
        .paint(0, 0, &mut rows);
    rows.into_iter().rev().map(|row| row.text).collect()
}

/// How many rows over the conclusion of `item` the current goal is drawn, if it has that.
pub fn height_of_current(item: &Item) -> Option<usize> {
    let above = || Some(item.premises.iter().find_map(height_of_current)? + 1 + usize::from(item.bar != Bar::None));
    if item.is_current { Some(0) } else { above() }
}

/// An item with the columns that it and its premises start in.
struct PlacedItem {
    conclusion: Text,
    label: Text,
    widths: InferenceWidths,
    shape: Shape,
    starts: Starts,
    premises: Vec<PlacedItem>,
}

struct TextRow {
    text: Text,
    width: i32,
}

impl TextRow {
    fn pad_to(&mut self, column: i32) -> &mut Text {
        self.text.push(Role::Plain, CompactString::const_new(" ").repeat((column - self.width).max(0) as usize));
        &mut self.text
    }
}

impl PlacedItem {
    fn of(item: &Item, notation: Notation, geometry: Geometry) -> PlacedItem {
        let premises: Vec<PlacedItem> =
            item.premises.iter().map(|premise| PlacedItem::of(premise, notation, geometry)).collect();
        let (conclusion, label) = (item.text(notation), item.label.text());
        let width = |text: &Text| columns(text.width(notation.medium));
        let widths = InferenceWidths { conclusion: width(&conclusion), label: width(&label), bar: item.bar };
        let (shape, starts) = geometry.arrange(widths, &Vec::from_iter(premises.iter().map(|premise| premise.shape)));
        PlacedItem { conclusion, label, widths, shape, starts, premises }
    }

    /// Rows are counted up from the conclusion, and each is filled from the left.
    fn paint(&self, row: usize, column: i32, rows: &mut Vec<TextRow>) {
        let above = row + 1 + usize::from(self.widths.bar != Bar::None);
        rows.resize_with(rows.len().max(above), || TextRow { text: Text::with_room_for(256), width: 0 });
        rows[row].pad_to(column + self.shape.conclusion.left).append(&self.conclusion);
        rows[row].width = column + self.shape.conclusion.right;
        if self.widths.bar != Bar::None {
            let (bar, stroke) = (self.shape.bar, if self.widths.bar == Bar::Solid { "─" } else { "┄" });
            let text = rows[row + 1].pad_to(column + bar.left);
            text.push(Role::Dim, stroke.repeat((bar.right - bar.left).max(0) as usize));
            text.push(Role::Plain, if self.label.is_empty() { "" } else { " " });
            text.append(&self.label);
            rows[row + 1].width = column + bar.right + self.widths.label + self.widths.label.signum();
        }
        self.premises.iter().zip(&self.starts).for_each(|(premise, start)| premise.paint(above, column + start, rows));
    }
}
