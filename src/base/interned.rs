//! Values that are kept once for the life of the process, so that what refers to them can be `Copy`.

use std::collections::HashSet;
use std::hash::Hash;
use std::sync::{LazyLock, Mutex, PoisonError};

pub struct Interner<T: ?Sized + 'static>(LazyLock<Mutex<HashSet<&'static T>>>);

impl<T: ?Sized + Eq + Hash> Interner<T> {
    pub const fn new() -> Self {
        Interner(LazyLock::new(Mutex::default))
    }

    pub fn get(&self, value: Box<T>) -> &'static T {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = known.get(&*value).copied().unwrap_or_else(|| Box::leak(value));
        known.insert(kept);
        kept
    }
}

pub fn text(text: &str) -> &'static str {
    static TEXTS: Interner<str> = Interner::new();
    TEXTS.get(text.into())
}
