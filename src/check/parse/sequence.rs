//! From lines to the configurations of a written sequence.

use super::definitions::{Definitions, ResolveError};
use super::lines::{LineKind, OutlineLine};
use crate::base::words::quote;
use crate::base::{Cost, Diagnostic, Diagnostics};
use crate::check::stores::WrittenStoreId;
use crate::check::submission::{Claim, NodeKind, SequenceEntry, WrittenNode};
use crate::notation::parse::{Arrow, Expecting, Grammar, Justification, StepSyntax, StepTarget, unicode_arrow};
use crate::notation::{ComponentKind, Course, Extra, Judgment, Object};
use crate::rules::StepKind;
use crate::syntax::Sort;

/// It is a sequence if a line starts with an arrow, or if the first could not be a big step.
pub fn kind_of<'a>(
    grammar: &Grammar<'a>,
    lines: &[OutlineLine<'a>],
    demanded: Option<StepKind>,
    course: &Course,
) -> StepKind {
    let mut work = lines.iter().filter(|line| !line.kind.is_a_declaration());
    let (first, second) = (work.next(), work.next());
    let has_a_result =
        |line: &OutlineLine| matches!(&line.kind, LineKind::Judgment(judgment) if !judgment.result.is_empty());
    let has_a_signal = |line: &OutlineLine<'a>| {
        let mut extras = grammar.extended_big_steps(line.tokens).flat_map(|(_, judgment)| judgment.extras);
        extras.any(|&(extra, run)| extra == Extra::Signal && grammar.constructor_in(run, &course.signature).is_some())
    };
    let is_small = |arrow: Arrow| {
        // One line can be either. Only the course's own arrow for big steps says that it is not what was asked for.
        let is_of_big_steps = course.has_big_step_arrow(unicode_arrow(grammar.slice(arrow.span)));
        arrow.is_marked_small || (second.is_none() && demanded == Some(StepKind::Small) && !is_of_big_steps)
    };
    let starts_a_sequence = |first: &OutlineLine<'a>| match grammar.steps(first.tokens)[..] {
        [StepSyntax { target: StepTarget::Configuration(_), .. }, ref later @ ..] => match later.first() {
            None => second.is_none() && !has_a_result(first),
            Some(next) if next.arrow.is_some_and(is_small) => true,
            Some(StepSyntax { target: StepTarget::OnNextLine, .. }) => {
                second.is_some_and(|second| second.depth <= first.depth || !has_a_result(second))
            }
            Some(next) => matches!(next.target, StepTarget::Configuration(_)) && !has_a_signal(first),
        },
        _ => false,
    };
    let has_steps = lines.iter().any(|line| matches!(line.kind, LineKind::Step));
    if has_steps || first.is_some_and(starts_a_sequence) { StepKind::Small } else { StepKind::Big }
}

pub struct SequenceBuilder<'v, 'a, 'b> {
    definitions: &'v mut Definitions<'a, 'b>,
    diagnostics: &'v mut Diagnostics,
    nodes: Vec<WrittenNode>,
    has_begun: bool,
    /// The arrow that the last line ends with, and its justification.
    pending: Option<StepSyntax<'a>>,
}

impl<'v, 'a, 'b> SequenceBuilder<'v, 'a, 'b> {
    pub fn new(definitions: &'v mut Definitions<'a, 'b>, diagnostics: &'v mut Diagnostics) -> Self {
        SequenceBuilder { definitions, diagnostics, nodes: Vec::new(), has_begun: false, pending: None }
    }

    pub fn take(&mut self, line: OutlineLine<'a>) {
        // A title such as `Solution:` may stand above a sequence too.
        let is_a_title = matches!(line.kind, LineKind::Heading) && !self.has_begun;
        if !line.kind.is_a_declaration() && !is_a_title && !self.diagnostics.is_full() {
            self.line(&line).unwrap_or_else(|error| error.report(self.diagnostics));
            self.has_begun = true;
        }
    }

    pub fn finish(self) -> Vec<WrittenNode> {
        if let Some(arrow) = self.pending.and_then(|step| step.arrow) {
            let error = Diagnostic::error("nothing follows this arrow").at(arrow.span, "the sequence ends here");
            self.diagnostics.push(error.help("write `?` after it for a configuration that you do not know yet"));
        }
        self.nodes
    }

