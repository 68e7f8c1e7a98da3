//! The passes that take a text to a program, in their order.

use std::borrow::Cow;
use std::sync::Arc;

use super::grammar::{self, StartSymbol};
use super::layout::{self, Skeleton, preamble};
use super::lexer::token::{self, Token, TokenKind};
use super::lexer::{self, LexerInput, LexerState};
use super::link::{self, Calls};
use super::lints::{ambiguities, sorts, spelling, unsupported};
use super::productions::{self, Marking, Marks};
use super::{Errors, GivenStore, ParseContext, Parsed, Program, SortOf};
use crate::base::diagnostic::Diagnostics;
use crate::base::{Diagnostic, Name, Severity, Source, Span};

/// Where the program of an input stands, and what the notation around it gives.
pub struct Embedding {
    /// The places of the procedures and of the phrase, in the order of the text.
    pub parts: Vec<Span>,
    pub store: Option<GivenStore>,
    /// A result that is written after the arrow.
    pub claim: Option<Span>,
}

impl Embedding {
    /// The embedding of an input that is all program.
    pub fn none(source: &Source) -> Embedding {
        Embedding { parts: vec![source.whole()], store: None, claim: None }
    }
}

pub struct Pipeline<'a> {
    source: &'a Arc<Source>,
    embedding: &'a Embedding,
    context: &'a ParseContext,
    /// The variables of the store, and those of a configuration's.
    variables: Vec<Name>,
    /// The variables that outrank a keyword in capitals.
    capitals: Vec<Name>,
    /// The sort of each name that stands for a phrase, in a text that has such names.
    pub sort_of: Option<SortOf<'a>>,
}

/// One way to read a source, up to and including the grammar.
pub struct ParseAttempt {
    program: Program,
    pub diagnostics: Diagnostics,
    pub skeleton: Skeleton,
    pub is_grammatical: bool,
    /// The phrases that have a syntax error in them.
    misread: Vec<Span>,
    /// The number of errors to keep, and the offset past which any further ones only follow from those.
    untrusted: Option<(usize, u32)>,
    /// A keyword is misspelt or foreign, so statements were meant.
    has_wrong_word: bool,
    /// If the text has errors, this is the one to give.
    outside: Option<Diagnostic>,
}

impl<'a> Pipeline<'a> {
    pub fn new(source: &'a Arc<Source>, embedding: &'a Embedding, context: &'a ParseContext) -> Pipeline<'a> {
        let given = embedding.store.iter().flat_map(|store| &store.bindings).map(|&(name, _)| name);
        let variables = context.variables.iter().copied().chain(given).collect();
        Pipeline { source, embedding, context, variables, capitals: Vec::new(), sort_of: None }
    }

    fn mark(&self, tokens: &mut Vec<Token>, start: StartSymbol, diagnostics: &mut Diagnostics) -> Marks {
        let Pipeline { source, context, sort_of, .. } = *self;
        productions::mark(Marking { source, context, start, sort_of }, tokens, diagnostics)
    }

    pub fn with_capitals(self) -> Pipeline<'a> {
        let is_capital = |name: &Name| {
            token::capital_keyword(name.as_str()).or(self.context.dialect.kind_of(name.as_str())).is_some()
        };
        Pipeline {
            capitals: self.variables.iter().copied().chain(self.context.library.names()).filter(is_capital).collect(),
            ..self
        }
    }

    pub fn has_capitals(&self) -> bool {
        !self.capitals.is_empty()
    }

    fn lex(&self, place: LexerState, diagnostics: &mut Diagnostics) -> Vec<Token> {
        let input = LexerInput::new(self.source.text(), place, &self.context.dialect);
        lexer::lex(input, &self.embedding.parts, &self.capitals, diagnostics)
    }

    /// Reads the text as an expression if it can be one, else as statements.
    pub fn entry(&self) -> ParseAttempt {
        let mut as_expression = None;
        if self.looks_like_expression() {
            // `x # 0` is a comparison, but `x + 1 # a remark` has a comment.
            for place in [LexerState::Condition, LexerState::Statement] {
                let reading = self.read(StartSymbol::Expression, place);
                if reading.is_grammatical {
                    return reading;
                }
                as_expression.get_or_insert(reading);
            }
        }
        let as_statements = self.read(StartSymbol::Statements, LexerState::Statement);
        let statements_were_meant = as_statements.is_grammatical || as_statements.has_wrong_word;
        as_expression.filter(|_| !statements_were_meant).unwrap_or(as_statements)
    }

    fn looks_like_expression(&self) -> bool {
        let mut tokens = self.lex(LexerState::Statement, &mut Diagnostics::default());
        tokens.retain(|token| token.kind != TokenKind::Comment);
        self.could_be_expression(&tokens)
    }

    /// A call is none, and neither is a production, unless the store has a variable of its keyword's name.
    pub fn could_be_expression(&self, tokens: &[Token]) -> bool {
        let starts_production = || {
            let mut marked = tokens.to_vec();
            let mut diagnostics = Diagnostics::default();
            self.mark(&mut marked, StartSymbol::Statements, &mut diagnostics);
            let is_variable = self.variables.iter().any(|name| name.as_str() == self.source.slice(tokens[0].span));
            // `x <- 1` and `x--1` are expressions too, and `x--` is not.
            let is_meant = match marked.get(1).map(|second| second.kind) {
                Some(TokenKind::NamePart) => !tokens[tokens.len() - 1].kind.ends_operand(),
                _ => {
                    !is_variable
                        || tokens.get(1).is_some_and(|next| matches!(next.kind, TokenKind::Name | TokenKind::Numeral))
                }
            };
            marked[0].kind == TokenKind::Production && is_meant && !diagnostics.has_errors()
        };
        let mut marked = Cow::from(tokens);
        if self.context.dialect.productions.iter().any(|production| production.sort().is_expression()) {
            self.mark(marked.to_mut(), StartSymbol::Expression, &mut Diagnostics::default());
        }
        !tokens.is_empty()
            && marked.iter().all(|token| token.kind.in_expression() || token.kind == TokenKind::Invalid)
            && !matches!(
                marked[..],
                [Token { kind: TokenKind::Name, .. }, Token { kind: TokenKind::LeftParen, .. }, ..]
            )
            && !starts_production()
    }

