//! The shape of a phrase beyond the core, such as `repeat S until b`. What it means is not known here.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::base::interned::{self, Interner};
use crate::syntax::Sort;
use crate::syntax::lexer::token::{self, SYMBOLS, TokenKind};

/// A keyword or a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word {
    pub text: &'static str,
    /// If the core has it too. Then any spelling of it will do.
    pub kind: Option<TokenKind>,
}

impl Word {
    pub fn new(text: &str) -> Word {
        Word { text: interned::text(text), kind: Word::kind_of(text) }
    }

    /// The token of the core that a keyword or a symbol is.
    pub fn kind_of(text: &str) -> Option<TokenKind> {
        token::keyword(text).or_else(|| SYMBOLS.iter().find(|(symbol, _)| *symbol == text).map(|&(_, kind)| kind))
    }

    pub fn is_keyword(self) -> bool {
        self.text.starts_with(crate::syntax::lexer::characters::starts_word)
    }

    fn is_like(self, other: Word) -> bool {
        self.text == other.text || (self.kind.is_some() && self.kind == other.kind)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Word(Word),
    Variable,
    Phrase(Sort),
}

pub const BODY: Symbol = Symbol::Phrase(Sort::Statement);
/// How the alternative with no symbols is written where it stands alone.
pub const EMPTY_PHRASE: &str = "ε";

impl Symbol {
    /// Whether it is a statement or a phrase of a declared sort. Such a part ends a segment.
    pub fn is_body(self) -> bool {
        matches!(self, Symbol::Phrase(sort) if !sort.is_expression())
    }

    /// Whether some text could be either.
    pub fn is_like(self, other: Symbol) -> bool {
        match (self, other) {
            (Symbol::Word(one), Symbol::Word(other)) => one.is_like(other),
            (Symbol::Word(_), _) | (_, Symbol::Word(_)) => false,
            _ => (!self.is_body() && !other.is_body()) || self == other,
        }
    }
}

/// How the last body of a production ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BodyEnd {
    /// The body ends by layout, as that of `let` does.
    Open,
    /// The body ends as that of `while` or `if` does: by this closer or another, or by layout if the input has none.
    Closer(Word),
}

/// How tightly an operator binds, from the loosest up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Precedence {
    /// That of a form with a boolean expression at one of its ends.
    Loosest,
    Or,
    And,
    Not,
    Relation,
    /// That of an arithmetic form with only arithmetic expressions at its ends.
    LoosestArithmetic,
    Sum,
    Product,
    Operand,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct ProductionData {
    sort: Sort,
    /// The precedence of the operator that it is declared to be like.
    like: Option<Precedence>,
    symbols: Vec<Symbol>,
    /// Whether a space is printed before each symbol.
    spaces: Vec<bool>,
    effect: Option<Effect>,
    /// Only small steps make it, so no program has it.
    is_auxiliary: bool,
}

/// What a statement does outside its store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    Print,
    PrintStore,
    Read,
}

