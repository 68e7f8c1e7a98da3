//! How a run has ended, beside its store.

use super::{Charset, ComponentValues, Course, Medium, Notation, Printer, Role, Text, WHOLE};
use crate::base::Name;
use crate::syntax::{Program, Term};

/// The signal and the states of an outcome. They are texts, so that those of two programs can be compared.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ending {
    pub signal: Option<String>,
    pub states: Vec<(&'static str, String)>,
}

impl Ending {
    pub fn of(components: &ComponentValues, program: &Program, course: &'static Course) -> Ending {
        let printer = Printer { program, notation: Notation { course, medium: Medium::Terminal(Charset::Unicode) } };
        let text = |value: &Term| printer.phrase(value, WHOLE).as_str().to_string();
        let state = |(name, value): (Name, &Term)| (name.as_str(), text(value));
        Ending {
            signal: components.signal.as_ref().map(text),
            states: course.signature.states(components).map(state).collect(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.signal.iter().chain(self.states.iter().map(|(_, value)| value)).map(String::len).sum()
    }

    /// What follows the store, as in `, out = cons 1 nil, exc 3`.
    pub fn after_store(&self) -> Text {
        let states = self
            .states
            .iter()
            .map(|(name, value)| Text::of(Role::Meta, name).and(Role::Math, " = ").and(Role::Plain, value));
        let signal = self.signal.iter().map(|signal| Text::of(Role::Keyword, signal));
        states.chain(signal).fold(Text::default(), |all, part| all.and(Role::Math, ", ").then(&part))
    }
}
