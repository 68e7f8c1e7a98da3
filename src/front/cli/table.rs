//! The tables of `natsem grade` and `natsem check`.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use rayon::iter::{ParallelBridge, ParallelIterator};
use serde::Serialize;

use crate::base::words::{count, list, thousands};
use crate::base::{Activity, Diagnostic, Flow, Progress, Severity};
use crate::front::terminal::console::Console;
use crate::front::terminal::files::{Disk, io_failure};
use crate::front::terminal::interrupt::ProgressLine;
use crate::notation::{Charset, Role, Text};
use crate::output::json::Envelope;
use crate::output::{Screen, Status};
use crate::session::Files;
use crate::syntax::Errors;

const LONGEST_DETAIL: usize = 1_000;
const WIDEST_NAME: usize = 40;
/// The stack of the main thread, which the limits on nesting are set for.
const STACK_BYTES: usize = 8 << 20;
const POLL_EVERY: Duration = Duration::from_millis(20);

/// What a table is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TableKind {
    Grades,
    Marks,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TableFormat {
    Text,
    Csv,
    Json,
}

impl TableFormat {
    pub fn json_if(is_json: bool) -> TableFormat {
        if is_json { TableFormat::Json } else { TableFormat::Text }
    }
}

/// Work on another thread goes on until the flag is set.
impl Progress for &AtomicBool {
    fn poll(&mut self, _: Activity) -> Flow {
        Flow::pause_if(self.load(Ordering::Relaxed))
    }
}

/// Prints a row for each file, in their order, and gives the status of the whole. Other threads work the rows out.
pub fn print<T: Serialize + Send>(
    kind: TableKind,
    format: TableFormat,
    files: &[PathBuf],
    console: &mut Console,
    row_of: impl Fn(&Path, &mut dyn Progress) -> Result<FileRow<T>, Errors> + Sync,
) -> Result<Status, Errors> {
    // To mark one file may take a whole budget of memory, so that gets one thread. Zero is one for each core.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(usize::from(kind == TableKind::Marks));
    let pool = pool.stack_size(STACK_BYTES).build().map_err(|error| io_failure(io::Error::other(error)))?;
    let widths = files.iter().map(|file| Text::plain(file.display().to_string()).width(console.screen().medium()));
    let name_column = widths.max().unwrap_or(0).min(WIDEST_NAME);
    if format == TableFormat::Csv {
        console.print_document(&record(["file", "status", "counterexample", "detail", "command"]));
    }
    let (is_stopped, (sender, receiver)) = (&AtomicBool::new(false), mpsc::sync_channel(pool.current_num_threads()));
    let row_of = |path| {
        let row = Disk.refuse_endless(path).map_err(Errors::from).and_then(|()| row_of(path, &mut { is_stopped }));
        row.unwrap_or_else(|errors| FileRow::refused(path, &errors))
    };
    let mut statuses = Vec::new();
    pool.in_place_scope(|scope| {
        let wanted = files.iter().enumerate().take_while(|_| !is_stopped.load(Ordering::Relaxed));
        scope.spawn(move |_| wanted.par_bridge().for_each(|(number, file)| drop(sender.send((number, row_of(file))))));
        let (mut progress_line, mut early) = (ProgressLine::stopping(), BTreeMap::new());
        loop {
            match receiver.recv_timeout(POLL_EVERY) {
                Err(RecvTimeoutError::Disconnected) => break,
                received => early.extend(received),
            }
            while let Some(row) = early.remove(&statuses.len()) {
                progress_line.clear();
                statuses.push(row.answer.status);
                row.print(kind, format, name_column, console);
            }
            let flow = progress_line.poll(Activity::Files { done: statuses.len() + early.len(), all: files.len() });
            is_stopped.fetch_or(flow == Flow::Pause || console.failure.is_some(), Ordering::Relaxed);
        }
    });
    statuses.resize(files.len(), Status::Interrupted);
    let (summary, status) = summary(kind, &statuses);
    if format == TableFormat::Text {
        console.say(Text::dim(summary));
    }
    Ok(status)
}

/// The last line of a table, and the status of the whole.
fn summary(kind: TableKind, statuses: &[Status]) -> (String, Status) {
    let (pass, passed, not_done) = match kind {
        TableKind::Grades => (Status::NoCounterexample, "passed", "not graded"),
        TableKind::Marks => (Status::Correct, "correct", "not marked"),
    };
    let failures = [
        (Status::Counterexample, "with a counterexample"),
        (Status::Incorrect, "incorrect"),
        (Status::Incomplete, "incomplete"),
        (Status::Error, "with an error"),
        (Status::Limit, "undecided"),
        (Status::Interrupted, not_done),
    ];
    let number = |status| statuses.iter().filter(|&&other| other == status).count();
    let found = failures.iter().filter(|&&(status, _)| number(status) > 0);
    let others: Vec<String> = found.map(|&(status, words)| format!("{} {words}", thousands(number(status)))).collect();
    let others = if others.is_empty() { String::new() } else { format!("; {}", list(&others, "and")) };
    let mut worst_first = [Status::Interrupted, Status::Error].into_iter().chain(failures.map(|(status, _)| status));
    let status = match worst_first.find(|&status| number(status) > 0) {
        // A submission that cannot be read has failed; the command has not.
        Some(Status::Error) if kind == TableKind::Grades => Status::Counterexample,
        worst => worst.unwrap_or(pass),
    };
    (format!("{} of {} {passed}{others}.", thousands(number(pass)), count(statuses.len(), "file")), status)
}

