//! Programs and their parts on one line, in a course's notation.
//!
//! What is printed parses back to the same structure, with no warning.

use super::{Notation, Role, Text, WHOLE};
use crate::base::{ArithOp, Int};
use crate::syntax::fragment::{ANY_OPERATOR, ANY_RELATION};
use crate::syntax::{BODY, BodyEnd, Constructor, LogicOp, Production, Program, Schematic, Symbol, Term, TokenKind};

/// A shortened phrase does not climb down a left operand larger than this to find its first word.
const DEEP: u64 = 200;

/// Prints the phrases of one program.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub program: &'a Program,
    pub notation: Notation,
}

/// A word of a phrase, or a child that is still to be printed.
#[derive(Clone)]
pub enum PrintItem {
    Word(Role, &'static str),
    Numeral(Int),
    Child { term: Term, bracketed: bool },
}

const SPACE: PrintItem = PrintItem::Word(Role::Code, " ");

/// The role of a piece of concrete syntax.
pub fn role_of(spelling: &str) -> Role {
    match spelling.chars().next() {
        Some('"') => Role::Variable,
        Some(first) if first.is_alphabetic() => Role::Keyword,
        _ => Role::Code,
    }
}

fn word(spelling: &'static str) -> PrintItem {
    PrintItem::Word(role_of(spelling), spelling)
}

fn child(term: &Term, bracketed: bool) -> PrintItem {
    PrintItem::Child { term: term.clone(), bracketed }
}

fn infix(left: PrintItem, operator: PrintItem, right: PrintItem) -> [PrintItem; 5] {
    [left, SPACE, operator, SPACE, right]
}

fn closed(closer: Option<&'static str>) -> impl Iterator<Item = PrintItem> {
    closer.into_iter().flat_map(|closer| [SPACE, word(closer)])
}

impl Printer<'_> {
    /// The phrase in at most `width` columns.
    pub fn phrase(&self, phrase: impl Into<Term>, width: usize) -> Text {
        self.abbreviated(&phrase.into(), width, &|_| None)
    }

    /// The phrase, with each part of it that `name_of` knows replaced by its name.
    pub fn abbreviated(&self, root: &Term, width: usize, name_of: &dyn Fn(&Term) -> Option<Text>) -> Text {
        let mut text = Text::default();
        let mut pending = Vec::new();
        self.push_parts(root, &mut pending);
        // A character is at least half a column, apart from the rare mark, and at most four bytes.
        while let Some(part) = pending.pop().filter(|_| text.as_str().len() / 8 <= width) {
            match part {
                PrintItem::Word(role, word) => text.push(role, word),
                PrintItem::Numeral(number) => text.append(&self.notation.number(&number, width)),
                PrintItem::Child { term, bracketed } => {
                    let is_deep_on_the_left = || {
                        let is_an_operation =
                            matches!(self.program.constructor(&term), Constructor::Arith(_) | Constructor::Logic(_));
                        let is_deep = |left: &Term| self.program.size_of(left) > DEEP && name_of(left).is_none();
                        width != WHOLE && is_an_operation && is_deep(&self.program.parts(&term)[0])
                    };
                    if let Some(name) = name_of(&term) {
                        text.append(&name);
                    } else if bracketed {
                        text.push(Role::Code, "(");
                        pending.extend([word(")"), PrintItem::Child { term, bracketed: false }]);
                    } else if is_deep_on_the_left() {
                        text.push(Role::Math, "…");
                    } else {
                        self.push_parts(&term, &mut pending);
                    }
                }
            }
        }
        text.cut(width, self.notation.medium)
    }

    fn push_parts(&self, term: &Term, pending: &mut Vec<PrintItem>) {
        let start = pending.len();
        self.parts(term, pending);
        pending[start..].reverse();
    }

