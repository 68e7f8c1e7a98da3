//! How a small-step rule saves a variable that has no value.

use crate::base::RelOp;
use crate::rules::{PremiseKind, RuleSchema};
use crate::syntax::{App, Constructor, Missing, Schematic, Term};

/// Lets the `v` of `σ(x) = v` stand for no value if it only goes into an auxiliary production, so that can unset `x`
/// again.
pub fn keep_unset(rule: &mut RuleSchema) {
    let is_auxiliary = |app: &&App| app.constructor.is_auxiliary();
    let productions =
        rule.conclusion.next().into_iter().flat_map(Term::subterms).filter_map(Term::as_app).filter(is_auxiliary);
    let kept: Vec<Term> = productions.flat_map(|app| app.parts.iter().cloned()).collect();
    let uses = |value: &Term| rule.subterms().filter(|&term| term == value).count();
    let only_kept: Vec<&Term> =
        kept.iter().filter(|&value| uses(value) == 1 + kept.iter().filter(|&other| other == value).count()).collect();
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
