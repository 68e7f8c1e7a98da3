//! A mistake in a written sequence, in words.

use super::FeedbackLevel;
use super::printer::SubmissionPrinter;
use crate::base::words::{count, list};
use crate::check::sequence::StepMistake;
use crate::check::stores::SymbolicStore;
use crate::check::submission::WrittenNode;
use crate::machine::Cause;
use crate::notation::print::Line;
use crate::notation::{Count, Role, RuleId, Text};
use crate::rules::Unset;
use crate::small_step::Configuration;
use crate::syntax::Constructor;

const PHRASE_WIDTH: usize = 160;

pub fn message(
    mistake: &StepMistake,
    before: &WrittenNode,
    node: &WrittenNode,
    printer: &SubmissionPrinter,
    level: FeedbackLevel,
) -> String {
    let submission = printer.submission;
    let notation = submission.semantics.rules.small_steps().notation(printer.plain.notation.medium);
    let names = |rules: &[(RuleId, Constructor)]| {
        list(
            &rules
                .iter()
                .take(8)
                .map(|&(rule, constructor)| notation.course.rule_name(rule, constructor))
                .collect::<Vec<_>>(),
            "and",
        )
    };
    let start = submission.stores.get(before.claim.store_id());
    let shown = |expected: &Configuration| {
        let symbolic = SymbolicStore { store: expected.store.clone(), base: start.base };
        let store = if symbolic.is(start, Unset::Error) {
            printer.written(*before.places.store())
        } else {
            printer.store(&symbolic, &|name| symbolic.store.get(name) != start.store.get(name))
        };
        let states = notation
            .course
            .signature
            .states(&expected.components)
            .map(|(_, value)| printer.phrase_within(value, PHRASE_WIDTH));
        let store = Text::joined([store].into_iter().chain(states), Role::Math, ", ");
        let phrase = expected.phrase.as_ref().map(|phrase| printer.phrase_within(phrase, PHRASE_WIDTH));
        Line::configuration((phrase, store)).text(notation).quoted()
    };
    let steps = match node.sequence_entry().and_then(|entry| entry.count) {
        Some(Count::Exactly(steps)) => steps,
        _ => 1,
    };
    match mistake {
        StepMistake::AfterEnd(Some(Cause::Unset(name))) => {
            format!("this step needs the value of `{name}`, which the store before it does not give")
        }
        StepMistake::AfterEnd(Some(Cause::ZeroDivisor)) => {
            "the configuration before this is stuck: it divides by zero".to_string()
        }
        StepMistake::AfterEnd(None) => "the configuration before this is final, so nothing follows it".to_string(),
        StepMistake::AfterEnd(_) => "the configuration before this is stuck: no rule applies to it".to_string(),
        StepMistake::Endless => "no number of steps leads to this: the configuration before it never ends".to_string(),
        StepMistake::NotEqual => "this is not the configuration before it: a step needs an arrow, not `=`".to_string(),
        StepMistake::Unreached => "no number of steps leads to this".to_string(),
        StepMistake::Name(Some(name), rules) if rules.is_empty() => {
            format!("{} is not a rule of any of these steps", printer.quoted(*name))
        }
        StepMistake::Name(None, rules) if rules.is_empty() => "these steps do not name their rules".to_string(),
        StepMistake::Name(name, rules) => {
            let what = name.map_or("this step does not name its rule".to_string(), |name| {
                format!("{} is not a rule of this step", printer.quoted(name))
            });
            if level == FeedbackLevel::Hints { what } else { format!("{what}; it is by {}", names(rules)) }
        }
        StepMistake::Elsewhere { is_phrase_right: true, .. } if level == FeedbackLevel::Hints => {
            "this step ends in the wrong store".to_string()
        }
        StepMistake::Elsewhere { .. } if level == FeedbackLevel::Hints => {
            "this configuration does not follow from the one before".to_string()
        }
        StepMistake::Elsewhere { expected, rules, is_phrase_right, takes } => {
            let by = if rules.is_empty() || (expected.len() > 1 && !is_phrase_right) {
                String::new()
            } else {
                format!(" by {}", names(rules))
            };
            let leads = if steps == 1 { "one step leads".to_string() } else { format!("{steps} steps lead") };
            let instead = match (&expected[..], is_phrase_right) {
                ([], _) => format!("the sequence ends before {}", count(steps, "step")),
                ([first, ..], true) => {
                    let difference = printer.difference_from(
                        node.claim.store_id(),
                        &SymbolicStore { store: first.store.clone(), base: start.base },
                    );
                    format!("{leads}{by} to {}, {difference}", shown(first))
                }
                _ => format!("{leads}{by} to {}", list(&expected.iter().map(shown).collect::<Vec<_>>(), "or")),
            };
            match takes.filter(|_| !is_phrase_right) {
                Some(takes) => format!("this takes {}, not {steps}: {instead}", count(takes, "step")),
                None => format!("this does not follow: {instead}"),
            }
        }
    }
}
