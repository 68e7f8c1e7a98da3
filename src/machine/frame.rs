//! What the machine remembers about the goals that are still open.

use super::{Application, Store};
use crate::base::{Int, Name};
use crate::notation::RuleId;
use crate::syntax::{LogicOp, Node, NodeId, Term};

/// A judgment to derive, less its store, which only a replay knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Goal {
    /// Its place in the derivation, in pre-order from 1.
    pub step: u64,
    /// Its phrase. If a rule has built that, then the phrase of the source that it was built for.
    pub node: NodeId,
}

/// An open goal.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub goal: Goal,
    pub stage: Stage,
}

/// How far the rule of an open goal has got.
#[derive(Clone, Copy, Debug)]
// Tags of their own, here and in `Scope`, are quicker to read than ones packed into a field.
#[repr(u32)]
pub enum Stage {
    /// The first premise is under way, and is an expression: an operand, a guard, or a value to bind.
    FirstValue,
    /// The second operand is under way; the first waits on the operand stack.
    SecondValue,
    /// Argument `index` of a call is under way; the earlier ones wait on the operand stack.
    Argument { index: u32 },
    /// The last premise of this rule is under way, and its result will be the goal's.
    LastPremise(RuleId),
    /// `(C, m) ⇓ m'` is under way; `(C', m')` comes next.
    SeqFirst { second: NodeId },
    /// The guard held and the body is under way; the loop comes again next.
    LoopBody,
    /// The frame stands for `count` nested goals of one loop, each waiting for its last premise.
    /// The frame's goal is the outermost. They all conclude together, so a loop needs one frame.
    Iterations { count: u64 },
    /// The body of a `let` or `var` is under way; its [`Scope::Local`] comes back afterwards.
    LocalBody,
    /// The body of a procedure is under way; its [`Scope::Caller`] comes back afterwards.
    CallBody,
    /// A premise of an interpreted rule is under way. This stage and the next two each have an [`Application`].
    Applying,
    /// The interpreter's `LastPremise`.
    Tail,
    /// The interpreter's `Iterations`. It also stands for the tails that lead from each goal of the loop to the next.
    Rounds { count: u64 },
}

impl Stage {
    pub fn iterations(self) -> Option<u64> {
        if let Stage::Iterations { count } | Stage::Rounds { count } = self { Some(count) } else { None }
    }

    pub fn is_last_premise(self) -> bool {
        matches!(self, Stage::LastPremise(_) | Stage::Tail)
    }

    pub fn is_interpreted_tail(self) -> bool {
        matches!(self, Stage::Tail | Stage::Rounds { .. })
    }

    /// Whether a core rule has more to derive after this premise, which a signal would leave out.
    pub fn has_premises_left(self) -> bool {
        matches!(
            self,
            Stage::SeqFirst { .. } | Stage::LoopBody | Stage::FirstValue | Stage::SecondValue | Stage::Argument { .. }
        )
    }

    pub fn has_application(self) -> bool {
        matches!(self, Stage::Applying) || self.is_interpreted_tail()
    }
}

/// A frame, with what is known of its goal.
#[derive(Clone, Copy)]
pub struct OpenGoal<'a> {
    pub goal: Goal,
    pub stage: Stage,
    /// The rule, once the premises so far have settled it.
    pub rule: Option<RuleId>,
    pub application: Option<&'a Application>,
}

impl OpenGoal<'_> {
    pub fn phrase(&self) -> Term {
        self.application.map_or(Term::Source(self.goal.node), |application| application.phrase().clone())
    }
}

/// The rule for a core phrase. Where it has two, `first` picks: the value of the guard or first
/// operand, or whether a choice goes left. `None` while that is unknown.
pub(super) fn core_rule(node: &Node, short_circuits: bool, first: Option<bool>) -> Option<RuleId> {
    let pick = |when_true, when_false| first.map(|holds| if holds { when_true } else { when_false });
    match node {
        Node::Num(_) => Some(RuleId::Num),
        Node::Var(_) => Some(RuleId::Var),
        Node::Bool(true) => Some(RuleId::True),
        Node::Bool(false) => Some(RuleId::False),
        Node::Neg(_) => Some(RuleId::Neg),
        Node::Arith(..) => Some(RuleId::Arith),
        Node::Rel(..) => Some(RuleId::Rel),
        Node::Not(_) if !short_circuits => Some(RuleId::Not),
        Node::Logic(LogicOp::And, ..) if !short_circuits => Some(RuleId::And),
        Node::Logic(LogicOp::Or, ..) if !short_circuits => Some(RuleId::Or),
        Node::Not(_) => pick(RuleId::NotTrue, RuleId::NotFalse),
        Node::Logic(LogicOp::And, ..) => pick(RuleId::AndTrue, RuleId::AndFalse),
        Node::Logic(LogicOp::Or, ..) => pick(RuleId::OrTrue, RuleId::OrFalse),
        Node::Skip => Some(RuleId::Skip),
        Node::Assign(..) => Some(RuleId::Assign),
        Node::Seq(..) => Some(RuleId::Seq),
        Node::Choice(..) => pick(RuleId::ChoiceLeft, RuleId::ChoiceRight),
        Node::If { .. } => pick(RuleId::IfTrue, RuleId::IfFalse),
        Node::While { .. } => pick(RuleId::WhileTrue, RuleId::WhileFalse),
        Node::Local { .. } => Some(RuleId::Local),
        Node::Call(_) => Some(RuleId::Call),
        Node::Production(_) => None,
    }
}

/// What an open local or call hides. Kept apart from the frames, which stay plain words.
#[derive(Clone, Debug)]
#[repr(u64)]
pub enum Scope {
    Local { goal: Goal, name: Name, hidden: Option<Int> },
    Caller { goal: Goal, store: Box<Store> },
}

impl Scope {
    pub fn footprint(&self) -> usize {
        size_of::<Scope>()
            + match self {
                Scope::Local { hidden, .. } => hidden.as_ref().map_or(0, Int::heap_bytes),
                Scope::Caller { store, .. } => store.footprint(),
            }
    }
}
