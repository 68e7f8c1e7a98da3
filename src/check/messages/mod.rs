//! A mistake in a written derivation, in words.

mod conditions;
mod goals;
mod instance;
mod premises;
mod printer;
mod steps;
pub mod verdicts;

use super::attempt::RuleAttempt;
use super::conditions::ConditionError;
use super::sequence::StepMistake;
use super::submission::WrittenNode;
use super::{CheckResult, GoalPart, Mistake, MistakeKind, typeset};
use crate::base::words::{list, nearest};
use crate::base::{Advice, Diagnostic, Severity};
use crate::debugger::stuck;
use crate::notation::{Extra, Object, PositionSort, RuleId, Text};
use printer::SubmissionPrinter;

const MOST_REPORTS: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FeedbackLevel {
    Everything,
    /// Where and what kind, but never the right value.
    Hints,
}

pub struct Feedback<'a> {
    marked: &'a CheckResult,
    printer: SubmissionPrinter<'a>,
    level: FeedbackLevel,
    /// Every mistake is a node that has no premises under it.
    is_only_unfinished: bool,
}

impl Mistake {
    /// The further part that is wrong, if the phrase, the store and the result are right.
    fn wrong_extra(&self) -> Option<Extra> {
        match (&self.kind, self.attempt.as_ref()) {
            (MistakeKind::Goal(GoalPart::Extra(extra, _)), _) => Some(*extra),
            (MistakeKind::Result, Some(attempt)) if attempt.is_result_right => attempt.wrong_output,
            (&MistakeKind::Store(place), Some(attempt)) => {
                let premise = &attempt.premises[place];
                if let PositionSort::Extra(extra) = premise.goal.position(premise.mismatch?).sort {
                    Some(extra)
                } else {
                    None
                }
            }
            _ => None,
        }
    }
}

