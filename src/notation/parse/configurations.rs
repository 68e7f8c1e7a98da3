//! A phrase with a store: `⟨S, σ⟩`, `⟨σ, S⟩`, `σ ⊢ c`, `c / st`, `S, σ`.

use chumsky::prelude::*;

use super::Grammar;
use super::arrows::{self, Arrow};
use super::justifications::JustificationParsers;
use super::stores::{StoreParsers, canonical, stem};
use super::symbols::{MAPS_TO, STORE_ONLY_SYMBOLS, TURNSTILES};
use super::templates::template_parser;
use super::tokens::{BoxedParser, TokenRun, group, inside, one_until, parse, symbol, token, until, word};
use crate::syntax::{Templates, TreeKind, Word};

#[derive(Clone, Copy)]
pub struct ConfigurationSyntax<'a> {
    pub phrase: TokenRun<'a>,
    pub store: TokenRun<'a>,
    pub shape: ConfigurationShape,
    /// The phrase and the store, if the store may also be the first part, as in `⟨s, W⟩`. See
    /// [`Grammar::settle_order`].
    reversed: Option<(TokenRun<'a>, TokenRun<'a>)>,
}

/// How a configuration is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ConfigurationShape {
    /// `⟨S, σ⟩`.
    Pair,
    /// `⟨σ, S⟩`.
    StoreFirst,
    /// `σ ⊢ c` and `st =[ c ]=>`.
    Turnstile,
    /// `c / st`.
    Slash,
    /// `S, σ`.
    Comma,
    /// The shape of a `judgment` line that is none of the above.
    Template,
}

/// What a name is known to stand for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum NameKind {
    Phrase,
    Unknown,
    Store,
}

/// The parsers of configurations, and of what ends one.
pub(super) struct ConfigurationParsers<'a> {
    pub big_arrow: BoxedParser<'a, Arrow>,
    pub small_arrow: BoxedParser<'a, Arrow>,
    /// A store, or `?` in place of one.
    pub store: BoxedParser<'a, TokenRun<'a>>,
    /// An arrow, a justification or the end of the line. It takes nothing.
    pub follow: BoxedParser<'a, ()>,
    pub pair: BoxedParser<'a, ConfigurationSyntax<'a>>,
    pub unbracketed: BoxedParser<'a, ConfigurationSyntax<'a>>,
    /// Any of the spellings that a small step has.
    pub configuration: BoxedParser<'a, ConfigurationSyntax<'a>>,
    /// The contents of `⟨3⟩` or `⟨x ↦ 3⟩`, as K writes a result.
    pub bracketed_result: BoxedParser<'a, TokenRun<'a>>,
}

impl<'a> ConfigurationSyntax<'a> {
    pub(super) fn new(phrase: TokenRun<'a>, store: TokenRun<'a>, shape: ConfigurationShape) -> ConfigurationSyntax<'a> {
        ConfigurationSyntax { phrase, store, shape, reversed: None }
    }
}

/// The two parts of a pair, and then `closer`. The phrase may have commas of its own.
fn parts_of_pair<'a>(
    stores: &StoreParsers<'a>,
    enclosed: BoxedParser<'a, ()>,
    closer: BoxedParser<'a, ()>,
) -> BoxedParser<'a, ConfigurationSyntax<'a>> {
    let (comma, store) = (symbol(&[","]), store_or_unknown(enclosed));
    let last_store = comma.clone().ignore_then(store.clone()).then_ignore(closer.clone()).boxed();
    let end_of_phrase = comma.clone().ignore_then(stores.binding_start.clone()).or(last_store.clone().ignored());
    let store_first = store.then_ignore(comma).then(one_until(closer.clone())).then_ignore(closer);
    let store_first = store_first.map(|(store, phrase)| (phrase, store)).boxed();
    let phrase_first = store_first.clone().or_not().rewind().then(until(end_of_phrase)).then(last_store);
    phrase_first
        .filter(|((_, phrase), _)| !phrase.has_symbol(MAPS_TO))
        .map(|((reversed, phrase), store)| ConfigurationSyntax {
            phrase,
            store,
            shape: ConfigurationShape::Pair,
            reversed,
        })
        .or(store_first.map(|(phrase, store)| ConfigurationSyntax::new(phrase, store, ConfigurationShape::StoreFirst)))
        .boxed()
}

