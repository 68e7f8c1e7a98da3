//! Programs and their parts on one line, in a course's notation.
//!
//! What is printed parses back to the same structure, with no warning.

use super::course::Course;
use super::{Notation, Role, Text, WHOLE};
use crate::integer::{ArithOp, Int};
use crate::syntax::{LogicOp, Name, Node, NodeId, Program};

/// A shortened phrase does not climb down a left operand larger than this to find its first word.
const DEEP: u32 = 200;

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub program: &'a Program,
    pub notation: Notation,
}

#[derive(Clone, Copy)]
pub enum Part<'a> {
    Word(Role, &'static str),
    Numeral(&'a Int),
    Child { id: NodeId, bracketed: bool },
}

/// The role of a piece of concrete syntax.
pub fn role_of(spelling: &str) -> Role {
    if spelling.starts_with(char::is_alphabetic) { Role::Keyword } else { Role::Code }
}

impl<'a> Printer<'a> {
    /// At most `width` columns.
    pub fn phrase(&self, id: NodeId, width: usize) -> Text {
        self.abbreviated(id, width, &|_| None)
    }

    /// A child of `parent`, with the brackets that it has there.
    pub fn part_of(&self, parent: NodeId, child: NodeId, width: usize) -> Text {
        let mut parts = Vec::new();
        self.parts(parent, &mut parts);
        let phrase = self.phrase(child, width);
        match parts.iter().any(|part| matches!(*part, Part::Child { id, bracketed: true } if id == child)) {
            true => Text::of(Role::Code, "(").then(&phrase).and(Role::Code, ")"),
            false => phrase,
        }
    }

    /// The phrase, with each part of it that `name_of` knows replaced by its name.
    pub fn abbreviated(&self, root: NodeId, width: usize, name_of: &dyn Fn(NodeId) -> Option<Text>) -> Text {
        let mut text = Text::default();
        let mut pending = Vec::new();
        self.push_parts(root, &mut pending);
        // A character is at least half a column, apart from the rare mark, and at most four bytes.
        while let Some(part) = pending.pop().filter(|_| text.as_str().len() / 8 <= width) {
            match part {
                Part::Word(role, word) => text.push(role, word),
                Part::Numeral(number) => text.append(&self.notation.number(number, width)),
                Part::Child { id, bracketed } => {
                    let is_deep_on_the_left = |left| width != WHOLE && self.program.size(left) > DEEP;
                    if let Some(name) = name_of(id) {
                        text.append(&name);
                    } else if bracketed {
                        text.push(Role::Code, "(");
                        pending.extend([Part::Word(Role::Code, ")"), Part::Child { id, bracketed: false }]);
                    } else if matches!(self.program[id], Node::Arith(_, left, _) | Node::Logic(_, left, _)
                        if is_deep_on_the_left(left) && name_of(left).is_none())
                    {
                        text.push(Role::Math, "…");
                    } else {
                        self.push_parts(id, &mut pending);
                    }
                }
            }
        }
        text.cut(width, self.notation.medium)
    }

    fn push_parts(&self, id: NodeId, pending: &mut Vec<Part<'a>>) {
        let start = pending.len();
        self.parts(id, pending);
        pending[start..].reverse();
    }

    /// Appends the node's own words and its children, left to right.
    pub fn parts(&self, id: NodeId, parts: &mut Vec<Part<'a>>) {
        let (program, course) = (self.program, self.notation.course);
        let word = |spelling| Part::Word(role_of(spelling), spelling);
        let name = |name: Name| Part::Word(Role::Variable, name.as_str());
        let child = |id, bracketed| Part::Child { id, bracketed };
        let space = word(" ");
        let infix = |left, operator, right| [left, space, word(operator), space, right];
        let operand = |inner, tighter_by| {
            child(inner, program.is_grouped(inner) || binding(&program[inner]) < binding(&program[id]) + tighter_by)
        };
        let is_list = |id| matches!(program[id], Node::Seq(..) | Node::Choice(..));
        let body =
            |inner, closer: Option<_>| child(inner, closer.is_none() && (is_list(inner) || program.is_grouped(inner)));
        let closed = |closer: Option<_>| closer.into_iter().flat_map(move |closer| [space, word(closer)]);
        match program[id] {
            Node::Num(ref number) => parts.push(Part::Numeral(number)),
            Node::Var(variable) => parts.push(name(variable)),
            Node::Bool(holds) => parts.push(word(if holds { "true" } else { "false" })),
            // `-4` would be a numeral.
            Node::Neg(inner) => parts.extend([word("-"), child(inner, !matches!(program[inner], Node::Var(_)))]),
            Node::Not(inner) => {
                parts.push(word(course.not));
                parts.extend((role_of(course.not) == Role::Keyword).then_some(space));
                parts.push(child(inner, !matches!(program[inner], Node::Bool(_) | Node::Not(_))));
            }
            Node::Arith(op, left, right) => {
                parts.extend(infix(operand(left, 0), course.arithmetic(op), operand(right, 1)))
            }
            Node::Rel(op, left, right) => parts.extend(infix(operand(left, 0), course.relation(op), operand(right, 1))),
            Node::Logic(op, left, right) => {
                parts.extend(infix(operand(left, 0), course.connective(op), operand(right, 1)))
            }
            Node::Skip => parts.push(word("skip")),
            Node::Assign(variable, value) => parts.extend(infix(name(variable), ":=", child(value, false))),
            Node::Seq(first, second) => {
                let as_written = |inner| is_list(inner) && program.is_grouped(inner);
                let first_needs = matches!(program[first], Node::Seq(..)) || ends_open(&program[first], course);
                parts.extend([
                    child(first, first_needs || as_written(first)),
                    word("; "),
                    child(second, as_written(second)),
                ]);
            }
            Node::Choice(left, right) => {
                let left_needs = is_list(left) || ends_open(&program[left], course);
                let right_needs = ends_open(&program[right], course)
                    || (is_list(right) && (program.is_grouped(right) || matches!(program[right], Node::Seq(..))));
                parts.extend(infix(child(left, left_needs), "[]", child(right, right_needs)));
            }
            Node::If { guard, then, otherwise } => {
                parts.extend([word("if"), space, child(guard, false), space, word("then"), space]);
                parts.extend(infix(body(then, course.fi), "else", body(otherwise, course.fi)));
                parts.extend(closed(course.fi));
            }
            Node::While { guard, body: inner } => {
                parts.extend([word("while"), space]);
                parts.extend(infix(child(guard, false), "do", body(inner, course.od)));
                parts.extend(closed(course.od));
            }
            Node::Local { name: variable, initial, body: inner } => {
                let (keyword, binder, closer) = course.local;
                parts.extend([word(keyword), space, name(variable), space, word(binder), space]);
                parts.extend(infix(child(initial, false), "in", body(inner, closer)));
                parts.extend(closed(closer));
            }
            Node::Call(ref call) => {
                let listed = |(index, item)| (index > 0).then_some(word(", ")).into_iter().chain([item]);
                parts.extend([name(call.name), word("(")]);
                parts.extend(call.values.iter().map(|&value| child(value, false)).enumerate().flat_map(listed));
                parts.push(word(if call.variables.is_empty() { ";" } else { "; " }));
                parts.extend(call.variables.iter().map(|&variable| name(variable)).enumerate().flat_map(listed));
                parts.push(word(")"));
            }
        }
    }

    /// The whole input: its procedures, one to a line, and then its statements.
    pub fn whole_program(&self) -> String {
        let mut lines: Vec<String> = Vec::new();
        for procedure in &self.program.procedures {
            let body = self.phrase(procedure.body, WHOLE);
            lines.push(format!("procedure {} begin {} end;", procedure.signature(), body.as_str()));
        }
        lines.push(self.phrase(self.program.root, WHOLE).as_str().to_string());
        let Some(store) = &self.program.store else { return lines.join("\n") };
        let bindings = self.notation.store(&store.bindings, WHOLE);
        let inside = &bindings.as_str()[1..bindings.as_str().len() - 1];
        let store = if store.is_partial { format!("σ[{inside}]") } else { bindings.as_str().to_string() };
        format!("({}, {store})", lines.join("\n"))
    }
}

/// How tightly an expression's operator binds.
fn binding(node: &Node) -> u8 {
    match node {
        Node::Logic(LogicOp::Or, ..) => 1,
        Node::Logic(LogicOp::And, ..) => 2,
        Node::Not(_) => 3,
        Node::Rel(..) => 4,
        Node::Arith(ArithOp::Add | ArithOp::Sub, ..) => 5,
        Node::Arith(..) => 6,
        _ => 7,
    }
}

/// Whether what follows the statement could be read as part of its body.
fn ends_open(node: &Node, course: &Course) -> bool {
    match node {
        Node::If { .. } => course.fi.is_none(),
        Node::While { .. } => course.od.is_none(),
        Node::Local { .. } => course.local.2.is_none(),
        _ => false,
    }
}
