//! One line of text in which every part knows what it is, so that each format can set it its own way.

use compact_str::{CompactString, ToCompactString};
use smallvec::SmallVec;

pub use super::medium::Role;

use super::{Charset, Medium};
use crate::base::words::lowered_digit;
use crate::syntax::Sort;

/// A string in which each run has a role. A short one needs no allocation, since a large tree has millions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text {
    string: CompactString,
    /// Where each run of one role ends.
    runs: SmallVec<[(u32, Role); 3]>,
}

impl Text {
    pub fn of(role: Role, text: impl AsRef<str>) -> Text {
        Text::default().and(role, text)
    }

    pub fn plain(text: impl AsRef<str>) -> Text {
        Text::of(Role::Plain, text)
    }

    pub fn dim(text: impl AsRef<str>) -> Text {
        Text::of(Role::Dim, text)
    }

    /// A letter with a subscript.
    pub fn indexed(letter: &str, index: usize) -> Text {
        let mut name = CompactString::new(letter);
        name.extend(index.to_compact_string().chars().map(lowered_digit));
        Text::of(Role::Meta, name)
    }

    /// `A⟦e⟧` or `B⟦b⟧`, by the sort of the phrase.
    pub fn meaning(sort: Sort, phrase: &Text) -> Text {
        let opener = Text::of(Role::MeaningOpen(sort), if sort == Sort::Truth { "B⟦" } else { "A⟦" });
        opener.then(phrase).and(Role::MeaningClose, "⟧")
    }

    pub fn push(&mut self, role: Role, text: impl AsRef<str>) {
        if text.as_ref().is_empty() {
            return;
        }
        self.string.push_str(text.as_ref());
        match self.runs.last_mut() {
            Some((end, last)) if *last == role => *end = self.string.len() as u32,
            _ => self.runs.push((self.string.len() as u32, role)),
        }
    }

    pub fn with_room_for(bytes: usize) -> Text {
        Text { string: CompactString::with_capacity(bytes), runs: SmallVec::with_capacity(bytes / 6) }
    }

    pub fn append(&mut self, other: &Text) {
        let start = self.string.len() as u32;
        self.string.push_str(&other.string);
        if self.runs.last().zip(other.runs.first()).is_some_and(|((_, last), (_, first))| last == first) {
            self.runs.pop();
        }
        self.runs.extend(other.runs.iter().map(|&(end, role)| (start + end, role)));
    }

    pub fn and(mut self, role: Role, text: impl AsRef<str>) -> Text {
        self.push(role, text);
        self
    }

    pub fn then(mut self, other: &Text) -> Text {
        self.append(other);
        self
    }

    pub fn joined(parts: impl IntoIterator<Item = Text>, role: Role, separator: &str) -> Text {
        parts.into_iter().reduce(|all, part| all.and(role, separator).then(&part)).unwrap_or_default()
    }

    /// The same characters, all in one role.
    pub fn cast_as(&self, role: Role) -> Text {
        Text::of(role, &self.string)
    }

    pub fn as_str(&self) -> &str {
        &self.string
    }

    /// The text in backticks, for a message. Unlike a user's raw text, it has been cut to its width already.
    pub fn quoted(&self) -> String {
        format!("`{}`", self.string)
    }

    pub fn is_empty(&self) -> bool {
        self.string.is_empty()
    }

    pub fn pieces(&self) -> impl Iterator<Item = (Role, &str)> {
        let starts = std::iter::once(0).chain(self.runs.iter().map(|&(end, _)| end));
        starts.zip(&self.runs).map(|(start, &(end, role))| (role, &self.string[start as usize..end as usize]))
    }

    fn characters(&self) -> impl Iterator<Item = (char, Role)> {
        self.pieces().flat_map(|(role, text)| text.chars().map(move |c| (c, role)))
    }

    /// The width in columns.
    pub fn width(&self, medium: Medium) -> usize {
        let width_in_tenths: usize = match medium {
            // Here the roles make no difference.
            Medium::Terminal(Charset::Unicode) => {
                self.string.chars().map(|c| medium.width_in_tenths(c, Role::Plain)).sum()
            }
            _ => self.characters().map(|(c, role)| medium.width_in_tenths(c, role)).sum(),
        };
        width_in_tenths.div_ceil(10)
    }

    /// The text with spaces added up to `width`.
    pub fn padded(self, width: usize, medium: Medium) -> Text {
        let missing = width.saturating_sub(self.width(medium));
        self.and(Role::Plain, " ".repeat(missing))
    }

