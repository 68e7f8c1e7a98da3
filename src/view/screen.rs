//! Where each pane goes, and painting it there.

use ratatui::Frame;
use ratatui::backend::FromCrossterm;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;

use super::KEYS;
use super::panes::{Pane, Panes};
use crate::host::console::style_of;
use crate::render::{Charset, Medium, Role, Text};

const SMALLEST: (u16, u16) = (40, 14);

/// A pane's area includes the line of its title.
#[derive(Clone, Copy)]
pub struct Areas {
    pub width: usize,
    pub source: Rect,
    pub store: Rect,
    pub derivation: Rect,
    pub rule: Rect,
    message: Rect,
    keys: Rect,
}

impl Areas {
    pub fn within(whole: Rect) -> Areas {
        let rule_rows = if whole.height >= 30 {
            7
        } else if whole.height >= 20 {
            5
        } else {
            4
        };
        let rows = [
            Constraint::Fill(8),
            Constraint::Fill(9),
            Constraint::Length(rule_rows),
            Constraint::Length(1),
            Constraint::Length(1),
        ];
        let [top, derivation, rule, message, keys] = Layout::vertical(rows).areas(whole);
        let [source, store] = Layout::horizontal([Constraint::Fill(2), Constraint::Fill(1)]).spacing(1).areas(top);
        Areas { width: whole.width.into(), source, store, derivation, rule, message, keys }
    }

    pub fn are_usable(&self) -> bool {
        self.width >= SMALLEST.0.into() && self.keys.bottom() >= SMALLEST.1
    }
}

pub struct Look {
    pub charset: Charset,
    pub colour: bool,
}

impl Look {
    pub fn draw(&self, frame: &mut Frame, panes: &Panes) {
        let (whole, areas) = (frame.area(), Areas::within(frame.area()));
        if !areas.are_usable() {
            let text = Text::plain(format!("The view needs {} columns and {} rows; q leaves.", SMALLEST.0, SMALLEST.1));
            return self.paint(frame, whole, &text.wrapped(areas.width, 0, self.medium()));
        }
        if panes.shows_help {
            let keys =
                KEYS.iter().map(|key| Text::of(Role::Keyword, format!("  {}  ", key.shown)).and(Role::Plain, key.help));
            let lines = keys.chain([Text::default(), Text::dim("  Any key closes this help.")]).collect();
            return self.pane(frame, whole, &Pane { title: "Keys".into(), lines });
        }
        self.pane(frame, areas.source, &panes.source);
        self.pane(frame, areas.store, &panes.store);
        self.pane(frame, areas.derivation, &panes.derivation);
        self.pane(frame, areas.rule, &panes.rule);
        self.paint(frame, areas.message, std::slice::from_ref(&panes.message));
        self.paint(frame, areas.keys, &[self.key_line(areas.width)]);
    }

    /// If it is too narrow for all, the keys for help and for leaving stay.
    fn key_line(&self, width: usize) -> Text {
        let listed = KEYS.iter().filter(|key| !key.short.is_empty());
        let mut keys: Vec<Text> =
            listed.map(|key| Text::of(Role::Keyword, key.shown).and(Role::Plain, format!(" {}", key.short))).collect();
        loop {
            let line = Text::joined(keys.clone(), Role::Plain, "  ");
            if line.width(self.medium()) <= width || keys.len() <= 2 {
                return line;
            }
            keys.remove(keys.len() - 3);
        }
    }

    fn medium(&self) -> Medium {
        Medium::Terminal(self.charset)
    }

    fn pane(&self, frame: &mut Frame, area: Rect, pane: &Pane) {
        let title = Text::dim("─ ").and(Role::Heading, &pane.title).and(Role::Plain, " ");
        let stroke = "─".repeat(usize::from(area.width).saturating_sub(title.width(self.medium())));
        let lines: Vec<Text> =
            std::iter::once(title.and(Role::Dim, stroke)).chain(pane.lines.iter().cloned()).collect();
        self.paint(frame, area, &lines);
    }

    fn paint(&self, frame: &mut Frame, area: Rect, lines: &[Text]) {
        let span = |(role, piece): (Role, &str)| {
            let mut style = style_of(role);
            // Reverse video and bold are no colours, and without them the current phrase would not show.
            style.foreground_color.take_if(|_| !self.colour);
            Span::styled(Text::of(role, piece).shown(self.charset), Style::from_crossterm(style))
        };
        let line =
            |text: &Text| text.clone().cut(area.width.into(), self.medium()).pieces().map(span).collect::<Line>();
        frame.render_widget(Paragraph::new(lines.iter().map(line).collect::<Vec<_>>()), area);
    }
}
