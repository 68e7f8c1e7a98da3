//! `natsem grade`: many programs against one.

use std::path::Path;
use std::sync::Arc;

use super::arguments::{GradeArguments, ProgramInput};
use super::table::{self, FileRow, TableFormat, TableKind};
use super::test_options::TestOptions;
use super::{CliContext, CommandResult};
use crate::base::{Name, Progress, Source};
use crate::front::terminal::files::Disk;
use crate::machine::{self, Choices, Store};
use crate::notation;
use crate::rules::Unset;
use crate::search::messages::json;
use crate::search::messages::testing::{Counterexample, as_option};
use crate::search::{self, Doubt, Reference};
use crate::session::Files;
use crate::syntax::{Errors, Parsed};

type GradeRow = FileRow<json::EquivalenceJson>;

/// What every submission is compared with.
struct Grader<'a> {
    test: TestOptions<'a>,
    reference: Reference,
    on: Option<Vec<Name>>,
    /// The variables that the exercise gives a value: those of the reference and of the first store.
    known: Vec<Name>,
}

impl Grader<'_> {
    fn row(&self, path: &Path, progress: &mut dyn Progress) -> Result<GradeRow, Errors> {
        let (source, input) = (Disk.read(path, progress)?, ProgramInput::File(path.into()));
        let command =
            |store: &Store, choices: Option<&Choices>| self.test.debug_command(&input, &source, store, choices);
        let refused = |errors: Errors| FileRow {
            command: Some(command(&self.test.fixed, None)),
            ..FileRow::refused(path, &errors)
        };
        Ok(self.compare(path, &source, command, progress).unwrap_or_else(refused))
    }

    /// Compares a submission with the reference. One that is a configuration cannot choose its store.
    fn compare(
        &self,
        path: &Path,
        source: &Arc<Source>,
        command: impl Fn(&Store, Option<&Choices>) -> String,
        progress: &mut dyn Progress,
    ) -> Result<GradeRow, Errors> {
        let Grader { test, reference, .. } = self;
        let context = test.semantics.rules.parse_context(test.fixed.names());
        let Parsed { program, mut warnings } = notation::parse_program(source, &context)?;
        let suspects = machine::suspect_variables(&program, &self.known, &test.semantics.with_unset(Unset::Zero));
        warnings.extend(suspects.into_iter().map(|suspect| suspect.warning_in_a_search(&program)));
        let space = test.space(Some(&program), None)?;
        let report = search::equivalence(reference, &program, self.on.as_deref(), test.setup(&space), progress);
        warnings.extend(report.warning_if_vacuous());
        let command = match (&report.counterexample, report.doubt()) {
            (Some((store, difference)), _) => Some(command(store, difference.choices_of(1))),
            (_, Some(Doubt::NoResult(store))) => Some(command(store, None)),
            _ => None,
        };
        let detail = report.detail(&space, &[&reference.program, &program].map(|program| test.printer(program)));
        let counterexample = report.counterexample.as_ref().map(|(store, _)| as_option(store));
        let row = FileRow::new(path, json::equivalence(&report, &space), detail, warnings);
        Ok(FileRow { counterexample, command, ..row })
    }
}

impl CliContext<'_> {
    pub(super) fn grade(&mut self, arguments: &GradeArguments) -> CommandResult {
        let GradeArguments { reference, comparison, files, csv } = arguments;
        let inputs = vec![ProgramInput::at(reference.clone())];
        let test = self.test_options(inputs, comparison.pre.as_deref())?;
        let on = test.compared(&comparison.on)?;
        // A fault of the options or of the reference is no submission's.
        test.space(None, None)?;
        self.console.report_all(test.warning_if_no_input());
        let known = test.programs[0].free_names().into_iter().chain(test.fixed.names()).collect();
        let grader =
            Grader { reference: Reference::shared(test.programs[0].clone(), &test.semantics), test, on, known };
        let format = if *csv { TableFormat::Csv } else { TableFormat::json_if(comparison.json) };
        table::print(TableKind::Grades, format, files, &mut self.console, |path, progress| grader.row(path, progress))
    }
}