    pub fn read(&self, goal: StartSymbol, place: LexerState) -> ParseAttempt {
        let mut diagnostics = Diagnostics::default();
        let mut tokens = self.lex(place, &mut diagnostics);
        ambiguities::about_comments(self.source, &tokens, &self.variables, &mut diagnostics);
        tokens.retain(|token| token.kind != TokenKind::Comment);
        let mut reading = self.parse(tokens, diagnostics, goal);
        sorts::sorts(&reading.program, goal, &reading.misread, &mut reading.diagnostics);
        reading.drop_cascading_errors();
        reading
    }

    /// Takes tokens, without their comments, through the passes to a program.
    pub fn parse(&self, mut tokens: Vec<Token>, mut diagnostics: Diagnostics, goal: StartSymbol) -> ParseAttempt {
        let (source, dialect, lexical_errors) = (self.source, &self.context.dialect, diagnostics.error_count());
        if goal == StartSymbol::Statements {
            preamble::rewrite(source, &mut tokens, self.context);
        }
        let marks = self.mark(&mut tokens, goal, &mut diagnostics);
        let outside = unsupported::first(source, &tokens, self.context);
        productions::refuse_symbols(source, &mut tokens, self.context, &mut diagnostics);
        let mut untrusted_from = marks.untrusted_from;
        if goal == StartSymbol::Statements {
            ambiguities::about_assertions(source, &mut tokens, &mut diagnostics);
            untrusted_from =
                untrusted_from.into_iter().chain(spelling::correct(source, &mut tokens, &mut diagnostics)).min();
        }
        let word_errors = diagnostics.error_count();
        let mut skeleton = match goal {
            StartSymbol::Statements | StartSymbol::Declared(_) => {
                layout::statements(source, &tokens, &marks, dialect.closers, &mut diagnostics)
            }
            StartSymbol::Expression | StartSymbol::Assertion => layout::expression(source, &tokens, &mut diagnostics),
        };
        drop(tokens);
        skeleton.operators = marks.operators;
        ambiguities::about_declarations(source, &skeleton, &mut diagnostics);
        let (program, mismatches, too_large) = grammar::parse(source, &skeleton, dialect, goal);
        too_large.into_iter().for_each(|error| diagnostics.push(error));
        let mut misread = Vec::new();
        for mismatch in mismatches {
            if !diagnostics.is_full() {
                diagnostics.push(mismatch.explain(source, &skeleton));
                misread.push(mismatch.phrase(&skeleton));
            }
        }
        let (is_grammatical, has_wrong_word) =
            (!diagnostics.has_errors(), word_errors > lexical_errors || outside.is_some());
        let untrusted = untrusted_from.map(|offset| (word_errors, offset));
        ParseAttempt { program, diagnostics, skeleton, is_grammatical, misread, untrusted, has_wrong_word, outside }
    }
}

impl ParseAttempt {
    fn drop_cascading_errors(&mut self) {
        if let Some((kept, offset)) = self.untrusted {
            self.diagnostics.drop_later(kept, offset);
        }
    }

    /// The phrase of a piece of a larger text with its warnings, or its first error. They have no source yet.
    pub fn into_phrase(mut self) -> Result<(Program, Vec<Diagnostic>), Diagnostic> {
        self.drop_cascading_errors();
        let has_failed = self.diagnostics.has_errors();
        let mut found =
            self.diagnostics.finish(self.program.source()).into_iter().map(|each| Diagnostic { source: None, ..each });
        match has_failed.then(|| found.next()).flatten() {
            Some(first) => Err(Diagnostic { severity: Severity::Error, ..first }),
            None => Ok((self.program, found.collect())),
        }
    }
    pub fn is_expression(&self) -> bool {
        self.is_grammatical && self.program[self.program.root].sort().is_expression()
    }

    pub fn finish(mut self, embedding: &Embedding, context: &ParseContext, calls: Calls) -> Result<Parsed, Errors> {
        // After a syntax error a declaration may be missing, which would make its calls look wrong.
        if self.is_grammatical && calls != Calls::OfFunctions {
            link::link(&mut self.program, &context.library, calls, &mut self.diagnostics);
        }
        if let Some(claim) = embedding.claim {
            let warning = Diagnostic::warning("natsem derives its own result, and does not compare it with this one");
            self.diagnostics.push(warning.at(claim, "write `?` here"));
        }
        let (failed, source) = (self.diagnostics.has_errors(), self.program.source());
        if let Some(error) = self.outside.filter(|_| failed) {
            return Err(vec![error.within(source)]);
        }
        let diagnostics = self.diagnostics.finish(self.program.source());
        if failed {
            return Err(diagnostics);
        }
        self.program.store = embedding.store.clone();
        Ok(Parsed { program: Arc::new(self.program), warnings: diagnostics })
    }
}
