//! The goal of an exercise: a program or a configuration, perhaps with procedures before it and a result after it.

use std::sync::Arc;

use super::definitions::{Definitions, ResolveError};
use crate::base::{Diagnostic, Source, Span};
use crate::check::budget::Budget;
use crate::check::stores::SymbolicStore;
use crate::check::{AssignedGoal, Requirements};
use crate::machine::Semantics;
use crate::syntax::cursor::Cursor;
use crate::syntax::interner::TermInterner;
use crate::syntax::judgment::{self, Arrow};
use crate::syntax::stores::StoreTerm;
use crate::syntax::{self};

/// A goal's text, ready to be read.
pub struct GoalText {
    source: Arc<Source>,
    /// With no comments.
    text: String,
    /// Where its configuration would start.
    start: u32,
}

impl GoalText {
    pub fn of(source: &Arc<Source>, semantics: &Semantics) -> GoalText {
        let dialect = &semantics.rules.dialect;
        // A `#` starts a comment after a statement, but is not-equal in the one line `(x # 0, {x ↦ 1})`.
        let is_an_expression =
            source.line_count() == 1 && !source.text().contains(":=") && !source.text().contains("//");
        let text = if is_an_expression { source.text().into() } else { syntax::without_comments(source, dialect) };
        GoalText { source: source.clone(), text, start: syntax::start_of_configuration(source, dialect).unwrap_or(0) }
    }
}

/// The goal on its own, so that a fault in it is found before any answer is blamed for it.
pub fn read_goal(requirements: &Requirements, semantics: &Semantics) -> Result<AssignedGoal, Diagnostic> {
    let (source, mut nobody) = (requirements.goal.clone().unwrap_or_else(|| Source::new("", "")), ());
    let (text, budget) =
        (requirements.goal.as_ref().map(|own| GoalText::of(own, semantics)), Budget::of(&source, &mut nobody));
    let phrases = TermInterner::new(&source, semantics.rules.small_steps().dialect.clone());
    Definitions::new("", semantics, phrases, &budget).goal(text.as_ref(), requirements)
}

impl<'a> Definitions<'a, '_> {
    /// It is read before any name is defined, so that the author's names cannot change what it asks for.
    pub fn goal(
        &mut self,
        text: Option<&'a GoalText>,
        requirements: &Requirements,
    ) -> Result<AssignedGoal, Diagnostic> {
        let written = text.map(|text| {
            self.turn_to(&text.text);
            let goal = self.written_goal(text.start).and_then(|goal| self.refuse_unknown_names().map(|()| goal));
            self.phrases.warnings.clear();
            let error =
                |lack| if let ResolveError::Error(error) = lack { Some(error) } else { self.budget.reason_to_stop() };
            goal.map_err(|lack| error(lack).expect("a goal has no names").within(&text.source))
        });
        let mut goal = written.transpose()?.unwrap_or_default();
        if let Some(initial) = &requirements.store {
            let own = goal.store.map(|id| self.stores.get(id).clone()).unwrap_or_default();
            let mut known = SymbolicStore { base: initial.base().or(own.base), ..own };
            known.store.override_with(&initial.store(None));
            goal.store = Some(self.stores.add(known, None));
        }
        Ok(goal)
    }

    fn written_goal(&mut self, start: u32) -> Result<AssignedGoal, ResolveError> {
        let (whole, nothing) = (Span::new(0..self.text.len()), Span::default());
        let judgment = judgment::read(self.text, Span { start, ..whole }, Arrow::Optional).transpose()?;
        let (before, program) =
            judgment.as_ref().map_or((nothing, whole), |own| (Span { start: 0, end: start }, own.phrase));
        let (phrase, undeclared) = self.phrases.read_goal(self.quoted(before), self.quoted(program))?;
        let procedures = self.phrases.program().procedures.clone();
        let mut goal = AssignedGoal { phrase: Some(phrase), procedures, undeclared, ..AssignedGoal::default() };
        let Some(judgment) = judgment else { return Ok(goal) };
        let store = self.store(judgment.store.span)?;
        // The goal of a sequence has `⇒*` before its result.
        let result = judgment.result.map(|result| {
            let mut cursor = Cursor::new(self.text, result);
            cursor.eat(&["*", "^*", "∗"]);
            cursor.to_end()
        });
        let is_given = |&result: &Span| {
            let is_a_name =
                StoreTerm::whole(self.text, result).is_some_and(|own| own.base.is_some() && own.lists.is_empty());
            !is_a_name || matches!(&self.text[result.range()], "tt" | "ff" | "true" | "false")
        };
        if let Some(result) = result.filter(is_given) {
            goal.result = self.ending(phrase, store, program, result)?;
        }
        Ok(AssignedGoal { store: Some(store), ..goal })
    }
}
