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
//!           | Production { Word | NamePart name | Part expression | Open sequence Close }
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
use super::lexer::token::TokenKind;
use super::{Dialect, Production, Term, lexer};
use crate::base::words::thousands;
use crate::base::{Diagnostic, Int, Name, Source, Span, limits};
use crate::syntax::Sort;
use error::ParseError;
use expressions::{assertion, expression};

type Tokens<'a> = &'a [TokenKind];
type Extra = extra::Err<ParseError>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StartSymbol {
    Statements,
    Expression,
    Assertion,
    /// One phrase of a sort that a rule file declares, by its letter.
    Declared(Name),
}

impl StartSymbol {
    /// What a fragment of this sort is read as. A statement is left to its look, so that a wrong sort can be named.
    pub fn of(sort: Sort) -> Option<StartSymbol> {
        match sort {
            Sort::Statement => None,
            Sort::Number | Sort::Truth => Some(StartSymbol::Expression),
            Sort::Declared(letter) => Some(StartSymbol::Declared(letter)),
        }
    }
}

/// The program as far as it could be read, the tokens that did not fit, and why it is too large if it is.
pub fn parse(
    source: &Arc<Source>,
    skeleton: &Skeleton,
    dialect: &Dialect,
    goal: StartSymbol,
) -> (Program, Vec<ParseError>, Option<Diagnostic>) {
    let builder = AstBuilder {
        source,
        skeleton,
        dialect,
        program: RefCell::new(Program::new(source)),
        overflow: Cell::new(None),
    };
    let tokens = &skeleton.kinds[..];
    let (root, mismatches) = match goal {
        StartSymbol::Statements | StartSymbol::Declared(_) => sequence(&builder).parse(tokens),
        StartSymbol::Expression => expression(&builder).map(Some).or(just(TokenKind::Invalid).to(None)).parse(tokens),
        StartSymbol::Assertion => assertion(&builder).map(Some).or(just(TokenKind::Invalid).to(None)).parse(tokens),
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
struct SpannedNode {
    id: NodeId,
    span: Span,
}

struct AstBuilder<'a> {
    source: &'a Arc<Source>,
    skeleton: &'a Skeleton,
    dialect: &'a Dialect,
    program: RefCell<Program>,
    overflow: Cell<Option<Span>>,
}

impl<'a> AstBuilder<'a> {
    /// The text of the tokens just matched. Chumsky's spans count tokens.
    fn span(&self, matched: &mut MapExtra<'a, '_, Tokens<'a>, Extra>) -> Span {
        let tokens: SimpleSpan = matched.span();
        self.skeleton.spans[tokens.start].to(self.skeleton.spans[tokens.end - 1])
    }

    fn add(&self, node: Node, span: Span) -> SpannedNode {
        SpannedNode { id: self.program.borrow_mut().add(node, span), span }
    }

    fn join(&self, left: SpannedNode, right: SpannedNode, node: impl FnOnce(NodeId, NodeId) -> Node) -> SpannedNode {
        self.add(node(left.id, right.id), left.span.to(right.span))
    }

    fn sequence(&self, parts: Vec<Option<SpannedNode>>) -> Option<SpannedNode> {
        parts.into_iter().flatten().rev().reduce(|rest, part| self.join(part, rest, Node::Seq))
    }

    fn production(&self, production: Production, parts: &[Term], span: Span) -> Option<SpannedNode> {
        let added = self.program.borrow_mut().add_production(production, parts, self.dialect, span);
        let id = added.inspect_err(|_| self.overflow.set(self.overflow.get().or(Some(span)))).ok()??;
        Some(SpannedNode { id, span })
    }

    /// Statements with `[]` or an infix production before each but the first.
    fn join_alternatives(
        &self,
        first: Option<SpannedNode>,
        others: Vec<(Option<Production>, Option<SpannedNode>)>,
    ) -> Option<SpannedNode> {
        let parts =
            std::iter::once((None, first)).chain(others).filter_map(|(production, part)| Some((production, part?)));
        let join = |(production, right): (Option<Production>, SpannedNode),
                    (earlier, left): (Option<Production>, SpannedNode)| {
            let sides = [Term::Source(left.id), Term::Source(right.id)];
            let joined =
                production.and_then(|production| self.production(production, &sides, left.span.to(right.span)));
            (earlier, joined.unwrap_or_else(|| self.join(left, right, Node::Choice)))
        };
        parts.rev().reduce(join).map(|(_, whole)| whole)
    }

    /// A token that may stand for a production.
    fn mark(&'a self, kind: TokenKind) -> impl Parser<'a, Tokens<'a>, Option<Production>, Extra> + Copy {
        just(kind).map_with(move |_, matched| {
            let tokens: SimpleSpan = matched.span();
            self.skeleton.productions.get(&tokens.start).copied()
        })
    }

    fn or_skip(&self, part: Option<SpannedNode>, span: Span) -> NodeId {
        part.unwrap_or_else(|| self.add(Node::Skip, span)).id
    }

    fn grouped(&self, id: NodeId, span: Span) -> SpannedNode {
        self.program.borrow_mut().mark_grouped(id);
        SpannedNode { id, span }
    }

    fn numeral(&self, digits: Span) -> Int {
        Int::from_digits(self.source.slice(digits)).expect("the lexer passes only digits, within the limit")
    }

    fn token(&'a self, kind: TokenKind) -> impl Parser<'a, Tokens<'a>, Span, Extra> + Copy {
        just(kind).map_with(move |_, matched| self.span(matched))
    }

    fn name(&'a self) -> impl Parser<'a, Tokens<'a>, Name, Extra> + Copy {
        self.token(TokenKind::Name).map(move |span| Name::new(&lexer::characters::normal_form(self.source.slice(span))))
    }
}

/// `phrase`, which must reach one of `ends` or the end of the input; `None` after an error in it.
fn whole<'a, T: Clone + 'a>(
    phrase: impl Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a,
    ends: &'static [TokenKind],
) -> Boxed<'a, 'a, Tokens<'a>, Option<T>, Extra> {
    let rest = none_of(ends).repeated();
    choice((phrase.map(Some).then_ignore(one_of(ends).ignored().or(end()).rewind()), just(TokenKind::Invalid).to(None)))
        .recover_with(via_parser(rest.to(None)))
        .boxed()
}

