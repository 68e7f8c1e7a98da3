//! The store: a persistent map from names to integers.
//!
//! This is the only module that knows `im`. That crate is archived and has known faults, so only
//! `get`, `get_mut`, `insert`, `iter`, `ptr_eq` and `clone` are used.

use std::hash::{BuildHasherDefault, Hasher};

use super::Unset;
use crate::integer::Int;
use crate::syntax::Name;

/// A store's contents, sorted by name.
pub type Bindings = Vec<(Name, Int)>;

/// A copy costs a pointer; a store that is not shared is updated in place.
#[derive(Clone, Debug, Default)]
pub struct Store {
    /// A variable that is unset again keeps its entry, since overwriting is far cheaper than removing and inserting.
    map: im::HashMap<Name, Option<Int>, BuildHasherDefault<SerialHasher>>,
    /// The number of variables that are set.
    len: usize,
    /// The size of the large integers in it.
    integer_bytes: usize,
}

/// Names are numbered densely, so a name's number is a perfect hash and a lookup is one index.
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
        self.map.get(&name)?.as_ref()
    }

    /// The value as the rules read it.
    pub fn read(&self, name: Name, unset: Unset) -> Option<&Int> {
        self.get(name).or((unset == Unset::Zero).then_some(&Int::ZERO))
    }

    /// Returns the old value.
    #[inline(always)]
    pub fn set(&mut self, name: Name, value: Int) -> Option<Int> {
        if let Int::Small(new) = value {
            match self.map.get_mut(&name) {
                Some(Some(Int::Small(slot))) => return Some(Int::Small(std::mem::replace(slot, new))),
                Some(slot @ None) => {
                    self.len += 1;
                    return slot.replace(Int::Small(new));
                }
                _ => {}
            }
        }
        self.put(name, Some(value))
    }

    /// Sets a variable to another's value, or to zero if that is unset. Returns the old value.
    #[inline(always)]
    pub fn copy(&mut self, name: Name, value: Option<&Int>) -> Option<Int> {
        match value.unwrap_or(&Int::ZERO) {
            &Int::Small(word) => self.set(name, Int::Small(word)),
            big => self.put(name, Some(big.clone())),
        }
    }

    /// Sets or unsets a variable. Returns the old value.
    pub fn put(&mut self, name: Name, value: Option<Int>) -> Option<Int> {
        self.integer_bytes += value.as_ref().map_or(0, Int::heap_bytes);
        self.len += usize::from(value.is_some());
        let old = self.map.insert(name, value).flatten();
        self.forget(old)
    }

    /// Returns the old value.
    #[inline]
    pub fn unset(&mut self, name: Name) -> Option<Int> {
        let old = self.map.get_mut(&name)?.take();
        self.forget(old)
    }

    #[inline]
    fn forget(&mut self, old: Option<Int>) -> Option<Int> {
        self.integer_bytes -= old.as_ref()?.heap_bytes();
        self.len -= 1;
        old
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// In no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (Name, &Int)> {
        self.map.iter().filter_map(|(&name, value)| Some((name, value.as_ref()?)))
    }

    pub fn names(&self) -> Vec<Name> {
        self.bindings().into_iter().map(|(name, _)| name).collect()
    }

    pub fn bindings(&self) -> Bindings {
        let mut bindings: Bindings = self.iter().map(|(name, value)| (name, value.clone())).collect();
        bindings.sort_by_cached_key(|(name, _)| name.as_str());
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
        self.map.ptr_eq(&other.map)
    }

    /// The variables that the rules read differently in the two stores. One may come twice.
    pub fn differences<'a>(&'a self, other: &'a Store, unset: Unset) -> impl Iterator<Item = Name> + 'a {
        let names = self.iter().chain(other.iter()).map(|(name, _)| name);
        names.filter(move |&name| self.read(name, unset) != other.read(name, unset))
    }

    pub fn agrees_with(&self, other: &Store, unset: Unset) -> bool {
        self.differences(other, unset).next().is_none()
    }

    #[inline]
    pub fn integer_bytes(&self) -> usize {
        self.integer_bytes
    }

    /// About how much memory the store takes if it shares nothing.
    pub fn footprint(&self) -> usize {
        const ROOT_NODE: usize = 1_100;
        const PER_VARIABLE: usize = 64;
        ROOT_NODE + self.len() * PER_VARIABLE + self.integer_bytes
    }
}

impl FromIterator<(Name, Int)> for Store {
    fn from_iter<I: IntoIterator<Item = (Name, Int)>>(bindings: I) -> Store {
        let mut store = Store::default();
        for (name, value) in bindings {
            store.put(name, Some(value));
        }
        store
    }
}
