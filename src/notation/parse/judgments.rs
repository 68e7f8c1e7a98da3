//! Judgments: a configuration, an arrow and a result.

use chumsky::prelude::*;

use super::Grammar;
use super::arrows::{self, Arrow};
use super::configurations::{ConfigurationParsers, ConfigurationShape, ConfigurationSyntax};
use super::justifications::{Justification, JustificationParsers};
use super::stores::StoreParsers;
use super::symbols::{DOUBLE_BAR, TURNSTILES};
use super::templates::{FIRST_EXTRA, HoleContents, template_parser};
use super::tokens::{BoxedParser, TokenRun, group, parse, rest, spanned, symbol, until};
use crate::base::{Diagnostic, Span};
use crate::notation::Extra;
use crate::syntax::{Sort, TemplateToken, Templates};

#[derive(Clone, Copy)]
pub struct JudgmentSyntax<'a> {
    pub from: ConfigurationSyntax<'a>,
    /// A configuration alone has none, and neither has a judgment that a template reads.
    pub arrow: Option<Arrow>,
    /// It is empty if nothing follows the arrow.
    pub result: TokenRun<'a>,
    pub justification: Justification<'a>,
    /// All of it but the justification.
    pub span: Span,
    /// All of it with the justification.
    pub line: TokenRun<'a>,
    /// The further parts that it has.
    pub extras: &'a [(Extra, TokenRun<'a>)],
    /// The sort that its phrase must have, if only the template of that sort reads it so.
    pub sort: Option<Sort>,
}

/// Whether a configuration alone will do. If not, the last `||` after a turnstile is an arrow, whatever follows it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Expecting {
    Configuration,
    Judgment,
}

/// The parsers of judgments.
pub(super) struct JudgmentParsers<'a> {
    /// The parsers of big steps, one for each [`Expecting`].
    big_step: [BoxedParser<'a, JudgmentSyntax<'a>>; 2],
    small_step: BoxedParser<'a, JudgmentSyntax<'a>>,
    extended: Vec<(Sort, ExtendedParser<'a>)>,
}

type ExtendedParser<'a> = BoxedParser<'a, ((HoleContents<'a>, Span), Justification<'a>)>;

/// The tokens before the last arrow, since a user's statement may have one in it; and that arrow.
fn up_to_last<'a>(arrow: BoxedParser<'a, Arrow>) -> BoxedParser<'a, (TokenRun<'a>, Option<Arrow>)> {
    let further = arrow.clone().then(until(arrow.clone())).then(arrow.clone().rewind());
    until(arrow.clone()).then(further.repeated()).to_slice().map(TokenRun).then(arrow.map(Some)).boxed()
}

/// A configuration and the arrow of its big step, in any of the built-in spellings.
fn up_to_result<'a>(
    configurations: &ConfigurationParsers<'a>,
    expecting: Expecting,
) -> BoxedParser<'a, (ConfigurationSyntax<'a>, Option<Arrow>)> {
    let ConfigurationParsers { big_arrow, store, pair, unbracketed, .. } = configurations;
    let (bars, after_store) = (arrows::plain(DOUBLE_BAR), |store, (phrase, arrow)| {
        (ConfigurationSyntax::new(phrase, store, ConfigurationShape::Turnstile), arrow)
    });
    let phrase = choice((
        up_to_last(big_arrow.clone()),
        up_to_last(bars.clone()).filter(move |_| expecting == Expecting::Judgment),
        rest().map(|phrase| (phrase, None)),
    ));
    let quoted = symbol(&["="]).ignore_then(group("[")).then(arrows::plain(&["=>"]).map(Some));
    let no_arrow = symbol(&["?"]).or_not().then(end()).rewind().to(None);
    choice((
        pair.clone().then(big_arrow.clone().or(bars).map(Some).or(no_arrow)),
        store
            .clone()
            .then(symbol(TURNSTILES).ignore_then(phrase).or(quoted))
            .map(move |(store, rest)| after_store(store, rest)),
        unbracketed.clone().then(big_arrow.clone().map(Some)),
    ))
    .boxed()
}

