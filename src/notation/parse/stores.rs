//! Stores and updates: `{x ↦ 7}`, `[x := 7]`, `(X !-> 2; st)`, `∅`, `σ[x ↦ 1]`, `x ↦ 7`.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use chumsky::prelude::*;

use super::Grammar;
use super::justifications::{is_a_label, starts_justification};
use super::symbols::{ARROWS, BIG_STEP_ARROWS, BINDING_SYMBOLS, MAPS_TO, STORE_ONLY_SYMBOLS};
use super::tokens::{BoxedParser, TokenRun, group, one_until, parse, rest, separated, symbol, token, word};
use crate::base::words::{quote, thousands};
use crate::base::{Diagnostic, Int, Name, Span, limits};
use crate::syntax::{self, Gap, GivenStore, TokenKind, TreeKind, Word};

/// The symbol of Software Foundations, whose newest binding stands first.
const PREPENDS: &[&str] = &["!->"];
/// After a store's letter, this names the store in which a procedure's body starts.
pub const ZERO_STORE: &str = "_zero";
const EMPTY: [&str; 3] = ["∅", "⌀", "empty_st"];

/// The shape of a store, before any of its bindings is read.
#[derive(Clone, Default)]
pub struct StoreSyntax<'a> {
    /// The name of the store that it is or updates, unless that is the empty one.
    pub base: Option<Span>,
    /// What stands in each pair of brackets. Later lists override earlier ones.
    pub lists: Vec<TokenRun<'a>>,
}

/// One binding of a store, such as `x ↦ 7`.
#[derive(Clone, Copy)]
pub struct BindingSyntax<'a> {
    pub name: Span,
    pub maps_to: Span,
    pub value: TokenRun<'a>,
}

/// The parsers of stores.
pub(super) struct StoreParsers<'a> {
    /// A name, or bindings in brackets, with any updates.
    pub bracketed: BoxedParser<'a, StoreSyntax<'a>>,
    /// A store where an arrow may follow it.
    pub store: BoxedParser<'a, StoreSyntax<'a>>,
    /// A store inside brackets, where `x -> 7` needs none of its own.
    pub enclosed: BoxedParser<'a, StoreSyntax<'a>>,
    /// `x ->`, which no phrase has.
    pub binding_start: BoxedParser<'a, ()>,
    items: BoxedParser<'a, Vec<TokenRun<'a>>>,
    binding: BoxedParser<'a, BindingSyntax<'a>>,
}

impl StoreSyntax<'_> {
    /// The name that is all of it.
    pub fn name(&self) -> Option<Span> {
        self.base.filter(|_| self.lists.is_empty())
    }
}

impl<'a> StoreParsers<'a> {
    pub fn new(text: &'a str) -> StoreParsers<'a> {
        let name = word(text, |word| !EMPTY.contains(&word));
        let empty = token(move |token| EMPTY.contains(&&text[token.span.range()]).then(StoreSyntax::default));
        let listed = move |list: TokenRun<'a>| match list.0 {
            // `(X !-> 2; st)` is an update of `st`.
            [bindings @ .., semicolon, last] if semicolon.is_symbol(';') && last.kind == TreeKind::Word => {
                let base = Some(last.span).filter(|last| !EMPTY.contains(&&text[last.range()]));
                StoreSyntax { base, lists: vec![TokenRun(bindings)] }
            }
            _ => StoreSyntax { base: None, lists: vec![list] },
        };
        let first = choice((
            name.clone().map(|base| StoreSyntax { base: Some(base), lists: Vec::new() }),
            empty,
            group("{[").map(|list| StoreSyntax { base: None, lists: vec![list] }),
            group("(").filter(|list| list.has_symbol(PREPENDS)).map(listed),
        ));
        let bracketed = first.foldl(group("[").filter(|&list| !is_a_label(list)).repeated(), |mut store, list| {
            store.lists.push(list);
            store
        });
        let bracketed = bracketed.boxed();
        let or_bare = |symbols: &'static [&'static str]| {
            let justification = token(move |token| {
                let is_a_justification = token.kind == TreeKind::Word
                    && (token.gap == Gap::Wide || starts_justification(&text[token.span.range()]));
                (is_a_justification || (token.gap != Gap::None && is_a_label(TokenRun(token.inside))))
                    .then_some(token.span)
            });
            let value =
                one_until(choice((symbol(&[",", ";", ">"]), symbol(ARROWS), symbol(BIG_STEP_ARROWS), justification)));
            let binding = name.clone().then(group("[").or_not()).then(symbol(symbols)).then(value);
            let base = symbol(&[";"]).then(word(text, |_| true));
            let bare = binding.separated_by(symbol(&[",", ";"])).at_least(1).then(base.or_not());
            bare.to_slice().map(TokenRun).map(listed).or(bracketed.clone()).boxed()
        };
        let binding = one_until(symbol(BINDING_SYMBOLS))
            .then(symbol(BINDING_SYMBOLS))
            .then(rest().filter(|value| !value.is_empty()));
        StoreParsers {
            store: or_bare(MAPS_TO),
            enclosed: or_bare(STORE_ONLY_SYMBOLS),
            bracketed,
            binding_start: name.then(symbol(STORE_ONLY_SYMBOLS)).ignored().boxed(),
            items: separated(symbol(&[",", ";"])),
            binding: binding
                .map(|((name, maps_to), value)| BindingSyntax { name: name.span(), maps_to, value })
                .boxed(),
        }
    }
}

