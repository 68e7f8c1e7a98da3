//! Parts a rule file into its lines of settings and the pieces of its rules. Nothing in those is read yet.

use std::sync::Arc;

use super::steps::step_in;
use crate::base::words::{nearest, quote, thousands};
use crate::base::{Diagnostic, Diagnostics, Source, Span, limits};
use crate::notation::RuleId;
use crate::rules::StepKind;
use crate::syntax::cursor::Cursor;
use crate::syntax::judgment::is_beside_arrow;
use crate::syntax::lexer::strings;
use crate::syntax::{Errors, is_blank, normal_form};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directive {
    BasedOn,
    Syntax,
    Means,
    Judgment,
    Update,
    Truths,
    Prints,
    Name,
    Expressions,
    Unset,
    Numbers,
    Division,
    Warn,
    Spelling,
    Comment,
    SmallStep,
    Final,
    Auxiliary,
}

/// Each with an example of what follows it.
const KEYWORDS: [(&str, Directive, &str); 18] = [
    ("based on", Directive::BasedOn, "eth"),
    ("syntax", Directive::Syntax, "repeat S until b"),
    ("means", Directive::Means, "x := x * 2"),
    ("judgment", Directive::Judgment, "⟨S, σ⟩ ⇓ σ'"),
    ("update", Directive::Update, "σ[x ↦ n]"),
    ("truths", Directive::Truths, "tt ff"),
    ("prints", Directive::Prints, "while b do S od"),
    ("name", Directive::Name, "while-true WHILE-T"),
    ("expressions", Directive::Expressions, "premises"),
    ("unset", Directive::Unset, "zero"),
    ("numbers", Directive::Numbers, "naturals"),
    ("division", Directive::Division, "floor"),
    ("warn", Directive::Warn, "below zero"),
    ("spelling", Directive::Spelling, "endwhile for od"),
    ("comment", Directive::Comment, "%"),
    ("small-step", Directive::SmallStep, ""),
    ("final", Directive::Final, "skip"),
    ("auxiliary", Directive::Auxiliary, "restore(x, a)"),
];

const STROKES: [char; 5] = ['-', '─', '—', '–', '━'];
const LONGEST_NAME: usize = 60;

pub struct RuleFile {
    pub source: Arc<Source>,
    /// The source with spaces in place of its comments.
    pub text: String,
    pub lines: Vec<DirectiveLine>,
    rules: Vec<WrittenRule>,
    /// That of the part that is being read.
    step_kind: StepKind,
}

pub struct DirectiveLine {
    pub keyword: Directive,
    /// A line that holds for both parts counts as one of the first.
    pub step_kind: StepKind,
    pub span: Span,
    pub argument: Span,
}

pub struct WrittenRule {
    pub id: RuleId,
    pub step_kind: StepKind,
    pub name: Span,
    pub above: Vec<Span>,
    pub beside: Vec<Span>,
    pub conclusion: Span,
    /// Its whole lines.
    pub span: Span,
}

fn starts_with_a_bar(line: &str) -> bool {
    line.chars().take_while(|c| STROKES.contains(c)).count() >= 3
}

impl DirectiveLine {
    /// An error in its argument, with an example of a good one.
    pub fn refuse(&self, message: impl Into<String>) -> Diagnostic {
        let example =
            KEYWORDS.iter().find(|(_, own, _)| *own == self.keyword).map(|(word, _, rest)| format!("{word} {rest}"));
        let place = if self.argument.range().is_empty() { self.span } else { self.argument };
        Diagnostic::error(message)
            .at(place, "here")
            .help(format!("an example: `{}`", example.unwrap_or_default().trim()))
    }
}

