//! The statements of a dialect's productions, whose words and parts are marked already.

use super::bodies::{BodyKeyword, Construct};
use super::phrases::PhraseKind;
use super::{Layout, Seen, TooDeep};
use crate::syntax::ast::production::BodyEnd;
use crate::syntax::lexer::token::{Token, TokenKind};

impl Layout<'_> {
    /// Passes on a mark, with the production that it stands for if it has one.
    pub(super) fn take_with_production(&mut self, kind: TokenKind) {
        self.skeleton
            .productions
            .extend(self.marks.productions.get(&self.at).map(|&production| (self.skeleton.kinds.len(), production)));
        self.take_as(kind);
    }

    /// Words and parts up to the end of the production, or to its next body.
    pub(super) fn segment(&mut self, keyword: BodyKeyword) -> Result<(), TooDeep> {
        while let Some(token) = self.peek() {
            self.note_inner_break(token);
            match token.kind {
                TokenKind::Word => self.take_as(TokenKind::Word),
                TokenKind::Part | TokenKind::NamePart => {
                    self.take_as(token.kind);
                    self.phrase(PhraseKind::Alone)?;
                }
                TokenKind::Body => {
                    let awaited = self.marks.awaited.get(&self.at).map(|word| word.text);
                    self.take_as(TokenKind::Open);
                    return self.open_until(Construct::Part, keyword, Some(TokenKind::InnerBodyEnd), awaited);
                }
                TokenKind::LastBody => {
                    let closer = match self.marks.productions.get(&self.at).and_then(|production| production.ending()) {
                        Some(BodyEnd::Closer(word)) => Some(word),
                        Some(BodyEnd::Open) | None => None,
                    };
                    let (construct, needed) = match closer.and_then(|word| word.kind) {
                        None => (Construct::Let, None),
                        Some(TokenKind::Fi) => (Construct::Else, self.closing.conditional_productions),
                        Some(_) => (Construct::Loop, self.closing.loop_productions),
                    };
                    self.take_as(TokenKind::Open);
                    return self.open_until(construct, keyword, needed, closer.map(|word| word.text));
                }
                _ => break,
            }
        }
        if self.kind_at(self.at) == Some(TokenKind::ProductionEnd) {
            self.pass_over();
        }
        Ok(())
    }

    /// The word that ends one body of a production, and what follows it.
    pub(super) fn end_of_inner_body(&mut self, token: Token) -> Result<(), TooDeep> {
        self.note_inner_break(token);
        let keyword = self.keyword();
        // Without its body, an error has been reported.
        if !self.close_part() {
            self.pass_over();
            return Ok(());
        }
        self.take_as(TokenKind::Close);
        self.seen = Seen::Statement;
        self.segment(keyword)
    }
}
