//! What rule files add to the judgment beyond a phrase, a store and a result.

use crate::base::Name;
use crate::syntax::{Data, Term};

/// A further position of a judgment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extra {
    /// How a statement ends. An expression has its signal in place of its value.
    Signal,
    /// The store that an expression ends in.
    Store,
    /// The component with this index, before and after.
    Input(u8),
    Output(u8),
}

/// A set of further positions. They are always in the order of their [numbers](Extra::number).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Extras(u32);

/// A part of a configuration beside its phrase and its store.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Component {
    pub name: Name,
    pub kind: ComponentKind,
    pub first: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ComponentKind {
    /// An input, which a rule hands to every premise.
    Context,
    /// An input and an output, which a rule threads from left to right.
    State,
    /// A part of the judgment of a declared sort. Each rule about that sort must write it.
    Parameter,
}

/// The components, signals and constructors of a rule set.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    pub components: Vec<Component>,
    /// The normal ending, if there are signals.
    pub normal: Option<Term>,
    /// Each name that a file has given the normal ending, and the other signals.
    pub normal_names: Vec<Name>,
    pub signals: Vec<Data>,
    pub signal_letters: Vec<Name>,
    /// The alternatives of the `values` lines, and the letters of those lines.
    pub constructors: Vec<Data>,
    pub value_letters: Vec<Name>,
    pub expressions_change_store: bool,
}

/// The values of the components at some point of a run, and the signal that is being passed on there.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ComponentValues {
    pub values: Vec<Term>,
    pub signal: Option<Term>,
}

impl Extra {
    pub fn number(self) -> usize {
        match self {
            Extra::Signal => 0,
            Extra::Store => 1,
            Extra::Input(component) => 2 + 2 * usize::from(component),
            Extra::Output(component) => 3 + 2 * usize::from(component),
        }
    }

    pub fn numbered(number: usize) -> Extra {
        match number {
            0 => Extra::Signal,
            1 => Extra::Store,
            _ if number.is_multiple_of(2) => Extra::Input((number / 2 - 1) as u8),
            _ => Extra::Output((number / 2 - 1) as u8),
        }
    }

    pub fn component(self) -> Option<usize> {
        if let Extra::Input(index) | Extra::Output(index) = self { Some(index.into()) } else { None }
    }
}

impl Extras {
    pub fn contains(self, extra: Extra) -> bool {
        self.0 >> extra.number() & 1 == 1
    }

    pub fn with(self, extra: Extra) -> Extras {
        Extras(self.0 | 1 << extra.number())
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// How many of its positions come before this one.
    pub fn place_of(self, extra: Extra) -> usize {
        (self.0 & ((1 << extra.number()) - 1)).count_ones() as usize
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = Extra> + Clone {
        (0..(u32::BITS - self.0.leading_zeros()) as usize)
            .map(Extra::numbered)
            .filter(move |&extra| self.contains(extra))
    }
}

impl FromIterator<Extra> for Extras {
    fn from_iter<I: IntoIterator<Item = Extra>>(extras: I) -> Extras {
        extras.into_iter().fold(Extras::default(), Extras::with)
    }
}

impl Signature {
    /// Whether the judgments have only a phrase, a store and a result.
    pub fn is_plain(&self) -> bool {
        self.components.is_empty() && self.normal.is_none() && !self.expressions_change_store
    }

    /// The constructor or the signal with this name.
    pub fn constructor(&self, word: &str) -> Option<Data> {
        if self.normal_names.iter().any(|name| name.as_str() == word) {
            return self.normal.as_ref()?.as_data();
        }
        let is_named = |data: &Data| matches!(data, Data::Named(name, _) if name.as_str() == word);
        self.signals.iter().chain(&self.constructors).copied().find(is_named)
    }

    /// Whether a term is a signal other than the normal ending.
    pub fn is_a_signal(&self, term: &Term) -> bool {
        term.as_data().is_some_and(|data| self.signals.contains(&data))
    }

    pub fn is_a_signal_letter(&self, stem: &str) -> bool {
        self.signal_letters.iter().any(|letter| letter.as_str() == stem)
    }

    /// Whether a name with this stem stands for a value that a line declares.
    pub fn is_a_letter(&self, stem: &str) -> bool {
        let names = self.components.iter().map(|component| &component.name);
        names.chain(&self.signal_letters).chain(&self.value_letters).any(|letter| letter.as_str() == stem)
    }

    /// The contexts and the states, each with its index.
    pub fn declared(&self) -> impl Iterator<Item = (u8, &Component)> {
        (0..).zip(&self.components).filter(|(_, component)| component.kind != ComponentKind::Parameter)
    }

    pub fn is_a_context(&self, extra: Extra) -> bool {
        extra.component().is_some_and(|index| self.components[index].kind == ComponentKind::Context)
    }

    /// The indices of the components of one kind.
    pub fn of_kind(&self, kind: ComponentKind) -> impl Iterator<Item = u8> {
        (0..).zip(&self.components).filter(move |(_, component)| component.kind == kind).map(|(index, _)| index)
    }

    pub fn first_values(&self) -> ComponentValues {
        ComponentValues {
            values: self.components.iter().map(|component| component.first.clone()).collect(),
            signal: None,
        }
    }

    /// The word for a position in a message.
    pub fn name_of(&self, extra: Extra) -> String {
        match (extra.component(), extra) {
            (Some(index), _) => format!("`{}`", self.components[index].name),
            (None, Extra::Signal) => "signal".into(),
            (None, _) => "store".into(),
        }
    }

    /// The states with their values.
    pub fn states<'a>(&self, at: &'a ComponentValues) -> impl Iterator<Item = (Name, &'a Term)> {
        let states =
            self.components.iter().zip(&at.values).filter(|(component, _)| component.kind == ComponentKind::State);
        states.map(|(component, value)| (component.name, value))
    }
}

impl ComponentValues {
    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.signal.is_none()
    }

    /// Each value, as one that is known.
    pub fn known(&self) -> Vec<Option<Term>> {
        self.values.iter().cloned().map(Some).collect()
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.values.iter().chain(&self.signal)
    }

    /// About how much memory they take if they share nothing.
    pub fn footprint(&self) -> usize {
        self.terms().map(|term| size_of::<Term>() + 32 * term.app_size() as usize).sum()
    }
}
