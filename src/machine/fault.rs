//! Why a run cannot go on, and how to say so.

use std::sync::Arc;

use super::{Goal, Store};
use crate::base::words::{nearest, quote, thousands};
use crate::base::{Diagnostic, Name, Severity, limits};
use crate::notation::Value;
use crate::rules::RuleSchema;
use crate::syntax::{Constructor, Data, NodeId, Program, Sort, Term};

/// A goal that a run cannot get past.
#[derive(Clone, Debug)]
pub struct Fault {
    /// The goal that has no rule.
    pub goal: Goal,
    pub phrase: Term,
    /// Why each of its rules does not apply, if the cause is [`Cause::NoRule`].
    pub unmet: Vec<Inapplicable>,
    /// The signal that a premise has ended in, if that is what no rule has a case for.
    pub unhandled_signal: Option<Data>,
    /// The phrase to blame: the goal's own, or a part of its side condition.
    pub place: NodeId,
    pub cause: Cause,
}

/// The reason for a fault: no rule applies, or natsem has met a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Unset(Name),
    ZeroDivisor,
    /// None of the interpreted rules for the phrase applies.
    NoRule,
    /// There is no integer left for a `read` of this variable.
    NoInput(Name),
    /// A map lacks this key, which is a name unless it is `None`.
    NoKey(Option<Name>),
    /// A value is of another kind than a rule has a use for.
    WrongKind,
    /// An expression ends in a signal where only its value is asked for.
    Signal,
    /// The rules for an expression make a choice where only its value is asked for.
    ChoiceInMeaning,
    /// An expression changes the store where only its value is asked for.
    EffectInMeaning,
    TooLongAMeaning,
    TooManyRules,
    TooLargeAValue,
    TooManyCells,
    TooMuchOutput,
    TooLarge,
    TooManyCalls,
    TooManyApplications,
    TooManyArguments,
    TooLargeAPhrase,
    TooMuchHeld,
    /// This cause and the next three are limits on one small step.
    TooLongAStep,
    TooLargeAStep,
    TooDeepAStep,
    TooManyCallsInAStep,
    /// The user stopped one long step in the middle. The machine has the steps before it, and cannot go on.
    Interrupted,
}

/// Why a rule does not apply to a goal.
#[derive(Clone, Debug)]
pub struct Inapplicable {
    pub rule: Arc<RuleSchema>,
    /// The premise to blame, if it is not the conclusion.
    pub premise: Option<usize>,
    pub obstacle: Obstacle,
}

/// What keeps one rule from applying.
#[derive(Clone, Debug)]
pub enum Obstacle {
    OtherPhrase,
    /// A condition is false. These are the values that it depends on, each under its term in the rule.
    False(Vec<(Term, Value)>),
    Undefined(NodeId, Cause),
    /// This value has another shape than the rule asks for.
    OtherValue(Term),
    /// It may apply, but the run chose another.
    PassedOver,
}

impl Cause {
    /// Refuses a phrase that rules have built beyond the limits.
    pub fn limit_phrase(phrase: &Term) -> Result<(), Cause> {
        let is_too_large = phrase.app_size() > limits::MADE_NODES || phrase.app_depth() as usize > limits::NESTING;
        if is_too_large { Err(Cause::TooLargeAPhrase) } else { Ok(()) }
    }

    /// The same for a value of a rule file's own.
    pub fn limit_value(value: &Term) -> Result<(), Cause> {
        let is_too_large = value.app_size() > limits::VALUE_NODES || value.app_depth() as usize > limits::NESTING;
        if is_too_large { Err(Cause::TooLargeAValue) } else { Ok(()) }
    }

    /// Why a phrase with this constructor has no plan.
    pub fn no_plan(constructor: Constructor) -> Cause {
        if let Constructor::Call { .. } = constructor { Cause::TooManyArguments } else { Cause::TooManyRules }
    }

    /// Whether it only says that one condition of a rule fails.
    pub fn fails_a_condition(self) -> bool {
        matches!(self, Cause::NoKey(_) | Cause::WrongKind)
    }