    fn line(&mut self, line: &OutlineLine<'a>) -> Result<(), ResolveError> {
        let (grammar, pending) = (self.definitions.grammar.clone(), self.pending.take());
        let start = self.nodes.iter().nth_back(1).map(|node| node.claim.store_id());
        if let Some(last) = self.nodes.last_mut().filter(|_| pending.is_none()) {
            if let LineKind::Gap = line.kind {
                last.has_gap = true;
                return Ok(());
            }
            if let Some(Justification { label, condition }) = grammar.justification_line(line.tokens) {
                last.rule = label;
                last.conditions
                    .extend(condition.map(|condition| self.definitions.condition(condition, start)).transpose()?);
                return Ok(());
            }
        }
        let mut steps = grammar.steps(line.tokens);
        let Some(first) = steps.first_mut() else { return Ok(()) };
        match (first.arrow, pending) {
            // Some write the arrow at the end of a line and again at the start of the next.
            (Some(_), _) if self.has_begun => {}
            (Some(_), _) => {
                return Err(Diagnostic::error("a sequence starts with a configuration")
                    .at(line.span, "this has an arrow before it")
                    .into());
            }
            (None, Some(pending)) => first.arrow = pending.arrow,
            (None, None) if self.has_begun => {
                let error = Diagnostic::error("each later line of a sequence starts with an arrow")
                    .at(line.span, "this has none");
                return Err(error.help("write `⇒ ⟨S, σ⟩` or `=> <S, s>`; a comment starts with `//`").into());
            }
            (None, None) => {}
        }
        for step in steps {
            match step.target {
                // That a sequence is stuck shows in its having no further step.
                StepTarget::Stuck if step.arrow.is_some() => {}
                StepTarget::OnNextLine => self.pending = Some(step),
                _ => match self.definitions.configuration(step, self.nodes.last().map(|node| node.claim.store_id())) {
                    Ok(node) => self.nodes.push(node),
                    Err(error) => error.report(self.diagnostics),
                },
            }
        }
        Ok(())
    }
}

impl<'a> Definitions<'a, '_> {
    fn configuration(
        &mut self,
        step: StepSyntax<'a>,
        start: Option<WrittenStoreId>,
    ) -> Result<WrittenNode, ResolveError> {
        let StepSyntax { arrow, target, span, justification } = step;
        self.budget.move_to(span);
        self.spend(Cost::bytes(3 * size_of::<WrittenNode>()))?;
        let is_on_one_line = |arrow: &Arrow| !self.grammar.slice(arrow.span.to(span)).contains('\n');
        let whole = arrow.filter(is_on_one_line).map_or(span, |arrow| arrow.span.to(span));
        let (phrase, store) = match (target, arrow) {
            (StepTarget::Configuration(written), _) if !written.phrase.is_empty() => {
                let written = self.grammar.settle_order(written, false, &|name| self.kind_of(name));
                let is_unknown = arrow.is_some() && self.grammar.written(written.store) == "?";
                (Some(written.phrase), (!is_unknown).then_some(written.store))
            }
            (StepTarget::Store(store), Some(_))
                if self.grammar.store(self.grammar.store_and_states(store).0).is_some() =>
            {
                (None, Some(store))
            }
            (StepTarget::Unknown, Some(_)) => (None, None),
            (StepTarget::Unreadable(run), _)
                if let Some(Err(error)) = self.grammar.big_step(run, Expecting::Configuration) =>
            {
                return Err(error.into());
            }
            _ => {
                let error = Diagnostic::error(format!("{} is not a configuration", quote(self.grammar.slice(span))));
                return Err(error
                    .at(whole, "here")
                    .help("write `⟨S, σ⟩`, `<S, s>` or `c / st`; the last may be a store alone")
                    .into());
            }
        };
        let (store, states) = store.map(|store| self.grammar.store_and_states(store)).unzip();
        let [phrase_span, store_span] = [phrase, store].map(|part| part.map_or(span, |part| part.span()));
        let phrase = phrase.map(|phrase| self.phrase(phrase, Some(Sort::Statement))).transpose()?;
        self.subjects.extend(phrase);
        let entry = SequenceEntry {
            count: arrow.map(|arrow| arrow.count),
            has_phrase: phrase.is_some(),
            is_unknown: store.is_none(),
        };
        let store =
            if let Some(store) = store { self.store(store)? } else { self.stores.add(Default::default(), None) };
        let subject = Object::Phrase(phrase.unwrap_or_default().into());
        let mut claim = Claim::big_step(Sort::Statement, subject, Object::Store(store), Object::Unknown);
        let mut places = Judgment::big_step(Sort::Statement, phrase_span, store_span, span);
        for (index, state) in self.signature().of_kind(ComponentKind::State).zip(states.unwrap_or_default()) {
            claim.set(Extra::Input(index), Object::Phrase(self.data(state)?));
            places.set(Extra::Input(index), state.span());
        }
        Ok(WrittenNode {
            claim,
            span: whole,
            places,
            rule: justification.label,
            premises: Vec::new(),
            conditions: Vec::from_iter(
                justification.condition.map(|condition| self.condition(condition, start)).transpose()?,
            ),
            has_gap: entry.is_unknown,
            part: None,
            kind: NodeKind::InSequence(entry),
            is_in_call: false,
            is_barely_indented: false,
        })
    }
}
