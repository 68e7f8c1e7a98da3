//! Commands for the user to paste. Each is one line of printable text, whatever its words hold.

use std::ffi::OsStr;
use std::path::Path;

use crate::notation::{Charset, is_unprintable};

#[derive(Clone, Copy)]
pub enum Shell {
    Posix,
    PowerShell,
}

impl Shell {
    pub const HERE: Shell = if cfg!(windows) { Shell::PowerShell } else { Shell::Posix };

    /// A text as one argument of a command, quoted if it needs that.
    pub fn word(self, word: impl AsRef<OsStr>, charset: Charset) -> String {
        let shows = |c: char| !is_unprintable(c) && (charset == Charset::Unicode || c.is_ascii());
        let is_plain = |c: char| c.is_alphanumeric() || "-_./=".contains(c);
        let word = word.as_ref();
        match (self, word.to_str().filter(|text| text.chars().all(shows))) {
            // zsh expands a leading `=`.
            (_, Some(text)) if !text.is_empty() && text.chars().all(is_plain) && !text.starts_with('=') => text.into(),
            (Shell::Posix, Some(text)) => format!("'{}'", text.replace('\'', "'\\''")),
            (Shell::Posix, None) => printed_by_printf(word.as_encoded_bytes(), shows),
            (Shell::PowerShell, Some(text)) => {
                let doubled = |c: char| std::iter::repeat_n(c, if "'‘’‚‛".contains(c) { 2 } else { 1 });
                format!("'{}'", text.chars().flat_map(doubled).collect::<String>())
            }
            (Shell::PowerShell, None) => with_character_codes(&word.to_string_lossy()),
        }
    }

    /// A file, so that it cannot be taken for an option.
    pub fn path(self, path: &Path, charset: Charset) -> String {
        let is_like_an_option = path.as_os_str().as_encoded_bytes().starts_with(b"-");
        self.word(Path::new(if is_like_an_option { "." } else { "" }).join(path), charset)
    }
}

fn printed_by_printf(bytes: &[u8], shows: impl Fn(char) -> bool) -> String {
    let octal = |bytes: &[u8]| bytes.iter().map(|byte| format!("\\{byte:03o}")).collect::<String>();
    let one = |c: char| match c {
        '\n' => "\\n".to_string(),
        '\t' => "\\t".to_string(),
        '%' | '\\' => format!("{c}{c}"),
        // An interactive bash expands `!` between double quotes.
        _ if shows(c) && !"'!".contains(c) => c.to_string(),
        _ => octal(c.to_string().as_bytes()),
    };
    let chunks =
        bytes.utf8_chunks().map(|chunk| chunk.valid().chars().map(one).collect::<String>() + &octal(chunk.invalid()));
    let format: String = chunks.collect();
    match format.strip_prefix('-') {
        Some(rest) => format!("\"$(printf '\\055{rest}')\""),
        None => format!("\"$(printf '{format}')\""),
    }
}

fn with_character_codes(text: &str) -> String {
    let one = |unit: u16| match u8::try_from(unit).map(char::from) {
        Ok('\n') => "`n".to_string(),
        Ok('\t') => "`t".to_string(),
        Ok(c @ ('`' | '$' | '"')) => format!("`{c}"),
        Ok(c @ ' '..='~') => c.to_string(),
        _ => format!("$([char]0x{unit:x})"),
    };
    format!("\"{}\"", text.encode_utf16().map(one).collect::<String>())
}
