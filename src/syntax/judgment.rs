//! Judgments as courses write them: `⟨S, σ⟩ → σ'`, `σ ⊢ c ⇓ σ'`, `st =[ c ]=> st'`.
//!
//! This only finds the parts. Position says which is the phrase and which a store.

use super::cursor::Cursor;
use super::lexer::is_blank;
use super::stores::StoreTerm;
use crate::base::words::quote;
use crate::base::{Diagnostic, Span};

const PAIRS: [(&str, &str); 5] =
    [("(", ")"), ("⟨", "⟩"), ("<", ">"), ("\u{2329}", "\u{232a}"), ("\u{3008}", "\u{3009}")];
const TURNSTILES: [&str; 2] = ["⊢", "|-"];
/// A spelling comes before its prefixes.
const ARROWS: [&str; 11] = ["→", "⟶", "-->", "->", "⇓", "↓", "⇒", "⟹", "==>", "=>", "||"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrow {
    Optional,
    /// So a last `||` is one, whatever follows it.
    Expected,
}

/// With no arrow or result, it is a configuration.
pub struct WrittenJudgment {
    pub phrase: Span,
    pub store: StoreTerm,
    /// What follows the arrow, if anything does.
    pub result: Option<Span>,
}

/// Whether a character that no program has belongs to the notation around one.
pub fn is_judgment_symbol(c: char) -> bool {
    let brackets = PAIRS.iter().flat_map(|&(opener, closer)| [opener, closer]);
    brackets.chain(TURNSTILES).chain(ARROWS).chain(["?↦∅"]).any(|symbol| symbol.contains(c))
}

pub fn has_arrow(text: &str) -> bool {
    ARROWS.iter().any(|arrow| *arrow != "||" && text.contains(arrow))
}

/// Whether a gap between these two texts is inside a judgment.
pub fn is_beside_arrow(before: &str, after: &str) -> bool {
    ARROWS.iter().chain(&TURNSTILES).any(|arrow| before.ends_with(arrow) || after.starts_with(arrow))
}

/// Whether a judgment could start here. It is quick, so that a plain program is read only once.
pub fn may_start(text: &str, piece: Span) -> bool {
    let mut cursor = Cursor::new(text, piece);
    PAIRS.iter().any(|(opener, _)| cursor.rest().starts_with(opener))
        || (StoreTerm::read(&mut cursor, text).is_some()
            && (cursor.eat(&TURNSTILES).is_some() || cursor.eat(&["=["]).is_some()))
}

/// The judgment that is all of `piece`; `None` if it does not have the shape of one. `text` has no comments.
pub fn read(text: &str, piece: Span, arrow: Arrow) -> Option<Result<WrittenJudgment, Diagnostic>> {
    let start = Cursor::new(text, piece);
    after_store(text, start, arrow).map(Ok).or_else(|| pair(text, start))
}

/// An arrow, with the letter that some courses put after it.
fn arrow(cursor: &mut Cursor) -> Option<Span> {
    let before = *cursor;
    let arrow = cursor.eat(&ARROWS)?;
    let mut after = before.rest()[arrow.range().len()..].chars();
    let is_marked = match after.next() {
        Some('₁') => true,
        Some('e' | 'a' | 'b') => after.next().is_some_and(|next| next == '?' || is_blank(next)),
        _ => false,
    };
    Some(if is_marked { arrow.to(cursor.eat(&["e", "a", "b", "₁"])?) } else { arrow })
}

fn remainder(cursor: Cursor) -> Option<Span> {
    (!cursor.is_at_end()).then(|| cursor.to_end())
}

/// `σ ⊢ c → σ'` and `st =[ c ]=> st'`.
fn after_store(text: &str, mut cursor: Cursor, need: Arrow) -> Option<WrittenJudgment> {
    let store = StoreTerm::read(&mut cursor, text)?;
    if cursor.eat(&TURNSTILES).is_none() {
        cursor.rest().starts_with("=[").then(|| cursor.eat(&["="]))?;
        let phrase = cursor.group()?;
        cursor.eat(&["=>"])?;
        return Some(WrittenJudgment { phrase, store, result: remainder(cursor) });
    }
    let start = cursor;
    let (mut parts, mut has_other_arrow) = ((start.to_end(), None), false);
    loop {
        let (before, is_or) = (cursor, cursor.rest().starts_with("||"));
        match arrow(&mut cursor) {
            // `||` is also "or", so there it is an arrow only before what no condition can start with.
            Some(span) if is_or && span.range().len() == 2 && !cursor.rest().starts_with(['?', '{']) => {
                if need == Arrow::Expected && !has_other_arrow {
                    parts = (start.up_to(&before), remainder(cursor));
                }
            }
            Some(_) => (parts, has_other_arrow) = ((start.up_to(&before), remainder(cursor)), true),
            None if cursor.pass_item() => {}
            None => return Some(WrittenJudgment { phrase: parts.0, store, result: parts.1 }),
        }
    }
}

/// `⟨S, σ⟩ → σ'`. The phrase may have commas of its own.
fn pair(text: &str, mut cursor: Cursor) -> Option<Result<WrittenJudgment, Diagnostic>> {
    let (opener, closer) = PAIRS.iter().find_map(|&(opener, closer)| Some((cursor.eat(&[opener])?, closer)))?;
    let start = cursor;
    let unclosed = || {
        Diagnostic::error(format!("this {} is never closed", quote(&text[opener.range()])))
            .at(opener, format!("its `{closer}` is missing"))
            .help(format!("a configuration is written `{}S, {{x -> 7}}{closer}`", &text[opener.range()]))
    };
    let from_comma = |mut cursor: Cursor| {
        let phrase = start.up_to(&cursor);
        cursor.eat(&[","])?;
        let is_braced = cursor.rest().starts_with('{');
        let store = StoreTerm::read(&mut cursor, text)?;
        let is_closed = cursor.eat(&[closer]).is_some();
        let has_arrow = arrow(&mut cursor).is_some();
        match (is_closed, has_arrow || cursor.is_at_end() || cursor.rest() == "?") {
            (true, true) => Some(Ok(WrittenJudgment { phrase, store, result: remainder(cursor) })),
            (false, true) if is_braced => Some(Err(unclosed().unfinished_if(!has_arrow))),
            _ => None,
        }
    };
    loop {
        if let Some(judgment) = from_comma(cursor) {
            return Some(judgment);
        }
        if !cursor.pass_item() {
            break;
        }
    }
    // A bracket in the phrase may lack its partner. No program has a comma before a brace.
    let commas = start.rest().rmatch_indices(',').map(|(at, _)| at);
    if let Some(comma) = commas.take(1_000).find(|&at| start.rest()[at + 1..].trim_start().starts_with('{')) {
        cursor = start;
        cursor.pass(comma);
        return Some(from_comma(cursor).unwrap_or_else(|| Err(malformed_store(cursor, closer))));
    }
    let is_only_for_pairs = !closer.is_ascii();
    is_only_for_pairs.then(|| match start.rest().contains(closer) {
        true => Err(Diagnostic::error("this configuration has no store")
            .at(opener, "it starts here")
            .help("give one after a comma, as in `⟨S, {x -> 7}⟩`")),
        false => Err(unclosed().unfinished_if(true)),
    })
}

/// `cursor` is at the comma before a store in braces.
fn malformed_store(mut cursor: Cursor, closer: &str) -> Diagnostic {
    cursor.pass(1);
    let mut brace = cursor;
    if cursor.group().is_some() {
        let error = Diagnostic::error(format!("only `{closer}`, an arrow and `?` can follow the store"));
        return error.at(cursor.to_end(), "this is something else");
    }
    let is_unfinished = !brace.rest().contains(closer);
    Diagnostic::error("this `{` is never closed").at(brace.pass(1), "its `}` is missing").unfinished_if(is_unfinished)
}
