//! The machine's state.
//!
//! A machine is a **control** (the goal it is paused at), a stack of **frames** (the open goals and
//! how far each has got) and a **store**. Two side stacks hold what frames wait with: the values of
//! concluded operands, and the scopes that locals and calls hide.
//!
//! One step begins the goal, concludes whatever that completes, and ends at the next goal in
//! pre-order; `transitions` has the rules. A copy of a machine is a checkpoint or a fork.

use std::sync::Arc;

use super::stack::Stack;
use super::transitions::Run;
use super::{Cause, Choices, Fault, Flow, Frame, Goal, Observer, Pulse, Rule, RuleSet, Scope, Semantics};
use super::{Store, Unset, Value};
use crate::integer::Int;
use crate::syntax::{Name, Node, NodeId, Program, Sort};

#[derive(Clone, Debug)]
pub enum Control {
    /// Paused at this goal, with the machine's store.
    At(NodeId),
    /// The root has concluded; with a value, if it is an expression.
    Done(Option<Value>),
    Stopped(Box<Fault>),
}

#[derive(Clone, Debug)]
pub struct Machine {
    pub(super) program: Arc<Program>,
    pub(super) semantics: Semantics,
    pub(super) control: Control,
    pub(super) frames: Stack<Frame>,
    pub(super) operands: Stack<Value>,
    pub(super) scopes: Stack<Scope>,
    /// Boxed, so that a call and its return each move one word.
    pub(super) store: Box<Store>,
    pub(super) steps: u64,
    /// The time that large integers have taken, in steps.
    pub(super) surcharge: u64,
    pub(super) open_calls: usize,
    /// The size of the large integers in `scopes`.
    pub(super) hidden_bytes: usize,
    pub(super) choices_made: u64,
    pub(super) last_choice: Option<Goal>,
    /// The step whose store the user last edited.
    last_edit: u64,
    /// The first subtraction whose result was negative. Kept only under `sf`.
    pub(super) below_zero: Option<NodeId>,
}

impl Machine {
    pub fn new(program: Arc<Program>, semantics: Semantics, store: Store) -> Machine {
        Machine {
            control: Control::At(program.root),
            program,
            semantics,
            frames: Stack::default(),
            operands: Stack::default(),
            scopes: Stack::default(),
            store: Box::new(store),
            steps: 0,
            surcharge: 0,
            open_calls: 0,
            hidden_bytes: 0,
            choices_made: 0,
            last_choice: None,
            last_edit: 0,
            below_zero: None,
        }
    }

    /// Steps until `until` steps are done, the run ends or the observer pauses it.
    ///
    /// Large integers use fuel up faster, so it may return sooner, though never without a step.
    /// The result says whether the observer asked for the pause. `pulse` is asked only inside a very long step.
    pub fn run<O: Observer>(&mut self, until: u64, choices: &Choices, observer: &mut O, pulse: &mut dyn Pulse) -> Flow {
        let program = self.program.clone();
        Run::new(self, &program, until, choices, observer, pulse).go()
    }

    /// Steps until `position` steps are done or the run ends.
    pub fn run_to(&mut self, position: u64, choices: &Choices) {
        while self.steps < position && self.next_goal().is_some() {
            let _ = self.run(position, choices, &mut (), &mut ());
        }
    }

