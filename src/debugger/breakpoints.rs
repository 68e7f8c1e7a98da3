//! Breakpoints and watches, and the observer that notices them.

use std::sync::Arc;

use super::timeline::Timeline;
use crate::base::{Activity, Flow, Int, Name, SharedProgress, Source, Subtask};
use crate::machine::{
    Application, Cause, Choices, Conclusion, Fault, Goal, Lookahead, Machine, Observer, Write, Writer,
};
use crate::notation::{RuleId, Value};
use crate::rules::{RuleSchema, Unset};
use crate::syntax::{Node, NodeId, Program};

/// How far ahead a goal's rule is looked for. If it takes longer to settle, the run stops where it does.
const LOOK_AHEAD: u64 = 2_000;

/// A boolean expression, parsed as a program of its own.
pub type Condition = Arc<Program>;

/// What a breakpoint waits for.
#[derive(Clone)]
pub enum Trigger {
    /// The first statement that starts on a line.
    Line {
        source: Arc<Source>,
        line: usize,
        condition: Option<Condition>,
    },
    /// A condition that turns true. Stopping wherever it holds would stop at every step.
    Becomes(Condition),
    Rule(RuleId),
    /// The body of a procedure.
    Procedure(Name),
    Watch(Name),
}

/// A breakpoint or a watch, with the number that the user knows it by.
#[derive(Clone)]
pub struct Breakpoint {
    pub number: usize,
    pub trigger: Trigger,
}

/// A stop at the breakpoint with this number.
#[derive(Clone)]
pub struct Hit {
    pub number: usize,
    pub reason: HitReason,
    /// The position to stop at when going backwards: a change is met before it happens.
    pub from_ahead: u64,
}

#[derive(Clone)]
pub enum HitReason {
    Reached,
    Changed {
        /// The variable that is watched, or a cell of it.
        name: Name,
        old: Option<Int>,
        new: Option<Int>,
        by: Goal,
    },
    /// The breakpoint's condition has no value.
    Undefined(Condition, Box<Fault>),
}

/// The statements written in `source`, with their lines. Sequences only join others, so they are left out.
pub fn statement_lines<'a>(
    program: &'a Program,
    source: &'a Arc<Source>,
) -> impl Iterator<Item = (NodeId, usize)> + 'a {
    let is_written = move |&id: &NodeId| {
        !program[id].sort().is_expression()
            && !matches!(program[id], Node::Seq(..))
            && !program.span(id).range().is_empty()
            && program.source_of(id).is_version_of(source)
    };
    program.ids().filter(is_written).map(|id| (id, program.line_of(id)))
}

