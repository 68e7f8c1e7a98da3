//! The `judgment` lines that place further parts, and the places of those that no line does.

use super::template_tokens::extended_tokens;
use super::templates::JudgmentLine;
use crate::base::words::quote;
use crate::base::{Diagnostic, Name, Span, interned, limits};
use crate::notation::parse::{TokenRun, arrow_in, canonical};
use crate::notation::{Component, ComponentKind, Course, Extra, JudgmentNotation, Mode, TemplatePiece};
use crate::rules::Category;
use crate::syntax::{Gap, Sort, TemplateToken, Term, TreeKind};

/// The parts of a `judgment` line, by their places.
#[derive(Default)]
pub struct ExtendedExample {
    /// The phrase, the store and the result. A declared sort needs only the first.
    pub holes: [Option<Span>; 3],
    pub extras: Vec<(Extra, Span)>,
}

impl<'a> JudgmentLine<'_, 'a> {
    /// Each name of the line, with the side of the arrow that it is on. With no arrow, an output has a prime.
    fn names(&self, tokens: TokenRun<'a>) -> Vec<(Span, Mode)> {
        let arrow = arrow_in(tokens);
        let is_a_tag = |index: usize| {
            arrow.is_some_and(|arrow| {
                index > arrow && tokens[arrow + 1..=index].iter().all(|token| token.gap == Gap::None)
            }) && index + 1 < tokens.len()
                && tokens[index + 1].gap != Gap::None
        };
        let with_modes = (0..tokens.len()).filter(|&index| !is_a_tag(index)).flat_map(|index| {
            let words = TokenRun(&tokens.0[index..=index]).flattened().filter(|token| token.kind == TreeKind::Word);
            words.map(move |word| {
                let is_output =
                    arrow.map_or(canonical(self.grammar.slice(word.span)).ends_with('\''), |arrow| index > arrow);
                (word.span, if is_output { Mode::Out } else { Mode::In })
            })
        });
        with_modes.collect()
    }

    /// The parts of a line, if it has more than a phrase, a store and a result, or is about a declared sort.
    pub(super) fn extended_example(
        &self,
        tokens: TokenRun<'a>,
        course: &mut Course,
    ) -> Result<Option<ExtendedExample>, Diagnostic> {
        let (mut example, mut others) = (ExtendedExample::default(), Vec::new());
        for (name, mode) in self.names(tokens) {
            let component =
                course.signature.declared().find(|(_, component)| component.name.as_str() == self.stem(name));
            match (component, mode) {
                _ if course.signature.is_a_signal_letter(&self.stem(name)) => {
                    example.extras.push((Extra::Signal, name))
                }
                (Some((index, _)), Mode::In) => example.extras.push((Extra::Input(index), name)),
                (Some((index, _)), Mode::Out) => example.extras.push((Extra::Output(index), name)),
                (None, _) => others.push((name, mode)),
            }
        }
        let phrases = others.iter().filter(|&&(name, mode)| mode == Mode::In && self.sort(name).is_some());
        let Some(&(phrase, _)) = phrases.min_by_key(|&&(name, _)| self.stem(name) == "s") else { return Ok(None) };
        let sort = self.sort(phrase).unwrap_or(Sort::Statement);
        others.retain(|&(name, _)| name != phrase);
        let is_on_both_sides =
            |name: Span| others.iter().filter(|&&(other, _)| self.stem(other) == self.stem(name)).count() > 1;
        let is_a_store_letter = |name: Span| {
            ["σ", "s", "st", "sigma", "sto", course.store].contains(&&*self.stem(name))
                || self.letters.category(self.grammar.slice(name)) == Some(Category::Store)
        };
        let inputs = || others.iter().filter(|(_, mode)| *mode == Mode::In).map(|&(name, _)| name);
        let store = inputs()
            .find(|&name| is_a_store_letter(name))
            .or_else(|| inputs().find(|&name| is_on_both_sides(name) && !matches!(sort, Sort::Declared(_))));
        let changed = others
            .iter()
            .find(|&&(name, mode)| mode == Mode::Out && store.is_some_and(|store| self.stem(store) == self.stem(name)));
        let changed = changed.map(|&(name, _)| name);
        others.retain(|&(name, _)| ![store, changed].contains(&Some(name)));
        others.retain(|&(name, _)| {
            self.stem(name).chars().count() == 1
                || course.signature.is_a_letter(&self.stem(name))
                || self.letters.category(self.grammar.slice(name)).is_some()
        });
        let mut result = changed;
        if sort.is_expression() {
            result = others.pop().map(|(name, _)| name);
            example.extras.extend(changed.filter(|_| result.is_some()).map(|name| (Extra::Store, name)));
        }
        example.holes = [Some(phrase), store, result];
        if let Sort::Declared(_) = sort {
            for (name, mode) in others {
                let written = Name::new(canonical(self.grammar.slice(name)).trim_end_matches('\''));
                let parameter = Component { name: written, kind: ComponentKind::Parameter, first: Term::Truth(false) };
                let index = course.signature.add_component(parameter, self.line)?;
                example.extras.push((if mode == Mode::In { Extra::Input(index) } else { Extra::Output(index) }, name));
            }
        } else if example.extras.is_empty() {
            return Ok(None);
        }
        self.check_parts(&example, sort, course).map(|()| Some(example))
    }

    fn check_parts(&self, example: &ExtendedExample, sort: Sort, course: &Course) -> Result<(), Diagnostic> {
        let (is_declared, has) =
            (matches!(sort, Sort::Declared(_)), |wanted| example.extras.iter().any(|&(extra, _)| extra == wanted));
        if !is_declared && example.holes.contains(&None) {
            return Err(self.line.refuse("this judgment needs a phrase, a store and a result"));
        }
        for (index, &(extra, place)) in example.extras.iter().enumerate() {
            let (name, kind) =
                (quote(self.stem(place)), extra.component().map(|index| course.signature.components[index].kind));
            let (message, advice) = match (extra, kind) {
                _ if example.extras[..index].iter().any(|&(earlier, _)| earlier == extra) => (
                    format!("{name} stands twice on one side"),
                    "an input stands before the arrow, and an output after it",
                ),
                (Extra::Signal, _) if sort.is_expression() => {
                    ("an expression has no place for a signal".into(), "its rule gives one in place of its value")
                }
                (Extra::Output(_), Some(ComponentKind::Context)) if !is_declared => {
                    (format!("{name} is a context, so it is only an input"), "for one that changes, declare a `state`")
                }
                (Extra::Input(index) | Extra::Output(index), Some(ComponentKind::State))
                    if !has(Extra::Input(index)) || !has(Extra::Output(index)) =>
                {
                    (
                        format!("{name} is a state, so it stands on both sides"),
                        "for one that is only an input, declare a `context`",
                    )
                }
                _ => continue,
            };
            return Err(Diagnostic::error(message).at(place, "here").help(advice));
        }
        Ok(())
    }
}

