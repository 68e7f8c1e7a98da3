//! Runs of tokens, and the smallest parsers of the grammar.

use std::cell::Cell;
use std::ops::Deref;

use chumsky::prelude::*;

use crate::base::Span;
use crate::syntax::{Gap, TokenTree, TreeKind};

pub(super) type TokenSlice<'a> = &'a [TokenTree<'a>];

/// A parser of the grammar. All are boxed, which keeps the build quick.
pub(super) type BoxedParser<'a, T> = Boxed<'a, 'a, TokenSlice<'a>, T>;

/// Tokens that follow one another, with their brackets balanced.
#[derive(Clone, Copy, Default)]
pub struct TokenRun<'a>(pub TokenSlice<'a>);

impl<'a> Deref for TokenRun<'a> {
    type Target = [TokenTree<'a>];

    fn deref(&self) -> &Self::Target {
        self.0
    }
}

impl<'a> TokenRun<'a> {
    /// The place from its first token to its last. An empty run gets the start of the text.
    pub fn span(self) -> Span {
        self.first().zip(self.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default()
    }

    /// The tokens that lie within `span`.
    pub fn within(self, span: Span) -> TokenRun<'a> {
        let start = self.partition_point(|token| token.span.start < span.start);
        TokenRun(&self.0[start..self.partition_point(|token| token.span.end <= span.end).max(start)])
    }

    pub fn skip(self, tokens: usize) -> TokenRun<'a> {
        TokenRun(&self.0[tokens..])
    }

    /// The token that is all of it.
    pub fn single(self) -> Option<&'a TokenTree<'a>> {
        if let [only] = self.0 { Some(only) } else { None }
    }

    /// The word that is all of it.
    pub fn word(self) -> Option<Span> {
        self.single().filter(|token| token.kind == TreeKind::Word).map(|token| token.span)
    }

    /// Its tokens at any depth, in the order of the text.
    pub fn flattened(self) -> impl Iterator<Item = &'a TokenTree<'a>> {
        let mut pending = vec![self.0.iter()];
        std::iter::from_fn(move || {
            while pending.pop_if(|rest| rest.len() == 0).is_some() {}
            let token = pending.last_mut()?.next()?;
            pending.push(token.inside.iter());
            Some(token)
        })
    }

    /// How many tokens the first of `spellings` that it starts with takes. A spelling comes before its prefixes.
    pub fn starts_with_symbol(self, spellings: &[&str]) -> Option<usize> {
        let TreeKind::Symbol(first) = self.first()?.kind else { return None };
        spellings.iter().filter(|spelling| spelling.starts_with(first)).find_map(|spelling| {
            let (length, mut rest) = (spelling.chars().count(), self.iter().zip(spelling.chars()).skip(1));
            (length <= self.len() && rest.all(|(token, c)| token.is_symbol(c) && token.gap == Gap::None))
                .then_some(length)
        })
    }

    /// Whether one of `spellings` stands in it, outside brackets.
    pub fn has_symbol(self, spellings: &[&str]) -> bool {
        (0..self.len()).any(|start| self.skip(start).starts_with_symbol(spellings).is_some())
    }
}

/// The tokens that `measure` counts at the start of what is left, with what it makes of them.
pub(super) fn prefix<'a, T: 'a>(measure: impl Fn(TokenRun<'a>) -> Option<(usize, T)> + 'a) -> BoxedParser<'a, T> {
    custom(move |input| {
        let rest: TokenSlice = input.slice_from(&input.cursor()..);
        let (length, output) = measure(TokenRun(rest)).ok_or(EmptyErr::default())?;
        (0..length).for_each(|_| input.skip());
        Ok(output)
    })
    .boxed()
}

/// One token, of which `select` makes something.
pub(super) fn token<'a, T: 'a>(select: impl Fn(&'a TokenTree<'a>) -> Option<T> + 'a) -> BoxedParser<'a, T> {
    prefix(move |rest| Some((1, select(rest.0.first()?)?)))
}

pub(super) fn symbol<'a>(spellings: &'static [&'static str]) -> BoxedParser<'a, Span> {
    prefix(move |rest| rest.starts_with_symbol(spellings).map(|length| (length, TokenRun(&rest.0[..length]).span())))
}

/// A word that `accepts` is true of.
pub(super) fn word<'a>(text: &'a str, accepts: impl Fn(&str) -> bool + 'a) -> BoxedParser<'a, Span> {
    token(move |token| (token.kind == TreeKind::Word && accepts(&text[token.span.range()])).then_some(token.span))
}

/// A group that opens with one of `openers`, and gives its contents.
pub(super) fn group<'a>(openers: &'static str) -> BoxedParser<'a, TokenRun<'a>> {
    token(move |token| {
        matches!(token.kind, TreeKind::Group(c) if openers.contains(c)).then_some(TokenRun(token.inside))
    })
}

/// A group whose contents are all taken by `contents`.
pub(super) fn inside<'a, T: 'a>(openers: &'static str, contents: BoxedParser<'a, T>) -> BoxedParser<'a, T> {
    group(openers).try_map(move |run, _| parse(&contents, run).ok_or(EmptyErr::default())).boxed()
}

/// The tokens up to the first place where `stop` matches, or to the end. It does not take what `stop` matches.
pub(super) fn until<'a, T: 'a>(stop: impl Parser<'a, TokenSlice<'a>, T> + 'a) -> BoxedParser<'a, TokenRun<'a>> {
    stop.not().ignore_then(any()).repeated().to_slice().map(TokenRun).boxed()
}

/// The first token, whatever it is, and then what [`until`] takes.
pub(super) fn one_until<'a, T: 'a>(stop: impl Parser<'a, TokenSlice<'a>, T> + 'a) -> BoxedParser<'a, TokenRun<'a>> {
    any().then(until(stop)).to_slice().map(TokenRun).boxed()
}

/// The runs between the places where `separator` matches. Some may be empty.
pub(super) fn separated<'a, T: 'a>(separator: BoxedParser<'a, T>) -> BoxedParser<'a, Vec<TokenRun<'a>>> {
    until(separator.clone()).separated_by(separator).collect().boxed()
}

/// What `parser` makes, and the place of the tokens that it takes.
pub(super) fn spanned<'a, T: 'a>(parser: impl Parser<'a, TokenSlice<'a>, T> + 'a) -> BoxedParser<'a, (T, Span)> {
    parser.map_with(|output, taken| (output, TokenRun(taken.slice()).span())).boxed()
}

/// The parser that takes all the remaining tokens.
pub(super) fn rest<'a>() -> BoxedParser<'a, TokenRun<'a>> {
    prefix(|rest| Some((rest.len(), rest)))
}

/// What `parser` makes of the whole of `run`.
pub(super) fn parse<'a, T>(parser: &BoxedParser<'a, T>, run: TokenRun<'a>) -> Option<T> {
    parser.parse(run.0).into_output()
}

/// What `parser` makes of the start of `run`. Unlike chumsky's `lazy`, it takes no time for the tokens after that.
pub(super) fn parse_start<'a, T>(parser: &BoxedParser<'a, T>, run: TokenRun<'a>) -> Option<T> {
    let found = Cell::new(None);
    parser.clone().map(|output| found.set(Some(output))).parse(run.0);
    found.take()
}