impl<'a> Feedback<'a> {
    pub fn new(marked: &'a CheckResult, level: FeedbackLevel) -> Feedback<'a> {
        let is_unfinished = |mistake: &Mistake| {
            matches!(mistake.kind, MistakeKind::Premises) && marked.nodes[mistake.node].premises.is_empty()
        };
        let is_only_unfinished = marked.mistakes.iter().all(is_unfinished);
        Feedback { marked, printer: SubmissionPrinter::new(&marked.submission), level, is_only_unfinished }
    }

    /// The first mistakes, for under a typeset tree.
    pub fn notes(&self) -> Vec<Text> {
        self.marked.mistakes.iter().take(MOST_REPORTS).map(|mistake| typeset::note(&self.report(mistake))).collect()
    }

    /// The warnings, the first mistakes, and the notes.
    pub fn reports(&self) -> Vec<Diagnostic> {
        let CheckResult { submission, mistakes, unknown_names, limit, .. } = self.marked;
        let rules = submission.semantics.rules.in_step_kind(self.marked.step_kind());
        let unknown = unknown_names.first().map(|&first| {
            let names: Vec<String> = unknown_names.iter().take(5).map(|&name| self.printer.quoted(name)).collect();
            let (kind, option) = if self.marked.is_a_sequence() { ("small-step ", " --small-step") } else { ("", "") };
            let known = rules.schemas().into_iter().flat_map(|rule| rules.course.rule_names(rule.id));
            let note = Diagnostic::note(format!(
                "{rules} has no {kind}rule named {}; such a name is passed over",
                list(&names, "or")
            ));
            let note = note
                .at(first, "named here")
                .suggest(nearest(submission.source.slice(first), known))
                .within(&submission.source);
            note.help(Advice::or_on_a_page(
                format!(
                    "`natsem rules{option}` shows the names; a first line such as `// rules: eth` chooses the course"
                ),
                "the tab Rules shows the names, and the menu Rule set chooses the course",
            ))
        });
        let more = (mistakes.len() > MOST_REPORTS).then(|| {
            Diagnostic::note(format!("these are the first {MOST_REPORTS} mistakes"))
                .help(Advice::or_on_a_page("`--json` lists all", "mend them to see the next"))
        });
        let first = mistakes.iter().take(MOST_REPORTS).map(|mistake| self.report(mistake));
        submission.warnings.iter().cloned().chain(first).chain(more).chain(unknown).chain(limit.clone()).collect()
    }

    pub fn report(&self, mistake: &Mistake) -> Diagnostic {
        let (node, blamed) =
            (&self.marked.nodes[mistake.node], &self.marked.nodes[mistake.blamed_node(&self.marked.nodes)]);
        let place = match mistake.kind {
            MistakeKind::Name | MistakeKind::NoName => blamed.rule.unwrap_or(blamed.span),
            MistakeKind::Phrase(_) | MistakeKind::Goal(GoalPart::Phrase) | MistakeKind::NoRule => {
                *blamed.places.subject()
            }
            _ if let Some(&place) = mistake.wrong_extra().and_then(|extra| blamed.places.get(extra)) => {
                if place.range().is_empty() { blamed.span } else { place }
            }
            MistakeKind::Store(_) | MistakeKind::Goal(GoalPart::Store) => *blamed.places.store(),
            MistakeKind::Result | MistakeKind::Goal(GoalPart::Result) => *blamed.places.result(),
            MistakeKind::Step(StepMistake::Name(Some(name), _)) => name,
            MistakeKind::Step(StepMistake::Elsewhere { is_phrase_right: true, .. }) => *blamed.places.store(),
            MistakeKind::Goal(GoalPart::Procedure(index)) => self.marked.submission.program.procedures[index].header,
            MistakeKind::Premises
            | MistakeKind::Indentation
            | MistakeKind::Unmet
            | MistakeKind::Condition(..)
            | MistakeKind::Citation
            | MistakeKind::Step(_)
            | MistakeKind::Goal(_) => blamed.span,
        };
        let report = Diagnostic::new(Severity::Mistake, self.message(mistake)).at(place, "here");
        let report = match (&mistake.kind, &mistake.attempt) {
            (MistakeKind::Condition(condition, _), _) => {
                Diagnostic { labels: vec![(place, "in this step".into())], ..report }.at(*condition, "this condition")
            }
            (&MistakeKind::Store(place), Some(attempt))
                if mistake.wrong_extra().is_none()
                    && let Some(start) =
                        attempt.premises[place].store().filter(|start| start.update.from.is_some()) =>
            {
                report.at(
                    self.origin(start, node),
                    if start.update.updates.is_empty() {
                        "should go on from this"
                    } else {
                        "should be an update of this"
                    },
                )
            }
            _ => report,
        };
        let shown = mistake
            .applicable
            .as_ref()
            .filter(|_| matches!(mistake.kind, MistakeKind::Unmet | MistakeKind::Condition(..)))
            .or(mistake.attempt.as_ref());
        let is_worth_showing = |attempt: &&RuleAttempt| {
            self.level == FeedbackLevel::Everything
                && !matches!(mistake.kind, MistakeKind::Name | MistakeKind::NoName)
                && attempt.unmet.is_none()
        };
        match shown.map(|attempt| &**attempt).filter(is_worth_showing) {
            Some(attempt) => Diagnostic {
                example: self.instance_of_rule(attempt, node),
                ..report.help(format!("by {}, this step should read:", self.name(attempt.rule.id, node)))
            },
            None => report,
        }
        .within(&self.marked.submission.source)
    }

    fn name(&self, rule: RuleId, node: &WrittenNode) -> &'static str {
        self.printer
            .plain
            .notation
            .course
            .rule_name(rule, self.marked.submission.program[node.claim.phrase_id()].constructor())
    }

