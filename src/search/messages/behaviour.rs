//! What a program can do on one store, in words.

use super::endings;
use crate::base::words::{count, list, thousands};
use crate::debugger::listing;
use crate::machine::{Bindings, Choices, Recurrence, Store};
use crate::notation::{Printer, Role, Text, WHOLE};
use crate::output::{Screen, Status};
use crate::rules::Rules;
use crate::search::{Behaviour, FailedPath, FailureCause, FinalStore};
use crate::syntax::Program;
use crate::syntax::lexer::strings;

/// The outcomes that a terminal shows. A pipe gets every one.
const MOST_OUTCOMES: usize = 250;

impl Behaviour {
    pub fn status(&self) -> Status {
        match self {
            Behaviour { interrupted: true, .. } => Status::Interrupted,
            _ if !self.is_exhaustive() => Status::Limit,
            Behaviour { outcomes, .. } if !outcomes.is_empty() => Status::Done,
            Behaviour { diverges: Some(_), .. } => Status::Diverges,
            _ => Status::Stuck,
        }
    }
}

/// A printer that puts the behaviours of one program into words.
#[derive(Clone, Copy)]
pub struct BehaviourPrinter<'a> {
    printer: Printer<'a>,
    pub screen: Screen,
}

impl<'a> BehaviourPrinter<'a> {
    pub fn new(program: &'a Program, rules: &Rules, screen: Screen) -> BehaviourPrinter<'a> {
        BehaviourPrinter { printer: rules.printer(program, screen.medium()), screen }
    }

    fn choices(&self, choices: &Choices) -> Text {
        let text = if choices.len() == 0 { String::new() } else { format!("choices {choices}") };
        Text::dim(text).cut(self.screen.columns.map_or(WHOLE, |columns| columns / 2), self.screen.medium())
    }

    /// Each final store with the choices that reach it.
    fn outcomes(&self, behaviour: &Behaviour) -> Vec<Text> {
        let medium = self.screen.medium();
        let sorted = behaviour.sorted_outcomes();
        let shown = &sorted[..self.screen.columns.map_or(sorted.len(), |_| MOST_OUTCOMES.min(sorted.len()))];
        let wrapped = |outcome: &&FinalStore| {
            let printed = outcome.output.lines_after(0).into_iter().map(listing::printed_line);
            let store = listing::whole_store(&outcome.store, WHOLE, self.printer.notation, self.screen);
            printed.chain(listing::with_ending(store, &outcome.ending, self.screen)).collect()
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
        let more = sorted.len() - shown.len();
        lines.extend(
            (more > 0).then(|| Text::dim(format!("… and {} more; a pipe or a file gets them all", thousands(more)))),
        );
        lines
    }

    /// Whether the search was complete, and which paths have no outcome.
    pub fn summary(&self, behaviour: &Behaviour) -> Vec<Text> {
        let found = count(behaviour.outcomes.len(), "outcome");
        let in_range = behaviour
            .any_range
            .map(|range| format!(" with any integer in {range}; the search was not complete, since there are others"));
        let extent = match behaviour {
            Behaviour { complete: true, .. } if let Some(in_range) = &in_range => in_range,
            Behaviour { complete: true, .. } => "; the search was complete",
            Behaviour { interrupted: true, .. } => " so far; the search was interrupted, so there may be more",
            _ => " so far; a limit stopped the search, so there may be more",
        };
        let paths = self.failures(behaviour).map(|failure| format!("A path {failure}."));
        [format!("{found}{extent}.")].into_iter().chain(paths).map(Text::dim).collect()
    }

    /// The outcomes, and the summary under them.
    pub fn lines(&self, behaviour: &Behaviour) -> impl Iterator<Item = Text> + use<> {
        let screen = self.screen;
        let summary = self.summary(behaviour).into_iter().flat_map(move |line| screen.wrap(line, 2));
        self.outcomes(behaviour).into_iter().chain(summary)
    }

    fn failures(&self, behaviour: &Behaviour) -> impl Iterator<Item = String> {
        behaviour.stuck.iter().chain(&behaviour.diverges).map(|failure| self.failure(failure))
    }

    /// A predicate: "gets stuck …" or "diverges …".
    fn failure(&self, failure: &FailedPath) -> String {
        let what = match &failure.cause {
            FailureCause::Stuck(fault) => {
                let message = fault.diagnostic(self.printer.program, &Store::default()).message;
                format!("gets stuck on line {} ({message})", self.printer.program.line_of(fault.place))
            }
            FailureCause::Repeats(repeat) if let Recurrence::Runaway { bounds, .. } = &repeat.recurrence => {
                format!("diverges ({})", endings::runaway(repeat, bounds, self.printer))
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
            true => self.outcome(outcome),
            false => format!("{} after printing {}", self.outcome(outcome), self.output(outcome)),
        };
        let mut stores: Vec<String> = sorted.iter().take(MOST).map(ending).collect();
        stores.extend((sorted.len() > MOST).then(|| count(sorted.len() - MOST, "other store")));
        let mut parts = Vec::from_iter((!stores.is_empty()).then(|| format!("ends in {}", list(&stores, "or"))));
        parts.extend(self.failures(behaviour));
        parts.extend((!behaviour.complete).then(|| "runs into a limit".to_string()));
        parts.join(", or ")
    }

    fn output(&self, outcome: &FinalStore) -> String {
        const LONGEST: usize = 200;
        let all = Text::plain(strings::quoted(&outcome.output.lines_after(0).join("\n")));
        all.cut(LONGEST, self.screen.medium()).as_str().to_string()
    }

    /// A final store, with the states and the signal.
    pub fn outcome(&self, outcome: &FinalStore) -> String {
        self.store(&outcome.store) + outcome.ending.after_store().as_str()
    }

    pub fn store(&self, bindings: &Bindings) -> String {
        self.printer.notation.store(bindings, WHOLE).as_str().to_string()
    }
}
