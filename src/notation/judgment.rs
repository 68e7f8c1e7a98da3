//! Judgments: the one type for what a rule concludes, a run finds and a student writes.
//!
//! A *form* lists its positions, each with a sort and a mode. A [`Judgment`] is a form with a part at each position.
//! A part may be a term with metavariables, an [`Object`], a printed text or a span, and [`Judgment::map`] leads from
//! one to another. How a form is written, and in which order, is up to a [`Course`](super::Course).

use smallvec::SmallVec;

use super::{Extra, Extras, Value};
use crate::syntax::{Program, Sort, Term};

/// Whether a position is given with the goal, or found by its derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    In,
    Out,
}

/// What may stand at a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PositionSort {
    Phrase(Sort),
    Store,
    /// The value of an expression of this sort.
    Value(Sort),
    /// A position that a rule file adds.
    Extra(Extra),
}

/// One position of a form.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    /// The position's key in JSON, and its parameter in a document's macro.
    pub name: &'static str,
    pub sort: PositionSort,
    pub mode: Mode,
}

/// A relation between phrases, stores and values.
#[derive(Debug)]
pub struct JudgmentForm {
    /// The inputs, and then the outputs.
    pub positions: &'static [Position],
    /// The index of the phrase that rules are chosen by.
    pub subject: usize,
}

/// The index of the first output, in every form.
const RESULT: usize = 2;

/// The name of a [`JudgmentForm`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FormId {
    /// `⟨S, σ⟩ ⇓ σ'` for a statement, and `⟨a, σ⟩ ⇓ n` for an expression. In a small-step rule it is `⇒*`.
    BigStep(Sort),
    /// `⟨S, σ⟩ ⇒ ⟨S', σ'⟩`.
    SmallStep(Sort),
    /// `⟨S, σ⟩ ⇒ σ'`, the small step that ends a statement.
    StepToStore,
}

/// A form, with a part for each of its positions, and then for each further one that it has.
#[derive(Clone, Debug)]
pub struct Judgment<T> {
    pub form: FormId,
    extras: Extras,
    parts: SmallVec<[T; 3]>,
}

/// What a position holds in a run or in a written derivation. Each of those has its own way `S` to keep a store.
#[derive(Clone, Default, PartialEq)]
pub enum Object<S> {
    /// It is not known yet, and is written `?`.
    #[default]
    Unknown,
    /// A phrase, or a value of a rule file's own, which is a term too.
    Phrase(Term),
    Store(S),
    Value(Value),
}

impl Position {
    pub fn is_phrase(self) -> bool {
        matches!(self.sort, PositionSort::Phrase(_))
    }
}

impl JudgmentForm {
    /// The index of the store that a goal starts in.
    fn store(&self) -> usize {
        self.positions.iter().position(|position| position.sort == PositionSort::Store).expect("every form has a store")
    }
}

impl FormId {
    /// The table of forms.
    #[inline]
    pub fn get(self) -> JudgmentForm {
        use PositionSort::{Store, Value};
        use Sort::{Declared, Number, Statement, Truth};
        const STORE: Position = Position { name: "store", sort: Store, mode: Mode::In };
        const fn phrase(sort: Sort) -> Position {
            Position { name: "phrase", sort: PositionSort::Phrase(sort), mode: Mode::In }
        }
        const fn result(sort: PositionSort) -> Position {
            Position { name: "result", sort, mode: Mode::Out }
        }
        const fn next(sort: Sort) -> Position {
            Position { name: "next", mode: Mode::Out, ..phrase(sort) }
        }
        let positions: &[Position] = match self {
            FormId::BigStep(Number) => &const { [phrase(Number), STORE, result(Value(Number))] },
            FormId::BigStep(Truth) => &const { [phrase(Truth), STORE, result(Value(Truth))] },
            // The subject's sort is the form's own, which a constant cannot name.
            FormId::BigStep(Statement | Declared(_)) | FormId::StepToStore => {
                &const { [phrase(Statement), STORE, result(Store)] }
            }
            FormId::SmallStep(Number) => &const { [phrase(Number), STORE, result(Store), next(Number)] },
            FormId::SmallStep(Truth) => &const { [phrase(Truth), STORE, result(Store), next(Truth)] },
            FormId::SmallStep(Statement | Declared(_)) => {
                &const { [phrase(Statement), STORE, result(Store), next(Statement)] }
            }
        };
        JudgmentForm { positions, subject: 0 }
    }

    /// The sort of its subject.
    pub fn sort(self) -> Sort {
        match self {
            FormId::BigStep(sort) | FormId::SmallStep(sort) => sort,
            FormId::StepToStore => Sort::Statement,
        }
    }

    pub fn is_small_step(self) -> bool {
        !matches!(self, FormId::BigStep(_))
    }

    pub fn gives_a_store(self) -> bool {
        self.get().positions.iter().any(|position| (position.mode, position.sort) == (Mode::Out, PositionSort::Store))
    }
}

impl<T> Judgment<T> {
    /// The parts are in the order of the form's positions.
    pub fn new(form: FormId, parts: impl IntoIterator<Item = T>) -> Judgment<T> {
        let parts = SmallVec::from_iter(parts);
        debug_assert_eq!(parts.len(), form.get().positions.len());
        Judgment { form, extras: Extras::default(), parts }
    }

    /// Adds a further position, or replaces its part.
    pub fn set(&mut self, extra: Extra, part: T) {
        let place = self.form.get().positions.len() + self.extras.place_of(extra);
        if self.extras.contains(extra) {
            self.parts[place] = part
        } else {
            self.parts.insert(place, part)
        }
        self.extras = self.extras.with(extra);
    }

