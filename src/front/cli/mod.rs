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
use super::terminal::program_io::{Audience, Shows};
use super::view;
use crate::base::{Diagnostic, Source};
use crate::machine::{self, Initial, Machine, Semantics};
use crate::notation::Charset;
use crate::output::json;
use crate::rules::{self, Gait, NamedBy, Rules};
use crate::search::messages::endings::{self, Status};
use crate::session::{Author, Exercise, Files, Origin, Output, Request, Session, Setup};
use crate::syntax::{self, Errors, Program};
use crate::typeset::formats::Format;
use arguments::{Arguments, Command, Input, Options, PathArgument, PracticeArguments, Writing};
use call::Call;

/// Why a command gave no answer.
enum Failure {
    Refused(Vec<Diagnostic>),
    Io(io::Error),
}

impl Failure {
    /// Of a session that could not start.
    fn in_outputs(outputs: Vec<Output>) -> Failure {
        let diagnostic = |output| if let Output::Diagnostic(diagnostic) = output { Some(diagnostic) } else { None };
        Failure::Refused(outputs.into_iter().filter_map(diagnostic).collect())
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure::Refused(vec![diagnostic])
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(diagnostics: Vec<Diagnostic>) -> Failure {
        Failure::Refused(diagnostics)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Io(error)
    }
}

type Answer = Result<Status, Failure>;

/// What every command works with.
struct Context<'a> {
    options: &'a Options,
    console: Console,
}

