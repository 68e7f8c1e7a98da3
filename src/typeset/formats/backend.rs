//! What the formats with markup have in common.

use crate::notation::print::lowered;
use crate::notation::{Charset, Notation, Role, Stencil, Template, Text};
use crate::syntax::Sort;
use crate::typeset::sheet::{Sheet, SheetBlock};

pub trait Backend {
    fn start(&mut self, sheet: &Sheet) -> String;

    fn block(&mut self, block: &SheetBlock) -> String;

    fn end(&mut self) -> String;

    /// A character beyond ASCII, in ASCII.
    fn escaped(&self, c: char) -> String {
        c.to_string()
    }
}

pub fn set<'a>(mut setter: impl Backend + 'a, mut sheet: Sheet<'a>, charset: Charset) -> impl Iterator<Item = String> {
    let (mut start, mut has_ended) = (Some(setter.start(&sheet)), false);
    std::iter::from_fn(move || {
        let piece = start.take().or_else(|| Some(setter.block(&sheet.blocks.next()?)));
        let piece = piece.or_else(|| (!std::mem::replace(&mut has_ended, true)).then(|| setter.end()))?;
        let within = |c: char| if c.is_ascii() { c.to_string() } else { setter.escaped(c) };
        Some(if charset == Charset::Ascii { piece.chars().map(within).collect() } else { piece })
    })
}

/// Judgments that a course writes alike share a macro.
pub fn macro_name(notation: Notation, template: Template) -> &'static str {
    let is_like = |sort| notation.course.stencil(Template::Judgment(sort)) == notation.course.stencil(template);
    match template {
        Template::Judgment(_) if is_like(Sort::Statement) => "judge",
        Template::Judgment(_) if is_like(Sort::Number) => "value",
        Template::Judgment(_) => "truth",
        Template::Configuration => "config",
        Template::Arrow => "leads",
        Template::Step => "step",
    }
}

/// What the holes of a template are for.
fn holes(template: Template) -> &'static [&'static str] {
    match template {
        Template::Judgment(_) => &[CODE, "store", "result"],
        Template::Configuration => &[CODE, "store"],
        Template::Arrow => &["power"],
        Template::Step => &[CODE, "store", "result", "power"],
    }
}

/// The hole for a phrase.
pub const CODE: &str = "code";

/// Each once, with its holes.
pub fn macros(
    notation: Notation,
    templates: &[Template],
) -> impl Iterator<Item = (&'static str, &'static [&'static str], &'static [Stencil])> {
    let name = move |template: &Template| macro_name(notation, *template);
    let is_first =
        move |&(index, own): &(usize, &Template)| templates[..index].iter().all(|other| name(other) != name(own));
    templates
        .iter()
        .enumerate()
        .filter(is_first)
        .map(move |(_, own)| (name(own), holes(*own), notation.course.stencil(*own)))
}

pub enum MarkupPart<'a> {
    Piece(Role, &'a str),
    /// `A⟦…⟧` or `B⟦…⟧`.
    Meaning(char, Text),
}

/// Of a formula.
pub fn parts_of(text: &Text) -> Vec<MarkupPart<'_>> {
    let (mut parts, mut open): (_, Option<(char, Text)>) = (Vec::new(), None);
    for (role, mut piece) in text.pieces() {
        if let Some((letter, inside)) = open.take() {
            let Some(rest) = piece.strip_prefix('⟧').filter(|_| role == Role::Math) else {
                open = Some((letter, inside.and(role, piece)));
                continue;
            };
            parts.push(MarkupPart::Meaning(letter, inside));
            piece = rest;
        }
        let opener = [('A', "A⟦"), ('B', "B⟦")].into_iter().find(|(_, own)| role == Role::Math && piece.ends_with(own));
        parts.push(MarkupPart::Piece(role, &piece[..piece.len() - opener.map_or(0, |(_, own)| own.len())]));
        open = opener.map(|(letter, _)| (letter, Text::default()));
    }
    // A line can end inside one.
    parts.extend(open.map(|(letter, inside)| MarkupPart::Meaning(letter, inside)));
    parts
}

/// Whether an operator of the language is also one of mathematics.
pub fn is_mathematical(operator: &str) -> bool {
    matches!(operator.trim(), "+" | "-" | "*" | "<" | ">" | "=" | "≤" | "≥" | "≠")
}

/// A rule's name as its stem, superscript and subscript: `while_tt_ns` is `while`, `tt`, `ns`. `CS_Asgn` is one word.
pub fn scripts(name: &str) -> (&str, &str, &str) {
    let (rest, subscript) = name.rsplit_once('_').unwrap_or((name, ""));
    if subscript.contains(char::is_uppercase) && subscript.contains(char::is_lowercase) {
        return (name, "", "");
    }
    let (stem, superscript) = rest.split_once('_').unwrap_or((rest, ""));
    (stem, superscript, subscript)
}

/// A metavariable as its letter, subscript and primes.
pub fn metavariable(text: &str) -> (String, String, usize) {
    if let Some(letter) = text.strip_suffix("_zero") {
        return (letter.into(), "zero".into(), 0);
    }
    let letter = text.chars().filter(|&c| c != '\'' && lowered(c).is_none()).collect();
    (letter, text.chars().filter_map(lowered).collect(), text.matches('\'').count())
}
