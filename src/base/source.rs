//! A program's text, and places in it.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.end) }
    }

    /// Moves a span that counts from the start of `whole` into the text that `whole` is part of.
    pub fn inside(self, whole: Span) -> Span {
        let place = |offset: u32| (whole.start + offset).min(whole.end);
        Span { start: place(self.start), end: place(self.end) }
    }

    /// The span without the characters at its start that `is_dropped` is true of.
    pub fn trimmed_start(self, text: &str, is_dropped: impl Fn(char) -> bool) -> Span {
        Span { start: self.end - text[self.range()].trim_start_matches(is_dropped).len() as u32, ..self }
    }

    /// The span without the characters at its two ends that `is_dropped` is true of.
    pub fn trimmed(self, text: &str, is_dropped: fn(char) -> bool) -> Span {
        let rest = self.trimmed_start(text, is_dropped);
        Span { end: rest.start + text[rest.range()].trim_end_matches(is_dropped).len() as u32, ..rest }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    /// The empty span just after this one.
    pub fn after(self) -> Span {
        Span { start: self.end, end: self.end }
    }
}

/// A line and a column, both counted from 1. The column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineColumn {
    pub line: usize,
    pub column: usize,
}

/// A named text whose lines all end in `\n`.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    /// The file it was read from, by its canonical path.
    pub file: Option<PathBuf>,
    text: String,
    line_starts: Vec<u32>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: &str) -> Arc<Source> {
        Source::of_file(name, None, text)
    }

    pub fn of_file(name: impl Into<String>, file: Option<PathBuf>, text: &str) -> Arc<Source> {
        let text = unify_line_ends(text.trim_start_matches('\u{feff}').trim_end_matches('\x1a'));
        let later_lines = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(later_lines).collect();
        Arc::new(Source { name: name.into(), file, text, line_starts })
    }

    /// Whether the two are one text, or two readings of one file.
    pub fn is_version_of(&self, other: &Source) -> bool {
        std::ptr::eq(self, other) || (self.file.is_some() && self.file == other.file)
    }

    /// Resolves a path that this text gives. If the text is a file, the path is relative to it.
    pub fn beside(&self, path: &Path) -> PathBuf {
        let is_named_by_path = !self.name.contains(char::REPLACEMENT_CHARACTER);
        let base = self.file.as_deref().map(|file| if is_named_by_path { Path::new(&self.name) } else { file });
        base.and_then(Path::parent).unwrap_or(Path::new("")).join(path)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn whole(&self) -> Span {
        Span::new(0..self.text.len())
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    pub fn line_count(&self) -> usize {
        self.line_starts.len() - usize::from(self.text.ends_with('\n'))
    }

    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// The span of line number `line`, without its line end.
    pub fn line(&self, line: usize) -> Span {
        let end = self.line_starts.get(line).map_or(self.text.len() as u32, |next| next - 1);
        Span { start: self.line_starts[line - 1], end }
    }

    pub fn position(&self, offset: u32) -> LineColumn {
        let line = self.line_of(offset);
        let before = Span { start: self.line(line).start, end: offset };
        LineColumn { line, column: self.slice(before).chars().count() + 1 }
    }
}

pub fn unify_line_ends(text: &str) -> String {
    const OTHERS: [char; 4] = ['\r', '\u{85}', '\u{2028}', '\u{2029}'];
    if !OTHERS.iter().any(|&other| text.contains(other)) {
        return text.to_string();
    }
    // `\r\r\n` is what converting a Windows file to Windows line ends once more leaves.
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace(OTHERS, "\n")
}
