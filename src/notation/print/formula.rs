//! What stands around the phrases of a rule or a tree: conditions, values and stores.

use super::phrase::{PrintItem, binding};
use super::{Printer, Role, Text};
use crate::base::RelOp;
use crate::notation::{ConditionPlace, SideCondition, Value};
use crate::syntax::lexer::strings;
use crate::syntax::{Constructor, Effect, LogicOp, Production, Schematic, Term};

/// A printer of conditions, values and stores. Its closures print the leaves.
pub struct Formula<'a> {
    pub printer: Printer<'a>,
    pub phrase: &'a dyn Fn(&Term) -> Text,
    pub value: &'a dyn Fn(&Value) -> Text,
    /// Prints a `Term::Meta`.
    pub name: &'a dyn Fn(u32) -> Text,
    pub relations: Relations,
}

/// How a relation stands on the left of an equation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relations {
    /// `(3 = 1) = false`.
    Bracketed,
    /// `3 = 1 = false`, as JSON has it.
    Bare,
}

impl Formula<'_> {
    pub fn text(&self, term: &Term) -> Text {
        let app = match term {
            Term::App(app) => app,
            Term::Meta(name) => return (self.name)(*name),
            Term::Name(name) => return Text::of(Role::Variable, name.as_str()),
            _ => {
                return Value::of(self.printer.program, term)
                    .map_or_else(|| (self.phrase)(term), |value| (self.value)(&value));
            }
        };
        let operand = |inner: &Term, tighter_by| match binding(self.printer.program.constructor(inner))
            < binding(app.constructor) + tighter_by
        {
            true => Text::of(Role::Math, "(").then(&self.text(inner)).and(Role::Math, ")"),
            false => self.text(inner),
        };
        match (app.constructor, &app.parts[..]) {
            (Constructor::Schematic(Schematic::Meaning(sort)), [phrase, store]) => {
                Text::meaning(sort, &(self.phrase)(phrase)).then(&self.text(store))
            }
            (Constructor::Schematic(Schematic::Lookup(_)), [store, name]) => {
                self.text(store).and(Role::Math, "(").then(&self.text(name)).and(Role::Math, ")")
            }
            (Constructor::Schematic(Schematic::Update), _) => self.updates(term),
            (Constructor::Var, [name]) => self.text(name),
            (Constructor::Rel(RelOp::Eq), [value, input])
                if matches!(self.printer.program.constructor(input), Constructor::Schematic(Schematic::Input(_))) =>
            {
                Text::plain("reads ").then(&self.text(value))
            }
            (Constructor::Schematic(Schematic::Output(production)), parts) => {
                Text::plain("prints ").then(&self.output(production, parts))
            }
            (Constructor::Schematic(Schematic::ZeroStore), _) => self.printer.notation.zero_store(),
            (Constructor::Not, [inner])
                if let Some([left, right]) = inner.parts_of(Constructor::Schematic(Schematic::Same)) =>
            {
                self.text(left).and(Role::Math, " ≠ ").then(&self.text(right))
            }
            (Constructor::Not, [inner]) => Text::of(Role::Math, "¬").then(&operand(inner, 4)),
            (Constructor::Neg, [inner]) => Text::of(Role::Math, "-").then(&operand(inner, 0)),
            (constructor, [left, right]) => {
                let is_a_relation = binding(constructor) == binding(Constructor::Rel(RelOp::Eq))
                    && self.relations == Relations::Bracketed;
                operand(left, u8::from(is_a_relation)).then(&self.operator(constructor)).then(&operand(right, 1))
            }
            _ => Text::of(Role::Math, "{}"),
        }
    }

    /// The side conditions that a tree shows, each with its place.
    pub fn conditions(&self, conditions: &[SideCondition]) -> Vec<(ConditionPlace, Text)> {
        let shown = conditions.iter().filter(|condition| condition.is_shown());
        shown.map(|condition| (condition.place, self.text(&condition.term))).collect()
    }

    /// The line in quotes, if its values are known.
    fn output(&self, production: Production, parts: &[Term]) -> Text {
        if production.effect() == Some(Effect::Print) && parts.iter().all(|part| matches!(part, Term::Number(_))) {
            let line = production.printed(parts.iter().map(|part| self.text(part).as_str().to_string()));
            return Text::of(Role::Variable, strings::quoted(&line));
        }
        Text::joined(parts.iter().map(|part| self.text(part)), Role::Math, ", ")
    }

    /// An operator with the spaces around it.
    fn operator(&self, constructor: Constructor) -> Text {
        let (role, spelling) = match (constructor, self.printer.operator(constructor)) {
            (Constructor::Rel(RelOp::Eq) | Constructor::Schematic(Schematic::Same), _) => (Role::Math, "="),
            (Constructor::Logic(op), _) => (Role::Math, if op == LogicOp::And { "∧" } else { "∨" }),
            (_, PrintItem::Word(role, spelling)) => (role, spelling),
            (_, PrintItem::Numeral(_) | PrintItem::Child { .. }) => (Role::Math, ""),
        };
        Text::of(role, format!(" {spelling} "))
    }

    fn updates(&self, mut store: &Term) -> Text {
        let mut later = Vec::new();
        while let Some([earlier, name, value]) = store.parts_of(Constructor::Schematic(Schematic::Update)) {
            later.push((name, value, self.printer.program.is_bracketed(store)));
            store = earlier;
        }
        let (mut text, maps_to) = (self.text(store), format!(" {} ", self.printer.notation.course.update));
        for (index, (name, value, shares_brackets)) in later.into_iter().rev().enumerate() {
            let opener = match (index, shares_brackets) {
                (0, _) => "[",
                (_, true) => ", ",
                (_, false) => "][",
            };
            text =
                text.and(Role::Math, opener).then(&self.text(name)).and(Role::Math, &maps_to).then(&self.text(value));
        }
        text.and(Role::Math, "]")
    }
}

impl Printer<'_> {
    /// Side conditions on one line. The goal's store is the course's letter, and a premise's result has primes.
    pub fn conditions(
        &self,
        conditions: &[SideCondition],
        phrase_width: usize,
        value_width: usize,
        relations: Relations,
    ) -> Text {
        let stores: Vec<u32> = conditions.iter().flat_map(|condition| condition.term.metavariables()).collect();
        let primes = |store: u32| (1..=store).filter(|earlier| stores.contains(earlier)).count();
        let formula = Formula {
            printer: *self,
            relations,
            phrase: &|phrase| self.phrase(phrase, phrase_width),
            value: &|value| self.notation.value(value, value_width),
            name: &|store| self.notation.store_letter().and(Role::Meta, "'".repeat(primes(store))),
        };
        Text::joined(conditions.iter().map(|condition| formula.text(&condition.term)), Role::Math, ", ")
    }
}
