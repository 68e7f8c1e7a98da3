//! What a derivation has after a result: the name of the rule, and a condition.

use chumsky::prelude::*;

use super::symbols::BINDING_SYMBOLS;
use super::tokens::{BoxedParser, TokenRun, group, rest, symbol, token, until, word};
use crate::base::Span;
use crate::syntax::{Gap, TokenTree, TreeKind, Word};

const BEFORE_CONDITION: [&str; 3] = ["if", "since", "because"];

/// `by While-True if 0 < n`, `(While-True)`, or a name after a wide gap.
#[derive(Clone, Copy, Default)]
pub struct Justification<'a> {
    pub label: Option<Span>,
    pub condition: Option<TokenRun<'a>>,
}

/// The parsers of justifications.
#[derive(Clone)]
pub(super) struct JustificationParsers<'a> {
    /// It takes all that is left of the line, and may be empty.
    pub justification: BoxedParser<'a, Justification<'a>>,
    /// The start of a justification or the end of the line, which is where a result ends. It takes nothing.
    pub start: BoxedParser<'a, ()>,
}

pub(super) fn starts_justification(word: &str) -> bool {
    word == "by" || BEFORE_CONDITION.contains(&word)
}

/// Whether a word stands between operands or statements, so that it is neither a name nor a label.
pub(super) fn is_a_connective(word: &str) -> bool {
    Word::kind_of(word).is_some() || matches!(word, "mod" | "div" | "op" | "rel")
}

/// Whether the contents of a bracket are a rule's name, as in `σ [skip]`, and no bindings.
pub(super) fn is_a_label(contents: TokenRun) -> bool {
    contents.first().is_some_and(|first| first.kind == TreeKind::Word) && !contents.has_symbol(BINDING_SYMBOLS)
}

impl<'a> JustificationParsers<'a> {
    /// The parsers for a text that has no justifications.
    pub fn none() -> JustificationParsers<'a> {
        JustificationParsers { justification: empty().to(Justification::default()).boxed(), start: end().boxed() }
    }

    pub fn new(text: &'a str) -> JustificationParsers<'a> {
        // A judgment may end as a sentence does. The bound keeps a long row of dots from taking quadratic time.
        let punctuation = symbol(&[",", "."]).repeated().at_most(4).boxed();
        let line_end = punctuation.clone().ignore_then(end()).boxed();
        let before_condition = word(text, |word| BEFORE_CONDITION.contains(&word));
        let before_condition = punctuation.clone().then(before_condition).ignored().boxed();
        let after_label = line_end.clone().or(before_condition.clone()).rewind().boxed();

        let by = word(text, |word| word == "by").ignored();
        let bracketed = token(|token| {
            let is_apart = token.is_group('[') || (token.is_group('(') && token.gap != Gap::None);
            (is_apart && is_a_label(TokenRun(token.inside))).then_some(TokenRun(token.inside))
        });
        let bracketed = bracketed.then_ignore(after_label.clone()).boxed();
        let is_bare = move |token: &TokenTree| {
            let word = &text[token.span.range()];
            token.kind == TreeKind::Word
                && token.gap == Gap::Wide
                && !is_a_connective(word)
                && !starts_justification(word)
        };
        let bare = token(move |token| is_bare(token).then_some(())).rewind();
        // The `if` of `if-true` starts no condition.
        let hyphen = token(|token| (token.is_symbol('-') && token.gap == Gap::None).then_some(()));
        let in_a_name =
            before_condition.clone().then(hyphen).then(token(|token| (token.kind == TreeKind::Word).then_some(())));
        let names = group("([")
            .then_ignore(after_label.clone())
            .or(until(in_a_name.not().ignore_then(after_label.clone()).boxed()));
        let label = by.clone().or(bare.clone()).ignore_then(names).or(bracketed.clone());
        let label = punctuation.clone().ignore_then(label);

        let justification = label.or_not().then(before_condition.ignore_then(rest()).or_not()).then_ignore(line_end);
        let justification = justification.map(|(label, condition)| Justification {
            label: label.filter(|label| !label.is_empty()).map(TokenRun::span),
            condition: condition.filter(|condition| !condition.is_empty()),
        });
        let start = after_label.or(punctuation.ignore_then(choice((by, bracketed.ignored(), bare)))).rewind();
        JustificationParsers { justification: justification.boxed(), start: start.boxed() }
    }

    /// A store or a value, up to its justification. Whatever follows an operator is a part of it.
    pub fn result(&self, text: &'a str) -> BoxedParser<'a, TokenRun<'a>> {
        let operator = token(move |token| {
            let awaits_operand = match token.kind {
                TreeKind::Symbol(c) => !"?∅⌀⊤⊥".contains(c),
                TreeKind::Word => matches!(&text[token.span.range()], "not" | "and" | "or" | "mod" | "div"),
                kind => kind == TreeKind::Group('⟦'),
            };
            awaits_operand.then_some(())
        });
        let operand = operator.repeated().then(any().or_not()).ignored().boxed();
        operand.clone().then(self.start.clone().not().then(operand).repeated()).to_slice().map(TokenRun).boxed()
    }
}
