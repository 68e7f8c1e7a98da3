//! The conditions of a triple, which can say more than a program's: `=>`, `^`, `!` and some functions.
//!
//! In the arena each application is a call that stands apart, and the condition reads its result from a variable.

use std::collections::HashSet;
use std::sync::Arc;

use crate::base::words::{count, nearest, quote};
use crate::base::{Diagnostic, Name};
use crate::syntax::{Call, Dialect, Node, Program, TokenKind, Word};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Old,
    Power,
    Factorial,
    Gcd,
    Abs,
    Min,
    Max,
}

const FUNCTIONS: [(&str, Function); 7] = [
    ("old", Function::Old),
    ("^", Function::Power),
    ("!", Function::Factorial),
    ("gcd", Function::Gcd),
    ("abs", Function::Abs),
    ("min", Function::Min),
    ("max", Function::Max),
];

/// With its own spelling, the `!` of `n! = r` is not taken for half of a `!=`.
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
        FUNCTIONS.iter().find(|(own, _)| *own == name.as_str()).map(|&(_, function)| function)
    }
}

/// Whether it is `old(…)` in a triple's condition, which takes a phrase of either sort. No procedure has such a result.
pub fn is_old(call: &Call) -> bool {
    Function::named(call.name) == Some(Function::Old)
        && call.variables.first().is_some_and(|own| own.as_str().starts_with('#'))
}

pub struct Assertion {
    pub program: Arc<Program>,
}

impl Assertion {
    pub fn dialect(programs: &Dialect) -> Dialect {
        let mut dialect = programs.clone();
        dialect.spellings.extend(SYMBOLS.map(|(text, kind)| (text, Word { text, kind: Some(kind) })));
        dialect
    }

    pub fn new(program: Arc<Program>) -> Result<Assertion, Diagnostic> {
        for id in program.ids() {
            let Node::Call(call) = &program[id] else { continue };
            let (name, given) = (quote(call.name.as_str()), call.values.len());
            let error = match Function::named(call.name) {
                None => Diagnostic::error(format!("there is no function {name}"))
                    .suggest(nearest(call.name.as_str(), FUNCTIONS.map(|(own, _)| own)))
                    .help("a condition has `old`, `gcd`, `abs`, `min`, `max`, `a ^ b` and `a!`"),
                Some(Function::Old | Function::Abs) if given != 1 => {
                    Diagnostic::error(format!("{name} takes 1 value, not {given}"))
                }
                Some(Function::Gcd | Function::Min | Function::Max) if given < 2 => {
                    Diagnostic::error(format!("{name} takes 2 values or more, not {}", count(given, "value")))
                }
                Some(_) => continue,
            };
            return Err(program.point_at(id, error, "here"));
        }
        Ok(Assertion { program })
    }

    /// Each comes after those in its arguments. Its one variable is for its result.
    pub fn applications(&self) -> impl Iterator<Item = (Function, &Call)> {
        self.program.ids().filter_map(|id| match &self.program[id] {
            Node::Call(call) => Some((Function::named(call.name)?, &**call)),
            _ => None,
        })
    }

    pub fn names(&self) -> HashSet<Name> {
        let results: HashSet<Name> = self.applications().map(|(_, call)| call.variables[0]).collect();
        let read = |id| if let Node::Var(name) = self.program[id] { Some(name) } else { None };
        self.program.ids().filter_map(read).filter(|name| !results.contains(name)).collect()
    }
}
