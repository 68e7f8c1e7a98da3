//! Each tab's subject, for the page or as a document.

use std::collections::HashMap;
use std::path::Path;

use super::Playground;
use super::files::DERIVATION;
use super::protocol::{Download, Subject};
use super::reply::ReplyBuilder;
use crate::base::{Diagnostic, Fuel, Source};
use crate::check::messages::verdicts::{MarkSummary, RulesChosenBy};
use crate::check::messages::{Feedback, FeedbackLevel};
use crate::check::{self, CheckResult, Requirements};
use crate::debugger::Timeline;
use crate::derivation::{self, Detail, OpenReason, TreeError};
use crate::machine::{Choices, Machine};
use crate::notation::{Charset, Notation, Printer, Text, WHOLE};
use crate::output::Screen;
use crate::rules::StepKind;
use crate::search::messages::answers::Answers;
use crate::search::messages::endings::{Audience, Status};
use crate::session::Session;
use crate::small_step::typeset::{Excerpt, Presentation};
use crate::small_step::{self, Sequence, StepContext, messages};
use crate::syntax::Errors;
use crate::typeset::formats::{self, Document, Export, Format};
use crate::typeset::inferences::{self, Page};
use crate::typeset::rules;

/// A sequence is drawn again after each edit, so it gets fewer steps than on the command line.
const SEQUENCE_STEPS: u64 = 10_000;

/// A tree is drawn again after each step, and a pane shows only a few of its pieces at a time.
const PANE: Detail = Detail::Folded { whole_up_to: 100, nodes: 60 };

/// What a subject is made into.
#[derive(Clone, Copy)]
struct DrawingTarget {
    export: Export,
    /// For a pane, which takes what is large in part.
    is_abridged: bool,
}

impl DrawingTarget {
    fn page(self) -> Page {
        if self.is_abridged { Page { abridged: true, opener: None, ..self.export.page() } } else { self.export.page() }
    }

    fn text_of(self, document: Document) -> Result<Option<String>, Errors> {
        let pieces: Vec<String> = document.collect::<Result<_, _>>().map_err(refused)?;
        Ok(Some(if self.is_abridged { formats::without_frame(&pieces) } else { &pieces }.concat()))
    }
}

fn refused(refusal: impl Into<TreeError>) -> Errors {
    vec![refusal.into().diagnostic()]
}

impl Playground {
    pub(super) fn draw(&self, subject: &Subject, builder: &mut ReplyBuilder) -> Result<(), Errors> {
        let export = Export {
            format: Format::Html,
            standalone: false,
            charset: Charset::Unicode,
            width: builder.screen.columns,
        };
        builder.reply.html = self.render(subject, DrawingTarget { export, is_abridged: true }, builder)?;
        Ok(())
    }

    pub(super) fn export(
        &self,
        subject: &Subject,
        extension: &str,
        standalone: bool,
        builder: &mut ReplyBuilder,
    ) -> Result<(), Errors> {
        let stem = match subject {
            Subject::Sequence { .. } => "sequence",
            Subject::Rules { .. } | Subject::RuleAtWork => "rules",
            Subject::Tree { .. } | Subject::Goal | Subject::Derivation { .. } | Subject::Practice => "tree",
        };
        let name = format!("{stem}.{extension}");
        let format = Format::of_path(Path::new(&name)).unwrap_or(Format::Text);
        let export = Export { format, standalone, charset: Charset::Unicode, width: None };
        let text = self.render(subject, DrawingTarget { export, is_abridged: false }, builder)?;
        builder.reply.document = text.map(|text| Download { name, text });
        Ok(())
    }

