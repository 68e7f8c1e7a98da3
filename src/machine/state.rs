//! The machine's state.
//!
//! A machine is a **control** (the goal it is paused at), a stack of **frames** (the open goals and
//! how far each has got) and a **store**. Two side stacks hold what frames wait with: the values of
//! concluded operands, and the scopes that locals and calls hide. A third has the applications of the rules that
//! are interpreted: those of a user's file, and any rule on a phrase that is not in the source.
//!
//! One step begins the goal, concludes whatever that completes, and ends at the next goal in
//! pre-order; `transitions` has the rules. A copy of a machine is a checkpoint or a fork.

use std::sync::Arc;

use super::frame::core_rule;
use super::stack::Stack;
use super::tape::Io;
use super::{Application, Cause, Fault, Frame, Goal, OpenGoal, Scope, Semantics, Stage, Store};
use crate::base::Name;
use crate::notation::{ComponentValues, Ending, Medium, Notation, Printer, RuleId, Value};
use crate::rules::{Rules, SemanticsOptions, Unset};
use crate::syntax::{Constructor, Node, NodeId, Program, Term};

/// Where a machine is in its run.
#[derive(Clone, Debug)]
pub enum Control {
    /// Paused at this goal, with the machine's store.
    At(NodeId),
    /// Paused in the middle of a step, at an undecided choice of this goal. Only a search sees this.
    Choosing(Goal),
    /// The root has concluded; with a value, if it is an expression.
    Done(Option<Value>),
    Stopped(Box<Fault>),
}

/// The state of one run.
#[derive(Clone, Debug)]
pub struct Machine {
    pub(super) program: Arc<Program>,
    pub(super) semantics: Semantics,
    pub(super) options: SemanticsOptions,
    pub(super) control: Control,
    /// The phrase of the next goal, if a rule has built it.
    pub(super) built_phrase: Option<Term>,
    pub(super) applications: Stack<Box<Application>>,
    pub(super) application_bytes: usize,
    pub(super) frames: Stack<Frame>,
    pub(super) operands: Stack<Value>,
    pub(super) scopes: Stack<Scope>,
    /// The store. It is boxed, so that a call and its return each move one word.
    pub store: Box<Store>,
    /// The contexts and the states, and the signal while it is passed on.
    pub(super) components: ComponentValues,
    pub(super) io: Io,
    /// How many meanings are being worked out around this machine.
    pub(super) nesting: u32,
    /// Whether it has taken some integer for `any n`.
    pub(super) has_chosen_integer: bool,
    pub(super) steps: u64,
    /// The time that large integers have taken, in steps.
    pub(super) extra_effort: u64,
    pub(super) open_calls: u32,
    /// The size of the large integers in `scopes`.
    pub(super) hidden_bytes: usize,
    pub(super) choices_made: u64,
    pub(super) last_choice: Option<Goal>,
    /// The step whose store the user last edited.
    pub(super) last_edit: u64,
    /// The first subtraction whose result was negative, if the rule set warns of that.
    pub(super) below_zero: Option<NodeId>,
}

impl Machine {
    pub fn new(program: Arc<Program>, mut semantics: Semantics, store: Store) -> Machine {
        if program.has_productions() {
            semantics.rules = semantics.rules.for_program(&program);
        }
        Machine::under(program, semantics, store)
    }

    /// The same, by rules that already have the additions that the program needs.
    fn under(program: Arc<Program>, semantics: Semantics, store: Store) -> Machine {
        Machine {
            components: semantics.rules.course.signature.first_values(),
            nesting: 0,
            has_chosen_integer: false,
            control: Control::At(program.root),
            program,
            options: semantics.options(),
            semantics,
            built_phrase: None,
            applications: Stack::default(),
            application_bytes: 0,
            frames: Stack::default(),
            operands: Stack::default(),
            scopes: Stack::default(),
            store: Box::new(store),
            io: Io::default(),
            steps: 0,
            extra_effort: 0,
            open_calls: 0,
            hidden_bytes: 0,
            choices_made: 0,
            last_choice: None,
            last_edit: 0,
            below_zero: None,
        }
    }

    /// Makes another phrase of its program the root. The machine must be at its start.
    pub fn at(self, root: NodeId) -> Machine {
        Machine { control: Control::At(root), ..self }
    }

    /// A machine at the start of the same program, which reads `store` as this one reads its own.
    pub(super) fn restarted_in(&self, store: &Store) -> Machine {
        let fresh = Machine::under(self.program.clone(), self.semantics.with_unset(self.unset()), store.clone());
        Machine {
            components: ComponentValues { values: self.components.values.clone(), signal: None },
            nesting: self.nesting,
            ..fresh
        }
    }

    /// Gives a machine at its start other values for its components.
    pub fn with_components(self, components: ComponentValues) -> Machine {
        Machine { components, ..self }
    }

    pub fn components(&self) -> &ComponentValues {
        &self.components
    }

    /// The signal and the states at this point.
    pub fn ending(&self) -> Ending {
        Ending::of(&self.components, &self.program, self.rules().course)
    }

    /// Whether some `any n` has had its integer, so that no search can try all paths.
    pub fn has_chosen_integer(&self) -> bool {
        self.has_chosen_integer
    }

