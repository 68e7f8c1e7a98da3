//! Entries from a pipe or a file. Rustyline would drop an unfinished one at the end, so this reads for itself.

use std::io::{self, BufRead, Read};

use super::Repl;
use crate::host::files;
use crate::limits;
use crate::render::endings::Status;
use crate::session::Entries;
use crate::syntax::Source;

pub fn read_entries(repl: &mut Repl, mut input: impl BufRead) -> io::Result<()> {
    let mut entries = Entries::default();
    let mut bytes = Vec::new();
    // Lines cannot be told apart in UTF-16 before it is decoded, so such input is read whole.
    let is_wide = input.fill_buf()?.iter().take(2).any(|&byte| matches!(byte, 0 | 0xfe | 0xff));
    while !repl.has_quit {
        bytes.clear();
        let mut bounded = input.by_ref().take(limits::SOURCE_BYTES as u64 + 1);
        if 0 == if is_wide { bounded.read_to_end(&mut bytes)? } else { bounded.read_until(b'\n', &mut bytes)? } {
            break;
        }
        match files::read(&bytes[..], "standard input") {
            Ok(text) => {
                for entry in Source::new("", &text).text().lines().flat_map(|line| entries.line(line)) {
                    repl.enter(&entry)?;
                }
            }
            Err(refusal) => {
                repl.failure = Some(Status::Error);
                repl.console.report(&refusal);
                let is_only_too_long = bytes.len() > limits::SOURCE_BYTES && !bytes.contains(&0);
                if !is_only_too_long {
                    return Ok(());
                }
                if bytes.last() != Some(&b'\n') {
                    input.skip_until(b'\n')?;
                }
                entries.take();
            }
        }
    }
    entries.take().map_or(Ok(()), |entry| repl.enter(&entry))
}
