//! Which rules of a rule set hold for a phrase, and their plan.

use super::{LoadedLayer, Rules};
use crate::base::limits;
use crate::base::words::{nearest, quote};
use crate::rules::compile::plan::Plan;
use crate::rules::compile::{calls, effects, signals};
use crate::rules::layers::LayerOrigin;
use crate::rules::{Addition, RuleRequest, RuleSchema, StepKind};
use crate::syntax::{Constructor, Production};
use std::collections::HashMap;
use std::sync::{Arc, PoisonError};

impl Rules {
    /// The layers whose rules hold for a phrase with this constructor: one, and those that extend it.
    fn layers_for(&self, constructor: Constructor) -> Vec<&LoadedLayer> {
        let is_passed_over = |loaded: &LoadedLayer| {
            let is_for_other_phrases = matches!(constructor, Constructor::Production(_))
                || (self.options.derives_expressions && !loaded.derives_expressions);
            match loaded.layer.origin {
                LayerOrigin::Course(course) if self.step_kind == StepKind::Small => {
                    course != self.base().with_small_steps()
                }
                LayerOrigin::Course(_) => is_for_other_phrases,
                LayerOrigin::Addition(_)
                    if self.step_kind == StepKind::Small || loaded.layer.named_addition().is_some() =>
                {
                    false
                }
                LayerOrigin::Addition(_) => {
                    !matches!(constructor, Constructor::Production(production) if loaded.productions.contains(&production))
                }
                LayerOrigin::User => false,
            }
        };
        let declares = |loaded: &LoadedLayer| matches!(constructor, Constructor::Production(production) if loaded.productions.contains(&production));
        let has_rules = |loaded: &LoadedLayer| {
            !is_passed_over(loaded) && loaded.schemas().iter().any(|schema| schema.is_about(constructor))
        };
        let extends = |loaded: &LoadedLayer| {
            let mut schemas = loaded.schemas().iter().filter(|schema| schema.is_about(constructor));
            schemas.next().is_some_and(|first| loaded.layer.file.extends_at(first.span, self.step_kind))
        };
        let is_base = |loaded: &LoadedLayer| {
            !is_passed_over(loaded) && (declares(loaded) || (has_rules(loaded) && !extends(loaded)))
        };
        let base = self.layers.iter().rposition(is_base).unwrap_or(0);
        // An addition's cases for its signals hold under any rules for the phrase that do not know those signals.
        let is_for_a_signal = |loaded: &LoadedLayer| {
            let signals = &loaded.vocabulary.own_signals;
            loaded.layer.named_addition().is_some()
                && self.step_kind == StepKind::Big
                && !signals.is_empty()
                && !declares(loaded)
                && !signals.iter().any(|signal| self.layers[base].vocabulary.own_signals.contains(signal))
        };
        let extensions = self.layers.iter().enumerate().filter(|&(index, loaded)| {
            index != base && (index > base || is_for_a_signal(loaded)) && has_rules(loaded) && extends(loaded)
        });
        Some(&self.layers[base])
            .filter(|base| is_base(base))
            .into_iter()
            .chain(extensions.map(|(_, loaded)| loaded))
            .collect()
    }

    /// The rules that are drawn as the rule set. The common ones are among them only if they were asked for.
    pub fn listed(&self) -> Vec<&Arc<RuleSchema>> {
        if self.requests.contains(&RuleRequest::Addition(Addition::Common)) {
            self.schemas()
        } else {
            self.held_in(&self.layers[1..])
        }
    }

    /// The rules that hold, in the order of their files, and then the common ones.
    pub fn schemas(&self) -> Vec<&Arc<RuleSchema>> {
        let common = self
            .held_in(&self.layers[..1])
            .into_iter()
            .chain(self.effects.get_or_init(|| effects::samples(self.step_kind)));
        self.held_in(&self.layers[1..]).into_iter().chain(common).collect()
    }

    fn held_in<'a>(&'a self, some: &'a [LoadedLayer]) -> Vec<&'a Arc<RuleSchema>> {
        let mut layers = HashMap::new();
        let mut holds = |loaded: &LoadedLayer, constructor: Constructor| match constructor {
            Constructor::Production(production) if !self.dialect.productions.contains(&production) => false,
            _ if constructor.sort().is_expression()
                && !matches!(constructor, Constructor::Production(_))
                && !self.options.derives_expressions
                && self.step_kind == StepKind::Big =>
            {
                false
            }
            _ => layers
                .entry(constructor)
                .or_insert_with(|| self.layers_for(constructor))
                .iter()
                .any(|&holding| std::ptr::eq(holding, loaded)),
        };
        let all = some.iter().flat_map(|loaded| loaded.schemas().iter().map(move |schema| (loaded, schema)));
        let held = all
            .filter(|(loaded, schema)| schema.constructors().into_iter().any(|constructor| holds(loaded, constructor)));
        held.map(|(_, schema)| schema).collect()
    }

