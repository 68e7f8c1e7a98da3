//! Names for stores, long phrases and long numbers, and the legend that defines them.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use super::Definition;
use crate::derivation::{Derivation, StoreId, Stored};
use crate::integer::Int;
use crate::render::notation::phrase::Part;
use crate::render::{Printer, Role, Text, WHOLE};
use crate::semantics::{Errand, Value};
use crate::syntax::{Head, Name, Sort, Term};

#[derive(Clone, Copy)]
pub enum Naming {
    Nothing,
    Stores,
    /// Stores, and phrases and numbers that are too long.
    Phrases {
        longer_than: usize,
    },
}

/// The lines that an abridged legend gives one entry.
const ABRIDGED_LINES: usize = 3;

/// Names are given out as judgments ask for them, so they are numbered in reading order.
pub struct Abbreviations<'a> {
    derivation: &'a Derivation,
    printer: Printer<'a>,
    naming: Naming,
    width: usize,
    widths: RefCell<Widths>,
    given: RefCell<Given>,
}

#[derive(Default)]
struct Given {
    phrases: Vec<Term>,
    phrase_names: HashMap<Term, Text>,
    numbers: Vec<Int>,
    number_indices: HashMap<Int, usize>,
    /// How many names each letter has so far.
    counts: HashMap<&'static str, usize>,
}

impl<'a> Abbreviations<'a> {
    pub fn new(derivation: &'a Derivation, printer: Printer<'a>, naming: Naming, width: usize) -> Self {
        let mut widths = Widths::default();
        if let Naming::Phrases { longer_than } = naming {
            let loops =
                derivation.nodes.iter().filter(|node| node.is_iteration).map(|node| printer.program.head(&node.phrase));
            widths = Widths { longer_than, loops: loops.chain([Head::While]).collect(), ..widths };
            for id in printer.program.ids() {
                let width = widths.measure(printer, &id.into());
                widths.of_source.push(width);
            }
        }
        Abbreviations { derivation, printer, naming, width, widths: RefCell::new(widths), given: RefCell::default() }
    }

    /// Stands for something that cannot fit, without the work of printing it. Such a layout is never chosen.
    fn too_wide(&self) -> Text {
        Text::plain(" ".repeat(2 * self.width))
    }

    fn could_fit(&self, number: &Int) -> bool {
        number.bits() <= 4 * self.width as u64
    }

    pub fn store(&self, id: StoreId) -> Text {
        let (stores, notation) = (&self.derivation.stores, self.printer.notation);
        let Naming::Nothing = self.naming else { return Text::indexed(notation.course.store, id.index()) };
        match (stores.len_of(id) <= self.width / 4).then(|| stores.bindings(id)) {
            Some(bindings) if bindings.iter().all(|(_, value)| self.could_fit(value)) => {
                notation.store(&bindings, WHOLE)
            }
            _ => self.too_wide(),
        }
    }

    pub fn value(&self, value: &Value) -> Text {
        match (value, self.naming) {
            // A digit is a little over three bits.
            (Value::Number(number), Naming::Phrases { longer_than }) if number.bits() > 5 * longer_than as u64 / 3 => {
                let Given { numbers, number_indices, .. } = &mut *self.given.borrow_mut();
                let index = *number_indices.entry(number.clone()).or_insert_with(|| {
                    numbers.push(number.clone());
                    numbers.len()
                });
                Text::indexed("N", index)
            }
            (Value::Number(number), _) if !self.could_fit(number) => self.too_wide(),
            _ => self.printer.notation.value(value, WHOLE),
        }
    }

    pub fn phrase(&self, phrase: &Term) -> Text {
        match self.naming {
            Naming::Phrases { .. } => {
                self.name(phrase).unwrap_or_else(|| self.printer.abbreviated(phrase, WHOLE, &|part| self.name(part)))
            }
            _ if self.printer.program.size_of(phrase) > self.width as u64 => self.too_wide(),
            _ => self.printer.phrase(phrase, WHOLE),
        }
    }

