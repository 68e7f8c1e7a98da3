//! What the machine remembers about the goals that are still open.

use super::{Rule, RuleSet, Store};
use crate::integer::Int;
use crate::syntax::{Name, NodeId, Program};

/// A judgment to derive, less its store, which only a replay knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Goal {
    /// Its place in the derivation, in pre-order from 1.
    pub step: u64,
    pub node: NodeId,
}

/// What an expression concludes with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Number(Int),
    Truth(bool),
}

/// An open goal.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub goal: Goal,
    pub stage: Stage,
}

/// How far the rule of an open goal has got.
#[derive(Clone, Copy, Debug)]
pub enum Stage {
    /// The first premise is under way, and is an expression: an operand, a guard, or a value to bind.
    FirstValue,
    /// The second operand is under way; the first waits on the operand stack.
    SecondValue,
    /// Argument `index` of a call is under way; the earlier ones wait on the operand stack.
    Argument { index: u32 },
    /// The last premise of this rule is under way, and its result will be the goal's.
    LastPremise(Rule),
    /// `(C, m) ⇓ m'` is under way; `(C', m')` comes next.
    SeqFirst { second: NodeId },
    /// The guard held and the body is under way; the loop comes again next.
    LoopBody,
    /// Stands for `count` nested goals of one loop, each waiting for its last premise.
    /// The frame's goal is the outermost. They all conclude together, so a loop needs one frame.
    Iterations { count: u64 },
    /// The body of a `let` or `var` is under way; its [`Scope::Local`] comes back afterwards.
    LocalBody,
    /// The body of a procedure is under way; its [`Scope::Caller`] comes back afterwards.
    CallBody,
}

impl Frame {
    /// The goal's rule, once the premises so far have settled it.
    pub fn rule(&self, program: &Program, rules: RuleSet) -> Option<Rule> {
        match self.stage {
            Stage::LastPremise(rule) => Some(rule),
            Stage::LoopBody | Stage::Iterations { .. } => Some(Rule::WhileTrue),
            _ => Rule::of(&program[self.goal.node], rules, None),
        }
    }
}

/// What an open local or call hides. Kept apart from the frames, which stay plain words.
#[derive(Clone, Debug)]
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
