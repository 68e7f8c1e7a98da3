//! Derivations that are not written as outlines, and the advice for their authors.

use crate::base::{Advice, Diagnostic, Source};
use crate::notation::parse::has_arrow;

const LATEX: [&str; 7] = ["\\infer", "\\begin{", "\\frac", "\\dfrac", "\\AxiomC", "\\documentclass", "\\langle"];
const BARS: [&str; 5] = ["────", "----", "━━━━", "____", "┄┄┄┄"];

pub fn how_to_write() -> Advice {
    let advice = "write one judgment a line, the root first, premises indented";
    Advice::or_on_a_page(
        format!("{advice}: `natsem tree --format outline -e 'x := 1; skip'` shows how"),
        format!("{advice}: the example \"A derivation with a slip\" shows how"),
    )
}

/// The error for a text that is a derivation in some other format.
pub fn other_format(source: &Source) -> Option<Diagnostic> {
    (1..=source.line_count()).find_map(|number| {
        let [line, next] =
            [number, (number + 1).min(source.line_count())].map(|line| source.slice(source.line(line)).trim());
        let format = match line {
            _ if line.starts_with("//") => return None,
            _ if line.contains('\\')
                && line.split('"').step_by(2).any(|code| LATEX.iter().any(|command| code.contains(command))) =>
            {
                "LaTeX"
            }
            _ if line.starts_with("<!DOCTYPE") => "a web page",
            _ if line.starts_with("#set page") || line == "#{" => "Typst",
            _ if BARS.iter().any(|bar| line.starts_with(bar)) && has_arrow(next) && !has_arrow(line) => "a drawn tree",
            _ => return None,
        };
        let message = format!("{} is {format} (line {number}), but natsem marks an outline", source.name);
        Some(Diagnostic::error(message).help(how_to_write()))
    })
}

/// A file that is no text at all may be a derivation in some other format.
pub fn unreadable(error: Diagnostic) -> Diagnostic {
    if error.is_about_format { error.help("natsem marks an outline").help(how_to_write()) } else { error }
}
