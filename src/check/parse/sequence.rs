//! From lines to the configurations of a written sequence.

use super::definitions::{Definitions, ResolveError};
use super::lines::{self, LineKind, OutlineLine, Stated};
use crate::base::words::quote;
use crate::base::{Cost, Diagnostic, Diagnostics, Span};
use crate::check::stores::WrittenStoreId;
use crate::check::submission::{Claim, NodeKind, SequenceEntry, WrittenNode};
use crate::machine::Semantics;
use crate::notation::{Count, Judgment, Object};
use crate::rules::StepKind;
use crate::syntax::Sort;
use crate::syntax::cursor::Cursor;
use crate::syntax::stores::StoreTerm;
use crate::syntax::transition::{self, WrittenArrow, WrittenConfiguration};

/// It is a sequence if a line starts with an arrow, or if the first could not be a big step.
pub fn kind_of(text: &str, lines: &[OutlineLine], demanded: Option<StepKind>, semantics: &Semantics) -> StepKind {
    let has_phrase = |piece: Span| lines::is_a_configuration(text, parts_of(text, piece).0);
    let mut work = lines.iter().filter(|line| !matches!(line.kind, LineKind::Definitions(_) | LineKind::Procedure));
    let (first, is_alone) = (work.next(), work.next().is_none());
    let is_small = |arrow: WrittenArrow| {
        let written = &text[arrow.span.range()];
        // One line can be either. Only the course's own arrow for big steps says that it is not what was asked for.
        let is_of_big_steps = semantics.rules.course.has_arrow(transition::unicode_arrow(written));
        arrow.count != Count::ONE
            || written.ends_with(['1', '₁'])
            || (is_alone && demanded == Some(StepKind::Small) && !is_of_big_steps)
    };
    let starts_a_sequence = |first: &OutlineLine| {
        let (before, after) = transition::chain(text, first.span);
        let has_no_step = is_alone && !matches!(first.kind, LineKind::Judgment(Stated { result: Some(_), .. }));
        has_phrase(before) && after.first().map_or(has_no_step, |&(arrow, next)| is_small(arrow) || has_phrase(next))
    };
    let has_steps = lines.iter().any(|line| matches!(line.kind, LineKind::Step));
    if has_steps || first.is_some_and(starts_a_sequence) { StepKind::Small } else { StepKind::Big }
}

/// The configuration, the names of its rules, and their condition.
fn parts_of(text: &str, piece: Span) -> (Span, Option<Span>, Option<Span>) {
    let from_store = Span { start: store_after_slash(text, piece).unwrap_or(piece.start), ..piece };
    let with_phrase = |store: Span| Span { start: piece.start, ..store };
    let (before, condition) = lines::without_condition(text, from_store);
    let (store, rule) = lines::labelled(text, before);
    if matches!(transition::configuration(text, with_phrase(store)), Some(Ok(_))) {
        return (with_phrase(store), rule, condition);
    }
    // That `if` was a part of `<S, s>`, whose brackets are also relations.
    let (store, label) = lines::labelled(text, from_store);
    let (rule, condition) = label.map(|label| lines::without_condition(text, label)).unzip();
    (with_phrase(store), rule, condition.flatten())
}

/// Where the store of `c / st` starts. With no brackets around it, its phrase may have an `if` or a variable `by`.
fn store_after_slash(text: &str, piece: Span) -> Option<u32> {
    let mut cursor = Cursor::new(text, piece);
    while cursor.pass_item() {
        let mut after = cursor;
        let Some(store) = after.eat(&["/"]).and_then(|_| StoreTerm::read(&mut after, text)) else { continue };
        let is_followed_by_a_word = { after }.word().is_some_and(|word| lines::starts_a_remark(&text[word.range()]));
        if is_followed_by_a_word || matches!(after.rest(), "" | "," | ".") || after.rest().starts_with('(') {
            return Some(store.span.start);
        }
    }
    None
}