impl RuleFile {
    pub fn read(source: Arc<Source>) -> Result<RuleFile, Errors> {
        if source.text().len() > limits::RULE_FILE_BYTES {
            let limit = limits::RULE_FILE_BYTES / limits::MIB;
            return Err(vec![Diagnostic::error(format!(
                "cannot read {}: a rule file is limited to {limit} MiB",
                source.name
            ))]);
        }
        let text = source.text().split('\n').map(strings::without_comment).collect::<Vec<_>>().join("\n");
        let mut file = RuleFile { source, text, lines: Vec::new(), rules: Vec::new(), step_kind: StepKind::Big };
        let (mut diagnostics, mut paragraph) = (Diagnostics::default(), Vec::new());
        for number in 1..=file.source.line_count() {
            let whole = file.source.line(number);
            let span = Cursor::new(&file.text, whole).to_end();
            // A form may start with the word of a setting, as in `update x / st --> skip / st`.
            let is_a_conclusion = paragraph.last().is_some_and(|&before| file.is_bar(before));
            let setting = file.setting(span).filter(|line| !is_a_conclusion && !file.is_a_premise(line));
            if setting.is_some() && file.lines.len() == limits::RULE_FILE_SETTINGS {
                let limit = thousands(limits::RULE_FILE_SETTINGS);
                let error = Diagnostic::error(format!("a rule file is limited to {limit} lines beside its rules"));
                return Err(vec![error.at(span, "this is one more").within(&file.source)]);
            }
            if setting.is_some() || file.source.slice(whole).chars().all(is_blank) {
                file.take_rules(&std::mem::take(&mut paragraph)).unwrap_or_else(|error| diagnostics.push(error));
            } else if !span.range().is_empty() {
                paragraph.push(span);
            }
            if setting.as_ref().is_some_and(|line| line.keyword == Directive::SmallStep) {
                file.step_kind = StepKind::Small;
            }
            file.lines.extend(setting);
        }
        file.take_rules(&paragraph).unwrap_or_else(|error| diagnostics.push(error));
        if diagnostics.has_errors() { Err(diagnostics.finish(&file.source)) } else { Ok(file) }
    }

    /// Whether a text that cannot be read has at least some of the look of a rule file.
    pub fn has_a_setting_or_bar(source: &Source) -> bool {
        let is_a_setting =
            |line: &str| KEYWORDS.iter().any(|(words, ..)| line.split(is_blank).next() == words.split(' ').next());
        source.text().lines().map(str::trim_start).any(|line| is_a_setting(line) || starts_with_a_bar(line))
    }

    /// Only the lines that give a phrase or a judgment have an arrow between two configurations.
    fn is_a_premise(&self, line: &DirectiveLine) -> bool {
        !matches!(line.keyword, Directive::Judgment | Directive::Syntax | Directive::Auxiliary | Directive::Means)
            && self.step_kind == StepKind::Small
            && line.span.range().len() <= limits::RULE_PARTS * limits::PREMISE_BYTES
            && self.pieces(line.span).first().is_some_and(|&first| matches!(step_in(&self.text, first), Ok(Some(_))))
    }

