//! A sheet as Typst, for a person to paste and change. It needs no package, and a few functions give its notation.

use std::fmt::Write;

use super::backend::{Backend, CODE, Macro, MathPart, between_holes, macro_name, macros, math_parts, scripts};
use crate::notation::print::Line;
use crate::notation::{Count, Notation, Role, TemplateKey, TemplatePiece, Text, is_unprintable};
use crate::typeset::sheet::{Definition, DefinitionKind, Item, Label, LabelSuffix, SequenceRow, Sheet, SheetBlock};

const STYLE: &str = include_str!("style.typ");
const LAYOUT: &str = include_str!("layout.typ");

const ROW: &str = "  let row(arrow, configuration, rules) = block(above: 0.5em, below: 0.5em, \
                   box(arrow + h(0.5em) + configuration) + h(1em) + h(1fr) + box(text(size: 8pt, rules)))\n";

/// The width of a column, in points.
const COLUMN: f64 = 4.8;
/// The columns of A4 with margins of 2 cm.
pub const PAGE: usize = 100;

pub struct Typst {
    pub standalone: bool,
    pub notation: Notation,
    pub width: usize,
}

impl Backend for Typst {
    fn start(&mut self, sheet: &Sheet) -> String {
        let paper = match self.width > PAGE {
            true => format!("width: {:.0}pt + 4cm, height: 297mm", self.width as f64 * COLUMN),
            false => "paper: \"a4\"".to_string(),
        };
        let mut out = match self.standalone {
            true => format!("#set page({paper}, margin: 2cm, numbering: \"1\")\n"),
            false => "// Needs no package. The definitions are local to this block.\n".to_string(),
        };
        let _ = write!(out, "#{{\n{STYLE}");
        for Macro { name, holes, template } in macros(sheet) {
            let piece = |piece: &TemplatePiece| match *piece {
                TemplatePiece::Symbols(symbols) => between_holes(
                    symbols,
                    |symbols| math(symbols).replace(" \\/ ", " class(\"binary\", \\/) "),
                    |words| format!(" {} ", literal(words)),
                ),
                TemplatePiece::Hole(hole) if holes[hole] == CODE => " phrase(code) ".to_string(),
                TemplatePiece::Hole(hole) => format!(" {} ", holes[hole]),
            };
            let body: String = template.iter().map(piece).collect();
            let body = body.split_whitespace().collect::<Vec<_>>().join(" ");
            let _ = writeln!(out, "  let {name}({}) = ${body}$", holes.join(", "));
        }
        out + if sheet.templates.contains(&TemplateKey::Arrow) { ROW } else { "" } + LAYOUT
    }

    fn block(&mut self, block: &SheetBlock) -> String {
        let mut out = String::new();
        match block {
            SheetBlock::Figure(figure) => {
                let _ = writeln!(out, "\n  derivation({}, () =>", figure.name.as_ref().map_or("none".into(), prose));
                self.inference(&figure.root, 2, &mut out);
                out.push_str("  )\n");
            }
            SheetBlock::Rows(rows) => {
                out.extend(["\n".to_string()].into_iter().chain(rows.iter().map(|row| self.row(row))))
            }
            SheetBlock::Legend(definitions) => {
                for alike in definitions.chunk_by(|a, b| a.kind == b.kind) {
                    let entries = alike.iter().flat_map(|definition| self.entry(definition));
                    let entries: String = entries.map(|entry| format!("    {entry},\n")).collect();
                    let _ = writeln!(out, "  legend(\n{entries}  )");
                }
            }
            SheetBlock::Notes(notes) => {
                let lines = notes.iter().flat_map(|note| note.wrapped_in([self.width; 2], self.notation.medium));
                out.extend(lines.map(|line| format!("  legend({})\n", prose(&line))));
            }
        }
        out
    }

    fn end(&mut self) -> String {
        "}\n".to_string()
    }

    fn escaped(&self, c: char) -> String {
        c.escape_unicode().to_string()
    }
}

impl Typst {
    fn entry(&self, definition: &Definition) -> Vec<String> {
        let lines = definition.lines(self.width, self.notation.medium);
        let line = |(index, line): (usize, &Text)| {
            let start = if index == 0 { formula(&definition.name) } else { "wide".to_string() };
            let (separator, meaning) = match definition.kind {
                DefinitionKind::Phrase => (" = ", format!("phrase(#{})", phrase(line))),
                DefinitionKind::Formula => (" = ", formula(line)),
                DefinitionKind::Conditions => (" space ", formula(line)),
            };
            format!("${start}{}{meaning}$", if index == 0 { separator } else { " " })
        };
        lines.iter().enumerate().map(line).collect()
    }

    fn row(&self, row: &SequenceRow) -> String {
        let arrow = self.line(&self.notation.arrow(row.arrow.unwrap_or(Count::ONE)));
        let arrow = if row.arrow.is_some() { arrow } else { format!("hide({arrow})") };
        format!("  row({arrow}, {}{}, {})\n", mark(&row.mark), self.line(&row.configuration), prose(&row.label()))
    }

    fn line(&self, line: &Line) -> String {
        match line {
            Line::Text(text) => format!("${}$", formula(text)),
            Line::Phrase(text) => phrase(text),
            Line::Code(text) => format!("phrase({})", phrase(text)),
            Line::Filled(key, holes) => {
                let holes: Vec<String> = holes.iter().map(|hole| self.line(hole)).collect();
                format!("{}({})", macro_name(self.notation, *key), holes.join(", "))
            }
        }
    }

