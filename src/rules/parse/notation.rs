//! The lines that say how a course prints things. Each is an example of what it should look like.

use super::lines::{DirectiveLine, RuleFile};
use crate::base::words::quote;
use crate::base::{Diagnostic, interned};
use crate::notation::parse::Grammar;
use crate::notation::{Course, RuleId};
use crate::syntax::{OPERATORS, TokenKind, Word};

/// Longer symbols would crowd out what a judgment says.
pub(super) const LONGEST: usize = 60;
/// A `judgment` line has more room, since a symbol takes three bytes and there may be nine parts.
pub(super) const LONGEST_JUDGMENT: usize = 120;

pub(super) type DirectiveResult = Result<(), Diagnostic>;

impl Course {
    pub(super) fn set_update(&mut self, grammar: &Grammar, line: &DirectiveLine) -> DirectiveResult {
        let list = grammar.store(grammar.tokens(line.argument)).and_then(|store| store.lists.first().copied());
        let binding = list.and_then(|list| grammar.bindings(list).ok()?.into_iter().next());
        self.update =
            interned::text(grammar.slice(binding.ok_or_else(|| line.refuse("this is not an update"))?.maps_to));
        Ok(())
    }

    pub(super) fn set_truths(&mut self, file: &RuleFile, line: &DirectiveLine) -> DirectiveResult {
        self.truths = match file.words(line.argument)[..] {
            ["tt", "ff"] | ["ff", "tt"] => ["ff", "tt"],
            ["true", "false"] | ["false", "true"] => ["false", "true"],
            _ => return Err(line.refuse("the truth values are `tt ff` or `true false`")),
        };
        Ok(())
    }

    /// Takes its spellings from the keywords and symbols of an example.
    pub(super) fn set_spellings(&mut self, words: &[(TokenKind, &str)]) {
        let words: Vec<(TokenKind, &'static str)> =
            words.iter().map(|&(kind, text)| (kind, interned::text(text))).collect();
        let closer = words
            .last()
            .filter(|(kind, _)| matches!(kind, TokenKind::Fi | TokenKind::Od | TokenKind::End))
            .map(|&(_, text)| text);
        let mut others = &words[..];
        match words[..] {
            [(TokenKind::If, _), ..] => self.closers.conditional = closer,
            [(TokenKind::While, _), ..] => self.closers.repetition = closer,
            [(TokenKind::Let | TokenKind::Var, keyword), (_, binder), ..] => {
                (self.local, others) = ((keyword, binder, closer), &words[2..]);
            }
            _ => {}
        }
        self.spellings.extend(others.iter().map(|&(kind, text)| match kind {
            TokenKind::OrWord => (TokenKind::Or, text),
            TokenKind::DoubleEquals => (TokenKind::Equals, text),
            _ => (kind, text),
        }));
    }

    /// `name while-true WHILE-T`, or for one operator `name arith + E-Plus`. Returns the rule.
    pub(super) fn set_name(&mut self, file: &RuleFile, line: &DirectiveLine) -> Result<RuleId, Diagnostic> {
        let words = file.words(line.argument);
        let [id, first, rest @ ..] = &words[..] else {
            return Err(line.refuse("this needs a rule's id and then its name"));
        };
        let operator = OPERATORS.iter().find(|(_, kind)| !rest.is_empty() && Some(*kind) == Word::new(first).kind);
        let (rule, only) = (RuleId::named(id), operator.map(|&(constructor, _)| constructor));
        let name = words[1 + usize::from(only.is_some())..].join(" ");
        if name.chars().count() > LONGEST || name.contains(char::is_control) {
            return Err(line.refuse(format!("{} is not a name of at most {LONGEST} characters", quote(name))));
        }
        self.names.retain(|&(earlier, earlier_only, _)| earlier != rule || (only.is_some() && earlier_only != only));
        self.names.push((rule, only, interned::text(&name)));
        Ok(rule)
    }
}
