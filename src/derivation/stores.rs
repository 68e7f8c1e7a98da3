//! The stores of a tree, kept compactly: equal ones once, and large ones as updates.

use std::collections::HashMap;
use std::sync::Arc;

use crate::base::{Int, Name};
use crate::machine::{Bindings, Store};

/// With more variables than this, a copy for each assignment would make a tree quadratic.
const SMALL: usize = 24;

/// The index of a store in a [`StoreTable`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StoreId(u32);

impl StoreId {
    /// Stores are numbered from 0 in the order the run first has them.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// How a table keeps one store.
pub enum StoreEntry {
    Whole(StoreSnapshot),
    /// `origin` is the whole store at the start of its chain.
    Update {
        base: StoreId,
        origin: StoreId,
        name: Name,
        value: Int,
        len: usize,
    },
}

/// What has happened to the machine's store since the last one was taken in.
#[derive(Clone, Copy, Default)]
enum StoreChange {
    #[default]
    Unknown,
    Nothing,
    OneWrite(Name),
}

/// Whose variables a store has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    Program,
    Call,
}

type StoreSnapshot = Arc<[(Name, Int)]>;

/// The stores of one tree.
#[derive(Default)]
pub struct StoreTable {
    /// The store, known only by this name, that the program's are updates of.
    base: Option<Name>,
    table: Vec<(StoreEntry, Owner)>,
    printed_sizes: Vec<usize>,
    ids: HashMap<(StoreSnapshot, Option<Owner>), StoreId>,
    /// The first update of each variable, for each origin.
    first_updates: HashMap<(StoreId, Name), StoreId>,
    last: Option<(Store, StoreId)>,
    since: StoreChange,
    bytes: usize,
}

impl StoreTable {
    pub fn over(base: Option<Name>) -> StoreTable {
        StoreTable { base, ..StoreTable::default() }
    }

    pub fn base(&self) -> Option<Name> {
        self.base
    }

    pub fn get(&self, id: StoreId) -> &StoreEntry {
        &self.table[id.index()].0
    }

    /// Whether a store is a procedure's. Without a base, equal stores are one, and the first of them decides.
    pub fn is_in_call(&self, id: StoreId) -> bool {
        self.table[id.index()].1 == Owner::Call
    }

    pub fn has(&self, id: StoreId, name: Name) -> bool {
        match self.get(id) {
            StoreEntry::Whole(bindings) => {
                bindings.binary_search_by_key(&name.sort_key(), |(bound, _)| bound.sort_key()).is_ok()
            }
            &StoreEntry::Update { origin, .. } => {
                self.first_updates.get(&(origin, name)).is_some_and(|first| first.0 <= id.0) || self.has(origin, name)
            }
        }
    }

    /// The number of variables.
    pub fn len_of(&self, id: StoreId) -> usize {
        match self.get(id) {
            StoreEntry::Whole(bindings) => bindings.len(),
            StoreEntry::Update { len, .. } => *len,
        }
    }

    /// No more than any format needs to print all its bindings.
    pub fn printed_size(&self, id: StoreId) -> usize {
        self.printed_sizes[id.index()]
    }

    pub fn bindings(&self, mut id: StoreId) -> Bindings {
        let mut updates = HashMap::new();
        let whole = loop {
            match self.get(id) {
                StoreEntry::Whole(bindings) => break bindings,
                StoreEntry::Update { base, name, value, .. } => {
                    updates.entry(*name).or_insert(value);
                    id = *base;
                }
            }
        };
        let kept = whole.iter().filter(|(name, _)| !updates.contains_key(name)).cloned();
        let mut bindings: Bindings = kept.chain(updates.iter().map(|(&name, &value)| (name, value.clone()))).collect();
        bindings.sort_by_cached_key(|(name, _)| name.sort_key());
        bindings
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn note_write(&mut self, name: Name) {
        self.since =
            if let StoreChange::Nothing = self.since { StoreChange::OneWrite(name) } else { StoreChange::Unknown };
    }

    pub(super) fn note_unknown_change(&mut self) {
        self.since = StoreChange::Unknown;
    }

    pub fn intern(&mut self, store: &Store, owner: Owner) -> StoreId {
        let id = match (&self.last, self.since) {
            (Some((last, id)), _) if last.is_copy_of(store) => *id,
            (&Some((ref last, base)), StoreChange::OneWrite(name))
                if store.len() > SMALL && store.len() >= last.len() =>
            {
                match store.get(name) {
                    Some(value) if last.get(name) != Some(value) => {
                        let origin =
                            if let StoreEntry::Update { origin, .. } = self.get(base) { *origin } else { base };
                        let update = StoreEntry::Update { base, origin, name, value: value.clone(), len: store.len() };
                        let id = self.push(update, owner, store);
                        self.first_updates.entry((origin, name)).or_insert(id);
                        id
                    }
                    _ => base,
                }
            }
            _ => {
                let key: (StoreSnapshot, _) = (store.bindings().into(), self.base.and(Some(owner)));
                self.ids.get(&key).copied().unwrap_or_else(|| {
                    let id = self.push(StoreEntry::Whole(key.0.clone()), owner, store);
                    self.ids.insert(key, id);
                    id
                })
            }
        };
        (self.last, self.since) = (Some((store.clone(), id)), StoreChange::Nothing);
        id
    }

    fn push(&mut self, stored: StoreEntry, owner: Owner, store: &Store) -> StoreId {
        let printed_size = |variables: usize, integer_bytes: usize| 8 * variables + 2 * integer_bytes;
        let whole = printed_size(store.len(), store.integer_bytes());
        self.bytes +=
            if let StoreEntry::Update { value, .. } = &stored { printed_size(1, value.heap_bytes()) } else { whole };
        self.printed_sizes.push(whole);
        self.table.push((stored, owner));
        StoreId(self.table.len() as u32 - 1)
    }
}