/// The parser of arguments or parameters, as in `(a, b; x, y)`.
fn two_lists<'a, T: 'a>(
    b: &'a AstBuilder<'a>,
    first: impl Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a,
) -> impl Parser<'a, Tokens<'a>, (Vec<T>, Vec<Name>), Extra> + Clone {
    let names = just(TokenKind::ListSeparator).ignore_then(b.name().separated_by(just(TokenKind::Comma)).collect());
    first
        .separated_by(just(TokenKind::Comma))
        .collect()
        .then(names.or_not().map(Option::unwrap_or_default))
        .delimited_by(just(TokenKind::LeftParen), just(TokenKind::RightParen))
}

fn sequence<'a>(b: &'a AstBuilder<'a>) -> impl Parser<'a, Tokens<'a>, Option<SpannedNode>, Extra> + Clone {
    let expression = expression(b);
    let binding = b.name().then_ignore(just(TokenKind::Assign).or(just(TokenKind::Equals))).then(expression.clone());
    let simple = choice((
        just(TokenKind::Declare)
            .or_not()
            .ignore_then(binding.clone())
            .map(|(name, value): (Name, SpannedNode)| Node::Assign(name, value.id)),
        just(TokenKind::Skip).to(Node::Skip),
        b.name().then(two_lists(b, expression.clone().map(|value: SpannedNode| value.id))).map(
            |(name, (values, variables))| {
                Node::Call(Box::new(Call { name, values, variables, link: Default::default() }))
            },
        ),
        just(TokenKind::Declare)
            .ignore_then(b.name())
            .map_with(move |name, matched| Node::Assign(name, b.add(Node::Num(Int::ZERO), b.span(matched)).id)),
    ))
    .map_with(move |node, matched| b.add(node, b.span(matched)));
    let simple = whole(simple, &[TokenKind::Semicolon, TokenKind::Choice, TokenKind::Else, TokenKind::Close]);
    let after_part = &[
        TokenKind::Word,
        TokenKind::Part,
        TokenKind::NamePart,
        TokenKind::Open,
        TokenKind::Semicolon,
        TokenKind::Choice,
        TokenKind::Else,
        TokenKind::Close,
    ];
    let flat_part = choice((
        just(TokenKind::NamePart).ignore_then(whole(b.name().map(Term::Name), after_part)),
        just(TokenKind::Part)
            .ignore_then(whole(expression.clone().map(|part: SpannedNode| Term::Source(part.id)), after_part)),
    ));
    let guard = whole(expression, &[TokenKind::Then, TokenKind::Do]);
    let binding = whole(binding, &[TokenKind::In]);
    let header = b.name().then(two_lists(b, b.name())).map_with(move |header, matched| (header, b.span(matched)));
    let header = whole(header, &[TokenKind::Open]);

    recursive(move |sequence| {
        let body = sequence.clone().then(b.token(TokenKind::Close)).map(move |(body, close)| b.or_skip(body, close));
        let conditional = just(TokenKind::If)
            .ignore_then(guard.clone())
            .then_ignore(just(TokenKind::Then))
            .then(sequence.clone())
            .then(just(TokenKind::Else).ignore_then(sequence.clone()).or_not())
            .then(b.token(TokenKind::Close))
            .map(move |(((guard, then), otherwise), close)| {
                let (then, otherwise) = (b.or_skip(then, close), b.or_skip(otherwise.flatten(), close));
                Some(Node::If { guard: guard?.id, then, otherwise })
            });
        let repetition = just(TokenKind::While)
            .ignore_then(guard)
            .then_ignore(just(TokenKind::Do))
            .then(body.clone())
            .map(|(guard, body)| Some(Node::While { guard: guard?.id, body }));
        let words = just(TokenKind::Word).repeated();
        let part = flat_part.or(just(TokenKind::Open).ignore_then(body.clone()).map(|body| Some(Term::Source(body))));
        let production = b
            .mark(TokenKind::Production)
            .then_ignore(words)
            .then(part.then_ignore(words).repeated().collect::<Vec<_>>());
        let production = production.map_with(move |(production, parts), matched| {
            b.production(production?, &parts.into_iter().collect::<Option<Vec<Term>>>()?, b.span(matched))
        });
        let local = just(TokenKind::Let)
            .ignore_then(binding)
            .then_ignore(just(TokenKind::In))
            .then(body)
            .map(|(binding, body)| binding.map(|(name, initial)| Node::Local { name, initial: initial.id, body }));
        let compound = choice((conditional, repetition, local))
            .map_with(move |node, matched| node.map(|node| b.add(node, b.span(matched))));

        let group =
            sequence.delimited_by(just(TokenKind::Open), just(TokenKind::Close)).map_with(move |inner, matched| {
                let span = b.span(matched);
                b.grouped(b.or_skip(inner, span), span)
            });
        let procedure =
            just(TokenKind::Procedure).ignore_then(header).then(group.clone()).map(move |(header, body)| {
                let ((name, (values, variables)), header) = header?;
                b.program.borrow_mut().procedures.push(Procedure { name, values, variables, body: body.id, header });
                None
            });

        // Recovery must not make a statement out of nothing. Nor may it take a second try at a compound one,
        // which would double the time with each level of nesting.
        let begins = none_of([
            TokenKind::Close,
            TokenKind::Else,
            TokenKind::Open,
            TokenKind::If,
            TokenKind::While,
            TokenKind::Let,
            TokenKind::Procedure,
            TokenKind::Production,
        ])
        .rewind();
        let statement = choice((compound, group.map(Some), procedure, production, begins.ignore_then(simple))).boxed();
        let alternatives = b.mark(TokenKind::Choice).then(statement.clone()).repeated().collect::<Vec<_>>();
        statement
            .then(alternatives)
            .map(move |(first, others)| b.join_alternatives(first, others))
            .separated_by(just(TokenKind::Semicolon))
            .collect()
            .map(move |parts| b.sequence(parts))
            .boxed()
    })
}
