//! Why each rule for a goal does not apply.

use crate::render::notation::{Formula, Relations};
use crate::render::{Printer, Role, Text, WHOLE};
use crate::semantics::{Cause, Obstacle, Unmet};
use crate::syntax::Term;
use crate::words::{list, quote};

const VALUE_WIDTH: usize = 24;

/// One sentence, with the rule's own words and names.
pub fn explained(Unmet { rule, premise, obstacle }: &Unmet, printer: Printer) -> String {
    let id = quote(rule.id.id());
    let span = premise.map_or(rule.conclusion.span, |premise| rule.premises[premise].span);
    let needs = format!("{id} needs `{}`", rule.source.slice(span));
    let name = |name: u32| Text::of(Role::Meta, &rule.metavariables[name as usize].name);
    let name_of = |part: &Term| if let Term::Meta(own) = part { Some(name(*own)) } else { None };
    let phrase = |phrase: &Term| name_of(phrase).unwrap_or_else(|| printer.abbreviated(phrase, WHOLE, &name_of));
    let formula = Formula {
        printer,
        phrase: &phrase,
        value: &|value| printer.notation.value(value, VALUE_WIDTH),
        name: &name,
        relations: Relations::Bracketed,
    };
    match obstacle {
        Obstacle::OtherPhrase => format!("{id} is only for `{}`", phrase(&rule.conclusion.phrase).as_str()),
        Obstacle::PassedOver => format!("{id} was not the rule that the run chose"),
        Obstacle::Undefined(_, Cause::Unset(variable)) => {
            format!("{needs}, but {} has no value", quote(variable.as_str()))
        }
        Obstacle::Undefined(..) => format!("{needs}, but that divides by zero"),
        Obstacle::False(values) if values.is_empty() => format!("{needs}, which does not hold"),
        Obstacle::False(values) => {
            let fact = |(term, value): &(Term, _)| {
                format!("{} is {}", formula.text(term).as_str(), (formula.value)(value).as_str())
            };
            let mut facts: Vec<String> = values.iter().map(fact).collect();
            facts.dedup();
            format!("{needs}, but {}", list(&facts, "and"))
        }
    }
}
