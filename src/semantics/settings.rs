//! A rule set, with the options that outrank it.

use std::sync::Arc;

use crate::rules::{Numbers, RuleSet, Rules, Switches, Unset};

#[derive(Clone, Debug)]
pub struct Semantics {
    pub rules: Arc<Rules>,
    pub unset: Option<Unset>,
    pub numbers: Option<Numbers>,
}

impl Default for Semantics {
    fn default() -> Semantics {
        Semantics { rules: Rules::of(RuleSet::default()), unset: None, numbers: None }
    }
}

impl Semantics {
    pub fn unset(&self) -> Unset {
        self.unset.unwrap_or(self.rules.switches.unset)
    }

    pub fn numbers(&self) -> Numbers {
        self.numbers.unwrap_or(self.rules.switches.numbers)
    }

    pub fn switches(&self) -> Switches {
        Switches { unset: self.unset(), numbers: self.numbers(), ..self.rules.switches }
    }

    pub fn with_unset(&self, unset: Unset) -> Semantics {
        Semantics { unset: Some(unset), ..self.clone() }
    }

    pub fn under(&self, rules: Arc<Rules>) -> Semantics {
        Semantics { rules, ..self.clone() }
    }
}