/// Equal shapes are one production for the life of the process, so a program can outlive the rule file that it was read
/// by.
#[derive(Clone, Copy, Debug)]
pub struct Production(&'static ProductionData);

static SHAPES: Interner<ProductionData> = Interner::new();

impl PartialEq for Production {
    fn eq(&self, other: &Production) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Production {}

impl Hash for Production {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl Production {
    pub fn new(sort: Sort, symbols: Vec<Symbol>, spaces: Vec<bool>) -> Production {
        Production::of(ProductionData { sort, like: None, symbols, spaces, effect: None, is_auxiliary: false })
    }

    fn of(data: ProductionData) -> Production {
        Production(SHAPES.get(Box::new(data)))
    }

    pub fn as_auxiliary(self) -> Production {
        Production::of(ProductionData { is_auxiliary: true, ..self.0.clone() })
    }

    pub fn like(self, precedence: Precedence) -> Production {
        Production::of(ProductionData { like: Some(precedence), ..self.0.clone() })
    }

    pub fn sort(self) -> Sort {
        self.0.sort
    }

    /// How tightly the production of an expression binds.
    pub fn precedence(self) -> Precedence {
        let has_end = |sort| [self.symbols().first(), self.symbols().last()].contains(&Some(&Symbol::Phrase(sort)));
        match (has_end(Sort::Truth), has_end(Sort::Number), self.0.like) {
            (false, false, _) => Precedence::Operand,
            (_, _, Some(like)) => like,
            (true, ..) => Precedence::Loosest,
            _ if self.sort() == Sort::Truth => Precedence::Relation,
            _ => Precedence::LoosestArithmetic,
        }
    }

    pub fn is_auxiliary(self) -> bool {
        self.0.is_auxiliary
    }

    /// A keyword and a list. A text in it is a word, with its quotes.
    pub fn with_effect(effect: Effect, keyword: &str, items: &[Symbol]) -> Production {
        let word = |text| (Symbol::Word(Word::new(text)), false);
        let listed = items.iter().flat_map(|&item| [word(","), (item, true)]).skip(1);
        let brackets = [word("("), word(")")].into_iter().filter(|_| items.is_empty() && effect == Effect::Print);
        let (symbols, spaces) = [word(keyword)].into_iter().chain(listed).chain(brackets).unzip();
        let (sort, effect) = (Sort::Statement, Some(effect));
        Production::of(ProductionData { sort, like: None, symbols, spaces, effect, is_auxiliary: false })
    }

    pub fn sample_of(effect: Effect) -> Production {
        match effect {
            Effect::Print => Production::with_effect(effect, "print", &[Symbol::Phrase(Sort::Number)]),
            Effect::PrintStore => Production::with_effect(effect, "print", &[]),
            Effect::Read => Production::with_effect(effect, "read", &[Symbol::Variable]),
        }
    }

    pub fn effect(self) -> Option<Effect> {
        self.0.effect
    }

    /// The line of a `print`, from the values of its expressions. A space parts two items, unless a text has one there.
    pub fn printed(self, mut values: impl Iterator<Item = String>) -> String {
        let items = self.symbols().iter().filter_map(|symbol| match symbol {
            Symbol::Word(word) => {
                word.text.starts_with('"').then(|| crate::syntax::lexer::strings::unquoted(word.text))
            }
            Symbol::Phrase(_) | Symbol::Variable => values.next(),
        });
        let join = |line: String, item: String| {
            let is_parted = line.is_empty()
                || line.ends_with(char::is_whitespace)
                || item.is_empty()
                || item.starts_with(char::is_whitespace);
            line + if is_parted { "" } else { " " } + &item
        };
        items.fold(String::new(), join)
    }

    pub fn symbols(self) -> &'static [Symbol] {
        &self.0.symbols
    }

    pub fn has_space_before(self, symbol: usize) -> bool {
        self.0.spaces[symbol]
    }

    /// The symbols that a statement of this production fills in.
    pub fn holes(self) -> impl Iterator<Item = Symbol> {
        self.symbols().iter().copied().filter(|symbol| !matches!(symbol, Symbol::Word(_)))
    }

    pub fn words(self) -> impl Iterator<Item = Word> {
        self.symbols().iter().filter_map(|symbol| if let Symbol::Word(word) = symbol { Some(*word) } else { None })
    }

    /// The word of a production that stands between two statements, as `[]` does.
    pub fn infix(self) -> Option<Word> {
        if let [BODY, Symbol::Word(word), BODY] = *self.symbols() { Some(word) } else { None }
    }

    /// `None` unless the production ends with a body, or with a body and a closer of the core.
    pub fn ending(self) -> Option<BodyEnd> {
        match *self.symbols() {
            _ if self.infix().is_some() || self.sort() != Sort::Statement => None,
            [.., BODY] => Some(BodyEnd::Open),
            [.., BODY, Symbol::Word(word)]
                if matches!(word.kind, Some(TokenKind::Od | TokenKind::Fi | TokenKind::End)) =>
            {
                Some(BodyEnd::Closer(word))
            }
            _ => None,
        }
    }

    /// Its symbols, without the closer that an input may leave out.
    pub fn required_symbols(self) -> &'static [Symbol] {
        &self.symbols()[..self.symbols().len() - usize::from(matches!(self.ending(), Some(BodyEnd::Closer(_))))]
    }

    /// Whether some text could be of either production.
    pub fn is_like(self, other: Production) -> bool {
        let share_sort = self.sort() == other.sort() || (self.sort().is_expression() && other.sort().is_expression());
        let (one, other) = (self.required_symbols(), other.required_symbols());
        share_sort && one.len() == other.len() && one.iter().zip(other).all(|(one, other)| one.is_like(*other))
    }

    /// The production as text, with these names for its holes.
    pub fn written(self, mut name: impl FnMut(Symbol) -> String) -> String {
        let symbol = |(index, &symbol): (usize, &Symbol)| {
            let space = if self.has_space_before(index) { " " } else { "" };
            space.to_string() + &if let Symbol::Word(word) = symbol { word.text.to_string() } else { name(symbol) }
        };
        if self.symbols().is_empty() {
            EMPTY_PHRASE.into()
        } else {
            self.symbols().iter().enumerate().map(symbol).collect()
        }
    }
}

impl fmt::Display for Production {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut seen = Vec::new();
        f.write_str(&self.written(|hole| {
            let letter = match hole {
                Symbol::Phrase(Sort::Statement) => "S",
                Symbol::Phrase(Sort::Number) => "a",
                Symbol::Phrase(Sort::Truth) => "b",
                Symbol::Phrase(Sort::Declared(letter)) => letter.as_str(),
                Symbol::Variable | Symbol::Word(_) => "x",
            };
            seen.push(hole);
            match self.holes().filter(|&other| other == hole).count() {
                1 => letter.to_string(),
                _ => format!("{letter}{}", seen.iter().filter(|&&other| other == hole).count()),
            }
        }))
    }
}
