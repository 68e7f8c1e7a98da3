//! From the text of a derivation to its nodes. Each line that cannot be read gets an error of its own.

mod formulas;
mod lines;
mod sequence;
mod tree;
mod vocabulary;

use std::sync::Arc;

use super::stores::StoreId;
use super::written::{Ending, Named, Node, Paper};
use crate::limits;
use crate::rules::Gait;
use crate::semantics::{Errand, Progress, Pulse, Semantics, Shared};
use crate::syntax::judgment::{self, Arrow};
use crate::syntax::phrasebook::Phrasebook;
use crate::syntax::stores::StoreTerm;
use crate::syntax::{Advice, Diagnostic, Errors, Findings, NodeId, Severity, Source, Span};
use crate::words::thousands;
use lines::{Kind, Line};
use tree::Assembly;
use vocabulary::{Lack, Meaning, Vocabulary};

fn how_to_write() -> Advice {
    let form = "write one judgment a line, the root first, premises indented";
    Advice::or_on_a_page(
        format!("{form}: `natsem tree --format outline -e 'x := 1; skip'` shows how"),
        format!("{form}: the example \"A derivation with a slip\" shows how"),
    )
}

/// What the root must be about.
pub struct Goal {
    pub source: Arc<Source>,
    pub phrase: NodeId,
    pub store: Option<StoreId>,
    pub result: Option<Ending>,
}

pub struct Reading {
    pub paper: Paper,
    pub nodes: Vec<Node>,
    pub goal: Option<Goal>,
}

pub fn read(
    source: &Arc<Source>,
    goal: Option<&Arc<Source>>,
    semantics: &Semantics,
    pulse: &mut dyn Pulse,
) -> Result<Reading, Errors> {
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
    let (text, shared) = (lines::without_comments(source), Shared::new(pulse));
    let (lines, mut findings, mut for_values) = (lines::lines(source, &text), Findings::default(), &shared);
    let gait = if sequence::is_a_sequence(&text, &lines) { Gait::Small } else { Gait::Big };
    let phrases = Phrasebook::new(source, semantics.rules.in_gait(gait).dialect.clone());
    let mut vocabulary = Vocabulary::new(&text, semantics, phrases, &mut for_values);

    let procedures: Vec<Span> =
        lines.iter().filter(|line| matches!(line.kind, Kind::Procedure)).map(|line| line.span).collect();
    for step in [Phrasebook::declare, Phrasebook::define] {
        for &span in &procedures {
            let quoted = vocabulary.quoted(span);
            step(&mut vocabulary.phrases, quoted).map_err(refuse)?;
        }
    }
    // Before any name is defined, so that the author's names cannot change what it asks for.
    let goal = goal.map(|goal| vocabulary.goal(goal).map_err(|error| vec![error.within(goal)])).transpose()?;
    vocabulary.turn_to(&text);
    let definitions = |line: &Line| if let Kind::Definitions(all) = &line.kind { all.clone() } else { Vec::new() };
    vocabulary.define(lines.iter().flat_map(definitions).collect(), &mut findings);

    let mut for_lines = &shared;
    let mut errand = Errand::new(&mut for_lines, Progress::Marking);
    let lines = lines.into_iter().take_while(|_| errand.goes_on());
    let nodes = if gait == Gait::Small {
        vocabulary.configurations(lines, &mut findings)
    } else {
        let mut assembly = Assembly::new(&mut vocabulary, &mut findings);
        for line in lines {
            if !assembly.is_hopeless() {
                assembly.take(line);
            }
        }
        assembly.finish()
    };
    if shared.is_interrupted() {
        return Err(vec![interrupted(source)]);
    }
    if findings.has_errors() {
        return Err(findings.finish(source));
    }
    Ok(Reading { paper: vocabulary.into_paper(source, findings), nodes, goal })
}

/// A file that is no text at all may be a derivation in some other form.
pub fn unreadable(mut error: Diagnostic) -> Diagnostic {
    if let Some((cause, _)) = error.message.split_once("; copy the program") {
        error.message = format!("{cause}, and natsem marks an outline");
        error.help.push(how_to_write());
    }
    error
}

pub fn interrupted(source: &Source) -> Diagnostic {
    Diagnostic::new(Severity::Interrupted, format!("{} was not marked", source.name))
}

impl<'a> Vocabulary<'a> {
    /// A configuration, perhaps with a result, or a program alone.
    fn goal(&mut self, source: &'a Arc<Source>) -> Result<Goal, Diagnostic> {
        self.turn_to(source.text());
        let written = judgment::read(self.text, source.whole(), Arrow::Optional).transpose()?;
        let goal = (|| {
            let Some(judgment) = written else {
                return Ok(Goal {
                    source: source.clone(),
                    phrase: self.phrase(source.whole(), None)?,
                    store: None,
                    result: None,
                });
            };
            let (phrase, store) = (self.phrase(judgment.phrase, None)?, self.store(judgment.store.span)?);
            let is_a_name = |result: Span| {
                StoreTerm::whole(self.text, result).is_some_and(|own| own.base.is_some() && own.lists.is_empty())
            };
            let is_given = |&result: &Span| {
                !is_a_name(result) || matches!(&self.text[result.range()], "tt" | "ff" | "true" | "false")
            };
            let result = match judgment.result.filter(is_given) {
                Some(result) => {
                    let stated = lines::Stated {
                        span: source.whole(),
                        phrase: judgment.phrase,
                        store: judgment.store.span,
                        result: Some(result),
                        rule: None,
                        condition: None,
                    };
                    self.claim(stated)?.0.result
                }
                None => None,
            };
            Ok(Goal { source: source.clone(), phrase, store: Some(store), result })
        })();
        self.phrases.warnings.clear();
        goal.map_err(|lack| if let Lack::Error(error) = lack { error } else { unreachable!("a goal has no names") })
    }

    fn into_paper(self, source: &Arc<Source>, mut findings: Findings) -> Paper {
        let named = |entry: &vocabulary::Entry| Named {
            name: entry.definition.name,
            meaning: entry.definition.meanings[0],
            phrase: if let Meaning::Phrase(id) = entry.meaning { Some(id) } else { None },
        };
        let (legend, program) = (self.entries.iter().map(named).collect(), self.phrases.program().clone());
        self.phrases.warnings.into_iter().for_each(|warning| findings.push(warning));
        let (semantics, warnings) = (self.semantics.clone(), findings.finish(source));
        Paper { source: source.clone(), semantics, program, stores: self.stores, legend, warnings }
    }
}
