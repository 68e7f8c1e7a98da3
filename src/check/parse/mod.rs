//! From the text of a derivation to its nodes. Each line that cannot be read gets an error of its own.

mod claims;
mod data;
mod definitions;
mod ellipses;
mod formulas;
mod goal;
mod indentation;
mod interner;
mod lines;
mod other_formats;
mod sequence;
mod stores;
mod tree;

use std::rc::Rc;
use std::sync::Arc;

use bumpalo::Bump;

pub use goal::read_goal;
pub use other_formats::unreadable;

use super::budget::Budget;
use super::submission::{Abbreviation, Submission, WrittenNode};
use super::{AssignedGoal, Requirements};
use crate::base::words::thousands;
use crate::base::{Diagnostic, Diagnostics, Source, limits};
use crate::machine::Semantics;
use crate::notation::parse::Grammar;
use crate::rules::StepKind;
use crate::syntax::{Comments, Errors};
use definitions::{Definitions, Meaning, NameEntry, ResolveError};
use interner::TermInterner;
use lines::{LineKind, OutlineLine};
use sequence::SequenceBuilder;
use tree::OutlineBuilder;

pub struct ParsedSubmission {
    pub submission: Submission,
    pub nodes: Vec<WrittenNode>,
    pub goal: AssignedGoal,
}

/// The answer is void if the budget has stopped.
pub fn read(
    source: &Arc<Source>,
    requirements: &Requirements,
    semantics: &Semantics,
    budget: &Budget,
) -> Result<ParsedSubmission, Errors> {
    let refuse = |error: Diagnostic| vec![error.within(source)];
    if source.line_count() > limits::MARKED_LINES {
        let limit = thousands(limits::MARKED_LINES);
        return Err(refuse(Diagnostic::error(format!(
            "cannot read {}: a derivation is limited to {limit} lines",
            source.name
        ))));
    }
    if let Some(error) = other_formats::other_format(source) {
        return Err(refuse(error));
    }
    // The small-step rules have the templates of both kinds of step.
    let (rules, arena, mut diagnostics) = (&semantics.rules, Bump::new(), Diagnostics::default());
    let grammar =
        Rc::new(Grammar::new(source.text(), Comments::Derivation, &rules.small_steps().dialect.templates, &arena));
    let lines = lines::lines(&grammar, rules, budget);
    let step_kind = sequence::kind_of(&grammar, &lines, requirements.kind, rules.course);
    let phrases = TermInterner::new(source, rules.in_step_kind(step_kind).dialect.clone());
    let mut definitions =
        Definitions::new(goal::grammar_of_goal(requirements, semantics, &arena), semantics, phrases, budget);
    let goal = definitions.goal(requirements)?;
    definitions.switch_source(grammar);
    if let Err(error) = definitions.declare(&lines) {
        error.report(&mut diagnostics);
        return Err(diagnostics.finish(source));
    }
    definitions.resolve(&mut diagnostics);

    let lines = lines.into_iter().take_while(|line| {
        budget.move_to(line.span);
        budget.goes_on()
    });
    let nodes = if step_kind == StepKind::Small {
        let mut builder = SequenceBuilder::new(&mut definitions, &mut diagnostics);
        lines.for_each(|line| builder.take(line));
        builder.finish()
    } else {
        let mut builder = OutlineBuilder::new(&mut definitions, &mut diagnostics);
        lines.for_each(|line| builder.take(line));
        builder.finish()
    };
    definitions.refuse_unknown_names().unwrap_or_else(|error| error.report(&mut diagnostics));
    if diagnostics.has_errors() {
        return Err(diagnostics.finish(source));
    }
    Ok(ParsedSubmission { submission: definitions.into_submission(source, diagnostics), nodes, goal })
}

impl<'a> Definitions<'a, '_> {
    /// Takes in the procedures and the names of some lines. It stops at the first procedure that has an error.
    fn declare(&mut self, lines: &[OutlineLine<'a>]) -> Result<(), ResolveError> {
        for pass in [TermInterner::declare, TermInterner::define] {
            for line in lines.iter().filter(|line| matches!(line.kind, LineKind::Procedure)) {
                self.budget.move_to(line.span);
                let fragment = self.fragment(line.span);
                self.parsed(line.span, |phrases| pass(phrases, fragment))?;
            }
            self.phrases.link_calls();
        }
        for line in lines {
            match &line.kind {
                LineKind::Definitions(all) => all.iter().for_each(|definition| self.add_definition(definition)),
                LineKind::StoreFacts(all) => all.iter().for_each(|fact| self.add_fact(fact)),
                _ => {}
            }
        }
        Ok(())
    }

    fn into_submission(self, source: &Arc<Source>, mut diagnostics: Diagnostics) -> Submission {
        let named = |entry: &NameEntry| Abbreviation {
            name: entry.name,
            meaning: entry.written.first().map(|first| first.span()),
            facts: entry.facts.iter().map(|fact| (fact.variable, fact.value.span())).collect(),
            phrase: if let Meaning::Phrase(id) = entry.meaning { Some(id) } else { None },
        };
        let (legend, program) = (self.entries.iter().map(named).collect(), self.phrases.program().clone());
        self.phrases.warnings.into_iter().for_each(|warning| diagnostics.push(warning));
        let (semantics, warnings) = (self.semantics.clone(), diagnostics.finish(source));
        Submission { source: source.clone(), semantics, program, stores: self.stores, legend, warnings }
    }
}
