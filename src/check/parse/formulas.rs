//! Values and side conditions as people write them: `3 - 1`, `σ(x)`, `B⟦0 < n⟧σ1 = tt`, `(3 = 1) = false`.

use std::collections::HashSet;

use super::definitions::{Definitions, ResolveError};
use crate::base::words::quote;
use crate::base::{Cost, Diagnostic, Name, Span};
use crate::check::stores::{SymbolicStore, WrittenStoreId};
use crate::check::submission::{ConditionKind, Operand, WrittenCondition};
use crate::machine::{Cause, evaluate};
use crate::notation::Value;
use crate::notation::parse::{AtomSyntax, NameKind, TokenRun, canonical, has_arrow, stem};
use crate::rules::Unset;
use crate::syntax::lexer::strings;
use crate::syntax::{Node, NodeId, Sort, Term};

/// Reading a store can read the stores in its values. This bounds that recursion.
const DEEPEST: usize = 18;

/// Where the variables of a value are read.
#[derive(Clone, Copy)]
pub enum Variables<'a> {
    /// There is no store to read a variable in, as for the `n` of `{x ↦ n}`.
    None,
    Of(&'a SymbolicStore),
}

fn no_value(name: Name, base: Option<Name>, place: Span) -> Diagnostic {
    let error =
        Diagnostic::error(format!("this has no value: {} has none here", quote(name.as_str()))).at(place, "here");
    error.help(match base {
        Some(base) => format!(
            "`{base}` is never defined, so it could be any store; write `{base}[{name} ↦ 3]` for one that has `{name}`"
        ),
        None => "write a number, or `?` for a whole result that you do not know yet".into(),
    })
}

fn truth(word: &str) -> Option<bool> {
    let spellings = [["ff", "false", "⊥"], ["tt", "true", "⊤"]];
    spellings.iter().position(|all| all.iter().any(|spelling| spelling.eq_ignore_ascii_case(word))).map(|at| at == 1)
}

