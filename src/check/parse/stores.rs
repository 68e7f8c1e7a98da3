//! The stores of a derivation: written out, named, updated, or given by facts.

use std::collections::HashSet;

use super::definitions::{Definitions, Meaning, ResolveError, STEPS_PER_BYTE};
use super::formulas::Variables;
use crate::base::words::quote;
use crate::base::{Cost, Diagnostic, Int, Name, Span};
use crate::check::stores::{STEPS_PER_UPDATE, StoreUpdate, SymbolicStore, WrittenStoreId};
use crate::machine::Updates;
use crate::notation::Value;
use crate::notation::parse::{AtomSyntax, TokenRun, ZERO_STORE, canonical, is_reserved};

impl<'a> Definitions<'a, '_> {
    pub fn store(&mut self, run: TokenRun<'a>) -> Result<WrittenStoreId, ResolveError> {
        let written = self.grammar.written(run);
        if let Some(&id) = self.read_stores.get(written) {
            return Ok(id);
        }
        self.spend(Cost::steps(STEPS_PER_BYTE * written.len() as u64))?;
        let syntax = self.grammar.store(run).ok_or_else(|| {
            let error = Diagnostic::error("a store belongs here").at(run.span(), "this is not one");
            error.help(
                "write `{x ↦ 1}`, a name, an update such as `σ0[x ↦ 1]`, or `?`; a rule's name follows it after `by`",
            )
        })?;
        let id = match syntax.base.map(|base| self.named_store(base)).transpose()?.flatten() {
            Some(id) if syntax.lists.is_empty() => id,
            from => {
                let mut assignments = Vec::new();
                for list in syntax.lists {
                    assignments.extend(
                        self.grammar.assignments(list)?.into_iter().map(|(name, binding)| (name, binding.value)),
                    );
                }
                self.updated(from, assignments)?
            }
        };
        self.read_stores.insert(written, id);
        Ok(id)
    }

    /// The store that has the values which an entry's facts give, and is otherwise `from`, or any store.
    pub fn store_by_facts(
        &mut self,
        entry: usize,
        from: Option<WrittenStoreId>,
    ) -> Result<WrittenStoreId, ResolveError> {
        let (name, facts) = (self.entries[entry].name, self.entries[entry].facts.clone());
        let from = from.unwrap_or_else(|| self.any_store(self.grammar.slice(name)));
        let assignments = facts.iter().map(|fact| Ok((self.grammar.variable(fact.variable)?, fact.value)));
        let assignments = assignments.collect::<Result<Vec<_>, Diagnostic>>()?;
        let mut seen = HashSet::new();
        if let Some((again, _)) = facts.iter().zip(&assignments).find(|(_, (name, _))| !seen.insert(*name)) {
            let error =
                Diagnostic::error(format!("{} is given a value twice", quote(self.grammar.slice(again.variable))));
            return Err(error.at(again.variable, "again here").into());
        }
        self.updated(Some(from), assignments)
    }

    /// Meanwhile the course's letter for a store is `store`, unless the text has another use for it.
    pub fn with_own_store<T>(&mut self, store: Option<WrittenStoreId>, read: impl FnOnce(&mut Self) -> T) -> T {
        let letter = self.semantics.rules.course.store;
        let is_free = matches!(self.defined(letter), Ok(None)) && !self.bases.contains_key(&Name::new(letter));
        let Some(store) = store.filter(|_| is_free) else { return read(self) };
        self.read_stores.insert(letter, store);
        let result = read(self);
        self.read_stores.remove(letter);
        result
    }

    /// The store of a name, or `None` for the one in which every variable is 0.
    fn named_store(&mut self, name: Span) -> Result<Option<WrittenStoreId>, ResolveError> {
        let word = self.grammar.slice(name);
        match self.defined(word)? {
            Some(Meaning::Store(id)) => Ok(Some(id)),
            None if word.ends_with(ZERO_STORE) => Ok(None),
            None if !is_reserved(word) => Ok(Some(self.any_store(word))),
            _ => Err(Diagnostic::error(format!("{} is not a store", quote(word)))
                .at(name, "a store belongs here")
                .into()),
        }
    }

    /// The store of a judgment that shows none.
    pub fn unwritten_store(&mut self) -> WrittenStoreId {
        *self.read_stores.entry("").or_insert_with(|| self.stores.add(SymbolicStore::default(), None))
    }

    fn any_store(&mut self, word: &str) -> WrittenStoreId {
        let base = Name::new(&canonical(word));
        let any = SymbolicStore { base: Some(base), ..SymbolicStore::default() };
        *self.bases.entry(base).or_insert_with(|| self.stores.add(any, None))
    }

    fn updated(
        &mut self,
        from: Option<WrittenStoreId>,
        assignments: Vec<(Name, TokenRun<'a>)>,
    ) -> Result<WrittenStoreId, ResolveError> {
        let (start, mut updates) = (from.map(|from| self.stores.get(from).clone()).unwrap_or_default(), Updates::new());
        let variables = if from.is_some() { Variables::Of(&start) } else { Variables::None };
        for (name, written) in assignments {
            let value = match self.kept_value(written, name, &start)? {
                Some(kept) => kept,
                None => match self.value(written, variables)? {
                    Value::Number(number) => Some(number),
                    Value::Truth(_) => {
                        return Err(Diagnostic::error("a variable holds a number")
                            .at(written.span(), "this is none")
                            .into());
                    }
                },
            };
            updates.push((name, value));
        }
        let bytes = start.store.footprint_of_updates(updates.len()) + size_of_val(&updates[..]);
        self.spend(Cost { steps: STEPS_PER_UPDATE * updates.len() as u64, bytes: bytes as u64 })?;
        let update = StoreUpdate { from, updates };
        Ok(self.stores.add(self.stores.worked_out(&update), from.and(Some(update))))
    }

    /// The value that `name` gets back in `σ'[x ↦ σ(x)]`, which may be none.
    fn kept_value(
        &mut self,
        value: TokenRun<'a>,
        name: Name,
        updated: &SymbolicStore,
    ) -> Result<Option<Option<Int>>, ResolveError> {
        let (store, read) = match (value.len() > 1).then(|| self.grammar.atom(value)).flatten() {
            Some(atom @ (AtomSyntax::Lookup { store, name } | AtomSyntax::Application { store, name }))
                if self.is_an_atom(&atom) =>
            {
                (store, name)
            }
            _ => return Ok(None),
        };
        let store = self.nested(value, |this| this.store(store))?;
        let symbolic = self.stores.get(store);
        Ok((self.grammar.location(read).ok() == Some(name) && symbolic.base == updated.base)
            .then(|| symbolic.store.get(name).cloned()))
    }
}
