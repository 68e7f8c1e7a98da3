//! A sheet as lines of text.

use crate::render::sheet::{Bar, Definition, Shape, Sheet, arrange};
use crate::render::{Role, Text};

pub fn lines(sheet: &Sheet) -> Vec<Text> {
    draw(sheet).collect()
}

pub fn draw(sheet: &Sheet) -> impl Iterator<Item = Text> {
    let figures = sheet.figures.iter().enumerate().flat_map(|(index, figure)| {
        let name = figure.name.as_ref().map(|name| name.clone().and(Role::Dim, ":"));
        (index > 0).then(Text::default).into_iter().chain(name).chain(rows(sheet, figure.root))
    });
    let gap = (!sheet.legend.is_empty() || !sheet.notes.is_empty()).then(Text::default);
    let indented = |(index, line)| Text::plain(" ".repeat(if index == 0 { 0 } else { Definition::INDENT })).then(&line);
    let legend =
        sheet.legend.iter().flat_map(move |definition| definition.lines(sheet).into_iter().enumerate().map(indented));
    let notes = sheet.notes.iter().flat_map(|note| note.hanging(sheet.width, 2, sheet.medium));
    figures.chain(gap).chain(legend).chain(notes)
}

fn rows(sheet: &Sheet, root: usize) -> Vec<Text> {
    let (_, mut pieces) = place(sheet, root);
    pieces.sort_by_key(|piece| (std::cmp::Reverse(piece.row), piece.column));
    let add = |line: Text, piece: &Piece| line.padded(piece.column, sheet.medium).then(&piece.text);
    pieces.chunk_by(|a, b| a.row == b.row).map(|row| row.iter().fold(Text::default(), add)).collect()
}

struct Piece {
    /// Counted up from the conclusion.
    row: usize,
    column: usize,
    text: Text,
}

fn place(sheet: &Sheet, index: usize) -> (Shape, Vec<Piece>) {
    let item = &sheet.items[index];
    let (shapes, premises): (Vec<_>, Vec<_>) = item.premises.iter().map(|&premise| place(sheet, premise)).unzip();
    let (shape, starts) = arrange(item, &shapes, sheet.medium);
    let mut pieces = vec![Piece { row: 0, column: shape.left, text: item.conclusion.clone() }];
    if item.bar != Bar::None {
        let stroke = if item.bar == Bar::Solid { "─" } else { "┄" };
        let bar = Text::dim(stroke.repeat(shape.bar_right - shape.bar_left));
        let text = if item.label.is_empty() { bar } else { bar.and(Role::Plain, " ").then(&item.label) };
        pieces.push(Piece { row: 1, column: shape.bar_left, text });
    }
    let rows = pieces.len();
    for (premise, start) in premises.into_iter().zip(starts) {
        pieces.extend(premise.into_iter().map(|piece| Piece {
            row: piece.row + rows,
            column: piece.column + start,
            ..piece
        }));
    }
    (shape, pieces)
}
