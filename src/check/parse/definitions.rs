//! What the names of a derivation stand for, and the phrases and stores that are written with them.

use std::collections::HashMap;

use super::formulas::Variables;
use super::lines::WrittenDefinition;
use crate::base::words::quote;
use crate::base::{Cost, Diagnostic, Diagnostics, Name, Span};
use crate::check::budget::Budget;
use crate::check::stores::{STEPS_PER_UPDATE, StoreUpdate, SymbolicStore, WrittenStoreId, WrittenStores};
use crate::machine::{Semantics, Updates};
use crate::notation::Value;
use crate::syntax::interner::{Quoted, TermInterner};
use crate::syntax::stores::{StoreTerm, canonical, variables_set_in};
use crate::syntax::{NodeId, Sort, Word};

/// After a store's letter, this names the store in which a procedure's body starts.
const ZERO: &str = "_zero";

/// The time it takes to start the parser, and to read one byte of a phrase or a store.
const STEPS_PER_PHRASE: u64 = 500;
const STEPS_PER_BYTE: u64 = 30;
/// What a node takes in the arena and in its index.
const NODE_BYTES: usize = 250;

pub struct Definitions<'a, 'b> {
    /// With no comments.
    pub text: &'a str,
    pub semantics: &'a Semantics,
    pub phrases: TermInterner,
    pub stores: WrittenStores,
    pub budget: &'a Budget<'b>,
    /// The variables of the look-ups and meanings in the condition that is being read.
    pub looked_up: Vec<Name>,
    /// The names in values that no store has, each with its first use. They were read as 0.
    pub read_as_zero: HashMap<Name, Span>,
    /// The phrases of the judgments and configurations so far.
    pub subjects: Vec<NodeId>,
    pub entries: Vec<NamedTerm>,
    by_name: HashMap<String, usize>,
    /// By their text, since most come many times.
    read_phrases: HashMap<(&'a str, Option<Sort>), NodeId>,
    read_stores: HashMap<&'a str, WrittenStoreId>,
    bases: HashMap<Name, WrittenStoreId>,
}

pub struct NamedTerm {
    pub definition: WrittenDefinition,
    pub meaning: Meaning,
    /// Otherwise it is a store, and a variable may have its name.
    could_be_a_phrase: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Unread,
    /// It waits for the names in it.
    Open,
    Store(WrittenStoreId),
    Phrase(NodeId),
    Broken,
}

/// Why a piece of text has no meaning yet.
pub enum ResolveError {
    Error(Diagnostic),
    /// These entries must be read first.
    Entries(Vec<usize>),
    /// It uses a definition that has had its error, or the budget has stopped.
    Reported,
}

impl From<Diagnostic> for ResolveError {
    fn from(error: Diagnostic) -> ResolveError {
        ResolveError::Error(error)
    }
}

impl ResolveError {
    pub fn report(self, diagnostics: &mut Diagnostics) {
        if let ResolveError::Error(error) = self {
            diagnostics.push(error);
        }
    }
}

impl<'a, 'b> Definitions<'a, 'b> {
    pub fn new(text: &'a str, semantics: &'a Semantics, phrases: TermInterner, budget: &'a Budget<'b>) -> Self {
        let (stores, entries, by_name, read_phrases, read_stores, bases) = Default::default();
        let (looked_up, read_as_zero, subjects) = Default::default();
        Definitions {
            text,
            semantics,
            phrases,
            stores,
            budget,
            looked_up,
            read_as_zero,
            subjects,
            entries,
            by_name,
            read_phrases,
            read_stores,
            bases,
        }
    }

    pub fn spend(&self, cost: Cost) -> Result<(), ResolveError> {
        if self.budget.allows(cost) { Ok(()) } else { Err(ResolveError::Reported) }
    }

    /// What `parse` makes of a text, with its time and its new nodes counted.
    pub fn parsed<T>(
        &mut self,
        quoted: Quoted,
        parse: impl FnOnce(&mut TermInterner) -> Result<T, Diagnostic>,
    ) -> Result<T, ResolveError> {
        self.spend(Cost::steps(STEPS_PER_PHRASE + STEPS_PER_BYTE * quoted.text.len() as u64))?;
        let known = self.phrases.program().ids().len();
        let parsed = parse(&mut self.phrases);
        self.spend(Cost::bytes(NODE_BYTES * (self.phrases.program().ids().len() - known)))?;
        Ok(parsed?)
    }

    /// Goes on with another text, in which no name is defined yet.
    pub fn turn_to(&mut self, text: &'a str) {
        (self.text, self.read_phrases, self.read_stores) = (text, HashMap::new(), HashMap::new());
    }