    /// Replaces the store at the current goal.
    pub fn edit(&mut self, store: Store) {
        *self.store = store;
        self.last_edit = self.steps + 1;
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn semantics(&self) -> Semantics {
        self.semantics
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    #[inline(always)]
    pub fn store(&self) -> &Store {
        &self.store
    }

    /// The rule applications so far.
    #[inline(always)]
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The time the run has taken, in steps.
    pub fn effort(&self) -> u64 {
        self.steps + self.surcharge
    }

    /// The goal that the next step begins.
    pub fn next_goal(&self) -> Option<Goal> {
        match self.control {
            Control::At(node) => Some(Goal { step: self.steps + 1, node }),
            _ => None,
        }
    }

    /// The goal the machine is paused or stopped at.
    pub fn goal(&self) -> Option<Goal> {
        self.fault().map(|fault| fault.goal).or(self.next_goal())
    }

    pub fn fault(&self) -> Option<&Fault> {
        if let Control::Stopped(fault) = &self.control { Some(fault) } else { None }
    }

    pub fn is_interrupted(&self) -> bool {
        self.fault().is_some_and(|fault| fault.cause == Cause::Interrupted)
    }

    pub fn is_done(&self) -> bool {
        matches!(self.control, Control::Done(_))
    }

    pub fn is_at_choice(&self) -> bool {
        self.next_goal().is_some_and(|goal| matches!(self.program[goal.node], Node::Choice(..)))
    }

    /// The open goals above the current one, innermost first.
    pub fn frames(&self) -> impl Iterator<Item = &Frame> {
        self.frames.iter()
    }

    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// Innermost first.
    pub fn scopes(&self) -> impl Iterator<Item = &Scope> {
        self.scopes.iter()
    }

    #[inline(always)]
    pub fn open_calls(&self) -> usize {
        self.open_calls
    }

    pub fn choices_made(&self) -> u64 {
        self.choices_made
    }

    pub fn last_choice(&self) -> Option<Goal> {
        self.last_choice
    }

    /// After this step, the rules alone have decided the run: no choice, no edit.
    pub fn last_intervention(&self) -> u64 {
        self.last_edit.max(self.last_choice.map_or(0, |choice| choice.step))
    }

    pub fn below_zero(&self) -> Option<NodeId> {
        self.below_zero
    }

    /// A procedure's body starts in the all-zero store under every rule set.
    #[inline]
    pub fn unset(&self) -> Unset {
        if self.open_calls > 0 { Unset::Zero } else { self.semantics.unset() }
    }

    /// The step of the local or call that `name` belongs to here; 0 for the program's own variables.
    pub fn owner_of(&self, name: Name) -> u64 {
        let owner = self.scopes().find_map(|scope| match scope {
            Scope::Local { name: bound, .. } if *bound != name => None,
            Scope::Local { goal, .. } | Scope::Caller { goal, .. } => Some(goal.step),
        });
        owner.unwrap_or(0)
    }

    /// The value of an expression, of this program or another, in the store here.
    pub fn value_of(
        &self,
        program: &Arc<Program>,
        expression: NodeId,
        pulse: &mut dyn Pulse,
    ) -> Result<Value, Box<Fault>> {
        evaluate(program, expression, &self.store, Semantics { unset: Some(self.unset()), ..self.semantics }, pulse)
    }

    /// The value of a condition, if that takes only a few machine words.
    #[inline]
    pub fn quick_truth(&self, program: &Program) -> Option<bool> {
        self.in_place(program).truth(program.root).map(|(holds, _)| holds)
    }

    /// The rule that will derive `node` in the store here, looking ahead at its guard if it has one.
    pub fn rule_for(&self, node: NodeId, choices: &Choices, pulse: &mut dyn Pulse) -> Option<Rule> {
        let (phrase, rules) = (&self.program[node], self.semantics.rules);
        Rule::of(phrase, rules, None).or_else(|| {
            let first = match phrase {
                Node::Choice(..) => choices.branch(self.choices_made) == super::Branch::Left,
                _ => self.value_of(&self.program, phrase.children().next()?, pulse).ok()? == Value::Truth(true),
            };
            Rule::of(phrase, rules, Some(first))
        })
    }

    /// The values in the side conditions of a statement that has begun in `store`.
    pub fn side_values(&self, node: NodeId, store: &Store, pulse: &mut dyn Pulse) -> Vec<Value> {
        if self.semantics.rules.derives_expressions() {
            return Vec::new();
        }
        // It has begun, so any unset variable in it was read as zero.
        let semantics = Semantics { unset: Some(Unset::Zero), ..self.semantics };
        let expressions = self.program[node].children().filter(|&child| self.program[child].sort() != Sort::Statement);
        expressions.map_while(|expression| evaluate(&self.program, expression, store, semantics, pulse).ok()).collect()
    }

    /// About how much memory this machine takes beyond what it shares with `other`.
    pub fn footprint_beyond(&self, other: &Machine) -> usize {
        let frames = self.frames.unshared(&other.frames).count() * size_of::<Frame>();
        let scopes: usize = self.scopes.unshared(&other.scopes).map(Scope::footprint).sum();
        size_of::<Machine>() + frames + scopes + self.store.footprint()
    }

    /// All that the future of a machine at a statement depends on.
    /// The frames are left out: they follow from the statement and the open calls.
    pub fn situation(&self) -> Situation {
        let bindings =
            |store: &Store, unset| store.canonical(unset).into_iter().map(|(name, value)| Fact::Holds(name, value));
        let unset_at = |calls: usize| if calls > 0 { Unset::Zero } else { self.semantics.unset() };
        let mut calls = self.open_calls;
        let mut facts: Vec<Fact> = self.goal().map(|goal| Fact::Inside(goal.node)).into_iter().collect();
        facts.extend(bindings(&self.store, unset_at(calls)));
        for scope in self.scopes() {
            match scope {
                Scope::Local { goal, name, hidden } => {
                    facts.push(Fact::Inside(goal.node));
                    let hidden = hidden.clone().filter(|value| unset_at(calls) == Unset::Error || *value != Int::ZERO);
                    facts.extend(hidden.map(|value| Fact::Holds(*name, value)));
                }
                Scope::Caller { goal, store } => {
                    calls -= 1;
                    facts.push(Fact::Inside(goal.node));
                    facts.extend(bindings(store, unset_at(calls)));
                }
            }
        }
        Situation(facts.into())
    }
}

/// Two machines in equal situations have the same outcomes.
#[derive(PartialEq, Eq, Hash)]
pub struct Situation(Box<[Fact]>);

#[derive(PartialEq, Eq, Hash)]
enum Fact {
    Inside(NodeId),
    Holds(Name, Int),
}

impl Situation {
    pub fn footprint(&self) -> usize {
        let integers = self.0.iter().map(|fact| if let Fact::Holds(_, value) = fact { value.heap_bytes() } else { 0 });
        size_of_val(&*self.0) + integers.sum::<usize>()
    }
}

/// The value of an expression.
pub fn evaluate(
    program: &Arc<Program>,
    node: NodeId,
    store: &Store,
    semantics: Semantics,
    pulse: &mut dyn Pulse,
) -> Result<Value, Box<Fault>> {
    derive_expression(program, node, store, semantics, pulse).0
}

/// Runs a machine of its own on an expression. Also returns the time that took, in steps.
pub(super) fn derive_expression(
    program: &Arc<Program>,
    node: NodeId,
    store: &Store,
    semantics: Semantics,
    pulse: &mut dyn Pulse,
) -> (Result<Value, Box<Fault>>, u64) {
    // Side conditions short-circuit just as the premises of `simpl` do.
    let rules = if semantics.rules.derives_expressions() { semantics.rules } else { RuleSet::Simpl };
    let semantics = Semantics { rules, unset: Some(semantics.unset()), ..semantics };
    let mut machine = Machine { control: Control::At(node), ..Machine::new(program.clone(), semantics, store.clone()) };
    while machine.next_goal().is_some() {
        let _ = machine.run(u64::MAX, Choices::ALL_LEFT, &mut (), pulse);
    }
    let effort = machine.effort();
    match machine.control {
        Control::Done(Some(value)) => (Ok(value), effort),
        Control::Stopped(fault) => (Err(fault), effort),
        _ => unreachable!("an expression concludes with a value or has no rule"),
    }
}
