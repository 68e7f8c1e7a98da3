//! Judges each configuration of a written sequence by the one before it, as that is written.

use std::rc::Rc;

use super::attempt::NodeContext;
use super::budget::Budget;
use super::conditions::ConditionError;
use super::names::RuleNames;
use super::reachability::{Reach, Reachability};
use super::stores::SymbolicStore;
use super::submission::{ConditionKind, Submission, WrittenCondition, WrittenNode};
use super::{CheckResult, GoalPart, Mistake, MistakeKind, Requirements, RuleNaming};
use crate::base::{Cost, Diagnostic, Int, Severity, Span};
use crate::machine::{Cause, Machine, Store};
use crate::notation::{Count, RuleId, Value};
use crate::rules::Unset;
use crate::search::FailureCause;
use crate::small_step::{Configuration, StepContext, StepDerivation, StepInput};
use crate::syntax::{Constructor, Schematic, Term};

/// How far a configuration that is not the next is looked for.
const NEAR: u64 = 50;

pub enum StepMistake {
    /// The configuration before it is final, or else stuck for this cause.
    AfterEnd(Option<Cause>),
    /// The steps lead elsewhere. It has what they lead to, the likeliest first, and the steps it takes if it is near.
    Elsewhere {
        expected: Vec<Configuration>,
        rules: Vec<(RuleId, Constructor)>,
        is_phrase_right: bool,
        takes: Option<u64>,
    },
    /// It follows `=`, and is not the configuration before it.
    NotEqual,
    /// It is not among all that follow.
    Unreached,
    /// It is final, and the configuration before it never ends.
    Endless,
    /// A rule's name is wrong or missing. It has the rules of the step, unless the arrow stands for several.
    Name(Option<Span>, Vec<(RuleId, Constructor)>),
}

struct SequenceChecker<'a, 'b> {
    submission: &'a Submission,
    names: &'a RuleNames,
    requirements: &'a Requirements,
    budget: &'a Budget<'b>,
    /// How many integers the steps so far have read; `None` once a gap or a mistake has hidden that.
    read: Option<usize>,
}

/// What one arrow comes to.
#[derive(Default)]
struct ArrowVerdict {
    kind: Option<MistakeKind>,
    /// The steps that it stands for.
    steps: u64,
    /// How many integers have been read after it, if that is known.
    read: Option<usize>,
}

/// The last configuration is left open if it has a step.
pub(super) fn judge(marked: &mut CheckResult, requirements: &Requirements, budget: &Budget) {
    let (names, mut read) = (&RuleNames::of(marked.submission.semantics.rules.small_steps()), Some(0));
    for index in 0..marked.nodes.len() {
        let CheckResult { submission, nodes, .. } = &*marked;
        let (mut checker, node) = (SequenceChecker { submission, names, requirements, budget, read }, &nodes[index]);
        budget.move_to(node.span);
        let first = || ArrowVerdict { read, ..ArrowVerdict::default() };
        let verdict = index.checked_sub(1).map_or_else(first, |before| checker.judge(&nodes[before], node));
        (read, checker.read) = (verdict.read, verdict.read);
        let is_open = node.has_gap || (index + 1 == nodes.len() && checker.can_step(nodes));
        let written_names = node.rule_names(submission);
        let unknown: Vec<Span> = written_names.filter(|&name| !names.has(submission.source.slice(name))).collect();
        if !marked.take_verdict(verdict.kind.map(|kind| Mistake::plain(index, kind)), budget) {
            break;
        }
        marked.nodes[index].has_gap = is_open;
        marked.skipped += verdict.steps.saturating_sub(1);
        marked.unknown_names.extend(unknown);
    }
}

impl SequenceChecker<'_, '_> {
    fn configuration(&self, node: &WrittenNode) -> Configuration {
        let phrase = node.sequence_entry().is_some_and(|entry| entry.has_phrase).then(|| node.claim.phrase_id().into());
        let store = self.submission.stores.get(node.claim.store_id()).store.clone();
        let mut components = self.submission.semantics.rules.course.signature.first_values();
        for (index, state) in node.claim.extras().filter_map(|(extra, state)| extra.component().zip(state.as_phrase()))
        {
            components.values[index] = state.clone();
        }
        Configuration { read: self.read.unwrap_or(0), ..Configuration::of(phrase, store, components) }
    }

    /// The input of the exercise, as long as it is known how much of it is left.
    fn given_input(&self) -> Option<&[Int]> {
        self.requirements.input.as_deref().filter(|_| self.read.is_some())
    }

