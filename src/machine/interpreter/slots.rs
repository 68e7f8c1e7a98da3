//! What an application has found out so far.

use crate::base::Name;
use crate::machine::{Cause, Store};
use crate::rules::compile::plan::{GOAL, START, Slot};
use crate::syntax::{App, Constructor, NodeId, Parts, Program, Term};

/// What a slot holds.
#[derive(Clone, Debug, Default)]
pub enum Datum {
    #[default]
    Empty,
    /// A phrase, a name or a value.
    Term(Term),
    Store(Box<Store>),
    /// What an unset variable is put back to.
    Unset,
    Undefined(NodeId, Cause),
}

/// The numbered values of a [`Plan`](crate::rules::compile::plan::Plan) at one goal.
#[derive(Clone, Debug)]
pub struct Slots {
    pub data: Vec<Datum>,
    /// The store that is the machine's own. It has no copy here, so the machine can update it in place.
    pub live: Option<Slot>,
    /// About how much memory they hold.
    pub bytes: usize,
    pub has_stores: bool,
}

/// Why a term has no value.
#[derive(Clone, Copy)]
pub enum EvalError {
    Undefined(NodeId, Cause),
    /// It needs a store that is not at hand. Only a look ahead or back meets this.
    Unknown,
}

impl Slots {
    pub fn new(count: usize) -> Slots {
        Slots { data: vec![Datum::Empty; count], live: None, bytes: 0, has_stores: false }
    }

    pub fn drop_stores(&mut self) {
        self.data.iter_mut().filter(|datum| matches!(datum, Datum::Store(_))).for_each(|store| *store = Datum::Empty);
    }

    pub fn take_goal(&mut self, program: &Program, constructor: Constructor, phrase: Term) {
        let mut free = self.data[START as usize + 1..].iter_mut();
        let mut take = |part| {
            if let Some(slot) = free.next() {
                *slot = Datum::Term(part);
            }
        };
        program.for_each_part(&phrase, &mut take);
        if let Constructor::Call { .. } = constructor {
            program.declared_parts(&phrase).into_iter().for_each(take);
        }
        self.data[GOAL as usize] = Datum::Term(phrase);
        self.restart();
    }

    /// Begins the goal that the slots have.
    pub fn restart(&mut self) {
        (self.live, self.bytes, self.has_stores) = (Some(START), size_of_val(&self.data[..]), false);
    }

    pub fn term(&self, slot: Slot) -> Option<&Term> {
        if let Datum::Term(term) = &self.data[slot as usize] { Some(term) } else { None }
    }

    /// The store in a slot, unless that is the live one.
    pub fn store(&self, slot: Slot) -> Option<&Store> {
        if let Datum::Store(store) = &self.data[slot as usize] { Some(store) } else { None }
    }

    pub fn put(&mut self, slot: Slot, datum: Datum) {
        self.bytes += match &datum {
            Datum::Term(Term::Number(number)) => number.heap_bytes(),
            Datum::Term(value) if value.as_data().is_some() => size_of::<App>(),
            Datum::Store(store) => store.footprint(),
            _ => 0,
        };
        self.has_stores |= matches!(datum, Datum::Store(_));
        self.data[slot as usize] = datum;
    }

    /// A phrase of the plan, with what its slots hold.
    pub fn phrase(&self, term: &Term) -> Term {
        match self.leaf(term) {
            Some(whole) if matches!(term, Term::Meta(_)) => whole.clone(),
            _ => term.rewritten(&mut |part| if let Term::Meta(slot) = part { self.held(*slot) } else { None }),
        }
    }

    /// The same as [`Slots::phrase`], but `None` unless all of it is known.
    pub fn complete_phrase(&self, term: &Term) -> Option<Term> {
        match term {
            Term::Meta(slot) => self.held(*slot),
            Term::App(app) => {
                let mut parts = Parts::new();
                for part in &app.parts {
                    parts.push(self.complete_phrase(part)?);
                }
                Some(Term::make(app.constructor, parts, app.is_grouped))
            }
            leaf => Some(leaf.clone()),
        }
    }

    /// What a slot holds, as part of a phrase.
    fn held(&self, slot: Slot) -> Option<Term> {
        self.term(slot).cloned().or_else(|| matches!(self.data[slot as usize], Datum::Unset).then(Term::unset))
    }

    /// A name or a value of the plan that needs no working out. `None` for [`Datum::Unset`].
    pub fn leaf<'a>(&'a self, term: &'a Term) -> Option<&'a Term> {
        if let Term::Meta(slot) = term { self.term(*slot) } else { Some(term) }
    }

    /// The variable or the cell that a term of the plan is, if that is known.
    pub fn name(&self, term: &Term) -> Option<Name> {
        if let Term::Name(name) = self.leaf(term)? { Some(*name) } else { None }
    }
}
