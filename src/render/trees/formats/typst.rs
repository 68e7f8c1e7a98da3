//! A sheet as Typst. It needs no package, and all text goes in as string literals.

use std::fmt::Write;

use super::{GoesOn, metavariable, scripts};
use crate::render::is_unprintable;
use crate::render::sheet::{Bar, Definition, Sheet};
use crate::render::{Role, Text};

const DEFINITIONS: &str = include_str!("definitions.typ");

pub fn write(sheet: &Sheet, standalone: bool, goes_on: GoesOn) -> String {
    let mut out = String::from(match standalone {
        true => "#set page(paper: \"a4\", margin: 2cm, numbering: \"1\")\n",
        false => "// Needs no package. The definitions are local to this block.\n",
    });
    let _ = write!(out, "#{{\n{DEFINITIONS}");
    let (before, after) = sheet.legends();
    legend(sheet, before, &mut out);
    for figure in &sheet.figures {
        if !goes_on(&out) {
            return out;
        }
        let _ = writeln!(out, "  derivation({}, () =>", figure.name.as_ref().map_or("none".into(), content));
        inference(sheet, figure.root, 2, &mut out);
        out.push_str("  )\n");
    }
    legend(sheet, after, &mut out);
    for line in sheet.notes.iter().flat_map(|note| note.wrapped(sheet.width, 0, sheet.medium)) {
        let _ = writeln!(out, "  entry({})", content(&line));
    }
    out + "}\n"
}

fn legend(sheet: &Sheet, definitions: &[Definition], out: &mut String) {
    for (index, line) in definitions.iter().flat_map(|definition| definition.lines(sheet).into_iter().enumerate()) {
        let _ = writeln!(out, "  entry({}{})", if index == 0 { "" } else { "h(2em) + " }, content(&line));
    }
}

fn inference(sheet: &Sheet, index: usize, depth: usize, out: &mut String) {
    let (item, indent) = (&sheet.items[index], "  ".repeat(depth));
    let _ = write!(out, "{indent}infer({}", content(&item.conclusion));
    out.push_str(match item.bar {
        Bar::None => ", bar: none",
        Bar::Solid => "",
        Bar::Dotted => ", bar: \"dashed\"",
    });
    if !item.label.is_empty() {
        let _ = write!(out, ", name: {}", content(&item.label));
    }
    if !item.premises.is_empty() {
        out.push_str(",\n");
        item.premises.iter().for_each(|&premise| inference(sheet, premise, depth + 1, out));
        out.push_str(&indent);
    }
    out.push_str("),\n");
}

fn content(text: &Text) -> String {
    let piece = |(role, piece): (Role, &str)| match role {
        Role::Keyword => format!("k({})", literal(piece)),
        Role::Variable => format!("v({})", literal(piece)),
        Role::RuleName => {
            let (stem, above, below) = scripts(piece);
            format!("r({}, {}, {})", literal(stem), literal(above), literal(below))
        }
        Role::Meta => {
            let (letter, subscript, primes) = metavariable(piece);
            // A longer name would be looked up as Typst's own.
            let is_a_letter = letter.chars().count() == 1
                && letter.starts_with(|c: char| c.is_ascii_alphabetic() || ('Α'..='ω').contains(&c));
            let letter = if is_a_letter { letter } else { format!("italic({})", literal(&letter)) };
            let subscript =
                if subscript.contains(['i', 'j']) && subscript.len() > 1 { literal(&subscript) } else { subscript };
            let subscript = if subscript.is_empty() { subscript } else { format!("_({subscript})") };
            format!("${letter}{}{subscript}$", "'".repeat(primes))
        }
        Role::Plain | Role::Dim | Role::Heading => literal(piece),
        _ => {
            let set =
                piece.replace("A⟦", "𝒜⟦").replace("B⟦", "ℬ⟦").replace('-', "−").replace('*', "∗").replace('~', "∼");
            format!("s({})", literal(&set))
        }
    };
    let pieces: Vec<String> = text.pieces().map(piece).collect();
    if pieces.is_empty() { "[]".into() } else { pieces.join(" + ") }
}

fn literal(text: &str) -> String {
    let printable = text.replace(is_unprintable, "\u{fffd}");
    format!("\"{}\"", printable.replace('\\', "\\\\").replace('"', "\\\""))
}
