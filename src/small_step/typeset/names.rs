//! The names in a sequence. None is kept for long, so a sequence of any length takes level memory.

use std::cell::RefCell;
use std::collections::{HashSet, VecDeque};

use crate::base::Name;
use crate::derivation::StoreTable;
use crate::machine::Store;
use crate::notation::print::Line;
use crate::notation::{Printer, Text, WHOLE};
use crate::rules::Unset;
use crate::small_step::Configuration;
use crate::syntax::Term;
use crate::typeset::abbreviations::{Abbreviations, Naming};
use crate::typeset::inferences::Page;
use crate::typeset::sheet::{Defined, Definition};

/// A store that comes again within so many keeps its name.
const REMEMBERED: usize = 16;
/// A store of more variables is defined as an update, where it is one.
const SMALL_STORE: usize = 24;

/// What is written out, in columns.
#[derive(Clone, Copy)]
pub struct NameLimits {
    pub phrases: Naming,
    pub store: usize,
    /// A configuration that is wider even so has a name for its phrase.
    pub line: usize,
}

pub struct Namer<'a> {
    pub printer: Printer<'a>,
    phrases: Abbreviations<'a>,
    base: Option<Name>,
    room: NameLimits,
    page: Page,
    given: RefCell<SequenceNames>,
}

#[derive(Default)]
struct SequenceNames {
    stores: VecDeque<(Store, bool, Text)>,
    phrases: VecDeque<(Text, Text)>,
    store_count: usize,
    new: Vec<Definition>,
}

impl<'a> Namer<'a> {
    pub fn new(printer: Printer<'a>, no_stores: &'a StoreTable, room: NameLimits, page: Page) -> Namer<'a> {
        let phrases = Abbreviations::new(printer, no_stores, HashSet::new(), room.phrases, page);
        phrases.begin_legend();
        Namer { printer, phrases, base: no_stores.base(), room, page, given: RefCell::default() }
    }

    fn store_in_full(&self, store: &Store, is_in_call: bool, width: usize) -> Text {
        let notation = self.printer.notation;
        match self.base.filter(|_| !is_in_call) {
            Some(base) => notation.update(notation.metavariable(base.as_str()), &store.bindings(), width),
            None => notation.store(&store.bindings(), width),
        }
    }

    pub fn store(&self, store: &Store, is_in_call: bool) -> Text {
        let (notation, could_fit) =
            (self.printer.notation, 5 * store.len() + 2 * store.integer_bytes() <= self.room.store);
        let whole = could_fit.then(|| self.store_in_full(store, is_in_call, WHOLE));
        if let Some(whole) = whole.filter(|whole| whole.width(notation.medium) <= self.room.store) {
            return whole;
        }
        let given = &mut *self.given.borrow_mut();
        let alike = || given.stores.iter().filter(|(_, own, _)| *own == is_in_call);
        if let Some((.., name)) =
            alike().find(|(own, ..)| own.len() == store.len() && own.agrees_with(store, Unset::Error))
        {
            return name.clone();
        }
        let update = alike()
            .next()
            .filter(|(last, ..)| store.len() > SMALL_STORE && last.len() <= store.len())
            .and_then(|(last, _, name)| {
                let changed: HashSet<Name> = store.differences(last, Unset::Error).collect();
                let bindings = changed.into_iter().map(|name| Some((name, store.get(name)?.clone())));
                let mut bindings: Vec<_> = bindings.collect::<Option<_>>()?;
                bindings.sort_by_cached_key(|(name, _)| name.as_str());
                Some(notation.update(name.clone(), &bindings, self.page.legend_room()))
            });
        let meaning = update.unwrap_or_else(|| self.store_in_full(store, is_in_call, self.page.legend_room()));
        let name = self.phrases.store_name(given.store_count);
        given.store_count += 1;
        given.new.push(Definition { name: name.clone(), meaning, kind: Defined::Formula });
        given.stores.truncate(REMEMBERED);
        given.stores.push_front((store.clone(), is_in_call, name.clone()));
        name
    }

    /// In at most `room` columns.
    pub fn phrase(&self, phrase: &Term, room: usize) -> Text {
        let text = self.phrases.phrase(phrase);
        if text.width(self.printer.notation.medium) <= room.max(8) {
            return text;
        }
        let given = &mut *self.given.borrow_mut();
        if let Some((_, name)) = given.phrases.iter().find(|(own, _)| *own == text) {
            return name.clone();
        }
        let name = self.phrases.fresh_name("P");
        let meaning = text.clone().cut(self.page.legend_room(), self.printer.notation.medium);
        given.new.push(Definition { name: name.clone(), meaning, kind: Defined::Phrase });
        given.phrases.truncate(REMEMBERED);
        given.phrases.push_front((text, name.clone()));
        name
    }

    /// Its phrase, if it has one, and its store.
    pub fn parts(&self, configuration: &Configuration) -> (Option<Text>, Text) {
        let store = self.store(&configuration.store, false);
        let around = Line::configuration((Some(Text::default()), store.clone())).text(self.printer.notation);
        let rest = self.room.line.saturating_sub(around.width(self.printer.notation.medium));
        (configuration.phrase.as_ref().map(|phrase| self.phrase(phrase, rest)), store)
    }

    pub fn new_definitions(&self) -> Vec<Definition> {
        let mut all = self.phrases.new_definitions();
        all.append(&mut self.given.borrow_mut().new);
        all.sort_by_key(|definition| definition.kind != Defined::Phrase);
        all
    }
}
