//! A store as text: `x=7, y=-2`, or as natsem prints one, `{x ↦ 7, y ↦ -2}`.

use std::collections::HashSet;

use super::Name;
use super::diagnostic::Findings;
use super::lexer::{self, Place};
use super::token::{Kind, Token};
use crate::integer::Int;
use crate::limits;
use crate::words::{quote, thousands};

/// The bindings in the order written, or what is wrong with them.
pub fn parse_bindings(text: &str) -> Result<Vec<(Name, Int)>, String> {
    let text = text.trim();
    let inner = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
    let inner = unescaped(inner).replace("|->", "=").replace("->", "=").replace(['↦', '→'], "=");
    let mut findings = Findings::default();
    let tokens = lexer::lex(&inner, Place::Condition, &[], &mut findings);
    let (mut bindings, mut named) = (Vec::new(), HashSet::new());
    for binding in tokens.split(|token| matches!(token.kind, Kind::Comma | Kind::Semicolon)) {
        let (Some(first), Some(last)) = (binding.first(), binding.last()) else { continue };
        let written = quote(&inner[first.span.to(last.span).range()]);
        let (name, value) = read(&inner, binding).ok_or_else(|| {
            if last.span.range().len() > limits::NUMERAL_DIGITS {
                return format!("a numeral is limited to {} digits", thousands(limits::NUMERAL_DIGITS));
            }
            format!("{written} does not give a variable an integer; write a store as `x=7, y=-2`")
        })?;
        if !named.insert(name) {
            return Err(format!("{} is given a value twice", quote(name.as_str())));
        }
        bindings.push((name, value));
    }
    Ok(bindings)
}

/// Undoes the `\u{…}` that `--ascii` prints for a letter.
fn unescaped(text: &str) -> String {
    let mut parts = text.split("\\u{");
    let first = parts.next().unwrap_or_default().to_string();
    parts.fold(first, |all: String, part| {
        let letter = part
            .split_once('}')
            .and_then(|(code, rest)| Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, rest)));
        match letter {
            Some((letter, rest)) => all + &format!("{letter}{rest}"),
            None => all + "\\u{" + part,
        }
    })
}

fn read(text: &str, binding: &[Token]) -> Option<(Name, Int)> {
    let [name, joint, sign @ .., digits] = binding else { return None };
    if name.kind != Kind::Name || !joint.kind.assigns() {
        return None;
    }
    let value = Int::from_digits(&text[digits.span.range()])?;
    let value = match sign {
        [] => value,
        [sign] if sign.kind == Kind::Minus => value.negated(),
        _ => return None,
    };
    Some((Name::new(&lexer::normal_form(&text[name.span.range()])), value))
}
