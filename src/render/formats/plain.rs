//! A sheet as lines of text.

use crate::render::sheet::{Bar, Definition, Shape, Sheet, arrange};
use crate::render::{Role, Text};

pub fn lines(sheet: &Sheet) -> Vec<Text> {
    let mut lines = Vec::new();
    draw(sheet, &mut |line| lines.push(line));
    lines
}

pub fn draw(sheet: &Sheet, emit: &mut dyn FnMut(Text)) {
    for (index, figure) in sheet.figures.iter().enumerate() {
        if index > 0 {
            emit(Text::default());
        }
        if let Some(name) = &figure.name {
            emit(name.clone().and(Role::Dim, ":"));
        }
        let (_, mut pieces) = place(sheet, figure.root);
        pieces.sort_by_key(|piece| (std::cmp::Reverse(piece.row), piece.column));
        for row in pieces.chunk_by(|a, b| a.row == b.row) {
            emit(
                row.iter()
                    .fold(Text::default(), |line, piece| line.padded(piece.column, sheet.medium).then(&piece.text)),
            );
        }
    }
    if !sheet.legend.is_empty() || !sheet.notes.is_empty() {
        emit(Text::default());
    }
    for definition in &sheet.legend {
        for (index, line) in definition.lines(sheet).iter().enumerate() {
            emit(Text::plain(" ".repeat(if index == 0 { 0 } else { Definition::INDENT })).then(line));
        }
    }
    sheet.notes.iter().flat_map(|note| note.hanging(sheet.width, 2, sheet.medium)).for_each(emit);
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
