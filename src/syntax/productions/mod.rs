//! Finds the phrases of a dialect's productions among the tokens, and marks their words and parts.
//!
//! A production is a series of *segments* with bodies between them. A segment has only words, variables and
//! expressions, so it is matched by looking ahead once. Later passes see one notation for every production,
//! and the grammar has no alternatives that a rule file could make slow.

mod closers;
mod declared;
mod effects;
mod expressions;
mod segments;
mod statements;

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet, VecDeque};

pub use expressions::{OperatorToken, Operators};

use super::ast::production::{Production, Symbol, Word};
use super::lexer::strings;
use super::lexer::token::{Token, TokenKind};
use super::{ParseContext, Sort, SortOf};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::words::quote;
use crate::base::{Source, limits};
use crate::syntax::{BODY, StartSymbol};
use closers::Closed;
use expressions::OperatorMatch;
use segments::{NameUses, SegmentMatch};

pub const PRINTING: [&str; 3] = ["print", "write", "output"];
pub const READING: [&str; 2] = ["read", "input"];

/// What the marks among the tokens stand for, by their index.
#[derive(Default)]
pub struct Marks {
    /// The production of each `Production`, `LastBody` and infix `Choice`.
    pub productions: HashMap<usize, Production>,
    /// For `Body`: the word that ends it.
    pub awaited: HashMap<usize, Word>,
    pub operators: Operators,
    /// From here on, further errors would only be noise.
    pub untrusted_from: Option<u32>,
}

/// A production whose body is being read.
struct Unfinished {
    /// The productions that it could be. They agree up to here.
    candidates: Vec<Production>,
    next_symbol: usize,
    /// The index of its `Production` token.
    start: usize,
    brackets: usize,
    /// The conditionals in the body that could take an `else`.
    conditionals: usize,
    /// The built-in statements in the body that still wait for their closers.
    open_bodies: usize,
    /// The indentation of the line on which the segment before the body starts.
    indentation: u32,
    /// The index of the mark that starts the body.
    body_start: usize,
}

impl Unfinished {
    /// The symbol of the body.
    fn body(&self) -> Symbol {
        self.candidates[0].symbols()[self.next_symbol - 1]
    }

    /// Whether a phrase of a declared sort has the body in it, or comes right after it.
    fn is_in_declared(&self) -> bool {
        self.candidates[0].sort() != Sort::Statement
            || self.candidates[0].symbols().get(self.next_symbol).is_none_or(|next| next.is_body())
    }
}

/// What is marked, and what the names in it stand for.
#[derive(Clone, Copy)]
pub struct Marking<'a> {
    pub source: &'a Source,
    pub context: &'a ParseContext,
    pub start: StartSymbol,
    /// The sort of a name that stands for a phrase. Only a rule or a written derivation has such names.
    pub sort_of: Option<SortOf<'a>>,
}

struct ProductionMatcher<'a> {
    sort_of: SortOf<'a>,
    has_metavariables: bool,
    /// The productions of statements, but for the infix ones, and those of expressions.
    statement_productions: Vec<Production>,
    operator_productions: Vec<Production>,
    /// The index up to which expressions have been looked at, and their operator tokens that are still to come.
    scanned: usize,
    upcoming: VecDeque<OperatorMatch>,
    source: &'a Source,
    context: &'a ParseContext,
    tokens: &'a [Token],
    diagnostics: &'a mut Diagnostics,
    procedures: HashSet<&'a str>,
    names: OnceCell<HashMap<&'a str, NameUses>>,
    at: usize,
    /// The token `at` is a slip for this word, and is reported.
    meant: Option<&'static str>,
    marked: Vec<Token>,
    marks: Marks,
    unfinished: Vec<Unfinished>,
    /// Whether each open bracket groups statements.
    brackets: Vec<bool>,
    is_in_condition: bool,
    /// The index after a condition that is all in brackets. A body may start there with no `then` or `do`.
    after_brackets: Option<usize>,
    infixes: Vec<Production>,
    /// Whether some production starts as an assignment does.
    shares_assignment: bool,
    /// The loops, conditionals and blocks so far, less the closers.
    unclosed: isize,
    /// The input has more `end`s than those could take.
    has_spare_end: bool,
    closed: Closed,
}

