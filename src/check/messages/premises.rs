//! Premises that are missing, surplus or wrong, in words.

use super::{Feedback, FeedbackLevel};
use crate::base::words::{count, list};
use crate::check::attempt::{ExpectedPremise, RuleAttempt};
use crate::check::submission::WrittenNode;
use crate::rules::RuleSet;
use crate::syntax::Term;

/// A phrase that is there to be copied is cut only past this width.
const WHOLE_WIDTH: usize = 2_000;

impl Feedback<'_> {
    fn quoted_phrase(&self, premise: &ExpectedPremise) -> Option<String> {
        Some(self.printer.phrase(premise.phrase()?).quoted())
    }

    pub(super) fn about_phrase(&self, expected: &ExpectedPremise, written: &WrittenNode, rule: &str) -> String {
        let expected = self.quoted_phrase(expected).unwrap_or("another kind of phrase".into());
        let written = self.printer.quoted(*written.places.subject());
        format!("this premise is about {written}, but {rule} needs {expected} here")
    }

    /// The message for a `written` premise of `node` that starts in the wrong store.
    pub(super) fn about_store(
        &self,
        expected: &ExpectedPremise,
        node: &WrittenNode,
        written: &WrittenNode,
        rule: &str,
    ) -> String {
        let Some(start) = expected.store() else { return String::new() };
        let source = match start.premise_index {
            _ if !start.update.updates.is_empty() || start.update.from.is_none() => format!("{rule} starts it in"),
            Some(index) if Some(index + 1) == expected.written => "the one before ends in".to_string(),
            Some(_) => "an earlier one ends in".to_string(),
            None => format!("{rule} starts it where the conclusion starts, in"),
        };
        let difference = self.printer.difference(written.claim.store_id(), &start.update);
        let (written, expected) = (self.printer.quoted(*written.places.store()), self.store(start, node));
        format!("this premise starts in {written}, but {source} `{}`, {difference}", expected.as_str())
    }

    pub(super) fn about_premises(&self, attempt: &RuleAttempt, node: &WrittenNode, rule: &str) -> String {
        let about = |expected| self.quoted_phrase(expected);
        let missing: Vec<String> = attempt.missing().filter_map(about).take(4).collect();
        let extra = attempt
            .extra
            .iter()
            .take(4)
            .map(|&place| self.printer.quoted(*self.marked.nodes[node.premises[place]].places.subject()));
        let (extra, is_short) = (extra.collect::<Vec<_>>(), attempt.missing().next().is_some());
        let [lacking, surplus] = [&missing, &extra].map(|phrases| list(phrases, "and"));
        let premises = |number: usize| if number == 1 { "a premise" } else { "premises" };
        match (self.level, is_short, extra.is_empty()) {
            (FeedbackLevel::Hints, true, _) if self.is_only_unfinished => {
                "the premises of this step are still to be written".into()
            }
            (_, true, _) if self.is_only_unfinished && !missing.is_empty() => {
                let whole = |expected: &ExpectedPremise| {
                    Some(self.printer.phrase_within(expected.phrase()?, WHOLE_WIDTH).quoted())
                };
                let phrases = Vec::from_iter(attempt.missing().filter_map(whole));
                format!(
                    "the premises of this step are still to be written: {rule} needs {} about {}",
                    premises(phrases.len()),
                    list(&phrases, "and")
                )
            }
            (FeedbackLevel::Hints, true, _) => "a premise is missing".to_string(),
            (FeedbackLevel::Hints, false, false) => "there is a premise too many".to_string(),
            (FeedbackLevel::Hints, false, true) => "the premises are out of order".to_string(),
            (_, true, true) if missing.is_empty() => format!("a premise of {rule} is missing"),
            (_, true, true) => format!(
                "{rule} needs {} about {lacking}, which {} missing",
                premises(missing.len()),
                if missing.len() == 1 { "is" } else { "are" }
            ),
            (_, true, false) if self.are_parts_of_missing(attempt, node) => {
                format!(
                    "a node is missing: {rule} needs {} about {lacking}, and {surplus} should stand above that",
                    premises(missing.len())
                )
            }
            (_, true, false) => {
                format!("{rule} needs {} about {lacking}, not about {surplus}", premises(missing.len()))
            }
            (_, false, false) if attempt.premises.is_empty() => {
                format!("{rule} has no premises, so there is no place for {surplus}")
            }
            (_, false, false) => {
                format!("{rule} has {}, so there is no place for {surplus}", count(attempt.premises.len(), "premise"))
            }
            (_, false, true) => {
                let order: Vec<String> = attempt.premises.iter().filter_map(about).collect();
                format!("the premises are out of order: {rule} has {}", order.join(", then "))
            }
        }
    }

    /// The book's own trees have no premises about expressions, unlike those of the course that `sf` follows.
    pub(super) fn other_course(&self, attempt: &RuleAttempt) -> &'static str {
        let lacks_only_expressions = attempt.missing().next().is_some()
            && attempt.missing().all(|premise| premise.goal.form.sort().is_expression());
        let program = &self.marked.submission.program;
        let has_no_expression =
            || self.marked.nodes.iter().take(1_000).all(|node| !program[node.claim.phrase_id()].sort().is_expression());
        let is_of_the_book = self.marked.submission.semantics.rules.base() == RuleSet::Sf
            && lacks_only_expressions
            && has_no_expression();
        if is_of_the_book { "; for trees as the book has them, choose the rule set `sf-book`" } else { "" }
    }

    fn are_parts_of_missing(&self, attempt: &RuleAttempt, node: &WrittenNode) -> bool {
        let program = &self.marked.submission.program;
        let parts: Vec<Term> =
            attempt.missing().flat_map(ExpectedPremise::phrase).flat_map(|phrase| program.parts(phrase)).collect();
        attempt.extra.iter().all(|&place| {
            parts.iter().any(|part| {
                program.equal_up_to_grouping(part, &self.marked.nodes[node.premises[place]].claim.phrase_id().into())
            })
        })
    }
}
