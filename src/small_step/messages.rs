//! How a sequence that has no final store is explained.

use super::{Sequence, SequenceEnd};
use crate::base::words::{count, thousands};
use crate::base::{Advice, Diagnostic, Severity};
use crate::output::Screen;
use crate::search::messages::endings;

pub fn failure(sequence: &Sequence, screen: Screen) -> Option<Diagnostic> {
    let Sequence { context, last, end, .. } = sequence;
    let mut machine = context.machine.clone();
    machine.edit(last.at.store.clone());
    let diverges = |step, why: &str| Diagnostic::new(Severity::Diverges, format!("step {} {why}", thousands(step)));
    Some(match end {
        SequenceEnd::Final => return None,
        SequenceEnd::Stuck(fault) | SequenceEnd::Halted(fault) => endings::fault(fault, &machine, screen),
        SequenceEnd::Repeats(0) => diverges(last.steps, "comes back to the first configuration"),
        SequenceEnd::Repeats(first) => {
            diverges(last.steps, &format!("comes back to the configuration of step {}", thousands(first)))
        }
        SequenceEnd::Endless => diverges(last.steps + 1, "has a premise that never ends"),
        SequenceEnd::OutOfSteps => {
            Diagnostic::new(Severity::Limit, format!("the sequence goes on after {}", count(last.steps, "step")))
                .help(Advice::or_on_a_page("`--max-steps N` allows more", "start from smaller numbers"))
        }
    })
}

/// A note that there are other paths, if the user has not chosen this one.
pub fn other_paths(sequence: &Sequence, screen: Screen) -> Option<Diagnostic> {
    let how = screen.front.words(
        "`natsem sequence --all` lists their outcomes, and `--choices` picks one",
        "the tab Small steps lists their outcomes",
    );
    let note = || Diagnostic::note(format!("this is one of several sequences; {how}"));
    (sequence.last.choices_made > 0 && sequence.choices.len() == 0).then(note)
}
