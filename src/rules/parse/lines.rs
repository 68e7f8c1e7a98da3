//! Parts a rule file into its directives and the lines of its rules. Nothing in those is read yet.

use std::sync::Arc;

use bumpalo::Bump;

use super::letters::Letters;
use crate::base::words::{nearest, quote, thousands};
use crate::base::{Diagnostic, Diagnostics, Source, Span, limits};
use crate::notation::RuleId;
use crate::notation::parse::{Expecting, Grammar, TokenRun, has_arrow};
use crate::rules::{Category, StepKind};
use crate::syntax::{self, Comments, Errors, Fragment, Templates, is_blank, normal_form};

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
    Letters,
    Signal,
    Context,
    State,
    Values,
    Extends,
    With(Need),
}

/// What a rule set must have for the rules below a `with` line to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Signal,
    /// A form with this keyword.
    Form,
    /// Sequences that end in `skip`, or in a `store`.
    Final,
}

/// The keyword of each directive, and an example of what follows it.
const KEYWORDS: [(&str, Directive, &str); 27] = [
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
    ("letters", Directive::Letters, "v w for x"),
    ("signal", Directive::Signal, "r ::= ok | exc n"),
    ("context", Directive::Context, "env = {}"),
    ("state", Directive::State, "out = nil"),
    ("values", Directive::Values, "l ::= nil | cons n l"),
    ("extends", Directive::Extends, ""),
    ("with signal", Directive::With(Need::Signal), "break"),
    ("with form", Directive::With(Need::Form), "repeat"),
    ("with final", Directive::With(Need::Final), "skip"),
];

const STROKES: [char; 5] = ['-', '─', '—', '–', '━'];
const LONGEST_NAME: usize = 60;

pub struct RuleFile {
    pub source: Arc<Source>,
    pub letters: Letters,
    pub lines: Vec<DirectiveLine>,
    rules: Vec<WrittenRule>,
    /// The kind of the part that is being read.
    step_kind: StepKind,
    /// What the rules which are being read need.
    need: Option<(Need, Span)>,
}

#[derive(Clone, Copy)]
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
    /// The `with` line above it. Where that holds, it takes the place of an earlier rule with its id.
    pub need: Option<(Need, Span)>,
    /// The lines of its premises.
    pub above: Vec<Span>,
    /// The conditions after its name.
    pub beside: Option<Span>,
    pub conclusion: Span,
    /// Its whole lines.
    pub span: Span,
}

fn starts_with_a_bar(line: &str) -> bool {
    line.chars().take_while(|c| STROKES.contains(c)).count() >= 3
}

fn words(text: &str) -> Vec<&str> {
    text.split(is_blank).filter(|word| !word.is_empty()).collect()
}

impl DirectiveLine {
    /// Whether the line is a judgment after all. Only some directives have an arrow after a configuration.
    fn is_a_premise(&self, grammar: &Grammar) -> bool {
        let is_a_judgment = |run| {
            grammar.small_step(run).is_some() || matches!(grammar.big_step(run, Expecting::Judgment), Some(Ok(_)))
        };
        !matches!(self.keyword, Directive::Judgment | Directive::Syntax | Directive::Auxiliary | Directive::Means)
            && has_arrow(grammar.slice(self.span))
            && grammar.premises(grammar.tokens(self.span)).into_iter().next().is_some_and(is_a_judgment)
    }

