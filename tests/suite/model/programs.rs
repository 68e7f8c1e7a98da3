//! Random programs, as a syntax tree of the tests' own and as text with every bracket written.

use std::fmt;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub const VARIABLES: [&str; 4] = ["x", "y", "z", "n'"];

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2026),
        failure_persistence: None,
        max_shrink_iters: 300,
        ..Config::default()
    }
}

type Name = &'static str;

#[derive(Clone, Debug)]
pub enum Phrase {
    Num(i64),
    Var(Name),
    Bool(bool),
    /// `-` or `not`.
    Unary(&'static str, Box<Phrase>),
    /// An arithmetic operator, a relation, `and` or `or`.
    Binary(&'static str, Box<Phrase>, Box<Phrase>),
    Skip,
    Assign(Name, Box<Phrase>),
    Seq(Box<Phrase>, Box<Phrase>),
    Choice(Box<Phrase>, Box<Phrase>),
    If(Box<Phrase>, Box<Phrase>, Box<Phrase>),
    While(Box<Phrase>, Box<Phrase>),
    Local(Name, Box<Phrase>, Box<Phrase>),
    /// Of procedure 0 or 1. Both are declared as `(x, y; z)`.
    Call(usize, [Box<Phrase>; 2], Name),
    /// The rest come only from [`program_with_additions`].
    Repeat(Box<Phrase>, Box<Phrase>),
    Assert(Box<Phrase>),
    Abort,
    Print(Vec<Phrase>),
    Read(Name),
    AssignTwo([Name; 2], [Box<Phrase>; 2]),
    /// A text, and the statement that it is short for.
    Short(String, Box<Phrase>),
}

#[derive(Clone)]
pub struct Program {
    pub procedures: [Phrase; 2],
    pub main: Phrase,
}

impl fmt::Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Phrase::Num(number) => write!(f, "{number}"),
            Phrase::Var(name) => write!(f, "{name}"),
            Phrase::Bool(holds) => write!(f, "{holds}"),
            Phrase::Unary(op, operand) => write!(f, "({op} ({operand}))"),
            Phrase::Binary(op, left, right) => write!(f, "({left} {op} {right})"),
            Phrase::Skip => write!(f, "skip"),
            Phrase::Assign(name, value) => write!(f, "{name} := {value}"),
            Phrase::Seq(first, second) => write!(f, "({first};\n{second})"),
            Phrase::Choice(left, right) => write!(f, "({left} [] {right})"),
            Phrase::If(guard, then, otherwise) => write!(f, "if {guard} then {then} else {otherwise} fi"),
            Phrase::While(guard, body) => write!(f, "while {guard} do {body} od"),
            Phrase::Local(name, initial, body) => write!(f, "var {name} := {initial} in {body} end"),
            Phrase::Call(procedure, [first, second], result) => write!(f, "p{procedure}({first}, {second}; {result})"),
            Phrase::Repeat(body, guard) => write!(f, "repeat {body} until {guard}"),
            Phrase::Assert(condition) => write!(f, "assert {condition}"),
            Phrase::Abort => write!(f, "abort"),
            Phrase::Print(items) => {
                write!(f, "print(\"(\"{})", items.iter().map(|item| format!(", {item}")).collect::<String>())
            }
            Phrase::Read(name) => write!(f, "read {name}"),
            Phrase::AssignTwo([x, y], [a, b]) => write!(f, "{x}, {y} := {a}, {b}"),
            Phrase::Short(text, _) => write!(f, "{text}"),
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, body) in self.procedures.iter().enumerate() {
            writeln!(f, "procedure p{index}(x, y; z) begin {body} end;")?;
        }
        write!(f, "{}", self.main)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn name() -> impl Strategy<Value = Name> {
    prop::sample::select(&VARIABLES[..])
}

fn binary(op: &'static str, left: Phrase, right: Phrase) -> Phrase {
    Phrase::Binary(op, left.into(), right.into())
}

fn operator(ops: &'static [&'static str], operand: BoxedStrategy<Phrase>) -> impl Strategy<Value = Phrase> {
    (prop::sample::select(ops), operand.clone(), operand).prop_map(|(op, left, right)| binary(op, left, right))
}

