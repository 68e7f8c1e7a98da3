//! Source lines with highlighting, and a store with what it hides.

use std::sync::Arc;

use crate::base::words::count;
use crate::base::{Int, Name, Source, Span};
use crate::machine::{Machine, Scope};
use crate::notation::{self, Component, Ending, Medium, Notation, Role, Text, WHOLE};
use crate::output::Screen;
use crate::rules::Unset;
use crate::syntax::lexer::strings;
use crate::syntax::{self, ParseContext, TAB_WIDTH, TokenKind};

/// `text` with every token in its role. All its bytes are kept, in order.
pub fn highlighted(text: &str, context: &ParseContext) -> Text {
    let mut styled = Text::default();
    let mut at = 0;
    for token in syntax::tokens(text, context) {
        let role = match token.kind {
            TokenKind::Comment => Role::Dim,
            TokenKind::Numeral => Role::Number,
            TokenKind::Symbol if strings::starts_text(&text[token.span.range()]) => Role::Number,
            TokenKind::Name => Role::Variable,
            TokenKind::Invalid if text[token.span.range()].starts_with(notation::is_judgment_symbol) => Role::Math,
            TokenKind::Invalid => Role::Bad,
            kind if kind.is_keyword() || kind == TokenKind::Word => Role::Keyword,
            _ => Role::Code,
        };
        styled.push(Role::Plain, &text[at..token.span.range().start]);
        styled.push(role, &text[token.span.range()]);
        at = token.span.range().end;
    }
    styled.and(Role::Plain, &text[at..])
}

/// A line that a run has printed.
pub fn printed_line(line: &str) -> Text {
    Text::plain(line.replace('\t', &" ".repeat(TAB_WIDTH as usize)))
}

/// One line of a source, ready to print.
pub struct SourceLine {
    /// Its breakpoint, whether the current phrase starts on it, and its number.
    pub margin: Text,
    pub text: Text,
    /// The columns of the marked phrase, if it is on this line.
    pub marked: Option<std::ops::Range<usize>>,
}

/// A source with the marks of a session.
pub struct Listing<'a> {
    pub source: &'a Arc<Source>,
    /// The phrase of the current goal.
    pub current: Option<Span>,
    /// The lines that have a breakpoint.
    pub breakpoints: Vec<usize>,
    pub context: ParseContext,
}

impl Listing<'_> {
    pub fn current_line(&self) -> Option<usize> {
        self.current.map(|span| self.source.line_of(span.start))
    }

    /// Line `number` in at most `width` columns, moved along if need be so that the current phrase shows.
    /// Its margin is as wide as that of line `last`.
    pub fn line(&self, number: usize, last: usize, width: usize, medium: Medium) -> SourceLine {
        let margin = Text::of(Role::Bad, if self.breakpoints.contains(&number) { "●" } else { " " })
            .and(Role::Changed, if self.current_line() == Some(number) { "▶" } else { " " })
            .and(Role::Dim, format!("{number:>0$} │ ", last.to_string().len() + 1));
        let (line, width) = (self.source.line(number), width.saturating_sub(margin.width(medium)));
        let mark = self.current.filter(|mark| mark.start <= line.end && mark.end >= line.start);
        let text = self.source.slice(line);
        let within = |offset: u32| (offset.clamp(line.start, line.end) - line.start) as usize;
        let indentation = text.len() - text.trim_start().len();
        let marked = mark.map(|mark| within(mark.start).max(indentation.min(within(mark.end)))..within(mark.end));
        let is_far = |start: usize| start > 4 * width || Text::plain(&text[..start]).width(medium) > width * 3 / 4;
        let from = marked
            .as_ref()
            .filter(|marked| is_far(marked.start))
            .map_or(0, |marked| text.floor_char_boundary(marked.start.saturating_sub(width / 4)));
        let to = text.floor_char_boundary(from + 4 * width + 4);

        let mut shown = Text::of(Role::Math, if from > 0 { "…" } else { "" });
        let (mut at, mut column) = (from, shown.width(medium));
        let mut columns: Option<std::ops::Range<usize>> = None;
        for (role, piece) in highlighted(&text[from..to], &self.context).pieces() {
            for c in piece.chars() {
                let is_marked = marked.as_ref().is_some_and(|marked| marked.contains(&at));
                let tab = TAB_WIDTH as usize;
                let piece = if c == '\t' { " ".repeat(tab - column % tab) } else { c.to_string() };
                let piece = Text::of(if is_marked { Role::Current } else { role }, piece);
                let end = column + piece.width(medium);
                if is_marked && end <= width {
                    columns.get_or_insert(column..end).end = end;
                }
                shown.append(&piece);
                (at, column) = (at + c.len_utf8(), end);
            }
        }
        SourceLine { margin, text: shown.cut(width, medium), marked: columns }
    }
}

/// A result with all its variables, and numbers of at most `digits` columns.
pub fn whole_store(bindings: &[(Name, Int)], digits: usize, notation: Notation, screen: Screen) -> Vec<Text> {
    packed_store(bindings.iter().map(|(name, value)| notation.binding(*name, value, digits)).collect(), screen)
}

