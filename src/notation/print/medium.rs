//! What each output can show, and how wide a character is there.

use std::borrow::Cow;

use unicode_width::UnicodeWidthChar;

use super::tex_letters;
use crate::syntax::Sort;

/// What a piece of text is, which decides its style and its width.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    Keyword,
    Variable,
    Number,
    /// The operators and punctuation of a program.
    Code,
    /// The symbols of a judgment.
    Math,
    /// The function and the opening bracket of `A⟦e⟧`, for a phrase of this sort.
    MeaningOpen(Sort),
    MeaningClose,
    /// A metavariable or an abbreviation, such as `m₀` or `W`.
    Meta,
    RuleName,
    /// What is raised after an arrow.
    Power,
    Dim,
    Heading,
    Changed,
    Current,
    Bad,
    Good,
}

/// The characters that a terminal can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    Unicode,
    Ascii,
}

/// The kind of output that text is measured for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    Terminal(Charset),
    Latex,
    Typst,
    Html,
}

const SUBSCRIPTS: [(char, char); 12] = [
    ('₀', '0'),
    ('₁', '1'),
    ('₂', '2'),
    ('₃', '3'),
    ('₄', '4'),
    ('₅', '5'),
    ('₆', '6'),
    ('₇', '7'),
    ('₈', '8'),
    ('₉', '9'),
    ('ᵢ', 'i'),
    ('ⱼ', 'j'),
];

/// The character that `c` is the subscript of.
pub fn lowered(c: char) -> Option<char> {
    SUBSCRIPTS.iter().find(|&&(subscript, _)| subscript == c).map(|&(_, plain)| plain)
}

/// Control characters and those that reorder text: a file must not be able to drive a terminal.
pub fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}')
}

impl Charset {
    /// What stands in for `c`, if it cannot be shown as it is.
    fn stand_in(self, c: char, role: Role) -> Option<Cow<'static, str>> {
        if c == ' ' || c.is_ascii_graphic() {
            return None;
        }
        if self == Charset::Unicode {
            let picture = char::from_u32(0x2400 + c as u32).filter(|_| c < ' ').unwrap_or('\u{fffd}');
            return is_unprintable(c).then(|| picture.to_string().into());
        }
        let escaped = || c.escape_unicode().to_string().into();
        if role == Role::Variable {
            return Some(escaped());
        }
        Some(Cow::Borrowed(match c {
            '⇓' | '⇒' | '⟹' | '↓' => "=>",
            '→' | '↦' | '⟶' | '⟼' => "->",
            '□' => "[]",
            '←' => "<-",
            '⟨' => "<",
            '⟩' | '▶' => ">",
            '⟦' => "[[",
            '⟧' => "]]",
            '⊢' => "|-",
            '≤' => "<=",
            '≥' => ">=",
            '≠' => "!=",
            '¬' => "~",
            '∧' => "/\\",
            '∨' => "\\/",
            'σ' => "st",
            'β' => "v",
            '∈' => "in",
            '∉' => "notin",
            'ε' => "eps",
            '…' => "...",
            '─' | '–' => "-",
            '┄' => ".",
            '│' | '·' => "|",
            '✗' => "!",
            '†' | '●' => "*",
            '×' => "x",
            _ => return Some(lowered(c).map_or_else(escaped, |plain| plain.to_string().into())),
        }))
    }

    /// Appends `text` so that it is safe for a terminal and within the charset.
    pub fn write(self, text: &str, role: Role, out: &mut String) {
        // Each unprintable character has one of these bytes.
        let is_suspect = |byte: u8| byte < b' ' || matches!(byte, 0x7f | 0xc2 | 0xa6..=0xae);
        let has_suspects = text.bytes().fold(false, |any, byte| any | is_suspect(byte));
        if self == Charset::Unicode && !(has_suspects && text.contains(is_unprintable)) {
            return out.push_str(text);
        }
        for c in text.chars() {
            match self.stand_in(c, role) {
                Some(stand_in) => out.push_str(&stand_in),
                None => out.push(c),
            }
        }
    }

    pub fn show(self, text: &str) -> String {
        let mut out = String::new();
        self.write(text, Role::Plain, &mut out);
        out
    }
}

impl Medium {
    /// A character's width in tenths of a column. On a page a column is one typewriter character, and the widths of
    /// other type are estimates that err on the wide side.
    #[inline]
    pub fn width_in_tenths(self, c: char, role: Role) -> usize {
        if matches!((self, c), (Medium::Terminal(_), ' '..='~') | (Medium::Terminal(Charset::Unicode), '₀'..='₉')) {
            10
        } else {
            self.tenths_of_any(c, role)
        }
    }

    fn tenths_of_any(self, c: char, role: Role) -> usize {
        let columns = 10 * c.width().unwrap_or(1);
        match self {
            Medium::Terminal(charset) => charset.stand_in(c, role).map_or(columns, |shown| 10 * shown.chars().count()),
            Medium::Html => columns,
            Medium::Latex | Medium::Typst => match (role, c) {
                (Role::Variable, _) if self == Medium::Latex => tex_letters::tenths_in_name(c),
                (Role::Variable, _) => columns,
                (Role::Code, _) if c.is_ascii() => 10,
                (Role::Keyword | Role::RuleName | Role::Dim | Role::Plain, 'm' | 'w' | 'M' | 'W') => 17,
                (Role::Keyword, _) => 12,
                (Role::RuleName, 'i' | 'I' | '-' | '_') => 6,
                (Role::RuleName, 'A'..='Z') => 13,
                (_, ' ' | ',') => 6,
                (_, '(' | ')' | '⟨' | '⟩' | '[' | ']') => 8,
                (Role::RuleName | Role::Dim, _) => 10,
                (_, '→' | '↦' | '←' | '⇒' | 'W' | '…') => 22,
                (_, '⟶' | '⟹' | '⟼') => 33,
                (Role::Meta, _) if lowered(c).is_some() => 9,
                (Role::Meta, 'σ' | 's' | 't' | '\'') => 12,
                (Role::Meta, _) => 18,
                (_, '0'..='9' | 'a'..='z' | '{' | '}') => 10,
                (_, '⇓' | '⊢') => 13,
                _ => 16,
            },
        }
    }
}
