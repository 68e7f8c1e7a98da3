//! Whether a triple's condition is met.

use super::{Machine, Semantics, Store};
use crate::base::{ArithOp, Int, Progress};
use crate::notation::Value;
use crate::rules::Unset;
use crate::syntax::{Assertion, Function, NodeId};

/// The time that the functions of one condition may take on one store, in steps.
const MOST_EFFORT: u64 = 2_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AssertionResult {
    Met,
    /// It is false, or has no value.
    Unmet,
    /// Its integers are too large.
    Unknown,
}

struct AssertionEvaluator<'a> {
    assertion: &'a Assertion,
    semantics: Semantics,
    progress: &'a mut dyn Progress,
    effort: u64,
    has_given_up: bool,
}

/// `old` looks at the `first` store. Also returns the time it took, in steps.
pub fn judge(
    assertion: &Assertion,
    [first, last]: [&Store; 2],
    semantics: &Semantics,
    progress: &mut dyn Progress,
) -> (AssertionResult, u64) {
    // A search sets every variable, so only an application that has no value is unset.
    let semantics = semantics.with_unset(Unset::Error);
    let mut judge = AssertionEvaluator { assertion, semantics, progress, effort: 0, has_given_up: false };
    let has_old = assertion.applications().any(|(function, _)| function == Function::Old);
    let earlier = has_old.then(|| judge.with_results(first, None));
    let store = judge.with_results(last, earlier.as_ref());
    let judged = match judge.value(assertion.program.root, &store) {
        Some(Value::Truth(true)) => AssertionResult::Met,
        None if judge.has_given_up => AssertionResult::Unknown,
        _ => AssertionResult::Unmet,
    };
    (judged, judge.effort + 4 * assertion.program.ids().len() as u64)
}

impl AssertionEvaluator<'_> {
    fn with_results(&mut self, store: &Store, earlier: Option<&Store>) -> Store {
        let mut store = store.clone();
        for (function, call) in self.assertion.applications() {
            let read_in = earlier.filter(|_| function == Function::Old).unwrap_or(&store);
            let number = |&argument: &NodeId| match self.value(argument, read_in)? {
                Value::Number(number) => Some(number),
                Value::Truth(holds) => Some(Int::Small(holds.into())),
            };
            let arguments: Option<Vec<Int>> = call.values.iter().map(number).collect();
            let result = arguments.and_then(|arguments| self.apply(function, arguments));
            store.put(call.variables[0], result);
        }
        store
    }

    fn value(&mut self, node: NodeId, store: &Store) -> Option<Value> {
        let mut machine = Machine::new(self.assertion.program.clone(), self.semantics.clone(), store.clone());
        // So that `n >= 0 => r = n!` has a value under every rule set.
        machine.options.short_circuits = true;
        let value = machine.evaluate(node, self.progress).value;
        value.inspect_err(|fault| self.has_given_up |= !fault.is_stuck()).ok()
    }

    fn operate(&mut self, op: ArithOp, left: &Int, right: &Int) -> Option<Int> {
        self.effort += 1 + op.cost(left, right);
        let result = (self.effort <= MOST_EFFORT).then(|| op.apply(left, right).ok()).flatten();
        self.has_given_up |= result.is_none();
        result
    }

    fn apply(&mut self, function: Function, arguments: Vec<Int>) -> Option<Int> {
        let size = |number: Int| if number.is_negative() { number.negated() } else { number };
        let (one, two) = (Int::Small(1), Int::Small(2));
        match (function, &arguments[..]) {
            (Function::Power | Function::Factorial, [.., last]) if last.is_negative() => None,
            (Function::Power, [base, exponent]) => {
                let (mut result, mut base, mut exponent) = (one.clone(), base.clone(), exponent.clone());
                while exponent != Int::ZERO {
                    if self.operate(ArithOp::Rem, &exponent, &two)? == one {
                        result = self.operate(ArithOp::Mul, &result, &base)?;
                    }
                    exponent = self.operate(ArithOp::Div, &exponent, &two)?;
                    if exponent != Int::ZERO {
                        base = self.operate(ArithOp::Mul, &base, &base)?;
                    }
                }
                Some(result)
            }
            (Function::Factorial, [number]) => (2..)
                .map(Int::Small)
                .take_while(|factor| factor <= number)
                .try_fold(one, |product, factor| self.operate(ArithOp::Mul, &product, &factor)),
            (Function::Gcd, _) => arguments.into_iter().map(size).try_fold(Int::ZERO, |mut a, mut b| {
                while b != Int::ZERO {
                    (b, a) = (self.operate(ArithOp::Rem, &a, &b)?, b);
                }
                Some(a)
            }),
            (Function::Abs, _) => arguments.into_iter().map(size).next(),
            (Function::Min, _) => arguments.into_iter().min(),
            (Function::Max, _) => arguments.into_iter().max(),
            (Function::Old | Function::Power | Function::Factorial, _) => arguments.into_iter().next(),
        }
    }
}
