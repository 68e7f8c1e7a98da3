//! Rule names as people write them: `WhT_NS`, `whT`, `while-true`, `[while_tt]`.

use std::collections::HashMap;

use crate::rules::{Rule, Rules, bare};
use crate::syntax::Head;

/// With a head, the name is that for one operator.
pub struct RuleNames(HashMap<String, Vec<(Rule, Option<Head>)>>);

impl RuleNames {
    pub fn all_of(rules: &Rules) -> RuleNames {
        RuleNames::of(rules, rules.schemas().iter().map(|rule| rule.id))
    }

    pub fn of(rules: &Rules, ids: impl IntoIterator<Item = Rule>) -> RuleNames {
        let mut names: HashMap<String, Vec<_>> = HashMap::new();
        for rule in ids {
            for (only, name) in rules.course.names_of(rule).chain([(None, rule.id())]) {
                names.entry(bare(name)).or_default().push((rule, only));
            }
        }
        RuleNames(names)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(&bare(name))
    }

    pub fn is_of(&self, name: &str, rule: Rule, head: Head) -> bool {
        self.0
            .get(&bare(name))
            .is_some_and(|all| all.iter().any(|&(own, only)| own == rule && only.is_none_or(|only| only == head)))
    }
}
