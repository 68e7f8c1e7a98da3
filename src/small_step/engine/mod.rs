//! One small step. It applies the plans of `rules/`, and has no rule of its own.
//!
//! A goal can have several steps, since rules may overlap: all are found, in the order of their rules. Premises
//! that rules share are derived once.

mod explorer;
mod passing;

use std::collections::HashSet;
use std::rc::Rc;

use super::{Configuration, StepContext, StepDerivation};
use crate::base::{Activity, Cost, Flow, Int, Progress, limits};
use crate::machine::{Cause, Demand, Fault, Goal, Inapplicable, Obstacle, Output, Trial, TrialGoal};
use crate::notation::{Extra, Object, RuleId};
use crate::rules::Unset;
use crate::rules::compile::plan::Base;
use crate::search::FailureCause;
use crate::syntax::{Constructor, Effect, NodeId, Sort, Term};

/// The stack that one level of premises may need, and how much more is taken at a time.
const RED_ZONE: usize = 64 << 10;
const MORE_STACK: usize = 1 << 20;
/// The goals and derivations between two polls.
const POLL_EVERY: u64 = 4_096;
/// About what one goal or one derivation takes, the native stack included.
const NODE: Cost = Cost { steps: 30, bytes: 1_000 };
/// The time it takes to try one more rule or to go on with one.
const BLOCK_STEPS: u64 = 10;
/// A step with more goals and derivations than this counts as several.
const NODES_OF_A_STEP: u64 = 32;
const NODES_OF_A_FURTHER_STEP: u64 = 4;

/// One step of a goal.
struct Successor {
    to: Configuration,
    /// The derivation, if it is asked for. A search needs none.
    derivation: Option<Rc<StepDerivation>>,
}

/// Why no more can be found out: a limit, or an interrupt.
pub type StepError = Box<Fault>;

/// Finds the steps of configurations, and counts that work against the limits.
pub struct Engine<'a> {
    pub context: &'a StepContext,
    builds_derivations: bool,
    progress: &'a mut dyn Progress,
    /// The premises with `*` that are under way, and those of them that are a procedure's body.
    open_runs: usize,
    open_calls: usize,
    /// The steps that the premises with `*` of the present step may still take.
    fuel: u64,
    /// The goals and derivations of the innermost step that is under way, or else of the last one; and of all steps.
    nodes_of_step: u64,
    nodes: u64,
    /// About how much memory the steps that are under way hold.
    bytes: usize,
    /// The memory of the searches that are under way, one inside another.
    search_bytes: usize,
    /// The goals that are open, through all calls.
    open_goals: usize,
    pub activity: Activity,
    /// Whether some `any n` has had the integers of the range, and not all.
    pub has_chosen_integer: bool,

    /// The innermost reason for a goal to have no step. It is looked for only while this is `Some`.
    failure: Option<Option<FailureCause>>,
}

/// What tells first premises apart: the number of the instruction, and whether it is a single step.
type PremiseKey = (usize, bool);

/// A goal whose rules are being tried.
struct OpenStep<'a> {
    from: &'a Configuration,
    constructor: Constructor,
    origin: NodeId,
    depth: usize,
    /// The steps of each first premise.
    shared: Vec<(PremiseKey, Rc<[Successor]>)>,
    /// The derivations of the premises that the present rule has so far.
    premises: Vec<Rc<StepDerivation>>,
    unmet: Vec<Inapplicable>,
    found: Vec<Successor>,
    /// The first rule that has asked for a step of a final phrase of another file, with that phrase.
    met_an_end: Option<(RuleId, Term)>,
    /// Such a phrase, if the latest premise with `*` has ended in one. Its rule then ends in it too.
    passed_end: Option<Term>,
}

impl OpenStep<'_> {
    fn halt(&self, cause: Cause) -> StepError {
        halt(self.from, self.origin, cause)
    }
}

