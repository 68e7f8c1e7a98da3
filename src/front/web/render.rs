//! Each tab's subject, for the page or as a document.

use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use super::Playground;
use super::files::DERIVATION;
use super::protocol::{Download, Subject};
use super::reply::ReplyBuilder;
use crate::base::{Diagnostic, Fuel, Source};
use crate::check::messages::verdicts::{MarkSummary, RulesChosenBy};
use crate::check::messages::{Feedback, FeedbackLevel};
use crate::check::{self, CheckResult, Requirements};
use crate::debugger::Timeline;
use crate::derivation::{self, Derivation, Detail, OpenReason};
use crate::machine::{Choices, Machine};
use crate::notation::{Printer, WHOLE};
use crate::output::{Screen, Status};
use crate::rules::StepKind;
use crate::search::FinalStore;
use crate::search::messages::behaviour::BehaviourPrinter;
use crate::session::Session;
use crate::small_step::typeset::Excerpt;
use crate::small_step::{self, Sequence, StepContext, messages};
use crate::syntax::Errors;
use crate::typeset::formats::{self, Document, Export, Format};
use crate::typeset::inferences;
use crate::typeset::rules;
use crate::typeset::sheet::{Page, Sheet};

/// The steps of a sequence. It is drawn again after each edit, so it gets fewer than on the command line.
const SEQUENCE_STEPS: u64 = 10_000;

/// The detail of a tree. It is drawn again after each step, and a pane shows only a few of its pieces at a time.
const PANE: Detail = Detail::Folded { whole_up_to: 100, nodes: 60 };

/// What a subject is made into.
#[derive(Clone, Copy)]
pub enum Target {
    /// HTML for a pane of so many columns, which takes what is large in part.
    Pane(Option<usize>),
    Download(Export),
}

impl Target {
    fn page(self) -> Page {
        match self {
            Target::Pane(width) => {
                Page { abridged: true, unfold_command: None, ..Export { width, ..Export::of(Format::Html) }.page() }
            }
            Target::Download(export) => export.page(),
        }
    }

    fn sheet(self, sheet: Sheet) -> Rendered {
        text_of(if let Target::Download(export) = self { export.sheet(sheet) } else { formats::html_fragment(sheet) })
    }

    fn tree(self, tree: &Derivation, status: Status, builder: &mut ReplyBuilder) -> Rendered {
        match self {
            Target::Pane(_) => self.sheet(inferences::lay_out(tree, self.page(), builder)?.0),
            Target::Download(export) => text_of(export.tree(tree, status, builder)?),
        }
    }
}

/// A rendered text, or `None` if there is nothing to draw.
type Rendered = Result<Option<String>, Errors>;

fn text_of(document: Document) -> Rendered {
    Ok(Some(document.collect::<Result<_, _>>()?))
}

