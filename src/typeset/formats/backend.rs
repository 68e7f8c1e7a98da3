//! What the formats with markup have in common.

use crate::base::interned;
use crate::notation::print::lowered;
use crate::notation::{Charset, FormId, Notation, Position, Role, TemplateKey, TemplatePiece, Text};
use crate::syntax::Sort;
use crate::typeset::sheet::{Sheet, SheetBlock};

/// A format with markup, which writes a sheet block by block.
pub trait Backend {
    fn start(&mut self, sheet: &Sheet) -> String;

    fn block(&mut self, block: &SheetBlock) -> String;

    fn end(&mut self) -> String;

    /// A character beyond ASCII, in ASCII.
    fn escaped(&self, c: char) -> String {
        c.to_string()
    }
}

pub fn render<'a>(
    mut backend: impl Backend + 'a,
    mut sheet: Sheet<'a>,
    charset: Charset,
) -> impl Iterator<Item = String> {
    let (mut start, mut has_ended) = (Some(backend.start(&sheet)), false);
    std::iter::from_fn(move || {
        let piece = start.take().or_else(|| Some(backend.block(&sheet.blocks.next()?)));
        let piece = piece.or_else(|| (!std::mem::replace(&mut has_ended, true)).then(|| backend.end()))?;
        let within = |c: char| if c.is_ascii() { c.to_string() } else { backend.escaped(c) };
        Some(if charset == Charset::Ascii { piece.chars().map(within).collect() } else { piece })
    })
}

/// The name of a template's macro. Judgments that a course writes alike share one.
pub fn macro_name(notation: Notation, key: TemplateKey) -> &'static str {
    let course = notation.course;
    let is_like = |sort| course.template(TemplateKey::Judgment(FormId::BigStep(sort))) == course.template(key);
    match key {
        TemplateKey::Judgment(form) if form.is_small_step() => "step",
        TemplateKey::Judgment(_) if is_like(Sort::Statement) => "judge",
        // The name of a macro has only the letters of ASCII.
        TemplateKey::Judgment(FormId::BigStep(sort @ Sort::Declared(_))) => {
            let place = declared_sorts(notation).position(|other| other == sort).unwrap_or(0);
            let letters: String = place.to_string().bytes().map(|digit| char::from(digit - b'0' + b'A')).collect();
            interned::text(&format!("judge{letters}"))
        }
        TemplateKey::Judgment(_) if is_like(Sort::Number) => "value",
        TemplateKey::Judgment(_) => "truth",
        TemplateKey::Configuration => "config",
        TemplateKey::Arrow => "leads",
    }
}

fn declared_sorts(notation: Notation) -> impl Iterator<Item = Sort> {
    notation.course.judgments.iter().map(|judgment| judgment.sort).filter(|sort| matches!(sort, Sort::Declared(_)))
}

/// The names of a template's holes.
fn holes(notation: Notation, key: TemplateKey) -> Vec<&'static str> {
    const FURTHER: [&str; 6] = ["fourth", "fifth", "sixth", "seventh", "eighth", "ninth"];
    let further =
        |sort| FURTHER.into_iter().take(notation.course.judgment(sort).map_or(0, |judgment| judgment.placed.len()));
    let name = |position: &Position| if position.is_phrase() { CODE } else { position.name };
    match key {
        TemplateKey::Judgment(form) if form.is_small_step() => vec![CODE, "store", "result", "power"],
        TemplateKey::Judgment(form) => form.get().positions.iter().map(name).chain(further(form.sort())).collect(),
        TemplateKey::Configuration => vec![CODE, "store"],
        TemplateKey::Arrow => vec!["power"],
    }
}

/// The hole for a phrase.
pub const CODE: &str = "code";

/// A macro of a document, which sets one template of the course.
pub struct Macro {
    pub name: &'static str,
    pub holes: Vec<&'static str>,
    pub template: &'static [TemplatePiece],
}

/// The macros that a sheet needs, each once.
pub fn macros(sheet: &Sheet) -> Vec<Macro> {
    let (notation, mut macros) = (sheet.notation, Vec::<Macro>::new());
    let has_big_steps = sheet.templates.contains(&TemplateKey::Judgment(FormId::BigStep(Sort::Statement)));
    let declared =
        declared_sorts(notation).filter(|_| has_big_steps).map(|sort| TemplateKey::Judgment(FormId::BigStep(sort)));
    for key in sheet.templates.iter().copied().chain(declared) {
        let name = macro_name(notation, key);
        if macros.iter().all(|earlier| earlier.name != name) {
            macros.push(Macro { name, holes: holes(notation, key), template: notation.course.template(key) });
        }
    }
    macros
}

/// Sets the text between two holes of a template. Math mode would take its words for products of letters.
pub fn between_holes(text: &str, symbols: impl Fn(&str) -> String, words: impl Fn(&str) -> String) -> String {
    let is_a_word = |item: &str| !item.is_empty() && item.chars().all(char::is_alphabetic);
    let items: Vec<&str> = text.split(' ').collect();
    let set = |alike: &[&str]| if is_a_word(alike[0]) { words(&alike.join(" ")) } else { symbols(&alike.join(" ")) };
    items.chunk_by(|a, b| is_a_word(a) == is_a_word(b)).map(set).collect()
}

/// A part of a formula, by how math mode sets it.
pub enum MathPart<'a> {
    /// `A⟦…⟧` or `B⟦…⟧`, by its letter and its phrase.
    Meaning(char, Text),
    Keyword(&'a str),
    /// A variable, or an operator that mathematics lacks.
    Code(&'a str),
    Symbols(&'a str),
    Power(&'a str),
    Metavariable {
        letter: String,
        subscript: String,
        primes: String,
    },
    Prose(Role, &'a str),
}

impl MathPart<'_> {
    fn of(role: Role, piece: &str) -> MathPart<'_> {
        let is_mathematical = matches!(piece.trim(), "+" | "-" | "*" | "<" | ">" | "=" | "≤" | "≥" | "≠");
        match role {
            Role::Keyword => MathPart::Keyword(piece),
            Role::Code if is_mathematical => MathPart::Symbols(piece),
            Role::Code | Role::Variable => MathPart::Code(piece),
            Role::Math | Role::MeaningClose | Role::Number | Role::Current => MathPart::Symbols(piece),
            Role::Power => MathPart::Power(piece),
            Role::Meta if let Some(letter) = piece.strip_suffix("_zero") => {
                MathPart::Metavariable { letter: letter.into(), subscript: "zero".into(), primes: String::new() }
            }
            Role::Meta => MathPart::Metavariable {
                letter: piece.chars().filter(|&c| c != '\'' && lowered(c).is_none()).collect(),
                subscript: piece.chars().filter_map(lowered).collect(),
                primes: piece.matches('\'').collect(),
            },
            _ => MathPart::Prose(role, piece),
        }
    }
}

pub fn math_parts(text: &Text) -> Vec<MathPart<'_>> {
    let (mut parts, mut pieces) = (Vec::new(), text.pieces());
    while let Some((role, piece)) = pieces.next() {
        parts.push(match role {
            Role::MeaningOpen(sort) => {
                // A line can end inside one.
                let inside = pieces.by_ref().take_while(|&(role, _)| role != Role::MeaningClose);
                let phrase = inside.fold(Text::default(), |phrase, (role, piece)| phrase.and(role, piece));
                MathPart::Meaning(if sort == Sort::Truth { 'B' } else { 'A' }, phrase)
            }
            _ => MathPart::of(role, piece),
        });
    }
    parts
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
