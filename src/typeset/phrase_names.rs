//! Which phrases are long enough to go by a name.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use super::abbreviations::{Abbreviations, LOOP_LETTER};
use super::sheet::{Definition, DefinitionKind, Page};
use crate::base::{Int, Name};
use crate::notation::print::phrase::PrintItem;
use crate::notation::{Printer, Role, Text, WHOLE};
use crate::syntax::{Constructor, Data, NodeId, Sort, Term};

/// What a layout abbreviates. Each number is the most columns that are written out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    Nothing,
    Stores,
    /// Stores, phrases and numbers.
    Phrases(usize),
    /// Stores and statements.
    Statements(usize),
    /// Phrases of the source. The phrases that small steps make are too many to keep.
    SourcePhrases(usize),
}

impl Naming {
    /// The namings to try on a tree of so many nodes, from the fewest names to the most.
    pub fn candidates(width: usize, nodes: usize) -> impl Iterator<Item = Naming> {
        const SMALL_TREE: usize = 2_000;
        /// Leaves a short assignment or test as it is.
        const TERSE: usize = 16;
        let tight = (width.saturating_sub(20) * 2 / 5).max(6);
        let [loose, tight, terse] = [width / 2, tight, tight.min(TERSE)].map(Naming::Phrases);
        let all = [Naming::Nothing, Naming::Stores, loose, tight].into_iter().chain((terse != tight).then_some(terse));
        all.filter(move |&naming| nodes <= SMALL_TREE || naming == tight)
    }

    fn widest_phrase(self) -> Option<usize> {
        match self {
            Naming::Nothing | Naming::Stores => None,
            Naming::Phrases(width) | Naming::Statements(width) | Naming::SourcePhrases(width) => Some(width),
        }
    }
}

/// Stands for something that cannot fit, without the work of printing it. Such a layout is never chosen.
pub fn too_wide(page: Page) -> Text {
    Text::plain(" ".repeat(2 * page.width))
}

/// The width of a phrase in tenths of a column, with its long parts named; `None` if it goes by a name itself.
type Width = Option<usize>;

/// Prints phrases, with names for their long parts.
pub struct PhraseNames<'a> {
    pub printer: Printer<'a>,
    pub table: Abbreviations<Term>,
    naming: Naming,
    page: Page,
    /// The kinds of loop. A loop is in every goal of its iterations, so it always gets a name.
    loops: HashSet<Constructor>,
    /// The width of each node. It is filled children first, so that nothing recurses over the source.
    source_widths: Vec<Width>,
    app_widths: RefCell<HashMap<Term, Width>>,
    /// The phrases of the source that have no name in them, since a loop has each many times.
    texts: RefCell<HashMap<NodeId, Text>>,
}

impl<'a> PhraseNames<'a> {
    pub fn new(printer: Printer<'a>, mut loops: HashSet<Constructor>, naming: Naming, page: Page) -> Self {
        loops.insert(Constructor::While);
        let (table, (source_widths, app_widths, texts)) = (table_for(printer, naming), Default::default());
        let mut names = PhraseNames { printer, table, naming, page, loops, source_widths, app_widths, texts };
        if naming.widest_phrase().is_some() {
            for id in printer.program.ids() {
                names.source_widths.push(names.measure(&id.into()));
            }
        }
        names
    }

    pub fn phrase(&self, phrase: &Term) -> Text {
        let source = if let Term::Source(id) = phrase { Some(*id) } else { None };
        if let Some(cached) = source.and_then(|id| self.texts.borrow().get(&id).cloned()) {
            return cached;
        }
        let abbreviated = || self.printer.abbreviated(phrase, WHOLE, &|part| self.name_of(part));
        let text = match self.naming.widest_phrase() {
            Some(_) => self.name_of(phrase).unwrap_or_else(abbreviated),
            None if self.printer.program.size_of(phrase) > self.page.width as u64 => too_wide(self.page),
            None => self.printer.phrase(phrase, WHOLE),
        };
        let is_plain = text.pieces().all(|(role, _)| role != Role::Meta);
        self.texts.borrow_mut().extend(source.filter(|_| is_plain).map(|id| (id, text.clone())));
        text
    }

