//! The phrases of a written derivation, in one arena. Equal phrases are one node, so comparing them is quick, and a
//! name stands for its phrase as a tree.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::ast::{Call, Link, Node, NodeId, Procedure, Program};
use super::fragment::FragmentParser;
use super::grammar::StartSymbol;
use super::lints::sorts;
use super::stores::{canonical, unescaped};
use super::{Constructor, Dialect, ParseContext, Parts, Sort, Term, TokenKind};
use crate::base::words::{count, quote, thousands};
use crate::base::{Diagnostic, Int, Name, RelOp, Source, Span, limits};

pub struct TermInterner {
    /// It is shared only for as long as an expression is worked out.
    program: Arc<Program>,
    context: ParseContext,
    known: HashMap<TermKey, NodeId>,
    /// For each procedure: its place among the program's.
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

/// Gives the phrase that a name stands for, by its canonical spelling.
pub type Names<'a> = &'a dyn Fn(&str) -> Option<NodeId>;

/// A text, and its place in the source. The two differ if it was rewritten.
#[derive(Clone, Copy)]
pub struct Quoted<'a> {
    pub text: &'a str,
    pub place: Span,
}

impl Quoted<'_> {
    fn span_of(self, inner: Span) -> Span {
        if self.text.len() == self.place.range().len() && !self.text.starts_with(' ') {
            inner.inside(self.place)
        } else {
            self.place
        }
    }

    fn placed(self, mut found: Diagnostic) -> Diagnostic {
        found.labels.iter_mut().for_each(|(span, _)| *span = self.span_of(*span));
        found.source = None;
        if found.labels.is_empty() { found.at(self.place, "here") } else { found }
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
            known: HashMap::new(),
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

    /// The words of a text that are no keywords of the core, in their canonical spelling.
    pub fn names_in(&self, text: &str) -> Vec<String> {
        let text = &unescaped(text);
        let tokens = FragmentParser { context: &self.context, is_statement: &|_| false }.tokens(text).into_iter();
        tokens.filter(|token| token.kind == TokenKind::Name).map(|token| canonical(&text[token.span.range()])).collect()
    }

    fn parse(&mut self, quoted: Quoted, goal: Option<StartSymbol>, names: Names) -> Result<Program, Diagnostic> {
        let is_statement =
            |word: &str| names(&canonical(word)).is_some_and(|id| self.program[id].sort() == Sort::Statement);
        let schema = FragmentParser { context: &self.context, is_statement: &is_statement };
        let (program, warnings) = schema.written(quoted.text, goal).map_err(|error| quoted.placed(error))?;
        self.warnings.extend(warnings.into_iter().map(|warning| quoted.placed(warning)));
        Ok(program)
    }

    /// The procedures that a text declares. Their bodies are read later, since they may call one another.
    pub fn declare(&mut self, quoted: Quoted) -> Result<(), Diagnostic> {
        for procedure in self.parse(quoted, Some(StartSymbol::Statements), &|_| None)?.procedures {
            let (header, name) = (quoted.span_of(procedure.header), procedure.name);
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
    pub fn define(&mut self, quoted: Quoted) -> Result<(), Diagnostic> {
        let parsed = self.parse(quoted, Some(StartSymbol::Statements), &|_| None)?;
        for procedure in &parsed.procedures {
            let (body, index) =
                (self.take_in(&parsed, procedure.body, quoted, &|_| None)?, self.procedures[&procedure.name]);
            self.arena().procedures[index].body = body;
        }
        Ok(())
    }

    /// The program of a goal, with the procedures that it declares there or in the text before it. It comes before
    /// all other phrases. Also returns the procedures that it calls and does not declare.
    pub fn read_goal(&mut self, before: Quoted, program: Quoted) -> Result<(NodeId, Vec<Name>), Diagnostic> {
        let texts =
            Vec::from_iter([before, program].into_iter().filter(|own| own.text.to_lowercase().contains("procedure ")));
        self.undeclared = Some(Vec::new());
        texts.iter().try_for_each(|&text| self.declare(text))?;
        texts.iter().try_for_each(|&text| self.define(text))?;
        let root = self.read(program, None, &|_| None)?;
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

    /// With `sort` a statement's, `x = 1` is an assignment.
    pub fn read(&mut self, quoted: Quoted, sort: Option<Sort>, names: Names) -> Result<NodeId, Diagnostic> {
        if let Some(number) = Int::from_digits(quoted.text) {
            return Ok(self.numeral(number, quoted.place));
        }
        let plain = quoted.text.contains("\\u{").then(|| format!(" {}", unescaped(quoted.text)));
        let quoted = Quoted { text: plain.as_deref().unwrap_or(quoted.text), ..quoted };
        let mut parsed =
            self.parse(quoted, sort.filter(|&sort| sort != Sort::Statement).map(|_| StartSymbol::Expression), names);
        if sort.is_none() {
            // A variable may be named like a statement, as in `print * 2`.
            parsed = parsed.or_else(|error| self.parse(quoted, Some(StartSymbol::Expression), names).or(Err(error)));
        }
        let mut parsed = parsed?;
        if sort == Some(Sort::Statement) && matches!(parsed[parsed.root], Node::Rel(RelOp::Eq, ..)) {
            parsed = self.parse(quoted, Some(StartSymbol::Statements), names).unwrap_or(parsed);
        }
        if (!parsed.procedures.is_empty() && self.undeclared.is_none()) || parsed.span(parsed.root).range().is_empty() {
            let error = Diagnostic::error("a phrase belongs here").at(quoted.place, "this is not one");
            return Err(error.help("a procedure is declared on lines of its own"));
        }
        self.take_in(&parsed, parsed.root, quoted, names)
    }

    fn numeral(&mut self, number: Int, span: Span) -> NodeId {
        self.intern(TermKey::Number(number.clone()), Node::Num(number), span)
    }

    fn intern(&mut self, key: TermKey, node: Node, span: Span) -> NodeId {
        if let Some(&id) = self.known.get(&key) {
            return id;
        }
        let procedure = if let Node::Call(call) = &node { self.procedures.get(&call.name).copied() } else { None };
        let arena = self.arena();
        let id = arena.add(node, span);
        procedure.into_iter().for_each(|procedure| arena.bind_call(id, procedure));
        if let TermKey::Phrase { is_grouped: true, .. } = key {
            arena.mark_grouped(id);
        }
        self.known.insert(key, id);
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

    fn take_in(&mut self, parsed: &Program, root: NodeId, quoted: Quoted, names: Names) -> Result<NodeId, Diagnostic> {
        let mut ids: Vec<NodeId> = parsed.phrase(root).collect();
        ids.sort();
        let mut copies: HashMap<NodeId, NodeId> = HashMap::new();
        for id in ids {
            let (span, written) = (quoted.span_of(parsed.span(id)), parsed.source().slice(parsed.span(id)));
            let named = match parsed[id] {
                Node::Var(name) => names(&canonical(name.as_str())),
                Node::Skip => names(&canonical(written)),
                _ => None,
            };
            let copy = match (&parsed[id], named) {
                (_, Some(named)) => named,
                (Node::Num(number), _) => self.numeral(number.clone(), span),
                (node, _) => {
                    let mut parts = parsed.parts(&id.into());
                    for (index, part) in parts.iter_mut().filter(|part| matches!(part, Term::Source(_))).enumerate() {
                        let &mut Term::Source(child) = part else { continue };
                        let (mut copy, wanted) = (copies[&child], sorts::wanted_sort(node.constructor(), index));
                        if self.program[copy].sort() != wanted {
                            return Err(quoted.placed(sorts::wrong_sort(parsed, child, wanted)));
                        }
                        if node.constructor() == Constructor::Seq
                            && (parsed.is_grouped(child) || parsed[child].constructor() != Constructor::Seq)
                        {
                            copy = self.grouped(copy);
                        }
                        *part = copy.into();
                    }
                    self.compound(node, parts, span, names)?
                }
            };
            copies.insert(id, copy);
        }
        Ok(copies[&root])
    }

    fn compound(&mut self, like: &Node, parts: Parts, span: Span, names: Names) -> Result<NodeId, Diagnostic> {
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
            Node::Assign(name, _) if names(&canonical(name.as_str())).is_some() => {
                let error = refuse(format!("{} is both a variable and the name of a phrase", quote(name.as_str())));
                return Err(
                    error.help("a store is defined as `σ0 = {x ↦ 3}`; give a phrase a name that no variable has")
                );
            }
            Node::Call(call) => {
                match &mut self.undeclared {
                    Some(undeclared) if !self.procedures.contains_key(&call.name) => undeclared.push(call.name),
                    _ => self.refuse_misfit(call).map_err(|why| {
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

    fn refuse_misfit(&self, call: &Call) -> Result<(), String> {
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

impl Program {
    /// As [`Program::is_same_phrase`], but a sequence may be nested in any way that no brackets speak against.
    pub fn reads_alike(&self, first: &Term, second: &Term) -> bool {
        let mut pending = vec![(first.clone(), second.clone())];
        while let Some((first, second)) = pending.pop() {
            if first == second {
                continue;
            }
            let (constructor, mut parts) =
                (self.constructor(&first), [&first, &second].map(|own| self.parts(own).into_vec()));
            if constructor != self.constructor(&second)
                || constructor == Constructor::Atom
                || self.numeral(&first) != self.numeral(&second)
            {
                return false;
            }
            let size = |term: &Term| self.size_of(term);
            if constructor == Constructor::Seq && size(&parts[0][0]) != size(&parts[1][0]) {
                let mut groups = Vec::new();
                parts = [&first, &second].map(|own| self.statements_of(own, &mut groups));
                if parts[0].len() != parts[1].len() || do_cross(groups) {
                    return false;
                }
            }
            let [left, right] = parts;
            pending.extend(left.into_iter().zip(right));
        }
        true
    }

    /// Of a sequence, however it is nested. Each bracketed part adds its range to `groups`.
    fn statements_of(&self, sequence: &Term, groups: &mut Vec<(usize, usize)>) -> Vec<Term> {
        let (mut statements, mut pending) = (Vec::new(), vec![Ok(sequence.clone())]);
        while let Some(next) = pending.pop() {
            match next {
                Ok(term) if self.constructor(&term) == Constructor::Seq => {
                    pending.extend(self.is_bracketed(&term).then_some(Err(statements.len())));
                    pending.extend(self.parts(&term).into_iter().rev().map(Ok));
                }
                Ok(statement) => statements.push(statement),
                Err(start) => groups.push((start, statements.len())),
            }
        }
        statements
    }
}

fn do_cross(mut ranges: Vec<(usize, usize)>) -> bool {
    ranges.sort_by_key(|&(start, end)| (start, std::cmp::Reverse(end)));
    let mut open_ends: Vec<usize> = Vec::new();
    ranges.into_iter().any(|(start, end)| {
        while open_ends.pop_if(|open| *open <= start).is_some() {}
        let crosses = open_ends.last().is_some_and(|&open| open < end);
        open_ends.push(end);
        crosses
    })
}
