//! A side condition that is stated wrongly, in words.

use super::Feedback;
use super::printer::VALUE_WIDTH;
use crate::base::Span;
use crate::base::words::{list, quote};
use crate::check::attempt::RuleAttempt;
use crate::check::conditions::ConditionError;
use crate::check::submission::WrittenNode;
use crate::machine::Cause;
use crate::syntax::NodeId;

impl Feedback<'_> {
    pub(super) fn about_condition(
        &self,
        span: Span,
        error: &ConditionError,
        attempt: &RuleAttempt,
        node: &WrittenNode,
        rule: &str,
    ) -> String {
        let printer = &self.printer;
        let phrase = |id: &NodeId| printer.phrase(&(*id).into()).quoted();
        match error {
            ConditionError::Store { phrase: subject, written, id, expected } => {
                let Some(start) = attempt.store_in(*expected) else { return String::new() };
                let (expected, difference) = (self.store(start, node), printer.difference(*id, &start.update));
                format!(
                    "{} is worked out in {}, but {rule} does that in `{}`, {difference}",
                    phrase(subject),
                    printer.quoted(*written),
                    expected.as_str()
                )
            }
            ConditionError::Phrase(subject) => format!("{rule} has no condition about {}", phrase(subject)),
            _ => self.about_condition_of_any_step(span, error, rule),
        }
    }

    /// What can be wrong with a condition in a sequence too.
    pub(super) fn about_condition_of_any_step(&self, span: Span, error: &ConditionError, rule: &str) -> String {
        let printer = &self.printer;
        match error {
            ConditionError::Irrelevant | ConditionError::Store { .. } | ConditionError::Phrase(_) => {
                format!("{rule} does not ask for {}", printer.quoted(span))
            }
            ConditionError::False(value) => match printer.submission.source.slice(span).contains('=') {
                true => format!(
                    "{} does not hold: it comes to {}",
                    printer.quoted(span),
                    printer.plain.notation.value(value, VALUE_WIDTH).as_str()
                ),
                false => format!("{} does not hold", printer.quoted(span)),
            },
            ConditionError::Undefined(Cause::Unset(name)) => {
                format!("{} needs the value of `{name}`, which its store does not give", printer.quoted(span))
            }
            ConditionError::Undefined(_) => format!("{} divides by zero", printer.quoted(span)),
            ConditionError::Output(Some(line)) => format!("this statement prints {}", quote(line)),
            ConditionError::Output(None) => "this statement prints nothing".to_string(),
            ConditionError::Input(read) if read.is_empty() => "this statement reads nothing".to_string(),
            ConditionError::Input(read) => {
                let number = |value| printer.plain.notation.number(value, VALUE_WIDTH).as_str().to_string();
                format!("this statement reads {}", list(&read.iter().map(number).collect::<Vec<_>>(), "and"))
            }
        }
    }
}
