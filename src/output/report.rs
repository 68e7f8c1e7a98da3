//! Diagnostics, drawn by ariadne.
//!
//! Ariadne prints lines at any length and control characters as they are, so it is given an excerpt:
//! only the labelled lines, each made safe and cut to the neighbourhood of its label.

use std::cmp::Reverse;
use std::ops::Range;

use ariadne::{CharSet, Color, Config, IndexType, Label, LabelAttach, Report, ReportKind};

use super::screen::Screen;
use crate::base::{Advice, Diagnostic, Severity, Source, Span};
use crate::notation::{Charset, Role, Text};

/// Lets `?` pass one error on where there may be several.
impl From<Diagnostic> for Vec<Diagnostic> {
    fn from(error: Diagnostic) -> Vec<Diagnostic> {
        vec![error]
    }
}

/// An error with its way forward, as the result of any function that can fail so.
pub fn refuse<T, E: From<Diagnostic>>(message: impl Into<String>, help: impl Into<Advice>) -> Result<T, E> {
    Err(Diagnostic::error(message).help(help).into())
}

/// A diagnostic in three parts, so that the caller can style the first and last.
pub struct DrawnDiagnostic {
    heading: Vec<Text>,
    /// The source lines, already safe for a terminal and coloured if that was asked for.
    excerpt: String,
    help: Vec<Text>,
}

impl DrawnDiagnostic {
    /// The lines of a diagnostic that was drawn with no colour.
    pub fn lines(self) -> impl Iterator<Item = Text> {
        let excerpt: Vec<Text> = self.excerpt.lines().map(Text::plain).collect();
        self.heading.into_iter().chain(excerpt).chain(self.help)
    }
    pub fn assemble(&self, show: impl Fn(&Text) -> String) -> String {
        let lines = |texts: &[Text]| texts.iter().map(|text| show(text) + "\n").collect::<String>();
        lines(&self.heading) + &self.excerpt + &lines(&self.help)
    }
}

pub fn help(diagnostic: &Diagnostic, screen: Screen) -> impl Iterator<Item = Text> {
    diagnostic.help.iter().map(move |advice| Text::of(Role::Good, "help: ").and(Role::Plain, advice.at(screen.front)))
}

pub fn heading(diagnostic: &Diagnostic) -> Text {
    let (word, role) = match diagnostic.severity {
        Severity::Error | Severity::Unfinished => ("error", Role::Bad),
        Severity::Stuck => ("stuck", Role::Bad),
        Severity::Diverges => ("diverges", Role::Bad),
        Severity::Limit => ("limit", Role::Bad),
        Severity::Interrupted => ("interrupted", Role::Changed),
        Severity::Mistake => ("mistake", Role::Bad),
        Severity::Warning => ("warning", Role::Changed),
        Severity::Note => ("note", Role::RuleName),
    };
    Text::of(role, format!("{word}:")).and(Role::Plain, " ").and(Role::Plain, &diagnostic.message)
}

pub fn draw(diagnostic: &Diagnostic, screen: Screen, colour: bool) -> DrawnDiagnostic {
    let source = diagnostic.source.as_ref().filter(|_| !diagnostic.labels.is_empty());
    let help = help(diagnostic, screen).flat_map(|help| screen.wrap(help, 6));
    let excerpt = source.map(|source| excerpt(diagnostic, source, screen, colour)).unwrap_or_default();
    let example = diagnostic.example.iter().flat_map(|line| screen.wrap(Text::plain(format!("      {line}")), 12));
    DrawnDiagnostic { heading: screen.wrap(heading(diagnostic), 2), excerpt, help: help.chain(example).collect() }
}

