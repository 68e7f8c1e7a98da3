//! The lines that say how a course prints things. Each is an example of what it should look like.

use super::letters;
use super::lines::{DirectiveLine, RuleFile};
use crate::base::words::quote;
use crate::base::{Diagnostic, Span, interned};
use crate::notation::course::OPERATORS;
use crate::notation::{Course, RuleId, Stencil};
use crate::rules::Category;
use crate::syntax::cursor::Cursor;
use crate::syntax::judgment::{self, Arrow};
use crate::syntax::stores::{StoreTerm, bindings_in};
use crate::syntax::{self, Sort, TokenKind, Word, is_blank};

/// Longer symbols would crowd out what a judgment says.
pub(super) const LONGEST: usize = 60;

pub(super) type Set = Result<(), Diagnostic>;

/// The symbols of an example around its holes, which are numbered as they are given.
pub(super) fn stencil<const N: usize>(file: &RuleFile, example: Span, holes: [Span; N]) -> Vec<Stencil> {
    let mut holes: Vec<(usize, Span)> = holes.into_iter().enumerate().collect();
    holes.sort_by_key(|(_, span)| span.start);
    let symbols =
        |start, end| Stencil::Symbols(interned::text(&file.slice(Span { start, end }).replace(is_blank, " ")));
    let (mut stencil, mut at) = (Vec::new(), example.start);
    for (hole, span) in holes {
        stencil.extend([symbols(at, span.start), Stencil::Hole(hole)]);
        at = span.end;
    }
    stencil.extend((at < example.end).then(|| symbols(at, example.end)));
    stencil
}

impl Course {
    /// A statement's judgment also serves expressions, and an arithmetic one booleans, until a later line says otherwise.
    pub(super) fn set_judgment(&mut self, file: &RuleFile, line: &DirectiveLine) -> Set {
        let written = judgment::read(&file.text, line.argument, Arrow::Expected).transpose()?;
        let (written, result) = (written.and_then(|written| written.result.map(|result| (written, result))))
            .filter(|_| line.argument.range().len() <= LONGEST)
            .ok_or_else(|| line.refuse("this is not a judgment"))?;
        let phrase = Cursor::new(&file.text, written.phrase).to_end();
        let Some(Category::Phrase(sort)) = letters::category_of(file.slice(phrase)) else {
            return Err(line.refuse("the phrase of this judgment should be one letter: `S`, `a` or `b`"));
        };
        let store = written.store.base.filter(|_| written.store.lists.is_empty());
        let store = store.ok_or_else(|| line.refuse("the store of this judgment should be a name"))?;
        let stencil = stencil(file, line.argument, [phrase, store, result]);
        let served: &[Sort] = match sort {
            Sort::Statement => &[Sort::Statement, Sort::Number, Sort::Truth],
            Sort::Number => &[Sort::Number, Sort::Truth],
            Sort::Truth => &[Sort::Truth],
        };
        served.iter().for_each(|&sort| self.judgments[sort as usize].0 = stencil.clone());
        self.judgments[sort as usize].1 = letters::letter(&syntax::canonical(file.slice(phrase)));
        if sort == Sort::Statement {
            self.store = interned::text(letters::stem(&syntax::canonical(file.slice(store))));
        }
        Ok(())
    }

    pub(super) fn set_update(&mut self, file: &RuleFile, line: &DirectiveLine) -> Set {
        let list = StoreTerm::whole(&file.text, line.argument).and_then(|store| store.lists.first().copied());
        let binding = list.and_then(|list| bindings_in(&file.text, list).ok()?.into_iter().next());
        self.update = interned::text(file.slice(binding.ok_or_else(|| line.refuse("this is not an update"))?.joint));
        Ok(())
    }

    pub(super) fn set_truths(&mut self, file: &RuleFile, line: &DirectiveLine) -> Set {
        self.truths = match file.words(line.argument)[..] {
            ["tt", "ff"] | ["ff", "tt"] => ["ff", "tt"],
            ["true", "false"] | ["false", "true"] => ["false", "true"],
            _ => return Err(line.refuse("the truth values are `tt ff` or `true false`")),
        };
        Ok(())
    }

    /// From the keywords and symbols of an example.
    pub(super) fn set_spellings(&mut self, words: &[(TokenKind, &str)]) {
        let words: Vec<(TokenKind, &'static str)> =
            words.iter().map(|&(kind, text)| (kind, interned::text(text))).collect();
        let closer = words
            .last()
            .filter(|(kind, _)| matches!(kind, TokenKind::Fi | TokenKind::Od | TokenKind::End))
            .map(|&(_, text)| text);
        let mut others = &words[..];
        match words[..] {
            [(TokenKind::If, _), ..] => self.closers.conditional = closer,
            [(TokenKind::While, _), ..] => self.closers.repetition = closer,
            [(TokenKind::Let | TokenKind::Var, keyword), (_, binder), ..] => {
                (self.local, others) = ((keyword, binder, closer), &words[2..]);
            }
            _ => {}
        }
        self.spellings.extend(others.iter().map(|&(kind, text)| match kind {
            TokenKind::OrWord => (TokenKind::Or, text),
            TokenKind::DoubleEquals => (TokenKind::Equals, text),
            _ => (kind, text),
        }));
    }

    /// `name while-true WHILE-T`, or for one operator `name arith + E-Plus`. Returns the rule.
    pub(super) fn set_name(&mut self, file: &RuleFile, line: &DirectiveLine) -> Result<RuleId, Diagnostic> {
        let words = file.words(line.argument);
        let [id, first, rest @ ..] = &words[..] else {
            return Err(line.refuse("this needs a rule's id and then its name"));
        };
        let operator = OPERATORS.iter().find(|(_, kind)| !rest.is_empty() && Some(*kind) == Word::new(first).kind);
        let (rule, only) = (RuleId::named(id), operator.map(|&(constructor, _)| constructor));
        let name = words[1 + usize::from(only.is_some())..].join(" ");
        if name.chars().count() > LONGEST || name.contains(char::is_control) {
            return Err(line.refuse(format!("{} is not a name of at most {LONGEST} characters", quote(name))));
        }
        self.names.retain(|&(own, own_only, _)| own != rule || (only.is_some() && own_only != only));
        self.names.push((rule, only, interned::text(&name)));
        Ok(rule)
    }
}
