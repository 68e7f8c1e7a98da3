//! The checks before a run that depend on the semantics chosen.

use std::collections::HashSet;

use super::{Numbers, Semantics, Store, Unset};
use crate::syntax::{Diagnostic, Node, Program};
use crate::words::{nearest, quote};

/// The warnings about running `program` from `store`, or why it cannot run.
pub fn admit(program: &Program, semantics: Semantics, store: &Store) -> Result<Vec<Diagnostic>, Diagnostic> {
    if semantics.numbers == Numbers::Naturals {
        let negative = |&id: &_| matches!(&program[id], Node::Num(number) if number.is_negative());
        if let Some(id) = program.ids().find(negative) {
            let error = Diagnostic::error("a negative numeral is not a natural number");
            return Err(program.point_at(id, error.help("use `--numbers integers` to allow it"), "here"));
        }
    }
    Ok(if semantics.unset() == Unset::Zero { misspelt_variables(program, store) } else { Vec::new() })
}

pub fn admit_store(store: &Store, semantics: Semantics) -> Result<(), Diagnostic> {
    match store.bindings().iter().find(|(_, value)| value.is_negative() && semantics.numbers == Numbers::Naturals) {
        Some((name, _)) => {
            Err(Diagnostic::error(format!("{} is negative, so not a natural number", quote(name.as_str())))
                .help("use `--numbers integers` to allow it"))
        }
        None => Ok(()),
    }
}

/// Where unset means 0, a slip in a name would otherwise pass in silence.
fn misspelt_variables(program: &Program, store: &Store) -> Vec<Diagnostic> {
    const SHORTEST: usize = 3;
    const MOST: usize = 5;
    let mut known = program.written_names();
    known.extend(store.iter().map(|(name, _)| name));
    let mut candidates: Vec<&str> = known.iter().map(|name| name.as_str()).collect();
    candidates.sort_unstable();
    let mut seen = HashSet::new();
    let unknown = program.ids().filter_map(|id| match program[id] {
        Node::Var(name) if !known.contains(&name) && seen.insert(name) => Some((id, name.as_str())),
        _ => None,
    });
    // `sum1` and `sum2` are more likely two variables than a slip.
    let is_numbered = |name: &str| name.ends_with(|last: char| !last.is_alphabetic());
    let warning = |(id, name): (_, &str)| {
        let near = nearest(name, candidates.iter().copied()).filter(|near| !is_numbered(near))?;
        let warning = Diagnostic::warning(format!("{} is never given a value, so it is 0", quote(name)));
        Some(program.point_at(id, warning.suggest(Some(near)), "read here"))
    };
    unknown.filter(|(_, name)| name.len() >= SHORTEST && !is_numbered(name)).take(MOST).filter_map(warning).collect()
}
