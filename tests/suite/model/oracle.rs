//! The rules as a plain recursive evaluator.

use natsem::RuleSet;
use num_bigint::BigInt;

use super::Store;
use super::programs::{Phrase, Program};

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(BigInt),
    Truth(bool),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoResult {
    Stuck,
    /// Out of steps, or the numbers grew too large to be quick.
    GaveUp,
    /// It met more choices than it was given.
    NeedsChoice,
}

pub struct Oracle<'a> {
    program: &'a Program,
    rules: RuleSet,
    /// Right branches; `None` always goes left.
    pub choices: Option<std::vec::IntoIter<bool>>,
    /// A step, and a variable to set in its store.
    pub edits: Vec<(usize, String, i64)>,
    /// The store of each goal, in step order.
    pub goals: Vec<Store>,
    /// A statement came up inside its own derivation, in the same store.
    pub has_repeated_a_goal: bool,
    pub input: std::vec::IntoIter<i64>,
    pub output: Vec<String>,
    pub fuel: usize,
    open: Vec<(*const Phrase, Store)>,
    calls: usize,
}

pub const FUEL: usize = 600;

pub fn operate(op: &str, left: &Value, right: &Value) -> Option<Value> {
    use Value::{Number, Truth};
    Some(match (op, left, right) {
        ("/" | "%", _, Number(divisor)) if *divisor == BigInt::ZERO => return None,
        ("+", Number(a), Number(b)) => Number(a + b),
        ("-", Number(a), Number(b)) => Number(a - b),
        ("*", Number(a), Number(b)) => Number(a * b),
        ("/", Number(a), Number(b)) => Number(a / b),
        ("%", Number(a), Number(b)) => Number(a % b),
        ("=", Number(a), Number(b)) => Truth(a == b),
        ("!=", Number(a), Number(b)) => Truth(a != b),
        ("<", Number(a), Number(b)) => Truth(a < b),
        ("<=", Number(a), Number(b)) => Truth(a <= b),
        (">", Number(a), Number(b)) => Truth(a > b),
        (">=", Number(a), Number(b)) => Truth(a >= b),
        ("and", Truth(a), Truth(b)) => Truth(*a && *b),
        ("or", Truth(a), Truth(b)) => Truth(*a || *b),
        _ => panic!("{left:?} {op} {right:?}"),
    })
}

pub fn derives_expressions(rules: RuleSet) -> bool {
    matches!(rules, RuleSet::Simpl | RuleSet::Sf)
}

