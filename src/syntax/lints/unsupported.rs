//! Constructs that the language does not have. A program with one gets a single error that names it,
//! since whatever else could be said would only follow from that.

use crate::base::words::quote;
use crate::base::{Advice, Diagnostic, Source, Span};
use crate::syntax::ParseContext;
use crate::syntax::lexer::characters::normal_form;
use crate::syntax::lexer::token::{Token, TokenKind};

const PROCEDURES: &str = "declare `procedure p(x; y) begin S end`, and call it by its name alone: `p(1; x)`";
const FUNCTIONS: &str = "a procedure gives its result in a variable argument: `procedure f(x; r) begin r := x end`";
const HEADERS: &str = "remove it: the inputs are variables of the initial store, and the outputs are in the final one";
pub const BOOLEANS: &str = "variables hold only numbers: use `if b then x := 1 else x := 0`";
const DECLARED_ARRAYS: &str = "declarations of arrays are";
const ARRAYS: &str = "remove it: an array needs none, and `a := [5, 3, 8]` or `a[0] := 5` sets its cells";

/// Each is a construct where it starts a statement. The second of each row must have a name after it.
const WORDS: [(&[&str], &[&str], &str); 4] = [
    (&[], &["call"], PROCEDURES),
    (&["return"], &["function", "func", "fun", "def"], FUNCTIONS),
    (&[], &["bool", "boolean"], BOOLEANS),
    (&[], &["array"], ARRAYS),
];

/// `tokens` have their productions marked, so a rule file can add any of these.
pub fn first(source: &Source, tokens: &[Token], context: &ParseContext) -> Option<Diagnostic> {
    let text = |token: &Token| source.slice(token.span);
    let refuse = |what: &str, span: Span, help: &str| {
        Some(
            Diagnostic::error(format!("{what} not part of the language"))
                .at(span, "a construct from another dialect")
                .help(help),
        )
    };
    let refuse_label = |span| {
        refuse("labels such as `[S]^1` are", span, "remove the brackets and the number; a tree numbers its own steps")
    };
    let is_declared = |word: &str| context.procedures(source, tokens).any(|name| name == word);
    tokens.iter().enumerate().find_map(|(index, token)| {
        let before = tokens[..index].last().map(|before| before.kind);
        let next = tokens.get(index + 1).filter(|next| !next.starts_line);
        let touches = next.filter(|next| next.span.start == token.span.end);
        let after = tokens.get(index + 2);
        match (token.kind, next.map(|next| next.kind)) {
            (TokenKind::Declare | TokenKind::Var, Some(_))
                if text(next?).ends_with('[') || after.is_some_and(|after| after.kind == TokenKind::LeftSquare) =>
            {
                refuse(DECLARED_ARRAYS, token.span.to(next?.span), ARRAYS)
            }
            (TokenKind::Name, Some(TokenKind::Choice)) if text(token) == "int" => {
                refuse(DECLARED_ARRAYS, token.span.to(next?.span), ARRAYS)
            }
            (TokenKind::Name, Some(TokenKind::Name)) if text(token) == "proc" && !is_declared("proc") => {
                Some(which_scope(token.span))
            }
            (TokenKind::Invalid, Some(TokenKind::Name))
                if text(token) == ":" && matches!(text(next?), "bool" | "boolean") =>
            {
                refuse("boolean variables are", next?.span, BOOLEANS)
            }
            (TokenKind::RightSquare, Some(TokenKind::Invalid | TokenKind::Numeral))
                if touches.is_some_and(is_a_label(source)) =>
            {
                refuse_label(token.span.to(next?.span))
            }
            (TokenKind::LeftSquare, Some(kind))
                if before != Some(TokenKind::Name)
                    && (kind == TokenKind::Skip || after.is_some_and(|after| after.kind == TokenKind::Assign)) =>
            {
                refuse_label(token.span)
            }
            (TokenKind::Plus | TokenKind::Minus, Some(kind)) if kind == token.kind && touches.is_some() => {
                let has_no_operand = after.is_none_or(|after| !after.kind.starts_operand());
                let starts_statement = before.is_none_or(|before| {
                    !before.awaits_operand() && !before.in_expression() && before != TokenKind::Part
                });
                let sign = text(token);
                (kind == TokenKind::Plus || has_no_operand || starts_statement).then_some(())?;
                let place = if starts_statement { "before a variable" } else { "inside an expression" };
                refuse(
                    &format!("`{sign}{sign}` {place} is"),
                    token.span.to(next?.span),
                    &format!("`x{sign}{sign}` works as a statement of its own"),
                )
            }
            (TokenKind::Name, Some(TokenKind::Name))
                if text(token) == "def" && after.is_some_and(|after| text(after) == "with") =>
            {
                let rest = tokens[index..].iter().take_while(|later| later.span == token.span || !later.starts_line);
                let end = rest.clone().find(|later| text(later) == "as").or(rest.last())?;
                refuse("headers such as `def … with input … output … as` are", token.span.to(end.span), HEADERS)
            }
            (TokenKind::Procedure, Some(TokenKind::Name)) if after.is_some_and(|after| text(after) == "is") => {
                refuse("`procedure p is` is", token.span, PROCEDURES)
            }
            (TokenKind::Name, kind) if !kind.is_some_and(|kind| kind.assigns() || kind == TokenKind::Comma) => {
                let is_an_operand = before.is_some_and(|before| {
                    before.awaits_operand()
                        || matches!(
                            before,
                            TokenKind::LeftParen
                                | TokenKind::OrWord
                                | TokenKind::Part
                                | TokenKind::NamePart
                                | TokenKind::Declare
                        )
                });
                let is_an_argument = before == Some(TokenKind::Semicolon) && kind == Some(TokenKind::RightParen);
                let word = (!is_an_operand && !is_an_argument).then(|| normal_form(text(token)))?;
                let is_one_of = |words: &[&str]| words.iter().any(|known| known.eq_ignore_ascii_case(&word));
                let (.., help) = WORDS.iter().find(|(alone, named, _)| {
                    is_one_of(alone) || (kind == Some(TokenKind::Name) && is_one_of(named))
                })?;
                let what = match *help {
                    BOOLEANS => "boolean variables are".to_string(),
                    ARRAYS => DECLARED_ARRAYS.to_string(),
                    FUNCTIONS => "functions with `return` are".to_string(),
                    _ => format!("{} is", quote(&word)),
                };
                (!is_declared(&word)).then(|| refuse(&what, token.span, help))?
            }
            _ => None,
        }
    })
}

fn which_scope(place: Span) -> Diagnostic {
    let error = Diagnostic::error("`proc` needs a rule for scope, since courses differ")
        .at(place, "which names does its body see?");
    error
        .help("`scope-dynamic`: those at the call; `scope-static`: those at the declaration")
        .help("`scope-mixed`: the variables at the call, and the procedures at the declaration")
        .help(Advice::or_on_a_page(
"choose one, as with `--rules scope-static`, `:rules scope-static` or a first line `// rules: scope-static`",
"choose one with a first line such as `// rules: scope-static`",
))
}

fn is_a_label(source: &Source) -> impl Fn(&Token) -> bool {
    move |token| source.slice(token.span).starts_with(|first: char| first == '^' || first.is_numeric())
}
