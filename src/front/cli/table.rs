//! The tables of `natsem grade` and `natsem check`.

use crate::base::words::{count, list, thousands};
use crate::base::{Diagnostic, Severity};
use crate::notation::{Charset, Role, Text};
use crate::output::{Screen, json};
use crate::search::messages::answers::{self, Answers};
use crate::search::messages::endings::Status;
use crate::search::{Difference, StoreSpace, TestReport};

const LONGEST_DETAIL: usize = 1_000;

pub struct FileRow {
    pub file: String,
    pub status: Status,
    /// As `--store` takes it.
    pub counterexample: Option<String>,
    pub detail: String,
    /// The one that opens the file where it fails.
    pub command: Option<String>,
    /// What `equiv --json` would print.
    pub document: String,
    pub warnings: Vec<Diagnostic>,
}

impl FileRow {
    pub fn refused(file: String, errors: &[Diagnostic]) -> FileRow {
        let status = errors.iter().find_map(Status::of).unwrap_or(Status::Error);
        let detail = errors.iter().find(|error| Status::of(error).is_some()).map(|error| placed(error, &file));
        let (detail, document) = (detail.unwrap_or_default(), json::failure(status, errors));
        FileRow { file, status, counterexample: None, detail, command: None, document, warnings: Vec::new() }
    }

    pub fn compared(
        file: String,
        survey: &TestReport<Difference>,
        space: &StoreSpace,
        [reference, own]: &[Answers; 2],
    ) -> FileRow {
        let detail = match (&survey.counterexample, survey.doubt()) {
            (Some((store, difference)), _) => {
                let did = |answers: &Answers, side: usize| {
                    answers.behaviour(&difference.sides[side], difference.outcome_of(side))
                };
                let advice = answers::advice_on(difference).map(|advice| format!("; {advice}")).unwrap_or_default();
                format!(
                    "on {} it {}, but the reference {}{advice}",
                    own.store(&store.bindings()),
                    did(own, 1),
                    did(reference, 0)
                )
            }
            (_, Some(doubt)) => own.doubt(&doubt, answers::ONLY_ONE_ENDS),
            _ => answers::short_coverage(survey, space),
        };
        let counterexample = survey.counterexample.as_ref().map(|(store, _)| answers::as_option(store));
        let (status, document) = (Status::of_survey(survey), json::equivalence(survey, space));
        FileRow {
            file,
            status,
            counterexample,
            detail,
            command: None,
            document,
            warnings: Vec::from_iter(answers::vacuous(survey)),
        }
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
    pub fn lines(&self, name_column: usize, screen: Screen) -> Vec<Text> {
        let medium = screen.medium();
        let name = Text::plain(&self.file).padded(name_column, medium).and(Role::Plain, "  ");
        let constructor = name.and(self.status.role(), self.status.word());
        let indented = |role, text: &str| Text::of(role, format!("  {text}"));
        let detail = indented(Role::Plain, &self.detail_with_warning()).cut(LONGEST_DETAIL, medium);
        let command = self.command.iter().map(|command| indented(Role::Dim, command));
        match screen.columns {
            None => vec![command.fold(constructor.then(&detail), |line, command| line.then(&command))],
            Some(_)
                if self.status.exit_code() == 0 || matches!(self.status, Status::Incorrect | Status::Incomplete) =>
            {
                screen.wrap(constructor.then(&detail.cast_as(Role::Dim)), 2)
            }
            Some(_) => std::iter::once(constructor).chain(screen.wrap(detail, 2)).chain(command).collect(),
        }
    }

    pub fn csv(&self, charset: Charset) -> String {
        let detail = Text::plain(self.detail_with_warning()).cut(LONGEST_DETAIL, Screen::PLAIN.medium());
        let (counterexample, command) = (self.counterexample.as_deref(), self.command.as_deref());
        let cells =
            [&self.file, self.status.word(), counterexample.unwrap_or(""), detail.as_str(), command.unwrap_or("")];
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
    cell.split(';')
        .map(|part| if is_formula(part) { format!("'{part}") } else { part.into() })
        .collect::<Vec<_>>()
        .join(";")
}

pub fn csv_header() -> String {
    record(["file", "status", "counterexample", "detail", "command"])
}

fn record(cells: [impl AsRef<[u8]>; 5]) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(cells).expect("a vector takes any bytes");
    String::from_utf8_lossy(&writer.into_inner().expect("a vector takes any bytes")).into_owned()
}

pub fn name_column(names: impl Iterator<Item = String>, screen: Screen) -> usize {
    const WIDEST: usize = 40;
    names.map(|name| Text::plain(name).width(screen.medium())).max().unwrap_or(0).min(WIDEST)
}

/// `statuses` are those of the files that were begun, of so many.
pub fn overall(statuses: &[Status], files: usize) -> Status {
    match (|status| statuses.contains(&status), statuses.len() < files) {
        (has, is_cut) if is_cut || has(Status::Interrupted) => Status::Interrupted,
        (has, _) if has(Status::Counterexample) || has(Status::Error) => Status::Counterexample,
        (has, _) if has(Status::Limit) => Status::Limit,
        _ => Status::NoCounterexample,
    }
}

pub fn summary(statuses: &[Status], files: usize) -> String {
    let kinds = [
        (Status::Counterexample, "with a counterexample"),
        (Status::Error, "with an error"),
        (Status::Limit, "undecided"),
    ];
    tally(statuses, files, (Status::NoCounterexample, "passed"), &kinds, "not graded")
}

pub fn summary_of_marks(statuses: &[Status], files: usize) -> String {
    let kinds = [
        (Status::Incorrect, "incorrect"),
        (Status::Incomplete, "incomplete"),
        (Status::Error, "with an error"),
        (Status::Limit, "undecided"),
    ];
    tally(statuses, files, (Status::Correct, "correct"), &kinds, "not marked")
}

/// Each status comes with the words for it. `rest` is for the files that an interrupt has left.
fn tally(statuses: &[Status], files: usize, pass: (Status, &str), others: &[(Status, &str)], rest: &str) -> String {
    let with = |status| statuses.iter().filter(|&&own| own == status).count();
    let left = (with(Status::Interrupted) + files - statuses.len(), rest);
    let others =
        others.iter().map(|&(status, words)| (with(status), words)).chain([left]).filter(|&(number, _)| number > 0);
    let others: Vec<String> = others.map(|(number, words)| format!("{} {words}", thousands(number))).collect();
    let others = if others.is_empty() { String::new() } else { format!("; {}", list(&others, "and")) };
    format!("{} of {} {}{others}.", thousands(with(pass.0)), count(files, "file"), pass.1)
}
