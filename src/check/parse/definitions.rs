//! What the names of a derivation stand for, and the phrases that are written with them.

use std::collections::HashMap;
use std::rc::Rc;

use super::interner::{Substitution, TermInterner};
use crate::base::words::quote;
use crate::base::{Cost, Diagnostic, Diagnostics, Name, Span};
use crate::check::budget::Budget;
use crate::check::stores::{WrittenStoreId, WrittenStores};
use crate::machine::Semantics;
use crate::notation::Value;
use crate::notation::parse::{DefinitionSyntax, Grammar, NameKind, StoreFactSyntax, TokenRun, canonical};
use crate::syntax::{Fragment, NodeId, Sort, Term, TreeKind, Word};

/// The time it takes to start the parser, and to read one byte of a phrase or a store.
const STEPS_PER_PHRASE: u64 = 500;
pub const STEPS_PER_BYTE: u64 = 30;
/// What a node takes in the arena and in its index.
const NODE_BYTES: usize = 250;

/// The names of a derivation, and all that has been read with them.
pub struct Definitions<'a, 'b> {
    pub grammar: Rc<Grammar<'a>>,
    pub semantics: &'a Semantics,
    pub phrases: TermInterner,
    pub stores: WrittenStores,
    pub budget: &'a Budget<'b>,
    /// The variables of the look-ups and meanings in the condition that is being read.
    pub looked_up: Vec<Name>,
    /// The names in values that no store has, each with its first use. They were read as 0.
    pub read_as_zero: HashMap<Name, Span>,
    /// The phrases of the judgments and configurations so far.
    pub subjects: Vec<NodeId>,
    /// How many formulas the one that is being read stands in.
    pub nesting: usize,
    /// How many values the one that is being read stands in.
    pub open_values: usize,
    pub entries: Vec<NameEntry<'a>>,
    by_name: HashMap<String, usize>,
    /// Phrases and stores are kept by their text, since most come many times.
    read_phrases: HashMap<(&'a str, Option<Sort>), NodeId>,
    pub read_stores: HashMap<&'a str, WrittenStoreId>,
    /// The stores that are named and never defined.
    pub bases: HashMap<Name, WrittenStoreId>,
    /// The values of the rule set's own that have names.
    pub values: Vec<Term>,
}

/// A name, with all that the derivation says about it.
pub struct NameEntry<'a> {
    pub name: Span,
    pub written: Vec<TokenRun<'a>>,
    pub facts: Vec<StoreFactSyntax<'a>>,
    pub meaning: Meaning,
    /// Whether it may name a phrase. If not, it is a store, and a variable may have its name.
    could_be_a_phrase: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Unread,
    /// It waits for the names in it.
    Open,
    Store(WrittenStoreId),
    Phrase(NodeId),
    /// An index into [`Definitions::values`].
    Data(usize),
    Broken,
}

/// Why a piece of text has no meaning yet.
pub enum ResolveError {
    Error(Diagnostic),
    /// These entries must be read first.
    Entries(Vec<usize>),
    /// It uses a definition that has had its error, or the budget has stopped.
    Reported,
}

impl From<Diagnostic> for ResolveError {
    fn from(error: Diagnostic) -> ResolveError {
        ResolveError::Error(error)
    }
}

impl ResolveError {
    pub fn report(self, diagnostics: &mut Diagnostics) {
        if let ResolveError::Error(error) = self {
            diagnostics.push(error);
        }
    }
}

impl<'a, 'b> Definitions<'a, 'b> {
    pub fn new(
        grammar: Rc<Grammar<'a>>,
        semantics: &'a Semantics,
        phrases: TermInterner,
        budget: &'a Budget<'b>,
    ) -> Self {
        Definitions {
            grammar,
            semantics,
            phrases,
            budget,
            stores: WrittenStores::default(),
            looked_up: Vec::new(),
            read_as_zero: HashMap::new(),
            subjects: Vec::new(),
            nesting: 0,
            open_values: 0,
            entries: Vec::new(),
            by_name: HashMap::new(),
            read_phrases: HashMap::new(),
            read_stores: HashMap::new(),
            bases: HashMap::new(),
            values: Vec::new(),
        }
    }

    pub fn spend(&self, cost: Cost) -> Result<(), ResolveError> {
        if self.budget.allows(cost) { Ok(()) } else { Err(ResolveError::Reported) }
    }

    /// What `parse` makes of the text at `span`, with its time and its new nodes counted.
    pub fn parsed<T>(
        &mut self,
        span: Span,
        parse: impl FnOnce(&mut TermInterner) -> Result<T, Diagnostic>,
    ) -> Result<T, ResolveError> {
        self.spend(Cost::steps(STEPS_PER_PHRASE + STEPS_PER_BYTE * span.range().len() as u64))?;
        let known = self.phrases.program().ids().len();
        let parsed = parse(&mut self.phrases);
        self.spend(Cost::bytes(NODE_BYTES * (self.phrases.program().ids().len() - known)))?;
        Ok(parsed?)
    }

