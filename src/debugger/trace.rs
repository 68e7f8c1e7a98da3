//! Judgments one to a line, as stepping and `trace` print them.

use std::collections::VecDeque;

use super::Debugger;
use crate::base::Name;
use crate::base::words::{count, thousands};
use crate::machine::{Goal, Machine, OpenGoal, Store};
use crate::notation::print::Relations;
use crate::notation::{Judgment, Mode, Object, Printer, Role, RuleId, SideCondition, Text};
use crate::output::Screen;

/// Rule names start in this column where the judgment leaves room.
const RULE_COLUMN: usize = 40;
const DEEPEST_LEVEL: usize = 8;

/// One line of a trace: a goal that is open, or one that has just concluded.
#[derive(Clone)]
pub struct TraceEntry {
    pub goal: Goal,
    pub judgment: Judgment<Object<Store>>,
    /// How far to indent it. Sequences and loops go on at the same level.
    pub level: usize,
    pub rule: Option<RuleId>,
    pub conditions: Vec<SideCondition>,
    /// How many nested goals of one loop it stands for.
    pub count: u64,
}

impl TraceEntry {
    pub fn new(goal: Goal, judgment: Judgment<Object<Store>>, level: usize) -> TraceEntry {
        TraceEntry { goal, judgment, level, rule: None, conditions: Vec::new(), count: 1 }
    }
}

/// A list that may be very long, kept as its two ends.
#[derive(Clone)]
pub struct Abridged<T> {
    pub first: Vec<T>,
    pub omitted: usize,
    pub last: VecDeque<T>,
}

impl<T> Default for Abridged<T> {
    fn default() -> Self {
        Abridged { first: Vec::new(), omitted: 0, last: VecDeque::new() }
    }
}

impl<T> Abridged<T> {
    const EACH_END: usize = 8;

    pub fn push(&mut self, item: T) {
        if self.first.len() < Self::EACH_END {
            return self.first.push(item);
        }
        self.last.push_back(item);
        if self.last.len() > Self::EACH_END {
            self.last.pop_front();
            self.omitted += 1;
        }
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.first.iter_mut().chain(&mut self.last)
    }
}

/// Whether the premises of an open goal stand one level further in.
pub fn indents(open: &OpenGoal) -> bool {
    open.stage.iterations().is_none() && !(open.stage.is_last_premise() && open.rule == Some(RuleId::Seq))
}

/// The level of the machine's goal. Only the innermost frames count, so that a line costs the same at any depth.
pub fn level_in(machine: &Machine) -> usize {
    machine.open_goals().take(64).filter(indents).count()
}

/// Prints the entries of a trace, each within one line.
pub struct TracePrinter<'a> {
    printer: Printer<'a>,
    width: usize,
    step_digits: usize,
}

impl<'a> TracePrinter<'a> {
    pub fn new(debugger: &'a Debugger, screen: Screen) -> TracePrinter<'a> {
        let printer = debugger.machine().printer(screen.medium());
        TracePrinter { printer, width: screen.line_width(), step_digits: debugger.step_digits() }
    }

    pub fn lines(&self, entries: &Abridged<TraceEntry>, omitted_noun: &str) -> Vec<Text> {
        let gap = Text::dim(format!("… {}", count(entries.omitted, &format!("more {omitted_noun}"))));
        let first = entries.first.iter().map(|entry| self.line(entry));
        let last = entries.last.iter().map(|entry| self.line(entry));
        first.chain((entries.omitted > 0).then_some(gap)).chain(last).collect()
    }

    pub fn line(&self, entry: &TraceEntry) -> Text {
        let medium = self.printer.notation.medium;
        let indent = "  ".repeat(entry.level.min(DEEPEST_LEVEL).min(self.width / 16));
        let start = Text::dim(format!("#{:<1$} ", entry.goal.step, self.step_digits)).and(Role::Plain, indent);
        let room = self.width.saturating_sub(start.width(medium));
        let whole = self.judgment(&entry.judgment, room);
        // The side condition gives way before the judgment is shortened.
        let (name, conditions) = self.rule(entry);
        let with_sides =
            if conditions.is_empty() { name.clone() } else { name.clone().and(Role::Dim, ": ").then(&conditions) };
        let rule = if whole.width(medium) + 2 + with_sides.width(medium) <= room { with_sides } else { name };
        if rule.is_empty() {
            return start.then(&whole).cut(self.width, medium);
        }
        let rule_width = rule.width(medium) + 2;
        let fitted = if whole.width(medium) + rule_width <= room {
            whole
        } else {
            self.judgment(&entry.judgment, room.saturating_sub(rule_width))
        };
        let column = (RULE_COLUMN - 2).min(self.width.saturating_sub(rule_width));
        start.then(&fitted).padded(column, medium).and(Role::Plain, "  ").then(&rule).cut(self.width, medium)
    }

    fn rule(&self, entry: &TraceEntry) -> (Text, Text) {
        let Some(rule) = entry.rule else { return Default::default() };
        let name = self.printer.notation.rule_name(rule, self.printer.program.constructor(entry.judgment.phrase()));
        if entry.count > 1 {
            return (name.and(Role::Dim, format!(" × {}", thousands(entry.count))), Text::default());
        }
        (name, self.printer.conditions(&entry.conditions, self.width / 3, self.width / 4, Relations::Bracketed))
    }

    /// The parts share `room`; what one does not need goes to the others.
    fn judgment(&self, judgment: &Judgment<Object<Store>>, room: usize) -> Text {
        let (Printer { program, notation }, before) = (self.printer, judgment.start());
        let mentioned: Vec<Name> = program.variables_in(judgment.phrase()).take(20).collect();
        let differs = |name| judgment.stores().any(|store| store.get(name) != before.get(name));
        let has_change = before.iter().any(|(name, _)| differs(name));
        let bindings = judgment.map(|part| part.map_store(Store::bindings));
        let part = |index: usize, width: usize| {
            let shows_change = has_change || judgment.position(index).mode == Mode::Out;
            let is_favoured = |name| if shows_change { differs(name) } else { mentioned.contains(&name) };
            self.printer
                .object(&bindings.parts()[index], width, |store| notation.store_favouring(store, width, &is_favoured))
        };
        let symbols = notation.judgment(judgment.map(|_| Text::default()));
        let mut room = room.saturating_sub(symbols.width(notation.medium));
        let mut order = Vec::from_iter(0..judgment.parts().len());
        let mut parts: Vec<Text> = order.iter().map(|&index| part(index, room)).collect();
        order.sort_by_key(|&index| parts[index].width(notation.medium));
        for (done, index) in order.into_iter().enumerate() {
            let share = room / (parts.len() - done);
            if parts[index].width(notation.medium) > share {
                parts[index] = part(index, share);
            }
            room = room.saturating_sub(parts[index].width(notation.medium));
        }
        notation.judgment(judgment.with_parts(parts))
    }
}
