//! The phrases inside one rule, as terms over its metavariables.

use std::collections::HashMap;
use std::rc::Rc;

use super::letters;
use super::lines::RuleFile;
use super::vocabulary::Vocabulary;
use crate::base::words::{nearest, quote, subscript, thousands};
use crate::base::{Diagnostic, Name, Span, limits};
use crate::notation::parse::{AtomSyntax, Grammar, TokenRun, canonical, stem};
use crate::rules::schema::{Category, List, Metavariable, Premise, PremiseKind};
use crate::syntax::fragment::{ANY_OPERATOR, ANY_RELATION};
use crate::syntax::{
    self, Constructor, Dialect, Fragment, FragmentParser, Node, NodeId, ParseContext, Parts, Program, Schematic, Sort,
    StartSymbol, Term, TreeKind, Word,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RulePart {
    /// Here a new name is a part of the phrase.
    Conclusion,
    Premise,
}

/// What is known while one rule is read.
pub struct TermReader<'a> {
    pub file: &'a RuleFile,
    pub grammar: Rc<Grammar<'a>>,
    context: &'a ParseContext,
    pub dialect: &'a Dialect,
    pub vocabulary: &'a Vocabulary,
    /// The names that stand at a further position, or inside a value. They are no stores.
    pub data_names: Vec<String>,
    pub metavariables: Vec<Metavariable>,
    numbers: HashMap<String, u32>,
    /// The variables of the program that the rule names.
    literals: Vec<(Name, Span)>,
    /// Any name with this stem is a store.
    pub store_stem: String,
    /// The store that the conclusion starts in. A judgment that has none written is about that one.
    pub first_store: TokenRun<'a>,
    pub is_for_calls: bool,
    /// The constructor of the conclusion's phrase, which alone can introduce `op` or `rel`.
    pub any_operator: Option<Constructor>,
    /// The words of the rule, each as often as it is written.
    pub words: Vec<String>,
    /// The letters among `T` and `F` that the rule uses as truth values.
    pub truth_letters: Vec<&'static str>,
    /// The conditions that name the values which the rule has put in its phrases.
    pub named_values: Vec<Premise>,
    /// The results of expressions that are signals.
    pub signal_results: Vec<Term>,
}

pub type TermResult = Result<Term, Diagnostic>;

/// A phrase or a formula that is parsed, and whose names are not yet looked at.
pub struct ParsedFragment<'a> {
    pub program: Program,
    pub span: Span,
    /// Each is a variable in the program.
    pub atoms: Vec<(AtomSyntax<'a>, Span)>,
    sort: Sort,
}

impl<'a> ParsedFragment<'a> {
    pub fn span_of(&self, id: NodeId) -> Span {
        self.program.span(id).inside(self.span)
    }

    pub fn atom_at(&self, span: Span) -> Option<AtomSyntax<'a>> {
        self.atoms.iter().find(|(_, place)| *place == span).map(|&(atom, _)| atom)
    }

    pub fn sort(&self) -> Sort {
        self.sort
    }
}

fn noun(category: Category) -> &'static str {
    match category {
        Category::Phrase(Sort::Statement) => "a statement",
        Category::Phrase(Sort::Declared(_)) => "a phrase",
        Category::Phrase(_) => "an expression",
        Category::Variable => "a variable",
        Category::Value | Category::Data => "a value",
        Category::Store => "a store",
    }
}

