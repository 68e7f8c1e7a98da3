//! The stores and values of a derivation, written out or by name.

use std::cell::Cell;

use super::abbreviations::Abbreviations;
use super::phrase_names::{Naming, table_for, too_wide};
use super::sheet::{Definition, DefinitionKind, Page};
use crate::base::{Int, Name};
use crate::derivation::{StoreEntry, StoreId, StoreTable};
use crate::notation::{Notation, Printer, Text, Value, WHOLE};

/// The name of the store with this index. `base`, which all are updates of, may have such a name itself.
pub fn store_name(notation: Notation, base: Option<Name>, index: usize) -> Text {
    let letter = notation.course.store;
    let taken = base.and_then(|base| base.as_str().strip_prefix(letter)?.parse::<u32>().ok());
    Text::indexed(letter, index + taken.map_or(0, |taken| taken as usize + 1))
}

/// Prints stores and values, with names for the long ones.
pub struct StoreNames<'a> {
    notation: Notation,
    table: &'a StoreTable,
    naming: Naming,
    page: Page,
    stores: Abbreviations<StoreId>,
    numbers: Abbreviations<Int>,
    /// The last store that the legend wrote out. An abridged one shows how it differs from this.
    previous: Cell<Option<StoreId>>,
}

impl<'a> StoreNames<'a> {
    pub fn new(printer: Printer, table: &'a StoreTable, naming: Naming, page: Page) -> Self {
        let (stores, numbers) = (Abbreviations::avoiding([]), table_for(printer, naming));
        StoreNames { notation: printer.notation, table, naming, page, stores, numbers, previous: Cell::new(None) }
    }

    fn could_fit(&self, number: &Int) -> bool {
        number.bits() <= 4 * self.page.width as u64
    }

    pub fn store(&self, id: StoreId) -> Text {
        if self.naming != Naming::Nothing {
            self.stores.note_use(&id);
            return store_name(self.notation, self.table.base(), id.index());
        }
        let bindings = (self.table.len_of(id) <= self.page.width / 4).then(|| self.table.bindings(id));
        match bindings.filter(|bindings| bindings.iter().all(|(_, value)| self.could_fit(value))) {
            Some(bindings) => self.written_out(id, &bindings, WHOLE, None),
            None => too_wide(self.page),
        }
    }

    fn written_out(&self, id: StoreId, bindings: &[(Name, Int)], width: usize, previous: Option<StoreId>) -> Text {
        let notation = self.notation;
        if let Some(base) = self.table.base().filter(|_| !self.table.is_in_call(id)) {
            return notation.update(notation.metavariable(base.as_str()), bindings, width);
        }
        let before = previous.filter(|_| width != WHOLE).map(|id| self.table.bindings(id)).unwrap_or_default();
        let value_in = |store: &[(Name, Int)], name: Name| {
            let place = store.binary_search_by_key(&name.sort_key(), |(bound, _)| bound.sort_key());
            place.ok().map(|place| store[place].1.clone())
        };
        notation.store_favouring(bindings, width, &|name| value_in(&before, name) != value_in(bindings, name))
    }

    pub fn value(&self, value: &Value) -> Text {
        match (value, self.naming) {
            // A digit is a little over three bits.
            (Value::Number(number), Naming::Phrases(widest)) if number.bits() > 5 * widest as u64 / 3 => {
                self.numbers.name(number, "N")
            }
            (Value::Number(number), Naming::Nothing | Naming::Stores) if !self.could_fit(number) => too_wide(self.page),
            _ => self.notation.value(value, WHOLE),
        }
    }

    pub fn begin_legend(&self) {
        self.stores.begin_legend();
        self.numbers.begin_legend();
        self.previous.set(None);
    }

    /// The stores in the order of the run, and then the numbers.
    pub fn new_definitions(&self) -> Vec<Definition> {
        let mut stores = self.stores.define_new(|id| id);
        stores.sort_by_key(|id| id.index());
        let define = |name, meaning| Definition { name, meaning, kind: DefinitionKind::Formula };
        let numbers = self.numbers.define_new(|number| {
            define(self.numbers.name(&number, "N"), self.notation.number(&number, self.page.legend_width()))
        });
        stores.into_iter().map(|id| define(self.store(id), self.meaning(id))).chain(numbers).collect()
    }

    fn meaning(&self, id: StoreId) -> Text {
        let width = self.page.legend_width();
        let previous = match self.table.get(id) {
            StoreEntry::Update { base, name, value, .. } if self.stores.is_used(base) => {
                return self.notation.update(self.store(*base), &[(*name, value.clone())], width);
            }
            StoreEntry::Update { .. } => self.previous.get(),
            StoreEntry::Whole(_) => self.previous.replace(Some(id)),
        };
        self.written_out(id, &self.table.bindings(id), width, previous)
    }
}
