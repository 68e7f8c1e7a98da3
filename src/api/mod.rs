//! The library's public surface. It is kept for good, so it wraps the inner types and shows little.

mod error;
mod stepper;
mod store;

use std::sync::Arc;

pub use error::Error;
pub use stepper::Stepper;
pub use store::{Integer, Store};

use crate::base::Source;
use crate::derivation::{self, Detail};
use crate::machine::{Initial, Machine, Semantics, validate_input};
use crate::output::{self, Screen};
use crate::rules::{Numbers, RuleSet, Rules, StepKind, Unset};
use crate::search::messages::{endings, json};
use crate::search::{self, Verdict};
use crate::typeset::formats::{Export, Format};
use crate::{notation, syntax};

/// Which semantics a run follows, and for how long.
///
/// ```
/// let mut settings = natsem::Settings::default();
/// settings.rules = natsem::RuleSet::Eth;
/// settings.max_steps = Some(10_000);
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The rule set. A first-line comment in the program does not change it.
    pub rules: RuleSet,
    /// Overrides what the rule set says about unset variables.
    pub unset: Option<Unset>,
    /// What variables range over.
    pub numbers: Numbers,
    /// Without a limit, a run that never ends and never repeats itself does not return.
    pub max_steps: Option<u64>,
    /// The integers that `read` takes, in order. With none left, the run is stuck.
    pub input: Vec<Integer>,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It has a derivation.
    Done,
    /// No rule applies to one of its goals.
    Stuck,
    /// It has no finite derivation.
    Diverges,
    /// A limit stopped it, so nothing is known.
    Limit,
}

/// The end of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How it ended.
    pub status: Status,
    /// The final store, or the one where it stopped.
    pub store: Store,
    /// The rule applications.
    pub steps: u64,
    /// The lines that it printed.
    pub output: Vec<String>,
    /// Why there is no result, unless the status is [`Status::Done`].
    pub error: Option<Error>,
}

/// A parsed and checked program.
#[derive(Clone, Debug)]
pub struct Program(Arc<syntax::Program>);

impl Program {
    /// Reads a program in any course's notation. It may be a configuration, `(S, {x ↦ 7})`, whose store then
    /// gives the variables that a run's own store lacks.
    ///
    /// ```
    /// let error = natsem::Program::parse("x := (1 + 2").unwrap_err();
    /// assert_eq!(error.message(), "this `(` is never closed");
    /// assert_eq!(error.position(), Some((1, 6)));
    /// ```
    pub fn parse(text: &str) -> Result<Program, Error> {
        let context = Rules::of(RuleSet::default()).parse_context(Vec::new());
        Ok(Program(notation::parse_program(&Source::new("<program>", text), &context).map_err(Error)?.program))
    }

    /// The program in a course's notation. Parsing this gives the same program.
    ///
    /// ```
    /// let program = natsem::Program::parse("while x != 0 { x = x - 1 }")?;
    /// assert_eq!(program.to_text(natsem::RuleSet::Eth), "while x # 0 do x := x - 1 end");
    /// # Ok::<(), natsem::Error>(())
    /// ```
    pub fn to_text(&self, rules: RuleSet) -> String {
        Rules::of(rules).printer(&self.0, Screen::PLAIN.medium()).whole_program()
    }

    /// Finds a derivation from `store`, preferring the left branch of each choice.
    ///
    /// Fails only before the run: on a negative number under [`Numbers::Naturals`].
    pub fn run(&self, store: &Store, settings: &Settings) -> Result<Outcome, Error> {
        Ok(Outcome::of(&search::derive(&self.start(store, settings)?, None, settings.step_limits(), &mut ())))
    }

    /// A run that is paused at its first goal.
    pub fn stepper(&self, store: &Store, settings: &Settings) -> Result<Stepper, Error> {
        Ok(Stepper { machine: self.start(store, settings)?, max_steps: settings.max_steps.unwrap_or(u64::MAX) })
    }

    /// The derivation that [`Program::run`] finds, or as much of one as there is.
    /// LaTeX and Typst come as fragments. Fails as `run` does, or if the tree is past the limits.
    ///
    /// ```
    /// use natsem::{Format, Program, Settings, Store};
    ///
    /// let tree = Program::parse("skip")?.tree(&Store::default(), &Settings::default(), Format::Text)?;
    /// assert_eq!(tree, "─────────────── Skip\n(skip, {}) ⇓ {}\n");
    /// # Ok::<(), natsem::Error>(())
    /// ```
    pub fn tree(&self, store: &Store, settings: &Settings, format: Format) -> Result<String, Error> {
        let (verdict, timeline) =
            search::derive_timeline(&self.start(store, settings)?, None, settings.step_limits(), &mut ());
        let problem = endings::verdict(&verdict, Screen::PLAIN);
        let status = output::Status::of_run(problem.as_ref());
        derivation::build(&timeline, 1, Detail::Complete, verdict.open_reason(), &mut ())
            .and_then(|derivation| Export::of(format).tree(&derivation, status, &mut ())?.collect())
            .map_err(|refusal| Error::of(refusal.diagnostic()))
    }

    fn start(&self, store: &Store, settings: &Settings) -> Result<Machine, Error> {
        let Settings { rules, unset, numbers, .. } = *settings;
        let semantics = Semantics { rules: Rules::of(rules), unset, numbers: Some(numbers), base: None, range: None };
        let input: Vec<_> = settings.input.iter().map(|integer| integer.0.clone()).collect();
        validate_input(&input, &semantics).map_err(Error::of)?;
        let (machine, _) =
            Initial::exactly(store.0.clone()).start(self.0.clone(), &semantics, StepKind::Big).map_err(Error::of)?;
        Ok(machine.with_input(input))
    }
}

impl Settings {
    fn step_limits(&self) -> search::StepLimits {
        search::StepLimits::new(self.max_steps, u64::MAX)
    }
}

impl Outcome {
    fn of(verdict: &Verdict) -> Outcome {
        let problem = endings::verdict(verdict, Screen::PLAIN);
        let status = match problem.as_ref().and_then(output::Status::of) {
            None => Status::Done,
            Some(output::Status::Stuck) => Status::Stuck,
            Some(output::Status::Diverges) => Status::Diverges,
            Some(_) => Status::Limit,
        };
        let machine = &verdict.machine;
        let (store, output) = (Store(machine.store().clone()), json::lines(machine.output()));
        Outcome { status, store, steps: machine.steps(), output, error: problem.map(Error::of) }
    }
}
