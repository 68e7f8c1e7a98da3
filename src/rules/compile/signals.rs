//! The rules by which a rule passes on the signals of other files.
//!
//! If its last premise ends in one, it concludes as usual with that signal. If an earlier one does, a rule `ID-abrupt`
//! leaves the rest out. A signal that some rule has a case for at that premise is left to that rule.

use std::sync::Arc;

use super::plan::{Check, CompiledRule, Plan, START, Setting};
use crate::notation::{Extra, Judgment, Mode, RuleId};
use crate::rules::{Category, Metavariable, Premise, PremiseKind, RuleSchema};
use crate::syntax::{Data, Term};

/// A premise that is a node, in a compiled rule.
#[derive(Clone, Copy)]
pub struct PremiseSite<'a> {
    pub compiled: &'a CompiledRule,
    pub block: usize,
    /// Its index among the rule's premises.
    pub premise: usize,
    pub judgment: &'a Judgment<Term>,
}

impl<'a> PremiseSite<'a> {
    pub fn all(compiled: &'a CompiledRule, derives_expressions: bool) -> impl Iterator<Item = PremiseSite<'a>> {
        let rule = &compiled.rule;
        let nodes = rule.order.iter().filter(move |&&index| rule.as_condition(index, derives_expressions).is_none());
        nodes.enumerate().filter_map(move |(block, &premise)| {
            Some(PremiseSite { compiled, block, premise, judgment: rule.premises[premise].kind.as_judgment()? })
        })
    }

    /// What it writes for its signal, if that is more than the normal ending.
    fn signal(&self, setting: &Setting) -> Option<&'a Term> {
        let in_place_of_value = self.compiled.rule.gives_a_signal(self.judgment).then(|| self.judgment.result());
        self.judgment
            .get(Extra::Signal)
            .or(in_place_of_value)
            .filter(|&signal| Some(signal) != setting.course.signature.normal.as_ref())
    }

    pub fn has_case_for(&self, signal: Data, setting: &Setting) -> bool {
        self.signal(setting).is_some_and(|pattern| pattern.as_data().is_none_or(|data| data == signal))
    }

    /// Whether both rules come to this premise by the same earlier ones.
    pub fn is_shared_with(&self, other: &PremiseSite) -> bool {
        let path = |site: &PremiseSite| {
            Vec::from_iter(site.compiled.blocks[..=site.block].iter().map(|block| block.instruction_number))
        };
        path(self) == path(other)
    }

    /// Whether both rules demand the same before this premise.
    fn has_same_conditions(&self, other: &PremiseSite) -> bool {
        let [first, second] =
            [self, other].map(|site| Vec::from_iter(site.compiled.demands().filter(|&(block, _)| block <= site.block)));
        first.len() == second.len()
            && first.into_iter().zip(second).all(|((_, check), (_, other))| check.is_like(other))
    }

    /// Whether the rule demands nothing after this premise, apart from how that ends.
    pub fn is_last(&self) -> bool {
        let is_its_own = |check: &Check| match check {
            Check::Holds(test) => test.premise == self.premise,
            &Check::MatchesValue(.., premise) => premise == Some(self.premise),
            _ => true,
        };
        matches!(&self.compiled.blocks[self.block + 1..], [end] if end.checks.iter().all(is_its_own))
    }

    /// The signals that it may end in, and that no rule has a case for here.
    pub fn unhandled(&self, sites: &[PremiseSite], setting: &Setting) -> Vec<Data> {
        let possible = if self.judgment.form.gives_a_store() {
            &setting.course.signature.signals
        } else {
            &setting.expression_signals
        };
        let is_handled =
            |signal| sites.iter().any(|other| other.has_case_for(signal, setting) && self.is_shared_with(other));
        possible.iter().copied().filter(|&signal| !is_handled(signal)).collect()
    }

    fn concludes_as_usual(&self, setting: &Setting) -> bool {
        self.judgment.form.gives_a_store()
            && self.compiled.rule.conclusion.form.gives_a_store()
            && self.signal(setting).is_none()
            && self.is_last()
    }

    /// The rule with one name for the signal of this premise and for its own.
    fn as_usual(&self, mut rule: RuleSchema, setting: &Setting) -> RuleSchema {
        let signal = new_name(&mut rule, setting.course.letter_of(Extra::Signal), Category::Data);
        if let PremiseKind::Judgment(judgment) = &mut rule.premises[self.premise].kind {
            judgment.set(Extra::Signal, signal.clone());
        }
        rule.conclusion.set(Extra::Signal, signal);
        rule
    }

