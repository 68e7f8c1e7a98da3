//! The judgments of one rule: big steps, single small steps, and small steps to the end.

use super::reader::{ParsedFragment, RulePart, TermReader, TermResult};
use crate::base::{Diagnostic, Span};
use crate::notation::parse::{
    ConfigurationShape, ConfigurationSyntax, Expecting, JudgmentSyntax, NameKind, TokenRun, canonical, stem,
};
use crate::notation::{Count, Judgment};
use crate::rules::StepKind;
use crate::rules::schema::Category;
use crate::syntax::{Sort, Term};

/// A judgment whose phrase is parsed, and whose names are not yet looked at.
pub struct ParsedJudgment<'a> {
    pub phrase: ParsedFragment<'a>,
    pub store: TokenRun<'a>,
    /// The store or the value that it ends in. After a small step it is a store.
    pub result: TokenRun<'a>,
    pub step: StepExtent<'a>,
    span: Span,
}

/// How far a judgment goes.
#[derive(Clone, Copy)]
pub enum StepExtent<'a> {
    AllSteps,
    StepToStore,
    StepToPhrase(TokenRun<'a>),
}

impl ParsedJudgment<'_> {
    pub fn step_kind(&self) -> StepKind {
        if let StepExtent::AllSteps = self.step { StepKind::Big } else { StepKind::Small }
    }

    pub fn gives_a_store(&self) -> bool {
        self.step_kind() == StepKind::Small || self.phrase.sort() == Sort::Statement
    }
}

impl<'a> TermReader<'a> {
    fn settle_order(&self, configuration: ConfigurationSyntax<'a>) -> ConfigurationSyntax<'a> {
        let is_a_store = |name: &str| self.file.letters.category(name) == Some(Category::Store);
        self.grammar.settle_order(configuration, false, &|name| {
            if is_a_store(name) { NameKind::Store } else { NameKind::Unknown }
        })
    }

    /// The stem of the name that a store starts with.
    pub fn stem_of(&self, store: TokenRun<'a>) -> Option<String> {
        Some(stem(&canonical(self.file.slice(self.grammar.store(store)?.base?))).to_string())
    }

    /// What a judgment of either kind starts from.
    pub fn start_of(&self, run: TokenRun<'a>) -> Option<ConfigurationSyntax<'a>> {
        let judgment = self.grammar.big_step(run, Expecting::Judgment).and_then(Result::ok);
        Some(self.settle_order(judgment.or_else(|| self.grammar.small_step(run))?.from))
    }

    /// The configuration after the arrow of a small step, if it has a phrase.
    fn target(&self, step: &JudgmentSyntax<'a>) -> Option<ConfigurationSyntax<'a>> {
        let target = self.settle_order(self.grammar.configuration(step.result)?);
        if target.shape != ConfigurationShape::Template
            && self.grammar.store(self.grammar.without_brackets(step.result)).is_some()
        {
            return None;
        }
        // `c / st` is a configuration, and `n / m` a quotient.
        let is_a_quotient =
            target.shape == ConfigurationShape::Slash && self.stem_of(target.store) != self.stem_of(step.from.store);
        (!is_a_quotient).then_some(target)
    }

    /// The judgment that is all of `run`, unless that is a condition.
    pub fn judgment(
        &self,
        run: TokenRun<'a>,
        step_kind: StepKind,
        rule_part: RulePart,
    ) -> Result<Option<ParsedJudgment<'a>>, Diagnostic> {
        let span = run.span();
        self.refuse_too_long(span)?;
        let step = self.grammar.small_step(run).filter(|step| !step.result.is_empty());
        match step.map(|step| JudgmentSyntax { from: self.settle_order(step.from), ..step }) {
            Some(step) if step_kind == StepKind::Small => return self.small_step(step, rule_part).map(Some),
            Some(step) if self.target(&step).is_some() => {
                let error = Diagnostic::error("this is a small step, but a big-step rule ends in a store or a value");
                return Err(error.at(span, "here").help("small-step rules go below a line `small-step`"));
            }
            _ => {}
        }
        let Some(written) = self.grammar.big_step(run, Expecting::Judgment).transpose()? else { return Ok(None) };
        if written.result.is_empty() {
            let error =
                Diagnostic::error("this judgment has no result").at(span, "an arrow and a result should follow");
            return Err(error.help("as in `⟨S, σ⟩ → σ'`"));
        }
        let ConfigurationSyntax { phrase, store, .. } = self.settle_order(written.from);
        let phrase = self.parse(phrase, span, rule_part)?;
        Ok(Some(ParsedJudgment { phrase, store, result: written.result, step: StepExtent::AllSteps, span }))
    }

    fn small_step(&self, written: JudgmentSyntax<'a>, rule_part: RulePart) -> Result<ParsedJudgment<'a>, Diagnostic> {
        let (JudgmentSyntax { from, span, .. }, alone) = (written, self.grammar.without_brackets(written.result));
        let (count, arrow) = written.arrow.map_or((Count::ONE, span), |arrow| (arrow.count, arrow.span));
        let phrase = self.parse(from.phrase, span, rule_part)?;
        let (result, step) = match (self.target(&written), count) {
            (None, Count::AtLeast(0)) => (alone, StepExtent::AllSteps),
            (Some(_), Count::AtLeast(0)) => {
                let error = Diagnostic::error("a premise with `*` goes on to its end");
                return Err(error.at(arrow, "so only a store or a value can follow this").help("as in `⟨S, σ⟩ →* σ'`"));
            }
            (Some(target), Count::ONE) => (target.store, StepExtent::StepToPhrase(target.phrase)),
            (None, Count::ONE) if phrase.sort() == Sort::Statement => (alone, StepExtent::StepToStore),
            (None, Count::ONE) => (from.store, StepExtent::StepToPhrase(alone)),
            _ => {
                let error = Diagnostic::error("a rule speaks of one step, or with `*` of all to the end");
                return Err(error.at(arrow, "this is neither"));
            }
        };
        Ok(ParsedJudgment { phrase, store: from.store, result, step, span })
    }

    pub fn result(&mut self, judgment: &ParsedJudgment<'a>) -> TermResult {
        let is_of_a_truth = judgment.phrase.sort() == Sort::Truth
            || self.file.letters.sort(self.file.slice(judgment.phrase.span)) == Some(Sort::Truth);
        match self.truth_letter(judgment.result.span()) {
            _ if judgment.gives_a_store() => self.store(judgment.result),
            Some(truth) if is_of_a_truth => Ok(truth),
            _ => self.value(judgment.result),
        }
    }

    /// The judgment, once its phrase and its result are read.
    pub fn complete(
        &mut self,
        judgment: &ParsedJudgment<'a>,
        phrase: Term,
        result: Term,
    ) -> Result<Judgment<Term>, Diagnostic> {
        let (sort, span) = (self.sort_of(&judgment.phrase, &phrase), judgment.span);
        let next = match judgment.step {
            StepExtent::AllSteps => return Ok(Judgment::big_step(sort, phrase, self.store(judgment.store)?, result)),
            StepExtent::StepToStore => None,
            StepExtent::StepToPhrase(next) => {
                Some(self.phrase(&self.parse(next, span, RulePart::Premise)?, RulePart::Premise)?)
            }
        };
        Ok(Judgment::small_step(sort, phrase, self.store(judgment.store)?, result, next))
    }
}