    pub fn quoted(&self, place: Span) -> Quoted<'a> {
        Quoted { text: &self.text[place.range()], place }
    }

    /// In any order. A chain of names can be as long as the file, so nothing here recurses.
    pub fn define(&mut self, definitions: Vec<WrittenDefinition>, diagnostics: &mut Diagnostics) {
        for definition in definitions {
            let index =
                *self.by_name.entry(canonical(&self.text[definition.name.range()])).or_insert(self.entries.len());
            match self.entries.get_mut(index) {
                Some(earlier) => earlier.definition.meanings.extend(definition.meanings),
                None => {
                    let store = StoreTerm::whole(self.text, definition.meanings[0]);
                    let could_be_a_phrase = store.is_none_or(|store| store.base.is_some() && store.lists.is_empty());
                    self.entries.push(NamedTerm { definition, meaning: Meaning::Unread, could_be_a_phrase });
                }
            }
        }
        let mut pending: Vec<usize> = (0..self.entries.len()).rev().collect();
        while let Some(index) = pending.pop().filter(|_| !diagnostics.is_full() && self.budget.goes_on()) {
            if !matches!(self.entries[index].meaning, Meaning::Unread | Meaning::Open) {
                continue;
            }
            self.entries[index].meaning = Meaning::Open;
            self.entries[index].meaning = match self.meaning_of(self.entries[index].definition.meanings[0]) {
                Ok(meaning) => meaning,
                Err(ResolveError::Entries(needed))
                    if needed.iter().all(|&other| self.entries[other].meaning == Meaning::Unread) =>
                {
                    pending.extend([index].into_iter().chain(needed));
                    continue;
                }
                Err(ResolveError::Entries(_)) => {
                    let name = self.entries[index].definition.name;
                    let error = Diagnostic::error(format!("{} is defined by itself", quote(&self.text[name.range()])));
                    diagnostics.push(
                        error.at(name, "here").help("give the new one a name of its own, as in `σ1 = σ0[x ↦ 1]`"),
                    );
                    Meaning::Broken
                }
                Err(lack) => {
                    lack.report(diagnostics);
                    Meaning::Broken
                }
            };
        }
        (0..self.entries.len())
            .for_each(|index| self.compare_meanings(index).unwrap_or_else(|lack| lack.report(diagnostics)));
    }

    fn compare_meanings(&mut self, index: usize) -> Result<(), ResolveError> {
        let NamedTerm { definition: WrittenDefinition { name, meanings }, meaning, .. } = &self.entries[index];
        let (name, meanings, meaning) = (*name, meanings.clone(), *meaning);
        for &other in &meanings[1..] {
            let is_same = match (meaning, self.meaning_of(other)?) {
                (Meaning::Store(first), Meaning::Store(second)) => {
                    self.stores.is(first, &StoreUpdate::same_as(second), self.semantics.unset(), self.budget)
                }
                (first, second) => first == second || first == Meaning::Broken,
            };
            if !is_same {
                let error = Diagnostic::error(format!("{} has two meanings", quote(&self.text[name.range()])));
                return Err(error.at(other, "this is not the same").at(meanings[0], "as this").into());
            }
        }
        Ok(())
    }

    fn meaning_of(&mut self, span: Span) -> Result<Meaning, ResolveError> {
        let written = &self.text[span.range()];
        self.budget.move_to(span);
        self.spend(Cost::steps(written.len() as u64))?;
        match StoreTerm::whole(self.text, span) {
            Some(_) if let Some(meaning) = self.defined(written)? => Ok(meaning),
            Some(_) if Word::new(written).kind.is_none() => self.store(span).map(Meaning::Store),
            _ => self.phrase(span, None).map(Meaning::Phrase),
        }
    }

    fn defined(&self, word: &str) -> Result<Option<Meaning>, ResolveError> {
        let Some(&index) = self.by_name.get(&canonical(word)) else { return Ok(None) };
        match self.entries[index].meaning {
            Meaning::Unread | Meaning::Open => Err(ResolveError::Entries(vec![index])),
            Meaning::Broken => Err(ResolveError::Reported),
            meaning => Ok(Some(meaning)),
        }
    }

    pub fn phrase(&mut self, span: Span, sort: Option<Sort>) -> Result<NodeId, ResolveError> {
        let quoted = self.quoted(span);
        if let Some(&id) = self.read_phrases.get(&(quoted.text, sort)) {
            return Ok(id);
        }
        let id = self.rewritten_phrase(quoted, sort)?;
        self.read_phrases.insert((quoted.text, sort), id);
        Ok(id)
    }

