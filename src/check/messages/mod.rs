//! A mistake in a written derivation, in words.

mod goals;
mod printer;
mod steps;
pub mod verdicts;

use super::attempt::{ExpectedPremise, ExpectedStore, RuleAttempt};
use super::conditions::ConditionError;
use super::sequence::StepMistake;
use super::submission::WrittenNode;
use super::{CheckResult, GoalPart, Mistake, MistakeKind, typeset};
use crate::base::words::{count, list, nearest, quote};
use crate::base::{Advice, Diagnostic, Severity, Span};
use crate::debugger::stuck;
use crate::machine::Cause;
use crate::notation::print::{Formula, Relations};
use crate::notation::{ConditionPlace, Judgment, Mode, Object, Printer, RuleId, Text};
use crate::rules::RuleSet;
use crate::syntax::{NodeId, Sort, Term};
use printer::{SubmissionPrinter, VALUE_WIDTH};

const MOST_REPORTS: usize = 20;
/// A phrase that is there to be copied is cut only past this width.
const WHOLE_WIDTH: usize = 2_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FeedbackLevel {
    Everything,
    /// Where and what kind, but never the right value.
    Hints,
}

pub struct Feedback<'a> {
    marked: &'a CheckResult,
    speech: SubmissionPrinter<'a>,
    feedback_level: FeedbackLevel,
    /// Every mistake is a node that has no premises under it.
    is_only_unfinished: bool,
}

