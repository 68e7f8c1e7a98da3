//! `:sequence`: the small steps of a program.

use std::rc::Rc;

use super::{is_count, positive};
use crate::base::Diagnostic;
use crate::machine::{Choices, Initial, Machine, validate};
use crate::rules::StepKind;
use crate::session::context::{CommandContext, EntryResult};
use crate::session::setup::reloaded;
use crate::session::state::{Repetition, SmallStepRun, Tip};
use crate::small_step::typeset::Excerpt;
use crate::small_step::{self, Sequence, StepContext, messages};
use crate::syntax::Errors;

impl CommandContext<'_> {
    pub(super) fn sequence(&mut self, argument: &str) -> EntryResult {
        let (until, (start, choices)) = match argument {
            "" => (u64::MAX, self.last_program()?),
            _ if is_count(argument) => (positive(argument, "a number of steps")?, self.last_program()?),
            program => {
                let initial = Initial::falling_back_on(self.session.store().clone());
                let semantics = self.session.semantics().clone();
                let start = self.start_in(StepKind::Small, self.parse(program)?, &initial, &semantics)?;
                (u64::MAX, (start, Choices::default()))
            }
        };
        if start.program()[start.program().root].sort().is_expression() {
            return Err(Diagnostic::error("a sequence is that of a statement, and this is an expression").into());
        }
        validate(start.program(), start.semantics(), start.store(), StepKind::Small)?;
        self.session.state.small_step_run = Some(SmallStepRun { start, choices, shown: 0 });
        self.show_steps(until, false)
    }

    fn last_program(&self) -> Result<(Machine, Choices), Errors> {
        if let Some(SmallStepRun { start, choices, .. }) = &self.session.state.small_step_run {
            return Ok((reloaded(start, start.program().clone(), &self.session.semantics().rules), choices.clone()));
        }
        let timeline = self.run()?.debugger.timeline();
        Ok((timeline.start().clone(), timeline.choices().clone()))
    }

    pub(in crate::session) fn next_small_step(&mut self) -> EntryResult {
        let Some(SmallStepRun { shown, .. }) = self.session.state.small_step_run else { return Ok(()) };
        self.show_steps(shown + 1, true)
    }

    fn show_steps(&mut self, until: u64, is_continued: bool) -> EntryResult {
        let Some(SmallStepRun { start, choices, shown }) = self.session.state.small_step_run.clone() else {
            return Ok(());
        };
        // A little more than is asked for, so that the names are those of the whole.
        let most_steps = self.session.max_steps.unwrap_or(small_step::DEFAULT_STEPS).min(until.saturating_add(1_000));
        let sequence = Rc::new(Sequence::of(StepContext::of(start), choices, most_steps, self.listener));
        self.draw(sequence.sheet(Excerpt { after: shown, until, is_continued, trees: None }, self.page()));
        let has_more = until < sequence.last.steps;
        self.session.state.small_step_run.iter_mut().for_each(|small_step_run| small_step_run.shown = until);
        self.session.state.last_movement = has_more.then_some(Repetition::SmallStep);
        if has_more {
            self.tip(Tip::HowToGoOn, "Enter gives one more step.");
            return Ok(());
        }
        self.report_all(messages::other_paths(&sequence, self.screen));
        self.report_all(messages::failure(&sequence, self.screen));
        Ok(())
    }
}
