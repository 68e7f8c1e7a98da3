//! The conditions of a triple, which can say more than a program's: `=>`, `^`, `!` and some functions.
//!
//! The grammar reads a function as a call that stands for an operand. [`Assertion::new`] resolves those, and gives
//! first-order terms: each is a [`Function`] applied to earlier terms. They are an arena, so nothing recurses.

use std::collections::HashSet;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::base::words::{count, nearest, quote};
use crate::base::{ArithOp, Diagnostic, Int, Name, RelOp};
use crate::syntax::{Call, Dialect, LogicOp, Node, Program, TokenKind, Word};

/// A function symbol. Constants and variables are those with no arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Function {
    Num(Int),
    Bool(bool),
    Var(Name),
    /// The cell of this array that its argument is the index of.
    Cell(Name),
    Neg,
    Arith(ArithOp),
    Rel(RelOp),
    Not,
    Logic(LogicOp),
    /// The value of its argument, of either sort, in the initial store.
    Old,
    Power,
    Factorial,
    Gcd,
    Abs,
    Min,
    Max,
}

/// What follows the name of an array in the name of the call that indexes it.
pub const INDEXING: &str = "[]";

/// The functions that a program does not have.
const FUNCTIONS: [(&str, Function); 7] = [
    ("old", Function::Old),
    ("^", Function::Power),
    ("!", Function::Factorial),
    ("gcd", Function::Gcd),
    ("abs", Function::Abs),
    ("min", Function::Min),
    ("max", Function::Max),
];

/// The symbols that assertions add. With its own, the `!` of `n! = r` is not taken for half of a `!=`.
const SYMBOLS: [(&str, TokenKind); 7] = [
    ("^", TokenKind::Power),
    ("!", TokenKind::Not),
    ("=>", TokenKind::Implies),
    ("==>", TokenKind::Implies),
    ("⇒", TokenKind::Implies),
    ("⟹", TokenKind::Implies),
    ("→", TokenKind::Implies),
];

impl Function {
    fn named(name: Name) -> Option<Function> {
        FUNCTIONS.into_iter().find(|(text, _)| *text == name.as_str()).map(|(_, function)| function)
    }

    /// The function that a call applies, if it has the right number of arguments.
    fn called_by(call: &Call) -> Result<Function, Diagnostic> {
        let (name, given) = (quote(call.name.as_str()), call.values.len());
        match Function::named(call.name) {
            None if let Some(array) = call.name.as_str().strip_suffix(INDEXING) => Ok(Function::Cell(Name::new(array))),
            None => Err(Diagnostic::error(format!("there is no function {name}"))
                .suggest(nearest(call.name.as_str(), FUNCTIONS.map(|(text, _)| text)))
                .help("a condition has `old`, `gcd`, `abs`, `min`, `max`, `a ^ b` and `a!`")),
            Some(Function::Old | Function::Abs) if given != 1 => {
                Err(Diagnostic::error(format!("{name} takes 1 value, not {given}")))
            }
            Some(Function::Gcd | Function::Min | Function::Max) if given < 2 => {
                Err(Diagnostic::error(format!("{name} takes 2 values or more, not {}", count(given, "value"))))
            }
            Some(function) => Ok(function),
        }
    }

    fn of(node: &Node) -> Result<Function, Diagnostic> {
        Ok(match *node {
            Node::Num(ref number) => Function::Num(number.clone()),
            Node::Bool(holds) => Function::Bool(holds),
            Node::Var(name) => Function::Var(name),
            Node::Neg(_) => Function::Neg,
            Node::Arith(op, ..) => Function::Arith(op),
            Node::Rel(op, ..) => Function::Rel(op),
            Node::Not(_) => Function::Not,
            Node::Logic(op, ..) => Function::Logic(op),
            Node::Call(ref call) => Function::called_by(call)?,
            _ => return Err(Diagnostic::error("a condition has no statements")),
        })
    }
}

/// Whether a call in an assertion is `old(…)`, which takes a phrase of either sort.
pub fn is_old(call: &Call) -> bool {
    Function::named(call.name) == Some(Function::Old)
}

/// A function applied to terms.
pub struct AssertionTerm {
    pub function: Function,
    /// The indices of earlier terms of the assertion.
    pub arguments: SmallVec<[usize; 2]>,
}

/// A precondition or a postcondition.
pub struct Assertion {
    /// The assertion as it is written. Each node has the index of its term, and gives that a place in the source.
    pub program: Arc<Program>,
    /// The terms, each after its arguments.
    pub terms: Vec<AssertionTerm>,
}

impl Assertion {
    /// The dialect of assertions about programs of this dialect.
    pub fn dialect(programs: &Dialect) -> Dialect {
        let mut dialect = programs.clone();
        dialect.productions.retain(|production| !production.sort().is_expression());
        dialect.spellings.extend(SYMBOLS.map(|(text, kind)| (text, Word { text, kind: Some(kind) })));
        dialect
    }

    pub fn new(program: Arc<Program>) -> Result<Assertion, Diagnostic> {
        let term = |id| {
            let function = Function::of(&program[id]).map_err(|error| program.point_at(id, error, "here"))?;
            Ok(AssertionTerm { function, arguments: program[id].children().map(|child| child.index()).collect() })
        };
        Ok(Assertion { terms: program.ids().map(term).collect::<Result<_, Diagnostic>>()?, program })
    }

    /// The index of the whole assertion among its terms.
    pub fn root(&self) -> usize {
        self.program.root.index()
    }

    /// The arrays that it reads.
    pub fn arrays(&self) -> impl Iterator<Item = Name> {
        self.terms.iter().filter_map(|term| if let Function::Cell(array) = term.function { Some(array) } else { None })
    }

    /// The variables that it reads, in either store.
    pub fn names(&self) -> HashSet<Name> {
        self.terms
            .iter()
            .filter_map(|term| if let Function::Var(name) = term.function { Some(name) } else { None })
            .collect()
    }
}
