//! Reading programs and writing exports.

use std::ffi::OsStr;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Component, Path, PathBuf, Prefix};
use std::sync::Arc;

use glob::{MatchOptions, Pattern};

use super::polling::InterruptibleFile;
use crate::base::decode::DecodeError;
use crate::base::words::nearest;
use crate::base::{self, Activity, Diagnostic, Progress, Severity, SharedProgress, Source, Subtask, limits};
use crate::derivation::TreeError;
use crate::session::{Files, Stamp};
use crate::typeset::formats::Document;

/// The operating system's files.
pub struct Disk;

impl Files for Disk {
    fn refuse_endless(&self, path: &Path) -> Result<(), Diagnostic> {
        if path.exists() && !path.is_file() && !path.is_dir() {
            return Err(unreadable(path.display(), "it is a pipe or a device, which may never end"));
        }
        Ok(())
    }

    fn typed_path(&self, typed: &str) -> PathBuf {
        let quotes = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];
        let unquoted = quotes.iter().find_map(|&(open, close)| {
            let rest = typed.strip_prefix(open)?;
            // Completion on Windows opens a quote and does not close it.
            rest.strip_suffix(close).or((!Path::new(typed).exists()).then_some(rest))
        });
        let path = match unquoted {
            Some(path) => path.to_string(),
            // Completion and a file dropped on the terminal put a backslash before special characters.
            None if cfg!(unix) && !Path::new(typed).exists() => {
                rustyline::completion::unescape(typed, Some('\\')).into_owned()
            }
            None => typed.to_string(),
        };
        match (Path::new(&path).strip_prefix("~"), dirs::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => path.into(),
        }
    }

    fn exists(&self, path: &Path) -> bool {
        path.exists()
    }

    fn stamp(&self, path: &Path) -> Option<Stamp> {
        let metadata = fs::metadata(path).ok().filter(|metadata| metadata.is_file())?;
        Some(Stamp { file: path.canonicalize().ok()?, bytes: metadata.len(), modified: metadata.modified().ok() })
    }

    fn read(&self, path: &Path, progress: &mut dyn Progress) -> Result<Arc<Source>, Diagnostic> {
        let name = path.display().to_string();

        if path.is_dir() {
            return Err(unreadable(name, "it is a directory"));
        }
        let mut subtask = Subtask::new(progress, Activity::Waiting);
        match InterruptibleFile::open(path, &mut subtask).map(|file| read(file, &name)) {
            _ if subtask.is_interrupted() => {
                Err(Diagnostic::new(Severity::Interrupted, format!("{name} was not read")))
            }
            Ok(text) => Ok(Source::of_file(&name, path.canonicalize().ok(), &text?)),
            Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::InvalidFilename) => {
                let advice = near_file(path).map(|near| format!("; did you mean {}?", near.display()));
                Err(unreadable(&name, format!("there is no such file{}", advice.unwrap_or_default())))
            }
            Err(error) => Err(unreadable(&name, cause(&error))),
        }
    }

    fn write(&self, path: &Path, document: Document, progress: &mut dyn Progress) -> Result<(), Diagnostic> {
        let shared = SharedProgress::new(progress);
        replace(path, document, &shared).map_err(|failure| match failure {
            WriteError::Refused(refusal) => refusal.diagnostic(),
            WriteError::Io(_) if shared.is_interrupted() => {
                Diagnostic::new(Severity::Interrupted, format!("{} was not written", path.display()))
            }
            WriteError::Io(error) => Diagnostic::error(format!("cannot write {}: {}", path.display(), cause(&error))),
        })
    }
}

/// The files that a name with `*` or `?` stands for, since the shells of Windows leave that to the program.
/// A name that is a file, or matches none, stands for itself.
pub fn matching(path: PathBuf) -> Vec<PathBuf> {
    if path.exists() || !path.to_string_lossy().contains(['*', '?']) {
        return vec![path];
    }
    let mut found = vec![PathBuf::new()];
    for component in path.components() {
        found = match component {
            Component::Normal(name) if name == "**" => {
                found.iter().flat_map(|folder| with_subfolders(folder)).collect()
            }
            Component::Normal(name) if let Some(pattern) = wildcard(name) => {
                let case_sensitive = !cfg!(windows);
                let options = MatchOptions { case_sensitive, require_literal_leading_dot: true, ..MatchOptions::new() };
                let is_wanted = |name: &OsStr| pattern.matches_with(&name.to_string_lossy(), options);
                found.iter().flat_map(|folder| entries(folder, is_wanted)).collect()
            }
            _ => found.iter().map(|folder| folder.join(component)).collect(),
        };
    }
    // A file in a folder that cannot be searched stays, to get its own error.
    found.retain(|file| {
        file.symlink_metadata().err().is_none_or(|error| error.kind() == io::ErrorKind::PermissionDenied)
    });
    if found.is_empty() { vec![path] } else { found }
}

fn wildcard(name: &OsStr) -> Option<Pattern> {
    let name = Some(name.to_string_lossy()).filter(|name| name.contains(['*', '?']))?;
    Pattern::new(&name.replace('[', "[[]")).ok()
}

