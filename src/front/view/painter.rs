//! Painting the panes.

use ratatui::Frame;
use ratatui::backend::FromCrossterm;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;

use super::keys::KEYS;
use super::panes::{Pane, Panes, SMALLEST};
use crate::front::terminal::console::style_of;
use crate::notation::{Charset, Medium, Role, Text};

pub struct Painter {
    pub charset: Charset,
    pub colour: bool,
}

impl Painter {
    pub fn draw(&self, frame: &mut Frame, panes: &Panes) {
        let (whole, width) = (frame.area(), usize::from(frame.area().width));
        if panes.shown.is_empty() {
            let text = Text::plain(format!("The view needs {} columns and {} rows; q leaves.", SMALLEST.0, SMALLEST.1));
            return self.paint(frame, whole, &text.hanging(width, 0, self.medium()));
        }
        if panes.shows_help {
            let keys =
                KEYS.iter().map(|key| Text::of(Role::Keyword, format!("  {}  ", key.shown)).and(Role::Plain, key.help));
            let lines = keys.chain([Text::default(), Text::dim("  Any key closes this help.")]).collect();
            return self.pane(frame, &Pane { area: whole, title: "Keys".into(), lines });
        }
        panes.shown.iter().for_each(|pane| self.pane(frame, pane));
        let message = (!panes.message.is_empty()).then(|| panes.message.trimmed().padded(width, self.medium()));
        let bottom: Vec<Text> = message.into_iter().chain([self.key_line(width)]).collect();
        let height = (bottom.len() as u16).min(whole.height);
        self.paint(frame, Rect { y: whole.bottom() - height, height, ..whole }, &bottom);
    }

    /// The line of keys. If it is too narrow for all, the keys for help and for leaving stay.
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

    fn pane(&self, frame: &mut Frame, pane: &Pane) {
        // The terminal may have shrunk since the panes were made.
        let area = pane.area.intersection(frame.area());
        let title = Text::dim("─ ").and(Role::Heading, &pane.title).and(Role::Plain, " ");
        let stroke = "─".repeat(usize::from(area.width).saturating_sub(title.width(self.medium())));
        let lines: Vec<Text> = std::iter::once(title.and(Role::Dim, stroke))
            .chain(pane.lines.iter().take(area.height.into()).cloned())
            .collect();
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
