//! The grammar of expressions, and of the conditions of a triple.
//!
//! ```text
//! expression = { "not" } relation, joined by "and", then by "or"
//! relation   = { "-" } atom, joined by "* / %", then by "+ -", then by relations
//! atom       = numeral | name | "true" | "false" | "(" expression ")" | "[" expression "]"
//!
//! assertion  = expression, joined by "=>" to the right, with power in place of atom
//! power      = operand { "!" }, joined by "^" to the right
//! operand    = atom | name "(" assertion { "," assertion } ")" | name "[" assertion "]"
//! ```
//!
//! Numbers and truth values share one grammar, since two with a common prefix take exponential
//! time; `lints/sorts.rs` tells them apart.

mod forms;

use chumsky::pratt::{infix, left};
use chumsky::prelude::*;

use super::{AstBuilder, Extra, SpannedNode, Tokens};
use crate::base::{ArithOp, Name, RelOp, Span};
use crate::syntax::ast::assertion::INDEXING;
use crate::syntax::{Call, LogicOp, Node, TokenKind};

/// A parser that adds a phrase to the arena.
pub(super) trait PhraseParser<'a>: Parser<'a, Tokens<'a>, SpannedNode, Extra> + Clone + 'a {}

impl<'a, P: Parser<'a, Tokens<'a>, SpannedNode, Extra> + Clone + 'a> PhraseParser<'a> for P {}

pub(super) fn expression<'a>(b: &'a AstBuilder<'a>) -> impl PhraseParser<'a> {
    if b.skeleton.operators.is_empty() {
        recursive(move |expression| operators(b, atom(b, expression))).boxed()
    } else {
        forms::expression(b)
    }
}

fn atom<'a>(b: &'a AstBuilder<'a>, expression: impl PhraseParser<'a>) -> impl PhraseParser<'a> {
    let numeral = b.token(TokenKind::Numeral).map(move |digits| b.numeral(digits));
    let leaf = choice((
        b.name().map(Node::Var),
        numeral.map(Node::Num),
        just(TokenKind::Minus).ignore_then(numeral).map(|number| Node::Num(number.negated())),
        just(TokenKind::True).to(Node::Bool(true)),
        just(TokenKind::False).to(Node::Bool(false)),
    ))
    .map_with(move |node, matched| b.add(node, b.span(matched)));
    let bracketed = choice((
        expression.clone().delimited_by(just(TokenKind::LeftParen), just(TokenKind::RightParen)),
        expression.delimited_by(just(TokenKind::LeftSquare), just(TokenKind::RightSquare)),
    ))
    .map_with(move |inner: SpannedNode, matched| b.grouped(inner.id, b.span(matched)));

    leaf.or(bracketed)
}

fn signed<'a>(b: &'a AstBuilder<'a>, operand: impl PhraseParser<'a>) -> impl PhraseParser<'a> {
    let minus = b.token(TokenKind::Minus).then_ignore(just(TokenKind::Numeral).not());
    minus.repeated().foldr(operand, move |minus, operand| b.add(Node::Neg(operand.id), minus.to(operand.span)))
}

