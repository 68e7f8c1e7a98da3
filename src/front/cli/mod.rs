//! The `natsem` command: from arguments to an exit code.

mod arguments;
mod call;
mod check;
mod grade;
mod questions;
mod runs;
mod searching;
mod sequences;
pub mod table;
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
use super::terminal::program_io::{ProgramIo, Shows};
use super::view;
use crate::base::{Diagnostic, Source};
use crate::machine::{self, Initial, Machine, Semantics};
use crate::notation::{self, Charset};
use crate::output::json;
use crate::rules::{self, NamedBy, Rules, StepKind};
use crate::search::messages::endings::{self, Status};
use crate::session::{Author, Exercise, Files, FrontEndRequest, RunOrigin, Session, SessionOutput, Setup};
use crate::syntax::{self, Errors, Program};
use crate::typeset::formats::Format;
use arguments::{Arguments, Options, PathArgument, PracticeArguments, ProgramInput, Subcommands, Writing};
use call::Invocation;

/// Why a command gave no answer.
enum CliError {
    Refused(Vec<Diagnostic>),
    Io(io::Error),
}

impl CliError {
    /// Of a session that could not start.
    fn in_outputs(outputs: Vec<SessionOutput>) -> CliError {
        let diagnostic =
            |output| if let SessionOutput::Diagnostic(diagnostic) = output { Some(diagnostic) } else { None };
        CliError::Refused(outputs.into_iter().filter_map(diagnostic).collect())
    }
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
        Err(error) => refuse_call(&error, call::asks_for_json(&words)),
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
        let _ = console.print_document(&json::failure(Status::Error, &[refusal]));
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
    let status = diagnostics.iter().find_map(Status::of).unwrap_or(Status::Error);
    let wants_json = match command {
        Some(Subcommands::Run { json, .. }) => *json,
        Some(Subcommands::Equiv { comparison, .. }) => comparison.search.json,
        Some(Subcommands::Grade(grade)) => grade.comparison.search.json,
        Some(Subcommands::Check(check)) => check.json || check.output.format == Some(Writing::Drawn(Format::Json)),
        Some(Subcommands::Hoare(hoare)) => hoare.search.json,
        Some(Subcommands::Tree(tree)) => tree.output.format == Some(Writing::Drawn(Format::Json)),
        Some(Subcommands::Sequence(sequence)) => sequence.wants_json(),
        _ => false,
    };
    if wants_json {
        let _ = context.print_json(json::failure(status, &diagnostics));
    }
    status
}

