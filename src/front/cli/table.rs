//! The tables of `natsem grade` and `natsem check`.

use std::io;
use std::path::{Path, PathBuf};

use crate::base::words::{count, list, thousands};
use crate::base::{Diagnostic, Severity};
use crate::front::terminal::console::Console;
use crate::notation::{Charset, Role, Text};
use crate::output::json::Envelope;
use crate::output::{Screen, Status};
use serde::Serialize;

const LONGEST_DETAIL: usize = 1_000;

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

/// A table that is printed row by row.
pub struct FileTable {
    kind: TableKind,
    format: TableFormat,
    name_column: usize,
    pub files: usize,
    /// One for each row so far.
    pub statuses: Vec<Status>,
}

impl FileTable {
    pub fn start(
        kind: TableKind,
        format: TableFormat,
        files: &[PathBuf],
        console: &mut Console,
    ) -> io::Result<FileTable> {
        const WIDEST_NAME: usize = 40;
        let medium = console.screen().medium();
        let widths = files.iter().map(|file| Text::plain(file.display().to_string()).width(medium));
        let name_column = widths.max().unwrap_or(0).min(WIDEST_NAME);
        if format == TableFormat::Csv {
            console.print_document(&record(["file", "status", "counterexample", "detail", "command"]))?;
        }
        Ok(FileTable { kind, format, name_column, files: files.len(), statuses: Vec::new() })
    }

    pub fn print(&mut self, row: FileRow<impl Serialize>, console: &mut Console) -> io::Result<()> {
        self.statuses.push(row.answer.status);
        match self.format {
            TableFormat::Text => console.print_all(row.lines(self.name_column, console.screen()))?,
            TableFormat::Csv => console.print_document(&row.csv(console.screen().charset))?,
            TableFormat::Json => {
                let command = (self.kind == TableKind::Grades).then_some(row.command);
                console.print_json(&RowJson {
                    file: row.file,
                    command,
                    answer: row.answer.with_warnings(&row.warnings),
                })?
            }
        }
        console.flush()
    }

    /// Prints the summary of a table of text, and gives the status of the whole.
    pub fn finish(mut self, console: &mut Console) -> io::Result<Status> {
        self.statuses.resize(self.files, Status::Interrupted);
        let (pass, passed, not_done) = match self.kind {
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
        let number = |status| self.statuses.iter().filter(|&&other| other == status).count();
        if self.format == TableFormat::Text {
            let found = failures.iter().filter(|&&(status, _)| number(status) > 0);
            let others: Vec<String> =
                found.map(|&(status, words)| format!("{} {words}", thousands(number(status)))).collect();
            let others = if others.is_empty() { String::new() } else { format!("; {}", list(&others, "and")) };
            console.say(Text::dim(format!(
                "{} of {} {passed}{others}.",
                thousands(number(pass)),
                count(self.files, "file")
            )))?;
        }
        let mut worst_first =
            [Status::Interrupted, Status::Error].into_iter().chain(failures.map(|(status, _)| status));
        Ok(match worst_first.find(|&status| number(status) > 0) {
            // A submission that cannot be read has failed; the call has not.
            Some(Status::Error) if self.kind == TableKind::Grades => Status::Counterexample,
            worst => worst.unwrap_or(pass),
        })
    }
}

#[derive(Serialize)]
struct RowJson<T> {
    file: String,
    /// Only grades have the field, and there it may be null.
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
        let detail = cause.map(|error| placed(error, &path.display().to_string())).unwrap_or_default();
        FileRow::new(path, Envelope::refused(errors), detail, Vec::new())
    }

    /// The first warning may be the cause of a failure, or make a pass doubtful.
    fn detail_with_warning(&self) -> String {
        let Some(first) = self.warnings.first() else { return self.detail.clone() };
        let severity = if first.severity == Severity::Warning { "warning" } else { "note" };
        let more =
            if self.warnings.len() > 1 { format!(" (and {} more)", self.warnings.len() - 1) } else { String::new() };
        format!("{}; {severity}: {}{more}", self.detail, placed(first, &self.file))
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
        record(cells.map(|cell| inert(charset.show(cell))))
    }
}

/// A message with its place, which may be in another file than that of the row.
fn placed(diagnostic: &Diagnostic, file: &str) -> String {
    let other =
        diagnostic.source.as_ref().filter(|source| source.name != file).map(|source| format!("{}, ", source.name));
    match diagnostic.position() {
        Some(at) => {
            format!("{}line {}, column {}: {}", other.unwrap_or_default(), at.line, at.column, diagnostic.message)
        }
        None => diagnostic.message.clone(),
    }
}

/// A spreadsheet takes a cell that starts so for a formula. In some countries it also starts a cell at each `;`.
fn inert(cell: String) -> String {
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
