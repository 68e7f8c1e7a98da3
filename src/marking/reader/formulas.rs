//! Values and side conditions as people write them: `3 - 1`, `σ(x)`, `B⟦0 < n⟧σ1 = tt`, `(3 = 1) = false`.

use super::vocabulary::{Lack, Vocabulary};
use crate::integer::Int;
use crate::marking::stores::{Known, StoreId};
use crate::marking::written::{Equated, Fact, Statement};
use crate::semantics::{Cause, Value, evaluate};
use crate::syntax::cursor::Cursor;
use crate::syntax::phrasebook::Quoted;
use crate::syntax::stores::{StoreTerm, variable};
use crate::syntax::{Diagnostic, Name, NodeId, Sort, Span, Word, parse_integers, text};
use crate::words::quote;

/// Reading a store can read the stores in its values. This bounds that recursion.
const DEEPEST: usize = 16;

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
        } else if end.rest() == cursor.rest() && !cursor.pass_item() {
            sides.push(start.to_end());
            return sides;
        }
    }
}

impl Vocabulary<'_> {
    fn evaluated(&mut self, phrase: NodeId, known: &Known, place: Span) -> Result<Value, Lack> {
        let (program, semantics) =
            (self.phrases.program(), self.semantics.with_unset(known.unset(self.semantics.unset())));
        evaluate(program, phrase, &known.store, &semantics, self.pulse).map_err(|fault| {
            let Diagnostic { message, .. } = fault.diagnostic(program, &known.store);
            let error = Diagnostic::error(format!("this has no value: {}", message.trim_start_matches("no rule applies: ")));
            let advice = match (fault.cause, known.base) {
                (Cause::Unset(name), Some(base)) => Some(format!("`{base}` is never defined, so it could be any store; write `{base}[{name} ↦ 3]` for one that has `{name}`")),
                _ => None,
            };
            advice.into_iter().fold(error.at(place, "here"), Diagnostic::help).into()
        })
    }

    fn expression(&mut self, span: Span) -> Result<NodeId, Lack> {
        let id = self.phrase(span, None)?;
        match self.phrases.program()[id].sort() {
            Sort::Statement => {
                Err(Diagnostic::error("an expression belongs here").at(span, "this is a statement").into())
            }
            Sort::Number | Sort::Truth => Ok(id),
        }
    }

    /// An expression in which each meaning and each look-up has become its value.
    fn formula(&mut self, span: Span) -> Result<NodeId, Lack> {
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
                Some(Value::Number(number)) => format!("({number})"),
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

    fn value_of_atom(&mut self, atom: Atom, place: Span) -> Result<Value, Lack> {
        let (Atom::Meaning { phrase, store } | Atom::Lookup { name: phrase, store }) = atom;
        let (store, phrase) = (self.store(store)?, self.expression(phrase)?);
        self.evaluated(phrase, &self.stores.get(store).clone(), place)
    }

    /// A variable in it is read in `known`.
    pub fn value(&mut self, span: Span, known: &Known) -> Result<Value, Lack> {
        if let Some(value) = literal(&self.text[span.range()]) {
            return Ok(value);
        }
        let formula = self.formula(span)?;
        self.evaluated(formula, known, span)
    }

    /// For `σ'[x ↦ σ(x)]`: the value that `name` gets back, which may be none.
    pub fn kept_value(&mut self, span: Span, name: Name, updated: &Known) -> Result<Option<Option<Int>>, Lack> {
        let Some(Atom::Lookup { store, name: read }) = whole_atom(self.text, span) else { return Ok(None) };
        let store = self.store(store)?;
        let known = self.stores.get(store);
        Ok((variable(self.text, read).ok() == Some(name) && known.base == updated.base)
            .then(|| known.store.get(name).cloned()))
    }

    fn side(&mut self, span: Span) -> Result<Equated, Lack> {
        Ok(match (literal(&self.text[span.range()]), whole_atom(self.text, span)) {
            (Some(value), _) => Equated::Value(value),
            (_, Some(Atom::Meaning { phrase, store })) => {
                Equated::Meaning { phrase: self.expression(phrase)?, store: self.store(store)?, written_store: store }
            }
            _ => Equated::Expression(self.formula(span)?, span),
        })
    }

    /// Of a judgment that starts in `store`.
    pub fn fact(&mut self, span: Span, store: Option<StoreId>) -> Result<Fact, Lack> {
        self.with_own_store(store, |own| own.any_fact(span))
    }

    fn any_fact(&mut self, span: Span) -> Result<Fact, Lack> {
        let written = &self.text[span.range()];
        if let Some(Value::Number(number)) = written.strip_prefix("reads ").and_then(|rest| literal(rest.trim())) {
            return Ok(Fact { span, statement: Statement::Reads(number) });
        }
        if let Some(line) = written.strip_prefix("prints ").map(str::trim) {
            let line = (text::length(line) == Some(line.len())).then(|| text::unquoted(line));
            return Ok(Fact { span, statement: Statement::Prints(line) });
        }
        // `=` also stands inside a condition, as in `not x = 1 = ff`.
        let sides = sides_of(self.text, span);
        let verdict =
            sides.split_last().filter(|(last, rest)| truth(&self.text[last.range()]).is_some() && rest.len() > 1);
        let before_verdict = verdict.map(|(last, rest)| vec![rest[0].to(rest[rest.len() - 1]), *last]);
        let mut first_lack = None;
        for sides in [Some(sides.clone()), before_verdict, Some(vec![span])].into_iter().flatten() {
            match sides.into_iter().map(|side| self.side(side)).collect::<Result<Vec<_>, _>>() {
                Ok(sides) if self.is_an_equation(&sides) => {
                    return Ok(Fact { span, statement: Statement::Equal(sides) });
                }
                Ok(_) => {}
                Err(lack) => first_lack = first_lack.or(Some(lack)),
            }
        }
        let looks_like_one = written.contains(['⟦', '=']) || written.contains("[[");
        Err(match first_lack {
            Some(lack)
                if matches!(lack, Lack::Reported)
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
    fn is_an_equation(&self, sides: &[Equated]) -> bool {
        let sorts: Vec<Sort> = sides.iter().map(|side| side.sort(self.phrases.program())).collect();
        sorts.chunk_by(|a, b| a == b).all(|run| run[0] == Sort::Truth || run.len() > 1)
    }
}
