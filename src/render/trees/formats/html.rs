//! A sheet as one web page that needs nothing else.

use std::fmt::Write;
use std::sync::Arc;

use super::{GoesOn, scripts};
use crate::render::is_unprintable;
use crate::render::sheet::{Bar, Sheet};
use crate::render::{Role, Text};
use crate::syntax::{Program, Source};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

struct Writer<'a> {
    sheet: &'a Sheet,
    program: Option<&'a Program>,
    /// Those that some judgment points into.
    sources: Vec<&'a Arc<Source>>,
    out: String,
}

pub fn write(sheet: &Sheet, program: Option<&Program>, goes_on: GoesOn) -> String {
    let title = program.map_or("Rules".into(), |program| format!("Derivation of {}", escape(&program.source().name)));
    let out = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<main>\n<h1>{title}</h1>\n"
    );
    let mut writer = Writer { sheet, program, sources: Vec::new(), out };
    if program.is_some() {
        writer.out.push_str(
            "<p class=\"hint\">Point at a judgment, or reach it with Tab, to see its source. \
             A click or Enter folds its premises.</p>\n",
        );
    }
    for (number, figure) in sheet.figures.iter().enumerate() {
        if !goes_on(&writer.out) {
            return writer.out;
        }
        let caption = figure.name.as_ref().map(|name| format!("<figcaption>{}</figcaption>", spans(name)));
        let _ = write!(writer.out, "<figure id=\"d{number}\">{}", caption.unwrap_or_default());
        writer.inference(figure.root);
        writer.out.push_str("</figure>\n");
    }
    let Writer { sources, mut out, .. } = writer;
    out.push_str("<dl>\n");
    for definition in &sheet.legend {
        let _ = writeln!(out, "<dt>{}</dt><dd>{}</dd>", spans(&definition.name), spans(&definition.meaning));
    }
    out.push_str("</dl>\n");
    sheet.notes.iter().for_each(|note| out.extend(["<p>", &spans(note), "</p>\n"]));
    out.push_str("</main>\n");
    if !sources.is_empty() {
        out.push_str("<aside>\n");
        for source in sources {
            // A parser drops one line end after the tag, so the source's own first one survives.
            let _ = writeln!(out, "<h2>{}</h2><pre>\n{}</pre>", escape(&source.name), escape(source.text()));
        }
        out.push_str("<dl id=\"names\" aria-live=\"polite\"></dl>\n</aside>\n");
    }
    let _ = write!(out, "<script>\n{SCRIPT}</script>\n</body>\n</html>\n");
    out
}

impl Writer<'_> {
    fn inference(&mut self, index: usize) {
        let item = &self.sheet.items[index];
        if let Some(figure) = item.refers_to {
            let _ = write!(self.out, "<a href=\"#d{figure}\">{}</a>", spans(&item.conclusion));
            return;
        }
        let bar = match item.bar {
            Bar::None => "",
            Bar::Solid => " solid",
            Bar::Dotted => " dotted",
        };
        let _ = write!(self.out, "<div class=\"inference{bar}\">");
        let folds = item.bar != Bar::None && !item.premises.is_empty();
        match self.program.zip(item.goal) {
            Some((program, (step, node))) => {
                let (source, span) = (program.source_of(node), program.span(node));
                let known = self.sources.iter().position(|known| Arc::ptr_eq(known, source));
                let number = known.unwrap_or_else(|| {
                    self.sources.push(source);
                    self.sources.len() - 1
                });
                let state = if folds { " aria-expanded=\"true\"" } else { "" };
                let place = format!("{number} {} {}", span.start, span.end);
                let _ = write!(
                    self.out,
                    "<button title=\"step {step}\" data-source=\"{place}\"{state}>{}</button>",
                    spans(&item.conclusion)
                );
            }
            None => self.out.extend(["<p>", &spans(&item.conclusion), "</p>"]),
        }
        self.out.push_str("<div class=\"premises\">");
        item.premises.iter().for_each(|&premise| self.inference(premise));
        self.out.push_str("</div>");
        if !item.label.is_empty() {
            self.out.extend(["<small>", &spans(&item.label), "</small>"]);
        }
        self.out.push_str("</div>");
    }
}

fn spans(text: &Text) -> String {
    let span = |(role, piece): (Role, &str)| match role {
        Role::Keyword => format!("<b>{}</b>", escape(piece)),
        Role::Meta => format!("<var>{}</var>", escape(piece)),
        Role::Number => format!("<samp>{}</samp>", escape(piece)),
        Role::Changed | Role::Bad => format!("<strong>{}</strong>", escape(piece)),
        Role::RuleName => match scripts(piece) {
            (stem, "", "") => escape(stem),
            (stem, above, below) => format!("{}<sup>{}</sup><sub>{}</sub>", escape(stem), escape(above), escape(below)),
        },
        _ => escape(piece),
    };
    text.pieces().map(span).collect()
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