fn excerpt(diagnostic: &Diagnostic, source: &Source, screen: Screen, colour: bool) -> String {
    let mut lines: Vec<usize> = diagnostic.labels.iter().map(|(span, _)| source.line_of(span.start)).collect();
    lines.sort_unstable();
    lines.dedup();
    let mut text = String::new();
    let mut labels = Vec::new();
    let longest_label =
        diagnostic.labels.iter().map(|(_, message)| screen.charset.show(message).chars().count()).max().unwrap_or(0);
    let is_bad = !matches!(diagnostic.severity, Severity::Warning | Severity::Note | Severity::Interrupted);
    for (index, &line) in lines.iter().enumerate() {
        // Empty lines stand for the others, so that ariadne's line numbers are the true ones.
        text.push_str(&"\n".repeat(line - index.checked_sub(1).map_or(1, |before| lines[before])));
        let mut window = None;
        for (order, (span, message)) in diagnostic.labels.iter().enumerate() {
            if source.line_of(span.start) != line {
                continue;
            }
            let window = window.get_or_insert_with(|| Window::append(source, *span, longest_label, screen, &mut text));
            let colour_of_label = match order {
                0 if is_bad => Color::Red,
                0 => Color::Yellow,
                _ => Color::Blue,
            };
            let label =
                |range| Label::new(("", range)).with_message(screen.charset.show(message)).with_color(colour_of_label);
            labels.extend(window.place(*span).map(|range| ((line, Reverse(range.start)), label(range))));
        }
    }
    // From the right on each line, so that no two leaders cross.
    labels.sort_by_key(|&(place, _)| place);
    let characters = if screen.charset == Charset::Ascii { CharSet::Ascii } else { CharSet::Unicode };
    let config = Config::new().with_color(colour).with_index_type(IndexType::Byte).with_char_set(characters);
    let report = Report::build(ReportKind::Error, ("", 0..0)).with_config(config.with_label_attach(LabelAttach::Start));
    let report = report.with_labels((0..).zip(labels).map(|(order, (_, label))| label.with_order(order))).finish();
    let mut drawn = Vec::new();
    if report.write(("", ariadne::Source::from(text)), &mut drawn).is_err() {
        return String::new();
    }
    // Ariadne's heading is dropped, and the place it names, which is in the excerpt, is made the true one.
    let position = source.position(diagnostic.offset());
    let place = format!("{}:{}:{}", screen.charset.show(&source.name), position.line, position.column);
    let drawn = String::from_utf8_lossy(&drawn).replacen(":1:1", &place, 1);
    drawn.lines().skip(1).map(|line| line.trim_end().to_string() + "\n").collect()
}

/// The part of one line that is shown.
struct Window {
    /// The offsets in the source and in the excerpt, of each character shown and of the end.
    offsets: Vec<(usize, usize)>,
    /// An underline stops at this character, so that its label has room on the screen.
    reach: usize,
}

impl Window {
    fn append(source: &Source, focus: Span, label_width: usize, screen: Screen, excerpt: &mut String) -> Window {
        let width = screen.columns.unwrap_or(120).saturating_sub(12).max(16);
        let reach = width.saturating_sub(label_width).max(12);
        let (text, line, focus) =
            (source.text(), source.line(source.line_of(focus.start)).range(), focus.start as usize);
        let fits = line.len() <= 4 * width && Text::plain(&text[line.clone()]).width(screen.medium()) <= width;
        let context = if fits { reach - 4 } else { (width / 3).min(reach - 4) };
        let from =
            text[line.start..focus].char_indices().nth_back(context).map_or(line.start, |(at, _)| line.start + at);
        let ellipsis = screen.charset.show("…");
        if from > line.start {
            excerpt.push_str(&ellipsis);
        }
        let (mut offsets, mut used, mut end) = (Vec::new(), 0, from);
        for c in text[from..line.end].chars() {
            used += screen.medium().width_in_tenths(c, Role::Plain).max(1);
            if used > 10 * width && !fits && end > focus {
                break;
            }
            offsets.push((end, excerpt.len()));
            match c {
                '\t' => excerpt.push(c),
                _ => screen.charset.write(c.encode_utf8(&mut [0; 4]), Role::Plain, excerpt),
            }
            end += c.len_utf8();
        }
        offsets.push((end, excerpt.len()));
        // A label at the very end of a line needs something to stand under.
        excerpt.push_str(if end < line.end { &ellipsis } else { " " });
        Window { offsets, reach }
    }

    /// The part of `span` that shows, in the excerpt; never empty.
    fn place(&self, span: Span) -> Option<Range<usize>> {
        let index = |offset: u32| self.offsets.partition_point(|&(at, _)| at < offset as usize);
        let (first, last) = (index(span.start), self.offsets.len() - 1);
        let &(_, start) = self.offsets.get(first).filter(|&&(at, _)| at == span.start as usize)?;
        let end = if first == last { first } else { index(span.end).min(self.reach).clamp(first + 1, last) };
        Some(start..self.offsets[end].1)
    }
}
