//! Rule names as people write them: `WhT_NS`, `whT`, `while-true`, `[while_tt]`.

use std::collections::HashMap;

use crate::notation::{RuleId, bare};
use crate::rules::Rules;
use crate::syntax::Constructor;

/// The words that people put around a name.
pub const FILLERS: [&str; 7] = ["by", "the", "rule", "rules", "axiom", "using", "via"];

/// The rules that each name belongs to. With a constructor, the name is that for one operator.
pub struct RuleNames(HashMap<String, Vec<(RuleId, Option<Constructor>)>>);

impl RuleNames {
    pub fn of(rules: &Rules) -> RuleNames {
        let mut names: HashMap<String, Vec<_>> = HashMap::new();
        for rule in rules.with_abrupt_schemas().iter().map(|schema| schema.id) {
            for (only, name) in rules.course.names_of(rule).chain([(None, rule.id())]) {
                names.entry(bare(name)).or_default().push((rule, only));
            }
        }
        // Of several rules that would pass a signal on, any may be named.
        let has_signals = !rules.course.signature.signals.is_empty() || !rules.course.steps.final_forms.is_empty();
        let schemas = if has_signals { rules.schemas() } else { Vec::new() };
        for rule in &schemas {
            let siblings = schemas.iter().filter(|other| other.constructors() == rule.constructors());
            let ids = Vec::from_iter(siblings.map(|other| (other.id.abrupt(), None)));
            names.entry(bare(rule.id.abrupt().id())).or_default().extend(ids);
        }
        RuleNames(names)
    }

    /// The rules that have this name. It may stand in a phrase such as `by the Skip rule`.
    fn find(&self, name: &str) -> Option<&[(RuleId, Option<Constructor>)]> {
        let is_filler = |word: &str| FILLERS.iter().any(|filler| filler.eq_ignore_ascii_case(word));
        let without_fillers = || name.split_whitespace().filter(|word| !is_filler(word)).collect::<String>();
        let inner = || self.0.get(&bare(without_fillers().trim_matches(['(', ')', '[', ']', ':'])));
        self.0.get(&bare(name)).or_else(inner).map(Vec::as_slice)
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    pub fn is_of(&self, name: &str, rule: RuleId, constructor: Constructor) -> bool {
        self.find(name).is_some_and(|rules| {
            rules.iter().any(|&(named, only)| named == rule && only.is_none_or(|only| only == constructor))
        })
    }
}