impl Playground {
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
        let text = self.render(subject, Target::Download(Export { standalone, ..Export::of(format) }), builder)?;
        builder.reply.document = text.map(|text| Download { name, text });
        Ok(())
    }

    pub(super) fn render(&self, subject: &Subject, target: Target, builder: &mut ReplyBuilder) -> Rendered {
        match subject {
            Subject::Tree { root } => tree(self.session.as_ref(), *root, target, builder),
            Subject::Practice => tree(self.practice_session.as_ref(), 1, target, builder),
            Subject::RuleAtWork => {
                let debugger = self.session.as_ref().and_then(Session::debugger);
                let sheet = debugger
                    .and_then(|(debugger, _)| rules::next_rule_sheet(debugger.timeline(), target.page(), &mut Fuel(4)));
                sheet.map_or(Ok(None), |sheet| target.sheet(sheet))
            }
            Subject::Goal => {
                let timeline = Timeline::new(self.start(StepKind::Big)?, Choices::default());
                let goal = derivation::build(&timeline, 1, Detail::Complete, OpenReason::Stopped, builder)?;
                match target {
                    Target::Download(Export { format: Format::Outline, .. }) => {
                        Ok(Some(formats::blank_outline(&goal, target.page())))
                    }
                    _ => target.tree(&goal, Status::Limit, builder),
                }
            }
            Subject::Sequence { trees, choices } => {
                let context = StepContext::of(self.start(StepKind::Small)?);
                let choices =
                    if choices.is_empty() { Choices::default() } else { choices.parse().map_err(Diagnostic::error)? };
                let sequence = Rc::new(Sequence::of(context, choices, SEQUENCE_STEPS, builder));
                messages::failure(&sequence, builder.screen).inspect(|failure| builder.report(failure));
                let excerpt =
                    Excerpt { after: 0, until: u64::MAX, is_continued: false, trees: trees.then_some(usize::MAX) };
                target.sheet(sequence.sheet(excerpt, target.page()))
            }
            Subject::Derivation { text, .. } if text.trim().is_empty() => Ok(None),
            Subject::Derivation { text, hints } => {
                let source = Source::new(DERIVATION, text);
                let marked = check::mark(&source, &self.semantics_for(&source)?, &Requirements::default(), builder)?;
                let feedback =
                    Feedback::new(&marked, if *hints { FeedbackLevel::Hints } else { FeedbackLevel::Everything });
                builder.remark(&MarkSummary { marked: &marked, rules: RulesChosenBy::User }.verdict());
                if let Some(part) = self.start(marked.step_kind()).ok().and_then(|start| difference(&marked, &start)) {
                    builder.report(&Diagnostic::note(format!("this derivation is not about the page's {part}")));
                }
                feedback.reports().iter().for_each(|report| builder.report(report));
                match target {
                    Target::Pane(_) => target.sheet(check::typeset::sheet(&marked, &[], target.page(), builder)?),
                    Target::Download(export) => {
                        text_of(export.marked(&marked, marked.status(), &feedback.notes(), builder)?)
                    }
                }
            }
            Subject::Rules { small_steps } => {
                let semantics = self.semantics_for(&self.program())?;
                let rules = semantics.rules.in_step_kind(if *small_steps { StepKind::Small } else { StepKind::Big });
                let mut listed = rules.listed();
                listed.sort_by_key(|rule| rules.is_built_in(rule));
                target.sheet(rules::rules_sheet(rules, &listed, target.page()))
            }
        }
    }

    /// Lists the outcomes of the program's small steps.
    pub(super) fn outcomes(&self, builder: &mut ReplyBuilder) -> Result<(), Errors> {
        const MOST: usize = 100;
        const STORE_WIDTH: usize = 60;
        let context = StepContext::of(self.start(StepKind::Small)?);
        let (behaviour, machine, screen) =
            (context.behaviour(small_step::OUTCOME_STEPS, builder), &context.machine, builder.screen);
        let notation = machine.notation(screen.medium());
        let option = |outcome: &FinalStore| {
            (notation.store(&outcome.store, STORE_WIDTH).as_str().into(), outcome.choices.to_string())
        };
        builder.reply.options = behaviour.outcomes.iter().take(MOST).map(option).collect();
        let summary = BehaviourPrinter::new(machine.program(), machine.rules(), screen).summary(&behaviour);
        summary.iter().for_each(|line| builder.remark(line));
        Ok(())
    }
}

/// What the root of a derivation does not have from the exercise.
fn difference(marked: &CheckResult, start: &Machine) -> Option<&'static str> {
    let (submission, root) = (&marked.submission, &marked.nodes[0].claim);
    let notation = start.notation(Screen::PLAIN.medium());
    let printed = |program, phrase| Printer { program, notation }.phrase(phrase, WHOLE);
    let declared = |program| {
        let printer = Printer { program, notation };
        let lines = printer.procedures().map(|line| line.as_str().to_string());
        program.procedures.iter().map(|procedure| procedure.name).zip(lines).collect::<HashMap<_, _>>()
    };
    let expected = declared(start.program());
    let has_another_body = declared(&submission.program)
        .iter()
        .any(|(name, body)| expected.get(name).is_some_and(|expected| expected != body));
    if has_another_body
        || printed(&submission.program, root.phrase_id()).as_str()
            != printed(start.program(), start.program().root).as_str()
    {
        return Some("program");
    }
    let is_the_same =
        submission.stores.get(root.store_id()).store.agrees_with(start.store(), submission.semantics.unset());
    (!is_the_same).then_some("initial store")
}

fn tree(session: Option<&Session>, root: u64, target: Target, builder: &mut ReplyBuilder) -> Rendered {
    let detail = if matches!(target, Target::Pane(_)) { PANE } else { Detail::Complete };
    let built = session.and_then(|session| session.derivation(root, detail, builder)).transpose()?;
    built.map_or(Ok(None), |(tree, status)| target.tree(&tree, status, builder))
}
