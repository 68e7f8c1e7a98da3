//! What a judgment is read by, from the pieces that it is printed with.

use bumpalo::Bump;

use crate::base::{Span, interned};
use crate::notation::parse::{TokenRun, arrow_length, turnstile_length};
use crate::notation::{Course, Extra, JudgmentNotation, Mode, TemplatePiece};
use crate::syntax::{self, Gap, TemplateToken, TreeKind};

const OPENERS: &str = "([{⟨⟦";
const CLOSERS: &str = ")]}⟩⟧";

/// The tokens of a template. Where it is `lenient`, an arrow, a turnstile or a pair may have any spelling.
pub fn tokens_of(pieces: &[TemplatePiece], is_lenient: bool) -> Result<Vec<TemplateToken>, &'static str> {
    const UNMATCHED: &str = "a bracket of this judgment has no partner";
    let (arena, mut open, mut items) = (Bump::new(), Vec::new(), Vec::new());
    for piece in pieces {
        let text = match *piece {
            TemplatePiece::Hole(_) if matches!(items.last(), Some(TemplateToken::Hole(_))) => {
                return Err("a word or a symbol must stand between two parts of a judgment");
            }
            TemplatePiece::Hole(hole) => {
                items.push(TemplateToken::Hole(hole));
                continue;
            }
            TemplatePiece::Symbols(text) => text,
        };
        // The brackets around a hole are in different pieces, so each is lexed alone.
        let is_a_bracket = |c: char| {
            OPENERS.contains(c)
                || CLOSERS.contains(c)
                || ('\u{2329}'..='\u{232a}').contains(&c)
                || ('\u{3008}'..='\u{3009}').contains(&c)
        };
        for chunk in text.split_inclusive(is_a_bracket) {
            let mut run = TokenRun(syntax::token_trees(&arena, chunk, &[Span::new(0..chunk.len())]));
            while let Some(token) = run.first() {
                let (written, mut length) = (interned::text(&chunk[token.span.range()]), 1);
                let written = match written {
                    "\u{2329}" | "\u{3008}" => "⟨",
                    "\u{232a}" | "\u{3009}" => "⟩",
                    "<" if is_lenient => "⟨",
                    ">" if is_lenient => "⟩",
                    _ => written,
                };
                match token.kind {
                    _ if let Some(arrow) = arrow_length(run).filter(|_| is_lenient) => {
                        let is_a_tag = |tag: &&syntax::TokenTree| {
                            tag.gap == Gap::None && matches!(tag.kind, TreeKind::Word | TreeKind::Symbol('₁'))
                        };
                        length = arrow + run.get(arrow).iter().filter(|tag| is_a_tag(tag)).count();
                        items.push(TemplateToken::Arrow);
                    }
                    _ if let Some(turnstile) = turnstile_length(run).filter(|_| is_lenient) => {
                        length = turnstile;
                        items.push(TemplateToken::Turnstile);
                    }
                    TreeKind::Symbol(_) if OPENERS.contains(written) => {
                        open.push((written, std::mem::take(&mut items)))
                    }
                    TreeKind::Symbol(_)
                        if let Some(place) = CLOSERS.chars().position(|closer| written.starts_with(closer)) =>
                    {
                        let (opener, outer) = open
                            .pop()
                            .filter(|(opener, _)| OPENERS.chars().nth(place) == opener.chars().next())
                            .ok_or(UNMATCHED)?;
                        let inner = std::mem::replace(&mut items, outer);
                        items.push(match opener {
                            "(" | "⟨" if is_lenient => TemplateToken::Pair { items: inner, needs_brackets: true },
                            _ => TemplateToken::Group(opener, inner),
                        });
                    }
                    _ => items.push(TemplateToken::Token(written)),
                }
                run = run.skip(length);
            }
        }
    }
    if open.is_empty() { Ok(items) } else { Err(UNMATCHED) }
}

