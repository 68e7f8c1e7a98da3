//! Names for stores, long phrases and long numbers, and the legend that defines them.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use super::inferences::Page;
use super::sheet::{Defined, Definition};
use crate::base::{Int, Name};
use crate::derivation::{StoreEntry, StoreId, StoreTable};
use crate::notation::print::phrase::PrintItem;
use crate::notation::{Printer, Role, Text, Value, WHOLE};
use crate::syntax::{Constructor, NodeId, Sort, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    Nothing,
    Stores,
    /// Stores, and phrases and numbers that are too long.
    Phrases {
        longer_than: usize,
    },
    /// Stores, and statements that are too long.
    Statements {
        longer_than: usize,
    },
    /// Phrases of the source that are too long. Those that small steps make are too many to keep.
    Sources {
        longer_than: usize,
    },
}

impl Naming {
    /// From the fewest names to the most.
    pub fn worth_trying(width: usize, nodes: usize) -> impl Iterator<Item = Naming> {
        const SMALL_TREE: usize = 2_000;
        /// Leaves a short assignment or test as it is.
        const TERSE: usize = 16;
        let tight = (width.saturating_sub(20) * 2 / 5).max(6);
        let [loose, tight, terse] =
            [width / 2, tight, tight.min(TERSE)].map(|longer_than| Naming::Phrases { longer_than });
        let all = [Naming::Nothing, Naming::Stores, loose, tight].into_iter().chain((terse != tight).then_some(terse));
        all.filter(move |&naming| nodes <= SMALL_TREE || naming == tight)
    }
}

/// Names are given out as judgments ask for them, so they are numbered in reading order.
pub struct Abbreviations<'a> {
    printer: Printer<'a>,
    stores: &'a StoreTable,
    naming: Naming,
    page: Page,
    /// Those of the program, which no phrase can be named like.
    variables: HashSet<&'static str>,
    widths: RefCell<Widths>,
    given: RefCell<AssignedNames>,
    legend: RefCell<Option<Legend>>,
}

#[derive(Default)]
struct AssignedNames {
    names: HashMap<NamedItem, Text>,
    /// How many names each letter has so far.
    counts: HashMap<&'static str, usize>,
    /// Of the phrases of the source that have no name in them, since a loop has each many times.
    texts: HashMap<NodeId, Text>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum NamedItem {
    Phrase(Term),
    Store(StoreId),
    Number(Int),
}

#[derive(Default)]
struct Legend {
    used: HashSet<NamedItem>,
    /// Those of them that are not defined yet.
    new: Vec<NamedItem>,
    /// The last store that was written out. An abridged one shows how it differs from this.
    earlier: Option<StoreId>,
}

impl<'a> Abbreviations<'a> {
    pub fn new(
        printer: Printer<'a>,
        stores: &'a StoreTable,
        mut loops: HashSet<Constructor>,
        naming: Naming,
        page: Page,
    ) -> Self {
        let (mut widths, mut variables) = (Widths::default(), HashSet::new());
        if let Naming::Phrases { longer_than } | Naming::Statements { longer_than } | Naming::Sources { longer_than } =
            naming
        {
            loops.insert(Constructor::While);
            widths = Widths {
                longer_than,
                loops,
                names_expressions: !matches!(naming, Naming::Statements { .. }),
                ..widths
            };
            for id in printer.program.ids() {
                let width = widths.measure(printer, &id.into());
                widths.of_source.push(width);
            }
            variables = printer.program.all_names().into_iter().map(Name::as_str).collect();
        }
        let (widths, given, legend) = (RefCell::new(widths), RefCell::default(), RefCell::default());
        Abbreviations { printer, stores, naming, page, variables, widths, given, legend }
    }

    /// Stands for something that cannot fit, without the work of printing it. Such a layout is never chosen.
    fn too_wide(&self) -> Text {
        Text::plain(" ".repeat(2 * self.page.width))
    }

    fn could_fit(&self, number: &Int) -> bool {
        number.bits() <= 4 * self.page.width as u64
    }

    fn note_use(&self, named: &NamedItem) {
        if let Some(legend) = self.legend.borrow_mut().as_mut().filter(|legend| !legend.used.contains(named)) {
            legend.used.insert(named.clone());
            legend.new.push(named.clone());
        }
    }

    fn name(&self, named: NamedItem, letter: &'static str) -> Text {
        self.note_use(&named);
        let known = self.given.borrow().names.get(&named).cloned();
        known.unwrap_or_else(|| {
            let name = self.fresh_name(letter);
            self.given.borrow_mut().names.entry(named).or_insert(name).clone()
        })
    }

