//! The ids of rules, which are the same under every course.

use crate::base::Name;

/// A rule's id. Those that the machine has transitions for are variants of their own.
/// The boolean rules are named for the value of their first operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RuleId {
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
    Written(Name),
}

const ABRUPT: &str = "-abrupt";

impl RuleId {
    /// The ids are part of the JSON format.
    const IDS: [(RuleId, &str); 27] = [
        (RuleId::Num, "num"),
        (RuleId::Var, "var"),
        (RuleId::True, "true"),
        (RuleId::False, "false"),
        (RuleId::Neg, "neg"),
        (RuleId::Arith, "arith"),
        (RuleId::Rel, "rel"),
        (RuleId::NotTrue, "not-true"),
        (RuleId::NotFalse, "not-false"),
        (RuleId::AndTrue, "and-true"),
        (RuleId::AndFalse, "and-false"),
        (RuleId::OrTrue, "or-true"),
        (RuleId::OrFalse, "or-false"),
        (RuleId::Not, "not"),
        (RuleId::And, "and"),
        (RuleId::Or, "or"),
        (RuleId::Skip, "skip"),
        (RuleId::Assign, "assign"),
        (RuleId::Seq, "seq"),
        (RuleId::IfTrue, "if-true"),
        (RuleId::IfFalse, "if-false"),
        (RuleId::WhileTrue, "while-true"),
        (RuleId::WhileFalse, "while-false"),
        (RuleId::Local, "local"),
        (RuleId::Call, "call"),
        (RuleId::ChoiceLeft, "choice-left"),
        (RuleId::ChoiceRight, "choice-right"),
    ];

    pub fn named(id: &str) -> RuleId {
        RuleId::IDS
            .iter()
            .find(|(_, other)| *other == id)
            .map_or_else(|| RuleId::Written(Name::new(id)), |&(rule, _)| rule)
    }

    /// The id of this rule where it passes on a signal, and leaves its later premises out.
    pub fn abrupt(self) -> RuleId {
        RuleId::Written(Name::new(&format!("{}{ABRUPT}", self.id())))
    }

    /// The rule whose [abrupt](RuleId::abrupt) id this has the look of.
    pub fn without_abrupt(self) -> Option<RuleId> {
        self.id().strip_suffix(ABRUPT).map(RuleId::named)
    }

    pub fn id(self) -> &'static str {
        match self {
            RuleId::Written(name) => name.as_str(),
            core => RuleId::IDS.iter().find(|(rule, _)| *rule == core).map_or("", |(_, id)| id),
        }
    }
}

/// A rule's name without what people vary: `WhT_NS` and `wht` are the same.
pub fn bare(name: &str) -> String {
    /// What courses put after a name, to tell their two semantics apart.
    const SUFFIXES: [&str; 2] = ["ns", "sos"];
    let name = crate::syntax::normal_form(name).to_lowercase();
    let name: String = name.chars().filter(|&c| c.is_alphanumeric() || !"-_^{}. \u{a0}–".contains(c)).collect();
    SUFFIXES
        .iter()
        .find_map(|suffix| name.strip_suffix(suffix).filter(|stem| !stem.is_empty()))
        .unwrap_or(&name)
        .to_string()
}
