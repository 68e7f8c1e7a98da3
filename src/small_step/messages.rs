//! How a sequence that has no final store is explained.

use super::{Sequence, SequenceEnd};
use crate::base::words::{count, thousands};
use crate::base::{Advice, Diagnostic, Severity};
use crate::output::Screen;
use crate::search::messages::endings::{self, Audience};

pub fn failure(sequence: &Sequence, audience: Audience, screen: Screen) -> Option<Diagnostic> {
    let Sequence { start, last, end, .. } = sequence;
    let mut machine = start.machine.clone();
    machine.edit(last.at.store.clone());
    Some(match end {
        SequenceEnd::Final => return None,
        SequenceEnd::Stuck(fault) | SequenceEnd::Halted(fault) => endings::fault(fault, &machine, audience, screen),
        SequenceEnd::Repeats(first) => {
            let earlier = if *first == 0 {
                "the first configuration".to_string()
            } else {
                format!("the configuration of step {}", thousands(first))
            };
            Diagnostic::new(Severity::Diverges, format!("step {} comes back to {earlier}", thousands(last.steps)))
        }
        SequenceEnd::Endless => Diagnostic::new(
            Severity::Diverges,
            format!("step {} has a premise that never ends", thousands(last.steps + 1)),
        ),
        SequenceEnd::OutOfSteps => {
            Diagnostic::new(Severity::Limit, format!("the sequence goes on after {}", count(last.steps, "step")))
                .help(Advice::or_on_a_page("`--max-steps N` allows more", "start from smaller numbers"))
        }
    })
}

/// For a path that nobody has chosen.
pub fn other_paths(sequence: &Sequence, screen: Screen) -> Option<Diagnostic> {
    let how = screen.front.words(
        "`natsem sequence --all` lists their outcomes, and `--choices` picks one",
        "the tab Small steps lists their outcomes",
    );
    let note = || Diagnostic::note(format!("this is one of several sequences; {how}"));
    (sequence.last.choices_made > 0 && sequence.choices.len() == 0).then(note)
}
