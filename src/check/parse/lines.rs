//! What each line of an outline is, and how deep it stands. Nothing in a line is read yet.

use std::collections::HashSet;

use crate::base::{Cost, Diagnostic, Source, Span};
use crate::check::budget::Budget;
use crate::syntax::cursor::{self, Cursor};
use crate::syntax::judgment::{self, Arrow};
use crate::syntax::lexer::strings;
use crate::syntax::stores::{StoreTerm, bindings_in};
use crate::syntax::{TAB_WIDTH, Word, continues_word, is_blank, transition};

/// The time it takes to find out what a line is, and to take it apart.
const STEPS_PER_BYTE: u64 = 40;
const BRANCHES: [char; 9] = ['│', '├', '└', '─', '┣', '┗', '━', '┃', '╰'];
const BULLETS: [&str; 13] = ["- ", "* ", "+ ", "• ", "◦ ", "‣ ", "· ", "▪ ", "– ", "| ", "|-- ", "`-- ", "+-- "];
const GAPS: [&str; 4] = ["...", "…", "⋮", "⋯"];
const BEFORE_CONDITION: [&str; 3] = ["if", "since", "because"];
const DEFINES: [&str; 3] = ["=", "≡", "≜"];

pub struct OutlineLine {
    pub depth: usize,
    pub span: Span,
    pub kind: LineKind,
}

pub enum LineKind {
    Judgment(Stated),
    /// One line may have several.
    Definitions(Vec<WrittenDefinition>),
    Procedure,
    /// `D1:`.
    Heading,
    /// `D1`.
    Reference,
    /// `...`.
    Gap,
    Fact,
    /// Of a sequence: it starts with an arrow, or is the first.
    Step,
    Unreadable(Diagnostic),
}

#[derive(Clone, Copy)]
pub struct Stated {
    /// Without the name of its rule.
    pub span: Span,
    pub phrase: Span,
    pub store: Span,
    pub result: Option<Span>,
    pub rule: Option<Span>,
    /// After `if`.
    pub condition: Option<Span>,
}

#[derive(Clone)]
pub struct WrittenDefinition {
    pub name: Span,
    /// `σ1 = σ0[x ↦ 1] = {x ↦ 1}` has two.
    pub meanings: Vec<Span>,
}

/// The source with spaces in place of its comments and of Markdown's marks.
pub fn without_comments(source: &Source) -> String {
    let blanked = |line: &str| {
        let is_markup = line.trim_start().starts_with(['#', '%']) || line.trim_start().starts_with("```");
        if is_markup { " ".repeat(line.len()) } else { strings::without_comment(line) }
    };
    source.text().split('\n').map(blanked).collect::<Vec<_>>().join("\n")
}

/// What the text is, if it is a derivation in some other form, with the line that shows it.
pub fn other_form(source: &Source) -> Option<(&'static str, Span)> {
    const LATEX: [&str; 7] = ["\\infer", "\\begin{", "\\frac", "\\dfrac", "\\AxiomC", "\\documentclass", "\\langle"];
    (1..=source.line_count()).find_map(|number| {
        let (line, next) =
            (source.slice(source.line(number)).trim(), source.line((number + 1).min(source.line_count())));
        let is_a_bar = ["────", "----", "━━━━", "____", "┄┄┄┄"].iter().any(|bar| line.starts_with(bar));
        let production = match line {
            _ if line.starts_with("//") => return None,
            _ if LATEX.iter().any(|command| line.split('"').step_by(2).any(|code| code.contains(command))) => "LaTeX",
            _ if line.starts_with("<!DOCTYPE") => "a web page",
            _ if line.starts_with("#set page") || line == "#{" => "Typst",
            _ if is_a_bar && judgment::has_arrow(source.slice(next)) && !judgment::has_arrow(line) => "a drawn tree",
            _ => return None,
        };
        Some((production, source.line(number)))
    })
}

