//! One small step. It applies the plans of `rules/`, and has no rule of its own.
//!
//! A goal can have several steps, since rules may overlap: all are found, in the order of their rules. Premises
//! that rules share are derived once.

use std::rc::Rc;

use super::{Configuration, StepContext, StepDerivation, explorer};
use crate::base::{Activity, Cost, Flow, Progress, limits};
use crate::machine::{Cause, Fault, Goal, Inapplicable, Obstacle, Output, Store, Trial};
use crate::rules::Unset;
use crate::rules::compile::plan::{Base, Block, CompiledRule, Operation, Plan, START, Slot};
use crate::search::FailureCause;
use crate::syntax::{Constructor, Effect, NodeId, Sort, Term};

/// The stack that one level of premises may need, and how much more is taken at a time.
const HEADROOM: usize = 64 << 10;
const MORE_STACK: usize = 1 << 20;
/// The goals and proofs between two looks at the world.
const POLL_EVERY: u64 = 4_096;
/// About what one goal or one proof takes, the native stack included.
const NODE: Cost = Cost { steps: 30, bytes: 1_000 };
/// The time it takes to try one more rule or to go on with one.
const BLOCK_STEPS: u64 = 10;
/// A step with more goals and proofs than this counts as several.
const NODES_OF_A_STEP: u64 = 32;
const NODES_OF_A_FURTHER_STEP: u64 = 4;

type Successors = Vec<Rc<StepDerivation>>;

/// Why no more can be found out: a limit, or an interrupt.
pub type StepLimit = Box<Fault>;

pub struct Engine<'a> {
    start: &'a StepContext,
    progress: &'a mut dyn Progress,
    /// The premises with `*` that are under way, and those of them that are a procedure's body.
    open_runs: usize,
    open_calls: usize,
    /// The steps that the premises with `*` of the present step may still take.
    fuel: u64,
    /// The goals and proofs of the innermost step that is under way, or else of the last one; and of all steps.
    nodes_of_step: u64,
    nodes: u64,
    /// About how much memory the steps that are under way hold.
    bytes: usize,
    /// The memory of the searches that are under way, one inside another.
    pub search_bytes: usize,
    /// The goals that are open, through all calls.
    open_goals: usize,
    pub activity: Activity,
    /// The innermost reason for a goal to have no step. It is looked for only while this is `Some`.
    trouble: Option<Option<FailureCause>>,
}

/// A rule as far as it has got.
#[derive(Clone)]
struct PartialMatch<'a> {
    trial: Trial<'a>,
    /// Each with its slot.
    stores: Vec<(Slot, Store)>,
    premises: Vec<Rc<StepDerivation>>,
    /// What has been read and printed so far. Its phrase and its store say nothing.
    world: Configuration,
}

/// A goal whose rules are being tried.
struct OpenStep<'a> {
    from: &'a Configuration,
    plan: &'a Plan,
    origin: NodeId,
    depth: usize,
    /// The steps of each first premise, by its move.
    shared: Vec<((usize, bool), Successors)>,
    unmet: Vec<Inapplicable>,
    found: Vec<Rc<StepDerivation>>,
}

