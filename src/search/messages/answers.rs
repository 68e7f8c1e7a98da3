//! What the searches found, in words. None of them ever says "proved".

use super::endings;
use crate::base::Diagnostic;
use crate::base::words::{count, list, thousands};
use crate::debugger::listing;
use crate::machine::{Bindings, Choices, Recurrence, Store};
use crate::notation::{Charset, Notation, Printer, Role, Text, WHOLE};
use crate::output::{Screen, Shell};
use crate::rules::Rules;
use crate::search::{
    Behaviour, Difference, Doubt, FailedPath, FailureCause, FinalStore, StoreSpace, TestReport, ValueRange,
};
use crate::syntax::Program;
use crate::syntax::lexer::strings;

/// On a terminal; a pipe gets every outcome.
const MOST_OUTCOMES: usize = 250;

/// What happens on a store where a comparison lacks a result.
pub const ONLY_ONE_ENDS: &str = "one program ends and the other runs into a limit";

pub struct Answers<'a> {
    pub program: &'a Program,
    pub rules: &'a Rules,
    pub screen: Screen,
}

impl Answers<'_> {
    fn notation(&self) -> Notation {
        Notation::new(self.rules.course, self.screen.medium())
    }

    fn choices(&self, choices: &Choices) -> Text {
        let text = if choices.len() == 0 { String::new() } else { format!("choices {choices}") };
        Text::dim(text).cut(self.screen.columns.map_or(WHOLE, |columns| columns / 2), self.screen.medium())
    }

    /// Each final store with the choices that reach it.
    pub fn outcomes(&self, behaviour: &Behaviour) -> Vec<Text> {
        let medium = self.screen.medium();
        let sorted = behaviour.sorted_outcomes();
        let shown = &sorted[..self.screen.columns.map_or(sorted.len(), |_| MOST_OUTCOMES.min(sorted.len()))];
        let wrapped = |outcome: &&FinalStore| {
            let printed = outcome.output.lines_after(0).into_iter().map(listing::printed_line);
            printed.chain(listing::whole_store(&outcome.store, WHOLE, self.notation(), self.screen)).collect()
        };
        let stores: Vec<Vec<Text>> = shown.iter().map(wrapped).collect();
        let column =
            stores.iter().filter_map(|lines| lines.last()).map(|line| line.width(medium)).max().unwrap_or(0).min(60);
        let mut lines = Vec::new();
        for (store, outcome) in stores.into_iter().zip(shown) {
            lines.extend(store);
            let choices = self.choices(&outcome.choices);
            let Some(last) = lines.pop_if(|_| !choices.is_empty()) else { continue };
            let beside = last.clone().padded(column, medium).and(Role::Plain, "  ").then(&choices);
            match beside.width(medium) <= self.screen.result_width() {
                true => lines.push(beside),
                false => lines.extend([last, Text::plain("  ").then(&choices)]),
            }
        }
        if shown.len() < sorted.len() {
            lines.push(Text::dim(format!(
                "… and {} more; a pipe or a file gets them all",
                thousands(sorted.len() - shown.len())
            )));
        }
        lines
    }

    /// Whether the search was complete, and which paths have no outcome.
    pub fn summary(&self, behaviour: &Behaviour) -> Vec<String> {
        let found = count(behaviour.outcomes.len(), "outcome");
        let mut lines = vec![match behaviour {
            Behaviour { complete: true, .. } => format!("{found}; the search was complete."),
            Behaviour { interrupted: true, .. } => {
                format!("{found} so far; the search was interrupted, so there may be more.")
            }
            _ => format!("{found} so far; a limit stopped the search, so there may be more."),
        }];
        lines.extend(
            behaviour
                .stuck
                .iter()
                .chain(&behaviour.diverges)
                .map(|failure| format!("A path {}.", self.failure(failure))),
        );
        lines
    }

    /// A predicate: "gets stuck …" or "diverges …".
    fn failure(&self, failure: &FailedPath) -> String {
        let what = match &failure.trouble {
            FailureCause::Stuck(fault) => {
                let message = fault.diagnostic(self.program, &Store::default()).message;
                format!("gets stuck on line {} ({message})", self.program.line_of(fault.place))
            }
            FailureCause::Repeats(repeat) if let Recurrence::Runaway { bounds, .. } = &repeat.recurrence => {
                let printer = Printer { program: self.program, notation: self.notation() };
                format!("diverges ({})", endings::runaway(repeat, bounds, printer))
            }
            FailureCause::Repeats(repeat) => format!("diverges (step {} repeats step {})", repeat.again, repeat.first),
            FailureCause::Cycle => "diverges (it can make the same choices for ever)".to_string(),
        };
        match self.choices(&failure.choices) {
            choices if choices.is_empty() => what,
            choices => format!("{what}, with {}", choices.as_str()),
        }
    }

    /// What the program did on one store, as a predicate. Of many outcomes, the `witness` is among those named.
    pub fn behaviour(&self, behaviour: &Behaviour, witness: Option<usize>) -> String {
        const MOST: usize = 4;
        let mut sorted = behaviour.sorted_outcomes();
        let is_witness =
            |outcome: &&FinalStore| witness.is_some_and(|at| std::ptr::eq(*outcome, &behaviour.outcomes[at]));
        if let Some(place) = sorted.iter().position(is_witness).filter(|&place| place >= MOST) {
            sorted.swap(MOST - 1, place);
        }
        let ending = |outcome: &&FinalStore| match outcome.output.is_empty() {
            true => self.store(&outcome.store),
            false => format!("{} after printing {}", self.store(&outcome.store), self.output(outcome)),
        };
        let mut stores: Vec<String> = sorted.iter().take(MOST).map(ending).collect();
        stores.extend((sorted.len() > MOST).then(|| count(sorted.len() - MOST, "other store")));
        let mut parts = Vec::from_iter((!stores.is_empty()).then(|| format!("ends in {}", list(&stores, "or"))));
        parts.extend(behaviour.stuck.iter().chain(&behaviour.diverges).map(|failure| self.failure(failure)));
        parts.extend((!behaviour.complete).then(|| "runs into a limit".to_string()));
        parts.join(", or ")
    }

    /// `unseen` says what happens on a store where a result is missing.
    pub fn doubt(&self, doubt: &Doubt, unseen: &str) -> String {
        match doubt {
            Doubt::NothingTested => "no store met the precondition".to_string(),
            Doubt::Unseen(store) => format!("on {} {unseen}", self.store(&store.bindings())),
            Doubt::NothingDecided => "a limit stopped every run".to_string(),
            Doubt::TooSlow(tried) => format!("its runs spent the whole budget on the first {}", count(tried, "store")),
        }
    }

    fn output(&self, outcome: &FinalStore) -> String {
        const LONGEST: usize = 200;
        let all = Text::plain(strings::quoted(&outcome.output.lines_after(0).join("\n")));
        all.cut(LONGEST, self.screen.medium()).as_str().to_string()
    }

    pub fn store(&self, bindings: &Bindings) -> String {
        self.notation().store(bindings, WHOLE).as_str().to_string()
    }
}

