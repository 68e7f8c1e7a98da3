//! A rule as it applies at one written node, in its author's own names.

use super::Feedback;
use super::printer::VALUE_WIDTH;
use crate::base::Span;
use crate::check::attempt::{ExpectedPremise, ExpectedStore, RuleAttempt};
use crate::check::submission::WrittenNode;
use crate::notation::print::{Formula, Relations};
use crate::notation::{ConditionPlace, Judgment, Mode, Printer, Text};

impl Feedback<'_> {
    pub(super) fn origin(&self, start: &ExpectedStore, node: &WrittenNode) -> Span {
        start
            .premise_index
            .map_or(*node.places.store(), |premise| *self.marked.nodes[node.premises[premise]].places.result())
    }

    pub(super) fn store(&self, start: &ExpectedStore, node: &WrittenNode) -> Text {
        self.printer.updated(start.update.from.map(|_| self.origin(start, node)), &start.update)
    }

    pub(super) fn with_formula<T>(
        &self,
        attempt: &RuleAttempt,
        node: &WrittenNode,
        work: impl FnOnce(&Formula) -> T,
    ) -> T {
        let Printer { notation, .. } = self.printer.plain;
        work(&Formula {
            printer: self.printer.plain,
            phrase: &|phrase| {
                if phrase.metavariables().next().is_some() { notation.unknown() } else { self.printer.phrase(phrase) }
            },
            value: &|value| notation.value(value, VALUE_WIDTH),
            name: &|slot| attempt.store_in(slot).map_or(notation.unknown(), |start| self.store(start, node)),
            relations: Relations::Bracketed,
        })
    }

    pub(super) fn expected_result(&self, attempt: &RuleAttempt, node: &WrittenNode) -> Text {
        self.printer.plain.object(&attempt.result, VALUE_WIDTH, |start| self.store(start, node))
    }

    /// The rule as an outline, with what is right of the node as it is written.
    pub(super) fn instance_of_rule(&self, attempt: &RuleAttempt, node: &WrittenNode) -> Vec<String> {
        let (notation, nodes) = (self.printer.plain.notation, &self.marked.nodes);
        let unknown = || notation.unknown();
        let premise = |expected: &ExpectedPremise| {
            let given = expected
                .written
                .filter(|_| expected.is_phrase_right())
                .map(|place| &nodes[node.premises[place]].places);
            let phrase = given
                .map(|given| self.printer.written(*given.subject()))
                .or_else(|| Some(self.printer.phrase(expected.phrase()?)));
            let store = expected.store().map_or_else(unknown, |start| self.store(start, node));
            let result = given
                .filter(|_| expected.mismatch.is_none())
                .map_or_else(unknown, |given| self.printer.written(*given.result()));
            notation.judgment(Judgment::new(expected.goal.form, [phrase.unwrap_or_else(unknown), store, result]))
        };
        let is_settled = attempt.are_premises_right() && attempt.result.is_known();
        let conclusion = node.places.map_at(|position, &span| match position.mode {
            Mode::Out if !is_settled => unknown(),
            Mode::Out if !attempt.is_result_right => self.expected_result(attempt, node),
            Mode::In | Mode::Out => self.printer.written(span),
        });
        let conditions = |is_last: bool| {
            let there = attempt.conditions.iter().filter(move |condition| {
                condition.is_shown() && is_last == (condition.place == ConditionPlace::AfterPremises)
            });
            there
                .filter(move |_| is_settled || !is_last)
                .map(|condition| self.with_formula(attempt, node, |formula| formula.text(&condition.term)))
        };
        let above = conditions(false).chain(attempt.premises.iter().map(premise)).chain(conditions(true));
        let lines = [notation.judgment(conclusion)].into_iter().chain(above.map(|line| Text::plain("  ").then(&line)));
        lines.map(|line| line.as_str().to_string()).collect()
    }
}
