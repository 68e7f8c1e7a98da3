//! Entries from a pipe or a file. Rustyline would drop an unfinished one at the end, so this reads for itself.
//!
//! A later line can show that a statement goes on, so lines are gathered for as long as they come without a wait.

use std::io::{self, BufRead, BufReader, Read, Stdin};
use std::ops::ControlFlow;
use std::time::Duration;

use crate::base::{Diagnostic, Flow, Source, limits};
use crate::front::terminal::files;
use crate::front::terminal::polling::{self, WatchedInput};
use crate::session::{Author, EntryBuffer, Expectation, batches};

/// How long a statement that could go on waits for its next line. Its writer may be waiting for the answer.
const FUEL: Duration = Duration::from_millis(250);
/// Larger than the buffer of standard input, which is then passed by and hides nothing.
const BUFFER: usize = 64 * 1024;

pub trait Recipient {
    fn expectation(&self) -> Expectation;

    /// After a pause, nothing more is read.
    fn take(&mut self, entry: &str) -> io::Result<Flow>;

    /// Of a part of the input that is no text.
    fn refuse(&mut self, refusal: &Diagnostic);
}

pub fn read_script(recipient: &mut impl Recipient) -> io::Result<()> {
    let mut input = BufReader::with_capacity(BUFFER, io::stdin());
    // Lines cannot be told apart in UTF-16 before it is decoded, so such input is read whole.
    let is_wide = input.fill_buf()?.iter().take(2).any(|&byte| matches!(byte, 0 | 0xfe | 0xff));
    let mut entries = EntryBuffer::of(Author::Script);
    loop {
        entries.expected = recipient.expectation();
        let (lines, pause) = gather(&mut input, is_wide, &entries)?;
        for batch in batches(&lines) {
            let enter = |entry: &str| match recipient.take(entry) {
                Ok(Flow::Continue) => ControlFlow::Continue(recipient.expectation()),
                end => ControlFlow::Break(end.map(drop)),
            };
            if let ControlFlow::Break(end) = entries.script(batch, enter) {
                return end;
            }
        }
        match pause {
            Pause::Quiet => {}
            Pause::End => return entries.take().map_or(Ok(()), |entry| recipient.take(&entry).map(drop)),
            Pause::TooLong(refusal) => {
                entries.take();
                recipient.refuse(&refusal);
            }
            Pause::NotText(refusal) => {
                recipient.refuse(&refusal);
                return Ok(());
            }
        }
    }
}

/// Why no more lines were gathered.
enum Pause {
    Quiet,
    End,
    /// One line is; the next can be read.
    TooLong(Diagnostic),
    NotText(Diagnostic),
}

fn gather(input: &mut BufReader<Stdin>, is_wide: bool, entries: &EntryBuffer) -> io::Result<(Vec<String>, Pause)> {
    let (mut lines, mut size, mut bytes) = (Vec::new(), 0, Vec::new());
    loop {
        bytes.clear();
        let mut bounded = input.by_ref().take(limits::SOURCE_BYTES as u64 + 1);
        if 0 == if is_wide { bounded.read_to_end(&mut bytes)? } else { bounded.read_until(b'\n', &mut bytes)? } {
            return Ok((lines, Pause::End));
        }
        match files::read(&bytes[..], "standard input") {
            Ok(text) => lines.extend(Source::new("", &text).text().lines().map(String::from)),
            Err(refusal) if bytes.len() > limits::SOURCE_BYTES && !bytes.contains(&0) => {
                if bytes.last() != Some(&b'\n') {
                    input.skip_until(b'\n')?;
                }
                return Ok((lines, Pause::TooLong(refusal)));
            }
            Err(refusal) => return Ok((lines, Pause::NotText(refusal))),
        }
        size += bytes.len();
        let comes_within =
            |timeout| matches!(polling::wait_for(input.get_ref(), timeout), WatchedInput::Ready | WatchedInput::Closed);
        let has_more = input.buffer().contains(&b'\n')
            || comes_within(Duration::ZERO)
            || (entries.could_go_on(&lines) && comes_within(FUEL));
        if !has_more || size > limits::SOURCE_BYTES {
            return Ok((lines, Pause::Quiet));
        }
    }
}