    pub fn get(&self, extra: Extra) -> Option<&T> {
        self.extras.contains(extra).then(|| &self.parts[self.form.get().positions.len() + self.extras.place_of(extra)])
    }

    /// The further positions that it has, with their parts.
    pub fn extras(&self) -> impl Iterator<Item = (Extra, &T)> {
        self.extras.iter().zip(&self.parts[self.form.get().positions.len()..])
    }

    /// The position of the part with this index.
    pub fn position(&self, index: usize) -> Position {
        let positions = self.form.get().positions;
        positions.get(index).copied().unwrap_or_else(|| {
            let extra = self.extras.iter().nth(index - positions.len()).expect("each part has a position");
            Position { name: "", sort: PositionSort::Extra(extra), mode: extra.mode() }
        })
    }

    /// A judgment with the same positions, and these parts.
    pub fn with_parts<U>(&self, parts: impl IntoIterator<Item = U>) -> Judgment<U> {
        Judgment { form: self.form, extras: self.extras, parts: parts.into_iter().collect() }
    }

    pub fn big_step(sort: Sort, phrase: T, store: T, result: T) -> Judgment<T> {
        Judgment { form: FormId::BigStep(sort), extras: Extras::default(), parts: [phrase, store, result].into() }
    }

    /// A step to the phrase `next` or, without one, to a final store.
    pub fn small_step(sort: Sort, phrase: T, store: T, result: T, next: Option<T>) -> Judgment<T> {
        let form = if next.is_some() { FormId::SmallStep(sort) } else { FormId::StepToStore };
        Judgment::new(form, [phrase, store, result].into_iter().chain(next))
    }

    pub fn parts(&self) -> &[T] {
        &self.parts
    }

    pub fn into_parts(self) -> impl Iterator<Item = T> {
        self.parts.into_iter()
    }

    /// Each part with its position.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Position, &T)> {
        self.parts.iter().enumerate().map(|(index, part)| (self.position(index), part))
    }

    /// The inputs or the outputs.
    pub fn parts_in(&self, mode: Mode) -> impl Iterator<Item = &T> {
        self.iter().filter(move |(position, _)| position.mode == mode).map(|(_, part)| part)
    }

    pub fn map<'a, U>(&'a self, convert: impl FnMut(&'a T) -> U) -> Judgment<U> {
        self.with_parts(self.parts.iter().map(convert))
    }

    /// Pairs the parts of two judgments with the same positions.
    pub fn zip<'a, U>(&'a self, other: &'a Judgment<U>) -> Judgment<(&'a T, &'a U)> {
        self.with_parts(self.parts.iter().zip(&other.parts))
    }

    /// The same as [`Judgment::map`], for a conversion that depends on the position.
    pub fn map_at<U>(&self, mut convert: impl FnMut(Position, &T) -> U) -> Judgment<U> {
        self.with_parts(self.iter().map(|(position, part)| convert(position, part)))
    }

    /// The phrase that it is about.
    pub fn subject(&self) -> &T {
        &self.parts[self.form.get().subject]
    }

    /// The store that it starts in.
    pub fn store(&self) -> &T {
        &self.parts[self.form.get().store()]
    }

    pub fn store_mut(&mut self) -> &mut T {
        &mut self.parts[self.form.get().store()]
    }

    /// The store or the value that it ends in.
    pub fn result(&self) -> &T {
        &self.parts[RESULT]
    }

    pub fn result_mut(&mut self) -> &mut T {
        &mut self.parts[RESULT]
    }

    /// The phrase that a small step leads to.
    pub fn next(&self) -> Option<&T> {
        self.iter().find(|(position, _)| position.mode == Mode::Out && position.is_phrase()).map(|(_, part)| part)
    }
}

impl<S> Judgment<Object<S>> {
    /// The big step of a phrase of `program`.
    pub fn of(program: &Program, phrase: Term, store: S, result: Object<S>) -> Self {
        Judgment::big_step(program.constructor(&phrase).sort(), Object::Phrase(phrase), Object::Store(store), result)
    }

    /// The subject of a judgment whose inputs are known.
    pub fn phrase(&self) -> &Term {
        self.subject().as_phrase().expect("the inputs are known")
    }

    /// The store that a judgment starts in, if its inputs are known.
    pub fn start(&self) -> &S {
        self.store().as_store().expect("the inputs are known")
    }

    /// The stores among its parts.
    pub fn stores(&self) -> impl Iterator<Item = &S> {
        self.parts.iter().filter_map(Object::as_store)
    }
}

impl<S> Object<S> {
    pub fn is_known(&self) -> bool {
        !matches!(self, Object::Unknown)
    }

    pub fn as_phrase(&self) -> Option<&Term> {
        if let Object::Phrase(phrase) = self { Some(phrase) } else { None }
    }

    pub fn as_store(&self) -> Option<&S> {
        if let Object::Store(store) = self { Some(store) } else { None }
    }

    /// The same object, with its store kept in another way.
    pub fn map_store<'a, R>(&'a self, convert: impl FnOnce(&'a S) -> R) -> Object<R> {
        match self {
            Object::Unknown => Object::Unknown,
            Object::Phrase(phrase) => Object::Phrase(phrase.clone()),
            Object::Store(store) => Object::Store(convert(store)),
            Object::Value(value) => Object::Value(value.clone()),
        }
    }
}

impl Extra {
    pub fn mode(self) -> Mode {
        if let Extra::Input(_) = self { Mode::In } else { Mode::Out }
    }
}
