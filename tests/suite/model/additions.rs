//! Random programs with the built-in additions, and a direct interpreter for them that knows no rules.

use std::collections::BTreeMap;
use std::fmt;

use proptest::prelude::*;

type Name = &'static str;

#[derive(Clone, Debug)]
pub enum Expression {
    Num(i64),
    Var(Name),
    Cell(Box<Expression>),
    Increment { name: Name, is_before: bool },
    Binary(char, Box<Expression>, Box<Expression>),
}

/// A condition is `a1 < a2`.
type Less = (Expression, Expression);

#[derive(Clone, Debug)]
pub enum Statement {
    Assign(Name, Expression),
    AssignCell(Expression, Expression),
    AssignList(Vec<Expression>),
    Break,
    Continue,
    Throw(Expression),
    /// Of the one procedure, which is declared as `p(x; z)`.
    Call(Expression, Name),
    Seq(Box<Statement>, Box<Statement>),
    If(Less, Box<Statement>, Box<Statement>),
    While(Less, Box<Statement>),
    Repeat(Box<Statement>, Less),
    /// C's loop, which counts the variable from 0 up to 3.
    For(Name, Box<Statement>),
    Local(Name, Expression, Box<Statement>),
    Try(Box<Statement>, Option<Name>, Box<Statement>),
}

#[derive(Clone)]
pub struct Program {
    body_of_procedure: Statement,
    main: Statement,
}

fn name() -> impl Strategy<Value = Name> {
    prop::sample::select(&["x", "y", "z"][..])
}

fn expression(increments: u32) -> BoxedStrategy<Expression> {
    let increment = (name(), any::<bool>()).prop_map(|(name, is_before)| Expression::Increment { name, is_before });
    let mut leaves =
        vec![(4, (0..4i64).prop_map(Expression::Num).boxed()), (4, name().prop_map(Expression::Var).boxed())];
    leaves.extend((increments > 0).then(|| (increments, increment.boxed())));
    let nested = |inner: BoxedStrategy<Expression>| {
        let binary = (prop::sample::select(&['+', '+', '-', '*', '/'][..]), inner.clone(), inner.clone());
        prop_oneof![
            3 => binary.prop_map(|(op, left, right)| Expression::Binary(op, left.into(), right.into())),
            1 => inner.prop_map(|index| Expression::Cell(index.into())),
        ]
    };
    prop::strategy::Union::new_weighted(leaves).prop_recursive(2, 4, 2, nested).boxed()
}

fn statement(increments: u32, calls: bool) -> BoxedStrategy<Statement> {
    let value = move || expression(increments);
    let call = move |(a, x)| if calls { Statement::Call(a, x) } else { Statement::Assign(x, a) };
    let leaf = prop_oneof![
        5 => (name(), value()).prop_map(|(x, a)| Statement::Assign(x, a)),
        2 => (value(), value()).prop_map(|(index, a)| Statement::AssignCell(index, a)),
        1 => prop::collection::vec(value(), 2..4).prop_map(Statement::AssignList),
        2 => Just(Statement::Break),
        1 => Just(Statement::Continue),
        1 => value().prop_map(Statement::Throw),
        1 => (value(), name()).prop_map(call),
    ];
    let nested = move |inner: BoxedStrategy<Statement>| {
        let (body, less) = (move || inner.clone().prop_map(Box::new), move || (value(), value()));
        prop_oneof![
            5 => (body(), body()).prop_map(|(first, second)| Statement::Seq(first, second)),
            2 => (less(), body(), body()).prop_map(|(b, yes, no)| Statement::If(b, yes, no)),
            1 => (less(), body()).prop_map(|(b, body)| Statement::While(b, body)),
            1 => (body(), less()).prop_map(|(body, b)| Statement::Repeat(body, b)),
            2 => (name(), body()).prop_map(|(x, body)| Statement::For(x, body)),
            2 => (name(), value(), body()).prop_map(|(x, a, body)| Statement::Local(x, a, body)),
            2 => (body(), prop::option::of(name()), body()).prop_map(|(body, x, handler)| Statement::Try(body, x, handler)),
        ]
    };
    leaf.prop_recursive(4, 14, 3, nested).boxed()
}

