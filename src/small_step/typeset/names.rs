//! The names in a sequence. None is kept for long, so a sequence of any length takes level memory.

use std::cell::{Cell, RefCell};
use std::collections::{HashSet, VecDeque};

use crate::base::Name;
use crate::machine::Store;
use crate::notation::print::Line;
use crate::notation::{ComponentKind, Printer, Role, Text, WHOLE};
use crate::rules::Unset;
use crate::small_step::Configuration;
use crate::small_step::sequence::Sequence;
use crate::syntax::Term;
use crate::typeset::phrase_names::{Naming, PhraseNames};
use crate::typeset::sheet::{Definition, DefinitionKind, Page};
use crate::typeset::store_names::store_name;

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

/// How a store is shown.
pub enum StoreText {
    Name(Text),
    WrittenOut(Text),
}

/// The latest things that were given names, the newest first.
type Recent<K> = RefCell<VecDeque<(K, Text)>>;

/// Prints configurations, with names for what is too wide.
pub struct SequenceNames<'a> {
    pub printer: Printer<'a>,
    source_phrases: PhraseNames<'a>,
    base: Option<Name>,
    limits: NameLimits,
    page: Page,
    /// Each store comes with whether it is that of a call.
    stores: Recent<(Store, bool)>,
    phrases: Recent<Text>,
    store_count: Cell<usize>,
    undefined: RefCell<Vec<Definition>>,
}

impl<'a> SequenceNames<'a> {
    pub fn new(sequence: &'a Sequence, limits: NameLimits, page: Page) -> SequenceNames<'a> {
        let (printer, base) = (sequence.printer(page.medium), sequence.context.machine.semantics().base);
        let source_phrases = PhraseNames::new(printer, HashSet::new(), limits.phrases, page);
        source_phrases.table.begin_legend();
        let (stores, phrases, store_count, undefined) = Default::default();
        SequenceNames { printer, source_phrases, base, limits, page, stores, phrases, store_count, undefined }
    }

    fn define<K>(&self, recent: &Recent<K>, key: K, definition: Definition) -> Text {
        let (mut recent, name) = (recent.borrow_mut(), definition.name.clone());
        recent.truncate(REMEMBERED);
        recent.push_front((key, name.clone()));
        self.undefined.borrow_mut().push(definition);
        name
    }

    fn written_out(&self, store: &Store, is_in_call: bool, width: usize) -> Text {
        let notation = self.printer.notation;
        match self.base.filter(|_| !is_in_call) {
            Some(base) => notation.update(notation.metavariable(base.as_str()), &store.bindings(), width),
            None => notation.store(&store.bindings(), width),
        }
    }

    pub fn store(&self, store: &Store, is_in_call: bool) -> Text {
        let (StoreText::Name(text) | StoreText::WrittenOut(text)) = self.store_text(store, is_in_call);
        text
    }

    pub fn store_text(&self, store: &Store, is_in_call: bool) -> StoreText {
        let could_fit = 5 * store.len() + 2 * store.integer_bytes() <= self.limits.store;
        let whole = could_fit.then(|| self.written_out(store, is_in_call, WHOLE));
        match whole.filter(|whole| whole.width(self.page.medium) <= self.limits.store) {
            Some(base) if store.len() == 0 && self.base.is_some() && !is_in_call => StoreText::Name(base),
            Some(whole) => StoreText::WrittenOut(whole),
            None => StoreText::Name(self.name_store(store, is_in_call)),
        }
    }

    fn name_store(&self, store: &Store, is_in_call: bool) -> Text {
        let recent = self.stores.borrow();
        let alike = || recent.iter().filter(|(key, _)| key.1 == is_in_call).map(|((old, _), name)| (old, name));
        if let Some((_, name)) =
            alike().find(|(old, _)| old.len() == store.len() && old.agrees_with(store, Unset::Error))
        {
            return name.clone();
        }
        let (notation, width) = (self.printer.notation, self.page.legend_width());
        let latest = alike().next().filter(|(old, _)| store.len() > SMALL_STORE && old.len() <= store.len());
        let update = latest.and_then(|(old, name)| {
            let binding = |name| Some((name, store.get(name)?.clone()));
            let bindings: Option<Vec<_>> = store.changed_names(old, Unset::Error).into_iter().map(binding).collect();
            Some(notation.update(name.clone(), &bindings?, width))
        });
        drop(recent);
        let meaning = update.unwrap_or_else(|| self.written_out(store, is_in_call, width));
        let name = store_name(notation, self.base, self.store_count.replace(self.store_count.get() + 1));
        self.define(
            &self.stores,
            (store.clone(), is_in_call),
            Definition { name, meaning, kind: DefinitionKind::Formula },
        )
    }

    /// The phrase in at most `width` columns.
    pub fn phrase(&self, phrase: &Term, width: usize) -> Text {
        let text = self.source_phrases.phrase(phrase);
        if text.width(self.page.medium) <= width.max(8) {
            return text;
        }
        if let Some((_, name)) = self.phrases.borrow().iter().find(|(old, _)| *old == text) {
            return name.clone();
        }
        let name = self.source_phrases.table.fresh_name("P");
        let meaning = text.clone().cut(self.page.legend_width(), self.page.medium);
        self.define(&self.phrases, text, Definition { name, meaning, kind: DefinitionKind::Phrase })
    }

    /// The states, each after a comma. In a configuration they follow the store.
    fn states(&self, configuration: &Configuration) -> Text {
        let states = self.printer.notation.course.signature.of_kind(ComponentKind::State);
        let values =
            states.map(|index| self.phrase(&configuration.components.values[usize::from(index)], self.limits.store));
        values.fold(Text::default(), |all, value| all.and(Role::Math, ", ").then(&value))
    }

    /// The phrase of a configuration, if it has one, and its store.
    pub fn parts(&self, configuration: &Configuration) -> (Option<Text>, Text) {
        let store = self.store(&configuration.store, false).then(&self.states(configuration));
        let around = Line::configuration((Some(Text::default()), store.clone())).text(self.printer.notation);
        let rest = self.limits.line.saturating_sub(around.width(self.page.medium));
        (configuration.phrase.as_ref().map(|phrase| self.phrase(phrase, rest)), store)
    }

    pub fn new_definitions(&self) -> Vec<Definition> {
        let mut all = self.source_phrases.new_definitions();
        all.extend(self.undefined.take());
        all.sort_by_key(|definition| definition.kind != DefinitionKind::Phrase);
        all
    }
}