impl JudgmentNotation {
    /// Gives a hole to each further position that must be shown, and that the template lacks.
    fn completed(mut self, course: &Course) -> JudgmentNotation {
        let shown =
            course.extras(self.sort).iter().filter(|&extra| extra != Extra::Signal && !self.placed.contains(&extra));
        let is_a_context = |extra| course.signature.is_a_context(extra);
        // A line that gives expressions some contexts says that they have no use for the others.
        let has_its_contexts = self.sort.is_expression() && self.placed.iter().copied().any(is_a_context);
        let is_wanted =
            |&extra: &Extra| !(matches!(self.sort, Sort::Declared(_)) || (has_its_contexts && is_a_context(extra)));
        let (contexts, others): (Vec<Extra>, Vec<Extra>) =
            shown.filter(is_wanted).partition(|&extra| is_a_context(extra));
        for extra in contexts.into_iter().rev().chain(others) {
            let hole = TemplatePiece::Hole(3 + self.placed.len());
            self.placed.push(extra);
            // A part goes after the store or the result, and after those that have gone there before it.
            let end_of = |template: &[TemplatePiece], anchor| {
                let at = template.iter().position(|piece| *piece == TemplatePiece::Hole(anchor)).unwrap_or(0) + 1;
                at + 2 * template[at..]
                    .chunks(2)
                    .take_while(|pair| matches!(pair, [TemplatePiece::Symbols(", "), TemplatePiece::Hole(3..)]))
                    .count()
            };
            let has_turnstile = self.template.iter().any(
                |piece| matches!(piece, TemplatePiece::Symbols(text) if text.contains('⊢') || text.contains("|-")),
            );
            let (at, pieces) = match extra {
                _ if is_a_context(extra) => {
                    (0, [hole, TemplatePiece::Symbols(if has_turnstile { ", " } else { " ⊢ " })])
                }
                Extra::Input(_) => (end_of(&self.template, 1), [TemplatePiece::Symbols(", "), hole]),
                _ => (end_of(&self.template, 2), [TemplatePiece::Symbols(", "), hole]),
            };
            self.template.splice(at..at, pieces);
        }
        self
    }

    /// `⟨S, σ⟩ → σ'`, which is read under every course.
    fn usual(sort: Sort) -> JudgmentNotation {
        use TemplatePiece::{Hole, Symbols};
        let template = vec![Symbols("⟨"), Hole(0), Symbols(", "), Hole(1), Symbols("⟩ → "), Hole(2)];
        JudgmentNotation { sort, template, placed: Vec::new(), letter: None }
    }
}

impl Course {
    /// Makes its judgments from the `written` ones. Returns what those that have further parts are read by.
    pub(super) fn place_extras(
        &mut self,
        written: &[JudgmentNotation],
    ) -> Result<Vec<(Sort, Vec<TemplateToken>)>, Diagnostic> {
        self.judgments = written.to_vec();
        let is_extended = |course: &Course, sort| matches!(sort, Sort::Declared(_)) || !course.extras(sort).is_empty();
        if !written.iter().any(|judgment| is_extended(self, judgment.sort)) {
            return Ok(Vec::new());
        }
        let usual = Sort::BUILT_IN.map(|sort| JudgmentNotation::usual(sort).completed(self));
        self.judgments = written.iter().map(|judgment| judgment.clone().completed(self)).collect();
        if let Some(judgment) =
            self.judgments.iter().find(|judgment| 3 + judgment.placed.len() > limits::JUDGMENT_PARTS)
        {
            let error = Diagnostic::error(format!("a judgment is limited to {} parts", limits::JUDGMENT_PARTS));
            return Err(error.help(format!(
                "`{}` has more; keep several values in one tuple",
                interned::text(&self.example(judgment.sort))
            )));
        }
        let mut templates = Vec::new();
        for judgment in self.judgments.iter().chain(&usual).filter(|judgment| is_extended(self, judgment.sort)) {
            let template = (judgment.sort, extended_tokens(judgment, self).map_err(Diagnostic::error)?);
            templates.extend((!templates.contains(&template)).then_some(template));
        }
        templates.sort_by_key(|(sort, _)| *sort != Sort::Statement);
        Ok(templates)
    }
}