    /// Replaces the store at the current goal.
    pub fn edit(&mut self, store: Store) {
        *self.store = store;
        self.last_edit = self.steps + 1;
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn semantics(&self) -> &Semantics {
        &self.semantics
    }

    pub fn rules(&self) -> &Rules {
        &self.semantics.rules
    }

    pub fn notation(&self, medium: Medium) -> Notation {
        self.rules().notation(medium)
    }

    pub fn printer(&self, medium: Medium) -> Printer<'_> {
        self.rules().printer(&self.program, medium)
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    /// The rule applications so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The time the run has taken, in steps.
    pub fn effort(&self) -> u64 {
        self.steps + self.extra_effort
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
        match &self.control {
            Control::Choosing(goal) => Some(*goal),
            Control::Stopped(fault) => Some(fault.goal),
            Control::At(_) | Control::Done(_) => self.next_goal(),
        }
    }

    /// The phrase of the goal the machine is paused or stopped at.
    pub fn phrase(&self) -> Option<Term> {
        self.fault().map(|fault| fault.phrase.clone()).or_else(|| Some(self.phrase_at(self.next_goal()?.node)))
    }

    /// The phrase of the next goal, for an observer that is told only its node.
    pub fn phrase_at(&self, node: NodeId) -> Term {
        self.built_phrase.clone().unwrap_or(Term::Source(node))
    }

    #[inline]
    pub fn constructor_at(&self, node: NodeId) -> Constructor {
        self.built_phrase
            .as_ref()
            .map_or_else(|| self.program[node].constructor(), |built_phrase| self.program.constructor(built_phrase))
    }

    /// Whether the rules for the next goal are interpreted, and not the core's transitions.
    pub(super) fn is_interpreted(&self, node: NodeId) -> bool {
        let constructor = self.program[node].constructor();
        self.built_phrase.is_some()
            || matches!(constructor, Constructor::Production(_))
            || self.options.replaced.contains(constructor)
    }

    pub fn has_interpreted_rules(&self) -> bool {
        !self.options.replaced.is_empty() || self.program.has_productions()
    }

    /// Whether a user's rules derive the values of expressions.
    pub fn has_interpreted_expressions(&self) -> bool {
        self.options.derives_expressions && self.options.replaced.contains(Constructor::Num)
    }

    /// False only if no run of the program can make a choice.
    pub fn may_choose(&self) -> bool {
        self.has_interpreted_rules() || self.program.ids().any(|id| matches!(self.program[id], Node::Choice(..)))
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

    pub fn is_choosing(&self) -> bool {
        matches!(self.control, Control::Choosing(_))
    }

    /// The open goals above the current one, innermost first.
    pub fn frames(&self) -> impl Iterator<Item = &Frame> {
        self.frames.iter()
    }

    /// The same goals as [`Machine::frames`], each with its rule.
    pub fn open_goals(&self) -> impl Iterator<Item = OpenGoal<'_>> {
        let mut applications = self.applications.iter().map(Box::as_ref);
        self.frames().map(move |&Frame { goal, stage }| {
            let application = stage.has_application().then(|| applications.next()).flatten();
            let rule = match (stage, application) {
                (_, Some(application)) => application.rule(),
                (Stage::LastPremise(rule), _) => Some(rule),
                // A signal may yet end the goal by another rule.
                (stage, _) if stage.has_premises_left() && self.may_signal(goal.node) => None,
                (Stage::LoopBody | Stage::Iterations { .. }, _) => Some(RuleId::WhileTrue),
                _ => core_rule(&self.program[goal.node], self.options.short_circuits, None),
            };
            OpenGoal { goal, stage, rule, application }
        })
    }

    /// False only if no part of this phrase can end in a signal.
    pub(super) fn may_signal(&self, node: NodeId) -> bool {
        const MOST_NODES: usize = 200;
        let (signature, replaced) = (&self.rules().course.signature, self.options.replaced);
        let may_be_interpreted = |(index, id): (usize, NodeId)| {
            let constructor = self.program[id].constructor();
            index == MOST_NODES
                || matches!(constructor, Constructor::Production(_) | Constructor::Call { .. })
                || replaced.contains(constructor)
        };
        !signature.signals.is_empty() && self.program.phrase(node).enumerate().any(may_be_interpreted)
    }

    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// What the open locals and calls hide, innermost first.
    pub fn scopes(&self) -> impl Iterator<Item = &Scope> {
        self.scopes.iter()
    }

    pub fn open_calls(&self) -> usize {
        self.open_calls as usize
    }

    pub fn choices_made(&self) -> u64 {
        self.choices_made
    }

    pub fn last_choice(&self) -> Option<Goal> {
        self.last_choice
    }

    /// The last step with a choice, an edit or an input. The rules alone have decided the run since.
    pub fn last_intervention(&self) -> u64 {
        self.last_edit.max(self.io.last_read).max(self.last_choice.map_or(0, |choice| choice.step))
    }

    pub fn below_zero(&self) -> Option<NodeId> {
        self.below_zero
    }

    /// How an unset variable reads here. A procedure's body starts in the all-zero store under every rule set.
    #[inline]
    pub fn unset(&self) -> Unset {
        if self.open_calls > 0 { Unset::Zero } else { self.options.unset }
    }

    /// The step of the local or call that `name` belongs to here; 0 for the program's own variables.
    pub fn owner_of(&self, name: Name) -> u64 {
        let owner = self.scopes().find_map(|scope| match scope {
            Scope::Local { name: bound, .. } if *bound != name => None,
            Scope::Local { goal, .. } | Scope::Caller { goal, .. } => Some(goal.step),
        });
        owner.unwrap_or(0)
    }

    /// About how much memory this machine takes beyond what it shares with `other`.
    pub fn footprint_beyond(&self, other: &Machine) -> usize {
        let frames = self.frames.unshared(&other.frames).count() * size_of::<Frame>();
        let scopes: usize = self.scopes.unshared(&other.scopes).map(Scope::footprint).sum();
        let applications = self.applications.unshared(&other.applications);
        let applications: usize =
            applications.map(|application| size_of::<Application>() + application.slots.bytes).sum();
        size_of::<Machine>() + frames + scopes + applications + self.store.footprint() + self.components.footprint()
    }
}
