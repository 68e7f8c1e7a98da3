//! Waiting for input without going deaf: to Ctrl-C, or to a terminal that is gone.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::time::Duration;

use super::interrupt::REDRAW_EVERY;
use crate::semantics::{Flow, Progress, Pulse};

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix can be asked"))]
pub enum Input {
    Ready,
    /// Nothing came in time, or a signal came first.
    Quiet,
    /// The other end is gone. A pipe may still hold something.
    Closed,
    /// This system cannot tell without reading.
    Unknown,
}

#[cfg(unix)]
pub fn wait_for(input: impl std::os::fd::AsFd, patience: Duration) -> Input {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let mut polled = [PollFd::new(&input, PollFlags::IN)];
    match poll(&mut polled, Timespec::try_from(patience).ok().as_ref()) {
        Ok(0) | Err(rustix::io::Errno::INTR) => Input::Quiet,
        Ok(_) if polled[0].revents().intersects(PollFlags::HUP | PollFlags::ERR) => Input::Closed,
        Ok(_) if polled[0].revents().contains(PollFlags::IN) => Input::Ready,
        _ => Input::Unknown,
    }
}

#[cfg(not(unix))]
pub fn wait_for<T>(_: T, _: Duration) -> Input {
    Input::Unknown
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

/// A file that may be a pipe or a device, and so may keep its reader waiting.
pub struct Patient<'a> {
    file: File,
    pulse: &'a mut dyn Pulse,
}

impl<'a> Patient<'a> {
    pub fn open(path: &Path, pulse: &'a mut dyn Pulse) -> io::Result<Patient<'a>> {
        let mut options = File::options();
        // Opening a named pipe would otherwise wait for a writer.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, rustix::fs::OFlags::NONBLOCK.bits() as i32);
        Ok(Patient { file: options.read(true).open(path)?, pulse })
    }
}

impl Read for Patient<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if self.pulse.beat(Progress::Waiting) == Flow::Pause {
                return Err(io::Error::other("interrupted"));
            }
            if wait_for(&self.file, REDRAW_EVERY) != Input::Quiet {
                match self.file.read(buffer) {
                    Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                    result => return result,
                }
            }
        }
    }
}
