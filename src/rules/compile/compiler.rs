//! The compiler from the rules for one kind of phrase to their plan.

use std::collections::HashMap;
use std::sync::Arc;

use super::plan::{
    Base, Block, Check, CompiledRule, FIRST_PART, GOAL, Instruction, Operation, Pattern, Plan, START, Setting, Slot,
    Test,
};
use super::signals;
use crate::base::{RelOp, limits};
use crate::notation::{ConditionPlace, Extra, Judgment, Mode, SideCondition};
use crate::rules::schema::{Category, ConditionEffect, PremiseKind, RuleSchema, conjuncts, effect_of};
use crate::syntax::{Constructor, Schematic, Sort, Term};

/// What a slot after the goal's parts holds.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Content {
    /// The goal's component with this index.
    Input(u8),
    /// A further output of the premise that has this result.
    Output(Slot, Extra),
    /// The integer that a rule chooses in this block, after so many.
    Any(usize, usize),
    Part(Slot, usize),
    /// Statements and expressions are counted apart, so that a rule and its lookahead agree on stores.
    Result {
        is_store: bool,
        ordinal: usize,
    },
    Computed(Term),
}

/// The numbers of the slots and instructions that the rules of a plan share.
struct SlotTable {
    first: Slot,
    slots: HashMap<Content, Slot>,
    instructions: HashMap<Instruction, usize>,
}

impl Plan {
    /// The plan of the rules as they are written.
    pub fn of_written(constructor: Constructor, rules: &[Arc<RuleSchema>], setting: &Setting) -> Plan {
        let declared = if let Constructor::Call { .. } = constructor { constructor.arity() } else { 0 };
        let first = FIRST_PART + (constructor.arity() + declared) as Slot;
        let mut table = SlotTable { first, slots: HashMap::new(), instructions: HashMap::new() };
        let derives = setting.derives_expressions;
        // A meaning has a value and nothing else.
        let has_meanings = setting.expression_signals.is_empty()
            && !setting.course.extras(Sort::Number).iter().any(|extra| extra.mode() == Mode::Out);
        let compiled = |rule| {
            let mut compiled = |derives| RuleCompiler::compiled(constructor, rule, derives, setting, &mut table);
            let lookahead = (derives && has_meanings).then(|| Box::new(compiled(false)));
            CompiledRule { lookahead, ..compiled(derives) }
        };
        let mut compiled_rules: Vec<CompiledRule> = rules.iter().map(compiled).collect();
        let mut groups = HashMap::<(usize, usize), u64>::new();
        for (compiled, bit) in compiled_rules.iter().zip(0..u64::BITS) {
            let keys = compiled.blocks.iter().map(|block| block.instruction_number).enumerate();
            keys.for_each(|key| *groups.entry(key).or_default() |= 1 << bit);
        }
        for (index, block) in compiled_rules.iter_mut().flat_map(|compiled| compiled.blocks.iter_mut().enumerate()) {
            block.group = groups.get(&(index, block.instruction_number)).copied().unwrap_or(0);
        }
        let input = |(content, &slot): (&Content, &Slot)| {
            if let Content::Input(index) = *content { Some((Extra::Input(index), slot)) } else { None }
        };
        let mut inputs = Vec::from_iter(table.slots.iter().filter_map(input));
        inputs.sort_unstable_by_key(|&(_, slot)| slot);
        let chooses_integers = table.slots.keys().any(|content| matches!(content, Content::Any(..)));
        Plan {
            constructor,
            slots: first as usize + table.slots.len(),
            goal_slots: first as usize,
            inputs,
            chooses_integers,
            compiled_rules,
        }
    }

    /// The same with the rules that pass signals on. `None` if those make too many.
    pub fn new(constructor: Constructor, rules: &[Arc<RuleSchema>], setting: &Setting) -> Option<Plan> {
        let mut plan = Plan::of_written(constructor, rules, setting);
        if !setting.course.signature.signals.is_empty() {
            plan = Plan::of_written(constructor, &signals::with_passing_rules(&plan.compiled_rules, setting), setting);
        }
        (plan.compiled_rules.len() <= limits::RULES_OF_A_PHRASE).then_some(plan)
    }
}

