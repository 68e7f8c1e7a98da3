//! Programs and their parts on one line, in a course's notation.
//!
//! What is printed parses back to the same structure, with no warning.

use super::{Notation, Role, Text, WHOLE};
use crate::base::Int;
use crate::syntax::fragment::{ANY_OPERATOR, ANY_RELATION};
use crate::syntax::{
    BODY, BodyEnd, Constructor, Data, EMPTY_PHRASE, Precedence, Production, Program, Schematic, Sort, Symbol, Term,
    TokenKind, Word,
};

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
        let operand = |inner, is_on_the_right| self.operand(inner, constructor.precedence(), is_on_the_right);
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
                parts.extend(infix(operand(left, false), self.operator(constructor), operand(right, true)));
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
            (Constructor::Data(data), arguments) => self.data(data, arguments, parts),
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

    /// An operand of an operator with this precedence, in brackets if it needs or has them.
    fn operand(&self, inner: &Term, outer: Precedence, is_on_the_right: bool) -> PrintItem {
        let precedence = self.program.constructor(inner).precedence();
        let groups_inwards = is_on_the_right == (outer == Precedence::Loosest);
        child(inner, self.program.is_bracketed(inner) || precedence < outer || (precedence == outer && !groups_inwards))
    }

    fn data(&self, data: Data, arguments: &[Term], parts: &mut Vec<PrintItem>) {
        let math = |symbol| PrintItem::Word(Role::Math, symbol);
        let Data::Named(name, _) = data else {
            let [opener, closer] = if data == Data::Map { ["{", "}"] } else { ["(", ")"] };
            parts.push(math(opener));
            for (index, argument) in arguments.iter().enumerate() {
                let is_a_value = data == Data::Map && index % 2 == 1;
                parts.extend((index > 0).then(|| math(if is_a_value { " ↦ " } else { ", " })));
                parts.push(child(argument, false));
            }
            return parts.push(math(closer));
        };
        parts.push(PrintItem::Word(Role::Keyword, name.as_str()));
        parts.extend(arguments.iter().flat_map(|argument| [SPACE, child(argument, !self.is_one_word(argument))]));
    }

    /// Whether a term needs no brackets as the argument of a constructor.
    pub(super) fn is_one_word(&self, term: &Term) -> bool {
        match self.program.constructor(term) {
            Constructor::Data(Data::Named(_, arguments)) => arguments == 0,
            Constructor::Schematic(schematic) => !matches!(schematic, Schematic::AnyArith | Schematic::AnyRel),
            constructor => matches!(
                constructor,
                Constructor::Num
                    | Constructor::Bool(_)
                    | Constructor::Var
                    | Constructor::Skip
                    | Constructor::Atom
                    | Constructor::Data(_)
            ),
        }
    }

    fn starts_with_separator(&self, term: &Term) -> bool {
        let Constructor::Production(production) = self.program.constructor(term) else { return false };
        matches!(production.symbols(), [Symbol::Word(Word { text: "," | ";", .. }), ..])
    }

    fn is_empty(&self, term: &Term) -> bool {
        matches!(self.program.constructor(term), Constructor::Production(production) if production.symbols().is_empty())
    }

    fn production(&self, production: Production, holes: &[Term], parts: &mut Vec<PrintItem>) {
        parts.extend(production.symbols().is_empty().then(|| word(EMPTY_PHRASE)));
        let (symbols, mut holes) = (production.symbols(), holes.iter());
        let last_body = production.ending().map(|_| production.required_symbols().len() - 1);
        for (index, &symbol) in symbols[..last_body.map_or(symbols.len(), |last| last + 1)].iter().enumerate() {
            if symbol.is_body() && holes.as_slice().first().is_some_and(|hole| self.is_empty(hole)) {
                holes.next();
                continue;
            }
            let is_joined =
                symbol.is_body() && holes.as_slice().first().is_some_and(|hole| self.starts_with_separator(hole));
            parts.extend((production.has_space_before(index) && !is_joined).then_some(SPACE));
            let Symbol::Word(keyword) = symbol else {
                parts.extend(holes.next().map(|hole| match symbol {
                    BODY if Some(index) == last_body => self.body(hole, self.closer(production)),
                    // A `;` may end a statement in a declaration, or the one before it.
                    BODY if production.sort() != Sort::Statement => {
                        child(hole, self.is_list(hole) || self.ends_open(hole) || self.program.is_bracketed(hole))
                    }
                    Symbol::Phrase(_)
                        if production.sort().is_expression() && (index == 0 || index + 1 == symbols.len()) =>
                    {
                        self.operand(hole, production.precedence(), index > 0)
                    }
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
