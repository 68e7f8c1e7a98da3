//! How deep each line of an outline stands, by its indentation, its bullet or its number.

use std::collections::HashSet;

use crate::base::Span;
use crate::syntax::{self, Comments, TAB_WIDTH, is_blank};

const BRANCHES: [char; 9] = ['│', '├', '└', '─', '┣', '┗', '━', '┃', '╰'];
const BULLETS: [&str; 13] = ["- ", "* ", "+ ", "• ", "◦ ", "‣ ", "· ", "▪ ", "– ", "| ", "|-- ", "`-- ", "+-- "];

/// A line without its indentation and its comment.
#[derive(Clone, Copy)]
pub struct IndentedLine {
    pub depth: usize,
    pub span: Span,
    /// The number before it, if that says how deep it is.
    pub number: Option<usize>,
}

/// The lines that have more than a comment or a ruler.
pub fn indented_lines(text: &str) -> Vec<IndentedLine> {
    let code = syntax::without_comments(text, Span::new(0..text.len()), Comments::Derivation);
    let is_a_ruler = |line: &str| line.len() > 2 && line.chars().all(|c| matches!(c, '-' | '='));
    let has_text = |line: &IndentedLine| !line.span.range().is_empty() && !is_a_ruler(&text[line.span.range()]);
    let mut lines: Vec<IndentedLine> = code.into_iter().map(|line| by_column(text, line)).filter(has_text).collect();
    // Numbers that only count the lines of an indented outline are no depths.
    let numbered = || lines.iter().filter(|line| line.number.is_some());
    let columns: HashSet<usize> = numbered().map(|line| line.depth).collect();
    let only_count = columns.len() > 1 && numbered().is_sorted_by(|before, line| before.number < line.number);
    let mut last_number = None;
    for line in &mut lines {
        line.number = line.number.filter(|_| !only_count);
        last_number = line.number.or(last_number);
        if let Some(number) = last_number {
            // A condition without a number belongs to the judgment before it.
            line.depth = number.saturating_mul(2).saturating_add(usize::from(line.number.is_none()));
        }
    }
    lines
}

/// A line, with the column of its text for its depth.
fn by_column(text: &str, line: Span) -> IndentedLine {
    let (mut rest, mut column, mut number) = (&text[line.range()], 0, None);
    loop {
        let digits = rest.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(rest.len());
        let label = rest[..digits].trim_end_matches('.');
        let is_numbered = number.is_none() && rest.starts_with(|c: char| c.is_ascii_digit());
        let mark = [")", ":"].iter().find(|mark| rest[digits..].starts_with(**mark)).map_or(0, |mark| mark.len());
        let length = match rest.chars().next() {
            Some(c) if is_blank(c) || BRANCHES.contains(&c) => c.len_utf8(),
            _ if let Some(bullet) = BULLETS.iter().find(|bullet| rest.starts_with(**bullet)) => bullet.len(),
            _ if is_numbered
                && (mark > 0 || rest[..digits].contains('.'))
                && rest[digits + mark..].starts_with(is_blank) =>
            {
                // `1.2.1` is as deep as it has parts.
                number = if label.contains('.') { Some(label.split('.').count()) } else { label.parse().ok() };
                rest = &rest[digits + mark..];
                continue;
            }
            _ => break,
        };
        let tab = TAB_WIDTH as usize;
        column += if rest.starts_with('\t') { tab - column % tab } else { rest[..length].chars().count() };
        rest = &rest[length..];
    }
    let span = Span { start: line.end - rest.len() as u32, ..line }.trimmed(text, is_blank);
    IndentedLine { depth: column, span, number }
}
