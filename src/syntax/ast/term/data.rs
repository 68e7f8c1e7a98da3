//! The values that rule files add: constructors, tuples and maps. Each is a [`Term`], so it can hold phrases too.

use std::cmp::Ordering;

use super::{Parts, Term};
use crate::base::{Int, Name};
use crate::syntax::{Constructor, Data};

/// Keys are integers and names, and integers come first.
fn compare_keys(first: &Term, second: &Term) -> Ordering {
    match (first, second) {
        (Term::Number(first), Term::Number(second)) => first.cmp(second),
        (Term::Name(first), Term::Name(second)) => first.sort_key().cmp(&second.sort_key()),
        _ => matches!(first, Term::Name(_)).cmp(&matches!(second, Term::Name(_))),
    }
}

impl Term {
    pub fn data(data: Data, parts: impl IntoIterator<Item = Term>) -> Term {
        Term::new(Constructor::Data(data), parts)
    }

    pub fn as_data(&self) -> Option<Data> {
        if let Constructor::Data(data) = self.as_app()?.constructor { Some(data) } else { None }
    }

    pub fn is_a_key(&self) -> bool {
        matches!(self, Term::Number(_) | Term::Name(_))
    }

    /// A store as a map. Its bindings are in the order of their names.
    pub fn of_bindings(bindings: Vec<(Name, Int)>) -> Term {
        Term::data(Data::Map, bindings.into_iter().flat_map(|(name, value)| [Term::Name(name), Term::Number(value)]))
    }

    /// The keys of a map with their values.
    pub fn entries(&self) -> Option<&[[Term; 2]]> {
        Some(self.parts_of(Constructor::Data(Data::Map))?.as_chunks().0)
    }

    /// The value of a key, if this is a map that has it.
    pub fn entry(&self, key: &Term) -> Option<&Term> {
        let entries = self.entries().filter(|_| key.is_a_key())?;
        entries.binary_search_by(|[other, _]| compare_keys(other, key)).ok().map(|place| &entries[place][1])
    }

    /// The map with one more entry. `None` unless this is a map and that is a key.
    pub fn with_entry(&self, key: Term, value: Term) -> Option<Term> {
        let entries = self.entries().filter(|_| key.is_a_key())?;
        let place = entries.binary_search_by(|[other, _]| compare_keys(other, &key));
        let (before, after) = place.map_or_else(|new| (new, new), |old| (old, old + 1));
        let parts = entries[..before].as_flattened().iter().cloned().chain([key, value]);
        Some(Term::data(Data::Map, parts.chain(entries[after..].as_flattened().iter().cloned()).collect::<Parts>()))
    }
}
