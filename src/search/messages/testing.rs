//! What a test on many stores has found, in words. It never says "proved".

use super::behaviour::BehaviourPrinter;
use crate::base::Diagnostic;
use crate::base::words::{count, list, thousands};
use crate::machine::{Choices, Store, ValueRange};
use crate::notation::{Charset, Role, Text};
use crate::output::{Shell, Status};
use crate::search::{Difference, Doubt, StoreSpace, TestReport, Violation};

/// What went wrong on one store.
pub trait Counterexample {
    /// What happens on a store where the test lacks a result.
    const NO_RESULT: &str;

    /// Says what went wrong. `printers` has one for each program under test.
    fn explain(&self, store: &Store, printers: &[BehaviourPrinter]) -> Vec<Text>;

    /// The choices with which the program of this number shows it.
    fn choices_of(&self, program: usize) -> Option<&Choices>;
}

impl Counterexample for Difference {
    const NO_RESULT: &str = "one program ends and the other runs into a limit";

    fn explain(&self, store: &Store, printers: &[BehaviourPrinter]) -> Vec<Text> {
        let (screen, store) = (printers[0].screen, printers[0].store(&store.bindings()));
        let mut lines = screen.wrap(Text::of(Role::Bad, format!("The programs differ on {store}:")), 0);
        for (side, letter) in ["A", "B"].into_iter().enumerate() {
            lines.extend(screen.wrap(Text::plain(format!("  {letter} {}", self.behaviour(side, printers))), 4));
        }
        if let Some(advice) = self.advice() {
            let remark = format!("Only a variable that one of them never mentions differs; {advice}.");
            lines.extend(screen.wrap(Text::of(Role::Changed, remark), 0));
        }
        lines
    }

    fn choices_of(&self, program: usize) -> Option<&Choices> {
        self.sides[program].path_to(self.outcome_of(program))
    }
}

impl Difference {
    fn behaviour(&self, side: usize, printers: &[BehaviourPrinter]) -> String {
        printers[side].behaviour(&self.sides[side], self.outcome_of(side))
    }

    /// What to do if the programs differ only in a variable that one of them never mentions.
    fn advice(&self) -> Option<String> {
        let names: Vec<&str> = self.agreed.as_ref()?.iter().map(|name| name.as_str()).collect();
        let names = Shell::HERE.word(names.join(","), Charset::Unicode);
        Some(format!("`--on {names}` compares only those that both have"))
    }
}

impl Counterexample for Violation {
    const NO_RESULT: &str = "a limit comes before the end";

    fn explain(&self, store: &Store, printers: &[BehaviourPrinter]) -> Vec<Text> {
        let (printer, screen) = (printers[0], printers[0].screen);
        let behaviour = match self.outcome.map(|index| printer.outcome(&self.behaviour.outcomes[index])) {
            Some(result) => format!("can end in {result}, where the postcondition does not hold"),
            None => printer.behaviour(&self.behaviour, None),
        };
        let heading = Text::of(Role::Bad, format!("The triple fails on {}:", printer.store(&store.bindings())));
        let detail = Text::plain(format!("  the precondition holds, but the program {behaviour}"));
        [screen.wrap(heading, 0), screen.wrap(detail, 4)].concat()
    }

    fn choices_of(&self, _: usize) -> Option<&Choices> {
        self.behaviour.path_to(self.outcome)
    }
}

impl TestReport<Difference> {
    /// One sentence for a row of a table. The first program is the reference.
    pub fn detail(&self, space: &StoreSpace, printers: &[BehaviourPrinter]) -> String {
        let Some((store, difference)) = &self.counterexample else {
            return self.doubt_in_words(printers[1]).unwrap_or_else(|| self.short_coverage(space));
        };
        let [reference, submission] = [0, 1].map(|side| difference.behaviour(side, printers));
        let advice = difference.advice().map(|advice| format!("; {advice}")).unwrap_or_default();
        format!("on {} it {submission}, but the reference {reference}{advice}", printers[1].store(&store.bindings()))
    }
}

impl<C: Counterexample> TestReport<C> {
    /// The verdict, unless there is a counterexample, and the stores that were tried.
    pub fn conclusion(&self, space: &StoreSpace, printer: BehaviourPrinter) -> Vec<Text> {
        let verdict = match (self.status(), self.doubt_in_words(printer)) {
            (_, Some(doubt)) => Some(Text::of(Role::Changed, format!("Unknown: {doubt}."))),
            (Status::NoCounterexample, _) => Some(Text::of(Role::Good, "No counterexample found.")),
            (Status::Interrupted, _) => Some(Text::of(Role::Changed, "No counterexample so far.")),
            _ => None,
        };
        let lines = verdict.into_iter().chain([Text::dim(self.coverage(space))]);
        lines.flat_map(|line| printer.screen.wrap(line, 0)).collect()
    }

