//! A phrase or a condition inside a rule, in which some words stand for phrases.

use std::sync::Arc;

use super::configuration::Framing;
use super::diagnostic::Findings;
use super::grammar::Goal;
use super::lexer::{self, Place};
use super::reading::Reader;
use super::token::{Kind, Token};
use super::{Context, Diagnostic, Program, Source, Span};

/// Stands for each arithmetic operator in turn. It is read as `+`.
pub const ANY_OPERATOR: &str = "op";
/// Stands for each relation in turn. It is read as `<`.
pub const ANY_RELATION: &str = "rel";

pub struct Schema<'a> {
    pub context: &'a Context,
    /// Such a word is read as `skip`. Any other metavariable is read as a variable.
    pub is_statement: fn(&str) -> bool,
}

impl Schema<'_> {
    /// The program's spans, and the error's, are counted in `text`. Sorts and calls are not checked.
    pub fn phrase(&self, text: &str) -> Result<Program, Diagnostic> {
        let source = Source::new("", text);
        self.read(&source, text, None)
    }

    /// The keywords and symbols of a phrase.
    pub fn words<'t>(&self, text: &'t str) -> Vec<(Kind, &'t str)> {
        let (all, dialect) = (Span::new(0..text.len()), &self.context.dialect);
        let tokens = lexer::lex(text, &[all], Place::Condition, &[], dialect, &mut Findings::default()).into_iter();
        tokens.filter(|token| token.kind != Kind::Name).map(|token| (token.kind, &text[token.span.range()])).collect()
    }

    /// Each of the `atoms` is read as one variable.
    pub fn condition(&self, text: &str, atoms: &[Span]) -> Result<Program, Diagnostic> {
        let mut masked = text.to_string();
        atoms.iter().for_each(|atom| masked.replace_range(atom.range(), &"_".repeat(atom.range().len())));
        self.read(&Source::new("", text), &masked, Some(Goal::Expression))
    }

    fn read(&self, source: &Arc<Source>, masked: &str, goal: Option<Goal>) -> Result<Program, Diagnostic> {
        let (framing, mut findings) = (Framing::none(source), Findings::default());
        if source.text().len() != masked.len() {
            return Err(Diagnostic::error("a rule cannot hold this character").at(Span::default(), "here"));
        }
        let mut tokens =
            lexer::lex(masked, &framing.parts, Place::Condition, &[], &self.context.dialect, &mut findings);
        tokens.retain(|token| token.kind != Kind::Comment);
        for index in 0..tokens.len() {
            let follows_an_operand = tokens[..index].last().is_some_and(|before: &Token| before.kind.ends_operand());
            tokens[index].kind = match (tokens[index].kind, &masked[tokens[index].span.range()]) {
                (Kind::Name, ANY_OPERATOR) if follows_an_operand => Kind::Plus,
                (Kind::Name, ANY_RELATION) if follows_an_operand => Kind::Less,
                (Kind::Name, word) if goal.is_none() && (self.is_statement)(word) => Kind::Skip,
                (kind, _) => kind,
            };
        }
        let reader = Reader::new(source, &framing, self.context);
        let goal =
            goal.unwrap_or(if reader.could_be_expression(&tokens) { Goal::Expression } else { Goal::Statements });
        reader.parse(tokens, findings, goal).into_schema()
    }
}