    /// Goes on with another text, in which no name is defined yet.
    pub fn switch_source(&mut self, grammar: Rc<Grammar<'a>>) {
        (self.grammar, self.read_phrases, self.read_stores) = (grammar, HashMap::new(), HashMap::new());
    }

    pub fn fragment(&self, span: Span) -> Fragment<'a> {
        Fragment { text: self.grammar.text, span, comments: self.grammar.comments, operands: &[] }
    }

    fn entry(&mut self, name: Span, could_be_a_phrase: bool) -> &mut NameEntry<'a> {
        let index = *self.by_name.entry(canonical(self.grammar.slice(name))).or_insert(self.entries.len());
        if index == self.entries.len() {
            let (written, facts) = Default::default();
            self.entries.push(NameEntry { name, written, facts, meaning: Meaning::Unread, could_be_a_phrase });
        }
        &mut self.entries[index]
    }

    pub fn add_definition(&mut self, DefinitionSyntax { name, meanings }: &DefinitionSyntax<'a>) {
        self.entry(*name, self.grammar.written_out_store(meanings[0]).is_none()).written.extend(meanings);
    }

    pub fn add_fact(&mut self, fact: &StoreFactSyntax<'a>) {
        self.entry(fact.store, false).facts.push(*fact);
    }

    /// Works out the meaning of each name. A chain of names can be as long as the file, so nothing here recurses.
    pub fn resolve(&mut self, diagnostics: &mut Diagnostics) {
        let (mut pending, mut has_waited) =
            (Vec::from_iter((0..self.entries.len()).rev()), vec![false; self.entries.len()]);
        while let Some(index) = pending.pop().filter(|_| !diagnostics.is_full() && self.budget.goes_on()) {
            if !matches!(self.entries[index].meaning, Meaning::Unread | Meaning::Open) {
                continue;
            }
            self.entries[index].meaning = Meaning::Open;
            let meaning = match self.entries[index].written.first() {
                Some(&first) => self.meaning_of(first),
                None => self.store_by_facts(index, None).map(Meaning::Store),
            };
            self.entries[index].meaning = match meaning {
                Ok(meaning) => meaning,
                // To wait for one name after another would take quadratic time, so all that it may need go first.
                Err(ResolveError::Entries(_)) if !std::mem::replace(&mut has_waited[index], true) => {
                    pending.push(index);
                    pending.extend(self.mentioned_by(index).filter(|&other| !has_waited[other]));
                    Meaning::Unread
                }
                Err(ResolveError::Entries(needed))
                    if needed.iter().all(|&other| self.entries[other].meaning == Meaning::Unread) =>
                {
                    pending.extend([index].into_iter().chain(needed));
                    Meaning::Open
                }
                Err(ResolveError::Entries(_)) => {
                    let name = self.entries[index].name;
                    let error = Diagnostic::error(format!("{} is defined by itself", quote(self.grammar.slice(name))));
                    diagnostics.push(
                        error.at(name, "here").help("give the new one a name of its own, as in `σ1 = σ0[x ↦ 1]`"),
                    );
                    Meaning::Broken
                }
                Err(error) => {
                    error.report(diagnostics);
                    Meaning::Broken
                }
            };
        }
        (0..self.entries.len())
            .for_each(|index| self.compare_meanings(index).unwrap_or_else(|error| error.report(diagnostics)));
    }

    /// The entries whose names are words of this one's definition.
    fn mentioned_by(&self, index: usize) -> impl Iterator<Item = usize> {
        let NameEntry { written, facts, .. } = &self.entries[index];
        let tokens =
            written.iter().copied().take(1).chain(facts.iter().map(|fact| fact.value)).flat_map(TokenRun::flattened);
        let words = tokens.filter(|token| token.kind == TreeKind::Word);
        words.filter_map(|word| self.by_name.get(&canonical(self.grammar.slice(word.span))).copied())
    }

    /// All that is said about one name must agree.
    fn compare_meanings(&mut self, index: usize) -> Result<(), ResolveError> {
        let NameEntry { name, ref written, ref facts, meaning, .. } = self.entries[index];
        let (Some((first, later)), fact) =
            (written.split_first(), facts.first().map(|fact| fact.store.to(fact.value.span())))
        else {
            return Ok(());
        };
        let (first, later) = (first.span(), later.to_vec());
        let mut others = later
            .into_iter()
            .map(|run| Ok((run.span(), self.meaning_of(run)?)))
            .collect::<Result<Vec<_>, ResolveError>>()?;
        if let Some(place) = fact {
            let store = if let Meaning::Store(id) = meaning { Some(id) } else { None };
            others.push((place, Meaning::Store(self.store_by_facts(index, store)?)));
        }
        let differs = |&(_, other): &(Span, Meaning)| match (meaning, other) {
            (Meaning::Store(first), Meaning::Store(second)) => {
                !self.stores.are_equal(first, second, self.semantics.unset(), self.budget)
            }
            (Meaning::Data(first), Meaning::Data(second)) => self.values[first] != self.values[second],
            _ => meaning != other && meaning != Meaning::Broken,
        };
        let Some((other, _)) = others.into_iter().find(differs) else { return Ok(()) };
        let error = Diagnostic::error(format!("{} has two meanings", quote(self.grammar.slice(name))));
        Err(error.at(other, "this is not the same").at(first, "as this").into())
    }

    fn meaning_of(&mut self, run: TokenRun<'a>) -> Result<Meaning, ResolveError> {
        let written = self.grammar.written(run);
        self.budget.move_to(run.span());
        self.spend(Cost::steps(written.len() as u64))?;
        let meaning = match self.grammar.store(run) {
            _ if self.is_data(run) && !self.is_a_phrase_too(run) => None,
            Some(_) if let Some(meaning) = self.defined(written)? => return Ok(meaning),
            Some(_) if Word::kind_of(written).is_none() => Some(self.store(run).map(Meaning::Store)),
            _ => Some(self.phrase(run, None).map(Meaning::Phrase)),
        };
        // A map has the shape of a store.
        let error = match meaning {
            Some(Err(ResolveError::Error(error))) if self.has_data() => Some(error),
            Some(meaning) => return meaning,
            None => None,
        };
        match (self.data(run), error) {
            (Ok(value), _) => self.values.push(value),
            (Err(ResolveError::Error(_)), Some(first)) => return Err(first.into()),
            (Err(error), _) => return Err(error),
        }
        Ok(Meaning::Data(self.values.len() - 1))
    }

    pub fn defined(&self, word: &str) -> Result<Option<Meaning>, ResolveError> {
        let Some(&index) = self.by_name.get(&canonical(word)) else { return Ok(None) };
        match self.entries[index].meaning {
            Meaning::Unread | Meaning::Open => Err(ResolveError::Entries(vec![index])),
            Meaning::Broken => Err(ResolveError::Reported),
            meaning => Ok(Some(meaning)),
        }
    }

    pub fn kind_of(&self, word: &str) -> NameKind {
        match self.by_name.get(&canonical(word)).map(|&index| &self.entries[index]) {
            None => NameKind::Unknown,
            Some(NameEntry { meaning: Meaning::Phrase(_), .. }) => NameKind::Phrase,
            Some(_) => NameKind::Store,
        }
    }

    pub fn phrase(&mut self, run: TokenRun<'a>, sort: Option<Sort>) -> Result<NodeId, ResolveError> {
        let key = (self.grammar.written(run), sort);
        if let Some(&id) = self.read_phrases.get(&key) {
            return Ok(id);
        }
        if let Some(&dots) = self.ellipses(run).first() {
            let error =
                Diagnostic::error("only a premise of a tree can cut its phrase short").at(dots, "write the rest here");
            return Err(error.help("a long phrase can have a name, as in `W = while 0 < n do n := n - 1 end`").into());
        }
        let truths = run.flattened().filter(|token| token.is_symbol('⊤') || token.is_symbol('⊥'));
        let operands = truths.map(|token| (token.span, Value::Truth(token.is_symbol('⊤')))).collect();
        let id = self.phrase_with(run.span(), sort, operands)?;
        self.read_phrases.insert(key, id);
        Ok(id)
    }

    /// A phrase in which each of the `operands` stands for its value.
    pub fn phrase_with(
        &mut self,
        span: Span,
        sort: Option<Sort>,
        operands: Vec<(Span, Value)>,
    ) -> Result<NodeId, ResolveError> {
        let (places, operands): (Vec<Span>, Vec<Value>) = operands.into_iter().unzip();
        let fragment = Fragment { operands: &places, ..self.fragment(span) };
        let has_words = !self.entries.is_empty() && self.grammar.slice(span).contains(char::is_alphabetic);
        self.spend(Cost::steps(span.range().len() as u64))?;
        let (mut substitution, mut needed) = (Substitution { names: HashMap::new(), operands }, Vec::new());
        for name in if has_words { self.phrases.names_in(fragment) } else { Vec::new() } {
            let Some(&index) = self.by_name.get(&name).filter(|&&index| self.entries[index].could_be_a_phrase) else {
                continue;
            };
            match self.entries[index].meaning {
                Meaning::Broken => return Err(ResolveError::Reported),
                Meaning::Unread | Meaning::Open => needed.push(index),
                Meaning::Phrase(id) => _ = substitution.names.insert(name, id),
                Meaning::Store(_) | Meaning::Data(_) => {}
            }
        }
        if !needed.is_empty() {
            return Err(ResolveError::Entries(needed));
        }
        self.parsed(span, |phrases| phrases.read(fragment, sort, &substitution))
    }
}
