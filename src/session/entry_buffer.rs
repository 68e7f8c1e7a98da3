//! Lines to entries. The real parser decides whether an entry is finished.

use super::{Argument, Author, find_command, split_command};
use crate::base::unify_line_ends;
use crate::notation;
use crate::rules::RuleRequest;
use crate::syntax::{self, EntryShape, OpenEnd, ParseContext, TokenKind};

/// The lines of an entry that is not finished yet.
#[derive(Default)]
pub struct EntryBuffer {
    author: Author,
    /// How the next entry is read. It is set anew for each of the [`batches`], and in a script after each entry.
    pub expected: Expectation,
    pending: String,
    /// What the pending text waited for when it was last parsed.
    wait: Wait,
    /// The length at which a long unfinished entry is next parsed for no other reason.
    parse_again_at: usize,
}

/// How the next entry is read.
#[derive(Clone, Default)]
pub struct Expectation {
    pub context: ParseContext,
    /// Whether it is an answer in practice. Unless it is a command, it is then one line, whatever that says.
    pub is_answer: bool,
}

/// What an entry is waiting for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Wait {
    #[default]
    Nothing,
    /// A closer, an operand or the like.
    Completion,
    /// More of an open body. It could also run as it is.
    MoreBody,
    Else,
}

impl EntryBuffer {
    /// The length up to which an unfinished entry is parsed after every line.
    const SHORT: usize = 4_096;

    pub fn of(author: Author) -> EntryBuffer {
        EntryBuffer { author, ..EntryBuffer::default() }
    }

    pub fn is_waiting(&self) -> bool {
        !self.pending.is_empty()
    }

    pub fn wait(&self) -> Wait {
        self.wait
    }

    /// What has been typed of an unfinished entry, which is then forgotten.
    pub fn take(&mut self) -> Option<String> {
        (self.parse_again_at, self.wait) = (0, Wait::Nothing);
        Some(std::mem::take(&mut self.pending)).filter(|pending| !pending.is_empty())
    }

    /// The entries that one more line completes.
    pub fn line(&mut self, line: &str) -> Vec<String> {
        if self.is_waiting() && line.trim().is_empty() {
            // A person gives up on an entry so. In a file, it is just an empty line.
            let is_short = self.pending.len() < 8 * Self::SHORT;
            if self.author == Author::Script && is_short && self.pending_wait() == Wait::Completion {
                self.append(line);
                return Vec::new();
            }
            return self.take().into_iter().collect();
        }
        let mut entries = Vec::new();
        if split_command(line).is_some() || (self.wait == Wait::Else && self.is_an_expression(line)) {
            entries.extend(self.take());
        }
        self.append(line);
        // Parsing after every line would take quadratic time. A long entry ends at the margin.
        let may_end = !line.starts_with([' ', '\t']) && self.ends_with_closer(line);
        if self.pending.len() < Self::SHORT || may_end || self.pending.len() >= self.parse_again_at {
            self.parse_again_at = 2 * self.pending.len();
            entries.extend(self.take_if_finished());
        }
        entries
    }

    fn take_if_finished(&mut self) -> Option<String> {
        self.wait = self.pending_wait();
        (self.wait == Wait::Nothing).then(|| self.take().unwrap_or_default())
    }

    /// Hands on the entries that some lines of a script complete, for as long as `enter` says how to read the next.
    /// No entry ends inside a statement that the lines show to go on.
    pub fn script(&mut self, lines: &[String], mut enter: impl FnMut(&str) -> Option<Expectation>) -> Option<()> {
        for chunk in lines.chunk_by(|_, next| split_command(next).is_none()) {
            let (shape, first) = self.shape_with(chunk);
            let mut continued = shape.continued_lines.into_iter().skip_while(|&line| line < first).peekable();
            if let Some(entry) = split_command(&chunk[0]).and_then(|_| self.take()) {
                self.expected = enter(&entry)?;
            }
            for (number, line) in (first..).zip(chunk) {
                if continued.next_if_eq(&number).is_some() && !self.expected.is_answer {
                    self.append(line);
                    self.parse_again_at = 0;
                    continue;
                }
                for entry in self.line(line) {
                    self.expected = enter(&entry)?;
                }
            }
        }
        Some(())
    }

    /// Whether a line after these could still belong to a statement in them.
    pub fn could_go_on(&self, lines: &[String]) -> bool {
        !self.expected.is_answer
            && lines.chunk_by(|_, next| split_command(next).is_none()).next_back().is_some_and(|chunk| {
                let (shape, _) = self.shape_with(chunk);
                shape.is_unfinished || shape.open_end != OpenEnd::Closed
            })
    }

