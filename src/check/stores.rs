//! The stores that a derivation writes. One may be an update of a store that is only named.

use super::budget::Budget;
use crate::base::{Cost, Name};
use crate::machine::{Store, Updates};
use crate::rules::Unset;

/// The time it takes to set a variable in a copy of a store.
pub const STEPS_PER_UPDATE: u64 = 40;

/// The index of a store in [`WrittenStores`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct WrittenStoreId(u32);

/// A store that may be an update of one that is only named.
#[derive(Clone, Default)]
pub struct SymbolicStore {
    pub store: Store,
    /// The store, never defined, that it is an update of.
    pub base: Option<Name>,
}

/// A store as an update of a written one or, without `from`, of the empty store.
#[derive(Clone, PartialEq)]
pub struct StoreUpdate {
    pub from: Option<WrittenStoreId>,
    pub updates: Updates,
}

/// The stores of one submission.
#[derive(Default)]
pub struct WrittenStores {
    /// The stores, each with the update that it was written as. A large one is then compared with its rule's in no
    /// time.
    table: Vec<(SymbolicStore, Option<StoreUpdate>)>,
}

impl WrittenStores {
    pub fn get(&self, id: WrittenStoreId) -> &SymbolicStore {
        &self.table[id.0 as usize].0
    }

    pub fn add(&mut self, symbolic: SymbolicStore, update: Option<StoreUpdate>) -> WrittenStoreId {
        self.table.push((symbolic, update));
        WrittenStoreId(self.table.len() as u32 - 1)
    }

    pub fn worked_out(&self, StoreUpdate { from, updates }: &StoreUpdate) -> SymbolicStore {
        let mut symbolic = from.map(|from| self.get(from).clone()).unwrap_or_default();
        updates.iter().for_each(|(name, value)| drop(symbolic.store.put(*name, value.clone())));
        symbolic
    }

    /// Whether a written store is the expected one. `unset` is what the rule set says.
    pub fn is(&self, id: WrittenStoreId, expected: &StoreUpdate, unset: Unset, budget: &Budget) -> bool {
        let (symbolic, update) = &self.table[id.0 as usize];
        (expected.from == Some(id) && expected.updates.is_empty())
            || update.as_ref() == Some(expected)
            || (budget.allows(Cost::steps(STEPS_PER_UPDATE * expected.updates.len() as u64))
                && symbolic.is_within(&self.worked_out(expected), unset, budget))
    }

    pub fn are_equal(&self, first: WrittenStoreId, second: WrittenStoreId, unset: Unset, budget: &Budget) -> bool {
        self.is(first, &StoreUpdate::same_as(second), unset, budget)
    }
}

impl StoreUpdate {
    pub fn same_as(id: WrittenStoreId) -> StoreUpdate {
        StoreUpdate { from: Some(id), updates: Updates::new() }
    }
}

impl SymbolicStore {
    /// How an unset variable reads here. In a store that is only named, none is known to be 0.
    pub fn unset(&self, otherwise: Unset) -> Unset {
        if self.base.is_some() { Unset::Error } else { otherwise }
    }

    /// The same as [`SymbolicStore::is`], but charged to the budget.
    pub fn is_within(&self, other: &SymbolicStore, unset: Unset, budget: &Budget) -> bool {
        let steps = if self.store.is_copy_of(&other.store) { 1 } else { self.store.steps_to_compare(&other.store) };
        budget.allows(Cost::steps(steps)) && self.is(other, unset)
    }

    pub fn is(&self, other: &SymbolicStore, unset: Unset) -> bool {
        self.base == other.base
            && (self.store.is_copy_of(&other.store) || self.store.agrees_with(&other.store, self.unset(unset)))
    }
}
