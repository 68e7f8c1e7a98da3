//! Entries from a pipe or a file. Rustyline would drop an unfinished one at the end, so this reads for itself.
//!
//! A later line can show that a statement goes on, so lines are gathered for as long as they come without a wait.

use std::io::{self, BufRead, BufReader, Read, Stdin};
use std::time::Duration;

use super::Repl;
use crate::base::{Diagnostic, Source, limits};
use crate::front::terminal::files;
use crate::front::terminal::polling::{self, Readiness};
use crate::session::{Author, EntryBuffer, batches};

/// How long a statement that could go on waits for its next line. Its writer may be waiting for the answer.
const NEXT_LINE_TIMEOUT: Duration = Duration::from_millis(250);
/// The bytes to read at once. They exceed the buffer of standard input, which is then passed by and hides nothing.
const BUFFER: usize = 64 * 1024;

impl Repl<'_> {
    pub(super) fn read_script(&mut self) -> io::Result<()> {
        let mut input = BufReader::with_capacity(BUFFER, io::stdin());
        // Lines cannot be told apart in UTF-16 before it is decoded, so such input is read whole.
        let is_wide = !self.has_quit && input.fill_buf()?.iter().take(2).any(|&byte| matches!(byte, 0 | 0xfe | 0xff));
        let mut entries = EntryBuffer::of(Author::Script);
        while !self.has_quit {
            entries.expected = self.session.expectation();
            let (lines, end) = gather(&mut input, is_wide, &entries)?;
            let mut enter = |entry: &str| {
                self.enter(entry);
                (!self.has_quit).then(|| self.session.expectation())
            };
            let Some(()) = batches(&lines).try_for_each(|batch| entries.script(batch, &mut enter)) else { break };
            self.has_quit = match end {
                GatherEnd::Quiet => false,
                GatherEnd::End => {
                    entries.take().inspect(|entry| self.enter(entry));
                    true
                }
                GatherEnd::Refused { refusal, is_last } => {
                    entries.take();
                    self.refuse(&refusal);
                    is_last
                }
            };
        }
        Ok(())
    }
}

/// Why no more lines were gathered.
enum GatherEnd {
    Quiet,
    End,
    /// Some input is no text, or one line is too long. Only after that can the next be read.
    Refused {
        refusal: Diagnostic,
        is_last: bool,
    },
}

fn gather(input: &mut BufReader<Stdin>, is_wide: bool, entries: &EntryBuffer) -> io::Result<(Vec<String>, GatherEnd)> {
    let (mut lines, mut size, mut bytes) = (Vec::new(), 0, Vec::new());
    loop {
        bytes.clear();
        let mut bounded = input.by_ref().take(limits::SOURCE_BYTES as u64 + 1);
        if 0 == if is_wide { bounded.read_to_end(&mut bytes)? } else { bounded.read_until(b'\n', &mut bytes)? } {
            return Ok((lines, GatherEnd::End));
        }
        match files::read(&bytes[..], "standard input") {
            Ok(text) => lines.extend(Source::new("", &text).text().lines().map(String::from)),
            Err(refusal) if bytes.len() > limits::SOURCE_BYTES && !bytes.contains(&0) => {
                if bytes.last() != Some(&b'\n') {
                    input.skip_until(b'\n')?;
                }
                return Ok((lines, GatherEnd::Refused { refusal, is_last: false }));
            }
            Err(refusal) => return Ok((lines, GatherEnd::Refused { refusal, is_last: true })),
        }
        size += bytes.len();
        let comes_within =
            |timeout| matches!(polling::wait_for(input.get_ref(), timeout), Readiness::Ready | Readiness::Closed);
        let has_more = input.buffer().contains(&b'\n')
            || comes_within(Duration::ZERO)
            || (entries.could_go_on(&lines) && comes_within(NEXT_LINE_TIMEOUT));
        if !has_more || size > limits::SOURCE_BYTES {
            return Ok((lines, GatherEnd::Quiet));
        }
    }
}
