//! Finds the statements of a dialect's forms among the tokens, and marks their words and parts.
//!
//! A form is a series of *segments* with bodies between them. A segment has only words, variables and
//! expressions, so it is matched by looking ahead once. Later passes see one notation for every form,
//! and the grammar has no alternatives that a rule file could make slow.

use std::collections::{HashMap, HashSet};

use smallvec::SmallVec;

use super::diagnostic::{Diagnostic, Findings};
use super::form::{BODY, Form, Piece, Word};
use super::lexer::normal_form;
use super::token::{self, Kind, Token};
use super::{Context, Sort, Source};
use crate::words::{nearest, quote};

/// What the marks among the tokens stand for, by their index.
#[derive(Default)]
pub struct Marks {
    /// For `Form`, `LastBody` and an infix `Choice`.
    pub forms: HashMap<usize, Form>,
    /// For `Body`: the word that ends it.
    pub awaited: HashMap<usize, Word>,
    /// From here on, further errors would only be noise.
    pub untrusted_from: Option<u32>,
}

/// A form whose body is being read.
struct Unfinished {
    /// They agree up to here.
    candidates: Vec<Form>,
    next_piece: usize,
    /// The index of its `Form` token.
    start: usize,
    brackets: usize,
    /// The conditionals in the body that could take an `else`.
    conditionals: usize,
}

/// How far a segment got.
struct Attempt {
    form: Form,
    /// Each piece that was found, with the index after its last token.
    found: SmallVec<[(Piece, usize); 8]>,
    /// The piece after those.
    next_piece: usize,
    end: usize,
    is_whole: bool,
}

struct Marker<'a> {
    source: &'a Source,
    context: &'a Context,
    tokens: &'a [Token],
    findings: &'a mut Findings,
    procedures: HashSet<&'a str>,
    at: usize,
    /// The token `at` is a slip for this word, and is reported.
    meant: Option<&'static str>,
    marked: Vec<Token>,
    marks: Marks,
    unfinished: Vec<Unfinished>,
    /// For each open bracket: whether it groups statements.
    brackets: Vec<bool>,
    is_in_condition: bool,
}

pub fn mark(source: &Source, tokens: &mut Vec<Token>, context: &Context, findings: &mut Findings) -> Marks {
    if context.dialect.forms.is_empty() {
        return Marks::default();
    }
    let declared =
        tokens.windows(2).filter(|pair| pair[0].kind == Kind::Procedure).map(|pair| source.slice(pair[1].span));
    let procedures = declared.chain(context.library.names().map(|name| name.as_str())).collect();
    let mut marker = Marker {
        source,
        context,
        tokens,
        findings,
        procedures,
        at: 0,
        meant: None,
        marked: Vec::with_capacity(tokens.len()),
        marks: Marks::default(),
        unfinished: Vec::new(),
        brackets: Vec::new(),
        is_in_condition: false,
    };
    while let Some(&token) = marker.tokens.get(marker.at) {
        let starts_statement = marker.starts_statement(token);
        if !(marker.goes_on() || marker.joins() || (starts_statement && marker.begins(token))) {
            marker.pass(token, starts_statement);
        }
    }
    let Marker { marked, marks, .. } = marker;
    *tokens = marked;
    marks
}

/// Reports the symbols of forms that stand where no form has them.
pub fn refuse_symbols(source: &Source, tokens: &mut [Token], context: &Context, findings: &mut Findings) {
    for token in tokens.iter_mut().filter(|token| token.kind == Kind::Symbol) {
        let symbol = source.slice(token.span);
        let error = Diagnostic::error(format!("{} is out of place", quote(symbol))).at(token.span, "here");
        let forms = context.dialect.form_with(symbol).into_iter();
        findings.push(forms.fold(error, |error, form| error.help(format!("it belongs in `{form}`"))));
        token.kind = Kind::Invalid;
    }
}