    /// Appends the phrase's own words and its children, left to right.
    pub fn parts(&self, term: &Term, parts: &mut Vec<PrintItem>) {
        let (program, course, constructor) = (self.program, self.notation.course, self.program.constructor(term));
        let spelt = |kind| word(course.spelling(kind));
        let operand = |inner, tighter_by| {
            let is_looser = binding(program.constructor(inner)) < binding(constructor) + tighter_by;
            child(inner, program.is_bracketed(inner) || is_looser)
        };
        match (constructor, &program.parts(term)[..]) {
            (Constructor::Num, _) => parts.extend(program.numeral(term).cloned().map(PrintItem::Numeral)),
            (Constructor::Atom, _) if let Term::Name(name) = term => {
                parts.push(PrintItem::Word(Role::Variable, name.as_str()))
            }
            (Constructor::Atom, _) => {}
            (Constructor::Var, [name]) => parts.push(child(name, false)),
            (Constructor::Bool(holds), _) => parts.push(spelt(if holds { TokenKind::True } else { TokenKind::False })),
            // `-4` would be a numeral.
            (Constructor::Neg, [inner]) => {
                parts.extend([word("-"), child(inner, program.constructor(inner) != Constructor::Var)])
            }
            (Constructor::Not, [inner]) => {
                parts.push(spelt(TokenKind::Not));
                parts.extend((role_of(course.spelling(TokenKind::Not)) == Role::Keyword).then_some(SPACE));
                parts
                    .push(child(inner, !matches!(program.constructor(inner), Constructor::Bool(_) | Constructor::Not)));
            }
            (
                Constructor::Arith(_) | Constructor::Rel(_) | Constructor::Logic(_) | Constructor::Schematic(_),
                [left, right],
            ) => {
                parts.extend(infix(operand(left, 0), self.operator(constructor), operand(right, 1)));
            }
            (Constructor::Skip, _) => parts.push(spelt(TokenKind::Skip)),
            (Constructor::Assign, [name, value]) => {
                parts.extend(infix(child(name, false), spelt(TokenKind::Assign), child(value, false)))
            }
            (Constructor::Seq, [first, second]) => {
                let as_written = |inner| self.is_list(inner) && program.is_bracketed(inner);
                let first_needs = program.constructor(first) == Constructor::Seq || self.ends_open(first);
                let first = child(first, first_needs || as_written(first));
                parts.extend([first, word("; "), child(second, as_written(second))]);
            }
            (Constructor::Choice, [left, right]) => {
                parts.extend(self.alternatives(left, spelt(TokenKind::Choice), right))
            }
            (Constructor::If, [guard, then, otherwise]) => {
                let closer = course.closers.conditional;
                parts.extend([spelt(TokenKind::If), SPACE, child(guard, false), SPACE, spelt(TokenKind::Then), SPACE]);
                parts.extend(infix(self.body(then, closer), spelt(TokenKind::Else), self.body(otherwise, closer)));
                parts.extend(closed(closer));
            }
            (Constructor::While, [guard, body]) => {
                let closer = course.closers.repetition;
                parts.extend([spelt(TokenKind::While), SPACE]);
                parts.extend(infix(child(guard, false), spelt(TokenKind::Do), self.body(body, closer)));
                parts.extend(closed(closer));
            }
            (Constructor::Local, [name, initial, body]) => {
                let (keyword, binder, closer) = course.local;
                parts.extend([word(keyword), SPACE, child(name, false), SPACE, word(binder), SPACE]);
                parts.extend(infix(child(initial, false), spelt(TokenKind::In), self.body(body, closer)));
                parts.extend(closed(closer));
            }
            (Constructor::Call { values, variables }, [name, arguments @ ..]) => {
                let listed = |(index, item)| (index > 0).then(|| word(", ")).into_iter().chain([child(item, false)]);
                let (first, second) = arguments.split_at(values as usize);
                parts.extend([child(name, false), word("(")]);
                parts.extend(first.iter().enumerate().flat_map(listed));
                parts.push(word(if variables == 0 { ";" } else { "; " }));
                parts.extend(second.iter().take(variables as usize).enumerate().flat_map(listed));
                parts.push(word(")"));
            }
            (Constructor::Production(production), [left, right]) if let Some(maps_to) = production.infix() => {
                parts.extend(self.alternatives(left, word(maps_to.text), right));
            }
            (Constructor::Production(production), holes) => self.production(production, holes, parts),
            _ => unreachable!("a phrase has the parts that its head says"),
        }
    }

    pub fn operator(&self, constructor: Constructor) -> PrintItem {
        match (self.notation.course.operator(constructor), constructor) {
            (Some(spelling), _) => word(spelling),
            (None, Constructor::Schematic(Schematic::AnyArith)) => PrintItem::Word(Role::Plain, ANY_OPERATOR),
            (None, _) => PrintItem::Word(Role::Plain, ANY_RELATION),
        }
    }

