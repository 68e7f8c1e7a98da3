//! A sheet as LaTeX, in pure ASCII and with no macros of its own.
//!
//! Only the fonts of a minimal TeX are used. A user's text reaches the output one known character
//! at a time, and a character that pdflatex cannot set is written as its code point.

use std::fmt::Write;

use unicode_normalization::UnicodeNormalization;

use super::{GoesOn, metavariable, scripts};
use crate::render::sheet::{Bar, Definition, Sheet};
use crate::render::{Role, Text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Package {
    Ebproof,
    Bussproofs,
}

pub fn write(sheet: &Sheet, package: Package, standalone: bool, goes_on: GoesOn) -> String {
    let name = if package == Package::Ebproof { "ebproof" } else { "bussproofs" };
    let mut out = match standalone {
        true => format!(
            "\\documentclass[a4paper]{{article}}\n\\usepackage[margin=2cm]{{geometry}}\n\
             \\usepackage{{{name}}}\n\\begin{{document}}\n"
        ),
        false => format!("% Needs \\usepackage{{{name}}} in the preamble.\n"),
    };
    out.push_str("\\begingroup\\small\\raggedright\\setlength{\\parindent}{0pt}\\setlength{\\parskip}{0pt}\n");
    if package == Package::Bussproofs {
        out.push_str("\\def\\ScoreOverhang{0pt}\n");
    }
    let (before, after) = sheet.legends();
    legend(sheet, before, &mut out);
    if !before.is_empty() {
        out.push_str("\\bigskip\n");
    }
    for figure in &sheet.figures {
        if !goes_on(&out) {
            return out;
        }
        if let Some(name) = &figure.name {
            let _ = writeln!(out, "${}$:\\par\\nopagebreak", math(name));
        }
        out.push_str(if package == Package::Ebproof { "{\\centering\\begin{prooftree}\n" } else { "{\\centering\n" });
        inference(sheet, figure.root, package, &mut out);
        out.push_str(if package == Package::Ebproof { "\\end{prooftree}" } else { "\\DisplayProof" });
        out.push_str("\\par}\\bigskip\n");
    }
    legend(sheet, after, &mut out);
    for line in sheet.notes.iter().flat_map(|note| note.wrapped(sheet.width, 0, sheet.medium)) {
        let _ = writeln!(out, "\\mbox{{${}$}}\\par", math(&line));
    }
    out.push_str("\\endgroup\n");
    if standalone {
        out.push_str("\\end{document}\n");
    }
    out
}

fn legend(sheet: &Sheet, definitions: &[Definition], out: &mut String) {
    for (index, line) in definitions.iter().flat_map(|definition| definition.lines(sheet).into_iter().enumerate()) {
        let _ = writeln!(out, "\\mbox{{{}${}$}}\\par", if index == 0 { "" } else { "\\qquad" }, math(&line));
    }
}

fn inference(sheet: &Sheet, index: usize, package: Package, out: &mut String) {
    let item = &sheet.items[index];
    item.premises.iter().for_each(|&premise| inference(sheet, premise, package, out));
    let (conclusion, count) = (math(&item.conclusion), item.premises.len());
    let label =
        if item.label.is_empty() { String::new() } else { format!("{{\\footnotesize${}$}}", math(&item.label)) };
    let is_hypothesis = item.bar == Bar::None && count == 0;
    let _ = match package {
        Package::Ebproof if is_hypothesis => writeln!(out, "  \\hypo{{{conclusion}}}"),
        Package::Bussproofs if is_hypothesis => writeln!(out, "  \\AxiomC{{${conclusion}$}}"),
        Package::Ebproof => {
            let style = match item.bar {
                Bar::None => "[no rule]",
                Bar::Solid => "",
                Bar::Dotted => "[dashed]",
            };
            let label = if label.is_empty() { label } else { format!("[{label}]") };
            writeln!(out, "  \\infer{style}{count}{label}{{{conclusion}}}")
        }
        Package::Bussproofs => {
            let style = match item.bar {
                Bar::None => "\\noLine",
                Bar::Solid => "",
                Bar::Dotted => "\\dashedLine",
            };
            let axiom = if count == 0 { "\\AxiomC{}" } else { "" };
            let label = if label.is_empty() { label } else { format!("\\RightLabel{label}") };
            let arity = ["Unary", "Unary", "Binary", "Trinary", "Quaternary", "Quinary"][count];
            writeln!(out, "  {axiom}{label}{style}\\{arity}InfC{{${conclusion}$}}")
        }
    };
}

fn math(text: &Text) -> String {
    let mut out = String::new();
    for (role, piece) in text.pieces() {
        let _ = match role {
            Role::Keyword => write!(out, "\\textbf{{{}}}", letters(piece)),
            Role::Variable => write!(out, "\\texttt{{{}}}", letters(piece)),
            Role::RuleName => match scripts(piece) {
                (stem, "", "") => write!(out, "\\textsc{{{}}}", letters(stem)),
                (stem, above, below) => {
                    let (above, below) = (symbols(above), symbols(below));
                    write!(out, "\\textsc{{{}}}^{{\\mathrm{{{above}}}}}_{{\\mathrm{{{below}}}}}", letters(stem))
                }
            },
            Role::Meta => {
                let (letter, subscript, primes) = metavariable(piece);
                let subscript = if subscript.is_empty() { subscript } else { format!("_{{{subscript}}}") };
                write!(out, "{{{}{}{subscript}}}", symbols(&letter), "'".repeat(primes))
            }
            Role::Plain | Role::Dim | Role::Heading => write!(out, "\\textrm{{{}}}", letters(piece)),
            _ => write!(out, "{}", symbols(piece)),
        };
    }
    out
}

/// For math mode. Each symbol is in braces, so that the spaces written are the only ones.
fn symbols(text: &str) -> String {
    let text = text.replace("A⟦", "𝒜⟦").replace("B⟦", "ℬ⟦");
    let one = |c: char| match c {
        ' ' => "\\ ".to_string(),
        '(' | ')' => c.to_string(),
        _ if c.is_ascii_alphanumeric() => c.to_string(),
        '\'' | '_' | '.' | '@' | '$' | '^' | '\\' | '`' => format!("\\texttt{{\\symbol{{{}}}}}", c as u32),
        _ => format!(
            "{{{}}}",
            symbol(c).unwrap_or_else(|| if "+-=<>/,;:?![]|".contains(c) { c.to_string() } else { code_point(c) })
        ),
    };
    text.chars().map(one).collect()
}

/// For text mode.
fn letters(text: &str) -> String {
    let one = |c: char| match c {
        ' ' => "\\ ".to_string(),
        '_' => "\\symbol{95}".to_string(),
        '"' | '\\' | '{' | '}' | '^' | '~' => format!("\\texttt{{\\symbol{{{}}}}}", c as u32),
        '*' | '@' => c.to_string(),
        '\'' => "$'$".to_string(),
        '#' | '%' | '&' | '$' => format!("\\{c}"),
        _ if c.is_ascii_alphanumeric() || "().,:;+-=/?![]".contains(c) => c.to_string(),
        '<' | '>' | '|' => format!("${c}$"),
        _ => accented(c).or_else(|| symbol(c).map(|symbol| format!("${symbol}$"))).unwrap_or_else(|| code_point(c)),
    };
    text.chars().map(one).collect()
}

pub fn tenths_in_name(c: char) -> usize {
    match c {
        _ if c.is_ascii() => 10,
        _ if let Some(letter) = accented(c) => {
            if letter.starts_with(['$']) || letter.starts_with("\\textrm") {
                18
            } else {
                10
            }
        }
        _ if symbol(c).is_some() => 18,
        _ => 10 * format!("[U+{:04X}]", c as u32).len(),
    }
}

fn code_point(c: char) -> String {
    format!("\\texttt{{[U+{:04X}]}}", c as u32)
}

/// The letters beyond ASCII that Computer Modern has. Where its typewriter type lacks one, the roman serves.
fn accented(c: char) -> Option<String> {
    let named = [('ß', "ss"), ('æ', "ae"), ('Æ', "AE"), ('œ', "oe"), ('Œ', "OE"), ('ø', "o"), ('Ø', "O"), ('ı', "i")];
    if let Some((_, name)) = named.iter().find(|(letter, _)| *letter == c) {
        return Some(format!("{{\\{name}}}"));
    }
    if matches!(c, 'ł' | 'Ł') {
        return Some(format!("\\textrm{{\\{}}}", if c == 'ł' { 'l' } else { 'L' }));
    }
    let [base, mark] = c.nfd().collect::<Vec<_>>()[..] else { return None };
    let marks = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{308}\u{30a}\u{30c}\u{327}".chars();
    let accent = marks.zip("`'^~=u\"rvc".chars()).find(|&(known, _)| known == mark).map(|(_, accent)| accent);
    Some(match (base, mark) {
        ('α'..='ω', '\u{301}') => format!("$\\acute{{{}}}$", symbol(base)?),
        _ if !base.is_ascii_alphabetic() => return None,
        (_, '\u{307}') => format!("\\textrm{{\\.{{{base}}}}}"),
        (_, '\u{30b}') => format!("\\textrm{{\\H{{{base}}}}}"),
        (_, '\u{326}') => format!("\\textcommabelow{{{base}}}"),
        ('i', _) => format!("\\{}{{\\i}}", accent?),
        _ => format!("\\{}{{{base}}}", accent?),
    })
}

/// For math mode.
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
        '⟦' => return Some("[\\![".into()),
        '⟧' => return Some("]\\!]".into()),
        '𝒜' => "mathcal{A}",
        'ℬ' => "mathcal{B}",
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
        '*' => "ast",
        '…' => "ldots",
        '▶' => "triangleright",
        '✗' | '×' => "times",
        '†' => "dagger",
        '{' | '}' | '#' | '%' | '&' => return Some(format!("\\{c}")),
        _ => return None,
    };
    Some(format!("\\{name}"))
}
