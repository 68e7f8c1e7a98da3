//! A phrase or a condition inside a rule or a written derivation, in which some words stand for phrases.

use std::sync::Arc;

use super::configuration::Framing;
use super::grammar::Goal;
use super::lexer::token::{Kind, Token};
use super::lexer::{self, Place};
use super::pipeline::{Reader, Reading};
use super::{Context, Program};
use crate::base::diagnostic::Findings;
use crate::base::{Diagnostic, Severity, Source, Span};

/// Stands for each arithmetic operator in turn. It is read as `+`.
pub const ANY_OPERATOR: &str = "op";
/// Stands for each relation in turn. It is read as `<`.
pub const ANY_RELATION: &str = "rel";

pub struct Schema<'a> {
    pub context: &'a Context,
    /// Such a word is read as `skip`. Any other metavariable is read as a variable.
    pub is_statement: &'a dyn Fn(&str) -> bool,
}

impl Schema<'_> {
    /// The program's spans, and the error's, are counted in `text`. Sorts and calls are not checked.
    pub fn phrase(&self, text: &str) -> Result<Program, Diagnostic> {
        let source = Source::new("", text);
        self.read(&source, text, None)
    }

    /// As [`Schema::phrase`], but with no `op` or `rel`, and with its warnings.
    pub(super) fn written(&self, text: &str, goal: Option<Goal>) -> Result<(Program, Vec<Diagnostic>), Diagnostic> {
        let source = Source::new("", text);
        let is_kept = |_: &[Token], _: &str| None;
        self.reading(&source, source.text(), goal, &is_kept).into_phrase()
    }

    pub(super) fn tokens(&self, text: &str) -> Vec<Token> {
        let all = Span::new(0..text.len());
        lexer::lex(text, &[all], Place::Condition, &[], &self.context.dialect, &mut Findings::default())
    }

    /// The keywords and symbols of a phrase.
    pub fn words<'t>(&self, text: &'t str) -> Vec<(Kind, &'t str)> {
        let tokens = self.tokens(text).into_iter();
        tokens.filter(|token| token.kind != Kind::Name).map(|token| (token.kind, &text[token.span.range()])).collect()
    }

    /// Each of the `atoms` is read as one variable.
    pub fn condition(&self, text: &str, atoms: &[Span]) -> Result<Program, Diagnostic> {
        let mut masked = text.to_string();
        atoms.iter().for_each(|atom| masked.replace_range(atom.range(), &"_".repeat(atom.range().len())));
        self.read(&Source::new("", text), &masked, Some(Goal::Expression))
    }

    fn read(&self, source: &Arc<Source>, masked: &str, goal: Option<Goal>) -> Result<Program, Diagnostic> {
        if source.text().len() != masked.len() {
            return Err(Diagnostic::error("a rule cannot hold this character").at(Span::default(), "here"));
        }
        let operator = |before: &[Token], word: &str| match word {
            _ if before.last().is_none_or(|before| !before.kind.ends_operand()) => None,
            ANY_OPERATOR => Some(Kind::Plus),
            ANY_RELATION => Some(Kind::Less),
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
        goal: Option<Goal>,
        operator: &dyn Fn(&[Token], &str) -> Option<Kind>,
    ) -> Reading {
        let (framing, mut findings) = (Framing::none(source), Findings::default());
        let mut tokens =
            lexer::lex(masked, &framing.parts, Place::Condition, &[], &self.context.dialect, &mut findings);
        tokens.retain(|token| token.kind != Kind::Comment);
        for index in 0..tokens.len() {
            tokens[index].kind = match (tokens[index].kind, &masked[tokens[index].span.range()]) {
                (Kind::Name, word) if let Some(kind) = operator(&tokens[..index], word) => kind,
                (Kind::Name, word) if goal != Some(Goal::Expression) && (self.is_statement)(word) => Kind::Skip,
                (kind, _) => kind,
            };
        }
        let reader = Reader::new(source, &framing, self.context);
        let goal =
            goal.unwrap_or(if reader.could_be_expression(&tokens) { Goal::Expression } else { Goal::Statements });
        reader.parse(tokens, findings, goal)
    }
}