    /// The configuration that a step starts from. With no input given, it reads the integers that the next store has.
    fn context(&self, from: &WrittenNode, to: Option<&WrittenNode>, input: Option<&[Int]>) -> StepContext {
        let Submission { program, semantics, stores, .. } = self.submission;
        let semantics = semantics.with_unset(stores.get(from.claim.store_id()).unset(semantics.unset()));
        let mut context = StepContext::of(Machine::new(program.clone(), semantics, Store::default()));
        self.budget.allows(Cost::steps(input.map_or(0, <[Int]>::len) as u64));
        let written = to.into_iter().flat_map(|to| stores.get(to.claim.store_id()).store.iter());
        context.further_integers = written.map(|(_, value)| value.clone()).collect();
        context.input = match input {
            Some(input) => StepInput::Given(input.to_vec()),
            None => StepInput::Like(to.map(|to| stores.get(to.claim.store_id()).store.clone()).unwrap_or_default()),
        };
        context
    }

    fn is_phrase(&self, found: &Configuration, written: &Configuration) -> bool {
        let equal_up_to_grouping =
            |found: &Term, written| self.budget.equal_up_to_grouping(&self.submission.program, found, written);
        // An auxiliary form's `unset` may be written as the 0 that it reads as.
        let as_zero = |phrase: &Term| {
            let unset = Term::unset();
            let has_unset = phrase.subterms().any(|part| *part == unset);
            has_unset.then(|| phrase.rewritten(&mut |part| (*part == unset).then_some(Term::Number(Int::ZERO))))
        };
        match (&found.phrase, &written.phrase) {
            (Some(found), Some(written)) => {
                equal_up_to_grouping(found, written)
                    || (self.submission.semantics.unset() == Unset::Zero
                        && as_zero(found).is_some_and(|found| equal_up_to_grouping(&found, written)))
            }
            (found, written) => found.is_none() && written.is_none(),
        }
    }

    fn has_states(&self, found: &Configuration, written: &Configuration) -> bool {
        let mut pairs = found.components.values.iter().zip(&written.components.values);
        pairs.all(|(found, written)| self.budget.equal_up_to_grouping(&self.submission.program, found, written))
    }

    /// Whether a configuration that steps from `before` lead to is the one that `node` has.
    fn is_written(&self, found: &Configuration, before: &WrittenNode, node: &WrittenNode) -> bool {
        let Submission { stores, semantics, .. } = self.submission;
        let found_store =
            || SymbolicStore { store: found.store.clone(), base: stores.get(before.claim.store_id()).base };
        let written = self.configuration(node);
        self.is_phrase(found, &written)
            && (node.sequence_entry().is_some_and(|entry| entry.is_unknown)
                || (stores.get(node.claim.store_id()).is_within(&found_store(), semantics.unset(), self.budget)
                    && self.has_states(found, &written)))
    }

    fn judge(&self, before: &WrittenNode, node: &WrittenNode) -> ArrowVerdict {
        // Of `⟨S, ?⟩` the phrase can be judged, but no step from it.
        let written = node.sequence_entry().filter(|entry| entry.has_phrase || !entry.is_unknown);
        let (Some(count), false) =
            (written.and_then(|entry| entry.count), before.sequence_entry().is_some_and(|entry| entry.is_unknown))
        else {
            return ArrowVerdict::default();
        };
        let (context, from) = (&self.context(before, Some(node), self.given_input()), &self.configuration(before));
        let (search, is_it) = (&Reachability { context, from, budget: self.budget }, &|reached: &_| {
            self.is_written(reached, before, node)
        });
        let distances = match count {
            // After `...`, a single arrow stands for the rest of several.
            _ if before.has_gap => 1..=u64::MAX,
            Count::Exactly(steps) => steps..=steps,
            Count::AtLeast(steps) => steps..=u64::MAX,
        };
        if *distances.end() == u64::MAX && context.is_final(&self.configuration(node)) && search.never_ends() {
            return ArrowVerdict { kind: Some(MistakeKind::Step(StepMistake::Endless)), ..ArrowVerdict::default() };
        }
        let (is_single, reach) = (distances == (1..=1), search.find(is_it, distances.clone()));
        let Some((steps, found)) = &reach.found else {
            let kind = self
                .wrong_input(before, node, distances.clone())
                .unwrap_or_else(|| MistakeKind::Step(self.step_mistake(search, node, reach, is_it, *distances.end())));
            return ArrowVerdict { kind: Some(kind), ..ArrowVerdict::default() };
        };
        let (derivations, names) =
            (if is_single { search.steps() } else { Vec::new() }, Vec::from_iter(node.rule_names(self.submission)));
        let derivations: Vec<_> = derivations.into_iter().filter(|step| is_it(&step.to)).collect();
        let misnamed =
            if is_single { self.misnamed(&names, &derivations) } else { self.misnamed_multi_step(&names, &reach) };
        let condition_error = |condition: &WrittenCondition| {
            Some(MistakeKind::Condition(
                condition.span,
                self.condition_error(condition, before, context, found, &derivations)?,
            ))
        };
        let kind = misnamed.map(MistakeKind::Step).or_else(|| node.conditions.iter().find_map(condition_error));
        ArrowVerdict {
            kind,
            steps: *steps,
            read: self.read.and(Some(found.read)).filter(|_| written.is_some_and(|entry| !entry.is_unknown)),
        }
    }

