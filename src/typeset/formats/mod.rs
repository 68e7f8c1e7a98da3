//! A laid-out sheet, drawn in each output format.

mod backend;
mod html;
mod latex;
mod outline;
pub mod plain;
pub mod tree_json;
mod typst;

use std::path::Path;

use super::abbreviations::Naming;
use super::inferences::{self, Drafts, Page};
use super::layout::{self, Namesakes};
use super::sheet::Sheet;
use crate::base::words::thousands;
use crate::base::{Activity, Diagnostic, Progress, Subtask, limits};
use crate::check::CheckResult;
use crate::check::typeset::sequence;
use crate::check::typeset::tree::WrittenTree;
use crate::derivation::{Derivation, TreeError};
use crate::machine::Semantics;
use crate::notation::{Charset, Medium, Notation, Printer, Text, WHOLE};
use crate::output::json;
use crate::search::messages::endings::Status;
use crate::small_step;
use crate::small_step::typeset::{Excerpt, Presentation};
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
    /// Plain text from the top down, one judgment a line, as `natsem check` reads it.
    Outline,
}

impl Format {
    const EXTENSIONS: [(&str, Format); 7] = [
        ("txt", Format::Text),
        ("tex", Format::Latex),
        ("typ", Format::Typst),
        ("html", Format::Html),
        ("htm", Format::Html),
        ("json", Format::Json),
        ("tree", Format::Outline),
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

/// It is made piece by piece, as it is written.
pub type Document<'a> = Box<dyn Iterator<Item = Result<String, TreeError>> + 'a>;

impl Export {
    pub fn medium(self) -> Medium {
        match self.format {
            Format::Text | Format::Json | Format::Outline => Medium::Terminal(self.charset),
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
        Page { medium: self.medium(), width: self.width(), abridged: false, opener: Some("--from") }
    }

    /// `status` is that of the run, for the formats that record it.
    pub fn tree<'a>(
        self,
        tree: &'a Derivation,
        status: Status,
        progress: &mut dyn Progress,
    ) -> Result<Document<'a>, TreeError> {
        let subtask = &mut Subtask::new(progress, Activity::Drawing);
        Ok(match self.format {
            Format::Json => {
                let json = tree_json::tree(tree, status, self.charset, subtask)?;
                limited([subtask.finished(json)?].into_iter())
            }
            Format::Outline => {
                let drafts = Drafts::new(tree, Naming::Statements { longer_than: self.width() / 2 }, self.page());
                self.lines(outline::lines(drafts, self.preamble(&tree.program, &tree.semantics)))
            }
            _ => self.sheet(inferences::lay_out(tree, self.page(), subtask)?.0),
        })
    }

    /// A derivation as its author wrote it, with `notes` on its mistakes.
    pub fn marked<'a>(
        self,
        marked: &'a CheckResult,
        status: Status,
        notes: &'a [Text],
        progress: &mut dyn Progress,
    ) -> Result<Document<'a>, TreeError> {
        let (subtask, submission) = (&mut Subtask::new(progress, Activity::Drawing), &marked.submission);
        let written = |widest| WrittenTree::new(marked, notes, self.medium(), widest);
        Ok(match self.format {
            Format::Json if marked.is_a_sequence() => {
                limited([json::within(small_step::written_sequence(marked, status)?, self.charset)].into_iter())
            }
            _ if marked.is_a_sequence() => {
                let width = if self.format == Format::Outline { WHOLE } else { self.width() };
                self.rows(
                    sequence::sheet(marked, notes, self.medium(), width),
                    &submission.program,
                    &submission.semantics,
                )
            }
            Format::Json => {
                limited([json::within(tree_json::written(marked, status, subtask)?, self.charset)].into_iter())
            }
            Format::Outline => {
                self.lines(outline::lines(written(WHOLE), self.preamble(&submission.program, &submission.semantics)))
            }
            _ => {
                let ways = [WHOLE, self.width().saturating_sub(20) * 2 / 5].map(written);
                let (sheet, _) = layout::lay_out(ways, self.width(), Namesakes::LastResort, subtask)?;
                self.sheet(Sheet { title: submission.source.name.clone(), ..sheet })
            }
        })
    }

    /// `status` and `problem` say how it ends, for the formats that record that.
    pub fn sequence<'a>(
        self,
        all: &'a Presentation,
        excerpt: Excerpt,
        status: Status,
        problem: Option<&Diagnostic>,
    ) -> Document<'a> {
        let machine = &all.sequence.start.machine;
        match self.format {
            Format::Json => limited(
                small_step::sequence(&all.sequence, status, problem)
                    .map(move |piece| json::within(piece, self.charset)),
            ),
            _ => self.rows(all.sheet(excerpt, self.page()), machine.program(), machine.semantics()),
        }
    }

    fn rows<'a>(self, sheet: Sheet<'a>, program: &Program, semantics: &Semantics) -> Document<'a> {
        match self.format {
            Format::Outline => self.lines(outline::sequence(sheet, self.preamble(program, semantics))),
            _ => self.sheet(sheet),
        }
    }

    /// What `natsem check` must know before it reads an outline.
    fn preamble(self, program: &Program, semantics: &Semantics) -> Vec<Text> {
        let printer = Printer { program, notation: Notation::new(semantics.rules.course, self.medium()) };
        let options = semantics.as_flags().map(|options| Text::dim(format!("// It holds with {options}")));
        [Text::dim(format!("// rules: {}", semantics.rules))]
            .into_iter()
            .chain(options)
            .chain(printer.procedures())
            .collect()
    }

    fn lines<'a>(self, lines: impl Iterator<Item = Text> + 'a) -> Document<'a> {
        limited(lines.map(move |line| line.shown(self.charset) + "\n"))
    }

    /// JSON and outlines have no layout, so they are drawn as text.
    pub fn sheet(self, sheet: Sheet) -> Document {
        let (Export { standalone, charset, .. }, Sheet { notation, width, program, .. }) = (self, &sheet);
        let (notation, width, program) = (*notation, *width, *program);
        let latex = |package| latex::Latex { package, standalone, notation, width };
        match self.format {
            Format::Text | Format::Json | Format::Outline => self.lines(plain::lines(sheet)),
            Format::Latex => limited(backend::set(latex(latex::Package::Ebproof), sheet, charset)),
            Format::Bussproofs => limited(backend::set(latex(latex::Package::Bussproofs), sheet, charset)),
            Format::Typst => limited(backend::set(typst::Typst { standalone, notation, width }, sheet, charset)),
            Format::Html => {
                limited(backend::set(html::Html { notation, program, sources: Vec::new() }, sheet, charset))
            }
        }
    }
}

/// Of the pieces of a web page: those of its figures, to go into another page.
pub fn without_frame(pieces: &[String]) -> &[String] {
    if let [_start, blocks @ .., _end] = pieces { blocks } else { &[] }
}

fn limited<'a>(pieces: impl Iterator<Item = String> + 'a) -> Document<'a> {
    let mut bytes = 0;
    Box::new(pieces.map(move |piece| {
        bytes += piece.len();
        if bytes > limits::TREE_BYTES { Err(TreeError::TooManyBytes) } else { Ok(piece) }
    }))
}
