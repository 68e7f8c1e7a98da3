//! The part of the derivation that its pane shows.

use crate::base::Fuel;
use crate::base::words::{count, thousands};
use crate::debugger::Debugger;
use crate::derivation::{self, Detail, OpenReason};
use crate::notation::{Medium, Role, Text};
use crate::typeset::formats::plain;
use crate::typeset::inferences;
use crate::typeset::sheet::{Page, Sheet, SheetBlock};

/// The polls after which a tree gives way to a smaller one, since a key must be answered soon.
pub const MOST_POLLS: u32 = 4_000;

/// The room under a pane's title.
#[derive(Clone, Copy)]
pub struct PaneSize {
    pub medium: Medium,
    pub width: usize,
    pub rows: usize,
}

impl PaneSize {
    pub fn page(self) -> Page {
        Page { medium: self.medium, width: self.width, abridged: true, unfold_command: None }
    }
}

#[derive(Default)]
pub struct TreeFocus {
    /// How far it is unfolded. 0 is the part that fits; from 1 on it is all of the tree, folded less and less.
    unfolded: u8,
    /// The first row shown; otherwise the pane follows the current goal.
    pub offset: Option<usize>,
}

impl TreeFocus {
    pub fn unfold(&mut self, by: i8) {
        const MOST: u8 = 3;
        *self = TreeFocus { unfolded: self.unfolded.saturating_add_signed(by).min(MOST), offset: None };
    }
}

pub struct ShownTree {
    pub title: String,
    pub lines: Vec<Text>,
    pub offset: usize,
}

pub fn shown(debugger: &Debugger, open_reason: OpenReason, focus: &TreeFocus, size: PaneSize) -> ShownTree {
    let (mut root, mut sheet_lines, mut is_all) = (1, CompactSheet::default(), false);
    for attempt in attempts(debugger, focus.unfolded, size.rows) {
        let progress = &mut Fuel(MOST_POLLS);
        let Ok(tree) = derivation::build(debugger.timeline(), attempt.root, attempt.detail, open_reason, progress)
        else {
            continue;
        };
        let Ok((sheet, figures)) = inferences::lay_out(&tree, size.page(), progress) else { continue };
        let is_in_one_piece = figures == 1;
        is_all = attempt.root == 1 && tree.nodes.iter().all(|node| node.fold.is_none());
        (root, sheet_lines) = (attempt.root, compact(sheet, size));
        if focus.unfolded > 0
            || (sheet_lines.lines.len() <= size.rows && (is_in_one_piece || is_all || debugger.machine().is_done()))
        {
            break;
        }
    }
    let machine = debugger.machine();
    let state = match machine.goal() {
        Some(goal) => format!("at step {}", thousands(goal.step)),
        None => format!("done in {}", count(machine.steps(), "step")),
    };
    let part = if root > 1 { format!(" of #{root}") } else { String::new() };
    let CompactSheet { mut lines, current } = sheet_lines;
    let offset = focus.offset.unwrap_or(current.map_or(0, |row| row.saturating_sub(size.rows / 2)));
    let offset = offset.min(lines.len().saturating_sub(size.rows));
    let more = match lines.len() > size.rows {
        true => format!("; rows {}-{} of {}, J and K scroll", offset + 1, offset + size.rows, lines.len()),
        false => if is_all { "" } else { "; + unfolds" }.to_string(),
    };
    ShownTree { title: format!("Derivation{part}, {state}{more}"), lines: lines.split_off(offset), offset }
}

struct TreeAttempt {
    root: u64,
    detail: Detail,
}

/// The parts to try, from the most of the tree to the least. The last is just the current goal.
fn attempts(debugger: &Debugger, unfolded: u8, rows: usize) -> Vec<TreeAttempt> {
    let (timeline, machine) = (debugger.timeline(), debugger.machine());
    let mut attempts = Vec::new();
    if unfolded > 0 {
        let times = 4usize.pow(u32::from(unfolded) - 1);
        attempts.push(TreeAttempt { root: 1, detail: Detail::Folded { whole_up_to: 400 * times, nodes: 120 * times } });
    }
    if machine.steps() <= 3 * rows as u64 {
        attempts.push(TreeAttempt { root: 1, detail: Detail::Complete });
    }
    let levels = rows.saturating_sub(1) / 2;
    if machine.is_done() {
        attempts.extend((0..=levels.min(5)).rev().map(|depth| TreeAttempt { root: 1, detail: Detail::Depth(depth) }));
        return attempts;
    }
    // The goal and those below it, one level at a time. Of a loop's goals only the latest is next in line.
    let mut roots: Vec<u64> = machine.goal().map(|goal| goal.step).into_iter().collect();
    for frame in machine.frames().take(levels) {
        if let Some(count @ 2..) = frame.stage.iterations() {
            roots.push(derivation::start_of_iteration(timeline, frame.goal.step, count - 1));
            break;
        }
        roots.push(frame.goal.step);
    }
    for &root in roots.iter().rev() {
        attempts.extend([2, 1, 0].map(|levels| TreeAttempt { root, detail: Detail::OpenGoals(levels) }));
    }
    attempts
}

/// A sheet's figures with no row between them, and the legend run together under them.
#[derive(Default)]
pub struct CompactSheet {
    pub lines: Vec<Text>,
    /// The first line that has the current goal.
    current: Option<usize>,
}

pub fn compact(sheet: Sheet, size: PaneSize) -> CompactSheet {
    let (mut lines, mut legend, mut current) = (Vec::<Text>::new(), Vec::new(), None);
    for block in sheet.blocks {
        match block {
            SheetBlock::Figure(figure) => {
                let mut rows = plain::figure(&figure, sheet.notation);
                // A figure's name goes on its first row, if that starts with enough space.
                let indent = rows[0].as_str().len() - rows[0].as_str().trim_start().len();
                match figure.name.map(|name| name.and(Role::Dim, ":")) {
                    Some(name) if name.width(size.medium) < indent => {
                        rows[0] = name.padded(indent, size.medium).then(&rows[0].trimmed());
                    }
                    name => lines.extend(name),
                }
                lines.extend(rows);
                current = current.or(plain::height_of_current(&figure.root).map(|height| lines.len() - 1 - height));
            }
            SheetBlock::Legend(definitions) => legend.extend(definitions),
            SheetBlock::Rows(_) | SheetBlock::Notes(_) => {}
        }
    }
    let figure_rows = lines.len();
    for definition in legend {
        let entry = definition.text();
        let fits_beside = |line: &Text| line.width(size.medium) + 3 + entry.width(size.medium) <= size.width;
        match lines[figure_rows..].last_mut().filter(|line| fits_beside(line)) {
            Some(line) => line.append(&Text::plain("   ").then(&entry)),
            None => lines.extend(entry.hanging(size.width, 4, size.medium)),
        }
    }
    CompactSheet { lines, current }
}
