//! A laid-out sheet, drawn in each output format.

mod html;
pub(in crate::render) mod latex;
pub mod plain;
mod typst;

use std::path::Path;

use super::sheet::{self, Page, Sheet};
use crate::derivation::{Derivation, Refusal};
use crate::limits;
use crate::render::endings::Status;
use crate::render::{Charset, Medium, json};
use crate::semantics::{Errand, Progress, Pulse};
use crate::syntax::Program;

/// How a derivation tree is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Plain text, for a font of fixed width.
    Text,
    /// LaTeX for the `ebproof` package.
    Latex,
    /// LaTeX for the `bussproofs` package.
    Bussproofs,
    /// Typst, with no package.
    Typst,
    /// One self-contained web page.
    Html,
    /// A flat list of nodes.
    Json,
}

impl Format {
    const EXTENSIONS: [(&str, Format); 6] = [
        ("txt", Format::Text),
        ("tex", Format::Latex),
        ("typ", Format::Typst),
        ("html", Format::Html),
        ("htm", Format::Html),
        ("json", Format::Json),
    ];

    pub(crate) fn of_path(path: &Path) -> Option<Format> {
        let extension = path.extension()?.to_str()?;
        Format::EXTENSIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(extension)).map(|&(_, format)| format)
    }
}

#[derive(Clone, Copy)]
pub struct Export {
    pub format: Format,
    /// A whole document rather than a fragment.
    pub standalone: bool,
    pub charset: Charset,
    pub width: Option<usize>,
}

impl Export {
    pub fn medium(self) -> Medium {
        match self.format {
            Format::Text | Format::Json => Medium::Terminal(self.charset),
            Format::Latex | Format::Bussproofs => Medium::Latex,
            Format::Typst => Medium::Typst,
            Format::Html => Medium::Html,
        }
    }

    /// In columns of 9-point typewriter type for a page: A4 with the margins that natsem sets,
    /// or for a fragment the text width of a default LaTeX article or Typst document.
    pub fn width(self) -> usize {
        self.width.unwrap_or(match (self.medium(), self.standalone) {
            (Medium::Terminal(_), _) => 80,
            (Medium::Html, _) => 104,
            (Medium::Latex, true) => 102,
            (Medium::Latex, false) => 72,
            (Medium::Typst, true) => 100,
            (Medium::Typst, false) => 94,
        })
    }

    pub fn page(self) -> Page {
        Page { medium: self.medium(), width: self.width(), abridged: false, opener: Some("--from") }
    }

    /// `status` is that of the run, for the formats that record it.
    pub fn tree(self, derivation: &Derivation, status: Status, pulse: &mut dyn Pulse) -> Result<String, Refusal> {
        let errand = &mut Errand::new(pulse, Progress::Drawing);
        let written = match self.format {
            Format::Json => json::tree(derivation, status, self.charset, errand)?,
            _ => {
                let sheet = sheet::lay_out(derivation, self.page(), errand)?;
                self.write(&sheet, Some(&derivation.program), &mut |out| !is_too_large(out) && errand.goes_on())
            }
        };
        if is_too_large(&written) { Err(Refusal::TooManyBytes) } else { Ok(errand.finished(written)?) }
    }

    /// JSON has no layout, so it is drawn as text.
    pub fn sheet(self, sheet: &Sheet) -> String {
        self.write(sheet, None, &mut |_| true)
    }

    fn write(self, sheet: &Sheet, program: Option<&Program>, goes_on: GoesOn) -> String {
        match self.format {
            Format::Text | Format::Json => {
                let mut out = String::new();
                for line in plain::draw(sheet) {
                    if !goes_on(&out) {
                        break;
                    }
                    out.extend([&line.shown(self.charset), "\n"]);
                }
                out
            }
            Format::Latex => latex::write(sheet, latex::Package::Ebproof, self.standalone, goes_on),
            Format::Bussproofs => latex::write(sheet, latex::Package::Bussproofs, self.standalone, goes_on),
            Format::Typst => typst::write(sheet, self.standalone, goes_on),
            Format::Html => html::write(sheet, program, goes_on),
        }
    }
}

/// Asked with the document so far. Once it says no, the document is refused, so a format need not finish it.
type GoesOn<'a> = &'a mut dyn FnMut(&str) -> bool;

fn is_too_large(document: &str) -> bool {
    document.len() > limits::TREE_BYTES
}

/// A rule's name as its stem, superscript and subscript: `while_tt_ns` is `while`, `tt`, `ns`.
fn scripts(name: &str) -> (&str, &str, &str) {
    let (rest, subscript) = name.rsplit_once('_').unwrap_or((name, ""));
    let (stem, superscript) = rest.split_once('_').unwrap_or((rest, ""));
    (stem, superscript, subscript)
}

/// A metavariable as its letter, subscript and primes.
fn metavariable(text: &str) -> (String, String, usize) {
    let letter = text.chars().filter(|&c| c != '\'' && crate::render::notation::lowered(c).is_none()).collect();
    (letter, text.chars().filter_map(crate::render::notation::lowered).collect(), text.matches('\'').count())
}
