//! Waiting for a file without going deaf: to Ctrl-C, or to a terminal that is gone.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::Path;
use std::time::Duration;

use super::interrupt::REDRAW_EVERY;
use crate::base::{Activity, Flow, Progress};

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix can be asked"))]
pub enum WatchedInput {
    Ready,
    /// Nothing came in time, or a signal came first.
    Quiet,
    /// The other end is gone. A pipe may still hold something.
    Closed,
    /// This system cannot tell without reading.
    Unknown,
}

#[cfg(unix)]
pub fn wait_for(input: impl std::os::fd::AsFd, timeout: Duration) -> WatchedInput {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let mut polled = [PollFd::new(&input, PollFlags::IN)];
    match poll(&mut polled, Timespec::try_from(timeout).ok().as_ref()) {
        Ok(0) | Err(rustix::io::Errno::INTR) => WatchedInput::Quiet,
        Ok(_) if polled[0].revents().intersects(PollFlags::HUP | PollFlags::ERR) => WatchedInput::Closed,
        Ok(_) if polled[0].revents().contains(PollFlags::IN) => WatchedInput::Ready,
        _ => WatchedInput::Unknown,
    }
}

#[cfg(not(unix))]
pub fn wait_for<T>(_: T, _: Duration) -> WatchedInput {
    WatchedInput::Unknown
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
pub struct Patient<'a> {
    file: File,
    progress: &'a mut dyn Progress,
    /// Whether a writer has come. Until then, a pipe that reads as empty is only waiting for one.
    has_had_a_writer: bool,
}

/// The time between two tries at a pipe that has no reader, or no room.
const NAP: Duration = Duration::from_millis(2);

/// Options with which opening a named pipe does not wait for its other end.
fn without_waiting() -> OpenOptions {
    #[cfg_attr(not(unix), expect(unused_mut, reason = "only Unix has the flag"))]
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, rustix::fs::OFlags::NONBLOCK.bits() as i32);
    options
}

fn heed(progress: &mut dyn Progress) -> io::Result<()> {
    if progress.poll(Activity::Waiting) == Flow::Pause { Err(io::Error::other("interrupted")) } else { Ok(()) }
}

#[cfg(unix)]
fn lacks_reader(path: &Path, error: &io::Error) -> bool {
    let is_a_pipe = path.metadata().is_ok_and(|facts| std::os::unix::fs::FileTypeExt::is_fifo(&facts.file_type()));
    is_a_pipe && rustix::io::Errno::from_io_error(error) == Some(rustix::io::Errno::NXIO)
}

#[cfg(not(unix))]
fn lacks_reader(_: &Path, _: &io::Error) -> bool {
    false
}

impl<'a> Patient<'a> {
    pub fn open(path: &Path, progress: &'a mut dyn Progress) -> io::Result<Patient<'a>> {
        Ok(Patient { file: without_waiting().read(true).open(path)?, progress, has_had_a_writer: false })
    }

    pub fn open_to_write(path: &Path, progress: &'a mut dyn Progress) -> io::Result<Patient<'a>> {
        loop {
            match without_waiting().write(true).open(path) {
                Err(error) if lacks_reader(path, &error) => heed(progress).map(|()| std::thread::sleep(NAP))?,
                opened => return Ok(Patient { file: opened?, progress, has_had_a_writer: true }),
            }
        }
    }
}

impl Write for Patient<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match self.file.write(bytes) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    heed(self.progress).map(|()| std::thread::sleep(NAP))?;
                }
                result => return result,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Read for Patient<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            heed(self.progress)?;
            // On macOS `poll` never says that a pipe's writer has gone, so it reads even when all is quiet.
            let is_quiet = wait_for(&self.file, REDRAW_EVERY) == WatchedInput::Quiet;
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