    pub fn fresh_name(&self, letter: &'static str) -> Text {
        let counts = &mut self.given.borrow_mut().counts;
        let count = counts.entry(letter).or_default();
        loop {
            *count += 1;
            let index = if (letter, *count) == ("W", 1) { String::new() } else { count.to_string() };
            if !self.variables.contains(&*format!("{letter}{index}")) {
                return Text::of(Role::Meta, crate::base::words::subscript(&format!("{letter}{index}")));
            }
        }
    }

    pub fn store_name(&self, index: usize) -> Text {
        let letter = self.printer.notation.course.store;
        // The store that all are updates of may have such a name itself.
        let taken = self.stores.base().and_then(|base| base.as_str().strip_prefix(letter)?.parse::<u32>().ok());
        Text::indexed(letter, index + taken.map_or(0, |taken| taken as usize + 1))
    }

    pub fn store(&self, id: StoreId) -> Text {
        let stores = self.stores;
        if self.naming != Naming::Nothing {
            self.note_use(&NamedItem::Store(id));
            return self.store_name(id.index());
        }
        match (stores.len_of(id) <= self.page.width / 4).then(|| stores.bindings(id)) {
            Some(bindings) if bindings.iter().all(|(_, value)| self.could_fit(value)) => {
                self.written_out(id, &bindings, WHOLE, None)
            }
            _ => self.too_wide(),
        }
    }

    fn written_out(&self, id: StoreId, bindings: &[(Name, Int)], room: usize, earlier: Option<StoreId>) -> Text {
        let notation = self.printer.notation;
        if let Some(base) = self.stores.base().filter(|_| !self.stores.is_in_call(id)) {
            return notation.update(notation.metavariable(base.as_str()), bindings, room);
        }
        let before = earlier.filter(|_| room != WHOLE).map(|earlier| self.stores.bindings(earlier)).unwrap_or_default();
        let value_in = |store: &[(Name, Int)], name: Name| {
            let place = store.binary_search_by_key(&name.as_str(), |(own, _)| own.as_str());
            place.ok().map(|place| store[place].1.clone())
        };
        notation.store_favouring(bindings, room, &|name| value_in(&before, name) != value_in(bindings, name))
    }

    pub fn value(&self, value: &Value) -> Text {
        match (value, self.naming) {
            // A digit is a little over three bits.
            (Value::Number(number), Naming::Phrases { longer_than }) if number.bits() > 5 * longer_than as u64 / 3 => {
                self.name(NamedItem::Number(number.clone()), "N")
            }
            (Value::Number(number), Naming::Nothing | Naming::Stores) if !self.could_fit(number) => self.too_wide(),
            _ => self.printer.notation.value(value, WHOLE),
        }
    }

    pub fn phrase(&self, phrase: &Term) -> Text {
        let source = if let Term::Source(id) = phrase { Some(*id) } else { None };
        if let Some(known) = source.and_then(|id| self.given.borrow().texts.get(&id).cloned()) {
            return known;
        }
        let text = match self.naming {
            Naming::Phrases { .. } | Naming::Statements { .. } | Naming::Sources { .. } => self
                .name_of(phrase)
                .unwrap_or_else(|| self.printer.abbreviated(phrase, WHOLE, &|part| self.name_of(part))),
            _ if self.printer.program.size_of(phrase) > self.page.width as u64 => self.too_wide(),
            _ => self.printer.phrase(phrase, WHOLE),
        };
        let is_plain = text.pieces().all(|(role, _)| role != Role::Meta);
        self.given.borrow_mut().texts.extend(source.filter(|_| is_plain).map(|id| (id, text.clone())));
        text
    }

    /// A part that no judgment names is written out, unless a sequence is bound to name it later.
    fn phrase_in_full(&self, phrase: &Term, room: usize) -> Text {
        let has_name = |part: &Term| self.given.borrow().names.contains_key(&NamedItem::Phrase(part.clone()));
        let names_all = matches!(self.naming, Naming::Sources { .. }) && !self.page.abridged;
        self.printer.abbreviated(phrase, room, &|part| (names_all || has_name(part)).then(|| self.name_of(part))?)
    }

    fn name_of(&self, phrase: &Term) -> Option<Text> {
        let mut widths = self.widths.borrow_mut();
        let is_never_named = matches!(self.naming, Naming::Sources { .. }) && !matches!(phrase, Term::Source(_));
        if is_never_named || widths.of(self.printer, phrase).is_some() {
            return None;
        }
        let constructor = self.printer.program.constructor(phrase);
        let letter = match constructor.sort() {
            Sort::Statement if widths.loops.contains(&constructor) => "W",
            Sort::Statement => "S",
            Sort::Truth => "B",
            Sort::Number => "E",
        };
        Some(self.name(NamedItem::Phrase(phrase.clone()), letter))
    }

