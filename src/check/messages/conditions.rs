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
    pub(super) fn about_fact(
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
    pub(super) fn about_any_fact(&self, span: Span, misstated: &ConditionError, rule: &str) -> String {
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
