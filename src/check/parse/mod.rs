//! From the text of a derivation to its nodes. Each line that cannot be read gets an error of its own.

mod definitions;
mod formulas;
pub mod goal;
mod lines;
mod sequence;
mod tree;

use std::sync::Arc;

use super::budget::Budget;
use super::submission::{Abbreviation, Submission, WrittenNode};
use super::{AssignedGoal, Requirements};
use crate::base::words::thousands;
use crate::base::{Advice, Diagnostic, Diagnostics, Source, Span, limits};
use crate::machine::Semantics;
use crate::rules::StepKind;
use crate::syntax::Errors;
use crate::syntax::interner::TermInterner;
use definitions::{Definitions, Meaning};
use goal::GoalText;
use lines::{LineKind, OutlineLine};
use tree::OutlineBuilder;

fn how_to_write() -> Advice {
    let production = "write one judgment a line, the root first, premises indented";
    Advice::or_on_a_page(
        format!("{production}: `natsem tree --format outline -e 'x := 1; skip'` shows how"),
        format!("{production}: the example \"A derivation with a slip\" shows how"),
    )
}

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
    if let Some((production, line)) = lines::other_form(source) {
        let line = source.position(line.start).line;
        let error =
            Diagnostic::error(format!("{} is {production} (line {line}), but natsem marks an outline", source.name));
        return Err(refuse(error.help(how_to_write())));
    }
    let text = lines::without_comments(source);
    let (lines, mut diagnostics) = (lines::lines(source, &text, budget), Diagnostics::default());
    let step_kind = sequence::kind_of(&text, &lines, requirements.kind, semantics);
    let phrases = TermInterner::new(source, semantics.rules.in_step_kind(step_kind).dialect.clone());
    let goal = requirements.goal.as_ref().map(|goal| GoalText::of(goal, semantics));
    let mut definitions_ = Definitions::new(&text, semantics, phrases, budget);
    let goal = definitions_.goal(goal.as_ref(), requirements).map_err(|error| vec![error])?;
    definitions_.turn_to(&text);

    let procedures: Vec<Span> =
        lines.iter().filter(|line| matches!(line.kind, LineKind::Procedure)).map(|line| line.span).collect();
    for step in [TermInterner::declare, TermInterner::define] {
        for &span in &procedures {
            budget.move_to(span);
            let quoted = definitions_.quoted(span);
            definitions_
                .parsed(quoted, |phrases| step(phrases, quoted))
                .unwrap_or_else(|lack| lack.report(&mut diagnostics));
            if diagnostics.has_errors() {
                return Err(diagnostics.finish(source));
            }
        }
        definitions_.phrases.link_calls();
    }
    let definitions =
        |line: &OutlineLine| if let LineKind::Definitions(all) = &line.kind { all.clone() } else { Vec::new() };
    definitions_.define(lines.iter().flat_map(definitions).collect(), &mut diagnostics);

    let lines = lines.into_iter().take_while(|line| {
        budget.move_to(line.span);
        budget.goes_on()
    });
    let nodes = if step_kind == StepKind::Small {
        definitions_.configurations(lines, &mut diagnostics)
    } else {
        let mut assembly = OutlineBuilder::new(&mut definitions_, &mut diagnostics);
        for line in lines {
            if !assembly.is_hopeless() {
                assembly.take(line);
            }
        }
        assembly.finish()
    };
    definitions_.refuse_unknown_names().unwrap_or_else(|lack| lack.report(&mut diagnostics));
    if diagnostics.has_errors() {
        return Err(diagnostics.finish(source));
    }
    Ok(ParsedSubmission { submission: definitions_.into_submission(source, diagnostics), nodes, goal })
}

/// A file that is no text at all may be a derivation in some other form.
pub fn unreadable(mut error: Diagnostic) -> Diagnostic {
    if let Some((cause, _)) = error.message.split_once("; copy the program") {
        error.message = format!("{cause}, and natsem marks an outline");
        error.help.push(how_to_write());
    }
    error
}

impl Definitions<'_, '_> {
    fn into_submission(self, source: &Arc<Source>, mut diagnostics: Diagnostics) -> Submission {
        let named = |entry: &definitions::NamedTerm| Abbreviation {
            name: entry.definition.name,
            meaning: entry.definition.meanings[0],
            phrase: if let Meaning::Phrase(id) = entry.meaning { Some(id) } else { None },
        };
        let (legend, program) = (self.entries.iter().map(named).collect(), self.phrases.program().clone());
        self.phrases.warnings.into_iter().for_each(|warning| diagnostics.push(warning));
        let (semantics, warnings) = (self.semantics.clone(), diagnostics.finish(source));
        Submission { source: source.clone(), semantics, program, stores: self.stores, legend, warnings }
    }
}