    pub fn rewritten_phrase(&mut self, quoted: Quoted, sort: Option<Sort>) -> Result<NodeId, ResolveError> {
        let has_words = quoted.text.contains(char::is_alphabetic) && !self.entries.is_empty();
        self.spend(Cost::steps(quoted.text.len() as u64))?;
        let names = if has_words { self.phrases.names_in(quoted.text) } else { Vec::new() };
        let mut used: Vec<usize> = names
            .iter()
            .filter_map(|name| self.by_name.get(name).copied())
            .filter(|&index| self.entries[index].could_be_a_phrase)
            .collect();
        if used.iter().any(|&index| self.entries[index].meaning == Meaning::Broken) {
            return Err(ResolveError::Reported);
        }
        used.retain(|&index| matches!(self.entries[index].meaning, Meaning::Unread | Meaning::Open));
        if !used.is_empty() {
            return Err(ResolveError::Entries(used));
        }
        let meaning = |name: String| match self.entries[*self.by_name.get(&name)?].meaning {
            Meaning::Phrase(id) => Some((name, id)),
            _ => None,
        };
        let named: HashMap<String, NodeId> = names.into_iter().filter_map(meaning).collect();
        self.parsed(quoted, |phrases| phrases.read(quoted, sort, &|name| named.get(name).copied()))
    }

    pub fn store(&mut self, span: Span) -> Result<WrittenStoreId, ResolveError> {
        let written = &self.text[span.range()];
        if let Some(&id) = self.read_stores.get(written) {
            return Ok(id);
        }
        self.spend(Cost::steps(STEPS_PER_BYTE * written.len() as u64))?;
        let term = StoreTerm::whole(self.text, span).ok_or_else(|| {
            let error = Diagnostic::error("a store belongs here").at(span, "this is not one");
            error.help(
                "write `{x ↦ 1}`, a name, an update such as `σ0[x ↦ 1]`, or `?`; a rule's name follows it after `by`",
            )
        })?;
        let from = term.base.map(|base| self.named_store(base)).transpose()?.flatten();
        let id = match from {
            Some(id) if term.lists.is_empty() => id,
            _ => self.updated(from, &term.lists)?,
        };
        self.read_stores.insert(written, id);
        Ok(id)
    }

    /// Meanwhile the course's letter for a store is `own`, unless the text has another use for it.
    pub fn with_own_store<T>(&mut self, own: Option<WrittenStoreId>, read: impl FnOnce(&mut Self) -> T) -> T {
        let letter = self.semantics.rules.course.store;
        let is_free = matches!(self.defined(letter), Ok(None)) && !self.bases.contains_key(&Name::new(letter));
        let Some(own) = own.filter(|_| is_free) else { return read(self) };
        self.read_stores.insert(letter, own);
        let result = read(self);
        self.read_stores.remove(letter);
        result
    }

    /// `None` for the store in which every variable is 0.
    fn named_store(&mut self, name: Span) -> Result<Option<WrittenStoreId>, ResolveError> {
        let word = &self.text[name.range()];
        match self.defined(word)? {
            Some(Meaning::Store(id)) => Ok(Some(id)),
            None if word.ends_with(ZERO) => Ok(None),
            None if Word::new(word).kind.is_none() && !matches!(word, "tt" | "ff") => {
                let base = Name::new(&canonical(word));
                let any = SymbolicStore { base: Some(base), ..SymbolicStore::default() };
                Ok(Some(*self.bases.entry(base).or_insert_with(|| self.stores.add(any, None))))
            }
            _ => Err(Diagnostic::error(format!("{} is not a store", quote(word)))
                .at(name, "a store belongs here")
                .into()),
        }
    }

    fn updated(&mut self, from: Option<WrittenStoreId>, lists: &[Span]) -> Result<WrittenStoreId, ResolveError> {
        let (start, mut updates) = (from.map(|from| self.stores.get(from).clone()).unwrap_or_default(), Updates::new());
        let variables = if from.is_some() { Variables::Of(&start) } else { Variables::None };
        for &list in lists {
            for (name, binding) in variables_set_in(self.text, list)? {
                let value = match self.kept_value(binding.value, name, &start)? {
                    Some(kept) => kept,
                    None => match self.value(binding.value, variables)? {
                        Value::Number(number) => Some(number),
                        Value::Truth(_) => {
                            return Err(Diagnostic::error("a variable holds a number")
                                .at(binding.value, "this is none")
                                .into());
                        }
                    },
                };
                updates.push((name, value));
            }
        }
        let bytes = start.store.footprint_of_updates(updates.len()) + size_of_val(&updates[..]);
        self.spend(Cost { steps: STEPS_PER_UPDATE * updates.len() as u64, bytes: bytes as u64 })?;
        let way = StoreUpdate { from, updates };
        Ok(self.stores.add(self.stores.worked_out(&way), from.and(Some(way))))
    }
}
