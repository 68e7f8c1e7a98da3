//! The playground's back end: a request in, a reply out. The page only shows what it gets.

#[cfg(target_family = "wasm")]
mod bindings;
pub(crate) mod files;
mod protocol;
mod render;
mod reply;
mod view;

use std::rc::Rc;
use std::sync::Arc;

use crate::base::{Diagnostic, FrontEnd, Source};
use crate::debugger::listing;
use crate::machine::{self, Choices, Machine, Semantics};
use crate::notation::{self, Charset};
use crate::output::Screen;
use crate::rules::{NamedBy, RuleRequest, RuleSet, Rules, StepKind};
use crate::session::{Author, FirstLine, Listener, Opening, RunOrigin, Session, Setup, load_rules, parse_initial};
use crate::syntax::{self, Errors};
use files::{PROGRAM, RULE_FILE, VirtualFiles};
use protocol::{PageExercise, PageReply, PageRequest};
use render::Target;
use reply::ReplyBuilder;

/// The page, while long work goes on.
pub trait Host {
    /// Whether it is time for a report.
    fn is_due(&self) -> bool;

    /// Returns whether the user has said stop.
    fn report(&self, activity: &str) -> bool;
}

/// The state of one open page.
#[derive(Default)]
pub struct Playground {
    virtual_files: VirtualFiles,
    /// The session of the run. There is none while the rules or the store cannot be read.
    session: Option<Session>,
    /// The session of practice, which is separate so that the run can go on beside it.
    practice_session: Option<Session>,
}

fn is_the_program(source: &Source) -> bool {
    source.name == PROGRAM
}

fn declares_a_course(source: &Arc<Source>) -> bool {
    RuleRequest::declared_in(source).is_ok_and(|requests| requests.iter().any(RuleRequest::is_a_course))
}

impl Playground {
    /// Answers a request in JSON with a reply in JSON. `columns` is the width of the pane that the reply is for.
    pub fn handle(&mut self, request: &str, columns: usize, host: &dyn Host) -> String {
        let screen = Screen { charset: Charset::Unicode, columns: Some(columns.clamp(30, 400)), front: FrontEnd::Page };
        let mut builder = ReplyBuilder { host, screen, reply: PageReply::default() };
        let request = serde_json::from_str(request).map_err(|why| vec![Diagnostic::error(why.to_string())]);
        if let Err(errors) = request.and_then(|request| self.answer(request, &mut builder)) {
            errors.iter().for_each(|error| builder.report(error));
        }
        serde_json::to_string(&builder.reply).expect("every key is a string")
    }

    fn answer(&mut self, request: PageRequest, builder: &mut ReplyBuilder) -> Result<(), Errors> {
        match request {
            PageRequest::Examples => builder.reply.examples = files::examples(),
            PageRequest::Highlight { text } => self.highlight(&text, builder),
            PageRequest::Load { exercise, breakpoints } => self.load(exercise, &breakpoints, builder)?,
            PageRequest::Enter { entry } => self.enter(&entry, builder)?,
            PageRequest::ToggleBreakpoint { line } => {
                let toggle = self.session.as_ref().map(|session| session.breakpoint_toggle(line, is_the_program));
                self.enter(&toggle.unwrap_or(format!(":break {line}")), builder)?;
            }
            PageRequest::Outcomes => self.outcomes(builder)?,
            PageRequest::Practise { seed } => {
                self.practice_session = None;
                let opening = if seed.is_some() {
                    Opening::Seed(seed)
                } else {
                    Opening::Practice(self.start(StepKind::Big)?.into())
                };
                self.practice_session.insert(self.new_session()?).open(opening, builder.screen, builder);
                self.offer_answers(builder);
            }
            PageRequest::Answer { entry } => {
                self.practice_session
                    .as_mut()
                    .map(|practice_session| practice_session.enter(&entry, builder.screen, builder));
                self.offer_answers(builder);
            }
            PageRequest::Draw { subject } => {
                builder.reply.html = self.render(&subject, Target::Pane(builder.screen.columns), builder)?
            }
            PageRequest::Export { subject, extension, standalone } => {
                self.export(&subject, &extension, standalone, builder)?
            }
        }
        Ok(())
    }

    fn highlight(&self, text: &str, builder: &mut ReplyBuilder) {
        const MOST_BYTES: usize = 100_000;
        let default = || Rules::of(RuleSet::default()).parse_context(Vec::new());
        let context = self.session.as_ref().map_or_else(default, Session::parse_context);
        let styled = listing::highlighted(&text[..text.floor_char_boundary(MOST_BYTES)], &context);
        let token = |(role, piece): (_, &str)| (protocol::class_of(role), piece.encode_utf16().count());
        builder.reply.tokens = styled.pieces().map(token).collect();
    }

