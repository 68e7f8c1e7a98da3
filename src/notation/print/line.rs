//! A line that knows its judgment's parts, so that a document can set it with a macro.

use super::{Notation, Role, Text};
use crate::notation::course::{Stencil, Template};
use crate::syntax::Sort;

#[derive(Clone)]
pub enum Line {
    Text(Text),
    /// One in a template's hole for a phrase.
    Phrase(Text),
    /// A phrase anywhere else.
    Code(Text),
    /// With a line for each hole.
    Filled(Template, Vec<Line>),
}

impl Default for Line {
    fn default() -> Line {
        Line::Text(Text::default())
    }
}

impl Line {
    pub fn judgment(sort: Sort, phrase: Text, store: Text, result: Text) -> Line {
        Line::Filled(Template::Judgment(sort), vec![Line::Phrase(phrase), Line::Text(store), Line::Text(result)])
    }

    /// Without a phrase it is a final store.
    pub fn configuration((phrase, store): (Option<Text>, Text)) -> Line {
        match phrase {
            Some(phrase) => Line::Filled(Template::Configuration, vec![Line::Phrase(phrase), Line::Text(store)]),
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
            Line::Text(own) | Line::Phrase(own) | Line::Code(own) => text.append(own),
            Line::Filled(template, holes) => notation.course.stencil(*template).iter().for_each(|piece| match *piece {
                Stencil::Symbols(symbols) => text.push(Role::Math, symbols),
                Stencil::Hole(hole) => holes[hole].append_to(text, notation),
            }),
        }
    }
}
