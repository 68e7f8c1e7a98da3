//! The store: a persistent map from names to integers.
//!
//! This is the only module that knows `im`. That crate is archived and has known faults, so only
//! `get`, `get_mut`, `insert`, `remove`, `iter`, `len`, `ptr_eq` and `clone` are used.

use std::hash::{BuildHasherDefault, Hasher};
use std::hint::cold_path;

use crate::base::{Int, Name};
use crate::rules::Unset;

/// The size of one node of the map.
const NODE_BYTES: usize = 1_350;
/// What each further variable takes. Past one node, the others are often far from full.
const VARIABLE_BYTES: usize = 160;

/// A store's contents, sorted by name.
pub type Bindings = Vec<(Name, Int)>;

/// A map from variables to integers. A copy costs a pointer; a store that is not shared is updated in place.
#[derive(Clone, Debug, Default)]
pub struct Store {
    map: im::HashMap<Name, StoreValue, BuildHasherDefault<SerialHasher>>,
    /// The generation whose entries count. So one increment empties the store, and the next call can
    /// reuse its map: making and dropping a map costs more than all the rest of a call.
    generation: u64,
    /// The number of variables that are set.
    len: usize,
    /// The size of the large integers in it.
    integer_bytes: usize,
}

/// A variable's value, and the generation that it was set in.
#[derive(Clone, Debug)]
struct StoreValue {
    generation: u64,
    value: Int,
}

/// Hashes a name to its number. Names are numbered densely, so a lookup is one index.
#[derive(Default)]
struct SerialHasher(u32);

impl Hasher for SerialHasher {
    fn write(&mut self, _: &[u8]) {
        unreachable!("a name hashes as one u32");
    }

    #[inline]
    fn write_u32(&mut self, serial: u32) {
        self.0 = serial;
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0.into()
    }
}

impl Store {
    #[inline(always)]
    pub fn get(&self, name: Name) -> Option<&Int> {
        self.map.get(&name).filter(|entry| entry.generation == self.generation).map(|entry| &entry.value)
    }

    /// The value as the rules read it.
    #[inline]
    pub fn read(&self, name: Name, unset: Unset) -> Option<&Int> {
        self.get(name).or((unset == Unset::Zero).then_some(&Int::ZERO))
    }

    /// Sets a variable. Returns the old value.
    #[inline(always)]
    pub fn set(&mut self, name: Name, value: Int) -> Option<Int> {
        if let Int::Small(new) = value
            && let Some(StoreValue { generation, value: Int::Small(word) }) = self.map.get_mut(&name)
        {
            let old = std::mem::replace(word, new);
            if std::mem::replace(generation, self.generation) == self.generation {
                return Some(Int::Small(old));
            }
            self.len += 1;
            return None;
        }
        cold_path();
        self.put(name, Some(value))
    }

    /// Sets a variable to another's value, or to zero if that is unset. Returns the old value.
    #[inline(always)]
    pub fn copy(&mut self, name: Name, value: Option<&Int>) -> Option<Int> {
        match value {
            None => self.set(name, Int::ZERO),
            Some(&Int::Small(word)) => self.set(name, Int::Small(word)),
            Some(big) => {
                cold_path();
                self.put(name, Some(big.clone()))
            }
        }
    }

    /// Sets or unsets a variable. Returns the old value.
    pub fn put(&mut self, name: Name, value: Option<Int>) -> Option<Int> {
        let old = match value {
            Some(value) => {
                self.len += 1;
                self.integer_bytes += value.heap_bytes();
                self.map.insert(name, StoreValue { generation: self.generation, value })
            }
            None => self.map.remove(&name),
        };
        let old = old.filter(|entry| entry.generation == self.generation)?.value;
        self.len -= 1;
        self.integer_bytes -= old.heap_bytes();
        Some(old)
    }

    /// Sets or unsets each variable in turn.
    pub fn apply(&mut self, updates: impl IntoIterator<Item = (Name, Option<Int>)>) {
        for (name, value) in updates {
            self.put(name, value);
        }
    }

