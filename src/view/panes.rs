//! What each pane shows, as text that fits it.

use ratatui::layout::Rect;

use super::Focus;
use super::screen::Areas;
use crate::debugger::Debugger;
use crate::derivation::{self, Detail, Mark};
use crate::render::formats::plain;
use crate::render::sheet::{self, Page, Sheet};
use crate::render::{Charset, Notation, Role, Screen, Text, listing, schema};
use crate::semantics::{Machine, Stage};
use crate::session::Session;
use crate::words::{count, thousands};

#[derive(Default)]
pub struct Pane {
    pub title: String,
    pub lines: Vec<Text>,
}

#[derive(Default)]
pub struct Panes {
    pub source: Pane,
    pub store: Pane,
    pub derivation: Pane,
    pub rule: Pane,
    pub message: Text,
    pub shows_help: bool,
    /// The source line that the cursor is on.
    pub cursor: usize,
    pub breakpoint_at_cursor: Option<usize>,
}

/// The room under a pane's title.
#[derive(Clone, Copy)]
struct Room {
    screen: Screen,
    width: usize,
    rows: usize,
}

impl Panes {
    pub fn of(session: &Session, focus: &Focus, areas: Areas, charset: Charset) -> Panes {
        let Some((debugger, mark)) = session.debugger().filter(|_| areas.are_usable()) else { return Panes::default() };
        let room = |area: Rect| {
            let width = usize::from(area.width);
            Room {
                screen: Screen { charset, columns: Some(width) },
                width,
                rows: usize::from(area.height).saturating_sub(1),
            }
        };
        let machine = debugger.machine();
        let (program, node) = (machine.program(), machine.goal().map(|goal| goal.node));
        let text = program.source_of(node.unwrap_or(program.root));
        let current = node.map(|node| program.line_of(node));
        let cursor = focus.cursor.or(current).unwrap_or(usize::MAX).min(text.line_count().max(current.unwrap_or(1)));
        Panes {
            source: source(session, machine, cursor, room(areas.source)),
            store: store(session, machine, room(areas.store)),
            derivation: derivation(debugger, mark, room(areas.derivation)),
            rule: rule(debugger, room(areas.rule)),
            message: focus.message.clone(),
            shows_help: focus.shows_help,
            cursor,
            breakpoint_at_cursor: session.breakpoint_on(text, cursor),
        }
    }
}

fn source(session: &Session, machine: &Machine, cursor: usize, room: Room) -> Pane {
    let (program, node) = (machine.program(), machine.goal().map(|goal| goal.node));
    let text = program.source_of(node.unwrap_or(program.root));
    let (span, current) = node.map(|node| (program.span(node), program.line_of(node))).unzip();
    let last = (cursor + room.rows / 2).max(room.rows).min(text.line_count().max(cursor));
    let line = |number| {
        let margin =
            listing::margin(number, last, session.breakpoint_on(text, number).is_some(), current == Some(number));
        let width = room.width.saturating_sub(margin.width(room.screen.medium()));
        let margin = if number == cursor && current != Some(number) { margin.cast_as(Role::Current) } else { margin };
        margin.then(&listing::source_line(text, number, span, width, room.screen).text)
    };
    Pane { title: text.name.clone(), lines: (last.saturating_sub(room.rows) + 1..=last).map(line).collect() }
}

fn store(session: &Session, machine: &Machine, room: Room) -> Pane {
    let notation = Notation::new(machine.semantics().rules, room.screen.medium());
    let changed = session.changes(machine.store());
    let mut bindings = machine.store().bindings();
    let total = bindings.len();
    if total > room.rows {
        bindings.sort_by_key(|(name, _)| !changed.contains(name));
        bindings.truncate(room.rows.saturating_sub(1));
        bindings.sort_by_key(|(name, _)| name.as_str());
    }
    let line = |(name, value): &(_, _)| {
        let binding = notation.binding(*name, value, room.width.saturating_sub(2));
        if changed.contains(name) {
            Text::of(Role::Changed, "* ").then(&binding.cast_as(Role::Changed))
        } else {
            Text::plain("  ").then(&binding)
        }
    };
    let mut lines: Vec<Text> = bindings.iter().map(line).collect();
    lines.extend((total == 0).then(|| Text::dim("  (empty)")));
    lines
        .extend((bindings.len() < total).then(|| Text::dim(format!("  … {} more", thousands(total - bindings.len())))));
    let title = match machine.open_calls() {
        0 => "Store".to_string(),
        calls => format!("Store, {} deep", count(calls, "call")),
    };
    Pane { title, lines }
}

