//! The rules for `print` and `read`. A statement can have any number of parts, so its rule is made for it.

use std::sync::Arc;

use crate::base::words::subscript;
use crate::base::{Source, Span};
use crate::notation::{FormId, Judgment, RuleId};
use crate::rules::StepKind;
use crate::rules::schema::{Category, Metavariable, Premise, PremiseKind, RuleSchema};
use crate::syntax::{Constructor, Effect, Parts, Production, Schematic, Sort, Term};

pub fn rule_for(production: Production, effect: Effect, step_kind: StepKind) -> RuleSchema {
    let (count, span, store) = (production.holes().count() as u32, Span::default(), Term::Meta(0));
    let (parts, values): (Parts, Parts) =
        (1..=count).map(|index| (Term::Meta(index), Term::Meta(count + index))).unzip();
    let (part, category) =
        if effect == Effect::Read { ('x', Category::Variable) } else { ('a', Category::Phrase(Sort::Number)) };
    let named = |name: String, category| Metavariable { name, category, list: None, uses: Vec::new() };
    let each = |letter: char, category| {
        (1..=count).map(move |index| {
            named(if count > 1 { subscript(&format!("{letter}{index}")) } else { letter.into() }, category)
        })
    };
    let metavariables =
        [named("σ".into(), Category::Store)].into_iter().chain(each(part, category)).chain(each('n', Category::Value));
    let (mut premises, mut result) = (Vec::new(), store.clone());
    for (index, (part, value)) in (0..).zip(parts.iter().cloned().zip(values.iter().cloned())) {
        if effect == Effect::Read {
            premises.push(PremiseKind::Condition(Term::equation(
                value.clone(),
                Term::schematic(Schematic::Input(index), [part.clone()]),
            )));
            result = Term::schematic(Schematic::Update, [result, part, value]);
        } else {
            premises.push(PremiseKind::Judgment(Judgment::big_step(Sort::Number, part, store.clone(), value)));
        }
    }
    let order = if effect == Effect::Read { Vec::new() } else { (0..premises.len()).collect() };
    premises.extend(match effect {
        Effect::Print => Some(PremiseKind::Condition(Term::schematic(Schematic::Output(production), values))),
        Effect::PrintStore => {
            Some(PremiseKind::Condition(Term::schematic(Schematic::Output(production), [store.clone()])))
        }
        Effect::Read => None,
    });
    let form = if step_kind == StepKind::Small { FormId::StepToStore } else { FormId::BigStep(Sort::Statement) };
    RuleSchema {
        id: RuleId::named(if effect == Effect::Read { "read" } else { "print" }),
        metavariables: metavariables.collect(),
        premises: premises.into_iter().map(|kind| Premise { kind, is_beside: false, span }).collect(),
        conclusion: Judgment::new(form, [Term::new(Constructor::Production(production), parts), store, result]),
        conclusion_span: span,
        declared: Parts::new(),
        order,
        own_signals: Vec::new(),
        passes_on: None,
        source: Source::new("natsem itself", ""),
        name_span: span,
        span,
    }
}

/// The rules of `print a` and `read x`, which stand for all.
pub fn samples(step_kind: StepKind) -> Vec<Arc<RuleSchema>> {
    [Effect::Print, Effect::Read]
        .map(|effect| Arc::new(rule_for(Production::sample_of(effect), effect, step_kind)))
        .to_vec()
}
