//! The values of a rule file's own inside one rule: constructors, tuples, maps, and the conditions about them.

use std::collections::HashSet;

use super::reader::{RulePart, TermReader, TermResult};
use crate::base::Diagnostic;
use crate::notation::parse::{AtomSyntax, DataSyntax, RelationSyntax, TokenRun, canonical, stem};
use crate::notation::{Extra, PositionSort};
use crate::rules::{Category, PremiseKind, RuleSchema};
use crate::syntax::{Constructor, Data, LogicOp, Schematic, Term};

impl<'a> TermReader<'a> {
    /// Whether a name starts `run` that stands for a value of a rule file's own.
    pub fn starts_with_data(&self, run: TokenRun<'a>) -> bool {
        let word = run.first().map_or("", |first| self.file.slice(first.span));
        let is_a_letter = self.vocabulary.signature.is_a_letter(stem(&canonical(word)));
        self.data_names.contains(&canonical(word)) && self.known(word) != Some(Category::Store)
            || (is_a_letter && self.known(word).is_none_or(|category| category == Category::Value))
    }

    /// A value of any kind, or a pattern for one.
    pub fn data(&mut self, run: TokenRun<'a>) -> TermResult {
        self.refuse_too_long(run.span())?;
        if self.is_a_store(run) {
            return Ok(Term::schematic(Schematic::StoreAsMap, [self.store(run)?]));
        }
        match self.grammar.data(run, &self.vocabulary.signature)? {
            DataSyntax::Built(data, parts) => {
                let parts = parts.into_iter().map(|part| self.data(part)).collect::<Result<Vec<_>, _>>()?;
                Ok(Term::data(data, parts))
            }
            DataSyntax::Map(base, entries) => {
                let mut map = base.map_or(Ok(Term::data(Data::Map, [])), |base| self.data(base))?;
                for [key, value] in entries {
                    let (key, value) = (self.key(key)?, self.data(value)?);
                    let is_closed = value.metavariables().next().is_none()
                        && value.as_app().is_none_or(|_| value.as_data().is_some());
                    let closed = is_closed.then(|| map.with_entry(key.clone(), value.clone())).flatten();
                    map = closed.unwrap_or_else(|| Term::schematic(Schematic::WithEntry, [map, key, value]));
                }
                Ok(map)
            }
            DataSyntax::Other(run) => self.other_data(run),
        }
    }

    fn other_data(&mut self, run: TokenRun<'a>) -> TermResult {
        let by_word = |word| {
            let written = self.file.slice(word);
            self.known(written).or_else(|| self.file.letters.category(written)).map(|category| (word, category))
        };
        if let Some((word, category)) = run.word().and_then(by_word) {
            return self.metavariable(word, category);
        }
        self.data_names.extend(run.word().map(|word| canonical(self.file.slice(word))));

        match self.parse(run, run.span(), RulePart::Premise) {
            Ok(parsed) if !parsed.sort().is_expression() && run.get(1).is_some_and(|second| !second.is_group('(')) => {
                self.phrase(&parsed, RulePart::Premise)
            }
            _ => self.value(run),
        }
    }

    /// The key of a map: a variable, or an integer.
    pub fn key(&mut self, run: TokenRun<'a>) -> TermResult {
        match run.word() {
            Some(word)
                if self.known(self.file.slice(word)).is_none()
                    && self.category_by_name(self.file.slice(word)).is_none() =>
            {
                self.variable(self.file.slice(word), word)
            }
            _ => self.data(run),
        }
    }

    /// Whether one side of an equation shows that it is about more than integers, truths and stores.
    fn is_data(&self, run: TokenRun<'a>) -> bool {
        let is_a_name_or_entry =
            run.word().is_some() || matches!(self.grammar.atom(run), Some(AtomSyntax::Lookup { .. }));
        match self.grammar.data(run, &self.vocabulary.signature) {
            Ok(DataSyntax::Built(..)) => true,
            Ok(DataSyntax::Map(base, _)) => base.map_or(run[0].is_group('{'), |base| self.starts_with_data(base)),
            Ok(DataSyntax::Other(_)) => is_a_name_or_entry && self.starts_with_data(run),
            Err(_) => self.grammar.constructor_in(run, &self.vocabulary.signature).is_some(),
        }
    }

