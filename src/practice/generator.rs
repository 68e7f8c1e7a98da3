//! Small programs to practise on, made from a seed.

use fastrand::Rng;

use crate::base::{Fuel, Source};
use crate::machine::{Choices, Initial, Machine, Semantics};
use crate::notation;
use crate::rules::StepKind;
use crate::syntax::{Production, Sort, Symbol};

/// The size of an exercise's derivation.
const NODES: std::ops::RangeInclusive<u64> = 5..=25;
const DEEPEST: usize = 3;
const TRIES: usize = 2_000;
const VARIABLES: [&str; 2] = ["x", "y"];

/// Writes random programs.
struct ProgramGenerator {
    random: Rng,
    /// The productions that the rule set adds.
    productions: Vec<Production>,
}

/// A machine at the start of a program that ends. `None` if the rules give none of the right size.
pub fn exercise(seed: u64, semantics: &Semantics) -> Option<Machine> {
    let context = semantics.rules.parse_context(Vec::new());
    let mut generator =
        ProgramGenerator { random: Rng::with_seed(seed), productions: semantics.rules.added_productions().collect() };
    (0..TRIES).find_map(|tried| {
        // The added productions may have no rule that lets them end.
        generator.productions.truncate(if tried < TRIES / 2 { usize::MAX } else { 0 });
        let text = format!("({}, {{x -> {}, y -> {}}})", generator.program(), generator.below(5), generator.below(5));
        let program = notation::parse_program(&Source::new("the exercise", &text), &context).ok()?.program;
        let (start, _) = Initial::default().start(program, semantics, StepKind::Big).ok()?;
        let mut machine = start.clone();
        let _ = machine.run(NODES.end() + 1, Choices::ALL_LEFT, &mut (), &mut Fuel(4));
        let is_plain = machine.store().iter().all(|(_, value)| !value.is_negative()) && machine.below_zero().is_none();
        (machine.is_done() && NODES.contains(&machine.steps()) && is_plain).then_some(start)
    })
}

impl ProgramGenerator {
    /// A number below the bound. It draws 32 bits, so that a seed gives the same program on every system.
    fn below(&mut self, bound: usize) -> usize {
        self.random.u32(..bound as u32) as usize
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// The text of a program. It always has a goal with more than one rule, or a statement of the rule set's own.
    fn program(&mut self) -> String {
        let main = if self.productions.is_empty() { self.branching() } else { self.production() };
        match self.below(4) {
            0 => main,
            1 => format!("({main}); {}", self.assignment()),
            2 => format!("{}; {main}", self.assignment()),
            _ => format!("{}; ({main}); {}", self.assignment(), self.assignment()),
        }
    }

    fn branching(&mut self) -> String {
        let (counter, other) = self.pick(&[("x", "y"), ("y", "x")]);
        match self.below(4) {
            0 => format!("while 0 < {counter} do {other} := {other} + {counter}; {counter} := {counter} - 1 od"),
            1 => format!("while {} do {} od", self.condition(), self.assignment()),
            _ => format!("if {} then {} else {} fi", self.condition(), self.assignment(), self.assignment()),
        }
    }

    /// A statement with a production of the rule set's own in it.
    fn production(&mut self) -> String {
        let choices = Vec::from_iter(
            self.productions.iter().copied().filter(|production| !matches!(production.sort(), Sort::Declared(_))),
        );
        if choices.is_empty() {
            return self.branching();
        }
        let production = self.pick(&choices);
        let phrase = self.phrase(production, DEEPEST);
        match production.sort() {
            Sort::Number => format!("{} := {phrase}", self.pick(&VARIABLES)),
            Sort::Truth => format!("if {phrase} then {} else {} fi", self.assignment(), self.assignment()),
            _ => phrase,
        }
    }

    /// A phrase of a production. Its parts of declared sorts nest at most `depth` deep.
    fn phrase(&mut self, production: Production, depth: usize) -> String {
        production.written(|hole| match hole {
            Symbol::Phrase(sort @ Sort::Declared(_)) => {
                let alternatives =
                    Vec::from_iter(self.productions.iter().copied().filter(|other| other.sort() == sort));
                let alternative = (depth > 0 && !alternatives.is_empty()).then(|| self.pick(&alternatives));
                alternative
                    .filter(|other| !other.symbols().is_empty())
                    .map(|other| self.phrase(other, depth - 1))
                    .unwrap_or_default()
            }
            Symbol::Phrase(Sort::Statement) => self.assignment(),
            Symbol::Phrase(Sort::Truth) => self.condition(),
            Symbol::Phrase(Sort::Number) => self.operand(),
            Symbol::Variable | Symbol::Word(_) => self.pick(&VARIABLES).to_string(),
        })
    }

    fn assignment(&mut self) -> String {
        let (target, left, operator) = (self.pick(&VARIABLES), self.pick(&VARIABLES), self.pick(&["+", "+", "-", "*"]));
        match self.below(4) {
            0 => format!("{target} := {}", 1 + self.below(5)),
            _ => format!("{target} := {left} {operator} {}", self.operand()),
        }
    }

    fn condition(&mut self) -> String {
        let ((left, other), relation) = (self.pick(&[("x", "y"), ("y", "x")]), self.pick(&["<", "<", "<=", "="]));
        let right = if self.below(2) == 0 { other.to_string() } else { (1 + self.below(5)).to_string() };
        if self.below(4) == 0 {
            format!("not ({left} {relation} {right})")
        } else {
            format!("{left} {relation} {right}")
        }
    }

    fn operand(&mut self) -> String {
        if self.below(3) == 0 { self.pick(&VARIABLES).to_string() } else { (1 + self.below(3)).to_string() }
    }
}