    /// An error in its argument, with an example of a good one.
    pub fn refuse(&self, message: impl Into<String>) -> Diagnostic {
        let example = KEYWORDS
            .iter()
            .find(|(_, candidate, _)| *candidate == self.keyword)
            .map(|(word, _, rest)| format!("{word} {rest}"));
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
        let (arena, templates) = (Bump::new(), Templates::default());
        let grammar = &Grammar::new(source.text(), Comments::RuleFile, &templates, &arena);
        let (letters, lines, rules) = Default::default();
        let mut file = RuleFile { source: source.clone(), letters, lines, rules, step_kind: StepKind::Big, need: None };
        let (mut diagnostics, mut paragraph) = (Diagnostics::default(), Vec::new());
        for code in syntax::without_comments(source.text(), source.whole(), Comments::RuleFile) {
            let (whole, span) = (source.line(source.line_of(code.start)), file.trimmed(code));
            // A production may start with the word of a directive, as in `update x / st --> skip / st`.
            let is_a_conclusion = paragraph.last().is_some_and(|&before| file.is_bar(before));
            let directive = file.directive(span).filter(|line| !is_a_conclusion && !line.is_a_premise(grammar));
            if directive.is_some() && file.lines.len() == limits::RULE_FILE_DIRECTIVES {
                let limit = thousands(limits::RULE_FILE_DIRECTIVES);
                let error = Diagnostic::error(format!("a rule file is limited to {limit} lines beside its rules"));
                return Err(vec![error.at(span, "this is one more").within(&file.source)]);
            }
            if directive.is_some() || file.source.slice(whole).chars().all(is_blank) {
                file.take_rules(grammar, &std::mem::take(&mut paragraph))
                    .unwrap_or_else(|error| diagnostics.push(error));
            } else if !span.range().is_empty() {
                paragraph.push(span);
            }
            match &directive {
                Some(DirectiveLine { keyword: Directive::SmallStep, .. }) => {
                    (file.step_kind, file.need) = (StepKind::Small, None)
                }
                &Some(DirectiveLine { keyword: Directive::With(need), argument, .. }) => {
                    file.need = Some((need, argument))
                }
                Some(line @ DirectiveLine { keyword: Directive::Syntax | Directive::Auxiliary, .. }) => {
                    if let Some((letter, _)) = file.defined_letter(line.argument) {
                        file.letters.declare_sort(source.slice(letter));
                    }
                }
                Some(line @ DirectiveLine { keyword: Directive::Letters, .. }) => {
                    let words = words(source.slice(line.argument));
                    file.letters.declare(&words).unwrap_or_else(|why| diagnostics.push(line.refuse(why)));
                }
                _ => {}
            }
            file.lines.extend(directive);
        }
        file.take_rules(grammar, &paragraph).unwrap_or_else(|error| diagnostics.push(error));
        if diagnostics.has_errors() { Err(diagnostics.finish(&file.source)) } else { Ok(file) }
    }

    /// Whether a text that cannot be read has at least some of the look of a rule file.
    pub fn has_a_directive_or_bar(source: &Source) -> bool {
        let is_a_directive =
            |line: &str| KEYWORDS.iter().any(|(words, ..)| line.split(is_blank).next() == words.split(' ').next());
        source.text().lines().map(str::trim_start).any(|line| is_a_directive(line) || starts_with_a_bar(line))
    }

    pub fn rules(&self, step_kind: StepKind) -> impl Iterator<Item = &WrittenRule> {
        self.rules.iter().filter(move |rule| rule.step_kind == step_kind)
    }

    /// Whether the rule at this place is added to those that its phrase has, and does not replace them.
    pub fn extends_at(&self, place: Span, step_kind: StepKind) -> bool {
        let mut above = self.lines.iter().filter(|line| line.span.start < place.start);
        above.any(|line| (line.keyword, line.step_kind) == (Directive::Extends, step_kind))
    }

    /// The letter and the rest of `D ::= …`. A variable before `::=` is being assigned to.
    pub fn defined_letter(&self, text: Span) -> Option<(Span, Span)> {
        let at = text.start + self.slice(text).find("::=")? as u32;
        let letter = self.trimmed(Span { end: at, ..text });
        let is_a_letter = syntax::is_a_name(&normal_form(self.slice(letter)))
            && self.letters.category(self.slice(letter)) != Some(Category::Variable);
        is_a_letter.then(|| (letter, self.trimmed(Span { start: at + 3, ..text })))
    }

    /// The parts of a text between its bars. A bar in quotes, or one of two, parts nothing.
    pub fn alternatives(&self, text: Span) -> Vec<Span> {
        let written = self.slice(text);
        let is_alone = |&at: &usize| {
            !written[..at].ends_with(['|', '"', '\'']) && !written[at + 1..].starts_with(['|', '"', '>'])
                || written[..at].ends_with('\'') && !written[at + 1..].starts_with('\'')
        };
        let bars = written.match_indices('|').map(|(at, _)| at).filter(is_alone).map(|at| text.start + at as u32);
        let mut start = text.start;
        bars.chain([text.end])
            .map(|end| self.trimmed(Span { start: std::mem::replace(&mut start, end + 1), end }))
            .collect()
    }

    pub fn slice(&self, span: Span) -> &str {
        self.source.slice(span)
    }

