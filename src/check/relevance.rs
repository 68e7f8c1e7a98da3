//! Whether a rule asks for a side condition at all. `0 < 1` is true, but says nothing of the guard `0 < n` where `n` is
//! 3.
//!
//! People turn a condition round and put its values in, so its shape is left free. It must speak of a variable that
//! the rule reads, or else only of numbers that the rule works with.

use super::attempt::NodeContext;
use super::submission::{ConditionKind, Operand, WrittenCondition};
use crate::base::{Cost, Int, Name};
use crate::machine::{arithmetic, evaluate};
use crate::notation::{Object, Value};
use crate::syntax::{Constructor, Schematic, Sort, Term};

impl NodeContext<'_, '_> {
    /// Whether the rules have a use for a written condition. `phrases` are what they are applied to, and `conditions`
    /// are their own, with the values filled in.
    pub fn asks_for(&self, written: &WrittenCondition, phrases: &[Term], conditions: &[&Term]) -> bool {
        let (program, ConditionKind::Equal(operands)) = (self.machine.program(), &written.kind) else { return true };
        let terms = operands.iter().map(|operand| match operand {
            Operand::Value(value) => Term::from(value.clone()),
            Operand::Meaning { phrase, .. } | Operand::Expression(phrase, _) => Term::Source(*phrase),
        });
        let (mut variables, mut numbers) = (written.looked_up.clone(), Vec::new());
        for part in self.parts_of(terms.collect()) {
            variables.extend(name_in(&part));
            numbers.extend(program.numeral(&part).cloned());
        }
        let in_conditions = || conditions.iter().flat_map(|condition| condition.subterms());
        if variables.is_empty() {
            let results = self.premises.iter().copied().chain([self.conclusion]);
            let results = results.filter_map(|claim| match claim.result() {
                Object::Value(Value::Number(number)) => Some(number),
                _ => None,
            });
            for used in in_conditions().filter_map(|part| program.numeral(part)).chain(results) {
                numbers.retain(|number| number != used);
            }
            if numbers.is_empty() && !conditions.is_empty() {
                return true;
            }
        }
        // Of a statement, the rule reads only the expressions and variables that stand directly in it.
        let direct_parts = phrases.iter().flat_map(|phrase| match program.constructor(phrase).sort() {
            Sort::Statement | Sort::Declared(_) => [program.parts(phrase), program.declared_parts(phrase)].concat(),
            Sort::Number | Sort::Truth => vec![phrase.clone()],
        });
        let is_read = |part: &Term| matches!(part, Term::Name(_)) || program.constructor(part).sort().is_expression();
        let roots = direct_parts.filter(is_read).chain(conditions.iter().map(|&condition| condition.clone()));
        let parts = self.parts_of(roots.collect());
        if !variables.is_empty() {
            variables.sort_unstable_by_key(|name| name.serial());
            let is_written =
                |name: Name| variables.binary_search_by_key(&name.serial(), |other| other.serial()).is_ok();
            return parts.iter().filter_map(name_in).any(is_written);
        }
        let mut values = parts.iter().filter_map(|part| self.number_of(part));
        let has_a_truth = || parts.iter().any(|part| program.constructor(part).sort() == Sort::Truth);
        if numbers.is_empty() {
            return has_a_truth() || values.next().is_some();
        }
        values.any(|value| {
            let is_counted = self.budget.allows(Cost::steps(numbers.len() as u64));
            numbers.retain(|number| *number != value);
            numbers.is_empty() || !is_counted
        })
    }

    /// The terms with all their parts, as far as the budget goes.
    fn parts_of(&self, mut terms: Vec<Term>) -> Vec<Term> {
        const STEPS_PER_PART: u64 = 4;
        let mut next = 0;
        while next < terms.len() && self.budget.allows(Cost::steps(STEPS_PER_PART)) {
            let term = terms[next].clone();
            self.machine.program().for_each_part(&term, |part| terms.push(part));
            next += 1;
        }
        terms
    }

    /// The value of an arithmetic phrase in the store of the conclusion, or of a formula over values.
    fn number_of(&self, term: &Term) -> Option<Int> {
        let (program, start) = (self.machine.program(), self.stores.get(self.conclusion.store_id()));
        match (term, program.constructor(term)) {
            (_, Constructor::Num) => program.numeral(term).cloned(),
            (&Term::Source(id), constructor) if constructor.sort() == Sort::Number => {
                match evaluate(program, id, &start.store, self.machine.semantics(), &mut { self.budget }).ok()? {
                    Value::Number(number) => Some(number),
                    Value::Truth(_) => None,
                }
            }
            (Term::App(app), Constructor::Var) => {
                start.store.read(name_in(&app.parts[0])?, self.machine.unset()).cloned()
            }
            (Term::App(app), Constructor::Schematic(Schematic::Meaning(_))) => self.number_of(&app.parts[0]),
            (Term::App(app), Constructor::Neg) => self.number_of(&app.parts[0]).map(|number| number.negated()),
            (Term::App(app), Constructor::Arith(op)) => {
                let (left, right) = (self.number_of(&app.parts[0])?, self.number_of(&app.parts[1])?);
                let cost = Cost::of_operation(op, &left, &right);
                self.budget.allows(Cost { steps: cost.steps + 1, ..cost }).then_some(())?;
                arithmetic(op, &left, &right, &self.machine.semantics().options()).ok()
            }
            _ => None,
        }
    }
}

fn name_in(term: &Term) -> Option<Name> {
    if let Term::Name(name) = term { Some(*name) } else { None }
}
