//! Values and side conditions as people write them: `3 - 1`, `σ(x)`, `B⟦0 < n⟧σ1 = tt`, `(3 = 1) = false`.

use std::collections::HashSet;

use super::definitions::{Definitions, ResolveError};
use crate::base::words::quote;
use crate::base::{Cost, Diagnostic, Int, Name, Span};
use crate::check::stores::{SymbolicStore, WrittenStoreId};
use crate::check::submission::{ConditionKind, Operand, WrittenCondition};
use crate::machine::{Cause, evaluate};
use crate::notation::Value;
use crate::rules::Unset;
use crate::syntax::cursor::Cursor;
use crate::syntax::interner::Quoted;
use crate::syntax::lexer::strings;
use crate::syntax::stores::{StoreTerm, variable};
use crate::syntax::{Node, NodeId, Sort, Term, Word, parse_integers};

/// Reading a store can read the stores in its values. This bounds that recursion.
const DEEPEST: usize = 16;

/// Where the variables of a value are read.
#[derive(Clone, Copy)]
pub enum Variables<'a> {
    /// In `{x ↦ n}` there is no store to read `n` in.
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

enum Atom {
    Meaning { phrase: Span, store: Span },
    Lookup { store: Span, name: Span },
}

fn truth(word: &str) -> Option<bool> {
    [["ff", "false"], ["tt", "true"]]
        .iter()
        .position(|own| own.iter().any(|own| own.eq_ignore_ascii_case(word)))
        .map(|at| at == 1)
}

fn literal(written: &str) -> Option<Value> {
    let number = || {
        parse_integers(written)
            .ok()
            .and_then(|all| <[Int; 1]>::try_from(all).ok())
            .map(|[number]| Value::Number(number))
    };
    truth(written).map(Value::Truth).or_else(|| (!written.contains([',', '+'])).then(number)?)
}

/// The meaning or the look-up at the cursor, which then moves past it.
fn atom(text: &str, cursor: &mut Cursor) -> Option<Atom> {
    let mut ahead = *cursor;
    let has_letter = ahead.eat(&["A", "B", "𝒜", "ℬ", "𝓐", "𝓑"]).is_some();
    let is_doubled = has_letter && ahead.rest().starts_with("[[");
    if ahead.rest().starts_with('⟦') || is_doubled {
        let outer = ahead.group()?;
        let phrase = Cursor::new(text, if is_doubled { Cursor::new(text, outer).group()? } else { outer }).to_end();
        let store = match StoreTerm::read(&mut ahead, text) {
            Some(store) => store.span,
            None => Cursor::new(text, ahead.group()?).to_end(),
        };
        *cursor = ahead;
        return Some(Atom::Meaning { phrase, store });
    }
    ahead = *cursor;
    let store = StoreTerm::read(&mut ahead, text)
        .filter(|store| store.base.is_none_or(|base| Word::new(&text[base.range()]).kind.is_none()))?;
    let name = Cursor::new(text, ahead.rest().starts_with('(').then(|| ahead.group())??).to_end();
    *cursor = ahead;
    Some(Atom::Lookup { store: store.span, name })
}

fn whole_atom(text: &str, span: Span) -> Option<Atom> {
    let mut cursor = Cursor::new(text, span);
    atom(text, &mut cursor).filter(|_| cursor.is_at_end())
}

/// What the plain `=` signs outside brackets separate.
fn sides_of(text: &str, span: Span) -> Vec<Span> {
    let (mut sides, mut start) = (Vec::new(), Cursor::new(text, span));
    let mut cursor = start;
    loop {
        let end = cursor;
        if cursor.eat(&["<=", ">=", "!=", "==", "/=", "~=", "=<", "=>"]).is_none() && cursor.eat(&["="]).is_some() {
            sides.push(start.up_to(&end));
            start = cursor;
        } else if end.rest().len() == cursor.rest().len() && !cursor.pass_item() {
            sides.push(start.to_end());
            return sides;
        }
    }
}

