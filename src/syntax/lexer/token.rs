//! Tokens, and every course's spelling of them.

use crate::base::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TokenKind {
    Numeral,
    Name,
    True,
    False,
    Plus,
    Minus,
    Times,
    Divide,
    Remainder,
    /// Only the condition of a triple has these two.
    Power,
    Implies,
    /// The words and variables of an expression's production, from one of its phrases to the next: with no phrase on
    /// either side, with one after them, with one on each side, and with one before them.
    FormOperand,
    FormPrefix,
    FormInfix,
    FormSuffix,
    /// A single `=`: a relation, or an assignment at the start of a statement.
    Equals,
    DoubleEquals,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Not,
    And,
    Or,
    /// The word `or`, which between statements is a choice.
    OrWord,
    Assign,
    Choice,
    Semicolon,
    Comma,
    LeftParen,
    RightParen,
    LeftSquare,
    RightSquare,
    LeftBrace,
    RightBrace,
    LeftQuote,
    RightQuote,
    Skip,
    If,
    Then,
    Else,
    Fi,
    While,
    Do,
    Od,
    Begin,
    End,
    Var,
    Let,
    In,
    Procedure,
    Comment,
    /// Stands for text whose error is already reported.
    Invalid,
    /// A symbol that only a production of the dialect has, or a piece of one. A text in quotes is one too.
    Symbol,
    /// The marks of a production: its start, one of its words, the start of a variable and of an expression.
    Production,
    Word,
    NamePart,
    Part,
    /// The start of a body that ends at an `InnerBodyEnd`, and of one that ends as a loop's does.
    Body,
    LastBody,
    InnerBodyEnd,
    ProductionEnd,
    /// From the layout pass: the start of a group of statements, or of a production's body.
    Open,
    /// From the layout pass: the end of a group or of a body, written or not.
    Close,
    /// The next name is declared, by `int` or by a `var` that makes no local.
    Declare,
    /// From the layout pass: the `;` between the two lists of a call or a procedure.
    ListSeparator,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
    /// Display columns before the token on its line. Comments before the first token are part of it.
    pub column: u32,
    pub starts_line: bool,
}

impl TokenKind {
    pub fn ends_operand(self) -> bool {
        matches!(
            self,
            Self::Numeral
                | Self::Name
                | Self::True
                | Self::False
                | Self::RightParen
                | Self::RightSquare
                | Self::FormOperand
                | Self::FormSuffix
        )
    }

    pub fn starts_operand(self) -> bool {
        use TokenKind::*;
        matches!(self, Numeral | Name | True | False | LeftParen | LeftSquare | Minus | Not | FormOperand | FormPrefix)
    }

    /// Whether the token can be part of an expression.
    pub fn in_expression(self) -> bool {
        self as u8 <= Self::OrWord as u8
            || matches!(self, Self::LeftParen | Self::RightParen | Self::LeftSquare | Self::RightSquare)
    }

    /// Whether a name after this token is surely a variable.
    pub fn awaits_operand(self) -> bool {
        let is_operator =
            self.in_expression() && !self.ends_operand() && !matches!(self, Self::LeftParen | Self::OrWord);
        is_operator
            || matches!(
                self,
                Self::Assign
                    | Self::Comma
                    | Self::If
                    | Self::While
                    | Self::Var
                    | Self::Let
                    | Self::Procedure
                    | Self::Declare
            )
    }

    pub fn is_arithmetic_operator(self) -> bool {
        matches!(self, Self::Plus | Self::Minus | Self::Times | Self::Divide | Self::Remainder)
    }

    /// Whether a word of its own may close what this starts.
    pub fn opens_body(self) -> bool {
        matches!(self, Self::If | Self::While | Self::Begin | Self::Var)
    }

    pub fn closes_body(self) -> bool {
        matches!(self, Self::Fi | Self::Od | Self::End)
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Self::Fi | Self::Od | Self::End | Self::RightParen | Self::RightBrace | Self::RightQuote)
    }

    /// The token that ends a group of statements which starts with this one.
    pub fn group_closer(self) -> Option<TokenKind> {
        match self {
            Self::LeftParen => Some(Self::RightParen),
            Self::LeftBrace => Some(Self::RightBrace),
            Self::LeftQuote => Some(Self::RightQuote),
            Self::Begin => Some(Self::End),
            _ => None,
        }
    }

    pub fn is_keyword(self) -> bool {
        KEYWORDS.iter().any(|&(_, kind)| kind == self)
    }

    pub fn assigns(self) -> bool {
        matches!(self, Self::Assign | Self::Equals)
    }

    /// The usual spelling, for messages.
    pub fn spelling(self) -> &'static str {
        let mut spellings = KEYWORDS.iter().chain(SYMBOLS.iter().rev());
        spellings.find(|&&(_, kind)| kind == self).map_or("", |(text, _)| text)
    }
}

/// Counts the tokens of each kind, in one pass.
pub fn counts(tokens: &[Token]) -> impl Fn(TokenKind) -> usize + use<> {
    let mut counts = [0_u32; 1 << u8::BITS];
    tokens.iter().for_each(|token| counts[token.kind as usize] += 1);
    move |kind| counts[kind as usize] as usize
}

/// The name after each `procedure`, as it is written.
pub fn declared_procedures<'a>(text: &'a str, tokens: &[Token]) -> impl Iterator<Item = &'a str> {
    tokens.windows(2).filter(|pair| pair[0].kind == TokenKind::Procedure).map(|pair| &text[pair[1].span.range()])
}

