//! Arrows, with the tags and the counts that courses put on them.

use super::justifications::{is_a_connective, starts_justification};
use super::symbols::{ARROWS, BIG_STEP_ARROWS, DOUBLE_BAR};
use super::tokens::{BoxedParser, TokenRun, prefix};
use crate::base::Span;
use crate::notation::Count;
use crate::syntax::{Gap, TokenTree, TreeKind};

#[derive(Clone, Copy)]
pub struct Arrow {
    /// The place of the arrow, with its tag and its count.
    pub span: Span,
    pub count: Count,
    /// It has a count or the tag `₁`, which no big step has.
    pub is_marked_small: bool,
}

/// An arrow of a big step, but for a bare `||`. A digit after it is a value.
pub(super) fn big_step<'a>(text: &'a str) -> BoxedParser<'a, Arrow> {
    prefix(move |run| {
        let bars = run.starts_with_symbol(DOUBLE_BAR);
        let stem = run.starts_with_symbol(ARROWS).or(run.starts_with_symbol(BIG_STEP_ARROWS)).or(bars)?;
        let tagged = stem + tag_length(text, run.skip(stem));
        // No condition starts with `?` or a brace, and `x ||b c` is none either.
        let is_an_arrow = |next: &TokenTree| tagged > stem || next.is_symbol('?') || next.is_group('{');
        if bars.is_some() && !run.get(tagged).is_some_and(is_an_arrow) {
            return None;
        }
        let star = count(text, run.skip(tagged)).filter(|&(_, count)| count == Count::AtLeast(0));
        Some(arrow(run, tagged, star))
    })
}

/// One of these arrows, with nothing on it.
pub(super) fn plain<'a>(spellings: &'static [&'static str]) -> BoxedParser<'a, Arrow> {
    prefix(move |run| Some(arrow(run, run.starts_with_symbol(spellings)?, None)))
}

/// An arrow of small steps. `of_course` has the tokens of the course's, if that is none of the usual ones.
pub(super) fn small_step<'a>(text: &'a str, of_course: Vec<&'static str>) -> BoxedParser<'a, Arrow> {
    prefix(move |run| {
        let written = run.iter().take(of_course.len()).map(|token| &text[token.span.range()]);
        let is_of_course = !of_course.is_empty() && written.eq(of_course.iter().copied());
        let stem = is_of_course.then_some(of_course.len()).or(run.starts_with_symbol(ARROWS))?;
        let is_one = |token: &&TokenTree| token.gap == Gap::None && matches!(&text[token.span.range()], "1" | "_1");
        let one = run.get(stem).filter(is_one).filter(|_| ends_arrow(run.skip(stem + 1)));
        let tagged = stem + if one.is_some() { 1 } else { tag_length(text, run.skip(stem)) };
        let (length, arrow) = arrow(run, tagged, count(text, run.skip(tagged)));
        Some((length, Arrow { is_marked_small: arrow.is_marked_small || one.is_some(), ..arrow }))
    })
}

/// `=` between two configurations: no step at all.
pub(super) fn equals<'a>() -> BoxedParser<'a, Arrow> {
    let is_alone = |run: TokenRun| run.starts_with_symbol(&["=>", "==", "="]) == Some(1);
    prefix(move |run| is_alone(run).then(|| arrow(run, 1, Some((0, Count::NONE)))))
}

fn arrow(run: TokenRun, tagged: usize, count: Option<(usize, Count)>) -> (usize, Arrow) {
    let (length, count) = count.map_or((tagged, Count::ONE), |(length, count)| (tagged + length, count));
    let is_marked_small = count != Count::ONE || run[tagged - 1].is_symbol('₁');
    (length, Arrow { span: TokenRun(&run.0[..length]).span(), count, is_marked_small })
}

/// Whether an arrow can end before these tokens.
fn ends_arrow(after: TokenRun) -> bool {
    after.first().is_none_or(|next| match next.kind {
        TreeKind::Symbol(c) if "*^+<?".contains(c) || Count::raised_digit(c).is_some() => true,
        TreeKind::Group('⟨' | '(') => true,
        _ => next.gap != Gap::None,
    })
}

/// The tokens of the tag that touches an arrow: `₁`, a letter, `_com` or `_{com}`. A result must follow it.
fn tag_length(text: &str, after: TokenRun) -> usize {
    let Some(first) = after.first().filter(|first| first.gap == Gap::None) else { return 0 };
    let (tag, rest) = (&text[first.span.range()], after.skip(1));
    let is_taken = match first.kind {
        TreeKind::Symbol('₁') => true,
        TreeKind::Word if tag == "_" && rest.first().is_some_and(|next| next.is_group('{')) => return 2,
        TreeKind::Word if tag.starts_with('_') || matches!(tag, "a" | "b" | "e") => {
            !rest.is_empty() && ends_arrow(rest)
        }
        TreeKind::Word => tag.chars().count() == 1 && ends_arrow(rest) && starts_result(text, rest),
        _ => false,
    };
    usize::from(is_taken)
}

/// Whether a result starts here, so that the letter before it is not itself the result.
fn starts_result(text: &str, run: TokenRun) -> bool {
    let Some(first) = run.first() else { return false };
    let written = &text[first.span.range()];
    match first.kind {
        TreeKind::Word if matches!(written, "true" | "false" | "skip") => true,
        TreeKind::Word => first.gap != Gap::Wide && !is_a_connective(written) && !starts_justification(written),
        TreeKind::Numeral | TreeKind::Group('{' | '⟨') | TreeKind::Symbol('<' | '?' | '∅' | '⊤' | '⊥') => true,
        TreeKind::Group(_) => first.gap != Gap::None && TokenRun(first.inside).has_symbol(&[",", "↦", "!->", "->"]),
        TreeKind::Symbol('-') => run.get(1).is_some_and(|next| next.kind == TreeKind::Numeral && next.gap == Gap::None),
        TreeKind::Symbol(_) | TreeKind::Text => false,
    }
}

/// The count that touches an arrow, and its tokens: `*`, `⁺`, `³`, `^3` or `^{3}`.
fn count(text: &str, after: TokenRun) -> Option<(usize, Count)> {
    let first = after.first().filter(|first| first.gap == Gap::None)?;
    let carets = usize::from(first.is_symbol('^'));
    let braced = after.get(carets).filter(|group| carets == 1 && group.is_group('{'));
    let power = braced.map_or(after.skip(carets), |group| TokenRun(group.inside));
    let (length, count) = match power.first()?.kind {
        TreeKind::Symbol('*' | '∗' | '⋆') => (1, Count::AtLeast(0)),
        TreeKind::Symbol('+' | '⁺') => (1, Count::AtLeast(1)),
        _ => {
            let digits_of = |token: &TokenTree| match token.kind {
                TreeKind::Numeral => Some(text[token.span.range()].to_string()),
                TreeKind::Symbol(c) => Count::raised_digit(c).map(String::from),
                _ => None,
            };
            let touching = power.iter().take_while(|token| token.gap == Gap::None);
            let digits: Vec<String> = touching.map_while(digits_of).collect();
            (!digits.is_empty() && ends_arrow(power.skip(digits.len()))).then_some(())?;
            (digits.len(), Count::Exactly(digits.concat().parse().unwrap_or(u64::MAX)))
        }
    };
    Some((carets + if braced.is_some() { 1 } else { length }, count))
}
