//! The goal of an exercise: a program or a configuration, perhaps with procedures before it and a result after it.

use std::rc::Rc;

use bumpalo::Bump;

use super::definitions::{Definitions, ResolveError};
use super::interner::TermInterner;
use crate::base::{Diagnostic, Source, Span};
use crate::check::budget::Budget;
use crate::check::stores::SymbolicStore;
use crate::check::{AssignedGoal, Requirements};
use crate::machine::Semantics;
use crate::notation::parse::{Grammar, JudgmentSyntax};
use crate::notation::{Extra, Mode, configuration_in};
use crate::syntax::{Comments, LexerState};

/// The grammar of the goal's text, which is empty if the exercise has no goal.
pub fn grammar_of_goal<'a>(
    requirements: &'a Requirements,
    semantics: &'a Semantics,
    arena: &'a Bump,
) -> Rc<Grammar<'a>> {
    let (text, dialect) =
        (requirements.goal.as_ref().map_or("", |goal| goal.text()), &semantics.rules.small_steps().dialect);
    // A `#` starts a comment after a statement, but is not-equal in the one line `(x # 0, {x ↦ 1})`.
    let is_an_expression = !text.trim_end().contains('\n') && !text.contains(":=") && !text.contains("//");
    let comments = if is_an_expression {
        Comments::Program(LexerState::Condition, dialect)
    } else {
        Comments::Program(LexerState::Statement, dialect)
    };
    Rc::new(Grammar::new(text, comments, &dialect.templates, arena))
}

pub fn read_goal(requirements: &Requirements, semantics: &Semantics) -> Result<AssignedGoal, Diagnostic> {
    let (source, mut nobody, arena) =
        (requirements.goal.clone().unwrap_or_else(|| Source::new("", "")), (), Bump::new());
    let budget = Budget::of(&source, &mut nobody);
    let phrases = TermInterner::new(&source, semantics.rules.small_steps().dialect.clone());
    Definitions::new(grammar_of_goal(requirements, semantics, &arena), semantics, phrases, &budget).goal(requirements)
}

impl Definitions<'_, '_> {
    /// It is read before any name is defined, so that the author's names cannot change what it asks for.
    pub fn goal(&mut self, requirements: &Requirements) -> Result<AssignedGoal, Diagnostic> {
        let written = requirements.goal.as_ref().map(|source| {
            let goal = self.written_goal().and_then(|goal| self.refuse_unknown_names().map(|()| goal));
            self.phrases.warnings.clear();
            let cause =
                |error| if let ResolveError::Error(error) = error { Some(error) } else { self.budget.reason_to_stop() };
            goal.map_err(|error| cause(error).expect("a goal has no names").within(source))
        });
        let mut goal = written.transpose()?.unwrap_or_default();
        if let Some(initial) = &requirements.store {
            let given = goal.store.map(|id| self.stores.get(id).clone()).unwrap_or_default();
            let mut symbolic = SymbolicStore { base: initial.base().or(given.base), ..given };
            symbolic.store.override_with(&initial.store(None));
            goal.store = Some(self.stores.add(symbolic, None));
        }
        Ok(goal)
    }

    fn written_goal(&mut self) -> Result<AssignedGoal, ResolveError> {
        let (grammar, whole) = (self.grammar.clone(), Span::new(0..self.grammar.text.len()));
        let judgment = configuration_in(&grammar, &self.semantics.rules.dialect).transpose()?;
        let before = judgment.map_or(Span::default(), |judgment| Span { start: 0, end: judgment.span.start });
        let program = judgment.map_or_else(|| grammar.tokens(whole), |judgment| judgment.from.phrase).span();
        let (phrase, undeclared) =
            self.phrases.read_goal(self.fragment(grammar.tokens(before).span()), self.fragment(program))?;
        let procedures = self.phrases.program().procedures.clone();
        let mut goal = AssignedGoal { phrase: Some(phrase), procedures, undeclared, ..AssignedGoal::default() };
        let Some(JudgmentSyntax { from, result, extras, .. }) = judgment else { return Ok(goal) };
        let store = self.store(from.store)?;
        for &(extra, run) in extras.iter().filter(|&&(_, run)| grammar.written(run) != "?") {
            // As for a store, a name says nothing of an output.
            if extra != Extra::Store && (extra.mode() == Mode::In || run.word().is_none() || self.is_data(run)) {
                goal.extras.push((extra, self.data(run)?));
            }
        }
        let is_a_name =
            grammar.store(result).is_some_and(|store| store.name().is_some()) && self.truth(result).is_none();
        if !result.is_empty() && !is_a_name {
            goal.result = self.result(phrase, store, program, result)?;
        }
        Ok(AssignedGoal { store: Some(store), ..goal })
    }
}
