//! How far an expression goes, and where it has the words of a production.
//!
//! The words and variables between two phrases of such a production become one token. Precedence is left to the grammar.

use std::collections::HashMap;

use smallvec::SmallVec;

use super::ProductionMatcher;
use crate::base::Name;
use crate::syntax::lexer::characters::normal_form;
use crate::syntax::{Production, Sort, Symbol, Token, TokenKind};

/// What each token of a production of expressions stands for, by the offset at which it starts.
pub type Operators = HashMap<u32, OperatorToken>;

/// The words and variables of a production, from one of its phrases to the next.
#[derive(Clone)]
pub struct OperatorToken {
    pub production: Production,
    pub names: SmallVec<[Name; 1]>,
    pub is_first: bool,
    pub is_last: bool,
}

/// The tokens `start..end` are an operator token, which has the symbols up to `next_symbol`.
#[derive(Clone)]
pub struct OperatorMatch {
    token: OperatorToken,
    kind: TokenKind,
    start: usize,
    end: usize,
    next_symbol: usize,
}

/// A production whose next word is still to come.
struct OpenOperator {
    /// The productions that it could be. They agree up to here.
    candidates: Vec<Production>,
    next_symbol: usize,
    depth: usize,
    /// The places of its tokens among those found.
    places: Vec<usize>,
}

/// One pass over an expression.
#[derive(Default)]
struct Scan {
    end: usize,
    found: Vec<OperatorMatch>,
    open: Vec<OpenOperator>,
}

