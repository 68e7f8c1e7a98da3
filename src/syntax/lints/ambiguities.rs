//! Texts that have one reading here and another in some dialect. The reading stays; a warning names the other.

use std::collections::HashSet;

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::words::quote;
use crate::base::{Name, Source};
use crate::syntax::ParseContext;
use crate::syntax::layout::Skeleton;
use crate::syntax::lexer::characters::normal_form;
use crate::syntax::lexer::token::{Token, TokenKind};

/// Reports comments that could be read as operators. `tokens` still has its comments.
pub fn about_comments(source: &Source, tokens: &[Token], variables: &[Name], diagnostics: &mut Diagnostics) {
    let mut names = None;
    let mut is_variable = |word: &str| {
        let in_text =
            || tokens.iter().filter(|token| token.kind == TokenKind::Name).map(|token| source.slice(token.span));
        let all = || in_text().chain(variables.iter().map(|name| name.as_str())).collect::<HashSet<&str>>();
        word.chars().count() == 1 || names.get_or_insert_with(all).contains(word)
    };
    for (index, pair) in tokens.windows(2).enumerate() {
        let [before, token] = [pair[0], pair[1]];
        match (before.kind, token.kind) {
            (kind, TokenKind::Comment) if kind.ends_operand() && !token.starts_line => {
                let (marker, remark) = source.slice(token.span).split_at_checked(2).unwrap_or_default();
                if matches!(marker, "//" | "--") && reads_as_operand(remark, &mut is_variable) {
                    diagnostics.push(comment_or_operator(marker, token));
                }
            }
            (TokenKind::Minus, TokenKind::Minus) if before.span.end == token.span.start => {
                let next = tokens.get(index + 2).filter(|next| next.span.start == token.span.end);
                if let Some(name) = next.filter(|next| next.kind == TokenKind::Name) {
                    diagnostics.push(two_minus_signs(source, before, *name));
                }
            }
            _ => {}
        }
    }
}

/// Whether the text is an arithmetic expression, followed by nothing or by more of a program.
fn reads_as_operand(remark: &str, is_variable: &mut impl FnMut(&str) -> bool) -> bool {
    const LONGEST: usize = 200;
    let remark = &remark[..remark.floor_char_boundary(LONGEST)];
    let mut wants_operand = true;
    for token in crate::syntax::tokens(remark, &ParseContext::default()) {
        match (wants_operand, token.kind) {
            (true, TokenKind::Name) if !is_variable(&remark[token.span.range()]) => return false,
            (true, TokenKind::Name | TokenKind::Numeral) => wants_operand = false,
            (true, TokenKind::LeftParen | TokenKind::Minus) | (false, TokenKind::RightParen) => {}
            (false, kind) if kind.is_arithmetic_operator() => wants_operand = true,
            (false, TokenKind::Semicolon | TokenKind::Else | TokenKind::Comment) => return true,
            (false, kind) => return kind.is_closer(),
            (true, _) => return false,
        }
    }
    !wants_operand
}

fn comment_or_operator(marker: &str, comment: Token) -> Diagnostic {
    let (other, instead) = match marker {
        "//" => ("a division", "to divide, write `/`"),
        _ => ("two minus signs", "to subtract a negation, write `- -`"),
    };
    Diagnostic::warning(format!("`{marker}` starts a comment; it is not {other}"))
        .at(comment.span, "this is not read")
        .help(format!("{instead}; to keep the comment, put `;` before it"))
}

fn two_minus_signs(source: &Source, first: Token, name: Token) -> Diagnostic {
    let variable = source.slice(name.span);
    Diagnostic::warning("this `--` is two minus signs; it is neither a decrement nor a comment")
        .at(first.span.to(name.span), format!("read as {}", quote(format!("- (-{variable})"))))
        .help(format!("to decrement, write {}", quote(format!("{variable} := {variable} - 1"))))
        .help("a comment starts with `//`, or with `--` and a space")
}

