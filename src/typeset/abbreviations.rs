//! The table of names that stand for long things, and of those that a legend has yet to define.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use crate::base::words::subscript;
use crate::notation::{Role, Text};

/// The letter for loops. Most trees have one loop, so the first has no index.
pub const LOOP_LETTER: &str = "W";

/// Names for things of type `K`. They are given out as they are asked for, so they are numbered in reading order.
pub struct Abbreviations<K> {
    /// The words of the text, which no new name may look like.
    taken: HashSet<String>,
    names: RefCell<HashMap<K, Text>>,
    /// How many names each letter has so far.
    counts: RefCell<HashMap<&'static str, usize>>,
    /// The legend; `None` while layouts are only measured.
    legend: RefCell<Option<Legend<K>>>,
}

struct Legend<K> {
    used: HashSet<K>,
    /// What is used and not yet defined.
    undefined: Vec<K>,
}

impl<K: Clone + Eq + Hash> Abbreviations<K> {
    pub fn avoiding(taken: impl IntoIterator<Item = String>) -> Self {
        let taken = taken.into_iter().collect();
        Abbreviations { taken, names: RefCell::default(), counts: RefCell::default(), legend: RefCell::new(None) }
    }

    /// The name of `key`, which counts as used. A new one starts with `letter`.
    pub fn name(&self, key: &K, letter: &'static str) -> Text {
        self.note_use(key);
        self.get(key)
            .unwrap_or_else(|| self.names.borrow_mut().entry(key.clone()).or_insert(self.fresh_name(letter)).clone())
    }

    pub fn get(&self, key: &K) -> Option<Text> {
        self.names.borrow().get(key).cloned()
    }

    pub fn fresh_name(&self, letter: &'static str) -> Text {
        let mut counts = self.counts.borrow_mut();
        let count = counts.entry(letter).or_default();
        loop {
            *count += 1;
            let name = if (letter, *count) == (LOOP_LETTER, 1) { letter.into() } else { format!("{letter}{count}") };
            if !self.taken.contains(&name) {
                return Text::of(Role::Meta, subscript(&name));
            }
        }
    }

    /// From here on, whatever is used needs a definition.
    pub fn begin_legend(&self) {
        self.legend.replace(Some(Legend { used: HashSet::new(), undefined: Vec::new() }));
    }

    pub fn note_use(&self, key: &K) {
        if let Some(legend) = self.legend.borrow_mut().as_mut().filter(|legend| !legend.used.contains(key)) {
            legend.used.insert(key.clone());
            legend.undefined.push(key.clone());
        }
    }

    pub fn is_used(&self, key: &K) -> bool {
        self.legend.borrow().as_ref().is_some_and(|legend| legend.used.contains(key))
    }

    /// Defines what was first used since the last call, and then whatever those definitions use.
    pub fn define_new<D>(&self, mut define: impl FnMut(K) -> D) -> Vec<D> {
        let take = || self.legend.borrow_mut().as_mut().map(|legend| std::mem::take(&mut legend.undefined));
        let mut definitions = Vec::new();
        while let Some(keys) = take().filter(|keys| !keys.is_empty()) {
            definitions.extend(keys.into_iter().map(&mut define));
        }
        definitions
    }
}
