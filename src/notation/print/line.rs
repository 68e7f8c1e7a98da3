//! A line that knows its judgment's parts, so that a document can set it with a macro.

use super::{Notation, Role, Text};
use crate::notation::{Course, Extra, Judgment, TemplateKey, TemplatePiece};

/// A line of a figure, as a tree of the course's templates.
#[derive(Clone)]
pub enum Line {
    Text(Text),
    /// A phrase in a template's hole for one.
    Phrase(Text),
    /// A phrase anywhere else.
    Code(Text),
    /// A template, with a line for each hole.
    Filled(TemplateKey, Vec<Line>),
}

impl Default for Line {
    fn default() -> Line {
        Line::Text(Text::default())
    }
}

impl Line {
    /// A big step. A signal that the course has no hole for follows the last output, unless it is the normal one.
    pub fn judgment(judgment: Judgment<Text>, course: &Course) -> Line {
        let (key, mut further, mut left_out) = (TemplateKey::Judgment(judgment.form), Vec::new(), Vec::new());
        let mut signal = judgment.get(Extra::Signal).cloned();
        let normal = course.signature.normal_names.first().map(|name| name.as_str());
        for &extra in course.judgment(judgment.form.sort()).iter().flat_map(|notation| &notation.placed) {
            further.push(match extra {
                Extra::Signal => signal.take().unwrap_or_else(|| Text::of(Role::Keyword, normal.unwrap_or_default())),
                _ => judgment.get(extra).cloned().unwrap_or_else(|| {
                    left_out.push(3 + further.len());
                    Text::default()
                }),
            });
        }
        let mut holes = Vec::from_iter(judgment.into_parts().take(3).chain(further).map(Line::Text));
        if let Line::Text(phrase) = &mut holes[0] {
            holes[0] = Line::Phrase(std::mem::take(phrase));
        }
        let last = course.template(key).iter().rev().find_map(|piece| {
            if let TemplatePiece::Hole(hole) = piece
                && !left_out.contains(hole)
            {
                Some(*hole)
            } else {
                None
            }
        });
        if let Some(signal) = signal.filter(|signal| ![normal, Some("?"), Some("")].contains(&Some(signal.as_str())))
            && let Line::Text(output) | Line::Phrase(output) = &mut holes[last.unwrap_or(2)]
        {
            output.append(&Text::of(Role::Math, ", ").then(&signal));
        }
        if left_out.is_empty() {
            Line::Filled(key, holes)
        } else {
            Line::without(course.template(key), holes, &left_out)
        }
    }

    /// A judgment as a rule writes it, with some parts and their separators left out. No macro has that shape.
    fn without(template: &[TemplatePiece], holes: Vec<Line>, left_out: &[usize]) -> Line {
        let (mut parts, mut drops_next) = (Vec::<Text>::new(), false);
        let is_a_separator = |text: &str| matches!(text.trim(), "," | "/" | ";" | "|");
        for piece in template {
            match *piece {
                TemplatePiece::Hole(hole) if left_out.contains(&hole) => {
                    drops_next = parts.pop_if(|before| is_a_separator(before.as_str())).is_none()
                }
                TemplatePiece::Hole(hole) => {
                    parts.extend(if let Line::Text(text) | Line::Phrase(text) = &holes[hole] {
                        Some(text.clone())
                    } else {
                        None
                    })
                }
                TemplatePiece::Symbols(symbols) if std::mem::take(&mut drops_next) => {
                    let rest = symbols.trim_start().trim_start_matches([',', '/', ';', '⊢']).trim_start_matches("|-");
                    parts.push(Text::of(Role::Math, rest.trim_start()));
                }

                TemplatePiece::Symbols(symbols) => parts.push(Text::of(Role::Math, symbols)),
            }
            parts.retain(|part| !part.is_empty());
        }
        // One output needs no brackets.
        if let [.., before, _, closer] = &mut parts[..]
            && closer.as_str() == "⟩"
            && let Some(arrow) = before.as_str().strip_suffix('⟨')
        {
            (*before, *closer) = (Text::of(Role::Math, arrow), Text::default());
        }
        Line::Text(Text::joined(parts, Role::Math, ""))
    }

    /// A phrase with its store, or a final store alone.
    pub fn configuration((phrase, store): (Option<Text>, Text)) -> Line {
        match phrase {
            Some(phrase) => Line::Filled(TemplateKey::Configuration, vec![Line::Phrase(phrase), Line::Text(store)]),
            None => Line::Text(store),
        }
    }

    pub fn text(&self, notation: Notation) -> Text {
        let mut text = Text::with_room_for(64);
        self.append_to(&mut text, notation);
        text
    }

    fn append_to(&self, text: &mut Text, notation: Notation) {
        match self {
            Line::Text(part) | Line::Phrase(part) | Line::Code(part) => text.append(part),
            Line::Filled(key, holes) => notation.course.template(*key).iter().for_each(|piece| match *piece {
                TemplatePiece::Symbols(symbols) => text.push(Role::Math, symbols),
                TemplatePiece::Hole(hole) => holes[hole].append_to(text, notation),
            }),
        }
    }
}