impl<'a> TermReader<'a> {
    pub fn new(
        file: &'a RuleFile,
        grammar: Rc<Grammar<'a>>,
        context: &'a ParseContext,
        vocabulary: &'a Vocabulary,
    ) -> Self {
        TermReader {
            file,
            grammar,
            context,
            dialect: &vocabulary.dialect,
            vocabulary,
            data_names: Vec::new(),
            metavariables: Vec::new(),
            numbers: HashMap::new(),
            literals: Vec::new(),
            store_stem: String::new(),
            first_store: TokenRun::default(),
            is_for_calls: false,
            any_operator: None,
            words: Vec::new(),
            truth_letters: Vec::new(),
            named_values: Vec::new(),
            signal_results: Vec::new(),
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

    pub fn parse_fragment(
        &self,
        run: TokenRun<'a>,
        atoms: Vec<(AtomSyntax<'a>, Span)>,
        start: Option<StartSymbol>,
    ) -> Result<ParsedFragment<'a>, Diagnostic> {
        let (span, operands) = (run.span(), &Vec::from_iter(atoms.iter().map(|&(_, span)| span)));
        let parser = FragmentParser { context: self.context, sort_of: &|word| self.file.letters.sort(word) };
        let program = parser.parse_strictly(Fragment { operands, ..self.file.fragment(span) }, start)?;
        Ok(ParsedFragment { sort: parser.sort(&program, program.root), program, span, atoms })
    }

    /// Parses a phrase of the judgment at `judgment`. Outside the conclusion's, `σ(x)` stands for its numeral.
    pub fn parse(
        &self,
        run: TokenRun<'a>,
        judgment: Span,
        rule_part: RulePart,
    ) -> Result<ParsedFragment<'a>, Diagnostic> {
        let parsed = self.parse_as(run, judgment, rule_part, None)?;
        // The statement `x++` is short for another, so a judgment is about the expression if there is one.
        let is_short = matches!(&parsed.program[parsed.program.root], Node::Production(node) if self.dialect.meanings.contains_key(&node.production));
        let expression =
            is_short.then(|| self.parse_as(run, judgment, rule_part, Some(StartSymbol::Expression)).ok()).flatten();
        let is_a_form = |parsed: &ParsedFragment| matches!(parsed.program[parsed.program.root], Node::Production(_));
        Ok(expression.filter(is_a_form).unwrap_or(parsed))
    }

    /// The same, where the judgment says what kind of phrase it is.
    pub fn parse_as(
        &self,
        run: TokenRun<'a>,
        judgment: Span,
        rule_part: RulePart,
        start: Option<StartSymbol>,
    ) -> Result<ParsedFragment<'a>, Diagnostic> {
        let span = run.span();
        self.refuse_too_long(span)?;
        let first = run.first().ok_or_else(|| Diagnostic::error("a phrase is missing").at(judgment, "here"))?;
        let is_a_value = |atom: &AtomSyntax<'a>| match *atom {
            AtomSyntax::Lookup { store, .. } => rule_part == RulePart::Premise && self.is_a_store(store),
            AtomSyntax::Meaning { .. } => rule_part == RulePart::Premise,
            AtomSyntax::Truth(_) => true,
            _ => false,
        };
        self.parse_fragment(run, self.grammar.atoms(run, &is_a_value), start).map_err(|error| {
            let word = self.file.slice(first.span);
            let is_known = Word::kind_of(word).is_some() || self.dialect.keywords().any(|keyword| keyword == word);
            let is_a_name = first.kind == TreeKind::Word && self.category_by_name(word).is_none();
            if !is_a_name || is_known || error.offset() > first.span.end + 1 {
                return error;
            }
            let error =
                Diagnostic::error(format!("no statement starts with {}", quote(word))).at(span, "this has no form");
            let error = error.suggest(nearest(word, self.dialect.keywords()));
            error.help("a new statement needs a line such as `syntax repeat S until b`")
        })
    }

    pub fn category(&self, term: &Term) -> Option<Category> {
        if let Term::Meta(name) = term { Some(self.metavariables[*name as usize].category) } else { None }
    }

    pub fn known(&self, word: &str) -> Option<Category> {
        self.numbers.get(&canonical(word)).map(|&name| self.metavariables[name as usize].category)
    }

    /// What a name stands for by its letter, if it has the shape of a metavariable.
    pub fn category_by_name(&self, word: &str) -> Option<Category> {
        let (name, letters) = (canonical(word), &self.file.letters);
        let listed = || letters::listed(&name).filter(|_| self.is_for_calls).map(|(letter, _)| letter);
        let by_letter = |letter: char| letters.category(&letter.to_string()).unwrap_or(Category::Value);
        letters.category(word).or_else(|| letters::letter(&name).or_else(listed).map(by_letter))
    }

    pub fn metavariable(&mut self, span: Span, category: Category) -> TermResult {
        self.named(self.file.slice(span), span, category)
    }

    pub fn named(&mut self, word: &str, span: Span, category: Category) -> TermResult {
        let key = canonical(word);
        let number = *self.numbers.entry(key.clone()).or_insert_with(|| {
            let list = letters::listed(&key).filter(|_| self.is_for_calls);
            let name = match list {
                Some((letter, list)) => {
                    format!("{letter}{}{}", if list == List::Values { 'ᵢ' } else { 'ⱼ' }, &key[letter.len_utf8() + 1..])
                }
                None => format!("{}{}", stem(&key), subscript(&key[stem(&key).len()..])),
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

    /// A word where only a variable can stand.
    pub fn variable(&mut self, word: &str, span: Span) -> TermResult {
        if self.category_by_name(word).is_some() {
            return self.named(word, span, Category::Variable);
        }
        let name = Name::new(&syntax::normal_form(word));
        self.literals.push((name, span));
        Ok(Term::Name(name))
    }

    pub fn phrase(&mut self, parsed: &ParsedFragment<'a>, rule_part: RulePart) -> TermResult {
        if !parsed.program.procedures.is_empty() {
            return Err(Diagnostic::error("a rule cannot declare a procedure").at(parsed.span, "here"));
        }
        self.part(parsed, parsed.program.root, rule_part)
    }

    /// A value in a phrase gets a name of its own, and a condition that defines that.
    fn named_value(&mut self, atom: AtomSyntax<'a>, span: Span) -> TermResult {
        let value = self.atom(atom, span)?;
        if let Term::Truth(_) = value {
            return Ok(value);
        }
        let letter =
            if value.parts_of(Constructor::Schematic(Schematic::Meaning(Sort::Truth))).is_some() { "t" } else { "v" };
        let name = self.unused_name(letter);
        let named = self.named(&name, span, Category::Value)?;
        let kind = PremiseKind::Condition(Term::equation(value, named.clone()));
        self.named_values.push(Premise { kind, is_beside: true, span });
        Ok(named)
    }

    fn part(&mut self, parsed: &ParsedFragment<'a>, id: NodeId, rule_part: RulePart) -> TermResult {
        let (program, span) = (&parsed.program, parsed.span_of(id));
        match &program[id] {
            Node::Num(number) => return Ok(Term::Number(number.clone())),
            Node::Bool(holds) => return Ok(Term::Truth(*holds)),
            Node::Skip if let Some(sort) = self.file.letters.sort(self.file.slice(span)) => {
                return self.metavariable(span, Category::Phrase(sort));
            }
            Node::Var(_) if let Some(atom) = parsed.atom_at(span) => return self.named_value(atom, span),
            Node::Var(name) => return self.operand(name.as_str(), span, rule_part),
            Node::Call(_) if rule_part == RulePart::Premise || id != program.root => {
                let error = Diagnostic::error("a rule cannot call a procedure").at(span, "this is a call");
                return Err(error.help("if it is a new statement, it needs a `syntax` line"));
            }
            _ => {}
        }
        let constructor = self.constructor(parsed, id, rule_part == RulePart::Conclusion && id == program.root)?;

        let parts = program.parts(&Term::Source(id)).into_iter().map(|part| match part {
            Term::Source(child)
                if constructor.is_auxiliary()
                    && let Some(kept) = self.kept_value(parsed, child) =>
            {
                kept
            }
            Term::Source(child) => self.part(parsed, child, rule_part),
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

    /// A part of an auxiliary form that is a store, a context or a state. A store gets a name as a value too.
    fn kept_value(&mut self, parsed: &ParsedFragment<'a>, id: NodeId) -> Option<TermResult> {
        let span = parsed.span_of(id);
        let run = self.grammar.tokens(span);
        let word = self.file.slice(run.word()?);
        if self.vocabulary.signature.declared().any(|(_, component)| component.name.as_str() == stem(&canonical(word)))
        {
            return Some(self.metavariable(span, Category::Data));
        }
        (self.is_a_store(run) || stem(&canonical(word)) == "σ").then(|| {
            let store = Term::schematic(Schematic::StoreAsMap, [self.metavariable(span, Category::Store)?]);
            let name = self.unused_name("v");
            let kept = self.named(&name, span, Category::Data)?;
            let kind = PremiseKind::Condition(Term::schematic(Schematic::Equal, [kept.clone(), store]));
            self.named_values.push(Premise { kind, is_beside: true, span });
            Ok(kept)
        })
    }

    /// A name with this letter that the rule has not had so far.
    fn unused_name(&mut self, letter: &str) -> String {
        let names = (0..).map(|index| if index == 0 { letter.to_string() } else { format!("{letter}{index}") });
        let name = { names }.find(|name| !self.words.contains(name)).unwrap_or_default();
        self.words.push(name.clone());
        name
    }

    /// A word where an expression stands in a phrase.
    fn operand(&mut self, word: &str, span: Span, rule_part: RulePart) -> TermResult {
        match self.known(word).or_else(|| self.category_by_name(word)) {
            None if rule_part == RulePart::Premise && matches!(word, "tt" | "ff") => Ok(Term::Truth(word == "tt")),
            None if self.vocabulary.signature.is_a_letter(stem(&canonical(word))) => {
                self.named(word, span, Category::Value)
            }
            None | Some(Category::Variable) => Ok(Term::new(Constructor::Var, [self.variable(word, span)?])),
            Some(category) => self.named(word, span, category),
        }
    }

    pub fn constructor(
        &self,
        parsed: &ParsedFragment<'a>,
        id: NodeId,
        is_pattern: bool,
    ) -> Result<Constructor, Diagnostic> {
        let (Node::Arith(_, left, right) | Node::Rel(_, left, right)) = parsed.program[id] else {
            return Ok(parsed.program[id].constructor());
        };
        let between = Span { start: parsed.span_of(left).end, end: parsed.span_of(right).start };
        let any = match self.file.slice(between).trim_matches(|c| !syntax::continues_word(c)) {
            ANY_OPERATOR => Constructor::Schematic(Schematic::AnyArith),
            ANY_RELATION => Constructor::Schematic(Schematic::AnyRel),
            _ => return Ok(parsed.program[id].constructor()),
        };
        if is_pattern || self.any_operator == Some(any) {
            return Ok(any);
        }
        Err(Diagnostic::error("this stands for the operator of the conclusion, which has none so named")
            .at(between, "here"))
    }
}
