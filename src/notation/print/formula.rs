//! What stands around the phrases of a rule or a tree: conditions, values and stores.

use super::phrase::PrintItem;
use super::{Printer, Role, Text};
use crate::base::RelOp;
use crate::notation::{ConditionPlace, SideCondition, Value};
use crate::syntax::lexer::strings;
use crate::syntax::{Constructor, Data, Effect, LogicOp, Precedence, Production, Schematic, Term};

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

/// Whether a term still has to be worked out, so that it cannot be printed as a phrase is.
fn is_schematic(term: &Term) -> bool {
    matches!(term, Term::Meta(_))
        || term.as_app().is_some_and(|app| matches!(app.constructor, Constructor::Schematic(_)))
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
        let bracketed_if = |is_needed: bool, inner: &Term| match is_needed {
            true => Text::of(Role::Math, "(").then(&self.text(inner)).and(Role::Math, ")"),
            false => self.text(inner),
        };
        let (outer, precedence) =
            (app.constructor.precedence(), |inner| self.printer.program.constructor(inner).precedence());
        let operand = |inner, must_be_tighter: bool| {
            let is_looser = precedence(inner) < outer || (must_be_tighter && precedence(inner) == outer);
            bracketed_if(is_looser || self.is_a_written_statement(inner), inner)
        };
        match (app.constructor, &app.parts[..]) {
            (Constructor::Schematic(Schematic::Meaning(sort)), [phrase, store]) => {
                Text::meaning(sort, &(self.phrase)(phrase)).then(&self.text(store))
            }
            (Constructor::Data(_), _) if term.subterms().all(|part| !is_schematic(part)) => (self.phrase)(term),
            (Constructor::Data(Data::Named(name, _)), arguments) => {
                arguments.iter().fold(Text::of(Role::Keyword, name.as_str()), |text, argument| {
                    text.and(Role::Code, " ").then(&bracketed_if(!self.printer.is_one_word(argument), argument))
                })
            }
            (Constructor::Data(_), parts) => Text::of(Role::Math, "(")
                .then(&Text::joined(parts.iter().map(|part| self.text(part)), Role::Math, ", "))
                .and(Role::Math, ")"),
            (Constructor::Schematic(Schematic::Cell), [array, index]) => {
                self.text(array).and(Role::Math, "[").then(&self.text(index)).and(Role::Math, "]")
            }
            (Constructor::Schematic(Schematic::WithEntry), [map, key, value]) => {
                let maps_to = format!(" {} ", self.printer.notation.course.update);
                let entry = self.text(key).and(Role::Math, maps_to).then(&self.text(value));
                self.text(map).and(Role::Math, "[").then(&entry).and(Role::Math, "]")
            }
            (Constructor::Schematic(Schematic::StoreAsMap | Schematic::MapAsStore), [inner]) => self.text(inner),
            (Constructor::Schematic(Schematic::Any), [value]) => Text::plain("any ").then(&self.text(value)),
            (Constructor::Not, [inner])
                if let Some([key, map]) = inner.parts_of(Constructor::Schematic(Schematic::HasKey)) =>
            {
                self.text(key).and(Role::Math, " ∉ ").then(&self.text(map))
            }
            (Constructor::Schematic(Schematic::Lookup(_) | Schematic::Entry), [store, name]) => {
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
                if let Some([left, right]) = [Schematic::Same, Schematic::Equal]
                    .into_iter()
                    .find_map(|same| inner.parts_of(Constructor::Schematic(same))) =>
            {
                self.text(left).and(Role::Math, " ≠ ").then(&self.text(right))
            }
            (Constructor::Not, [inner]) => {
                Text::of(Role::Math, "¬").then(&bracketed_if(precedence(inner) < Precedence::Operand, inner))
            }
            (Constructor::Neg, [inner]) => Text::of(Role::Math, "-").then(&operand(inner, false)),
            (Constructor::Schematic(Schematic::EmptyStore), _) => Text::of(Role::Math, "{}"),
            (
                constructor @ (Constructor::Arith(_)
                | Constructor::Rel(_)
                | Constructor::Logic(_)
                | Constructor::Schematic(_)),
                [left, right],
            ) => {
                let is_a_relation = outer == Precedence::Relation && self.relations == Relations::Bracketed;
                operand(left, is_a_relation).then(&self.operator(constructor)).then(&operand(right, true))
            }
            _ => (self.phrase)(term),
        }
    }

    /// Whether a value is a statement that is printed in more than a word.
    fn is_a_written_statement(&self, term: &Term) -> bool {
        let is_a_statement = || match self.printer.program.constructor(term) {
            Constructor::Atom | Constructor::Data(_) | Constructor::Schematic(_) => false,
            constructor => !constructor.sort().is_expression(),
        };
        !matches!(term, Term::Meta(_)) && is_a_statement() && (self.phrase)(term).as_str().contains(' ')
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
            (Constructor::Rel(RelOp::Eq) | Constructor::Schematic(Schematic::Same | Schematic::Equal), _) => {
                (Role::Math, "=")
            }
            (Constructor::Schematic(Schematic::HasKey), _) => (Role::Math, "∈"),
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
