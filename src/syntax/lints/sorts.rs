//! Numbers where numbers belong, and truth values where truth values do.

use super::unsupported::BOOLEANS;
use crate::base::Span;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::words::quote;
use crate::syntax::ast::assertion::is_old;
use crate::syntax::ast::{Node, NodeId, Program, Sort};
use crate::syntax::grammar::StartSymbol;
use crate::syntax::{Constructor, Symbol};

/// Nodes in the `misread` phrases are only part of what was meant, so their sorts say nothing.
pub fn sorts(program: &Program, goal: StartSymbol, misread: &[Span], diagnostics: &mut Diagnostics) {
    let is_misread = |id| misread.iter().any(|phrase| phrase.range().contains(&program.span(id).range().start));
    let is_boolean = |id| matches!(program[id], Node::Assign(_, value) | Node::Local { initial: value, .. } if program[value].sort() == Sort::Truth && !is_misread(value));
    // Each use of such a variable would be one more error.
    if let Some(first) = program.ids().find(|&id| is_boolean(id)).and_then(|id| program[id].children().next()) {
        let error = Diagnostic::error("boolean variables are not part of the language");
        diagnostics.push(error.at(program.span(first), "this is a truth value").help(BOOLEANS));
        return;
    }
    for id in program.ids() {
        let node = &program[id];
        if matches!(node, Node::Num(_) | Node::Var(_))
            || (goal == StartSymbol::Assertion && matches!(node, Node::Call(call) if is_old(call)))
        {
            continue;
        }
        let constructor = node.constructor();
        let mut children = node.children().enumerate().map(|(index, child)| (child, wanted_sort(constructor, index)));
        if let Some((wrong, wanted)) = children.find(|&(child, wanted)| {
            sort_of(program, goal, child) != wanted && !diagnostics.is_full() && !is_misread(child)
        }) {
            diagnostics.push(match (node, &program[wrong]) {
                (&Node::Rel(_, _, right), Node::Rel(..)) if follows_hash(program, right) => {
                    hash_is_no_comment(program.span(right))
                }
                (Node::Rel(..), Node::Rel(..)) if !program.is_grouped(wrong) => {
                    Diagnostic::error("relations do not chain")
                        .at(program.span(id), "this compares a truth value with a number")
                        .help("join two relations with `and`, as in `a < b and b < c`")
                }
                _ => wrong_sort(program, wrong, wanted),
            });
        }
    }
}

/// The sort of a node. In an assertion a call applies a function, which gives a number; `old(e)` has the sort of `e`.
pub fn sort_of(program: &Program, goal: StartSymbol, id: NodeId) -> Sort {
    if goal != StartSymbol::Assertion {
        return program[id].sort();
    }
    let old_of = |&id: &NodeId| match &program[id] {
        Node::Call(call) if is_old(call) => call.values.first().copied(),
        _ => None,
    };
    match &program[std::iter::successors(Some(id), old_of).last().unwrap_or(id)] {
        Node::Call(_) => Sort::Number,
        node => node.sort(),
    }
}

/// The sort that a phrase's child with this number must have. Names are no children.
pub fn wanted_sort(constructor: Constructor, child: usize) -> Sort {
    match constructor {
        Constructor::Not | Constructor::Logic(_) => Sort::Truth,
        Constructor::If | Constructor::While if child == 0 => Sort::Truth,
        Constructor::Local if child == 0 => Sort::Number,
        Constructor::If | Constructor::While | Constructor::Local | Constructor::Seq | Constructor::Choice => {
            Sort::Statement
        }
        Constructor::Production(production) => {
            let mut sorts =
                production.holes().filter_map(|hole| if let Symbol::Phrase(sort) = hole { Some(sort) } else { None });
            sorts.nth(child).unwrap_or(Sort::Statement)
        }
        Constructor::Neg
        | Constructor::Arith(_)
        | Constructor::Rel(_)
        | Constructor::Assign
        | Constructor::Call { .. }
        | Constructor::Data(_)
        | Constructor::Schematic(_) => Sort::Number,
        Constructor::Num | Constructor::Var | Constructor::Bool(_) | Constructor::Skip | Constructor::Atom => {
            Sort::Number
        }
    }
}

fn follows_hash(program: &Program, id: NodeId) -> bool {
    program.source().text()[..program.span(id).range().start].trim_end().ends_with('#')
}

pub fn hash_is_no_comment(after_hash: Span) -> Diagnostic {
    Diagnostic::error("in a condition, `#` means not-equal")
        .at(after_hash, "so this is read as an operand")
        .help("start the comment with `//`")
}

pub fn wrong_sort(program: &Program, id: NodeId, wanted: Sort) -> Diagnostic {
    let span = program.span(id);
    if !wanted.is_expression() || !program[id].sort().is_expression() && !matches!(program[id], Node::Call(_)) {
        let (is, wanted) = (program[id].sort().noun(), wanted.noun());
        Diagnostic::error(format!("{is} stands where {wanted} belongs")).at(span, "here")
    } else if wanted == Sort::Truth {
        let compared = quote(format!("{} != 0", program.source().slice(span)));
        Diagnostic::error("a number stands where a truth value belongs")
            .at(span, "this is an arithmetic expression")
            .help(format!("compare it with something, as in {compared}"))
    } else {
        Diagnostic::error("a truth value stands where a number belongs")
            .at(span, "this is a boolean expression")
            .help(BOOLEANS)
    }
}
