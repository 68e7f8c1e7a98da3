//! What a run reads and prints.
//!
//! The machine itself neither asks nor shows. It takes integers from a tape and adds lines to its output, and
//! whoever drives it *attends* to it between slices. So a replay or a look ahead has no effect outside.

use super::tape::Io;
use super::{Cause, Control, Machine, Output};
use crate::base::{Int, Progress};
use crate::rules::Numbers;
use crate::syntax::Term;

/// Which of its lines a run may show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Showing {
    All,
    /// The lines that all paths have, since another path may yet take the place of this one.
    Common,
}

impl Machine {
    /// Gives a machine at its first step a tape of its own, which its earlier copies do not share.
    pub fn with_input(self, input: Vec<Int>) -> Machine {
        Machine { io: Io::new(input), ..self }
    }

    /// The integers that are left on the tape, those that the user has typed included.
    pub fn unread_input(&self) -> Vec<Int> {
        self.io.tape().input[self.io.read..].to_vec()
    }

    pub fn output(&self) -> &Output {
        &self.io.output
    }

    /// Counts the lines after this point as unseen, since the run will take another path from here.
    pub fn forget_later_output(&self) {
        let mut tape = self.io.tape();
        tape.shown = tape.shown.min(self.output().len());
    }

    /// Shows the lines that the user has not seen yet.
    pub fn show_output(&self, showing: Showing, progress: &mut dyn Progress) {
        let last = self.io.common_lines.filter(|_| showing == Showing::Common).unwrap_or(self.output().len());
        let mut tape = self.io.tape();
        if last > tape.shown && progress.show_lines(&self.output().lines_after(tape.shown)[..last - tape.shown]) {
            tape.shown = last;
        }
    }

    /// Shows the lines that are new, and asks for input if the run has stopped for want of it.
    pub fn exchange_io(&mut self, showing: Showing, progress: &mut dyn Progress) {
        self.show_output(showing, progress);
        let wanted =
            self.fault().and_then(|fault| if let Cause::NoInput(name) = fault.cause { Some(name) } else { None });
        let Some((name, fault)) = wanted.zip(self.fault().cloned()) else { return };
        let is_allowed =
            |answer: &Vec<Int>| self.options.numbers == Numbers::Integers || !answer.iter().any(Int::is_negative);
        if let Some(answer) = std::iter::from_fn(|| progress.ask_for(name)).find(is_allowed) {
            self.io.tape().input.extend(answer);
            // A `read` fails before it changes anything.
            self.control = Control::At(fault.goal.node);
            self.built_phrase = Some(fault.phrase).filter(|phrase| !matches!(phrase, Term::Source(_)));
        }
    }
}
