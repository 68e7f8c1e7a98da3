//! The phrases and stores of a written derivation, in its author's own names.

use std::collections::HashMap;

use crate::base::{Name, Span};
use crate::check::stores::{StoreUpdate, SymbolicStore, WrittenStoreId};
use crate::check::submission::Submission;
use crate::notation::{Charset, Medium, Printer, Role, Text};
use crate::syntax::{NodeId, Term};

const PHRASE_WIDTH: usize = 48;
pub const VALUE_WIDTH: usize = 24;

/// Prints phrases and stores with the names that a submission defines.
pub struct SubmissionPrinter<'a> {
    pub submission: &'a Submission,
    /// The printer that knows none of those names.
    pub plain: Printer<'a>,
    names: HashMap<NodeId, &'a str>,
}

impl<'a> SubmissionPrinter<'a> {
    pub fn new(submission: &'a Submission) -> SubmissionPrinter<'a> {
        let notation = submission.semantics.rules.notation(Medium::Terminal(Charset::Unicode));
        let abbreviations = submission
            .legend
            .iter()
            .rev()
            .filter_map(|entry| Some((entry.phrase?, submission.source.slice(entry.name))));
        // A name for `skip` or `0` would stand for each.
        let names = abbreviations.filter(|(id, _)| submission.program.size(*id) > 1).collect();
        SubmissionPrinter { submission, plain: Printer { program: &submission.program, notation }, names }
    }

    pub fn written(&self, span: Span) -> Text {
        Text::plain(self.submission.source.slice(span)).cut(PHRASE_WIDTH, self.plain.notation.medium)
    }

    pub fn quoted(&self, span: Span) -> String {
        self.written(span).quoted()
    }

    pub fn phrase(&self, phrase: &Term) -> Text {
        self.phrase_within(phrase, PHRASE_WIDTH)
    }

    pub fn phrase_within(&self, phrase: &Term, width: usize) -> Text {
        let name = |part: &Term| if let Term::Source(id) = part { self.names.get(id).map(Text::plain) } else { None };
        name(phrase).unwrap_or_else(|| self.plain.abbreviated(phrase, width, &name))
    }

    /// The first difference between two stores, as in "where `x` is 2, not 3".
    pub fn difference(&self, written: WrittenStoreId, expected: &StoreUpdate) -> String {
        self.difference_from(written, &self.submission.stores.worked_out(expected))
    }

    pub fn difference_from(&self, written: WrittenStoreId, expected: &SymbolicStore) -> String {
        const MOST: usize = 3;
        let actual = self.submission.stores.get(written);
        match (actual.base, expected.base) {
            (Some(base), other) if other != actual.base => {
                return format!("and `{base}` is never defined, so it could be any store");
            }
            (None, Some(base)) => return format!("which keeps the other variables of `{base}`"),
            _ => {}
        }
        let unset = actual.unset(self.submission.semantics.unset());
        let names = actual.store.changed_names(&expected.store, unset);
        let one = |&name| {
            let [is, is_not] = [expected, actual].map(|symbolic| {
                symbolic.store.read(name, unset).map(|value| self.plain.notation.number(value, VALUE_WIDTH))
            });
            let lacking = if actual.base.is_some() { "not given" } else { "unset" };
            match (is, is_not) {
                (Some(is), None) => format!("`{name}` is {}", is.as_str()),
                (is, is_not) => format!(
                    "`{name}` is {}, not {}",
                    is.as_ref().map_or(lacking, Text::as_str),
                    is_not.unwrap_or_default().as_str()
                ),
            }
        };
        let more = (names.len() > MOST).then(|| format!("{} more differ", names.len() - MOST));
        format!("where {}", names.iter().take(MOST).map(one).chain(more).collect::<Vec<_>>().join("; "))
    }

    /// `from` is where the store that is updated is written.
    pub fn updated(&self, from: Option<Span>, update: &StoreUpdate) -> Text {
        let (notation, worked_out) = (self.plain.notation, || self.submission.stores.worked_out(update));
        let set: Vec<_> = update.updates.iter().filter_map(|(name, value)| Some((*name, value.clone()?))).collect();
        let is_a_name = |from: &Span| self.submission.source.slice(*from).chars().all(crate::syntax::continues_word);
        match from {
            Some(from) if update.updates.is_empty() => self.written(from),
            Some(from) if is_a_name(&from) && set.len() == update.updates.len() => {
                notation.update(self.written(from), &set, PHRASE_WIDTH)
            }
            _ => self.store(&worked_out(), &|name| set.iter().any(|(updated, _)| *updated == name)),
        }
    }

    /// A large one keeps the variables that are `favoured`.
    pub fn store(&self, symbolic: &SymbolicStore, favoured: &dyn Fn(Name) -> bool) -> Text {
        let (notation, bindings) = (self.plain.notation, symbolic.store.bindings());
        match symbolic.base {
            Some(base) => notation.update(Text::of(Role::Plain, base.as_str()), &bindings, PHRASE_WIDTH),
            None => notation.store_favouring(&bindings, PHRASE_WIDTH, favoured),
        }
    }
}
