//! The `judgment` lines. Each is an example with names in it, and becomes a template to print by and to read by.

use super::letters::{self, Letters};
use super::lines::DirectiveLine;
use super::notation::{DirectiveResult, LONGEST_JUDGMENT};
use super::template_tokens::{extended_tokens, tokens_of};
use crate::base::{Diagnostic, Span, interned};
use crate::notation::parse::{
    ConfigurationShape, ConfigurationSyntax, Expecting, Grammar, NameKind, TokenRun, arrow_in, canonical, stem,
};
use crate::notation::{ComponentKind, Count, Course, Extra, JudgmentNotation, TemplatePiece};
use crate::rules::Category;
use crate::syntax::{Sort, TemplateToken, Templates, TokenTree, TreeKind, is_blank};

/// One `judgment` line. Its grammar has no templates, so it reads only the built-in spellings.
pub struct JudgmentLine<'g, 'a> {
    pub grammar: &'g Grammar<'a>,
    pub letters: &'g Letters,
    pub line: &'g DirectiveLine,
}

/// An example whose names have been found.
struct TemplateExample<'a> {
    tokens: TokenRun<'a>,
    /// The places of the phrase, the store and the result, as far as it has them.
    holes: Vec<Span>,
    shape: ConfigurationShape,
}

impl<'a> JudgmentLine<'_, 'a> {
    pub(super) fn stem(&self, name: Span) -> String {
        stem(&canonical(self.grammar.slice(name))).to_string()
    }

    pub(super) fn sort(&self, name: Span) -> Option<Sort> {
        self.letters.sort(self.grammar.slice(name))
    }

    fn tokens(&self) -> Option<TokenRun<'a>> {
        (self.line.argument.range().len() <= LONGEST_JUDGMENT).then(|| self.grammar.tokens(self.line.argument))
    }

    /// A statement's judgment also serves expressions, and an arithmetic one booleans, until a later line says
    /// otherwise.
    pub fn set_big_step(
        &self,
        course: &mut Course,
        written: &mut Vec<JudgmentNotation>,
        templates: &mut Templates,
    ) -> DirectiveResult {
        let tokens = self
            .tokens()
            .ok_or_else(|| self.line.refuse(format!("a judgment is limited to {LONGEST_JUDGMENT} bytes")))?;
        if let Some(example) = self.extended_example(tokens, course)? {
            let holes = example.holes.iter().enumerate().filter_map(|(hole, span)| Some((hole, (*span)?)));
            let holes = holes.chain((3..).zip(example.extras.iter().map(|&(_, span)| span))).collect();
            let placed = Vec::from_iter(example.extras.iter().map(|&(extra, _)| extra));
            course.signature.expressions_change_store |= placed.contains(&Extra::Store);
            let judgment =
                self.notation(example.holes[0].unwrap_or_default(), self.pieces_around(tokens, holes), placed);
            extended_tokens(&judgment, course).map_err(|why| self.line.refuse(why))?;
            if let Some(store) = example.holes[1].filter(|_| judgment.sort == Sort::Statement) {
                course.store = interned::text(&self.stem(store));
            }
            set_served(judgment, None, course, written, templates);
            return Ok(());
        }
        let example = match self.built_in(tokens) {
            Ok(example) => example,
            Err(error) => TemplateExample {
                tokens,
                holes: self.holes_by_name(tokens, course).ok_or(error)?,
                shape: ConfigurationShape::Template,
            },
        };
        let (phrase, store, tokens_to_read) = (example.holes[0], example.holes[1], self.tokens_to_read(&example)?);
        let sort = self.sort(phrase).unwrap_or(Sort::Statement);
        set_served(
            self.notation(phrase, self.pieces_to_print(&example), Vec::new()),
            tokens_to_read,
            course,
            written,
            templates,
        );
        if sort == Sort::Statement {
            course.store = interned::text(&self.stem(store));
        }
        if sort == Sort::Statement || example.shape == ConfigurationShape::StoreFirst {
            templates.first_store =
                (example.shape == ConfigurationShape::StoreFirst).then(|| interned::text(&self.stem(store)));
        }
        Ok(())
    }

    fn notation(&self, phrase: Span, template: Vec<TemplatePiece>, placed: Vec<Extra>) -> JudgmentNotation {
        let letter = letters::letter(&canonical(self.grammar.slice(phrase)));
        JudgmentNotation { sort: self.sort(phrase).unwrap_or(Sort::Statement), template, placed, letter }
    }

    fn built_in(&self, tokens: TokenRun<'a>) -> Result<TemplateExample<'a>, Diagnostic> {
        let advice = "a further part needs a line of its own, such as `context env = {}` or `state out = nil`";
        let judgment =
            self.grammar.big_step(tokens, Expecting::Judgment).transpose().map_err(|error| error.help(advice))?;
        let judgment = judgment.filter(|judgment| !judgment.result.is_empty()).ok_or_else(|| {
            let error = self.line.refuse("this is not a judgment");
            error.help("it needs a letter for the phrase, a store and a result, as in `judgment c takes σ to σ'`")
        })?;
        let from = self.settle_order(judgment.from, judgment.result.word());
        let phrase = from.phrase.word().filter(|&phrase| self.sort(phrase).is_some());
        let phrase = phrase
            .ok_or_else(|| self.line.refuse("the phrase of this judgment should be one letter: `S`, `a` or `b`"))?;
        let store = from.store.word().ok_or_else(|| self.line.refuse("the store of this judgment should be a name"))?;
        Ok(TemplateExample { tokens, holes: vec![phrase, store, judgment.result.span()], shape: from.shape })
    }

    /// The store of a pair is the part that is no letter of a phrase, or that has the letter of the last store.
    fn settle_order(&self, pair: ConfigurationSyntax<'a>, last_store: Option<Span>) -> ConfigurationSyntax<'a> {
        let kind_of = |name: &str| match self.letters.sort(name) {
            None => NameKind::Store,
            _ if last_store.is_some_and(|store| self.stem(store) == stem(&canonical(name))) => NameKind::Unknown,
            Some(Sort::Statement) if stem(name) == "s" && last_store.is_none() => NameKind::Unknown,
            Some(_) => NameKind::Phrase,
        };
        let has_statement_first = pair.phrase.word().is_some_and(|name| self.sort(name) == Some(Sort::Statement));
        let has_statement_last = pair.store.word().is_some_and(|name| self.sort(name).is_some());
        if has_statement_first && !has_statement_last { pair } else { self.grammar.settle_order(pair, false, &kind_of) }
    }

    /// The phrase, the store and the result of any other example. Two names with one letter are a statement's stores.
    fn holes_by_name(&self, tokens: TokenRun<'a>, course: &Course) -> Option<Vec<Span>> {
        let mut names: Vec<Span> =
            tokens.flattened().filter(|token| token.kind == TreeKind::Word).map(|token| token.span).collect();
        names.sort_by_cached_key(|&name| canonical(self.grammar.slice(name)));
        let are_stores = |pair: &&[Span]| {
            self.stem(pair[0]) == self.stem(pair[1]) && self.grammar.slice(pair[0]) != self.grammar.slice(pair[1])
        };
        let only = |accepts: &dyn Fn(Span) -> bool| match Vec::from_iter(
            names.iter().copied().filter(|&name| accepts(name)),
        )[..]
        {
            [name] => Some(name),
            _ => None,
        };
        if let Some(stores) = names.windows(2).find(are_stores) {
            let phrase = only(&|name| !stores.contains(&name) && self.sort(name) == Some(Sort::Statement))?;
            return Some(vec![phrase, stores[0], stores[1]]);
        }
        let store = only(&|name| {
            ["σ", "s", "st", course.store].contains(&&*self.stem(name))
                || self.letters.category(self.grammar.slice(name)) == Some(Category::Store)
        })?;
        let phrase = only(&|name| self.sort(name).is_some_and(|sort| sort != Sort::Statement))?;
        let result =
            only(&|name| ![phrase, store].contains(&name) && letters::letter(self.grammar.slice(name)).is_some())?;
        Some(vec![phrase, store, result])
    }

    /// A statement's line gives the configuration and the arrow. An expression's only says whether a store follows.
    pub fn set_small_step(&self, course: &mut Course, templates: &mut Templates) -> DirectiveResult {
        let refuse = || {
            let error = Diagnostic::error("this is not a small step between names").at(self.line.argument, "here");
            error.help("an example: `judgment ⟨S, σ⟩ ⇒ ⟨S', σ'⟩`")
        };
        let tokens = self.tokens().ok_or_else(refuse)?;
        let words = || tokens.flattened().filter(|token| token.kind == TreeKind::Word).map(|token| token.span);
        let is_a_component =
            |name| course.signature.declared().any(|(_, component)| component.name.as_str() == self.stem(name));
        if words().any(is_a_component) {
            // Their places in a small step are fixed, so the line only shows them.
            return arrow_in(tokens).map(drop).ok_or_else(refuse);
        }
        let (example, arrow) = match self.built_in_step(tokens).or_else(|| self.step_by_shape(tokens)) {
            Some(step) if self.sort(step.0.holes[0]) == Some(Sort::Statement) => step,
            _ => {
                let phrase = words().find(|&name| self.sort(name).is_some_and(|sort| sort != Sort::Statement));
                let count = |stem: &str| words().filter(|&name| self.stem(name) == stem).count();
                let is_a_store = |name: &Span| Some(self.stem(*name)) != phrase.map(|phrase| self.stem(phrase));
                phrase.filter(|_| words().count() > 2).ok_or_else(refuse)?;
                course.steps.expressions_step_alone =
                    words().filter(is_a_store).all(|name| count(&self.stem(name)) == 1);
                return Ok(());
            }
        };
        let (configuration, gap) = (self.pieces_to_print(&example), TemplatePiece::Symbols(" "));
        let symbols = TemplatePiece::Symbols(interned::text(self.grammar.written(arrow)));
        course.steps.step =
            [&configuration[..], &[gap, symbols, TemplatePiece::Hole(3), gap, TemplatePiece::Hole(2)]].concat();
        (course.steps.configuration, course.steps.arrow) = (configuration, vec![symbols, TemplatePiece::Hole(0)]);
        course.steps.expressions_step_alone = false;
        course.store = interned::text(&self.stem(example.holes[1]));
        templates.configuration = self.tokens_to_read(&example)?;
        templates.first_store =
            (example.shape == ConfigurationShape::StoreFirst).then_some(course.store).or(templates.first_store);
        let texts = arrow.iter().map(|token| interned::text(self.grammar.slice(token.span)));
        templates.arrow = if self.grammar.starts_with_small_arrow(arrow) { Vec::new() } else { texts.collect() };
        Ok(())
    }

    /// The first configuration and the arrow of a step in a built-in spelling.
    fn built_in_step(&self, tokens: TokenRun<'a>) -> Option<(TemplateExample<'a>, TokenRun<'a>)> {
        let step = self.grammar.small_step(tokens)?;
        let arrow = step.arrow.filter(|arrow| arrow.count == Count::ONE)?.span;
        let before = tokens.within(Span { end: arrow.start, ..tokens.span() });
        Some((self.configuration(before)?, tokens.within(arrow)))
    }

    /// The same of any other step: two configurations of one shape, with the arrow between them.
    fn step_by_shape(&self, tokens: TokenRun<'a>) -> Option<(TemplateExample<'a>, TokenRun<'a>)> {
        let shape_of = |run: TokenRun| -> Vec<(TreeKind, String)> {
            let text =
                |token: &TokenTree| if token.kind == TreeKind::Word { self.stem(token.span) } else { String::new() };
            run.flattened().map(|token| (token.kind, text(token))).collect()
        };
        (1..tokens.len().div_ceil(2)).rev().find_map(|length| {
            let (first, arrow) = (TokenRun(&tokens.0[..length]), TokenRun(&tokens.0[length..tokens.len() - length]));
            let is_plain = arrow.iter().all(|token| !matches!(token.kind, TreeKind::Group(_)));
            (is_plain && shape_of(first) == shape_of(tokens.skip(tokens.len() - length))).then_some(())?;
            Some((self.configuration(first)?, arrow))
        })
    }

    fn configuration(&self, tokens: TokenRun<'a>) -> Option<TemplateExample<'a>> {
        let found = self.grammar.configuration(tokens).map(|found| self.settle_order(found, None));
        // In `σ / C` the parts are not where the built-in spelling has them.
        if let Some(found) = found.filter(|found| found.phrase.word().is_none_or(|name| self.sort(name).is_some())) {
            return Some(TemplateExample {
                tokens,
                holes: vec![found.phrase.word()?, found.store.word()?],
                shape: found.shape,
            });
        }
        let words = tokens.flattened().filter(|token| token.kind == TreeKind::Word).map(|token| token.span);
        let mut holes = Vec::from_iter(words.filter(|&name| {
            letters::letter(self.grammar.slice(name)).is_some()
                || self.stem(name) == "st"
                || self.letters.category(self.grammar.slice(name)).is_some()
        }));
        holes.sort_by_key(|&name| (self.sort(name).is_none(), self.stem(name) == "s"));
        (holes.len() == 2).then_some(TemplateExample { tokens, holes, shape: ConfigurationShape::Template })
    }

    fn pieces_to_print(&self, example: &TemplateExample) -> Vec<TemplatePiece> {
        self.pieces_around(example.tokens, example.holes.iter().copied().enumerate().collect())
    }

    /// The symbols of an example around its holes.
    fn pieces_around(&self, tokens: TokenRun, mut holes: Vec<(usize, Span)>) -> Vec<TemplatePiece> {
        let symbols = |start, end| {
            TemplatePiece::Symbols(interned::text(&self.grammar.slice(Span { start, end }).replace(is_blank, " ")))
        };

        holes.sort_by_key(|(_, span)| span.start);
        let (mut pieces_to_print, Span { mut start, end }) = (Vec::new(), tokens.span());
        for (hole, span) in holes {
            pieces_to_print.extend([symbols(start, span.start), TemplatePiece::Hole(hole)]);
            start = span.end;
        }
        pieces_to_print.extend((start < end).then(|| symbols(start, end)));
        pieces_to_print
    }

    /// What to read an example by, unless a built-in spelling reads it.
    fn tokens_to_read(&self, example: &TemplateExample) -> Result<Option<Vec<TemplateToken>>, Diagnostic> {
        if example.shape != ConfigurationShape::Template {
            return Ok(None);
        }
        let first = example.tokens[0];
        if first.kind == TreeKind::Numeral || "#%-*+|•◦‣·▪–`~│├└─┣┗━┃╰".chars().any(|mark| first.is_symbol(mark))
        {
            return Err(self.line.refuse("in a derivation, a line that starts so has a comment, a bullet or a number"));
        }
        tokens_of(&self.pieces_to_print(example), false).map(Some).map_err(|why| self.line.refuse(why))
    }
}

/// Sets the judgment of its own sort, and of those that it serves. An expression has no place for a statement's outputs.
fn set_served(
    judgment: JudgmentNotation,
    tokens: Option<Vec<TemplateToken>>,
    course: &Course,
    written: &mut Vec<JudgmentNotation>,
    templates: &mut Templates,
) {
    let is_a_context = |extra: &Extra| {
        extra.component().is_some_and(|index| course.signature.components[index].kind == ComponentKind::Context)
    };
    let others: &[Sort] = match judgment.sort {
        Sort::Statement if judgment.placed.iter().all(is_a_context) => &[Sort::Number, Sort::Truth],
        Sort::Number => &[Sort::Truth],
        _ => &[],
    };
    for &sort in [judgment.sort].iter().chain(others) {
        let earlier = written.iter().position(|other| other.sort == sort).map(|place| written.remove(place));
        let letter = if sort == judgment.sort { judgment.letter } else { earlier.and_then(|earlier| earlier.letter) };
        written.push(JudgmentNotation { sort, letter, ..judgment.clone() });
        templates.big_steps.retain(|(other, _)| *other != sort);
        templates.big_steps.extend(tokens.clone().map(|tokens| (sort, tokens)));
    }
    templates.big_steps.sort_by_key(|(sort, _)| Sort::BUILT_IN.iter().position(|other| other == sort));
}
