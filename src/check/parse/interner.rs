//! The phrases of a written derivation, in one arena. Equal phrases are one node, so comparing them is quick, and a
//! name stands for its phrase as a tree.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::base::words::{count, quote, thousands};
use crate::base::{Diagnostic, Diagnostics, Int, Name, RelOp, Source, Span, limits};
use crate::notation::{Value, canonical};
use crate::syntax::{
    self, Call, Constructor, Dialect, Fragment, FragmentParser, Link, Node, NodeId, ParseContext, Parts, Procedure,
    Program, Sort, StartSymbol, Term, Token, TokenKind,
};

pub struct TermInterner {
    /// It is shared only for as long as an expression is worked out.
    program: Arc<Program>,
    context: ParseContext,
    ids: HashMap<TermKey, NodeId>,
    /// The index of each procedure among the program's.
    procedures: HashMap<Name, usize>,
    /// The goal's procedures, until the derivation declares them once more.
    given: HashSet<Name>,
    /// While the goal is read: the procedures that it calls without a declaration.
    undeclared: Option<Vec<Name>>,
    pub warnings: Vec<Diagnostic>,
}

/// Brackets count only around a sequence, where they say at which `;` it is split.
#[derive(PartialEq, Eq, Hash)]
enum TermKey {
    Number(Int),
    Phrase { constructor: Constructor, parts: Parts, is_grouped: bool },
}

/// What some of the words and operands of a fragment stand for.
#[derive(Default)]
pub struct Substitution {
    /// The phrase of each name, by its canonical spelling.
    pub names: HashMap<String, NodeId>,
    /// The value of each of the fragment's operands.
    pub operands: Vec<Value>,
}

impl Substitution {
    fn phrase(&self, word: &str) -> Option<NodeId> {
        if self.names.is_empty() { None } else { self.names.get(&canonical(word)).copied() }
    }
}

