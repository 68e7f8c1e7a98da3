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
use super::searching::{self, SearchSetup};
use super::table::{self, FileRow};
use super::{Answer, CliContext, read};
use crate::base::{Activity, Flow, Name, Progress, Source};
use crate::front::terminal::files::Disk;
use crate::front::terminal::interrupt::ProgressLine;
use crate::machine::{self, Store};
use crate::notation::{self, Role};
use crate::output::json;
use crate::rules::Unset;
use crate::search::messages::endings::Status;
use crate::search::{self, Doubt, Reference};
use crate::session::Files;
use crate::syntax::{self, Errors, Parsed};

/// That of the main thread, which the limits on nesting are set for.
const STACK_BYTES: usize = 8 << 20;
const LISTEN_EVERY: Duration = Duration::from_millis(20);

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
    fn row(&self, path: &Path) -> FileRow {
        let (file, input) = (path.display().to_string(), ProgramInput::File(path.into()));
        let refused = |errors: Errors, source: Option<&Arc<Source>>| {
            let command = source.map(|source| self.search.debug_command(&input, source, &self.fixed, None));
            FileRow { command, ..FileRow::refused(file.clone(), &errors) }
        };
        match Disk.refuse_endless(path).and_then(|()| Disk.read(path, &mut &*self)) {
            Ok(source) => self.compare(&input, &source).unwrap_or_else(|errors| refused(errors, Some(&source))),
            Err(error) => refused(vec![error], None),
        }
    }

    fn compare(&self, input: &ProgramInput, source: &Arc<Source>) -> Result<FileRow, Errors> {
        let Grader { search, reference, .. } = self;
        let (variables, dialect) = (self.fixed.names(), search.semantics.rules.dialect.clone());
        let Parsed { program, mut warnings } =
            notation::parse_program(source, &syntax::ParseContext { variables, dialect, ..Default::default() })?;
        warnings.extend(
            machine::slips(&program, &self.known, &search.semantics.with_unset(Unset::Zero))
                .into_iter()
                .map(|slip| slip.as_in_a_search(&program)),
        );
        let space =
            search.space(&[&reference.program, &program], None, self.fixed.clone()).map_err(|error| vec![error])?;
        let survey = search::equivalence(reference, &program, self.on.as_deref(), search.inquiry(&space), &mut &*self);
        let command = match (&survey.counterexample, survey.doubt()) {
            (Some((store, difference)), _) => Some(search.debug_command(input, source, store, difference.path_of(1))),
            (_, Some(Doubt::Unseen(store))) => Some(search.debug_command(input, source, store, None)),
            _ => None,
        };
        let answers = [&reference.program, &program].map(|program| search.answers(program));
        let mut row = FileRow { command, ..FileRow::compared(source.name.clone(), &survey, &space, &answers) };
        row.warnings.splice(..0, warnings);
        Ok(row)
    }

    /// Sends each row with its file's number.
    fn grade_all(&self, pool: &rayon::ThreadPool, files: &[PathBuf], rows: mpsc::Sender<(usize, FileRow)>) {
        pool.install(|| {
            let wanted = files.iter().enumerate().take_while(|_| !self.is_stopped.load(Ordering::Relaxed));
            wanted.par_bridge().for_each(|(number, file)| drop(rows.send((number, self.row(file)))));
        });
    }
}

impl CliContext<'_> {
    pub(super) fn grade(&mut self, arguments: &GradeArguments) -> Answer {
        let GradeArguments { comparison, files, .. } = arguments;
        let source = read(&ProgramInput::at(arguments.reference.clone()))?;
        let semantics = self.semantics(std::slice::from_ref(&source))?;
        let program = self.parse(&source, &semantics)?;
        let search = self.search(&comparison.search, comparison.pre.as_deref(), &program, semantics)?;
        let (on, fixed) = (searching::compared(&comparison.on, &[&program])?, search.fixed(&[&program])?);
        // A fault of the call or of the reference is no submission's.
        search.space(&[&program], None, fixed.clone())?;
        search.lack_of_input(&[&program]).inspect(|warning| self.console.report(warning));
        let known = program.free_names().into_iter().chain(fixed.names()).collect();
        let reference = Reference::shared(program, &search.semantics);
        let grader = &Grader { search, reference, on, fixed, known, is_stopped: AtomicBool::new(false) };
        let pool = &rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().map_err(io::Error::other)?;

        let (sender, receiver) = mpsc::channel();
        let statuses = std::thread::scope(|scope| {
            scope.spawn(move || grader.grade_all(pool, files, sender));
            let statuses = self.print_rows(arguments, &receiver, &grader.is_stopped);
            grader.is_stopped.store(true, Ordering::Relaxed);
            statuses
        })?;
        if !arguments.csv && !comparison.search.json {
            self.say(Role::Dim, table::summary(&statuses, files.len()))?;
        }
        Ok(table::overall(&statuses, files.len()))
    }

    /// In the order of the files, each as soon as those before it are done.
    fn print_rows(
        &mut self,
        arguments: &GradeArguments,
        rows: &Receiver<(usize, FileRow)>,
        stop: &AtomicBool,
    ) -> io::Result<Vec<Status>> {
        let (screen, files) = (self.console.screen(), &arguments.files);
        let column = table::name_column(files.iter().map(|file| file.display().to_string()), screen);
        let (mut progress_line, mut early, mut statuses) = (ProgressLine::new("stops"), BTreeMap::new(), Vec::new());
        if arguments.csv {
            self.console.print_document(&table::csv_header())?;
        }
        loop {
            match rows.recv_timeout(LISTEN_EVERY) {
                Ok((number, row)) => drop(early.insert(number, row)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(statuses),
            }
            while let Some(row) = early.remove(&statuses.len()) {
                progress_line.wipe();
                match (arguments.csv, arguments.comparison.search.json) {
                    (true, _) => self.console.print_document(&row.csv(screen.charset))?,
                    (_, true) => self.print_json_line(json::graded(&row))?,
                    _ => self.console.print_all(row.lines(column, screen))?,
                }
                self.console.flush()?;
                statuses.push(row.status);
            }
            if progress_line.poll(Activity::Files { done: statuses.len() + early.len(), all: files.len() })
                == Flow::Pause
            {
                stop.store(true, Ordering::Relaxed);
            }
        }
    }
}
