//! A phrase or a formula inside a rule or a written derivation, in which some words stand for phrases.

use super::lexer::{self, LexerInput, LexerState};
use super::pipeline::Pipeline;
use super::{
    Comments, Embedding, Node, NodeId, ParseContext, Program, Sort, StartSymbol, Token, TokenKind, without_comments,
};
use crate::base::{Diagnostic, Diagnostics, Severity, Source, Span};

/// Stands in a rule for each arithmetic operator in turn. It is read as `+`.
pub const ANY_OPERATOR: &str = "op";
/// Stands in a rule for each relation in turn. It is read as `<`.
pub const ANY_RELATION: &str = "rel";

/// A part of a larger text.
#[derive(Clone, Copy)]
pub struct Fragment<'a> {
    pub text: &'a str,
    pub span: Span,
    pub comments: Comments<'a>,
    /// The places in it that are each read as one variable, in their order.
    pub operands: &'a [Span],
}

pub struct FragmentParser<'a> {
    pub context: &'a ParseContext,
    /// The sort of each word that stands for a phrase. It is read as a variable if that is an expression, or as `skip`.
    pub sort_of: &'a dyn Fn(&str) -> Option<Sort>,
}

impl Fragment<'_> {
    /// Its tokens, without comments. Their places, and those of the errors, count from its start.
    pub fn tokens(&self, context: &ParseContext, diagnostics: &mut Diagnostics) -> Vec<Token> {
        let (text, start) = (&self.text[self.span.range()], self.span.start);
        let relative = |span: &Span| Span { start: span.start - start, end: span.end - start };
        let operands: Vec<Span> = self.operands.iter().map(relative).collect();
        let whole = Span::new(0..text.len());
        let parts = if text.contains('\n') { without_comments(text, whole, self.comments) } else { vec![whole] };
        let input =
            LexerInput { operands: &operands, ..LexerInput::new(text, LexerState::Condition, &context.dialect) };
        let mut tokens = lexer::lex(input, &parts, &[], diagnostics);
        tokens.retain(|token| token.kind != TokenKind::Comment);
        tokens
    }

    /// Moves a diagnostic about the fragment to its place in the larger text.
    pub fn placed(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.labels.iter_mut().for_each(|(span, _)| *span = span.inside(self.span));
        diagnostic.source = None;
        if diagnostic.labels.is_empty() { diagnostic.at(self.span, "here") } else { diagnostic }
    }
}

impl FragmentParser<'_> {
    /// The sort of a node of a parsed fragment, which may be a name for a phrase.
    pub fn sort(&self, program: &Program, id: NodeId) -> Sort {
        let named = matches!(program[id], Node::Skip).then(|| (self.sort_of)(program.source().slice(program.span(id))));
        named.flatten().unwrap_or(program[id].sort())
    }

    /// A rule must have one reading, so there a warning is an error too.
    pub fn parse_strictly(&self, fragment: Fragment, start: Option<StartSymbol>) -> Result<Program, Diagnostic> {
        let (program, warnings) = self.parse(fragment, start)?;
        warnings.into_iter().next().map_or(Ok(program), |first| Err(Diagnostic { severity: Severity::Error, ..first }))
    }

    /// The phrase and its warnings, or its first error. With no `start`, it is of a declared sort if it can be, or else
    /// an expression if it can be.
    /// The phrase's spans count from the start of the fragment. Its sorts and its calls are not checked.
    pub fn parse(
        &self,
        fragment: Fragment,
        start: Option<StartSymbol>,
    ) -> Result<(Program, Vec<Diagnostic>), Diagnostic> {
        for letter in self.context.dialect.declared_sorts().into_iter().filter(|_| start.is_none()) {
            let is_whole = |(program, _): &(Program, _)| self.sort(program, program.root) == Sort::Declared(letter);
            if let Some(parsed) = self.parse(fragment, Some(StartSymbol::Declared(letter))).ok().filter(is_whole) {
                return Ok(parsed);
            }
        }
        let (text, mut diagnostics) = (&fragment.text[fragment.span.range()], Diagnostics::default());
        let source = Source::new("", text);
        if source.text().len() != text.len() {
            return Err(Diagnostic::error("a phrase cannot hold this character").at(fragment.span, "here"));
        }
        let mut tokens = fragment.tokens(self.context, &mut diagnostics);
        for index in 0..tokens.len() {
            let is_in_a_rule = matches!(fragment.comments, Comments::RuleFile);
            let is_an_operator = is_in_a_rule && index > 0 && tokens[index - 1].kind.ends_operand();
            tokens[index].kind = match (tokens[index].kind, source.slice(tokens[index].span)) {
                (TokenKind::Name, ANY_OPERATOR) if is_an_operator => TokenKind::Plus,
                (TokenKind::Name, ANY_RELATION) if is_an_operator => TokenKind::Less,
                (TokenKind::Name, word)
                    if start != Some(StartSymbol::Expression)
                        && (self.sort_of)(word).is_some_and(|sort| !sort.is_expression()) =>
                {
                    TokenKind::Skip
                }
                (kind, _) => kind,
            };
        }
        let embedding = Embedding::none(&source);
        let mut pipeline = Pipeline::new(&source, &embedding, self.context);
        pipeline.sort_of = Some(self.sort_of);
        let by_look =
            || if pipeline.could_be_expression(&tokens) { StartSymbol::Expression } else { StartSymbol::Statements };
        let start = start.unwrap_or_else(by_look);
        let (program, warnings) =
            pipeline.parse(tokens, diagnostics, start).into_phrase().map_err(|error| fragment.placed(error))?;
        Ok((program, warnings.into_iter().map(|warning| fragment.placed(warning)).collect()))
    }
}
