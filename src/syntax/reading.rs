//! The passes that take a text to a program, in their order.

use std::sync::Arc;

use super::configuration::{self, Framing};
use super::diagnostic::Findings;
use super::grammar::{self, Goal};
use super::layout::{self, Skeleton};
use super::lexer::{self, Place};
use super::link::{self, Calls};
use super::token::{self, Kind, Token};
use super::{Context, Diagnostic, Errors, Library, Name, Parsed, Program, Sort, Source, check, doubts, spelling};

pub struct Reader<'a> {
    source: &'a Arc<Source>,
    framing: &'a Framing,
    context: &'a Context,
    /// Those of the store, also of a configuration's.
    variables: Vec<Name>,
    /// The variables that outrank a keyword in capitals.
    capitals: Vec<Name>,
}

/// One way to read a source, up to and including the grammar.
pub struct Reading {
    program: Program,
    pub findings: Findings,
    pub skeleton: Skeleton,
    pub is_grammatical: bool,
    /// A keyword is misspelt or foreign, so statements were meant.
    has_wrong_word: bool,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Arc<Source>, framing: &'a Framing, context: &'a Context) -> Reader<'a> {
        let given = framing.store.iter().flat_map(|store| &store.bindings).map(|&(name, _)| name);
        let variables = context.variables.iter().copied().chain(given).collect();
        Reader { source, framing, context, variables, capitals: Vec::new() }
    }

    pub fn with_capitals(self) -> Reader<'a> {
        let is_capital = |name: &Name| token::capital_keyword(name.as_str()).is_some();
        Reader { capitals: self.variables.iter().copied().filter(is_capital).collect(), ..self }
    }

    pub fn has_capitals(&self) -> bool {
        !self.capitals.is_empty()
    }

    fn lex(&self, place: Place, findings: &mut Findings) -> Vec<Token> {
        lexer::lex(self.source.text(), &self.framing.parts, place, &self.capitals, findings)
    }

    /// As an expression if it can be one, else as statements.
    pub fn entry(&self) -> Reading {
        let mut as_expression = None;
        if self.looks_like_expression() {
            // `x # 0` is a comparison, but `x + 1 # a remark` has a comment.
            for place in [Place::Condition, Place::Statement] {
                let reading = self.read(Goal::Expression, place);
                if reading.is_grammatical {
                    return reading;
                }
                as_expression.get_or_insert(reading);
            }
        }
        let as_statements = self.read(Goal::Statements, Place::Statement);
        let statements_were_meant = as_statements.is_grammatical || as_statements.has_wrong_word;
        as_expression.filter(|_| !statements_were_meant).unwrap_or(as_statements)
    }

    fn looks_like_expression(&self) -> bool {
        let tokens = self.lex(Place::Statement, &mut Findings::default());
        let kinds: Vec<Kind> = tokens.iter().map(|token| token.kind).filter(|&kind| kind != Kind::Comment).collect();
        let is_call = kinds.starts_with(&[Kind::Name, Kind::LeftParen]);
        !kinds.is_empty() && !is_call && kinds.iter().all(|&kind| kind.in_expression() || kind == Kind::Invalid)
    }

    pub fn read(&self, goal: Goal, place: Place) -> Reading {
        let (source, mut findings) = (self.source, Findings::default());
        let mut tokens = self.lex(place, &mut findings);
        doubts::about_comments(source, &tokens, &self.variables, &mut findings);
        tokens.retain(|token| token.kind != Kind::Comment);
        let lexical_errors = findings.error_count();
        let mut untrusted_from = None;
        if goal == Goal::Statements {
            doubts::about_assertions(source, &mut tokens, &mut findings);
            untrusted_from = spelling::mend(source, &mut tokens, &mut findings);
        }
        let word_errors = findings.error_count();
        let skeleton = match goal {
            Goal::Statements => layout::statements(source, &tokens, self.context.closers, &mut findings),
            Goal::Expression => layout::expression(source, &tokens, &mut findings),
        };
        drop(tokens);
        doubts::about_declarations(source, &skeleton, &mut findings);
        let (program, mismatches) = grammar::parse(source, &skeleton, goal);
        let mut misread = Vec::new();
        for mismatch in mismatches {
            if !findings.is_full() {
                findings.push(mismatch.explain(source, &skeleton));
                misread.push(mismatch.phrase(&skeleton));
            }
        }
        let is_grammatical = !findings.has_errors();
        check::sorts(&program, &misread, &mut findings);
        if let Some(offset) = untrusted_from {
            findings.drop_later(word_errors, offset);
        }
        Reading { program, findings, skeleton, is_grammatical, has_wrong_word: word_errors > lexical_errors }
    }
}

impl Reading {
    pub fn is_expression(&self) -> bool {
        self.is_grammatical && self.program[self.program.root].sort() != Sort::Statement
    }

    pub fn finish(mut self, framing: &Framing, library: &Library, calls: Calls) -> Result<Parsed, Errors> {
        // After a syntax error a declaration may be missing, which would make its calls look wrong.
        if self.is_grammatical {
            link::link(&mut self.program, library, calls, &mut self.findings);
        }
        if let Some(claim) = framing.claim {
            let warning = Diagnostic::warning("natsem derives its own result, and does not compare it with this one");
            self.findings.push(warning.at(claim, "write `?` here"));
        }
        let (failed, source) = (self.findings.has_errors(), self.program.source());
        if failed
            && framing.store.is_none()
            && let Some(error) = configuration::misshapen(source)
        {
            return Err(vec![error.within(source)]);
        }
        let diagnostics = self.findings.finish(self.program.source());
        if failed {
            return Err(diagnostics);
        }
        self.program.store = framing.store.clone();
        Ok(Parsed { program: Arc::new(self.program), warnings: diagnostics })
    }
}