impl<'a> Feedback<'a> {
    pub fn new(marked: &'a CheckResult, feedback_level: FeedbackLevel) -> Feedback<'a> {
        let is_unfinished = |mistake: &Mistake| {
            matches!(mistake.kind, MistakeKind::Premises) && marked.nodes[mistake.node].premises.is_empty()
        };
        let is_only_unfinished = marked.mistakes.iter().all(is_unfinished);
        Feedback { marked, speech: SubmissionPrinter::new(&marked.submission), feedback_level, is_only_unfinished }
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
            let names: Vec<String> = unknown_names.iter().take(5).map(|&name| self.speech.quoted(name)).collect();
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
        let (node, culprit) =
            (&self.marked.nodes[mistake.node], &self.marked.nodes[mistake.blamed_node(&self.marked.nodes)]);
        let place = match mistake.kind {
            MistakeKind::Name | MistakeKind::NoName => culprit.rule.unwrap_or(culprit.span),
            MistakeKind::Phrase(_) | MistakeKind::Goal(GoalPart::Phrase) | MistakeKind::NoRule => {
                *culprit.places.subject()
            }
            MistakeKind::Store(_) | MistakeKind::Goal(GoalPart::Store) => *culprit.places.store(),
            MistakeKind::Result | MistakeKind::Goal(GoalPart::Result) => *culprit.places.result(),
            MistakeKind::Step(StepMistake::Name(Some(name), _)) => name,
            MistakeKind::Step(StepMistake::Elsewhere { is_phrase_right: true, .. }) => *culprit.places.store(),
            MistakeKind::Goal(GoalPart::Procedure(index)) => self.marked.submission.program.procedures[index].header,
            MistakeKind::Premises
            | MistakeKind::Indentation
            | MistakeKind::Unmet
            | MistakeKind::Condition(..)
            | MistakeKind::Citation
            | MistakeKind::Step(_)
            | MistakeKind::Goal(_) => culprit.span,
        };
        let report = Diagnostic::new(Severity::Mistake, self.message(mistake)).at(place, "here");
        let report = match (&mistake.kind, &mistake.attempt) {
            (MistakeKind::Condition(fact, _), _) => {
                Diagnostic { labels: vec![(place, "in this step".into())], ..report }.at(*fact, "this condition")
            }
            (&MistakeKind::Store(place), Some(attempt))
                if let Some(start) = attempt.premises[place].store().filter(|start| start.update.from.is_some()) =>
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
            .remedy
            .as_ref()
            .filter(|_| matches!(mistake.kind, MistakeKind::Unmet | MistakeKind::Condition(..)))
            .or(mistake.attempt.as_ref());
        let is_worth_showing = |attempt: &&RuleAttempt| {
            self.feedback_level == FeedbackLevel::Everything
                && !matches!(mistake.kind, MistakeKind::Name | MistakeKind::NoName)
                && attempt.unmet.is_none()
        };
        match shown.map(|attempt| &**attempt).filter(is_worth_showing) {
            Some(attempt) => Diagnostic {
                example: self.filled(attempt, node),
                ..report.help(format!("by {}, this step should read:", self.name(attempt.rule.id, node)))
            },
            None => report,
        }
        .within(&self.marked.submission.source)
    }

    fn name(&self, rule: RuleId, node: &WrittenNode) -> &'static str {
        self.speech
            .printer
            .notation
            .course
            .rule_name(rule, self.marked.submission.program[node.claim.phrase_id()].constructor())
    }

    fn origin(&self, start: &ExpectedStore, node: &WrittenNode) -> Span {
        start
            .premise_index
            .map_or(*node.places.store(), |premise| *self.marked.nodes[node.premises[premise]].places.result())
    }

    fn store(&self, start: &ExpectedStore, node: &WrittenNode) -> Text {
        self.speech.updated(start.update.from.map(|_| self.origin(start, node)), &start.update)
    }

    fn with_formula<T>(&self, attempt: &RuleAttempt, node: &WrittenNode, work: impl FnOnce(&Formula) -> T) -> T {
        let Printer { notation, .. } = self.speech.printer;
        work(&Formula {
            printer: self.speech.printer,
            phrase: &|phrase| {
                if phrase.metavariables().next().is_some() { notation.unknown() } else { self.speech.phrase(phrase) }
            },
            value: &|value| notation.value(value, VALUE_WIDTH),
            name: &|slot| attempt.store_in(slot).map_or(notation.unknown(), |start| self.store(start, node)),
            relations: Relations::Bracketed,
        })
    }

    fn due(&self, attempt: &RuleAttempt, node: &WrittenNode) -> Text {
        self.speech.printer.object(&attempt.result, VALUE_WIDTH, |start| self.store(start, node))
    }

    /// The rule as an outline, with what is right of the node as it is written.
    fn filled(&self, attempt: &RuleAttempt, node: &WrittenNode) -> Vec<String> {
        let (SubmissionPrinter { printer, .. }, nodes) = (&self.speech, &self.marked.nodes);
        let unknown = || printer.notation.unknown();
        let premise = |wanted: &ExpectedPremise| {
            let given =
                wanted.written.filter(|_| wanted.is_phrase_right()).map(|place| &nodes[node.premises[place]].places);
            let phrase = given
                .map(|given| self.speech.written(*given.subject()))
                .or_else(|| Some(self.speech.phrase(wanted.phrase()?)));
            let store = wanted.store().map_or_else(unknown, |start| self.store(start, node));
            let result = given
                .filter(|_| wanted.mismatch.is_none())
                .map_or_else(unknown, |given| self.speech.written(*given.result()));
            printer.notation.judgment(Judgment::new(wanted.goal.form, [phrase.unwrap_or_else(unknown), store, result]))
        };
        let is_settled = attempt.are_premises_right() && attempt.result.is_known();
        let conclusion = node.places.map_at(|position, &span| match position.mode {
            Mode::Out if !is_settled => unknown(),
            Mode::Out if !attempt.is_result_right => self.due(attempt, node),
            Mode::In | Mode::Out => self.speech.written(span),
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
        let lines =
            [printer.notation.judgment(conclusion)].into_iter().chain(above.map(|line| Text::plain("  ").then(&line)));
        lines.map(|line| line.as_str().to_string()).collect()
    }

    pub fn message(&self, mistake: &Mistake) -> String {
        let (node, culprit) =
            (&self.marked.nodes[mistake.node], &self.marked.nodes[mistake.blamed_node(&self.marked.nodes)]);
        let (speech, places) = (&self.speech, &culprit.places);
        let told = |hint: &str, all: &dyn Fn() -> String| {
            if self.feedback_level == FeedbackLevel::Hints { hint.to_string() } else { all() }
        };
        let Some(attempt) = mistake.attempt.as_deref() else {
            return match &mistake.kind {
                MistakeKind::Step(misstep) => {
                    steps::message(misstep, &self.marked.nodes[mistake.node - 1], node, speech, self.feedback_level)
                }
                MistakeKind::Goal(part) => goals::message(part, self.marked, speech, self.feedback_level),
                MistakeKind::Condition(span, misstated) => told("a condition is stated wrongly", &|| match misstated {
                    ConditionError::False(_) => format!("{} does not hold before this step", speech.quoted(*span)),
                    _ => self.about_any_fact(*span, misstated, "the rule of this step"),
                }),
                MistakeKind::Indentation => {
                    "this line is indented by one space too many, so it counts as a premise of the one above".into()
                }
                MistakeKind::Citation => format!(
                    "this is not what its part concludes, {}",
                    speech.quoted(self.marked.nodes[node.premises[0]].span)
                ),
                _ => format!("no rule derives {}", speech.quoted(*places.subject())),
            };
        };
        let rule = self.name(attempt.rule.id, node);
        match &mistake.kind {
            MistakeKind::Name | MistakeKind::NoName => {
                let what = match (&mistake.kind, node.rule) {
                    (MistakeKind::Name, Some(name)) => format!("{} is the name of another rule", speech.quoted(name)),
                    (_, Some(name)) => {
                        format!("{} has no rule named {}", self.marked.submission.semantics.rules, speech.quoted(name))
                    }
                    (_, None) => "this step does not name its rule".to_string(),
                };
                told(&what, &|| format!("{what}; this one is {rule}"))
            }
            MistakeKind::Premises => self.about_premises(attempt, node, rule) + self.other_course(attempt),
            &MistakeKind::Phrase(place) => told("this premise is about the wrong phrase", &|| {
                let due = attempt.premises[place]
                    .phrase()
                    .map_or("another kind of phrase".into(), |due| format!("`{}`", speech.phrase(due).as_str()));
                format!("this premise is about {}, but {rule} needs {due} here", speech.quoted(*places.subject()))
            }),
            &MistakeKind::Store(place) => told("this premise starts in the wrong store", &|| {
                let Some(start) = attempt.premises[place].store() else { return String::new() };
                let source = match start.premise_index {
                    _ if !start.update.updates.is_empty() || start.update.from.is_none() => {
                        format!("{rule} starts it in")
                    }
                    Some(premise_index) if Some(premise_index + 1) == attempt.premises[place].written => {
                        "the one before ends in".to_string()
                    }
                    Some(_) => "an earlier one ends in".to_string(),
                    None => format!("{rule} starts it where the conclusion starts, in"),
                };
                let (due, difference) =
                    (self.store(start, node), speech.difference(culprit.claim.store_id(), &start.update));
                format!(
                    "this premise starts in {}, but {source} `{}`, {difference}",
                    speech.quoted(*places.store()),
                    due.as_str()
                )
            }),
            MistakeKind::Unmet => match &attempt.unmet {
                Some(own) if self.feedback_level == FeedbackLevel::Everything || own.values.is_err() => {
                    self.with_formula(attempt, node, |formula| stuck::at_node(own, &attempt.rule, rule, formula))
                }
                _ => "a condition of this step's rule does not hold".to_string(),
            },
            MistakeKind::Condition(span, misstated) => {
                told("a condition is stated wrongly", &|| self.about_fact(*span, misstated, attempt, node, rule))
            }
            _ => told("the result does not follow by the rule", &|| {
                let (written, due) = (speech.quoted(*places.result()), self.due(attempt, node));
                match (&attempt.result, node.claim.result()) {
                    (Object::Store(start), Object::Store(own)) => {
                        let source = match (start.update.updates.is_empty(), start.premise_index) {
                            (true, Some(premise_index)) if premise_index + 1 == node.premises.len() => {
                                "its last premise ends in".to_string()
                            }
                            (true, None) => format!("{rule} leaves the store as it is,"),
                            _ => format!("{rule} gives"),
                        };
                        format!(
                            "this ends in {written}, but {source} `{}`, {}",
                            due.as_str(),
                            speech.difference(*own, &start.update)
                        )
                    }
                    _ if node.premises.is_empty() => {
                        format!("the result is {}, not {}", due.as_str(), speech.written(*places.result()).as_str())
                    }
                    _ => format!(
                        "from these premises {rule} gives {}, not {}",
                        due.as_str(),
                        speech.written(*places.result()).as_str()
                    ),
                }
            }),
        }
    }

    fn about_premises(&self, attempt: &RuleAttempt, node: &WrittenNode, rule: &str) -> String {
        let about = |wanted: &ExpectedPremise| {
            wanted.phrase().map(|phrase| format!("`{}`", self.speech.phrase(phrase).as_str()))
        };
        let missing: Vec<String> = attempt.missing().filter_map(about).take(4).collect();
        let extra = attempt
            .extra
            .iter()
            .take(4)
            .map(|&place| self.speech.quoted(*self.marked.nodes[node.premises[place]].places.subject()));
        let (extra, is_short) = (extra.collect::<Vec<_>>(), attempt.missing().next().is_some());
        let [lacking, surplus] = [&missing, &extra].map(|phrases| list(phrases, "and"));
        let premises = |number: usize| if number == 1 { "a premise" } else { "premises" };
        match (self.feedback_level, is_short, extra.is_empty()) {
            (FeedbackLevel::Hints, true, _) if self.is_only_unfinished => {
                "the premises of this step are still to be written".into()
            }
            (_, true, _) if self.is_only_unfinished && !missing.is_empty() => {
                let whole = |wanted: &ExpectedPremise| {
                    Some(format!("`{}`", self.speech.phrase_within(wanted.phrase()?, WHOLE_WIDTH).as_str()))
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
    fn other_course(&self, attempt: &RuleAttempt) -> &'static str {
        let lacks_only_expressions =
            attempt.missing().next().is_some() && attempt.missing().all(|own| own.goal.form.sort() != Sort::Statement);
        let program = &self.marked.submission.program;
        let has_no_expression = || {
            self.marked.nodes.iter().take(1_000).all(|node| program[node.claim.phrase_id()].sort() == Sort::Statement)
        };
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
                program.reads_alike(part, &self.marked.nodes[node.premises[place]].claim.phrase_id().into())
            })
        })
    }

    fn about_fact(
        &self,
        span: Span,
        misstated: &ConditionError,
        attempt: &RuleAttempt,
        node: &WrittenNode,
        rule: &str,
    ) -> String {
        let speech = &self.speech;
        let phrase = |id: &NodeId| format!("`{}`", speech.phrase(&(*id).into()).as_str());
        match misstated {
            ConditionError::Store { phrase: own, written, id, due } => {
                let Some(start) = attempt.store_in(*due) else { return String::new() };
                let (due, difference) = (self.store(start, node), speech.difference(*id, &start.update));
                format!(
                    "{} is worked out in {}, but {rule} does that in `{}`, {difference}",
                    phrase(own),
                    speech.quoted(*written),
                    due.as_str()
                )
            }
            ConditionError::Phrase(own) => format!("{rule} has no condition about {}", phrase(own)),
            _ => self.about_any_fact(span, misstated, rule),
        }
    }

    /// What can be wrong with a condition in a sequence too.
    fn about_any_fact(&self, span: Span, misstated: &ConditionError, rule: &str) -> String {
        let speech = &self.speech;
        match misstated {
            ConditionError::Irrelevant | ConditionError::Store { .. } | ConditionError::Phrase(_) => {
                format!("{rule} does not ask for {}", speech.quoted(span))
            }
            ConditionError::False(value) => match speech.submission.source.slice(span).contains('=') {
                true => format!(
                    "{} does not hold: it comes to {}",
                    speech.quoted(span),
                    speech.printer.notation.value(value, VALUE_WIDTH).as_str()
                ),
                false => format!("{} does not hold", speech.quoted(span)),
            },
            ConditionError::Undefined(Cause::Unset(name)) => {
                format!("{} needs the value of `{name}`, which its store does not give", speech.quoted(span))
            }
            ConditionError::Undefined(_) => format!("{} divides by zero", speech.quoted(span)),
            ConditionError::Output(Some(line)) => format!("this statement prints {}", quote(line)),
            ConditionError::Output(None) => "this statement prints nothing".to_string(),
            ConditionError::Input(read) if read.is_empty() => "this statement reads nothing".to_string(),
            ConditionError::Input(read) => {
                let number = |value| speech.printer.notation.number(value, VALUE_WIDTH).as_str().to_string();
                format!("this statement reads {}", list(&read.iter().map(number).collect::<Vec<_>>(), "and"))
            }
        }
    }
}