/// The column of what follows a line's indentation, the number before it, and the rest.
fn indentation(text: &str, line: Span) -> (usize, Option<usize>, Span) {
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
    (column, number, Cursor::new(text, Span { start: line.end - rest.len() as u32, ..line }).to_end())
}

/// Those that are not empty. `text` has no comments.
pub fn lines(source: &Source, text: &str, budget: &Budget) -> Vec<OutlineLine> {
    let all = (1..=source.line_count()).map(|number| indentation(text, source.line(number)));
    let is_a_rule =
        |span: &Span| text[span.range()].len() > 2 && text[span.range()].chars().all(|c| matches!(c, '-' | '='));
    let all: Vec<_> = all.filter(|(.., span)| !span.range().is_empty() && !is_a_rule(span)).collect();
    // Numbers that only count the lines of an indented outline are no depths.
    let numbered = || all.iter().filter_map(|&(column, number, _)| Some((column, number?)));
    let columns: HashSet<usize> = numbered().map(|(column, _)| column).collect();
    let only_count =
        columns.len() > 1 && numbered().zip(numbered().skip(1)).all(|((_, before), (_, number))| number > before);
    let (mut lines, mut last_number): (Vec<OutlineLine>, _) = (Vec::new(), None);
    // The depth of the root, while its premises may follow.
    let mut root_depth = None;
    let starts_with_arrow = |span: Span| transition::arrow(&mut Cursor::new(text, span)).is_some();
    let first_arrow = all.iter().position(|&(.., span)| starts_with_arrow(span));
    for (index, (column, number, mut span)) in all.into_iter().enumerate() {
        budget.move_to(span);
        // A line may turn out to go on with the one before it, which is then looked at again.
        let before = lines.last().filter(|last| matches!(last.kind, LineKind::Definitions(_)) && column > last.depth);
        let again = before.map_or(0, |last| last.span.range().len() as u64 / 2);
        let scans = cursor::bytes_in_brackets(&text[span.range()]);
        if !budget.allows(Cost::steps(STEPS_PER_BYTE * span.range().len() as u64 + scans + again)) {
            break;
        }
        last_number = number.filter(|_| !only_count).or(last_number);
        let depth = match (number.filter(|_| !only_count), last_number) {
            (Some(number), _) => number.saturating_mul(2),
            // A condition without a number belongs to the judgment before it.
            (None, Some(last)) => last.saturating_mul(2).saturating_add(1),
            (None, None) => column,
        };
        if let Some((name, rest)) = heading(text, span) {
            lines.push(OutlineLine { depth, span: name, kind: LineKind::Heading });
            (span, root_depth) = (rest, None);
        }
        if span.range().is_empty() || matches!(&*text[span.range()].to_lowercase(), "where" | "where:") {
            continue;
        }
        let is_under_root = root_depth.is_some_and(|root| depth > root);
        let kind = match kind_of(text, span, is_under_root) {
            _ if first_arrow.is_some() && starts_with_arrow(span) => LineKind::Step,
            LineKind::Definitions(_) if first_arrow == Some(index + 1) && is_a_configuration(text, span) => {
                LineKind::Step
            }
            LineKind::Fact if first_arrow == Some(index + 1) || (root_depth.is_none() && is_a_chain(text, span)) => {
                LineKind::Step
            }
            kind => kind,
        };
        match (lines.last_mut(), &kind) {
            (Some(last), _) if goes_on(text, last, depth, &kind, is_under_root) => last.extend_to(span),
            _ => {
                if let LineKind::Judgment(_) = kind {
                    root_depth.get_or_insert(depth);
                }
                lines.push(OutlineLine { depth, span, kind });
            }
        }
    }
    lines
}

/// Whether a line has steps from a first configuration such as `c / st`.
fn is_a_chain(text: &str, line: Span) -> bool {
    let (first, steps) = transition::chain(text, line);
    !steps.is_empty() && is_a_configuration(text, first)
}

/// One with a phrase.
pub fn is_a_configuration(text: &str, span: Span) -> bool {
    matches!(transition::configuration(text, span), Some(Ok(own)) if own.phrase.is_some())
}

