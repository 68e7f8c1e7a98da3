//! Characters for pdflatex, with only the fonts of a minimal TeX.
//!
//! A user's text reaches the output one known character at a time, and a character that cannot be set is written as
//! its code point.

use crate::base::unicode;

/// Escapes text for typewriter type, which has all of ASCII.
pub fn code(text: &str) -> String {
    with_spaces_and_hyphens(text, |c| match c {
        '#' | '%' | '&' | '$' => format!("\\{c}"),
        '~' => "$\\sim$".to_string(),
        '_' | '"' | '\\' | '{' | '}' | '^' | '`' => format!("\\symbol{{{}}}", c as u32),
        _ if c.is_ascii_graphic() => c.to_string(),
        _ => beyond_ascii(c),
    })
}

/// Escapes text for any other type.
pub fn letters(text: &str) -> String {
    with_spaces_and_hyphens(text, |c| match c {
        '_' | '"' | '\\' | '{' | '}' | '^' | '~' | '`' => format!("\\texttt{{{}}}", code(&c.to_string())),
        '\'' => "$'$".to_string(),
        '<' | '>' | '|' => format!("${c}$"),
        _ => code(&c.to_string()),
    })
}

/// TeX would make one sign of some doubled characters, and one space of several.
fn with_spaces_and_hyphens(text: &str, one: impl Fn(char) -> String) -> String {
    let (mut out, mut last) = (String::new(), '\0');
    for c in text.chars() {
        match (std::mem::replace(&mut last, c) == c, c) {
            (true, ' ') => out.push_str("\\ "),
            (_, ' ') => out.push(c),
            (true, '-' | '<' | '>' | ',' | '\'') => out.extend(["{}", &one(c)]),
            _ => out.push_str(&one(c)),
        }
    }
    out
}

fn beyond_ascii(c: char) -> String {
    accented(c)
        .map(|letter| letter.markup)
        .or_else(|| symbol(c).map(|symbol| format!("${symbol}$")))
        .unwrap_or_else(|| code_point(c))
}

/// Escapes text for math mode.
pub fn math(text: &str) -> String {
    let mut out = String::new();
    let mut rest = text;
    while let Some(c) = rest.chars().next() {
        let arrow = ASCII_SYMBOLS.iter().find(|(written, _)| rest.starts_with(written));
        let set = match (arrow, symbol(c)) {
            (Some((_, arrow)), _) => arrow.to_string(),
            _ if c.is_ascii_alphanumeric() || " ()+-*=<>/,;:?![]|.".contains(c) => c.to_string(),
            (_, Some(symbol)) => symbol,
            _ => format!("\\mbox{{\\ttfamily {}}}", code(&c.to_string())),
        };
        push_apart(&mut out, &set);
        rest = &rest[arrow.map_or(c.len_utf8(), |(written, _)| written.len())..];
    }
    out
}

const ASCII_SYMBOLS: [(&str, &str); 5] =
    [("-->", "\\longrightarrow"), ("->", "\\rightarrow"), ("=>", "\\Rightarrow"), ("|-", "\\vdash"), ("₁", "_1")];

/// Keeps a letter from becoming part of the command before it.
pub fn push_apart(out: &mut String, more: &str) {
    let before_letters = out.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let ends_in_command = before_letters.len() < out.len() && before_letters.ends_with('\\');
    out.extend([if ends_in_command && more.starts_with(|c: char| c.is_ascii_alphanumeric()) { " " } else { "" }, more]);
}

pub fn tenths_in_name(c: char) -> usize {
    match c {
        _ if c.is_ascii() => 10,
        _ if let Some(letter) = accented(c) => letter.width_in_tenths,
        _ if symbol(c).is_some() => 18,
        _ => 10 * format!("[U+{:04X}]", c as u32).len(),
    }
}

fn code_point(c: char) -> String {
    format!("\\texttt{{[U+{:04X}]}}", c as u32)
}

/// A letter as TeX sets it, and its width in tenths of a column.
struct Letter {
    markup: String,
    width_in_tenths: usize,
}

