//! A phrase or a condition inside a rule or a written derivation, in which some words stand for phrases.

use std::sync::Arc;

use super::configuration::Framing;
use super::grammar::StartSymbol;
use super::lexer::token::{Token, TokenKind};
use super::lexer::{self, LexerState};
use super::pipeline::{ParseAttempt, Pipeline};
use super::{ParseContext, Program};
use crate::base::diagnostic::Diagnostics;
use crate::base::{Diagnostic, Severity, Source, Span};

/// Stands for each arithmetic operator in turn. It is read as `+`.
pub const ANY_OPERATOR: &str = "op";
/// Stands for each relation in turn. It is read as `<`.
pub const ANY_RELATION: &str = "rel";

pub struct FragmentParser<'a> {
    pub context: &'a ParseContext,
    /// Such a word is read as `skip`. Any other metavariable is read as a variable.
    pub is_statement: &'a dyn Fn(&str) -> bool,
}

impl FragmentParser<'_> {
    /// The program's spans, and the error's, are counted in `text`. Sorts and calls are not checked.
    pub fn phrase(&self, text: &str) -> Result<Program, Diagnostic> {
        let source = Source::new("", text);
        self.read(&source, text, None)
    }

    /// As [`FragmentParser::phrase`], but with no `op` or `rel`, and with its warnings.
    pub(super) fn written(
        &self,
        text: &str,
        goal: Option<StartSymbol>,
    ) -> Result<(Program, Vec<Diagnostic>), Diagnostic> {
        let source = Source::new("", text);
        let is_kept = |_: &[Token], _: &str| None;
        self.reading(&source, source.text(), goal, &is_kept).into_phrase()
    }

    pub(super) fn tokens(&self, text: &str) -> Vec<Token> {
        let all = Span::new(0..text.len());
        lexer::lex(text, &[all], LexerState::Condition, &[], &self.context.dialect, &mut Diagnostics::default())
    }

    /// The keywords and symbols of a phrase.
    pub fn words<'t>(&self, text: &'t str) -> Vec<(TokenKind, &'t str)> {
        let tokens = self.tokens(text).into_iter();
        tokens
            .filter(|token| token.kind != TokenKind::Name)
            .map(|token| (token.kind, &text[token.span.range()]))
            .collect()
    }

    /// Each of the `atoms` is read as one variable.
    pub fn condition(&self, text: &str, atoms: &[Span]) -> Result<Program, Diagnostic> {
        let mut masked = text.to_string();
        atoms.iter().for_each(|atom| masked.replace_range(atom.range(), &"_".repeat(atom.range().len())));
        self.read(&Source::new("", text), &masked, Some(StartSymbol::Expression))
    }

    fn read(&self, source: &Arc<Source>, masked: &str, goal: Option<StartSymbol>) -> Result<Program, Diagnostic> {
        if source.text().len() != masked.len() {
            return Err(Diagnostic::error("a rule cannot hold this character").at(Span::default(), "here"));
        }
        let operator = |before: &[Token], word: &str| match word {
            _ if before.last().is_none_or(|before| !before.kind.ends_operand()) => None,
            ANY_OPERATOR => Some(TokenKind::Plus),
            ANY_RELATION => Some(TokenKind::Less),
            _ => None,
        };
        // A rule must have one reading, so here a warning is an error too.
        let (program, warnings) = self.reading(source, masked, goal, &operator).into_phrase()?;
        warnings.into_iter().next().map_or(Ok(program), |first| Err(Diagnostic { severity: Severity::Error, ..first }))
    }

    /// `operator` says which names are one, given the tokens before them.
    fn reading(
        &self,
        source: &Arc<Source>,
        masked: &str,
        goal: Option<StartSymbol>,
        operator: &dyn Fn(&[Token], &str) -> Option<TokenKind>,
    ) -> ParseAttempt {
        let (framing, mut diagnostics) = (Framing::none(source), Diagnostics::default());
        let mut tokens =
            lexer::lex(masked, &framing.parts, LexerState::Condition, &[], &self.context.dialect, &mut diagnostics);
        tokens.retain(|token| token.kind != TokenKind::Comment);
        for index in 0..tokens.len() {
            tokens[index].kind = match (tokens[index].kind, &masked[tokens[index].span.range()]) {
                (TokenKind::Name, word) if let Some(kind) = operator(&tokens[..index], word) => kind,
                (TokenKind::Name, word) if goal != Some(StartSymbol::Expression) && (self.is_statement)(word) => {
                    TokenKind::Skip
                }
                (kind, _) => kind,
            };
        }
        let reader = Pipeline::new(source, &framing, self.context);
        let goal = goal.unwrap_or(if reader.could_be_expression(&tokens) {
            StartSymbol::Expression
        } else {
            StartSymbol::Statements
        });
        reader.parse(tokens, diagnostics, goal)
    }
}
