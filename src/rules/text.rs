//! How a rule set reads and prints phrases, and the rule set itself as one file, to copy and edit.

use std::sync::Arc;

use super::parse::Directive;
use super::{RuleRequest, RuleSchema, Rules};
use crate::base::Name;
use crate::notation::{Medium, Notation, Printer};
use crate::syntax::{Constructor, ParseContext, Program, Schematic, Term};

impl RuleSchema {
    /// The rule as it stands in its file.
    pub fn text(&self) -> String {
        format!("{}\n", self.source.slice(self.span))
    }
}

impl Rules {
    /// What a text is parsed with under these rules, where the store has `variables`.
    pub fn parse_context(&self, variables: Vec<Name>) -> ParseContext {
        let extender = self.extender.clone();
        let extend = Arc::new(move |text: &str| Some(extender.for_text(text)?.dialect.clone()));
        ParseContext { variables, dialect: self.dialect.clone(), extend: Some(extend), ..ParseContext::default() }
    }

    /// The variables of a program that the rules take for arrays.
    pub fn arrays_in(&self, program: &Program) -> Vec<Name> {
        let is_an_array = |constructor, place: usize| {
            self.schemas_for(constructor).any(|schema| {
                let part = schema.conclusion.subject().as_app().and_then(|app| app.parts.get(place));
                schema.subterms().any(|term| {
                    term.parts_of(Constructor::Schematic(Schematic::Cell)).is_some_and(|cell| Some(&cell[0]) == part)
                })
            })
        };
        let places = program
            .productions()
            .map(Constructor::Production)
            .flat_map(|constructor| (0..constructor.arity()).map(move |place| (constructor, place)));
        let places = Vec::from_iter(places.filter(|&(constructor, place)| is_an_array(constructor, place)));
        let arrays =
            program.ids().flat_map(|id| {
                let places = places.iter().filter(move |(constructor, _)| program[id].constructor() == *constructor);
                places.filter_map(move |&(_, place)| {
                    if let Term::Name(name) = program.parts(&id.into())[place] { Some(name) } else { None }
                })
            });
        arrays.collect()
    }

    pub fn notation(&self, medium: Medium) -> Notation {
        Notation { course: self.course, medium }
    }

    pub fn printer<'a>(&self, program: &'a Program, medium: Medium) -> Printer<'a> {
        Printer { program, notation: self.notation(medium) }
    }
    /// The text of a file that gives the same rules.
    pub fn text(&self) -> String {
        match self.requests[..] {
            [RuleRequest::Course(course)] => return course.text().to_string(),
            [RuleRequest::Addition(addition)] => return addition.text().to_string(),
            _ => {}
        }
        let steps = Some(self.small_steps().added_text()).filter(|steps| !steps.trim().is_empty());
        let steps = steps.map(|steps| format!("\nsmall-step\n{steps}")).unwrap_or_default();
        let additions = self.layers.iter().filter_map(|loaded| loaded.layer.named_addition());
        let additions: String = additions.map(|addition| format!(" {}", addition.id())).collect();
        let text = format!("based on {}{additions}\n{}{steps}", self.base(), self.added_text());
        text.split_inclusive('\n')
            .fold(String::new(), |text, line| if line == "\n" && text.ends_with("\n\n") { text } else { text + line })
            .trim_end()
            .to_string()
            + "\n"
    }

    /// What still holds of the files on top of the course, for this kind of step.
    fn added_text(&self) -> String {
        let held: Vec<&Arc<RuleSchema>> = self.listed();
        let last_course = self.layers.iter().rposition(|loaded| loaded.layer.course().is_some()).unwrap_or(0);
        let mut text = String::new();
        for (index, loaded) in self
            .layers
            .iter()
            .enumerate()
            .skip(1)
            .filter(|(_, loaded)| loaded.layer.course().is_none() && loaded.layer.named_addition().is_none())
        {
            let (file, later) = (&loaded.layer.file, &self.layers[index + 1..]);
            let is_replaced =
                |production| later.iter().flat_map(|loaded| &loaded.productions).any(|other| other.is_like(production));
            let is_redefined = |id| {
                later.iter().flat_map(|loaded| loaded.layer.file.rules(self.step_kind)).any(|rule| rule.id.id() == id)
            };
            let mut parts: Vec<(u32, String)> = Vec::new();
            let mut production_holds = true;
            for line in file.lines.iter().filter(|line| line.step_kind == self.step_kind) {
                let first_word = file.slice(line.argument).split_whitespace().next().unwrap_or_default();
                let holds = match line.keyword {
                    Directive::BasedOn | Directive::SmallStep | Directive::With(_) => false,
                    Directive::Syntax | Directive::Auxiliary => {
                        let (sort, alternatives) = super::parse::alternatives_in(file, line.argument);
                        let mut productions =
                            alternatives.into_iter().flat_map(|text| super::parse::production_in(file, sort, text));
                        production_holds = productions.any(|(production, _)| !is_replaced(production));
                        production_holds
                    }
                    Directive::Means => production_holds,
                    Directive::Spelling
                    | Directive::Comment
                    | Directive::Signal
                    | Directive::Values
                    | Directive::Context
                    | Directive::State => true,
                    Directive::Name => !is_redefined(first_word) && self.find(first_word).is_ok(),
                    _ => index > last_course,
                };
                parts.extend(holds.then(|| (line.span.start, format!("{}\n", file.slice(line.span)))));
            }
            let in_file = held.iter().filter(|rule| Arc::ptr_eq(&rule.source, &file.source));
            parts.extend(in_file.map(|rule| (rule.span.start, format!("\n{}\n", rule.text()))));
            parts.sort();
            text.push('\n');
            text.extend(parts.into_iter().map(|(_, part)| part));
        }
        text
    }
}
