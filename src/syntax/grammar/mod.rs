//! The grammar, over the skeleton that the layout pass leaves.
//!
//! ```text
//! sequence  = [ choice { ";" choice } ]
//! choice    = statement { "[]" statement }
//! statement = "skip" | name assign expression | name arguments | Declare name [ assign expression ]
//!           | "if" expression "then" sequence [ "else" sequence ] Close
//!           | "while" expression "do" sequence Close
//!           | "let" name assign expression "in" sequence Close
//!           | "procedure" name parameters group | group
//!           | Form { Word | NamePart name | Part expression | Open sequence Close }
//! group     = Open sequence Close
//! ```
//!
//! Lists and prefix operators are folded, so only brackets and
//! bodies recurse, and the layout pass has bounded those.

mod error;
mod expressions;

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use chumsky::input::MapExtra;
use chumsky::prelude::*;

use super::ast::{Call, Node, NodeId, Procedure, Program};
use super::layout::Skeleton;
use super::lexer::token::Kind;
use super::{Dialect, Form, Term, lexer};
use crate::base::words::thousands;
use crate::base::{Diagnostic, Int, Name, Source, Span, limits};
use error::Mismatch;
use expressions::{assertion, expression};

type Tokens<'a> = &'a [Kind];
type Extra = extra::Err<Mismatch>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Statements,
    Expression,
    Assertion,
}

/// The program as far as it could be read, the tokens that did not fit, and why it is too large if it is.
pub fn parse(
    source: &Arc<Source>,
    skeleton: &Skeleton,
    dialect: &Dialect,
    goal: Goal,
) -> (Program, Vec<Mismatch>, Option<Diagnostic>) {
    let builder =
        Builder { source, skeleton, dialect, program: RefCell::new(Program::new(source)), overflow: Cell::new(None) };
    let tokens = &skeleton.kinds[..];
    let (root, mismatches) = match goal {
        Goal::Statements => sequence(&builder).parse(tokens),
        Goal::Expression => expression(&builder).map(Some).or(just(Kind::Invalid).to(None)).parse(tokens),
        Goal::Assertion => assertion(&builder).map(Some).or(just(Kind::Invalid).to(None)).parse(tokens),
    }
    .into_output_errors();
    let root = builder.or_skip(root.flatten(), Span::default());
    let mut program = builder.program.into_inner();
    program.root = root;
    let too_large = builder.overflow.get().map(|span| {
        let limit = thousands(limits::PROGRAM_NODES);
        Diagnostic::error(format!("a program is limited to {limit} nodes, with its short forms written out"))
            .at(span, "this makes it larger")
            .help("a form with rules in place of `means` is not written out")
    });
    (program, mismatches, too_large)
}

/// A node, and its span with any brackets around it.
#[derive(Clone, Copy)]
struct Part {
    id: NodeId,
    span: Span,
}

struct Builder<'a> {
    source: &'a Arc<Source>,
    skeleton: &'a Skeleton,
    dialect: &'a Dialect,
    program: RefCell<Program>,
    overflow: Cell<Option<Span>>,
}

impl<'a> Builder<'a> {
    /// The text of the tokens just matched. Chumsky's spans count tokens.
    fn span(&self, matched: &mut MapExtra<'a, '_, Tokens<'a>, Extra>) -> Span {
        let tokens: SimpleSpan = matched.span();
        self.skeleton.spans[tokens.start].to(self.skeleton.spans[tokens.end - 1])
    }

    fn add(&self, node: Node, span: Span) -> Part {
        Part { id: self.program.borrow_mut().add(node, span), span }
    }

    fn join(&self, left: Part, right: Part, node: impl FnOnce(NodeId, NodeId) -> Node) -> Part {
        self.add(node(left.id, right.id), left.span.to(right.span))
    }

    fn sequence(&self, parts: Vec<Option<Part>>) -> Option<Part> {
        parts.into_iter().flatten().rev().reduce(|rest, part| self.join(part, rest, Node::Seq))
    }

