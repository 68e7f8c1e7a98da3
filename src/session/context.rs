//! One entry while it is handled: its output, and what `:undo` needs of it.

use std::sync::Arc;

use super::state::{Phase, PracticeState, SessionRun, State, Tip};
use super::{Author, Listener, Reply, Session, SessionOutput};
use crate::base::words::{count, quote};
use crate::base::{Diagnostic, FrontEnd, Source};
use crate::notation::{Notation, Printer, Text};
use crate::output::{Screen, Status};
use crate::syntax::{Errors, Program};
use crate::typeset::formats::plain;
use crate::typeset::sheet::{Page, Sheet};

/// The errors say why an entry did nothing.
pub type EntryResult = Result<(), Errors>;

/// A session while it handles one entry, with the place where its output goes.
pub struct CommandContext<'a> {
    pub session: &'a mut Session,
    entry: &'a str,
    pub screen: Screen,
    pub listener: &'a mut dyn Listener,
    pub reply: Reply,
    /// The edits that the run had when this entry first changed something. `None` until it does.
    edits_before: Option<Edits>,
}

/// The user's edits to the store of a run.
#[derive(Default)]
struct Edits {
    /// The text of each edit, with its step.
    texts: Vec<(u64, String)>,
    /// The program, if its run had ended with them in its result.
    ended_program: Option<Arc<Source>>,
}

impl Edits {
    fn of(state: &State) -> Edits {
        let is_in_force = |run: &&SessionRun| run.phase == Phase::Paused || run.debugger.machine().is_done();
        let Some(SessionRun { debugger, .. }) = state.run.as_ref().filter(is_in_force) else { return Edits::default() };
        Edits {
            texts: debugger.timeline().edits().iter().map(|edit| (edit.position + 1, edit.text.clone())).collect(),
            ended_program: debugger.machine().is_done().then(|| debugger.machine().program().source().clone()),
        }
    }
}

impl CommandContext<'_> {
    pub fn handle(
        session: &mut Session,
        entry: &str,
        mut screen: Screen,
        listener: &mut dyn Listener,
        work: impl FnOnce(&mut CommandContext) -> EntryResult,
    ) -> Reply {
        if screen.front == FrontEnd::CommandLine {
            screen.front = FrontEnd::Prompt;
        }
        let mut context =
            CommandContext { session, entry, screen, listener, reply: Reply::default(), edits_before: None };
        if let Err(errors) = work(&mut context) {
            context.report_all(errors);
        }
        context.announce_dropped_edits();
        context.session.has_had_an_entry = true;
        context.reply
    }

    /// The state, for an entry that does more than look or move. `:undo` will take all of it back.
    pub fn change(&mut self) -> &mut State {
        if self.edits_before.is_none() {
            self.edits_before = Some(Edits::of(&self.session.state));
            self.save_for_undo();
            self.session.state.practice.take_if(|practice| matches!(practice, PracticeState::Over(_)));
        }
        &mut self.session.state
    }

    fn save_for_undo(&mut self) {
        const LEVELS: usize = 100;
        const LEVELS_WITH_ALL_CHECKPOINTS: usize = 2;
        let stack = &mut self.session.undo_stack;
        stack.push((self.entry.to_string(), self.session.state.clone()));
        stack.drain(..stack.len().saturating_sub(LEVELS));
        if let Some((_, State { run: Some(run), .. })) = stack.iter_mut().nth_back(LEVELS_WITH_ALL_CHECKPOINTS) {
            run.debugger.thin_out();
        }
    }

    /// The store as it is now is what the next marks of change compare with.
    pub fn remember_store(&mut self) {
        self.session.state.earlier_store = Some(self.session.store().clone());
        self.session.state.practice.take_if(|practice| matches!(practice, PracticeState::Over(_)));
    }

    fn announce_dropped_edits(&mut self) {
        let Some(Edits { mut texts, ended_program }) = self.edits_before.take() else { return };
        let source = self.session.debugger().map(|(debugger, _)| debugger.machine().program().source());
        if ended_program.is_some_and(|old| source.is_none_or(|new| !new.is_version_of(&old))) {
            return;
        }
        let kept = Edits::of(&self.session.state).texts;
        texts.drain(..texts.iter().zip(&kept).take_while(|(old, new)| old == new).count());
        if let Some((step, text)) = texts.first() {
            let more =
                if texts.len() > 1 { format!(" and {}", count(texts.len() - 1, "later one")) } else { String::new() };
            self.note(format!("this drops your edit {} at step {step}{more}; `:undo` goes back", quote(text)));
        }
    }

    pub fn print(&mut self, line: Text) {
        self.listener.show(SessionOutput::Line(line));
    }

    pub fn print_all(&mut self, lines: impl IntoIterator<Item = Text>) {
        lines.into_iter().for_each(|line| self.print(line));
    }

    pub fn draw(&mut self, sheet: Sheet) {
        self.print_all(plain::lines(sheet));
    }

    /// Prints prose, wrapped on a terminal.
    pub fn say(&mut self, text: Text) {
        self.print_all(self.screen.wrap(text, 2));
    }

    pub fn announce(&mut self, event: Text) {
        self.listener.show(SessionOutput::Event(event.cut(self.screen.line_width(), self.screen.medium())));
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.reply.failure = Status::of(&diagnostic).or(self.reply.failure);
        self.listener.show(SessionOutput::Diagnostic(diagnostic));
    }

    pub fn report_all(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        diagnostics.into_iter().for_each(|diagnostic| self.report(diagnostic));
    }

    pub fn note(&mut self, message: impl Into<String>) {
        self.report(Diagnostic::note(message));
    }

    pub fn is_first_time(&mut self, tip: Tip) -> bool {
        self.session.state.tips_given.insert(tip)
    }

    /// Tells a person, once, what could come next.
    pub fn tip(&mut self, tip: Tip, text: &str) {
        if self.session.author == Author::Person && self.is_first_time(tip) {
            self.say(Text::dim(text));
        }
    }

    pub fn notation(&self) -> Notation {
        self.session.state.semantics.rules.notation(self.screen.medium())
    }

    pub fn printer<'p>(&self, program: &'p Program) -> Printer<'p> {
        Printer { program, notation: self.notation() }
    }

    pub fn page(&self) -> Page {
        Page::of(self.screen)
    }

    pub fn run(&self) -> Result<&SessionRun, Diagnostic> {
        self.session.state.run.as_ref().ok_or_else(no_run)
    }
}

/// Ends an entry that has nothing to do, which is no failure.
pub fn decline(note: &str) -> EntryResult {
    Err(Diagnostic::note(note).into())
}

pub fn no_run() -> Diagnostic {
    Diagnostic::error("there is no run yet")
        .help("type a statement, or start one with `:load FILE`, `:debug FILE` or `:step PROGRAM`")
}