/// The same as [`whole_store`], with no number longer than a line.
pub fn wrapped_store(bindings: &[(Name, Int)], notation: Notation, screen: Screen) -> Vec<Text> {
    whole_store(bindings, screen.columns.map_or(WHOLE, |columns| columns - 4), notation, screen)
}

/// Bindings between braces, on as many lines as a terminal needs, with none of them split.
pub fn packed_store(bindings: Vec<Text>, screen: Screen) -> Vec<Text> {
    let mut lines = Vec::new();
    let (mut line, mut used) = (Text::of(Role::Math, "{"), 1);
    for (index, binding) in bindings.iter().enumerate() {
        let width = binding.width(screen.medium());
        if index > 0 && screen.columns.is_some_and(|columns| used + width + 3 > columns) {
            lines.push(std::mem::replace(&mut line, Text::plain(" ")).and(Role::Math, ","));
            used = 1;
        } else if index > 0 {
            line.push(Role::Math, ", ");
            used += 2;
        }
        line.append(binding);
        used += width;
    }
    lines.push(line.and(Role::Math, "}"));
    lines
}

/// The lines of a store, with the states and the signal after it.
pub fn with_ending(mut lines: Vec<Text>, ending: &Ending, screen: Screen) -> Vec<Text> {
    if *ending != Ending::default()
        && let Some(last) = lines.pop()
    {
        lines.extend(screen.wrap(last.then(&ending.after_store()), 1));
    }
    lines
}

/// Each context and each state, as in `out = cons 1 nil`.
pub fn components(machine: &Machine, width: usize, medium: Medium) -> Vec<Text> {
    let line = |(index, component): (u8, &Component)| {
        let name = Text::of(Role::Meta, component.name.as_str()).and(Role::Math, " = ");
        let room = width.saturating_sub(name.width(medium));
        name.then(&machine.printer(medium).phrase(&machine.components().values[usize::from(index)], room))
    };
    machine.rules().course.signature.declared().map(line).collect()
}

/// The contexts and the states, and the signal that a run has ended in.
pub fn beside_store(machine: &Machine, width: usize, medium: Medium) -> Vec<Text> {
    let signal = machine.components().signal.iter().map(|signal| machine.printer(medium).phrase(signal, width));
    components(machine, width, medium).into_iter().chain(signal).collect()
}

/// How the store has changed from one machine to a later one: `n ↦ 4 (was 5)`.
pub fn changes(before: &Machine, now: &Machine, screen: Screen) -> Option<Text> {
    const MOST: usize = 20;
    let (notation, width) = (now.notation(screen.medium()), screen.line_width());
    let call_of = |machine: &Machine| {
        machine.scopes().find_map(|scope| if let Scope::Caller { goal, .. } = scope { Some(goal.step) } else { None })
    };
    if call_of(before) != call_of(now) {
        let place = if now.open_calls() < before.open_calls() { "back from the call: " } else { "in the call: " };
        return Some(Text::dim(place).then(&notation.store(&now.store().bindings(), width * 2 / 3)));
    }
    let names = now.store().changed_names(before.store(), Unset::Error);
    let change = |&name: &Name| {
        let new = match now.store().get(name) {
            Some(value) => notation.binding(name, value, width / 3).cast_as(Role::Changed),
            None => Text::of(Role::Changed, name.as_str()).and(Role::Plain, " is unset"),
        };
        match before.store().get(name) {
            Some(old) => new.and(Role::Dim, " (was ").then(&notation.number(old, width / 4)).and(Role::Dim, ")"),
            None => new,
        }
    };
    (!names.is_empty()).then(|| Text::joined(names.iter().take(MOST).map(change), Role::Dim, ", "))
}

/// What the open locals and calls hide, innermost first; only of `names`, unless that is empty.
pub fn hidden(machine: &Machine, names: &[Name], width: usize, screen: Screen) -> Vec<Text> {
    const MOST: usize = 6;
    let (printer, notation) = (machine.printer(screen.medium()), machine.notation(screen.medium()));
    let wanted = |name: &Name| names.is_empty() || names.contains(name);
    let mut scopes = machine.scopes().filter(|scope| match scope {
        Scope::Local { name, .. } => wanted(name),
        Scope::Caller { store, .. } => names.is_empty() || names.iter().any(|&name| store.get(name).is_some()),
    });
    let line = |scope: &Scope| {
        let (Scope::Local { goal, .. } | Scope::Caller { goal, .. }) = scope;
        let start =
            Text::dim(format!("#{} ", goal.step)).then(&printer.phrase(goal.node, width / 3)).and(Role::Dim, " hides ");
        let room = width.saturating_sub(start.width(notation.medium));
        let what = match scope {
            Scope::Local { name, hidden: Some(value), .. } => notation.binding(*name, value, room),
            Scope::Local { name, hidden: None, .. } => Text::dim("an unset ").and(Role::Variable, name.as_str()),
            Scope::Caller { store, .. } => {
                let mut bindings = store.bindings();
                bindings.retain(|(name, _)| wanted(name));
                notation.store(&bindings, room)
            }
        };
        start.then(&what).cut(width, notation.medium)
    };
    let mut lines: Vec<Text> = scopes.by_ref().take(MOST).map(line).collect();
    let more = scopes.count();
    lines.extend((more > 0).then(|| Text::dim(format!("… {} further out", count(more, "scope")))));
    lines
}