    fn slice(&self, range: std::ops::Range<usize>) -> Text {
        let mut part = Text::default();
        let first = self.runs.partition_point(|&(end, _)| end as usize <= range.start);
        let mut start = range.start;
        for &(end, role) in &self.runs[first..] {
            let end = range.end.min(end as usize);
            part.push(role, &self.string[start..end]);
            start = end;
            if end == range.end {
                break;
            }
        }
        part
    }

    /// The text with the runs marked from the first to the last that differ from `earlier`.
    pub fn marking_change_from(&self, earlier: &Text) -> Text {
        let (pieces_now, earlier): (Vec<_>, Vec<_>) = (self.pieces().collect(), earlier.pieces().collect());
        let same_end = pieces_now.iter().rev().zip(earlier.iter().rev()).take_while(|(new, old)| new == old).count();
        let changed =
            pieces_now.iter().zip(&earlier).take_while(|(new, old)| new == old).count()..pieces_now.len() - same_end;
        let marked = |text: Text, (index, (role, piece))| {
            text.and(if changed.contains(&index) { Role::Changed } else { role }, piece)
        };
        pieces_now.into_iter().enumerate().fold(Text::default(), marked)
    }

    /// The text without the spaces at its start.
    pub fn trimmed(&self) -> Text {
        self.slice(self.string.len() - self.string.trim_start().len()..self.string.len())
    }

    /// The text in at most `width` columns. It ends in `…` if anything is left out.
    pub fn cut(self, width: usize, medium: Medium) -> Text {
        let fitting = |room: usize| {
            let (mut used, mut end) = (0, 0);
            for (c, role) in self.characters() {
                used += medium.width_in_tenths(c, role);
                if used > room {
                    break;
                }
                end += c.len_utf8();
            }
            end
        };
        let room = width.saturating_mul(10);
        if fitting(room) == self.string.len() {
            return self;
        }
        self.slice(0..fitting(room.saturating_sub(medium.width_in_tenths('…', Role::Math)))).and(Role::Math, "…")
    }

    /// Lines broken at spaces where there are any: one width is for the first, and one for the others.
    pub fn wrapped_in(&self, widths: [usize; 2], medium: Medium) -> Vec<Text> {
        let mut lines = Vec::new();
        let (mut start, mut at, mut used) = (0, 0, 0);
        // The last space on this line, and the width up to just after it.
        let mut space = None;
        let mut in_backticks = false;
        let is_in_binding = |at: usize| self.string[..at].ends_with('↦') || self.string[at + 1..].starts_with('↦');
        for (c, role) in self.characters() {
            let room = |lines: &[Text]| widths[lines.len().min(1)].max(4).saturating_mul(10);
            let width_in_tenths = medium.width_in_tenths(c, role);
            in_backticks ^= c == '`';
            if c == ' ' {
                // Something to type stays in one piece if it can, and so does a short binding.
                let stays = |&(_, spent): &(usize, usize)| in_backticks || (is_in_binding(at) && used - spent < 200);
                space = space.filter(stays).or(Some((at, used + width_in_tenths)));
            }
            while c != ' ' && used + width_in_tenths > room(&lines) && at > start {
                let (end, next, spent) = space.take().map_or((at, at, used), |(end, spent)| (end, end + 1, spent));
                lines.push(self.slice(start..end));
                (start, used) = (next, used - spent);
            }
            (at, used) = (at + c.len_utf8(), used + width_in_tenths);
        }
        lines.push(self.slice(start..self.string.len()));
        lines
    }

    /// Lines of at most `width` columns, of which all but the first are indented.
    pub fn hanging(&self, width: usize, indent: usize, medium: Medium) -> Vec<Text> {
        let lines = self.wrapped_in([width, width.saturating_sub(indent)], medium).into_iter().enumerate();
        lines.map(|(index, line)| Text::plain(" ".repeat(if index == 0 { 0 } else { indent })).then(&line)).collect()
    }

    /// The characters without any styling.
    pub fn shown(&self, charset: Charset) -> String {
        let mut out = String::with_capacity(self.string.len() + 1);
        match charset {
            Charset::Unicode => charset.write(&self.string, Role::Plain, &mut out),
            Charset::Ascii => self.pieces().for_each(|(role, text)| charset.write(text, role, &mut out)),
        }
        out
    }
}