    /// The mistake of an arrow that is wrong with the input of the exercise, and right with another.
    fn wrong_input(
        &self,
        before: &WrittenNode,
        node: &WrittenNode,
        distances: std::ops::RangeInclusive<u64>,
    ) -> Option<MistakeKind> {
        let (input, from) = (self.given_input().filter(|_| distances == (1..=1))?, &self.configuration(before));
        let search = Reachability { context: &self.context(before, Some(node), None), from, budget: self.budget };
        search.find(&|found| self.is_written(found, before, node), distances).found?;
        Some(MistakeKind::Goal(GoalPart::Input(input.get(from.read).cloned())))
    }

    /// Why no path of at most so many steps leads to `node`.
    fn step_mistake(
        &self,
        search: &Reachability,
        node: &WrittenNode,
        Reach { mut last, has_read, .. }: Reach,
        is_it: &dyn Fn(&Configuration) -> bool,
        most_steps: u64,
    ) -> StepMistake {
        if most_steps == 0 {
            return StepMistake::NotEqual;
        }
        let (steps, written) = (search.steps(), self.configuration(node));
        let has_a_call = |step: &Rc<StepDerivation>| {
            step.rules(&self.submission.program)
                .iter()
                .any(|(_, constructor)| matches!(constructor, Constructor::Call { .. }))
        };
        if has_read
            && matches!(search.context.input, StepInput::Like(_))
            && (most_steps > 1 || steps.iter().any(has_a_call))
        {
            self.budget.stop_with(|| {
                Diagnostic::new(Severity::Limit, "the stores do not show what is read on the way to this")
                    .help("give each `read` an arrow of its own, or mark the file with its input")
            });
        }
        if steps.is_empty() {
            return StepMistake::AfterEnd((!search.context.is_final(search.from)).then(|| self.why_stuck(search)));
        }
        if most_steps == u64::MAX {
            return StepMistake::Unreached;
        }
        last.sort_by_cached_key(|expected| !self.is_phrase(expected, &written));
        last.truncate(3);
        let likeliest = steps.iter().filter(|_| most_steps == 1).min_by_key(|step| !self.is_phrase(&step.to, &written));
        StepMistake::Elsewhere {
            is_phrase_right: last
                .first()
                .is_some_and(|expected| self.is_phrase(expected, &written) && self.has_states(expected, &written)),
            rules: likeliest.map(|step| step.rules(&self.submission.program)).unwrap_or_default(),
            expected: last,
            takes: self.budget.for_a_hint(|budget| {
                let near = Reachability { budget, ..*search }.find(is_it, 0..=most_steps.saturating_add(NEAR));
                near.found.map(|(steps, _)| steps)
            }),
        }
    }

    /// Why a configuration that is not final has no step.
    fn why_stuck(&self, search: &Reachability) -> Cause {
        match search.with_engine(|engine| engine.why_stuck(search.from)) {
            Ok(FailureCause::Stuck(fault)) => fault.cause,
            Ok(FailureCause::Cycle | FailureCause::Repeats(_)) => Cause::NoRule,
            Err(halt) => {
                self.budget.stop_at(halt.cause);
                halt.cause
            }
        }
    }

