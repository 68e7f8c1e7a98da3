//! The lines that a run has printed, as a persistent list.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::{Cause, Store};
use crate::base::{Cost, Int, limits};
use crate::notation::SideCondition;
use crate::syntax::{Constructor, Effect, Production, Program, Schematic};

/// The lines that a run has printed. A copy costs a pointer.
#[derive(Clone, Debug, Default)]
pub struct Output(Option<Arc<OutputLine>>);

/// The last line of an output, which points to the earlier ones.
#[derive(Debug)]
struct OutputLine {
    text: Box<str>,
    earlier: Output,
    /// The number, the size and the hash of all lines up to this one.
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

    /// The values that a `print` shows, which are among the side conditions of its rule.
    pub fn values<'a>(program: &'a Program, production: Production, conditions: &'a [SideCondition]) -> Vec<&'a Int> {
        let output = Constructor::Schematic(Schematic::Output(production));
        let values = conditions.iter().filter_map(|condition| condition.term.parts_of(output)).flatten();
        values.filter_map(|value| program.numeral(value)).collect()
    }

    /// The cost of [`Output::print`].
    pub fn cost<'a>(production: Production, values: impl Iterator<Item = &'a Int>, store: &'a Store) -> Cost {
        const PER_VALUE: Cost = Cost { steps: 20, bytes: 100 };
        let printed_store =
            (production.effect() == Some(Effect::PrintStore)).then(|| store.iter().map(|(_, value)| value));
        let texts = production.words().map(|word| word.text.len() as u64).sum::<u64>();
        let start = Cost { steps: texts / 8, bytes: PER_VALUE.bytes + texts };
        let values = values.chain(printed_store.into_iter().flatten());
        values.fold(start, |sum, value| sum + PER_VALUE + Cost::of_digits(value))
    }

    /// Adds the text that a `print` gives. Returns its length.
    pub fn print(&mut self, production: Production, values: &[&Int], store: &Store) -> Result<usize, Cause> {
        let text = if production.effect() == Some(Effect::PrintStore) {
            let bindings = store.bindings().into_iter().map(|(name, value)| format!("{name} ↦ {value}"));
            format!("{{{}}}", bindings.collect::<Vec<_>>().join(", "))
        } else {
            production.printed(values.iter().map(ToString::to_string))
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

    /// The lines after the first so many.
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
            self.latest_first().zip(other.latest_first()).take_while(|(line, other)| !Arc::ptr_eq(line, other));
        self.len() == other.len() && unshared.all(|(line, other)| line.hash == other.hash && line.text == other.text)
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