    fn load(
        &mut self,
        exercise: PageExercise,
        breakpoints: &[usize],
        builder: &mut ReplyBuilder,
    ) -> Result<(), Errors> {
        (self.virtual_files.exercise, self.session) = (Rc::new(exercise), None);
        let mut session = self.new_session()?;
        let course = session.semantics().rules.base();
        let is_declared = declares_a_course(&self.program());
        let is_based = session.semantics().rules.is_based_by_a_file();
        builder.reply.course = Some((course.id(), is_declared || is_based));
        session.semantics().rules.warnings().iter().for_each(|warning| builder.report(warning));
        let (opening, mut outputs) = (Opening::Debug(RunOrigin::File(PROGRAM.into()), Choices::default()), Vec::new());
        match session.open(opening, builder.screen, &mut outputs).failure {
            Some(_) if self.virtual_files.exercise.program.trim().is_empty() => {}
            Some(_) if self.start(StepKind::Small).is_ok() => {
                builder.report(&Diagnostic::note("this program has no big-step derivation, but it has small steps"));
            }
            _ => outputs.into_iter().for_each(|output| builder.show(output)),
        }
        if self.is_store_field_ignored(session.semantics()) {
            builder.report(&Diagnostic::note("this program has its own store, so Initial store is not used"));
        }
        // One whose line has lost its statement just goes.
        for line in breakpoints {
            session.enter(&format!(":break {line}"), builder.screen, &mut Vec::new());
        }
        builder.reply.view = view::of(self.session.insert(session), builder.screen);
        Ok(())
    }

    fn enter(&mut self, entry: &str, builder: &mut ReplyBuilder) -> Result<(), Errors> {
        let mut session = self.session.take().map_or_else(|| self.new_session(), Ok)?;
        let rules_before = session.semantics().rules.clone();
        if session.enter(entry, builder.screen, builder).request.is_some() {
            builder.report(&Diagnostic::note("that command is for a terminal"));
        }
        let rules = &session.semantics().rules;
        if !rules.is_like(&rules_before) {
            self.send_rules_to_page(rules, builder);
        }
        builder.reply.view = view::of(self.session.insert(session), builder.screen);
        builder.reply.document = self.virtual_files.written.take();
        Ok(())
    }

    /// The rules that the prompt has chosen become the page's.
    fn send_rules_to_page(&self, rules: &Rules, builder: &mut ReplyBuilder) {
        let names = rules.requests.iter().map(RuleRequest::to_string).filter(|name| name != RULE_FILE);
        builder.reply.rules = Some(Vec::from_iter(names).join(" "));
        if declares_a_course(&self.program()) {
            builder.report(&Diagnostic::note("the program's first line outranks this"));
        }
    }

    fn offer_answers(&self, builder: &mut ReplyBuilder) {
        builder.reply.document = self.virtual_files.written.take();
        let Some(practice) = self.practice_session.as_ref().and_then(Session::open_practice) else { return };
        let words = practice.answers().into_iter().map(|word| (word, word));
        let all = words.chain([("Hint", "?"), ("Stop", ":abort")]);
        builder.reply.options = all.map(|(label, entry)| (label.into(), entry.into())).collect();
    }

    fn program(&self) -> Arc<Source> {
        Source::new(PROGRAM, &self.virtual_files.exercise.program)
    }

    /// A derivation's rules rest on the program's, and those on the page's menu.
    fn requests_for(&self, source: &Arc<Source>) -> Result<Vec<RuleRequest>, Diagnostic> {
        let default = || match is_the_program(source) {
            true => RuleRequest::list(&self.virtual_files.exercise.rules).map_err(Diagnostic::error),
            false => self.requests_for(&self.program()),
        };
        Ok(FirstLine::Extends.choose(std::slice::from_ref(source), default)?.0)
    }

    /// The page's rule file goes on top of all.
    fn semantics_for(&self, source: &Arc<Source>) -> Result<Semantics, Errors> {
        let mut requests = self.requests_for(source)?;
        let has_a_file = !self.virtual_files.exercise.rule_file.trim().is_empty();
        requests.extend(has_a_file.then(|| RuleRequest::File(RULE_FILE.into())));
        let rules = load_rules(&self.virtual_files, &requests, NamedBy::User, &mut Vec::new(), &mut ())?;
        Ok(Semantics::default().under(rules))
    }

    /// Whether the program is a configuration, whose store outranks a field that may be left from another exercise.
    fn is_store_field_ignored(&self, semantics: &Semantics) -> bool {
        let context = semantics.rules.parse_context(Vec::new());
        !self.virtual_files.exercise.store.trim().is_empty()
            && notation::parse_program(&self.program(), &context).is_ok_and(|parsed| parsed.program.store.is_some())
    }

    fn setup(&self) -> Result<Setup, Errors> {
        let (exercise, semantics) = (&self.virtual_files.exercise, self.semantics_for(&self.program())?);
        let store = if self.is_store_field_ignored(&semantics) { "" } else { &exercise.store };
        let initial = parse_initial("the initial store", store)?;
        let input =
            syntax::parse_integers(&exercise.input).map_err(|why| Diagnostic::error(format!("under Input, {why}")))?;
        machine::validate_input(&input, &semantics)?;
        Ok(Setup { semantics, rules_are_chosen: true, initial, input, max_steps: None, author: Author::Person })
    }

    fn new_session(&self) -> Result<Session, Errors> {
        Ok(Session::new(self.setup()?, Box::new(self.virtual_files.clone())))
    }

    /// The program of the editor, at its first step.
    fn start(&self, step_kind: StepKind) -> Result<Machine, Errors> {
        self.setup()?.load(&self.program(), step_kind, &mut drop)
    }
}
