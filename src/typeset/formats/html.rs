//! A sheet as one web page that needs nothing else.

use std::fmt::Write;
use std::sync::Arc;

use super::backend::{Backend, scripts};
use crate::base::Source;
use crate::notation::print::lowered;
use crate::notation::{Notation, Role, Text, is_unprintable};
use crate::syntax::Program;
use crate::typeset::sheet::{Bar, DefinitionKind, Item, Sheet, SheetBlock};

const STYLE: &str = concat!(include_str!("sheet.css"), include_str!("page.css"));
const SCRIPT: &str = include_str!("page.js");

pub struct Html<'a> {
    notation: Notation,
    program: Option<&'a Program>,
    /// The sources that some judgment points into.
    sources: Vec<&'a Arc<Source>>,
}

impl Backend for Html<'_> {
    fn start(&mut self, sheet: &Sheet) -> String {
        let title = escape(&sheet.title);
        let hint = self.program.map_or("", |_| {
            "<p class=\"hint\">Point at a judgment, or reach it with Tab, to see its source. \
             A click or Enter folds its premises.</p>\n"
        });
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body class=\"sheet\">\n<main>\n<h1>{title}</h1>\n{hint}"
        )
    }

    fn block(&mut self, block: &SheetBlock) -> String {
        let mut out = String::new();
        match block {
            SheetBlock::Figure(figure) => {
                let caption = figure.name.as_ref().map(|name| format!("<figcaption>{}</figcaption>", spans(name)));
                let _ = write!(out, "<figure id=\"d{}\">{}", figure.number, caption.unwrap_or_default());
                self.inference(&figure.root, &mut out);
                out.push_str("</figure>\n");
            }
            SheetBlock::Rows(rows) => {
                out.push_str("<table>\n");
                for row in rows {
                    let arrow =
                        row.arrow.map(|count| self.notation.arrow(count).text(self.notation)).unwrap_or_default();
                    let configuration = row.mark.clone().then(&row.configuration.text(self.notation));
                    let [arrow, configuration, label] = [arrow, configuration, row.label()].map(|text| spans(&text));
                    out +=
                        &format!("<tr><td>{arrow}</td><td>{configuration}</td><td><small>{label}</small></td></tr>\n");
                }
                out.push_str("</table>\n");
            }
            SheetBlock::Legend(definitions) => {
                out.push_str("<dl>\n");
                for definition in definitions {
                    let class = if definition.kind == DefinitionKind::Conditions { " class=\"note\"" } else { "" };
                    let (name, meaning) = (spans(&definition.name), spans(&definition.meaning));
                    let _ = writeln!(out, "<div><dt{class}>{name}</dt><dd>{meaning}</dd></div>");
                }
                out.push_str("</dl>\n");
            }
            SheetBlock::Notes(notes) => notes.iter().for_each(|note| out.extend(["<p>", &spans(note), "</p>\n"])),
        }
        out
    }

    fn end(&mut self) -> String {
        let mut out = String::from("</main>\n");
        if !self.sources.is_empty() {
            out.push_str("<aside>\n");
            for source in &self.sources {
                // A parser drops one line end after the tag, so the source's own first one survives.
                let _ = writeln!(out, "<h2>{}</h2><pre>\n{}</pre>", escape(&source.name), isolated(source.text()));
            }
            out.push_str("<dl id=\"names\" aria-live=\"polite\"></dl>\n</aside>\n");
        }
        format!("{out}<script>\n{SCRIPT}</script>\n</body>\n</html>\n")
    }

    fn escaped(&self, c: char) -> String {
        format!("&#{};", c as u32)
    }
}

impl<'a> Html<'a> {
    pub fn new(sheet: &Sheet<'a>) -> Html<'a> {
        Html { notation: sheet.notation, program: sheet.program, sources: Vec::new() }
    }

    fn inference(&mut self, item: &Item, out: &mut String) {
        let conclusion = spans(&item.text(self.notation));
        if let Some(figure) = item.refers_to {
            let _ = write!(out, "<a href=\"#d{figure}\">{conclusion}</a>");
            return;
        }
        let _ = write!(out, "<div class=\"inference{}\">", item.bar.select("", " solid", " dotted"));
        let folds = item.bar != Bar::None && !item.premises.is_empty();
        match self.program.zip(item.goal) {
            Some((program, (step, node))) => {
                let (source, span) = (program.source_of(node), program.span(node));
                let listed = self.sources.iter().position(|other| Arc::ptr_eq(other, source));
                let number = listed.unwrap_or_else(|| {
                    self.sources.push(source);
                    self.sources.len() - 1
                });
                let state = if folds { " aria-expanded=\"true\"" } else { "" };
                let place = format!("{number} {} {}", span.start, span.end);
                let _ =
                    write!(out, "<button title=\"step {step}\" data-source=\"{place}\"{state}>{conclusion}</button>");
            }
            None => out.extend(["<p>", &conclusion, "</p>"]),
        }
        out.push_str("<div class=\"premises\">");
        item.premises.iter().for_each(|premise| self.inference(premise, out));
        out.push_str("</div>");
        let label = item.label.text();
        if !label.is_empty() {
            out.extend(["<small>", &spans(&label), "</small>"]);
        }
        out.push_str("</div>");
    }
}

fn spans(text: &Text) -> String {
    let span = |(role, piece): (Role, &str)| match role {
        Role::Keyword => format!("<b>{}</b>", isolated(piece)),
        Role::Meta => format!("<var>{}</var>", isolated(piece)),
        Role::Number => format!("<samp>{}</samp>", isolated(piece)),
        Role::Power => format!("<sup>{}</sup>", escape(piece)),
        Role::Changed | Role::Bad => format!("<strong>{}</strong>", isolated(piece)),
        Role::RuleName => match scripts(piece) {
            (stem, "", "") => escape(stem),
            (stem, above, below) => format!("{}<sup>{}</sup><sub>{}</sub>", escape(stem), escape(above), escape(below)),
        },
        _ => isolated(piece),
    };
    text.pieces().map(span).collect()
}

/// A word that reads from right to left must not reorder its neighbours.
fn isolated(text: &str) -> String {
    let is_foreign = |c: char| c >= '\u{590}' && c.is_alphabetic() && lowered(c).is_none();
    let continues = |a: &char, b: &char| is_foreign(*a) == is_foreign(*b);
    let run = |run: &[char]| match escape(&String::from_iter(run)) {
        word if is_foreign(run[0]) => format!("<bdi>{word}</bdi>"),
        other => other,
    };
    if text.contains(is_foreign) {
        Vec::from_iter(text.chars()).chunk_by(continues).map(run).collect()
    } else {
        escape(text)
    }
}

/// Keeps the length in UTF-8 of what is shown, since judgments point into the source by byte.
fn escape(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\n' | '\t' => out.push(c),
            _ if is_unprintable(c) => out.push_str(&"?".repeat(c.len_utf8())),
            _ => out.push(c),
        }
    }
    out
}
