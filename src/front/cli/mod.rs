//! The `natsem` command: from arguments to an exit code.

mod arguments;
mod check;
mod counterexamples;
mod grade;
mod invocation;
mod runs;
mod sequence;
mod table;
mod test_options;
mod trees;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;

use clap::CommandFactory;

use super::repl::{self, Repl};
use super::terminal::console::{ColorChoice, Console};
use super::terminal::files::{self, Disk};
use super::terminal::interrupt;
use super::terminal::listener::{ProgramIo, Shows};
use super::view;
use crate::base::{Diagnostic, FrontEnd, Source};
use crate::derivation::TreeError;
use crate::machine::{self, Machine, Semantics};
use crate::notation::Charset;
use crate::output::Status;
use crate::output::json::Envelope;
use crate::rules::{NamedBy, RuleRequest, StepKind};
use crate::session::{
    Author, Exercise, Files, FirstLine, FrontEndRequest, Reply, RunOrigin, Session, SessionOutput, Setup,
    ignored_first_line, load_rules,
};
use crate::syntax::Errors;
use arguments::{Arguments, Options, PathArgument, PracticeArguments, ProgramInput, Subcommands};
use invocation::Invocation;
use serde::Serialize;

/// Why a command gave no answer.
enum CliError {
    Refused(Vec<Diagnostic>),
    Io(io::Error),
}

impl From<Diagnostic> for CliError {
    fn from(diagnostic: Diagnostic) -> CliError {
        CliError::Refused(vec![diagnostic])
    }
}

impl From<Vec<Diagnostic>> for CliError {
    fn from(diagnostics: Vec<Diagnostic>) -> CliError {
        CliError::Refused(diagnostics)
    }
}

impl From<TreeError> for CliError {
    fn from(error: TreeError) -> CliError {
        CliError::Refused(error.into())
    }
}

impl From<io::Error> for CliError {
    fn from(error: io::Error) -> CliError {
        CliError::Io(error)
    }
}

type Answer = Result<Status, CliError>;

/// What every command works with.
struct CliContext<'a> {
    options: &'a Options,
    console: Console,
}

pub fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let status = match Invocation::parse(words.clone()) {
        Ok(call) => answer(&call),
        Err(error) => refuse_call(&error, invocation::asks_for_json(&words)),
    };
    if status == Status::Interrupted {
        interrupt::end_by_ctrl_c();
    }
    ExitCode::from(status.exit_code())
}

fn refuse_call(error: &clap::Error, json: bool) -> Status {
    if !error.use_stderr() {
        // Help or the version, which a closed pipe may cut short.
        let _ = error.print();
        return Status::Done;
    }
    let text = error.render().to_string();
    let _ = text.lines().try_for_each(|line| writeln!(io::stderr(), "{}", Charset::Unicode.show(line)));
    if json {
        let cause: Vec<&str> = text.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
        let refusal = Diagnostic::error(cause.join(" ").trim_start_matches("error: "));
        let mut console = Console::new(ColorChoice::Never, Charset::Unicode);
        let _ = console.print_json(&Envelope::<()>::refused(&[refusal]));
    }
    Status::Error
}

