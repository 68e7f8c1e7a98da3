//! A rule set, with the options that outrank it.

use std::sync::Arc;

use super::ValueRange;
use crate::base::Name;
use crate::rules::{Numbers, RuleSet, Rules, SemanticsOptions, Unset};

/// The rules that a run follows.
#[derive(Clone, Debug)]
pub struct Semantics {
    pub rules: Arc<Rules>,
    pub unset: Option<Unset>,
    pub numbers: Option<Numbers>,
    /// The name of an unknown store that the initial one updates. No other variable then reads as 0.
    pub base: Option<Name>,
    /// The integers that a search tries for `any n`, if the user has chosen them.
    pub range: Option<ValueRange>,
}

impl Default for Semantics {
    fn default() -> Semantics {
        Semantics { rules: Rules::of(RuleSet::default()), unset: None, numbers: None, base: None, range: None }
    }
}

impl Semantics {
    pub fn unset(&self) -> Unset {
        self.unset.or(self.base.and(Some(Unset::Error))).unwrap_or(self.rules.options.unset)
    }

    pub fn numbers(&self) -> Numbers {
        self.numbers.unwrap_or(self.rules.options.numbers)
    }

    pub fn range(&self) -> ValueRange {
        self.range.unwrap_or(ValueRange::default_for(self.numbers()))
    }

    pub fn options(&self) -> SemanticsOptions {
        SemanticsOptions { unset: self.unset(), numbers: self.numbers(), ..self.rules.options }
    }

    /// The options that outrank the rule set, as they are typed.
    pub fn as_flags(&self) -> Option<String> {
        let defaults = self.rules.options;
        let unset = Unset::WORDS.iter().filter(|&&(_, unset)| self.unset == Some(unset) && unset != defaults.unset);
        let numbers =
            Numbers::WORDS.iter().filter(|&&(_, numbers)| self.numbers == Some(numbers) && numbers != defaults.numbers);
        let unset = unset.map(|(word, _)| format!("--unset {word}"));
        unset.chain(numbers.map(|(word, _)| format!("--numbers {word}"))).reduce(|first, second| first + " " + &second)
    }

    pub fn with_unset(&self, unset: Unset) -> Semantics {
        Semantics { unset: Some(unset), ..self.clone() }
    }

    pub fn under(&self, rules: Arc<Rules>) -> Semantics {
        Semantics { rules, ..self.clone() }
    }
}
