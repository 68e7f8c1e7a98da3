//! The phrases, values and stores inside one rule, as terms over its metavariables.

use std::collections::HashMap;

use super::letters;
use super::lines::RuleFile;
use crate::base::words::{quote, subscript, thousands};
use crate::base::{Diagnostic, Name, RelOp, Span, limits};
use crate::rules::schema::{Category, List, Metavariable};
use crate::syntax::cursor::Cursor;
use crate::syntax::fragment::{ANY_OPERATOR, ANY_RELATION, FragmentParser};
use crate::syntax::stores::{StoreTerm, bindings_in};
use crate::syntax::{
    self, Constructor, Dialect, Missing, Node, NodeId, ParseContext, Parts, Program, Schematic, Sort, Term,
};

/// After a store's letter, this names the store in which a procedure's body starts.
const ZERO: &str = "_zero";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Within {
    /// Here a new name is a part of the phrase.
    Conclusion,
    Premise,
}

pub struct Terms<'a> {
    pub file: &'a RuleFile,
    context: &'a ParseContext,
    pub dialect: &'a Dialect,
    pub metavariables: Vec<Metavariable>,
    numbers: HashMap<String, u32>,
    /// The variables of the program that the rule names.
    literals: Vec<(Name, Span)>,
    /// Any name with this stem is a store.
    pub store_stem: String,
    pub is_for_calls: bool,
    /// The head of the conclusion's phrase, which alone can introduce `op` or `rel`.
    pub any_operator: Option<Constructor>,
}

type Read = Result<Term, Diagnostic>;

/// A piece of the file, parsed.
struct ParsedPiece<'a> {
    program: &'a Program,
    span: Span,
}

impl ParsedPiece<'_> {
    fn span_of(&self, id: NodeId) -> Span {
        self.program.span(id).inside(self.span)
    }
}

fn placed(mut error: Diagnostic, piece: Span) -> Diagnostic {
    error.labels.iter_mut().for_each(|(span, _)| *span = span.inside(piece));
    if error.labels.is_empty() { error.at(piece, "here") } else { error }
}

fn noun(category: Category) -> &'static str {
    match category {
        Category::Phrase(Sort::Statement) => "a statement",
        Category::Phrase(_) => "an expression",
        Category::Variable => "a variable",
        Category::Value => "a value",
        Category::Store => "a store",
    }
}

impl<'a> Terms<'a> {
    pub fn new(file: &'a RuleFile, context: &'a ParseContext, dialect: &'a Dialect) -> Terms<'a> {
        let (metavariables, numbers, literals, store_stem) = Default::default();
        Terms {
            file,
            context,
            dialect,
            metavariables,
            numbers,
            literals,
            store_stem,
            is_for_calls: false,
            any_operator: None,
        }
    }

    pub fn finish(self) -> Result<Vec<Metavariable>, Diagnostic> {
        match self.literals.iter().find(|(name, _)| self.numbers.contains_key(name.as_str())) {
            Some((name, span)) => {
                let error = Diagnostic::error(format!(
                    "{} is both a variable of the program and a name in the rule",
                    quote(name.as_str())
                ));
                Err(error.at(*span, "here it is a variable").help("give one of the two another name"))
            }
            None => Ok(self.metavariables),
        }
    }

    pub fn refuse_too_long(&self, span: Span) -> Result<(), Diagnostic> {
        if span.range().len() <= limits::PREMISE_BYTES {
            return Ok(());
        }
        Err(Diagnostic::error(format!("a premise or a conclusion is limited to {} bytes", limits::PREMISE_BYTES))
            .at(span, "this is longer"))
    }

    fn schema(&self) -> FragmentParser<'_> {
        FragmentParser { context: self.context, is_statement: &letters::is_statement }
    }

    pub fn parse(&self, span: Span) -> Result<Program, Diagnostic> {
        self.refuse_too_long(span)?;
        if self.file.slice(span).trim().is_empty() {
            return Err(Diagnostic::error("a phrase is missing").at(span, "here"));
        }
        self.schema().phrase(self.file.slice(span)).map_err(|error| {
            let first = Cursor::new(&self.file.text, span).word().map_or("", |word| self.file.slice(word));
            let is_known = syntax::Word::new(first).kind.is_some() || self.dialect.keywords().any(|word| word == first);
            if first.chars().count() < 2
                || letters::letter(&syntax::canonical(first)).is_some()
                || is_known
                || error.offset() > first.len() as u32 + 1
            {
                return placed(error, span);
            }
            let error =
                Diagnostic::error(format!("no statement starts with {}", quote(first))).at(span, "this has no form");
            let error = error.suggest(crate::base::words::nearest(first, self.dialect.keywords()));
            error.help("a new statement needs a line such as `syntax repeat S until b`")
        })
    }

