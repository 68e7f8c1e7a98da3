//! Warnings about a user's rules that can be run, but will not do what they seem to say.

use std::collections::HashSet;
use std::sync::Arc;

use super::compile::plan::{Check, CompiledRule, Plan};
use super::compile::signals::PremiseSite;
use super::{Category, Premise, PremiseKind, RuleSchema, Rules, StepKind};
use crate::base::Diagnostic;
use crate::base::words::{list, quote};
use crate::notation::Extra;
use crate::syntax::{Constructor, Schematic, Term};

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
        [warnings_of(self), self.warnings_of_plans(), warnings_of(self.small_steps())].concat()
    }

    /// What shows only when the big-step rules for one phrase are seen together.
    fn warnings_of_plans(&self) -> Vec<Diagnostic> {
        let mut seen = HashSet::new();
        let constructors = self.user_schemas().filter_map(|rule| rule.constructors().pop());
        let warnings = constructors
            .filter(|&constructor| !matches!(constructor, Constructor::Call { .. }) && seen.insert(constructor))
            .flat_map(|constructor| {
                let plan = self.written_plan(constructor);
                [self.missing_case(&plan), self.overlap(&plan)]
            });
        warnings.flatten().take(MOST_WARNINGS).collect()
    }

    /// The first part of a phrase that may end in a signal of the rule's own file, for which no rule has a case.
    fn missing_case(&self, plan: &Plan) -> Option<Diagnostic> {
        let sites = Vec::from_iter(
            plan.compiled_rules
                .iter()
                .flat_map(|compiled| PremiseSite::all(compiled, self.setting.derives_expressions)),
        );
        sites.iter().filter(|site| matches!(site.judgment.subject(), Term::Meta(_))).find_map(|site| {
            let (rule, unhandled) = (&site.compiled.rule, site.unhandled(&sites, &self.setting));
            let own = unhandled.iter().filter(|signal| rule.own_signals.contains(signal) && !self.is_built_in(rule));
            let names = Vec::from_iter(own.filter_map(|signal| Some(quote(signal.name()?.as_str()))));
            let letter = self.course.letter_of(Extra::Signal);
            (!names.is_empty()).then(|| {
Diagnostic::warning(format!("no rule has a case for {} at this premise of {}", list(&names, "or"), quote(rule.id.id())))
.at(rule.premises[site.premise].span, "a run is stuck if this ends so")
.within(&rule.source)
.help(format!("a file passes on its own signals itself: add a rule whose premise ends so, or in any signal `{letter}`"))
})
        })
    }

    /// The first rule that demands nothing but what another does. Two that demand nothing are surely meant as a choice.
    fn overlap(&self, plan: &Plan) -> Option<Diagnostic> {
        let is_a_condition = |compiled: &CompiledRule, block: usize, check: &Check| match check {
            Check::MatchesValue(slot, ..) => {
                block == 0 || compiled.blocks[block - 1].output(Extra::Signal) != Some(*slot)
            }
            _ => matches!(check, Check::Holds(_)),
        };
        let includes = |wider: &CompiledRule, narrower: &CompiledRule| {
            let [wider, narrower] = [wider, narrower].map(CompiledRule::with_side_conditions);
            let shared = wider
                .blocks
                .iter()
                .zip(&narrower.blocks)
                .take_while(|(one, other)| one.instruction_number == other.instruction_number)
                .count();
            narrower.demands().any(|(block, check)| is_a_condition(narrower, block, check))
                && wider
                    .demands()
                    .all(|(block, check)| block <= shared && narrower.demands().any(|(_, other)| check.is_like(other)))
        };
        let all = &plan.compiled_rules;
        let pairs = all.iter().flat_map(|wider| all.iter().map(move |narrower| (wider, narrower)));
        let (wider, narrower) = pairs
            .filter(|(wider, narrower)| wider.rule.id != narrower.rule.id && !self.is_built_in(&wider.rule))
            .find(|(wider, narrower)| includes(wider, narrower))?;
        let (rule, [id, other]) = (&wider.rule, [wider, narrower].map(|compiled| quote(compiled.rule.id.id())));
        let warning = Diagnostic::warning(format!("rules {id} and {other} overlap"));
        let warning =
            warning.at(rule.name_span, format!("this has no condition that {other} lacks")).within(&rule.source);
        Some(warning.help("where both apply, a run makes a choice; if only one should, give them opposite conditions"))
    }

    /// The first rule for an expression, where no statement ever asks for one.
    fn unused_expression_rule(&self) -> Option<Diagnostic> {
        // The meaning of a new expression follows its big-step rules.
        let is_a_meaning = |rule: &RuleSchema| {
            self.step_kind == StepKind::Big && matches!(rule.constructors()[..], [Constructor::Production(_)])
        };
        let rule =
            self.user_schemas().find(|rule| rule.conclusion.form.sort().is_expression() && !is_a_meaning(rule))?;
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
    // After a signal, a rule may well go back to an earlier store; and a pattern must name each part.
    let is_to_be_used = |premise: &&Premise| match &premise.kind {
        PremiseKind::Judgment(judgment) => judgment.get(Extra::Signal).is_none(),
        PremiseKind::Condition(term) => term.parts_of(Constructor::Schematic(Schematic::Equal)).is_none(),
    };
    let found = rule
        .premises
        .iter()
        .filter(is_to_be_used)
        .flat_map(|premise| premise.kind.terms())
        .flat_map(Term::metavariables);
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
