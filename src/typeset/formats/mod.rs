//! A laid-out sheet, drawn in each output format.

mod backend;
mod html;
mod latex;
mod outline;
pub mod plain;
mod typst;

use std::path::Path;

use super::inferences::{self, DerivationTypesetter};
use super::json;
use super::layout::LayoutTree;
use super::phrase_names::Naming;
use super::sheet::{Page, Sheet};
use crate::base::words::{list, thousands};
use crate::base::{Activity, Diagnostic, Progress, Subtask, limits};
use crate::derivation::{Derivation, TreeError};
use crate::machine::Semantics;
use crate::notation::{Charset, Medium, Text};
use crate::output::Status;
use crate::syntax::Program;
use backend::Backend;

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
    /// Plain text from the top down, one judgment a line, as `natsem check` reads it.
    Outline,
}

impl Format {
    /// Each format with its name and its extensions, of which the first is the usual one.
    pub(crate) const TABLE: [(Format, &str, &[&str]); 7] = [
        (Format::Text, "text", &["txt"]),
        (Format::Latex, "latex", &["tex"]),
        (Format::Bussproofs, "bussproofs", &[]),
        (Format::Typst, "typst", &["typ"]),
        (Format::Html, "html", &["html", "htm"]),
        (Format::Json, "json", &["json"]),
        (Format::Outline, "outline", &["tree"]),
    ];

    pub(crate) fn of_path(path: &Path) -> Option<Format> {
        let extension = path.extension()?.to_str()?;
        let has_it = |extensions: &[&str]| extensions.iter().any(|listed| listed.eq_ignore_ascii_case(extension));
        Format::TABLE.into_iter().find_map(|(format, _, extensions)| has_it(extensions).then_some(format))
    }

    /// The usual extensions, as a list for a message.
    pub(crate) fn extensions() -> String {
        let usual = Format::TABLE.into_iter().filter_map(|(_, _, extensions)| extensions.first());
        list(&Vec::from_iter(usual.map(|extension| format!(".{extension}"))), "or")
    }
}

/// A format, with the options that a document is written with.
#[derive(Clone, Copy)]
pub struct Export {
    pub format: Format,
    /// A whole document rather than a fragment.
    pub standalone: bool,
    pub charset: Charset,
    pub width: Option<usize>,
}

/// The text of an export. It is made piece by piece, as it is written.
pub type Document<'a> = Box<dyn Iterator<Item = Result<String, TreeError>> + 'a>;

impl Export {
    /// A fragment at the format's usual width.
    pub fn of(format: Format) -> Export {
        Export { format, standalone: false, charset: Charset::Unicode, width: None }
    }

    pub fn medium(self) -> Medium {
        match self.format {
            Format::Text | Format::Json | Format::Outline => Medium::Terminal(self.charset),
            Format::Latex | Format::Bussproofs => Medium::Latex,
            Format::Typst => Medium::Typst,
            Format::Html => Medium::Html,
        }
    }

    /// The width, which for a page is in columns of 9-point typewriter type. The default is A4 with the margins that
    /// natsem sets, or for a fragment the text width of a default LaTeX article or Typst document.
    pub fn width(self) -> usize {
        self.width.unwrap_or(match (self.medium(), self.standalone) {
            (Medium::Terminal(_), _) => 80,
            (Medium::Html, _) => 104,
            (Medium::Latex, true) => latex::PAGE,
            (Medium::Latex, false) => 72,
            (Medium::Typst, true) => typst::PAGE,
            (Medium::Typst, false) => 94,
        })
    }

    pub fn refuse_width(self) -> Result<(), Diagnostic> {
        if self.medium() != Medium::Latex || self.width() <= latex::WIDEST {
            return Ok(());
        }
        let error = Diagnostic::error(format!("TeX cannot set a width of {} columns", thousands(self.width())));
        Err(error.help(format!("`--width` can be at most {}; an A4 page has {}", latex::WIDEST, latex::PAGE)))
    }