    pub fn begin_legend(&self) {
        *self.legend.borrow_mut() = Some(Legend::default());
    }

    /// Phrases, then stores, then numbers. A phrase brings the names of its parts with it.
    pub fn new_definitions(&self) -> Vec<Definition> {
        let take = || self.legend.borrow_mut().as_mut().map(|legend| std::mem::take(&mut legend.new));
        let mut new = take().unwrap_or_default();
        new.sort_by_key(|named| match named {
            NamedItem::Phrase(_) => 0,
            NamedItem::Store(id) => 1 + id.index(),
            NamedItem::Number(_) => usize::MAX,
        });
        let (phrases, others): (Vec<NamedItem>, Vec<NamedItem>) =
            new.into_iter().partition(|named| matches!(named, NamedItem::Phrase(_)));
        let mut definitions: Vec<Definition> = phrases.iter().map(|named| self.definition(named)).collect();
        while let Some(parts) = take().filter(|parts| !parts.is_empty()) {
            definitions.extend(parts.iter().map(|named| self.definition(named)));
        }
        definitions.extend(others.iter().map(|named| self.definition(named)));
        definitions
    }

    fn definition(&self, named: &NamedItem) -> Definition {
        let notation = self.printer.notation;
        let room = self.page.legend_room();
        let given = || self.given.borrow().names[named].clone();
        let (name, meaning, kind) = match named {
            NamedItem::Phrase(phrase) => (given(), self.phrase_in_full(phrase, room), Defined::Phrase),
            NamedItem::Number(number) => (given(), notation.number(number, room), Defined::Formula),
            &NamedItem::Store(id) => (self.store(id), self.store_in_full(id, room), Defined::Formula),
        };
        Definition { name, meaning, kind }
    }

    fn store_in_full(&self, id: StoreId, room: usize) -> Text {
        let mut legend = self.legend.borrow_mut();
        let Legend { used, earlier, .. } = legend.get_or_insert_default();
        let (is_an_update, earlier) = match self.stores.get(id) {
            StoreEntry::Update { base, .. } => (used.contains(&NamedItem::Store(*base)), *earlier),
            StoreEntry::Whole(_) => (false, earlier.replace(id)),
        };
        drop(legend);
        match self.stores.get(id) {
            StoreEntry::Update { base, name, value, .. } if is_an_update => {
                self.printer.notation.update(self.store(*base), &[(*name, value.clone())], room)
            }
            _ => self.written_out(id, &self.stores.bindings(id), room, earlier),
        }
    }
}

/// In tenths of a column, with its own long parts named. `None` for a phrase that is long, and so goes by a name.
type Width = Option<usize>;

#[derive(Default)]
struct Widths {
    longer_than: usize,
    names_expressions: bool,
    /// A loop is in every goal of its own iterations, so it always gets a name.
    loops: HashSet<Constructor>,
    /// Filled children first, so that nothing recurses over the source.
    of_source: Vec<Width>,
    of_made: HashMap<Term, Width>,
}

impl Widths {
    fn of(&mut self, printer: Printer, phrase: &Term) -> Width {
        match phrase {
            Term::Source(id) => self.of_source[id.index()],
            Term::Name(name) => {
                Some(name.as_str().chars().map(|c| printer.notation.medium.tenths(c, Role::Variable)).sum())
            }
            _ => self.of_made.get(phrase).copied().unwrap_or_else(|| {
                let width = self.measure(printer, phrase);
                *self.of_made.entry(phrase.clone()).or_insert(width)
            }),
        }
    }

    fn measure(&mut self, printer: Printer, phrase: &Term) -> Width {
        const NAME: usize = 30;
        let mut parts = Vec::new();
        printer.parts(phrase, &mut parts);
        let width = |part| match part {
            PrintItem::Word(role, word) => word.chars().map(|c| printer.notation.medium.tenths(c, role)).sum(),
            PrintItem::Numeral(Int::Small(word)) => 10 * word.to_string().len(),
            PrintItem::Numeral(big) => 3 * big.bits() as usize + 20,
            PrintItem::Child { term, bracketed } => {
                self.of(printer, &term).unwrap_or(NAME) + if bracketed { 20 } else { 0 }
            }
        };
        let width: usize = parts.into_iter().map(width).sum();
        let constructor = printer.program.constructor(phrase);
        let is_too_long =
            width > 10 * self.longer_than && (self.names_expressions || constructor.sort() == Sort::Statement);
        (!is_too_long && !self.loops.contains(&constructor)).then_some(width)
    }
}
