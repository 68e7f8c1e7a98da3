//! How a run that gave no result is explained.

use crate::base::words::{count, list, quote, thousands};
use crate::base::{Advice, Diagnostic, FrontEnd, Name, Severity};
use crate::debugger::stuck;
use crate::machine::{Bound, Branch, Cause, Choices, Fault, Machine, Recurrence, Repeat};
use crate::notation::Printer;
use crate::output::{Screen, Shell};
use crate::rules::RuleSet;
use crate::search::{RunEnd, Verdict};
use crate::syntax::Term;

/// Explains a fault in the machine's program and store.
pub fn fault(fault: &Fault, machine: &Machine, screen: Screen) -> Diagnostic {
    const MOST_RULES: usize = 8;
    let printer = machine.printer(screen.medium());
    let mut diagnostic = fault.diagnostic(machine.program(), machine.store());
    if !matches!(fault.phrase, Term::Source(_)) && fault.place == fault.goal.node {
        diagnostic =
            diagnostic.help(format!("the rules for this have led to `{}`", printer.phrase(&fault.phrase, 50).as_str()));
    }
    diagnostic.help.extend(fault.unmet.iter().take(MOST_RULES).map(|unmet| stuck::explained(unmet, printer).into()));
    let more = fault.unmet.len().saturating_sub(MOST_RULES);
    diagnostic.help.extend((more > 0).then(|| format!("and {}", count(more, "more rule")).into()));
    if let Cause::NoInput(_) = fault.cause {
        return diagnostic.help(Advice::or_on_a_page(
            "give integers with `--input '3 4'`; on a terminal, natsem asks for them",
            "give integers under Input, as in `3 4`",
        ));
    }
    let Cause::Unset(name) = fault.cause else { return diagnostic };
    if let Some(base) = machine.semantics().base {
        let (base, update) = (crate::base::words::subscript(base.as_str()), machine.rules().course.update);
        return diagnostic
            .help(format!("nothing says what it is in `{base}`; give it a value, as in `{base}[{name} {update} 0]`"));
    }
    let advice = match screen.front {
        FrontEnd::CommandLine => {
            let store = Shell::HERE.word(format!("{name}=0"), screen.charset);
            format!("give it one with `--store {store}`, or read unset variables as 0 with `--unset zero`")
        }
        FrontEnd::Prompt | FrontEnd::Page => {
            format!("give it one, as in `{name} := 0`; `natsem --unset zero` reads unset variables as 0")
        }
    };
    diagnostic.help(give_a_value(name, advice))
}

/// The advice for an unset variable. A page has a field for its value.
pub fn give_a_value(name: Name, advice: String) -> Advice {
    Advice::or_on_a_page(advice, format!("give it one under Initial store, as in `{name} = 0`"))
}

/// Whether a failure is the program's, or only that of the one path that was followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Paths {
    All,
    One,
}

impl Paths {
    pub fn followed_by(machine: &Machine) -> Paths {
        if machine.choices_made() > 0 { Paths::One } else { Paths::All }
    }
}

/// Names the last choice of a path that has failed, and how to take its other branch.
pub fn other_branch(machine: &Machine, choices: &Choices, front: FrontEnd) -> Option<String> {
    const MOST_DIGITS: u64 = 60;
    let (choice, ordinal) = (machine.last_choice()?, machine.choices_made() - 1);
    let (went, other) = match choices.branch(ordinal) {
        Branch::Left => ("left", Branch::Right),
        Branch::Right => ("right", Branch::Left),
    };
    let mut changed = choices.clone();
    changed.decide(ordinal, other);
    let how = match front {
        FrontEnd::Prompt | FrontEnd::Page => {
            format!("`:goto {}`, then `:choose {}`, takes the other branch", choice.step, other as u8 + 1)
        }
        FrontEnd::CommandLine if ordinal < MOST_DIGITS => format!("`--choices {changed}` takes the other branch"),
        FrontEnd::CommandLine => "`natsem run --all` tries the other paths".to_string(),
    };
    let line = machine.program().line_of(choice.node);
    Some(format!("the run made a choice on line {line}: {how}; this path went {went}"))
}

pub fn repeat(machine: &Machine, repeat: &Repeat, paths: Paths, screen: Screen) -> Diagnostic {
    let printer = machine.printer(screen.medium());
    let store = printer.notation.store(&repeat.store.bindings(), screen.line_width() / 2);
    let claim = if paths == Paths::All { "no finite derivation" } else { "this path through the choices never ends" };
    let kind = match &repeat.recurrence {
        Recurrence::Loop { .. } => "loop",
        Recurrence::Call => "call",
        Recurrence::Rule => "goal",
        Recurrence::Runaway { bounds, .. } => {
            let reason = runaway(repeat, bounds, printer);
            let diagnostic = Diagnostic::new(Severity::Diverges, format!("{claim}: {reason}"));
            let diagnostic = diagnostic.help(format!("the store at step {}: {}", repeat.first, store.as_str()));
            return machine.program().point_at(repeat.node, diagnostic, "this loop never ends");
        }
    };
    let message = format!(
        "{claim}: the goal of step {} comes up again at step {}, with the same store {}",
        repeat.first,
        repeat.again,
        store.as_str()
    );
    let diagnostic = Diagnostic::new(Severity::Diverges, message);
    machine.program().point_at(repeat.node, diagnostic, format!("this {kind} is part of its own derivation"))
}

