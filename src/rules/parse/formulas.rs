//! The stores, values and conditions inside one rule, as terms over its metavariables.

use super::reader::{ParsedFragment, RulePart, TermReader, TermResult};
use crate::base::{Diagnostic, RelOp, Span};
use crate::notation::parse::{AtomSyntax, TokenRun, ZERO_STORE, canonical, stem};
use crate::rules::schema::Category;
use crate::syntax::{Constructor, Data, Missing, Node, NodeId, Parts, Schematic, Sort, StartSymbol, Term, Word};

impl<'a> TermReader<'a> {
    /// Whether some tokens that have the shape of a store are one.
    pub fn is_a_store(&self, run: TokenRun<'a>) -> bool {
        let Some(base) = self.grammar.store(run).and_then(|store| store.base) else { return false };
        let word = self.file.slice(base);
        match self.known(word) {
            _ if Word::kind_of(word).is_some() => false,
            Some(category) => category == Category::Store,
            None if self.starts_with_data(run) => false,
            None => {
                stem(&canonical(word)) == self.store_stem
                    || self.file.letters.category(word) == Some(Category::Store)
                    || word.ends_with(ZERO_STORE)
                    || run.len() > 1
            }
        }
    }

    /// Takes note of the name of a store, so that a condition knows it.
    pub fn note_store(&mut self, run: TokenRun<'a>) -> Result<(), Diagnostic> {
        let base = self.grammar.store(run).and_then(|store| store.base);
        base.map_or(Ok(()), |base| self.named_store(base).map(drop))
    }

    fn named_store(&mut self, name: Span) -> TermResult {
        match self.file.slice(name) {
            word if self.is_for_calls && word.ends_with(ZERO_STORE) => Ok(Term::schematic(Schematic::ZeroStore, [])),
            "tt" | "ff" | "true" | "false" => {
                Err(Diagnostic::error("a statement ends in a store, not in a truth value").at(name, "here"))
            }
            _ => self.metavariable(name, Category::Store),
        }
    }

    pub fn store(&mut self, run: TokenRun<'a>) -> TermResult {
        let Some(written) = self.grammar.store(run) else {
            let error = Diagnostic::error("a store belongs here").at(run.span(), "this is not one");
            return Err(
                error.help("a store is a name or an update, as in `σ'` or `σ[x ↦ 1]`; two spaces part premises")
            );
        };
        let empty = || Ok(Term::schematic(Schematic::EmptyStore, []));
        let mut store = written.base.map_or_else(empty, |base| self.named_store(base))?;
        for list in written.lists {
            for (index, binding) in self.grammar.bindings(list)?.into_iter().enumerate() {
                let (name, mut value) = (self.variable_at(list.within(binding.name))?, self.value(binding.value)?);
                if let Some([from, read]) = value.parts_of(Constructor::Schematic(Schematic::Lookup(Missing::AsRead)))
                    && *read == name
                {
                    value = Term::schematic(Schematic::Lookup(Missing::StaysUnset), [from.clone(), name.clone()]);
                }
                store = Term::make(
                    Constructor::Schematic(Schematic::Update),
                    Parts::from_iter([store, name, value]),
                    index > 0,
                );
            }
        }
        Ok(store)
    }

    fn variable_at(&mut self, run: TokenRun<'a>) -> TermResult {
        if let [array, index] = run.0
            && index.is_group('[')
            && !index.inside.is_empty()
        {
            let array = self.variable_at(run.within(array.span))?;
            return Ok(Term::schematic(Schematic::Cell, [array, self.value(TokenRun(index.inside))?]));
        }
        let error = || Diagnostic::error("a variable belongs here").at(run.span(), "this is not one");
        let word = run.word().ok_or_else(|| error().help("`x y z I` stand for variables"))?;
        self.variable(self.file.slice(word), word)
    }

    /// The truth value that `T` or `F` is, where one stands.
    pub fn truth_letter(&self, span: Span) -> Option<Term> {
        let word = self.file.slice(span);
        (self.truth_letters.contains(&word) && self.known(word).is_none()).then(|| Term::Truth(word == "T"))
    }