fn store_or_unknown<'a, T: 'a>(store: BoxedParser<'a, T>) -> BoxedParser<'a, TokenRun<'a>> {
    store.ignored().or(symbol(&["?"]).ignored()).to_slice().map(TokenRun).boxed()
}

/// A store, and the values of all states if they follow it. Only then must the store have a store's letter.
fn with_states<'a, T: 'a>(
    text: &'a str,
    templates: &Templates,
    store: BoxedParser<'a, T>,
    follow: BoxedParser<'a, ()>,
) -> BoxedParser<'a, ()> {
    let ((count, letter), store) = (templates.states, store.ignored().boxed());
    if count == 0 {
        return store;
    }
    let named = word(text, move |word| ["σ", "s", "st", letter].contains(&stem(&canonical(word)))).ignored().boxed();
    let start = named.clone().or(token(|token| (token.kind != TreeKind::Word).then_some(())));
    let value = named.not().then(one_until(symbol(&[",", ">"]).ignored().or(follow).boxed()));
    let states = symbol(&[","]).then(value).repeated().exactly(count);
    start.rewind().then(store.clone()).then(states).ignored().or(store).boxed()
}

impl<'a> ConfigurationParsers<'a> {
    pub fn new(
        text: &'a str,
        templates: &Templates,
        stores: &StoreParsers<'a>,
        justifications: &JustificationParsers<'a>,
    ) -> Self {
        let (big_arrow, small_arrow) = (arrows::big_step(text), arrows::small_step(text, templates.arrow.clone()));
        let arrow = big_arrow.clone().or(small_arrow.clone()).ignored().rewind().boxed();
        let follow = arrow.clone().or(justifications.start.clone()).boxed();
        let store = store_or_unknown(with_states(text, templates, stores.store.clone(), follow.clone()));
        let enclosed = with_states(text, templates, stores.enclosed.clone(), end().boxed());

        let after_pair = follow.clone().or(symbol(&["||", "?", "="]).ignored().rewind()).boxed();
        // `<` and `>` are relations too, so they are no group.
        let (opener, closer) = (symbol(&["<"]), symbol(&[">"]).ignore_then(after_pair.clone()).boxed());
        let pair = inside("(⟨", parts_of_pair(stores, enclosed.clone(), end().boxed())).then_ignore(after_pair.clone());
        let pair = pair.or(opener.clone().ignore_then(parts_of_pair(stores, enclosed.clone(), closer.clone()))).boxed();

        let maps_to = symbol(&["/"]).to(ConfigurationShape::Slash).or(symbol(&[","]).to(ConfigurationShape::Comma));
        let last_store = maps_to.then(store.clone()).then_ignore(follow.clone()).boxed();
        // A line that goes on with a store of the line before has a bracket with no partner, or a binding.
        let no_phrase = token(|token| token.is_unmatched().then_some(())).or(symbol(STORE_ONLY_SYMBOLS).ignored());
        let phrase = until(choice((last_store.clone().ignored(), no_phrase, arrow.clone())));
        let unbracketed = phrase.filter(|phrase| !phrase.is_empty()).then(last_store);
        let unbracketed = unbracketed.map(|(phrase, (shape, store))| ConfigurationSyntax::new(phrase, store, shape));

        let phrase = until(arrow.clone().or(word(text, |word| word == "by").ignored()));
        let turnstile = store.clone().then_ignore(symbol(TURNSTILES)).then(phrase);
        let turnstile =
            turnstile.map(|(store, phrase)| ConfigurationSyntax::new(phrase, store, ConfigurationShape::Turnstile));

        let mut spellings = vec![pair.clone(), turnstile.boxed(), unbracketed.clone().boxed()];
        if let Some(template) = &templates.configuration {
            let parts = template_parser(text, template, stores, arrow, justifications);
            spellings.insert(
                0,
                parts.map(|parts| ConfigurationSyntax::new(parts[0], parts[1], ConfigurationShape::Template)).boxed(),
            );
        }

        let bracketed_result =
            group("⟨").then_ignore(after_pair).or(opener.ignore_then(until(closer.clone())).then_ignore(closer));
        let is_a_result = move |&run: &TokenRun<'a>| !run.has_symbol(&[","]) || parse(&enclosed, run).is_some();
        ConfigurationParsers {
            big_arrow,
            small_arrow,
            store,
            follow,
            pair,
            unbracketed: unbracketed.boxed(),
            configuration: choice(spellings).boxed(),
            bracketed_result: bracketed_result.filter(is_a_result).boxed(),
        }
    }
}

