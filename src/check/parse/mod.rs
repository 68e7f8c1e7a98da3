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
use crate::syntax::phrasebook::TermInterner;
use definitions::{Definitions, Meaning};
use goal::GoalText;
use lines::{LineKind, OutlineLine};
use tree::OutlineBuilder;

fn how_to_write() -> Advice {
    let form = "write one judgment a line, the root first, premises indented";
    Advice::or_on_a_page(
        format!("{form}: `natsem tree --format outline -e 'x := 1; skip'` shows how"),
        format!("{form}: the example \"A derivation with a slip\" shows how"),
    )
}

pub struct ParsedSubmission {
    pub paper: Submission,
    pub nodes: Vec<WrittenNode>,
    pub goal: AssignedGoal,
}

/// The answer is void if the budget has stopped.
pub fn read(
    source: &Arc<Source>,
    demands: &Requirements,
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
    if let Some((form, line)) = lines::other_form(source) {
        let line = source.position(line.start).line;
        let error = Diagnostic::error(format!("{} is {form} (line {line}), but natsem marks an outline", source.name));
        return Err(refuse(error.help(how_to_write())));
    }
    let text = lines::without_comments(source);
    let (lines, mut findings) = (lines::lines(source, &text, budget), Diagnostics::default());
    let gait = sequence::kind_of(&text, &lines, demands.kind, semantics);
    let phrases = TermInterner::new(source, semantics.rules.in_gait(gait).dialect.clone());
    let goal = demands.goal.as_ref().map(|goal| GoalText::of(goal, semantics));
    let mut vocabulary = Definitions::new(&text, semantics, phrases, budget);
    let goal = vocabulary.goal(goal.as_ref(), demands).map_err(|error| vec![error])?;
    vocabulary.turn_to(&text);

    let procedures: Vec<Span> =
        lines.iter().filter(|line| matches!(line.kind, LineKind::Procedure)).map(|line| line.span).collect();
    for step in [TermInterner::declare, TermInterner::define] {
        for &span in &procedures {
            budget.move_to(span);
            let quoted = vocabulary.quoted(span);
            vocabulary
                .parsed(quoted, |phrases| step(phrases, quoted))
                .unwrap_or_else(|lack| lack.report(&mut findings));
            if findings.has_errors() {
                return Err(findings.finish(source));
            }
        }
        vocabulary.phrases.link_calls();
    }
    let definitions =
        |line: &OutlineLine| if let LineKind::Definitions(all) = &line.kind { all.clone() } else { Vec::new() };
    vocabulary.define(lines.iter().flat_map(definitions).collect(), &mut findings);

    let lines = lines.into_iter().take_while(|line| {
        budget.move_to(line.span);
        budget.goes_on()
    });
    let nodes = if gait == StepKind::Small {
        vocabulary.configurations(lines, &mut findings)
    } else {
        let mut assembly = OutlineBuilder::new(&mut vocabulary, &mut findings);
        for line in lines {
            if !assembly.is_hopeless() {
                assembly.take(line);
            }
        }
        assembly.finish()
    };
    vocabulary.refuse_unknown_names().unwrap_or_else(|lack| lack.report(&mut findings));
    if findings.has_errors() {
        return Err(findings.finish(source));
    }
    Ok(ParsedSubmission { paper: vocabulary.into_paper(source, findings), nodes, goal })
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
    fn into_paper(self, source: &Arc<Source>, mut findings: Diagnostics) -> Submission {
        let named = |entry: &definitions::NamedTerm| Abbreviation {
            name: entry.definition.name,
            meaning: entry.definition.meanings[0],
            phrase: if let Meaning::Phrase(id) = entry.meaning { Some(id) } else { None },
        };
        let (legend, program) = (self.entries.iter().map(named).collect(), self.phrases.program().clone());
        self.phrases.warnings.into_iter().for_each(|warning| findings.push(warning));
        let (semantics, warnings) = (self.semantics.clone(), findings.finish(source));
        Submission { source: source.clone(), semantics, program, stores: self.stores, legend, warnings }
    }
}
