//! What one written judgment says.

use super::definitions::{Definitions, ResolveError};
use super::formulas::Variables;
use crate::base::words::quote;
use crate::base::{Cost, Diagnostic, Int, Span};
use crate::check::stores::WrittenStoreId;
use crate::check::submission::{Claim, WrittenNode};
use crate::notation::parse::{JudgmentSyntax, TokenRun};
use crate::notation::{Judgment, Object, Value};
use crate::syntax::{Constructor, NodeId, Sort, Term};

pub struct WrittenClaim<'a> {
    pub claim: Claim,
    pub places: Judgment<Span>,
    /// The phrase as it is written, if that is cut short. The claim then has another of its sort, until
    /// [`Definitions::complete_premises`] has found the right one.
    pub cut_short: Option<TokenRun<'a>>,
}

impl<'a> Definitions<'a, '_> {
    /// Resolves the parts of a judgment. Only a premise may cut its phrase short.
    pub fn claim(
        &mut self,
        judgment: JudgmentSyntax<'a>,
        is_a_premise: bool,
    ) -> Result<WrittenClaim<'a>, ResolveError> {
        let JudgmentSyntax { result, span, .. } = judgment;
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
            None => self.phrase(from.phrase, gives_a_store.then_some(Sort::Statement))?,
        };
        if has_a_value && matches!(self.phrases.program()[phrase].constructor(), Constructor::Production(_)) {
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
        self.truth(result).is_none() && self.grammar.store(result).is_some()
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
            Sort::Statement => Ok(Object::Store(self.store(result)?)),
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
