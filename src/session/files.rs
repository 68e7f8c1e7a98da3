//! All that a session needs of a file system.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use crate::base::{Diagnostic, Progress, Source};
use crate::output::refuse;
use crate::typeset::formats::Document;

pub trait Files {
    /// A path as typed at the prompt, where no shell has removed quotes or expanded `~`.
    fn typed_path(&self, typed: &str) -> PathBuf;

    fn exists(&self, path: &Path) -> bool;

    /// The stamp of a regular file, if there is one.
    fn stamp(&self, path: &Path) -> Option<Stamp>;

    /// Reads a text. `progress` is polled while a pipe or a device has nothing to read.
    fn read(&self, path: &Path, progress: &mut dyn Progress) -> Result<Arc<Source>, Diagnostic>;

    /// Writes all of `document` or nothing. `progress` is asked between its pieces, and while a pipe takes no more.
    fn write(&self, path: &Path, document: Document, progress: &mut dyn Progress) -> Result<(), Diagnostic>;

    /// Refuses a pipe or a device, where a file must not hold up other work.
    fn refuse_endless(&self, _path: &Path) -> Result<(), Diagnostic> {
        Ok(())
    }

    /// Refuses to overwrite a source. It is asked before the work of an export.
    fn refuse_sources(&self, path: &Path, sources: &[PathBuf]) -> Result<(), Diagnostic> {
        let identity = |path| self.stamp(path).map(|stamp| stamp.file);
        if identity(path).is_some_and(|file| sources.iter().any(|source| identity(source).as_ref() == Some(&file))) {
            return refuse(
                format!("cannot write {}: it is the program's source", path.display()),
                "choose another name",
            );
        }
        Ok(())
    }
}

/// What tells one content of a file from another, as far as that is known without reading it.
#[derive(PartialEq, Eq)]
pub struct Stamp {
    /// The canonical path.
    pub file: PathBuf,
    pub bytes: u64,
    pub modified: Option<SystemTime>,
}
