//! An answer to another exercise than the one that was set, in words.

use super::FeedbackLevel;
use super::printer::{SubmissionPrinter, VALUE_WIDTH};
use crate::notation::{Mode, Text};

use crate::check::{CheckResult, GoalPart};

const PHRASE_WIDTH: usize = 120;

pub fn message(part: &GoalPart, marked: &CheckResult, printer: &SubmissionPrinter, level: FeedbackLevel) -> String {
    let (CheckResult { goal, submission, .. }, notation) = (marked, printer.plain.notation);
    let store = |id| printer.store(submission.stores.get(id), &|_| false);
    let quoted = |text: Option<Text>| text.unwrap_or_default().quoted();
    let answer = if marked.is_a_sequence() { "the sequence" } else { "the root" };
    match part {
        GoalPart::Kind if marked.is_a_sequence() => {
            "this is a sequence of small steps, but a tree was asked for".into()
        }
        GoalPart::Kind => "this is a tree, but a sequence of small steps was asked for".into(),
        GoalPart::SingleSteps => "this arrow is not for a single step, but each step was asked for".into(),
        &GoalPart::Procedure(index) => {
            format!("procedure `{}` is not the one that the goal declares", goal.procedures[index].name)
        }
        GoalPart::Phrase => {
            let phrase = goal.phrase.map(|phrase| printer.plain.phrase(phrase, PHRASE_WIDTH));
            format!("{answer} is about another phrase than the goal, {}", quoted(phrase))
        }
        GoalPart::Store => format!("{answer} starts in another store than the goal, {}", quoted(goal.store.map(store))),
        GoalPart::Result if level == FeedbackLevel::Hints => {
            format!("{answer} has another result than the goal")
        }
        GoalPart::Result => {
            let result = Some(printer.plain.object(&goal.result, VALUE_WIDTH, |&id| store(id)));
            format!("{answer} has another result than the goal, {}", quoted(result))
        }
        GoalPart::Extra(extra, expected) => {
            let other = format!("{answer} has another {} than the goal", notation.course.signature.name_of(*extra));
            let is_told = level == FeedbackLevel::Everything || extra.mode() == Mode::In;
            if is_told { format!("{other}, {}", printer.plain.phrase(expected, PHRASE_WIDTH).quoted()) } else { other }
        }
        GoalPart::Input(None) => "this reads more integers than the input has".into(),
        GoalPart::Input(Some(expected)) => {
            format!(
                "this does not read the next integer of the input, {}",
                notation.number(expected, VALUE_WIDTH).as_str()
            )
        }
    }
}
