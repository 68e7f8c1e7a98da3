//! Text in quotes, which only `print` has.

const QUOTES: [(char, char); 5] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’'), ('„', '“')];

pub fn is_quote(c: char) -> bool {
    QUOTES.iter().any(|&(opener, _)| c == opener)
}

pub fn starts_text(rest: &str) -> bool {
    rest.starts_with(is_quote)
}

/// The length of the text that `rest` starts with, quotes included. `None` if its line ends first.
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
            (_, Some(escaped @ ('\\' | '"' | '\''))) => text.push(escaped),
            (_, other) => text.extend([c].into_iter().chain(other)),
        }
    }
    text
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\t', "\\t"))
}
