//! The parser of a judgment or a configuration that only its `judgment` line says how to read.

use chumsky::prelude::*;

use super::justifications::JustificationParsers;
use super::stores::StoreParsers;
use super::symbols::TURNSTILES;
use super::tokens::{BoxedParser, TokenRun, group, inside, one_until, parse, symbol, token, word};
use super::{arrows, canonical, stem};
use crate::base::limits;
use crate::syntax::{Gap, TemplateToken, TreeKind};

/// The most tokens in a value that is worked out, such as `n1 + n2`. With no bound, a long line would take quadratic
/// time.
const LONGEST_VALUE: usize = 256;

/// The phrase, the store and the result, and then the further parts by their numbers.
pub(super) type HoleContents<'a> = [TokenRun<'a>; FIRST_EXTRA + 2 + 2 * limits::COMPONENTS];
pub(super) const FIRST_EXTRA: usize = 3;

fn merged<'a>((inner, outer): (HoleContents<'a>, HoleContents<'a>)) -> HoleContents<'a> {
    std::array::from_fn(|hole| if inner[hole].is_empty() { outer[hole] } else { inner[hole] })
}

fn filled<'a>(
    hole: usize,
    parser: BoxedParser<'a, TokenRun<'a>>,
    rest: BoxedParser<'a, HoleContents<'a>>,
) -> BoxedParser<'a, HoleContents<'a>> {
    let fill = move |(run, mut parts): (TokenRun<'a>, HoleContents<'a>)| {
        parts[hole] = run;
        parts
    };
    parser.then(rest).map(fill).boxed()
}

/// How a result may be written. Simple ones are tried first, so that `a - 1 - 3` under `a - n` has the value 3.
#[derive(Clone, Copy)]
enum ResultShape {
    Simple,
    Any,
}

struct TemplateParser<'a, 'b> {
    text: &'a str,
    stores: &'b StoreParsers<'a>,
    result: ResultShape,
}

/// `follow` or a justification comes after the last item, and is not taken.
pub(super) fn template_parser<'a>(
    text: &'a str,
    template: &[TemplateToken],
    stores: &StoreParsers<'a>,
    follow: BoxedParser<'a, ()>,
    justifications: &JustificationParsers<'a>,
) -> BoxedParser<'a, HoleContents<'a>> {
    let justification = match template.last() {
        // A phrase has an `if` of its own, so after one a justification must stand apart or be `by` and a name.
        Some(TemplateToken::Hole(0)) => {
            let is_apart = token(|token| (token.gap == Gap::Wide).then_some(()));
            let by = word(text, |word| word == "by").ignore_then(word(text, |_| true)).ignored();
            choice((end(), is_apart, by)).rewind().ignore_then(justifications.start.clone()).boxed()
        }
        _ => justifications.start.clone(),
    };
    let follow = follow.or(justification).boxed();
    let [simple, any] = [ResultShape::Simple, ResultShape::Any]
        .map(|result| TemplateParser { text, stores, result }.items(template, follow.clone()));
    simple.or(any).boxed()
}

impl<'a> TemplateParser<'a, '_> {
    fn items(&self, items: &[TemplateToken], follow: BoxedParser<'a, ()>) -> BoxedParser<'a, HoleContents<'a>> {
        self.before(items, follow.map(|()| HoleContents::default()).boxed())
    }

    /// The items, and then the rest of a template.
    fn before(
        &self,
        items: &[TemplateToken],
        rest: BoxedParser<'a, HoleContents<'a>>,
    ) -> BoxedParser<'a, HoleContents<'a>> {
        items.iter().rfold(rest, |rest, item| match *item {
            TemplateToken::Arrow => arrows::big_step(self.text).ignore_then(rest).boxed(),
            TemplateToken::Turnstile => symbol(TURNSTILES).ignore_then(rest).boxed(),
            TemplateToken::Separator(written) => {
                let text = self.text;
                let separator = token(move |token| (&text[token.span.range()] == written).then_some(()));
                separator.or(symbol(TURNSTILES).ignored().rewind()).ignore_then(rest).boxed()
            }
            TemplateToken::Optional(ref items) => self.before(items, rest.clone()).or(rest).boxed(),
            TemplateToken::Pair { ref items, needs_brackets } => {
                let grouped = inside("(⟨", self.items(items, end().boxed())).then(rest.clone()).map(merged);
                let angled =
                    symbol(&["<"]).ignore_then(self.before(items, symbol(&[">"]).ignore_then(rest.clone()).boxed()));
                let bracketed = grouped.or(angled).boxed();
                if needs_brackets { bracketed } else { bracketed.or(self.before(items, rest)).boxed() }
            }
            TemplateToken::Extra(number, ref others) => {
                filled(FIRST_EXTRA + number, self.extra(others.clone(), rest.clone()), rest)
            }
            TemplateToken::Token(written) => {
                let text = self.text;
                token(move |token| (&text[token.span.range()] == written).then_some(())).ignore_then(rest).boxed()
            }
            TemplateToken::Group(opener, ref items) => {
                inside(opener, self.items(items, end().boxed())).then(rest).map(merged).boxed()
            }
            TemplateToken::Hole(hole) => filled(hole, self.hole(hole, rest.clone()), rest),
        })
    }

    /// A further part has no comma outside brackets.
    fn extra(
        &self,
        others: Vec<&'static str>,
        rest: BoxedParser<'a, HoleContents<'a>>,
    ) -> BoxedParser<'a, TokenRun<'a>> {
        let text = self.text;
        let is_of_another = word(text, move |word| others.contains(&stem(&canonical(word))));
        let later = rest.not().then(symbol(&[","]).not()).then(any()).repeated().at_most(LONGEST_VALUE);
        is_of_another.then(group("(").not()).not().then(any()).then(later).to_slice().map(TokenRun).boxed()
    }

    /// A hole takes as little as lets the `rest` of the template match.
    fn hole(&self, hole: usize, rest: BoxedParser<'a, HoleContents<'a>>) -> BoxedParser<'a, TokenRun<'a>> {
        let (goes_on, is_a_store) = (rest.clone().not(), self.stores.store.clone());
        let store = any().then(goes_on.clone().then(group("[")).repeated()).to_slice().map(TokenRun);
        let store = store.filter(move |&run| run[0].is_symbol('?') || parse(&is_a_store, run).is_some());
        match (hole, self.result) {
            (0, _) => one_until(rest),
            (1, _) => store.boxed(),
            (_, ResultShape::Simple) => {
                let numeral = token(|token| (token.kind == TreeKind::Numeral).then_some(()));
                store.or(symbol(&["-"]).or_not().then(numeral).to_slice().map(TokenRun)).boxed()
            }
            (_, ResultShape::Any) => {
                any().then(goes_on.then(any()).repeated().at_most(LONGEST_VALUE)).to_slice().map(TokenRun).boxed()
            }
        }
    }
}