    pub fn rules(&self, step_kind: StepKind) -> impl Iterator<Item = &WrittenRule> {
        self.rules.iter().filter(move |rule| rule.step_kind == step_kind)
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// What blanks separate in `span`.
    pub fn words(&self, span: Span) -> Vec<&str> {
        self.slice(span).split(is_blank).filter(|word| !word.is_empty()).collect()
    }

    fn setting(&self, span: Span) -> Option<DirectiveLine> {
        let keywords =
            KEYWORDS.iter().map(|&(word, keyword, _)| (word, keyword)).chain([("judgement", Directive::Judgment)]);
        let first = normal_form(self.slice(span).split(is_blank).next().unwrap_or_default());
        keywords.filter(|(words, _)| words.starts_with(&*first)).find_map(|(words, keyword)| {
            let mut cursor = Cursor::new(&self.text, span);
            for word in words.split(' ') {
                let length = cursor.rest().find(is_blank).unwrap_or(cursor.rest().len());
                (normal_form(&cursor.rest()[..length]) == word).then(|| cursor.pass(length))?;
            }
            let step_kind = match keyword {
                Directive::Final | Directive::Auxiliary => StepKind::Small,
                Directive::Judgment | Directive::Name => self.step_kind,
                _ => StepKind::Big,
            };
            (!cursor.rest().starts_with("= ")).then(|| DirectiveLine {
                keyword,
                step_kind,
                span,
                argument: cursor.to_end(),
            })
        })
    }

    fn is_bar(&self, line: Span) -> bool {
        starts_with_a_bar(self.slice(line))
    }

    /// Lines with no empty one between them.
    fn take_rules(&mut self, mut lines: &[Span]) -> Result<(), Diagnostic> {
        while !lines.is_empty() {
            let bar = lines.iter().position(|&line| self.is_bar(line)).ok_or_else(|| self.no_bar(lines))?;
            let conclusion = lines.get(bar + 1).filter(|&&line| !self.is_bar(line)).ok_or_else(|| {
                let error =
                    Diagnostic::error("this rule has no conclusion").at(lines[bar], "nothing stands under this bar");
                error.help("write it on the next line, as in `⟨skip, σ⟩ → σ`")
            })?;
            let (name, beside) = self.label(lines[bar])?;
            let above: Vec<Span> = lines[..bar].iter().flat_map(|&line| self.pieces(line)).collect();
            if let Some(&surplus) = above.iter().chain(&beside).nth(limits::RULE_PARTS) {
                let error =
                    Diagnostic::error(format!("a rule is limited to {} premises and conditions", limits::RULE_PARTS));
                return Err(error.at(surplus, "this is one more"));
            }
            let span = self
                .source
                .line(self.source.line_of(lines[0].start))
                .to(self.source.line(self.source.line_of(conclusion.start)));
            let (id, step_kind) = (RuleId::named(self.slice(name)), self.step_kind);
            self.rules.push(WrittenRule { id, step_kind, name, above, beside, conclusion: *conclusion, span });
            lines = &lines[bar + 2..];
        }
        Ok(())
    }

    fn no_bar(&self, lines: &[Span]) -> Diagnostic {
        let word = self.words(lines[0]).first().map_or("", |word| word.trim_end_matches(':'));
        let starts = KEYWORDS.map(|(words, ..)| words.split(' ').next().unwrap_or(words));
        let meant = starts.iter().copied().find(|&start| start == word).or_else(|| nearest(word, starts));
        match KEYWORDS.iter().find(|(words, ..)| meant.is_some_and(|meant| words.starts_with(meant))) {
            Some((words, _, rest)) => Diagnostic::error("this line is neither a setting nor part of a rule")
                .at(lines[0], "here")
                .help(format!("did you mean `{words}`, as in `{words} {rest}`?")),
            None => Diagnostic::error("this is no rule: it has no bar")
                .at(lines[lines.len() - 1], "no bar follows this")
                .help("a rule is its premises, a line such as `------ name`, and its conclusion, with no empty line between")
                .help("an axiom has a bar too, and a comment starts with `//`"),
        }
    }

    /// The rule's name, and its conditions.
    fn label(&self, bar: Span) -> Result<(Span, Vec<Span>), Diagnostic> {
        let mut cursor = Cursor::new(&self.text, bar);
        cursor.pass(cursor.rest().find(|c| !STROKES.contains(&c)).unwrap_or(cursor.rest().len()));
        let bracketed = cursor.rest().starts_with(['[', '(']).then(|| cursor.group()).flatten();
        let name = bracketed.map(|name| Cursor::new(&self.text, name).to_end());
        let name = name.unwrap_or_else(|| cursor.pass(cursor.rest().find(is_blank).unwrap_or(cursor.rest().len())));
        let written = self.slice(name);
        if matches!(written, "" | "if") {
            return Err(Diagnostic::error("this rule has no name")
                .at(bar, "a name belongs after this bar")
                .help("as in `------ repeat-true`"));
        }
        if written.chars().count() > LONGEST_NAME || written.contains(|c: char| c.is_control() || is_blank(c)) {
            return Err(Diagnostic::error(format!("a rule's name is one word of at most {LONGEST_NAME} characters"))
                .at(name, "this is not"));
        }
        let rest = cursor.to_end();
        if cursor.is_at_end() {
            return Ok((name, Vec::new()));
        }
        match cursor.word().map(|word| self.slice(word)) {
            Some("if" | "where") if !cursor.is_at_end() => {
                Ok((name, cursor.split(&[","]).into_iter().flat_map(|piece| self.pieces(piece)).collect()))
            }
            _ => Err(Diagnostic::error(format!("only `if` and a condition can follow the name {}", quote(written)))
                .at(rest, "this is something else")
                .help("a name is one word, and each rule has lines of its own")),
        }
    }

    /// What two spaces or a tab separate, outside brackets and away from an arrow.
    fn pieces(&self, line: Span) -> Vec<Span> {
        let (mut pieces, mut start) = (Vec::new(), Cursor::new(&self.text, line));
        let mut cursor = start;
        while cursor.pass_item() && !cursor.is_at_end() {
            let piece = start.up_to(&cursor);
            let gap = &self.text[piece.range().end..cursor.to_end().range().start];
            if (gap.chars().count() > 1 || gap == "\t") && !is_beside_arrow(self.slice(piece), cursor.rest()) {
                pieces.push(piece);
                start = cursor;
            }
        }
        pieces.push(start.to_end());
        pieces
    }
}