    /// `None` if there is nothing to draw.
    fn render(
        &self,
        subject: &Subject,
        medium: DrawingTarget,
        builder: &mut ReplyBuilder,
    ) -> Result<Option<String>, Errors> {
        let (export, width) = (medium.export, medium.export.width());
        match subject {
            Subject::Tree { root } => tree(self.session.as_ref(), *root, medium, builder),
            Subject::Practice => tree(self.lesson.as_ref(), 1, medium, builder),
            Subject::RuleAtWork => {
                let Some((debugger, _)) = self.session.as_ref().and_then(Session::debugger) else { return Ok(None) };
                let (machine, choices) = (debugger.machine(), debugger.timeline().choices());
                let sheet = rules::at_work(machine, choices, export.medium(), width, &mut Fuel(4));
                sheet.map_or(Ok(None), |sheet| medium.text_of(export.sheet(sheet)))
            }
            Subject::Goal => {
                let timeline = Timeline::new(self.start(StepKind::Big)?, Choices::default());
                let goal =
                    derivation::build(&timeline, 1, Detail::Complete, OpenReason::Stopped, builder).map_err(refused)?;
                let outline = medium.text_of(export.tree(&goal, Status::Limit, builder).map_err(refused)?)?;
                // Its comments say where the run stopped, and fix rules that the page's menu should choose.
                let lines = outline.iter().flat_map(|text| text.lines()).filter(|line| !line.starts_with("//"));
                Ok(Some(format!("{}\n", Vec::from_iter(lines).join("\n").trim())))
            }
            Subject::Sequence { trees, choices } => {
                let choices = if choices.is_empty() { Ok(Choices::default()) } else { choices.parse() };
                let (start, choices) = (
                    StepContext::of(self.start(StepKind::Small)?),
                    choices.map_err(|why| vec![Diagnostic::error(why)])?,
                );
                let all = Presentation::of(Sequence::of(start, choices, SEQUENCE_STEPS, builder));
                if let Some(failure) = messages::failure(&all.sequence, Audience::Prompt, builder.screen) {
                    builder.report(&failure);
                }
                let excerpt =
                    Excerpt { after: 0, until: u64::MAX, is_continued: false, trees: trees.then_some(usize::MAX) };
                medium.text_of(export.sheet(all.sheet(excerpt, medium.page())))
            }
            Subject::Derivation { text, .. } if text.trim().is_empty() => Ok(None),
            Subject::Derivation { text, hints } => {
                let source = Source::new(DERIVATION, text);
                let marked = check::mark(&source, &self.semantics_for(&source)?, &Requirements::default(), builder)?;
                let marks =
                    Feedback::new(&marked, if *hints { FeedbackLevel::Hints } else { FeedbackLevel::Everything });
                builder.remark(&MarkSummary { marked: &marked, rules: RulesChosenBy::Marker }.verdict());
                if let Some(part) = self.start(marked.step_kind()).ok().and_then(|start| difference(&marked, &start)) {
                    builder.report(&Diagnostic::note(format!("this derivation is not about the page's {part}")));
                }
                marks.reports().iter().for_each(|report| builder.report(report));
                let notes = if medium.is_abridged { Vec::new() } else { marks.notes() };
                medium.text_of(export.marked(&marked, marked.status(), &notes, builder).map_err(refused)?)
            }
            Subject::Rules { small_steps } => {
                let semantics = self.semantics_for(&self.program())?;
                let rules = semantics.rules.in_step_kind(if *small_steps { StepKind::Small } else { StepKind::Big });
                let mut listed = rules.listed();
                listed.sort_by_key(|rule| rules.is_built_in(rule));
                medium.text_of(export.sheet(rules::rules_sheet(rules, &listed, export.medium(), width)))
            }
        }
    }

    /// Of its small steps.
    pub(super) fn outcomes(&self, builder: &mut ReplyBuilder) -> Result<(), Errors> {
        const MOST: usize = 100;
        const STORE_WIDTH: usize = 60;
        let start = StepContext::of(self.start(StepKind::Small)?);
        let (behaviour, machine, screen) =
            (start.behaviour(small_step::OUTCOME_STEPS, builder), &start.machine, builder.screen);
        let notation = Notation::new(machine.rules().course, screen.medium());
        let outcomes = behaviour.outcomes.iter().take(MOST);
        builder.reply.options = outcomes
            .map(|own| (notation.store(&own.store, STORE_WIDTH).as_str().into(), own.choices.to_string()))
            .collect();
        let answers = Answers { program: machine.program(), rules: machine.rules(), screen };
        answers.summary(&behaviour).into_iter().for_each(|line| builder.remark(&Text::dim(line)));
        Ok(())
    }
}

/// What the root of a derivation does not have from the exercise.
fn difference(marked: &CheckResult, start: &Machine) -> Option<&'static str> {
    let (submission, root) = (&marked.submission, &marked.nodes[0].claim);
    let notation = Notation::new(start.rules().course, Screen::PLAIN.medium());
    let printed = |program, phrase| Printer { program, notation }.phrase(phrase, WHOLE);
    let declared = |program| {
        let printer = Printer { program, notation };
        let lines = printer.procedures().map(|line| line.as_str().to_string());
        program.procedures.iter().map(|procedure| procedure.name).zip(lines).collect::<HashMap<_, _>>()
    };
    let due = declared(start.program());
    let has_another_body =
        declared(&submission.program).iter().any(|(name, own)| due.get(name).is_some_and(|due| due != own));
    if has_another_body
        || printed(&submission.program, root.phrase).as_str() != printed(start.program(), start.program().root).as_str()
    {
        return Some("program");
    }
    let is_the_same = submission.stores.get(root.store).store.agrees_with(start.store(), submission.semantics.unset());
    (!is_the_same).then_some("initial store")
}

fn tree(
    session: Option<&Session>,
    root: u64,
    medium: DrawingTarget,
    builder: &mut ReplyBuilder,
) -> Result<Option<String>, Errors> {
    let detail = if medium.is_abridged { PANE } else { Detail::Complete };
    let Some(built) = session.and_then(|session| session.derivation(root, detail, builder)) else { return Ok(None) };
    let (tree, status) = built.map_err(refused)?;
    medium.text_of(match medium.is_abridged {
        true => medium.export.sheet(inferences::lay_out(&tree, medium.page(), builder).map_err(refused)?.0),
        false => medium.export.tree(&tree, status, builder).map_err(refused)?,
    })
}
