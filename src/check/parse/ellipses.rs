//! A premise may cut its phrase short, as in `⟨while b do ..., σ⟩`. The rule of its conclusion supplies the rest.

use super::claims::WrittenClaim;
use super::definitions::{Definitions, Meaning, ResolveError};
use crate::base::words::quote;
use crate::base::{Cost, Diagnostic, Span};
use crate::check::attempt::{NodeContext, Pairing};
use crate::check::submission::Claim;
use crate::check::tree::splittings;
use crate::machine::{Machine, Store};
use crate::notation::parse::TokenRun;
use crate::notation::{Charset, Medium, Printer, WHOLE};
use crate::syntax::{Comments, Fragment, Term, TokenKind};

/// The time it takes to spell out one node of a phrase.
const STEPS_PER_NODE: u64 = 100;

/// A token that every spelling of a phrase has. Only a name or a numeral keeps its text.
type SignificantToken = (TokenKind, String);

/// Whether `whole` is the `pieces` in their order, with anything between them.
fn has_pieces(whole: &[SignificantToken], pieces: &[Vec<SignificantToken>]) -> bool {
    let [first, middle @ .., last] = pieces else { return false };
    let after = |rest: &'_ [SignificantToken], piece: &Vec<SignificantToken>| {
        (0..=rest.len()).find(|&start| rest[start..].starts_with(piece)).map(|start| start + piece.len())
    };
    let inner = whole.strip_prefix(&first[..]).and_then(|rest| rest.strip_suffix(&last[..]));
    inner.and_then(|inner| middle.iter().try_fold(inner, |rest, piece| Some(&rest[after(rest, piece)?..]))).is_some()
}

