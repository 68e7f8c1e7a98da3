//! Why each rule for a goal does not apply.

use crate::base::RelOp;
use crate::base::words::{list, quote};

use crate::machine::{Cause, FailedCondition, Inapplicable, Obstacle, Store};
use crate::notation::print::{Formula, Relations};
use crate::notation::{Printer, Role, Text, Value, WHOLE};
use crate::rules::RuleSchema;
use crate::rules::compile::plan::Slot;
use crate::syntax::{Constructor, Schematic, Sort, Term};

const VALUE_WIDTH: usize = 24;

/// Why a rule does not apply, in one sentence with the rule's own names.
pub fn explained(Inapplicable { rule, premise, obstacle }: &Inapplicable, printer: Printer) -> String {
    let id = quote(rule.id.id());
    let span = premise.map_or(rule.conclusion_span, |premise| rule.premises[premise].span);
    let needs = format!("{id} needs `{}`", rule.source.slice(span));
    let name = |name: u32| Text::of(Role::Meta, &rule.metavariables[name as usize].name);
    let name_of = |part: &Term| if let Term::Meta(index) = part { Some(name(*index)) } else { None };
    let phrase = |phrase: &Term| name_of(phrase).unwrap_or_else(|| printer.abbreviated(phrase, WHOLE, &name_of));
    let formula = Formula {
        printer,
        phrase: &phrase,
        value: &|value| printer.notation.value(value, VALUE_WIDTH),
        name: &name,
        relations: Relations::Bracketed,
    };
    match obstacle {
        Obstacle::OtherPhrase => format!("{id} is only for `{}`", phrase(rule.conclusion.subject()).as_str()),
        Obstacle::PassedOver => format!("{id} was not the rule that the run chose"),
        Obstacle::OtherValue(value) => format!("{needs}, but {}", other_value(value, printer)),
        Obstacle::Undefined(_, cause) if let Some(why) = lacking(*cause) => format!("{needs}, but {why}"),
        Obstacle::Undefined(_, Cause::Unset(variable)) => {
            format!("{needs}, but {} has no value", quote(variable.as_str()))
        }
        Obstacle::Undefined(..) => format!("{needs}, but that divides by zero"),
        Obstacle::False(values) => format!("{needs}, {}", against(values, &formula)),
    }
}

fn other_value(value: &Term, printer: Printer) -> String {
    let signature = &printer.notation.course.signature;
    let verb = if signature.is_a_signal(value) || signature.normal.as_ref() == Some(value) {
        "that ends in"
    } else {
        "the value there is"
    };
    format!("{verb} {}", printer.phrase(value, 2 * VALUE_WIDTH).quoted())
}

/// Why a condition about a rule file's own values cannot be worked out.
fn lacking(cause: Cause) -> Option<String> {
    match cause {
        Cause::NoKey(Some(key)) => Some(format!("the map has no entry for {}", quote(key.as_str()))),
        Cause::NoKey(None) => Some("the map has no such entry".into()),
        Cause::WrongKind => Some("a value there is of another kind".into()),
        Cause::Signal => Some("an expression there ends in a signal".into()),
        Cause::NoRule => Some("no rule gives an expression there its value".into()),
        _ => None,
    }
}

/// What speaks against a condition.
fn against(values: &[(Term, Value)], formula: &Formula) -> String {
    let computed = values.iter().filter(|(term, _)| Value::of(formula.printer.program, term).is_none());
    let mut clauses: Vec<String> = computed
        .map(|(term, value)| format!("{} is {}", formula.text(term).as_str(), (formula.value)(value).as_str()))
        .collect();
    clauses.dedup();
    if clauses.is_empty() { "which does not hold".to_string() } else { format!("but {}", list(&clauses, "and")) }
}

/// Why the rule called `name` does not apply, with the goal's own phrases and stores.
pub fn at_node(unmet: &FailedCondition, rule: &RuleSchema, name: &str, formula: &Formula) -> String {
    let written = unmet.premise.map_or(rule.conclusion_span, |premise| rule.premises[premise].span);
    let other = unmet.other_value.as_ref().map(|value| other_value(value, formula.printer));
    if let Some(why) = other.or_else(|| lacking(*unmet.values.as_ref().err()?)) {
        return format!("{name} needs `{}`, but {why}", rule.source.slice(written));
    }
    let values = match &unmet.values {
        Ok(values) => values,
        Err(Cause::Unset(variable)) => {
            return format!("{name} needs the value of `{variable}`, which the store does not give");
        }
        Err(_) => return format!("{name} would divide by zero here"),
    };
    let Some(needs) = &unmet.condition else {
        let written = unmet.premise.map_or("", |premise| rule.source.slice(rule.premises[premise].span));
        return format!("{name} needs `{written}`, which does not hold");
    };
    if let Some([meaning, Term::Truth(wanted)]) = needs.parts_of(Constructor::Rel(RelOp::Eq))
        && let Some([guard, store]) = meaning.parts_of(Constructor::Schematic(Schematic::Meaning(Sort::Truth)))
    {
        let [guard, store, wanted, other] = [
            (formula.phrase)(guard),
            formula.text(store),
            formula.text(&Term::Truth(*wanted)),
            formula.text(&Term::Truth(!wanted)),
        ]
        .map(|text| text.as_str().to_string());
        return match unmet.is_about_a_node {
            true => format!("{name} needs its premise about `{guard}` to end in {wanted}, but that ends in {other}"),
            false => format!("{name} needs `{guard}` to be {wanted} in `{store}`, but there it is {other}"),
        };
    }
    format!("{name} needs `{}`, {}", formula.text(needs).as_str(), against(values, formula))
}

/// The same as [`at_node`], with each store written out.
pub fn in_stores(
    unmet: &FailedCondition,
    rule: &RuleSchema,
    name: &str,
    printer: Printer,
    stores: &[(Slot, Store)],
) -> String {
    let notation = printer.notation;
    let store = |slot| {
        stores
            .iter()
            .find(|(held, _)| *held == slot)
            .map(|(_, store)| notation.store(&store.bindings(), 2 * VALUE_WIDTH))
    };
    let formula = Formula {
        printer,
        phrase: &|phrase| printer.phrase(phrase, 2 * VALUE_WIDTH),
        value: &|value| notation.value(value, VALUE_WIDTH),
        name: &|slot| store(slot).unwrap_or(notation.unknown()),
        relations: Relations::Bracketed,
    };
    at_node(unmet, rule, name, &formula)
}
