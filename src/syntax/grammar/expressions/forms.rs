//! The grammar of expressions, for an input that uses a rule file's productions for them.
//!
//! ```text
//! level     = tighter level { ( operator | FormInfix rest ) tighter level | FormInfix rest | FormSuffix }
//! operand   = atom | FormOperand | FormPrefix rest [ last operand ]
//! rest      = [ expression { FormInfix expression } ( FormInfix | FormSuffix ) ]
//! ```
//!
//! Each token of a production says whether another follows, so no phrase is ever parsed twice.

use chumsky::prelude::*;

use super::{PhraseParser, atom, signed};
use crate::base::Span;
use crate::syntax::grammar::{AstBuilder, Extra, SpannedNode, Tokens};
use crate::syntax::productions::OperatorToken;
use crate::syntax::{Constructor, Node, Parts, Precedence, Production, Sort, Symbol, Term, TokenKind};

type Boxed<'a, T> = chumsky::Boxed<'a, 'a, Tokens<'a>, T, Extra>;

/// An operator with the parts that stand between its words, but without those at its ends.
#[derive(Clone)]
struct Operator {
    constructor: Constructor,
    parts: Parts,
    span: Span,
}

impl AstBuilder<'_> {
    fn apply(&self, left: Option<SpannedNode>, operator: Operator, right: Option<SpannedNode>) -> SpannedNode {
        let span = left.map_or(operator.span, |left| left.span).to(right.map_or(operator.span, |right| right.span));
        let [left, right] = [left, right].map(|end| end.map(|end| Term::Source(end.id)));
        let parts: Parts = left.into_iter().chain(operator.parts).chain(right).collect();
        let added = match operator.constructor {
            Constructor::Production(production) => self.production(production, &parts, span),
            core => Node::of(core, &parts).map(|node| self.add(node, span)),
        };
        // Only a program that has grown too large lacks one, and that is reported.
        added.unwrap_or_else(|| self.add(Node::Bool(false), span))
    }
}

fn operator_token<'a>(
    b: &'a AstBuilder<'a>,
    accepts: impl Fn(&OperatorToken) -> bool + 'a,
) -> Boxed<'a, (&'a OperatorToken, Span)> {
    let kinds = [TokenKind::FormOperand, TokenKind::FormPrefix, TokenKind::FormInfix, TokenKind::FormSuffix];
    let span = one_of(kinds).map_with(move |_, matched| b.span(matched));
    span.map(move |span| (&b.skeleton.operators[&span.start], span)).filter(move |(token, _)| accepts(token)).boxed()
}

/// The words of a production that `accepts` is true of, from its first to its last.
fn form<'a>(
    b: &'a AstBuilder<'a>,
    expression: &Boxed<'a, SpannedNode>,
    accepts: impl Fn(Production) -> bool + Copy + 'a,
) -> Boxed<'a, Operator> {
    let token = |is_first, is_last| {
        operator_token(b, move |token| {
            (token.is_first, token.is_last) == (is_first, is_last) && accepts(token.production)
        })
    };
    let begun = |(token, span): (&OperatorToken, Span)| Operator {
        constructor: Constructor::Production(token.production),
        parts: token.names.iter().copied().map(Term::Name).collect(),
        span,
    };
    let continued = move |mut operator: Operator, token| {
        let later = begun(token);
        operator.parts.extend(later.parts);
        Operator { span: operator.span.to(later.span), ..operator }
    };
    let with_part = |mut operator: Operator, part: SpannedNode| {
        operator.parts.push(Term::Source(part.id));
        operator
    };
    let several = token(true, false)
        .then(expression.clone())
        .map(move |(first, part)| with_part(begun(first), part))
        .foldl(token(false, false).then(expression.clone()).repeated(), move |operator, (token, part)| {
            with_part(continued(operator, token), part)
        })
        .then(token(false, true))
        .map(move |(operator, last)| continued(operator, last));
    token(true, true).map(begun).or(several).boxed()
}

