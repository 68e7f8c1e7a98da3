//! The checks before a run that depend on the semantics chosen.

use std::collections::HashSet;

use super::{Semantics, Store};
use crate::base::words::{nearest, quote};
use crate::base::{Advice, Diagnostic, Int, Name};
use crate::rules::{Numbers, Rules, StepKind, Unset};
use crate::syntax::{Node, NodeId, Program, Sort, foreign_value};

/// The warnings about running `program` from `store`, or why it cannot run.
pub fn validate(
    program: &Program,
    semantics: &Semantics,
    store: &Store,
    step_kind: StepKind,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    refuse_other_step_kind(program, &semantics.rules.for_program(program), step_kind)?;
    if semantics.numbers() == Numbers::Naturals {
        let negative = |&id: &_| matches!(&program[id], Node::Num(number) if number.is_negative());
        if let Some(id) = program.ids().find(negative) {
            let error = Diagnostic::error("a negative numeral is not a natural number");
            return Err(program.point_at(id, error.help(allow_integers()), "here"));
        }
    }
    let given: Vec<Name> = store.iter().map(|(name, _)| name).collect();
    Ok(suspect_variables(program, &given, semantics)
        .into_iter()
        .map(|suspect| suspect.warning(program, "it is 0"))
        .collect())
}

fn allow_integers() -> Advice {
    Advice::or_on_a_page("use `--numbers integers` to allow it", "a line `numbers integers` under Rules allows it")
}

/// Refuses a statement whose rules are all of the other kind. One with none, such as `abort`, is only stuck.
fn refuse_other_step_kind(program: &Program, rules: &Rules, step_kind: StepKind) -> Result<(), Diagnostic> {
    let (mut seen, other) = (HashSet::new(), if step_kind == StepKind::Big { StepKind::Small } else { StepKind::Big });
    let first_uses = program.ids().take_while(|_| program.has_productions()).filter_map(|id| match &program[id] {
        // An expression can always be taken whole, and a declared sort is a part of some statement.
        Node::Production(node) if node.production.sort() == Sort::Statement && seen.insert(node.production) => {
            Some((id, node.production))
        }
        _ => None,
    });
    let is_foreign = |&(_, production): &_| {
        !rules.in_step_kind(step_kind).has_rules_for(production) && rules.in_step_kind(other).has_rules_for(production)
    };
    let Some((id, production)) = first_uses.into_iter().find(is_foreign) else { return Ok(()) };
    let error = match step_kind {
        StepKind::Small => Diagnostic::error(format!("`{production}` has no small-step rules"))
            .help("give it some, below a line `small-step` in its rule file"),
        StepKind::Big if production.infix().is_some() => {
            Diagnostic::error(format!("`{production}` has no big-step rules"))
                .help("a big-step premise runs its statement to the end at once, so no such rule can interleave two")
                .help(Advice::or_on_a_page(
                    "`natsem sequence` and `:sequence` take small steps; `natsem sequence --all` lists every outcome",
                    "the tab Small steps has its sequences, and all outcomes",
                ))
        }
        StepKind::Big => Diagnostic::error(format!("`{production}` has no big-step rules")).help(Advice::or_on_a_page(
            "`natsem sequence` and `:sequence` take it in small steps",
            "the tab Small steps has its sequence",
        )),
    };
    Err(program.point_at(id, error, "here"))
}

pub fn validate_store(store: &Store, semantics: &Semantics) -> Result<(), Diagnostic> {
    if semantics.numbers() == Numbers::Integers {
        return Ok(());
    }
    match store.bindings().iter().find(|(_, value)| value.is_negative()) {
        Some((name, _)) => {
            Err(Diagnostic::error(format!("{} is negative, so not a natural number", quote(name.as_str())))
                .help(allow_integers()))
        }
        None => Ok(()),
    }
}

pub fn validate_input(input: &[Int], semantics: &Semantics) -> Result<(), Diagnostic> {
    if semantics.numbers() == Numbers::Naturals && input.iter().any(Int::is_negative) {
        return Err(Diagnostic::error("a negative input is not a natural number").help(allow_integers()));
    }
    Ok(())
}

/// A variable that is read and never given a value, and that looks like a mistake.
pub struct SuspectVariable {
    place: NodeId,
    name: &'static str,
    advice: Advice,
}

impl SuspectVariable {
    fn warning(self, program: &Program, consequence: &str) -> Diagnostic {
        let warning = Diagnostic::warning(format!("{} is never given a value, so {consequence}", quote(self.name)));
        let label = if foreign_value(self.name).is_some() { "here this is just a variable" } else { "read here" };
        program.point_at(self.place, warning.help(self.advice), label)
    }

    pub fn warning_in_a_search(self, program: &Program) -> Diagnostic {
        self.warning(program, "it has whatever value it starts with")
    }
}

/// The variables that look like a typo or a word of another dialect. Where unset means 0, they pass in silence.
pub fn suspect_variables(program: &Program, given: &[Name], semantics: &Semantics) -> Vec<SuspectVariable> {
    const SHORTEST: usize = 3;
    const MOST: usize = 5;
    let read_as_zero: Vec<NodeId> = match semantics.unset() {
        Unset::Zero => program.ids().collect(),
        Unset::Error => program.own_procedures().flat_map(|procedure| program.phrase(procedure.body)).collect(),
    };
    if read_as_zero.is_empty() {
        return Vec::new();
    }
    let mut assigned = program.written_names();
    assigned.extend(given.iter().copied().chain(semantics.rules.variables()));
    let mut candidates: Vec<&str> = assigned.iter().map(|name| name.as_str()).collect();
    candidates.sort_unstable();
    let mut seen = HashSet::new();
    let unknown = read_as_zero.into_iter().filter_map(|id| match program[id] {
        Node::Var(name) if !assigned.contains(&name) && seen.insert(name) => Some((id, name.as_str())),
        _ => None,
    });
    // `sum1` and `sum2` are more likely two variables than a typo.
    let is_numbered = |name: &str| name.ends_with(|last: char| !last.is_alphabetic());
    let could_be_typo = |name: &str| name.len() >= SHORTEST && !is_numbered(name);
    let mut looked_up = 0;
    let suspect = |(place, name): (_, &'static str)| {
        if let Some(advice) = foreign_value(name) {
            return Some(SuspectVariable { place, name, advice: advice.into() });
        }
        looked_up += usize::from(could_be_typo(name));
        let near = (could_be_typo(name) && looked_up <= MOST).then(|| nearest(name, candidates.iter().copied()))??;
        (!is_numbered(near)).then(|| SuspectVariable { place, name, advice: format!("did you mean `{near}`?").into() })
    };
    unknown.filter_map(suspect).take(MOST).collect()
}