    /// `derivations` are the steps that lead to `found`, unless the arrow stands for several.
    fn condition_error(
        &self,
        condition: &WrittenCondition,
        before: &WrittenNode,
        context: &StepContext,
        found: &Configuration,
        derivations: &[Rc<StepDerivation>],
    ) -> Option<ConditionError> {
        let (Submission { program, stores, semantics, .. }, budget) = (self.submission, self.budget);
        let (machine, unset) = (&context.machine, semantics.unset());
        let node = NodeContext { machine, stores, unset, conclusion: &before.claim, premises: &[], budget };
        let steps = || derivations.iter().flat_map(|step| step.nodes());
        let conditions = || steps().flat_map(|step| &step.conditions).map(|condition| &condition.term);
        match &condition.kind {
            ConditionKind::Equal(sides) => node.falsehood_in(Some(before.claim.store_id()), sides).or_else(|| {
                let phrases: Vec<Term> = steps().filter_map(|step| step.from.phrase.clone()).collect();
                let is_asked_for =
                    derivations.is_empty() || node.asks_for(condition, &phrases, &conditions().collect::<Vec<_>>());
                (!is_asked_for).then_some(ConditionError::Irrelevant)
            }),
            ConditionKind::Any(value) => {
                let chosen =
                    conditions().filter_map(|condition| condition.parts_of(Constructor::Schematic(Schematic::Any)));
                let is_chosen = { chosen }.any(|parts| program.numeral(&parts[0]) == Some(value));
                (!is_chosen && !derivations.is_empty()).then_some(ConditionError::Irrelevant)
            }
            ConditionKind::Data { holds } => (!holds).then_some(ConditionError::False(Value::Truth(false))),
            ConditionKind::Prints(line) => {
                let (printed, cost) = (found.output.lines_after(0), Cost::steps(found.output.bytes() as u64));
                let is_it = |line: &str| printed.contains(&line) || printed.join("\n") == line.trim_end_matches('\n');
                let is_printed = !printed.is_empty() && budget.allows(cost) && line.as_deref().is_none_or(is_it);
                (!is_printed).then(|| ConditionError::Output(printed.first().map(ToString::to_string)))
            }
            ConditionKind::Reads(_) if found.read == self.read.unwrap_or(0) => Some(ConditionError::Input(Vec::new())),
            ConditionKind::Reads(value) => {
                let is_input =
                    |part: &&Term| matches!(program.constructor(part), Constructor::Schematic(Schematic::Input(_)));
                let equations = conditions().filter(|condition| condition.subterms().any(|part| is_input(&part)));
                let read: Vec<Int> =
                    equations.flat_map(Term::subterms).filter_map(|part| program.numeral(part)).cloned().collect();
                (!read.is_empty() && !read.contains(value)).then_some(ConditionError::Input(read))
            }
        }
    }

    /// The first name that is of none of these rules. One that no rule has is a remark, unless names are required.
    fn wrong_name(&self, names: &[Span], rules: &[(RuleId, Constructor)]) -> Option<Span> {
        let is_right = |name: &str| {
            rules.iter().any(|&(rule, constructor)| self.names.is_of(name, rule, constructor))
                || (self.requirements.naming == RuleNaming::Optional && !self.names.has(name))
        };
        const STEPS_PER_NAME: u64 = 20;
        self.budget.allows(Cost::steps(STEPS_PER_NAME * (names.len() * rules.len()) as u64)).then_some(())?;
        names.iter().copied().find(|&name| !is_right(self.submission.source.slice(name)))
    }

    /// Each name must be that of one of the rules of a step that leads there.
    fn misnamed(&self, names: &[Span], derivations: &[Rc<StepDerivation>]) -> Option<StepMistake> {
        let rules = |step: &Rc<StepDerivation>| step.rules(&self.submission.program);
        let is_right = match names {
            [] => self.requirements.naming == RuleNaming::Optional,
            _ => derivations.iter().any(|step| self.wrong_name(names, &rules(step)).is_none()),
        };
        let first = rules(derivations.first().filter(|_| !is_right)?);
        Some(StepMistake::Name(self.wrong_name(names, &first), first))
    }

    fn misnamed_multi_step(&self, names: &[Span], reach: &Reach) -> Option<StepMistake> {
        let rules = Vec::from_iter(reach.rules.iter().copied());
        let lacks_a_name = names.is_empty() && !rules.is_empty() && self.requirements.naming == RuleNaming::Required;
        let wrong_name = self.wrong_name(names, &rules);
        (lacks_a_name || wrong_name.is_some()).then(|| StepMistake::Name(wrong_name, Vec::new()))
    }

    /// Whether the last configuration may have a step, and is not an earlier one again.
    fn can_step(&self, nodes: &[WrittenNode]) -> bool {
        let Some((last, earlier)) = nodes.split_last() else { return false };
        let (context, from) = (&self.context(last, None, self.given_input()), &self.configuration(last));
        let search = &Reachability { context, from, budget: self.budget };
        if context.is_final(from) {
            return false;
        }
        if search.steps().is_empty() {
            // A store that is only named has every variable. The sequence just does not say with what value.
            return self.submission.stores.get(last.claim.store_id()).base.is_some()
                && matches!(self.why_stuck(search), Cause::Unset(_));
        }
        let has_been_here = earlier.iter().any(|node| {
            node.sequence_entry().is_some_and(|entry| !entry.is_unknown) && self.is_written(from, last, node)
        });
        // `⇒*` may stand for no step at all, and with an input the same configuration has less of it left.
        let is_back = |found: &Configuration| {
            self.is_written(found, last, last) && (found.read == from.read || self.given_input().is_none())
        };
        !(has_been_here && search.find(&is_back, 1..=u64::MAX).found.is_some())
    }
}