impl Marker<'_> {
    fn kind_at(&self, index: usize) -> Option<Kind> {
        self.tokens.get(index).map(|token| token.kind)
    }

    fn is_among_statements(&self) -> bool {
        !self.is_in_condition && self.brackets.last() != Some(&false)
    }

    fn follows_an_operator(&self) -> bool {
        self.marked.last().is_some_and(|before| before.kind.awaits_operand())
    }

    fn starts_statement(&self, token: Token) -> bool {
        use Kind::*;
        let follows_a_joint = self.marked.last().is_none_or(|before| {
            matches!(before.kind, Semicolon | Then | Do | Else | In | Choice | OrWord | Body | LastBody)
                || matches!(before.kind, RightBrace | RightQuote)
                || before.kind.group_closer().is_some()
        });
        self.is_among_statements() && (follows_a_joint || (token.starts_line && !self.follows_an_operator()))
    }

    /// A token of the core.
    fn pass(&mut self, token: Token, starts_statement: bool) {
        let depth = self.brackets.len();
        match token.kind {
            Kind::LeftParen => self.brackets.push(starts_statement),
            Kind::LeftBrace | Kind::LeftQuote => self.brackets.push(true),
            Kind::RightParen | Kind::RightBrace | Kind::RightQuote => drop(self.brackets.pop()),
            _ => {}
        }
        match token.kind {
            Kind::If | Kind::While => self.is_in_condition = true,
            kind if !kind.in_expression() && kind != Kind::Invalid => self.is_in_condition = false,
            _ => {}
        }
        while self.unfinished.pop_if(|form| form.brackets > self.brackets.len()).is_some() {}
        if let Some(form) = self.unfinished.last_mut().filter(|form| form.brackets == depth) {
            let has_ended = usize::from(token.kind == Kind::Else);
            form.conditionals = (form.conditionals + usize::from(token.kind == Kind::If)).saturating_sub(has_ended);
        }
        self.marked.push(token);
        self.at += 1;
    }

    /// The index after the word, if it stands at `index`.
    fn word_at(&self, index: usize, word: Word) -> Option<usize> {
        let token = self.tokens.get(index)?;
        if let Some(kind) = word.kind {
            return (token.kind == kind || (kind.assigns() && token.kind.assigns())).then_some(index + 1);
        }
        if self.meant == Some(word.text) && index == self.at {
            return Some(index + 1);
        }
        let others = self.context.dialect.spellings.iter().filter(|(_, own)| *own == word).map(|&(text, _)| text);
        std::iter::once(word.text).chain(others).find_map(|text| match token.kind {
            Kind::Name => token::is_spelt(&normal_form(self.source.slice(token.span)), text).then_some(index + 1),
            // A new symbol may be several of the core's.
            _ if self.source.text()[token.span.range().start..].starts_with(text) => {
                let end = token.span.start + text.len() as u32;
                Some(index + 1 + self.tokens[index..].iter().take(text.len()).position(|last| last.span.end == end)?)
            }
            _ => None,
        })
    }

    /// The index after the expression that starts at `start`.
    fn expression_end(&self, start: usize, sort: Sort, next: Option<Piece>) -> usize {
        let (mut depth, mut is_complete) = (0, false);
        let starts_assignment =
            |index| self.kind_at(index) == Some(Kind::Name) && self.kind_at(index + 1) == Some(Kind::Assign);
        for (index, token) in self.tokens.iter().enumerate().skip(start) {
            let is_after_it = depth == 0 && is_complete;
            let ends = match token.kind {
                _ if is_after_it && matches!(next, Some(Piece::Word(word)) if self.word_at(index, word).is_some()) => {
                    true
                }
                _ if token.starts_line && starts_assignment(index) => true,
                Kind::RightParen | Kind::RightSquare => depth == 0,
                Kind::Name | Kind::Numeral | Kind::True | Kind::False | Kind::Not | Kind::LeftParen => is_after_it,
                Kind::OrWord if is_after_it => {
                    let operand_follows = self.kind_at(index + 1).is_some_and(Kind::in_expression);
                    sort == Sort::Number || !operand_follows || starts_assignment(index + 1)
                }
                kind => !kind.in_expression() && kind != Kind::Invalid,
            };
            if ends {
                return index;
            }
            depth += i32::from(matches!(token.kind, Kind::LeftParen | Kind::LeftSquare));
            depth -= i32::from(matches!(token.kind, Kind::RightParen | Kind::RightSquare));
            is_complete = token.kind.ends_operand();
        }
        self.tokens.len()
    }

    /// The segment of `form` that starts with piece number `first`.
    fn attempt(&self, form: Form, first: usize) -> Attempt {
        let pieces = form.required_pieces();
        let mut attempt = Attempt { form, found: SmallVec::new(), next_piece: first, end: self.at, is_whole: false };
        while let Some(&piece) = pieces.get(attempt.next_piece).filter(|&&piece| piece != BODY) {
            let (at, next) = (attempt.end, pieces.get(attempt.next_piece + 1).copied());
            let end = match piece {
                Piece::Word(word) => self.word_at(at, word).or_else(|| {
                    let may_go = matches!(word.kind, Some(Kind::Do | Kind::Then)) && next == Some(BODY) && at > self.at;
                    (may_go && self.kind_at(at) == Some(Kind::LeftBrace)).then_some(at)
                }),
                Piece::Variable => (self.kind_at(at) == Some(Kind::Name)).then_some(at + 1),
                Piece::Phrase(sort) => Some(self.expression_end(at, sort, next)).filter(|&end| end > at),
            };
            let Some(end) = end else { return attempt };
            attempt.found.push((piece, end));
            (attempt.next_piece, attempt.end) = (attempt.next_piece + 1, end);
        }
        // A new keyword stays free as a name, and the `while` of `do S while b` may start a loop after all.
        attempt.is_whole = match (self.kind_at(self.at), self.kind_at(attempt.end)) {
            (Some(Kind::While | Kind::If), Some(Kind::Do | Kind::Then | Kind::LeftBrace)) => {
                pieces.len() > attempt.next_piece
            }
            _ => !(self.is_a_name() && attempt.end == self.at + 1),
        };
        attempt
    }

    /// Whether the token here is being assigned to or called.
    fn is_a_name(&self) -> bool {
        let is_declared = || self.procedures.contains(self.source.slice(self.tokens[self.at].span));
        self.kind_at(self.at) == Some(Kind::Name)
            && self
                .kind_at(self.at + 1)
                .is_some_and(|next| next.assigns() || (next == Kind::LeftParen && is_declared()))
    }

    /// Those of the attempts that get furthest, whole ones first.
    fn best(&self, forms: impl Iterator<Item = Form>, first: usize) -> Vec<Attempt> {
        let mut best: Vec<Attempt> = Vec::new();
        let rank = |attempt: &Attempt| (attempt.is_whole, attempt.end, attempt.next_piece);
        for attempt in forms.map(|form| self.attempt(form, first)) {
            let has_a_word = attempt.found.iter().any(|(piece, _)| matches!(piece, Piece::Word(_)));
            if has_a_word && best.first().is_none_or(|best| rank(&attempt) >= rank(best)) {
                best.retain(|other| rank(other) == rank(&attempt));
                best.push(attempt);
            }
        }
        best
    }

    /// Reports the name here if it is a slip for one of `words`, and reads it as that.
    fn mends(&mut self, words: impl Iterator<Item = Word>) -> bool {
        let token = self.tokens[self.at];
        let could_be_right = self
            .kind_at(self.at + 1)
            .is_some_and(|next| next.assigns() || matches!(next, Kind::LeftParen | Kind::Comma));
        let word = self.source.slice(token.span);
        if token.kind != Kind::Name || could_be_right || word.len() < 4 || self.meant.is_some() {
            return false;
        }
        self.meant = nearest(word, words.filter(|word| word.kind.is_none() && word.is_keyword()).map(|word| word.text));
        if self.meant.is_some() {
            let error = Diagnostic::error(format!("{} is not a keyword", quote(word)));
            self.findings.push(error.at(token.span, "a keyword belongs here").suggest(self.meant));
        }
        self.meant.is_some()
    }

    /// The first segment of a form.
    fn begins(&mut self, token: Token) -> bool {
        let is_a_call = self.is_a_name() && self.kind_at(self.at + 1) == Some(Kind::LeftParen);
        let forms = self.context.dialect.forms.iter().copied().filter(|form| !is_a_call && form.infix().is_none());
        let best = self.best(forms.clone(), 0);
        let Some(attempt) = best.first() else {
            let keywords =
                forms.filter_map(|form| if let Piece::Word(word) = form.pieces()[0] { Some(word) } else { None });
            return self.mends(keywords) && self.begins(token);
        };
        if !attempt.is_whole {
            let could_be_core = match token.kind {
                Kind::Name => {
                    attempt.found[0].0 == Piece::Variable
                        || self.is_a_name()
                        || self.kind_at(self.at + 1) == Some(Kind::LeftParen) && attempt.end == self.at + 1
                }
                kind => kind != Kind::Do && kind != Kind::Symbol,
            };
            return !could_be_core && self.refuse(attempt);
        }
        let start = self.marked.len();
        self.marked.push(Token { kind: Kind::Form, ..token });
        self.take(best, start);
        true
    }

    /// A later segment, after a body.
    fn goes_on(&mut self) -> bool {
        let Some(form) = self.unfinished.last().filter(|form| form.brackets == self.brackets.len()) else {
            return false;
        };
        let is_for_a_conditional = self.kind_at(self.at) == Some(Kind::Else) && form.conditionals > 0;
        if self.is_in_condition || self.follows_an_operator() || is_for_a_conditional {
            return false;
        }
        let (candidates, next_piece, start) = (form.candidates.clone(), form.next_piece, form.start);
        let best = self.best(candidates.iter().copied(), next_piece);
        let Some(attempt) = best.first() else {
            let words = candidates
                .iter()
                .filter_map(|form| if let Piece::Word(word) = form.pieces()[next_piece] { Some(word) } else { None });
            return self.mends(words) && self.goes_on();
        };
        if !attempt.is_whole && (self.kind_at(self.at) != Some(Kind::Name) || self.is_a_name()) {
            return false;
        }
        self.unfinished.pop();
        self.marked.push(Token { kind: Kind::Joint, ..self.tokens[self.at] });
        if attempt.is_whole {
            self.take(best, start);
            return true;
        }
        self.push_mark(Kind::FormEnd);
        self.refuse(attempt)
    }

    /// A form that stands between two statements.
    fn joins(&mut self) -> bool {
        if !self.is_among_statements() || self.follows_an_operator() || self.is_a_name() || self.marked.is_empty() {
            return false;
        }
        let found = |&form: &Form| Some((form, self.word_at(self.at, form.infix()?)?));
        let Some((form, end)) = self.context.dialect.forms.iter().filter_map(found).max_by_key(|&(_, end)| end) else {
            return false;
        };
        let token = self.tokens[self.at];
        self.marks.forms.insert(self.marked.len(), form);
        self.marked.push(Token { kind: Kind::Choice, span: token.span.to(self.tokens[end - 1].span), ..token });
        self.at = end;
        true
    }

    /// A mark that has no text of its own. Messages point at the token before it.
    fn push_mark(&mut self, kind: Kind) {
        let before = self.marked[self.marked.len() - 1];
        self.marked.push(Token { kind, starts_line: false, ..before });
    }

    /// Passes on a whole segment of the form whose mark is at `start`.
    fn take(&mut self, attempts: Vec<Attempt>, start: usize) {
        let first = self.at;
        let has_inner_body = |attempt: &Attempt| attempt.next_piece + 1 < attempt.form.required_pieces().len();
        let attempt = attempts.iter().find(|attempt| has_inner_body(attempt)).unwrap_or(&attempts[0]);
        for &(piece, end) in &attempt.found {
            let tokens = &self.tokens[self.at..end];
            let in_place = |(index, token): (usize, &Token)| Token {
                starts_line: token.starts_line && self.at + index > first,
                ..*token
            };
            let mut tokens: Vec<Token> = tokens.iter().enumerate().map(in_place).collect();
            match (piece, &mut tokens[..]) {
                (Piece::Word(_), []) => {}
                (Piece::Word(_), [word, rest @ ..]) => {
                    (word.kind, word.span) =
                        (Kind::Word, rest.last().map_or(word.span, |last| word.span.to(last.span)));
                    tokens.truncate(1);
                }
                (Piece::Variable, _) => self.push_mark(Kind::NamePart),
                (Piece::Phrase(_), _) => self.push_mark(Kind::Part),
            }
            self.marked.extend(tokens);
            self.at = end;
        }
        let (form, next_piece) = (attempt.form, attempt.next_piece + 1);
        self.marks.forms.insert(start, form);
        self.meant = None;
        match form.required_pieces().get(attempt.next_piece..) {
            Some([_, Piece::Word(word), ..]) => {
                self.marks.awaited.insert(self.marked.len(), *word);
                self.push_mark(Kind::Body);
                let candidates =
                    attempts.iter().filter(|attempt| has_inner_body(attempt)).map(|attempt| attempt.form).collect();
                self.unfinished.push(Unfinished {
                    candidates,
                    next_piece,
                    start,
                    brackets: self.brackets.len(),
                    conditionals: 0,
                });
            }
            Some([_]) => {
                self.marks.forms.insert(self.marked.len(), form);
                self.push_mark(Kind::LastBody);
            }
            _ => self.push_mark(Kind::FormEnd),
        }
    }

    /// Reports the piece at which a segment broke off. Always true.
    fn refuse(&mut self, attempt: &Attempt) -> bool {
        let (token, last) = (self.tokens[self.at], self.tokens[attempt.end - 1]);
        let wanted = match attempt.form.pieces().get(attempt.next_piece) {
            Some(Piece::Word(word)) => quote(word.text),
            Some(Piece::Variable) => "a variable".to_string(),
            Some(Piece::Phrase(Sort::Truth)) => "a condition".to_string(),
            _ => "an expression".to_string(),
        };
        let error = Diagnostic::error(format!("this {} lacks {wanted}", quote(self.source.slice(token.span))))
            .at(last.span, format!("{wanted} should follow this"))
            .help(format!("it is written `{}`", attempt.form));
        self.findings.push(error.unfinished_if(attempt.end == self.tokens.len()));
        self.marks.untrusted_from.get_or_insert(token.span.start);
        self.marked.push(Token { kind: Kind::Invalid, ..token });
        (self.at, self.meant) = (attempt.end, None);
        true
    }
}