    /// Whether the rules give no derivation, as opposed to natsem giving up.
    pub fn is_stuck(self) -> bool {
        matches!(self, Cause::Unset(_) | Cause::ZeroDivisor | Cause::NoRule | Cause::NoInput(_) | Cause::Signal)
            || self.fails_a_condition()
    }

    /// The limit or the interrupt that a cause is if it is not stuck, and a label for its place.
    pub fn limit_diagnostic(self) -> (Diagnostic, &'static str) {
        const ONE_MORE: &str = "this would be one more";
        const BASE_CASE: Option<&str> = Some("check that the recursion reaches its base case");
        let mebibytes = |bytes: usize| format!("{} MiB", thousands(bytes / limits::MIB));
        let (message, label, help) = match self {
            Cause::TooMuchOutput => {
                let (lines, size) = (thousands(limits::OUTPUT_LINES), mebibytes(limits::OUTPUT_BYTES));
                (format!("the output of a run is limited to {lines} lines and {size}"), "this would print more", None)
            }
            Cause::TooManyApplications => {
                let (goals, size) = (thousands(limits::OPEN_APPLICATIONS), mebibytes(limits::APPLICATION_BYTES));
                let help =
                    "check that the rules reach a base case; a last premise that gives the rule's result takes no room";
                (format!("the open goals of written rules are limited to {goals} and {size}"), ONE_MORE, Some(help))
            }
            Cause::ChoiceInMeaning => {
                let help = "a line `expressions premises` lets a run choose among the rules of an expression";
                ("a meaning `A⟦a⟧σ` is limited to one value".to_string(), "several rules apply in this", Some(help))
            }
            Cause::EffectInMeaning => {
                let help = "assign it to a variable first, or give this statement a rule that derives it as a premise";
                ("a meaning `A⟦a⟧σ` is limited to a value".to_string(), "this changes the store too", Some(help))
            }
            Cause::TooLongAMeaning => {
                let (steps, levels) = (thousands(limits::INNER_STEPS), thousands(limits::NESTED_MEANINGS));
                (
                    format!("a meaning `A⟦a⟧σ` is limited to {steps} steps, and to {levels} others inside it"),
                    "this would take more",
                    Some("check that the rules reach a base case"),
                )
            }
            Cause::TooManyRules => (
                format!(
                    "one kind of phrase is limited to {} rules, with those that pass signals on",
                    limits::RULES_OF_A_PHRASE
                ),
                "this has more",
                None,
            ),
            Cause::TooLargeAValue => {
                let (nodes, levels) = (thousands(limits::VALUE_NODES), thousands(limits::NESTING));
                (
                    format!("a value of a rule file's own is limited to {nodes} nodes and {levels} levels"),
                    "the rules for this would make a larger one",
                    None,
                )
            }
            Cause::TooManyCells => {
                (format!("a store is limited to {} variables and cells", thousands(limits::CELLS)), ONE_MORE, None)
            }
            Cause::TooManyArguments => {
                let arguments = limits::WRITTEN_ARGUMENTS;
                (format!("a written rule for calls is limited to {arguments} arguments"), "this has more", None)
            }
            Cause::TooLargeAPhrase => {
                let (nodes, levels) = (thousands(limits::MADE_NODES), thousands(limits::NESTING));
                let message = format!("a phrase that rules make is limited to {nodes} nodes and {levels} levels");
                let help = "check that no rule makes a larger phrase each time round";
                (message, "the rules for this would make a larger one", Some(help))
            }
            Cause::TooLarge => {
                let exponent = limits::INTEGER_BITS.ilog2();
                (format!("an integer is limited to 2^{exponent} bits"), "the result would be larger", None)
            }
            Cause::TooManyCalls => {
                (format!("open calls are limited to {}", thousands(limits::OPEN_CALLS)), ONE_MORE, BASE_CASE)
            }
            Cause::TooMuchHeld => {
                let size = mebibytes(limits::HELD_INTEGER_BYTES);
                (format!("the integers of a run are limited to {size} in all"), "this would hold more", None)
            }
            Cause::TooLongAStep => {
                let (steps, outcomes) = (thousands(limits::INNER_STEPS), thousands(limits::STEPS_OF_A_GOAL));
                let message =
                    format!("one small step is limited to {steps} steps within it, and to {outcomes} outcomes");
                (message, "this would take more", Some("a call is one step, in which its body takes all of its own"))
            }
            Cause::TooLargeAStep => {
                let size = mebibytes(limits::STEP_BYTES);
                let help = "check that no rule derives the same statement twice, at each level of its nesting";
                (format!("the derivation of one small step is limited to {size}"), "this would need more", Some(help))
            }
            Cause::TooDeepAStep => {
                let levels = thousands(limits::STEP_LEVELS);
                let help =
                    "each operator of a chain such as `1 + 1 + …` is a level; in a browser, so is each open call";
                (format!("the premises of one small step are limited to {levels} levels"), ONE_MORE, Some(help))
            }
            Cause::TooManyCallsInAStep => {
                let calls = thousands(limits::INNER_RUNS);
                (format!("open calls within one small step are limited to {calls}"), ONE_MORE, BASE_CASE)
            }
            Cause::Interrupted
            | Cause::Unset(_)
            | Cause::ZeroDivisor
            | Cause::NoRule
            | Cause::NoInput(_)
            | Cause::NoKey(_)
            | Cause::WrongKind
            | Cause::Signal => {
                return (Diagnostic::new(Severity::Interrupted, "no value was found"), "this was being worked out");
            }
        };
        (help.into_iter().fold(Diagnostic::new(Severity::Limit, message), Diagnostic::help), label)
    }
}