impl OutlineLine {
    fn extend_to(&mut self, more: Span) {
        self.span = self.span.to(more);
        if let LineKind::Definitions(definitions) = &mut self.kind {
            definitions
                .iter_mut()
                .last()
                .and_then(|last| last.meanings.last_mut())
                .into_iter()
                .for_each(|last| *last = last.to(more));
        }
    }
}

/// Whether a line belongs to the definition or the procedure before it.
fn goes_on(text: &str, last: &OutlineLine, depth: usize, kind: &LineKind, is_under_root: bool) -> bool {
    let is_open = matches!(last.kind, LineKind::Definitions(_) | LineKind::Procedure);
    let is_of_store = |definitions: &[WrittenDefinition]| StoreTerm::whole(text, definitions[0].meanings[0]).is_some();
    is_open
        && match kind {
            LineKind::Fact | LineKind::Reference => !is_under_root || depth > last.depth,
            LineKind::Definitions(definitions) => {
                depth > last.depth && !is_of_store(definitions) && !is_of_own_line(text, last)
            }
            LineKind::Judgment(_)
            | LineKind::Procedure
            | LineKind::Heading
            | LineKind::Gap
            | LineKind::Step
            | LineKind::Unreadable(_) => false,
        }
}

/// A line that starts with `where` or `let` has more definitions indented under it.
fn is_of_own_line(text: &str, line: &OutlineLine) -> bool {
    matches!(&line.kind, LineKind::Definitions(definitions) if definitions[0].name.start > line.span.start || StoreTerm::whole(text, definitions[0].meanings[0]).is_some())
}

/// The name and the rest of the line.
fn heading(text: &str, line: Span) -> Option<(Span, Span)> {
    let mut cursor = Cursor::new(text, line);
    let name = cursor.word().filter(|name| !matches!(&*text[name.range()].to_lowercase(), "where" | "else"))?;
    cursor.eat(&[":"]).filter(|_| !cursor.rest().starts_with(['=', ':'])).map(|_| (name, cursor.to_end()))
}

fn kind_of(text: &str, line: Span, is_under_root: bool) -> LineKind {
    let written = &text[line.range()];
    if GAPS.contains(&written) {
        return LineKind::Gap;
    }
    if written.starts_with("procedure ") {
        return LineKind::Procedure;
    }
    if let Some(definitions) = definitions(text, line, is_under_root) {
        return LineKind::Definitions(definitions);
    }
    match judgment::read(text, line, Arrow::Expected) {
        Some(Ok(judgment)) => LineKind::Judgment(stated(text, line, judgment)),
        Some(Err(error)) => LineKind::Unreadable(error),
        None if written.chars().all(continues_word)
            && written.starts_with(char::is_alphabetic)
            && !is_known_word(written) =>
        {
            LineKind::Reference
        }
        None => LineKind::Fact,
    }
}

fn is_known_word(word: &str) -> bool {
    Word::new(word).kind.is_some() || matches!(word, "tt" | "ff")
}

/// Under a judgment, `x = 1` is a fact.
fn definitions(text: &str, line: Span, is_under_root: bool) -> Option<Vec<WrittenDefinition>> {
    let mut cursor = Cursor::new(text, line);
    cursor.eat(&["where ", "let ", "Let ", "Where "]);
    let is_a_store = |span: &Span| {
        StoreTerm::whole(text, *span).is_some_and(|store| store.base.is_none() || !store.lists.is_empty())
    };
    let one = |span: Span| {
        let mut cursor = Cursor::new(text, span);
        let name = cursor.word().filter(|name| !is_known_word(&text[name.range()]))?;
        (!cursor.rest().starts_with("=[") || !cursor.rest().contains("]=>")).then(|| cursor.eat(&DEFINES))??;
        let chain = cursor.split(&DEFINES);
        let meanings = if chain.iter().any(is_a_store) && chain.iter().all(|own| StoreTerm::whole(text, *own).is_some())
        {
            chain
        } else {
            vec![cursor.to_end()]
        };
        (!cursor.is_at_end() && !cursor.rest().starts_with(['=', '>'])).then_some(WrittenDefinition { name, meanings })
    };
    let first = one(cursor.to_end())?;
    let several: Option<Vec<WrittenDefinition>> = cursor.split(&[",", ";"]).into_iter().map(one).collect();
    let stores = several.filter(|all| !all.is_empty() && all.iter().all(|own| own.meanings.iter().any(is_a_store)));
    stores.or_else(|| (!is_under_root || text[first.meanings[0].range()].contains(":=")).then(|| vec![first]))
}

