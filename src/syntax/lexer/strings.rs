//! Text in quotes, which only `print` has.

use super::continues_word;

const QUOTES: [(char, char); 5] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’'), ('„', '“')];

pub fn starts_text(rest: &str) -> bool {
    QUOTES.iter().any(|&(opener, _)| rest.starts_with(opener))
}

/// Of the text that `rest` starts with, with its quotes. `None` if its line ends first.
pub fn length(rest: &str) -> Option<usize> {
    let &(opener, closer) = QUOTES.iter().find(|&&(opener, _)| rest.starts_with(opener))?;
    let mut is_escaped = false;
    let ends = |c: char| {
        let was_escaped = std::mem::replace(&mut is_escaped, false);
        is_escaped = c == '\\' && !was_escaped;
        c == '\n' || (c == closer && !was_escaped)
    };
    let end = opener.len_utf8() + rest[opener.len_utf8()..].find(ends)?;
    rest[end..].starts_with(closer).then_some(end + closer.len_utf8())
}

/// What a text with its quotes says. A backslash before anything but `n`, `t`, a quote or itself is kept.
pub fn unquoted(written: &str) -> String {
    let (mut inside, mut text) = (written.chars(), String::new());
    let _quotes = (inside.next(), inside.next_back());
    while let Some(c) = inside.next() {
        match (c, (c == '\\').then(|| inside.next()).flatten()) {
            (_, Some('n')) => text.push('\n'),
            (_, Some('t')) => text.push('\t'),
            (_, Some(own @ ('\\' | '"' | '\''))) => text.push(own),
            (_, other) => text.extend([c].into_iter().chain(other)),
        }
    }
    text
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\t', "\\t"))
}

/// Where the `//` that starts a line's comment stands. Inside quotes it is text; straight after a word, a quote is a prime.
fn comment_in(line: &str) -> Option<usize> {
    // The quotes that are known to have no partner in the rest of the line.
    let (mut at, mut unclosed) = (0, Vec::new());
    while let Some(found) = line[at..].find(|c| c == '/' || QUOTES.iter().any(|&(opener, _)| c == opener)) {
        let (before, rest) = line.split_at(at + found);
        let first = rest.chars().next()?;
        if rest.starts_with("//") {
            return Some(before.len());
        }
        let is_a_prime = first == '\'' && before.ends_with(|c| continues_word(c) || ")]}⟩".contains(c));
        let text = (first != '/' && !is_a_prime && !unclosed.contains(&first)).then(|| length(rest));
        unclosed.extend((text == Some(None)).then_some(first));
        at = before.len() + text.flatten().unwrap_or(first.len_utf8());
    }
    None
}

/// A line with spaces in place of its comment.
pub fn without_comment(line: &str) -> String {
    comment_in(line).map_or(line.to_string(), |at| line[..at].to_string() + &" ".repeat(line.len() - at))
}