impl<'a> Definitions<'a, '_> {
    /// The truth value that a result is. `T` and `F` are ones too, unless they are defined.
    pub fn truth(&self, run: TokenRun) -> Option<bool> {
        match self.grammar.written(run) {
            letter @ ("T" | "F") if self.kind_of(letter) == NameKind::Unknown => Some(letter == "T"),
            word => truth(word),
        }
    }

    pub fn literal(&self, run: TokenRun<'a>) -> Option<Value> {
        self.grammar.integer(run).map(Value::Number).or_else(|| truth(self.grammar.written(run)).map(Value::Truth))
    }

    /// What `read` makes of a part of a formula.
    pub fn nested<T>(
        &mut self,
        run: TokenRun,
        read: impl FnOnce(&mut Self) -> Result<T, ResolveError>,
    ) -> Result<T, ResolveError> {
        if self.nesting == DEEPEST {
            let error = Diagnostic::error("too many stores stand inside one another").at(run.span(), "here");
            return Err(error.help("give some a name").into());
        }
        self.nesting += 1;
        let result = read(self);
        self.nesting -= 1;
        result
    }

    fn evaluated(
        &mut self,
        phrase: NodeId,
        symbolic: &SymbolicStore,
        unset: Unset,
        place: Span,
    ) -> Result<Value, ResolveError> {
        let (program, semantics) = (self.phrases.program(), self.semantics.with_unset(symbolic.unset(unset)));
        evaluate(program, phrase, &symbolic.store, &semantics, &mut { self.budget }).map_err(|fault| {
            match fault.cause {
                Cause::Unset(name) => no_value(name, symbolic.base, place).into(),
                Cause::ZeroDivisor => Diagnostic::error("this has no value: division by zero").at(place, "here").into(),
                limit => {
                    self.budget.stop_at(limit);
                    ResolveError::Reported
                }
            }
        })
    }

    /// The variables of a phrase. One may come twice.
    fn variables_in(&self, phrase: NodeId) -> Result<Vec<Name>, ResolveError> {
        let program = self.phrases.program();
        self.spend(Cost::steps(program.size(phrase).into()))?;
        Ok(program
            .phrase(phrase)
            .filter_map(|id| if let Node::Var(name) = program[id] { Some(name) } else { None })
            .collect())
    }

    /// Under `unset zero` any name has a value, so a slip or a guess in a store would pass for 0.
    /// Only the variables of the judgments' own phrases may.
    pub fn refuse_unknown_names(&mut self) -> Result<(), ResolveError> {
        let (program, mut unknown) = (self.phrases.program(), std::mem::take(&mut self.read_as_zero));
        let bodies = program.procedures.iter().map(|procedure| procedure.body);
        let (mut pending, mut seen) = (Vec::from_iter(self.subjects.iter().copied().chain(bodies)), HashSet::new());
        while let Some(id) = pending.pop().filter(|_| !unknown.is_empty()) {
            program.for_each_part(&id.into(), |part| match part {
                Term::Name(name) => drop(unknown.remove(&name)),
                Term::Source(part) if seen.insert(part) => pending.push(part),
                _ => {}
            });
        }
        let first = unknown.into_iter().min_by_key(|&(name, place)| (place.start, name.as_str()));
        first.map_or(Ok(()), |(name, place)| Err(no_value(name, None, place).into()))
    }

    fn expression(&mut self, run: TokenRun<'a>, whole: Span) -> Result<NodeId, ResolveError> {
        let error = |place, label| Err(Diagnostic::error("an expression belongs here").at(place, label).into());
        if run.is_empty() {
            return error(whole, "these brackets are empty");
        }
        let id = self.phrase(run, None)?;
        if !self.phrases.program()[id].sort().is_expression() {
            error(run.span(), "this is a statement")
        } else {
            Ok(id)
        }
    }

    /// Whether something that has the shape of an atom is one in a derivation.
    pub fn is_an_atom(&self, atom: &AtomSyntax<'a>) -> bool {
        match *atom {
            AtomSyntax::Application { store, .. } => {
                let name = self.grammar.slice(store[0].span);
                let is_a_letter = ["σ", "s", self.semantics.rules.course.store].contains(&stem(&canonical(name)));
                is_a_letter || self.kind_of(name) == NameKind::Store
            }
            AtomSyntax::Store(word) => truth(self.grammar.written(word)).is_some(),
            AtomSyntax::Meaning { store, .. } => !store.is_empty(),
            AtomSyntax::MeaningWithoutStore | AtomSyntax::Lookup { .. } | AtomSyntax::Truth(_) => true,
        }
    }

    /// An expression in which each meaning and each look-up has become its value.
    fn formula(&mut self, run: TokenRun<'a>) -> Result<NodeId, ResolveError> {
        let atoms = self.grammar.atoms(run, &|atom| self.is_an_atom(atom));
        if atoms.is_empty() {
            return self.phrase(run, Some(Sort::Number));
        }
        let operands =
            atoms.into_iter().map(|(atom, span)| Ok((span, self.nested(run, |this| this.value_of_atom(atom, span))?)));
        let operands = operands.collect::<Result<_, ResolveError>>()?;
        self.phrase_with(run.span(), Some(Sort::Number), operands)
    }

    fn value_of_atom(&mut self, atom: AtomSyntax<'a>, place: Span) -> Result<Value, ResolveError> {
        let (phrase, store) = match atom {
            AtomSyntax::Truth(holds) => return Ok(Value::Truth(holds)),
            AtomSyntax::Store(word) => return Ok(Value::Truth(truth(self.grammar.written(word)) == Some(true))),
            AtomSyntax::MeaningWithoutStore => {
                let error = Diagnostic::error("this meaning has no store").at(place, "one should follow this");
                return Err(error.help("as in `A⟦x + 1⟧σ0`, or `A[[x + 1]]s0` in ASCII").into());
            }
            AtomSyntax::Meaning { phrase, store, .. } => (phrase, store),
            AtomSyntax::Lookup { store, name }
                if name.len() == 2
                    && let Ok(cell) = self.grammar.location(name) =>
            {
                let store = self.store(store)?;
                let symbolic = self.stores.get(store);
                let value = symbolic.store.read(cell, symbolic.unset(self.semantics.unset())).cloned();
                self.looked_up.push(Name::new(cell.sort_key().0));
                return value.map(Value::Number).ok_or_else(|| no_value(cell, symbolic.base, place).into());
            }
            AtomSyntax::Lookup { store, name } | AtomSyntax::Application { store, name } => (name, store),
        };
        let (store, phrase) = (self.store(store)?, self.expression(phrase, place)?);
        self.looked_up.extend(self.variables_in(phrase)?);
        let value = self.evaluated(phrase, &self.stores.get(store).clone(), self.semantics.unset(), place)?;
        if let Value::Number(number) = &value {
            self.spend(Cost::of_digits(number))?;
        }
        Ok(value)
    }

    pub fn value(&mut self, run: TokenRun<'a>, variables: Variables) -> Result<Value, ResolveError> {
        if let Some(value) = self.literal(run) {
            return Ok(value);
        }
        let (formula, span) = (self.formula(run)?, run.span());
        let Variables::Of(symbolic) = variables else {
            return self.evaluated(formula, &SymbolicStore::default(), Unset::Error, span);
        };
        let value = self.evaluated(formula, symbolic, self.semantics.unset(), span)?;
        if symbolic.unset(self.semantics.unset()) == Unset::Zero {
            for name in self.variables_in(formula)?.into_iter().filter(|&name| symbolic.store.get(name).is_none()) {
                self.read_as_zero.entry(name).or_insert(span);
            }
        }
        Ok(value)
    }

    /// One side of an equation. `follows_a_truth` says that `T` or `F` is a truth value here.
    fn side(&mut self, run: TokenRun<'a>, follows_a_truth: bool) -> Result<Operand, ResolveError> {
        let letter = self.truth(run).filter(|_| follows_a_truth).map(Value::Truth);
        Ok(match letter.or_else(|| self.literal(run)) {
            Some(value) => Operand::Value(value),
            None if let Some(AtomSyntax::Meaning { phrase, store, .. }) = self.grammar.atom(run)
                && !store.is_empty() =>
            {
                let phrase = self.expression(phrase, run.span())?;
                Operand::Meaning { phrase, store: self.store(store)?, written_store: store.span() }
            }
            None => Operand::Expression(self.formula(run)?, run.span()),
        })
    }

    /// A condition of a judgment that starts in `store`.
    pub fn condition(
        &mut self,
        run: TokenRun<'a>,
        store: Option<WrittenStoreId>,
    ) -> Result<WrittenCondition, ResolveError> {
        self.looked_up.clear();
        let kind = match self.data_condition(run, false)? {
            Some(kind) => kind,
            None => self
                .with_own_store(store, |this| this.condition_kind(run))
                .or_else(|error| self.data_condition(run, true).ok().flatten().ok_or(error))?,
        };
        self.spend(Cost::bytes(size_of_val(&self.looked_up[..])))?;
        Ok(WrittenCondition { span: run.span(), kind, looked_up: std::mem::take(&mut self.looked_up) })
    }

    fn equation(&mut self, sides: &[TokenRun<'a>]) -> Result<Vec<Operand>, ResolveError> {
        let mut operands: Vec<Operand> = Vec::new();
        for &side in sides {
            let follows_a_truth = operands.last().is_some_and(|last| last.sort(self.phrases.program()) == Sort::Truth);
            operands.push(self.side(side, follows_a_truth)?);
        }
        Ok(operands)
    }

    fn condition_kind(&mut self, run: TokenRun<'a>) -> Result<ConditionKind, ResolveError> {
        let (span, written, after_word) = (run.span(), self.grammar.written(run), run.skip(1));
        if written.starts_with("reads ")
            && let Some(number) = self.grammar.integer(after_word)
        {
            return Ok(ConditionKind::Reads(number));
        }
        if let Some(line) = written.strip_prefix("prints ").map(str::trim) {
            let number = || self.grammar.integer(after_word).map(|_| line.to_string());
            let line = (strings::length(line) == Some(line.len())).then(|| strings::unquoted(line)).or_else(number);
            return Ok(ConditionKind::Prints(line));
        }
        // `=` also stands inside a condition, as in `not x = 1 = ff`.
        let sides = self.grammar.sides(run);
        let verdict = sides.split_last().filter(|&(&last, rest)| self.truth(last).is_some() && rest.len() > 1);
        let before_verdict =
            verdict.map(|(&last, rest)| vec![run.within(Span { end: rest[rest.len() - 1].span().end, ..span }), last]);
        let mut first_error = None;
        let readings = [Some(sides.clone()), before_verdict, Some(vec![run])].into_iter().flatten();
        for sides in readings.filter(|sides| sides.iter().all(|side| !side.is_empty())) {
            match self.equation(&sides) {
                Ok(sides) if self.is_an_equation(&sides) => return Ok(ConditionKind::Equal(sides)),
                Ok(_) => {}
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        let looks_like_one = written.contains(['⟦', '=']) || written.contains("[[");
        Err(match first_error {
            Some(error) if matches!(error, ResolveError::Reported) || (looks_like_one && !has_arrow(written)) => error,
            _ => Diagnostic::error(format!("{} is neither a judgment nor a condition", quote(written)))
                .at(span, "this line cannot be read")
                .help("a judgment is written `⟨S, σ⟩ → σ'` or `<S, s> -> s'`, and a comment starts with `//`")
                .help("a condition is written `B[[0 < n]]s = ff`, `0 < n = ff` or `not (0 < n)`")
                .into(),
        })
    }

    /// Among truth values, numbers come at least in twos, which are compared.
    fn is_an_equation(&self, sides: &[Operand]) -> bool {
        let sorts: Vec<Sort> = sides.iter().map(|side| side.sort(self.phrases.program())).collect();
        sorts.chunk_by(|a, b| a == b).all(|run| run[0] == Sort::Truth || run.len() > 1)
    }
}