    pub fn category(&self, term: &Term) -> Option<Category> {
        if let Term::Meta(name) = term { Some(self.metavariables[*name as usize].category) } else { None }
    }

    fn known(&self, word: &str) -> Option<Category> {
        self.numbers.get(&syntax::canonical(word)).map(|&name| self.metavariables[name as usize].category)
    }

    /// The letter of a name that has the shape of a metavariable.
    fn letter(&self, word: &str) -> Option<char> {
        let name = syntax::canonical(word);
        letters::letter(&name).or(letters::listed(&name).filter(|_| self.is_for_calls).map(|(letter, _)| letter))
    }

    pub fn metavariable(&mut self, span: Span, category: Category) -> Read {
        self.named(self.file.slice(span), span, category)
    }

    pub fn named(&mut self, word: &str, span: Span, category: Category) -> Read {
        let key = syntax::canonical(word);
        let number = *self.numbers.entry(key.clone()).or_insert_with(|| {
            let list = letters::listed(&key).filter(|_| self.is_for_calls);
            let name = match list {
                Some((letter, list)) => {
                    format!("{letter}{}{}", if list == List::Values { 'ᵢ' } else { 'ⱼ' }, &key[letter.len_utf8() + 1..])
                }
                None => format!("{}{}", letters::stem(&key), subscript(&key[letters::stem(&key).len()..])),
            };
            self.metavariables.push(Metavariable {
                name,
                category,
                list: list.map(|(_, list)| list),
                uses: Vec::new(),
            });
            self.metavariables.len() as u32 - 1
        });
        let known = &mut self.metavariables[number as usize];
        if known.category != category {
            let error = Diagnostic::error(format!(
                "{} stands for both {} and {}",
                quote(word),
                noun(known.category),
                noun(category)
            ));
            return Err(error
                .at(span, noun(category))
                .at(known.uses[0], noun(known.category))
                .help("give one of the two another letter"));
        }
        known.uses.push(span);
        Ok(Term::Meta(number))
    }

    /// Where only a variable can stand.
    fn variable(&mut self, word: &str, span: Span) -> Read {
        if self.letter(word).is_some() {
            return self.named(word, span, Category::Variable);
        }
        let name = Name::new(&syntax::normal_form(word));
        self.literals.push((name, span));
        Ok(Term::Name(name))
    }

    fn variable_at(&mut self, span: Span) -> Read {
        let mut cursor = Cursor::new(&self.file.text, span);
        match cursor.word().filter(|_| cursor.is_at_end()) {
            Some(word) => self.variable(self.file.slice(word), word),
            None => Err(Diagnostic::error("a variable belongs here")
                .at(span, "this is not one")
                .help("`x y z I` stand for variables")),
        }
    }

    pub fn phrase(&mut self, program: &Program, span: Span, within: Within) -> Read {
        if !program.procedures.is_empty() {
            return Err(Diagnostic::error("a rule cannot declare a procedure").at(span, "here"));
        }
        self.part(&ParsedPiece { program, span }, program.root, within)
    }

    fn part(&mut self, piece: &ParsedPiece, id: NodeId, within: Within) -> Read {
        let (program, span) = (piece.program, piece.span_of(id));
        match &program[id] {
            Node::Num(number) => return Ok(Term::Number(number.clone())),
            Node::Bool(holds) => return Ok(Term::Truth(*holds)),
            Node::Skip if letters::is_statement(self.file.slice(span)) => {
                return self.metavariable(span, Category::Phrase(Sort::Statement));
            }
            Node::Var(name) => return self.operand(name.as_str(), span, within),
            Node::Call(_) if within == Within::Premise || id != program.root => {
                let error = Diagnostic::error("a rule cannot call a procedure").at(span, "this is a call");
                return Err(error.help("if it is a new statement, it needs a `syntax` line"));
            }
            _ => {}
        }
        let constructor = self.constructor(piece, id, within == Within::Conclusion && id == program.root)?;
        let parts = program.parts(&Term::Source(id)).into_iter().map(|part| match part {
            Term::Source(child) => self.part(piece, child, within),
            Term::Name(name) => self.variable(name.as_str(), span),
            other => Ok(other),
        });
        let parts: Parts = parts.collect::<Result<_, _>>()?;
        let term = match constructor {
            Constructor::Production(production) if let Some(meaning) = self.dialect.meanings.get(&production) => {
                meaning.rewritten(&mut |hole| {
                    if let Term::Meta(hole) = hole { parts.get(*hole as usize).cloned() } else { None }
                })
            }
            _ => Term::make(constructor, parts, program.is_grouped(id)),
        };
        if term.app_size() > limits::PREMISE_BYTES as u32 {
            let limit = thousands(limits::PREMISE_BYTES);
            return Err(Diagnostic::error(format!(
                "with its short forms written out, a phrase in a rule is limited to {limit} nodes"
            ))
            .at(span, "this has more"));
        }
        Ok(term)
    }