/// The letters beyond ASCII that Computer Modern has. Where its typewriter type lacks one, the roman serves.
fn accented(c: char) -> Option<Letter> {
    let typewriter = |markup| Letter { markup, width_in_tenths: 10 };
    let roman = |markup| Letter { markup: format!("\\textrm{{{markup}}}"), width_in_tenths: 18 };
    let named = [('ß', "ss"), ('æ', "ae"), ('Æ', "AE"), ('œ', "oe"), ('Œ', "OE"), ('ø', "o"), ('Ø', "O"), ('ı', "i")];
    if let Some((_, name)) = named.iter().find(|(letter, _)| *letter == c) {
        return Some(typewriter(format!("{{\\{name}}}")));
    }
    if matches!(c, 'ł' | 'Ł') {
        return Some(roman(format!("\\{}", if c == 'ł' { 'l' } else { 'L' })));
    }
    let [base, mark] = Vec::from_iter(unicode::decomposed(&c.to_string()).chars())[..] else { return None };
    let marks = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{308}\u{30a}\u{30c}\u{327}".chars();
    let accent = marks.zip("`'^~=u\"rvc".chars()).find(|&(other, _)| other == mark).map(|(_, accent)| accent);
    Some(match (base, mark) {
        ('α'..='ω', '\u{301}') => Letter { markup: format!("$\\acute{{{}}}$", symbol(base)?), width_in_tenths: 18 },
        _ if !base.is_ascii_alphabetic() => return None,
        (_, '\u{307}') => roman(format!("\\.{{{base}}}")),
        (_, '\u{30b}') => roman(format!("\\H{{{base}}}")),
        (_, '\u{326}') => typewriter(format!("\\textcommabelow{{{base}}}")),
        ('i', _) => typewriter(format!("\\{}{{\\i}}", accent?)),
        _ => typewriter(format!("\\{}{{{base}}}", accent?)),
    })
}

/// The command that sets a character in math mode.
fn symbol(c: char) -> Option<String> {
    const GREEK: [&str; 25] = [
        "alpha",
        "beta",
        "gamma",
        "delta",
        "varepsilon",
        "zeta",
        "eta",
        "theta",
        "iota",
        "kappa",
        "lambda",
        "mu",
        "nu",
        "xi",
        "mathit{o}",
        "pi",
        "rho",
        "varsigma",
        "sigma",
        "tau",
        "upsilon",
        "varphi",
        "chi",
        "psi",
        "omega",
    ];
    let name = match c {
        'α'..='ω' => GREEK[c as usize - 'α' as usize],
        'Γ' => "Gamma",
        'Δ' => "Delta",
        'Θ' => "Theta",
        'Λ' => "Lambda",
        'Ξ' => "Xi",
        'Π' => "Pi",
        'Σ' => "Sigma",
        'Φ' => "Phi",
        'Ψ' => "Psi",
        'Ω' => "Omega",
        '₀'..='₉' | 'ᵢ' | 'ⱼ' => return Some(format!("{{}}_{}", unicode::compatibility_form(&c.to_string()))),
        '∅' => "emptyset",
        '∈' => "in",
        '∉' => "notin",
        '⟦' => return Some("[\\![".into()),
        '⟧' => return Some("]\\!]".into()),
        '⇓' => "Downarrow",
        '↓' => "downarrow",
        '⇒' => "Rightarrow",
        '⟹' => "Longrightarrow",
        '⟶' => "longrightarrow",
        '→' => "rightarrow",
        '←' => "leftarrow",
        '↦' => "mapsto",
        '⊢' => "vdash",
        '⟨' => "langle",
        '⟩' => "rangle",
        '≤' => "leq",
        '≥' => "geq",
        '≠' => "neq",
        '¬' => "neg",
        '∧' => "wedge",
        '∨' => "vee",
        '~' => "sim",
        '…' => "ldots",
        '▶' => "triangleright",
        '✗' | '×' => "times",
        '†' => "dagger",
        '{' | '}' | '#' | '%' | '&' => return Some(format!("\\{c}")),
        _ => return None,
    };
    Some(format!("\\{name}"))
}