    /// The rule up to this premise, which ends it.
    fn abrupt(&self, signals: Vec<Data>, setting: &Setting) -> RuleSchema {
        let (whole, last_blocks) = (&self.compiled.rule, &self.compiled.last_blocks);
        let mut rule = RuleSchema { id: whole.id.abrupt(), ..RuleSchema::clone(whole) };
        let signal = new_name(&mut rule, setting.course.letter_of(Extra::Signal), Category::Data);
        let store = match self.judgment.form.gives_a_store() {
            true => new_name(&mut rule, setting.course.letter_of(Extra::Store), Category::Store),
            false => self.judgment.store().clone(),
        };
        let ending = |like: &Judgment<Term>| {
            let result = if like.form.gives_a_store() { &store } else { &signal };
            let mut judgment =
                Judgment::big_step(like.form.sort(), like.subject().clone(), like.store().clone(), result.clone());
            like.extras()
                .filter(|(extra, _)| extra.mode() == Mode::In)
                .for_each(|(extra, input)| judgment.set(extra, input.clone()));
            if like.form.gives_a_store() {
                judgment.set(Extra::Signal, signal.clone());
            }
            judgment
        };
        let kept = Vec::from_iter(
            (0..whole.premises.len()).filter(|&index| index == self.premise || last_blocks[index] <= self.block),
        );
        let premise = |&index: &usize| match index == self.premise {
            true => Premise { kind: PremiseKind::Judgment(ending(self.judgment)), ..whole.premises[index] },
            false => whole.premises[index].clone(),
        };
        let new_index = |index: &usize| kept.binary_search(index).ok();
        RuleSchema {
            premises: kept.iter().map(premise).collect(),
            order: whole.order.iter().filter_map(new_index).collect(),
            conclusion: ending(&whole.conclusion),
            passes_on: new_index(&self.premise).map(|premise| (premise, signals)),
            ..rule
        }
    }
}

impl Plan {
    /// The rule `while-true`, and its block that derives the body.
    pub fn loop_body(&self) -> Option<(&CompiledRule, usize)> {
        let core = self.compiled_rules.iter().find(|compiled| compiled.rule.id == RuleId::WhileTrue)?;
        Some((core, core.blocks.iter().position(|block| block.is_for_a_statement())?))
    }
}

/// Whether a rule for `while` is `while-true` up to the body, wants a signal of that, and needs no earlier store.
pub fn is_a_loop_case(plan: &Plan, compiled: &CompiledRule, setting: &Setting) -> bool {
    let Some((core, body)) = plan.loop_body() else { return false };
    let sites = [core, compiled].map(|rule| PremiseSite::all(rule, setting.derives_expressions).nth(body));
    let [Some(core), Some(case)] = sites else { return false };
    let checks =
        |site: &PremiseSite| site.compiled.blocks[..=body].iter().map(|block| block.checks.len()).sum::<usize>();
    case.is_shared_with(&core)
        && case.has_same_conditions(&core)
        && checks(&case) == checks(&core)
        && case.signal(setting).is_some_and(|signal| signal.as_data().is_some())
        && !compiled.needs_after(START, body)
        && !setting.course.signature.expressions_change_store
        && setting.course.signature.components.is_empty()
}

/// A metavariable that the rule lacks, with as many primes as that takes.
fn new_name(rule: &mut RuleSchema, mut name: String, category: Category) -> Term {
    while rule.metavariables.iter().any(|other| other.name == name) {
        name.push('\'');
    }
    rule.metavariables.push(Metavariable { name, category, list: None, uses: Vec::new() });
    Term::Meta(rule.metavariables.len() as u32 - 1)
}

/// The rules as they are written, and then those that pass signals on: first the ones that conclude as usual.
pub(super) fn with_passing_rules(written: &[CompiledRule], setting: &Setting) -> Vec<Arc<RuleSchema>> {
    let sites =
        Vec::from_iter(written.iter().flat_map(|compiled| PremiseSite::all(compiled, setting.derives_expressions)));
    let mut rules = Vec::from_iter(written.iter().map(|compiled| compiled.rule.clone()));
    let (usual, abrupt): (Vec<&PremiseSite>, Vec<_>) = sites.iter().partition(|site| site.concludes_as_usual(setting));
    let mut passing: Vec<(&PremiseSite, Vec<Data>)> = Vec::new();
    for site in usual.into_iter().chain(abrupt) {
        let (whole, signature) = (&site.compiled.rule, &setting.course.signature);
        let mut signals = site.unhandled(&sites, setting);
        signals.retain(|signal| !whole.own_signals.contains(signal));
        let is_passed_already = |(other, passed): &(&PremiseSite, Vec<Data>)| {
            *passed == signals && site.is_shared_with(other) && site.has_same_conditions(other)
        };
        if signals.is_empty() || passing.iter().any(is_passed_already) {
            continue;
        }
        passing.push((site, signals.clone()));
        if !site.concludes_as_usual(setting) {
            rules.push(Arc::new(site.abrupt(signals, setting)));
            continue;
        }
        let rule = site.as_usual(RuleSchema::clone(whole), setting);
        let ends_normally =
            whole.conclusion.get(Extra::Signal).is_none_or(|signal| Some(signal) == signature.normal.as_ref());
        match written.iter().position(|compiled| std::ptr::eq(compiled, site.compiled)) {
            // One rule then serves for every ending, so that a loop's last premise still takes no room.
            Some(place) if ends_normally && signals == signature.signals => rules[place] = Arc::new(rule),
            _ => rules.push(Arc::new(RuleSchema { passes_on: Some((site.premise, signals)), ..rule })),
        }
    }
    rules
}
