//! The one error for a text that is nearly a configuration or a judgment, at the place where it stops being one.

use super::configurations::ConfigurationShape;
use super::judgments::JudgmentSyntax;
use super::symbols::{STORE_ONLY_SYMBOLS, arrow_length};
use super::{Grammar, TokenRun};
use crate::base::words::quote;
use crate::base::{Diagnostic, Span};
use crate::notation::Course;
use crate::syntax::{Sort, TokenTree, TreeKind};

fn is_a_brace(token: &TokenTree) -> bool {
    token.is_group('{') || token.is_symbol('{')
}

/// The place of the first arrow outside brackets.
pub fn arrow_in(run: TokenRun) -> Option<usize> {
    (0..run.len()).find(|&at| arrow_length(run.skip(at)).is_some())
}

fn first_character(token: &TokenTree, text: &str) -> Span {
    let length = text[token.span.range()].chars().next().map_or(0, char::len_utf8);
    Span { end: token.span.start + length as u32, ..token.span }
}

impl<'a> Grammar<'a> {
    /// The error for a text that starts as a pair does, and that no program could be.
    pub(super) fn broken_pair(&self, run: TokenRun<'a>) -> Option<Diagnostic> {
        let first = run.0.first()?;
        let (opener, is_a_group) = (first_character(first, self.text), matches!(first.kind, TreeKind::Group(_)));
        let closer = match self.slice(opener) {
            "(" => ")",
            "<" => ">",
            "⟨" | "\u{2329}" | "\u{3008}" => "⟩",
            _ => return None,
        };
        let unclosed = || {
            Diagnostic::error(format!("this {} is never closed", quote(self.slice(opener))))
                .at(opener, format!("its `{closer}` is missing"))
                .help(format!("a configuration is written `{}S, {{x -> 7}}{closer}`", self.slice(opener)))
        };
        let misplaced = |place: TokenRun| {
            Diagnostic::error(format!("only `{closer}`, an arrow and `?` can follow the store"))
                .at(place.span(), "this is something else")
        };
        let contents = if is_a_group { TokenRun(first.inside) } else { run.skip(1) };
        // No program has a comma before a brace.
        let comma = contents.windows(2).rposition(|pair| pair[0].is_symbol(',') && is_a_brace(&pair[1]));
        if is_a_group && self.configuration(TokenRun(&run.0[..1])).is_some() {
            return (closer == "⟩" || comma.is_some()).then(|| misplaced(run.skip(1)));
        }
        // The pair's closing bracket has gone to an inner one that lacks its own.
        let has_taken_closer =
            |at: &usize| contents[*at].is_group('(') && self.is_a_pair(TokenRun(&contents.0[*at..=*at]));
        let last = arrow_in(contents).unwrap_or(contents.len()).checked_sub(1);
        if let Some(inner) = last.filter(|_| first.is_symbol('(') && comma.is_none()).filter(has_taken_closer) {
            let error = Diagnostic::error("this `(` is never closed");
            let has_store = TokenRun(contents[inner].inside).last().is_some_and(is_a_brace);
            return has_store.then(|| error.at(first_character(&contents[inner], self.text), "its `)` is missing"));
        }
        let Some(comma) = comma else {
            return (closer == "⟩").then(|| match is_a_group {
                true => Diagnostic::error("this configuration has no store")
                    .at(opener, "it starts here")
                    .help("give one after a comma, as in `⟨S, {x -> 7}⟩`"),
                false => unclosed().unfinished_if(arrow_in(run).is_none()),
            });
        };
        let (brace, after) = (&contents[comma + 1], contents.skip(comma + 2));
        let after = after.skip(after.iter().take_while(|token| token.is_group('[')).count());
        Some(match after.first() {
            _ if brace.is_symbol('{') => Diagnostic::error("this `{` is never closed")
                .at(brace.span, "its `}` is missing")
                .unfinished_if(!is_a_group && !self.slice(after.span()).contains(closer)),
            None => unclosed().unfinished_if(true),
            Some(next) if !is_a_group && (arrow_in(after) == Some(0) || next.is_symbol('?')) => unclosed(),
            Some(next) => misplaced(after.skip(usize::from(self.slice(next.span) == closer && after.len() > 1))),
        })
    }

