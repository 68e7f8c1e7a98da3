//! `:sequence`: the small steps of a program.

use super::{is_count, positive};
use crate::base::Diagnostic;
use crate::machine::{Choices, Initial, Machine, admit};
use crate::rules::StepKind;
use crate::search::messages::endings::Audience;
use crate::session::context::{CommandContext, Handled, Refused};
use crate::session::state::{Again, Remark, Stepped};
use crate::small_step::typeset::{Excerpt, Presentation};
use crate::small_step::{self, Sequence, StepContext, messages};
use crate::syntax::Sort;
use crate::typeset::formats::plain;
use crate::typeset::inferences::Page;

impl CommandContext<'_> {
    pub(super) fn sequence(&mut self, argument: &str) -> Handled {
        let (until, (start, choices)) = match argument {
            "" => (u64::MAX, self.last_program()?),
            _ if is_count(argument) => (positive(argument, "a number of steps")?, self.last_program()?),
            program => {
                let (parsed, initial) = (self.parse(program)?, Initial::falling_back_on(self.session.store().clone()));
                (
                    u64::MAX,
                    (
                        self.start_in(StepKind::Small, parsed, &initial, &self.session.semantics().clone())?,
                        Choices::default(),
                    ),
                )
            }
        };
        if start.program()[start.program().root].sort() != Sort::Statement {
            return Err(Diagnostic::error("a sequence is that of a statement, and this is an expression").into());
        }
        admit(start.program(), start.semantics(), start.store(), StepKind::Small)?;
        self.session.state.stepped = Some(Stepped { start, choices, shown: 0 });
        self.show_steps(until, false)
    }

    fn last_program(&self) -> Result<(Machine, Choices), Refused> {
        match &self.session.state.stepped {
            Some(Stepped { start, choices, .. }) => {
                let semantics = start.semantics().under(self.session.semantics().rules.clone());
                Ok((
                    Machine::new(start.program().clone(), semantics, start.store().clone())
                        .with_input(start.unread_input()),
                    choices.clone(),
                ))
            }
            None => self
                .run()
                .map(|run| run.debugger.timeline())
                .map(|own| (own.start().clone(), own.choices().clone()))
                .map_err(Refused::from),
        }
    }

    pub(in crate::session) fn next_small_step(&mut self) -> Handled {
        let Some(Stepped { shown, .. }) = self.session.state.stepped else { return Ok(()) };
        self.show_steps(shown + 1, true)
    }

    fn show_steps(&mut self, until: u64, is_continued: bool) -> Handled {
        let Some(Stepped { start, choices, shown }) = self.session.state.stepped.clone() else { return Ok(()) };
        // A little more than is asked for, so that the names are those of the whole.
        let most_steps = self.session.max_steps.unwrap_or(small_step::DEFAULT_STEPS).min(until.saturating_add(1_000));
        let all = Presentation::of(Sequence::of(StepContext::of(start), choices, most_steps, self.listener));
        let page = Page { medium: self.screen.medium(), width: self.screen.page_width(), abridged: true, opener: None };
        self.print_all(plain::lines(all.sheet(Excerpt { after: shown, until, is_continued, trees: None }, page)));
        let has_more = until < all.sequence.last.steps;
        self.session.state.stepped.iter_mut().for_each(|stepped| stepped.shown = until);
        self.session.state.last_movement = has_more.then_some(Again::SmallStep);
        if has_more {
            self.tip(Remark::HowToGoOn, "Enter gives one more step.");
            return Ok(());
        }
        let failure = messages::failure(&all.sequence, Audience::Prompt, self.screen);
        messages::other_paths(&all.sequence, self.screen)
            .into_iter()
            .chain(failure)
            .for_each(|diagnostic| self.report(diagnostic));
        Ok(())
    }
}
