//! What a run reads and prints.
//!
//! The machine itself neither asks nor shows. It takes integers from a tape and adds lines to its output, and
//! whoever drives it *attends* to it between slices. So a replay or a look ahead has no effect outside.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Cause, Control, Machine, Store};
use crate::base::{Cost, Int, Progress, limits};
use crate::rules::Numbers;
use crate::syntax::{Effect, Production, Term};

/// The lines that a run has printed. A copy costs a pointer.
#[derive(Clone, Debug, Default)]
pub struct Output(Option<Arc<OutputLine>>);

#[derive(Debug)]
struct OutputLine {
    text: Box<str>,
    earlier: Output,
    /// These three are of all lines up to this one.
    count: usize,
    bytes: usize,
    hash: u64,
}

impl Output {
    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |last| last.count)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |last| last.bytes)
    }

    /// What [`Output::print`] takes.
    pub fn cost<'a>(production: Production, values: impl Iterator<Item = &'a Int>, store: &'a Store) -> Cost {
        const PER_VALUE: Cost = Cost { steps: 20, bytes: 100 };
        let printed_store =
            (production.effect() == Some(Effect::PrintStore)).then(|| store.iter().map(|(_, value)| value));
        let texts = production.words().map(|word| word.text.len() as u64).sum::<u64>();
        let start = Cost { steps: texts / 8, bytes: PER_VALUE.bytes + texts };
        let values = values.chain(printed_store.into_iter().flatten());
        values.fold(start, |sum, value| sum + PER_VALUE + Cost::of_digits(value))
    }

    /// Adds what a `print` of this form gives. Returns its length.
    pub fn print<'a>(
        &mut self,
        production: Production,
        values: impl Iterator<Item = &'a Int>,
        store: &Store,
    ) -> Result<usize, Cause> {
        let text = if production.effect() == Some(Effect::PrintStore) {
            let bindings = store.bindings().into_iter().map(|(name, value)| format!("{name} ↦ {value}"));
            format!("{{{}}}", bindings.collect::<Vec<_>>().join(", "))
        } else {
            production.printed(values.map(ToString::to_string))
        };
        // Each `print` ends its line, so a last `\n` adds nothing.
        let lines = text.strip_suffix('\n').unwrap_or(&text).split('\n');
        if self.len() + lines.clone().count() > limits::OUTPUT_LINES || self.bytes() + text.len() > limits::OUTPUT_BYTES
        {
            return Err(Cause::TooMuchOutput);
        }
        lines.for_each(|line| self.push(line));
        Ok(text.len())
    }

    fn push(&mut self, text: &str) {
        let mut hasher = DefaultHasher::new();
        (&*self, text).hash(&mut hasher);
        let (count, bytes, hash) = (self.len() + 1, self.bytes() + text.len() + 1, hasher.finish());
        *self =
            Output(Some(Arc::new(OutputLine { text: text.into(), earlier: std::mem::take(self), count, bytes, hash })));
    }

    fn latest_first(&self) -> impl Iterator<Item = &Arc<OutputLine>> {
        std::iter::successors(self.0.as_ref(), |line| line.earlier.0.as_ref())
    }

    /// Those after the first so many.
    pub fn lines_after(&self, skipped: usize) -> Vec<&str> {
        let mut lines: Vec<&str> =
            self.latest_first().take_while(|line| line.count > skipped).map(|line| &*line.text).collect();
        lines.reverse();
        lines
    }
}

impl PartialEq for Output {
    fn eq(&self, other: &Output) -> bool {
        let mut unshared =
            self.latest_first().zip(other.latest_first()).take_while(|(own, other)| !Arc::ptr_eq(own, other));
        self.len() == other.len() && unshared.all(|(own, other)| own.hash == other.hash && own.text == other.text)
    }
}

impl Eq for Output {}

impl Hash for Output {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.as_ref().map(|last| last.hash).hash(state);
    }
}

/// The derived drop would recurse once for each line.
impl Drop for OutputLine {
    fn drop(&mut self) {
        let mut earlier = self.earlier.0.take();
        while let Some(mut line) = earlier.and_then(Arc::into_inner) {
            earlier = line.earlier.0.take();
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Io {
    /// All copies of a machine share it.
    tape: Arc<Mutex<Tape>>,
    /// How many integers it has read.
    pub(super) read: usize,
    /// The last step that read one.
    pub(super) last_read: u64,
    pub(super) output: Output,
    /// The lines from before the run's first choice, once it has made one.
    pub(super) common_lines: Option<usize>,
}

#[derive(Debug, Default)]
struct Tape {
    /// It only grows.
    input: Vec<Int>,
    /// How many lines the user has seen.
    shown: usize,
}

/// Which of its lines a run may show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Showing {
    All,
    /// Another path may yet take the place of this one, so only those that all paths have.
    Common,
}

impl Io {
    fn tape(&self) -> MutexGuard<'_, Tape> {
        self.tape.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn peek(&self, ahead: u32) -> Option<Int> {
        self.tape().input.get(self.read + ahead as usize).cloned()
    }
}

impl Machine {
    /// For a machine at its first step. It shares nothing with the one that it is a copy of.
    pub fn with_input(self, input: Vec<Int>) -> Machine {
        let tape = Arc::new(Mutex::new(Tape { input, shown: 0 }));
        Machine { io: Io { tape, ..Io::default() }, ..self }
    }

    /// Also what the user has typed for it.
    pub fn unread_input(&self) -> Vec<Int> {
        self.io.tape().input[self.io.read..].to_vec()
    }

    pub fn output(&self) -> &Output {
        &self.io.output
    }

    /// The run will go another way from here, so its later lines are new.
    pub fn forget_later_output(&self) {
        let mut tape = self.io.tape();
        tape.shown = tape.shown.min(self.output().len());
    }

    /// The lines that the user has not seen yet.
    pub fn show_output(&self, showing: Showing, progress: &mut dyn Progress) {
        let last = self.io.common_lines.filter(|_| showing == Showing::Common).unwrap_or(self.output().len());
        let mut tape = self.io.tape();
        if last > tape.shown && progress.show_lines(&self.output().lines_after(tape.shown)[..last - tape.shown]) {
            tape.shown = last;
        }
    }

    /// Shows the lines that are new, and asks for input if the run has stopped for want of it.
    pub fn attend(&mut self, showing: Showing, progress: &mut dyn Progress) {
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
            self.made = Some(fault.phrase).filter(|phrase| !matches!(phrase, Term::Source(_)));
        }
    }
}