    /// The error for `env ⊢ ⟨S, s⟩ → s'`.
    pub(super) fn further_input(&self, judgment: &JudgmentSyntax<'a>) -> Option<Diagnostic> {
        let (from, first) = (judgment.from, judgment.from.phrase.first()?);
        let has_pair =
            from.shape == ConfigurationShape::Turnstile && !first.is_group('(') && self.is_a_pair(from.phrase);
        has_pair.then(|| self.before_pair(Span { end: first.span.start, ..from.store.span() }, from.phrase))
    }

    fn is_a_pair(&self, run: TokenRun<'a>) -> bool {
        self.configuration(run)
            .is_some_and(|found| matches!(found.shape, ConfigurationShape::Pair | ConfigurationShape::StoreFirst))
    }

    fn before_pair(&self, surplus: Span, pair: TokenRun<'a>) -> Diagnostic {
        Diagnostic::error("a judgment of these rules has only a phrase, a store and a result")
            .at(self.trimmed(surplus), "this is a further part")
            .help(format!("start it with {}", quote(self.slice(pair.span()))))
    }

    /// The error for a line that has an arrow and is no judgment.
    pub fn broken_judgment(&self, line: TokenRun<'a>, course: &Course) -> Option<Diagnostic> {
        let before = TokenRun(&line.0[..arrow_in(line)?]);
        let last = before.skip(before.len().saturating_sub(1));
        if before.len() > 1 && self.is_a_pair(last) {
            return Some(self.before_pair(TokenRun(&before.0[..before.len() - 1]).span(), last));
        }
        let error = Diagnostic::error("no phrase with a store stands before this arrow");
        let error = match before.iter().find(|token| token.is_unmatched()) {
            Some(bracket) => error.at(bracket.span, "this bracket has no partner"),
            None if before.is_empty() => error.at(line[0].span, "nothing does"),
            None => error.at(before.span(), "this is not one"),
        };
        Some(error.help(format!("write `{}`, or `<S, s> -> s'` in ASCII", course.example(Sort::Statement))))
    }

    /// The error for a text that is no program, and has a piece of a configuration in it.
    pub fn broken_configuration(&self, run: TokenRun<'a>) -> Option<Diagnostic> {
        let starts_binding = |run: TokenRun| {
            run.first().is_some_and(|name| name.kind == TreeKind::Word)
                && run.skip(1).starts_with_symbol(STORE_ONLY_SYMBOLS).is_some()
        };
        let runs = || [run].into_iter().chain(run.flattened().map(|token| TokenRun(token.inside)));
        let label_at = |run: TokenRun<'a>, at: usize| {
            let (token, follows_comma) = (&run.0[at], at > 0 && run[at - 1].is_symbol(','));
            let next = if token.is_group('{') { TokenRun(token.inside) } else { run.skip(at + 1) };
            let label = match (is_a_brace(token), follows_comma) {
                (true, true) => "the program and this store need a pair of brackets around them",
                (true, false) => "a comma should come before this store",
                (false, _) if token.is_symbol(',') => "the store after this needs braces",
                (false, _) => return None,
            };
            starts_binding(next).then(|| (first_character(token, self.text), label))
        };
        let stores = runs().filter_map(|run| (0..run.len()).find_map(|at| label_at(run, at)));
        let arrow = || run.flattened().filter(|token| token.is_symbol('⇓')).last();
        let (place, label) = stores
            .min_by_key(|(place, _)| place.start)
            .or_else(|| Some((arrow()?.span, "no program with a store comes before this")))?;
        let error = Diagnostic::error("this is not quite a configuration").at(place, label);
        Some(error.help("a program with its initial store is written `(S, {x -> 7})`"))
    }
}