/// The leftmost and outermost statement that starts on a line.
pub fn statement_on(program: &Program, source: &Arc<Source>, line: usize) -> Option<NodeId> {
    let on_line = statement_lines(program, source).filter(|&(_, at)| at == line).map(|(id, _)| id);
    on_line.min_by_key(|&id| (program.span(id).start, std::cmp::Reverse(id)))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ConditionState {
    Holds,
    Fails,
    Undefined,
}

/// The condition of a [`Trigger::Becomes`], with the state that it was last seen in.
struct TrackedCondition {
    number: usize,
    condition: Condition,
    was: ConditionState,
}

/// Breakpoints, resolved against one program. Each entry has the number of its breakpoint.
#[derive(Default)]
struct BreakpointSet {
    places: Vec<(NodeId, usize, Option<Condition>)>,
    conditions: Vec<TrackedCondition>,
    rules: Vec<(Arc<RuleSchema>, usize)>,
    watches: Vec<(Name, usize)>,
    /// One bit for each class of names that a condition reads or a watch follows.
    names: u64,
    /// One bit for each class of nodes that may have a breakpoint. Most goals need no closer look.
    nodes: u64,
    has_expression_rule: bool,
}

/// Collects the hits of a set of breakpoints, and pauses the run at them.
pub struct BreakpointObserver<'a, 'p> {
    /// A condition, or the guard that settles a rule, can take long to work out.
    progress: &'a SharedProgress<'p>,
    set: BreakpointSet,
    /// The steps of the open goals whose rule the look ahead could not tell.
    unsettled: Vec<u64>,
    choices: Choices,
    /// Whether a watch or a condition may have changed since the last goal.
    stale: bool,
    pub hits: Vec<Hit>,
}

#[inline(always)]
fn class_of(name: Name) -> u64 {
    1 << (name.serial() % 64)
}

#[inline(always)]
fn class_of_node(id: NodeId) -> u64 {
    1 << (id.index() % 64)
}

impl BreakpointSet {
    fn resolve(breakpoints: &[Breakpoint], machine: &Machine) -> BreakpointSet {
        let program = machine.program();
        let (mut set, has_cells) = (BreakpointSet::default(), machine.rules().has_cells());
        for &Breakpoint { number, ref trigger } in breakpoints {
            match trigger {
                Trigger::Line { source, line, condition } => {
                    let first = statement_on(program, source, *line).map(|id| program.original_of(id));
                    let copies = statement_lines(program, source)
                        .filter(|&(id, at)| at == *line && Some(program.original_of(id)) == first);
                    set.places.extend(copies.map(|(id, _)| (id, number, condition.clone())));
                }
                Trigger::Procedure(name) => {
                    let procedure = program.procedures.iter().find(|procedure| procedure.name == *name);
                    set.places.extend(procedure.map(|procedure| (procedure.body, number, None)));
                }
                Trigger::Becomes(condition) => {
                    set.names |= if condition.has_productions() { u64::MAX } else { 0 };
                    set.names |= condition.free_names().into_iter().fold(0, |all, name| all | class_of(name));
                    let (condition, was) = (condition.clone(), ConditionState::Fails);
                    set.conditions.push(TrackedCondition { number, condition, was });
                }
                Trigger::Rule(rule) => {
                    let schemas = machine.rules().with_abrupt_schemas().into_iter().filter(|schema| schema.id == *rule);
                    set.rules.extend(schemas.map(|schema| (schema, number)));
                }
                Trigger::Watch(name) => {
                    // Each cell of an array is a name of its own.
                    set.names |= if has_cells { u64::MAX } else { class_of(*name) };
                    set.watches.push((*name, number));
                }
            }
        }
        let at_rules = if set.rules.is_empty() { 0 } else { u64::MAX };
        set.nodes = set.places.iter().fold(at_rules, |all, (id, ..)| all | class_of_node(*id));
        set.has_expression_rule = set.rules.iter().any(|(rule, _)| rule.conclusion.form.sort().is_expression());
        set
    }
}

impl<'a, 'p> BreakpointObserver<'a, 'p> {
    pub fn new(breakpoints: &[Breakpoint], timeline: &Timeline, progress: &'a SharedProgress<'p>) -> Self {
        let (set, choices) = (BreakpointSet::resolve(breakpoints, timeline.now()), timeline.choices().clone());
        BreakpointObserver { progress, set, unsettled: Vec::new(), choices, stale: true, hits: Vec::new() }
    }

    /// Begins at the goal `machine` is at. Returns what would have stopped a run that arrived there fresh.
    pub fn start_at(&mut self, machine: &Machine) -> Vec<Hit> {
        self.set.conditions.iter_mut().for_each(|tracked| tracked.was = ConditionState::Fails);
        self.stale = true;
        if let Some(goal) = machine.next_goal() {
            let _ = self.arrived(machine, goal.node);
        }
        std::mem::take(&mut self.hits)
    }

    fn hit(hits: &mut Vec<Hit>, machine: &Machine, number: usize, reason: HitReason) {
        hits.push(Hit { number, reason, from_ahead: machine.steps() });
    }

    #[inline(always)]
    fn holds(machine: &Machine, condition: &Condition, mut progress: &SharedProgress) -> Result<bool, Box<Fault>> {
        if let Some(holds) = machine.quick_truth(condition) {
            return Ok(holds);
        }
        let subtask = &mut Subtask::new(&mut progress, Activity::Step(machine.steps() + 1));
        match machine.value_of(condition, condition.root, subtask) {
            Err(fault) if fault.cause == Cause::Interrupted => Ok(false),
            value => Ok(value? == Value::Truth(true)),
        }
    }

    #[inline(never)]
    fn check_conditions(&mut self, machine: &Machine) {
        self.stale = false;
        for tracked in &mut self.set.conditions {
            let (is, reason) = match Self::holds(machine, &tracked.condition, self.progress) {
                Ok(true) => (ConditionState::Holds, HitReason::Reached),
                // Variables get their values as the run goes on; until then the condition waits.
                Err(fault) if !matches!(fault.cause, Cause::Unset(_)) => {
                    (ConditionState::Undefined, HitReason::Undefined(tracked.condition.clone(), fault))
                }
                _ => {
                    tracked.was = ConditionState::Fails;
                    continue;
                }
            };
            if std::mem::replace(&mut tracked.was, is) != is {
                Self::hit(&mut self.hits, machine, tracked.number, reason);
            }
        }
    }

    #[inline(never)]
    fn check_places(&mut self, machine: &Machine, node: NodeId) {
        // Of the phrases that rules make for a statement, only one of its own kind is that statement again.
        let is_here =
            |place: NodeId| place == node && machine.constructor_at(node) == machine.program()[node].constructor();
        for (_, number, condition) in self.set.places.iter().filter(|(place, ..)| is_here(*place)) {
            let reason =
                match condition.as_ref().map(|condition| (condition, Self::holds(machine, condition, self.progress))) {
                    Some((_, Ok(false))) => continue,
                    Some((condition, Err(fault))) => HitReason::Undefined(condition.clone(), fault),
                    _ => HitReason::Reached,
                };
            Self::hit(&mut self.hits, machine, *number, reason);
        }
        if !self.set.rules.is_empty() {
            self.check_rules(machine, node);
        }
    }

    #[inline(never)]
    fn check_rules(&mut self, machine: &Machine, node: NodeId) {
        let constructor = machine.constructor_at(node);
        if self.set.rules.iter().any(|(rule, _)| rule.is_about(constructor)) {
            let subtask = &mut Subtask::new(&mut self.progress, Activity::Step(machine.steps() + 1));
            match machine.rule_for(node, &self.choices, LOOK_AHEAD, subtask) {
                Lookahead::Rule(rule) => self.hit_rule(machine, rule),
                Lookahead::Unsettled => self.unsettled.push(machine.steps() + 1),
                Lookahead::NoRule => {}
            }
        }
    }

    /// Stops at a rule that the look ahead could not tell.
    #[inline(never)]
    fn settle(&mut self, machine: &Machine, goal: Goal, rule: Option<RuleId>) {
        while self.unsettled.pop_if(|step| *step > goal.step).is_some() {}
        if let Some(rule) = self.unsettled.pop_if(|step| *step == goal.step).and(rule) {
            self.hit_rule(machine, rule);
        }
    }

    fn hit_rule(&mut self, machine: &Machine, rule: RuleId) {
        for &(_, number) in self.set.rules.iter().filter(|(schema, _)| schema.id == rule) {
            Self::hit(&mut self.hits, machine, number, HitReason::Reached);
        }
    }

    #[inline(never)]
    fn check_watches(&mut self, machine: &Machine, write: &Write) {
        let &Write { name, old, goal, writer } = write;
        let new = machine.store().get(name);
        let before = old.or((machine.unset() == Unset::Zero).then_some(&Int::ZERO));
        if before == machine.store().read(name, machine.unset()) {
            return;
        }
        let from_ahead = match writer {
            Writer::Assignment | Writer::Local | Writer::Parameter => goal.step - 1,
            Writer::Restore | Writer::Return | Writer::Rule => machine.steps() - 1,
        };
        for &(_, number) in self.set.watches.iter().filter(|&&(watched, _)| name.is_part_of(watched)) {
            let reason = HitReason::Changed { name, old: old.cloned(), new: new.cloned(), by: goal };
            self.hits.push(Hit { number, reason, from_ahead });
        }
    }
}

impl Observer for BreakpointObserver<'_, '_> {
    const FOLLOWS_WRITES: bool = true;

    #[inline(always)]
    fn follows_expressions(&self) -> bool {
        self.set.has_expression_rule
    }

    #[inline(always)]
    fn arrived(&mut self, machine: &Machine, node: NodeId) -> Flow {
        let may_be_marked = self.set.nodes & class_of_node(node) != 0;
        if !self.stale && !may_be_marked {
            return Flow::Continue;
        }
        if self.stale {
            self.check_conditions(machine);
        }
        if may_be_marked {
            self.check_places(machine, node);
        }
        Flow::pause_if(!self.hits.is_empty() || self.progress.is_interrupted())
    }

    #[inline(always)]
    fn wrote(&mut self, machine: &Machine, write: &Write) -> Flow {
        if self.set.names & class_of(write.name) != 0 {
            self.stale = true;
            if !self.set.watches.is_empty() {
                self.check_watches(machine, write);
            }
        }
        Flow::Continue
    }

    #[inline(always)]
    fn called(&mut self, _: &Machine) -> Flow {
        self.stale = true;
        Flow::Continue
    }

    #[inline(always)]
    fn concluded(&mut self, machine: &Machine, conclusion: &Conclusion) -> Flow {
        if !self.unsettled.is_empty() {
            self.settle(machine, conclusion.goal, Some(conclusion.rule));
        }
        if conclusion.rule == RuleId::Call {
            self.stale = true;
        }
        Flow::Continue
    }

    fn applied(&mut self, machine: &Machine, goal: Goal, application: &Application) -> Flow {
        self.stale |= !machine.components().values.is_empty();
        self.settle(machine, goal, application.rule());
        Flow::Continue
    }

    fn switched(&mut self, _: &Machine) {
        self.stale = true;
    }

    /// An edit is the user's own doing, so it stops nothing.
    fn edited(&mut self, machine: &Machine) {
        let earlier = self.hits.len();
        self.check_conditions(machine);
        self.hits.truncate(earlier);
    }
}
