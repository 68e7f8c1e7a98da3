//! What can be said of a goal before it is derived: its rule, and what that rule's names stand for.

use std::collections::HashMap;
use std::sync::Arc;

use super::frame::core_rule;
use super::{Application, Branch, Choices, Conclusion, Control, Goal, Machine, Observer, Store, TrialGoal};
use crate::base::{Flow, Fuel, Progress};
use crate::notation::{ComponentValues, ConditionPlace, RuleId, SideCondition, Value};
use crate::rules::{RuleSchema, Unset};
use crate::syntax::{Constructor, Node, NodeId, Schematic, Sort, Term};

/// What is known of a goal's rule before the goal is derived.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lookahead {
    Rule(RuleId),
    NoRule,
    /// A premise that takes longer than the look ahead will settle it.
    Unsettled,
}

/// A rule at one goal.
pub struct Preview {
    pub rule: Arc<RuleSchema>,
    /// The metavariables, meanings and look-ups that are known before any statement is derived.
    pub instances: HashMap<Term, Term>,
}

/// Waits for the rule of a machine's first goal.
struct FirstRule(Option<RuleId>);

impl Observer for FirstRule {
    fn applied(&mut self, _: &Machine, goal: Goal, application: &Application) -> Flow {
        self.0 = self.0.or(application.rule().filter(|_| goal.step == 1));
        Flow::pause_if(self.0.is_some())
    }

    fn concluded(&mut self, _: &Machine, conclusion: &Conclusion) -> Flow {
        self.0 = self.0.or((conclusion.goal.step == 1).then_some(conclusion.rule));
        Flow::pause_if(self.0.is_some())
    }

    fn arrived(&mut self, machine: &Machine, _: NodeId) -> Flow {
        // The goal of a core rule is at its last premise.
        let outermost = (machine.depth() == 1).then(|| machine.open_goals().next()).flatten();
        self.0 = self.0.or(outermost.filter(|open| open.application.is_none()).and_then(|open| open.rule));
        Flow::pause_if(self.0.is_some())
    }
}

impl Machine {
    /// The rule that will derive the goal at `node`. It looks at most `steps` ahead.
    pub fn rule_for(&self, node: NodeId, choices: &Choices, steps: u64, progress: &mut dyn Progress) -> Lookahead {
        let constructor = self.constructor_at(node);
        if constructor.effect().is_some() {
            return self
                .rules()
                .plan(constructor)
                .map_or(Lookahead::NoRule, |plan| Lookahead::Rule(plan.compiled_rules[0].rule.id));
        }
        if self.is_interpreted(node) || self.may_signal(node) || self.has_effects_in(node) {
            let mut ahead = Machine {
                control: Control::At(node),
                built_phrase: self.built_phrase.clone(),
                choices_made: self.choices_made,
                io: self.io.clone(),
                ..self.restarted_in(self.store())
            };
            let mut first_rule = FirstRule(None);
            let _ = ahead.run_shared(steps, choices, &mut first_rule, progress);
            let has_no_rule = ahead
                .fault()
                .is_some_and(|fault| fault.is_stuck() && (fault.goal.step == 1 || ahead.is_in_expression()));
            return first_rule
                .0
                .map_or(if has_no_rule { Lookahead::NoRule } else { Lookahead::Unsettled }, Lookahead::Rule);
        }
        let (phrase, short_circuits) = (&self.program[node], self.options.short_circuits);
        let rule = core_rule(phrase, short_circuits, None).or_else(|| {
            let first = match phrase {
                Node::Choice(..) => choices.branch(self.choices_made) == Branch::Left,
                _ => self.value_of(&self.program, phrase.children().next()?, progress).ok()? == Value::Truth(true),
            };
            core_rule(phrase, short_circuits, Some(first))
        });
        rule.map_or(Lookahead::NoRule, Lookahead::Rule)
    }

    /// Whether the value of a guard may be another than its meaning, since expressions change the store.
    fn has_effects_in(&self, node: NodeId) -> bool {
        self.rules().course.signature.expressions_change_store
            && core_rule(&self.program[node], self.options.short_circuits, None).is_none()
    }

    fn is_in_expression(&self) -> bool {
        self.phrase().is_some_and(|phrase| self.program.constructor(&phrase).sort().is_expression())
    }

    /// A preview of each rule for the next goal, or of only the `wanted` one.
    pub fn previews(&self, wanted: Option<RuleId>, progress: &mut dyn Progress) -> Option<Vec<Preview>> {
        let phrase = self.phrase()?;
        let plan = self.semantics.rules.plan(self.program.constructor(&phrase))?;
        let (origin, inputs) = (self.next_goal()?.node, self.components.known());
        let goal =
            TrialGoal { machine: self, plan: &plan, phrase: &phrase, store: self.store(), inputs: &inputs, origin };
        let rules =
            plan.compiled_rules.iter().filter(|compiled| wanted.is_none_or(|wanted| compiled.rule.id == wanted));
        let previews = rules.map(|compiled| {
            let mut trial = goal.trial(compiled.with_side_conditions());
            trial.check_all(progress);
            Preview { rule: compiled.rule.clone(), instances: trial.instances(progress) }
        });
        Some(previews.collect())
    }

    /// Whether the next step makes a choice.
    pub fn is_at_choice(&self) -> bool {
        let Some(goal) = self.next_goal() else { return false };
        if self.applications.len() == 0 && !self.is_interpreted(goal.node) {
            return matches!(self.program[goal.node], Node::Choice(..));
        }
        let mut ahead = self.clone();
        let _ = ahead.run(goal.step, &Choices::asking_from(self.choices_made), &mut (), &mut Fuel(16));
        ahead.is_choosing()
    }

    /// The side conditions of a core statement that has begun in `store`.
    pub fn core_conditions(
        &self,
        phrase: &Term,
        store: &Store,
        components: &ComponentValues,
        progress: &mut dyn Progress,
    ) -> Vec<SideCondition> {
        let &Term::Source(node) = phrase else { return Vec::new() };
        let constructor = self.program[node].constructor();
        if self.options.derives_expressions
            || self.options.replaced.contains(constructor)
            || matches!(constructor, Constructor::Production(_))
        {
            return Vec::new();
        }
        // It has begun, so any unset variable in it was read as zero.
        let semantics = self.semantics.with_unset(Unset::Zero);
        let condition = |expression: NodeId| {
            let machine = Machine::new(self.program.clone(), semantics.clone(), store.clone())
                .with_components(components.clone());
            let (sort, value) = (self.program[expression].sort(), machine.evaluate(expression, progress).value.ok()?);
            let meaning = Term::schematic(Schematic::Meaning(sort), [expression.into(), Term::Meta(0)]);
            let place = if sort == Sort::Truth { ConditionPlace::Beside } else { ConditionPlace::InStore };
            Some(SideCondition { term: Term::equation(meaning, value.into()), place })
        };
        self.program[node]
            .children()
            .filter(|&child| self.program[child].sort().is_expression())
            .map_while(condition)
            .collect()
    }
}
