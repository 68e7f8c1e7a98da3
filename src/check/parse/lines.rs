//! What each line of a derivation is: a judgment, a definition, a condition. Its names have no meaning yet.

use super::indentation::{IndentedLine, indented_lines};
use crate::base::{Cost, Diagnostic, Span};
use crate::check::budget::Budget;
use crate::notation::parse::{
    ConfigurationShape, DefinitionSyntax, Expecting, Grammar, JudgmentSyntax, StepSyntax, StepTarget, StoreFactSyntax,
    TokenRun, arrow_in, has_arrow, is_reserved,
};
use crate::rules::Rules;
use crate::syntax::{TokenTree, TreeKind};

/// The time it takes to find out what a line is, and to take it apart.
const STEPS_PER_BYTE: u64 = 40;
const GAPS: [&str; 5] = ["...", "…", "⋮", "⋯", "?"];

pub struct OutlineLine<'a> {
    pub depth: usize,
    /// A definition or a procedure has the lines that go on with it too.
    pub span: Span,
    pub tokens: TokenRun<'a>,
    pub kind: LineKind<'a>,
}

pub enum LineKind<'a> {
    Judgment(JudgmentSyntax<'a>),
    /// `σ1 = σ0[x ↦ 1]`. One line may have several.
    Definitions(Vec<DefinitionSyntax<'a>>),
    /// `σ(x) = 1, σ(y) = 5`.
    StoreFacts(Vec<StoreFactSyntax<'a>>),
    Procedure,
    /// The heading of a part, such as `D1:`.
    Heading,
    /// The name of a part, such as `D1`.
    Reference,
    /// `...`, for what is left out.
    Gap,
    Condition,
    /// It can only be a line of a sequence.
    Step,
    Unreadable(Diagnostic),
}

impl LineKind<'_> {
    /// Whether it says what a name stands for, wherever it stands.
    pub fn is_a_declaration(&self) -> bool {
        matches!(self, LineKind::Definitions(_) | LineKind::StoreFacts(_) | LineKind::Procedure)
    }
}

struct LineReader<'g, 'a> {
    grammar: &'g Grammar<'a>,
    rules: &'g Rules,
    lines: Vec<OutlineLine<'a>>,
    /// The depth of the root, while its premises may follow.
    root_depth: Option<usize>,
    /// Whether a line so far is more than a heading.
    has_begun: bool,
    /// The brackets that the last line leaves open.
    open_brackets: isize,
}

/// The lines that say something. The answer is void if the budget has stopped.
pub fn lines<'a>(grammar: &Grammar<'a>, rules: &Rules, budget: &Budget) -> Vec<OutlineLine<'a>> {
    let tokenized = |line: IndentedLine| {
        budget.move_to(line.span);
        let tokens = grammar.tokens(line.span);
        let (steps, bytes) =
            (STEPS_PER_BYTE * line.span.range().len() as u64, tokens.flattened().count() * size_of::<TokenTree>());
        budget.allows(Cost { steps, bytes: bytes as u64 }).then_some((line, tokens))
    };
    let all: Vec<(IndentedLine, TokenRun)> = indented_lines(grammar.text).into_iter().map_while(tokenized).collect();
    let has_a_phrase = |step: &StepSyntax| matches!(step.target, StepTarget::Configuration(_));
    let starts_with_arrow = |tokens: TokenRun<'a>| {
        let restates = || tokens[0].is_symbol('=') && grammar.steps(tokens).first().is_some_and(has_a_phrase);
        !tokens.is_empty() && (grammar.starts_with_small_arrow(tokens) || restates())
    };
    let first_arrow = all.iter().position(|&(_, tokens)| starts_with_arrow(tokens));
    let last_arrow = all.iter().rposition(|(line, _)| has_arrow(grammar.slice(line.span)));
    let mut reader =
        LineReader { grammar, rules, lines: Vec::new(), root_depth: None, has_begun: false, open_brackets: 0 };
    for (index, (IndentedLine { depth, .. }, whole)) in all.into_iter().enumerate() {
        if !budget.allows(Cost::steps(whole.span().range().len() as u64)) {
            break;
        }
        let (heading, tokens) = reader.heading(whole).map_or((None, whole), |(name, rest)| (Some(name), rest));
        let is_under_root = heading.is_none() && reader.root_depth.is_some_and(|root| depth > root);
        let steps = || grammar.steps(tokens);
        let is_before_arrow = first_arrow == Some(index + 1);
        let kind = match reader.kind_of(tokens, is_under_root) {
            _ if tokens.is_empty()
                || matches!(grammar.written(tokens), "where" | "where:" | "Where" | "Where:" | "WHERE" | "WHERE:") =>
            {
                None
            }
            _ if first_arrow.is_some() && starts_with_arrow(tokens) => Some(LineKind::Step),
            LineKind::Definitions(_) if is_before_arrow && grammar.configuration(tokens).is_some() => {
                Some(LineKind::Step)
            }
            LineKind::Condition if is_before_arrow => Some(LineKind::Step),
            LineKind::Condition
                if reader.root_depth.is_none() && matches!(&steps()[..], [first, _, ..] if has_a_phrase(first)) =>
            {
                Some(LineKind::Step)
            }
            // With no arrow after it, `c / st` is a sequence of no steps.
            LineKind::Condition | LineKind::Reference
                if !reader.has_begun
                    && is_prose(tokens)
                    && (last_arrow.is_some() || !steps().first().is_some_and(has_a_phrase)) =>
            {
                continue;
            }
            kind => Some(kind),
        };
        if let Some(span) = heading {
            reader.lines.push(OutlineLine { depth, span, tokens: whole, kind: LineKind::Heading });
            reader.root_depth = None;
        }
        if let Some(kind) = kind {
            reader.take(OutlineLine { depth, span: tokens.span(), tokens, kind }, is_under_root);
        }
    }
    reader.finish()
}

