//! The judgments of one rule: big steps, single small steps, and small steps to the end.

use super::reader::{ParsedFragment, RulePart, TermReader, TermResult};
use crate::base::words::{list, nearest, quote};
use crate::base::{Diagnostic, Span};
use crate::notation::parse::{
    ConfigurationShape, ConfigurationSyntax, Expecting, JudgmentSyntax, NameKind, TokenRun, canonical, stem,
    turnstile_length,
};
use crate::notation::{ComponentKind, Count, Extra, Judgment};
use crate::rules::StepKind;
use crate::rules::schema::Category;
use crate::syntax::{Node, Sort, StartSymbol, Term};

/// A judgment whose phrase is parsed, and whose names are not yet looked at.
pub struct ParsedJudgment<'a> {
    pub phrase: ParsedFragment<'a>,
    pub store: TokenRun<'a>,
    /// The store or the value that it ends in. After a small step it is a store.
    pub result: TokenRun<'a>,
    pub step: StepExtent<'a>,
    pub extras: Vec<(Extra, TokenRun<'a>)>,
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
        self.step_kind() == StepKind::Small || !self.phrase.sort().is_expression()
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
        let store = self.grammar.store(self.grammar.store_and_states(store).0)?;
        Some(stem(&canonical(self.file.slice(store.base?))).to_string())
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
            && self.grammar.store(self.grammar.store_and_states(self.grammar.without_brackets(step.result)).0).is_some()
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
        for (sort, written) in self.grammar.extended_big_steps(run).take_while(|_| step_kind == StepKind::Big) {
            let JudgmentSyntax { from, result, extras, .. } = written;
            let phrase = self.parse_as(from.phrase, span, rule_part, StartSymbol::of(sort));
            if let Some(phrase) = phrase.ok().filter(|phrase| self.sort_by_letter(phrase) == sort) {
                return Ok(Some(ParsedJudgment {
                    phrase,
                    store: from.store,
                    result,
                    step: StepExtent::AllSteps,
                    extras: extras.to_vec(),
                    span,
                }));
            }
        }
        let (contexts, step) = if step_kind == StepKind::Small { self.contexts_before(run) } else { (Vec::new(), run) };
        let step = self.grammar.small_step(step).filter(|step| !step.result.is_empty());
        match step.map(|step| JudgmentSyntax { from: self.settle_order(step.from), ..step }) {
            Some(step) if step_kind == StepKind::Small => return self.small_step(step, contexts, rule_part).map(Some),
            Some(step) if self.target(&step).is_some() => {
                let error = Diagnostic::error("this is a small step, but a big-step rule ends in a store or a value");
                return Err(error.at(span, "here").help("small-step rules go below a line `small-step`"));
            }
            _ => {}
        }
        // If only an extended template reads it, then its phrase is what is wrong.
        let is_extended = || self.grammar.extended_big_steps(run).next();
        if let Some((sort, written)) =
            is_extended().filter(|(_, written)| !written.extras.is_empty() && step_kind == StepKind::Big)
        {
            let found = self.sort_by_letter(&self.parse(written.from.phrase, span, rule_part)?);
            if self.grammar.plain_big_step(run, Expecting::Judgment).is_none_or(|plain| plain.is_err()) {
                let error = Diagnostic::error(format!("this is {}, in the judgment for {}", found.noun(), sort.noun()));
                return Err(error
                    .at(written.from.phrase.span(), "here")
                    .help("a `judgment` line with its letter gives it these parts"));
            }
        }
        let Some(written) = self.grammar.plain_big_step(run, Expecting::Judgment).transpose()? else { return Ok(None) };
        if written.result.is_empty() {
            let error =
                Diagnostic::error("this judgment has no result").at(span, "an arrow and a result should follow");
            return Err(error.help("as in `⟨S, σ⟩ → σ'`"));
        }
        let ConfigurationSyntax { phrase, store, .. } = self.settle_order(written.from);
        let phrase = self.parse(phrase, span, rule_part)?;
        if let Sort::Declared(letter) = phrase.sort() {
            let error = match self.vocabulary.judgments.iter().any(|judgment| judgment.sort == phrase.sort()) {
                true => Diagnostic::error(format!("this is not the judgment of the sort {}", quote(letter.as_str())))
                    .help("write it as its `judgment` line does"),
                false => Diagnostic::error(format!("the sort {} has no judgment", quote(letter.as_str())))
                    .help(format!("give it one, as in `judgment ⟨{letter}, σ⟩ → σ'`")),
            };
            return Err(error.at(span, "here"));
        }
        Ok(Some(ParsedJudgment {
            phrase,
            store,
            result: written.result,
            step: StepExtent::AllSteps,
            extras: Vec::new(),
            span,
        }))
    }

    /// The sort of a phrase that is not yet read. One that is only a name has the sort of its letter.
    fn sort_by_letter(&self, phrase: &ParsedFragment) -> Sort {
        let word = self.file.slice(phrase.span);
        let is_a_truth = matches!(phrase.program[phrase.program.root], Node::Var(_)) && word.starts_with(['t', 'β']);
        self.file.letters.sort(word).unwrap_or(if is_a_truth { Sort::Truth } else { phrase.sort() })
    }

    /// Takes note of the names at a judgment's positions, so that a condition knows what they are.
    pub fn note_names(&mut self, judgment: &ParsedJudgment<'a>) -> Result<(), Diagnostic> {
        let changed = judgment.extras.iter().filter(|(extra, _)| *extra == Extra::Store).map(|&(_, run)| run);
        let stores =
            [judgment.store].into_iter().chain(judgment.gives_a_store().then_some(judgment.result)).chain(changed);
        stores.filter(|run| !run.is_empty()).try_for_each(|run| self.note_store(run))?;
        let names =
            judgment.extras.iter().filter_map(|(_, run)| run.word()).map(|word| canonical(self.file.slice(word)));
        self.data_names.extend(names.filter(|name| stem(name) != self.store_stem));
        let words = judgment.extras.iter().flat_map(|(_, run)| run.flattened()).map(|token| token.span);
        let variables = Vec::from_iter(
            words.filter(|&word| self.file.letters.category(self.file.slice(word)) == Some(Category::Variable)),
        );
        variables.into_iter().try_for_each(|word| self.metavariable(word, Category::Variable).map(drop))
    }

    /// Whether the result of an expression is a signal. Another file's letter for signals may be a value here.
    fn is_a_signal(&self, result: TokenRun<'a>) -> bool {
        let signature = &self.vocabulary.signature;
        let is_a_letter = |word| {
            !self.vocabulary.own_signals.is_empty()
                && signature.is_a_signal_letter(stem(&canonical(self.file.slice(word))))
        };
        self.grammar.constructor_in(result, signature).is_some() || result.word().is_some_and(is_a_letter)
    }

    /// A store that the judgment of a declared sort leaves unwritten. The rule starts and ends in the first.
    pub fn unwritten_store(&mut self, number: u32, span: Span) -> TermResult {
        self.named(&format!("σ_unwritten{number}"), span, Category::Store)
    }

    /// The contexts of `env ⊢ ⟨S, σ⟩ → σ'`, which has all of them or none, and the step after them.
    fn contexts_before(&self, run: TokenRun<'a>) -> (Vec<(Extra, TokenRun<'a>)>, TokenRun<'a>) {
        let contexts = Vec::from_iter(self.vocabulary.signature.of_kind(ComponentKind::Context).map(Extra::Input));
        match (1..run.len()).find_map(|at| Some((TokenRun(&run.0[..at]).items(), at + turnstile_length(run.skip(at))?)))
        {
            Some((items, end)) if items.len() == contexts.len() => {
                (contexts.into_iter().zip(items).collect(), run.skip(end))
            }
            _ => (Vec::new(), run),
        }
    }

    fn small_step(
        &self,
        written: JudgmentSyntax<'a>,
        mut extras: Vec<(Extra, TokenRun<'a>)>,
        rule_part: RulePart,
    ) -> Result<ParsedJudgment<'a>, Diagnostic> {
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
            (None, Count::ONE) if !phrase.sort().is_expression() => (alone, StepExtent::StepToStore),
            (None, Count::ONE) => (from.store, StepExtent::StepToPhrase(alone)),
            _ => {
                let error = Diagnostic::error("a rule speaks of one step, or with `*` of all to the end");
                return Err(error.at(arrow, "this is neither"));
            }
        };
        let [(store, before), (result, after)] = [from.store, result].map(|run| self.grammar.store_and_states(run));
        let states = || self.vocabulary.signature.of_kind(ComponentKind::State);
        if phrase.sort().is_expression() && !before.is_empty() {
            return Err(Diagnostic::error("an expression has no states")
                .at(span, "this step has")
                .help("leave them out"));
        }
        extras.extend(states().map(Extra::Input).zip(before).chain(states().map(Extra::Output).zip(after)));
        Ok(ParsedJudgment { phrase, store, result, step, extras, span })
    }

    pub fn result(&mut self, judgment: &ParsedJudgment<'a>) -> TermResult {
        let is_of_a_truth = judgment.phrase.sort() == Sort::Truth
            || self.file.letters.sort(self.file.slice(judgment.phrase.span)) == Some(Sort::Truth);
        match self.truth_letter(judgment.result.span()) {
            _ if judgment.result.is_empty() => self.unwritten_store(judgment.span.start, judgment.span),
            _ if judgment.gives_a_store() => self.store(judgment.result),
            _ if self.is_a_signal(judgment.result) => {
                let signal = self.data(judgment.result)?;
                self.signal_results.push(signal.clone());
                Ok(signal)
            }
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
        let store = if judgment.store.is_empty() { self.first_store } else { judgment.store };
        let store = if store.is_empty() { self.unwritten_store(0, span) } else { self.store(store) }?;
        let mut complete = match judgment.step {
            StepExtent::AllSteps => Judgment::big_step(sort, phrase, store, result),
            StepExtent::StepToStore => Judgment::small_step(sort, phrase, store, result, None),
            StepExtent::StepToPhrase(next) => {
                let next = self.phrase(&self.parse(next, span, RulePart::Premise)?, RulePart::Premise)?;
                Judgment::small_step(sort, phrase, store, result, Some(next))
            }
        };
        for &(extra, run) in &judgment.extras {
            let part = if extra == Extra::Store { self.store(run) } else { self.data(run) }?;
            let signature = &self.vocabulary.signature;
            if extra == Extra::Signal
                && !matches!(part, Term::Meta(_))
                && !signature.is_a_signal(&part)
                && signature.normal.as_ref() != Some(&part)
            {
                return Err(self.no_signal(run.span()));
            }
            complete.set(extra, part);
        }
        Ok(complete)
    }

    pub fn no_signal(&self, place: Span) -> Diagnostic {
        let signature = &self.vocabulary.signature;
        let signals = signature.signals.iter().filter_map(|signal| signal.name());
        let names =
            Vec::from_iter(signature.normal_names.iter().copied().take(1).chain(signals).map(|name| name.as_str()));
        let error = Diagnostic::error(format!("{} is no signal", quote(self.file.slice(place)))).at(place, "here");
        let quoted = Vec::from_iter(names.iter().map(quote));
        error.suggest(nearest(self.file.slice(place), names)).help(format!("the signals are {}", list(&quoted, "and")))
    }
}
