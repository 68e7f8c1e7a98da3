//! Words that other dialects have around their statements: headers, declarations and `elif`.
//! Each is put in the core's terms before anything else looks at the tokens.

use crate::base::Source;
use crate::syntax::ParseContext;
use crate::syntax::lexer::token::{self, Token, TokenKind};

pub const ELSE_IF: [&str; 3] = ["elif", "elsif", "elseif"];

pub fn rewrite(source: &Source, tokens: &mut Vec<Token>, context: &ParseContext) {
    tokens.drain(..header_length(source, tokens));
    let is_word =
        |token: &Token, word| token.kind == TokenKind::Name && token::is_spelt(source.slice(token.span), word);
    let mut chains = Vec::new();
    // Only `begin` and its locals have come since the last statement.
    let mut is_at_start_of_block = false;
    for index in 0..tokens.len() {
        let (token, next) = (tokens[index], tokens.get(index + 1).copied());
        let may_matter = match token.kind {
            TokenKind::Name => matches!(source.text().as_bytes()[token.span.start as usize], b'i' | b'e' | b'E'),
            kind => matches!(kind, TokenKind::Var | TokenKind::Begin),
        };
        if !may_matter && !is_at_start_of_block {
            continue;
        }
        let names_something = next.is_some_and(|next| next.kind == TokenKind::Name && !next.starts_line);
        match token.kind {
            TokenKind::Var if next.is_some_and(|next| next.kind == TokenKind::Name) => {
                tokens[index].kind = meaning_of_var(&tokens[index + 2..], is_at_start_of_block);
            }
            TokenKind::Name
                if names_something && source.slice(token.span) == "int" && starts_statement(tokens, index) =>
            {
                tokens[index].kind = TokenKind::Declare;
            }
            TokenKind::Name
                if ELSE_IF.iter().any(|word| is_word(&token, word)) && is_else_if(source, tokens, index, context) =>
            {
                chains.push(index);
            }
            _ => {}
        }
        is_at_start_of_block = match tokens[index].kind {
            TokenKind::Begin => true,
            TokenKind::Let => is_at_start_of_block && token.kind == TokenKind::Var,
            TokenKind::Assign => is_at_start_of_block && index >= 2 && tokens[index - 2].kind == TokenKind::Let,
            TokenKind::Name if next.is_some_and(|next| next.kind == TokenKind::LeftParen) => false,
            kind => is_at_start_of_block && (kind.in_expression() || kind == TokenKind::Semicolon),
        };
    }
    if !chains.is_empty() {
        // The layout pass knows such an `if` by its span, which is that of the `else`.
        let both = |(index, token): (usize, Token)| match chains.binary_search(&index) {
            Ok(_) => [
                Some(Token { kind: TokenKind::Else, ..token }),
                Some(Token { kind: TokenKind::If, starts_line: false, ..token }),
            ],
            Err(_) => [Some(token), None],
        };
        *tokens = tokens.iter().copied().enumerate().flat_map(both).flatten().collect();
    }
}

/// The number of tokens in a header `program`, `program F;` or `program F(x, y);`.
fn header_length(source: &Source, tokens: &[Token]) -> usize {
    let [keyword, name, rest @ ..] = tokens else { return 0 };
    if keyword.kind != TokenKind::Name || !token::is_spelt(source.slice(keyword.span), "program") {
        return 0;
    }
    if name.kind != TokenKind::Name || name.starts_line {
        // A variable of that name has an operator or an assignment after it, and a procedure a bracket.
        let starts_statement = matches!(
            name.kind,
            TokenKind::Name | TokenKind::Var | TokenKind::Begin | TokenKind::Semicolon | TokenKind::Skip
        );
        return usize::from(
            starts_statement
                || matches!(name.kind, TokenKind::If | TokenKind::While | TokenKind::Let | TokenKind::Procedure),
        );
    }
    let has_list = rest.first().is_some_and(|next| next.kind == TokenKind::LeftParen && !next.starts_line);
    let listed =
        rest.iter().skip(1).take_while(|token| matches!(token.kind, TokenKind::Name | TokenKind::Comma)).count();
    let list = if has_list && rest.get(listed + 1).is_some_and(|last| last.kind == TokenKind::RightParen) {
        listed + 2
    } else {
        0
    };
    let is_whole = rest.get(list).is_none_or(|next| {
        next.starts_line || matches!(next.kind, TokenKind::Semicolon | TokenKind::Begin | TokenKind::LeftBrace)
    });
    if is_whole { 2 + list } else { 0 }
}

fn starts_statement(tokens: &[Token], index: usize) -> bool {
    tokens[..index].last().is_none_or(|before| !before.kind.awaits_operand())
}

/// `Var` for a local with `in`, `Let` for one that lasts to the end of its block, `Declare` for a plain variable.
fn meaning_of_var(after_name: &[Token], is_at_start_of_block: bool) -> TokenKind {
    let has_value = after_name.first().is_some_and(|first| first.kind.assigns());
    let after = after_name
        .iter()
        .skip(usize::from(has_value))
        .find(|token| !token.kind.in_expression() && token.kind != TokenKind::Invalid);
    match after.map(|after| after.kind) {
        Some(TokenKind::In) => TokenKind::Var,
        Some(TokenKind::Comma) => TokenKind::Declare,
        _ if is_at_start_of_block && after_name.first().is_some_and(|first| first.kind == TokenKind::Assign) => {
            TokenKind::Let
        }
        _ => TokenKind::Declare,
    }
}

fn is_else_if(source: &Source, tokens: &[Token], index: usize, context: &ParseContext) -> bool {
    let word = source.slice(tokens[index].span);
    let is_a_procedure = || context.procedures(source, tokens).any(|name| name == word);
    let has_condition = tokens
        .get(index + 1)
        .is_some_and(|next| next.kind.starts_operand() && next.kind != TokenKind::Minus && !next.starts_line);
    let follows_a_statement = tokens[..index].last().is_some_and(|before| {
        !before.kind.awaits_operand() && !matches!(before.kind, TokenKind::LeftParen | TokenKind::OrWord)
    });
    has_condition && follows_a_statement && !(tokens[index + 1].kind == TokenKind::LeftParen && is_a_procedure())
}