fn answer(call: &Invocation) -> Status {
    let Arguments { command, options } = &call.arguments;
    let charset = if options.ascii { Charset::Ascii } else { Charset::Unicode };
    let mut context = CliContext { options, console: Console::new(options.color, charset) };
    let answer = context.dispatch(call).and_then(|status| Ok(context.console.flush().map(|()| status)?));
    // With nobody to read the marks, the exit code must still not say that all have passed.
    let gives_marks = matches!(command, Some(Subcommands::Grade(_) | Subcommands::Check(_)));
    let diagnostics = match answer {
        Ok(status) => return status,
        Err(CliError::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe && !gives_marks => return Status::Done,
        Err(CliError::Io(error)) => {
            vec![Diagnostic::error(format!("input or output failed: {}", files::cause(&error)))]
        }
        Err(CliError::Refused(diagnostics)) => diagnostics,
    };
    diagnostics.iter().for_each(|diagnostic| context.console.report(diagnostic));
    if command.as_ref().is_some_and(Subcommands::wants_json) {
        let _ = context.print_json(Envelope::<()>::refused(&diagnostics));
    }
    Status::of_errors(&diagnostics)
}

impl CliContext<'_> {
    fn dispatch(&mut self, call: &Invocation) -> Answer {
        let Some(command) = &call.arguments.command else {
            return Ok(Repl::new(self.session()?, &mut self.console).run(Vec::new(), None)?);
        };
        match command {
            Subcommands::Run { program, json, all: true, .. } => self.all_outcomes(&program.input(), *json),
            Subcommands::Run { program, json, path, .. } => self.run(&program.input(), path.choices.as_ref(), *json),
            Subcommands::Debug { program, view, path } => self.debug(program.input(), path, *view),
            Subcommands::Trace { program, path } => self.trace(&program.input(), path.or_left()),
            Subcommands::Tree(arguments) => self.tree(arguments),
            Subcommands::Sequence(arguments) => self.sequence(arguments),
            Subcommands::Rules { name, small_step, output } => {
                self.rules(name.as_deref(), if *small_step { StepKind::Small } else { StepKind::Big }, output)
            }
            Subcommands::Equiv { paths, texts, comparison } => {
                self.equivalence(&call.compared(paths, texts), comparison)
            }
            Subcommands::Check(arguments) => self.check(arguments),
            Subcommands::Practice(arguments) => self.practice(arguments),
            Subcommands::Grade(arguments) => self.grade(arguments),
            Subcommands::Hoare(arguments) => self.triple(arguments),
            Subcommands::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Arguments::command(), "natsem", &mut script);
                self.console.print_document(&String::from_utf8_lossy(&script))?;
                Ok(Status::Done)
            }
        }
    }

    fn debug(&mut self, input: ProgramInput, path: &PathArgument, opens_view: bool) -> Answer {
        view::refusal().filter(|_| opens_view).map_or(Ok(()), Err)?;
        let (mut session, mut outputs) = (self.session()?, Vec::new());
        let origin =
            if let ProgramInput::File(path) = input { RunOrigin::File(path) } else { RunOrigin::Text(read(&input)?) };
        let reply = session.debug(origin, path.or_left(), self.console.screen(), &mut outputs);
        let request = (opens_view && session.debugger().is_some()).then_some(FrontEndRequest::View);
        self.repl(session, outputs, Reply { request, ..reply })
    }

    fn practice(&mut self, arguments: &PracticeArguments) -> Answer {
        let start = arguments.input().map(|input| self.start(&input, StepKind::Big)).transpose()?;
        let exercise = start.map_or(Exercise::Made(arguments.seed), |start| Exercise::Given(Box::new(start)));
        let (mut session, mut outputs) = (self.session()?, Vec::new());
        let reply = session.practice(exercise, self.console.screen(), &mut outputs);
        self.repl(session, outputs, reply)
    }

    /// Opens the REPL on a session that has had its first command, unless that failed.
    fn repl(&mut self, session: Session, outputs: Vec<SessionOutput>, reply: Reply) -> Answer {
        if reply.failure.is_some() {
            let diagnostic = |output| if let SessionOutput::Diagnostic(found) = output { Some(found) } else { None };
            return Err(CliError::Refused(outputs.into_iter().filter_map(diagnostic).collect()));
        }
        Ok(Repl::new(session, &mut self.console).run(outputs, reply.request)?)
    }

    fn session(&mut self) -> Result<Session, CliError> {
        let setup = self.setup(&[])?;
        machine::validate_store(&setup.initial.store(None), &setup.semantics)?;
        machine::validate_input(&setup.input, &setup.semantics)?;
        Ok(Session::new(setup, Box::new(Disk)))
    }

    /// The options, with the rules for these sources. Reports what is doubtful about those rules.
    fn setup(&mut self, sources: &[Arc<Source>]) -> Result<Setup, CliError> {
        let ((requests, named_by), options) = (self.requests(sources)?, self.options);
        let (semantics, rules_are_chosen) = (self.semantics_of(&requests, named_by)?, !options.rules.is_empty());
        self.console.report_all(semantics.rules.warnings());
        let ignored = |source| ignored_first_line(source, &semantics.rules, FrontEnd::CommandLine);
        self.console.report_all(sources.iter().filter(|_| rules_are_chosen).filter_map(ignored));
        let (initial, input) = (options.store.clone().unwrap_or_default(), options.input());
        Ok(Setup { semantics, rules_are_chosen, initial, input, max_steps: options.max_steps, author: repl::author() })
    }

    fn semantics_of(&self, requests: &[RuleRequest], named_by: NamedBy) -> Result<Semantics, Errors> {
        let rules = load_rules(&Disk, requests, named_by, &mut Vec::new(), &mut ())?;
        Ok(Semantics { rules, unset: self.options.unset, numbers: self.options.numbers, base: None })
    }

    /// The rule set comes from the flag, else a source's first line, else the environment.
    fn requests(&self, sources: &[Arc<Source>]) -> Result<(Vec<RuleRequest>, NamedBy), Diagnostic> {
        let flags = &self.options.rules;
        let from_environment = || {
            let listed = RuleRequest::list(&std::env::var_os("NATSEM_RULES").unwrap_or_default().to_string_lossy());
            listed.map_err(|why| Diagnostic::error(format!("NATSEM_RULES: {why}")))
        };
        let default = || if flags.is_empty() { from_environment() } else { Ok(flags.clone()) };
        FirstLine::unless(!flags.is_empty()).choose(sources, default)
    }

    /// With `--input`, nobody is asked for more.
    fn program_io(&mut self, shows: Shows) -> ProgramIo<'_> {
        ProgramIo::new(&mut self.console, shows, self.options.input.is_none() && repl::author() == Author::Person)
    }

    /// A machine at the first step of the program, whose warnings are reported.
    fn start(&mut self, input: &ProgramInput, step_kind: StepKind) -> Result<Machine, CliError> {
        let sources = [read(input)?];
        Ok(self.setup(&sources)?.load(&sources[0], step_kind, &mut |warning| self.console.report(&warning))?)
    }

    /// Prints the one answer of a call, with the warnings that were shown on the way to it.
    fn print_json(&mut self, answer: Envelope<impl Serialize>) -> Answer {
        let answer = answer.with_warnings(self.console.warnings());
        self.console.print_json(&answer)?;
        Ok(answer.status)
    }
}

fn read(input: &ProgramInput) -> Result<Arc<Source>, Diagnostic> {
    match input {
        ProgramInput::File(path) => Disk.read(path, &mut ()),
        ProgramInput::Stdin => Ok(Source::new("<stdin>", &files::read(io::stdin().lock(), "<stdin>")?)),
        ProgramInput::Text(text) => Ok(Source::new("<text>", text)),
    }
}
