//! `natsem sequence`.

use std::rc::Rc;

use super::arguments::SequenceArguments;
use super::{CliContext, CommandResult};
use crate::base::Diagnostic;
use crate::base::words::count;
use crate::front::terminal::interrupt::ProgressLine;
use crate::output::Status;
use crate::rules::StepKind;
use crate::small_step::typeset::Excerpt;
use crate::small_step::{self, Sequence, StepContext, messages};
use crate::typeset::formats::{Export, Format, plain};
use crate::typeset::sheet::Page;

impl CliContext<'_> {
    pub(super) fn sequence(&mut self, arguments: &SequenceArguments) -> CommandResult {
        let (tree, output) = (&arguments.tree, &arguments.tree.output);
        let context = StepContext::of(self.start_for_output(tree, StepKind::Small)?);
        if arguments.all {
            let most_steps = self.options.max_steps.unwrap_or(small_step::OUTCOME_STEPS);
            let behaviour = context.behaviour(most_steps, &mut ProgressLine::stopping());
            return Ok(self.print_behaviour(&behaviour, &context.machine, arguments.json));
        }
        let export = self.export(output)?;
        let export = Export { format: if arguments.json { Format::Json } else { export.format }, ..export };
        let most_steps = self.options.max_steps.unwrap_or(small_step::DEFAULT_STEPS);
        let sequence = Rc::new(Sequence::of(context, tree.path.or_left(), most_steps, &mut ProgressLine::stopping()));
        let problem = messages::failure(&sequence, self.console.screen());
        let status = Status::of_run(problem.as_ref());
        if tree.from > sequence.last.steps.max(1) {
            return Err(Diagnostic::error(format!("the sequence has {}", count(sequence.last.steps, "step"))).into());
        }
        let trees = arguments.trees.then_some(tree.depth.unwrap_or(usize::MAX));
        let excerpt = Excerpt { after: tree.from - 1, until: u64::MAX, is_continued: false, trees };
        if status == Status::Interrupted && export.format != Format::Json {
            // To show its steps is to take them again.
        } else if export.format == Format::Text && output.file().is_none() {
            let page = Page { abridged: self.console.screen().columns.is_some(), ..export.page() };
            self.console.print_all(plain::lines(sequence.sheet(excerpt, page)));
        } else {
            self.write_document(export.sequence(&sequence, excerpt, problem.as_ref()), output)?;
        }
        self.console.report_all(messages::other_paths(&sequence, self.console.screen()).into_iter().chain(problem));
        Ok(status)
    }
}
