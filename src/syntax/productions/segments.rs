//! Looking ahead: how far the next segment of a production matches the tokens.

use std::collections::HashMap;

use smallvec::SmallVec;

use super::{PRINTING, ProductionMatcher, READING};
use crate::syntax::lexer::characters::normal_form;
use crate::syntax::lexer::token::{self, Token, TokenKind};
use crate::syntax::{BODY, Production, Sort, Symbol, Word};

/// How far a segment got.
pub struct SegmentMatch {
    pub production: Production,
    /// Each symbol that was found, with the index after its last token.
    pub found: SmallVec<[(Symbol, usize); 8]>,
    /// The symbol after those.
    pub next_symbol: usize,
    pub end: usize,
    pub is_whole: bool,
}

impl SegmentMatch {
    /// The complete match of a production that has no body.
    pub fn whole(production: Production, found: SmallVec<[(Symbol, usize); 8]>) -> SegmentMatch {
        SegmentMatch {
            production,
            next_symbol: production.symbols().len(),
            end: found.last().map_or(0, |&(_, end)| end),
            found,
            is_whole: true,
        }
    }
}

/// What the tokens after a name say of it.
#[derive(Default)]
pub struct NameUses {
    pub is_variable: bool,
    pub is_assigned: bool,
}

fn is_infix(&Token { kind, starts_line, .. }: &Token) -> bool {
    kind.in_expression() && kind.awaits_operand() && kind != TokenKind::Not && !starts_line
}