impl<'a> Definitions<'a, '_> {
    /// The places of the `...` in a phrase.
    pub fn ellipses(&self, phrase: TokenRun<'a>) -> Vec<Span> {
        let mut ellipses: Vec<Span> = Vec::new();
        if self.grammar.written(phrase).contains(['.', '…', '⋯']) {
            for dot in phrase.flattened().filter(|token| ['.', '…', '⋯'].iter().any(|&dot| token.is_symbol(dot))) {
                match ellipses.last_mut() {
                    Some(last) if last.end == dot.span.start => last.end = dot.span.end,
                    _ => ellipses.push(dot.span),
                }
            }
        }
        ellipses.retain(|dots| dots.range().len() >= "...".len());
        ellipses
    }

    fn add_significant_tokens(
        &self,
        fragment: Fragment,
        significant: &mut Vec<SignificantToken>,
    ) -> Result<(), ResolveError> {
        use TokenKind::*;
        for token in self.phrases.tokens(fragment) {
            let written = &fragment.text[token.span.inside(fragment.span).range()];
            // The text that natsem prints has no names of the author's.
            let is_written = matches!(fragment.comments, Comments::Derivation);
            match token.kind {
                Name if is_written && let Ok(Some(Meaning::Phrase(id))) = self.defined(written) => {
                    significant.extend(self.significant_tokens_of(&id.into())?);
                }
                Name | Numeral => significant.push((token.kind, written.to_lowercase())),
                Assign | DoubleEquals => significant.push((Equals, String::new())),
                OrWord => significant.push((Or, String::new())),
                Semicolon | Then | Do | In | Var | Let => {}
                kind if kind.is_closer() || kind.group_closer().is_some() => {}
                kind => significant.push((kind, String::new())),
            }
        }
        Ok(())
    }

    fn significant_tokens_of(&self, phrase: &Term) -> Result<Vec<SignificantToken>, ResolveError> {
        let (program, mut significant) = (&**self.phrases.program(), Vec::new());
        self.spend(Cost::steps(STEPS_PER_NODE * program.size_of(phrase)))?;
        let notation = self.semantics.rules.notation(Medium::Terminal(Charset::Unicode));
        let printed = Printer { program, notation }.phrase(phrase.clone(), WHOLE);
        let (text, comments) = (printed.as_str(), Comments::RuleFile);
        self.add_significant_tokens(
            Fragment { text, span: Span::new(0..text.len()), comments, operands: &[] },
            &mut significant,
        )?;
        Ok(significant)
    }

    /// Whether the phrase that is `written` cuts `whole` short.
    fn cuts_short(&self, written: TokenRun<'a>, whole: &Term) -> Result<bool, ResolveError> {
        let (mut pieces, mut start) = (Vec::new(), written.span().start);
        for dots in self.ellipses(written).into_iter().chain([written.span().after()]) {
            let mut piece = Vec::new();
            self.add_significant_tokens(self.fragment(Span { start, end: dots.start }), &mut piece)?;
            pieces.push(piece);
            start = dots.end;
        }
        let whole = self.significant_tokens_of(whole)?;
        self.spend(Cost::steps((whole.len() * pieces[1..].iter().map(Vec::len).sum::<usize>()) as u64))?;
        Ok(has_pieces(&whole, &pieces))
    }

    /// The phrases of the premises of each rule that could conclude a node. The rules that fit best come first.
    fn expected_phrases(&self, conclusion: &Claim, premises: &[WrittenClaim]) -> Vec<Vec<Option<Term>>> {
        let (program, unset) = (self.phrases.program(), self.semantics.unset());
        let semantics = self.semantics.with_unset(self.stores.get(conclusion.store_id()).unset(unset));
        let machine = &Machine::new(program.clone(), semantics, Store::default());
        let claims = &Vec::from_iter(premises.iter().map(|premise| &premise.claim));
        let node =
            NodeContext { machine, stores: &self.stores, unset, conclusion, premises: claims, budget: self.budget };
        let Some(plan) = self.semantics.rules.plan(program[conclusion.phrase_id()].constructor()) else {
            return Vec::new();
        };
        let mut attempts = Vec::new();
        for phrase in splittings(program, conclusion.phrase_id(), claims, self.budget) {
            attempts.extend(
                plan.compiled_rules
                    .iter()
                    .filter_map(|rule| node.attempt(&plan, rule, phrase.clone(), Pairing::InOrder, &[])),
            );
        }
        attempts.sort_by_key(|attempt| {
            let whole = attempt.premises.iter().zip(premises).filter(|(_, premise)| premise.cut_short.is_none());
            let wrong_phrases = whole.filter(|(expected, _)| !expected.is_phrase_right()).count();
            (attempt.premises.len().abs_diff(premises.len()) + wrong_phrases, attempt.unmet.is_some())
        });
        attempts
            .into_iter()
            .map(|attempt| attempt.premises.into_iter().map(|expected| expected.phrase().cloned()).collect())
            .collect()
    }

    /// Gives each premise that is cut short the phrase that a rule asks for: in its own place, or else in any.
    pub fn complete_premises(
        &mut self,
        conclusion: &Claim,
        premises: &mut [WrittenClaim<'a>],
    ) -> Result<(), ResolveError> {
        for place in 0..premises.len() {
            let Some(written) = premises[place].cut_short else { continue };
            self.budget.move_to(written.span());
            let (rules, claim) = (self.expected_phrases(conclusion, premises), &premises[place].claim);
            let has_its_sort = |phrase: &&Term| {
                let program = self.phrases.program();
                !claim.result().is_known() || program.constructor(phrase).sort() == claim.form.sort()
            };
            let candidates = rules.iter().filter_map(|rule| rule.get(place)).chain(rules.iter().flatten()).flatten();
            let found = candidates
                .filter(has_its_sort)
                .find_map(|phrase| self.cuts_short(written, phrase).map(|fits| fits.then_some(phrase)).transpose());
            self.spend(Cost::default())?;
            let phrase = found.transpose()?.ok_or_else(|| {
                let message =
                    format!("no rule for its conclusion has a premise about {}", quote(self.grammar.written(written)));
                Diagnostic::error(message)
                    .at(written.span(), "so natsem cannot fill in the rest")
                    .help("see that its line is indented under the right conclusion, or write the phrase whole")
            })?;
            let phrase = self.parsed(written.span(), |phrases| phrases.term(phrase, written.span()))?;
            let (written, mut claim) =
                (claim, Claim::of(self.phrases.program(), phrase.into(), claim.store_id(), claim.result().clone()));
            written.extras().for_each(|(extra, part)| claim.set(extra, part.clone()));
            let places = claim.with_parts(premises[place].places.parts().iter().copied());
            premises[place] = WrittenClaim { claim, places, cut_short: None };
        }
        Ok(())
    }
}