    /// The rule with this id or display name.
    pub fn find(&self, wanted: &str) -> Result<Arc<RuleSchema>, String> {
        let schemas = self.with_abrupt_schemas();
        let ids = || schemas.iter().map(|schema| (schema.id.id(), schema));
        let names_of = |(_, schema): (_, &'_ Arc<RuleSchema>)| self.course.rule_names(schema.id);
        let names: Vec<_> =
            ids().chain(ids().flat_map(|id| names_of(id).into_iter().map(move |name| (name, id.1)))).collect();
        let found = names.iter().find(|(name, _)| *name == wanted);
        found
            .or(names.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted)))
            .or_else(|| names.iter().find(|(name, _)| crate::notation::bare(name) == crate::notation::bare(wanted)))
            .map(|&(_, schema)| schema.clone())
            .ok_or_else(|| {
                let advice = match nearest(wanted, names.iter().map(|&(name, _)| name)) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!("its rules are {}", ids().map(|(id, _)| id).collect::<Vec<_>>().join(", ")),
                };
                format!("{self} has no rule {}; {advice}", quote(wanted))
            })
    }

    /// The plan of the rules for a phrase, without those that pass signals on.
    pub(in crate::rules) fn written_plan(&self, constructor: Constructor) -> Plan {
        Plan::of_written(constructor, &Vec::from_iter(self.schemas_for(constructor).cloned()), &self.setting)
    }

    /// Whether `while` has the course's rules, and beside them only cases for a signal of its body.
    pub(super) fn only_adds_loop_cases(&self) -> bool {
        if !self.options.replaced.contains(Constructor::While) || self.course.signature.signals.is_empty() {
            return false;
        }
        let [course, ..] = self.layers_for(Constructor::While)[..] else { return false };
        let plan = self.written_plan(Constructor::While);
        let mut added = plan
            .compiled_rules
            .iter()
            .filter(|compiled| !Arc::ptr_eq(&compiled.rule.source, &course.layer.file.source));
        course.layer.course().is_some() && added.all(|compiled| signals::is_a_loop_case(&plan, compiled, &self.setting))
    }

    /// Whether a rule is from the file that declares a form.
    pub fn is_declared_beside(&self, constructor: Constructor, rule: &RuleSchema) -> bool {
        let mut beside = self.layers.iter().filter(|loaded| Arc::ptr_eq(&loaded.layer.file.source, &rule.source));
        beside.any(|loaded| {
            loaded.productions.iter().any(|&production| constructor == Constructor::Production(production))
        })
    }

    /// Whether a form has rules, or needs none since it is an end.
    pub fn has_rules_for(&self, production: Production) -> bool {
        let constructor = Constructor::Production(production);
        self.course.steps.final_forms.iter().any(|form| form.constructor == constructor)
            || self.plan(constructor).is_none_or(|plan| !plan.compiled_rules.is_empty())
    }

    /// The rules for a phrase with this constructor, as they are written.
    pub(in crate::rules) fn schemas_for(&self, constructor: Constructor) -> impl Iterator<Item = &Arc<RuleSchema>> {
        self.layers_for(constructor)
            .into_iter()
            .flat_map(LoadedLayer::schemas)
            .filter(move |schema| schema.is_about(constructor))
    }

    /// The rules that hold, and then those that natsem makes to pass signals on.
    pub fn with_abrupt_schemas(&self) -> Vec<Arc<RuleSchema>> {
        let mut all = Vec::from_iter(self.schemas().into_iter().cloned());
        let constructors = all
            .iter()
            .filter(|_| !self.course.signature.signals.is_empty())
            .filter_map(|schema| schema.constructors().pop());
        for plan in Vec::from_iter(constructors.filter_map(|constructor| self.plan(constructor))) {
            for compiled in &plan.compiled_rules {
                all.extend(all.iter().all(|known| known.id != compiled.rule.id).then(|| compiled.rule.clone()));
            }
        }
        all
    }

    /// How to apply the rules for a phrase with this constructor. `None` if it has too many rules, or too many arguments.
    pub fn plan(&self, constructor: Constructor) -> Option<Arc<Plan>> {
        let mut plans = self.plans.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(plan) = plans.get(&constructor) {
            return Some(plan.clone());
        }
        let schemas = self.schemas_for(constructor).map(|schema| match constructor {
            Constructor::Call { values, variables } if values + variables > limits::WRITTEN_ARGUMENTS => None,
            Constructor::Call { values, variables } => calls::written_out(schema, values, variables).ok().map(Arc::new),
            _ => Some(schema.clone()),
        });
        let schemas = match constructor {
            Constructor::Production(production) if let Some(effect) = production.effect() => {
                vec![Arc::new(effects::rule_for(production, effect, self.step_kind))]
            }
            _ => schemas.collect::<Option<Vec<_>>>()?,
        };
        let plan = Plan::new(constructor, &schemas, &self.setting)?;
        Some(plans.entry(constructor).or_insert(Arc::new(plan)).clone())
    }
}