/// The conditions of a Hoare outline. One that is also a statement runs; the others get one error, and go.
pub fn about_assertions(source: &Source, tokens: &mut [Token], diagnostics: &mut Diagnostics) {
    let has = |kind| tokens.iter().any(|token| token.kind == kind);
    if !has(TokenKind::LeftBrace) || !has(TokenKind::Assign) {
        return;
    }
    let (mut is_in_constructor, mut is_refused) = (false, false);
    for index in 0..tokens.len() {
        let is_body = is_in_constructor || tokens[..index].last().is_some_and(|before| before.kind == TokenKind::Else);
        is_in_constructor = match tokens[index].kind {
            TokenKind::If | TokenKind::While | TokenKind::Procedure => true,
            TokenKind::Then | TokenKind::Do | TokenKind::LeftBrace | TokenKind::Begin => false,
            _ => is_in_constructor,
        };
        if tokens[index].kind != TokenKind::LeftBrace || is_body {
            continue;
        }
        let inside = tokens[index + 1..].iter().take_while(|token| token.kind.in_expression());
        let kinds: Vec<TokenKind> = inside.map(|token| token.kind).collect();
        let end = index + 1 + kinds.len();
        let Some(last) = tokens.get(end).filter(|last| last.kind == TokenKind::RightBrace) else { continue };
        let span = tokens[index].span.to(last.span);
        let advice = "to keep an assertion, make it a comment; `natsem hoare` tests a triple";
        if is_only_a_condition(&kinds) {
            if !std::mem::replace(&mut is_refused, true) {
                let error = Diagnostic::error("an assertion in braces is not part of the language");
                diagnostics.push(error.at(span, "this is a condition, not a statement").help(advice));
            }
            tokens[index..=end].iter_mut().for_each(|token| token.kind = TokenKind::Semicolon);
        } else if kinds.starts_with(&[TokenKind::Name, TokenKind::Equals]) {
            let name = quote(source.slice(tokens[index + 1].span));
            let warning = Diagnostic::warning(format!("this assigns to {name}; it is not an assertion"));
            diagnostics.push(warning.at(span, "braces group statements").help("to assign, write `:=`").help(advice));
        }
    }
}

fn is_only_a_condition(kinds: &[TokenKind]) -> bool {
    use TokenKind::*;
    let is_boolean = |kind: &TokenKind| {
        matches!(kind, True | False | NotEqual | Less | LessEqual | Greater | GreaterEqual | Not | And | Or)
    };
    let starts_a_sum = matches!(kinds, [Numeral, ..] | [Name, Plus | Minus | Times | Divide | Remainder, ..]);
    kinds.iter().any(is_boolean) || (starts_a_sum && kinds.contains(&Equals))
}

/// An `int` in a block, of a name that an enclosing block has used.
pub fn about_declarations(source: &Source, skeleton: &Skeleton, diagnostics: &mut Diagnostics) {
    if !skeleton.kinds.contains(&TokenKind::Declare) {
        return;
    }
    // The names of each open block, and those of the main program while a procedure is read.
    let (mut blocks, mut main) = (vec![HashSet::new()], None);
    for (index, (&kind, &span)) in skeleton.kinds.iter().zip(&skeleton.spans).enumerate() {
        match kind {
            TokenKind::Procedure if main.is_none() => main = Some(std::mem::replace(&mut blocks, vec![HashSet::new()])),
            TokenKind::Open | TokenKind::Then | TokenKind::Do | TokenKind::In => blocks.push(HashSet::new()),
            TokenKind::Else => blocks.last_mut().into_iter().for_each(HashSet::clear),
            TokenKind::Close if blocks.len() > 1 => {
                blocks.pop();
                if let Some(main) = main.take_if(|_| blocks.len() == 1) {
                    blocks = main;
                }
            }
            TokenKind::Name => {
                let word = normal_form(source.slice(span));
                let Some((innermost, outer)) = blocks.split_last_mut() else { continue };
                let is_declared = skeleton.kinds[..index].last() == Some(&TokenKind::Declare);
                if is_declared && outer.iter().any(|names| names.contains(&word)) {
                    let keyword = quote(source.slice(skeleton.spans[index - 1]));
                    let keyword = if keyword == "`,`" { "declaration".to_string() } else { keyword };
                    let to =
                        if skeleton.kinds.get(index + 1).is_some_and(|next| next.assigns()) { "" } else { " to 0" };
                    let warning = format!("this {keyword} sets the outer {}{to}; it makes no local", quote(&word));
                    let local = format!("for a local, write {}", quote(format!("var {word} := 0 in … end")));
                    diagnostics.push(Diagnostic::warning(warning).at(span, "this is used outside too").help(local));
                }
                innermost.insert(word);
            }
            _ => {}
        }
    }
}