pub const KEYWORDS: [(&str, TokenKind); 20] = [
    ("skip", TokenKind::Skip),
    ("if", TokenKind::If),
    ("then", TokenKind::Then),
    ("else", TokenKind::Else),
    ("fi", TokenKind::Fi),
    ("while", TokenKind::While),
    ("od", TokenKind::Od),
    ("do", TokenKind::Do),
    ("done", TokenKind::Od),
    ("begin", TokenKind::Begin),
    ("end", TokenKind::End),
    ("var", TokenKind::Var),
    ("let", TokenKind::Let),
    ("in", TokenKind::In),
    ("procedure", TokenKind::Procedure),
    ("true", TokenKind::True),
    ("false", TokenKind::False),
    ("not", TokenKind::Not),
    ("and", TokenKind::And),
    ("or", TokenKind::OrWord),
];

/// The first match counts, so a spelling comes before its prefixes; the usual one of each kind is last.
pub const SYMBOLS: &[(&str, TokenKind)] = &[
    ("::=", TokenKind::Assign),
    ("←", TokenKind::Assign),
    ("≔", TokenKind::Assign),
    ("⩴", TokenKind::Assign),
    ("∶=", TokenKind::Assign),
    (":=", TokenKind::Assign),
    (";", TokenKind::Semicolon),
    (",", TokenKind::Comma),
    ("(", TokenKind::LeftParen),
    (")", TokenKind::RightParen),
    ("+", TokenKind::Plus),
    ("−", TokenKind::Minus),
    ("–", TokenKind::Minus),
    ("—", TokenKind::Minus),
    ("‐", TokenKind::Minus),
    ("‑", TokenKind::Minus),
    ("‒", TokenKind::Minus),
    ("-", TokenKind::Minus),
    ("×", TokenKind::Times),
    ("∗", TokenKind::Times),
    ("⋆", TokenKind::Times),
    ("·", TokenKind::Times),
    ("⋅", TokenKind::Times),
    ("*", TokenKind::Times),
    ("==", TokenKind::DoubleEquals),
    ("=", TokenKind::Equals),
    ("<{", TokenKind::LeftQuote),
    ("}>", TokenKind::RightQuote),
    ("<>", TokenKind::NotEqual),
    ("≠", TokenKind::NotEqual),
    ("#", TokenKind::NotEqual),
    ("!=", TokenKind::NotEqual),
    ("≤", TokenKind::LessEqual),
    ("⩽", TokenKind::LessEqual),
    ("<=", TokenKind::LessEqual),
    ("<", TokenKind::Less),
    ("≥", TokenKind::GreaterEqual),
    ("⩾", TokenKind::GreaterEqual),
    (">=", TokenKind::GreaterEqual),
    (">", TokenKind::Greater),
    ("¬", TokenKind::Not),
    ("∼", TokenKind::Not),
    ("~", TokenKind::Not),
    ("!", TokenKind::Not),
    ("∧", TokenKind::And),
    ("/\\", TokenKind::And),
    ("&&", TokenKind::And),
    ("&", TokenKind::And),
    ("∨", TokenKind::Or),
    ("\\/", TokenKind::Or),
    ("||", TokenKind::Or),
    ("÷", TokenKind::Divide),
    ("/", TokenKind::Divide),
    ("%", TokenKind::Remainder),
    ("□", TokenKind::Choice),
    ("|", TokenKind::Choice),
    ("[ ]", TokenKind::Choice),
    ("[]", TokenKind::Choice),
    ("[", TokenKind::LeftSquare),
    ("]", TokenKind::RightSquare),
    ("{", TokenKind::LeftBrace),
    ("}", TokenKind::RightBrace),
];

/// The symbol that a text starts with.
pub fn symbol_at_start(text: &str) -> Option<(&'static str, TokenKind)> {
    /// For each byte, the index of the first symbol that starts with it.
    const FIRST: [u8; 256] = {
        let (mut first, mut index) = ([SYMBOLS.len() as u8; 256], SYMBOLS.len());
        while index > 0 {
            index -= 1;
            first[SYMBOLS[index].0.as_bytes()[0] as usize] = index as u8;
        }
        first
    };
    let starts_text =
        |symbol: &str| symbol.len() <= text.len() && symbol.bytes().zip(text.bytes()).all(|(a, b)| a == b);
    SYMBOLS[FIRST[usize::from(*text.as_bytes().first()?)].into()..]
        .iter()
        .copied()
        .find(|(symbol, _)| starts_text(symbol))
}

pub fn spellings(kind: TokenKind) -> impl Iterator<Item = &'static str> {
    SYMBOLS.iter().filter(move |(_, candidate)| *candidate == kind).map(|&(text, _)| text)
}

pub fn keyword(word: &str) -> Option<TokenKind> {
    KEYWORDS.iter().find(|(text, _)| *text == word).map(|&(_, kind)| kind)
}

/// `WHILE`, `While` and the like, with the two spellings that older Software Foundations has for `if`.
pub fn capital_keyword(word: &str) -> Option<TokenKind> {
    if !word.starts_with(|first: char| first.is_ascii_uppercase()) {
        return None;
    }
    if word == "IFB" || word == "TEST" {
        return Some(TokenKind::If);
    }
    KEYWORDS.iter().find(|(text, _)| is_spelt(word, text)).map(|&(_, kind)| kind)
}

/// Whether `word` is `keyword`: as it is, with a capital, or all in capitals.
#[inline]
pub fn is_spelt(word: &str, keyword: &str) -> bool {
    word.eq_ignore_ascii_case(keyword)
        && (word.get(1..) == keyword.get(1..) || !word.bytes().any(|byte| byte.is_ascii_lowercase()))
}