    /// A word where an expression stands in a phrase.
    fn operand(&mut self, word: &str, span: Span, within: Within) -> Read {
        let by_letter = self.letter(word).map(|letter| letters::category(letter).unwrap_or(Category::Value));
        match self.known(word).or(by_letter) {
            None if within == Within::Premise && matches!(word, "tt" | "ff") => Ok(Term::Truth(word == "tt")),
            None | Some(Category::Variable) => Ok(Term::new(Constructor::Var, [self.variable(word, span)?])),
            Some(category) => self.named(word, span, category),
        }
    }

    fn constructor(&self, piece: &ParsedPiece, id: NodeId, is_pattern: bool) -> Result<Constructor, Diagnostic> {
        let (Node::Arith(_, left, right) | Node::Rel(_, left, right)) = piece.program[id] else {
            return Ok(piece.program[id].constructor());
        };
        let between = Span { start: piece.span_of(left).end, end: piece.span_of(right).start };
        let any = match self.file.slice(between).trim_matches(|c| !syntax::continues_word(c)) {
            ANY_OPERATOR => Constructor::Schematic(Schematic::AnyArith),
            ANY_RELATION => Constructor::Schematic(Schematic::AnyRel),
            _ => return Ok(piece.program[id].constructor()),
        };
        if is_pattern || self.any_operator == Some(any) {
            return Ok(any);
        }
        Err(Diagnostic::error("this stands for the operator of the conclusion, which has none so named")
            .at(between, "here"))
    }

    /// Takes note of the name of a store, so that a condition knows it.
    pub fn note_store(&mut self, span: Span) -> Result<(), Diagnostic> {
        let base = StoreTerm::whole(&self.file.text, span).and_then(|store| store.base);
        base.map_or(Ok(()), |base| self.store(base).map(drop))
    }

    pub fn store(&mut self, span: Span) -> Read {
        let Some(written) = StoreTerm::whole(&self.file.text, span) else {
            let error = Diagnostic::error("a store belongs here").at(span, "this is not one");
            return Err(
                error.help("a store is a name or an update, as in `σ'` or `σ[x ↦ 1]`; two spaces part premises")
            );
        };
        let mut store = match written.base {
            None => Term::schematic(Schematic::EmptyStore, []),
            Some(base) if self.is_for_calls && self.file.slice(base).ends_with(ZERO) => {
                Term::schematic(Schematic::ZeroStore, [])
            }
            Some(base) if matches!(self.file.slice(base), "tt" | "ff" | "true" | "false") => {
                return Err(Diagnostic::error("a statement ends in a store, not in a truth value").at(base, "here"));
            }
            Some(base) => self.metavariable(base, Category::Store)?,
        };
        for list in written.lists {
            for (index, binding) in bindings_in(&self.file.text, list)?.into_iter().enumerate() {
                let (name, mut value) = (self.variable_at(binding.name)?, self.value(binding.value)?);
                if let Some([from, read]) = value.parts_of(Constructor::Schematic(Schematic::Lookup(Missing::AsRead)))
                    && *read == name
                {
                    value = Term::schematic(Schematic::Lookup(Missing::StaysUnset), [from.clone(), name.clone()]);
                }
                store = Term::make(
                    Constructor::Schematic(Schematic::Update),
                    [store, name, value].into_iter().collect(),
                    index > 0,
                );
            }
        }
        Ok(store)
    }

    /// A condition, or an expression over values.
    pub fn value(&mut self, span: Span) -> Read {
        self.refuse_too_long(span)?;
        let (mut cursor, mut atoms) = (Cursor::new(&self.file.text, span), Vec::new());
        while let Some(first) = cursor.rest().chars().next() {
            let start = cursor;
            match self.atom(&mut cursor)? {
                Some(atom) => atoms.push((start.up_to(&cursor), atom)),
                None => drop(cursor.word().unwrap_or_else(|| cursor.pass(first.len_utf8()))),
            }
        }
        if let [(whole, atom)] = &atoms[..]
            && *whole == span
        {
            return Ok(atom.clone());
        }
        let masks: Vec<Span> =
            atoms.iter().map(|(atom, _)| Span { start: atom.start - span.start, end: atom.end - span.start }).collect();
        let program = self.schema().condition(self.file.slice(span), &masks).map_err(|error| {
            placed(error, span)
                .help("a premise is a judgment, such as `⟨S, σ⟩ → σ'`, or a condition; two spaces part premises")
        })?;
        self.formula(&ParsedPiece { program: &program, span }, program.root, &atoms)
    }

