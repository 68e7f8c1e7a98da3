//! Text to [`Program`]: decode, lex, mend spelling, lay out, parse, check, link.

mod ast;
mod bindings;
mod check;
mod decode;
mod diagnostic;
mod grammar;
mod layout;
mod lexer;
mod link;
mod mismatch;
mod name;
mod source;
mod spelling;
mod token;

use std::sync::Arc;

pub use ast::{Call, LogicOp, Node, NodeId, Program, Sort};
pub use bindings::parse_bindings;
pub use decode::decode;
pub use diagnostic::{Diagnostic, Severity};
pub use layout::OpenEnd;
pub use lexer::{TAB_WIDTH, continues_word, normal_form};
pub use link::Library;
pub use name::Name;
pub use source::{Position, Source, Span, unify_line_ends};
pub use token::{KEYWORDS, Kind, Token};

use crate::limits;
use diagnostic::Findings;
use grammar::Goal;
use lexer::Place;
use link::Calls;

pub struct Parsed {
    pub program: Arc<Program>,
    pub warnings: Vec<Diagnostic>,
}

/// Never empty, and in the order of the text.
pub type Errors = Vec<Diagnostic>;

/// A file, or any other text that is a whole program.
pub fn parse_program(source: &Arc<Source>, library: &Library, variables: &[Name]) -> Result<Parsed, Errors> {
    with_capitals(variables, |variables| {
        Reading::new(source, Goal::Statements, Place::Statement, variables)?.finish(library, Calls::All)
    })
}

/// An expression of the given sort, or of either.
pub fn parse_expression(source: &Arc<Source>, sort: Option<Sort>, variables: &[Name]) -> Result<Arc<Program>, Errors> {
    let reading = Reading::new(source, Goal::Expression, Place::Condition, variables)?;
    let program = reading.finish(&Library::default(), Calls::All)?.program;
    match sort {
        Some(sort) if program[program.root].sort() != sort => {
            Err(vec![check::wrong_sort(&program, program.root, sort).within(source)])
        }
        _ => Ok(program),
    }
}

/// An entry at the prompt: an expression if it can be read as one, else statements.
pub fn parse_entry(source: &Arc<Source>, library: &Library, variables: &[Name]) -> Result<Parsed, Errors> {
    with_capitals(variables, |variables| Reading::of_entry(source, variables)?.finish(library, Calls::Reachable))
}

/// The `variables` of the store outrank keywords in capitals only if nothing else parses.
fn with_capitals(variables: &[Name], attempt: impl Fn(&[Name]) -> Result<Parsed, Errors>) -> Result<Parsed, Errors> {
    let capitals: Vec<Name> =
        variables.iter().copied().filter(|name| token::capital_keyword(name.as_str()).is_some()).collect();
    attempt(&[]).or_else(|errors| if capitals.is_empty() { Err(errors) } else { attempt(&capitals).or(Err(errors)) })
}

/// What the REPL needs to know of an entry before it runs it.
pub struct Outline {
    pub is_grammatical: bool,
    /// It has an error that more text could mend.
    pub is_unfinished: bool,
    pub open_end: OpenEnd,
}

pub fn outline(text: &str) -> Outline {
    match Reading::of_entry(&Source::new("", text), &[]) {
        Ok(Reading { is_grammatical, findings, open_end, .. }) => {
            Outline { is_grammatical, is_unfinished: findings.is_unfinished(), open_end }
        }
        Err(_) => Outline { is_grammatical: false, is_unfinished: false, open_end: OpenEnd::Closed },
    }
}

fn looks_like_expression(source: &Source, variables: &[Name]) -> bool {
    if source.text().len() > limits::SOURCE_BYTES {
        return false;
    }
    let tokens = lexer::lex(source.text(), Place::Statement, variables, &mut Findings::default());
    let kinds: Vec<Kind> = tokens.iter().map(|token| token.kind).filter(|&kind| kind != Kind::Comment).collect();
    let is_call = kinds.starts_with(&[Kind::Name, Kind::LeftParen]);
    !kinds.is_empty() && !is_call && kinds.iter().all(|&kind| kind.in_expression() || kind == Kind::Invalid)
}

/// The tokens of any text, right or wrong, for highlighting.
pub fn tokens(text: &str) -> Vec<Token> {
    lexer::lex(text, Place::Statement, &[], &mut Findings::default())
}

/// One way to read a source, up to and including the grammar.
struct Reading {
    program: Program,
    findings: Findings,
    open_end: OpenEnd,
    is_grammatical: bool,
    /// A keyword is misspelt or foreign, so statements were meant.
    has_wrong_word: bool,
}

impl Reading {
    fn of_entry(source: &Arc<Source>, variables: &[Name]) -> Result<Reading, Errors> {
        let mut as_expression = None;
        if looks_like_expression(source, variables) {
            // `x # 0` is a comparison, but `x + 1 # a remark` has a comment.
            for place in [Place::Condition, Place::Statement] {
                let reading = Reading::new(source, Goal::Expression, place, variables)?;
                if reading.is_grammatical {
                    return Ok(reading);
                }
                as_expression.get_or_insert(reading);
            }
        }
        let as_statements = Reading::new(source, Goal::Statements, Place::Statement, variables)?;
        let statements_were_meant = as_statements.is_grammatical || as_statements.has_wrong_word;
        Ok(as_expression.filter(|_| !statements_were_meant).unwrap_or(as_statements))
    }

    fn new(source: &Arc<Source>, goal: Goal, place: Place, variables: &[Name]) -> Result<Reading, Errors> {
        if source.text().len() > limits::SOURCE_BYTES {
            return Err(vec![Diagnostic::error(format!("cannot read {}: {}", source.name, decode::NotText::TooLarge))]);
        }
        let mut findings = Findings::default();
        let mut tokens = lexer::lex(source.text(), place, variables, &mut findings);
        tokens.retain(|token| token.kind != Kind::Comment);
        let lexical_errors = findings.error_count();
        let untrusted_from = (goal == Goal::Statements).then(|| spelling::mend(source, &mut tokens, &mut findings));
        let word_errors = findings.error_count();
        let skeleton = match goal {
            Goal::Statements => layout::statements(source, &tokens, &mut findings),
            Goal::Expression => layout::expression(source, &tokens, &mut findings),
        };
        drop(tokens);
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
        if let Some(offset) = untrusted_from.flatten() {
            findings.drop_later(word_errors, offset);
        }
        let has_wrong_word = word_errors > lexical_errors;
        Ok(Reading { program, findings, open_end: skeleton.open_end, is_grammatical, has_wrong_word })
    }

    fn finish(mut self, library: &Library, calls: Calls) -> Result<Parsed, Errors> {
        // After a syntax error a declaration may be missing, which would make its calls look wrong.
        if self.is_grammatical {
            link::link(&mut self.program, library, calls, &mut self.findings);
        }
        let failed = self.findings.has_errors();
        let diagnostics = self.findings.finish(self.program.source());
        if failed {
            return Err(diagnostics);
        }
        Ok(Parsed { program: Arc::new(self.program), warnings: diagnostics })
    }
}