impl Definitions<'_, '_> {
    fn evaluated(
        &mut self,
        phrase: NodeId,
        known: &SymbolicStore,
        unset: Unset,
        place: Span,
    ) -> Result<Value, ResolveError> {
        let (program, semantics) = (self.phrases.program(), self.semantics.with_unset(known.unset(unset)));
        evaluate(program, phrase, &known.store, &semantics, &mut { self.budget }).map_err(|fault| match fault.cause {
            Cause::Unset(name) => no_value(name, known.base, place).into(),
            Cause::ZeroDivisor => Diagnostic::error("this has no value: division by zero").at(place, "here").into(),
            limit => {
                self.budget.stop_at(limit);
                ResolveError::Reported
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

    fn expression(&mut self, span: Span) -> Result<NodeId, ResolveError> {
        let id = self.phrase(span, None)?;
        match self.phrases.program()[id].sort() {
            Sort::Statement => {
                Err(Diagnostic::error("an expression belongs here").at(span, "this is a statement").into())
            }
            Sort::Number | Sort::Truth => Ok(id),
        }
    }

    /// An expression in which each meaning and each look-up has become its value.
    fn formula(&mut self, span: Span) -> Result<NodeId, ResolveError> {
        let text = self.text;
        let mut brackets = text[span.range()].chars().scan(0, |depth: &mut usize, c| {
            *depth = (*depth + usize::from("[{⟦".contains(c))).saturating_sub(usize::from("]}⟧".contains(c)));
            Some(*depth)
        });
        if brackets.any(|depth| depth > DEEPEST) {
            return Err(Diagnostic::error("too many stores stand inside one another")
                .at(span, "here")
                .help("give some a name")
                .into());
        }
        // The space marks the text as rewritten.
        let (mut cursor, mut plain, mut copied) = (Cursor::new(text, span), String::from(" "), span.range().start);
        while let Some(first) = cursor.rest().chars().next() {
            let start = cursor;
            let value = match atom(text, &mut cursor) {
                Some(atom) => Some(self.value_of_atom(atom, start.up_to(&cursor))?),
                None => truth(&text[cursor.word().unwrap_or_else(|| cursor.pass(first.len_utf8())).range()])
                    .map(Value::Truth),
            };
            let written = match value {
                Some(Value::Number(number)) => {
                    self.spend(Cost::of_digits(&number))?;
                    format!("({number})")
                }
                Some(Value::Truth(holds)) => holds.to_string(),
                None => continue,
            };
            let place = start.up_to(&cursor).range();
            plain.extend([&text[copied..place.start], &written]);
            copied = place.end;
        }
        if copied == span.range().start {
            return self.phrase(span, Some(Sort::Number));
        }
        plain.push_str(&text[copied..span.range().end]);
        self.rewritten_phrase(Quoted { text: &plain, place: span }, Some(Sort::Number))
    }

    fn value_of_atom(&mut self, atom: Atom, place: Span) -> Result<Value, ResolveError> {
        let (Atom::Meaning { phrase, store } | Atom::Lookup { name: phrase, store }) = atom;
        let (store, phrase) = (self.store(store)?, self.expression(phrase)?);
        self.looked_up.extend(self.variables_in(phrase)?);
        self.evaluated(phrase, &self.stores.get(store).clone(), self.semantics.unset(), place)
    }

    pub fn value(&mut self, span: Span, variables: Variables) -> Result<Value, ResolveError> {
        if let Some(value) = literal(&self.text[span.range()]) {
            return Ok(value);
        }
        let formula = self.formula(span)?;
        let Variables::Of(known) = variables else {
            return self.evaluated(formula, &SymbolicStore::default(), Unset::Error, span);
        };
        let value = self.evaluated(formula, known, self.semantics.unset(), span)?;
        if known.unset(self.semantics.unset()) == Unset::Zero {
            for name in self.variables_in(formula)?.into_iter().filter(|&name| known.store.get(name).is_none()) {
                self.read_as_zero.entry(name).or_insert(span);
            }
        }
        Ok(value)
    }

    /// For `σ'[x ↦ σ(x)]`: the value that `name` gets back, which may be none.
    pub fn kept_value(
        &mut self,
        span: Span,
        name: Name,
        updated: &SymbolicStore,
    ) -> Result<Option<Option<Int>>, ResolveError> {
        let Some(Atom::Lookup { store, name: read }) = whole_atom(self.text, span) else { return Ok(None) };
        let store = self.store(store)?;
        let known = self.stores.get(store);
        Ok((variable(self.text, read).ok() == Some(name) && known.base == updated.base)
            .then(|| known.store.get(name).cloned()))
    }

    fn side(&mut self, span: Span) -> Result<Operand, ResolveError> {
        Ok(match (literal(&self.text[span.range()]), whole_atom(self.text, span)) {
            (Some(value), _) => Operand::Value(value),
            (_, Some(Atom::Meaning { phrase, store })) => {
                Operand::Meaning { phrase: self.expression(phrase)?, store: self.store(store)?, written_store: store }
            }
            _ => Operand::Expression(self.formula(span)?, span),
        })
    }

    /// Of a judgment that starts in `store`.
    pub fn fact(&mut self, span: Span, store: Option<WrittenStoreId>) -> Result<WrittenCondition, ResolveError> {
        self.looked_up.clear();
        let statement = self.with_own_store(store, |own| own.statement(span))?;
        self.spend(Cost::bytes(size_of_val(&self.looked_up[..])))?;
        Ok(WrittenCondition { span, kind: statement, looked_up: std::mem::take(&mut self.looked_up) })
    }

    fn statement(&mut self, span: Span) -> Result<ConditionKind, ResolveError> {
        let written = &self.text[span.range()];
        if let Some(Value::Number(number)) = written.strip_prefix("reads ").and_then(|rest| literal(rest.trim())) {
            return Ok(ConditionKind::Reads(number));
        }
        if let Some(line) = written.strip_prefix("prints ").map(str::trim) {
            let number = || matches!(literal(line), Some(Value::Number(_))).then(|| line.to_string());
            let line = (strings::length(line) == Some(line.len())).then(|| strings::unquoted(line)).or_else(number);
            return Ok(ConditionKind::Prints(line));
        }
        // `=` also stands inside a condition, as in `not x = 1 = ff`.
        let sides = sides_of(self.text, span);
        let verdict =
            sides.split_last().filter(|(last, rest)| truth(&self.text[last.range()]).is_some() && rest.len() > 1);
        let before_verdict = verdict.map(|(last, rest)| vec![rest[0].to(rest[rest.len() - 1]), *last]);
        let mut first_lack = None;
        for sides in [Some(sides.clone()), before_verdict, Some(vec![span])].into_iter().flatten() {
            match sides.into_iter().map(|side| self.side(side)).collect::<Result<Vec<_>, _>>() {
                Ok(sides) if self.is_an_equation(&sides) => return Ok(ConditionKind::Equal(sides)),
                Ok(_) => {}
                Err(lack) => first_lack = first_lack.or(Some(lack)),
            }
        }
        let looks_like_one = written.contains(['⟦', '=']) || written.contains("[[");
        Err(match first_lack {
            Some(lack)
                if matches!(lack, ResolveError::Reported)
                    || (looks_like_one && !crate::syntax::judgment::has_arrow(written)) =>
            {
                lack
            }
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
