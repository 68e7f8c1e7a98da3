//! The parser of a judgment or a configuration that only its `judgment` line says how to read.

use chumsky::prelude::*;

use super::justifications::JustificationParsers;
use super::stores::StoreParsers;
use super::tokens::{BoxedParser, TokenRun, group, inside, one_until, parse, symbol, token, word};
use crate::syntax::{Gap, TemplateToken, TreeKind};

/// The most tokens in a value that is worked out, such as `n1 + n2`. With no bound, a long line would take quadratic
/// time.
const LONGEST_VALUE: usize = 256;

/// The phrase, the store and the result, by their holes.
type HoleContents<'a> = [TokenRun<'a>; 3];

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
        items.iter().rfold(follow.to(HoleContents::default()).boxed(), |rest, item| match *item {
            TemplateToken::Token(written) => {
                let text = self.text;
                token(move |token| (&text[token.span.range()] == written).then_some(())).ignore_then(rest).boxed()
            }
            TemplateToken::Group(opener, ref items) => {
                let merged = |(inner, outer): (HoleContents<'a>, HoleContents<'a>)| {
                    std::array::from_fn(|hole| if inner[hole].is_empty() { outer[hole] } else { inner[hole] })
                };
                inside(opener, self.items(items, end().boxed())).then(rest).map(merged).boxed()
            }
            TemplateToken::Hole(hole) => {
                let filled = move |(run, mut parts): (TokenRun<'a>, HoleContents<'a>)| {
                    parts[hole] = run;
                    parts
                };
                self.hole(hole, rest.clone()).then(rest).map(filled).boxed()
            }
        })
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