    fn name(&self, phrase: &Term) -> Option<Text> {
        let mut widths = self.widths.borrow_mut();
        if widths.of(self.printer, phrase).is_some() {
            return None;
        }
        let Given { phrases, phrase_names, counts, .. } = &mut *self.given.borrow_mut();
        let name = phrase_names.entry(phrase.clone()).or_insert_with(|| {
            let head = self.printer.program.head(phrase);
            let letter = match head.sort() {
                Sort::Statement if widths.loops.contains(&head) => "W",
                Sort::Statement => "S",
                Sort::Truth => "B",
                Sort::Number => "E",
            };
            let count = counts.entry(letter).or_default();
            *count += 1;
            phrases.push(phrase.clone());
            if (letter, *count) == ("W", 1) { Text::of(Role::Meta, letter) } else { Text::indexed(letter, *count) }
        });
        Some(name.clone())
    }

    pub fn phrases_named(&self) -> usize {
        self.given.borrow().phrases.len()
    }

    /// Phrases, then stores, then numbers.
    pub fn legend(&self, abridged: bool, errand: &mut Errand) -> Vec<Definition> {
        let (stores, notation) = (&self.derivation.stores, self.printer.notation);
        let room = if abridged { ABRIDGED_LINES * self.width.saturating_sub(12) } else { WHOLE };
        let given = self.given.borrow();
        let phrases = given.phrases.iter().map(|phrase| Definition {
            name: given.phrase_names[phrase].clone(),
            meaning: self.printer.abbreviated(phrase, room, &|part| given.phrase_names.get(part).cloned()),
        });
        let mut earlier: &[(Name, Int)] = &[];
        let named_stores = stores.ids().filter(|_| !matches!(self.naming, Naming::Nothing)).map(|id| Definition {
            name: self.store(id),
            meaning: match stores.get(id) {
                Stored::Whole(bindings) => {
                    let before = std::mem::replace(&mut earlier, bindings);
                    let value_in = |store: &[(Name, Int)], name: Name| {
                        let place = store.binary_search_by_key(&name.as_str(), |(own, _)| own.as_str());
                        place.ok().map(|place| store[place].1.clone())
                    };
                    notation.store_favouring(bindings, room, &|name| value_in(before, name) != value_in(bindings, name))
                }
                Stored::Update { base, name, value, .. } => (self.store(*base).and(Role::Math, "["))
                    .and(Role::Variable, name.as_str())
                    .and(Role::Math, format!(" {} ", notation.course.update))
                    .then(&notation.number(value, room))
                    .and(Role::Math, "]"),
            },
        });
        let numbers = (1..).zip(&given.numbers);
        let numbers = numbers.map(|(index, number)| Definition {
            name: Text::indexed("N", index),
            meaning: notation.number(number, room),
        });
        phrases.chain(named_stores).chain(numbers).take_while(|_| errand.goes_on()).collect()
    }
}

/// In tenths of a column, with its own long parts named. `None` for a phrase that is long, and so goes by a name.
type Width = Option<usize>;

#[derive(Default)]
struct Widths {
    longer_than: usize,
    /// A loop is in every goal of its own iterations, so it always gets a name.
    loops: HashSet<Head>,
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
            Part::Word(role, word) => word.chars().map(|c| printer.notation.medium.tenths(c, role)).sum(),
            Part::Numeral(Int::Small(word)) => 10 * word.to_string().len(),
            Part::Numeral(big) => 3 * big.bits() as usize + 20,
            Part::Child { term, bracketed } => self.of(printer, &term).unwrap_or(NAME) + if bracketed { 20 } else { 0 },
        };
        let width: usize = parts.into_iter().map(width).sum();
        (width <= 10 * self.longer_than && !self.loops.contains(&printer.program.head(phrase))).then_some(width)
    }
}