impl<'a> ProductionMatcher<'a> {
    /// How each name of the input is used.
    pub(super) fn names(&self) -> &HashMap<&'a str, NameUses> {
        self.names.get_or_init(|| {
            let mut names = HashMap::<_, NameUses>::new();
            for pair in self.tokens.windows(2).filter(|pair| pair[0].kind == TokenKind::Name) {
                let uses = names.entry(self.source.slice(pair[0].span)).or_default();
                uses.is_variable |=
                    is_infix(&pair[1]) || matches!(pair[1].kind, TokenKind::Assign | TokenKind::Invalid);
                uses.is_assigned |= pair[1].kind == TokenKind::Assign;
            }
            names
        })
    }

    /// The index after the word, if it stands at `index`.
    pub(super) fn word_at(&self, index: usize, word: Word) -> Option<usize> {
        let token = self.tokens.get(index)?;
        if let Some(kind) = word.kind {
            // An earlier pass has told the meanings of `var` apart, which a production has no use for.
            let is_var = kind == TokenKind::Var && token::is_spelt(self.source.slice(token.span), "var");
            return (token.kind == kind || is_var || (kind.assigns() && token.kind.assigns())).then_some(index + 1);
        }
        if self.meant == Some(word.text) && index == self.at {
            return Some(index + 1);
        }
        let others = self.context.dialect.spellings.iter().filter(|(_, spelt)| *spelt == word).map(|&(text, _)| text);
        std::iter::once(word.text).chain(others).find_map(|text| match token.kind {
            TokenKind::Name => token::is_spelt(&normal_form(self.source.slice(token.span)), text).then_some(index + 1),
            // A new symbol may be several of the core's.
            _ if self.source.text()[token.span.range().start..].starts_with(text) => {
                let end = token.span.start + text.len() as u32;
                Some(index + 1 + self.tokens[index..].iter().take(text.len()).position(|last| last.span.end == end)?)
            }
            _ => None,
        })
    }

    /// The segment of `production` that starts with symbol number `first`.
    pub(super) fn attempt(&self, production: Production, first: usize) -> SegmentMatch {
        let symbols = production.required_symbols();
        let mut attempt =
            SegmentMatch { production, found: SmallVec::new(), next_symbol: first, end: self.at, is_whole: false };
        while let Some(&symbol) = symbols.get(attempt.next_symbol).filter(|symbol| !symbol.is_body()) {
            let (at, next) = (attempt.end, symbols.get(attempt.next_symbol + 1).copied());
            let end = match symbol {
                // In a list of declarations, as between statements, a line end does for a `;`.
                Symbol::Word(word)
                    if word.kind == Some(TokenKind::Semicolon) && production.sort() != Sort::Statement =>
                {
                    let is_implied = self.tokens.get(at).is_none_or(|next| next.starts_line || next.kind.is_closer())
                        || self.kind_at(at.max(1) - 1) == Some(TokenKind::RightBrace);
                    self.word_at(at, word).or(is_implied.then_some(at))
                }
                Symbol::Word(word) => self.word_at(at, word).or_else(|| {
                    let may_go = matches!(word.kind, Some(TokenKind::Do | TokenKind::Then))
                        && next == Some(BODY)
                        && at > self.at;
                    (may_go && self.kind_at(at) == Some(TokenKind::LeftBrace)).then_some(at)
                }),
                Symbol::Variable => (self.kind_at(at) == Some(TokenKind::Name)).then_some(at + 1),
                Symbol::Phrase(sort) => Some(self.expression_end(at, sort, next)).filter(|&end| end > at),
            };
            let Some(end) = end else { return attempt };
            attempt.found.push((symbol, end));
            (attempt.next_symbol, attempt.end) = (attempt.next_symbol + 1, end);
        }
        // A new keyword stays free as a name, and the `while` of `do S while b` may start a loop after all.
        attempt.is_whole = match (self.kind_at(self.at), self.kind_at(attempt.end)) {
            (Some(TokenKind::While | TokenKind::If), Some(TokenKind::Do | TokenKind::Then | TokenKind::LeftBrace)) => {
                symbols.len() > attempt.next_symbol
            }
            // In `catch x := 1` the variable starts the body, and in `x := [1] * 2` the brackets group an operand.
            _ if self.goes_on_after(&attempt) => false,
            _ => !(self.is_a_name() && attempt.end == self.at + 1),
        };
        attempt
    }

    /// Whether the last symbol of a match has been taken from a phrase that goes on.
    fn goes_on_after(&self, attempt: &SegmentMatch) -> bool {
        let next = self.tokens.get(attempt.end);
        match (attempt.found.last(), attempt.production.symbols().get(attempt.next_symbol)) {
            (Some((Symbol::Variable, _)), Some(&BODY)) => next.is_none_or(|next| {
                let touches = next.span.start == self.tokens[attempt.end - 1].span.end;

                match next.kind {
                    _ if self.is_a_first_keyword(attempt.end - 1) => true,
                    TokenKind::Name | TokenKind::Skip => false,
                    TokenKind::LeftParen => touches,
                    TokenKind::Symbol
                    | TokenKind::Assign
                    | TokenKind::Comma
                    | TokenKind::Semicolon
                    | TokenKind::Else => true,
                    kind => kind.in_expression() || kind.is_closer(),
                }
            }),
            (Some((Symbol::Word(Word { kind: Some(TokenKind::RightParen), .. }), _)), Some(&BODY)) => {
                matches!(attempt.found[..], [.., (Symbol::Variable, end), _] if self.is_a_first_keyword(end - 1))
            }
            (Some((Symbol::Word(word), _)), None) => {
                word.kind == Some(TokenKind::RightSquare)
                    && next.is_some_and(is_infix)
                    && attempt.production.symbols()[0] == Symbol::Variable
            }
            _ => false,
        }
    }

    /// Whether the word at `index` starts a statement, and is not assigned to anywhere.
    fn is_a_first_keyword(&self, index: usize) -> bool {
        let word = self.source.slice(self.tokens[index].span);
        let starts = |production: &Production| matches!(production.symbols()[0], Symbol::Word(first) if self.word_at(index, first).is_some());
        (self.statement_productions.iter().any(starts)
            || PRINTING.iter().chain(&READING).any(|keyword| token::is_spelt(word, keyword)))
            && !self.names().get(word).is_some_and(|uses| uses.is_assigned)
    }

    /// Whether the token here is being assigned to or called.
    pub(super) fn is_a_name(&self) -> bool {
        let is_declared = || self.procedures.contains(self.source.slice(self.tokens[self.at].span));
        self.kind_at(self.at) == Some(TokenKind::Name)
            && self
                .kind_at(self.at + 1)
                .is_some_and(|next| next.assigns() || (next == TokenKind::LeftParen && is_declared()))
    }

    /// Whether a keyword that is a whole segment, as `repeat` is, stands for a variable after all.
    pub(super) fn is_an_operand(&self, attempt: &SegmentMatch) -> bool {
        let [Symbol::Word(keyword), BODY, Symbol::Word(awaited), ..] = *attempt.production.symbols() else {
            return false;
        };
        let word = self.source.slice(self.tokens[self.at].span);
        let is_a_lone_variable = || {
            let names = self.names();
            let is_in_store = || self.context.variables.iter().any(|name| name.as_str() == word);
            awaited.kind.is_none()
                && !names.contains_key(awaited.text)
                && (names.get(word).is_some_and(|uses| uses.is_variable) || is_in_store())
        };
        let next = self.tokens.get(self.at + 1);
        let ends_line = next.is_none_or(|next| next.starts_line);
        keyword.kind.is_none()
            && keyword.is_keyword()
            && (next.is_some_and(is_infix) || (ends_line && is_a_lone_variable()))
    }

    /// The matches that get furthest. A whole one outranks any other.
    pub(super) fn best(&self, productions: impl Iterator<Item = Production>, first: usize) -> Vec<SegmentMatch> {
        let mut best: Vec<SegmentMatch> = Vec::new();
        let rank = |attempt: &SegmentMatch| (attempt.is_whole, attempt.end, attempt.next_symbol);
        for attempt in productions.map(|production| self.attempt(production, first)) {
            let has_a_word = attempt.found.iter().any(|(symbol, _)| matches!(symbol, Symbol::Word(_)));
            if has_a_word && best.first().is_none_or(|best| rank(&attempt) >= rank(best)) {
                // Of a production with an `end` and the same without, the first has it only if nothing else can.
                let takes_an_end = attempt.end > self.at && self.kind_at(attempt.end - 1) == Some(TokenKind::End);
                let is_optional = best.first().is_some_and(|best| best.is_whole && best.end + 1 == attempt.end);
                if takes_an_end && is_optional && self.unclosed > 0 && !self.has_spare_end {
                    continue;
                }
                best.retain(|other| rank(other) == rank(&attempt));
                best.push(attempt);
            }
        }
        best
    }

    /// The `)` of the `(` at `index`.
    pub(super) fn partner_of(&self, index: usize) -> Option<usize> {
        let mut depth = 0;
        let inside = self.tokens[index..].iter().take_while(|token| {
            token.kind.in_expression() || matches!(token.kind, TokenKind::Comma | TokenKind::Symbol)
        });
        let closes = inside.map(|token| {
            depth += i32::from(token.kind == TokenKind::LeftParen) - i32::from(token.kind == TokenKind::RightParen);
            depth == 0
        });
        closes.enumerate().find(|&(_, closes)| closes).map(|(ahead, _)| index + ahead)
    }
}
