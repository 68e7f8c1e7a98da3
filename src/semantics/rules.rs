//! The rules, and the switches in which the courses' rule sets differ.

use std::fmt;

use crate::syntax::{Diagnostic, LogicOp, Node, Source};
use crate::words::{nearest, quote};

/// A course's rules. The rule set decides the shape of a derivation and how it is printed,
/// never which notation is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RuleSet {
    /// `(C, m) ⇓ m'`, with expressions derived as premises. An unset variable has no value.
    #[default]
    Simpl,
    /// `⟨s, σ⟩ → σ'`, with expressions as side conditions.
    Eth,
    /// `(S, σ) → σ'`, with expressions as side conditions.
    While,
    /// `σ ⊢ c → σ'`, with expressions derived as premises and no short circuit.
    Sf,
}

/// What reading a variable that has no value gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unset {
    /// Zero.
    Zero,
    /// Nothing: no rule applies, and the run is stuck.
    Error,
}

/// What variables range over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Numbers {
    /// All integers.
    #[default]
    Integers,
    /// No negative numbers: subtraction stops at zero.
    Naturals,
}

impl RuleSet {
    pub(crate) const ALL: [RuleSet; 4] = [RuleSet::Simpl, RuleSet::Eth, RuleSet::While, RuleSet::Sf];

    pub(crate) fn id(self) -> &'static str {
        match self {
            RuleSet::Simpl => "simpl",
            RuleSet::Eth => "eth",
            RuleSet::While => "while",
            RuleSet::Sf => "sf",
        }
    }

    /// Whether expressions are premises, and so steps, or only side conditions.
    pub(crate) fn derives_expressions(self) -> bool {
        matches!(self, RuleSet::Simpl | RuleSet::Sf)
    }

    pub(crate) fn short_circuits(self) -> bool {
        self != RuleSet::Sf
    }

    pub(crate) fn rules(self) -> impl Iterator<Item = Rule> {
        Rule::IDS.into_iter().map(|(rule, _)| rule).filter(move |rule| match rule {
            Rule::Not | Rule::And | Rule::Or => !self.short_circuits(),
            Rule::NotTrue | Rule::NotFalse | Rule::AndTrue | Rule::AndFalse | Rule::OrTrue | Rule::OrFalse => {
                self.derives_expressions() && self.short_circuits()
            }
            _ => self.derives_expressions() || !rule.is_for_expressions(),
        })
    }

    pub(crate) fn named(name: &str) -> Result<RuleSet, String> {
        RuleSet::ALL.into_iter().find(|rules| rules.id().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let near = nearest(name, RuleSet::ALL.map(RuleSet::id));
            let advice = near.map_or("choose simpl, eth, while or sf".into(), |id| format!("did you mean `{id}`?"));
            format!("there is no rule set {}; {advice}", quote(name))
        })
    }

    /// The rule set that a first-line comment `// rules: eth` asks for.
    pub(crate) fn declared_in(source: &Source) -> Result<Option<RuleSet>, Diagnostic> {
        let line = source.line(1);
        let comment = source.slice(line).trim_start().strip_prefix("//").unwrap_or_default();
        let name = comment.trim_start().strip_prefix("rules:").and_then(|rest| rest.split_whitespace().next());
        name.map(RuleSet::named).transpose().map_err(|why| Diagnostic::error(why).at(line, "named here"))
    }
}

impl fmt::Display for RuleSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.id())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Semantics {
    pub rules: RuleSet,
    /// Overrides the rule set's own answer.
    pub unset: Option<Unset>,
    pub numbers: Numbers,
}

impl Semantics {
    pub fn unset(self) -> Unset {
        self.unset.unwrap_or(if self.rules == RuleSet::Simpl { Unset::Error } else { Unset::Zero })
    }
}

/// The boolean rules are named for the value of their first operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Num,
    Var,
    True,
    False,
    Neg,
    Arith,
    Rel,
    NotTrue,
    NotFalse,
    AndTrue,
    AndFalse,
    OrTrue,
    OrFalse,
    Not,
    And,
    Or,
    Skip,
    Assign,
    Seq,
    IfTrue,
    IfFalse,
    WhileTrue,
    WhileFalse,
    Local,
    Call,
    ChoiceLeft,
    ChoiceRight,
}

impl Rule {
    /// In the order of the variants. The ids are part of the JSON format.
    const IDS: [(Rule, &str); 27] = [
        (Rule::Num, "num"),
        (Rule::Var, "var"),
        (Rule::True, "true"),
        (Rule::False, "false"),
        (Rule::Neg, "neg"),
        (Rule::Arith, "arith"),
        (Rule::Rel, "rel"),
        (Rule::NotTrue, "not-true"),
        (Rule::NotFalse, "not-false"),
        (Rule::AndTrue, "and-true"),
        (Rule::AndFalse, "and-false"),
        (Rule::OrTrue, "or-true"),
        (Rule::OrFalse, "or-false"),
        (Rule::Not, "not"),
        (Rule::And, "and"),
        (Rule::Or, "or"),
        (Rule::Skip, "skip"),
        (Rule::Assign, "assign"),
        (Rule::Seq, "seq"),
        (Rule::IfTrue, "if-true"),
        (Rule::IfFalse, "if-false"),
        (Rule::WhileTrue, "while-true"),
        (Rule::WhileFalse, "while-false"),
        (Rule::Local, "local"),
        (Rule::Call, "call"),
        (Rule::ChoiceLeft, "choice-left"),
        (Rule::ChoiceRight, "choice-right"),
    ];

    pub fn id(self) -> &'static str {
        Rule::IDS[self as usize].1
    }

    pub fn is_for_expressions(self) -> bool {
        (self as u8) < Rule::Skip as u8
    }

    /// The rule for a phrase. Where it has two, `first` picks: the value of the guard or first
    /// operand, or whether a choice goes left. `None` while that is unknown.
    pub fn of(node: &Node, rules: RuleSet, first: Option<bool>) -> Option<Rule> {
        let pick = |when_true, when_false| first.map(|holds| if holds { when_true } else { when_false });
        match node {
            Node::Num(_) => Some(Rule::Num),
            Node::Var(_) => Some(Rule::Var),
            Node::Bool(true) => Some(Rule::True),
            Node::Bool(false) => Some(Rule::False),
            Node::Neg(_) => Some(Rule::Neg),
            Node::Arith(..) => Some(Rule::Arith),
            Node::Rel(..) => Some(Rule::Rel),
            Node::Not(_) if !rules.short_circuits() => Some(Rule::Not),
            Node::Logic(LogicOp::And, ..) if !rules.short_circuits() => Some(Rule::And),
            Node::Logic(LogicOp::Or, ..) if !rules.short_circuits() => Some(Rule::Or),
            Node::Not(_) => pick(Rule::NotTrue, Rule::NotFalse),
            Node::Logic(LogicOp::And, ..) => pick(Rule::AndTrue, Rule::AndFalse),
            Node::Logic(LogicOp::Or, ..) => pick(Rule::OrTrue, Rule::OrFalse),
            Node::Skip => Some(Rule::Skip),
            Node::Assign(..) => Some(Rule::Assign),
            Node::Seq(..) => Some(Rule::Seq),
            Node::Choice(..) => pick(Rule::ChoiceLeft, Rule::ChoiceRight),
            Node::If { .. } => pick(Rule::IfTrue, Rule::IfFalse),
            Node::While { .. } => pick(Rule::WhileTrue, Rule::WhileFalse),
            Node::Local { .. } => Some(Rule::Local),
            Node::Call(_) => Some(Rule::Call),
        }
    }
}
