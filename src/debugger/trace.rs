//! Judgments one to a line, as stepping and `trace` print them.

use super::{Abridged, Debugger, GoalResult, TraceEntry};
use crate::base::Name;
use crate::base::words::{count, thousands};
use crate::notation::print::Relations;
use crate::notation::{Printer, Role, Text};
use crate::output::Screen;

/// Rule names start in this column where the judgment leaves room.
const RULE_COLUMN: usize = 40;
const DEEPEST_LEVEL: usize = 8;

pub struct StepPrinter<'a> {
    printer: Printer<'a>,
    width: usize,
    step_digits: usize,
}

impl<'a> StepPrinter<'a> {
    pub fn new(debugger: &'a Debugger, screen: Screen) -> StepPrinter<'a> {
        let printer = debugger.machine().printer(screen.medium());
        StepPrinter { printer, width: screen.line_width(), step_digits: debugger.step_digits() }
    }

    pub fn lines(&self, judgments: &Abridged<TraceEntry>, omitted_noun: &str) -> Vec<Text> {
        let gap = Text::dim(format!("… {}", count(judgments.omitted, &format!("more {omitted_noun}"))));
        let first = judgments.first.iter().map(|judgment| self.line(judgment));
        let last = judgments.last.iter().map(|judgment| self.line(judgment));
        first.chain((judgments.omitted > 0).then_some(gap)).chain(last).collect()
    }

    pub fn line(&self, judgment: &TraceEntry) -> Text {
        let medium = self.printer.notation.medium;
        let indent = "  ".repeat(judgment.level.min(DEEPEST_LEVEL).min(self.width / 16));
        let start = Text::dim(format!("#{:<1$} ", judgment.goal.step, self.step_digits)).and(Role::Plain, indent);
        let room = self.width.saturating_sub(start.width(medium));
        let whole = self.judgment(judgment, room);
        // The side condition gives way before the judgment is shortened.
        let (name, sides) = self.rule(judgment);
        let with_sides = if sides.is_empty() { name.clone() } else { name.clone().and(Role::Dim, ": ").then(&sides) };
        let rule = if whole.width(medium) + 2 + with_sides.width(medium) <= room { with_sides } else { name };
        if rule.is_empty() {
            return start.then(&whole).cut(self.width, medium);
        }
        let rule_width = rule.width(medium) + 2;
        let fitted = if whole.width(medium) + rule_width <= room {
            whole
        } else {
            self.judgment(judgment, room.saturating_sub(rule_width))
        };
        let column = (RULE_COLUMN - 2).min(self.width.saturating_sub(rule_width));
        start.then(&fitted).padded(column, medium).and(Role::Plain, "  ").then(&rule).cut(self.width, medium)
    }

    fn rule(&self, judgment: &TraceEntry) -> (Text, Text) {
        let Some(rule) = judgment.rule else { return Default::default() };
        let name = self.printer.notation.rule_name(rule, self.printer.program.constructor(&judgment.phrase));
        if judgment.count > 1 {
            return (name.and(Role::Dim, format!(" × {}", thousands(judgment.count))), Text::default());
        }
        (name, self.printer.sides(&judgment.sides, self.width / 3, self.width / 4, Relations::Bracketed))
    }

    /// The phrase, the store and the result share `room`; what one does not need goes to the others.
    fn judgment(&self, judgment: &TraceEntry, room: usize) -> Text {
        let (program, notation, phrase) = (self.printer.program, self.printer.notation, &judgment.phrase);
        let mentioned: Vec<Name> = program.variables_in(phrase).take(20).collect();
        let before = judgment.store.bindings();
        let after = if let Some(GoalResult::Store(store)) = &judgment.result { store.bindings() } else { Vec::new() };
        let differs = |name| match &judgment.result {
            Some(GoalResult::Store(store)) => store.get(name) != judgment.store.get(name),
            _ => false,
        };
        let has_change = before.iter().any(|&(name, _)| differs(name));
        let part = |index: usize, width: usize| match (index, &judgment.result) {
            (0, _) => self.printer.phrase(phrase, width),
            (1, _) if has_change => notation.store_favouring(&before, width, &differs),
            (1, _) => notation.store_favouring(&before, width, &|name| mentioned.contains(&name)),
            (_, None) => notation.unknown(),
            (_, Some(GoalResult::Value(value))) => notation.value(value, width),
            (_, Some(GoalResult::Store(_))) => notation.store_favouring(&after, width, &differs),
        };
        let (sort, empty) = (program.constructor(phrase).sort(), Text::default());
        let mut room = room.saturating_sub(notation.judgment(sort, &empty, &empty, &empty).width(notation.medium));
        let mut parts = [0, 1, 2].map(|index| part(index, room));
        let mut order = [0, 1, 2];
        order.sort_by_key(|&index| parts[index].width(notation.medium));
        for (done, index) in order.into_iter().enumerate() {
            let share = room / (3 - done);
            if parts[index].width(notation.medium) > share {
                parts[index] = part(index, share);
            }
            room = room.saturating_sub(parts[index].width(notation.medium));
        }
        notation.judgment(sort, &parts[0], &parts[1], &parts[2])
    }
}
