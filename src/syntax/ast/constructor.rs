//! What a term is at its root, apart from its parts.

use super::production::{Precedence, Production};
use super::{Effect, LogicOp, Sort};
use crate::base::{ArithOp, Name, RelOp};
use crate::syntax::lexer::token::TokenKind;
use std::hash::Hash;

/// What a term is, apart from its parts. The comments name those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constructor {
    Num,
    /// A name.
    Var,
    Neg,
    Arith(ArithOp),
    Bool(bool),
    Rel(RelOp),
    Not,
    Logic(LogicOp),
    Skip,
    /// A name and an expression.
    Assign,
    Seq,
    Choice,
    If,
    While,
    /// A name, an expression and a statement.
    Local,
    /// The procedure's name and the arguments. A source's call also has the parameters and the body.
    Call {
        values: u32,
        variables: u32,
    },
    Production(Production),
    /// A value that is no integer and no truth value.
    Data(Data),
    /// A constructor that only rules have.
    Schematic(Schematic),
    /// A name or a metavariable.
    Atom,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Schematic {
    /// `a op a'`: each arithmetic operator in turn.
    AnyArith,
    /// `a rel a'`.
    AnyRel,
    /// `A⟦a⟧σ` or `B⟦b⟧σ`: a phrase and a store.
    Meaning(Sort),
    /// `σ(x)`: a store and a name.
    Lookup(Missing),
    /// `σ[x ↦ n]`: a store, a name and a value.
    Update,
    /// The store in which a procedure's body starts.
    ZeroStore,
    EmptyStore,
    /// Whether two stores agree, or two variables are one.
    Same,
    /// `x[n]`, which stands where a variable does: a name and an index.
    Cell,
    /// `env(p)`: a map and a key.
    Entry,
    /// `env[p ↦ v]`: a map, a key and a value.
    WithEntry,
    /// `p ∈ env`: a key and a map.
    HasKey,
    /// Whether two values of any kind are equal.
    Equal,
    /// A store where a value belongs, and a value where a store does.
    StoreAsMap,
    MapAsStore,
    /// The condition `any n`.
    Any,
    /// The integer so far ahead in the input. Its part is the variable that it is for.
    Input(u32),
    /// The condition that a `print` of this production gives its line: the values, or the store.
    Output(Production),
}

/// What looking up an unset variable gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Missing {
    /// What the rule set says.
    AsRead,
    Zero,
    /// The look-up is in `σ'[x ↦ σ(x)]`, which unsets the variable again.
    StaysUnset,
}

impl Data {
    pub fn name(self) -> Option<Name> {
        if let Data::Named(name, _) = self { Some(name) } else { None }
    }
}

impl Constructor {
    pub fn is_auxiliary(self) -> bool {
        matches!(self, Constructor::Production(production) if production.is_auxiliary())
    }

    /// The sort of the phrases with this constructor. For anything but a phrase it means nothing.
    pub fn sort(self) -> Sort {
        match self {
            Constructor::Num
            | Constructor::Var
            | Constructor::Neg
            | Constructor::Arith(_)
            | Constructor::Schematic(Schematic::AnyArith) => Sort::Number,
            Constructor::Bool(_)
            | Constructor::Rel(_)
            | Constructor::Not
            | Constructor::Logic(_)
            | Constructor::Schematic(Schematic::AnyRel) => Sort::Truth,
            Constructor::Skip
            | Constructor::Assign
            | Constructor::Seq
            | Constructor::Choice
            | Constructor::If
            | Constructor::While
            | Constructor::Local => Sort::Statement,
            Constructor::Production(production) => production.sort(),
            Constructor::Call { .. } | Constructor::Data(_) | Constructor::Schematic(_) | Constructor::Atom => {
                Sort::Statement
            }
        }
    }

    /// How tightly an expression's operator binds.
    pub fn precedence(self) -> Precedence {
        match self {
            Constructor::Logic(LogicOp::Or) => Precedence::Or,
            Constructor::Logic(LogicOp::And) => Precedence::And,
            Constructor::Not => Precedence::Not,
            Constructor::Rel(_)
            | Constructor::Schematic(Schematic::AnyRel | Schematic::Same | Schematic::Equal | Schematic::HasKey) => {
                Precedence::Relation
            }
            Constructor::Arith(ArithOp::Add | ArithOp::Sub) | Constructor::Schematic(Schematic::AnyArith) => {
                Precedence::Sum
            }
            Constructor::Arith(_) => Precedence::Product,
            Constructor::Production(production) => production.precedence(),
            _ => Precedence::Operand,
        }
    }

    /// The operator, relation or connective that a token is between two operands.
    pub fn of_operator(kind: TokenKind) -> Option<Constructor> {
        let usual = match kind {
            TokenKind::OrWord => TokenKind::Or,
            TokenKind::DoubleEquals => TokenKind::Equals,
            _ => kind,
        };
        OPERATORS.iter().find(|&&(_, listed)| listed == usual).map(|&(constructor, _)| constructor)
    }

    /// What a `print` or a `read` does outside the store.
    pub fn effect(self) -> Option<Effect> {
        if let Constructor::Production(production) = self { production.effect() } else { None }
    }

    /// The parts of a phrase that are written.
    pub fn arity(self) -> usize {
        match self {
            Constructor::Num | Constructor::Bool(_) | Constructor::Skip | Constructor::Atom => 0,
            Constructor::Var | Constructor::Neg | Constructor::Not => 1,
            Constructor::Arith(_)
            | Constructor::Rel(_)
            | Constructor::Logic(_)
            | Constructor::Assign
            | Constructor::Seq
            | Constructor::Choice
            | Constructor::While => 2,
            Constructor::If | Constructor::Local => 3,
            Constructor::Call { values, variables } => 1 + (values + variables) as usize,
            Constructor::Production(production) => production.holes().count(),
            Constructor::Schematic(_) | Constructor::Data(_) => 0,
        }
    }
}

/// The operators, relations and connectives, each with its usual token.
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

/// What a value is, apart from its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Data {
    /// An alternative of a `values` or a `signal` line, with the number of its arguments.
    Named(Name, u8),
    Tuple(u8),
    /// Its parts are each key and its value, in the order of the keys. So equal maps are equal terms.
    Map,
}
