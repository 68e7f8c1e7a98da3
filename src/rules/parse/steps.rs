//! The judgments of small-step rules, and the line that says how a course prints them.

use super::letters;
use super::lines::{DirectiveLine, RuleFile};
use super::notation::{LONGEST, Set, stencil};
use crate::base::{Diagnostic, RelOp, Span, interned};
use crate::notation::{Count, Course, Stencil};
use crate::rules::{Category, PremiseKind, RuleSchema};
use crate::syntax::stores::StoreTerm;
use crate::syntax::transition::{self, WrittenConfiguration};
use crate::syntax::{self, App, Constructor, Missing, Schematic, Sort, Term};

/// What a step leads to.
#[derive(Clone, Copy)]
pub enum Target {
    Configuration(WrittenConfiguration),
    /// One word is a store after a statement, and a phrase after an expression. Anything else is a phrase.
    Alone(Span),
}

pub struct WrittenStep {
    pub phrase: Span,
    pub store: StoreTerm,
    pub arrow: Span,
    pub count: Count,
    pub target: Target,
}

/// `None` if `span` does not have the shape of one.
pub fn step_in(text: &str, span: Span) -> Result<Option<WrittenStep>, Diagnostic> {
    let (before, after) = transition::chain(text, span);
    let [(arrow, target)] = after[..] else { return Ok(None) };
    let Some(WrittenConfiguration { phrase: Some(phrase), store }) =
        transition::configuration(text, before).transpose()?
    else {
        return Ok(None);
    };
    if !matches!(arrow.count, Count::ONE | Count::AtLeast(0)) {
        return Err(Diagnostic::error("a rule speaks of one step, or with `*` of all to the end")
            .at(arrow.span, "this is neither"));
    }
    // `c / st` is a configuration, and `n / m` a quotient.
    let stem = |store: Span| {
        StoreTerm::whole(text, store)?
            .base
            .map(|base| letters::stem(&syntax::canonical(&text[base.range()])).to_string())
    };
    let is_a_quotient = |own: Span| own.end == target.end && stem(own) != stem(store);
    let target = match transition::configuration(text, target).transpose()? {
        Some(own @ WrittenConfiguration { phrase: Some(_), .. }) if !is_a_quotient(own.store) => {
            Target::Configuration(own)
        }
        _ => Target::Alone(target),
    };
    Ok(StoreTerm::whole(text, store).map(|store| WrittenStep {
        phrase,
        store,
        arrow: arrow.span,
        count: arrow.count,
        target,
    }))
}

impl Course {
    /// A statement's line gives the configuration and the arrow. An expression's only says whether a store follows.
    pub(super) fn set_step(&mut self, file: &RuleFile, line: &DirectiveLine) -> Set {
        let refuse = || {
            let error = Diagnostic::error("this is not a small step between names").at(line.argument, "here");
            error.help("an example: `judgment ⟨S, σ⟩ ⇒ ⟨S', σ'⟩`")
        };
        let step = step_in(&file.text, line.argument)?
            .filter(|_| line.argument.range().len() <= LONGEST)
            .ok_or_else(refuse)?;
        let store =
            step.store.base.filter(|_| step.store.lists.is_empty() && step.count == Count::ONE).ok_or_else(refuse)?;
        match letters::category_of(file.slice(step.phrase)) {
            Some(Category::Phrase(Sort::Statement)) => {}
            Some(Category::Phrase(_)) => {
                self.steps.expressions_step_alone = matches!(step.target, Target::Alone(_));
                return Ok(());
            }
            _ => return Err(refuse()),
        }
        let (whole, _) = transition::chain(&file.text, line.argument);
        let (configuration, arrow) =
            (stencil(file, whole, [step.phrase, store]), Stencil::Symbols(interned::text(file.slice(step.arrow))));
        let gap = Stencil::Symbols(" ");
        self.steps.step = [&configuration[..], &[gap, arrow, Stencil::Hole(3), gap, Stencil::Hole(2)]].concat();
        (self.steps.configuration, self.steps.arrow) = (configuration, vec![arrow, Stencil::Hole(0)]);
        self.steps.expressions_step_alone = false;
        self.store = interned::text(letters::stem(&syntax::canonical(file.slice(store))));
        Ok(())
    }
}

/// After `σ(x) = v`, a `v` that only goes into an auxiliary form may stand for no value, so that it can unset `x` again.
pub fn keep_unset(rule: &mut RuleSchema) {
    let is_auxiliary =
        |app: &&App| matches!(app.constructor, Constructor::Production(production) if production.is_auxiliary());
    let productions =
        rule.conclusion.next().into_iter().flat_map(Term::subterms).filter_map(Term::as_app).filter(is_auxiliary);
    let kept: Vec<Term> = productions.flat_map(|app| app.parts.iter().cloned()).collect();
    let uses = |value: &Term| rule.subterms().filter(|&term| term == value).count();
    let only_kept: Vec<&Term> =
        kept.iter().filter(|&value| uses(value) == 1 + kept.iter().filter(|&own| own == value).count()).collect();
    for premise in &mut rule.premises {
        let PremiseKind::Condition(condition) = &mut premise.kind else { continue };
        if condition
            .parts_of(Constructor::Rel(RelOp::Eq))
            .is_some_and(|sides| sides.iter().any(|side| only_kept.contains(&side)))
        {
            let sides = condition.as_app().into_iter().flat_map(|app| &app.parts).map(|side| {
                let lookup = side.parts_of(Constructor::Schematic(Schematic::Lookup(Missing::AsRead)));
                lookup.map_or(side.clone(), |parts| {
                    Term::schematic(Schematic::Lookup(Missing::StaysUnset), parts.to_vec())
                })
            });
            *condition = Term::new(Constructor::Rel(RelOp::Eq), sides.collect::<Vec<_>>());
        }
    }
}
