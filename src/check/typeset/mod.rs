//! The phrases and stores of a submission as their author wrote them, each piece set as what it is.

pub mod json;
mod sequence;
mod tree;

use std::cell::RefCell;
use std::collections::HashMap;

use bumpalo::Bump;

use super::CheckResult;
use super::submission::Submission;
use crate::base::{Diagnostic, Progress, Span};
use crate::debugger::listing;
use crate::derivation::TreeError;
use crate::notation::parse::{Grammar, canonical};
use crate::notation::{Medium, Notation, Role, Text, WHOLE};
use crate::output::Status;
use crate::syntax::{Comments, ParseContext, continues_word};
use crate::typeset::abbreviations::Abbreviations;
use crate::typeset::formats::{Document, Export, Format};
use crate::typeset::layout::ExtraNames;
use crate::typeset::sheet::{Definition, DefinitionKind, Page, Sheet};
use crate::typeset::{formats, layout};
use tree::WrittenTree;

impl Export {
    /// A derivation or a sequence as its author wrote it, with `notes` on its mistakes.
    pub fn marked<'a>(
        self,
        marked: &'a CheckResult,
        status: Status,
        notes: &'a [Text],
        progress: &mut dyn Progress,
    ) -> Result<Document<'a>, TreeError> {
        let (Submission { program, semantics, .. }, medium) = (&marked.submission, self.medium());
        Ok(match self.format {
            Format::Json => formats::limited([json::submission(marked, status, self.charset, progress)?].into_iter()),
            Format::Outline if marked.is_a_sequence() => {
                self.rows(sequence::sheet(marked, notes, medium, WHOLE), program, semantics)
            }
            Format::Outline => self.outline(WrittenTree::new(marked, notes, medium, WHOLE), program, semantics),
            _ => self.sheet(sheet(marked, notes, self.page(), progress)?),
        })
    }
}

pub fn sheet<'a>(
    marked: &'a CheckResult,
    notes: &'a [Text],
    page: Page,
    progress: &mut dyn Progress,
) -> Result<Sheet<'a>, TreeError> {
    if marked.is_a_sequence() {
        return Ok(sequence::sheet(marked, notes, page.medium, page.width));
    }
    let widths = [WHOLE, page.width.saturating_sub(20) * 2 / 5];
    let trees = widths.map(|widest| WrittenTree::new(marked, notes, page.medium, widest));
    let (sheet, _) = layout::lay_out(trees, page.width, ExtraNames::LastResort, progress)?;
    Ok(Sheet { title: marked.submission.source.name.clone(), ..sheet })
}

/// Prints the phrases and stores of a submission.
struct SubmissionTypesetter<'a> {
    submission: &'a Submission,
    notation: Notation,
    context: ParseContext,
    /// A phrase or a store that is wider gets a name of natsem's.
    widest: usize,
    /// The place of each name in the author's legend.
    defined: HashMap<String, usize>,
    /// Where each text that natsem has named first stands.
    first_spans: RefCell<HashMap<&'a str, Span>>,
    table: Abbreviations<LegendEntry>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum LegendEntry {
    /// A name of the author's, by its place in their legend.
    Written(usize),
    /// A name of natsem's, by where its text first stands.
    Generated { start: u32, end: u32, kind: DefinitionKind },
}