    /// A premise that is no judgment.
    pub fn condition(&mut self, run: TokenRun<'a>) -> TermResult {
        self.refuse_too_long(run.span())?;
        let relation = |reader: &Self, part| match reader.grammar.relation(part) {
            Some(RelationSyntax::Equal { sides, .. }) if !sides.iter().any(|&side| reader.is_data(side)) => None,
            found => found,
        };
        let parts = self.grammar.conjuncts(run);
        let is_one_relation = !run.iter().any(|token| matches!(self.file.slice(token.span), "or" | "∨" | "|"));
        if !is_one_relation
            || parts.iter().any(|part| part.is_empty())
            || parts.iter().all(|&part| relation(self, part).is_none())
        {
            return self.value(run);
        }
        let mut all: Option<Term> = None;
        for part in parts {
            let (term, holds) = match relation(self, part) {
                None => (self.value(part)?, true),
                Some(RelationSyntax::Any(name)) => {
                    let name = name
                        .word()
                        .ok_or_else(|| Diagnostic::error("a new name follows `any`").at(name.span(), "this is none"))?;
                    (Term::schematic(Schematic::Any, [self.metavariable(name, Category::Value)?]), true)
                }
                Some(RelationSyntax::HasKey { key, map, holds }) => {
                    (Term::schematic(Schematic::HasKey, [self.key(key)?, self.data(map)?]), holds)
                }
                Some(RelationSyntax::Equal { sides: [left, right], holds }) => {
                    (Term::schematic(Schematic::Equal, [self.data(left)?, self.data(right)?]), holds)
                }
            };
            let term = if holds { term } else { Term::new(Constructor::Not, [term]) };
            all = Some(
                all.into_iter()
                    .fold(term, |last, earlier| Term::new(Constructor::Logic(LogicOp::And), [earlier, last])),
            );
        }
        Ok(all.expect("a condition has a part"))
    }
}

/// Finds the names that a rule only passes around or takes apart. They may stand for a value of any kind.
pub fn widen_values(rule: &mut RuleSchema, is_a_signal: impl Fn(&Term) -> bool) {
    fn note_numbers(term: &Term, may_be_data: bool, numbers: &mut HashSet<u32>) {
        match term {
            Term::Meta(name) if !may_be_data => drop(numbers.insert(*name)),
            Term::App(app) => {
                use Schematic::{Entry, Equal, HasKey, MapAsStore, WithEntry};
                let holds_data = matches!(
                    app.constructor,
                    Constructor::Data(_) | Constructor::Schematic(Entry | WithEntry | HasKey | Equal | MapAsStore)
                );
                app.parts.iter().for_each(|part| note_numbers(part, holds_data, numbers));
            }
            _ => {}
        }
    }
    let mut numbers = HashSet::new();
    let conditions = rule
        .premises
        .iter()
        .filter_map(|premise| if let PremiseKind::Condition(term) = &premise.kind { Some(term) } else { None });
    conditions.for_each(|condition| note_numbers(condition, false, &mut numbers));
    for (position, term) in rule.judgments().flat_map(|judgment| judgment.iter()) {
        let may_be_data = match position.sort {
            PositionSort::Extra(extra) => extra != Extra::Store,
            PositionSort::Value(_) => is_a_signal(term),
            PositionSort::Phrase(_) | PositionSort::Store => false,
        };
        note_numbers(term, may_be_data, &mut numbers);
    }
    for (number, name) in (0..).zip(&mut rule.metavariables) {
        if name.category == Category::Value && !numbers.contains(&number) {
            name.category = Category::Data;
        }
    }
}
