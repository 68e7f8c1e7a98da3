//! What a rule set adds to the notation that is always read.

use std::collections::HashMap;

use super::ast::production::{Production, Symbol, Word};
use super::lexer::token::TokenKind;
use super::productions::{PRINTING, READING};
use super::{Sort, Term};
use crate::base::Name;

#[derive(Clone, Default)]
pub struct Dialect {
    pub productions: Vec<Production>,
    /// The productions that are short for another phrase. Its metavariables are numbered as the production's holes.
    pub meanings: HashMap<Production, Term>,
    /// Each further spelling, with the word that it stands for.
    pub spellings: Vec<(&'static str, Word)>,
    /// Each starts a comment that goes to the end of its line.
    pub comments: Vec<&'static str>,
    pub closers: Closers,
    pub templates: Templates,
}

/// The ways to write a judgment that `judgment` lines add to the built-in ones.
#[derive(Clone, Default)]
pub struct Templates {
    /// The big step of each sort that no built-in spelling reads.
    pub big_steps: Vec<(Sort, Vec<TemplateToken>)>,
    /// The big steps that have further parts, or lack a store. Two sorts may have one shape, and differ in its parts.
    pub extended: Vec<(Sort, Vec<TemplateToken>)>,
    /// The configuration of a small step.
    pub configuration: Option<Vec<TemplateToken>>,
    /// The tokens of a small step's arrow.
    pub arrow: Vec<&'static str>,
    /// The letter of the store, if that comes first in a pair.
    pub first_store: Option<&'static str>,
    /// How many states follow the store of a small step, and the letter of that store.
    pub states: (usize, &'static str),
}

#[derive(Clone, PartialEq, Eq)]
pub enum TemplateToken {
    Token(&'static str),
    /// Brackets, by the opening one, with the items between them.
    Group(&'static str, Vec<TemplateToken>),
    /// The phrase, the store or the result, as 0, 1 and 2.
    Hole(usize),
    /// The further part with this number. It does not start with one of the words, which belong to other parts.
    Extra(usize, Vec<&'static str>),
    /// A further part with its separator, which a rule may leave out.
    Optional(Vec<TemplateToken>),
    /// Items in `⟨ ⟩`, `( )` or `< >`. Around outputs, the brackets may be left out.
    Pair {
        items: Vec<TemplateToken>,
        needs_brackets: bool,
    },
    /// Any spelling of an arrow, and of `⊢`.
    Arrow,
    Turnstile,
    /// What stands between the parts before a turnstile. After the last one that is written, it is left out.
    Separator(&'static str),
}

/// The words that a course ends its bodies with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Closers {
    pub conditional: Option<&'static str>,
    pub repetition: Option<&'static str>,
}

impl Dialect {
    /// The letters of the sorts that it declares.
    pub fn declared_sorts(&self) -> Vec<Name> {
        let mut letters = Vec::new();
        for production in &self.productions {
            if let Sort::Declared(letter) = production.sort()
                && !letters.contains(&letter)
            {
                letters.push(letter);
            }
        }
        letters
    }

    /// The keywords that the dialect adds to the core's.
    pub fn keywords(&self) -> impl Iterator<Item = &'static str> {
        let words =
            self.productions.iter().flat_map(|production| production.words()).filter(|word| word.kind.is_none());
        let texts = words.map(|word| word.text).chain(self.spellings.iter().map(|&(text, _)| text));
        let effects = PRINTING.into_iter().chain(READING).filter(|_| !self.productions.is_empty());
        texts.filter(|text| text.starts_with(super::lexer::characters::starts_word)).chain(effects)
    }

    /// The token of the core that `word` is one more spelling of.
    pub(super) fn kind_of(&self, word: &str) -> Option<TokenKind> {
        self.spellings.iter().rfind(|(text, _)| *text == word)?.1.kind
    }

    /// The production that has `symbol` in one of its own symbols.
    pub(super) fn production_with(&self, symbol: &str) -> Option<Production> {
        let has_it = |word: Word| word.kind.is_none() && !word.is_keyword() && word.text.contains(symbol);
        let is_spelt_so =
            |word: Word| self.spellings.iter().any(|&(text, meant)| meant == word && text.contains(symbol));
        self.productions
            .iter()
            .copied()
            .find(|production| production.words().any(|word| has_it(word) || is_spelt_so(word)))
    }

    /// The words that a condition follows, so that a `#` after them is not-equal.
    pub(super) fn condition_starters(&self) -> Vec<Word> {
        let pairs = self.productions.iter().flat_map(|production| production.symbols().windows(2));
        let mut words: Vec<Word> = pairs
            .filter_map(
                |pair| if let [Symbol::Word(word), Symbol::Phrase(Sort::Truth)] = *pair { Some(word) } else { None },
            )
            .collect();
        let spelt = self.spellings.iter().filter(|(_, word)| words.contains(word));
        words.extend(spelt.map(|&(text, _)| Word { text, kind: None }).collect::<Vec<_>>());
        words.extend(super::layout::preamble::ELSE_IF.map(|text| Word { text, kind: None }));
        words
    }
}
