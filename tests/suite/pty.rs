//! The binary on a real pseudo-terminal, and its screen as a terminal emulator sees it.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize};

use crate::support::{BINARY, ROOT};

/// Only a hung test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// The line editor turns bracketed paste on while it reads a line, and off with this when it has one.
const LINE_ACCEPTED: &[u8] = b"\x1b[?2004l";

pub const CTRL_C: &str = "\x03";
pub const ENDLESS: &str = "x := 0; while x < x + 1 do x := x + 1 od";

pub struct Terminal {
    pub emulator: vt100::Parser,
    master: Box<dyn MasterPty>,
    keys: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    is_listening: Arc<AtomicBool>,
    /// The last bytes received, since a sequence can be split between two reads.
    tail: [u8; LINE_ACCEPTED.len()],
    lines_accepted: usize,
    child: Box<dyn Child + Send + Sync>,
    _home: tempfile::TempDir,
}

impl Terminal {
    pub fn natsem(arguments: &[&str]) -> Terminal {
        Terminal::start(&[&[BINARY], arguments].concat(), 24, |_| {})
    }

    /// Eighty columns, in the project's folder, with a home of its own and natsem on the path.
    pub fn start(words: &[&str], rows: u16, adjust: impl FnOnce(&mut CommandBuilder)) -> Terminal {
        let home = tempfile::tempdir().unwrap();
        let mut command = CommandBuilder::from_argv(words.iter().map(Into::into).collect());
        command.env_clear();
        command.cwd(ROOT);
        command.env("HOME", home.path());
        command.env("TERM", "xterm-256color");
        command.env("PATH", format!("{}:/usr/bin:/bin", Path::new(BINARY).parent().unwrap().display()));
        adjust(&mut command);
        let pair = portable_pty::native_pty_system().openpty(PtySize { rows, cols: 80, ..PtySize::default() }).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), mpsc::channel());
        let is_listening = Arc::new(AtomicBool::new(true));
        let keeps_reading = is_listening.clone();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while keeps_reading.load(Ordering::SeqCst)
                && let Ok(length @ 1..) = reader.read(&mut buffer)
            {
                let _ = sender.send(buffer[..length].to_vec());
            }
        });
        let keys = pair.master.take_writer().unwrap();
        Terminal {
            emulator: vt100::Parser::new(rows.try_into().unwrap(), 80.try_into().unwrap(), 0),
            master: pair.master,
            keys,
            output,
            is_listening,
            tail: Default::default(),
            lines_accepted: 0,
            child,
            _home: home,
        }
    }

    pub fn send(&mut self, keys: &str) {
        self.keys.write_all(keys.as_bytes()).unwrap();
    }

    pub fn screen(&self) -> String {
        self.emulator.screen().contents().lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
    }

    fn receive(&mut self, bytes: &[u8]) {
        self.emulator.process(bytes);
        for &byte in bytes {
            self.tail.rotate_left(1);
            self.tail[LINE_ACCEPTED.len() - 1] = byte;
            self.lines_accepted += usize::from(self.tail == LINE_ACCEPTED);
        }
    }

    /// Whether `done` came true before the output ended.
    #[track_caller]
    fn read_until(&mut self, done: impl Fn(&Terminal) -> bool) -> bool {
        let deadline = Instant::now() + PATIENCE;
        while !done(self) {
            match self.output.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(bytes) => self.receive(&bytes),
                Err(RecvTimeoutError::Disconnected) => return false,
                Err(RecvTimeoutError::Timeout) => panic!("nothing more came; the screen:\n{}", self.screen()),
            }
        }
        true
    }

    #[track_caller]
    pub fn wait_until(&mut self, done: impl Fn(&Terminal) -> bool) {
        assert!(self.read_until(done), "natsem ended; the screen:\n{}", self.screen());
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) {
        self.wait_until(|terminal| terminal.screen().contains(text));
    }

    /// The text on the cursor's line, if it is an empty prompt.
    pub fn prompt(&self) -> Option<String> {
        let (row, column) = self.emulator.screen().cursor_position();
        let line = self.emulator.screen().contents_between(row, 0, row, column);
        let is_reading = self.emulator.screen().bracketed_paste();
        (is_reading && typed_after_prompt(&line).is_some_and(str::is_empty)).then_some(line)
    }

    /// Waits for a prompt, types a line, and waits until it is accepted.
    /// The screen cannot tell that: half a redraw of the line looks like the next prompt.
    #[track_caller]
    pub fn enter(&mut self, line: &str) {
        self.wait_until(|terminal| terminal.prompt().is_some());
        let before = self.lines_accepted;
        self.send(&format!("{line}\r"));
        self.wait_until(|terminal| terminal.lines_accepted > before);
    }

    pub fn resize(&mut self, rows: u16, cols: u16) {
        self.emulator.screen_mut().set_size(rows.try_into().unwrap(), cols.try_into().unwrap());
        self.master.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
    }

    /// Closes the terminal, as closing its window does.
    pub fn hang_up(&mut self) {
        self.is_listening.store(false, Ordering::SeqCst);
        // The reader holds the terminal open until it next wakes, and a key makes the view redraw.
        self.send("?");
        self.read_until(|_| false);
        let other = portable_pty::native_pty_system().openpty(PtySize::default()).unwrap();
        // The writer sends Ctrl-D as it is dropped, which would leave the view in the ordinary way.
        self.send("\x1b[200~");
        (self.keys, self.master) = (other.master.take_writer().unwrap(), other.master);
    }

    pub fn signal(&self, name: &str) {
        let id = self.child.process_id().unwrap().to_string();
        assert!(
            std::process::Command::new("sh").args(["-c", &format!("kill -{name} {id}")]).status().unwrap().success()
        );
    }

    /// Types each line, and returns what appeared after the last, up to the next prompt.
    #[track_caller]
    pub fn answer(&mut self, lines: &[&str]) -> String {
        lines.iter().for_each(|line| self.enter(line));
        self.wait_until(|terminal| terminal.prompt().is_some());
        let screen = self.screen();
        let mut rows: Vec<&str> =
            screen.lines().rev().skip(1).take_while(|row| typed_after_prompt(row).is_none()).collect();
        rows.reverse();
        rows.join("\n")
    }

    #[track_caller]
    pub fn wait_for_prompt(&mut self, start: &str) {
        self.wait_until(|terminal| terminal.prompt().is_some_and(|shown| shown.starts_with(start)));
    }

    /// Reads to the end, and returns the exit code.
    pub fn finish(&mut self) -> u32 {
        self.read_until(|_| false);
        self.child.wait().unwrap().exit_code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.child.kill();
        }
    }
}

/// What follows the prompt, if the line starts with one.
pub fn typed_after_prompt(line: &str) -> Option<&str> {
    let (prompt, typed) = line.split_once('>')?;
    let is_step = prompt.strip_prefix("step ").is_some_and(|step| step.parse::<u64>().is_ok());
    (is_step || matches!(prompt, "natsem" | "answer") || prompt.trim_start() == "...")
        .then(|| typed.strip_prefix(' ').unwrap_or(typed))
}
