//! Names of variables and procedures, interned once for the whole process.
//!
//! One table lets a store outlive the input that made it and pass from one program to the next.

use super::Int;
use std::collections::HashMap;
use std::fmt;
use std::sync::{LazyLock, PoisonError, RwLock};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(u32);

#[derive(Default)]
struct Table {
    by_text: HashMap<&'static str, Name>,
    texts: Vec<&'static str>,
    /// The cells whose index is a word, so that a run finds one without writing its name.
    cells: HashMap<(Name, i64), Name>,
}

static TABLE: LazyLock<RwLock<Table>> = LazyLock::new(RwLock::default);

impl Name {
    pub fn new(text: &str) -> Name {
        let mut table = TABLE.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(&name) = table.by_text.get(text) {
            return name;
        }
        let name = Name(table.texts.len() as u32);
        let text: &'static str = String::leak(text.into());
        table.texts.push(text);
        table.by_text.insert(text, name);
        name
    }

    /// The cell `array[index]`, which a store holds as it does a variable.
    pub fn cell(array: Name, index: &Int) -> Name {
        Name::known_cell(array, index).unwrap_or_else(|| {
            let cell = Name::new(&format!("{array}[{index}]"));
            if let Int::Small(word) = *index {
                TABLE.write().unwrap_or_else(PoisonError::into_inner).cells.insert((array, word), cell);
            }
            cell
        })
    }

    /// The same, but `None` for a cell that was never named, and so is in no store. It takes no memory.
    pub fn known_cell(array: Name, index: &Int) -> Option<Name> {
        let table = TABLE.read().unwrap_or_else(PoisonError::into_inner);
        match *index {
            Int::Small(word) => table.cells.get(&(array, word)).copied(),
            Int::Big(_) => table.by_text.get(&*format!("{}[{index}]", table.texts[array.0 as usize])).copied(),
        }
    }

    /// Whether it is `other`, or a cell of the array of that name.
    pub fn is_part_of(self, other: Name) -> bool {
        self == other || self.sort_key().0 == other.as_str()
    }

    /// The order in which names are shown. The cells of an array go by their indices.
    pub fn sort_key(self) -> (&'static str, Option<i64>, &'static str) {
        let text = self.as_str();
        match text.strip_suffix(']').and_then(|cell| cell.split_once('[')) {
            Some((array, index)) => (array, Some(index.parse().unwrap_or(i64::MAX)), index),
            None => (text, None, ""),
        }
    }

    pub fn as_str(self) -> &'static str {
        TABLE.read().unwrap_or_else(PoisonError::into_inner).texts[self.0 as usize]
    }

    /// A total order that is cheap, but depends on what the process has read.
    pub fn serial(self) -> u32 {
        self.0
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
