//! How a course writes its judgments, its phrases and the names of its rules.

use super::parse::unicode_arrow;
use super::{FormId, RuleId};
use crate::base::interned::Interner;
use crate::base::{ArithOp, RelOp};
use crate::syntax::{Closers, Constructor, LogicOp, Sort, TokenKind};

/// A piece of a judgment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TemplatePiece {
    Symbols(&'static str),
    /// The phrase, the store and the result are 0, 1 and 2. What is raised after a step's arrow is 3.
    Hole(usize),
}

/// What a course has a template for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TemplateKey {
    Judgment(FormId),
    Configuration,
    /// The arrow of a small step. Its only hole is what is raised after it.
    Arrow,
}

/// How a course writes its small steps.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct StepNotation {
    pub configuration: Vec<TemplatePiece>,
    pub arrow: Vec<TemplatePiece>,
    pub step: Vec<TemplatePiece>,
    /// An expression steps to an expression, with no store after it.
    pub expressions_step_alone: bool,
    /// A sequence ends in `skip` with a store, and not in a store alone.
    pub is_skip_final: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Course {
    /// The template of each sort's big step, and the letter for its phrase if the course has given one.
    pub judgments: [(Vec<TemplatePiece>, Option<char>); 3],
    pub steps: StepNotation,
    /// The letter for a store.
    pub store: &'static str,
    /// The symbol of an update, such as the `←` of `m[x ← 1]`.
    pub update: &'static str,
    /// False and true, as values.
    pub truths: [&'static str; 2],
    pub closers: Closers,
    /// The keyword of a local, its binder and its closer.
    pub local: (&'static str, &'static str, Option<&'static str>),
    /// Where the course's is not the usual one. Later entries outrank earlier ones, here and in `names`.
    pub spellings: Vec<(TokenKind, &'static str)>,
    /// The display names of rules. One that has a constructor is the name for that operator only.
    pub names: Vec<(RuleId, Option<Constructor>, &'static str)>,
}

impl Course {
    pub fn interned(self) -> &'static Course {
        static COURSES: Interner<Course> = Interner::new();
        COURSES.get(Box::new(self))
    }

    pub fn template(&self, key: TemplateKey) -> &[TemplatePiece] {
        match key {
            TemplateKey::Judgment(FormId::BigStep(sort)) => &self.judgments[sort as usize].0,
            TemplateKey::Judgment(FormId::SmallStep(_) | FormId::StepToStore) => &self.steps.step,
            TemplateKey::Configuration => &self.steps.configuration,
            TemplateKey::Arrow => &self.steps.arrow,
        }
    }

    /// Whether its big steps of statements are written with this arrow.
    pub fn has_big_step_arrow(&self, arrow: char) -> bool {
        let symbols = self.template(TemplateKey::Judgment(FormId::BigStep(Sort::Statement))).iter();
        let mut symbols =
            symbols.filter_map(|piece| if let TemplatePiece::Symbols(text) = piece { Some(text) } else { None });
        symbols.any(|text| text.contains(['→', '⟶', '⇒', '⟹', '-', '=']) && unicode_arrow(text) == arrow)
    }

    /// The big step of any statement, as the course writes it.
    pub fn example(&self) -> String {
        let piece = |piece: &TemplatePiece| match *piece {
            TemplatePiece::Symbols(symbols) => symbols.to_string(),
            TemplatePiece::Hole(0) => "S".to_string(),
            TemplatePiece::Hole(hole) => self.store.to_string() + &"'".repeat(hole - 1),
        };
        self.template(TemplateKey::Judgment(FormId::BigStep(Sort::Statement))).iter().map(piece).collect()
    }

    pub fn letter(&self, sort: Sort) -> Option<char> {
        self.judgments[sort as usize].1
    }

    /// The name of `rule` as applied to a phrase with this constructor.
    pub fn rule_name(&self, rule: RuleId, constructor: Constructor) -> &'static str {
        let named = self
            .names
            .iter()
            .rfind(|&&(listed, only, _)| listed == rule && only.is_none_or(|only| only == constructor));
        named.map_or_else(|| rule.id(), |(.., name)| name)
    }

    /// Its display names. With a constructor, one is for that operator.
    pub fn names_of(&self, rule: RuleId) -> impl Iterator<Item = (Option<Constructor>, &'static str)> {
        self.names.iter().filter(move |(listed, ..)| *listed == rule).map(|&(_, only, name)| (only, name))
    }

    /// Every name that `rule` goes by. Never empty.
    pub fn rule_names(&self, rule: RuleId) -> Vec<&'static str> {
        let names: Vec<_> = self.names_of(rule).map(|(_, name)| name).collect();
        if names.is_empty() { vec![rule.id()] } else { names }
    }

    pub fn spelling(&self, kind: TokenKind) -> &'static str {
        self.spellings.iter().rfind(|(listed, _)| *listed == kind).map_or_else(|| kind.spelling(), |(_, text)| text)
    }

    /// The spelling of an operator, a relation or a connective.
    pub fn operator(&self, constructor: Constructor) -> Option<&'static str> {
        OPERATORS.iter().find(|(listed, _)| *listed == constructor).map(|&(_, kind)| self.spelling(kind))
    }
}

pub const OPERATORS: [(Constructor, TokenKind); 13] = [
    (Constructor::Arith(ArithOp::Add), TokenKind::Plus),
    (Constructor::Arith(ArithOp::Sub), TokenKind::Minus),
    (Constructor::Arith(ArithOp::Mul), TokenKind::Times),
    (Constructor::Arith(ArithOp::Div), TokenKind::Divide),
    (Constructor::Arith(ArithOp::Rem), TokenKind::Remainder),
    (Constructor::Rel(RelOp::Eq), TokenKind::Equals),
    (Constructor::Rel(RelOp::Ne), TokenKind::NotEqual),
    (Constructor::Rel(RelOp::Lt), TokenKind::Less),
    (Constructor::Rel(RelOp::Le), TokenKind::LessEqual),
    (Constructor::Rel(RelOp::Gt), TokenKind::Greater),
    (Constructor::Rel(RelOp::Ge), TokenKind::GreaterEqual),
    (Constructor::Logic(LogicOp::And), TokenKind::And),
    (Constructor::Logic(LogicOp::Or), TokenKind::Or),
];