/// Why a loop never ends.
pub fn runaway(repeat: &Repeat, bounds: &[Bound], printer: Printer) -> String {
    let stated = |&Bound { name, low, high }: &Bound| match (low, high) {
        (Some(low), Some(high)) if low == high => format!("{name} = {low}"),
        (Some(low), Some(high)) => format!("{low} ≤ {name} ≤ {high}"),
        (Some(low), None) => format!("{name} ≥ {low}"),
        (None, high) => format!("{name} ≤ {}", high.unwrap_or_default()),
    };
    let guard = printer.program[repeat.node].children().next().unwrap_or(repeat.node);
    let holds = format!("{} always holds", quote(printer.phrase(guard, 50).as_str()));
    match bounds.iter().map(stated).collect::<Vec<_>>() {
        stated if stated.is_empty() => format!("from step {} on, {holds}", repeat.first),
        stated => format!("from step {} on, {}, so {holds}", repeat.first, list(&stated, "and")),
    }
}

pub fn out_of_steps(machine: &Machine) -> Diagnostic {
    let message = format!("stopped after {}; whether the program ends is unknown", count(machine.steps(), "step"));
    at_goal(machine, Severity::Limit, &message, "the next goal").help("`--max-steps` sets the limit")
}

fn at_goal(machine: &Machine, severity: Severity, message: &str, label: &str) -> Diagnostic {
    let diagnostic = Diagnostic::new(severity, message);
    match machine.goal() {
        Some(goal) => machine.program().point_at(goal.node, diagnostic, label),
        None => diagnostic,
    }
}

/// Explains a run that has no result.
pub fn verdict(verdict: &Verdict, screen: Screen) -> Option<Diagnostic> {
    let machine = &verdict.machine;
    let paths = if verdict.exhausted { Paths::All } else { Paths::followed_by(machine) };
    let diagnostic = match &verdict.ending {
        RunEnd::Done => return None,
        RunEnd::Fault => fault(machine.fault()?, machine, screen),
        RunEnd::Repeats(found) => repeat(machine, found, paths, screen),
        RunEnd::Cycle => {
            let message = "no finite derivation: no way through the choices leads to a result";
            return Some(at_goal(machine, Severity::Diverges, message, "this comes up again and again"));
        }
        RunEnd::OutOfSteps => out_of_steps(machine),
        RunEnd::Undecided => {
            let message = "no derivation was found within the search's limits; whether one exists is unknown";
            at_goal(machine, Severity::Limit, message, "the path that always goes left fails here")
        }
        RunEnd::Interrupted => {
            let message = format!("at step {}", thousands(machine.steps() + 1));
            at_goal(machine, Severity::Interrupted, &message, "the next goal")
        }
    };
    let advice = match diagnostic.severity {
        _ if verdict.exhausted => Some("every other way through the choices fails too".to_string()),
        Severity::Stuck | Severity::Diverges => other_branch(machine, &verdict.choices, screen.front),
        _ => None,
    };
    Some(advice.into_iter().fold(diagnostic, Diagnostic::help))
}

/// The note for a program with choices that has given one result.
pub fn other_outcomes(verdict: &Verdict, front: FrontEnd) -> Option<Diagnostic> {
    let how = if front == FrontEnd::CommandLine { "`natsem run --all`" } else { "`:outcomes`" };
    let taken =
        if verdict.choices.all_left() { "each choice went left" } else { "going left at each choice gave no result" };
    let applies = matches!(verdict.ending, RunEnd::Done) && verdict.machine.choices_made() > 0;
    applies.then(|| Diagnostic::note(format!("{taken}; other outcomes may exist, and {how} lists them")))
}

/// The note on a subtraction that went below zero, for a course whose book counts in naturals.
pub fn below_zero(machine: &Machine, screen: Screen) -> Option<Diagnostic> {
    let (program, id) = (machine.program(), machine.below_zero()?);
    let (phrase, line) = (quote(machine.printer(screen.medium()).phrase(id, 30).as_str()), program.line_of(id));
    let book = if machine.rules().base() == RuleSet::Sf { ", as in Software Foundations" } else { "" };
    let naturals = screen.front.words("`--numbers naturals`", "a line `numbers naturals` under Rules");
    Some(Diagnostic::note(format!(
        "{phrase} on line {line} went below zero; with {naturals} subtraction stops at 0{book}"
    )))
}