/// The largest part of the tree around the current goal that the pane can hold in one piece.
fn derivation(debugger: &Debugger, mark: Mark, room: Room) -> Pane {
    let (timeline, machine) = (debugger.timeline(), debugger.machine());
    let levels = room.rows.saturating_sub(1) / 2;
    // The goal and those below it, one level at a time. Of a loop's goals only the latest is next in line.
    let mut roots: Vec<u64> = machine.goal().map(|goal| goal.step).into_iter().collect();
    for frame in machine.frames().take(levels) {
        if let Stage::Iterations { count: count @ 2.. } = frame.stage {
            roots.push(derivation::start_of_iteration(timeline, frame.goal.step, count - 1));
            break;
        }
        roots.push(frame.goal.step);
    }
    let tries: Vec<(u64, Detail)> = match machine.is_done() {
        true => (0..=levels.min(5)).rev().map(|depth| (1, Detail::Depth(depth))).collect(),
        false => {
            roots.iter().rev().flat_map(|&root| [2, 1, 0].map(|levels| (root, Detail::OpenGoals(levels)))).collect()
        }
    };
    let page = Page { medium: room.screen.medium(), width: room.width, abridged: true, opener: None };
    let mut pane = Pane::default();
    for (root, detail) in tries {
        let Ok(tree) = derivation::build(timeline, root, detail, mark, &mut ()) else { continue };
        let sheet = sheet::lay_out(&tree, page);
        let is_whole = sheet.figures.len() == 1;
        let (lines, fits) = compact(sheet, room);
        let state = match machine.goal() {
            Some(goal) => format!("at step {}", thousands(goal.step)),
            None => format!("done in {}", count(machine.steps(), "step")),
        };
        let part = if root > 1 { format!(" of #{root}") } else { String::new() };
        pane = Pane { title: format!("Derivation{part}, {state}"), lines };
        if is_whole && fits {
            break;
        }
    }
    pane
}

fn rule(debugger: &Debugger, room: Room) -> Pane {
    let (machine, choices) = (debugger.machine(), debugger.timeline().choices());
    let lines = match schema::at_work(machine, choices, room.screen.medium(), room.width) {
        Some(sheet) => compact(sheet, room).0,
        None if machine.is_done() => vec![Text::dim("The run has ended.")],
        None => vec![Text::of(Role::Bad, "No rule applies to this goal.")],
    };
    Pane { title: "Rule".into(), lines }
}

/// The figures with the legend run together under them, and whether all of it fits.
fn compact(mut sheet: Sheet, room: Room) -> (Vec<Text>, bool) {
    let medium = room.screen.medium();
    let legend = std::mem::take(&mut sheet.legend);
    sheet.notes.clear();
    let mut lines = plain::lines(&sheet);
    let figure_rows = lines.len();
    for definition in legend {
        let entry = definition.name.and(Role::Math, " = ").then(&definition.meaning);
        let has_room = lines.len() > figure_rows
            && (lines.len() >= room.rows
                || lines[lines.len() - 1].width(medium) + 3 + entry.width(medium) <= room.width);
        match lines.last_mut().filter(|_| has_room) {
            Some(line) => line.append(&Text::plain("   ").then(&entry)),
            None => lines.push(entry),
        }
    }
    let fits = lines.len() <= room.rows;
    (lines, fits)
}
