//! The shape of a statement beyond the core, such as `repeat S until b`. What it means is not known here.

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

impl Symbol {
    /// Whether some text could be either.
    pub fn is_like(self, other: Symbol) -> bool {
        match (self, other) {
            (Symbol::Word(one), Symbol::Word(other)) => one.is_like(other),
            (Symbol::Word(_), _) | (_, Symbol::Word(_)) => false,
            _ => (self == BODY) == (other == BODY),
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

#[derive(Debug, PartialEq, Eq, Hash)]
struct ProductionData {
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
    pub fn new(symbols: Vec<Symbol>, spaces: Vec<bool>) -> Production {
        Production(SHAPES.get(Box::new(ProductionData { symbols, spaces, effect: None, is_auxiliary: false })))
    }

    pub fn as_auxiliary(self) -> Production {
        let (symbols, spaces) = (self.0.symbols.clone(), self.0.spaces.clone());
        Production(SHAPES.get(Box::new(ProductionData { symbols, spaces, effect: None, is_auxiliary: true })))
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
        Production(SHAPES.get(Box::new(ProductionData { symbols, spaces, effect: Some(effect), is_auxiliary: false })))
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
            _ if self.infix().is_some() => None,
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
        let (one, other) = (self.required_symbols(), other.required_symbols());
        one.len() == other.len() && one.iter().zip(other).all(|(one, other)| one.is_like(*other))
    }

    /// The production as text, with these names for its holes.
    pub fn written(self, mut name: impl FnMut(Symbol) -> String) -> String {
        let symbol = |(index, &symbol): (usize, &Symbol)| {
            let space = if self.has_space_before(index) { " " } else { "" };
            space.to_string() + &if let Symbol::Word(word) = symbol { word.text.to_string() } else { name(symbol) }
        };
        self.symbols().iter().enumerate().map(symbol).collect()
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