impl<'a> Grammar<'a> {
    /// The store that is all of `run`.
    pub fn store(&self, run: TokenRun<'a>) -> Option<StoreSyntax<'a>> {
        match run.word().filter(|&word| !EMPTY.contains(&self.slice(word))) {
            // Most are only a name, which needs no parser.
            Some(name) => Some(StoreSyntax { base: Some(name), lists: Vec::new() }),
            None => parse(&self.stores.enclosed, run),
        }
    }

    /// The store that is all of `run`, unless it is only a name.
    pub fn written_out_store(&self, run: TokenRun<'a>) -> Option<StoreSyntax<'a>> {
        self.store(run).filter(|store| store.name().is_none())
    }

    /// The bindings of one list, as they are written.
    pub fn bindings(&self, list: TokenRun<'a>) -> Result<Vec<BindingSyntax<'a>>, Diagnostic> {
        let items = parse(&self.stores.items, list).unwrap_or_default().into_iter();
        let items = items.filter(|item| !item.is_empty() && !EMPTY.contains(&self.slice(item.span())));
        items.map(|item| parse(&self.stores.binding, item).ok_or_else(|| self.no_binding(item.span()))).collect()
    }

    /// Whether a binding updates those to its right, as in Software Foundations' `(X !-> 2; X !-> 1)`.
    fn prepends(&self, binding: &BindingSyntax) -> bool {
        PREPENDS.contains(&self.slice(binding.maps_to))
    }

    /// The bindings of one list that count, each with its variable.
    pub fn assignments(&self, list: TokenRun<'a>) -> Result<Vec<(Name, BindingSyntax<'a>)>, Diagnostic> {
        let (mut assignments, mut seen) = (Vec::new(), HashSet::new());
        for binding in self.bindings(list)? {
            for (name, binding) in self.cells(list, binding)? {
                if seen.insert(name) {
                    assignments.push((name, binding));
                } else if !self.prepends(&binding) {
                    let error = Diagnostic::error(format!("{} is given a value twice", quote(name.as_str())));
                    return Err(error.at(binding.name, "again here"));
                }
            }
        }
        Ok(assignments)
    }

    /// What one binding sets. `a = [5, 3, 8]` sets three cells.
    fn cells(
        &self,
        list: TokenRun<'a>,
        binding: BindingSyntax<'a>,
    ) -> Result<Vec<(Name, BindingSyntax<'a>)>, Diagnostic> {
        let name = self.location(list.within(binding.name))?;
        let Some(values) = binding.value.single().filter(|only| only.is_group('[') && name.sort_key().1.is_none())
        else {
            return Ok(vec![(name, binding)]);
        };
        let values = TokenRun(values.inside).items().into_iter().filter(|value| !value.is_empty());
        Ok((0..)
            .zip(values)
            .map(|(index, value)| (Name::cell(name, &Int::Small(index)), BindingSyntax { value, ..binding }))
            .collect())
    }

    /// A variable, or a cell such as `a[3]`.
    pub fn location(&self, run: TokenRun<'a>) -> Result<Name, Diagnostic> {
        match run.0 {
            [array, index] if index.is_group('[') => {
                match self.integer(TokenRun(index.inside)) {
                    Some(index) => Ok(Name::cell(self.variable(array.span)?, &index)),
                    None => Err(Diagnostic::error("the index of a cell is an integer, as in `a[3]`")
                        .at(index.span, "this is none")),
                }
            }
            _ => self.variable(run.span()),
        }
    }

    pub fn variable(&self, written: Span) -> Result<Name, Diagnostic> {
        let word = unescaped(self.slice(written));
        let word = syntax::normal_form(&word);
        if syntax::is_a_name(&word) {
            return Ok(Name::new(&word));
        }
        Err(Diagnostic::error(format!("{} is not the name of a variable", quote(word))).at(written, "in this store"))
    }

    /// The integer that is all of `run`.
    pub fn integer(&self, run: TokenRun<'a>) -> Option<Int> {
        let (digits, sign) = run.split_last().filter(|(digits, _)| digits.kind == TreeKind::Numeral)?;
        let number = Int::from_digits(self.slice(digits.span))?;
        match sign {
            [] => Some(number),
            [minus] if Word::kind_of(self.slice(minus.span)) == Some(TokenKind::Minus) => Some(number.negated()),
            _ => None,
        }
    }

    /// The contents of a store whose values must all be numerals.
    pub fn given_store(&self, store: &StoreSyntax<'a>) -> Result<GivenStore, Diagnostic> {
        let base = store.base.map(|base| Name::new(&canonical(self.slice(base))));
        let (mut given, mut places) = (GivenStore { bindings: Vec::new(), base }, HashMap::new());
        for &list in &store.lists {
            for (name, binding) in self.assignments(list)? {
                let value = self.integer(binding.value).ok_or_else(|| self.no_numeral(binding))?;
                match *places.entry(name).or_insert(given.bindings.len()) {
                    place if place < given.bindings.len() => given.bindings[place].1 = value,
                    _ => given.bindings.push((name, value)),
                }
            }
        }
        Ok(given)
    }

    fn no_numeral(&self, binding: BindingSyntax) -> Diagnostic {
        let value = binding.value.span();
        if value.range().len() <= limits::NUMERAL_DIGITS {
            return self.no_binding(binding.name.to(value));
        }
        Diagnostic::error(format!("a numeral is limited to {} digits", thousands(limits::NUMERAL_DIGITS)))
            .at(value, "this is longer")
    }

    fn no_binding(&self, item: Span) -> Diagnostic {
        Diagnostic::error(format!("{} does not give a variable an integer", quote(self.slice(item))))
            .at(item, "in this store")
            .help("write a store as `{x -> 7, y -> -2}`")
    }
}

/// The one spelling of the name of a store or any other metavariable: `σ₁`, `σ_1` and `σ1` are the same.
pub fn canonical(word: &str) -> String {
    let word = syntax::normal_form(word);
    match word.split_once('_') {
        Some((stem, index)) if index.starts_with(|c: char| c.is_ascii_digit()) || matches!(index, "i" | "j") => {
            format!("{stem}{index}")
        }
        _ => word.into_owned(),
    }
}

/// A metavariable's name without its digits and primes.
pub fn stem(name: &str) -> &str {
    name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'')
}

/// Undoes the `\u{…}` that `--ascii` prints for a character that it has no other spelling for.
pub fn unescaped(text: &str) -> Cow<'_, str> {
    let mut parts = text.split("\\u{");
    let first = Cow::from(parts.next().unwrap_or_default());
    parts.fold(first, |all, part| {
        let character =
            |code| char::from_u32(u32::from_str_radix(code, 16).ok()?).filter(|c| !c.is_ascii() && !c.is_whitespace());
        Cow::from(match part.split_once('}').and_then(|(code, rest)| Some((character(code)?, rest))) {
            Some((character, rest)) => all.into_owned() + &format!("{character}{rest}"),
            None => all.into_owned() + "\\u{" + part,
        })
    })
}