#[derive(Serialize)]
struct RowJson<T> {
    file: String,
    /// The row's command. Only grades have the field, and there it may be null.
    #[serde(skip_serializing_if = "Option::is_none")]
    command: Option<Option<String>>,
    #[serde(flatten)]
    answer: Envelope<T>,
}

/// The result for one file, whose JSON has a body of type `T`.
pub struct FileRow<T> {
    pub file: String,
    pub answer: Envelope<T>,
    pub detail: String,
    /// A store as `--store` takes it.
    pub counterexample: Option<String>,
    /// The command that opens the file where it fails.
    pub command: Option<String>,
    pub warnings: Vec<Diagnostic>,
}

impl<T: Serialize> FileRow<T> {
    pub fn new(path: &Path, answer: Envelope<T>, detail: String, warnings: Vec<Diagnostic>) -> FileRow<T> {
        FileRow { file: path.display().to_string(), answer, detail, counterexample: None, command: None, warnings }
    }

    pub fn refused(path: &Path, errors: &[Diagnostic]) -> FileRow<T> {
        let cause = errors.iter().find(|error| Status::of(error).is_some());
        let detail = cause.map(|error| with_position(error, &path.display().to_string())).unwrap_or_default();
        FileRow::new(path, Envelope::refused(errors), detail, Vec::new())
    }

    fn print(self, kind: TableKind, format: TableFormat, name_column: usize, console: &mut Console) {
        match format {
            TableFormat::Text => console.print_all(self.lines(name_column, console.screen())),
            TableFormat::Csv => console.print_document(&self.csv(console.screen().charset)),
            TableFormat::Json => {
                let (file, command) = (self.file, (kind == TableKind::Grades).then_some(self.command));
                console.print_json(&RowJson { file, command, answer: self.answer.with_warnings(&self.warnings) })
            }
        }
        console.flush();
    }

    /// The detail with the first warning, which may be the cause of a failure or make a pass doubtful.
    fn detail_with_warning(&self) -> String {
        let Some(first) = self.warnings.first() else { return self.detail.clone() };
        let severity = if first.severity == Severity::Warning { "warning" } else { "note" };
        let more =
            if self.warnings.len() > 1 { format!(" (and {} more)", self.warnings.len() - 1) } else { String::new() };
        format!("{}; {severity}: {}{more}", self.detail, with_position(first, &self.file))
    }

    /// One line for a pipe. A terminal gets the details of a failure under it.
    fn lines(&self, name_column: usize, screen: Screen) -> Vec<Text> {
        let (medium, status) = (screen.medium(), self.answer.status);
        let name = Text::plain(&self.file).padded(name_column, medium).and(Role::Plain, "  ");
        let heading = name.and(status.role(), status.word());
        let indented = |role, text: &str| Text::of(role, format!("  {text}"));
        let detail = indented(Role::Plain, &self.detail_with_warning()).cut(LONGEST_DETAIL, medium);
        let command = self.command.iter().map(|command| indented(Role::Dim, command));
        match screen.columns {
            None => vec![command.fold(heading.then(&detail), |line, command| line.then(&command))],
            Some(_) if status.exit_code() == 0 || matches!(status, Status::Incorrect | Status::Incomplete) => {
                screen.wrap(heading.then(&detail.cast_as(Role::Dim)), 2)
            }
            Some(_) => std::iter::once(heading).chain(screen.wrap(detail, 2)).chain(command).collect(),
        }
    }

    fn csv(&self, charset: Charset) -> String {
        let detail = Text::plain(self.detail_with_warning()).cut(LONGEST_DETAIL, Screen::PLAIN.medium());
        let (counterexample, command) = (self.counterexample.as_deref(), self.command.as_deref());
        let cells = [
            &self.file,
            self.answer.status.word(),
            counterexample.unwrap_or(""),
            detail.as_str(),
            command.unwrap_or(""),
        ];
        record(cells.map(|cell| escape_formula(charset.show(cell))))
    }
}

/// A message with its place, which may be in another file than that of the row.
fn with_position(diagnostic: &Diagnostic, file: &str) -> String {
    let other =
        diagnostic.source.as_ref().filter(|source| source.name != file).map(|source| format!("{}, ", source.name));
    match diagnostic.position() {
        Some(at) => {
            format!("{}line {}, column {}: {}", other.unwrap_or_default(), at.line, at.column, diagnostic.message)
        }
        None => diagnostic.message.clone(),
    }
}

/// Escapes a cell that a spreadsheet would take for a formula. In some countries it also starts a cell at each `;`.
fn escape_formula(cell: String) -> String {
    let is_formula =
        |part: &str| part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let parts = cell.split(';').map(|part| if is_formula(part) { format!("'{part}") } else { part.into() });
    Vec::from_iter(parts).join(";")
}

fn record(cells: [impl AsRef<[u8]>; 5]) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(cells).expect("a vector takes any bytes");
    String::from_utf8_lossy(&writer.into_inner().expect("a vector takes any bytes")).into_owned()
}
