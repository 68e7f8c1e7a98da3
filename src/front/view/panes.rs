//! What each pane shows, and where. The others take only the rows they need; the tree gets the rest.

use ratatui::layout::{Constraint, Layout, Rect};

use super::tree::{self, PaneSize, TreeFocus};
use crate::base::Fuel;
use crate::base::words::{count, thousands};
use crate::debugger::Debugger;
use crate::debugger::listing::{self, Listing, SourceLine};
use crate::machine::Machine;
use crate::notation::{Charset, Medium, Role, Text};
use crate::session::Session;
use crate::typeset::rules;

/// The fewest columns and rows that the view needs.
pub const SMALLEST: (u16, u16) = (40, 14);

/// What the user has done in the view, apart from moving the run.
#[derive(Default)]
pub struct Focus {
    /// The source line that the cursor was moved to; otherwise it follows the run.
    pub cursor: Option<usize>,
    pub tree: TreeFocus,
    pub is_enlarged: bool,
    pub hides_rule: bool,
    pub shows_help: bool,
    pub message: Text,
}

pub struct Pane {
    /// The area, with the line of the title.
    pub area: Rect,
    pub title: String,
    pub lines: Vec<Text>,
}

#[derive(Default)]
pub struct Panes {
    /// The panes, or none if the terminal is too small.
    pub shown: Vec<Pane>,
    /// The text of the row above the keys. The panes have that row while it is empty.
    pub message: Text,
    pub shows_help: bool,
    /// The source line that the cursor is on.
    pub cursor: usize,
    /// The command that sets or removes a breakpoint there.
    pub breakpoint_toggle: String,
    pub tree_offset: usize,
    pub tree_rows: usize,
}

impl Panes {
    pub fn of(session: &Session, focus: &Focus, whole: Rect, charset: Charset) -> Panes {
        let is_usable = whole.width >= SMALLEST.0 && whole.height >= SMALLEST.1;
        let Some((debugger, open_reason)) = session.debugger().filter(|_| is_usable) else { return Panes::default() };
        let (machine, medium) = (debugger.machine(), Medium::Terminal(charset));
        let size =
            |area: Rect| PaneSize { medium, width: area.width.into(), rows: area.height.saturating_sub(1).into() };
        let listing = session.listing(machine.program(), machine.goal());
        let (text, current) = (listing.source, listing.current_line());
        let cursor = focus.cursor.or(current).unwrap_or(usize::MAX).min(text.line_count().max(current.unwrap_or(1)));

        let most_top_rows = usize::from(whole.height) * 3 / 10;
        let most_store = PaneSize { medium, width: usize::from(whole.width) / 3, rows: most_top_rows };
        let (store_title, store_lines) = (store_title(machine), store(session, machine, most_store));
        let store_width = store_lines.iter().map(|line| line.width(medium)).fold(store_title.len() + 6, usize::max);
        let top_rows = text.line_count().max(store_lines.len()).min(most_top_rows);
        let most_rule = PaneSize { rows: (usize::from(whole.height) / 5).clamp(3, 6), ..size(whole) };
        let rule_lines = if focus.hides_rule || focus.is_enlarged { Vec::new() } else { rule(debugger, most_rule) };

        let titled = |rows: usize| Constraint::Length(if rows == 0 { 0 } else { rows as u16 + 1 });
        let top = titled(if focus.is_enlarged { 0 } else { top_rows });
        let bottom = Constraint::Length(1 + u16::from(!focus.message.is_empty()));
        let [top, middle, low, _] =
            Layout::vertical([top, Constraint::Fill(1), titled(rule_lines.len()), bottom]).areas(whole);
        let columns = [Constraint::Fill(1), Constraint::Length(store_width.min(most_store.width) as u16)];
        let [left, right] = Layout::horizontal(columns).spacing(1).areas(top);

        let tree = tree::shown(debugger, open_reason, &focus.tree, size(middle));
        let shown = vec![
            Pane { area: left, title: text.name.clone(), lines: source(&listing, cursor, size(left)) },
            Pane { area: right, title: store_title, lines: store_lines },
            Pane { area: middle, title: tree.title, lines: tree.lines },
            Pane { area: low, title: "Rule".into(), lines: rule_lines },
        ];
        Panes {
            shown,
            message: focus.message.clone(),
            shows_help: focus.shows_help,
            cursor,
            breakpoint_toggle: session.breakpoint_toggle(cursor, |source| source.is_version_of(text)),
            tree_offset: tree.offset,
            tree_rows: size(middle).rows,
        }
    }
}

fn source(listing: &Listing, cursor: usize, size: PaneSize) -> Vec<Text> {
    let last = (cursor + size.rows / 2).max(size.rows).min(listing.source.line_count().max(cursor));
    let line = |number| {
        let SourceLine { margin, text, .. } = listing.line(number, last, size.width, size.medium);
        let has_cursor = number == cursor && listing.current_line() != Some(number);
        if has_cursor { margin.cast_as(Role::Current) } else { margin }.then(&text)
    };
    (last.saturating_sub(size.rows) + 1..=last).map(line).collect()
}

fn store_title(machine: &Machine) -> String {
    match machine.open_calls() {
        0 => "Store".to_string(),
        calls => format!("Store, {} deep", count(calls, "call")),
    }
}

fn store(session: &Session, machine: &Machine, size: PaneSize) -> Vec<Text> {
    let notation = machine.notation(size.medium);
    let changed = session.changes(machine.store());
    let beside = listing::beside_store(machine, size.width.saturating_sub(2), size.medium);
    let beside = Vec::from_iter(beside.iter().take(size.rows / 2).map(|line| Text::plain("  ").then(line)));
    let size = PaneSize { rows: size.rows - beside.len(), ..size };
    let mut bindings = machine.store().bindings();
    let total = bindings.len();
    if total > size.rows {
        bindings.sort_by_key(|(name, _)| !changed.contains(name));
        bindings.truncate(size.rows.saturating_sub(1));
        bindings.sort_by_key(|(name, _)| name.sort_key());
    }
    let line = |binding: &(_, _)| {
        let text = notation.cut_binding(binding, size.width.saturating_sub(2));
        if changed.contains(&binding.0) {
            Text::of(Role::Changed, "* ").then(&text.cast_as(Role::Changed))
        } else {
            Text::plain("  ").then(&text)
        }
    };
    let mut lines: Vec<Text> = bindings.iter().map(line).collect();
    lines.extend((total == 0).then(|| Text::dim("  (empty)")));
    lines
        .extend((bindings.len() < total).then(|| Text::dim(format!("  … {} more", thousands(total - bindings.len())))));
    lines.extend(beside);
    lines
}

/// The lines of the rule at work. There are none once the run has ended.
fn rule(debugger: &Debugger, size: PaneSize) -> Vec<Text> {
    let mut fuel = Fuel(4);
    let mut lines = match rules::next_rule_sheet(debugger.timeline(), size.page(), &mut fuel) {
        Some(sheet) => tree::compact(sheet, size).lines,
        None if debugger.machine().is_done() => Vec::new(),
        None if fuel.0 == 0 => vec![Text::dim("The rule depends on a value that takes long to find.")],
        None => vec![Text::of(Role::Bad, "No rule applies to this goal.")],
    };
    lines.truncate(size.rows);
    lines
}