impl<'a> Engine<'a> {
    pub fn new(context: &'a StepContext, progress: &'a mut dyn Progress) -> Engine<'a> {
        Engine {
            context,
            builds_derivations: false,
            progress,
            open_runs: 0,
            open_calls: 0,
            fuel: 0,
            nodes_of_step: 0,
            nodes: 0,
            bytes: 0,
            search_bytes: 0,
            open_goals: 0,
            activity: Activity::Step(1),
            has_chosen_integer: false,

            failure: None,
        }
    }

    /// How many steps the last one counts as, against a limit on steps.
    fn weight_of_last_step(&self) -> u64 {
        1 + self.nodes_of_step.saturating_sub(NODES_OF_A_STEP) / NODES_OF_A_FURTHER_STEP
    }

    /// Tells the budget, if there is one.
    fn spend(&mut self, cost: Cost, from: &Configuration, place: NodeId) -> Result<(), StepError> {
        if self.progress.spend(cost) == Flow::Pause { Err(halt(from, place, Cause::Interrupted)) } else { Ok(()) }
    }

    /// Counts a goal or a derivation, which holds so many bytes beside its own.
    fn count_node(&mut self, bytes: usize, from: &Configuration, place: NodeId) -> Result<(), StepError> {
        (self.nodes, self.nodes_of_step) = (self.nodes + 1, self.nodes_of_step + 1);
        self.bytes += NODE.bytes as usize + bytes;
        if self.bytes > limits::STEP_BYTES {
            return Err(halt(from, place, Cause::TooLargeAStep));
        }
        if self.nodes.is_multiple_of(POLL_EVERY) && self.progress.poll(self.activity) == Flow::Pause {
            return Err(halt(from, place, Cause::Interrupted));
        }
        self.spend(Cost::steps(NODE.steps + bytes as u64 / 64), from, place)
    }

    fn is_at_top(&self) -> bool {
        self.open_runs == 0
    }

    fn unset(&self) -> Unset {
        if self.open_calls > 0 { Unset::Zero } else { self.context.machine.unset() }
    }

    /// The derivation of every step that a configuration can take.
    pub fn steps(&mut self, from: &Configuration) -> Result<Vec<Rc<StepDerivation>>, StepError> {
        Ok(self.step(from, true)?.into_iter().filter_map(|step| step.derivation).collect())
    }

    /// The configurations that those steps lead to.
    pub fn successors(&mut self, from: &Configuration) -> Result<Vec<Configuration>, StepError> {
        Ok(self.step(from, false)?.into_iter().map(|step| step.to).collect())
    }

    fn step(&mut self, from: &Configuration, builds_derivations: bool) -> Result<Vec<Successor>, StepError> {
        let root = self.context.machine.program().root;
        if self.is_at_top() {
            self.fuel = limits::INNER_STEPS;
        }
        let (outer_bytes, outer_builds) =
            (self.bytes, std::mem::replace(&mut self.builds_derivations, builds_derivations));
        self.nodes_of_step = 0;
        let steps = self.derive(from, root, 0);
        // The steps are the caller's from here on, and it keeps only where they lead.
        (self.bytes, self.builds_derivations) = (outer_bytes, outer_builds);
        if !self.is_at_top() && steps.is_ok() {
            let left = self.fuel.checked_sub(self.weight_of_last_step());
            self.fuel = left.ok_or_else(|| halt(from, root, Cause::TooLongAStep))?;
        }
        steps
    }

    /// Why a configuration that is not final has no step.
    pub fn why_stuck(&mut self, from: &Configuration) -> Result<FailureCause, StepError> {
        let outer = self.failure.replace(None);
        let tried = self.successors(from);
        let failure = std::mem::replace(&mut self.failure, outer).flatten();
        tried.map(|_| {
            failure
                .unwrap_or_else(|| FailureCause::Stuck(*halt(from, self.context.machine.program().root, Cause::NoRule)))
        })
    }

    fn note_failure(&mut self, failure: impl FnOnce() -> FailureCause) {
        if let Some(first @ None) = &mut self.failure {
            *first = Some(failure());
        }
    }

    /// Tries every rule at a goal. `outer` is the origin of the goal that it is a premise of.
    fn derive(&mut self, from: &Configuration, outer: NodeId, depth: usize) -> Result<Vec<Successor>, StepError> {
        let context = self.context;
        let Some(phrase) = from.phrase.as_ref().filter(|_| !context.is_final(from)) else { return Ok(Vec::new()) };
        let source = |part: &Term| if let Term::Source(id) = part { Some(*id) } else { None };
        let origin = source(phrase).or_else(|| phrase.as_app()?.parts.iter().find_map(source)).unwrap_or(outer);
        self.count_node(0, from, origin)?;
        let constructor = context.machine.program().constructor(phrase);
        let (shared, premises, unmet, found) = Default::default();
        let mut open = OpenStep {
            from,
            constructor,
            origin,
            depth,
            shared,
            premises,
            unmet,
            found,
            met_an_end: None,
            passed_end: None,
        };
        if if cfg!(target_family = "wasm") { self.open_goals } else { depth } > limits::STEP_LEVELS {
            return Err(open.halt(Cause::TooDeepAStep));
        }
        let plan = context.machine.rules().small_steps().plan(constructor);
        let plan = plan.ok_or_else(|| open.halt(Cause::no_plan(constructor)))?;
        let machine = if self.open_calls > 0 { &context.in_call } else { &context.machine };
        let reads = constructor.effect() == Some(Effect::Read);
        let reader = (reads || !from.components.is_empty()).then(|| {
            let input = if reads { context.input_for(phrase, from.read) } else { Vec::new() };
            Box::new(machine.clone().with_input(input).with_components(from.components.clone()))
        });
        let machine = reader.as_deref().unwrap_or(machine);
        let goal =
            TrialGoal { machine, plan: &plan, phrase, store: &from.store, inputs: &from.components.known(), origin };
        self.open_goals += 1;
        let followed = stacker::maybe_grow(RED_ZONE, MORE_STACK, || {
            plan.compiled_rules.iter().try_for_each(|compiled| self.follow(&mut open, &mut goal.trial(compiled), from))
        });
        self.open_goals -= 1;
        followed?;
        if plan.compiled_rules.is_empty()
            && matches!(constructor, Constructor::Production(form) if form.sort().is_expression())
        {
            // A new expression with no rules for small steps is taken whole.
            match machine.meaning_of(origin, phrase, &from.store, self.progress) {
                Ok(value) => self.add_step(&mut open, None, value.into()),
                Err(fault) if fault.cause.is_stuck() => self.note_failure(|| FailureCause::Stuck(*fault)),
                Err(fault) => return Err(fault),
            }
        }
        if open.found.is_empty() && !context.final_forms().is_empty() {
            self.pass_on(&mut open, &plan, machine)?;
        }
        if open.found.is_empty() {
            self.note_failure(|| {
                FailureCause::Stuck(Fault { unmet: open.unmet, ..*halt(from, origin, Cause::NoRule) })
            });
        }
        Ok(open.found)
    }

    /// Walks the rest of a rule, once for each step of each premise. `latest` has what was read and printed so far.
    fn follow(&mut self, open: &mut OpenStep, trial: &mut Trial, latest: &Configuration) -> Result<(), StepError> {
        self.spend(Cost::steps(BLOCK_STEPS), open.from, open.origin)?;
        if let Some(slot) = trial.unchosen() {
            let (before, range) = (trial.backtrack_point(), self.context.machine.semantics().range());
            let in_range = (0..range.len()).take(limits::STEPS_OF_A_GOAL + 1).map(|rank| Int::Small(range.value(rank)));
            let mut integers = Vec::from_iter(in_range.chain(self.context.further_integers.iter().cloned()));
            let mut seen = HashSet::new();
            integers.retain(|integer| seen.insert(integer.clone()));
            self.has_chosen_integer = true;
            return integers.into_iter().try_for_each(|integer| {
                trial.choose(slot, integer);
                self.follow(open, trial, latest).map(|()| trial.backtrack(&before))
            });
        }
        let failure = trial.check(self.progress);
        if let Some((place, cause)) = trial.limit() {
            return Err(halt(open.from, place, cause));
        }
        if let Some(failure) = failure {
            match failure.obstacle {
                Obstacle::Undefined(place, cause) => {
                    self.note_failure(|| FailureCause::Stuck(*halt(open.from, place, cause)))
                }
                Obstacle::False(_) | Obstacle::OtherValue(_) => open.unmet.push(failure),
                Obstacle::OtherPhrase | Obstacle::PassedOver => {}
            }
            return Ok(());
        }
        let Some(store) = trial.store() else { return Ok(()) };
        let mut components = open.from.components.clone();
        for (index, value) in trial.extras().filter_map(|(extra, value)| extra.component().zip(value)) {
            components.values[index] = value;
        }
        let with =
            |phrase| Configuration { phrase, store, components, read: latest.read, output: latest.output.clone() };
        let from = match trial.demand() {
            Demand::Store if let Some(end) = open.passed_end.clone() => {
                return self.conclude(open, trial, with(Some(end)));
            }
            _ if open.passed_end.is_some() => return self.conclude(open, trial, latest.clone()),
            Demand::Premise { phrase: None, .. } | Demand::Term(None) => return Ok(()),
            Demand::Premise { phrase, .. } => with(phrase),
            Demand::Term(next) => return self.conclude(open, trial, with(next)),
            Demand::Store => {
                let last = self.context.last_phrase.clone().filter(|_| open.constructor.sort() == Sort::Statement);
                return self.conclude(open, trial, with(last));
            }
        };
        let is_a_run = trial.block().next_phrase.is_none();
        if let Some(end) = from.phrase.as_ref().filter(|_| trial.is_at_start() && !is_a_run) {
            self.note_an_end(open, &trial.compiled.rule, end);
        }
        let (before, earlier) = (trial.backtrack_point(), open.premises.len());
        for Successor { to, derivation } in self.premise(open, trial, &from)?.iter() {
            trial.give(
                [Object::Store(to.store.clone()), to.phrase.clone().map_or(Object::Unknown, Object::Phrase)],
                |extra: Extra| {
                    extra
                        .component()
                        .map_or(Object::Unknown, |index| Object::Phrase(to.components.values[index].clone()))
                },
            );
            open.premises.extend(derivation.clone());
            open.passed_end = to.phrase.clone().filter(|end| is_a_run && self.is_passed_on(&trial.compiled.rule, end));
            self.follow(open, trial, to)?;
            open.passed_end = None;
            open.premises.truncate(earlier);
            trial.backtrack(&before);
        }
        Ok(())
    }

    fn premise(
        &mut self,
        open: &mut OpenStep,
        trial: &Trial,
        from: &Configuration,
    ) -> Result<Rc<[Successor]>, StepError> {
        let (block, is_first) = (trial.block(), trial.is_at_start());
        let key = (block.instruction_number, block.next_phrase.is_some());
        if let Some((_, successors)) = open.shared.iter().find(|(other, _)| is_first && *other == key) {
            return Ok(successors.clone());
        }
        let successors: Rc<[Successor]> = match block.next_phrase {
            Some(_) => self.derive(from, open.origin, open.depth + 1)?.into(),
            None => self.run(from, open.origin, block.next.base == Base::Zero)?.into(),
        };
        open.shared.extend(is_first.then(|| (key, successors.clone())));
        Ok(successors)
    }

    /// Derives a premise with `*`, which has one result for each final configuration.
    fn run(&mut self, from: &Configuration, origin: NodeId, is_a_call: bool) -> Result<Vec<Successor>, StepError> {
        if self.open_runs >= limits::INNER_RUNS {
            return Err(halt(from, origin, Cause::TooManyCallsInAStep));
        }
        let nodes_of_step = self.nodes_of_step;
        (self.open_runs, self.open_calls) = (self.open_runs + 1, self.open_calls + usize::from(is_a_call));
        let ends = self.explore(from.clone(), u64::MAX);
        (self.open_runs, self.open_calls) = (self.open_runs - 1, self.open_calls - usize::from(is_a_call));
        self.nodes_of_step = nodes_of_step;
        if let Some(halted) = ends.halt {
            return Err(halted);
        }
        if !ends.is_complete {
            return Err(halt(from, origin, Cause::TooLongAStep));
        }
        if let Some(failure) = ends.stuck.or(ends.cycle).filter(|_| ends.finals.is_empty()) {
            self.note_failure(|| failure.cause);
        }
        ends.finals.iter().try_for_each(|(last, _)| self.count_node(last.store.footprint(), from, origin))?;
        let successor = |(to, _): (Configuration, _)| {
            let is_in_call = is_a_call || self.open_calls > 0;
            let derivation = self.builds_derivations.then(|| StepDerivation::leaf(None, from, &to, is_in_call));
            Successor { to, derivation }
        };
        Ok(ends.finals.into_iter().map(successor).collect())
    }

    /// Adds a step that has no premises, and changes only the phrase.
    fn add_step(&self, open: &mut OpenStep, rule: Option<RuleId>, next: Term) {
        let to = Configuration { phrase: Some(next), ..open.from.clone() };
        let derivation =
            self.builds_derivations.then(|| StepDerivation::leaf(rule, open.from, &to, self.open_calls > 0));
        open.found.push(Successor { to, derivation });
    }

    /// Adds the step that a rule has found, with its effect.
    fn conclude(&mut self, open: &mut OpenStep, trial: &Trial, mut to: Configuration) -> Result<(), StepError> {
        let OpenStep { from, origin, .. } = *open;
        to.phrase.iter().try_for_each(Cause::limit_phrase).map_err(|cause| open.halt(cause))?;
        self.count_node(to.store.footprint_of_updates(trial.block().next.updates.len()), from, origin)?;
        if let Constructor::Production(production) = open.constructor {
            match production.effect() {
                Some(Effect::Read) => to.read += production.holes().count(),
                Some(Effect::Print | Effect::PrintStore) => {
                    let conditions = trial.conditions();
                    let values = Output::values(self.context.machine.program(), production, &conditions);
                    self.spend(Output::cost(production, values.iter().copied(), &from.store), from, origin)?;
                    to.output.print(production, &values, &from.store).map_err(|cause| open.halt(cause))?;
                }
                None => {}
            }
        }
        if open.found.len() >= limits::STEPS_OF_A_GOAL {
            return Err(open.halt(Cause::TooLongAStep));
        }
        let derivation = self.builds_derivations.then(|| {
            Rc::new(StepDerivation {
                rule: Some(trial.compiled.rule.id),
                from: from.clone(),
                to: to.clone(),
                conditions: trial.conditions(),
                stores: trial.stores(),
                premises: open.premises.clone(),
                is_in_call: self.open_calls > 0,
            })
        });
        open.found.push(Successor { to, derivation });
        Ok(())
    }
}

#[cold]
fn halt(from: &Configuration, place: NodeId, cause: Cause) -> StepError {
    let phrase = from.phrase.clone().unwrap_or(place.into());
    Box::new(Fault::new(Goal { step: 0, node: place }, phrase, place, cause))
}
