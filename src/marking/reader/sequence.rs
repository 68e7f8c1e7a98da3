//! From lines to the configurations of a written sequence.

use super::lines::{self, Kind, Line};
use super::vocabulary::{Lack, Vocabulary};
use crate::marking::stores::StoreId;
use crate::marking::written::{Claim, Link, Node, Places, Standing};
use crate::syntax::transition::{self, Count, WrittenArrow, WrittenConfiguration};
use crate::syntax::{Diagnostic, Findings, NodeId, Span};
use crate::words::quote;

/// Whether a line starts with an arrow, or the first could not be a big step.
pub fn is_a_sequence(text: &str, lines: &[Line]) -> bool {
    let has_phrase = |piece: Span| lines::is_a_configuration(text, lines::labelled(text, piece).0);
    let is_small = |arrow: WrittenArrow| arrow.count != Count::ONE || text[arrow.span.range()].ends_with(['1', '₁']);
    let first = lines.iter().find(|line| !matches!(line.kind, Kind::Definitions(_) | Kind::Procedure));
    lines.iter().any(|line| matches!(line.kind, Kind::Step))
        || first.is_some_and(|first| {
            let (before, after) = transition::chain(text, first.span);
            has_phrase(before) && after.first().is_some_and(|&(arrow, next)| is_small(arrow) || has_phrase(next))
        })
}

/// The configuration, the names of its rules, and their condition. An `if` may also be part of `c / st`.
fn parts_of(text: &str, piece: Span) -> (Span, Option<Span>, Option<Span>) {
    let (before, condition) = lines::without_condition(text, piece);
    match (lines::labelled(text, before), lines::labelled(text, piece)) {
        ((span, rule), _) if matches!(transition::configuration(text, span), Some(Ok(_))) => (span, rule, condition),
        (_, (span, label)) => {
            let (rule, condition) = label.map(|label| lines::without_condition(text, label)).unzip();
            (span, rule, condition.flatten())
        }
    }
}

impl Vocabulary<'_> {
    /// In order. Each line that cannot be read has its error in `findings`.
    pub fn configurations(&mut self, lines: impl Iterator<Item = Line>, findings: &mut Findings) -> Vec<Node> {
        let (mut nodes, mut has_begun): (Vec<Node>, _) = (Vec::new(), false);
        for line in lines.filter(|line| !matches!(line.kind, Kind::Definitions(_) | Kind::Procedure)) {
            let (before, after) = transition::chain(self.text, line.span);
            let is_late = std::mem::replace(&mut has_begun, true);
            match (before.range().is_empty(), is_late, nodes.last_mut()) {
                _ if findings.is_full() => break,
                (_, true, Some(last)) if matches!(line.kind, Kind::Gap) => last.has_gap = true,
                (false, true, Some(_)) if let Some(label) = lines::label_alone(self.text, line.span) => {
                    let (label, condition) = lines::without_condition(self.text, label);
                    let (last, start) = (nodes.len() - 1, nodes.iter().nth_back(1).map(|node| node.claim.store));
                    let fact =
                        condition.and_then(|own| self.fact(own, start).map_err(|lack| lack.report(findings)).ok());
                    nodes[last].rule = Some(label);
                    nodes[last].facts.extend(fact);
                }
                (true, false, _) => findings.push(
                    Diagnostic::error("a sequence starts with a configuration")
                        .at(line.span, "this has an arrow before it"),
                ),
                (false, true, _) => {
                    let error = Diagnostic::error("each later line of a sequence starts with an arrow")
                        .at(line.span, "this has none");
                    findings.push(error.help("write `⇒ ⟨S, σ⟩` or `=> <S, s>`; a comment starts with `//`"));
                }
                _ => {
                    // That a sequence is stuck shows in its having no further step.
                    let after =
                        after.into_iter().filter(|(_, piece)| !self.text[piece.range()].eq_ignore_ascii_case("stuck"));
                    let steps = after.map(|(arrow, piece)| (Some((arrow.span, arrow.count)), piece));
                    for (arrow, piece) in (!is_late).then_some((None, before)).into_iter().chain(steps) {
                        self.configuration(arrow, piece, nodes.last().map(|node| node.claim.store))
                            .map_or_else(|lack| lack.report(findings), |node| nodes.push(node));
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
        start: Option<StoreId>,
    ) -> Result<Node, Lack> {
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
        let phrase =
            written.phrase.map(|phrase| self.phrase(phrase, Some(crate::syntax::Sort::Statement))).transpose()?;
        let store = if is_open { self.stores.add(Default::default(), None) } else { self.store(written.store)? };
        let link = Link { count: arrow.map(|(_, count)| count), has_phrase: phrase.is_some(), is_unknown: is_open };
        Ok(Node {
            claim: Claim { phrase: phrase.unwrap_or(NodeId::default()), store, result: None },
            places: Places { whole, phrase: written.phrase.unwrap_or(span), store: written.store, result: span },
            rule,
            premises: Vec::new(),
            facts: Vec::from_iter(condition.map(|condition| self.fact(condition, start)).transpose()?),
            has_gap: is_open,
            part: None,
            standing: Standing::InSequence(link),
            is_in_call: false,
        })
    }
}
