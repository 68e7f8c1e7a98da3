//! The productions of statements: where each of their segments starts, and the marks that it gets.

use super::ProductionMatcher;
use super::segments::SegmentMatch;
use crate::base::diagnostic::Diagnostic;
use crate::base::words::{nearest, quote};
use crate::syntax::ast::production::{Production, Symbol, Word};
use crate::syntax::lexer::token::{self, Token, TokenKind};
use crate::syntax::lints::spelling;

impl ProductionMatcher<'_> {
    /// Reports the name here if it is a slip for one of `words`, and reads it as that.
    fn corrects_spelling(&mut self, words: impl Iterator<Item = Word>) -> bool {
        let token = self.tokens[self.at];
        let could_be_right = self
            .kind_at(self.at + 1)
            .is_some_and(|next| next.assigns() || matches!(next, TokenKind::LeftParen | TokenKind::Comma));
        let word = self.source.slice(token.span);
        if token.kind != TokenKind::Name || could_be_right || word.len() < 4 || self.meant.is_some() {
            return false;
        }
        self.meant = nearest(word, words.filter(|word| word.kind.is_none() && word.is_keyword()).map(|word| word.text));
        if self.meant.is_some() {
            let error = Diagnostic::error(format!("{} is not a keyword", quote(word)));
            self.diagnostics.push(error.at(token.span, "a keyword belongs here").suggest(self.meant));
        }
        self.meant.is_some()
    }

    /// The first segment of a production.
    pub(super) fn takes_first_segment(&mut self, token: Token) -> bool {
        let is_a_call = self.is_a_name() && self.kind_at(self.at + 1) == Some(TokenKind::LeftParen);
        let is_an_assignment = self.kind_at(self.at + 1) == Some(TokenKind::Assign) && !self.shares_assignment;
        let productions = if is_a_call || is_an_assignment { &[] } else { &self.statement_productions[..] };
        let (best, tried) = (self.best(productions.iter().copied(), 0), productions.len());
        if !best.first().is_some_and(|attempt| attempt.is_whole) && self.meant.is_none() && self.takes_effect(token) {
            return true;
        }
        let Some(attempt) = best.first() else {
            let keywords = self.statement_productions[..tried].iter().filter_map(|production| {
                if let Symbol::Word(word) = production.symbols()[0] { Some(word) } else { None }
            });
            let keywords = Vec::from_iter(keywords.filter(|_| token.kind == TokenKind::Name));
            return self.corrects_spelling(keywords.into_iter()) && self.takes_first_segment(token);
        };
        if !attempt.is_whole {
            let could_be_core = match token.kind {
                TokenKind::Name => {
                    attempt.found[0].0 == Symbol::Variable
                        || self.is_a_name()
                        || attempt.end == self.at + 1
                            && (self.kind_at(self.at + 1) == Some(TokenKind::LeftParen)
                                || spelling::is_foreign(self.source.slice(token.span)))
                }
                kind => kind != TokenKind::Do && kind != TokenKind::Symbol,
            };
            return !could_be_core && self.refuse(attempt);
        }
        if self.is_an_operand(attempt) {
            return false;
        }
        self.start(best, token);
        true
    }

    pub(super) fn start(&mut self, attempts: Vec<SegmentMatch>, token: Token) {
        self.marked.push(Token { kind: TokenKind::Production, ..token });
        self.take(attempts, self.marked.len() - 1);
    }

    /// A later segment, after a body.
    pub(super) fn takes_later_segment(&mut self) -> bool {
        let Some(production) = self.unfinished.last().filter(|production| production.brackets == self.brackets.len())
        else {
            return false;
        };
        let is_in_declared = production.is_in_declared();
        let is_for_a_conditional = self.kind_at(self.at) == Some(TokenKind::Else) && production.conditionals > 0;
        let closes_inner_body = self.kind_at(self.at).is_some_and(TokenKind::closes_body) && production.open_bodies > 0;
        if self.is_in_condition || self.follows_an_operator() || is_for_a_conditional || closes_inner_body {
            return false;
        }
        if is_in_declared {
            let follows_its_body = self.marked.len() > production.body_start + 1 && production.open_bodies == 0;
            let is_followed_by_separator = matches!(production.candidates[0].symbols().get(production.next_symbol), Some(Symbol::Word(word)) if word.kind == Some(TokenKind::Semicolon));
            let goes_on = matches!(
                self.marked[self.marked.len() - 1].kind,
                TokenKind::Then | TokenKind::Do | TokenKind::Else | TokenKind::In | TokenKind::LastBody
            );
            let has_ended =
                || if is_followed_by_separator { self.is_after_statement() } else { self.is_after_inner_statement() };
            if !follows_its_body || goes_on || !has_ended() {
                return false;
            }
            let has_ended = self.end_body();
            self.follow_declared(has_ended);
            return true;
        }
        let (candidates, next_symbol, start) =
            (production.candidates.clone(), production.next_symbol, production.start);
        let best = self.best(candidates.iter().copied(), next_symbol);
        let Some(attempt) = best.first() else {
            let words = candidates.iter().filter_map(|production| {
                if let Symbol::Word(word) = production.symbols()[next_symbol] { Some(word) } else { None }
            });
            return self.corrects_spelling(words) && self.takes_later_segment();
        };
        if !attempt.is_whole && (self.kind_at(self.at) != Some(TokenKind::Name) || self.is_a_name()) {
            return false;
        }
        self.unfinished.pop();
        self.marked.push(Token { kind: TokenKind::InnerBodyEnd, ..self.tokens[self.at] });
        if attempt.is_whole {
            self.take(best, start);
            return true;
        }
        self.push_mark(TokenKind::ProductionEnd);
        self.refuse(attempt)
    }

    /// A production that stands between two statements.
    pub(super) fn takes_infix(&mut self, starts_statement: bool) -> bool {
        if self.infixes.is_empty()
            || !self.is_among_statements()
            || self.follows_an_operator()
            || self.is_a_name()
            || self.marked.is_empty()
        {
            return false;
        }
        let found = |&production: &Production| Some((production, self.word_at(self.at, production.infix()?)?));
        let Some((production, end)) = self.infixes.iter().filter_map(found).max_by_key(|&(_, end)| end) else {
            return false;
        };
        if starts_statement && self.starts_other_production() {
            return false;
        }
        let token = self.tokens[self.at];
        self.marks.productions.insert(self.marked.len(), production);
        self.marked.push(Token { kind: TokenKind::Choice, span: token.span.to(self.tokens[end - 1].span), ..token });
        self.at = end;
        true
    }

    /// Whether an infix word is also the first of a production, as in `PAR c1 WITH c2 END`, whose next word the input
    /// has.
    fn starts_other_production(&self) -> bool {
        let is_used = |word: Word| {
            let is_a_name = |text: &str| self.names().contains_key(text);
            token::capital_keyword(word.text).is_some() || is_a_name(word.text) || is_a_name(&word.text.to_uppercase())
        };
        self.context.dialect.productions.iter().any(|production| match production.symbols() {
            [Symbol::Word(first), ..] if self.word_at(self.at, *first).is_some() => {
                production.words().skip(1).filter(|word| word.kind.is_none() && word.is_keyword()).all(is_used)
            }
            _ => false,
        })
    }
}