impl CliContext<'_> {
    fn dispatch(&mut self, call: &Invocation) -> Answer {
        match &call.arguments.command {
            None => Ok(Repl::new(self.session()?, &mut self.console).run(Vec::new(), None)?),
            Some(Subcommands::Run { program, json, all: true, .. }) => self.all_outcomes(&program.input(), *json),
            Some(Subcommands::Run { program, json, path, .. }) => {
                self.run(&program.input(), path.choices.as_ref(), *json)
            }
            Some(Subcommands::Debug { program, view, path }) => {
                self.debug(program.input(), path, view.then_some(FrontEndRequest::View))
            }
            Some(Subcommands::Trace { program, path }) => {
                self.trace(&program.input(), path.choices.clone().unwrap_or_default())
            }
            Some(Subcommands::Tree(arguments)) => self.tree(arguments),
            Some(Subcommands::Sequence(arguments)) => self.sequence(arguments),
            Some(Subcommands::Rules { name, small_step, output }) => {
                self.rules(name.as_deref(), if *small_step { StepKind::Small } else { StepKind::Big }, output)
            }
            Some(Subcommands::Equiv { paths, texts, comparison }) => {
                self.equivalence(&call.compared(paths, texts), comparison)
            }
            Some(Subcommands::Check(arguments)) => self.check(arguments),
            Some(Subcommands::Practice(arguments)) => self.practice(arguments),
            Some(Subcommands::Grade(arguments)) => self.grade(arguments),
            Some(Subcommands::Hoare(arguments)) => self.triple(arguments),
            Some(Subcommands::Completions { shell }) => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Arguments::command(), "natsem", &mut script);
                self.console.print_document(&String::from_utf8_lossy(&script))?;
                Ok(Status::Done)
            }
        }
    }

    fn debug(&mut self, input: ProgramInput, path: &PathArgument, request: Option<FrontEndRequest>) -> Answer {
        request.and(view::refusal()).map_or(Ok(()), Err)?;
        let mut session = self.session()?;
        let origin =
            if let ProgramInput::File(path) = input { RunOrigin::File(path) } else { RunOrigin::Text(read(&input)?) };
        let (choices, mut outputs) = (path.choices.clone().unwrap_or_default(), Vec::new());
        if session.debug(origin, choices, self.console.screen(), &mut outputs).failure.is_some() {
            return Err(CliError::in_outputs(outputs));
        }
        let request = request.filter(|_| session.debugger().is_some());
        Ok(Repl::new(session, &mut self.console).run(outputs, request)?)
    }

    fn practice(&mut self, arguments: &PracticeArguments) -> Answer {
        let start = arguments.input().map(|input| self.start(&input)).transpose()?;
        let exercise = start.map_or(Exercise::Made(arguments.seed), |start| Exercise::Given(Box::new(start)));
        let (mut session, mut outputs) = (self.session()?, Vec::new());
        if session.practice(exercise, self.console.screen(), &mut outputs).failure.is_some() {
            return Err(CliError::in_outputs(outputs));
        }
        Ok(Repl::new(session, &mut self.console).run(outputs, None)?)
    }

    fn session(&mut self) -> Result<Session, CliError> {
        let (semantics, initial) = (self.semantics(&[])?, self.initial());
        machine::admit_store(&initial.store(None), &semantics)?;
        let (rules_are_chosen, max_steps) = (!self.options.rules.is_empty(), self.options.max_steps);
        Ok(Session::new(
            Setup {
                input: self.options.input(&semantics)?,
                semantics,
                rules_are_chosen,
                initial,
                max_steps,
                author: repl::author(),
            },
            Box::new(Disk),
        ))
    }

    /// The rule set comes from the flag, else a source's first line, else the environment.
    fn semantics(&mut self, sources: &[Arc<Source>]) -> Result<Semantics, CliError> {
        let (requests, named_by) = self.requests(sources)?;
        let semantics = self.semantics_of(&requests, named_by)?;
        let notes = sources
            .iter()
            .filter_map(|source| endings::unheeded_rules(source, &semantics.rules, endings::Audience::CommandLine));
        let notes = notes.filter(|_| !self.options.rules.is_empty());
        semantics.rules.warnings().into_iter().chain(notes).for_each(|remark| self.console.report(&remark));
        Ok(semantics)
    }

    fn semantics_of(&self, requests: &[rules::RuleRequest], named_by: NamedBy) -> Result<Semantics, Errors> {
        let rules = Rules::load(requests, named_by, &mut |path, named_by| Disk.read_rules(path, named_by, &mut ()))?;
        Ok(Semantics { rules, unset: self.options.unset, numbers: self.options.numbers, base: None })
    }

    fn requests(&self, sources: &[Arc<Source>]) -> Result<(Vec<rules::RuleRequest>, NamedBy), Diagnostic> {
        if !self.options.rules.is_empty() {
            return Ok((self.options.rules.clone(), NamedBy::User));
        }
        for source in sources {
            let declared = rules::RuleRequest::declared_in(source)?;
            if !declared.is_empty() {
                return Ok((declared, NamedBy::File));
            }
        }
        let listed = rules::RuleRequest::list(&std::env::var_os("NATSEM_RULES").unwrap_or_default().to_string_lossy());
        Ok((listed.map_err(|why| Diagnostic::error(format!("NATSEM_RULES: {why}")))?, NamedBy::User))
    }

    fn initial(&self) -> Initial {
        self.options.store.clone().unwrap_or_default()
    }

    /// With `--input`, nobody is asked for more.
    fn audience(&mut self, shows: Shows) -> ProgramIo<'_> {
        ProgramIo::new(&mut self.console, shows, self.options.input.is_none() && repl::author() == Author::Person)
    }

    /// Parses a program, and reports its warnings.
    fn parse(&mut self, source: &Arc<Source>, semantics: &Semantics) -> Result<Arc<Program>, CliError> {
        let variables = self.initial().store(None).names();
        let dialect = semantics.rules.dialect.clone();
        let parsed =
            notation::parse_program(source, &syntax::ParseContext { variables, dialect, ..Default::default() })?;
        parsed.warnings.iter().for_each(|warning| self.console.report(warning));
        Ok(parsed.program)
    }

    /// A machine at the first step of the program.
    fn start(&mut self, input: &ProgramInput) -> Result<Machine, CliError> {
        self.start_in(StepKind::Big, input)
    }

    fn start_in(&mut self, step_kind: StepKind, input: &ProgramInput) -> Result<Machine, CliError> {
        let source = read(input)?;
        let semantics = self.semantics(std::slice::from_ref(&source))?;
        let (machine, warnings) = self.initial().start(self.parse(&source, &semantics)?, &semantics, step_kind)?;
        warnings.iter().for_each(|warning| self.console.report(warning));
        Ok(machine.with_input(self.options.input(&semantics)?))
    }

    /// The one answer of a call, with the warnings that were shown on the way to it.
    fn print_json(&mut self, json: String) -> io::Result<()> {
        let json = json::with_warnings(&json, self.console.warnings());
        self.print_json_line(json)
    }

    fn print_json_line(&mut self, json: String) -> io::Result<()> {
        self.console.print_document(&json::within(json, self.console.screen().charset))
    }
}

fn read(input: &ProgramInput) -> Result<Arc<Source>, Diagnostic> {
    match input {
        ProgramInput::File(path) => Disk.read(path, &mut ()),
        ProgramInput::Stdin => Ok(Source::new("<stdin>", &files::read(io::stdin().lock(), "<stdin>")?)),
        ProgramInput::Text(text) => Ok(Source::new("<text>", text)),
    }
}