impl<'a> Engine<'a> {
    pub fn new(start: &'a StepContext, progress: &'a mut dyn Progress) -> Engine<'a> {
        Engine {
            start,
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
            trouble: None,
        }
    }

    pub fn start(&self) -> &'a StepContext {
        self.start
    }

    /// How many steps the last one counts as, against a limit on steps.
    pub fn weight_of_last_step(&self) -> u64 {
        1 + self.nodes_of_step.saturating_sub(NODES_OF_A_STEP) / NODES_OF_A_FURTHER_STEP
    }

    /// Tells the budget, if there is one.
    pub fn spend(&mut self, cost: Cost, from: &Configuration, place: NodeId) -> Result<(), StepLimit> {
        if self.progress.spend(cost) == Flow::Pause { Err(halt(from, place, Cause::Interrupted)) } else { Ok(()) }
    }

    /// Counts a goal or a proof, which holds so many bytes beside its own.
    fn count_node(&mut self, bytes: usize, from: &Configuration, place: NodeId) -> Result<(), StepLimit> {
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

    pub fn is_at_top(&self) -> bool {
        self.open_runs == 0
    }

    pub fn unset(&self) -> Unset {
        if self.open_calls > 0 { Unset::Zero } else { self.start.machine.unset() }
    }

    /// Every step that a configuration can take.
    pub fn steps(&mut self, from: &Configuration) -> Result<Successors, StepLimit> {
        let root = self.start.machine.program().root;
        if self.is_at_top() {
            self.fuel = limits::INNER_STEPS;
        }
        let outer_bytes = self.bytes;
        self.nodes_of_step = 0;
        let steps = self.derive(from, root, 0);
        // The proofs are the caller's from here on, and it keeps only where they lead.
        self.bytes = outer_bytes;
        if !self.is_at_top() && steps.is_ok() {
            let left = self.fuel.checked_sub(self.weight_of_last_step());
            self.fuel = left.ok_or_else(|| halt(from, root, Cause::TooLongAStep))?;
        }
        steps
    }

    /// For a configuration that is not final and has no step.
    pub fn why_stuck(&mut self, from: &Configuration) -> Result<FailureCause, StepLimit> {
        let outer = self.trouble.replace(None);
        let tried = self.steps(from);
        let trouble = std::mem::replace(&mut self.trouble, outer).flatten();
        tried.map(|_| {
            trouble
                .unwrap_or_else(|| FailureCause::Stuck(*halt(from, self.start.machine.program().root, Cause::NoRule)))
        })
    }

    fn note(&mut self, trouble: impl FnOnce() -> FailureCause) {
        if let Some(first @ None) = &mut self.trouble {
            *first = Some(trouble());
        }
    }

    fn derive(&mut self, from: &Configuration, outer: NodeId, depth: usize) -> Result<Successors, StepLimit> {
        let start = self.start;
        let Some(phrase) = from.phrase.as_ref().filter(|_| !start.is_final(from)) else { return Ok(Vec::new()) };
        let source = |part: &Term| if let Term::Source(id) = part { Some(*id) } else { None };
        let origin = source(phrase).or_else(|| phrase.as_app()?.parts.iter().find_map(source)).unwrap_or(outer);
        self.count_node(0, from, origin)?;
        let constructor = start.machine.program().constructor(phrase);
        if if cfg!(target_family = "wasm") { self.open_goals } else { depth } > limits::STEP_LEVELS {
            return Err(halt(from, origin, Cause::TooDeepAStep));
        }
        let plan = start
            .machine
            .rules()
            .small_steps()
            .plan(constructor)
            .ok_or_else(|| halt(from, origin, Cause::TooManyArguments))?;
        let machine = if self.open_calls > 0 { &start.in_call } else { &start.machine };
        let reads =
            matches!(constructor, Constructor::Production(production) if production.effect() == Some(Effect::Read));
        let reader = reads.then(|| machine.clone().with_input(start.input_for(phrase, from.read)));
        let trial = Trial::new(reader.as_ref().unwrap_or(machine), &plan, phrase.clone(), origin)
            .starting_in(from.store.clone());
        let way = PartialMatch {
            trial,
            stores: vec![(START, from.store.clone())],
            premises: Vec::new(),
            world: from.clone(),
        };
        let mut question =
            OpenStep { from, plan: &plan, origin, depth, shared: Vec::new(), unmet: Vec::new(), found: Vec::new() };
        self.open_goals += 1;
        let followed = plan.compiled_rules.iter().try_for_each(|compiled| {
            stacker::maybe_grow(HEADROOM, MORE_STACK, || {
                self.follow(&mut question, compiled, &compiled.blocks, way.clone())
            })
        });
        self.open_goals -= 1;
        followed?;
        if question.found.is_empty() {
            self.note(|| FailureCause::Stuck(Fault { unmet: question.unmet, ..*halt(from, origin, Cause::NoRule) }));
        }
        Ok(question.found)
    }

    fn follow(
        &mut self,
        question: &mut OpenStep,
        compiled: &CompiledRule,
        blocks: &[Block],
        mut way: PartialMatch,
    ) -> Result<(), StepLimit> {
        let [block, later @ ..] = blocks else { return Ok(()) };
        self.spend(Cost::steps(BLOCK_STEPS), question.from, question.origin)?;
        let obstacle = way.trial.first_obstacle(&block.checks, self.progress);
        if let Some((place, cause)) = way.trial.limit() {
            return Err(halt(question.from, place, cause));
        }
        match obstacle {
            Some((_, Obstacle::Undefined(place, cause))) => {
                self.note(|| FailureCause::Stuck(*halt(question.from, place, cause)))
            }
            Some((premise, obstacle @ Obstacle::False(_))) => {
                question.unmet.push(Inapplicable { rule: compiled.rule.clone(), premise, obstacle })
            }
            Some(_) => {}
            None => {
                let Some(store) = way.store_for(block) else { return Ok(()) };
                let Operation::Derive { phrase, result, .. } = &block.next.operation else {
                    return self.conclude(question, compiled, block, store, way);
                };
                let Some(phrase) = way.trial.known(phrase) else { return Ok(()) };
                let from = Configuration { phrase: Some(phrase), store, ..way.world.clone() };
                for proof in self.premise(question, block, way.premises.is_empty(), &from)? {
                    let mut way = way.clone();
                    way.trial.give_store(*result, proof.to.store.clone());
                    block
                        .next_phrase
                        .zip(proof.to.phrase.clone())
                        .into_iter()
                        .for_each(|(slot, next)| way.trial.give(slot, next));
                    way.stores.push((*result, proof.to.store.clone()));
                    way.world = proof.to.clone();
                    way.premises.push(proof);
                    self.follow(question, compiled, later, way)?;
                }
            }
        }
        Ok(())
    }

    fn premise(
        &mut self,
        question: &mut OpenStep,
        block: &Block,
        is_first: bool,
        from: &Configuration,
    ) -> Result<Successors, StepLimit> {
        let key = (block.instruction_number, block.next_phrase.is_some());
        if let Some((_, known)) = question.shared.iter().find(|(own, _)| is_first && *own == key) {
            return Ok(known.clone());
        }
        let proofs = match block.next_phrase {
            Some(_) => self.derive(from, question.origin, question.depth + 1)?,
            None => self.run(from, question.origin, block.next.base == Base::Zero)?,
        };
        question.shared.extend(is_first.then(|| (key, proofs.clone())));
        Ok(proofs)
    }

    /// A premise with `*`: each way to an end.
    fn run(&mut self, from: &Configuration, origin: NodeId, is_a_call: bool) -> Result<Successors, StepLimit> {
        if self.open_runs >= limits::INNER_RUNS {
            return Err(halt(from, origin, Cause::TooManyCallsInAStep));
        }
        let nodes_of_step = self.nodes_of_step;
        (self.open_runs, self.open_calls) = (self.open_runs + 1, self.open_calls + usize::from(is_a_call));
        let ends = explorer::explore(self, from.clone(), u64::MAX);
        (self.open_runs, self.open_calls) = (self.open_runs - 1, self.open_calls - usize::from(is_a_call));
        self.nodes_of_step = nodes_of_step;
        if let Some(halted) = ends.halt {
            return Err(halted);
        }
        if !ends.is_complete {
            return Err(halt(from, origin, Cause::TooLongAStep));
        }
        if let Some(failure) = ends.stuck.or(ends.cycle).filter(|_| ends.finals.is_empty()) {
            self.note(|| failure.trouble);
        }
        ends.finals.iter().try_for_each(|(last, _)| self.count_node(last.store.footprint(), from, origin))?;
        let proof = |(to, _)| {
            Rc::new(StepDerivation {
                rule: None,
                from: from.clone(),
                to,
                sides: Vec::new(),
                stores: Vec::new(),
                premises: Vec::new(),
                is_in_call: is_a_call || self.open_calls > 0,
            })
        };
        Ok(ends.finals.into_iter().map(proof).collect())
    }

    fn conclude(
        &mut self,
        question: &mut OpenStep,
        compiled: &CompiledRule,
        block: &Block,
        store: Store,
        way: PartialMatch,
    ) -> Result<(), StepLimit> {
        let (program, from) = (self.start.machine.program(), question.from);
        let phrase = match &block.next.operation {
            Operation::Conclude(Some(next)) if let Some(next) = way.trial.known(next) => Some(next),
            Operation::Conclude(Some(_)) => return Ok(()),
            _ => self.start.last_phrase.clone().filter(|_| question.plan.constructor.sort() == Sort::Statement),
        };
        if phrase
            .as_ref()
            .is_some_and(|next| next.app_size() > limits::MADE_NODES || next.app_depth() as usize > limits::NESTING)
        {
            return Err(halt(from, question.origin, Cause::TooLargeAPhrase));
        }
        let sides: Vec<_> = compiled.sides.iter().map(|(side, place)| (way.trial.filled(side), *place)).collect();
        self.count_node(store.footprint_of_updates(block.next.updates.len()), from, question.origin)?;
        let mut to = Configuration { phrase, store, ..way.world };
        if let Constructor::Production(production) = question.plan.constructor {
            match production.effect() {
                Some(Effect::Read) => to.read += production.holes().count(),
                Some(_) => {
                    let values = Output::values(program, production, sides.iter().map(|(side, _)| side));
                    self.spend(Output::cost(production, values.iter().copied(), &from.store), from, question.origin)?;
                    to.output
                        .print(production, &values, &from.store)
                        .map_err(|cause| halt(from, question.origin, cause))?;
                }
                None => {}
            }
        }
        if question.found.len() >= limits::STEPS_OF_A_GOAL {
            return Err(halt(from, question.origin, Cause::TooLongAStep));
        }
        let (rule, is_in_call) = (Some(compiled.rule.id), self.open_calls > 0);
        question.found.push(Rc::new(StepDerivation {
            rule,
            from: from.clone(),
            to,
            sides,
            stores: way.stores,
            premises: way.premises,
            is_in_call,
        }));
        Ok(())
    }
}

impl PartialMatch<'_> {
    fn store_for(&self, block: &Block) -> Option<Store> {
        let mut store = match block.next.base {
            Base::Slot(slot) => self.stores.iter().find(|(own, _)| *own == slot)?.1.clone(),
            Base::Empty | Base::Zero => Store::default(),
        };
        self.trial.updates(&block.next)?.into_iter().for_each(|(name, value)| drop(store.put(name, value)));
        Some(store)
    }
}

#[cold]
fn halt(from: &Configuration, place: NodeId, cause: Cause) -> StepLimit {
    let phrase = from.phrase.clone().unwrap_or(place.into());
    Box::new(Fault { goal: Goal { step: 0, node: place }, phrase, unmet: Vec::new(), place, cause })
}