pub fn mark(marking: Marking, tokens: &mut Vec<Token>, diagnostics: &mut Diagnostics) -> Marks {
    let Marking { source, context, start, sort_of } = marking;
    let of_sort = |accepts: fn(Production) -> bool| {
        Vec::from_iter(context.dialect.productions.iter().copied().filter(|&production| accepts(production)))
    };
    let operator_productions = of_sort(|production| production.sort().is_expression());
    let is_an_expression = matches!(start, StartSymbol::Expression | StartSymbol::Assertion);
    if context.dialect.productions.is_empty() || (is_an_expression && operator_productions.is_empty()) {
        return Marks::default();
    }
    let procedures = context.procedures(source, tokens).collect();
    let productions = &context.dialect.productions;
    let balance = |token: &Token| isize::from(token.kind.opens_body()) - isize::from(token.kind.closes_body());
    let starts_as_assignment = |production: &Production| match production.symbols() {
        [Symbol::Variable, Symbol::Word(word), ..] => word.kind.is_some_and(TokenKind::assigns),
        _ => false,
    };
    let mut matcher = ProductionMatcher {
        sort_of: sort_of.unwrap_or(&|_| None),
        has_metavariables: sort_of.is_some(),
        statement_productions: of_sort(|production| {
            production.sort() == Sort::Statement && production.infix().is_none()
        }),
        operator_productions,
        scanned: 0,
        upcoming: VecDeque::new(),
        after_brackets: None,
        infixes: productions.iter().copied().filter(|production| production.infix().is_some()).collect(),
        shares_assignment: productions.iter().any(starts_as_assignment),
        unclosed: 0,
        has_spare_end: tokens.iter().map(balance).sum::<isize>() < 0,
        closed: Closed::in_input(source, tokens, productions),
        source,
        context,
        tokens,
        diagnostics,
        procedures,
        names: OnceCell::new(),
        at: 0,
        meant: None,
        marked: Vec::with_capacity(tokens.len()),
        marks: Marks::default(),
        unfinished: Vec::new(),
        brackets: Vec::new(),
        is_in_condition: false,
    };
    match start {
        StartSymbol::Expression | StartSymbol::Assertion => matcher.take_expression(tokens.len(), Sort::Truth, None),
        StartSymbol::Declared(letter) => matcher.take_phrase_of(Sort::Declared(letter)),
        StartSymbol::Statements => {}
    }
    matcher.take_statements();
    let ProductionMatcher { marked, marks, .. } = matcher;
    *tokens = marked;
    marks
}

/// Reports the symbols of productions that stand where no production has them.
pub fn refuse_symbols(source: &Source, tokens: &mut [Token], context: &ParseContext, diagnostics: &mut Diagnostics) {
    for token in tokens.iter_mut().filter(|token| token.kind == TokenKind::Symbol) {
        let symbol = source.slice(token.span);
        let error = match strings::starts_text(symbol) {
            true => Diagnostic::error("a text can only be printed")
                .help("every variable holds an integer; a text is a part of `print \"n is\", n`"),
            false => Diagnostic::error(format!("{} is out of place", quote(symbol))),
        };
        let error = error.at(token.span, "here");
        let productions = context.dialect.production_with(symbol).into_iter();
        diagnostics
            .push(productions.fold(error, |error, production| error.help(format!("it belongs in `{production}`"))));
        token.kind = TokenKind::Invalid;
    }
}