fn operators<'a>(b: &'a AstBuilder<'a>, operand: impl PhraseParser<'a>) -> impl PhraseParser<'a> {
    let arith = move |l, op, r| b.join(l, r, |l, r| Node::Arith(op, l, r));
    let product = select! { TokenKind::Times => ArithOp::Mul, TokenKind::Divide => ArithOp::Div, TokenKind::Remainder => ArithOp::Rem };
    let sum = select! { TokenKind::Plus => ArithOp::Add, TokenKind::Minus => ArithOp::Sub };
    let relation = select! {
        TokenKind::Equals => RelOp::Eq,
        TokenKind::DoubleEquals => RelOp::Eq,
        TokenKind::NotEqual => RelOp::Ne,
        TokenKind::Less => RelOp::Lt,
        TokenKind::LessEqual => RelOp::Le,
        TokenKind::Greater => RelOp::Gt,
        TokenKind::GreaterEqual => RelOp::Ge,
    };
    let compared = signed(b, operand)
        .pratt((
            infix(left(3), product, move |l, op, r, _| arith(l, op, r)),
            infix(left(2), sum, move |l, op, r, _| arith(l, op, r)),
            infix(left(1), relation, move |l, op, r, _| b.join(l, r, |l, r| Node::Rel(op, l, r))),
        ))
        .boxed();

    let or = select! { TokenKind::Or => (), TokenKind::OrWord => () };
    b.token(TokenKind::Not)
        .repeated()
        .foldr(compared, move |not, operand: SpannedNode| b.add(Node::Not(operand.id), not.to(operand.span)))
        .pratt((
            infix(left(2), just(TokenKind::And), move |l, _, r, _| {
                b.join(l, r, |l, r| Node::Logic(LogicOp::And, l, r))
            }),
            infix(left(1), or, move |l, _, r, _| b.join(l, r, |l, r| Node::Logic(LogicOp::Or, l, r))),
        ))
        .boxed()
}

pub(super) fn assertion<'a>(b: &'a AstBuilder<'a>) -> impl PhraseParser<'a> {
    let apply = move |name: Name, arguments: &[SpannedNode], span: Span| {
        let values = arguments.iter().map(|argument| argument.id).collect();
        b.add(Node::Call(Box::new(Call { name, values, variables: Vec::new(), link: Default::default() })), span)
    };
    recursive(move |assertion| {
        let arguments = assertion.clone().separated_by(just(TokenKind::Comma)).collect::<Vec<SpannedNode>>();
        let application = b
            .name()
            .then(arguments.delimited_by(just(TokenKind::LeftParen), just(TokenKind::RightParen)))
            .map_with(move |(name, arguments), matched| apply(name, &arguments, b.span(matched)));
        let index = assertion.clone().delimited_by(just(TokenKind::LeftSquare), just(TokenKind::RightSquare));
        let cell = b.name().then(index).map_with(move |(array, index), matched| {
            apply(Name::new(&format!("{array}{INDEXING}")), &[index], b.span(matched))
        });
        let bang = b.token(TokenKind::Not).filter(move |&span| b.source.slice(span) == "!");
        let factorial = application
            .or(cell)
            .or(atom(b, assertion))
            .foldl(bang.repeated(), move |operand, bang| apply(Name::new("!"), &[operand], operand.span.to(bang)));
        let power = joined_to_the_right(factorial, TokenKind::Power, move |base, exponent| {
            apply(Name::new("^"), &[base, exponent], base.span.to(exponent.span))
        });
        // `-2` is one numeral, but `-2 ^ n` is a negation.
        let negation = b
            .token(TokenKind::Minus)
            .then_ignore(just(TokenKind::Numeral).then(one_of([TokenKind::Power, TokenKind::Not])).rewind())
            .then(power.clone())
            .map(move |(minus, operand)| b.add(Node::Neg(operand.id), minus.to(operand.span)));
        joined_to_the_right(operators(b, negation.or(power)), TokenKind::Implies, move |premise, conclusion| {
            b.join(b.add(Node::Not(premise.id), premise.span), conclusion, |l, r| Node::Logic(LogicOp::Or, l, r))
        })
    })
}

fn joined_to_the_right<'a>(
    operand: impl PhraseParser<'a>,
    operator: TokenKind,
    join: impl Fn(SpannedNode, SpannedNode) -> SpannedNode + Clone + 'a,
) -> Boxed<'a, 'a, Tokens<'a>, SpannedNode, Extra> {
    let all = operand.separated_by(just(operator)).at_least(1).collect::<Vec<SpannedNode>>();
    all.map(move |parts| {
        parts.into_iter().rev().reduce(|right, left| join(left, right)).expect("there is at least one")
    })
    .boxed()
}
