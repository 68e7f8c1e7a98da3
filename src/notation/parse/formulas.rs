//! What a condition or a value has that no expression of a program has: `A⟦a⟧σ`, `aval a s`, `σ(x)`, `tt`.

use chumsky::prelude::*;

use super::Grammar;
use super::justifications::is_a_connective;
use super::stores::StoreParsers;
use super::symbols::STORE_ONLY_SYMBOLS;
use super::tokens::{BoxedParser, TokenRun, group, inside, parse, parse_start, spanned, symbol, token, word};
use crate::base::Span;
use crate::syntax::{self, Sort, TreeKind};

/// The names of the functions that give an expression's value, and whether the store is their first argument.
const FUNCTIONS: [(&str, Sort, bool); 4] = [
    ("aeval", Sort::Number, true),
    ("beval", Sort::Truth, true),
    ("aval", Sort::Number, false),
    ("bval", Sort::Truth, false),
];

/// An operand of a formula. The parser of expressions takes it as one token.
#[derive(Clone, Copy)]
pub enum AtomSyntax<'a> {
    /// The value of a phrase in a store. With no letter, as in `⟦b⟧σ`, the phrase says its sort.
    Meaning { sort: Option<Sort>, phrase: TokenRun<'a>, store: TokenRun<'a> },
    /// `A⟦a⟧`, with no store after it.
    MeaningWithoutStore,
    /// `σ(x)`.
    Lookup { store: TokenRun<'a>, name: TokenRun<'a> },
    /// `s x`.
    Application { store: TokenRun<'a>, name: TokenRun<'a> },
    /// A name, perhaps with updates. Only the caller knows whether it is a store.
    Store(TokenRun<'a>),
    /// `⊤` or `⊥`.
    Truth(bool),
}

/// The parsers of formulas.
pub(super) struct FormulaParsers<'a> {
    /// The atom at the start of some tokens.
    atom: BoxedParser<'a, (AtomSyntax<'a>, Span)>,
    sides: BoxedParser<'a, Vec<TokenRun<'a>>>,
}

fn meaning<'a>(text: &'a str, store: BoxedParser<'a, TokenRun<'a>>) -> BoxedParser<'a, AtomSyntax<'a>> {
    let letter = token(move |token| match syntax::normal_form(&text[token.span.range()]).trim_start_matches('_') {
        "A" => Some(Sort::Number),
        "B" => Some(Sort::Truth),
        _ => None,
    });
    let argument = store.clone().or(group("(")).boxed();
    let doubled = inside("[", group("["));
    let single = group("[").filter(|phrase| !phrase.has_symbol(STORE_ONLY_SYMBOLS));
    let lettered = letter.clone().map(Some).then(choice((group("⟦"), doubled.clone(), single))).then(argument.clone());
    let after_brackets =
        letter.clone().map(Some).then(argument.clone()).or(argument.clone().map(|store| (None, store)));
    let in_brackets = group("⟦").then(after_brackets).map(|(phrase, (sort, store))| ((sort, phrase), store));

    let quoted = symbol(&["<"]).ignore_then(group("{")).then_ignore(symbol(&[">"]));
    let numeral = token(|token| (token.kind == TreeKind::Numeral).then_some(token.span));
    let leaf = word(text, |word| !is_a_connective(word) || matches!(word, "true" | "false")).or(numeral);
    let operand = choice((quoted, group("("), leaf.to_slice().map(TokenRun))).boxed();
    let function = move |is_store_first: bool| {
        token(move |token| {
            let name = &text[token.span.range()];
            FUNCTIONS
                .iter()
                .find(|function| (function.0, function.2) == (name, is_store_first))
                .map(|found| Some(found.1))
        })
    };
    let store_first = function(true).then(argument.clone()).then(operand.clone());
    let store_first = store_first.map(|((sort, store), phrase)| ((sort, phrase), store));
    choice((lettered, in_brackets, store_first, function(false).then(operand).then(argument)))
        .map(|((sort, phrase), store)| AtomSyntax::Meaning { sort, phrase, store })
        .or(letter.or_not().then(group("⟦")).to(AtomSyntax::MeaningWithoutStore))
        .boxed()
}

impl<'a> FormulaParsers<'a> {
    pub fn new(text: &'a str, stores: &StoreParsers<'a>) -> FormulaParsers<'a> {
        let connective = word(text, is_a_connective);
        let store = connective.clone().not().then(stores.bracketed.clone()).to_slice().map(TokenRun).boxed();
        let name = connective.not().then(word(text, |_| true)).to_slice().map(TokenRun);
        let named_store = name.clone().rewind().ignore_then(store.clone()).boxed();
        let atom = choice((
            meaning(text, store.clone()),
            store.then(group("(")).map(|(store, name)| AtomSyntax::Lookup { store, name }),
            named_store.clone().then(name).map(|(store, name)| AtomSyntax::Application { store, name }),
            named_store.map(AtomSyntax::Store),
            symbol(&["⊤"]).to(AtomSyntax::Truth(true)),
            symbol(&["⊥"]).to(AtomSyntax::Truth(false)),
        ));
        let (equals, relation) = (symbol(&["="]), symbol(&["<=", ">=", "!=", "==", "/=", "~=", "=<", "=>"]));
        let side =
            relation.ignored().or(equals.clone().not().then(any()).ignored()).repeated().to_slice().map(TokenRun);
        FormulaParsers { atom: spanned(atom), sides: side.separated_by(equals).collect().boxed() }
    }
}

impl<'a> Grammar<'a> {
    /// The atoms of a formula that the caller `accepts`, in their order and each with its place.
    pub fn atoms(
        &self,
        formula: TokenRun<'a>,
        accepts: &dyn Fn(&AtomSyntax<'a>) -> bool,
    ) -> Vec<(AtomSyntax<'a>, Span)> {
        let (mut atoms, mut pending) = (Vec::new(), vec![formula]);
        while let Some(run) = pending.pop() {
            if run.is_empty() {
                continue;
            }
            if let Some((atom, span)) = parse_start(&self.formula_parsers().atom, run).filter(|(atom, _)| accepts(atom))
            {
                atoms.push((atom, span));
                pending.push(run.skip(run.within(span).len()));
                continue;
            }
            // No atom starts within a chain of square brackets, and to look for one at each would take quadratic time.
            let passed = run.iter().take_while(|token| token.is_group('[')).count().max(1);
            pending.push(run.skip(passed));
            pending.extend(run.0[..passed].iter().rev().map(|token| TokenRun(token.inside)));
        }
        atoms
    }

    /// The atom that is all of `run`.
    pub fn atom(&self, run: TokenRun<'a>) -> Option<AtomSyntax<'a>> {
        parse_start(&self.formula_parsers().atom, run).filter(|&(_, span)| span == run.span()).map(|(atom, _)| atom)
    }

    /// What the plain `=` signs outside brackets separate.
    pub fn sides(&self, condition: TokenRun<'a>) -> Vec<TokenRun<'a>> {
        parse(&self.formula_parsers().sides, condition).unwrap_or_default()
    }
}
