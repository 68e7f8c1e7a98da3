//! Timing whole processes, and their peak memory.

use std::error::Error;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A program and its arguments.
pub type Call = Vec<String>;

pub const ROUNDS: usize = 7;

pub fn call(words: &[&str]) -> Call {
    words.iter().map(ToString::to_string).collect()
}

fn command(call: &[String]) -> Command {
    let mut command = Command::new(&call[0]);
    command.args(&call[1..]).current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/benchmark/programs"));
    command
}

/// Standard output and standard error.
pub fn output(call: &[String]) -> Result<(String, String)> {
    let output = command(call).output().map_err(|error| format!("cannot run {}: {error}", call[0]))?;
    let (out, err) = (String::from_utf8(output.stdout)?, String::from_utf8(output.stderr)?);
    if output.status.success() { Ok((out, err)) } else { Err(format!("{} failed: {err}", call.join(" ")).into()) }
}

/// Each call's best time in seconds. They take turns, so that a busy spell hits them all.
pub fn best_times(calls: &[Call], rounds: usize) -> Result<Vec<f64>> {
    let mut best = vec![f64::INFINITY; calls.len()];
    for (index, call) in (0..rounds).flat_map(|_| calls.iter().enumerate()) {
        let start = Instant::now();
        output(call)?;
        best[index] = best[index].min(start.elapsed().as_secs_f64());
    }
    Ok(best)
}

fn under_gnu_time(inner: &[String]) -> Call {
    [&call(&["time", "-f", "%M"])[..], inner].concat()
}

fn mebibytes(report: &str) -> Result<f64> {
    Ok(report.lines().last().unwrap_or_default().parse::<f64>()? / 1024.0)
}

/// The call's output, and its peak resident memory in MiB.
pub fn with_peak_memory(call: &[String]) -> Result<(String, f64)> {
    let (out, err) = output(&under_gnu_time(call))?;
    Ok((out, mebibytes(&err)?))
}

/// A REPL on a pipe, whose entries are timed one by one.
pub struct Session {
    child: Child,
    entries: ChildStdin,
    replies: BufReader<ChildStdout>,
}

impl Session {
    pub fn start(call: &[String]) -> Result<Session> {
        let mut child = command(&under_gnu_time(call))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let (entries, replies) = (child.stdin.take().ok_or("no pipe")?, child.stdout.take().ok_or("no pipe")?);
        let mut session = Session { child, entries, replies: BufReader::new(replies) };
        session.time("0", "0")?;
        Ok(session)
    }

    /// In seconds. Fails unless the reply has `expected` in it.
    pub fn time(&mut self, entry: &str, expected: &str) -> Result<f64> {
        const END: &str = "\n424242\n";
        let (start, mut reply) = (Instant::now(), String::new());
        self.entries.write_all(format!("{entry}{END}").as_bytes())?;
        while !reply.ends_with(END) && self.replies.read_line(&mut reply)? > 0 {}
        let seconds = start.elapsed().as_secs_f64();
        if reply.contains(expected) { Ok(seconds) } else { Err(format!("{entry} gave {reply}").into()) }
    }

    /// The peak resident memory in MiB.
    pub fn finish(self) -> Result<f64> {
        drop(self.entries);
        mebibytes(&String::from_utf8(self.child.wait_with_output()?.stderr)?)
    }
}
