//! `natsem tree` and `natsem rules`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::arguments::{OutputArguments, OutputFormat, ProgramInput, TreeArguments};
use super::{CliContext, CommandResult};
use crate::base::Diagnostic;
use crate::base::words::nearest;
use crate::derivation::{self, Detail, TreeError};
use crate::front::terminal::files::Disk;
use crate::front::terminal::interrupt::ProgressLine;
use crate::machine::Machine;
use crate::notation::Charset;
use crate::output::{Status, refuse};
use crate::rules::{NamedBy, RuleRequest, RuleSchema, RuleSet, Rules, StepKind};
use crate::search;
use crate::session::{Files, rule_files};
use crate::syntax::Errors;
use crate::typeset::formats::{Document, Export, Format, plain};
use crate::typeset::sheet::Page;
use crate::typeset::{inferences, rules};

const TREE_STEPS: u64 = 100_000_000;

impl OutputArguments {
    /// Refuses an output file that is one of the files which are read.
    pub(super) fn refuse_sources(&self, sources: impl IntoIterator<Item = PathBuf>) -> Result<(), Diagnostic> {
        self.file().map_or(Ok(()), |path| Disk.refuse_sources(path, &Vec::from_iter(sources)))
    }
}

/// A rule file with only printable characters, since a user's text must not drive a terminal.
fn rule_file_within(text: &str, charset: Charset) -> String {
    text.lines().map(|line| charset.show(&line.replace('\t', "  ")) + "\n").collect()
}

