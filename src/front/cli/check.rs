//! `natsem check`: marking what students have written.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::Arc;

use super::arguments::{CheckArguments, ProgramInput, Writing};
use super::table::{FileRow, FileTable, TableFormat, TableKind};
use super::{Answer, CliContext, CliError, read};
use crate::base::words::{count, quote};
use crate::base::{Activity, Diagnostic, Flow, FrontEnd, Progress, Severity, Source, Subtask};
use crate::check::messages::verdicts::{MarkSummary, RulesChosenBy};
use crate::check::messages::{Feedback, FeedbackLevel};
use crate::check::typeset::json;
use crate::check::{self, AssignedGoal, CheckResult, Requirements, RuleNaming};
use crate::front::terminal::files::Disk;
use crate::front::terminal::interrupt::ProgressLine;
use crate::machine::{self, Semantics};
use crate::output::Status;
use crate::output::json::Envelope;
use crate::rules::{NamedBy, RuleRequest};
use crate::session::{Files, FirstLine, Setup, ignored_first_line};
use crate::syntax::Errors;

/// What every file of a call is marked against.
struct CheckSetup {
    requirements: Requirements,
    /// For a file whose first line names no rules, or has no say.
    semantics: Semantics,
    /// `--rules` or the goal's first line has chosen them.
    are_rules_fixed: bool,
    /// The files are someone else's work, so it is worth saying where one has chosen its rules.
    is_for_others: bool,
}

impl CheckArguments {
    fn feedback_level(&self) -> FeedbackLevel {
        if self.hints { FeedbackLevel::Hints } else { FeedbackLevel::Everything }
    }
}

/// The file of that name, or else the text itself.
fn goal_source(argument: &OsStr) -> Result<Arc<Source>, Diagnostic> {
    let (path, text) = (Path::new(argument), argument.to_string_lossy());
    // No phrase ends in a dot and a word.
    let is_a_path =
        path.extension().is_some_and(|end| end.to_string_lossy().chars().all(char::is_alphabetic) && !end.is_empty());
    if is_a_path || (path.exists() && !path.is_dir()) {
        Disk.read(path, &mut ())
    } else {
        Ok(Source::new("--goal", &text))
    }
}

/// Whether its first line may add statements.
fn adds_rules(path: &Path) -> bool {
    let source = Disk.refuse_endless(path).and_then(|()| Disk.read(path, &mut ()));
    source.and_then(|own| RuleRequest::declared_in(&own)).is_ok_and(|all| !all.iter().all(RuleRequest::is_a_course))
}

fn own_rules_warning(whose: &str) -> Diagnostic {
    Diagnostic::warning(format!("{whose} marked by rules that the first line chooses"))
        .help("a student can choose any rules so; give yours with `--rules`, which outranks that line")
}

