//! `natsem check`: marking what students have written.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::arguments::{CheckArguments, Options, OutputFormat, ProgramInput};
use super::table::{self, FileRow, TableFormat, TableKind};
use super::{CliContext, CommandResult};
use crate::base::words::{count, quote};
use crate::base::{Diagnostic, FrontEnd, Progress, Severity, Source};
use crate::check::messages::verdicts::{MarkSummary, RulesChosenBy};
use crate::check::messages::{Feedback, FeedbackLevel};
use crate::check::typeset::json;
use crate::check::{self, AssignedGoal, CheckResult, Requirements, RuleNaming};
use crate::front::terminal::files::Disk;
use crate::front::terminal::interrupt::ProgressLine;
use crate::machine::{self, Semantics};
use crate::output::json::Envelope;
use crate::rules::{NamedBy, RuleRequest};
use crate::session::{Files, FirstLine, Setup, ignored_first_line, rule_files};
use crate::syntax::Errors;

/// What every file of one command is marked against.
struct CheckSetup<'a> {
    options: &'a Options,
    requirements: Requirements,
    /// The semantics of a file whose first line names no rules, or has no say.
    semantics: Semantics,
    /// Whether `--rules` or the goal's first line has chosen the rules.
    are_rules_fixed: bool,
    /// Whether the files are someone else's work, so that it is worth saying where one has chosen its rules.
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
    source
        .and_then(|source| RuleRequest::declared_in(&source))
        .is_ok_and(|all| !all.iter().all(RuleRequest::is_a_course))
}

fn chosen_rules_warning(whose: &str) -> Diagnostic {
    Diagnostic::warning(format!("{whose} marked by rules that the first line chooses"))
        .help("a student can choose any rules so; give yours with `--rules`, which outranks that line")
}

impl CheckSetup<'_> {
    fn semantics_of_answer(&self, source: &Arc<Source>) -> Result<(Semantics, RulesChosenBy), Errors> {
        let (first_line, usual) = (FirstLine::unless(self.are_rules_fixed), &self.semantics.rules.requests);
        let (declared, _) = first_line.choose(std::slice::from_ref(source), || Ok(usual.clone()))?;
        if declared == *usual {
            return Ok((self.semantics.clone(), RulesChosenBy::User));
        }
        if let Some(file) = declared.iter().find_map(RuleRequest::file).filter(|_| self.requirements.kind.is_some()) {
            let error =
                Diagnostic::error(format!("with `--kind`, an answer cannot choose the rule file {}", file.display()));
            let error = error.at(source.line(1), "named here").within(source);
            return Err(vec![error.help("if those are the rules of the exercise, give them with `--rules`")]);
        }
        let chosen_by = if self.is_for_others { RulesChosenBy::Author } else { RulesChosenBy::User };
        Ok((self.options.semantics(&declared, NamedBy::File)?, chosen_by))
    }

    fn mark(&self, path: &Path, progress: &mut dyn Progress) -> Result<(CheckResult, RulesChosenBy), Errors> {
        let source = ProgramInput::at(path.into()).read().map_err(check::unreadable)?;
        let (semantics, chosen_by) = self.semantics_of_answer(&source)?;
        let mut marked = check::mark(&source, &semantics, &self.requirements, progress)?;
        let rules = &semantics.rules;
        let ignored = ignored_first_line(&source, rules, FrontEnd::CommandLine);
        let about_rules = if Arc::ptr_eq(rules, &self.semantics.rules) { Vec::new() } else { rules.warnings() };
        marked.submission.warnings.splice(..0, ignored.into_iter().chain(about_rules));
        Ok((marked, chosen_by))
    }
}

