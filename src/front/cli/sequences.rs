//! `natsem sequence`.

use super::arguments::{SequenceArguments, Writing};
use super::{Answer, CliContext};
use crate::base::Diagnostic;
use crate::base::words::count;
use crate::front::terminal::interrupt::ProgressLine;
use crate::rules::StepKind;
use crate::search::messages::endings::{Audience, Status};
use crate::small_step::typeset::{Excerpt, Presentation};
use crate::small_step::{self, Sequence, StepContext, messages};
use crate::typeset::formats::{Export, Format, plain};
use crate::typeset::inferences::Page;

impl SequenceArguments {
    pub fn wants_json(&self) -> bool {
        self.json || self.tree.output.format == Some(Writing::Drawn(Format::Json))
    }
}

impl CliContext<'_> {
    pub(super) fn sequence(&mut self, arguments: &SequenceArguments) -> Answer {
        let (tree, output) = (&arguments.tree, &arguments.tree.output);
        let start = StepContext::of(self.start_for_output(tree, StepKind::Small)?);
        if arguments.all {
            let behaviour = start.behaviour(
                self.options.max_steps.unwrap_or(small_step::OUTCOME_STEPS),
                &mut ProgressLine::new("stops"),
            );
            return self.print_behaviour(&behaviour, &start.machine, arguments.json);
        }
        let export = self.export(output)?;
        let export = Export { format: if arguments.json { Format::Json } else { export.format }, ..export };
        let (choices, most_steps) = (
            tree.path.choices.clone().unwrap_or_default(),
            self.options.max_steps.unwrap_or(small_step::DEFAULT_STEPS),
        );
        let shown = Presentation::of(Sequence::of(start, choices, most_steps, &mut ProgressLine::new("stops")));
        let problem = messages::failure(&shown.sequence, Audience::CommandLine, self.console.screen());
        let status = problem.as_ref().and_then(Status::of).unwrap_or(Status::Done);
        if tree.from > shown.sequence.last.steps.max(1) {
            return Err(
                Diagnostic::error(format!("the sequence has {}", count(shown.sequence.last.steps, "step"))).into()
            );
        }
        let trees = arguments.trees.then_some(tree.depth.unwrap_or(usize::MAX));
        let excerpt = Excerpt { after: tree.from - 1, until: u64::MAX, is_continued: false, trees };
        if status == Status::Interrupted && export.format != Format::Json {
            // To show its steps is to take them again.
        } else if export.format == Format::Text && output.file().is_none() {
            let page = Page { abridged: self.console.screen().columns.is_some(), ..export.page() };
            self.console.print_all(plain::lines(shown.sheet(excerpt, page)))?;
        } else {
            self.deliver(export.sequence(&shown, excerpt, status, problem.as_ref()), output)?;
        }
        messages::other_paths(&shown.sequence, self.console.screen())
            .iter()
            .chain(&problem)
            .for_each(|diagnostic| self.console.report(diagnostic));
        Ok(status)
    }
}
