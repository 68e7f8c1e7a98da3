//! `natsem grade`: many programs against one.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use rayon::iter::{ParallelBridge, ParallelIterator};

use super::arguments::{GradeArguments, ProgramInput};
use super::table::{FileRow, FileTable, TableFormat, TableKind};
use super::test_options::{self, SearchSetup};
use super::{Answer, CliContext, read};
use crate::base::{Activity, Flow, Name, Progress, Source};
use crate::front::terminal::files::Disk;
use crate::front::terminal::interrupt::ProgressLine;
use crate::machine::{self, Choices, Store};
use crate::notation::{self};
use crate::rules::Unset;
use crate::search::messages::json;
use crate::search::messages::testing::as_option;
use crate::search::{self, Doubt, Reference};
use crate::session::Files;
use crate::syntax::{Errors, Parsed};

/// That of the main thread, which the limits on nesting are set for.
const STACK_BYTES: usize = 8 << 20;
const LISTEN_EVERY: Duration = Duration::from_millis(20);

type GradeRow = FileRow<json::EquivalenceJson>;

/// Compares submissions with the reference, on several threads.
struct Grader<'a> {
    search: SearchSetup<'a>,
    reference: Reference,
    on: Option<Vec<Name>>,
    /// A submission that is a configuration cannot choose its store.
    fixed: Store,
    /// The variables that the exercise gives a value: those of the reference and of the first store.
    known: Vec<Name>,
    is_stopped: AtomicBool,
}

impl Progress for &Grader<'_> {
    fn poll(&mut self, _: Activity) -> Flow {
        Flow::pause_if(self.is_stopped.load(Ordering::Relaxed))
    }
}

impl Grader<'_> {
    fn row(&self, path: &Path) -> GradeRow {
        let source = match Disk.refuse_endless(path).and_then(|()| Disk.read(path, &mut &*self)) {
            Ok(source) => source,
            Err(error) => return FileRow::refused(path, &[error]),
        };
        let input = ProgramInput::File(path.into());
        let command =
            |store: &Store, choices: Option<&Choices>| self.search.debug_command(&input, &source, store, choices);
        let refused =
            |errors: Errors| FileRow { command: Some(command(&self.fixed, None)), ..FileRow::refused(path, &errors) };
        self.compare(path, &source, command).unwrap_or_else(refused)
    }

    fn compare(
        &self,
        path: &Path,
        source: &Arc<Source>,
        command: impl Fn(&Store, Option<&Choices>) -> String,
    ) -> Result<GradeRow, Errors> {
        let Grader { search, reference, .. } = self;
        let context = search.semantics.rules.parse_context(self.fixed.names());
        let Parsed { program, mut warnings } = notation::parse_program(source, &context)?;
        let suspect_variables =
            machine::suspect_variables(&program, &self.known, &search.semantics.with_unset(Unset::Zero));
        warnings.extend(suspect_variables.into_iter().map(|slip| slip.warning_in_a_search(&program)));
        let space = search.space(&[&reference.program, &program], None, self.fixed.clone())?;
        let report = search::equivalence(reference, &program, self.on.as_deref(), search.inquiry(&space), &mut &*self);
        warnings.extend(report.warning_if_vacuous());
        let command = match (&report.counterexample, report.doubt()) {
            (Some((store, difference)), _) => Some(command(store, difference.path_of(1))),
            (_, Some(Doubt::Unseen(store))) => Some(command(store, None)),
            _ => None,
        };
        let detail = report.detail(&space, &[&reference.program, &program].map(|program| search.answers(program)));
        let counterexample = report.counterexample.as_ref().map(|(store, _)| as_option(store));
        Ok(FileRow {
            counterexample,
            command,
            ..FileRow::new(path, json::equivalence(&report, &space), detail, warnings)
        })
    }

    /// Sends each row with its file's number.
    fn grade_all(&self, pool: &rayon::ThreadPool, files: &[PathBuf], rows: mpsc::Sender<(usize, GradeRow)>) {
        pool.install(|| {
            let wanted = files.iter().enumerate().take_while(|_| !self.is_stopped.load(Ordering::Relaxed));
            wanted.par_bridge().for_each(|(number, file)| drop(rows.send((number, self.row(file)))));
        });
    }
}

impl CliContext<'_> {
    pub(super) fn grade(&mut self, arguments: &GradeArguments) -> Answer {
        let GradeArguments { comparison, files, .. } = arguments;
        let sources = [read(&ProgramInput::at(arguments.reference.clone()))?];
        let setup = self.setup(&sources)?;
        let program = self.parse(&sources[0], &setup)?;
        let search = self.search(&comparison.search, comparison.pre.as_deref(), &program, setup.semantics)?;
        let (on, fixed) = (test_options::compared(&comparison.on, &[&program])?, search.fixed(&[&program])?);
        // A fault of the call or of the reference is no submission's.
        search.space(&[&program], None, fixed.clone())?;
        self.console.report_all(search.lack_of_input(&[&program]));
        let known = program.free_names().into_iter().chain(fixed.names()).collect();
        let reference = Reference::shared(program, &search.semantics);
        let grader = &Grader { search, reference, on, fixed, known, is_stopped: AtomicBool::new(false) };
        let pool = &rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().map_err(io::Error::other)?;

        let format = match (arguments.csv, comparison.search.json) {
            (true, _) => TableFormat::Csv,
            (_, true) => TableFormat::Json,
            _ => TableFormat::Text,
        };
        let mut table = FileTable::start(TableKind::Grades, format, files, &mut self.console)?;
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            scope.spawn(move || grader.grade_all(pool, files, sender));
            let printed = self.print_rows(&mut table, &receiver, &grader.is_stopped);
            grader.is_stopped.store(true, Ordering::Relaxed);
            printed
        })?;
        Ok(table.finish(&mut self.console)?)
    }

    /// Prints the rows in the order of the files, each as soon as those before it are done.
    fn print_rows(
        &mut self,
        table: &mut FileTable,
        rows: &Receiver<(usize, GradeRow)>,
        stop: &AtomicBool,
    ) -> io::Result<()> {
        let (mut progress_line, mut early) = (ProgressLine::stopping(), BTreeMap::new());
        loop {
            match rows.recv_timeout(LISTEN_EVERY) {
                Ok((number, row)) => drop(early.insert(number, row)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
            while let Some(row) = early.remove(&table.statuses.len()) {
                progress_line.wipe();
                table.print(row, &mut self.console)?;
            }
            let activity = Activity::Files { done: table.statuses.len() + early.len(), all: table.files };
            stop.fetch_or(progress_line.poll(activity) == Flow::Pause, Ordering::Relaxed);
        }
    }
}
