//! Lines to entries. The real parser decides whether an entry is finished.

use super::{Argument, find_command, split_command};
use crate::syntax::{self, Kind, OpenEnd, unify_line_ends};

#[derive(Default)]
pub struct Entries {
    pending: String,
    /// The length at which a long unfinished entry is next parsed for no other reason.
    parse_again_at: usize,
}

impl Entries {
    /// Up to this length an unfinished entry is parsed after every line.
    const SHORT: usize = 4_096;

    pub fn is_waiting(&self) -> bool {
        !self.pending.is_empty()
    }

    /// What has been typed of an unfinished entry, which is then forgotten.
    pub fn take(&mut self) -> Option<String> {
        self.parse_again_at = 0;
        Some(std::mem::take(&mut self.pending)).filter(|pending| !pending.is_empty())
    }

    /// The entries that one more line completes.
    pub fn line(&mut self, line: &str) -> Vec<String> {
        if self.is_waiting() && line.trim().is_empty() {
            return self.take().into_iter().collect();
        }
        let mut entries = Vec::new();
        if split_command(line).is_some() {
            entries.extend(self.take());
        }
        self.append(line);
        // Parsing after every line would take quadratic time. A long entry ends at the margin.
        let may_end = !line.starts_with([' ', '\t']) && ends_with_closer(line);
        if self.pending.len() < Self::SHORT || may_end || self.pending.len() >= self.parse_again_at {
            self.parse_again_at = 2 * self.pending.len();
            if is_finished(&self.pending) {
                entries.push(self.take().unwrap_or_default());
            }
        }
        entries
    }

    /// The entries that a paste completes. Between commands it is one program, empty lines and all,
    /// unless it only makes sense line by line.
    pub fn paste(&mut self, text: &str) -> Vec<String> {
        let text = unify_line_ends(text);
        let lines: Vec<&str> = text.split('\n').collect();
        if let [line] = lines[..] {
            return self.line(line);
        }
        let mut entries = Vec::new();
        for chunk in lines.chunk_by(|_, next| split_command(next).is_none()) {
            let mut rest = chunk;
            if split_command(chunk[0]).is_some() {
                entries.extend(self.line(chunk[0]));
                rest = &chunk[1..];
            }
            rest.iter().for_each(|line| self.append(line));
            let ends_with_empty_line = self.pending.rsplit('\n').next().is_some_and(|last| last.trim().is_empty());
            if self.pending.trim().is_empty() {
                self.take();
            } else if let Some(parts) = in_parts(&self.pending) {
                entries.extend(parts);
                self.take();
            } else if is_finished(&self.pending) || (ends_with_empty_line && parses(&self.pending)) {
                entries.extend(self.take());
            }
        }
        entries
    }

    fn append(&mut self, line: &str) {
        if self.is_waiting() {
            self.pending.push('\n');
        }
        self.pending.push_str(line);
    }
}

fn ends_with_closer(line: &str) -> bool {
    let tokens = syntax::tokens(line);
    tokens
        .iter()
        .rfind(|token| !matches!(token.kind, Kind::Comment | Kind::Semicolon))
        .is_some_and(|last| last.kind.is_closer())
}

fn parses(text: &str) -> bool {
    syntax::outline(text).is_grammatical
}

/// The entries of a text that is no program as a whole, but is one good entry after another.
fn in_parts(text: &str) -> Option<Vec<String>> {
    if parses(text) {
        return None;
    }
    let mut entries = Entries::default();
    let mut parts: Vec<String> = text.lines().flat_map(|line| entries.line(line)).collect();
    parts.extend(entries.take());
    parts.retain(|part| !part.trim().is_empty());
    parts.iter().all(|part| parses(part)).then_some(parts)
}

fn is_finished(entry: &str) -> bool {
    let text = match split_command(entry) {
        Some((name, argument)) if find_command(name).is_ok_and(|command| command.argument == Argument::Program) => {
            argument
        }
        Some(_) => return true,
        None => entry,
    };
    // An entry with a mistake in it is still read to its end, so that its later lines do not run alone.
    let outline = syntax::outline(text);
    match outline.open_end {
        _ if outline.is_unfinished => false,
        OpenEnd::Closed => true,
        OpenEnd::OpenBody => !text.contains('\n'),
        OpenEnd::TrailingSeparator => false,
    }
}
