//! What the lines of a rule set give its rules to be read with.

use std::sync::Arc;

use super::lines::Need;
use crate::notation::{JudgmentNotation, Signature};
use crate::syntax::{Data, Dialect, ParseContext};

/// What the rules of one file are read with.
#[derive(Clone, Default)]
pub struct Vocabulary {
    pub dialect: Dialect,
    pub signature: Signature,
    /// The signals that the file itself declares. Its rules pass on only the others.
    pub own_signals: Vec<Data>,
    pub judgments: Vec<JudgmentNotation>,
    pub is_skip_final: bool,
}

impl Vocabulary {
    pub(super) fn has(&self, need: Need, word: &str) -> bool {
        match need {
            Need::Signal => self.signature.constructor(word).is_some(),
            Need::Form => self.dialect.keywords().any(|keyword| keyword == word),
            Need::Final => self.is_skip_final == (word == "skip"),
        }
    }
}

/// A rule has its short productions written out as terms, and no comments but the file's own.
pub(super) fn context_for(dialect: &Dialect) -> ParseContext {
    let dialect = Dialect {
        productions: dialect.productions.clone(),
        spellings: dialect.spellings.clone(),
        ..Dialect::default()
    };
    ParseContext { dialect: Arc::new(dialect), ..ParseContext::default() }
}