impl ProductionMatcher<'_> {
    fn take_statements(&mut self) {
        while let Some(&token) = self.tokens.get(self.at) {
            // Nothing of a statement's production starts where an operand belongs.
            if self.follows_an_operator() {
                self.note_operators(Sort::Number, None);
                if !self.takes_operator() {
                    self.pass(token, false);
                }
                continue;
            }
            let follows_brackets =
                self.after_brackets == Some(self.at) && matches!(token.kind, TokenKind::Name | TokenKind::LeftParen);
            self.is_in_condition &= !follows_brackets;
            let starts_statement = follows_brackets || self.starts_statement(token);
            if !starts_statement
                && self
                    .marked
                    .last()
                    .is_some_and(|before| matches!(before.kind, TokenKind::LeftParen | TokenKind::OrWord))
            {
                self.note_operators(Sort::Number, None);
            }
            if !(self.takes_operator()
                || self.takes_later_segment()
                || self.takes_infix(starts_statement)
                || (starts_statement && self.takes_first_segment(token)))
            {
                self.pass(token, starts_statement);
            }
        }
        self.end_inner_statements();
    }

    /// Passes on the tokens of an expression, up to `end`.
    fn take_expression(&mut self, end: usize, sort: Sort, next: Option<Symbol>) {
        self.scanned = 0;
        while self.at < end {
            self.note_operators(sort, next);
            if !self.takes_operator() {
                self.marked.push(self.tokens[self.at]);
                self.at += 1;
            }
        }
    }

    fn kind_at(&self, index: usize) -> Option<TokenKind> {
        self.tokens.get(index).map(|token| token.kind)
    }

    fn is_among_statements(&self) -> bool {
        !self.is_in_condition && self.brackets.last() != Some(&false)
    }

    fn follows_an_operator(&self) -> bool {
        self.marked.last().is_some_and(|before| before.kind.awaits_operand())
    }

    fn starts_statement(&self, token: Token) -> bool {
        use TokenKind::*;
        let follows_a_separator = self.marked.last().is_none_or(|before| {
            matches!(before.kind, Semicolon | Then | Do | Else | In | Choice | OrWord | Body | LastBody)
                || matches!(before.kind, RightBrace | RightQuote | InnerBodyEnd)
                || before.kind.group_closer().is_some()
        });
        self.is_among_statements() && (follows_a_separator || (token.starts_line && !self.follows_an_operator()))
    }

    /// Passes a token of the core on, and follows its brackets and bodies.
    fn pass(&mut self, token: Token, starts_statement: bool) {
        let depth = self.brackets.len();
        match token.kind {
            TokenKind::LeftParen => self.brackets.push(starts_statement),
            TokenKind::LeftBrace | TokenKind::LeftQuote => self.brackets.push(true),
            TokenKind::RightParen | TokenKind::RightBrace | TokenKind::RightQuote => drop(self.brackets.pop()),
            _ => {}
        }
        match token.kind {
            TokenKind::If | TokenKind::While => {
                let is_bracketed = self.kind_at(self.at + 1) == Some(TokenKind::LeftParen);
                self.after_brackets =
                    is_bracketed.then(|| self.partner_of(self.at + 1)).flatten().map(|closer| closer + 1);
                self.is_in_condition = true;
            }
            kind if !kind.in_expression() && kind != TokenKind::Invalid => self.is_in_condition = false,
            _ => {}
        }
        while self.unfinished.pop_if(|production| production.brackets > self.brackets.len()).is_some() {}
        if let Some(production) = self.unfinished.last_mut().filter(|production| production.brackets == depth) {
            let has_ended = usize::from(token.kind == TokenKind::Else);
            production.conditionals =
                (production.conditionals + usize::from(token.kind == TokenKind::If)).saturating_sub(has_ended);
            // The `if` of an `elif` has no text of its own, and no closer.
            let opens = self.closed.awaits_closer(token.kind)
                && self.marked.last().is_none_or(|before| before.span != token.span);
            production.open_bodies =
                (production.open_bodies + usize::from(opens)).saturating_sub(usize::from(token.kind.closes_body()));
        }
        self.unclosed += isize::from(token.kind.opens_body()) - isize::from(token.kind.closes_body());
        self.marked.push(token);
        self.at += 1;
    }

    /// A mark that has no text of its own. Messages point at the token before it.
    fn push_mark(&mut self, kind: TokenKind) {
        let before = self.marked[self.marked.len() - 1];
        self.marked.push(Token { kind, starts_line: false, ..before });
    }

    /// Passes on a whole segment of the production whose mark is at `start`, and any declared phrases after it.
    fn take(&mut self, attempts: Vec<SegmentMatch>, start: usize) {
        let open = self.unfinished.len();
        self.take_segment(attempts, start);
        if self.unfinished.len() > open {
            self.follow_declared(false);
        }
    }

    /// Passes on one segment. Returns whether it ends its production.
    fn take_segment(&mut self, attempts: Vec<SegmentMatch>, start: usize) -> bool {
        let (first, first_mark) = (self.at, self.marked.len());
        let has_inner_body =
            |attempt: &SegmentMatch| match attempt.production.required_symbols().get(attempt.next_symbol..) {
                Some([BODY]) => attempt.production.ending().is_none(),
                rest => rest.is_some_and(|rest| !rest.is_empty()),
            };
        let attempt = attempts.iter().find(|attempt| has_inner_body(attempt)).unwrap_or(&attempts[0]);
        for (index, &(symbol, end)) in attempt.found.iter().enumerate() {
            match symbol {
                Symbol::Word(_) if end > self.at => {
                    let (word, last) = (self.tokens[self.at], self.tokens[end - 1]);
                    self.marked.push(Token { kind: TokenKind::Word, span: word.span.to(last.span), ..word });
                }
                Symbol::Word(_) => {}
                Symbol::Variable => {
                    self.push_mark(TokenKind::NamePart);
                    self.marked.push(self.tokens[self.at]);
                }
                Symbol::Phrase(sort) => {
                    self.push_mark(TokenKind::Part);
                    self.take_expression(end, sort, attempt.found.get(index + 1).map(|&(next, _)| next));
                }
            }
            self.at = end;
        }
        // The mark before the segment has the place of its first token.
        let first_token = self.marked[first_mark..].iter_mut().find(|token| token.starts_line);
        first_token
            .filter(|token| token.span.start == self.tokens[first].span.start)
            .into_iter()
            .for_each(|token| token.starts_line = false);
        let (production, next_symbol) = (attempt.production, attempt.next_symbol + 1);
        self.marks.productions.insert(start, production);
        self.meant = None;
        match production.required_symbols().get(attempt.next_symbol..) {
            Some([_, rest @ ..]) if has_inner_body(attempt) => {
                if let [Symbol::Word(word), ..] = rest {
                    self.marks.awaited.insert(self.marked.len(), *word);
                }
                let line = self.tokens[..self.at.min(first + 1)]
                    .iter()
                    .rev()
                    .take(limits::NESTING)
                    .find(|token| token.starts_line);
                self.push_mark(TokenKind::Body);
                let candidates = attempts
                    .iter()
                    .filter(|other| {
                        has_inner_body(other)
                            && other.production.symbols()[other.next_symbol]
                                == production.symbols()[attempt.next_symbol]
                    })
                    .map(|attempt| attempt.production)
                    .collect();
                self.unfinished.push(Unfinished {
                    candidates,
                    next_symbol,
                    start,
                    brackets: self.brackets.len(),
                    conditionals: 0,
                    open_bodies: 0,
                    indentation: line.map_or(0, |token| token.column),
                    body_start: self.marked.len() - 1,
                });
                return false;
            }
            Some([_]) => {
                self.marks.productions.insert(self.marked.len(), production);
                self.push_mark(TokenKind::LastBody);
                let is_around = |open: &&mut Unfinished| {
                    open.brackets == self.brackets.len() && open.body() == BODY && open.is_in_declared()
                };
                if let Some(open) = self.unfinished.last_mut().filter(is_around) {
                    open.open_bodies += usize::from(self.closed.awaits_last_word(production));
                }
                self.unclosed += isize::from(production.required_symbols().len() < production.symbols().len());
            }
            _ => self.push_mark(TokenKind::ProductionEnd),
        }
        true
    }

    /// Reports the symbol at which a segment broke off. Always true.
    fn refuse(&mut self, attempt: &SegmentMatch) -> bool {
        self.give_up(self.lack(attempt, self.tokens[self.at], self.tokens[attempt.end - 1]), attempt.end);
        true
    }

    /// The error for a production that starts with `token`, and breaks off after `last`.
    fn lack(&self, attempt: &SegmentMatch, token: Token, last: Token) -> Diagnostic {
        let wanted = match attempt.production.symbols().get(attempt.next_symbol) {
            Some(Symbol::Word(word)) => quote(word.text),
            Some(Symbol::Variable) => "a variable".to_string(),
            Some(Symbol::Phrase(Sort::Truth)) => "a condition".to_string(),
            Some(Symbol::Phrase(sort)) if !sort.is_expression() => sort.noun(),
            _ => "an expression".to_string(),
        };
        Diagnostic::error(format!("this {} lacks {wanted}", quote(self.source.slice(token.span))))
            .at(last.span, format!("{wanted} should follow this"))
            .help(format!("it is written `{}`", attempt.production))
            .unfinished_if(attempt.end == self.tokens.len())
    }

    /// The tokens up to `end` are a statement with this error in it.
    fn give_up(&mut self, error: Diagnostic, end: usize) {
        let token = self.tokens[self.at];
        self.diagnostics.push(error);
        self.marks.untrusted_from.get_or_insert(token.span.start);
        self.marked.push(Token { kind: TokenKind::Invalid, ..token });
        (self.at, self.meant) = (end, None);
    }
}