impl CliContext<'_> {
    fn exercise(&mut self, arguments: &CheckArguments) -> Result<CheckSetup, CliError> {
        let goal = arguments.goal.as_deref().map(goal_source).transpose()?;
        let Setup { semantics, rules_are_chosen, initial, .. } = self.setup(goal.as_slice())?;
        let are_rules_fixed = rules_are_chosen || self.requests(goal.as_slice())?.1 == NamedBy::File;
        let input = self.options.input.as_ref().map(|_| self.options.admitted_input(&semantics)).transpose()?;
        machine::validate_store(&initial.store(None), &semantics)?;
        let naming = if arguments.require_names { RuleNaming::Required } else { RuleNaming::Optional };
        let is_for_others = goal.is_some() || arguments.kind.is_some() || arguments.files.len() > 1;
        let requirements =
            Requirements { goal, store: self.options.store.clone(), input, kind: arguments.kind, naming };
        match check::read_goal(&requirements, &semantics) {
            Ok(goal) => self.warn_of_freedom(&goal, &requirements)?,
            // It may have a statement that only the files' own rules know. Each that lacks it then gets its row.
            Err(_) if !are_rules_fixed && arguments.files.iter().any(|path| path == "-" || adds_rules(path)) => {}
            Err(error) => return Err(error.into()),
        }
        Ok(CheckSetup { requirements, semantics, are_rules_fixed, is_for_others })
    }

    /// What a goal leaves to the answers, they can choose so as to make the exercise trivial.
    fn warn_of_freedom(&mut self, goal: &AssignedGoal, requirements: &Requirements) -> Result<(), Diagnostic> {
        if let Some(name) = goal.undeclared.first() {
            let message =
                format!("the goal does not declare {}, so an answer could give it any body", quote(name.as_str()));
            let severity = if requirements.kind.is_some() { Severity::Error } else { Severity::Warning };
            let remark = Diagnostic::new(severity, message)
                .help("give `--goal` a file with the procedures, and the configuration under them");
            if remark.is_error() {
                return Err(remark);
            }
            self.console.report(&remark);
        }
        if goal.phrase.is_some() && goal.store.is_none() {
            let warning = Diagnostic::warning("the goal has no store, so an answer may start in any");
            self.console.report(&warning.help("give one with `--store`; `--store '{}'` is the empty one"));
        }
        Ok(())
    }

    fn semantics_of_answer(
        &self,
        source: &Arc<Source>,
        exercise: &CheckSetup,
    ) -> Result<(Semantics, RulesChosenBy), Errors> {
        let (first_line, usual) = (FirstLine::unless(exercise.are_rules_fixed), &exercise.semantics.rules.requests);
        let (declared, _) = first_line.choose(std::slice::from_ref(source), || Ok(usual.clone()))?;
        if declared == *usual {
            return Ok((exercise.semantics.clone(), RulesChosenBy::Marker));
        }
        if let Some(file) = declared.iter().find_map(RuleRequest::file).filter(|_| exercise.requirements.kind.is_some())
        {
            let error =
                Diagnostic::error(format!("with `--kind`, an answer cannot choose the rule file {}", file.display()));
            let error = error.at(source.line(1), "named here").within(source);
            return Err(vec![error.help("if those are the rules of the exercise, give them with `--rules`")]);
        }
        let chosen_by = if exercise.is_for_others { RulesChosenBy::Author } else { RulesChosenBy::Marker };
        Ok((self.semantics_of(&declared, NamedBy::File)?, chosen_by))
    }

    fn mark(
        &self,
        path: &Path,
        exercise: &CheckSetup,
        progress: &mut dyn Progress,
    ) -> Result<(CheckResult, RulesChosenBy), Errors> {
        let source = read(&ProgramInput::at(path.into())).map_err(check::unreadable)?;
        let (semantics, chosen_by) = self.semantics_of_answer(&source, exercise)?;
        let mut marked = check::mark(&source, &semantics, &exercise.requirements, progress)?;
        let rules = &semantics.rules;
        let unheeded = ignored_first_line(&source, rules, FrontEnd::CommandLine);
        let about_rules = if Arc::ptr_eq(rules, &exercise.semantics.rules) { Vec::new() } else { rules.warnings() };
        marked.submission.warnings.splice(..0, unheeded.into_iter().chain(about_rules));
        Ok((marked, chosen_by))
    }

    pub(super) fn check(&mut self, arguments: &CheckArguments) -> Answer {
        let output = &arguments.output;
        let refusal = match (&arguments.files[..], output.file()) {
            _ if output.format == Some(Writing::RuleFile) => Some("a derivation cannot be written as a rule file"),
            ([_, _, ..], _) if output.is_given() => Some("only one file at a time can be typeset"),
            (_, None) if output.is_given() && arguments.json => {
                Some("the tree and the JSON would both be printed; give the tree a file with `-o`")
            }
            _ => None,
        };
        refusal.map_or(Ok(()), |refusal| Err(Diagnostic::error(refusal)))?;
        let exercise = &self.exercise(arguments)?;
        let [file] = &arguments.files[..] else { return self.check_all(arguments, exercise) };
        let goal_file = exercise.requirements.goal.as_ref().and_then(|goal| goal.file.clone());
        let sources = Vec::from_iter(goal_file.into_iter().chain([file.clone()]));
        output.file().map_or(Ok(()), |path| Disk.refuse_sources(path, &sources))?;
        let (export, (marked, rules)) =
            (self.export(output)?, self.mark(file, exercise, &mut ProgressLine::stopping())?);
        let (marks, verdict) =
            (Feedback::new(&marked, arguments.feedback_level()), MarkSummary { marked: &marked, rules }.verdict());
        let own_rules = (rules == RulesChosenBy::Author).then(|| own_rules_warning("this file is"));
        self.console.report_all(own_rules.into_iter().chain(marks.reports()));
        if output.is_given() {
            super::trees::refuse_rule_files(&marked.submission.semantics.rules, output)?;
            let notes = marks.notes();
            let document = export.marked(&marked, marked.status(), &notes, &mut ProgressLine::stopping());
            self.deliver(document?, output)?;
        }
        match (arguments.json, output.is_given() && output.file().is_none()) {
            (true, _) => return self.print_json(json::marks(&marked, &marks)),
            (_, true) => self.console.tell_aside(verdict)?,
            _ => self.console.print_all(self.console.screen().wrap(verdict, 2))?,
        }
        Ok(marked.status())
    }

    fn check_all(&mut self, arguments: &CheckArguments, exercise: &CheckSetup) -> Answer {
        let format = if arguments.json { TableFormat::Json } else { TableFormat::Text };
        let mut table = FileTable::start(TableKind::Marks, format, &arguments.files, &mut self.console)?;
        let (mut progress_line, mut with_own_rules) = (ProgressLine::stopping(), 0);
        for (done, path) in arguments.files.iter().enumerate() {
            let mut subtask = Subtask::new(&mut progress_line, Activity::Files { done, all: arguments.files.len() });
            if table.statuses.last() == Some(&Status::Interrupted) || subtask.poll(subtask.activity) == Flow::Pause {
                break;
            }
            let is_finite = Disk.refuse_endless(path).map_err(Errors::from);
            let row = match is_finite.and_then(|()| self.mark(path, exercise, &mut subtask)) {
                Ok((marked, rules)) => {
                    with_own_rules += usize::from(rules == RulesChosenBy::Author);
                    let answer = match arguments.json {
                        true => json::marks(&marked, &Feedback::new(&marked, arguments.feedback_level())),
                        false => Envelope::new(marked.status(), None, None),
                    };
                    FileRow::new(
                        path,
                        answer,
                        MarkSummary { marked: &marked, rules }.detail(),
                        marked.submission.warnings,
                    )
                }
                Err(errors) => FileRow::refused(path, &errors),
            };
            progress_line.wipe();
            table.print(row, &mut self.console)?;
        }
        drop(progress_line);
        let status = table.finish(&mut self.console)?;
        if with_own_rules > 0 {
            let verb = if with_own_rules == 1 { "is" } else { "are" };
            self.console.report(&own_rules_warning(&format!("{} {verb}", count(with_own_rules, "file"))));
        }
        Ok(status)
    }
}