fn end_sorts(production: Production) -> [Option<Sort>; 2] {
    [production.symbols().first(), production.symbols().last()]
        .map(|end| if let Some(&Symbol::Phrase(sort)) = end { Some(sort) } else { None })
}

/// Operands joined by the operators of one precedence. What stands to the right of one is a `right`.
fn level<'a>(
    b: &'a AstBuilder<'a>,
    expression: &Boxed<'a, SpannedNode>,
    precedence: Precedence,
    operand: Boxed<'a, SpannedNode>,
    right: Option<Boxed<'a, SpannedNode>>,
) -> Boxed<'a, SpannedNode> {
    let with_left = move |has_right: bool| {
        form(b, expression, move |production| {
            production.precedence() == precedence && end_sorts(production).map(|end| end.is_some()) == [true, has_right]
        })
    };
    let of_level = move |kind| Constructor::of_operator(kind).filter(|operator| operator.precedence() == precedence);
    let core = any().filter(move |&kind| of_level(kind).is_some()).map_with(move |kind, matched| Operator {
        constructor: of_level(kind).expect("the filter has tried it"),
        parts: Parts::new(),
        span: b.span(matched),
    });
    let infix = core.or(with_left(true)).then(right.unwrap_or_else(|| operand.clone()).map(Some));
    let operation = infix.or(with_left(false).map(|operator| (operator, None)));
    operand.foldl(operation.repeated(), move |left, (operator, right)| b.apply(Some(left), operator, right)).boxed()
}

pub(super) fn expression<'a>(b: &'a AstBuilder<'a>) -> Boxed<'a, SpannedNode> {
    recursive(move |expression| {
        let expression = &expression.boxed();
        let arithmetic = recursive(|arithmetic| {
            let operand =
                recursive(|operand| self::operand(b, expression, arithmetic.boxed(), operand.boxed()).boxed());
            [Precedence::Product, Precedence::Sum, Precedence::LoosestArithmetic]
                .into_iter()
                .fold(operand.boxed(), |operand, precedence| level(b, expression, precedence, operand, None))
        });
        let negated = b
            .token(TokenKind::Not)
            .repeated()
            .foldr(level(b, expression, Precedence::Relation, arithmetic.boxed(), None), move |not, operand| {
                b.add(Node::Not(operand.id), not.to(operand.span))
            });
        let joined = [Precedence::And, Precedence::Or]
            .into_iter()
            .fold(negated.boxed(), |operand, precedence| level(b, expression, precedence, operand, None));
        level(b, expression, Precedence::Loosest, joined, Some(expression.clone()))
    })
    .boxed()
}

/// A production that starts with its own words may stand wherever an operand does, and goes as far right as it can.
fn operand<'a>(
    b: &'a AstBuilder<'a>,
    expression: &Boxed<'a, SpannedNode>,
    arithmetic: Boxed<'a, SpannedNode>,
    operand: Boxed<'a, SpannedNode>,
) -> impl PhraseParser<'a> {
    let prefix = |last: Boxed<'a, SpannedNode>, accepts: fn(Sort, Precedence) -> bool| {
        let is_taken = move |production| matches!(end_sorts(production), [None, Some(last)] if accepts(last, production.precedence()));
        form(b, expression, is_taken).then(last).map(move |(operator, last)| b.apply(None, operator, Some(last)))
    };
    let closed = form(b, expression, |production| end_sorts(production) == [None, None]);
    let choices = choice((
        closed.map(move |operator| b.apply(None, operator, None)),
        prefix(expression.clone(), |last, _| last == Sort::Truth),
        prefix(arithmetic, |last, precedence| last == Sort::Number && precedence < Precedence::Sum),
        prefix(operand, |last, precedence| last == Sort::Number && precedence >= Precedence::Sum),
        atom(b, expression.clone()),
    ));
    signed(b, choices)
}