/// The wanted entries of a folder, sorted. The walk of `glob` cannot take a name that is not UTF-8.
fn entries(folder: &Path, is_wanted: impl Fn(&OsStr) -> bool) -> Vec<PathBuf> {
    match fs::read_dir(if folder.as_os_str().is_empty() { Path::new(".") } else { folder }) {
        Ok(entries) => {
            let mut names =
                Vec::from_iter(entries.flatten().map(|entry| entry.file_name()).filter(|name| is_wanted(name)));
            names.sort();
            names.iter().map(|name| folder.join(name)).collect()
        }
        // A folder that cannot be listed stays, to get its own error.
        Err(_) => Vec::from_iter(folder.is_dir().then(|| folder.into())),
    }
}

/// A folder with all those inside it, apart from hidden ones and links.
fn with_subfolders(folder: &Path) -> Vec<PathBuf> {
    let inner = entries(folder, |name| !name.as_encoded_bytes().starts_with(b"."));
    let inner = inner.into_iter().filter(|path| path != folder && path.is_dir() && !path.is_symlink());
    [folder.into()].into_iter().chain(inner.flat_map(|path| with_subfolders(&path))).collect()
}

/// Reads no further than the limit, so an endless stream is refused too.
pub fn read(reader: impl Read, name: &str) -> Result<String, Diagnostic> {
    let mut bytes = Vec::new();
    reader
        .take(limits::SOURCE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| unreadable(name, cause(&error)))?;
    base::decode(&bytes).map_err(|why| {
        let is_about_format = matches!(why, DecodeError::Format(_));
        Diagnostic { is_about_format, ..unreadable(name, why) }
    })
}

fn unreadable(name: impl Display, why: impl Display) -> Diagnostic {
    Diagnostic::error(format!("cannot read {name}: {why}"))
}

fn near_file(path: &Path) -> Option<PathBuf> {
    let wanted = path.file_name()?.to_str()?;
    let entries = fs::read_dir(directory_of(path)).ok()?.take(2_000);
    let mut names: Vec<String> = entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect();
    names.sort();
    let with_extension =
        names.iter().map(String::as_str).find(|name| name.rsplit_once('.').is_some_and(|(stem, _)| stem == wanted));
    with_extension.or_else(|| nearest(wanted, names.iter().map(String::as_str))).map(|name| path.with_file_name(name))
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The system's message without its error number.
pub fn cause(error: &io::Error) -> String {
    let message = error.to_string();
    message.split(" (os error").next().unwrap_or_default().to_lowercase()
}

pub fn io_failure(error: io::Error) -> Diagnostic {
    Diagnostic::error(format!("input or output failed: {}", cause(&error)))
}

enum WriteError {
    Refused(TreeError),
    Io(io::Error),
}

impl From<io::Error> for WriteError {
    fn from(error: io::Error) -> WriteError {
        WriteError::Io(error)
    }
}

fn write_pieces(document: Document, file: impl Write, mut progress: &SharedProgress) -> Result<(), WriteError> {
    let (mut file, mut subtask) = (BufWriter::new(file), Subtask::new(&mut progress, Activity::Drawing));
    for piece in document {
        let piece = if subtask.goes_on() { piece } else { Err(TreeError::Interrupted) };
        file.write_all(piece.map_err(WriteError::Refused)?.as_bytes())?;
    }
    Ok(file.flush()?)
}

/// Whether a path is a device such as `NUL`, which has no metadata.
fn is_a_windows_device(path: &Path) -> bool {
    std::path::absolute(path).is_ok_and(|whole| {
        matches!(whole.components().next(), Some(Component::Prefix(prefix)) if matches!(prefix.kind(), Prefix::DeviceNS(_)))
    })
}

/// The standard stream that is redirected to this file, if any. To replace that would lose what else is written there.
#[cfg(unix)]
fn standard_stream(path: &Path) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;
    let wanted = fs::metadata(path).ok().filter(|metadata| metadata.is_file())?;
    let streams = [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    let is_it =
        |stream: &File| stream.metadata().is_ok_and(|file| (file.dev(), file.ino()) == (wanted.dev(), wanted.ino()));
    streams.into_iter().flatten().map(File::from).find(is_it)
}

#[cfg(not(unix))]
fn standard_stream(_: &Path) -> Option<File> {
    None
}

/// Where a path leads through its links, also if no file is there yet.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let next = |link: &PathBuf| Some(directory_of(link).join(link.read_link().ok()?));
    let last = std::iter::successors(Some(path.to_path_buf()), next).take(MOST_LINKS).last();
    last.filter(|last| !last.is_symlink()).ok_or_else(|| io::Error::other("its links go round in a circle"))
}

fn replace(path: &Path, document: Document, progress: &SharedProgress) -> Result<(), WriteError> {
    let existing = fs::metadata(path).ok();
    if let Some(stream) = standard_stream(path) {
        return write_pieces(document, stream, progress);
    }
    if is_a_windows_device(path) || existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A device or a pipe cannot be replaced, and a directory gives the right error.
        return write_pieces(document, InterruptibleFile::open_to_write(path, &mut { progress })?, progress);
    }
    if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
        return Err(io::Error::other("it is read-only").into());
    }
    let target = link_target(path)?;
    let create = |draft: &Path| File::create_new(draft);
    let mut draft = tempfile::Builder::new().prefix(".natsem").make_in(directory_of(&target), create)?;
    write_pieces(document, draft.as_file_mut(), progress)?;
    draft.as_file().sync_all()?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.persist(target).map(drop).map_err(|failure| failure.error.into())
}