    fn production(&self, production: Production, holes: &[Term], parts: &mut Vec<PrintItem>) {
        let (symbols, mut holes) = (production.symbols(), holes.iter());
        let last_body = production.ending().map(|_| production.required_symbols().len() - 1);
        for (index, &symbol) in symbols[..last_body.map_or(symbols.len(), |last| last + 1)].iter().enumerate() {
            parts.extend(production.has_space_before(index).then_some(SPACE));
            let Symbol::Word(keyword) = symbol else {
                parts.extend(holes.next().map(|hole| match symbol {
                    BODY if Some(index) == last_body => self.body(hole, self.closer(production)),
                    BODY => child(hole, self.ends_open(hole) || self.program.is_bracketed(hole)),
                    _ => child(hole, self.program.is_bracketed(hole)),
                }));
                continue;
            };
            parts.push(word(keyword.text));
        }
        parts.extend(closed(self.closer(production)));
    }

    /// The word that closes a production. One text closes all its loops or none, so this follows the course.
    fn closer(&self, production: Production) -> Option<&'static str> {
        let (Some(BodyEnd::Closer(closer)), closers) = (production.ending(), self.notation.course.closers) else {
            return None;
        };
        if closer.kind == Some(TokenKind::Fi) { closers.conditional } else { closers.repetition }.and(Some(closer.text))
    }

    fn alternatives(&self, left: &Term, maps_to: PrintItem, right: &Term) -> [PrintItem; 5] {
        let is_grouped = self.is_list(right) && self.program.is_bracketed(right);
        let right_needs = self.ends_open(right) || is_grouped || self.program.constructor(right) == Constructor::Seq;
        infix(child(left, self.is_list(left) || self.ends_open(left)), maps_to, child(right, right_needs))
    }

    fn body(&self, body: &Term, closer: Option<&str>) -> PrintItem {
        child(body, closer.is_none() && (self.is_list(body) || self.program.is_bracketed(body)))
    }

    fn is_list(&self, term: &Term) -> bool {
        match self.program.constructor(term) {
            Constructor::Production(production) => production.infix().is_some(),
            constructor => matches!(constructor, Constructor::Seq | Constructor::Choice),
        }
    }

    /// Whether what follows the statement could be read as part of its body.
    fn ends_open(&self, term: &Term) -> bool {
        let course = self.notation.course;
        match self.program.constructor(term) {
            Constructor::If => course.closers.conditional.is_none(),
            Constructor::While => course.closers.repetition.is_none(),
            Constructor::Local => course.local.2.is_none(),
            Constructor::Production(production) => production.ending().is_some() && self.closer(production).is_none(),
            _ => false,
        }
    }

    /// The program's procedures, one to a line.
    pub fn procedures(&self) -> impl Iterator<Item = Text> {
        self.program.procedures.iter().map(|procedure| {
            let header = Text::of(Role::Keyword, "procedure ").and(Role::Variable, procedure.signature());
            header.and(Role::Keyword, " begin ").then(&self.phrase(procedure.body, WHOLE)).and(Role::Keyword, " end")
        })
    }

    /// The whole input: its procedures, and then its statements.
    pub fn whole_program(&self) -> String {
        let mut lines: Vec<String> = self.procedures().map(|line| format!("{};", line.as_str())).collect();
        lines.push(self.phrase(self.program.root, WHOLE).as_str().to_string());
        let Some(store) = &self.program.store else { return lines.join("\n") };
        let bindings = store.bindings.iter().map(|(name, value)| self.notation.binding(*name, value, WHOLE));
        let bindings = Text::joined(bindings, Role::Math, ", ");
        match store.base {
            Some(base) => format!("({}, {base}[{}])", lines.join("\n"), bindings.as_str()),
            None => format!("({}, {{{}}})", lines.join("\n"), bindings.as_str()),
        }
    }
}

/// How tightly an expression's operator binds.
pub fn binding(constructor: Constructor) -> u8 {
    match constructor {
        Constructor::Logic(LogicOp::Or) => 1,
        Constructor::Logic(LogicOp::And) => 2,
        Constructor::Not => 3,
        Constructor::Rel(_) | Constructor::Schematic(Schematic::AnyRel | Schematic::Same) => 4,
        Constructor::Arith(ArithOp::Add | ArithOp::Sub) | Constructor::Schematic(Schematic::AnyArith) => 5,
        Constructor::Arith(_) => 6,
        _ => 7,
    }
}