    fn form(&self, form: Form, parts: &[Term], span: Span) -> Option<Part> {
        let added = self.program.borrow_mut().add_form(form, parts, self.dialect, span);
        let id = added.inspect_err(|_| self.overflow.set(self.overflow.get().or(Some(span)))).ok()??;
        Some(Part { id, span })
    }

    /// Statements with `[]` or an infix form before each but the first.
    fn join_alternatives(&self, first: Option<Part>, others: Vec<(Option<Form>, Option<Part>)>) -> Option<Part> {
        let parts = std::iter::once((None, first)).chain(others).filter_map(|(form, part)| Some((form, part?)));
        let join = |(form, right): (Option<Form>, Part), (earlier, left): (Option<Form>, Part)| {
            let sides = [Term::Source(left.id), Term::Source(right.id)];
            let joined = form.and_then(|form| self.form(form, &sides, left.span.to(right.span)));
            (earlier, joined.unwrap_or_else(|| self.join(left, right, Node::Choice)))
        };
        parts.rev().reduce(join).map(|(_, whole)| whole)
    }

    /// A token that may stand for a form.
    fn mark(&'a self, kind: Kind) -> impl Parser<'a, Tokens<'a>, Option<Form>, Extra> + Copy {
        just(kind).map_with(move |_, matched| {
            let tokens: SimpleSpan = matched.span();
            self.skeleton.forms.get(&tokens.start).copied()
        })
    }

    fn or_skip(&self, part: Option<Part>, span: Span) -> NodeId {
        part.unwrap_or_else(|| self.add(Node::Skip, span)).id
    }

    fn grouped(&self, id: NodeId, span: Span) -> Part {
        self.program.borrow_mut().mark_grouped(id);
        Part { id, span }
    }

    fn numeral(&self, digits: Span) -> Int {
        Int::from_digits(self.source.slice(digits)).expect("the lexer passes only digits, within the limit")
    }

    fn token(&'a self, kind: Kind) -> impl Parser<'a, Tokens<'a>, Span, Extra> + Copy {
        just(kind).map_with(move |_, matched| self.span(matched))
    }

    fn name(&'a self) -> impl Parser<'a, Tokens<'a>, Name, Extra> + Copy {
        self.token(Kind::Name).map(move |span| Name::new(&lexer::normal_form(self.source.slice(span))))
    }
}

/// `phrase`, which must reach one of `ends` or the end of the input; `None` after an error in it.
fn whole<'a, T: Clone + 'a>(
    phrase: impl Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a,
    ends: &'static [Kind],
) -> Boxed<'a, 'a, Tokens<'a>, Option<T>, Extra> {
    let rest = none_of(ends).repeated();
    choice((phrase.map(Some).then_ignore(one_of(ends).ignored().or(end()).rewind()), just(Kind::Invalid).to(None)))
        .recover_with(via_parser(rest.to(None)))
        .boxed()
}

/// `(a, b; x, y)`.
fn two_lists<'a, T: 'a>(
    b: &'a Builder<'a>,
    first: impl Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a,
) -> impl Parser<'a, Tokens<'a>, (Vec<T>, Vec<Name>), Extra> + Clone {
    let names = just(Kind::ListSeparator).ignore_then(b.name().separated_by(just(Kind::Comma)).collect());
    first
        .separated_by(just(Kind::Comma))
        .collect()
        .then(names.or_not().map(Option::unwrap_or_default))
        .delimited_by(just(Kind::LeftParen), just(Kind::RightParen))
}

