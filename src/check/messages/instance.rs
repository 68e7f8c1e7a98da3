//! A rule as it applies at one written node, in its author's own names.

use super::Feedback;
use super::printer::VALUE_WIDTH;
use crate::base::Span;
use crate::check::attempt::{ExpectedPremise, ExpectedStore, RuleAttempt};
use crate::check::submission::WrittenNode;
use crate::notation::print::{Formula, Relations};
use crate::notation::{ConditionPlace, Extra, Mode, Object, Position, PositionSort, Printer, Text};

impl Feedback<'_> {
    pub(super) fn origin(&self, start: &ExpectedStore, node: &WrittenNode) -> Span {
        let Some(premise) = start.premise_index else { return *node.places.store() };
        let places = &self.marked.nodes[node.premises[premise]].places;
        // An expression that leaves its store out has not changed it.
        *places
            .get(Extra::Store)
            .map_or(places.result(), |changed| if changed.range().is_empty() { places.store() } else { changed })
    }

    fn expected_part(&self, part: &Object<ExpectedStore>, node: &WrittenNode) -> Text {
        match part {
            Object::Phrase(value) => self.printer.phrase(value),
            _ => self.printer.plain.object(part, VALUE_WIDTH, |start| self.store(start, node)),
        }
    }

    /// A part of a node as it is written or, if it is left out, as it is understood.
    fn written_part(&self, node: &WrittenNode, index: usize) -> Text {
        match (&node.claim.parts()[index], node.places.parts()[index]) {
            (Object::Phrase(value), span) if span.range().is_empty() => self.printer.phrase(value),
            (Object::Store(_), span) if span.range().is_empty() => self.printer.written(*node.places.store()),
            (Object::Unknown, _) => self.printer.plain.notation.unknown(),
            (_, span) => self.printer.written(span),
        }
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
        self.expected_part(&attempt.result, node)
    }

    /// The rule as an outline, with what is right of the node as it is written.
    pub(super) fn instance_of_rule(&self, attempt: &RuleAttempt, node: &WrittenNode) -> Vec<String> {
        let (notation, nodes) = (self.printer.plain.notation, &self.marked.nodes);
        let unknown = || notation.unknown();
        let premise = |expected: &ExpectedPremise| {
            let given =
                expected.written.filter(|_| expected.is_phrase_right()).map(|place| &nodes[node.premises[place]]);
            let part = |(index, (position, part)): (usize, (Position, _))| match (given, position.mode) {
                (Some(given), Mode::In) if position.is_phrase() => self.written_part(given, index),
                (Some(given), Mode::Out) if expected.mismatch.is_none() => self.written_part(given, index),
                _ => self.expected_part(part, node),
            };
            notation.judgment(expected.goal.with_parts(expected.goal.iter().enumerate().map(part)))
        };
        let is_settled = attempt.are_premises_right() && attempt.result.is_known();
        let output = |extra| attempt.outputs.iter().find(|(other, _)| *other == extra).map(|(_, part)| part);
        let conclusion =
            node.places.iter().enumerate().map(|(index, (position, _))| match (position.mode, position.sort) {
                (Mode::Out, _) if !is_settled => unknown(),
                (Mode::Out, PositionSort::Extra(extra))
                    if let Some(part) = output(extra).filter(|_| attempt.wrong_output.is_some()) =>
                {
                    self.expected_part(part, node)
                }
                (Mode::Out, PositionSort::Store | PositionSort::Value(_)) if !attempt.is_result_right => {
                    self.expected_result(attempt, node)
                }
                _ => self.written_part(node, index),
            });
        let conclusion = node.places.with_parts(conclusion);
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
