//! How the rest of natsem watches a run, and pauses it.

use super::{Application, Goal, Machine};
use crate::base::{Flow, Int, Name};
use crate::notation::{ConditionPlace, Object, RuleId, SideCondition, Value};
use crate::syntax::{NodeId, Program, Term};

/// A goal has concluded. A statement's result is the machine's store.
pub struct Conclusion<'a> {
    pub goal: Goal,
    pub rule: RuleId,
    pub value: Option<&'a Value>,
    /// The operands of an operator or a relation.
    pub operands: Option<(&'a Int, &'a Int)>,
    /// How many nested goals of one loop conclude at once; 1 for any other rule.
    pub count: u64,
    /// The rule's application, if it was interpreted.
    pub application: Option<&'a Application>,
}

impl Conclusion<'_> {
    /// The conclusion of one statement by a core rule.
    #[inline(always)]
    pub(super) fn of(goal: Goal, rule: RuleId) -> Self {
        Conclusion { goal, rule, value: None, operands: None, count: 1, application: None }
    }
    pub fn phrase(&self) -> Term {
        self.application.map_or(Term::Source(self.goal.node), |application| application.phrase().clone())
    }

    /// Its value, its signal in place of a value, or else the machine's store as `store` keeps it.
    pub fn result<S>(&self, machine: &Machine, store: impl FnOnce() -> S) -> Object<S> {
        match (self.value, &machine.components().signal) {
            (Some(value), _) => Object::Value(value.clone()),
            (None, Some(signal)) if machine.program().constructor(&self.phrase()).sort().is_expression() => {
                Object::Phrase(signal.clone())
            }
            (None, _) => Object::Store(store()),
        }
    }

    /// The rule's side conditions, but for those of a core statement, which are known when it begins.
    pub fn conditions(&self, program: &Program) -> Vec<SideCondition> {
        let Some(((left, right), value)) = self.operands.zip(self.value) else {
            return self.application.map(Application::conditions).unwrap_or_default();
        };
        let operands = [left, right].map(|operand| Term::Number(operand.clone()));
        let term = Term::equation(Term::new(program[self.goal.node].constructor(), operands), value.clone().into());
        vec![SideCondition { term, place: ConditionPlace::AfterPremises }]
    }
}

/// A variable of the machine's store was given a value, or unset.
pub struct Write<'a> {
    pub name: Name,
    pub old: Option<&'a Int>,
    pub goal: Goal,
    pub writer: Writer,
}

/// What has written to the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writer {
    Assignment,
    /// A `let` or `var` begins.
    Local,
    /// It ends, and the hidden value is back.
    Restore,
    /// A call begins; the old value is that of the caller's variable of this name.
    Parameter,
    /// It ends, and a variable argument has its result.
    Return,
    /// An interpreted rule updates its store, or goes on in another.
    Rule,
}

/// The hooks that a run calls. In the core's loop, one that is not overridden costs nothing.
#[allow(unused_variables)]
pub trait Observer {
    /// Whether [`Observer::wrote`] needs the parameters of a call, and the changes of a switched store.
    const FOLLOWS_WRITES: bool = false;

    /// Whether it needs every statement. If not, any rule may be applied and conclude unreported, with its steps
    /// counted.
    const FOLLOWS_STATEMENTS: bool = true;

    /// Whether it needs every expression. If not, whole ones may pass unreported, with their steps counted.
    fn follows_expressions(&self) -> bool {
        false
    }

    /// The machine has come to a goal. Not called for the goal that a run starts at.
    fn arrived(&mut self, machine: &Machine, node: NodeId) -> Flow {
        Flow::Continue
    }

    fn concluded(&mut self, machine: &Machine, conclusion: &Conclusion) -> Flow {
        Flow::Continue
    }

    fn wrote(&mut self, machine: &Machine, write: &Write) -> Flow {
        Flow::Continue
    }

    /// The loop that began at `first` has done `count` iterations and is the next goal again.
    fn looped(&mut self, machine: &Machine, first: Goal, count: u64) -> Flow {
        Flow::Continue
    }

    /// A procedure's body is the next goal.
    fn called(&mut self, machine: &Machine) -> Flow {
        Flow::Continue
    }

    /// A goal begins whose rules are interpreted.
    fn applying(&mut self, machine: &Machine, goal: Goal, phrase: &Term) -> Flow {
        Flow::Continue
    }

    /// Its rule is settled, and goes on to a premise or concludes.
    fn applied(&mut self, machine: &Machine, goal: Goal, application: &Application) -> Flow {
        Flow::Continue
    }

    /// An interpreted rule has put another store in the place of the machine's.
    fn switched(&mut self, machine: &Machine) {}

    /// A replay has made one of the user's edits to the store.
    fn edited(&mut self, machine: &Machine) {}
}

impl Observer for () {
    const FOLLOWS_STATEMENTS: bool = false;
}

/// Two observers at once. Each is borrowed, so that its owner can read it afterwards.
pub struct Both<'a, A, B>(pub &'a mut A, pub &'a mut B);

impl<A: Observer, B: Observer> Observer for Both<'_, A, B> {
    const FOLLOWS_WRITES: bool = A::FOLLOWS_WRITES || B::FOLLOWS_WRITES;

    #[inline]
    fn follows_expressions(&self) -> bool {
        self.0.follows_expressions() || self.1.follows_expressions()
    }

    #[inline]
    fn arrived(&mut self, machine: &Machine, node: NodeId) -> Flow {
        self.0.arrived(machine, node).or(self.1.arrived(machine, node))
    }

    #[inline]
    fn concluded(&mut self, machine: &Machine, conclusion: &Conclusion) -> Flow {
        self.0.concluded(machine, conclusion).or(self.1.concluded(machine, conclusion))
    }

    #[inline]
    fn wrote(&mut self, machine: &Machine, write: &Write) -> Flow {
        self.0.wrote(machine, write).or(self.1.wrote(machine, write))
    }

    #[inline]
    fn looped(&mut self, machine: &Machine, first: Goal, count: u64) -> Flow {
        self.0.looped(machine, first, count).or(self.1.looped(machine, first, count))
    }

    #[inline]
    fn called(&mut self, machine: &Machine) -> Flow {
        self.0.called(machine).or(self.1.called(machine))
    }

    #[inline]
    fn applying(&mut self, machine: &Machine, goal: Goal, phrase: &Term) -> Flow {
        self.0.applying(machine, goal, phrase).or(self.1.applying(machine, goal, phrase))
    }

    #[inline]
    fn applied(&mut self, machine: &Machine, goal: Goal, application: &Application) -> Flow {
        self.0.applied(machine, goal, application).or(self.1.applied(machine, goal, application))
    }

    fn switched(&mut self, machine: &Machine) {
        self.0.switched(machine);
        self.1.switched(machine);
    }

    fn edited(&mut self, machine: &Machine) {
        self.0.edited(machine);
        self.1.edited(machine);
    }
}