impl<'a> Oracle<'a> {
    pub fn new(program: &'a Program, rules: RuleSet) -> Oracle<'a> {
        Oracle {
            program,
            rules,
            choices: None,
            edits: Vec::new(),
            goals: Vec::new(),
            has_repeated_a_goal: false,
            input: Vec::new().into_iter(),
            output: Vec::new(),
            fuel: FUEL,
            open: Vec::new(),
            calls: 0,
        }
    }

    pub fn run(&mut self, mut store: Store) -> Result<Store, NoResult> {
        self.execute(&self.program.main, &mut store).map(|()| store)
    }

    fn begin_goal(&mut self, store: &mut Store) -> Result<(), NoResult> {
        let step = self.goals.len() + 1;
        store.extend(
            self.edits
                .iter()
                .filter(|(at, ..)| *at == step)
                .map(|(_, name, value)| (name.clone(), BigInt::from(*value))),
        );
        self.goals.push(store.clone());
        if step > self.fuel { Err(NoResult::GaveUp) } else { Ok(()) }
    }

    pub fn evaluate(&mut self, phrase: &Phrase, store: &mut Store) -> Result<Value, NoResult> {
        if derives_expressions(self.rules) {
            self.begin_goal(store)?;
        }
        let value = match phrase {
            Phrase::Num(number) => Value::Number((*number).into()),
            Phrase::Bool(holds) => Value::Truth(*holds),
            Phrase::Var(name) => match store.get(*name) {
                Some(number) => Value::Number(number.clone()),
                None if self.rules == RuleSet::Simpl && self.calls == 0 => return Err(NoResult::Stuck),
                None => Value::Number(BigInt::ZERO),
            },
            Phrase::Unary(_, operand) => match self.evaluate(operand, store)? {
                Value::Number(number) => Value::Number(-number),
                Value::Truth(holds) => Value::Truth(!holds),
            },
            Phrase::Binary(op, left, right) => match (*op, self.evaluate(left, store)?) {
                ("and", settled @ Value::Truth(false)) | ("or", settled @ Value::Truth(true))
                    if self.rules != RuleSet::Sf =>
                {
                    settled
                }
                (_, left) => operate(op, &left, &self.evaluate(right, store)?).ok_or(NoResult::Stuck)?,
            },
            statement => panic!("{statement} is no expression"),
        };
        if matches!(&value, Value::Number(number) if number.bits() > 400) { Err(NoResult::GaveUp) } else { Ok(value) }
    }

    fn number(&mut self, phrase: &Phrase, store: &mut Store) -> Result<BigInt, NoResult> {
        let Value::Number(number) = self.evaluate(phrase, store)? else { panic!("{phrase} is no number") };
        Ok(number)
    }

    fn holds(&mut self, phrase: &Phrase, store: &mut Store) -> Result<bool, NoResult> {
        Ok(self.evaluate(phrase, store)? == Value::Truth(true))
    }

    fn execute(&mut self, phrase: &Phrase, store: &mut Store) -> Result<(), NoResult> {
        if let Phrase::Short(_, meaning) = phrase {
            return self.execute(meaning, store);
        }
        let mut goal = (phrase as *const Phrase, store.clone());
        goal.1.retain(|_, value| *value != BigInt::ZERO || (self.rules == RuleSet::Simpl && self.calls == 0));
        self.has_repeated_a_goal |= self.open.contains(&goal);
        self.open.push(goal);
        self.apply_rule(phrase, store)?;
        self.open.pop();
        Ok(())
    }

    fn apply_rule(&mut self, phrase: &Phrase, store: &mut Store) -> Result<(), NoResult> {
        self.begin_goal(store)?;
        match phrase {
            Phrase::Skip => {}
            Phrase::Assign(name, value) => {
                let value = self.number(value, store)?;
                store.insert(name.to_string(), value);
            }
            Phrase::Seq(first, second) => {
                self.execute(first, store)?;
                self.execute(second, store)?;
            }
            Phrase::Choice(left, right) => {
                let goes_right =
                    self.choices.as_mut().map_or(Some(false), Iterator::next).ok_or(NoResult::NeedsChoice)?;
                self.execute(if goes_right { right } else { left }, store)?;
            }
            Phrase::If(guard, then, otherwise) => {
                let branch = if self.holds(guard, store)? { then } else { otherwise };
                self.execute(branch, store)?;
            }
            Phrase::While(guard, body) => {
                if self.holds(guard, store)? {
                    self.execute(body, store)?;
                    self.execute(phrase, store)?;
                }
            }
            Phrase::Local(name, initial, body) => {
                let initial = self.number(initial, store)?;
                let hidden = store.insert(name.to_string(), initial);
                self.execute(body, store)?;
                store.remove(*name);
                store.extend(hidden.map(|hidden| (name.to_string(), hidden)));
            }
            Phrase::Call(procedure, [first, second], result) => {
                let (x, y) = (self.number(first, store)?, self.number(second, store)?);
                let mut callee = callee_store(x, y, store, result);
                self.calls += 1;
                self.execute(&self.program.procedures[*procedure], &mut callee)?;
                self.calls -= 1;
                store.insert(result.to_string(), callee["z"].clone());
            }
            Phrase::Repeat(body, guard) => {
                self.execute(body, store)?;
                if !self.holds(guard, store)? {
                    self.execute(phrase, store)?;
                }
            }
            Phrase::Assert(condition) => self.holds(condition, store)?.then_some(()).ok_or(NoResult::Stuck)?,
            Phrase::Abort => return Err(NoResult::Stuck),
            Phrase::Print(items) => {
                let values: Result<String, _> =
                    items.iter().map(|item| Ok(format!(" {}", self.number(item, store)?))).collect();
                self.output.push(format!("({}", values?));
            }
            Phrase::Read(name) => {
                store.insert(name.to_string(), self.input.next().ok_or(NoResult::Stuck)?.into());
                // What is left of the input is part of a goal.
                self.open.iter_mut().for_each(|(phrase, _)| *phrase = std::ptr::null());
            }
            Phrase::AssignTwo([x, y], _) if x == y => return Err(NoResult::Stuck),
            Phrase::AssignTwo(names, [first, second]) => {
                let values = [self.number(first, store)?, self.number(second, store)?];
                store.extend(names.map(String::from).into_iter().zip(values));
            }
            expression => panic!("{expression} is no statement"),
        }
        Ok(())
    }
}

pub fn callee_store(x: BigInt, y: BigInt, caller: &Store, result: &str) -> Store {
    let z = caller.get(result).cloned().unwrap_or_default();
    [("x", x), ("y", y), ("z", z)].into_iter().map(|(name, value)| (name.to_string(), value)).collect()
}
