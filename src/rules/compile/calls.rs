//! The rule for calls speaks of lists, `aᵢ` and `zⱼ`. This writes it out for one number of arguments.

use std::collections::HashMap;

use super::modes;
use crate::base::Diagnostic;
use crate::base::words::subscript;
use crate::rules::schema::{List, Metavariable, Premise, RuleSchema};
use crate::syntax::{Constructor, Parts, Schematic, Term};

/// The constructor of the pattern `p(aᵢ; zⱼ)`.
pub const ANY_CALL: Constructor = Constructor::Call { values: 1, variables: 1 };

pub fn written_out(rule: &RuleSchema, values: u32, variables: u32) -> Result<RuleSchema, Diagnostic> {
    let mut expander =
        CallExpander { metavariables: rule.metavariables.clone(), members: HashMap::new(), values, variables };
    let mut premises = Vec::new();
    for premise in &rule.premises {
        let kind = premise.kind.map(|term| expander.with_lists_in_place(term));
        let list = kind.terms().iter().find_map(|term| expander.list_in(term));
        for member in list.map_or(vec![None], |list| expander.indices(list).map(|index| Some((list, index))).collect())
        {
            let kind = kind.map(|term| member.map_or(term.clone(), |(list, index)| expander.member(term, list, index)));
            premises.push(Premise { kind, ..*premise });
        }
    }
    let conclusion = rule.conclusion.map(|term| expander.with_lists_in_place(term));
    let declared = expander.spread(&rule.declared);
    let rule = RuleSchema { metavariables: expander.metavariables, premises, conclusion, declared, ..rule.clone() };
    Ok(RuleSchema { order: modes::order(&rule)?, ..rule })
}

/// Gives each member of a list a metavariable of its own.
struct CallExpander {
    metavariables: Vec<Metavariable>,
    members: HashMap<(u32, u32), u32>,
    values: u32,
    variables: u32,
}

impl CallExpander {
    fn indices(&self, list: List) -> std::ops::Range<u32> {
        0..if list == List::Values { self.values } else { self.variables }
    }

    fn list_in(&self, term: &Term) -> Option<List> {
        term.metavariables().find_map(|name| self.metavariables[name as usize].list)
    }

    /// The instance of `term` for one member of a list.
    fn member(&mut self, term: &Term, list: List, index: u32) -> Term {
        term.rewritten(&mut |part| {
            let &Term::Meta(name) = part else { return None };
            let whole = Some(self.metavariables[name as usize].clone()).filter(|whole| whole.list == Some(list))?;
            Some(Term::Meta(*self.members.entry((name, index)).or_insert_with(|| {
                let name = whole.name.replace(['ᵢ', 'ⱼ'], &subscript(&(index + 1).to_string()));
                self.metavariables.push(Metavariable { name, list: None, ..whole });
                self.metavariables.len() as u32 - 1
            })))
        })
    }

    fn spread(&mut self, parts: &[Term]) -> Parts {
        let members = |part: &Term| match self.list_in(part) {
            Some(list) => self.indices(list).map(|index| self.member(part, list, index)).collect(),
            None => vec![part.clone()],
        };
        parts.iter().flat_map(members).collect()
    }

    /// The term with each list in a call or in an update written out there.
    fn with_lists_in_place(&mut self, term: &Term) -> Term {
        term.rewritten(&mut |part| {
            if let Some(parts) = part.parts_of(ANY_CALL) {
                return Some(Term::new(
                    Constructor::Call { values: self.values, variables: self.variables },
                    self.spread(parts),
                ));
            }
            let [base, name, value] = part.parts_of(Constructor::Schematic(Schematic::Update))? else { return None };
            let (list, base) = (self.list_in(name)?, self.with_lists_in_place(base));
            Some(self.indices(list).fold(base, |base, index| {
                let parts = [base, self.member(name, list, index), self.member(value, list, index)];
                Term::make(Constructor::Schematic(Schematic::Update), parts.into_iter().collect(), index > 0)
            }))
        })
    }
}