impl CliContext<'_> {
    /// The machine at the first step, if the output would overwrite nothing that it is read from.
    pub(super) fn start_for_output(
        &mut self,
        arguments: &TreeArguments,
        step_kind: StepKind,
    ) -> Result<Machine, Errors> {
        if arguments.output.format == Some(OutputFormat::RuleFile) {
            return refuse("a derivation cannot be written as a rule file", "`natsem rules` takes that format");
        }
        let input = arguments.program.input();
        arguments.output.refuse_sources(match &input {
            ProgramInput::File(source) => Some(source.clone()),
            // Where the system has this name, it leads to a file that standard input was redirected from.
            ProgramInput::Stdin => Some("/dev/stdin".into()),
            ProgramInput::Text(_) => None,
        })?;
        let start = self.start(&input, step_kind)?;
        arguments.output.refuse_sources(rule_files(start.rules()))?;
        Ok(start)
    }

    pub(super) fn tree(&mut self, arguments: &TreeArguments) -> CommandResult {
        let start = self.start_for_output(arguments, StepKind::Big)?;
        let (export, choices) = (self.export(&arguments.output)?, arguments.path.choices.as_ref());
        let is_on_screen = arguments.output.is_text_on_stdout() && self.console.screen().columns.is_some();
        let detail =
            arguments.depth.map_or(if is_on_screen { Detail::SCREEN } else { Detail::Complete }, Detail::Depth);

        let step_limits = search::StepLimits::new(self.options.max_steps, TREE_STEPS);
        let mut progress = self.listener().hiding_output(true);
        let (verdict, timeline) = search::derive_timeline(&start, choices, step_limits, &mut progress);
        let built = derivation::build(&timeline, arguments.from, detail, verdict.open_reason(), &mut progress);
        drop((progress, timeline));
        let problem = self.report_verdict(&verdict, choices.is_none());
        let status = Status::of_run(problem.as_ref());
        // A run that was stopped has no tree to be too large, so its own status is the answer.
        let stopped = problem.filter(|_| matches!(status, Status::Limit | Status::Interrupted));
        let explain = |refusal: TreeError| {
            let is_too_large = matches!(refusal, TreeError::TooManyNodes | TreeError::TooManyBytes);
            match (refusal.diagnostic(), &stopped) {
                (refusal, Some(stopped)) if is_too_large => Diagnostic { severity: stopped.severity, ..refusal },
                (refusal, _) => refusal,
            }
        };
        let derivation = built.map_err(explain)?;
        if is_on_screen || (arguments.output.is_text_on_stdout() && self.console.has_colour()) {
            let page = Page { abridged: detail == Detail::SCREEN, ..export.page() };
            let (sheet, _) = inferences::lay_out(&derivation, page, &mut ()).map_err(explain)?;
            self.console.print_all(plain::lines(sheet));
        } else {
            let document = export.tree(&derivation, status, &mut ProgressLine::stopping()).map_err(explain)?;
            self.write_document(document, &arguments.output)?;
        }
        Ok(status)
    }

    pub(super) fn rules(&mut self, name: Option<&str>, step_kind: StepKind, output: &OutputArguments) -> CommandResult {
        let is_a_rule_file = |path: &Path| path.extension().is_some_and(|end| end == "rules") || path.exists();
        let rules = match name.map(RuleRequest::named) {
            Some(Ok(course @ RuleRequest::Course(_)))
                if self.options.rules.iter().all(|request| request.file().is_none()) =>
            {
                self.options.semantics(&[course], NamedBy::User)?.rules
            }
            Some(Ok(request)) if request.file().is_none_or(is_a_rule_file) => {
                let rules = self
                    .options
                    .semantics(&[self.options.rule_requests(&[])?.0, vec![request]].concat(), NamedBy::User)?
                    .rules;
                self.console.report_all(rules.warnings());
                rules
            }
            _ => return self.one_rule_or_all(name, step_kind, output),
        };
        self.write_rules(&rules, step_kind, None, output)
    }

    fn one_rule_or_all(&mut self, name: Option<&str>, step_kind: StepKind, output: &OutputArguments) -> CommandResult {
        let both = self.setup(&[])?.semantics.rules;
        let rules = both.in_step_kind(step_kind);
        let find = |name| {
            rules.find(name).map_err(|why| match RuleRequest::named(name) {
                Err(no_course) if nearest(name, RuleSet::ALL.map(RuleSet::id)).is_some() => {
                    Diagnostic::error(no_course)
                }
                _ => Diagnostic::error(why).help(format!("the rule sets are {}", RuleSet::listed("and"))),
            })
        };
        self.write_rules(&both, step_kind, name.map(find).transpose()?.as_ref(), output)
    }

    fn write_rules(
        &mut self,
        rules: &Rules,
        step_kind: StepKind,
        only: Option<&Arc<RuleSchema>>,
        output: &OutputArguments,
    ) -> CommandResult {
        output.refuse_sources(rule_files(rules))?;
        if output.output_format() == Some(OutputFormat::RuleFile) {
            let text = only.map_or_else(|| rules.text(), |rule| rule.text());
            let text = rule_file_within(&text, self.console.screen().charset);
            self.write_document(Box::new(std::iter::once(Ok(text))), output)?;
            return Ok(Status::Done);
        }
        let export = self.export(output)?;
        if let Format::Json | Format::Outline = export.format {
            let format = if export.format == Format::Json { "JSON form" } else { "outline" };
            return refuse(format!("rules have no {format}"), "choose text, latex, bussproofs, typst or html");
        }
        let rules = rules.in_step_kind(step_kind);
        let sheet = rules::rules_sheet(rules, &only.map_or_else(|| rules.listed(), |rule| vec![rule]), export.page());
        match output.is_text_on_stdout() {
            true => self.console.print_all(plain::lines(sheet)),
            false => self.write_document(export.sheet(sheet), output)?,
        }
        Ok(Status::Done)
    }

    pub(super) fn export(&self, output: &OutputArguments) -> Result<Export, Diagnostic> {
        let screen = self.console.screen();
        let width = output.width.map(usize::from).or(screen.columns.filter(|_| output.is_text_on_stdout()));
        let export = Export { format: output.format(), standalone: output.standalone, charset: screen.charset, width };
        export.refuse_width().map(|()| export)
    }

    pub(super) fn write_document(&mut self, document: Document, output: &OutputArguments) -> Result<(), Errors> {
        let Some(path) = output.file() else {
            for piece in document {
                self.console.print_document(&piece?);
                if self.console.failure.is_some() {
                    break;
                }
            }
            return Ok(());
        };
        Disk.write(path, document, &mut ProgressLine::stopping())?;
        if output.output_format().is_none() && path.extension().is_some() {
            let message = format!("{} holds plain text, since its extension names no format", path.display());
            self.console
                .report(&Diagnostic::warning(message).help(format!("use {}, or `--format`", Format::extensions())));
        }
        Ok(())
    }
}