    /// A meaning, a look-up or a store, if one stands at the cursor.
    fn atom(&mut self, cursor: &mut Cursor) -> Result<Option<Term>, Diagnostic> {
        let (text, mut ahead) = (&self.file.text, *cursor);
        let word = ahead.word().map(|word| self.file.slice(word));
        let sort = match word.map(syntax::normal_form).as_deref() {
            Some("A") => Some(Sort::Number),
            Some("B") => Some(Sort::Truth),
            _ => None,
        };
        if ahead.rest().starts_with('⟦') || (ahead.rest().starts_with("[[") && sort.is_some()) {
            let atom = self.meaning(sort, &mut ahead, cursor.to_end())?;
            *cursor = ahead;
            return Ok(Some(atom));
        }
        let is_store = |word: &str| match self.known(word) {
            Some(category) => category == Category::Store,
            None => {
                letters::stem(&syntax::canonical(word)) == self.store_stem
                    || word.ends_with(ZERO)
                    || ahead.rest().starts_with('[')
            }
        };
        let is_a_name = |word: &&str| syntax::Word::new(word).kind.is_none();
        let Some(written) =
            word.filter(is_a_name).is_some_and(is_store).then(|| StoreTerm::read(cursor, text)).flatten()
        else {
            return Ok(None);
        };
        let store = self.store(written.span)?;
        let Some(name) = cursor.rest().starts_with('(').then(|| cursor.group()).flatten() else {
            return Ok(Some(store));
        };
        let missing = if self.is_for_calls { Missing::Zero } else { Missing::AsRead };
        Ok(Some(Term::schematic(Schematic::Lookup(missing), [store, self.variable_at(name)?])))
    }

    /// `cursor` is at the bracket.
    fn meaning(&mut self, sort: Option<Sort>, cursor: &mut Cursor, whole: Span) -> Read {
        let (text, is_doubled) = (&self.file.text, cursor.rest().starts_with('['));
        let inner = |outer| if is_doubled { Cursor::new(text, outer).group() } else { Some(outer) };
        let phrase = cursor.group().and_then(inner).map(|phrase| Cursor::new(text, phrase).to_end());
        let store = match cursor.rest().starts_with('(') {
            true => cursor.group(),
            false => StoreTerm::read(cursor, text).map(|store| store.span),
        };
        let (Some(sort), Some(phrase), Some(store)) = (sort, phrase, store) else {
            let error = Diagnostic::error("this is not quite a meaning").at(whole, "here");
            return Err(error.help("write `A⟦a⟧σ` for a number and `B⟦b⟧σ` for a truth value; `A[[a]]s` works too"));
        };
        let program = self.parse(phrase)?;
        Ok(Term::schematic(
            Schematic::Meaning(sort),
            [self.phrase(&program, phrase, Within::Premise)?, self.store(store)?],
        ))
    }

    fn formula(&mut self, piece: &ParsedPiece, id: NodeId, atoms: &[(Span, Term)]) -> Read {
        let span = piece.span_of(id);
        match &piece.program[id] {
            Node::Num(number) => Ok(Term::Number(number.clone())),
            Node::Bool(holds) => Ok(Term::Truth(*holds)),
            Node::Var(_) if let Some((_, atom)) = atoms.iter().find(|(own, _)| *own == span) => Ok(atom.clone()),
            Node::Var(name) if matches!(name.as_str(), "tt" | "ff") => Ok(Term::Truth(name.as_str() == "tt")),
            Node::Var(name) => self.metavariable(span, self.known(name.as_str()).unwrap_or(Category::Value)),
            node => {
                let parts: Parts =
                    node.children().map(|child| self.formula(piece, child, atoms)).collect::<Result<_, _>>()?;
                let is_store = |part: &Term| self.category(part.updates().0) == Some(Category::Store);
                let are_no_values = parts.iter().any(is_store)
                    || parts.iter().all(|part| self.category(part) == Some(Category::Variable));
                Ok(match self.constructor(piece, id, false)? {
                    Constructor::Rel(RelOp::Eq) if are_no_values => Term::schematic(Schematic::Same, parts),
                    Constructor::Rel(RelOp::Ne) if are_no_values => {
                        Term::new(Constructor::Not, [Term::schematic(Schematic::Same, parts)])
                    }
                    constructor => Term::make(constructor, parts, piece.program.is_grouped(id)),
                })
            }
        }
    }
}
