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
use serde::Serialize;

use super::repl::{self, Repl};
use super::terminal::console::{ColorChoice, Console};
use super::terminal::files::{Disk, io_failure};
use super::terminal::interrupt::{self, ProgressLine};
use super::terminal::listener::{AnswerSource, ConsoleListener};
use super::view;
use crate::base::{Diagnostic, FrontEnd, Source};
use crate::machine::{self, Choices, Machine};
use crate::notation::Charset;
use crate::output::Status;
use crate::output::json::Envelope;
use crate::rules::StepKind;
use crate::session::{Author, FrontEndRequest, Opening, RunOrigin, Session, SessionOutput, Setup, ignored_first_line};
use crate::syntax::Errors;
use arguments::{Arguments, Options, ProgramInput, Subcommands};
use invocation::Invocation;

/// The status of a command, or why it gave no answer.
type CommandResult = Result<Status, Errors>;

/// What every command works with.
struct CliContext<'a> {
    options: &'a Options,
    console: Console,
}

pub fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let status = match Invocation::parse(words.clone()) {
        Ok(invocation) => execute(&invocation),
        Err(error) => refuse_invocation(&error, invocation::asks_for_json(&words)),
    };
    if status == Status::Interrupted {
        interrupt::end_by_ctrl_c();
    }
    ExitCode::from(status.exit_code())
}

fn refuse_invocation(error: &clap::Error, json: bool) -> Status {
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
        Console::new(ColorChoice::Never, Charset::Unicode).print_json(&Envelope::<()>::refused(&[refusal]));
    }
    Status::Error
}

fn execute(invocation: &Invocation) -> Status {
    let Arguments { command, options } = &invocation.arguments;
    let charset = if options.ascii { Charset::Ascii } else { Charset::Unicode };
    let mut context = CliContext { options, console: Console::new(options.color, charset) };
    let result = context.dispatch(invocation).inspect(|_| context.console.flush());
    // With nobody to read the marks, the exit code must still not say that all have passed.
    let gives_marks = matches!(command, Some(Subcommands::Grade(_) | Subcommands::Check(_)));
    let errors = match (context.console.failure.take(), result) {
        (Some(error), _) if error.kind() == io::ErrorKind::BrokenPipe && !gives_marks => return Status::Done,
        (Some(error), _) => vec![io_failure(error)],
        (None, Ok(status)) => return status,
        (None, Err(errors)) => errors,
    };
    errors.iter().for_each(|error| context.console.report(error));
    if invocation.wants_json() {
        context.print_json(Envelope::<()>::refused(&errors));
    }
    Status::of_errors(&errors)
}

