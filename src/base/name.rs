//! Names of variables and procedures, interned once for the whole process.
//!
//! One table lets a store outlive the input that made it and pass from one program to the next.

use std::collections::HashMap;
use std::fmt;
use std::sync::{LazyLock, PoisonError, RwLock};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(u32);

#[derive(Default)]
struct Table {
    by_text: HashMap<&'static str, Name>,
    texts: Vec<&'static str>,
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
