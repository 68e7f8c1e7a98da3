//! The spellings of the notation's symbols. In each table, a spelling comes before its prefixes.

use super::TokenRun;

/// The arrows of either kind of step.
pub(super) const ARROWS: &[&str] = &["→", "⟶", "-->", "->", "⇒", "⟹", "==>", "=>"];
/// The arrows that only big steps have.
pub(super) const BIG_STEP_ARROWS: &[&str] = &["⇓", "↓", "\\\\"];
/// `⇓` in ASCII. It is also "or".
pub(super) const DOUBLE_BAR: &[&str] = &["||"];
pub(super) const TURNSTILES: &[&str] = &["⊢", "|-"];

/// What joins a variable and its value.
pub(super) const BINDING_SYMBOLS: &[&str] =
    &["↦", "⟼", "|->", "!->", "→", "->", "←", "<--", "<-", "::=", ":=", "∶=", "≔", "⩴", "=", ":"];
/// The symbols that no program has, and those of them that are no arrow either.
pub(super) const STORE_ONLY_SYMBOLS: &[&str] = BINDING_SYMBOLS.split_at(6).0;
pub(super) const MAPS_TO: &[&str] = BINDING_SYMBOLS.split_at(4).0;

/// Whether a character that no program has belongs to the notation around one.
pub fn is_judgment_symbol(c: char) -> bool {
    let symbols = [ARROWS, BIG_STEP_ARROWS, TURNSTILES, &["⟨⟩\u{2329}\u{232a}\u{3008}\u{3009}?↦∅"]];
    symbols.into_iter().flatten().any(|symbol| symbol.contains(c))
}

/// Whether a text has an arrow anywhere in it.
pub fn has_arrow(text: &str) -> bool {
    ARROWS.iter().chain(BIG_STEP_ARROWS).any(|arrow| text.contains(arrow))
}

/// The one character that an arrow of either kind of step stands for, in any spelling.
pub fn unicode_arrow(written: &str) -> char {
    if written.contains(['=', '⇒', '⟹']) { '⇒' } else { '→' }
}

/// Whether a text that is no program was surely meant as a store.
pub fn has_store_only_symbol(text: &str) -> bool {
    STORE_ONLY_SYMBOLS.iter().any(|maps_to| text.contains(maps_to))
}

/// How many tokens the arrow that `run` starts with takes.
pub fn arrow_length(run: TokenRun) -> Option<usize> {
    [ARROWS, BIG_STEP_ARROWS].iter().find_map(|spellings| run.starts_with_symbol(spellings))
}

pub fn turnstile_length(run: TokenRun) -> Option<usize> {
    run.starts_with_symbol(TURNSTILES)
}