impl Fault {
    pub fn new(goal: Goal, phrase: Term, place: NodeId, cause: Cause) -> Fault {
        Fault { goal, phrase, unmet: Vec::new(), unhandled_signal: None, place, cause }
    }

    pub fn is_stuck(&self) -> bool {
        self.cause.is_stuck()
    }

    /// The cause and its place. How to give a variable a value depends on who asks, so callers add that.
    pub fn diagnostic(&self, program: &Program, store: &Store) -> Diagnostic {
        let stuck = |why: &str| Diagnostic::new(Severity::Stuck, format!("no rule applies: {why}"));
        let (diagnostic, label) = match self.cause {
            Cause::Unset(name) => {
                let names = store.names();
                let near = nearest(name.as_str(), names.iter().map(|name| name.as_str()));
                (stuck(&format!("{} has no value", quote(name.as_str()))).suggest(near), "read here, but not set")
            }
            Cause::ZeroDivisor => {
                (stuck("division by zero").help("test the divisor first, with `if`"), "the divisor is 0")
            }
            Cause::NoRule if self.unmet.is_empty() => {
                let noun =
                    if program.constructor(&self.phrase).sort() == Sort::Statement { "statement" } else { "phrase" };
                (stuck(&format!("this {noun} has none")), "a run cannot get past this")
            }
            Cause::NoRule if let Some(Data::Named(signal, _)) = self.unhandled_signal => (
                stuck(&format!("none has a case for {}", quote(signal.as_str()))),
                "a premise of this ends in that signal",
            ),
            Cause::Signal => (stuck("an expression ends in a signal where its value is needed"), "this has no value"),
            Cause::NoKey(_) | Cause::WrongKind => {
                (stuck("a value is not of the kind that a rule needs"), "at this goal")
            }
            Cause::NoRule if let [Inapplicable { rule, obstacle: Obstacle::False(_), .. }] = &self.unmet[..] => {
                (stuck(&format!("the condition of {} is false", quote(rule.id.id()))), "at this goal")
            }
            Cause::NoInput(name) => {
                (stuck(&format!("there is no input left for {}", quote(name.as_str()))), "read here")
            }
            Cause::NoRule => (stuck("each has a condition that fails"), "at this goal"),
            other => other.limit_diagnostic(),
        };
        program.point_at(self.place, diagnostic, label)
    }
}