/// Compiles one rule.
pub(super) struct RuleCompiler<'a> {
    pub constructor: Constructor,
    pub setting: &'a Setting,
    table: &'a mut SlotTable,
    pub compiled: CompiledRule,
    /// What each component is by now, as a term of the plan.
    pub components: Vec<Term>,
    /// The checks of the block that is being compiled.
    pub checks: Vec<Check>,
    /// The parts of the conclusion's phrase, so that a premise that repeats one does not make it anew.
    patterns: Vec<(Term, Slot)>,
    /// The first block that has each slot, unless that is the first of all.
    pub available_from: HashMap<Slot, usize>,
    pub premise: Option<usize>,
}

impl RuleCompiler<'_> {
    fn compiled(
        constructor: Constructor,
        rule: &Arc<RuleSchema>,
        derives_expressions: bool,
        setting: &Setting,
        table: &mut SlotTable,
    ) -> CompiledRule {
        let (blocks, last_uses, conditions, bindings) =
            (Vec::new(), Vec::new(), Vec::new(), vec![None; rule.metavariables.len()]);
        let last_blocks = vec![0; rule.premises.len()];
        let compiled =
            CompiledRule { rule: rule.clone(), blocks, bindings, lookahead: None, last_uses, conditions, last_blocks };
        let ((checks, patterns, available_from), components) =
            (Default::default(), setting.course.signature.first_values().values);
        let mut compiler = RuleCompiler {
            constructor,
            setting,
            table,
            compiled,
            components,
            checks,
            patterns,
            available_from,
            premise: None,
        };
        compiler.match_goal(rule);
        let conditions: Vec<_> =
            (0..rule.premises.len()).map(|index| rule.as_condition(index, derives_expressions)).collect();
        let mut waiting =
            Vec::from_iter(compiler.take_inputs(&rule.conclusion).into_iter().map(|condition| (None, condition)));
        for (index, condition) in conditions.iter().enumerate() {
            waiting.extend(
                condition.iter().flat_map(|condition| conjuncts(&condition.term)).map(|part| (Some(index), part)),
            );
        }
        // The name of a store may come to mean a later one, so a condition is filled in as soon as it can be.
        let mut shown = vec![None; conditions.len()];
        let mut compile_conditions = |compiler: &mut RuleCompiler, waiting: &mut _| {
            compiler.compile_conditions(waiting);
            for (shown, condition) in shown.iter_mut().zip(&conditions).filter(|(shown, _)| shown.is_none()) {
                *shown = condition.as_ref().and_then(|&SideCondition { ref term, place }| {
                    Some(SideCondition { term: compiler.compiled.bound(&term.with_operator(constructor))?, place })
                });
            }
        };
        for &index in rule.order.iter().filter(|&&index| conditions[index].is_none()) {
            compile_conditions(&mut compiler, &mut waiting);
            let outputs = rule.premises[index].kind.as_judgment().map(|judgment| compiler.derive(index, judgment));
            waiting.extend(outputs.into_iter().flatten().map(|condition| (Some(index), condition)));
        }
        compile_conditions(&mut compiler, &mut waiting);
        compiler.conclude(&rule.conclusion);
        compiler.compiled.conditions.extend(shown.into_iter().flatten());
        compiler.finish()
    }

    pub fn slot(&mut self, content: Content) -> Slot {
        let fresh = self.table.first + self.table.slots.len() as Slot;
        *self.table.slots.entry(content).or_insert(fresh)
    }

    fn match_goal(&mut self, rule: &RuleSchema) {
        let phrase = rule.conclusion.subject().with_operator(self.constructor);
        match phrase.as_app() {
            Some(app) => {
                self.patterns.push((phrase.clone(), GOAL));
                (FIRST_PART..)
                    .zip(app.parts.iter().chain(&rule.declared))
                    .for_each(|(slot, part)| self.matches(part, slot));
            }
            None => self.matches(&phrase, GOAL),
        }
        self.matches(rule.conclusion.store(), START);
    }

    fn matches(&mut self, pattern: &Term, slot: Slot) {
        self.available_from.insert(slot, self.compiled.blocks.len());
        let lowered = match pattern {
            Term::Meta(name) => match self.compiled.bindings[*name as usize].replace(Term::Meta(slot)) {
                Some(earlier) => Pattern::Phrase(earlier),
                None if self.compiled.rule.category(*name) != Category::Value => return,
                None if self.constructor.is_auxiliary() => Pattern::ValueOrUnset,
                None => Pattern::Value,
            },
            Term::App(app) => {
                let slots: Vec<Slot> =
                    (0..app.parts.len()).map(|index| self.slot(Content::Part(slot, index))).collect();
                self.checks.push(Check::Matches(slot, Pattern::Constructor(app.constructor, slots.clone())));
                self.patterns.push((pattern.clone(), slot));
                return app.parts.iter().zip(slots).for_each(|(part, slot)| self.matches(part, slot));
            }
            leaf => Pattern::Phrase(leaf.clone()),
        };
        self.checks.push(Check::Matches(slot, lowered));
    }

    /// Takes each condition that has the names it needs.
    fn compile_conditions(&mut self, waiting: &mut Vec<(Option<usize>, Term)>) {
        let is_bound =
            |compiler: &Self, name: u32| compiler.compiled.bindings.get(name as usize).is_none_or(Option::is_some);
        while let Some(ready) =
            waiting.iter().position(|(_, condition)| effect_of(condition, |name| is_bound(self, name)).is_some())
        {
            let (premise, condition) = waiting.remove(ready);
            let condition = condition.with_operator(self.constructor);
            self.premise = premise;
            premise.into_iter().for_each(|premise| self.compiled.last_blocks[premise] = self.compiled.blocks.len());
            match effect_of(&condition, |name| is_bound(self, name)) {
                Some(ConditionEffect::Defines(name, other)) => {
                    let is_store = self.compiled.rule.category(name) == Category::Store;
                    self.compiled.bindings[name as usize] =
                        Some(if is_store { self.store(other) } else { self.defined(other) });
                }
                Some(ConditionEffect::Matches { value, pattern }) => self.match_value(value, pattern),
                Some(ConditionEffect::Chooses(name)) => {
                    let (block, earlier) = (
                        self.compiled.blocks.len(),
                        self.checks.iter().filter(|check| matches!(check, Check::Any(_))).count(),
                    );
                    let slot = self.slot(Content::Any(block, earlier));
                    self.available_from.insert(slot, block);
                    self.checks.push(Check::Any(slot));
                    self.compiled.bindings[name as usize] = Some(Term::Meta(slot));
                }
                Some(ConditionEffect::Tests) | None => {
                    self.test(premise.expect("an input of the conclusion is matched"), &condition)
                }
            }
        }
    }

    fn test(&mut self, premise: usize, condition: &Term) {
        let atoms = self
            .atoms(condition)
            .into_iter()
            .map(|atom| (self.as_written(premise, &atom), self.lower(&atom)))
            .collect();
        let condition = self.lower(condition);
        let shortcut = match condition.parts_of(Constructor::Rel(RelOp::Eq)) {
            Some(&[Term::Meta(slot), Term::Truth(wanted)]) => Some((slot, wanted)),
            _ => None,
        };
        self.checks.push(Check::Holds(Test { condition, shortcut, premise, atoms }));
    }

    fn atoms(&self, condition: &Term) -> Vec<Term> {
        match condition.as_app().map(|app| (app.constructor, &app.parts)) {
            Some((
                Constructor::Schematic(Schematic::Same | Schematic::Equal | Schematic::HasKey | Schematic::Any),
                _,
            )) => Vec::new(),
            Some((Constructor::Schematic(_), _)) => vec![condition.clone()],
            Some((_, parts)) => parts.iter().flat_map(|part| self.atoms(part)).collect(),
            None => condition.metavariables().map(Term::Meta).collect(),
        }
    }

    /// An atom in the rule's terms. The result of an expression has no name there, so its meaning stands for it.
    fn as_written(&self, premise: usize, atom: &Term) -> Term {
        match (&self.compiled.rule.premises[premise].kind, atom) {
            (PremiseKind::Judgment(judgment), Term::Meta(name))
                if *name as usize >= self.compiled.rule.metavariables.len() =>
            {
                judgment.meaning()
            }
            _ => atom.clone(),
        }
    }

    /// Ends a block with this premise. Returns the conditions on its outputs.
    fn derive(&mut self, premise: usize, judgment: &Judgment<Term>) -> Vec<Term> {
        self.premise = Some(premise);
        let is_store = !judgment.form.sort().is_expression();
        let statements = self.statements();
        let ordinal = if is_store { statements } else { self.compiled.blocks.len() - statements };
        let result = self.slot(Content::Result { is_store, ordinal });
        let phrase = self.lower(&judgment.subject().with_operator(self.constructor));
        let extras = self.given_extras(judgment, Mode::In);
        self.end_block(judgment.store(), Operation::Derive { phrase, sort: judgment.form.sort(), result }, extras);
        self.available_from.insert(result, self.compiled.blocks.len());
        if judgment.form.is_small_step() {
            let (slot, next) = (self.slot(Content::Part(result, 0)), judgment.next());
            self.compiled.blocks.last_mut().into_iter().for_each(|block| block.next_phrase = Some(slot));
            self.checks.push(Check::Matches(slot, if next.is_some() { Pattern::Any } else { Pattern::Nothing }));
            next.iter().for_each(|next| self.matches(&next.with_operator(self.constructor), slot));
        }
        let (mut conditions, found) = (self.take_outputs(judgment, result), self.name_for(result));
        conditions.push(match self.compiled.rule.gives_a_signal(judgment) {
            true => Term::schematic(Schematic::Equal, [found, judgment.result().clone()]),
            false => judgment.ends_in(found),
        });
        conditions
    }

    fn statements(&self) -> usize {
        self.compiled.blocks.iter().filter(|block| block.is_for_a_statement()).count()
    }

    fn conclude(&mut self, conclusion: &Judgment<Term>) {
        self.premise = None;
        let extras = self.given_extras(conclusion, Mode::Out);
        if conclusion.form.gives_a_store() {
            let next = conclusion.next().map(|next| self.lower(&next.with_operator(self.constructor)));
            return self.end_block(conclusion.result(), Operation::Conclude(next), extras);
        }
        let value = self.defined(&conclusion.result().with_operator(self.constructor));
        self.end_block(
            conclusion.get(Extra::Store).unwrap_or(conclusion.store()),
            Operation::Conclude(Some(value)),
            extras,
        );
    }

    fn end_block(&mut self, store: &Term, operation: Operation, extras: Vec<(Extra, Term)>) {
        let store = self.store(&store.with_operator(self.constructor));
        let (base, updates) = store.updates();
        let base = match base {
            Term::Meta(slot) => Base::Slot(*slot),
            _ if base.parts_of(Constructor::Schematic(Schematic::ZeroStore)).is_some()
                && matches!(operation, Operation::Derive { sort: Sort::Statement, .. }) =>
            {
                Base::Zero
            }
            _ => Base::Empty,
        };
        let next = Instruction {
            base,
            updates: updates.into_iter().map(|(name, value)| (name.clone(), value.clone())).collect(),
            operation,
            extras,
        };
        let fresh = self.table.instructions.len();
        let instruction_number = *self.table.instructions.entry(next.clone()).or_insert(fresh);
        let (checks, statements_before) = (std::mem::take(&mut self.checks), self.statements());
        self.compiled.blocks.push(Block {
            checks,
            next,
            next_phrase: None,
            outputs: Vec::new(),
            instruction_number,
            group: 0,
            is_tail: false,
            statements_before,
        });
    }

    /// A store that the rule cannot do without. The meanings in its updates become side conditions.
    fn store(&mut self, store: &Term) -> Term {
        let Some([base, name, value]) = store.parts_of(Constructor::Schematic(Schematic::Update)) else {
            return self.lower(store);
        };
        let parts = [self.store(base), self.defined(name), self.defined(value)];
        if let Some(meaning) = self
            .compiled
            .bound(value)
            .filter(|value| value.parts_of(Constructor::Schematic(Schematic::Meaning(Sort::Number))).is_some())
        {
            let term = Term::equation(meaning, parts[2].clone());
            self.compiled.conditions.push(SideCondition { term, place: ConditionPlace::InStore });
        }
        Term::schematic(Schematic::Update, parts)
    }

    /// A value that the rule cannot do without, as a slot or a constant.
    pub fn defined(&mut self, value: &Term) -> Term {
        let lowered = self.lower(value);
        let is_constant =
            lowered.subterms().all(|part| part.as_data().is_some() || !matches!(part, Term::App(_) | Term::Meta(_)));
        let found =
            if lowered.as_app().is_some() && !is_constant { Term::Meta(self.computed_slot(lowered)) } else { lowered };
        if let (Term::Meta(slot), Some(_)) = (&found, value.as_app()) {
            self.checks.push(Check::Defined(*slot, self.premise));
        }
        found
    }

    /// A term of the rule as one of the plan, with a slot for each meaning and each look-up.
    fn lower(&mut self, term: &Term) -> Term {
        term.rewritten(&mut |part| match part {
            Term::Meta(name) => self.compiled.bindings[*name as usize].clone(),
            Term::App(app)
                if let Constructor::Schematic(Schematic::Meaning(_) | Schematic::Lookup(_)) = app.constructor =>
            {
                let parts = app.parts.iter().map(|part| self.lower(part)).collect();
                Some(Term::Meta(self.computed_slot(Term::make(app.constructor, parts, false))))
            }
            // Over values, `n1 + n2` is a sum even if the conclusion's phrase looks the same.
            _ if part.metavariables().all(|name| self.is_a_value(name))
                && part.as_app().is_some_and(|app| app.constructor.sort().is_expression()) =>
            {
                None
            }
            _ => self.patterns.iter().find(|(pattern, _)| pattern == part).map(|&(_, slot)| Term::Meta(slot)),
        })
    }

    fn is_a_value(&self, name: u32) -> bool {
        self.compiled.rule.metavariables.get(name as usize).is_none_or(|declared| declared.category == Category::Value)
    }

    /// The slot of a term. It is worked out as early as can be, so that no store has to be kept for it.
    pub fn computed_slot(&mut self, term: Term) -> Slot {
        let block = term.metavariables().filter_map(|slot| self.available_from.get(&slot).copied()).max().unwrap_or(0);
        let slot = self.slot(Content::Computed(term.clone()));
        if self.available_from.insert(slot, block).is_none() {
            self.compiled
                .blocks
                .get_mut(block)
                .map_or(&mut self.checks, |block| &mut block.checks)
                .push(Check::Compute(slot, term));
        }
        slot
    }

    fn finish(self) -> CompiledRule {
        let mut compiled = self.compiled;
        compiled.last_uses = vec![0; self.table.first as usize + self.table.slots.len()];
        for (index, block) in compiled.blocks.iter().enumerate() {
            let terms = block.checks.iter().filter_map(|check| match check {
                Check::Compute(_, term) | Check::Holds(Test { condition: term, .. }) => Some(term),
                Check::Matches(..) | Check::MatchesValue(..) | Check::Any(_) | Check::Defined(..) => None,
            });
            let base = if let Base::Slot(slot) = block.next.base { Some(slot) } else { None };
            terms
                .flat_map(Term::metavariables)
                .chain(base)
                .for_each(|slot| compiled.last_uses[slot as usize] = index as u32);
        }
        if let [.., premise, end] = &mut compiled.blocks[..]
            && let Operation::Derive { sort, result, .. } = premise.next.operation
        {
            let passes_result_on = match &end.next.operation {
                Operation::Conclude(Some(value)) => {
                    let keeps_store = (premise.next.base, premise.next.updates.len()) == (end.next.base, 0);
                    *value == Term::Meta(result)
                        && premise.output(Extra::Store).map_or(keeps_store, |slot| end.next.base == Base::Slot(slot))
                }
                _ => !sort.is_expression() && end.next.base == Base::Slot(result) && premise.next.base != Base::Zero,
            };
            // Nothing puts a context back after a tail.
            let signature = &self.setting.course.signature;
            let input =
                |extra: Extra| self.table.slots.get(&Content::Input(extra.component()? as u8)).copied().map(Term::Meta);
            let keeps_contexts = premise
                .next
                .extras
                .iter()
                .all(|(extra, term)| !signature.is_a_context(*extra) || input(*extra).as_ref() == Some(term));
            let passes_outputs_on = end
                .next
                .extras
                .iter()
                .all(|(extra, term)| premise.output(*extra).map(Term::Meta).as_ref() == Some(term));
            premise.is_tail = passes_result_on
                && keeps_contexts
                && passes_outputs_on
                && end.checks.is_empty()
                && end.next.updates.is_empty();
        }
        compiled
    }
}