/// `increments` is their weight among the leaves of an expression, where the others have 8.
pub fn program(increments: u32) -> impl Strategy<Value = Program> {
    let parts = (statement(increments, false), statement(increments, true), statement(increments, true));
    parts.prop_map(|(body_of_procedure, first, second)| {
        let first = Statement::Try(
            Statement::For("z", first.into()).into(),
            None,
            Statement::Assign("y", Expression::Num(2)).into(),
        );
        Program { body_of_procedure, main: Statement::Seq(first.into(), second.into()) }
    })
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expression::Num(number) => write!(f, "{number}"),
            Expression::Var(name) => write!(f, "{name}"),
            Expression::Cell(index) => write!(f, "a[{index}]"),
            Expression::Increment { name, is_before: true } => write!(f, "(++{name})"),
            Expression::Increment { name, is_before: false } => write!(f, "({name}++)"),
            Expression::Binary(op, left, right) => write!(f, "({left} {op} {right})"),
        }
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Statement::Assign(name, value) => write!(f, "{name} := {value}"),
            Statement::AssignCell(index, value) => write!(f, "a[{index}] := {value}"),
            Statement::AssignList(items) => {
                write!(f, "a := [{}]", Vec::from_iter(items.iter().map(ToString::to_string)).join(", "))
            }
            Statement::Break => write!(f, "break"),
            Statement::Continue => write!(f, "continue"),
            Statement::Throw(value) => write!(f, "throw {value}"),
            Statement::Call(value, name) => write!(f, "p({value}; {name})"),
            Statement::Seq(first, second) => write!(f, "{{ {first}; {second} }}"),
            Statement::If((left, right), yes, no) => write!(f, "if {left} < {right} then {yes} else {no} end"),
            Statement::While((left, right), body) => write!(f, "while {left} < {right} do {body} end"),
            Statement::Repeat(body, (left, right)) => write!(f, "{{ repeat {body} until {left} < {right} }}"),
            Statement::For(name, body) => write!(f, "for ({name} = 0; {name} < 3; {name}++) {{ {body} }}"),
            Statement::Local(name, value, body) => write!(f, "var {name} := {value} in {body} end"),
            Statement::Try(body, name, handler) => {
                write!(f, "try {body} catch {} {{ {handler} }} end", name.unwrap_or(""))
            }
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "procedure p(x; z) begin {} end\n{}", self.body_of_procedure, self.main)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Why a statement has not come to its end.
enum Exit {
    Break,
    Continue,
    Exception(i64),
    /// The run is too long, or its numbers too large, for a test.
    GaveUp,
}

/// The variables and cells that are not 0, and the signal, as natsem's JSON has them.
pub type Outcome = (BTreeMap<String, String>, Option<String>);

struct Interpreter<'a> {
    program: &'a Program,
    store: BTreeMap<String, i64>,
    fuel: u32,
}

impl Program {
    /// Its outcome from a store that is 0 everywhere, if it ends soon.
    pub fn outcome(&self) -> Option<Outcome> {
        let mut interpreter = Interpreter { program: self, store: BTreeMap::new(), fuel: 100 };
        let signal = match interpreter.run(&self.main) {
            Ok(()) => None,
            Err(Exit::Break) => Some("break".to_string()),
            Err(Exit::Continue) => Some("continue".to_string()),
            Err(Exit::Exception(value)) => Some(format!("exc {value}")),
            Err(Exit::GaveUp) => return None,
        };
        let bindings = interpreter.store.into_iter().filter(|&(_, value)| value != 0);
        Some((bindings.map(|(name, value)| (name, value.to_string())).collect(), signal))
    }
}

