//! A line of a derivation sequence: configurations, with arrows before, between or after them.

use chumsky::prelude::*;

use super::Grammar;
use super::arrows::{self, Arrow};
use super::configurations::{ConfigurationParsers, ConfigurationShape, ConfigurationSyntax};
use super::justifications::{Justification, JustificationParsers};
use super::tokens::{BoxedParser, TokenRun, group, one_until, parse, parse_start, rest, spanned, symbol, until, word};
use crate::base::Span;

/// A configuration of a sequence, with the arrow before it.
#[derive(Clone, Copy)]
pub struct StepSyntax<'a> {
    pub arrow: Option<Arrow>,
    pub target: StepTarget<'a>,
    /// The place of the target.
    pub span: Span,
    pub justification: Justification<'a>,
}

/// What an arrow of a sequence leads to.
#[derive(Clone, Copy)]
pub enum StepTarget<'a> {
    Configuration(ConfigurationSyntax<'a>),
    Store(TokenRun<'a>),
    /// `?` or `...`.
    Unknown,
    /// The word `stuck`.
    Stuck,
    /// The line ends with the arrow, or with the arrow and its justification.
    OnNextLine,
    /// The rest of the line, which is none of these.
    Unreadable(TokenRun<'a>),
}

/// The parsers of sequences.
pub(super) struct SequenceParsers<'a> {
    steps: BoxedParser<'a, Vec<StepSyntax<'a>>>,
    justification_line: BoxedParser<'a, Justification<'a>>,
}

fn target<'a>(text: &'a str, configurations: &ConfigurationParsers<'a>) -> BoxedParser<'a, StepTarget<'a>> {
    let ConfigurationParsers { small_arrow, store, follow, configuration, bracketed_result, .. } = configurations;
    let is_last = small_arrow.clone().ignored().or(end()).rewind().boxed();
    let store = store.clone().or(bracketed_result.clone()).map(StepTarget::Store).boxed();
    let configuration = configuration.clone();
    choice((
        end().to(StepTarget::OnNextLine),
        word(text, |word| word.eq_ignore_ascii_case("stuck")).then(is_last.clone()).to(StepTarget::Stuck),
        symbol(&["?", "...", "…"]).then(is_last.clone()).to(StepTarget::Unknown),
        // A template may look like a store, as `{C | σ}` does.
        configuration
            .clone()
            .filter(|found| found.shape == ConfigurationShape::Template)
            .map(StepTarget::Configuration),
        store.clone().then_ignore(is_last),
        // In `σ by Seq, Ass` the comma is between two names.
        configuration.clone().filter(|found| found.shape != ConfigurationShape::Comma).map(StepTarget::Configuration),
        store.clone().then_ignore(follow.clone()),
        configuration.map(StepTarget::Configuration),
        store.clone().then_ignore(arrows::equals().then(store).then(follow.clone()).rewind()),
    ))
    .boxed()
}

impl<'a> SequenceParsers<'a> {
    pub fn new(
        text: &'a str,
        justifications: &JustificationParsers<'a>,
        configurations: &ConfigurationParsers<'a>,
    ) -> SequenceParsers<'a> {
        let (small_arrow, justification) = (configurations.small_arrow.clone(), justifications.justification.clone());
        let up_to_arrow =
            until(small_arrow.clone()).try_map(move |run, _| parse(&justification, run).ok_or(EmptyErr::default()));
        let justification = arrows::equals().rewind().to(Justification::default()).or(up_to_arrow);
        let by = word(text, |word| word == "by").ignored().boxed();
        let unreadable = spanned(one_until(by.clone()))
            .rewind()
            .then(rest())
            .map(|((_, span), run)| ((StepTarget::Unreadable(run), span), Justification::default()));
        let step = |(arrow, ((target, span), justification))| StepSyntax { arrow, target, span, justification };
        let (arrow, entry) =
            (small_arrow.or(arrows::equals()), spanned(target(text, configurations)).then(justification));
        let entry = entry.or(unreadable).boxed();
        let first = arrow.clone().not().to(None).then(entry.clone()).map(step);
        let later = arrow.map(Some).then(entry).map(step).repeated().collect::<Vec<_>>();
        let steps = first.or_not().then(later).map(|(first, later)| first.into_iter().chain(later).collect());
        let label = by.or(group("[").then(end()).ignored());
        SequenceParsers {
            steps: steps.boxed(),
            justification_line: label.rewind().ignore_then(justifications.justification.clone()).boxed(),
        }
    }
}

impl<'a> Grammar<'a> {
    /// What a line of a sequence has. Only the first may lack an arrow, and only the last may be unreadable.
    pub fn steps(&self, line: TokenRun<'a>) -> Vec<StepSyntax<'a>> {
        parse(&self.step_parsers().sequences.steps, line).unwrap_or_default()
    }

    /// The justification that is all of a line, and belongs to the step above it.
    pub fn justification_line(&self, line: TokenRun<'a>) -> Option<Justification<'a>> {
        parse(&self.step_parsers().sequences.justification_line, line)
    }

    pub fn starts_with_small_arrow(&self, line: TokenRun<'a>) -> bool {
        parse_start(&self.step_parsers().configurations.small_arrow, line).is_some()
    }
}