    pub fn fragment(&self, span: Span) -> Fragment<'_> {
        Fragment { text: self.source.text(), span, comments: Comments::RuleFile, operands: &[] }
    }

    /// What blanks separate in `span`.
    pub fn words(&self, span: Span) -> Vec<&str> {
        words(self.slice(span))
    }

    fn trimmed(&self, span: Span) -> Span {
        span.trimmed(self.source.text(), is_blank)
    }

    /// What stands before the first blank of a trimmed `span`, and what after the blanks there.
    pub(super) fn split_first_word(&self, span: Span) -> (Span, Span) {
        let end = self.slice(span).find(is_blank).map_or(span.end, |length| span.start + length as u32);
        (Span { end, ..span }, self.trimmed(Span { start: end, ..span }))
    }

    fn directive(&self, span: Span) -> Option<DirectiveLine> {
        if self.is_bar(span) {
            return None;
        }
        let keywords =
            KEYWORDS.iter().map(|&(word, keyword, _)| (word, keyword)).chain([("judgement", Directive::Judgment)]);
        let first = normal_form(self.slice(self.split_first_word(span).0));
        keywords.filter(|(words, _)| words.starts_with(&*first)).find_map(|(words, keyword)| {
            let argument = words.split(' ').try_fold(span, |rest, word| {
                let (written, rest) = self.split_first_word(rest);
                (normal_form(self.slice(written)) == word).then_some(rest)
            })?;
            let step_kind = match keyword {
                Directive::Final | Directive::Auxiliary => StepKind::Small,
                Directive::Judgment | Directive::Name | Directive::Extends | Directive::With(_) => self.step_kind,
                _ => StepKind::Big,
            };
            // A condition may start with a value of that name.
            let takes_a_name = matches!(
                keyword,
                Directive::Letters
                    | Directive::Signal
                    | Directive::Context
                    | Directive::State
                    | Directive::Values
                    | Directive::Extends
            );
            let follows_a_value = |c: char| takes_a_name && !syntax::starts_word(c);
            // A store may be called `state`, and `state x = 0` then looks `x` up in it.
            let name = self.slice(self.split_first_word(argument).0);
            let is_a_lookup = keyword == Directive::State && self.letters.category(name) == Some(Category::Variable);
            let is_a_condition = is_a_lookup
                || self.slice(argument).starts_with("= ")
                || self.slice(argument).starts_with(follows_a_value);
            (!is_a_condition).then_some(DirectiveLine { keyword, step_kind, span, argument })
        })
    }

    fn is_bar(&self, line: Span) -> bool {
        starts_with_a_bar(self.slice(line))
    }

    /// Takes the rules of some lines that have no empty one between them.
    fn take_rules(&mut self, grammar: &Grammar, mut lines: &[Span]) -> Result<(), Diagnostic> {
        while !lines.is_empty() {
            let bar = lines.iter().position(|&line| self.is_bar(line)).ok_or_else(|| self.no_bar(lines))?;
            let conclusion = lines.get(bar + 1).filter(|&&line| !self.is_bar(line)).ok_or_else(|| {
                let error =
                    Diagnostic::error("this rule has no conclusion").at(lines[bar], "nothing stands under this bar");
                error.help("write it on the next line, as in `⟨skip, σ⟩ → σ`")
            })?;
            let ((name, beside), above) = (self.label(grammar, lines[bar])?, lines[..bar].to_vec());
            let span = self
                .source
                .line(self.source.line_of(lines[0].start))
                .to(self.source.line(self.source.line_of(conclusion.start)));
            let (id, step_kind) = (RuleId::named(self.slice(name)), self.step_kind);
            self.rules.push(WrittenRule {
                id,
                step_kind,
                name,
                need: self.need,
                above,
                beside,
                conclusion: *conclusion,
                span,
            });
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
    fn label(&self, grammar: &Grammar, bar: Span) -> Result<(Span, Option<Span>), Diagnostic> {
        let label = bar.trimmed_start(self.source.text(), |c| STROKES.contains(&c));
        let bracketed = self.slice(label).trim_start().starts_with(['[', '(']).then(|| grammar.tokens(label));
        let (name, rest) = match bracketed.filter(|tokens| !tokens[0].inside.is_empty()) {
            Some(tokens) => {
                (TokenRun(tokens[0].inside).span(), self.trimmed(Span { start: tokens[0].span.end, ..bar }))
            }
            None => self.split_first_word(self.trimmed(label)),
        };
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
        let keyword = ["if", "where"].into_iter().find_map(|keyword| self.slice(rest).strip_prefix(keyword));
        match keyword.filter(|after| !after.is_empty() && !after.starts_with(syntax::continues_word)) {
            _ if rest.range().is_empty() => Ok((name, None)),
            Some(conditions) => Ok((name, Some(Span { start: rest.end - conditions.len() as u32, ..rest }))),
            _ => Err(Diagnostic::error(format!("only `if` and a condition can follow the name {}", quote(written)))
                .at(rest, "this is something else")
                .help("a name is one word, and each rule has lines of its own")),
        }
    }
}