impl Interpreter<'_> {
    fn get(&self, name: &str) -> i64 {
        self.store.get(name).copied().unwrap_or(0)
    }

    fn set(&mut self, name: &str, value: i64) {
        self.store.insert(name.to_string(), value);
    }

    fn value(&mut self, expression: &Expression) -> Result<i64, Exit> {
        Ok(match expression {
            Expression::Num(number) => *number,
            Expression::Var(name) => self.get(name),
            Expression::Cell(index) => {
                let index = self.value(index)?;
                self.get(&format!("a[{index}]"))
            }
            &Expression::Increment { name, is_before } => {
                self.set(name, self.get(name) + 1);
                self.get(name) - i64::from(!is_before)
            }
            Expression::Binary(op, left, right) => match (op, self.value(left)?, self.value(right)?) {
                (_, left, right) if left.abs().max(right.abs()) > 1 << 30 => return Err(Exit::GaveUp),
                ('+', left, right) => left + right,
                ('-', left, right) => left - right,
                ('*', left, right) => left * right,
                (_, left, right) => left.checked_div(right).ok_or(Exit::Exception(0))?,
            },
        })
    }

    fn holds(&mut self, (left, right): &Less) -> Result<bool, Exit> {
        Ok(self.value(left)? < self.value(right)?)
    }

    /// Runs the body of a loop. Returns whether the loop goes on.
    fn round(&mut self, body: &Statement) -> Result<bool, Exit> {
        match self.run(body) {
            Ok(()) | Err(Exit::Continue) => Ok(true),
            Err(Exit::Break) => Ok(false),
            Err(other) => Err(other),
        }
    }

    fn run(&mut self, statement: &Statement) -> Result<(), Exit> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Exit::GaveUp)?;
        match statement {
            Statement::Assign(name, value) => self.value(value).map(|value| self.set(name, value))?,
            Statement::AssignCell(index, value) => {
                let (index, value) = (self.value(index)?, self.value(value)?);
                self.set(&format!("a[{index}]"), value);
            }
            Statement::AssignList(items) => {
                let values = items.iter().map(|item| self.value(item)).collect::<Result<Vec<_>, _>>()?;
                values.into_iter().enumerate().for_each(|(index, value)| self.set(&format!("a[{index}]"), value));
            }
            Statement::Break => return Err(Exit::Break),
            Statement::Continue => return Err(Exit::Continue),
            Statement::Throw(value) => return Err(Exit::Exception(self.value(value)?)),
            Statement::Call(value, name) => {
                let callee = BTreeMap::from([("x".into(), self.value(value)?), ("z".into(), self.get(name))]);
                let (caller, program) = (std::mem::replace(&mut self.store, callee), self.program);
                let (ending, result) = (self.run(&program.body_of_procedure), self.get("z"));
                self.store = caller;
                self.set(name, result);
                ending?;
            }
            Statement::Seq(first, second) => self.run(first).and_then(|()| self.run(second))?,
            Statement::If(condition, yes, no) => {
                self.holds(condition).and_then(|holds| self.run(if holds { yes } else { no }))?
            }
            Statement::While(condition, body) => while self.holds(condition)? && self.round(body)? {},
            Statement::Repeat(body, condition) => while self.round(body)? && !self.holds(condition)? {},
            Statement::For(name, body) => {
                self.set(name, 0);
                while self.get(name) < 3 && self.round(body)? {
                    self.set(name, self.get(name) + 1);
                }
            }
            Statement::Local(name, value, body) => {
                let (value, old) = (self.value(value)?, self.get(name));
                self.set(name, value);
                let ending = self.run(body);
                self.set(name, old);
                ending?;
            }
            Statement::Try(body, name, handler) => match self.run(body) {
                Err(Exit::Exception(value)) => {
                    name.iter().for_each(|name| self.set(name, value));
                    self.run(handler)?;
                }
                ending => ending?,
            },
        }
        Ok(())
    }
}
