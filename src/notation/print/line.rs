//! A line that knows its judgment's parts, so that a document can set it with a macro.

use super::{Notation, Role, Text};
use crate::notation::{Judgment, Position, TemplateKey, TemplatePiece};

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
    /// A judgment whose template has one hole for each position.
    pub fn judgment(judgment: Judgment<Text>) -> Line {
        let hole = |(position, part): (Position, Text)| {
            if position.is_phrase() { Line::Phrase(part) } else { Line::Text(part) }
        };
        Line::Filled(TemplateKey::Judgment(judgment.form), judgment.into_parts().map(hole).collect())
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
