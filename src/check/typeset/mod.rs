//! The phrases and stores of a paper as their author wrote them, each piece set as what it is.

pub mod sequence;
pub mod tree;

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use super::submission::Submission;
use crate::base::{Diagnostic, Span};
use crate::debugger::listing;
use crate::notation::{Medium, Notation, Role, Text, WHOLE};
use crate::syntax::stores::{StoreTerm, bindings_in, canonical};
use crate::syntax::{ParseContext, continues_word};
use crate::typeset::sheet::{Defined, Definition};

pub struct SubmissionTypesetter<'a> {
    submission: &'a Submission,
    pub notation: Notation,
    context: ParseContext,
    /// A phrase or a store that is wider gets a name of natsem's.
    widest: usize,
    /// The place of each name in the paper's legend.
    defined: HashMap<String, usize>,
    /// Every word of the paper.
    taken: HashSet<String>,
    given: RefCell<UsedNames<'a>>,
    legend: RefCell<Option<SubmissionLegend>>,
}

#[derive(Default)]
struct UsedNames<'a> {
    /// Each with the place where its text first stands.
    names: HashMap<&'a str, (Span, Text)>,
    /// Of stores, and of phrases.
    counts: [usize; 2],
}

#[derive(Default)]
struct SubmissionLegend {
    used: HashSet<LegendEntry>,
    new: Vec<LegendEntry>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum LegendEntry {
    /// By its place in the paper's legend.
    Own(usize),
    /// By where it is written, and whether it is a phrase.
    Given(u32, u32, bool),
}

impl<'a> SubmissionTypesetter<'a> {
    pub fn new(submission: &'a Submission, medium: Medium, widest: usize) -> SubmissionTypesetter<'a> {
        let names = submission.legend.iter().map(|named| canonical(submission.source.slice(named.name)));
        let words = submission.source.text().split(|c| !continues_word(c)).filter(|_| widest != WHOLE);
        SubmissionTypesetter {
            submission,
            notation: Notation::new(submission.semantics.rules.course, medium),
            context: ParseContext { dialect: submission.semantics.rules.dialect.clone(), ..ParseContext::default() },
            widest,
            defined: names.zip(0..).collect(),
            taken: words.filter(|word| word.ends_with(char::is_numeric)).map(canonical).collect(),
            given: RefCell::default(),
            legend: RefCell::default(),
        }
    }

    fn note_use(&self, entry: LegendEntry) {
        if let Some(SubmissionLegend { used, new }) = self.legend.borrow_mut().as_mut() {
            new.extend(used.insert(entry).then_some(entry));
        }
    }

    pub fn name(&self, word: &str) -> Text {
        let name = canonical(word);
        self.defined.get(&name).into_iter().for_each(|&place| self.note_use(LegendEntry::Own(place)));
        self.notation.metavariable(&name)
    }

    pub fn phrase_in_full(&self, span: Span) -> Text {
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

    fn store_in_full(&self, span: Span) -> Text {
        let source = &self.submission.source;
        let Some(StoreTerm { base, lists, .. }) = StoreTerm::whole(source.text(), span) else {
            return self.phrase_in_full(span);
        };
        let mut set = base.map(|base| self.name(source.slice(base))).unwrap_or_default();
        for list in lists {
            let (opener, joint, closer) =
                if set.is_empty() { ("{", "↦", "}") } else { ("[", self.notation.course.update, "]") };
            let bindings = bindings_in(source.text(), list).unwrap_or_default().into_iter().map(|binding| {
                let value = source.slice(binding.value);
                let is_a_numeral = value.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
                let value =
                    if is_a_numeral { Text::of(Role::Number, value) } else { self.phrase_in_full(binding.value) };
                Text::of(Role::Variable, source.slice(binding.name)).and(Role::Math, format!(" {joint} ")).then(&value)
            });
            set = set.and(Role::Math, opener).then(&Text::joined(bindings, Role::Math, ", ")).and(Role::Math, closer);
        }
        if set.is_empty() { Text::of(Role::Math, "{}") } else { set }
    }

    fn shortened(&self, span: Span, is_a_phrase: bool) -> Text {
        let written = self.submission.source.slice(span);
        let widest = if is_a_phrase || self.widest == WHOLE { self.widest } else { self.widest / 3 };
        if written.chars().count() <= widest || written.chars().all(continues_word) {
            return if is_a_phrase { self.phrase_in_full(span) } else { self.store_in_full(span) };
        }
        let UsedNames { names, counts } = &mut *self.given.borrow_mut();
        let (first, name) = names.entry(written).or_insert_with(|| {
            let count = &mut counts[usize::from(is_a_phrase)];
            loop {
                *count += 1;
                let name = format!("{}{count}", if is_a_phrase { "P" } else { "τ" });
                if !self.taken.contains(&name) {
                    return (span, self.notation.metavariable(&name));
                }
            }
        });
        self.note_use(LegendEntry::Given(first.start, first.end, is_a_phrase));
        name.clone()
    }

    pub fn phrase(&self, span: Span) -> Text {
        self.shortened(span, true)
    }

    pub fn store(&self, span: Span) -> Text {
        self.shortened(span, false)
    }

    pub fn begin_legend(&self) {
        *self.legend.borrow_mut() = Some(SubmissionLegend::default());
    }

    /// In the order of the paper. A definition brings those of the names in it.
    pub fn new_definitions(&self) -> Vec<Definition> {
        let mut definitions = Vec::new();
        while let Some(entry) = { self.legend.borrow_mut().as_mut().and_then(|legend| legend.new.pop()) } {
            let (name, span, is_a_phrase) = match entry {
                LegendEntry::Own(place) => {
                    let named = &self.submission.legend[place];
                    (self.name(self.submission.source.slice(named.name)), named.meaning, named.phrase.is_some())
                }
                LegendEntry::Given(start, end, is_a_phrase) => {
                    (self.shortened(Span { start, end }, is_a_phrase), Span { start, end }, is_a_phrase)
                }
            };
            let (meaning, kind) = if is_a_phrase {
                (self.phrase_in_full(span), Defined::Phrase)
            } else {
                (self.store_in_full(span), Defined::Formula)
            };
            definitions.push((!is_a_phrase, entry, Definition { name, meaning, kind }));
        }
        definitions.sort_by_key(|&(is_a_store, entry, _)| (is_a_store, entry));
        definitions.into_iter().map(|(.., definition)| definition).collect()
    }
}

/// A report as a note under the figures.
pub fn note(report: &Diagnostic) -> Text {
    let start = Text::of(Role::Bad, "✗")
        .and(Role::Dim, report.position().map_or(" ".into(), |at| format!(" Line {}: ", at.line)));
    let pieces = report.message.split('`').zip([Role::Dim, Role::Code].into_iter().cycle());
    pieces.fold(start, |note, (piece, role)| note.and(role, piece)).and(Role::Dim, ".")
}
