//! The stores of a tree, kept compactly: equal ones once, and large ones as updates.

use std::collections::HashMap;
use std::sync::Arc;

use crate::integer::Int;
use crate::semantics::{Bindings, Store};
use crate::syntax::Name;

/// With more variables than this, a copy for each assignment would make a tree quadratic.
const SMALL: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StoreId(u32);

impl StoreId {
    /// Stores are numbered from 0 in the order the run first has them.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub enum Stored {
    Whole(Arc<[(Name, Int)]>),
    Update { base: StoreId, name: Name, value: Int, len: usize },
}

/// What has happened to the machine's store since the last one was taken in.
#[derive(Clone, Copy, Default)]
enum Since {
    #[default]
    Unknown,
    Nothing,
    OneWrite(Name),
}

#[derive(Default)]
pub struct Stores {
    table: Vec<Stored>,
    printed_sizes: Vec<usize>,
    known: HashMap<Arc<[(Name, Int)]>, StoreId>,
    last: Option<(Store, StoreId)>,
    since: Since,
    bytes: usize,
}

impl Stores {
    pub fn get(&self, id: StoreId) -> &Stored {
        &self.table[id.index()]
    }

    pub fn ids(&self) -> impl Iterator<Item = StoreId> {
        (0..self.table.len() as u32).map(StoreId)
    }

    /// The number of variables.
    pub fn len_of(&self, id: StoreId) -> usize {
        match self.get(id) {
            Stored::Whole(bindings) => bindings.len(),
            Stored::Update { len, .. } => *len,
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
                Stored::Whole(bindings) => break bindings,
                Stored::Update { base, name, value, .. } => {
                    updates.entry(*name).or_insert(value);
                    id = *base;
                }
            }
        };
        let kept = whole.iter().filter(|(name, _)| !updates.contains_key(name)).cloned();
        let mut bindings: Bindings = kept.chain(updates.iter().map(|(&name, &value)| (name, value.clone()))).collect();
        bindings.sort_by_cached_key(|(name, _)| name.as_str());
        bindings
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn note_write(&mut self, name: Name) {
        self.since = if let Since::Nothing = self.since { Since::OneWrite(name) } else { Since::Unknown };
    }

    pub(super) fn lose_track(&mut self) {
        self.since = Since::Unknown;
    }

    pub(super) fn take_in(&mut self, store: &Store) -> StoreId {
        let id = match (&self.last, self.since) {
            (Some((last, id)), _) if last.is_copy_of(store) => *id,
            (&Some((ref last, base)), Since::OneWrite(name)) if store.len() > SMALL && store.len() >= last.len() => {
                match store.get(name) {
                    Some(value) if last.get(name) != Some(value) => {
                        self.push(Stored::Update { base, name, value: value.clone(), len: store.len() }, store)
                    }
                    _ => base,
                }
            }
            _ => {
                let bindings: Arc<[(Name, Int)]> = store.bindings().into();
                self.known.get(&bindings).copied().unwrap_or_else(|| {
                    let id = self.push(Stored::Whole(bindings.clone()), store);
                    self.known.insert(bindings, id);
                    id
                })
            }
        };
        (self.last, self.since) = (Some((store.clone(), id)), Since::Nothing);
        id
    }

    fn push(&mut self, stored: Stored, store: &Store) -> StoreId {
        let printed_size = |variables: usize, integer_bytes: usize| 8 * variables + 2 * integer_bytes;
        let whole = printed_size(store.len(), store.integer_bytes());
        self.bytes +=
            if let Stored::Update { value, .. } = &stored { printed_size(1, value.heap_bytes()) } else { whole };
        self.printed_sizes.push(whole);
        self.table.push(stored);
        StoreId(self.table.len() as u32 - 1)
    }
}
