//! Warnings about a user's rules that can be run, but will not do what they seem to say.

use std::sync::Arc;

use crate::syntax::Constructor;
use super::{Category, RuleSchema, Rules, StepKind};
use crate::base::Diagnostic;
use crate::base::words::quote;
use crate::syntax::Term;

const MOST_WARNINGS: usize = 20;

impl Rules {
    pub fn warnings(&self) -> Vec<Diagnostic> {
        if self.files().next().is_none() {
            return Vec::new();
        }
        let warnings_of = |rules: &Rules| {
            let unused = rules.user_schemas().filter_map(|rule| unused_result(rule));
            rules.unused_expression_rule().into_iter().chain(unused.take(MOST_WARNINGS)).collect::<Vec<_>>()
        };
        [warnings_of(self), warnings_of(self.small_steps())].concat()
    }

    /// The first rule for an expression, where no statement ever asks for one.
    fn unused_expression_rule(&self) -> Option<Diagnostic> {
        // The meaning of a new expression follows its big-step rules.
let is_a_meaning = |rule: &RuleSchema| {
self.step_kind == StepKind::Big && matches!(rule.constructors()[..], [Constructor::Production(_)])
};
let rule = self.user_schemas().find(|rule| rule.conclusion.form.sort().is_expression() && !is_a_meaning(rule))?;
        let steps_an_expression = |rule: &&Arc<RuleSchema>| {
            let mut forms = rule.premises.iter().filter_map(|premise| Some(premise.kind.as_judgment()?.form));
            !rule.conclusion.form.sort().is_expression()
                && forms.any(|form| form.sort().is_expression() && form.is_small_step())
        };
        let (why, advice) = match self.step_kind {
            StepKind::Big if !self.options.derives_expressions => {
                ("expressions are side conditions", "a line `expressions premises` lets rules derive them")
            }
            StepKind::Small if !self.schemas().iter().any(steps_an_expression) => (
                "expressions take no small steps",
                "give the statements rules whose premise is a step of an expression",
            ),
            _ => return None,
        };
        let warning = Diagnostic::warning(format!("rule {} is never used: under {self}, {why}", quote(rule.id.id())));
        Some(warning.at(rule.name_span, "this is a rule for an expression").within(&rule.source).help(advice))
    }
}

/// A store that a premise finds and nothing else mentions is most likely a slip in a name.
/// A value may well go unused, as the dividend does in a rule for a zero divisor.
fn unused_result(rule: &RuleSchema) -> Option<Diagnostic> {
    let is_used_once = |&name: &u32| rule.subterms().filter(|&term| *term == Term::Meta(name)).count() == 1;
    let found = rule.premises.iter().flat_map(|premise| premise.kind.terms()).flat_map(Term::metavariables);
    let mut found = found.filter(|&name| rule.category(name) == Category::Store);
    let unused = &rule.metavariables[found.find(is_used_once)? as usize];
    let place = *unused.uses.first()?;
    let warning = Diagnostic::warning(format!(
        "{} is never used in rule {}",
        quote(rule.source.slice(place)),
        quote(rule.id.id())
    ));
    let warning = warning.at(place, "this premise finds it").within(&rule.source);
    Some(warning.help("should a later premise start from it, or the conclusion have it?"))
}
