//! The values of a rule set's own in a derivation, and the conditions about them.

use super::definitions::{Definitions, Meaning, ResolveError, STEPS_PER_BYTE};
use super::formulas::Variables;
use crate::base::{Cost, Diagnostic, Name, limits};
use crate::check::submission::ConditionKind;
use crate::machine::Cause;
use crate::notation::Signature;
use crate::notation::parse::{AtomSyntax, DataSyntax, RelationSyntax, TokenRun};
use crate::syntax::{Data, Term, Word};

impl<'a> Definitions<'a, '_> {
    pub fn signature(&self) -> &'static Signature {
        &self.semantics.rules.course.signature
    }

    pub fn has_data(&self) -> bool {
        !self.signature().components.is_empty() || !self.signature().signals.is_empty()
    }

    /// Whether its start shows that it is such a value: a constructor, a tuple, or a name for one.
    pub fn is_data(&self, run: TokenRun<'a>) -> bool {
        let is_named = || matches!(self.defined(self.grammar.slice(run[0].span)), Ok(Some(Meaning::Data(_))));
        self.has_data()
            && !run.is_empty()
            && (matches!(self.grammar.data(run, self.signature()), Ok(DataSyntax::Built(..))) || is_named())
    }

    /// Whether a constructor starts a statement too, as `break` does in `break; x := 1`.
    pub fn is_a_phrase_too(&self, run: TokenRun<'a>) -> bool {
        run.word().is_some_and(|word| {
            self.semantics.rules.dialect.keywords().any(|keyword| keyword == self.grammar.slice(word))
        })
    }

    pub fn data(&mut self, run: TokenRun<'a>) -> Result<Term, ResolveError> {
        self.spend(Cost::steps(STEPS_PER_BYTE * run.len() as u64))?;
        let value = match self.grammar.data(run, self.signature()) {
            Ok(DataSyntax::Built(data, parts)) => {
                let parts = parts.into_iter().map(|part| self.inner_data(part)).collect::<Result<Vec<_>, _>>()?;
                Term::data(data, parts)
            }
            Ok(DataSyntax::Map(base, entries)) => {
                let mut map = base.map_or(Ok(Term::data(Data::Map, [])), |base| self.inner_data(base))?;
                for [key, value] in entries {
                    let (key, value) = (self.key(key)?, self.inner_data(value)?);
                    self.spend(Cost::steps(map.entries().map_or(0, <[_]>::len) as u64))?;
                    map = map
                        .with_entry(key, value)
                        .ok_or_else(|| Diagnostic::error("only a map has entries").at(run.span(), "this is none"))?;
                }
                map
            }
            Ok(DataSyntax::Other(run)) => self.other_data(run)?,
            Err(error) => return self.phrase(run, None).map(Term::Source).map_err(|_| error.into()),
        };
        if let Err(cause) = Cause::limit_value(&value) {
            self.budget.stop_at(cause);
        }
        self.spend(Cost::bytes(value.as_app().map_or(0, |app| size_of_val(app) + size_of_val(&app.parts[..]))))?;
        Ok(value)
    }

    /// A list nests as deep as it is long, so the stack grows for it.
    fn inner_data(&mut self, run: TokenRun<'a>) -> Result<Term, ResolveError> {
        if self.open_values > limits::STEP_LEVELS {
            self.budget.stop_at(Cause::TooLargeAValue);
            return Err(ResolveError::Reported);
        }
        self.open_values += 1;
        let value = stacker::maybe_grow(256 << 10, 2 << 20, || self.data(run));
        self.open_values -= 1;
        value
    }

    fn key(&mut self, run: TokenRun<'a>) -> Result<Term, ResolveError> {
        match self.grammar.integer(run) {
            Some(number) => Ok(Term::Number(number)),
            None => Ok(Term::Name(self.grammar.location(run)?)),
        }
    }

    fn other_data(&mut self, run: TokenRun<'a>) -> Result<Term, ResolveError> {
        if let Some(value) = self.literal(run) {
            return Ok(value.into());
        }
        if let Some(word) = run.word().map(|word| self.grammar.slice(word)).filter(|word| Word::kind_of(word).is_none())
        {
            return Ok(match self.defined(word)? {
                Some(Meaning::Data(index)) => self.values[index].clone(),
                Some(Meaning::Store(id)) => Term::of_bindings(self.stores.get(id).store.bindings()),
                Some(Meaning::Phrase(id)) => id.into(),
                _ if self.is_a_phrase_too(run) => self.phrase(run, None)?.into(),
                _ => Term::Name(Name::new(word)),
            });
        }
        if let Some(AtomSyntax::Lookup { store, name }) = self.grammar.atom(run)
            && !name.is_empty()
            && let Ok(map) = self.inner_data(store)
            && map.entries().is_some()
        {
            let error = || Diagnostic::error("this map has no such entry").at(run.span(), "here").into();
            return map.entry(&self.key(name)?).cloned().ok_or_else(error);
        }
        match self.value(run, Variables::None) {
            Err(ResolveError::Error(_)) => self.phrase(run, None).map(Term::Source),
            value => value.map(Term::from),
        }
    }

    /// The condition `any n`, or one that only such values make sense of. With `is_last_resort`, any equation is.
    pub fn data_condition(
        &mut self,
        run: TokenRun<'a>,
        is_last_resort: bool,
    ) -> Result<Option<ConditionKind>, ResolveError> {
        let mut holds = true;
        for part in self.grammar.conjuncts(run) {
            holds &= match self.grammar.relation(part) {
                Some(RelationSyntax::Any(value)) => return Ok(self.grammar.integer(value).map(ConditionKind::Any)),
                _ if !self.has_data() => return Ok(None),
                Some(RelationSyntax::HasKey { key, map, holds }) => {
                    self.data(map)?.entry(&self.key(key)?).is_some() == holds
                }
                Some(RelationSyntax::Equal { sides, holds })
                    if is_last_resort || sides.iter().any(|&side| self.is_data(side)) =>
                {
                    let (left, right) = (self.data(sides[0])?, self.data(sides[1])?);
                    self.budget.equal_up_to_grouping(self.phrases.program(), &left, &right) == holds
                }
                _ => return Ok(None),
            };
        }
        Ok(Some(ConditionKind::Data { holds }))
    }
}