fn number() -> BoxedStrategy<Phrase> {
    let extreme = prop::sample::select(&[i64::MAX, i64::MIN, 1 << 32][..]);
    let leaf = prop_oneof![
        8 => (-2..6i64).prop_map(Phrase::Num),
        10 => name().prop_map(Phrase::Var),
        1 => extreme.prop_map(Phrase::Num),
    ];
    leaf.prop_recursive(3, 6, 2, |inner| {
        prop_oneof![
            8 => operator(&["+", "+", "+", "-", "-", "-", "*", "*", "/", "%"], inner.clone()),
            1 => inner.prop_map(|operand| Phrase::Unary("-", operand.into())),
        ]
    })
    .boxed()
}

fn truth() -> BoxedStrategy<Phrase> {
    let leaf = prop_oneof![
        6 => operator(&["=", "!=", "<", "<=", ">", ">="], number()),
        1 => any::<bool>().prop_map(Phrase::Bool),
    ];
    leaf.prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            2 => operator(&["and", "or"], inner.clone()),
            1 => inner.prop_map(|operand| Phrase::Unary("not", operand.into())),
        ]
    })
    .boxed()
}

fn seq(first: Phrase, second: Phrase) -> Phrase {
    Phrase::Seq(first.into(), second.into())
}

/// The weights say how often choices and calls come up.
fn statement(choices: u32, calls: u32) -> BoxedStrategy<Phrase> {
    let leaf = prop_oneof![
        8 => (name(), number()).prop_map(|(name, value)| Phrase::Assign(name, value.into())),
        1 => Just(Phrase::Skip),
        calls => (0..2usize, number(), number(), name())
            .prop_map(|(index, a, b, result)| Phrase::Call(index, [a.into(), b.into()], result)),
    ];
    leaf.prop_recursive(4, 20, 3, move |inner| {
        let counting = (name(), 1..7i64, inner.clone()).prop_map(|(counter, bound, body)| {
            let next = Phrase::Assign(counter, binary("+", Phrase::Var(counter), Phrase::Num(1)).into());
            Phrase::While(binary("<", Phrase::Var(counter), Phrase::Num(bound)).into(), seq(body, next).into())
        });
        prop_oneof![
            8 => (inner.clone(), inner.clone()).prop_map(|(first, second)| seq(first, second)),
            3 => (truth(), inner.clone(), inner.clone())
                .prop_map(|(guard, a, b)| Phrase::If(guard.into(), a.into(), b.into())),
            3 => counting,
            1 => (truth(), inner.clone()).prop_map(|(guard, body)| Phrase::While(guard.into(), body.into())),
            2 => (name(), number(), inner.clone())
                .prop_map(|(name, value, body)| Phrase::Local(name, value.into(), body.into())),
            choices => (inner.clone(), inner).prop_map(|(left, right)| Phrase::Choice(left.into(), right.into())),
        ]
    })
    .boxed()
}

