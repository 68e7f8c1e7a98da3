//! What one written judgment says.

use super::definitions::{Definitions, ResolveError};
use super::formulas::Variables;
use crate::base::words::quote;
use crate::base::{Cost, Diagnostic, Int, Span};
use crate::check::stores::WrittenStoreId;
use crate::check::submission::{Claim, WrittenNode};
use crate::notation::parse::{Expecting, JudgmentSyntax, TokenRun};
use crate::notation::{Extra, Judgment, Mode, Object, Value};
use crate::syntax::{Constructor, NodeId, Sort, Term};

pub struct WrittenClaim<'a> {
    pub claim: Claim,
    pub places: Judgment<Span>,
    /// The phrase as it is written, if that is cut short. The claim then has another of its sort, until
    /// [`Definitions::complete_premises`] has found the right one.
    pub cut_short: Option<TokenRun<'a>>,
}

impl<'a> Definitions<'a, '_> {
    /// Resolves the parts of a judgment. Only a premise may cut its phrase short. A component that it leaves out is
    /// what its `conclusion` starts with, or else has its first value.
    pub fn claim(
        &mut self,
        judgment: JudgmentSyntax<'a>,
        is_a_premise: bool,
        conclusion: Option<&Claim>,
    ) -> Result<WrittenClaim<'a>, ResolveError> {
        let judgment = self.reading_by_sort(judgment)?;
        let mut written = self.plain_claim(judgment, is_a_premise)?;
        let (course, claim) = (self.semantics.rules.course, &mut written.claim);
        let is_open = !claim.result().is_known()
            || judgment
                .extras
                .iter()
                .any(|&(extra, run)| extra.mode() == Mode::Out && self.grammar.written(run) == "?");
        for extra in course.extras(claim.form.sort()).iter() {
            let run = judgment.extras.iter().find(|(other, _)| *other == extra).map(|&(_, run)| run);
            let is_shown = course.judgment(claim.form.sort()).is_some_and(|notation| notation.placed.contains(&extra));
            let part = match (run, extra) {
                (Some(run), _) if self.grammar.written(run) == "?" && extra.mode() == Mode::Out => Object::Unknown,
                (Some(run), Extra::Store) => Object::Store(self.store(run)?),
                (Some(run), _) => Object::Phrase(self.data(run)?),
                (None, _) if is_open && extra.mode() == Mode::Out => Object::Unknown,
                (None, Extra::Signal) => self.signature().normal.clone().map_or(Object::Unknown, Object::Phrase),
                (None, Extra::Store) => claim.store().clone(),
                (None, _) if !is_shown => Object::Unknown,
                (None, Extra::Output(index)) => claim.get(Extra::Input(index)).cloned().unwrap_or_default(),
                (None, Extra::Input(index)) => {
                    let inherited =
                        conclusion.and_then(|conclusion| conclusion.get(extra)).filter(|part| part.is_known());
                    inherited.cloned().unwrap_or_else(|| {
                        Object::Phrase(self.signature().components[usize::from(index)].first.clone())
                    })
                }
            };
            claim.set(extra, part);
            written.places.set(extra, run.map_or(judgment.span.after(), TokenRun::span));
        }
        if is_open && judgment.result.is_empty() {
            *claim.result_mut() = Object::Unknown;
        }
        Ok(written)
    }

    /// The reading of a line whose template is the one for the sort of its phrase.
    fn reading_by_sort(&mut self, judgment: JudgmentSyntax<'a>) -> Result<JudgmentSyntax<'a>, ResolveError> {
        let grammar = self.grammar.clone();
        let mut first_error = None;
        let mut readings = Vec::from_iter(grammar.extended_big_steps(judgment.line));
        // `⟨x++, σ⟩ ⇓ ⟨1, σ'⟩` has the shape of a statement's judgment too, with a store for its signal.
        let is_doubtful = |&(extra, run): &(Extra, TokenRun<'a>)| extra == Extra::Signal && !self.is_data(run);
        readings.sort_by_key(|(_, reading)| reading.extras.iter().any(is_doubtful));
        for (sort, reading) in readings {
            let found = match self.ellipses(reading.from.phrase).is_empty() {
                true => self.phrase(reading.from.phrase, Some(sort)).map(|id| self.phrases.program()[id].sort()),
                false => Ok(sort),
            };
            match found {
                Ok(found) if found == sort => return Ok(JudgmentSyntax { sort: Some(sort), ..reading }),
                Ok(_) => {}
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        match (judgment.sort.and_then(|_| grammar.plain_big_step(judgment.line, Expecting::Judgment)), first_error) {
            _ if judgment.sort.is_none() => Ok(judgment),
            (Some(Ok(plain)), error) if error.is_none() || judgment.extras.len() < 2 => Ok(plain),
            (_, Some(error)) => Err(error),
            _ => Err(Diagnostic::error("this is not the judgment of its phrase")
                .at(judgment.span, "here")
                .help(format!("a statement's is written `{}`", self.semantics.rules.course.example(Sort::Statement)))
                .into()),
        }
    }

    /// The phrase, the store and the result.
    fn plain_claim(
        &mut self,
        judgment: JudgmentSyntax<'a>,
        is_a_premise: bool,
    ) -> Result<WrittenClaim<'a>, ResolveError> {
        let JudgmentSyntax { result, span, .. } = judgment;
        if let Some(sort @ Sort::Declared(_)) = judgment.sort {
            let (phrase, runs) =
                (self.phrase(judgment.from.phrase, Some(sort))?, [judgment.from.phrase, judgment.from.store, result]);
            let store = if runs[1].is_empty() { self.unwritten_store() } else { self.store(runs[1])? };
            let outcome =
                if result.is_empty() { Object::Store(store) } else { self.result(phrase, store, span, result)? };
            self.subjects.push(phrase);
            let claim = Claim::of(self.phrases.program(), phrase.into(), store, outcome);
            let places =
                Judgment::new(claim.form, runs.map(|run| if run.is_empty() { span.after() } else { run.span() }));
            return Ok(WrittenClaim { claim, places, cut_short: None });
        }
        if result.is_empty() {
            let error =
                Diagnostic::error("this judgment has no result").at(span, "an arrow and a result should follow");
            return Err(error.help("write `?` for one that you do not know yet").into());
        }
        // Its node is copied once, when the parts are linked.
        self.spend(Cost::bytes(3 * size_of::<WrittenNode>()))?;
        let (gives_a_store, is_open) = (self.is_a_store(result), self.grammar.written(result) == "?");
        let has_a_value = !gives_a_store && !is_open;
        let from = self.grammar.settle_order(judgment.from, has_a_value, &|name| self.kind_of(name));
        if from.phrase.is_empty() {
            return Err(Diagnostic::error("a phrase belongs here").at(span, "this judgment has none").into());
        }
        let cut_short = Some(from.phrase).filter(|&phrase| is_a_premise && !self.ellipses(phrase).is_empty());
        let mut phrase = match cut_short {
            Some(_) => self.phrase_for(result, has_a_value)?,
            None => self.phrase(from.phrase, judgment.sort.or(gives_a_store.then_some(Sort::Statement)))?,
        };
        if has_a_value
            && matches!(self.phrases.program()[phrase].constructor(), Constructor::Production(production) if !production.sort().is_expression())
        {
            // A variable may be named like a statement, as in `(print - 1, m) ⇓ 0`.
            phrase = self.phrase(from.phrase, Some(Sort::Number)).unwrap_or(phrase);
        }
        let store = self.store(from.store)?;
        self.subjects.push(phrase);
        let outcome = self.result(phrase, store, from.phrase.span(), result)?;
        let claim = Claim::of(self.phrases.program(), phrase.into(), store, outcome);
        let places = Judgment::new(claim.form, [from.phrase, from.store, result].map(TokenRun::span));
        Ok(WrittenClaim { claim, places, cut_short })
    }

    /// Some phrase that could have this result.
    fn phrase_for(&mut self, result: TokenRun<'a>, has_a_value: bool) -> Result<NodeId, Diagnostic> {
        let term = match self.truth(result) {
            Some(holds) => Term::Truth(holds),
            None if has_a_value => Term::Number(Int::ZERO),
            None => Term::new(Constructor::Skip, []),
        };
        self.phrases.term(&term, result.span())
    }

    fn is_a_store(&self, result: TokenRun<'a>) -> bool {
        self.truth(result).is_none() && !self.is_data(result) && self.grammar.store(result).is_some()
    }

    /// The result of a judgment whose phrase stands at `place`.
    pub fn result(
        &mut self,
        phrase: NodeId,
        store: WrittenStoreId,
        place: Span,
        result: TokenRun<'a>,
    ) -> Result<Object<WrittenStoreId>, ResolveError> {
        let (written, constructor) = (self.grammar.slice(place), self.phrases.program()[phrase].constructor());
        let refusal = |label: &str| {
            let wanted = if constructor.sort() == Sort::Truth { "a truth value" } else { "a number" };
            Diagnostic::error(format!("the result of {} is {wanted}", quote(written))).at(result.span(), label)
        };
        match constructor.sort() {
            _ if self.grammar.written(result) == "?" => Ok(Object::Unknown),
            Sort::Statement | Sort::Declared(_) => Ok(Object::Store(self.store(result)?)),
            _ if self.is_data(result) => Ok(Object::Phrase(self.data(result)?)),
            Sort::Truth if let Some(holds) = self.truth(result) => Ok(Object::Value(Value::Truth(holds))),
            _ if self.is_a_store(result) && constructor == Constructor::Var => {
                let error = refusal("this is a store or a name").at(place, "this is not defined, so it is a variable");
                Err(error.help("a statement's name needs a line such as `W = while 0 < n do n := n - 1 end`").into())
            }
            _ if self.is_a_store(result) => Err(refusal("this is a store or a name").into()),
            sort => match self.value(result, Variables::Of(&self.stores.get(store).clone()))? {
                value if matches!(value, Value::Truth(_)) == (sort == Sort::Truth) => Ok(Object::Value(value)),
                _ => Err(refusal("this is not").into()),
            },
        }
    }
}