impl<'a> JudgmentParsers<'a> {
    pub fn new(
        text: &'a str,
        templates: &Templates,
        stores: &StoreParsers<'a>,
        justifications: &JustificationParsers<'a>,
        configurations: &ConfigurationParsers<'a>,
    ) -> JudgmentParsers<'a> {
        let bracketed = configurations.bracketed_result.clone().then_ignore(justifications.start.clone());
        let result = bracketed.or(justifications.result(text)).boxed();
        let with_justification =
            |judgment: BoxedParser<'a, ((ConfigurationSyntax<'a>, Option<Arrow>), TokenRun<'a>)>| {
                let judgment = spanned(judgment).then(justifications.justification.clone());
                judgment
                    .map(|((((from, arrow), result), span), justification)| JudgmentSyntax {
                        from,
                        arrow,
                        result,
                        justification,
                        span,
                        line: TokenRun::default(),
                        extras: &[],
                        sort: None,
                    })
                    .boxed()
            };
        let extended = templates.extended.iter().map(|(sort, template)| {
            let parts = spanned(template_parser(text, template, stores, end().boxed(), justifications));
            (*sort, parts.then(justifications.justification.clone()).boxed())
        });
        let extended = extended.collect();
        let by_template = |template: &Vec<TemplateToken>| {
            let parts = template_parser(text, template, stores, end().boxed(), justifications);
            let parts = parts.map(|parts| {
                ((ConfigurationSyntax::new(parts[0], parts[1], ConfigurationShape::Template), None), parts[2])
            });
            with_justification(parts.boxed())
        };
        let mut distinct = Vec::from_iter(templates.big_steps.iter().map(|(_, template)| template));
        distinct.dedup();
        let templates: Vec<_> = distinct.into_iter().map(by_template).collect();
        let big_step = [Expecting::Configuration, Expecting::Judgment].map(|expecting| {
            let built_in = with_justification(up_to_result(configurations, expecting).then(result.clone()).boxed());
            choice([templates.clone(), vec![built_in]].concat()).boxed()
        });
        let start = configurations.configuration.clone().then(configurations.small_arrow.clone().map(Some));
        JudgmentParsers { big_step, extended, small_step: with_justification(start.then(rest()).boxed()) }
    }
}

impl<'a> Grammar<'a> {
    /// The big step or the configuration that is all of `run`. `None` if it is not even nearly one.
    pub fn big_step(&self, run: TokenRun<'a>, expecting: Expecting) -> Option<Result<JudgmentSyntax<'a>, Diagnostic>> {
        self.extended_big_steps(run)
            .next()
            .map(|(_, judgment)| Ok(judgment))
            .or_else(|| self.plain_big_step(run, expecting))
    }

    /// Each reading of `run` as a big step with further parts, with the sort that its phrase must then have.
    pub fn extended_big_steps(&self, run: TokenRun<'a>) -> impl Iterator<Item = (Sort, JudgmentSyntax<'a>)> {
        self.step_parsers().judgments.extended.iter().filter_map(move |(sort, parser)| {
            let ((parts, span), justification) = parse(parser, run)?;
            let extras = parts[FIRST_EXTRA..].iter().enumerate().filter(|(_, part)| !part.is_empty());
            let extras = Vec::from_iter(extras.map(|(number, &part)| (Extra::numbered(number), part)));
            let from = ConfigurationSyntax::new(parts[0], parts[1], ConfigurationShape::Template);
            let extras = &*self.arena.alloc_slice_copy(&extras);
            let judgment = JudgmentSyntax {
                from,
                arrow: None,
                result: parts[2],
                justification,
                span,
                line: run,
                extras,
                sort: Some(*sort),
            };
            let is_meant = match sort {
                // With no store, its template would take a whole configuration for the phrase.
                Sort::Declared(_) if parts[1].is_empty() => {
                    let has_inputs = extras.iter().any(|(extra, _)| matches!(extra, Extra::Input(_)));
                    self.configuration(parts[0]).is_none_or(|from| from.shape == ConfigurationShape::Comma)
                        && (has_inputs || !matches!(self.plain_big_step(run, Expecting::Judgment), Some(Ok(_))))
                }
                Sort::Declared(_) => true,
                _ => !extras.is_empty(),
            };
            is_meant.then_some((*sort, judgment))
        })
    }

    /// The same as [`Grammar::big_step`], for one that has only a phrase, a store and a result.
    pub fn plain_big_step(
        &self,
        run: TokenRun<'a>,
        expecting: Expecting,
    ) -> Option<Result<JudgmentSyntax<'a>, Diagnostic>> {
        match parse(&self.step_parsers().judgments.big_step[expecting as usize], run) {
            Some(judgment) => {
                Some(self.further_input(&judgment).map_or(Ok(JudgmentSyntax { line: run, ..judgment }), Err))
            }
            None => self.broken_pair(run).map(Err),
        }
    }

    /// The small step that is all of `run`. Its result is whatever follows the arrow.
    pub fn small_step(&self, run: TokenRun<'a>) -> Option<JudgmentSyntax<'a>> {
        parse(&self.step_parsers().judgments.small_step, run)
    }
}
