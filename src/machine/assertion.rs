//! Whether a triple's condition is met.

use super::arithmetic::{Meter, arithmetic, negation};
use super::{Semantics, Store};
use crate::base::{ArithOp, Cost, Int, Name, Progress};
use crate::notation::Value;
use crate::rules::{SemanticsOptions, Unset};
use crate::syntax::{Assertion, Function, LogicOp};

/// The time that the functions of one condition may take on one store, in steps.
const MOST_EFFORT: u64 = 2_000_000;
const STEPS_PER_TERM: u64 = 4;

/// Whether an assertion holds in a store.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AssertionResult {
    Met,
    /// It is false, or has no value.
    Unmet,
    /// Its integers are too large.
    Unknown,
}

/// The value of each term of an assertion, where it has one.
type Values = Vec<Option<Value>>;

/// Works out one assertion, on one pair of stores.
pub struct AssertionEvaluator<'a> {
    assertion: &'a Assertion,
    options: SemanticsOptions,
    meter: Meter<'a>,
    /// The time that its functions have taken, in steps.
    effort: u64,
    has_given_up: bool,
}

impl<'a> AssertionEvaluator<'a> {
    pub fn new(assertion: &'a Assertion, semantics: &Semantics, progress: &'a mut dyn Progress) -> Self {
        let (options, meter) = (semantics.options(), Meter::new(progress));
        AssertionEvaluator { assertion, options, meter, effort: 0, has_given_up: false }
    }

    /// Whether it holds in `store`. `old` looks at the `initial` one.
    pub fn judge(&mut self, initial: &Store, store: &Store) -> AssertionResult {
        let has_old = self.assertion.terms.iter().any(|term| term.function == Function::Old);
        let old = has_old.then(|| self.values(initial, None));
        match self.values(store, old.as_ref())[self.assertion.root()] {
            Some(Value::Truth(true)) => AssertionResult::Met,
            None if self.has_given_up => AssertionResult::Unknown,
            _ => AssertionResult::Unmet,
        }
    }

    /// The time it has taken, in steps.
    pub fn effort(&self) -> u64 {
        self.effort + STEPS_PER_TERM * self.assertion.terms.len() as u64
    }

    fn values(&mut self, store: &Store, old: Option<&Values>) -> Values {
        let mut values = Values::with_capacity(self.assertion.terms.len());
        for term in &self.assertion.terms {
            let argument = |position: usize| values[term.arguments[position]].clone();
            let value = match term.function {
                Function::Num(ref number) => Some(Value::Number(number.clone())),
                Function::Bool(holds) => Some(Value::Truth(holds)),
                Function::Var(name) => store.get(name).cloned().map(Value::Number),
                Function::Cell(array) => argument(0).and_then(|index| {
                    let Value::Number(index) = index else { return None };
                    let value = Name::known_cell(array, &index).and_then(|cell| store.get(cell).cloned());
                    value.or((self.options.unset == Unset::Zero).then_some(Int::ZERO)).map(Value::Number)
                }),
                Function::Old => old.unwrap_or(&values)[term.arguments[0]].clone(),
                Function::Not => argument(0).map(|value| Value::Truth(value == Value::Truth(false))),
                // The first operand may settle it under every rule set, so that `n >= 0 => r = n!` has a value.
                Function::Logic(op) => argument(0)
                    .and_then(|first| if first == Value::Truth(op == LogicOp::Or) { Some(first) } else { argument(1) }),
                ref function => {
                    let number = |&index: &usize| match &values[index] {
                        Some(Value::Number(number)) => Some(number),
                        _ => None,
                    };
                    let numbers: Option<Vec<&Int>> = term.arguments.iter().map(number).collect();
                    numbers.and_then(|numbers| self.apply(function, &numbers))
                }
            };
            values.push(value);
        }
        values
    }

    /// Applies a function of integers.
    fn apply(&mut self, function: &Function, arguments: &[&Int]) -> Option<Value> {
        let abs = |number: &Int| if number.is_negative() { number.negated() } else { number.clone() };
        let number = match (function, arguments) {
            (Function::Rel(op), [left, right]) => return Some(Value::Truth(op.holds(left, right))),
            (&Function::Arith(op), [left, right]) => {
                let charged = self.meter.charge(Cost::of_operation(op, left, right), 1);
                let result = charged.and_then(|()| arithmetic(op, left, right, &self.options));
                result.inspect_err(|cause| self.has_given_up |= !cause.is_stuck()).ok()?
            }
            (Function::Neg, [number]) => negation(number, &self.options),
            (Function::Power, [base, exponent]) if !exponent.is_negative() => self.power(base, exponent)?,
            (Function::Factorial, &[number]) if !number.is_negative() => (2..)
                .map(Int::Small)
                .take_while(|factor| factor <= number)
                .try_fold(Int::Small(1), |product, factor| self.operate(ArithOp::Mul, &product, &factor))?,
            (Function::Gcd, _) => arguments.iter().try_fold(Int::ZERO, |a, b| self.gcd(a, abs(b)))?,
            (Function::Abs, [number]) => abs(number),
            (Function::Min, _) => arguments.iter().copied().min()?.clone(),
            (Function::Max, _) => arguments.iter().copied().max()?.clone(),
            _ => return None,
        };
        Some(Value::Number(number))
    }

    /// One operation within a function, which counts against [`MOST_EFFORT`].
    fn operate(&mut self, op: ArithOp, left: &Int, right: &Int) -> Option<Int> {
        self.effort += 1 + op.cost(left, right);
        let result = (self.effort <= MOST_EFFORT).then(|| op.apply(left, right).ok()).flatten();
        self.has_given_up |= result.is_none();
        result
    }

    fn power(&mut self, base: &Int, exponent: &Int) -> Option<Int> {
        let (mut result, mut base, mut exponent, two) = (Int::Small(1), base.clone(), exponent.clone(), Int::Small(2));
        while exponent != Int::ZERO {
            if self.operate(ArithOp::Rem, &exponent, &two)? != Int::ZERO {
                result = self.operate(ArithOp::Mul, &result, &base)?;
            }
            exponent = self.operate(ArithOp::Div, &exponent, &two)?;
            if exponent != Int::ZERO {
                base = self.operate(ArithOp::Mul, &base, &base)?;
            }
        }
        Some(result)
    }

    fn gcd(&mut self, mut a: Int, mut b: Int) -> Option<Int> {
        while b != Int::ZERO {
            (b, a) = (self.operate(ArithOp::Rem, &a, &b)?, b);
        }
        Some(a)
    }
}