/// The tokens of a judgment with further parts. Any of those may be left out, and a signal may follow the outputs.
pub fn extended_tokens(judgment: &JudgmentNotation, course: &Course) -> Result<Vec<TemplateToken>, &'static str> {
    let (mut tokens, mut placed) = (tokens_of(&judgment.template, true)?, judgment.placed.clone());
    let mut signal = Vec::new();
    if course.extras(judgment.sort).contains(Extra::Signal) && !placed.contains(&Extra::Signal) {
        signal = vec![TemplateToken::Token(","), TemplateToken::Hole(3 + placed.len())];
        placed.push(Extra::Signal);
    }
    if let Some(arrow) = tokens.iter().rposition(|token| *token == TemplateToken::Arrow) {
        let mut outputs = tokens.split_off(arrow + 1);
        if let [TemplateToken::Pair { items, .. }] = &outputs[..] {
            outputs = items.clone();
        }
        outputs.extend(signal.iter().cloned());
        tokens.push(TemplateToken::Pair { items: outputs, needs_brackets: false });
    }
    tokens.extend(signal);
    Ok(with_optional_parts(tokens, &placed, course))
}

/// Joins each further part with the separator before it, or else with the one after it.
pub fn with_optional_parts(mut tokens: Vec<TemplateToken>, placed: &[Extra], course: &Course) -> Vec<TemplateToken> {
    let is_a_separator = |token: &TemplateToken| matches!(token, TemplateToken::Token("," | "/" | ";" | "|"));
    let part = |hole: usize| TemplateToken::Extra(placed[hole - 3].number(), words_of_others(placed[hole - 3], course));
    let mut result = Vec::new();
    // A turnstile that has only further parts before it goes when all of those do.
    if let Some(turnstile) = tokens.iter().position(|token| *token == TemplateToken::Turnstile) {
        let optional = |pair: &[TemplateToken]| match *pair {
            [TemplateToken::Hole(hole @ 3..), TemplateToken::Token(separator)] => {
                Some(TemplateToken::Optional(vec![part(hole), TemplateToken::Separator(separator)]))
            }
            [TemplateToken::Hole(hole @ 3..)] => Some(TemplateToken::Optional(vec![part(hole)])),
            _ => None,
        };
        if let Some(parts) = tokens[..turnstile].chunks(2).map(optional).collect::<Option<Vec<_>>>() {
            result.push(TemplateToken::Optional([parts, vec![TemplateToken::Turnstile]].concat()));
            tokens.drain(..=turnstile);
        }
    }
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let token = match token {
            TemplateToken::Hole(hole @ 3..) => {
                let part = part(hole);
                match result.pop_if(|before| is_a_separator(before)) {
                    Some(before) => TemplateToken::Optional(vec![before, part]),
                    None if matches!(tokens.clone().nth(1), Some(TemplateToken::Hole(3..))) => part,
                    None => match tokens.next_if(|after| is_a_separator(after) || *after == TemplateToken::Turnstile) {
                        Some(after) => TemplateToken::Optional(vec![part, after]),
                        None => part,
                    },
                }
            }
            TemplateToken::Pair { items, needs_brackets } => {
                TemplateToken::Pair { items: with_optional_parts(items, placed, course), needs_brackets }
            }
            TemplateToken::Group(opener, items) => {
                TemplateToken::Group(opener, with_optional_parts(items, placed, course))
            }
            other => other,
        };
        result.push(token);
    }
    result
}

/// The words that tell, where some parts are left out, that a part is not this one.
fn words_of_others(extra: Extra, course: &Course) -> Vec<&'static str> {
    let signature = &course.signature;
    let others = signature.declared().filter(|&(index, _)| Some(usize::from(index)) != extra.component());
    let mut words = Vec::from_iter(others.map(|(_, component)| component.name.as_str()));
    if extra != Extra::Signal {
        let signals = signature.signals.iter().filter_map(|signal| signal.name());
        words.extend(
            signals
                .chain(signature.normal_names.iter().chain(&signature.signal_letters).copied())
                .map(|name| name.as_str()),
        );
    }
    if extra.mode() == Mode::In || extra == Extra::Signal {
        words.extend(["σ", course.store]);
    }
    words
}
