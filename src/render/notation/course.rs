//! Each course's notation, as data.

use crate::integer::{ArithOp, RelOp};
use crate::semantics::{Rule, RuleSet};
use crate::syntax::{LogicOp, Node};

#[derive(Clone, Copy)]
pub enum Form {
    /// `(C, m) ⇓ m'`, with these brackets.
    Pair(&'static str, &'static str),
    /// `σ ⊢ c → σ'`.
    Turnstile,
}

pub struct Course {
    pub form: Form,
    /// The arrow of a statement's judgment. An expression's is always `⇓`.
    pub arrow: &'static str,
    pub store: &'static str,
    /// As in `m[x ← 1]`.
    pub update: &'static str,
    /// False and true, as values.
    pub truths: [&'static str; 2],
    /// Closers; `None` for an open body.
    pub fi: Option<&'static str>,
    pub od: Option<&'static str>,
    /// The keyword of a local, its binder and its closer.
    pub local: (&'static str, &'static str, Option<&'static str>),
    pub not: &'static str,
    pub and: &'static str,
    pub or: &'static str,
    /// Not-equal, at-most and at-least.
    relations: [&'static str; 3],
    /// The metavariables of the course's rules, in the order of [`crate::render::schema::KEYS`].
    pub metavariables: [&'static str; 15],
    /// In the order of [`Rule`], from `Skip` on.
    statement_rules: [&'static str; 11],
    /// From `Num` on. Empty where expressions are side conditions.
    expression_rules: &'static [&'static str],
    /// Arithmetic, then relations, where each operator has a rule of its own.
    operator_rules: Option<([&'static str; 5], [&'static str; 6])>,
}

#[rustfmt::skip]
const SIMPL: Course = Course {
    form: Form::Pair("(", ")"), arrow: "⇓", store: "m", update: "←", truths: ["false", "true"],
    fi: Some("fi"), od: Some("od"), local: ("let", "=", None),
    not: "not", and: "&", or: "or", relations: ["!=", "<=", ">="],
    metavariables: ["C", "C", "C'", "E", "E", "E'", "B", "B", "B'", "I", "N", "U", "V", "b", "b'"],
    statement_rules: [
        "Skip", "Assignment", "Sequencing", "If-True", "If-False", "While-True", "While-False",
        "Let", "Call", "Choice-Left", "Choice-Right",
    ],
    expression_rules: &[
        "Numeral", "Identifier", "Boolean", "Boolean", "Negation", "Arithmetic", "Relation",
        "Not-True", "Not-False", "And-True", "And-False", "Or-True", "Or-False",
    ],
    operator_rules: None,
};

#[rustfmt::skip]
const ETH: Course = Course {
    form: Form::Pair("⟨", "⟩"), arrow: "→", store: "σ", update: "↦", truths: ["ff", "tt"],
    fi: Some("end"), od: Some("end"), local: ("var", ":=", Some("end")),
    not: "not", and: "and", or: "or", relations: ["#", "<=", ">="],
    metavariables: ["s", "s", "s'", "e", "e", "e'", "b", "b", "b'", "x", "n", "u", "v", "t", "t'"],
    statement_rules: [
        "Skip_NS", "Ass_NS", "Seq_NS", "IfT_NS", "IfF_NS", "WhT_NS", "WhF_NS",
        "Loc_NS", "Call_NS", "ND1_NS", "ND2_NS",
    ],
    expression_rules: &[],
    operator_rules: None,
};

#[rustfmt::skip]
const WHILE: Course = Course {
    form: Form::Pair("(", ")"), arrow: "→", store: "σ", update: "↦", truths: ["ff", "tt"],
    fi: None, od: Some("od"), local: ("var", ":=", Some("end")),
    not: "¬", and: "∧", or: "∨", relations: ["≠", "≤", "≥"],
    metavariables: ["S", "S₁", "S₂", "a", "a₁", "a₂", "b", "b₁", "b₂", "x", "n", "u", "v", "t", "t'"],
    statement_rules: [
        "skip_ns", "ass_ns", "comp_ns", "if_tt_ns", "if_ff_ns", "while_tt_ns", "while_ff_ns",
        "block_ns", "call_ns", "or_1_ns", "or_2_ns",
    ],
    expression_rules: &[],
    operator_rules: None,
};

#[rustfmt::skip]
const SF: Course = Course {
    form: Form::Turnstile, arrow: "→", store: "σ", update: "↦", truths: ["false", "true"],
    fi: None, od: None, local: ("let", "=", None),
    not: "~", and: "&", or: "||", relations: ["≠", "≤", "≥"],
    metavariables: ["c", "c₁", "c₂", "a", "a₁", "a₂", "b", "b₁", "b₂", "x", "n", "n₁", "n₂", "β", "β'"],
    statement_rules: [
        "E-Skip", "E-Asgn", "E-Seq", "E-IfTrue", "E-IfFalse", "E-WhileTrue", "E-WhileFalse",
        "E-Let", "E-Call", "E-ChoiceLeft", "E-ChoiceRight",
    ],
    expression_rules: &[
        "E-ANum", "E-AId", "E-BTrue", "E-BFalse", "E-Neg", "E-Plus", "E-BEq",
        "", "", "", "", "", "", "E-BNot", "E-BAnd", "E-BOr",
    ],
    operator_rules: Some((
        ["E-Plus", "E-Minus", "E-Mult", "E-Div", "E-Mod"],
        ["E-BEq", "E-BNeq", "E-BLt", "E-BLe", "E-BGt", "E-BGe"],
    )),
};

impl Course {
    pub fn of(rules: RuleSet) -> &'static Course {
        match rules {
            RuleSet::Simpl => &SIMPL,
            RuleSet::Eth => &ETH,
            RuleSet::While => &WHILE,
            RuleSet::Sf => &SF,
        }
    }

    /// The name of `rule` as applied to `phrase`.
    pub fn rule_name(&self, rule: Rule, phrase: Option<&Node>) -> &'static str {
        match (phrase, &self.operator_rules) {
            (Some(&Node::Arith(op, ..)), Some((names, _))) => names[op as usize],
            (Some(&Node::Rel(op, ..)), Some((_, names))) => names[op as usize],
            _ if rule.is_for_expressions() => self.expression_rules.get(rule as usize).unwrap_or(&""),
            _ => self.statement_rules[rule as usize - Rule::Skip as usize],
        }
    }

    /// Every name that `rule` goes by.
    pub fn rule_names(&self, rule: Rule) -> Vec<&'static str> {
        match (rule, &self.operator_rules) {
            (Rule::Arith, Some((names, _))) => names.to_vec(),
            (Rule::Rel, Some((_, names))) => names.to_vec(),
            _ => vec![self.rule_name(rule, None)],
        }
    }

    pub fn arithmetic(&self, op: ArithOp) -> &'static str {
        ["+", "-", "*", "/", "%"][op as usize]
    }

    pub fn relation(&self, op: RelOp) -> &'static str {
        let [not_equal, at_most, at_least] = self.relations;
        ["=", not_equal, "<", at_most, ">", at_least][op as usize]
    }

    pub fn connective(&self, op: LogicOp) -> &'static str {
        if op == LogicOp::And { self.and } else { self.or }
    }
}
