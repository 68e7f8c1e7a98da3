//! The `judgment` lines. Each is an example with names in it, and becomes a template to print by and to read by.

use super::letters::{self, Letters};
use super::lines::DirectiveLine;
use super::notation::{DirectiveResult, LONGEST};
use crate::base::{Diagnostic, Span, interned};
use crate::notation::parse::{
    ConfigurationShape, ConfigurationSyntax, Expecting, Grammar, NameKind, TokenRun, canonical, stem,
};
use crate::notation::{Count, Course, TemplatePiece};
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
    fn stem(&self, name: Span) -> String {
        stem(&canonical(self.grammar.slice(name))).to_string()
    }

    fn sort(&self, name: Span) -> Option<Sort> {
        self.letters.sort(self.grammar.slice(name))
    }

    fn tokens(&self) -> Option<TokenRun<'a>> {
        (self.line.argument.range().len() <= LONGEST).then(|| self.grammar.tokens(self.line.argument))
    }

    /// A statement's judgment also serves expressions, and an arithmetic one booleans, until a later line says
    /// otherwise.
    pub fn set_big_step(&self, course: &mut Course, templates: &mut Templates) -> DirectiveResult {
        let tokens =
            self.tokens().ok_or_else(|| self.line.refuse(format!("a judgment is limited to {LONGEST} bytes")))?;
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
        let served = [Sort::Statement, Sort::Number, Sort::Truth].into_iter().skip_while(|&other| other != sort);
        for sort in served {
            course.judgments[sort as usize].0 = self.pieces_to_print(&example);
            templates.big_steps[sort as usize] = tokens_to_read.clone();
        }
        course.judgments[sort as usize].1 = letters::letter(&canonical(self.grammar.slice(phrase)));
        if sort == Sort::Statement {
            course.store = interned::text(&self.stem(store));
        }
        if sort == Sort::Statement || example.shape == ConfigurationShape::StoreFirst {
            templates.first_store =
                (example.shape == ConfigurationShape::StoreFirst).then(|| interned::text(&self.stem(store)));
        }
        Ok(())
    }

    fn built_in(&self, tokens: TokenRun<'a>) -> Result<TemplateExample<'a>, Diagnostic> {
        let judgment = self.grammar.big_step(tokens, Expecting::Judgment).transpose()?;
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

    /// The symbols of an example around its holes.
    fn pieces_to_print(&self, example: &TemplateExample) -> Vec<TemplatePiece> {
        let symbols = |start, end| {
            TemplatePiece::Symbols(interned::text(&self.grammar.slice(Span { start, end }).replace(is_blank, " ")))
        };
        let mut holes: Vec<(usize, Span)> = example.holes.iter().copied().enumerate().collect();
        holes.sort_by_key(|(_, span)| span.start);
        let (mut pieces_to_print, Span { mut start, end }) = (Vec::new(), example.tokens.span());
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
        self.template_tokens(example.tokens, &example.holes).map(Some)
    }

    fn template_tokens(&self, tokens: TokenRun, holes: &[Span]) -> Result<Vec<TemplateToken>, Diagnostic> {
        let hole_at = |token: &TokenTree| holes.iter().position(|&hole| hole == token.span);
        if tokens.windows(2).any(|pair| pair.iter().all(|token| hole_at(token).is_some())) {
            return Err(self.line.refuse("a word or a symbol must stand between two parts of a judgment"));
        }
        let template_token = |token: &TokenTree| match (token.kind, hole_at(token)) {
            (_, Some(hole)) => Ok(TemplateToken::Hole(hole)),
            (TreeKind::Group(opener), _) => Ok(TemplateToken::Group(
                interned::text(&opener.to_string()),
                self.template_tokens(TokenRun(token.inside), holes)?,
            )),
            _ if token.is_unmatched() => Err(self.line.refuse("a bracket of this judgment has no partner")),
            _ => Ok(TemplateToken::Token(interned::text(self.grammar.slice(token.span)))),
        };
        tokens.iter().map(template_token).collect()
    }
}