impl ProductionMatcher<'_> {
    /// The index after the expression that starts at `start`. `next` is the symbol that is to follow it.
    pub(super) fn expression_end(&self, start: usize, sort: Sort, next: Option<Symbol>) -> usize {
        self.expression(start, sort, next).end
    }

    /// Finds the operator tokens of the expression that starts here, to be marked when their turn comes.
    pub(super) fn note_operators(&mut self, sort: Sort, next: Option<Symbol>) {
        if self.at >= self.scanned && !self.operator_productions.is_empty() {
            let Scan { end, found, .. } = self.expression(self.at, sort, next);
            self.scanned = end;
            self.upcoming = found.into();
        }
    }

    /// Marks the operator token that starts here, if one does.
    pub(super) fn takes_operator(&mut self) -> bool {
        let Some(found) = self.upcoming.pop_front_if(|found| found.start == self.at) else { return false };
        let first = self.tokens[found.start];
        self.marks.operators.insert(first.span.start, found.token);
        self.marked.push(Token { kind: found.kind, span: first.span.to(self.tokens[found.end - 1].span), ..first });
        self.at = found.end;
        true
    }

    /// A production whose later words never come was none, so the expression is then read again without it.
    fn expression(&self, start: usize, sort: Sort, next: Option<Symbol>) -> Scan {
        const RETRIES: usize = 2;
        let mut unfinished = Vec::new();
        for _ in 0..=RETRIES {
            let scan = self.scan(start, sort, next, &|index| unfinished.binary_search(&index).is_err());
            if scan.open.is_empty() {
                return scan;
            }
            unfinished.extend(scan.open.iter().map(|open| scan.found[open.places[0]].start));
            unfinished.sort_unstable();
        }
        self.scan(start, sort, next, &|_| false)
    }

    /// `may_open` says whether a production with later words may start at an index.
    fn scan(&self, start: usize, sort: Sort, next: Option<Symbol>, may_open: &dyn Fn(usize) -> bool) -> Scan {
        let (mut scan, mut depth, mut is_complete) = (Scan { end: start, ..Scan::default() }, 0, false);
        let starts_assignment =
            |index| self.kind_at(index) == Some(TokenKind::Name) && self.kind_at(index + 1) == Some(TokenKind::Assign);
        while let Some(token) = self.tokens.get(scan.end) {
            let (index, inner_depth) = (scan.end, scan.open.last().map_or(0, |open| open.depth));
            let is_after_it = depth == inner_depth && is_complete;
            let is_next =
                matches!(next, Some(Symbol::Word(word)) if is_after_it && self.word_at(index, word).is_some());
            if is_next && scan.open.is_empty() {
                break;
            }
            if let Some(kind) = self.take_operator_token(&mut scan, depth, is_complete, may_open(index)) {
                is_complete = kind.ends_operand();
                continue;
            }
            let ends = match token.kind {
                _ if token.starts_line && starts_assignment(index) => true,
                TokenKind::Equals => index == start,
                TokenKind::RightParen | TokenKind::RightSquare => depth == inner_depth,
                TokenKind::Name
                | TokenKind::Numeral
                | TokenKind::True
                | TokenKind::False
                | TokenKind::Not
                | TokenKind::LeftParen => is_after_it,
                TokenKind::OrWord if is_after_it && scan.open.is_empty() => {
                    let operand_follows = self.kind_at(index + 1).is_some_and(TokenKind::in_expression);
                    sort == Sort::Number || !operand_follows || starts_assignment(index + 1)
                }
                kind => !kind.in_expression() && kind != TokenKind::Invalid,
            };
            if ends {
                break;
            }
            depth += usize::from(matches!(token.kind, TokenKind::LeftParen | TokenKind::LeftSquare));
            depth -= usize::from(matches!(token.kind, TokenKind::RightParen | TokenKind::RightSquare));
            (scan.end, is_complete) = (index + 1, token.kind.ends_operand());
        }
        scan
    }

    /// Adds the operator token at the end of the scan, if one is there. Returns its kind.
    fn take_operator_token(
        &self,
        scan: &mut Scan,
        depth: usize,
        follows_operand: bool,
        may_open: bool,
    ) -> Option<TokenKind> {
        let at = scan.end;
        let later = scan.open.last().filter(|open| follows_operand && open.depth == depth).map(|open| {
            Vec::from_iter(
                open.candidates.iter().filter_map(|&production| self.operator_at(at, production, open.next_symbol)),
            )
        });
        let mut matches = later.unwrap_or_default();
        let mut places = scan.open.pop_if(|_| !matches.is_empty()).map(|open| open.places).unwrap_or_default();
        if matches.is_empty() {
            let fits =
                |production: &&Production| matches!(production.symbols()[0], Symbol::Phrase(_)) == follows_operand;
            let all = self.operator_productions.iter().filter(fits);
            let all = all.filter_map(|&production| self.operator_at(at, production, usize::from(follows_operand)));
            matches.extend(all.filter(|found| (may_open || found.token.is_last) && !self.is_a_variable(found)));
        }
        let best = matches.iter().max_by_key(|found| (found.end, !found.token.is_last))?.clone();
        places.iter().for_each(|&place| scan.found[place].token.production = best.token.production);
        places.push(scan.found.len());
        if !best.token.is_last {
            let agrees = |found: &&OperatorMatch| {
                (found.end, found.next_symbol, found.token.is_last) == (best.end, best.next_symbol, false)
            };
            let candidates = matches.iter().filter(agrees).map(|found| found.token.production).collect();
            scan.open.push(OpenOperator { candidates, next_symbol: best.next_symbol + 1, depth, places });
        }
        let kind = best.kind;
        scan.end = best.end;
        scan.found.push(best);
        Some(kind)
    }

    /// The symbols of `production` from number `first` up to its next phrase, if they stand at `start` on one line.
    fn operator_at(&self, start: usize, production: Production, first: usize) -> Option<OperatorMatch> {
        let (symbols, mut names, mut end) = (production.symbols(), SmallVec::new(), start);
        let count = symbols[first..].iter().take_while(|symbol| !matches!(symbol, Symbol::Phrase(_))).count();
        for symbol in &symbols[first..first + count] {
            let token = self.tokens.get(end).filter(|token| end == start || !token.starts_line)?;
            end = if let Symbol::Word(word) = symbol {
                self.word_at(end, *word)?
            } else {
                names.push(
                    (token.kind == TokenKind::Name).then(|| Name::new(&normal_form(self.source.slice(token.span))))?,
                );
                end + 1
            };
        }
        let (next_symbol, is_first) =
            (first + count, symbols[..first].iter().all(|symbol| matches!(symbol, Symbol::Phrase(_))));
        let kind = match (first > 0, next_symbol < symbols.len()) {
            (false, false) => TokenKind::FormOperand,
            (false, true) => TokenKind::FormPrefix,
            (true, true) => TokenKind::FormInfix,
            (true, false) => TokenKind::FormSuffix,
        };
        let token = OperatorToken { production, names, is_first, is_last: next_symbol + 1 >= symbols.len() };
        Some(OperatorMatch { token, kind, start, end, next_symbol })
    }

    /// Whether a keyword that is a whole first token is a variable after all.
    fn is_a_variable(&self, found: &OperatorMatch) -> bool {
        let (token, next) = (self.tokens[found.start], self.tokens.get(found.end));
        if token.kind != TokenKind::Name || found.end > found.start + 1 {
            return false;
        }
        let word = self.source.slice(token.span);
        let is_assigned = || {
            self.names().get(word).is_some_and(|uses| uses.is_assigned)
                || self.context.variables.iter().any(|name| name.as_str() == word)
        };
        match found.kind {
            TokenKind::FormOperand => is_assigned(),
            TokenKind::FormPrefix => next.is_none_or(|next| match next.kind {
                _ if next.starts_line => true,
                TokenKind::Minus => is_assigned(),
                kind => !kind.starts_operand() && !matches!(kind, TokenKind::Symbol | TokenKind::If | TokenKind::Let),
            }),
            _ => next.is_some_and(|next| next.kind.assigns()) && token.starts_line,
        }
    }
}