    pub fn message(&self, mistake: &Mistake) -> String {
        let (nodes, printer) = (&self.marked.nodes, &self.printer);
        let (node, blamed) = (&nodes[mistake.node], &nodes[mistake.blamed_node(nodes)]);
        let attempt = || mistake.attempt.as_deref().expect("this kind of mistake is found by trying a rule");
        let rule = || self.name(attempt().rule.id, node);
        let hint_or = |hint: &str, everything: &dyn Fn() -> String| match self.level {
            FeedbackLevel::Hints => hint.to_string(),
            FeedbackLevel::Everything => everything(),
        };
        match &mistake.kind {
            MistakeKind::NoRule => format!("no rule derives {}", printer.quoted(*node.places.subject())),
            MistakeKind::Name | MistakeKind::NoName => {
                let what = match (&mistake.kind, node.rule.map(|name| printer.quoted(name))) {
                    (MistakeKind::Name, Some(name)) => format!("{name} is the name of another rule"),
                    (_, Some(name)) => format!("{} has no rule named {name}", printer.submission.semantics.rules),
                    (_, None) => "this step does not name its rule".to_string(),
                };
                hint_or(&what, &|| format!("{what}; this one is {}", rule()))
            }
            MistakeKind::Premises => self.about_premises(attempt(), node, rule()) + self.other_course(attempt()),
            MistakeKind::Indentation => {
                "this line is indented by one space too many, so it counts as a premise of the one above".into()
            }
            &MistakeKind::Phrase(index) => hint_or("this premise is about the wrong phrase", &|| {
                self.about_phrase(&attempt().premises[index], blamed, rule())
            }),
            &MistakeKind::Store(index) if let Some(extra) = mistake.wrong_extra() => {
                let part = printer.plain.notation.course.signature.name_of(extra);
                hint_or(&format!("this premise starts with the wrong {part}"), &|| {
                    let [written, expected] =
                        [self.part(blamed.claim.get(extra)), self.part(attempt().premises[index].goal.get(extra))];
                    format!("this premise starts with {written} for {part}, but {} gives it {expected}", rule())
                })
            }
            MistakeKind::Result if let Some(extra) = mistake.wrong_extra() => hint_or(
                &format!("the {} does not follow by the rule", printer.plain.notation.course.signature.name_of(extra)),
                &|| self.about_output(extra, attempt(), node, rule()),
            ),
            &MistakeKind::Store(index) => hint_or("this premise starts in the wrong store", &|| {
                self.about_store(&attempt().premises[index], node, blamed, rule())
            }),
            MistakeKind::Unmet => match &attempt().unmet {
                Some(unmet) if self.level == FeedbackLevel::Everything || unmet.values.is_err() => {
                    self.with_formula(attempt(), node, |formula| {
                        stuck::at_node(unmet, &attempt().rule, rule(), formula)
                    })
                }
                _ => "a condition of this step's rule does not hold".to_string(),
            },
            &MistakeKind::Condition(span, ref error) => {
                hint_or("a condition is stated wrongly", &|| match (&mistake.attempt, error) {
                    (Some(attempt), _) => self.about_condition(span, error, attempt, node, rule()),
                    (None, ConditionError::False(_)) => {
                        format!("{} does not hold before this step", printer.quoted(span))
                    }
                    (None, _) => self.about_condition_of_any_step(span, error, "the rule of this step"),
                })
            }
            MistakeKind::Result => {
                hint_or("the result does not follow by the rule", &|| self.about_result(attempt(), node, rule()))
            }
            MistakeKind::Citation => {
                format!("this is not what its part concludes, {}", printer.quoted(nodes[node.premises[0]].span))
            }
            MistakeKind::Goal(part) => goals::message(part, self.marked, printer, self.level),
            MistakeKind::Step(step) => steps::message(step, &nodes[mistake.node - 1], node, printer, self.level),
        }
    }

    /// A value of the rule set's own, in backticks.
    fn part<S>(&self, part: Option<&Object<S>>) -> String {
        part.and_then(Object::as_phrase).map_or("`?`".into(), |value| self.printer.phrase(value).quoted())
    }

    fn about_output(&self, extra: Extra, attempt: &RuleAttempt, node: &WrittenNode, rule: &str) -> String {
        let expected = attempt.outputs.iter().find(|(other, _)| *other == extra).map(|(_, expected)| expected);
        match (node.claim.get(extra), expected) {
            (Some(&Object::Store(written)), Some(Object::Store(store))) => {
                format!(
                    "{rule} ends in the store `{}`, {}",
                    self.store(store, node).as_str(),
                    self.printer.difference(written, &store.update)
                )
            }
            (written, _) if extra == Extra::Signal => {
                format!("this ends in {}, but {rule} gives {}", self.part(written), self.part(expected))
            }
            (written, _) => {
                let part = self.printer.plain.notation.course.signature.name_of(extra);
                format!("this ends with {} for {part}, but {rule} gives {}", self.part(written), self.part(expected))
            }
        }
    }

    fn about_result(&self, attempt: &RuleAttempt, node: &WrittenNode, rule: &str) -> String {
        let (place, expected) = (*node.places.result(), self.expected_result(attempt, node));
        let (written, expected) = (self.printer.written(place), expected.as_str());
        match (&attempt.result, node.claim.result()) {
            (Object::Store(store), &Object::Store(written)) => {
                let source = match (store.update.updates.is_empty(), store.premise_index) {
                    (true, Some(index)) if index + 1 == node.premises.len() => "its last premise ends in".to_string(),
                    (true, None) => format!("{rule} leaves the store as it is,"),
                    _ => format!("{rule} gives"),
                };
                let difference = self.printer.difference(written, &store.update);
                format!("this ends in {}, but {source} `{expected}`, {difference}", self.printer.quoted(place))
            }
            _ if node.premises.is_empty() => format!("the result is {expected}, not {}", written.as_str()),
            _ => format!("from these premises {rule} gives {expected}, not {}", written.as_str()),
        }
    }
}
