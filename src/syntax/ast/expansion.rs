//! Puts the phrase that a production is short for in its place.

use super::constructor::Constructor;
use super::term::{Parts, Term};
use super::{Node, NodeId, Program};
use crate::base::{Span, limits};
use crate::syntax::{Dialect, Production};

/// The program would grow past its limit.
pub struct TooLarge;

impl Program {
    /// A statement of `production`, or what it is short for. `None` if the parts do not fit, which only an error
    /// causes.
    pub fn add_production(
        &mut self,
        production: Production,
        parts: &[Term],
        dialect: &Dialect,
        span: Span,
    ) -> Result<Option<NodeId>, TooLarge> {
        let Some(node) = Node::of(Constructor::Production(production), parts) else { return Ok(None) };
        let Some(meaning) = dialect.meanings.get(&production) else { return Ok(Some(self.add(node, span))) };
        let mut expansion = Expansion { program: self, parts, is_used: vec![false; parts.len()], span };
        Ok(if let Some(Term::Source(id)) = expansion.add(meaning)? { Some(id) } else { None })
    }
}

struct Expansion<'a> {
    program: &'a mut Program,
    parts: &'a [Term],
    is_used: Vec<bool>,
    span: Span,
}

impl Expansion<'_> {
    fn add(&mut self, term: &Term) -> Result<Option<Term>, TooLarge> {
        let node = match term {
            Term::Meta(hole) => return self.part(*hole as usize).map(Some),
            Term::Name(_) | Term::Source(_) => return Ok(Some(term.clone())),
            Term::Number(number) => Some(Node::Num(number.clone())),
            Term::Truth(holds) => Some(Node::Bool(*holds)),
            Term::App(app) => {
                // Last first: of statements in one place, a breakpoint takes the newest, which is then the first to
                // run.
                let parts = app.parts.iter().rev().map(|part| self.add(part)).collect::<Result<Option<Parts>, _>>()?;
                parts.and_then(|mut parts| {
                    parts.reverse();
                    Node::of(app.constructor, &parts)
                })
            }
        };
        if self.program.ids().len() > limits::PROGRAM_NODES {
            return Err(TooLarge);
        }
        let id = node.map(|node| self.program.add(node, self.span));
        id.filter(|_| term.as_app().is_some_and(|app| app.is_grouped))
            .into_iter()
            .for_each(|id| self.program.mark_grouped(id));
        Ok(id.map(Term::Source))
    }

    /// A node has one parent, since a machine's frames must follow from its goal. So a second use is a copy.
    fn part(&mut self, hole: usize) -> Result<Term, TooLarge> {
        match self.parts[hole] {
            Term::Source(id) if std::mem::replace(&mut self.is_used[hole], true) => {
                let fits = self.program.ids().len() + self.program.size(id) as usize <= limits::PROGRAM_NODES;
                fits.then(|| Term::Source(self.program.copy(None, id))).ok_or(TooLarge)
            }
            ref part => Ok(part.clone()),
        }
    }
}