impl Definitions<'_, '_> {
    /// In order. Each line that cannot be read has its error in `diagnostics`.
    pub fn configurations(
        &mut self,
        lines: impl Iterator<Item = OutlineLine>,
        diagnostics: &mut Diagnostics,
    ) -> Vec<WrittenNode> {
        let (mut nodes, mut has_begun): (Vec<WrittenNode>, _) = (Vec::new(), false);
        for line in lines.filter(|line| !matches!(line.kind, LineKind::Definitions(_) | LineKind::Procedure)) {
            let (before, after) = transition::chain(self.text, line.span);
            let is_late = std::mem::replace(&mut has_begun, true);
            match (before.range().is_empty(), is_late, nodes.last_mut()) {
                _ if diagnostics.is_full() => break,
                (_, true, Some(last)) if matches!(line.kind, LineKind::Gap) => last.has_gap = true,
                (false, true, Some(_)) if let Some(label) = lines::label_alone(self.text, line.span) => {
                    let (label, condition) = lines::without_condition(self.text, label);
                    let (last, start) = (nodes.len() - 1, nodes.iter().nth_back(1).map(|node| node.claim.store_id()));
                    let fact =
                        condition.and_then(|own| self.fact(own, start).map_err(|lack| lack.report(diagnostics)).ok());
                    nodes[last].rule = Some(label);
                    nodes[last].conditions.extend(fact);
                }
                (true, false, _) => diagnostics.push(
                    Diagnostic::error("a sequence starts with a configuration")
                        .at(line.span, "this has an arrow before it"),
                ),
                (false, true, _) => {
                    let error = Diagnostic::error("each later line of a sequence starts with an arrow")
                        .at(line.span, "this has none");
                    diagnostics.push(error.help("write `⇒ ⟨S, σ⟩` or `=> <S, s>`; a comment starts with `//`"));
                }
                _ => {
                    // That a sequence is stuck shows in its having no further step.
                    let after =
                        after.into_iter().filter(|(_, piece)| !self.text[piece.range()].eq_ignore_ascii_case("stuck"));
                    let steps = after.map(|(arrow, piece)| (Some((arrow.span, arrow.count)), piece));
                    for (arrow, piece) in (!is_late).then_some((None, before)).into_iter().chain(steps) {
                        self.configuration(arrow, piece, nodes.last().map(|node| node.claim.store_id()))
                            .map_or_else(|lack| lack.report(diagnostics), |node| nodes.push(node));
                    }
                }
            }
        }
        nodes
    }

    fn configuration(
        &mut self,
        arrow: Option<(Span, Count)>,
        piece: Span,
        start: Option<WrittenStoreId>,
    ) -> Result<WrittenNode, ResolveError> {
        self.budget.move_to(piece);
        self.spend(Cost::bytes(3 * size_of::<WrittenNode>()))?;
        let is_open = arrow.is_some() && matches!(&self.text[piece.range()], "?" | "..." | "…");
        let (span, rule, condition) = if is_open { (piece, None, None) } else { parts_of(self.text, piece) };
        let whole = arrow.map_or(span, |(arrow, _)| arrow.to(span));
        let written = match transition::configuration(self.text, span).transpose()? {
            Some(written) if written.phrase.is_some() || arrow.is_some() => written,
            _ if is_open => WrittenConfiguration { phrase: None, store: span },
            _ => {
                let error = Diagnostic::error(format!("{} is not a configuration", quote(&self.text[span.range()])))
                    .at(whole, "here");
                return Err(error.help("write `⟨S, σ⟩`, `<S, s>` or `c / st`; the last may be a store alone").into());
            }
        };
        let phrase = written.phrase.map(|phrase| self.phrase(phrase, Some(Sort::Statement))).transpose()?;
        self.subjects.extend(phrase);
        let store = if is_open { self.stores.add(Default::default(), None) } else { self.store(written.store)? };
        let link =
            SequenceEntry { count: arrow.map(|(_, count)| count), has_phrase: phrase.is_some(), is_unknown: is_open };
        Ok(WrittenNode {
            claim: Claim::big_step(
                Sort::Statement,
                Object::Phrase(phrase.unwrap_or_default().into()),
                Object::Store(store),
                Object::Unknown,
            ),
            span: whole,
            places: Judgment::big_step(Sort::Statement, written.phrase.unwrap_or(span), written.store, span),
            rule,
            premises: Vec::new(),
            conditions: Vec::from_iter(condition.map(|condition| self.fact(condition, start)).transpose()?),
            has_gap: is_open,
            part: None,
            kind: NodeKind::InSequence(link),
            is_in_call: false,
        })
    }
}