impl<'a> Grammar<'a> {
    /// The configuration that is all of `run`.
    pub fn configuration(&self, run: TokenRun<'a>) -> Option<ConfigurationSyntax<'a>> {
        parse(&self.step_parsers().configurations.configuration, run)
    }

    /// The store of a small step's configuration, and the states that are written after it.
    pub fn store_and_states(&self, run: TokenRun<'a>) -> (TokenRun<'a>, Vec<TokenRun<'a>>) {
        let mut items = run.items();
        let store = &self.step_parsers().configurations.store;
        let has_states = items.len() > 1 && items.len() == self.templates.states.0 + 1 && parse(store, run).is_some();
        if has_states && self.store(items[0]).is_some() { (items.remove(0), items) } else { (run, Vec::new()) }
    }

    /// A result without the brackets that K puts around it.
    pub fn without_brackets(&self, result: TokenRun<'a>) -> TokenRun<'a> {
        parse(&self.step_parsers().configurations.bracketed_result, result).unwrap_or(result)
    }

    /// Settles which part of a pair is the store: the one that looks more like a store, or else the one that the
    /// course has there. `has_a_value` says that the phrase is an expression, so `{}` is no empty block.
    pub fn settle_order(
        &self,
        configuration: ConfigurationSyntax<'a>,
        has_a_value: bool,
        kind_of: &dyn Fn(&str) -> NameKind,
    ) -> ConfigurationSyntax<'a> {
        let Some((phrase, first)) = configuration.reversed else { return configuration };
        let is_store_first = self.templates.first_store.is_some();
        let first_kind = self.kind_of_part(first, is_store_first || has_a_value, kind_of);
        let last_kind = match configuration.store.word() {
            None if !is_store_first => NameKind::Store,
            _ => self.kind_of_part(configuration.store, has_a_value, kind_of),
        };
        if first_kind > last_kind || (first_kind == last_kind && is_store_first) {
            ConfigurationSyntax::new(phrase, first, ConfigurationShape::StoreFirst)
        } else {
            configuration
        }
    }

    /// What a part of a pair that has the shape of a store looks like. `{x := 1}` is a store only where one is
    /// expected.
    pub fn kind_of_part(&self, part: TokenRun<'a>, is_expected: bool, kind_of: &dyn Fn(&str) -> NameKind) -> NameKind {
        let Some(store) = self.store(part) else { return NameKind::Store };
        if let Some(name) = store.name().map(|name| self.slice(name)) {
            return match kind_of(name) {
                _ if Word::kind_of(name).is_some() => NameKind::Phrase,
                NameKind::Unknown
                    if [Some("σ"), self.templates.first_store].contains(&Some(stem(&canonical(name)))) =>
                {
                    NameKind::Store
                }
                kind => kind,
            };
        }
        let (Some(only), &[list]) = (part.single(), &store.lists[..]) else { return NameKind::Store };
        // `[x = 1]` and `[x <- 1]` are also conditions, which have a value too.
        let is_a_condition = only.is_group('[') && !list.is_empty() && !list.has_symbol(&[":", "←"]);
        match () {
            _ if list.has_symbol(STORE_ONLY_SYMBOLS) => NameKind::Store,
            _ if is_a_condition => NameKind::Unknown,
            _ if is_expected || only.is_group('[') => NameKind::Store,
            _ => NameKind::Unknown,
        }
    }
}