/// Whether a line could be a title or a student's name, such as `Exercise 2(b)`.
fn is_prose(line: TokenRun) -> bool {
    let is_notation = |token: &TokenTree| match token.kind {
        TreeKind::Symbol(symbol) => "=≡≜↦⊢".contains(symbol) || (token.is_unmatched() && symbol != ')'),
        TreeKind::Group(opener) => opener != '(',
        _ => false,
    };
    arrow_in(line).is_none() && !line.flattened().any(is_notation)
}

impl<'a> LineReader<'_, 'a> {
    /// The name in `D1:` and the rest of the line, unless the colon belongs to the course's judgment.
    fn heading(&self, line: TokenRun<'a>) -> Option<(Span, TokenRun<'a>)> {
        let by_template = |run| matches!(self.grammar.big_step(run, Expecting::Judgment), Some(Ok(found)) if found.from.shape == ConfigurationShape::Template);
        self.grammar.heading(line).filter(|&(_, rest)| by_template(rest) || !by_template(line))
    }

    fn kind_of(&self, line: TokenRun<'a>, is_under_root: bool) -> LineKind<'a> {
        let (grammar, written) = (self.grammar, self.grammar.written(line));
        if GAPS.contains(&written) {
            return LineKind::Gap;
        }
        if written.starts_with("procedure ") {
            return LineKind::Procedure;
        }
        let judgment = grammar.big_step(line, Expecting::Judgment);
        if let Some(Ok(judgment)) = judgment {
            return LineKind::Judgment(judgment);
        }
        // Under a judgment, `x = 1` is a condition.
        let is_meant = |definition: &DefinitionSyntax<'a>| {
            !is_under_root || grammar.written(definition.meanings[0]).contains(":=")
        };
        let definitions = grammar
            .store_definitions(line)
            .or_else(|| grammar.definition(line).filter(is_meant).map(|only| vec![only]));
        let is_a_name = |word: Span| written.starts_with(char::is_alphabetic) && !is_reserved(grammar.slice(word));
        match judgment {
            _ if let Some(definitions) = definitions => LineKind::Definitions(definitions),
            Some(Err(error)) => LineKind::Unreadable(error),
            _ if line.word().is_some_and(is_a_name) => LineKind::Reference,
            _ if !is_under_root && let Some(facts) = grammar.store_facts(line) => LineKind::StoreFacts(facts),
            _ => LineKind::Condition,
        }
    }

    fn take(&mut self, mut line: OutlineLine<'a>, is_under_root: bool) {
        let balance = |token: &TokenTree| match token.kind {
            TreeKind::Symbol(symbol) if token.is_unmatched() => {
                if "([{⟨⟦".contains(symbol) {
                    1
                } else {
                    -1
                }
            }
            _ => 0,
        };
        let brackets: isize = line.tokens.iter().map(balance).sum();
        self.has_begun = true;
        if self.is_continuation(&line, is_under_root)
            && let Some(last) = self.lines.last_mut()
        {
            (last.span, self.open_brackets) = (last.span.to(line.span), self.open_brackets + brackets);
            return;
        }
        match line.kind {
            LineKind::Judgment(_) => _ = self.root_depth.get_or_insert(line.depth),
            LineKind::Condition if let Some(error) = self.grammar.broken_judgment(line.tokens, self.rules.course) => {
                // Its premises are no definitions, whatever is wrong with it.
                self.root_depth.get_or_insert(line.depth);
                line.kind = LineKind::Unreadable(error);
            }
            _ => {}
        }
        self.open_brackets = brackets;
        self.lines.push(line);
    }

    /// Whether a line belongs to the definition or the procedure before it.
    fn is_continuation(&self, line: &OutlineLine<'a>, is_under_root: bool) -> bool {
        let is_of_a_store = |line: &OutlineLine<'a>| matches!(&line.kind, LineKind::Definitions(all) if self.grammar.store(all[0].meanings[0]).is_some());
        let Some(last @ OutlineLine { kind: LineKind::Definitions(_) | LineKind::Procedure, .. }) = self.lines.last()
        else {
            return false;
        };
        let is_deeper = line.depth > last.depth;
        let has_arrows =
            || self.rules.dialect.productions.iter().any(|form| form.words().any(|word| has_arrow(word.text)));
        match &line.kind {
            LineKind::Condition if arrow_in(line.tokens).is_some() && self.open_brackets <= 0 && !has_arrows() => false,
            LineKind::Condition | LineKind::Reference => !is_under_root || is_deeper,
            LineKind::Definitions(_) => {
                // A line that starts with `where` or `let` has more definitions indented under it.
                let is_introduced =
                    matches!(&last.kind, LineKind::Definitions(all) if all[0].name.start > last.span.start);
                is_deeper && !is_introduced && !is_of_a_store(last) && !is_of_a_store(line)
            }
            _ => false,
        }
    }

    /// A definition of several lines is taken apart once it is whole.
    fn finish(mut self) -> Vec<OutlineLine<'a>> {
        for line in self.lines.iter_mut().filter(|line| line.span != line.tokens.span()) {
            if let LineKind::Definitions(all) = &mut line.kind {
                let (grammar, whole) = (self.grammar, self.grammar.tokens(line.span));
                let read =
                    grammar.store_definitions(whole).or_else(|| grammar.definition(whole).map(|only| vec![only]));
                *all = read.unwrap_or_else(|| all.clone());
            }
        }
        self.lines
    }
}