    /// The legend's new entries. A part that no judgment names is written out, unless a sequence will name it later.
    pub fn new_definitions(&self) -> Vec<Definition> {
        let names_all = matches!(self.naming, Naming::SourcePhrases(_)) && !self.page.abridged;
        let name_of = |part: &Term| (names_all || self.table.get(part).is_some()).then(|| self.name_of(part))?;
        self.table.define_new(|phrase| Definition {
            name: self.table.get(&phrase).unwrap_or_default(),
            meaning: self.printer.abbreviated(&phrase, self.page.legend_width(), &name_of),
            kind: DefinitionKind::Phrase,
        })
    }

    fn name_of(&self, phrase: &Term) -> Option<Text> {
        let is_never_named = matches!(self.naming, Naming::SourcePhrases(_)) && !matches!(phrase, Term::Source(_));
        if is_never_named || self.width(phrase).is_some() {
            return None;
        }
        let constructor = self.printer.program.constructor(phrase);
        let letter = match constructor.sort() {
            _ if constructor == Constructor::Data(Data::Map) => self.map_letter(),
            _ if phrase.as_data().is_some() => "V",
            Sort::Declared(letter) => letter.as_str(),
            Sort::Statement if self.loops.contains(&constructor) => LOOP_LETTER,
            Sort::Statement => "S",
            Sort::Truth => "B",
            Sort::Number => "E",
        };
        Some(self.table.name(phrase, letter))
    }

    /// The name of the one component that starts as a map, if there is just one.
    fn map_letter(&self) -> &'static str {
        let mut maps = self
            .printer
            .notation
            .course
            .signature
            .declared()
            .filter(|(_, component)| component.first.entries().is_some());
        maps.next().filter(|_| maps.next().is_none()).map_or("M", |(_, component)| component.name.as_str())
    }

    fn width(&self, phrase: &Term) -> Width {
        match phrase {
            Term::Source(id) => self.source_widths[id.index()],
            Term::Name(name) => Some(self.width_in_tenths(Role::Variable, name.as_str())),
            _ => {
                let cached = self.app_widths.borrow().get(phrase).copied();
                cached.unwrap_or_else(|| {
                    let width = self.measure(phrase);
                    *self.app_widths.borrow_mut().entry(phrase.clone()).or_insert(width)
                })
            }
        }
    }

    fn width_in_tenths(&self, role: Role, word: &str) -> usize {
        word.chars().map(|c| self.printer.notation.medium.width_in_tenths(c, role)).sum()
    }

    fn measure(&self, phrase: &Term) -> Width {
        const NAME: usize = 30;
        let mut parts = Vec::new();
        self.printer.parts(phrase, &mut parts);
        let width = |part| match part {
            PrintItem::Word(role, word) => self.width_in_tenths(role, word),
            PrintItem::Numeral(Int::Small(word)) => 10 * word.to_string().len(),
            PrintItem::Numeral(big) => 3 * big.bits() as usize + 20,
            PrintItem::Child { term, bracketed } => self.width(&term).unwrap_or(NAME) + if bracketed { 20 } else { 0 },
        };
        let width: usize = parts.into_iter().map(width).sum();
        let constructor = self.printer.program.constructor(phrase);
        let may_be_named = !matches!(self.naming, Naming::Statements(_)) || !constructor.sort().is_expression();
        // A signal says what has happened, so it is always written out.
        let is_a_signal = self.printer.notation.course.signature.is_a_signal(phrase)
            || matches!(constructor, Constructor::Data(Data::Named(_, 0)));
        let is_too_long =
            may_be_named && !is_a_signal && self.naming.widest_phrase().is_some_and(|widest| width > 10 * widest);
        (!is_too_long && !self.loops.contains(&constructor)).then_some(width)
    }
}

/// A table whose names, which are capitals, look like no variable of the program.
pub fn table_for<K: Clone + Eq + Hash>(printer: Printer, naming: Naming) -> Abbreviations<K> {
    let variables = naming.widest_phrase().into_iter().flat_map(|_| printer.program.all_names());
    let capitals = variables.map(Name::as_str).filter(|name| name.starts_with(char::is_uppercase));
    Abbreviations::avoiding(capitals.map(String::from))
}