    fn inference(&self, item: &Item, depth: usize, out: &mut String) {
        let indent = "  ".repeat(depth);
        let _ = write!(out, "{indent}infer({}{}", mark(&item.mark), self.line(&item.conclusion));
        out.push_str(item.bar.select(", bar: none", "", ", bar: \"dashed\""));
        if !item.label.text().is_empty() {
            let _ = write!(out, ", name: {}", label(&item.label));
        }
        if !item.premises.is_empty() {
            out.push_str(",\n");
            item.premises.iter().for_each(|premise| self.inference(premise, depth + 1, out));
            out.push_str(&indent);
        }
        out.push_str("),\n");
    }
}

fn mark(mark: &Text) -> String {
    if mark.is_empty() { String::new() } else { prose(mark) + " + " }
}

fn label(label: &Label) -> String {
    match &label.suffix {
        LabelSuffix::Conditions(conditions) => format!("{} + provided(${}$)", prose(&label.name), formula(conditions)),
        LabelSuffix::Nothing | LabelSuffix::Note(_) => prose(&label.text()),
    }
}

/// Sets a phrase as a block of content.
fn phrase(text: &Text) -> String {
    let (mut out, mut code) = (String::from("["), String::new());
    let end_code = |out: &mut String, code: &mut String| {
        out.extend((!code.is_empty()).then(|| format!("`{}`", std::mem::take(code))));
    };
    for (role, piece) in text.pieces() {
        let set = match role {
            Role::Keyword if piece.chars().all(|c| c.is_ascii_alphabetic()) => format!("*{piece}*"),
            Role::Keyword => format!("#box(strong({}));", literal(piece)),
            Role::Meta | Role::Math => format!("${}$", formula(&Text::of(role, piece))),
            _ if piece.chars().all(|c| (' '..='~').contains(&c) && c != '`') => {
                code.push_str(piece);
                continue;
            }
            _ => format!("#name({});", literal(piece)),
        };
        end_code(&mut out, &mut code);
        out.push_str(&set);
    }
    end_code(&mut out, &mut code);
    out + "]"
}

/// Sets text as an expression.
fn prose(text: &Text) -> String {
    let piece = |(role, piece): (Role, &str)| match role {
        Role::Plain | Role::Dim | Role::Heading | Role::Bad | Role::Good | Role::Changed => literal(piece),
        Role::RuleName => {
            let (stem, above, below) = scripts(piece);
            let parts =
                [stem, below, above].into_iter().enumerate().filter(|(index, part)| *index == 0 || !part.is_empty());
            let named = |(index, part): (usize, &str)| format!("{}{}", ["", "sub: ", "sup: "][index], literal(part));
            format!("rule({})", parts.map(named).collect::<Vec<_>>().join(", "))
        }
        Role::Meta | Role::Math => format!("${}$", formula(&Text::of(role, piece))),
        _ => format!("name({})", literal(piece)),
    };
    let pieces: Vec<String> = text.pieces().map(piece).collect();
    if pieces.is_empty() { "[]".into() } else { pieces.join(" + ") }
}

/// Sets text for math mode.
fn formula(text: &Text) -> String {
    let mut out = String::new();
    for part in math_parts(text) {
        let set = match part {
            MathPart::Meaning(letter, inside) => format!("meaning({letter}, #{})", phrase(&inside)),
            MathPart::Keyword(word) => format!("keyword({})", literal(word)),
            MathPart::Code(symbols) => format!("name({})", literal(symbols)),
            MathPart::Symbols(symbols) => math(symbols),
            MathPart::Power(sign) => format!("\"\"^({})", math(sign)),
            MathPart::Metavariable { letter, subscript, primes } => {
                let is_a_letter = letter.chars().count() == 1
                    && letter.starts_with(|c: char| c.is_ascii_alphabetic() || ('Α'..='ω').contains(&c));
                // A longer name would be looked up as Typst's own.
                let letter = if is_a_letter { letter } else { format!("italic({})", literal(&letter)) };
                let is_a_number = subscript.chars().all(|c| c.is_ascii_digit());
                let subscript = if is_a_number || subscript.len() == 1 { subscript } else { literal(&subscript) };
                format!("{letter}{primes}{}{subscript}", if subscript.is_empty() { "" } else { "_" })
            }
            MathPart::Prose(_, words) => format!("#{};", literal(words)),
        };
        // Two letters in a row would be one name, and a bracket after a subscript would be part of it.
        let is_apart =
            out.ends_with(char::is_alphanumeric) && set.starts_with(|c: char| c.is_alphanumeric() || c == '(');
        out.extend([if is_apart { " " } else { "" }, &set]);
    }
    out.trim().to_string()
}

/// Arrows and comparisons in ASCII are shorthands of Typst's, and stay that.
fn math(symbols: &str) -> String {
    let one = |c: char| match c {
        '₁' => "_1".to_string(),
        '/' | '\\' | '#' | '$' | '"' | '&' | '_' | '^' | '\'' | '@' | '`' => format!("\\{c}"),
        _ if c.is_alphabetic() => format!(" {c} "),
        _ if is_unprintable(c) => "?".to_string(),
        _ => c.to_string(),
    };
    symbols.chars().map(one).collect()
}

fn literal(text: &str) -> String {
    let printable = text.replace(is_unprintable, "\u{fffd}");
    format!("\"{}\"", printable.replace('\\', "\\\\").replace('"', "\\\""))
}
