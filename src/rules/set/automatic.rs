//! The additions that a program gets unasked, if it needs them and would be an error without.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use crate::rules::layers::{self, Layer, LayerOrigin};
use crate::rules::parse::{Directive, alternatives_in, production_in};
use crate::rules::{Addition, RuleRequest, Rules, StepKind};
use crate::syntax::{self, Production, Program, Word};

/// What an automatic addition adds to the language.
struct AdditionSyntax {
    addition: Addition,
    productions: Vec<Production>,
    /// Its further spellings of keywords.
    spellings: Vec<Word>,
}

static SYNTAX: LazyLock<[AdditionSyntax; Addition::AUTOMATIC.len()]> = LazyLock::new(|| {
    Addition::AUTOMATIC.map(|addition| {
        let file = Layer::of(addition).file;
        let arguments =
            |keyword| file.lines.iter().filter(move |line| line.keyword == keyword).map(|line| line.argument);
        let texts = arguments(Directive::Syntax).map(|text| alternatives_in(&file, text));
        let texts = texts.flat_map(|(sort, texts)| texts.into_iter().map(move |text| (sort, text)));
        let productions = texts.filter_map(|(sort, text)| Some(production_in(&file, sort, text).ok()?.0)).collect();
        let spellings = arguments(Directive::Spelling).map(|text| Word::new(file.words(text)[0])).collect();
        AdditionSyntax { addition, productions, spellings }
    })
});

/// Makes a rule set again with more additions, each such set once.
pub struct Extender {
    requests: Vec<RuleRequest>,
    layers: Vec<Layer>,
    made: Mutex<HashMap<Vec<Addition>, Option<Arc<Rules>>>>,
}

/// Whether a text has the word: as a word of its own, or anywhere if it is a symbol.
fn has_word(text: &str, word: Word) -> bool {
    match word.is_keyword() {
        true => text.split(|c| !syntax::continues_word(c)).any(|written| written.eq_ignore_ascii_case(word.text)),
        false => text.contains(word.text),
    }
}

impl Extender {
    pub fn new(requests: &[RuleRequest], layers: &[Layer]) -> Extender {
        Extender { requests: requests.to_vec(), layers: layers.to_vec(), made: Mutex::default() }
    }

    /// The rule set with each addition that `is_needed`. `None` if there is none, or if the
    /// user's files cannot go on top of them.
    fn with(&self, is_needed: impl Fn(&AdditionSyntax) -> bool) -> Option<Arc<Rules>> {
        let is_new = |addition| self.layers.iter().all(|layer| layer.origin != LayerOrigin::Addition(addition));
        let needed = SYNTAX.iter().filter(|syntax| is_new(syntax.addition) && is_needed(syntax));
        let needed = Some(Vec::from_iter(needed.map(|syntax| syntax.addition))).filter(|needed| !needed.is_empty())?;
        let make = |needed: &Vec<Addition>| {
            Rules::of_layers(&self.requests, layers::with_additions(self.layers.clone(), needed), StepKind::Big)
                .and_then(Rules::with_small_steps)
                .ok()
                .map(Arc::new)
        };
        self.made.lock().unwrap_or_else(PoisonError::into_inner).entry(needed).or_insert_with_key(make).clone()
    }

    /// The rule set with the additions whose words a program has.
    pub fn for_text(&self, text: &str) -> Option<Arc<Rules>> {
        self.with_words(|word| has_word(text, word))
    }

    /// The same for the texts of a derivation, where most brackets are those of an update.
    pub fn for_derivation(&self, texts: &[&str]) -> Option<Arc<Rules>> {
        let is_an_index = |after: &str| {
            after
                .split(']')
                .next()
                .is_some_and(|inside| !inside.contains(['↦', '←', '>', '<', '=', '[']) && inside.len() < 100)
        };
        let has_index = |text: &str| {
            text.match_indices('[').any(|(at, _)| {
                text[..at].ends_with(syntax::continues_word)
                    && is_an_index(&text[at + 1..text.floor_char_boundary(at + 102)])
            }) || text.contains(":= [")
        };
        self.with_words(|word| {
            texts.iter().any(|text| if word.text == "[" { has_index(text) } else { has_word(text, word) })
        })
    }

    fn with_words(&self, is_written: impl Fn(Word) -> bool) -> Option<Arc<Rules>> {
        // A word of the core starts no phrase of an addition, but for the bracket of an index.
        let is_telling =
            |word: &Word| word.kind.is_none_or(|kind| kind == syntax::TokenKind::LeftSquare) && word.text != "for";
        let is_first = |production: &Production| production.words().next().filter(is_telling).is_some_and(&is_written);
        let is_needed = |forms: &AdditionSyntax| {
            forms.productions.iter().any(is_first) || forms.spellings.iter().copied().any(&is_written)
        };
        // A user's file may give the same words a meaning that does not go with the addition's.
        let has_users_word = |production: &Production| {
            production.words().next().is_some_and(|word| {
                self.layers
                    .iter()
                    .any(|layer| layer.origin == LayerOrigin::User && has_word(layer.file.source.text(), word))
            })
        };
        self.with(is_needed)
            .or_else(|| self.with(|forms| is_needed(forms) && !forms.productions.iter().any(has_users_word)))
    }
}

impl Rules {
    /// The rules that a program was read with: these, or these with the additions that it has needed.
    pub fn for_program(self: &Arc<Rules>, program: &Program) -> Arc<Rules> {
        let is_unknown = |production: &Production| {
            production.effect().is_none()
                && (!self.dialect.productions.contains(production) || self.dialect.meanings.contains_key(production))
        };
        let unknown = Vec::from_iter(program.productions().filter(is_unknown));
        let extended = (!unknown.is_empty()).then(|| {
            self.extender.with(|forms| forms.productions.iter().any(|production| unknown.contains(production)))
        });
        extended.flatten().unwrap_or_else(|| self.clone())
    }
}
