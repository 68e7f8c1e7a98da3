//! Integers and stores.

use std::fmt;
use std::str::FromStr;

use super::Error;
use crate::base::{Int, Name};
use crate::machine;
use crate::notation::{self, WHOLE};
use crate::output::Screen;
use crate::rules::{RuleSet, Rules, Unset};

/// An integer of any size. It displays in decimal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Integer(pub(super) Int);

impl Integer {
    /// The value, if it fits.
    pub fn to_i64(&self) -> Option<i64> {
        if let Int::Small(word) = self.0 { Some(word) } else { None }
    }
}

impl From<i64> for Integer {
    fn from(word: i64) -> Integer {
        Integer(Int::Small(word))
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The variables that are set, with their values. A copy is cheap.
///
/// It parses from `x=7, y=-2`, and from the form it displays in.
///
/// ```
/// let mut store: natsem::Store = "{y -> -2}".parse()?;
/// store.set("x", 7);
/// assert_eq!(store.get("y").and_then(|y| y.to_i64()), Some(-2));
/// assert_eq!(store.to_string(), "{x ↦ 7, y ↦ -2}");
/// # Ok::<(), natsem::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Store(pub(super) machine::Store);

impl Store {
    /// The value of a variable, if it is set.
    pub fn get(&self, name: &str) -> Option<Integer> {
        self.0.get(Name::new(name)).cloned().map(Integer)
    }

    /// Gives a variable a value.
    pub fn set(&mut self, name: &str, value: impl Into<Integer>) {
        self.0.set(Name::new(name), value.into().0);
    }

    /// The variables and their values, sorted by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Integer)> {
        self.0.bindings().into_iter().map(|(name, value)| (name.as_str(), Integer(value)))
    }
}

/// A variable that is set to 0 differs here from one that is not set.
impl PartialEq for Store {
    fn eq(&self, other: &Store) -> bool {
        self.0.agrees_with(&other.0, Unset::Error)
    }
}

impl Eq for Store {}

impl FromStr for Store {
    type Err = Error;

    fn from_str(text: &str) -> Result<Store, Error> {
        Ok(Store(notation::parse_store(text).map_err(Error::of)?.bindings.into_iter().collect()))
    }
}

impl fmt::Display for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let notation = Rules::of(RuleSet::default()).notation(Screen::PLAIN.medium());
        f.write_str(notation.store(&self.0.bindings(), WHOLE).as_str())
    }
}