fn sequence<'a>(b: &'a Builder<'a>) -> impl Parser<'a, Tokens<'a>, Option<Part>, Extra> + Clone {
    let expression = expression(b);
    let binding = b.name().then_ignore(just(Kind::Assign).or(just(Kind::Equals))).then(expression.clone());
    let simple = choice((
        just(Kind::Declare)
            .or_not()
            .ignore_then(binding.clone())
            .map(|(name, value): (Name, Part)| Node::Assign(name, value.id)),
        just(Kind::Skip).to(Node::Skip),
        b.name().then(two_lists(b, expression.clone().map(|value: Part| value.id))).map(
            |(name, (values, variables))| {
                Node::Call(Box::new(Call { name, values, variables, link: Default::default() }))
            },
        ),
        just(Kind::Declare)
            .ignore_then(b.name())
            .map_with(move |name, matched| Node::Assign(name, b.add(Node::Num(Int::ZERO), b.span(matched)).id)),
    ))
    .map_with(move |node, matched| b.add(node, b.span(matched)));
    let simple = whole(simple, &[Kind::Semicolon, Kind::Choice, Kind::Else, Kind::Close]);
    let after_part =
        &[Kind::Word, Kind::Part, Kind::NamePart, Kind::Open, Kind::Semicolon, Kind::Choice, Kind::Else, Kind::Close];
    let flat_part = choice((
        just(Kind::NamePart).ignore_then(whole(b.name().map(Term::Name), after_part)),
        just(Kind::Part).ignore_then(whole(expression.clone().map(|part: Part| Term::Source(part.id)), after_part)),
    ));
    let guard = whole(expression, &[Kind::Then, Kind::Do]);
    let binding = whole(binding, &[Kind::In]);
    let header = b.name().then(two_lists(b, b.name())).map_with(move |header, matched| (header, b.span(matched)));
    let header = whole(header, &[Kind::Open]);

    recursive(move |sequence| {
        let body = sequence.clone().then(b.token(Kind::Close)).map(move |(body, close)| b.or_skip(body, close));
        let conditional = just(Kind::If)
            .ignore_then(guard.clone())
            .then_ignore(just(Kind::Then))
            .then(sequence.clone())
            .then(just(Kind::Else).ignore_then(sequence.clone()).or_not())
            .then(b.token(Kind::Close))
            .map(move |(((guard, then), otherwise), close)| {
                let (then, otherwise) = (b.or_skip(then, close), b.or_skip(otherwise.flatten(), close));
                Some(Node::If { guard: guard?.id, then, otherwise })
            });
        let repetition = just(Kind::While)
            .ignore_then(guard)
            .then_ignore(just(Kind::Do))
            .then(body.clone())
            .map(|(guard, body)| Some(Node::While { guard: guard?.id, body }));
        let words = just(Kind::Word).repeated();
        let part = flat_part.or(just(Kind::Open).ignore_then(body.clone()).map(|body| Some(Term::Source(body))));
        let form = b.mark(Kind::Form).then_ignore(words).then(part.then_ignore(words).repeated().collect::<Vec<_>>());
        let form = form.map_with(move |(form, parts), matched| {
            b.form(form?, &parts.into_iter().collect::<Option<Vec<Term>>>()?, b.span(matched))
        });
        let local = just(Kind::Let)
            .ignore_then(binding)
            .then_ignore(just(Kind::In))
            .then(body)
            .map(|(binding, body)| binding.map(|(name, initial)| Node::Local { name, initial: initial.id, body }));
        let compound = choice((conditional, repetition, local))
            .map_with(move |node, matched| node.map(|node| b.add(node, b.span(matched))));

        let group = sequence.delimited_by(just(Kind::Open), just(Kind::Close)).map_with(move |inner, matched| {
            let span = b.span(matched);
            b.grouped(b.or_skip(inner, span), span)
        });
        let procedure = just(Kind::Procedure).ignore_then(header).then(group.clone()).map(move |(header, body)| {
            let ((name, (values, variables)), header) = header?;
            b.program.borrow_mut().procedures.push(Procedure { name, values, variables, body: body.id, header });
            None
        });

        // Recovery must not make a statement out of nothing. Nor may it take a second try at a compound one,
        // which would double the time with each level of nesting.
        let begins = none_of([
            Kind::Close,
            Kind::Else,
            Kind::Open,
            Kind::If,
            Kind::While,
            Kind::Let,
            Kind::Procedure,
            Kind::Form,
        ])
        .rewind();
        let statement = choice((compound, group.map(Some), procedure, form, begins.ignore_then(simple))).boxed();
        let alternatives = b.mark(Kind::Choice).then(statement.clone()).repeated().collect::<Vec<_>>();
        statement
            .then(alternatives)
            .map(move |(first, others)| b.join_alternatives(first, others))
            .separated_by(just(Kind::Semicolon))
            .collect()
            .map(move |parts| b.sequence(parts))
            .boxed()
    })
}