impl CliContext<'_> {
    fn dispatch(&mut self, invocation: &Invocation) -> CommandResult {
        let Some(command) = &invocation.arguments.command else {
            return Ok(Repl::new(self.session()?, &mut self.console).run(Vec::new(), None).map_err(io_failure)?);
        };
        match command {
            Subcommands::Run { program, json, all: true, .. } => self.all_outcomes(&program.input(), *json),
            Subcommands::Run { program, json, path, .. } => self.run(&program.input(), path.choices.as_ref(), *json),
            Subcommands::Debug { program, view, path } => self.debug(program.input(), path.or_left(), *view),
            Subcommands::Trace { program, path } => self.trace(&program.input(), path.or_left()),
            Subcommands::Tree(arguments) => self.tree(arguments),
            Subcommands::Sequence(arguments) => self.sequence(arguments),
            Subcommands::Rules { name, small_step, output } => {
                self.rules(name.as_deref(), if *small_step { StepKind::Small } else { StepKind::Big }, output)
            }
            Subcommands::Equiv { paths, texts, comparison } => {
                self.equivalence(invocation.compared(paths, texts), comparison)
            }
            Subcommands::Check(arguments) => self.check(arguments),
            Subcommands::Practice(arguments) => {
                let start = arguments.input().map(|input| self.start(&input, StepKind::Big)).transpose()?;
                self.open_repl(
                    start.map_or(Opening::Seed(arguments.seed), |start| Opening::Practice(start.into())),
                    false,
                )
            }
            Subcommands::Grade(arguments) => self.grade(arguments),
            Subcommands::Hoare(arguments) => self.triple(arguments),
            Subcommands::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Arguments::command(), "natsem", &mut script);
                self.console.print_document(&String::from_utf8_lossy(&script));
                Ok(Status::Done)
            }
        }
    }

    fn debug(&mut self, input: ProgramInput, choices: Choices, opens_view: bool) -> CommandResult {
        view::refusal().filter(|_| opens_view).map_or(Ok(()), Err)?;
        let origin =
            if let ProgramInput::File(path) = input { RunOrigin::File(path) } else { RunOrigin::Text(input.read()?) };
        self.open_repl(Opening::Debug(origin, choices), opens_view)
    }

    /// Opens the REPL on a session that starts so, unless that fails.
    fn open_repl(&mut self, opening: Opening, opens_view: bool) -> CommandResult {
        let (mut session, mut outputs) = (self.session()?, Vec::new());
        if session.open(opening, self.console.screen(), &mut outputs).failure.is_some() {
            let diagnostic = |output| if let SessionOutput::Diagnostic(found) = output { Some(found) } else { None };
            return Err(outputs.into_iter().filter_map(diagnostic).collect());
        }
        let request = (opens_view && session.debugger().is_some()).then_some(FrontEndRequest::View);
        Ok(Repl::new(session, &mut self.console).run(outputs, request).map_err(io_failure)?)
    }

    fn session(&mut self) -> Result<Session, Errors> {
        let setup = self.setup(&[])?;
        machine::validate_store(&setup.initial.store(None), &setup.semantics)?;
        machine::validate_input(&setup.input, &setup.semantics)?;
        Ok(Session::new(setup, Box::new(Disk)))
    }

    /// The options, with the rules for these sources. Reports what is doubtful about those rules.
    fn setup(&mut self, sources: &[Arc<Source>]) -> Result<Setup, Errors> {
        let ((requests, named_by), options) = (self.options.rule_requests(sources)?, self.options);
        let (semantics, rules_are_chosen) = (options.semantics(&requests, named_by)?, !options.rules.is_empty());
        self.console.report_all(semantics.rules.warnings());
        let ignored = |source| ignored_first_line(source, &semantics.rules, FrontEnd::CommandLine);
        self.console.report_all(sources.iter().filter(|_| rules_are_chosen).filter_map(ignored));
        let (initial, input) = (options.store.clone().unwrap_or_default(), options.input.clone().unwrap_or_default());
        Ok(Setup { semantics, rules_are_chosen, initial, input, max_steps: options.max_steps, author: repl::author() })
    }

    /// The listener of a run. With `--input`, nobody is asked for more.
    fn listener(&mut self) -> ConsoleListener<'_> {
        let can_ask = self.options.input.is_none() && repl::author() == Author::Person;
        let answers = if can_ask { AnswerSource::Stdin } else { AnswerSource::Nobody };
        ConsoleListener::new(&mut self.console, ProgressLine::stopping(), answers)
    }

    /// A machine at the first step of the program, whose warnings are reported.
    fn start(&mut self, input: &ProgramInput, step_kind: StepKind) -> Result<Machine, Errors> {
        let sources = [input.read()?];
        self.setup(&sources)?.load(&sources[0], step_kind, &mut |warning| self.console.report(&warning))
    }

    /// Prints the one answer of a command, with the warnings that were shown on the way to it.
    fn print_json(&mut self, answer: Envelope<impl Serialize>) -> Status {
        let answer = answer.with_warnings(&self.console.warnings);
        self.console.print_json(&answer);
        answer.status
    }
}