    /// The shape of the statements in the pending text and `chunk`, which has no command after its first line.
    /// Also gives the number that the first line of `chunk` has there.
    fn shape_with(&self, chunk: &[String]) -> (EntryShape, usize) {
        let earlier = Some(&*self.pending).filter(|_| self.is_waiting() && split_command(&chunk[0]).is_none());
        let mut lines: Vec<&str> = earlier.into_iter().flat_map(|pending| pending.split('\n')).collect();
        let first = lines.len();
        lines.extend(chunk.iter().map(String::as_str));
        lines[0] = program_in(lines[0]).unwrap_or_default();
        (notation::entry_shape(&lines.join("\n"), &self.expected.context), first)
    }

    /// The entries that a paste completes. Between commands it is one program, empty lines and all,
    /// unless it only makes sense line by line.
    pub fn paste(&mut self, text: &str) -> Vec<String> {
        let text = unify_line_ends(text);
        let lines: Vec<&str> = text.split('\n').collect();
        if lines.len() == 1 || self.expected.is_answer {
            return lines.into_iter().flat_map(|line| self.line(line)).collect();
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
            } else if let Some(parts) = self.in_parts(&self.pending) {
                entries.extend(parts);
                self.take();
            } else if ends_with_empty_line && self.parses(&self.pending) {
                entries.extend(self.take());
            } else {
                entries.extend(self.take_if_finished());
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

    fn ends_with_closer(&self, line: &str) -> bool {
        let tokens = syntax::tokens(line, &self.expected.context);
        tokens
            .iter()
            .rfind(|token| !matches!(token.kind, TokenKind::Comment | TokenKind::Semicolon))
            .is_some_and(|last| last.kind.is_closer())
    }

    fn parses(&self, text: &str) -> bool {
        notation::entry_shape(text, &self.expected.context).is_grammatical
    }

    /// The entries of a text that is no program as a whole, but is one good entry after another.
    fn in_parts(&self, text: &str) -> Option<Vec<String>> {
        if self.parses(text) {
            return None;
        }
        let mut entries = EntryBuffer { expected: self.expected.clone(), ..EntryBuffer::default() };
        let mut parts: Vec<String> = text.lines().flat_map(|line| entries.line(line)).collect();
        parts.extend(entries.take());
        parts.retain(|part| !part.trim().is_empty());
        parts.iter().all(|part| self.parses(part)).then_some(parts)
    }

    /// An expression at the margin, which no statement can take in.
    fn is_an_expression(&self, line: &str) -> bool {
        let kinds: Vec<TokenKind> =
            syntax::tokens(line, &self.expected.context).iter().map(|token| token.kind).collect();
        let could_belong = matches!(kinds[..], [TokenKind::Minus, ..] | [TokenKind::Name, TokenKind::Equals, ..]);
        !line.starts_with([' ', '\t'])
            && !could_belong
            && notation::entry_shape(line, &self.expected.context).is_expression
    }

    /// Whether a text is a word such as `try`, which would be a variable but for the lines that are to follow.
    fn is_a_lone_opener(&self, text: &str) -> bool {
        let context = &self.expected.context;
        syntax::is_a_name(text)
            && context.variables.iter().all(|name| name.as_str() != text)
            && context.extended_for(text).is_some()
            && notation::entry_shape(&format!("{text} skip"), context).is_unfinished
    }

    /// What the pending text waits for.
    fn pending_wait(&self) -> Wait {
        let is_answer = self.expected.is_answer && split_command(&self.pending).is_none();
        let Some(text) = program_in(&self.pending).filter(|_| !is_answer) else { return Wait::Nothing };
        if self.author == Author::Person && self.is_a_lone_opener(text.trim()) {
            return Wait::Completion;
        }
        // An entry with a mistake in it is still read to its end, so that its later lines do not run alone.
        let shape = notation::entry_shape(text, &self.expected.context);
        match shape.open_end {
            _ if shape.is_unfinished => Wait::Completion,
            OpenEnd::TrailingSeparator => Wait::MoreBody,
            OpenEnd::OpenBody if text.contains('\n') => Wait::MoreBody,
            _ if shape.awaits_else && shape.is_grammatical && self.author == Author::Person => Wait::Else,
            OpenEnd::OpenBody | OpenEnd::Closed => Wait::Nothing,
        }
    }
}

/// Splits lines after each that can change how the later ones are read.
pub fn batches(lines: &[String]) -> impl Iterator<Item = &[String]> {
    let last = lines.iter().rposition(|line| !line.trim().is_empty()).unwrap_or(0);
    let mut index = 0;
    lines.split_inclusive(move |line| {
        let can_change = match split_command(line) {
            Some((name, _)) => find_command(name).is_ok_and(|command| {
                matches!(command.name, "rules" | "load" | "reload" | "debug" | "undo" | "practice")
            }),
            None => index == 0 && RuleRequest::is_declared_by(line),
        };
        index += 1;
        can_change && index <= last
    })
}

/// The program text of an entry, unless it is a command that takes none.
fn program_in(entry: &str) -> Option<&str> {
    match split_command(entry) {
        Some((name, argument)) => {
            find_command(name).is_ok_and(|command| command.argument == Argument::Program).then_some(argument)
        }
        None => Some(entry),
    }
}