/// With no choice, and with the statements that every rule set has beyond the core.
pub fn program_with_additions() -> impl Strategy<Value = Program> {
    fn update(name: Name, op: &'static str, operand: Phrase) -> Box<Phrase> {
        Phrase::Assign(name, binary(op, Phrase::Var(name), operand).into()).into()
    }
    let leaf = prop_oneof![
        4 => statement(0, 0),
        4 => prop::collection::vec(number(), 0..3).prop_map(Phrase::Print),
        2 => name().prop_map(Phrase::Read),
        3 => (name(), prop::sample::select(&["+", "-", "*", "/", "%"][..]), number())
            .prop_map(|(name, op, operand)| Phrase::Short(format!("{name} {op}= {operand}"), update(name, op, operand))),
        2 => (name(), prop::sample::select(&["+", "-"][..]))
            .prop_map(|(name, op)| Phrase::Short(format!("{name}{op}{op}"), update(name, op, Phrase::Num(1)))),
        2 => (name(), name(), number(), number()).prop_map(|(x, y, a, b)| Phrase::AssignTwo([x, y], [a.into(), b.into()])),
        1 => truth().prop_map(|condition| Phrase::Assert(condition.into())),
    ];
    let statement = leaf.prop_recursive(3, 10, 3, |inner| {
        let counting = (name(), 1..4i64, inner.clone()).prop_map(|(i, bound, body)| {
            let (text, guard) = (
                format!("(for ({i} = 0; {i} < {bound}; {i}++) {{ {body} }})"),
                binary("<", Phrase::Var(i), Phrase::Num(bound)),
            );
            let rest = Phrase::While(guard.into(), seq(body, *update(i, "+", Phrase::Num(1))).into());
            Phrase::Short(text, seq(Phrase::Assign(i, Phrase::Num(0).into()), rest).into())
        });
        prop_oneof![
            6 => (inner.clone(), inner.clone()).prop_map(|(first, second)| seq(first, second)),
            3 => (inner.clone(), truth()).prop_map(|(body, guard)| Phrase::Repeat(body.into(), guard.into())),
            2 => counting,
            1 => (truth(), inner).prop_map(|(guard, then)| Phrase::If(guard.into(), then.into(), Phrase::Abort.into())),
        ]
    });
    let call = Phrase::Call(0, [Phrase::Var("x").into(), Phrase::Num(2).into()], "y");
    (statement.clone(), statement)
        .prop_map(move |(body, main)| Program { procedures: [body, Phrase::Skip], main: seq(main, call.clone()) })
}

/// A loop that counts for some dozens of rounds, towards its end or away from it, and may get stuck on the way.
pub fn long_loop() -> impl Strategy<Value = Program> {
    let relation = prop::sample::select(&["!=", "<", "<=", ">", ">="][..]);
    let test =
        (name(), relation, -40..40i64).prop_map(|(name, op, bound)| binary(op, Phrase::Var(name), Phrase::Num(bound)));
    let test = test.boxed();
    let guard = prop_oneof![4 => test.clone(), 1 => operator(&["and", "or"], test.clone()), 1 => truth()];
    let count = (name(), -2..3i64)
        .prop_map(|(name, by)| Phrase::Assign(name, binary("+", Phrase::Var(name), Phrase::Num(by)).into()));
    let late =
        (test, statement(0, 0)).prop_map(|(test, then)| Phrase::If(test.into(), Phrase::Skip.into(), then.into()));
    let part = prop_oneof![5 => count, 2 => late, 1 => statement(0, 0)];
    (guard, prop::collection::vec(part, 1..5)).prop_map(|(guard, parts)| Program {
        procedures: [Phrase::Skip, Phrase::Skip],
        main: Phrase::While(guard.into(), parts.into_iter().reduce(seq).unwrap().into()),
    })
}

/// `choices` is the weight of a choice among statements; a sequence has 8.
pub fn program(choices: u32) -> impl Strategy<Value = Program> {
    let recursive = statement(0, 0).prop_map(|body| {
        let smaller = binary("-", Phrase::Var("x"), Phrase::Num(1));
        let call = Phrase::Call(1, [smaller.into(), Phrase::Var("y").into()], "z");
        Phrase::If(binary(">", Phrase::Var("x"), Phrase::Num(0)).into(), seq(call, body).into(), Phrase::Skip.into())
    });
    (statement(choices / 2, 1), recursive, statement(choices, 2), statement(choices, 2))
        .prop_map(|(first, second, start, end)| Program { procedures: [first, second], main: seq(start, end) })
}