impl TermInterner {
    pub fn new(source: &Arc<Source>, dialect: Arc<Dialect>) -> TermInterner {
        let mut program = Program::new(source);
        // A machine needs a root, though none of these is run.
        program.add(Node::Skip, Span::default());
        let context = ParseContext { dialect, ..ParseContext::default() };
        TermInterner {
            program: Arc::new(program),
            context,
            ids: HashMap::new(),
            procedures: HashMap::new(),
            given: HashSet::new(),
            undeclared: None,
            warnings: Vec::new(),
        }
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    fn arena(&mut self) -> &mut Program {
        Arc::get_mut(&mut self.program).expect("no machine outlives its expression")
    }

    pub fn tokens(&self, fragment: Fragment) -> Vec<Token> {
        fragment.tokens(&self.context, &mut Diagnostics::default())
    }

    /// The words of a fragment that are no keywords of the core, in their canonical spelling.
    pub fn names_in(&self, fragment: Fragment) -> Vec<String> {
        let names = self.tokens(fragment).into_iter().filter(|token| token.kind == TokenKind::Name);
        names.map(|name| canonical(&fragment.text[name.span.inside(fragment.span).range()])).collect()
    }

    fn parse(
        &mut self,
        fragment: Fragment,
        start: Option<StartSymbol>,
        substitution: &Substitution,
    ) -> Result<Program, Diagnostic> {
        let sort_of = |word: &str| substitution.phrase(word).map(|id| self.program[id].sort());
        let (program, warnings) =
            FragmentParser { context: &self.context, sort_of: &sort_of }.parse(fragment, start)?;
        self.warnings.extend(warnings);
        Ok(program)
    }

    /// The procedures that a text declares. Their bodies are read later, since they may call one another.
    pub fn declare(&mut self, fragment: Fragment) -> Result<(), Diagnostic> {
        for procedure in self.parse(fragment, Some(StartSymbol::Statements), &Substitution::default())?.procedures {
            let (header, name) = (procedure.header.inside(fragment.span), procedure.name);
            let procedure = Procedure { header, body: NodeId::default(), ..procedure };
            match self.procedures.get(&name).copied() {
                Some(index) if self.given.remove(&name) => self.arena().procedures[index] = procedure,
                Some(_) => {
                    let error = Diagnostic::error(format!("procedure {} is declared twice", quote(name.as_str())));
                    return Err(error.at(header, "again here"));
                }
                None => {
                    self.procedures.insert(name, self.program.procedures.len());
                    self.arena().procedures.push(procedure);
                }
            }
        }
        Ok(())
    }

    /// The bodies of the procedures in a text that was declared.
    pub fn define(&mut self, fragment: Fragment) -> Result<(), Diagnostic> {
        let parsed = self.parse(fragment, Some(StartSymbol::Statements), &Substitution::default())?;
        for procedure in &parsed.procedures {
            let (body, index) = (
                self.intern_phrase(&parsed, procedure.body, fragment, &Substitution::default())?,
                self.procedures[&procedure.name],
            );
            self.arena().procedures[index].body = body;
        }
        Ok(())
    }

    /// The program of a goal, with the procedures that it declares there or in the text before it. It comes before
    /// all other phrases. Also returns the procedures that it calls and does not declare.
    pub fn read_goal(&mut self, before: Fragment, program: Fragment) -> Result<(NodeId, Vec<Name>), Diagnostic> {
        let texts = Vec::from_iter(
            [before, program]
                .into_iter()
                .filter(|part| part.text[part.span.range()].to_lowercase().contains("procedure ")),
        );
        self.undeclared = Some(Vec::new());
        texts.iter().try_for_each(|&text| self.declare(text))?;
        texts.iter().try_for_each(|&text| self.define(text))?;
        let root = self.read(program, None, &Substitution::default())?;
        self.given = self.procedures.keys().copied().collect();
        Ok((root, self.undeclared.take().unwrap_or_default()))
    }

    /// Lets the goal's calls mean the procedures that the derivation has declared since.
    pub fn link_calls(&mut self) {
        for id in self.program.ids() {
            if let Node::Call(call) = &self.program[id]
                && let Some(&procedure) = self.procedures.get(&call.name)
            {
                self.arena().bind_call(id, procedure);
            }
        }
    }

    /// Parses a phrase into the arena. Where `sort` is a statement's, `x = 1` is an assignment.
    pub fn read(
        &mut self,
        fragment: Fragment,
        sort: Option<Sort>,
        substitution: &Substitution,
    ) -> Result<NodeId, Diagnostic> {
        if let Some(number) = Int::from_digits(&fragment.text[fragment.span.range()]) {
            return Ok(self.numeral(number, fragment.span));
        }
        let mut parsed = self.parse(fragment, sort.and_then(StartSymbol::of), substitution);
        if sort.is_none() {
            // A variable may be named like a statement, as in `print * 2`.
            parsed = parsed
                .or_else(|error| self.parse(fragment, Some(StartSymbol::Expression), substitution).or(Err(error)));
        }
        let mut parsed = parsed?;
        let is_a_statement_too = matches!(&parsed[parsed.root], Node::Rel(RelOp::Eq, ..))
            || matches!(&parsed[parsed.root], Node::Production(node) if node.production.sort() != Sort::Statement);
        if sort == Some(Sort::Statement) && is_a_statement_too {
            parsed = self.parse(fragment, Some(StartSymbol::Statements), substitution).unwrap_or(parsed);
        }
        if (!parsed.procedures.is_empty() && self.undeclared.is_none()) || parsed.span(parsed.root).range().is_empty() {
            let error = Diagnostic::error("a phrase belongs here").at(fragment.span, "this is not one");
            return Err(error.help("a procedure is declared on lines of its own"));
        }
        self.intern_phrase(&parsed, parsed.root, fragment, substitution)
    }

    /// A phrase that a rule has put together, as if it were written at `span`.
    pub fn term(&mut self, term: &Term, span: Span) -> Result<NodeId, Diagnostic> {
        let (constructor, mut parts) = match term {
            &Term::Source(id) => return Ok(id),
            Term::Number(number) => return Ok(self.numeral(number.clone(), span)),
            _ => (self.program.constructor(term), self.program.parts(term)),
        };
        for part in parts.iter_mut().filter(|part| !matches!(part, Term::Name(_))) {
            let id = self.term(part, span)?;
            *part = if constructor == Constructor::Seq { self.grouped(id) } else { id }.into();
        }
        let node = if let Constructor::Bool(holds) = constructor {
            Some(Node::Bool(holds))
        } else {
            Node::of(constructor, &parts)
        };
        let node = node.ok_or_else(|| Diagnostic::error("this is not a phrase").at(span, "here"))?;
        self.intern_compound(&node, parts, span, &Substitution::default())
    }

    fn numeral(&mut self, number: Int, span: Span) -> NodeId {
        self.intern(TermKey::Number(number.clone()), Node::Num(number), span)
    }

    fn intern(&mut self, key: TermKey, node: Node, span: Span) -> NodeId {
        if let Some(&id) = self.ids.get(&key) {
            return id;
        }
        let procedure = if let Node::Call(call) = &node { self.procedures.get(&call.name).copied() } else { None };
        let arena = self.arena();
        let id = arena.add(node, span);
        procedure.into_iter().for_each(|procedure| arena.bind_call(id, procedure));
        if let TermKey::Phrase { is_grouped: true, .. } = key {
            arena.mark_grouped(id);
        }
        self.ids.insert(key, id);
        id
    }

    /// A sequence that is part of another stays one part.
    fn grouped(&mut self, id: NodeId) -> NodeId {
        let (node, parts) = (self.program[id].clone(), self.program.parts(&id.into()));
        match node.constructor() {
            constructor @ Constructor::Seq => {
                self.intern(TermKey::Phrase { constructor, parts, is_grouped: true }, node, self.program.span(id))
            }
            _ => id,
        }
    }

    fn intern_phrase(
        &mut self,
        parsed: &Program,
        root: NodeId,
        fragment: Fragment,
        substitution: &Substitution,
    ) -> Result<NodeId, Diagnostic> {
        let mut ids: Vec<NodeId> = parsed.phrase(root).collect();
        ids.sort();
        let mut copies: HashMap<NodeId, NodeId> = HashMap::new();
        for id in ids {
            let span = parsed.span(id).inside(fragment.span);
            let operand = fragment.operands.binary_search_by_key(&span.start, |operand| operand.start);
            let named = match parsed[id] {
                Node::Var(_) if let Ok(index) = operand => {
                    Some(self.term(&substitution.operands[index].clone().into(), span)?)
                }
                Node::Var(name) => substitution.phrase(name.as_str()),
                Node::Skip => substitution.phrase(&fragment.text[span.range()]),
                _ => None,
            };
            let copy = match (&parsed[id], named) {
                (_, Some(named)) => named,
                (Node::Num(number), _) => self.numeral(number.clone(), span),
                (node, _) => {
                    let mut parts = parsed.parts(&id.into());
                    for (index, part) in parts.iter_mut().filter(|part| matches!(part, Term::Source(_))).enumerate() {
                        let &mut Term::Source(child) = part else { continue };
                        let (mut copy, wanted) = (copies[&child], syntax::wanted_sort(node.constructor(), index));
                        if self.program[copy].sort() != wanted {
                            return Err(fragment.placed(syntax::wrong_sort(parsed, child, wanted)));
                        }
                        if node.constructor() == Constructor::Seq
                            && (parsed.is_grouped(child) || parsed[child].constructor() != Constructor::Seq)
                        {
                            copy = self.grouped(copy);
                        }
                        *part = copy.into();
                    }
                    self.intern_compound(node, parts, span, substitution)?
                }
            };
            copies.insert(id, copy);
        }
        Ok(copies[&root])
    }

    fn intern_compound(
        &mut self,
        like: &Node,
        parts: Parts,
        span: Span,
        substitution: &Substitution,
    ) -> Result<NodeId, Diagnostic> {
        let refuse = |message: String| Diagnostic::error(message).at(span, "here");
        let child = |part: &Term| if let Term::Source(id) = part { Some(*id) } else { None };
        if parts.iter().filter_map(child).map(|id| self.program.size(id) as usize).sum::<usize>()
            >= limits::MARKED_PHRASE
        {
            let limit = thousands(limits::MARKED_PHRASE);
            return Err(refuse(format!("with its names written out, a phrase is limited to {limit} nodes")));
        }
        let node = match like {
            Node::Bool(_) => like.clone(),
            Node::Assign(name, _) if substitution.phrase(name.as_str()).is_some() => {
                let error = refuse(format!("{} is both a variable and the name of a phrase", quote(name.as_str())));
                return Err(
                    error.help("a store is defined as `σ0 = {x ↦ 3}`; give a phrase a name that no variable has")
                );
            }
            Node::Call(call) => {
                match &mut self.undeclared {
                    Some(undeclared) if !self.procedures.contains_key(&call.name) => undeclared.push(call.name),
                    _ => self.check_signature(call).map_err(|why| {
                        refuse(why).help("declare it above the derivation: `procedure p(x; r) begin … end`")
                    })?,
                }
                let values = parts.iter().filter_map(child).collect();
                Node::Call(Box::new(Call { values, link: Link::default(), ..(**call).clone() }))
            }
            _ => Node::of(like.constructor(), &parts).ok_or_else(|| refuse("this is not a phrase".into()))?,
        };
        Ok(self.intern(TermKey::Phrase { constructor: node.constructor(), parts, is_grouped: false }, node, span))
    }

    fn check_signature(&self, call: &Call) -> Result<(), String> {
        let name = quote(call.name.as_str());
        let index = self.procedures.get(&call.name).ok_or_else(|| format!("there is no procedure {name}"))?;
        let Procedure { values, variables, .. } = &self.program.procedures[*index];
        match (values.len(), variables.len()) == (call.values.len(), call.variables.len()) {
            true => Ok(()),
            false => {
                Err(format!("{name} takes {} and {}", count(values.len(), "value"), count(variables.len(), "variable")))
            }
        }
    }
}
