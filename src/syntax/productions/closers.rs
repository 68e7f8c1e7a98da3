//! A production in capitals, such as `IF1 b THEN c FI`, always needs its last word. So may the `IFB` or `WHILE` in its
//! body. This finds out which of the built-in statements an input closes, so that each gets its own closer first, and
//! so that a `;` inside one does not end the declaration around it.

use crate::base::Source;
use crate::syntax::lexer::token::{self, Token, TokenKind};
use crate::syntax::{BODY, Production, Sort, Symbol};

/// The built-in statements that have closers in one input.
#[derive(Clone, Copy, Default)]
pub struct Closed {
    conditionals: bool,
    loops: bool,
    /// Whether there is an `end` that no `begin` takes.
    has_spare_end: bool,
}

/// The closer of the core that a production needs as its last word.
fn required_closer(production: Production) -> Option<TokenKind> {
    let [.., BODY, Symbol::Word(last)] = *production.required_symbols() else { return None };
    token::capital_keyword(last.text).filter(|kind| kind.closes_body())
}

impl Closed {
    /// Finds them by the closers that are left when each production in capitals has taken its own.
    pub fn in_input(source: &Source, tokens: &[Token], productions: &[Production]) -> Closed {
        let starts = productions
            .iter()
            .filter_map(|&production| Some((production.words().next()?.text, required_closer(production)?)));
        let starts: Vec<(&str, TokenKind)> = starts.collect();
        if starts.is_empty() && !productions.iter().any(|production| matches!(production.sort(), Sort::Declared(_))) {
            return Closed::default();
        }
        let count = token::counts(tokens);
        let spare = |closer| {
            let takes_it = |token: &&Token| {
                starts
                    .iter()
                    .any(|&(word, required)| required == closer && token::is_spelt(source.slice(token.span), word))
            };
            count(closer).saturating_sub(tokens.iter().filter(takes_it).count())
        };
        let ends_in_end =
            |production: &&Production| production.words().last().is_some_and(|last| last.kind == Some(TokenKind::End));
        let with_lists = productions.iter().filter(ends_in_end).filter(|production| production.ending().is_none());
        let keywords = with_lists.filter(|production| production.holes().any(|hole| hole.is_body() && hole != BODY));
        let keywords = Vec::from_iter(
            keywords.filter_map(|production| production.words().next()).filter(|word| word.kind.is_none()),
        );
        let with_lists = tokens
            .iter()
            .filter(|token| keywords.iter().any(|word| token::is_spelt(source.slice(token.span), word.text)));
        let ends = spare(TokenKind::End).saturating_sub(count(TokenKind::Begin) + with_lists.count());
        let ends_of_loops = if spare(TokenKind::Od) > 0 { 0 } else { count(TokenKind::While) };
        Closed {
            conditionals: spare(TokenKind::Fi) > 0 || ends > ends_of_loops,
            loops: spare(TokenKind::Od) > 0 || ends >= ends_of_loops.max(1),
            has_spare_end: ends > 0,
        }
    }

    /// Whether the last body of a production will take the closer that it may have.
    pub fn awaits_last_word(self, production: Production) -> bool {
        let is_a_block = production.words().next().is_some_and(|first| first.kind == Some(TokenKind::Begin));
        production.required_symbols().len() < production.symbols().len() && (is_a_block || self.has_spare_end)
    }

    /// Whether the statement that starts with this token will take a closer.
    pub fn awaits_closer(self, start: TokenKind) -> bool {
        (start == TokenKind::If && self.conditionals)
            || (start == TokenKind::While && self.loops)
            || start == TokenKind::Begin
    }
}
