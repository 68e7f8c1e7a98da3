//! Names for stores, long phrases and long numbers, and the legend that defines them.

use std::cell::RefCell;
use std::collections::HashMap;

use super::Definition;
use crate::derivation::{Derivation, StoreId, Stored};
use crate::integer::Int;
use crate::render::notation::phrase::Part;
use crate::render::{Printer, Role, Text, WHOLE};
use crate::semantics::{Errand, Value};
use crate::syntax::{Name, Node, NodeId, Sort};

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
    /// For each node of the program: whether it goes by a name.
    is_long: Vec<bool>,
    given: RefCell<Given>,
}

#[derive(Default)]
struct Given {
    phrases: Vec<NodeId>,
    phrase_names: HashMap<NodeId, Text>,
    numbers: Vec<Int>,
    number_indices: HashMap<Int, usize>,
    /// How many names each letter has so far.
    counts: HashMap<&'static str, usize>,
}

impl<'a> Abbreviations<'a> {
    pub fn new(derivation: &'a Derivation, printer: Printer<'a>, naming: Naming, width: usize) -> Self {
        let is_long = match naming {
            Naming::Phrases { longer_than } => long_phrases(printer, longer_than),
            _ => Vec::new(),
        };
        Abbreviations { derivation, printer, naming, width, is_long, given: RefCell::default() }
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

    pub fn phrase(&self, id: NodeId) -> Text {
        match self.naming {
            Naming::Phrases { .. } => {
                self.name(id).unwrap_or_else(|| self.printer.abbreviated(id, WHOLE, &|id| self.name(id)))
            }
            _ if self.printer.program.size(id) as usize > self.width => self.too_wide(),
            _ => self.printer.phrase(id, WHOLE),
        }
    }

    fn name(&self, id: NodeId) -> Option<Text> {
        if !self.is_long[id.index()] {
            return None;
        }
        let Given { phrases, phrase_names, counts, .. } = &mut *self.given.borrow_mut();
        let name = phrase_names.entry(id).or_insert_with(|| {
            let node = &self.printer.program[id];
            let letter = match node.sort() {
                Sort::Statement if matches!(node, Node::While { .. }) => "W",
                Sort::Statement => "S",
                Sort::Truth => "B",
                Sort::Number => "E",
            };
            let count = counts.entry(letter).or_default();
            *count += 1;
            phrases.push(id);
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
        let phrases = given.phrases.iter().map(|id| Definition {
            name: given.phrase_names[id].clone(),
            meaning: self.printer.abbreviated(*id, room, &|id| given.phrase_names.get(&id).cloned()),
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

/// Children first: a phrase is long if it is so even with its own long parts named.
fn long_phrases(printer: Printer, longer_than: usize) -> Vec<bool> {
    const NAME: usize = 30;
    let medium = printer.notation.medium;
    let tenths = |role, word: &str| word.chars().map(|c| medium.tenths(c, role)).sum::<usize>();
    let mut widths: Vec<usize> = Vec::new();
    let mut parts = Vec::new();
    let is_long = |id| {
        printer.parts(id, &mut parts);
        let width = |part| match part {
            Part::Word(role, word) => tenths(role, word),
            Part::Numeral(Int::Small(word)) => 10 * word.to_string().len(),
            Part::Numeral(big) => 3 * big.bits() as usize + 20,
            Part::Child { id, bracketed } => widths[id.index()] + if bracketed { 20 } else { 0 },
        };
        let width: usize = parts.drain(..).map(width).sum();
        // A loop is in every goal of its own iterations, so it always gets a name.
        let is_long = width > 10 * longer_than || matches!(printer.program[id], Node::While { .. });
        widths.push(if is_long { NAME } else { width });
        is_long
    };
    printer.program.ids().map(is_long).collect()
}