/// As `--store` takes it.
pub fn as_option(store: &Store) -> String {
    store.bindings().iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(", ")
}

/// For programs that differ only in a variable that one of them never mentions.
pub fn advice_on(difference: &Difference) -> Option<String> {
    let names: Vec<&str> = difference.agreed.as_ref()?.iter().map(|name| name.as_str()).collect();
    Some(format!("`--on {}` compares only those that both have", Shell::HERE.word(names.join(","), Charset::Unicode)))
}

/// For a search that passes without having seen a single result.
pub fn vacuous<C>(survey: &TestReport<C>) -> Option<Diagnostic> {
    let warning = || Diagnostic::warning("no run that was tried has a result, so there was nothing to compare");
    survey.is_vacuous().then(warning)
}

fn varied(space: &StoreSpace) -> String {
    const MOST_NAMES: usize = 8;
    let names: Vec<&str> = space.names.iter().map(|name| name.as_str()).collect();
    let names = if names.len() > MOST_NAMES { count(names.len(), "variable") } else { list(&names, "and") };
    format!("{names} in {}", space.range)
}

/// The stores beyond the range, each kind as in `400 more with values in -4980..4992`.
fn beyond_range<C>(survey: &TestReport<C>) -> Vec<String> {
    let near = (survey.numerals.tried > 0)
        .then(|| format!("{} more with values near the numerals", thousands(survey.numerals.tried)));
    let larger = |values: ValueRange| format!("{} more with values in {values}", thousands(survey.sampled.tried));
    near.into_iter().chain(survey.sampled.values.map(larger)).collect()
}

/// Which variables took which values, for a row of a table.
pub fn short_coverage<C>(survey: &TestReport<C>, space: &StoreSpace) -> String {
    let (tried, undecided) = (survey.total(|tally| tally.tried), survey.total(|tally| tally.undecided));
    let in_range = format!("{} with {}", thousands(survey.range.tried), varied(space));
    let which = if space.names.is_empty() {
        "no variable varies".into()
    } else {
        [vec![in_range], beyond_range(survey)].concat().join("; ")
    };
    let unmet = (survey.relevant() < tried).then(|| format!("; {} met the precondition", thousands(survey.relevant())));
    let input: Vec<String> = space.input.iter().take(8).map(ToString::to_string).collect();
    let input = (!input.is_empty()).then(|| format!("; always with the input {}", input.join(" ")));
    let (unmet, input) = (unmet.unwrap_or_default(), input.unwrap_or_default());
    format!("{} tried, {} undecided: {which}{unmet}{input}", count(tried, "store"), thousands(undecided))
}

/// Which stores a search tried, and how many it could not decide.
pub fn coverage<C>(survey: &TestReport<C>, space: &StoreSpace) -> String {
    let (tried, over) = (count(survey.range.tried, "store"), varied(space));
    let which = match (space.is_sampled(), survey.complete) {
        _ if space.names.is_empty() => format!("Tried {tried}, since no variable varies"),
        (true, _) => format!("Tried {tried} with {over}: the smallest, then a sample with a fixed seed"),
        (false, true) => format!("Tried all {tried} with {over}"),
        (false, false) => format!("Tried {tried} of {} with {over}", thousands(space.planned())),
    };
    let stopped = match survey {
        TestReport { interrupted: true, .. } => " The search was interrupted.",
        TestReport { complete: false, counterexample: None, .. } => " The search reached its limit on steps.",
        _ => "",
    };
    let undecided = survey.total(|tally| tally.undecided);
    let advice = if undecided > 0 { " (a limit came first; see `--max-steps`)" } else { "" };
    let more: String = beyond_range(survey).iter().map(|stores| format!(", and {stores}")).collect();
    format!("{which}{more}. {} left undecided{advice}.{stopped}", thousands(undecided))
}