pub fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let status = match Call::parse(words.clone()) {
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

fn answer(call: &Call) -> Status {
    let Arguments { command, options } = &call.arguments;
    let charset = if options.ascii { Charset::Ascii } else { Charset::Unicode };
    let mut context = Context { options, console: Console::new(options.color, charset) };
    let answer = context.dispatch(call).and_then(|status| Ok(context.console.flush().map(|()| status)?));
    // With nobody to read the marks, the exit code must still not say that all have passed.
    let gives_marks = matches!(command, Some(Command::Grade(_) | Command::Check(_)));
    let diagnostics = match answer {
        Ok(status) => return status,
        Err(Failure::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe && !gives_marks => return Status::Done,
        Err(Failure::Io(error)) => vec![Diagnostic::error(format!("input or output failed: {}", files::cause(&error)))],
        Err(Failure::Refused(diagnostics)) => diagnostics,
    };
    diagnostics.iter().for_each(|diagnostic| context.console.report(diagnostic));
    let status = diagnostics.iter().find_map(Status::of).unwrap_or(Status::Error);
    let wants_json = match command {
        Some(Command::Run { json, .. }) => *json,
        Some(Command::Equiv { comparison, .. }) => comparison.search.json,
        Some(Command::Grade(grade)) => grade.comparison.search.json,
        Some(Command::Check(check)) => check.json || check.output.format == Some(Writing::Drawn(Format::Json)),
        Some(Command::Hoare(hoare)) => hoare.search.json,
        Some(Command::Tree(tree)) => tree.output.format == Some(Writing::Drawn(Format::Json)),
        Some(Command::Sequence(sequence)) => sequence.wants_json(),
        _ => false,
    };
    if wants_json {
        let _ = context.print_json(json::failure(status, &diagnostics));
    }
    status
}

impl Context<'_> {
    fn dispatch(&mut self, call: &Call) -> Answer {
        match &call.arguments.command {
            None => Ok(Repl::new(self.session()?, &mut self.console).run(Vec::new(), None)?),
            Some(Command::Run { program, json, all: true, .. }) => self.all_outcomes(&program.input(), *json),
            Some(Command::Run { program, json, path, .. }) => self.run(&program.input(), path.choices.as_ref(), *json),
            Some(Command::Debug { program, view, path }) => {
                self.debug(program.input(), path, view.then_some(Request::View))
            }
            Some(Command::Trace { program, path }) => {
                self.trace(&program.input(), path.choices.clone().unwrap_or_default())
            }
            Some(Command::Tree(arguments)) => self.tree(arguments),
            Some(Command::Sequence(arguments)) => self.sequence(arguments),
            Some(Command::Rules { name, small_step, output }) => {
                self.rules(name.as_deref(), if *small_step { Gait::Small } else { Gait::Big }, output)
            }
            Some(Command::Equiv { paths, texts, comparison }) => {
                self.equivalence(&call.compared(paths, texts), comparison)
            }
            Some(Command::Check(arguments)) => self.check(arguments),
            Some(Command::Practice(arguments)) => self.practice(arguments),
            Some(Command::Grade(arguments)) => self.grade(arguments),
            Some(Command::Hoare(arguments)) => self.triple(arguments),
            Some(Command::Completions { shell }) => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Arguments::command(), "natsem", &mut script);
                self.console.print_document(&String::from_utf8_lossy(&script))?;
                Ok(Status::Done)
            }
        }
    }

    fn debug(&mut self, input: Input, path: &PathArgument, request: Option<Request>) -> Answer {
        request.and(view::refusal()).map_or(Ok(()), Err)?;
        let mut session = self.session()?;
        let origin = if let Input::File(path) = input { Origin::File(path) } else { Origin::Text(read(&input)?) };
        let (choices, mut outputs) = (path.choices.clone().unwrap_or_default(), Vec::new());
        if session.debug(origin, choices, self.console.screen(), &mut outputs).failure.is_some() {
            return Err(Failure::in_outputs(outputs));
        }
        let request = request.filter(|_| session.debugger().is_some());
        Ok(Repl::new(session, &mut self.console).run(outputs, request)?)
    }

    fn practice(&mut self, arguments: &PracticeArguments) -> Answer {
        let start = arguments.input().map(|input| self.start(&input)).transpose()?;
        let exercise = start.map_or(Exercise::Made(arguments.seed), |start| Exercise::Given(Box::new(start)));
        let (mut session, mut outputs) = (self.session()?, Vec::new());
        if session.practice(exercise, self.console.screen(), &mut outputs).failure.is_some() {
            return Err(Failure::in_outputs(outputs));
        }
        Ok(Repl::new(session, &mut self.console).run(outputs, None)?)
    }

    fn session(&mut self) -> Result<Session, Failure> {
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
    fn semantics(&mut self, sources: &[Arc<Source>]) -> Result<Semantics, Failure> {
        let (requests, named_by) = self.requests(sources)?;
        let semantics = self.semantics_of(&requests, named_by)?;
        let notes = sources
            .iter()
            .filter_map(|source| endings::unheeded_rules(source, &semantics.rules, endings::Audience::CommandLine));
        let notes = notes.filter(|_| !self.options.rules.is_empty());
        semantics.rules.warnings().into_iter().chain(notes).for_each(|remark| self.console.report(&remark));
        Ok(semantics)
    }

    fn semantics_of(&self, requests: &[rules::Request], named_by: NamedBy) -> Result<Semantics, Errors> {
        let rules = Rules::load(requests, named_by, &mut |path, named_by| Disk.read_rules(path, named_by, &mut ()))?;
        Ok(Semantics { rules, unset: self.options.unset, numbers: self.options.numbers, base: None })
    }

    fn requests(&self, sources: &[Arc<Source>]) -> Result<(Vec<rules::Request>, NamedBy), Diagnostic> {
        if !self.options.rules.is_empty() {
            return Ok((self.options.rules.clone(), NamedBy::User));
        }
        for source in sources {
            let declared = rules::Request::declared_in(source)?;
            if !declared.is_empty() {
                return Ok((declared, NamedBy::File));
            }
        }
        let listed = rules::Request::list(&std::env::var_os("NATSEM_RULES").unwrap_or_default().to_string_lossy());
        Ok((listed.map_err(|why| Diagnostic::error(format!("NATSEM_RULES: {why}")))?, NamedBy::User))
    }

    fn initial(&self) -> Initial {
        self.options.store.clone().unwrap_or_default()
    }

    /// With `--input`, nobody is asked for more.
    fn audience(&mut self, shows: Shows) -> Audience<'_> {
        Audience::new(&mut self.console, shows, self.options.input.is_none() && repl::author() == Author::Person)
    }

    /// Parses a program, and reports its warnings.
    fn parse(&mut self, source: &Arc<Source>, semantics: &Semantics) -> Result<Arc<Program>, Failure> {
        let variables = self.initial().store(None).names();
        let dialect = semantics.rules.dialect.clone();
        let parsed = syntax::parse_program(source, &syntax::Context { variables, dialect, ..Default::default() })?;
        parsed.warnings.iter().for_each(|warning| self.console.report(warning));
        Ok(parsed.program)
    }

    /// A machine at the first step of the program.
    fn start(&mut self, input: &Input) -> Result<Machine, Failure> {
        self.start_in(Gait::Big, input)
    }

    fn start_in(&mut self, gait: Gait, input: &Input) -> Result<Machine, Failure> {
        let source = read(input)?;
        let semantics = self.semantics(std::slice::from_ref(&source))?;
        let (machine, warnings) = self.initial().start(self.parse(&source, &semantics)?, &semantics, gait)?;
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

fn read(input: &Input) -> Result<Arc<Source>, Diagnostic> {
    match input {
        Input::File(path) => Disk.read(path, &mut ()),
        Input::Stdin => Ok(Source::new("<stdin>", &files::read(io::stdin().lock(), "<stdin>")?)),
        Input::Text(text) => Ok(Source::new("<text>", text)),
    }
}