    pub fn page(self) -> Page {
        Page { medium: self.medium(), width: self.width(), abridged: false, unfold_command: Some("--from") }
    }

    /// Writes a tree. `status` is that of the run, for the formats that record it.
    pub fn tree<'a>(
        self,
        tree: &'a Derivation,
        status: Status,
        progress: &mut dyn Progress,
    ) -> Result<Document<'a>, TreeError> {
        let subtask = &mut Subtask::new(progress, Activity::Drawing);
        Ok(match self.format {
            Format::Json => limited([json::tree(tree, status, self.charset, subtask)?].into_iter()),
            Format::Outline => {
                let typesetter = DerivationTypesetter::new(tree, Naming::Statements(self.width() / 2), self.page());
                self.outline(typesetter, &tree.program, &tree.semantics)
            }
            _ => self.sheet(inferences::lay_out(tree, self.page(), subtask)?.0),
        })
    }

    /// A tree from the top down, whatever the format. Its notes follow as comments.
    pub fn outline<'a>(self, tree: impl LayoutTree + 'a, program: &Program, semantics: &Semantics) -> Document<'a> {
        let notes: Vec<Text> = tree.notes().iter().map(outline::comment).collect();
        let gap = (!notes.is_empty()).then(Text::default);
        self.lines(outline::tree(tree, outline::preamble(program, semantics, self.medium())).chain(gap).chain(notes))
    }

    /// A sheet that has rows, which an outline can show too.
    pub fn rows<'a>(self, sheet: Sheet<'a>, program: &Program, semantics: &Semantics) -> Document<'a> {
        match self.format {
            Format::Outline => {
                self.lines(outline::sequence(sheet, outline::preamble(program, semantics, self.medium())))
            }
            _ => self.sheet(sheet),
        }
    }

    fn lines<'a>(self, lines: impl Iterator<Item = Text> + 'a) -> Document<'a> {
        limited(lines.map(move |line| line.shown(self.charset) + "\n"))
    }

    /// Writes a sheet. JSON and outlines have no layout, so they are drawn as text.
    pub fn sheet(self, sheet: Sheet) -> Document {
        let (Export { standalone, charset, .. }, notation, width) = (self, sheet.notation, sheet.width);
        let latex = |package| latex::Latex { package, standalone, notation, width };
        match self.format {
            Format::Text | Format::Json | Format::Outline => self.lines(plain::lines(sheet)),
            Format::Latex => limited(backend::render(latex(latex::Package::Ebproof), sheet, charset)),
            Format::Bussproofs => limited(backend::render(latex(latex::Package::Bussproofs), sheet, charset)),
            Format::Typst => limited(backend::render(typst::Typst { standalone, notation, width }, sheet, charset)),
            Format::Html => limited(backend::render(html::Html::new(&sheet), sheet, charset)),
        }
    }
}

/// The figures of a sheet as HTML, to go into another page.
pub fn html_fragment(sheet: Sheet) -> Document {
    let mut html = html::Html::new(&sheet);
    limited(sheet.blocks.map(move |block| html.block(&block)))
}

/// The goal at the root of a derivation as the start of an outline, with no comment on the rules or the run.
pub fn blank_outline(derivation: &Derivation, page: Page) -> String {
    let typesetter = DerivationTypesetter::new(derivation, Naming::Statements(page.width / 2), page);
    let lines = outline::tree(typesetter, derivation.printer(page.medium).procedures().collect());
    lines.skip_while(Text::is_empty).map(|line| line.shown(Charset::Unicode) + "\n").collect()
}

/// A document that ends in an error once it is past the limit on bytes.
pub fn limited<'a>(pieces: impl Iterator<Item = String> + 'a) -> Document<'a> {
    let mut bytes = 0;
    Box::new(pieces.map(move |piece| {
        bytes += piece.len();
        if bytes > limits::TREE_BYTES { Err(TreeError::TooManyBytes) } else { Ok(piece) }
    }))
}
