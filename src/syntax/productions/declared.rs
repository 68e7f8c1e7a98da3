//! The phrases of sorts that rule files declare, such as a list of declarations.
//!
//! Each is marked as a body that holds one production, so later passes need no case for it. The next token picks the
//! alternative. A statement inside one ends at the word that can come after it.

use super::ProductionMatcher;
use super::segments::SegmentMatch;
use crate::base::words::{list, quote};
use crate::base::{Diagnostic, Span};
use crate::syntax::{BODY, EMPTY_PHRASE, Production, Sort, Symbol, Token, TokenKind};

impl ProductionMatcher<'_> {
    fn alternatives(&self, sort: Sort) -> impl Iterator<Item = Production> {
        self.context.dialect.productions.iter().copied().filter(move |production| production.sort() == sort)
    }

    fn empty_alternative(&self, sort: Sort) -> Option<Production> {
        self.alternatives(sort).find(|production| production.symbols().is_empty())
    }

    /// Whether the token here is a name that stands for a phrase of this sort, as in a rule.
    fn is_at_name_of(&self, sort: Sort) -> bool {
        let token = self.tokens.get(self.at).filter(|token| token.kind == TokenKind::Skip);
        token.is_some_and(|token| (self.sort_of)(self.source.slice(token.span)) == Some(sort))
    }

    /// The first segments of the alternatives that start here. A keyword that is being assigned to starts none.
    fn starting_alternatives(&self, sort: Sort) -> Vec<SegmentMatch> {
        let is_at_numeral = [0, 1].into_iter().any(|signs| {
            self.kind_at(self.at + signs) == Some(TokenKind::Numeral)
                && (signs == 0 || self.kind_at(self.at) == Some(TokenKind::Minus))
        });
        let is_at_value = self.kind_at(self.at) == Some(TokenKind::Name) && self.has_metavariables;
        let may_start = |production: &Production| match production.symbols().first() {
            Some(Symbol::Word(_)) => !self.is_a_name() || self.source.slice(self.tokens[self.at].span).len() == 1,
            Some(_) => is_at_numeral || is_at_value,
            None => false,
        };
        self.best(self.alternatives(sort).filter(may_start), 0)
    }

    /// Marks the start of a phrase of a declared sort. Returns whether that is all of it.
    fn takes_declared(&mut self, sort: Sort) -> bool {
        if self.is_at_name_of(sort) {
            self.marked.push(Token { starts_line: false, ..self.tokens[self.at] });
            self.at += 1;
            return true;
        }
        let (attempts, written) = (self.starting_alternatives(sort), self.tokens.get(self.at).copied());
        let place = Token { kind: TokenKind::Production, span: Span::default(), column: 0, starts_line: false };
        let place = written.or(self.marked.last().copied()).map_or(place, |token| Token { span: token.span, ..place });
        match (attempts.first(), self.empty_alternative(sort)) {
            (Some(attempt), _) if attempt.is_whole => {
                self.marked.push(place);
                return self.take_segment(attempts, self.marked.len() - 1);
            }
            (Some(attempt), _) => drop(self.refuse(attempt)),
            (None, Some(empty)) => {
                self.marks.productions.insert(self.marked.len(), empty);
                let is_written = written.is_some_and(|token| {
                    let word = self.source.slice(token.span);
                    self.has_metavariables && [EMPTY_PHRASE, "eps"].contains(&word) && !self.is_a_name()
                });
                let span = self.marked.last().filter(|_| !is_written).map_or(place.span, |before| before.span.after());
                self.marked.push(Token { span, ..place });
                self.push_mark(TokenKind::ProductionEnd);
                self.at += usize::from(is_written);
            }
            (None, None) => {
                let forms = Vec::from_iter(self.alternatives(sort).map(|production| quote(production.to_string())));
                let error =
                    Diagnostic::error(format!("{} belongs here", sort.noun())).at(place.span, "none starts here");
                self.diagnostics
                    .push(error.help(format!("it is written {}", list(&forms, "or"))).unfinished_if(written.is_none()));
                self.marks.untrusted_from.get_or_insert(place.span.start);
                self.marked.push(Token { kind: TokenKind::Invalid, ..place });
            }
        }
        true
    }

    /// Goes through the phrases of declared sorts that start or end here. `has_ended` says that a production just has.
    pub(super) fn follow_declared(&mut self, mut has_ended: bool) {
        while let Some(open) = self.unfinished.last() {
            let Symbol::Phrase(sort @ Sort::Declared(_)) = open.body() else { return };
            has_ended = if has_ended { self.end_body() } else { self.takes_declared(sort) };
        }
    }

    /// A whole text that is one phrase of a declared sort.
    pub(super) fn take_phrase_of(&mut self, sort: Sort) {
        let has_ended = self.takes_declared(sort);
        self.follow_declared(has_ended);
    }

    /// Ends the innermost body, and takes the segment that must follow it. Returns whether that ends its production.
    pub(super) fn end_body(&mut self) -> bool {
        let Some(open) = self.unfinished.pop() else { return true };
        self.push_mark(TokenKind::InnerBodyEnd);
        let mut attempts = self.best(open.candidates.iter().copied(), open.next_symbol);
        if attempts.is_empty() {
            attempts.extend(open.candidates.iter().map(|&production| self.attempt(production, open.next_symbol)));
            attempts.sort_by_key(|attempt| !attempt.is_whole);
            attempts.truncate(1);
        }
        if attempts[0].is_whole {
            return self.take_segment(attempts, open.start);
        }
        self.push_mark(TokenKind::ProductionEnd);
        let (keyword, last) = (self.marked[open.start], self.tokens[attempts[0].end.max(1) - 1]);
        self.diagnostics.push(self.lack(&attempts[0], keyword, last));
        self.marks.untrusted_from.get_or_insert(keyword.span.start);
        true
    }

    /// Whether a statement that no word of its own production follows has ended here.
    pub(super) fn is_after_inner_statement(&self) -> bool {
        for open in self.unfinished.iter().rev() {
            for &symbol in &open.candidates[0].symbols()[open.next_symbol..] {
                match symbol {
                    Symbol::Word(word) => return self.word_at(self.at, word).is_some(),
                    Symbol::Phrase(sort @ Sort::Declared(_)) => {
                        let starts = self.starting_alternatives(sort).first().is_some_and(|attempt| attempt.is_whole);
                        if starts || self.is_at_name_of(sort) || self.empty_alternative(sort).is_none() {
                            return starts || self.is_at_name_of(sort);
                        }
                    }
                    _ => return self.is_after_statement(),
                }
            }
            if open.candidates[0].sort() == Sort::Statement {
                break;
            }
        }
        self.is_after_statement()
    }

    /// Whether the statement of the innermost body cannot go on here.
    pub(super) fn is_after_statement(&self) -> bool {
        let indentation = self.unfinished.last().map_or(0, |open| open.indentation);
        self.tokens.get(self.at).is_none_or(|token| {
            matches!(token.kind, TokenKind::Semicolon | TokenKind::Else)
                || token.kind.is_closer()
                || (token.starts_line && token.column <= indentation)
        })
    }

    /// Ends the statements that the end of the input ends.
    pub(super) fn end_inner_statements(&mut self) {
        while self
            .unfinished
            .last()
            .is_some_and(|open| open.body() == BODY && open.is_in_declared() && self.is_after_inner_statement())
        {
            let has_ended = self.end_body();
            self.follow_declared(has_ended);
        }
    }
}
