//! `:sequence`: the small steps of a program.

use std::rc::Rc;

use super::{is_count, positive};
use crate::base::Diagnostic;
use crate::machine::{Choices, Initial, Machine, validate};
use crate::rules::StepKind;
use crate::session::context::{CommandContext, Handled};
use crate::session::setup::reloaded;
use crate::session::state::{Again, Remark, Stepped};
use crate::small_step::typeset::Excerpt;
use crate::small_step::{self, Sequence, StepContext, messages};
use crate::syntax::{Errors, Sort};

impl CommandContext<'_> {
    pub(super) fn sequence(&mut self, argument: &str) -> Handled {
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
        if start.program()[start.program().root].sort() != Sort::Statement {
            return Err(Diagnostic::error("a sequence is that of a statement, and this is an expression").into());
        }
        validate(start.program(), start.semantics(), start.store(), StepKind::Small)?;
        self.session.state.stepped = Some(Stepped { start, choices, shown: 0 });
        self.show_steps(until, false)
    }

    fn last_program(&self) -> Result<(Machine, Choices), Errors> {
        if let Some(Stepped { start, choices, .. }) = &self.session.state.stepped {
            return Ok((reloaded(start, start.program().clone(), &self.session.semantics().rules), choices.clone()));
        }
        let timeline = self.run()?.debugger.timeline();
        Ok((timeline.start().clone(), timeline.choices().clone()))
    }

    pub(in crate::session) fn next_small_step(&mut self) -> Handled {
        let Some(Stepped { shown, .. }) = self.session.state.stepped else { return Ok(()) };
        self.show_steps(shown + 1, true)
    }

    fn show_steps(&mut self, until: u64, is_continued: bool) -> Handled {
        let Some(Stepped { start, choices, shown }) = self.session.state.stepped.clone() else { return Ok(()) };
        // A little more than is asked for, so that the names are those of the whole.
        let most_steps = self.session.max_steps.unwrap_or(small_step::DEFAULT_STEPS).min(until.saturating_add(1_000));
        let sequence = Rc::new(Sequence::of(StepContext::of(start), choices, most_steps, self.listener));
        self.draw(sequence.sheet(Excerpt { after: shown, until, is_continued, trees: None }, self.page()));
        let has_more = until < sequence.last.steps;
        self.session.state.stepped.iter_mut().for_each(|stepped| stepped.shown = until);
        self.session.state.last_movement = has_more.then_some(Again::SmallStep);
        if has_more {
            self.tip(Remark::HowToGoOn, "Enter gives one more step.");
            return Ok(());
        }
        self.report_all(messages::other_paths(&sequence, self.screen));
        self.report_all(messages::failure(&sequence, self.screen));
        Ok(())
    }
}