    /// Sets each variable that `newer` has.
    pub fn override_with(&mut self, newer: &Store) {
        self.apply(newer.iter().map(|(name, value)| (name, Some(value.clone()))));
    }

    /// Unsets every variable, unless the map is too large to be worth keeping.
    #[inline]
    pub fn recycled(mut self: Box<Store>) -> Option<Box<Store>> {
        const ONE_NODE: usize = 32;
        (self.generation, self.len) = (self.generation + 1, 0);
        (self.integer_bytes == 0 && self.map.len() <= ONE_NODE).then_some(self)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The variables that are set, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (Name, &Int)> {
        self.map
            .iter()
            .filter(|(_, entry)| entry.generation == self.generation)
            .map(|(&name, entry)| (name, &entry.value))
    }

    pub fn names(&self) -> Vec<Name> {
        self.bindings().into_iter().map(|(name, _)| name).collect()
    }

    pub fn bindings(&self) -> Bindings {
        let mut bindings: Bindings = self.iter().map(|(name, value)| (name, value.clone())).collect();
        bindings.sort_by_cached_key(|(name, _)| name.sort_key());
        bindings
    }

    /// The contents in a form that is equal for stores that the rules cannot tell apart.
    pub fn canonical(&self, unset: Unset) -> Vec<(Name, Int)> {
        let matters = |(_, value): &(Name, &Int)| unset == Unset::Error || **value != Int::ZERO;
        let mut bindings: Vec<_> = self.iter().filter(matters).map(|(name, value)| (name, value.clone())).collect();
        bindings.sort_unstable_by_key(|(name, _)| name.serial());
        bindings
    }

    /// Whether one is an untouched copy of the other.
    pub fn is_copy_of(&self, other: &Store) -> bool {
        self.generation == other.generation && self.map.ptr_eq(&other.map)
    }

    /// The variables that the rules read differently in the two stores. One may come twice.
    pub fn differences<'a>(&'a self, other: &'a Store, unset: Unset) -> impl Iterator<Item = Name> + 'a {
        let names = self.iter().chain(other.iter()).map(|(name, _)| name);
        names.filter(move |&name| self.read(name, unset) != other.read(name, unset))
    }

    /// The [differences](Store::differences), sorted by name and each once.
    pub fn changed_names(&self, other: &Store, unset: Unset) -> Vec<Name> {
        let mut names: Vec<Name> = self.differences(other, unset).collect();
        sort_by_name(&mut names);
        names
    }

    pub fn agrees_with(&self, other: &Store, unset: Unset) -> bool {
        self.differences(other, unset).next().is_none()
    }

    /// The most time that [`Store::agrees_with`] can take.
    pub fn steps_to_compare(&self, other: &Store) -> u64 {
        (4 * (self.len + other.len) + self.integer_bytes.min(other.integer_bytes) / 32) as u64
    }

    /// About how much memory a copy takes for itself once so many of its variables are set.
    pub fn footprint_of_updates(&self, variables: usize) -> usize {
        let levels = 1 + self.len.max(1).ilog(16) as usize;
        (variables * levels * NODE_BYTES)
            .min(NODE_BYTES + (self.len + variables).saturating_sub(16) * 4 * VARIABLE_BYTES)
    }

    #[inline]
    pub fn integer_bytes(&self) -> usize {
        self.integer_bytes
    }

    /// About how much memory the store takes if it shares nothing.
    pub fn footprint(&self) -> usize {
        NODE_BYTES + self.len().saturating_sub(16) * VARIABLE_BYTES + self.integer_bytes
    }
}

/// Sorts names as they are shown, and drops those that come twice.
pub fn sort_by_name(names: &mut Vec<Name>) {
    names.sort_by_cached_key(|name| name.sort_key());
    names.dedup();
}

impl FromIterator<(Name, Int)> for Store {
    fn from_iter<I: IntoIterator<Item = (Name, Int)>>(bindings: I) -> Store {
        let mut store = Store::default();
        store.apply(bindings.into_iter().map(|(name, value)| (name, Some(value))));
        store
    }
}
