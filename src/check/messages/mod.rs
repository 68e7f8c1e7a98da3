//! A mistake in a written derivation, in words.

mod goals;
mod printer;
mod steps;
pub mod verdicts;

use super::attempt::{Attempt, Due, Start, Wanted};
use super::conditions::Misstated;
use super::sequence::Misstep;
use super::submission::{Ending, Node};
use super::{Flaw, GoalPart, Marked, Mistake, typeset};
use crate::base::words::{count, list, nearest, quote};
use crate::base::{Advice, Diagnostic, Severity, Span};
use crate::debugger::stuck;
use crate::machine::Cause;
use crate::notation::print::{Formula, Relations};
use crate::notation::{Printer, Text};
use crate::rules::{Place, Rule, RuleSet};
use crate::syntax::{NodeId, Sort, Term};
use printer::{Speech, VALUE_WIDTH};

const MOST_REPORTS: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Telling {
    Everything,
    /// Where and what kind, but never the right value.
    Hints,
}

pub struct Marks<'a> {
    marked: &'a Marked,
    speech: Speech<'a>,
    telling: Telling,
}

impl<'a> Marks<'a> {
    pub fn new(marked: &'a Marked, telling: Telling) -> Marks<'a> {
        Marks { marked, speech: Speech::new(&marked.paper), telling }
    }

    /// The first mistakes, for under a typeset tree.
    pub fn notes(&self) -> Vec<Text> {
        self.marked.mistakes.iter().take(MOST_REPORTS).map(|mistake| typeset::note(&self.report(mistake))).collect()
    }

    /// The warnings, the first mistakes, and the notes.
    pub fn reports(&self) -> Vec<Diagnostic> {
        let Marked { paper, mistakes, unknown_names, limit, .. } = self.marked;
        let rules = paper.semantics.rules.in_gait(self.marked.gait());
        let unknown = unknown_names.first().map(|&first| {
            let names: Vec<String> = unknown_names.iter().take(5).map(|&name| self.speech.quoted(name)).collect();
            let (kind, option) = if self.marked.is_a_sequence() { ("small-step ", " --small-step") } else { ("", "") };
            let known = rules.schemas().into_iter().flat_map(|rule| rules.course.rule_names(rule.id));
            let note = Diagnostic::note(format!(
                "{rules} has no {kind}rule named {}; such a name is passed over",
                list(&names, "or")
            ));
            let note =
                note.at(first, "named here").suggest(nearest(paper.source.slice(first), known)).within(&paper.source);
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
        paper.warnings.iter().cloned().chain(first).chain(more).chain(unknown).chain(limit.clone()).collect()
    }

    pub fn report(&self, mistake: &Mistake) -> Diagnostic {
        let (node, culprit) =
            (&self.marked.nodes[mistake.node], &self.marked.nodes[mistake.culprit(&self.marked.nodes)]);
        let place = match mistake.flaw {
            Flaw::Name | Flaw::NoName => culprit.rule.unwrap_or(culprit.places.whole),
            Flaw::Phrase(_) | Flaw::Goal(GoalPart::Phrase) | Flaw::NoRule => culprit.places.phrase,
            Flaw::Store(_) | Flaw::Goal(GoalPart::Store) => culprit.places.store,
            Flaw::Result | Flaw::Goal(GoalPart::Result) => culprit.places.result,
            Flaw::Step(Misstep::Name(Some(name), _)) => name,
            Flaw::Step(Misstep::Elsewhere { is_phrase_right: true, .. }) => culprit.places.store,
            Flaw::Goal(GoalPart::Procedure(index)) => self.marked.paper.program.procedures[index].header,
            Flaw::Premises | Flaw::Unmet | Flaw::Fact(..) | Flaw::Citation | Flaw::Step(_) | Flaw::Goal(_) => {
                culprit.places.whole
            }
        };
        let report = Diagnostic::new(Severity::Mistake, self.message(mistake)).at(place, "here");
        let report = match (&mistake.flaw, &mistake.attempt) {
            (Flaw::Fact(fact, _), _) => {
                Diagnostic { labels: vec![(place, "in this step".into())], ..report }.at(*fact, "this condition")
            }
            (&Flaw::Store(place), Some(attempt))
                if let Some(start) = attempt.wanted[place].store.as_ref().filter(|start| start.way.from.is_some()) =>
            {
                report.at(
                    self.origin(start, node),
                    if start.way.updates.is_empty() { "should go on from this" } else { "should be an update of this" },
                )
            }
            _ => report,
        };
        let shown = mistake
            .remedy
            .as_ref()
            .filter(|_| matches!(mistake.flaw, Flaw::Unmet | Flaw::Fact(..)))
            .or(mistake.attempt.as_ref());
        let is_worth_showing = |attempt: &&Attempt| {
            self.telling == Telling::Everything
                && !matches!(mistake.flaw, Flaw::Name | Flaw::NoName)
                && attempt.unmet.is_none()
        };
        match shown.map(|attempt| &**attempt).filter(is_worth_showing) {
            Some(attempt) => Diagnostic {
                example: self.filled(attempt, node),
                ..report.help(format!("by {}, this step should read:", self.name(attempt.rule.id, node)))
            },
            None => report,
        }
        .within(&self.marked.paper.source)
    }

    fn name(&self, rule: Rule, node: &Node) -> &'static str {
        self.speech.printer.notation.course.rule_name(rule, self.marked.paper.program[node.claim.phrase].head())
    }

    fn origin(&self, start: &Start, node: &Node) -> Span {
        start.giver.map_or(node.places.store, |premise| self.marked.nodes[node.premises[premise]].places.result)
    }

    fn store(&self, start: &Start, node: &Node) -> Text {
        self.speech.updated(start.way.from.map(|_| self.origin(start, node)), &start.way)
    }

    fn with_formula<T>(&self, attempt: &Attempt, node: &Node, work: impl FnOnce(&Formula) -> T) -> T {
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

    fn due(&self, attempt: &Attempt, node: &Node) -> Text {
        match &attempt.result {
            Some(Due::Store(start)) => self.store(start, node),
            Some(Due::Value(value)) => self.speech.printer.notation.value(value, VALUE_WIDTH),
            None => self.speech.printer.notation.unknown(),
        }
    }

    /// The rule as an outline, with what is right of the node as it is written.
    fn filled(&self, attempt: &Attempt, node: &Node) -> Vec<String> {
        let (Speech { printer, .. }, nodes) = (&self.speech, &self.marked.nodes);
        let unknown = || printer.notation.unknown();
        let premise = |wanted: &Wanted| {
            let given = wanted.given.filter(|_| wanted.is_phrase_right).map(|place| nodes[node.premises[place]].places);
            let phrase = given
                .map(|given| self.speech.written(given.phrase))
                .or_else(|| Some(self.speech.phrase(wanted.phrase.as_ref()?)));
            let store = wanted.store.as_ref().map_or_else(unknown, |start| self.store(start, node));
            let result =
                given.filter(|_| wanted.is_store_right).map_or_else(unknown, |given| self.speech.written(given.result));
            printer.notation.judgment(wanted.sort, &phrase.unwrap_or_else(unknown), &store, &result)
        };
        let is_settled = attempt.are_premises_right() && attempt.result.is_some();
        let result = match (is_settled, attempt.is_result_right) {
            (true, true) => self.speech.written(node.places.result),
            (true, false) => self.due(attempt, node),
            (false, _) => unknown(),
        };
        let ([phrase, store], sort) = (
            [node.places.phrase, node.places.store].map(|own| self.speech.written(own)),
            printer.program[node.claim.phrase].sort(),
        );
        let conditions = |is_last: bool| {
            let there = attempt
                .conditions
                .iter()
                .filter(move |(_, place)| *place != Place::InStore && is_last == (*place == Place::AfterPremises));
            there
                .filter(move |_| is_settled || !is_last)
                .map(|(condition, _)| self.with_formula(attempt, node, |formula| formula.text(condition)))
        };
        let above = conditions(false).chain(attempt.wanted.iter().map(premise)).chain(conditions(true));
        let lines = [printer.notation.judgment(sort, &phrase, &store, &result)]
            .into_iter()
            .chain(above.map(|line| Text::plain("  ").then(&line)));
        lines.map(|line| line.as_str().to_string()).collect()
    }

    pub fn message(&self, mistake: &Mistake) -> String {
        let (node, culprit) =
            (&self.marked.nodes[mistake.node], &self.marked.nodes[mistake.culprit(&self.marked.nodes)]);
        let (speech, places) = (&self.speech, culprit.places);
        let told = |hint: &str, all: &dyn Fn() -> String| {
            if self.telling == Telling::Hints { hint.to_string() } else { all() }
        };
        let Some(attempt) = mistake.attempt.as_deref() else {
            return match &mistake.flaw {
                Flaw::Step(misstep) => {
                    steps::message(misstep, &self.marked.nodes[mistake.node - 1], node, speech, self.telling)
                }
                Flaw::Goal(part) => goals::message(part, self.marked, speech, self.telling),
                Flaw::Fact(span, misstated) => told("a condition is stated wrongly", &|| match misstated {
                    Misstated::False(_) => format!("{} does not hold before this step", speech.quoted(*span)),
                    _ => self.about_any_fact(*span, misstated, "the rule of this step"),
                }),
                Flaw::Citation => format!(
                    "this is not what its part concludes, {}",
                    speech.quoted(self.marked.nodes[node.premises[0]].places.whole)
                ),
                _ => format!("no rule derives {}", speech.quoted(places.phrase)),
            };
        };
        let rule = self.name(attempt.rule.id, node);
        match &mistake.flaw {
            Flaw::Name | Flaw::NoName => {
                let what = match (&mistake.flaw, node.rule) {
                    (Flaw::Name, Some(name)) => format!("{} is the name of another rule", speech.quoted(name)),
                    (_, Some(name)) => {
                        format!("{} has no rule named {}", self.marked.paper.semantics.rules, speech.quoted(name))
                    }
                    (_, None) => "this step does not name its rule".to_string(),
                };
                told(&what, &|| format!("{what}; this one is {rule}"))
            }
            Flaw::Premises => self.about_premises(attempt, node, rule) + self.other_course(attempt),
            &Flaw::Phrase(place) => told("this premise is about the wrong phrase", &|| {
                let due = attempt.wanted[place]
                    .phrase
                    .as_ref()
                    .map_or("another kind of phrase".into(), |due| format!("`{}`", speech.phrase(due).as_str()));
                format!("this premise is about {}, but {rule} needs {due} here", speech.quoted(places.phrase))
            }),
            &Flaw::Store(place) => told("this premise starts in the wrong store", &|| {
                let Some(start) = &attempt.wanted[place].store else { return String::new() };
                let source = match start.giver {
                    _ if !start.way.updates.is_empty() || start.way.from.is_none() => format!("{rule} starts it in"),
                    Some(giver) if Some(giver + 1) == attempt.wanted[place].given => {
                        "the one before ends in".to_string()
                    }
                    Some(_) => "an earlier one ends in".to_string(),
                    None => format!("{rule} starts it where the conclusion starts, in"),
                };
                let (due, difference) = (self.store(start, node), speech.difference(culprit.claim.store, &start.way));
                format!(
                    "this premise starts in {}, but {source} `{}`, {difference}",
                    speech.quoted(places.store),
                    due.as_str()
                )
            }),
            Flaw::Unmet => match &attempt.unmet {
                Some(own) if self.telling == Telling::Everything || own.but.is_err() => {
                    self.with_formula(attempt, node, |formula| stuck::at_node(own, &attempt.rule, rule, formula))
                }
                _ => "a condition of this step's rule does not hold".to_string(),
            },
            Flaw::Fact(span, misstated) => {
                told("a condition is stated wrongly", &|| self.about_fact(*span, misstated, attempt, node, rule))
            }
            _ => told("the result does not follow by the rule", &|| {
                let (written, due) = (speech.quoted(places.result), self.due(attempt, node));
                match (&attempt.result, &node.claim.result) {
                    (Some(Due::Store(start)), Some(Ending::Store(own))) => {
                        let source = match (start.way.updates.is_empty(), start.giver) {
                            (true, Some(giver)) if giver + 1 == node.premises.len() => {
                                "its last premise ends in".to_string()
                            }
                            (true, None) => format!("{rule} leaves the store as it is,"),
                            _ => format!("{rule} gives"),
                        };
                        format!(
                            "this ends in {written}, but {source} `{}`, {}",
                            due.as_str(),
                            speech.difference(*own, &start.way)
                        )
                    }
                    _ if node.premises.is_empty() => {
                        format!("the result is {}, not {}", due.as_str(), speech.written(places.result).as_str())
                    }
                    _ => format!(
                        "from these premises {rule} gives {}, not {}",
                        due.as_str(),
                        speech.written(places.result).as_str()
                    ),
                }
            }),
        }
    }

    fn about_premises(&self, attempt: &Attempt, node: &Node, rule: &str) -> String {
        let about =
            |wanted: &Wanted| wanted.phrase.as_ref().map(|phrase| format!("`{}`", self.speech.phrase(phrase).as_str()));
        let missing: Vec<String> = attempt.missing().filter_map(about).take(4).collect();
        let extra = attempt
            .extra
            .iter()
            .take(4)
            .map(|&place| self.speech.quoted(self.marked.nodes[node.premises[place]].places.phrase));
        let (extra, is_short) = (extra.collect::<Vec<_>>(), attempt.missing().next().is_some());
        let [lacking, surplus] = [&missing, &extra].map(|phrases| list(phrases, "and"));
        let premises = |number: usize| if number == 1 { "a premise" } else { "premises" };
        match (self.telling, is_short, extra.is_empty()) {
            (Telling::Hints, true, _) => "a premise is missing".to_string(),
            (Telling::Hints, false, false) => "there is a premise too many".to_string(),
            (Telling::Hints, false, true) => "the premises are out of order".to_string(),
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
            (_, false, false) if attempt.wanted.is_empty() => {
                format!("{rule} has no premises, so there is no place for {surplus}")
            }
            (_, false, false) => {
                format!("{rule} has {}, so there is no place for {surplus}", count(attempt.wanted.len(), "premise"))
            }
            (_, false, true) => {
                let order: Vec<String> = attempt.wanted.iter().filter_map(about).collect();
                format!("the premises are out of order: {rule} has {}", order.join(", then "))
            }
        }
    }

    /// The book's own trees have no premises about expressions, unlike those of the course that `sf` follows.
    fn other_course(&self, attempt: &Attempt) -> &'static str {
        let lacks_only_expressions =
            attempt.missing().next().is_some() && attempt.missing().all(|own| own.sort != Sort::Statement);
        let program = &self.marked.paper.program;
        let has_no_expression =
            || self.marked.nodes.iter().take(1_000).all(|node| program[node.claim.phrase].sort() == Sort::Statement);
        let is_of_the_book =
            self.marked.paper.semantics.rules.base() == RuleSet::Sf && lacks_only_expressions && has_no_expression();
        if is_of_the_book { "; for trees as the book has them, choose the rule set `sf-book`" } else { "" }
    }

    fn are_parts_of_missing(&self, attempt: &Attempt, node: &Node) -> bool {
        let program = &self.marked.paper.program;
        let parts: Vec<Term> =
            attempt.missing().flat_map(|wanted| &wanted.phrase).flat_map(|phrase| program.parts(phrase)).collect();
        attempt.extra.iter().all(|&place| {
            parts
                .iter()
                .any(|part| program.reads_alike(part, &self.marked.nodes[node.premises[place]].claim.phrase.into()))
        })
    }

    fn about_fact(&self, span: Span, misstated: &Misstated, attempt: &Attempt, node: &Node, rule: &str) -> String {
        let speech = &self.speech;
        let phrase = |id: &NodeId| format!("`{}`", speech.phrase(&(*id).into()).as_str());
        match misstated {
            Misstated::Store { phrase: own, written, id, due } => {
                let Some(start) = attempt.store_in(*due) else { return String::new() };
                let (due, difference) = (self.store(start, node), speech.difference(*id, &start.way));
                format!(
                    "{} is worked out in {}, but {rule} does that in `{}`, {difference}",
                    phrase(own),
                    speech.quoted(*written),
                    due.as_str()
                )
            }
            Misstated::Phrase(own) => format!("{rule} has no condition about {}", phrase(own)),
            _ => self.about_any_fact(span, misstated, rule),
        }
    }

    /// What can be wrong with a condition in a sequence too.
    fn about_any_fact(&self, span: Span, misstated: &Misstated, rule: &str) -> String {
        let speech = &self.speech;
        match misstated {
            Misstated::Irrelevant | Misstated::Store { .. } | Misstated::Phrase(_) => {
                format!("{rule} does not ask for {}", speech.quoted(span))
            }
            Misstated::False(value) => match speech.paper.source.slice(span).contains('=') {
                true => format!(
                    "{} does not hold: it comes to {}",
                    speech.quoted(span),
                    speech.printer.notation.value(value, VALUE_WIDTH).as_str()
                ),
                false => format!("{} does not hold", speech.quoted(span)),
            },
            Misstated::Undefined(Cause::Unset(name)) => {
                format!("{} needs the value of `{name}`, which its store does not give", speech.quoted(span))
            }
            Misstated::Undefined(_) => format!("{} divides by zero", speech.quoted(span)),
            Misstated::Output(Some(line)) => format!("this statement prints {}", quote(line)),
            Misstated::Output(None) => "this statement prints nothing".to_string(),
            Misstated::Input(read) if read.is_empty() => "this statement reads nothing".to_string(),
            Misstated::Input(read) => {
                let number = |value| speech.printer.notation.number(value, VALUE_WIDTH).as_str().to_string();
                format!("this statement reads {}", list(&read.iter().map(number).collect::<Vec<_>>(), "and"))
            }
        }
    }
}