    /// A condition, or an expression over values.
    pub fn value(&mut self, run: TokenRun<'a>) -> TermResult {
        self.refuse_too_long(run.span())?;
        let is_an_atom = |atom: &AtomSyntax<'a>| match *atom {
            AtomSyntax::Lookup { store, .. } if self.starts_with_data(store) => true,
            AtomSyntax::Lookup { store, .. } | AtomSyntax::Application { store, .. } | AtomSyntax::Store(store) => {
                self.is_a_store(store)
            }
            AtomSyntax::Meaning { .. } | AtomSyntax::MeaningWithoutStore | AtomSyntax::Truth(_) => true,
        };
        let atoms = self.grammar.atoms(run, &is_an_atom);
        if let Some(&(atom, span)) =
            atoms.iter().find(|&&(atom, span)| span == run.span() || matches!(atom, AtomSyntax::MeaningWithoutStore))
        {
            return self.atom(atom, span);
        }
        let parsed = self.parse_fragment(run, atoms, Some(StartSymbol::Expression)).map_err(|error| {
            error.help("a premise is a judgment, such as `⟨S, σ⟩ → σ'`, or a condition; two spaces part premises")
        })?;
        self.formula(&parsed, parsed.program.root)
    }

    pub fn atom(&mut self, atom: AtomSyntax<'a>, span: Span) -> TermResult {
        match atom {
            AtomSyntax::Truth(holds) => Ok(Term::Truth(holds)),
            AtomSyntax::Store(store) => self.store(store),
            AtomSyntax::Lookup { store, name } if !name.is_empty() && !self.is_a_store(store) => {
                Ok(Term::schematic(Schematic::Entry, [self.data(store)?, self.key(name)?]))
            }
            AtomSyntax::Lookup { store, name } | AtomSyntax::Application { store, name } if !name.is_empty() => {
                let missing = if self.is_for_calls { Missing::Zero } else { Missing::AsRead };
                Ok(Term::schematic(Schematic::Lookup(missing), [self.store(store)?, self.variable_at(name)?]))
            }
            AtomSyntax::Lookup { .. } | AtomSyntax::Application { .. } => {
                Err(Diagnostic::error("a variable belongs here").at(span, "these brackets are empty"))
            }
            AtomSyntax::Meaning { sort, phrase, store } if !store.is_empty() => {
                let parsed = self.parse(phrase, span, RulePart::Premise)?;
                let phrase = self.phrase(&parsed, RulePart::Premise)?;
                let sort = sort.unwrap_or_else(|| self.sort_of(&parsed, &phrase));
                Ok(Term::schematic(Schematic::Meaning(sort), [phrase, self.store(store)?]))
            }
            AtomSyntax::Meaning { .. } | AtomSyntax::MeaningWithoutStore => {
                let error = Diagnostic::error("this is not quite a meaning").at(span, "a store should follow this");
                Err(error.help("write `A⟦a⟧σ` for a number and `B⟦b⟧σ` for a truth value; `A[[a]]s` works too"))
            }
        }
    }

    /// The sort of a phrase. One that is only a name has the sort of its letter.
    pub fn sort_of(&self, parsed: &ParsedFragment, phrase: &Term) -> Sort {
        match *phrase {
            Term::Meta(name) if parsed.sort().is_expression() => {
                let name = &self.metavariables[name as usize].name;
                let by_start = if name.starts_with(['t', 'β', 'b', 'B']) { Sort::Truth } else { Sort::Number };
                self.file.letters.sort(name).unwrap_or(by_start)
            }
            Term::Truth(_) if !parsed.atoms.is_empty() => Sort::Truth,
            _ => parsed.sort(),
        }
    }

    fn formula(&mut self, parsed: &ParsedFragment<'a>, id: NodeId) -> TermResult {
        let span = parsed.span_of(id);
        match &parsed.program[id] {
            Node::Num(number) => Ok(Term::Number(number.clone())),
            Node::Bool(holds) => Ok(Term::Truth(*holds)),
            Node::Var(_) if let Some(atom) = parsed.atom_at(span) => self.atom(atom, span),
            Node::Var(name) if matches!(name.as_str(), "tt" | "ff") => Ok(Term::Truth(name.as_str() == "tt")),
            Node::Var(name)
                if let Some(data @ Data::Named(_, 0)) = self.vocabulary.signature.constructor(name.as_str()) =>
            {
                Ok(Term::data(data, []))
            }
            Node::Production(node) => {
                let error = Diagnostic::error(format!(
                    "`{}` is a phrase, so it cannot be worked out on values",
                    node.production
                ));
                Err(error
                    .at(span, "here")
                    .help("a condition has only the built-in operators, and `A⟦a⟧σ` for the value of a phrase"))
            }
            Node::Var(name) => self.metavariable(span, self.known(name.as_str()).unwrap_or(Category::Value)),
            node => {
                let mut parts = Parts::new();
                for child in node.children() {
                    let meaning = Constructor::Schematic(Schematic::Meaning(Sort::Truth));
                    let follows_a_truth = parts.first().is_some_and(|first| first.parts_of(meaning).is_some());
                    let truth = self.truth_letter(parsed.span_of(child)).filter(|_| follows_a_truth);
                    parts.push(truth.map_or_else(|| self.formula(parsed, child), Ok)?);
                }
                let is_store = |part: &Term| self.category(part.updates().0) == Some(Category::Store);
                let are_no_values = parts.iter().any(is_store)
                    || parts.iter().all(|part| self.category(part) == Some(Category::Variable));
                let has_data = parts.iter().any(|part| part.as_data().is_some());
                Ok(match self.constructor(parsed, id, false)? {
                    Constructor::Rel(RelOp::Eq) if has_data => Term::schematic(Schematic::Equal, parts),
                    Constructor::Rel(RelOp::Ne) if has_data => {
                        Term::new(Constructor::Not, [Term::schematic(Schematic::Equal, parts)])
                    }
                    Constructor::Rel(RelOp::Eq) if are_no_values => Term::schematic(Schematic::Same, parts),
                    Constructor::Rel(RelOp::Ne) if are_no_values => {
                        Term::new(Constructor::Not, [Term::schematic(Schematic::Same, parts)])
                    }
                    constructor => Term::make(constructor, parts, parsed.program.is_grouped(id)),
                })
            }
        }
    }
}