impl<'a> SubmissionTypesetter<'a> {
    fn new(submission: &'a Submission, medium: Medium, widest: usize) -> SubmissionTypesetter<'a> {
        let names = submission.legend.iter().map(|named| canonical(submission.source.slice(named.name)));
        let words = submission.source.text().split(|c| !continues_word(c)).filter(|_| widest != WHOLE);
        SubmissionTypesetter {
            submission,
            notation: submission.semantics.rules.notation(medium),
            context: ParseContext { dialect: submission.semantics.rules.dialect.clone(), ..ParseContext::default() },
            widest,
            defined: names.zip(0..).collect(),
            first_spans: RefCell::default(),
            table: Abbreviations::avoiding(words.filter(|word| word.ends_with(char::is_numeric)).map(canonical)),
        }
    }

    fn name(&self, word: &str) -> Text {
        let name = canonical(word);
        self.defined.get(&name).into_iter().for_each(|&place| self.table.note_use(&LegendEntry::Written(place)));
        self.notation.metavariable(&name)
    }

    fn phrase_in_full(&self, span: Span) -> Text {
        let lines = self.submission.source.slice(span).lines().map(str::trim);
        let is_a_phrase = |word: &str| {
            self.defined.get(&canonical(word)).is_some_and(|&place| self.submission.legend[place].phrase.is_some())
        };
        let mut set = Text::default();
        for (role, piece) in listing::highlighted(&lines.collect::<Vec<_>>().join("\n"), &self.context).pieces() {
            match role {
                Role::Variable if is_a_phrase(piece) => set.append(&self.name(piece)),
                Role::Dim => {}
                Role::Plain => set.push(Role::Code, " "),
                Role::Bad => set.push(Role::Code, piece),
                _ => set.push(role, piece),
            }
        }
        set
    }

    fn bindings(&self, bindings: impl IntoIterator<Item = (Span, Span)>, maps_to: &str) -> Text {
        let source = &self.submission.source;
        let binding = |(name, value): (Span, Span)| {
            let is_a_numeral = source.slice(value).trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
            let value =
                if is_a_numeral { Text::of(Role::Number, source.slice(value)) } else { self.phrase_in_full(value) };
            Text::of(Role::Variable, source.slice(name)).and(Role::Math, format!(" {maps_to} ")).then(&value)
        };
        Text::joined(bindings.into_iter().map(binding), Role::Math, ", ")
    }

    fn store_in_full(&self, span: Span) -> Text {
        let (source, arena) = (&self.submission.source, Bump::new());
        let grammar = Grammar::new(source.text(), Comments::Derivation, &self.context.dialect.templates, &arena);
        let Some(store) = grammar.store(grammar.tokens(span)) else { return self.phrase_in_full(span) };
        let mut text = store.base.map(|base| self.name(source.slice(base))).unwrap_or_default();
        for list in store.lists {
            let (opener, maps_to, closer) =
                if text.is_empty() { ("{", "↦", "}") } else { ("[", self.notation.course.update, "]") };
            let bindings =
                grammar.bindings(list).into_iter().flatten().map(|binding| (binding.name, binding.value.span()));
            text = text.and(Role::Math, opener).then(&self.bindings(bindings, maps_to)).and(Role::Math, closer);
        }
        if text.is_empty() { Text::of(Role::Math, "{}") } else { text }
    }

    fn in_full(&self, span: Span, kind: DefinitionKind) -> Text {
        if kind == DefinitionKind::Phrase { self.phrase_in_full(span) } else { self.store_in_full(span) }
    }

    fn abbreviated(&self, span: Span, kind: DefinitionKind) -> Text {
        let (written, is_a_phrase) = (self.submission.source.slice(span), kind == DefinitionKind::Phrase);
        let widest = if is_a_phrase || self.widest == WHOLE { self.widest } else { self.widest / 3 };
        if written.chars().count() <= widest || written.chars().all(continues_word) {
            return self.in_full(span, kind);
        }
        let Span { start, end } = *self.first_spans.borrow_mut().entry(written).or_insert(span);
        self.table.name(&LegendEntry::Generated { start, end, kind }, if is_a_phrase { "P" } else { "τ" })
    }

    fn phrase(&self, span: Span) -> Text {
        self.abbreviated(span, DefinitionKind::Phrase)
    }

    fn store(&self, span: Span) -> Text {
        self.abbreviated(span, DefinitionKind::Formula)
    }

    /// Phrases and then stores, each in the order of the submission.
    fn new_definitions(&self) -> Vec<Definition> {
        let mut definitions = self.table.define_new(|entry| {
            let definition = match entry {
                LegendEntry::Written(place) => {
                    let named = &self.submission.legend[place];
                    let kind = if named.phrase.is_some() { DefinitionKind::Phrase } else { DefinitionKind::Formula };
                    let by_facts = || {
                        Text::of(Role::Math, "{").then(&self.bindings(named.facts.clone(), "↦")).and(Role::Math, ", …}")
                    };
                    let name = self.name(self.submission.source.slice(named.name));
                    Definition {
                        name,
                        meaning: named.meaning.map_or_else(by_facts, |span| self.in_full(span, kind)),
                        kind,
                    }
                }
                LegendEntry::Generated { start, end, kind } => {
                    let name = self.table.get(&entry).unwrap_or_default();
                    Definition { name, meaning: self.in_full(Span { start, end }, kind), kind }
                }
            };
            (entry, definition)
        });
        definitions.sort_by_key(|(entry, definition)| (definition.kind, *entry));
        definitions.into_iter().map(|(_, definition)| definition).collect()
    }
}

/// A report as a note under the figures.
pub fn note(report: &Diagnostic) -> Text {
    let start = Text::of(Role::Bad, "✗")
        .and(Role::Dim, report.position().map_or(" ".into(), |at| format!(" Line {}: ", at.line)));
    let pieces = report.message.split('`').zip([Role::Dim, Role::Code].into_iter().cycle());
    pieces.fold(start, |note, (piece, role)| note.and(role, piece)).and(Role::Dim, ".")
}
