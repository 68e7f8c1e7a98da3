//! Numbers where numbers belong, and truth values where truth values do.

use super::Span;
use super::ast::{Node, NodeId, Program, Sort};
use super::diagnostic::{Diagnostic, Findings};
use crate::words::quote;

/// Nodes in the `misread` phrases are only part of what was meant, so their sorts say nothing.
pub fn sorts(program: &Program, misread: &[Span], findings: &mut Findings) {
    for id in program.ids() {
        let node = &program[id];
        let wanted = match node {
            Node::Not(_) | Node::Logic(..) | Node::If { .. } | Node::While { .. } => Sort::Truth,
            _ => Sort::Number,
        };
        let mut expressions = node.children().filter(|&child| program[child].sort() != Sort::Statement);
        let is_misread = |id| misread.iter().any(|phrase| phrase.range().contains(&program.span(id).range().start));
        if let Some(wrong) =
            expressions.find(|&child| program[child].sort() != wanted && !findings.is_full() && !is_misread(child))
        {
            findings.push(match (node, &program[wrong]) {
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
    if wanted == Sort::Truth {
        let compared = quote(format!("{} != 0", program.source().slice(span)));
        Diagnostic::error("a number stands where a truth value belongs")
            .at(span, "this is an arithmetic expression")
            .help(format!("compare it with something, as in {compared}"))
    } else {
        Diagnostic::error("a truth value stands where a number belongs")
            .at(span, "this is a boolean expression")
            .help("variables hold only numbers: use `if b then x := 1 else x := 0`")
    }
}
