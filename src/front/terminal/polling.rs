//! Waiting for a file in such a way that Ctrl-C, or a terminal that is gone, is still noticed.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::Path;
use std::time::Duration;

use super::interrupt::REDRAW_EVERY;
use crate::base::{Activity, Flow, Progress};

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix can be asked"))]
pub enum Readiness {
    Ready,
    /// Nothing came in time, or a signal came first.
    Quiet,
    /// The other end is gone. A pipe may still hold something.
    Closed,
    /// This system cannot tell without reading.
    Unknown,
}

#[cfg(unix)]
pub fn wait_for(input: impl std::os::fd::AsFd, timeout: Duration) -> Readiness {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let mut polled = [PollFd::new(&input, PollFlags::IN)];
    match poll(&mut polled, Timespec::try_from(timeout).ok().as_ref()) {
        Ok(0) | Err(rustix::io::Errno::INTR) => Readiness::Quiet,
        Ok(_) if polled[0].revents().intersects(PollFlags::HUP | PollFlags::ERR) => Readiness::Closed,
        Ok(_) if polled[0].revents().contains(PollFlags::IN) => Readiness::Ready,
        _ => Readiness::Unknown,
    }
}

#[cfg(not(unix))]
pub fn wait_for<T>(_: T, _: Duration) -> Readiness {
    Readiness::Unknown
}

/// Returns when the other end is gone, or with false if this system cannot tell.
#[cfg(unix)]
pub fn wait_until_closed(input: impl std::os::fd::AsFd) -> bool {
    use rustix::event::{PollFd, PollFlags, poll};
    let mut polled = [PollFd::new(&input, PollFlags::empty())];
    while poll(&mut polled, None) == Err(rustix::io::Errno::INTR) {}
    polled[0].revents().intersects(PollFlags::HUP | PollFlags::ERR)
}

#[cfg(not(unix))]
pub fn wait_until_closed<T>(_: T) -> bool {
    false
}

/// A file that may be a pipe or a device, and so may keep its reader or its writer waiting.
pub struct InterruptibleFile<'a> {
    file: File,
    progress: &'a mut dyn Progress,
    /// Whether a writer has come. Until then, a pipe that reads as empty is only waiting for one.
    has_had_a_writer: bool,
}

/// The time between two tries at a pipe that has no reader, or no room.
const RETRY_AFTER: Duration = Duration::from_millis(2);

/// Options with which opening a named pipe does not wait for its other end.
fn without_waiting() -> OpenOptions {
    #[cfg_attr(not(unix), expect(unused_mut, reason = "only Unix has the flag"))]
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, rustix::fs::OFlags::NONBLOCK.bits() as i32);
    options
}

fn check_interrupt(progress: &mut dyn Progress) -> io::Result<()> {
    if progress.poll(Activity::Waiting) == Flow::Pause { Err(io::Error::other("interrupted")) } else { Ok(()) }
}

#[cfg(unix)]
fn lacks_reader(path: &Path, error: &io::Error) -> bool {
    let is_a_pipe =
        path.metadata().is_ok_and(|metadata| std::os::unix::fs::FileTypeExt::is_fifo(&metadata.file_type()));
    is_a_pipe && rustix::io::Errno::from_io_error(error) == Some(rustix::io::Errno::NXIO)
}

#[cfg(not(unix))]
fn lacks_reader(_: &Path, _: &io::Error) -> bool {
    false
}

impl<'a> InterruptibleFile<'a> {
    pub fn open(path: &Path, progress: &'a mut dyn Progress) -> io::Result<InterruptibleFile<'a>> {
        Ok(InterruptibleFile { file: without_waiting().read(true).open(path)?, progress, has_had_a_writer: false })
    }

    pub fn open_to_write(path: &Path, progress: &'a mut dyn Progress) -> io::Result<InterruptibleFile<'a>> {
        loop {
            match without_waiting().write(true).open(path) {
                Err(error) if lacks_reader(path, &error) => {
                    check_interrupt(progress).map(|()| std::thread::sleep(RETRY_AFTER))?
                }
                opened => return Ok(InterruptibleFile { file: opened?, progress, has_had_a_writer: true }),
            }
        }
    }
}

impl Write for InterruptibleFile<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match self.file.write(bytes) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    check_interrupt(self.progress).map(|()| std::thread::sleep(RETRY_AFTER))?;
                }
                result => return result,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Read for InterruptibleFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            check_interrupt(self.progress)?;
            // On macOS `poll` never says that a pipe's writer has gone, so it reads even when all is quiet.
            let is_quiet = wait_for(&self.file, REDRAW_EVERY) == Readiness::Quiet;
            match self.file.read(buffer) {
                Ok(0) if is_quiet && !self.has_had_a_writer => {}
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => self.has_had_a_writer = true,
                result => {
                    self.has_had_a_writer = true;
                    return result;
                }
            }
        }
    }
}