impl<'a> CliContext<'a> {
    fn check_setup(&mut self, arguments: &CheckArguments) -> Result<CheckSetup<'a>, Errors> {
        let goal = arguments.goal.as_deref().map(goal_source).transpose()?;
        let Setup { semantics, rules_are_chosen, initial, input, .. } = self.setup(goal.as_slice())?;
        let are_rules_fixed = rules_are_chosen || self.options.rule_requests(goal.as_slice())?.1 == NamedBy::File;
        machine::validate_input(&input, &semantics)?;
        machine::validate_store(&initial.store(None), &semantics)?;
        let naming = if arguments.require_names { RuleNaming::Required } else { RuleNaming::Optional };
        let is_for_others = goal.is_some() || arguments.kind.is_some() || arguments.files.len() > 1;
        let (store, input) = (self.options.store.clone(), self.options.input.clone());
        let requirements = Requirements { goal, store, input, kind: arguments.kind, naming };
        match check::read_goal(&requirements, &semantics) {
            Ok(goal) => self.warn_of_free_choices(&goal, &requirements)?,
            // It may have a statement that only the files' own rules know. Each that lacks it then gets its row.
            Err(_) if !are_rules_fixed && arguments.files.iter().any(|path| path == "-" || adds_rules(path)) => {}
            Err(error) => return Err(error.into()),
        }
        Ok(CheckSetup { options: self.options, requirements, semantics, are_rules_fixed, is_for_others })
    }

    /// What a goal leaves to the answers, they can choose so as to make the exercise trivial.
    fn warn_of_free_choices(&mut self, goal: &AssignedGoal, requirements: &Requirements) -> Result<(), Diagnostic> {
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

    pub(super) fn check(&mut self, arguments: &CheckArguments) -> CommandResult {
        let output = &arguments.output;
        let refusal = match (&arguments.files[..], output.file()) {
            _ if output.format == Some(OutputFormat::RuleFile) => Some("a derivation cannot be written as a rule file"),
            ([_, _, ..], _) if output.is_given() => Some("only one file at a time can be typeset"),
            (_, None) if output.is_given() && arguments.json => {
                Some("the tree and the JSON would both be printed; give the tree a file with `-o`")
            }
            _ => None,
        };
        refusal.map_or(Ok(()), |refusal| Err(Diagnostic::error(refusal)))?;
        let setup = self.check_setup(arguments)?;
        let [file] = &arguments.files[..] else { return self.check_all(arguments, &setup) };
        let goal_file = setup.requirements.goal.as_ref().and_then(|goal| goal.file.clone());
        output.refuse_sources(goal_file.into_iter().chain([file.clone()]))?;
        let (export, (marked, rules)) = (self.export(output)?, setup.mark(file, &mut ProgressLine::stopping())?);
        let feedback = Feedback::new(&marked, arguments.feedback_level());
        let warning = (rules == RulesChosenBy::Author).then(|| chosen_rules_warning("this file is"));
        self.console.report_all(warning.into_iter().chain(feedback.reports()));
        if output.is_given() {
            output.refuse_sources(rule_files(&marked.submission.semantics.rules))?;
            let notes = feedback.notes();
            let document = export.marked(&marked, marked.status(), &notes, &mut ProgressLine::stopping());
            self.write_document(document?, output)?;
        }
        let verdict = MarkSummary { marked: &marked, rules }.verdict();
        match (arguments.json, output.is_given() && output.file().is_none()) {
            (true, _) => return Ok(self.print_json(json::marks(&marked, &feedback))),
            (_, true) => self.console.tell_aside(verdict),
            _ => self.console.print_all(self.console.screen().wrap(verdict, 2)),
        }
        Ok(marked.status())
    }

    fn check_all(&mut self, arguments: &CheckArguments, setup: &CheckSetup) -> CommandResult {
        let (format, choosing_rules) = (TableFormat::json_if(arguments.json), AtomicUsize::new(0));
        let status = table::print(TableKind::Marks, format, &arguments.files, &mut self.console, |path, progress| {
            let (marked, rules) = setup.mark(path, progress)?;
            choosing_rules.fetch_add(usize::from(rules == RulesChosenBy::Author), Ordering::Relaxed);
            let answer = match arguments.json {
                true => json::marks(&marked, &Feedback::new(&marked, arguments.feedback_level())),
                false => Envelope::new(marked.status(), None, None),
            };
            let detail = MarkSummary { marked: &marked, rules }.detail();
            Ok(FileRow::new(path, answer, detail, marked.submission.warnings))
        })?;
        if let files @ 1.. = choosing_rules.into_inner() {
            let verb = if files == 1 { "is" } else { "are" };
            self.console.report(&chosen_rules_warning(&format!("{} {verb}", count(files, "file"))));
        }
        Ok(status)
    }
}