/// Parts the result from what follows it.
fn stated(text: &str, line: Span, judgment: judgment::WrittenJudgment) -> Stated {
    let (phrase, store) = (Cursor::new(text, judgment.phrase).to_end(), judgment.store.span);
    let Some(rest) = judgment.result else {
        return Stated { span: line, phrase, store, result: None, rule: None, condition: None };
    };
    let (rest, condition) = without_condition(text, rest);
    let (result, rule) = labelled(text, rest);
    Stated { span: Span { end: result.end, ..line }, phrase, store, result: Some(result), rule, condition }
}

pub fn without_condition(text: &str, span: Span) -> (Span, Option<Span>) {
    split_at_word(text, span, &BEFORE_CONDITION)
}

/// Whether a rule's name or a condition follows this word.
pub fn starts_a_remark(word: &str) -> bool {
    word == "by" || BEFORE_CONDITION.contains(&word)
}

/// What stands before a last `(…)` or `[…]`, and what in it.
fn last_group(text: &str, span: Span) -> Option<(Span, Span)> {
    let start = Cursor::new(text, span);
    let (mut last, mut cursor) = (start, start);
    while cursor.pass_item() && !cursor.is_at_end() {
        last = cursor;
    }
    let before = start.up_to(&last);
    last.rest().starts_with(['(', '[']).then(|| last.group())?.map(|inside| (before, inside))
}

/// The names on a line that has nothing else.
pub fn label_alone(text: &str, line: Span) -> Option<Span> {
    let mut cursor = Cursor::new(text, line);
    let in_brackets = || {
        last_group(text, line).filter(|(before, _)| before.range().is_empty() && text[line.range()].starts_with('['))
    };
    cursor.eat(&["by "]).map(|_| cursor.to_end()).or_else(|| in_brackets().map(|(_, inside)| inside))
}

/// Parts a result or a configuration from the name of its rule.
pub fn labelled(text: &str, span: Span) -> (Span, Option<Span>) {
    let (mut result, mut rule) = split_at_word(text, span, &["by"]);
    if let Some((before, inside)) = last_group(text, rule.unwrap_or(result)) {
        let is_a_name =
            text[inside.range()].trim().starts_with(char::is_alphabetic) && bindings_in(text, inside).is_err();
        let is_apart = before.end + 1 < inside.start || text[inside.range().end..].starts_with(']');
        match (rule, before.range().is_empty()) {
            (Some(_), true) => rule = Some(inside),
            (None, false) if is_a_name && is_apart => (result, rule) = (before, Some(inside)),
            _ => {}
        }
    }
    let trimmed = |span: Span| {
        Cursor::new(
            text,
            Span::new(span.range().start..span.range().start + text[span.range()].trim_end_matches([',', '.']).len()),
        )
        .to_end()
    };
    (trimmed(result), rule.map(trimmed).filter(|rule| !rule.range().is_empty()))
}

/// What stands before the first of some words outside brackets, and what after it.
fn split_at_word(text: &str, span: Span, words: &[&str]) -> (Span, Option<Span>) {
    let start = Cursor::new(text, span);
    let mut cursor = start;
    while cursor.pass_item() {
        let mut after = cursor;
        if after.word().is_some_and(|word| words.contains(&&text[word.range()])) {
            return (start.up_to(&cursor), Some(after.to_end()));
        }
    }
    (span, None)
}