    fn doubt_in_words(&self, printer: BehaviourPrinter) -> Option<String> {
        Some(match self.doubt()? {
            Doubt::NothingTested => "no store met the precondition".to_string(),
            Doubt::NoResult(store) => format!("on {} {}", printer.store(&store.bindings()), C::NO_RESULT),
            Doubt::NothingDecided => "a limit stopped every run".to_string(),
            Doubt::TooSlow(tried) => format!("its runs spent the whole budget on the first {}", count(tried, "store")),
        })
    }
}

impl<C> TestReport<C> {
    pub fn status(&self) -> Status {
        match self {
            TestReport { counterexample: Some(_), .. } => Status::Counterexample,
            TestReport { interrupted: true, .. } => Status::Interrupted,
            _ if self.doubt().is_some() => Status::Limit,
            _ => Status::NoCounterexample,
        }
    }

    pub fn warning_if_untested(&self) -> Option<Diagnostic> {
        matches!(self.doubt(), Some(Doubt::NothingTested)).then(|| {
            Diagnostic::warning("no store that was tried meets the precondition, so nothing was tested")
                .help("widen the values with `--range`, or fix some with `--store`")
        })
    }

    /// The warning for a test that passes without having seen a single result.
    pub fn warning_if_vacuous(&self) -> Option<Diagnostic> {
        let warning = || Diagnostic::warning("no run that was tried has a result, so there was nothing to compare");
        self.is_vacuous().then(warning)
    }

    /// The stores beyond the range, each kind as in `400 more with values in -4980..4992`.
    fn beyond_range(&self) -> Vec<String> {
        let near_numerals = (self.numerals.tried > 0)
            .then(|| format!("{} more with values near the numerals", thousands(self.numerals.tried)));
        let larger = |values: ValueRange| format!("{} more with values in {values}", thousands(self.sampled.tried));
        near_numerals.into_iter().chain(self.sampled.values.map(larger)).collect()
    }

    /// Which variables took which values, for a row of a table.
    fn short_coverage(&self, space: &StoreSpace) -> String {
        let (tried, undecided) = (self.total(|tally| tally.tried), self.total(|tally| tally.undecided));
        let in_range = format!("{} with {}", thousands(self.range.tried), varied(space));
        let which = if space.names.is_empty() {
            "no variable varies".into()
        } else {
            [vec![in_range], self.beyond_range()].concat().join("; ")
        };
        let unmet = (self.relevant() < tried).then(|| format!("; {} met the precondition", thousands(self.relevant())));
        let input: Vec<String> = space.input.iter().take(8).map(ToString::to_string).collect();
        let input = (!input.is_empty()).then(|| format!("; always with the input {}", input.join(" ")));
        let (unmet, input) = (unmet.unwrap_or_default(), input.unwrap_or_default());
        format!("{} tried, {} undecided: {which}{unmet}{input}", count(tried, "store"), thousands(undecided))
    }

    /// Which stores a search tried, and how many it could not decide.
    fn coverage(&self, space: &StoreSpace) -> String {
        let (tried, over) = (count(self.range.tried, "store"), varied(space));
        let which = match (space.is_sampled(), self.complete) {
            _ if space.names.is_empty() => format!("Tried {tried}, since no variable varies"),
            (true, _) => format!("Tried {tried} with {over}: the smallest, then a sample with a fixed seed"),
            (false, true) => format!("Tried all {tried} with {over}"),
            (false, false) => format!("Tried {tried} of {} with {over}", thousands(space.planned())),
        };
        let stopped = match self {
            TestReport { interrupted: true, .. } => " The search was interrupted.",
            TestReport { complete: false, counterexample: None, .. } => " The search reached its limit on steps.",
            _ => "",
        };
        let undecided = self.total(|tally| tally.undecided);
        let advice = if undecided > 0 { " (a limit came first; see `--max-steps`)" } else { "" };
        let more: String = self.beyond_range().iter().map(|stores| format!(", and {stores}")).collect();
        let any = self
            .any_range
            .map(|range| format!(" For any integer it tried those in {range}, so it was not complete."))
            .unwrap_or_default();
        format!("{which}{more}. {} left undecided{advice}.{any}{stopped}", thousands(undecided))
    }
}

/// The variables that vary, and their range.
fn varied(space: &StoreSpace) -> String {
    const MOST_NAMES: usize = 8;
    let names: Vec<&str> = space.names.iter().map(|name| name.as_str()).collect();
    let names = if names.len() > MOST_NAMES { count(names.len(), "variable") } else { list(&names, "and") };
    format!("{names} in {}", space.range)
}

/// A store as `--store` takes it.
pub fn as_option(store: &Store) -> String {
    store.bindings().iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(", ")
}
