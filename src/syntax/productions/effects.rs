//! `print` and `read`. They take lists, so each statement gets a production that is made for it.

use super::segments::SegmentMatch;
use super::{PRINTING, ProductionMatcher, READING};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::base::words::quote;
use crate::syntax::lexer::token::{self, Token, TokenKind};
use crate::syntax::lexer::{characters::normal_form, strings};
use crate::syntax::{Effect, Production, Sort, Symbol, Word};

/// Any token that is passed as it stands.
fn mark() -> Symbol {
    Symbol::Word(Word { text: "", kind: None })
}

impl ProductionMatcher<'_> {
    fn keyword_at(&self, index: usize, keywords: &[&'static str]) -> Option<&'static str> {
        let word =
            normal_form(self.source.slice(self.tokens.get(index).filter(|token| token.kind == TokenKind::Name)?.span));
        keywords.iter().copied().find(|keyword| token::is_spelt(&word, keyword))
    }

    /// The token at `index`, unless it starts a line.
    fn on_the_line(&self, index: usize) -> Option<Token> {
        self.tokens.get(index).copied().filter(|token| !token.starts_line)
    }

    /// Whether nothing at `index` could go on with an expression before it.
    fn ends_statement(&self, index: usize) -> bool {
        self.tokens.get(index).is_none_or(|next| match next.kind {
            TokenKind::Comma => false,
            TokenKind::RightParen | TokenKind::OrWord | TokenKind::Name => true,
            kind => !kind.in_expression() || (next.starts_line && !kind.is_arithmetic_operator()),
        })
    }

    pub(super) fn takes_effect(&mut self, token: Token) -> bool {
        let list = |keywords, effect| Some(self.list(self.keyword_at(self.at, keywords)?, effect));
        let attempt = match self.is_a_name() {
            true => self.assigned_input(),
            false => list(&PRINTING, Effect::Print).or_else(|| list(&READING, Effect::Read)),
        };
        match attempt {
            None => return false,
            Some(Ok(attempt)) => self.start(vec![attempt], token),
            Some(Err((error, end))) => self.give_up(error, end),
        }
        true
    }

    /// Matches `x := read()`, if that starts here.
    fn assigned_input(&self) -> Option<Result<SegmentMatch, (Diagnostic, usize)>> {
        let at = self.at;
        let is_a_call =
            [3, 4].map(|ahead| self.kind_at(at + ahead)) == [Some(TokenKind::LeftParen), Some(TokenKind::RightParen)];
        let keyword = is_a_call.then(|| self.keyword_at(at + 2, &READING))??;
        (self.kind_at(at + 1)?.assigns() && self.ends_statement(at + 5)).then(|| {
            let production = Production::with_effect(Effect::Read, keyword, &[Symbol::Variable]);
            Ok(SegmentMatch::whole(production, [(Symbol::Variable, at + 1), (mark(), at + 5)].into_iter().collect()))
        })
    }

    /// The keyword and what follows it, in brackets or not. An error comes with the index after what it is about.
    fn list(&self, keyword: &'static str, effect: Effect) -> Result<SegmentMatch, (Diagnostic, usize)> {
        let first = self.on_the_line(self.at + 1);
        let closer =
            first.filter(|first| first.kind == TokenKind::LeftParen).and_then(|_| self.partner_of(self.at + 1));
        let closer = closer.filter(|&closer| self.ends_statement(closer + 1));
        let (mut at, mut items) = (self.at + 1 + usize::from(closer.is_some()), Vec::new());
        let mut found = smallvec::smallvec![(mark(), at)];
        let is_bare = first.is_none_or(|first| first.kind != TokenKind::Symbol && !first.kind.starts_operand())
            || self.starts_segment(at);
        let has_items = if closer.is_some() { Some(at) != closer } else { !is_bare } || effect == Effect::Read;
        while let Some(place) = has_items.then(|| self.item(at, effect)) {
            let (item, end) =
                place.filter(|_| items.len() < limits::RULE_PARTS).ok_or_else(|| self.no_item(at, effect, closer))?;
            items.push(item);
            found.push((item, end));
            at = end;
            if self.kind_at(at) != Some(TokenKind::Comma) {
                break;
            }
            at += 1;
            found.push((mark(), at));
        }
        if let Some(closer) = closer {
            if at != closer {
                let error = Diagnostic::error(format!("a `,` or a `)` belongs here, in this `{keyword}`"));
                return Err((error.at(self.tokens[at].span, "not this"), closer + 1));
            }
            found.push((mark(), closer + 1));
        }
        let effect = if items.is_empty() && closer.is_none() { Effect::PrintStore } else { effect };
        Ok(SegmentMatch::whole(Production::with_effect(effect, keyword, &items), found))
    }

    /// Whether the word at `index` goes on with the production around this statement, as `until` does.
    fn starts_segment(&self, index: usize) -> bool {
        let awaits = |production: &Production, symbol: usize| matches!(production.symbols()[symbol], Symbol::Word(word) if self.word_at(index, word).is_some());
        self.unfinished
            .last()
            .is_some_and(|outer| outer.candidates.iter().any(|production| awaits(production, outer.next_symbol)))
    }

    /// The item of a list that starts at `at`, and the index after it.
    fn item(&self, at: usize, effect: Effect) -> Option<(Symbol, usize)> {
        let (token, written) = self.tokens.get(at).map(|token| (token, self.source.slice(token.span)))?;
        match effect {
            Effect::Read => (token.kind == TokenKind::Name && self.kind_at(at + 1) != Some(TokenKind::Assign))
                .then_some((Symbol::Variable, at + 1)),
            _ if token.kind == TokenKind::Symbol && strings::starts_text(written) => {
                Some((Symbol::Word(Word::new(&strings::quoted(&strings::unquoted(written)))), at + 1))
            }
            _ => Some((Symbol::Phrase(Sort::Number), self.expression_end(at, Sort::Number, None)))
                .filter(|&(_, end)| end > at),
        }
    }

    fn no_item(&self, at: usize, effect: Effect, closer: Option<usize>) -> (Diagnostic, usize) {
        let (wanted, example) = match effect {
            Effect::Read => ("a variable", "`read x, y` or `x := read()`"),
            Effect::Print | Effect::PrintStore => ("an expression or a text", "`print \"the sum is\", a + b`"),
        };
        let keyword = quote(self.source.slice(self.tokens[self.at].span));
        let error = match self.item(at, effect) {
            Some(_) => Diagnostic::error(format!("one {keyword} is limited to {} parts", limits::RULE_PARTS))
                .at(self.tokens[at].span, "this is one more"),
            None => Diagnostic::error(format!("this {keyword} lacks {wanted}"))
                .at(self.tokens[at - 1].span, format!("{wanted} should follow this"))
                .help(format!("it is written {example}"))
                .unfinished_if(at == self.tokens.len() && at > self.at + 1),
        };
        (error, closer.map_or(at, |closer| closer + 1))
    }
}
