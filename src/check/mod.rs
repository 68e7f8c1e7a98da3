//! Judging a derivation that someone has written.
//!
//! Each node is held against the rules of `rules/` with its premises as they are written. So a slip is reported
//! once, where it was made, and no tree of natsem's own is compared with.

pub mod attempt;
mod budget;
mod causes;
mod conditions;
mod goal;
pub mod messages;
pub mod names;
mod parse;
mod reachability;
mod relevance;
pub mod sequence;
mod stores;
pub mod submission;
mod tree;
pub mod typeset;

use std::borrow::Cow;
use std::collections::HashSet;
use std::rc::Rc;
use std::sync::Arc;

pub use goal::{AssignedGoal, GoalPart, Requirements, RuleNaming};
pub use parse::unreadable;

use crate::base::{Cost, Diagnostic, Progress, Severity, Source, Span};
use crate::machine::Semantics;
use crate::notation::parse::unescaped;
use crate::notation::{Count, RuleId};
use crate::rules::StepKind;
use crate::syntax::Errors;
use attempt::RuleAttempt;
use budget::Budget;
use conditions::ConditionError;
use names::RuleNames;
use parse::ParsedSubmission;
use sequence::StepMistake;
use submission::{NodeKind, Submission, WrittenNode};
use tree::DerivationChecker;

/// A submission with its marks.
pub struct CheckResult {
    pub submission: Submission,
    pub nodes: Vec<WrittenNode>,
    /// The rule that each node was judged by, and whether the node names it.
    pub rules: Vec<Option<(RuleId, bool)>>,
    /// The mistakes in the order of the text, but each after the one that it follows from.
    pub mistakes: Vec<Mistake>,
    /// The first use of each name that the rule set lacks.
    pub unknown_names: Vec<Span>,
    pub goal: AssignedGoal,
    /// The steps that the arrows of a sequence stand for, beyond one each.
    pub skipped: u64,
    /// How many of the nodes were judged: all, unless there is a limit.
    pub judged: usize,
    /// The limit that marking stopped at.
    pub limit: Option<Diagnostic>,
}

/// A mistake in the node with this index.
pub struct Mistake {
    pub node: usize,
    pub kind: MistakeKind,
    /// The attempt at the rule that the node seems to mean.
    pub attempt: Option<Rc<RuleAttempt>>,
    /// The attempt at the rule that applies, if that one does not.
    pub applicable: Option<Rc<RuleAttempt>>,
}

/// What is wrong with a node.
pub enum MistakeKind {
    NoRule,
    /// Its name is that of another rule.
    Name,
    NoName,
    Premises,
    /// It is indented one column too far, and so has become a premise of its sibling.
    Indentation,
    /// The written premise for this one of the rule's has the wrong phrase or, in the next variant, the wrong store.
    Phrase(usize),
    Store(usize),
    Unmet,
    Condition(Span, ConditionError),
    Result,
    /// The node is not what the part that it cites concludes.
    Citation,
    Goal(GoalPart),
    /// A configuration of a sequence does not follow from the one before.
    Step(StepMistake),
}

impl MistakeKind {
    /// The rank among the mistakes that may follow from one another. Only the lowest is reported.
    fn precedence(&self) -> Option<u8> {
        match self {
            MistakeKind::Premises => Some(0),
            MistakeKind::Condition(_, ConditionError::Store { .. }) => Some(1),
            MistakeKind::Unmet => Some(2),
            MistakeKind::Condition(..) => Some(3),
            MistakeKind::Result => Some(4),
            MistakeKind::NoRule
            | MistakeKind::Name
            | MistakeKind::NoName
            | MistakeKind::Indentation
            | MistakeKind::Phrase(_)
            | MistakeKind::Store(_)
            | MistakeKind::Citation
            | MistakeKind::Step(_)
            | MistakeKind::Goal(_) => None,
        }
    }
}

impl Mistake {
    fn plain(node: usize, kind: MistakeKind) -> Mistake {
        Mistake { node, kind, attempt: None, applicable: None }
    }
    /// The name of its kind in JSON.
    pub fn json_kind(&self) -> &'static str {
        let has_no_result = || {
            self.attempt
                .as_ref()
                .and_then(|attempt| attempt.unmet.as_ref())
                .is_some_and(|unmet| unmet.premise.is_none())
        };
        match self.kind {
            MistakeKind::NoRule | MistakeKind::Name | MistakeKind::NoName => "rule",
            MistakeKind::Premises | MistakeKind::Indentation => "premises",
            MistakeKind::Phrase(_) => "phrase",
            MistakeKind::Store(_) => "store",
            MistakeKind::Unmet if has_no_result() => "result",
            MistakeKind::Unmet | MistakeKind::Condition(..) => "condition",
            MistakeKind::Result | MistakeKind::Citation => "result",
            MistakeKind::Goal(_) => "goal",
            MistakeKind::Step(StepMistake::Name(..) | StepMistake::AfterEnd(_)) => "rule",
            MistakeKind::Step(StepMistake::Elsewhere { is_phrase_right: true, .. }) => "store",
            MistakeKind::Step(_) => "phrase",
        }
    }

    /// The node on whose line it is.
    pub fn blamed_node(&self, nodes: &[WrittenNode]) -> usize {
        let given = |place: usize| Some(nodes[self.node].premises[self.attempt.as_ref()?.premises[place].written?]);
        if let MistakeKind::Phrase(place) | MistakeKind::Store(place) = self.kind {
            given(place).unwrap_or(self.node)
        } else {
            self.node
        }
    }
}

impl CheckResult {
    /// Whether a node applies a rule, or fails to. The mere name of a part does not.
    pub fn is_counted(&self, index: usize) -> bool {
        let node = &self.nodes[index];
        match node.kind {
            NodeKind::ByRule => true,
            NodeKind::InSequence(entry) => entry.count.is_some_and(|count| count != Count::NONE),
            NodeKind::Citing | NodeKind::Repeated(_) => node.is_open(),
        }
    }

    pub fn is_a_sequence(&self) -> bool {
        self.step_kind() == StepKind::Small
    }

    pub fn step_kind(&self) -> StepKind {
        if self.nodes[0].sequence_entry().is_some() { StepKind::Small } else { StepKind::Big }
    }

    pub fn rightly_named(&self, index: usize) -> Option<RuleId> {
        self.rules[index].filter(|&(_, is_named)| is_named).map(|(rule, _)| rule)
    }

    pub fn open_goals(&self) -> impl Iterator<Item = &WrittenNode> {
        self.nodes.iter().filter(|node| node.is_open())
    }

    /// The number of nodes, and of those that are closed and have no mistake.
    pub fn score(&self) -> (usize, usize) {
        // A sequence is scored by its arrows, so a wrong first configuration counts against the first of those.
        let first = (0..self.nodes.len()).find(|&index| self.is_counted(index)).filter(|_| self.is_a_sequence());
        let wrong: HashSet<usize> = self
            .mistakes
            .iter()
            .map(|mistake| if mistake.node == 0 { first.unwrap_or(0) } else { mistake.node })
            .collect();
        let counted = (0..self.nodes.len()).filter(|index| self.is_counted(*index) || wrong.contains(index));
        let is_open = |node: &WrittenNode| node.sequence_entry().map_or(node.is_open(), |entry| entry.is_unknown);
        let is_right = |&index: &usize| index < self.judged && !wrong.contains(&index) && !is_open(&self.nodes[index]);
        (counted.clone().count(), counted.filter(is_right).count())
    }
}

/// Marks a submission. An error is one of the text or of the goal, an interrupt, or a limit before the text was read.
pub fn mark(
    source: &Arc<Source>,
    semantics: &Semantics,
    requirements: &Requirements,
    progress: &mut dyn Progress,
) -> Result<CheckResult, Errors> {
    let source = &match unescaped(source.text()) {
        Cow::Borrowed(_) => source.clone(),
        Cow::Owned(text) => Source::of_file(source.name.clone(), source.file.clone(), &text),
    };
    let budget = &Budget::of(source, progress);
    let parsed = with_additions(&[Some(source), requirements.goal.as_ref()], semantics, |semantics| {
        parse::read(source, requirements, semantics, budget)
    });
    let ParsedSubmission { submission, nodes, goal } =
        budget.reason_to_stop().map_or(parsed, |why| Err(vec![why.within(source)]))?;
    let mut mistakes = Vec::from_iter(goal.wrong_start(&nodes[0], &submission, budget));
    let has_right_start = mistakes.is_empty();
    mistakes.extend(goal::wrong_kind(requirements.kind, &nodes));
    let (rules, unknown_names) = (vec![None; nodes.len()], Vec::new());
    let mut marked =
        CheckResult { submission, nodes, rules, mistakes, unknown_names, goal, skipped: 0, judged: 0, limit: None };
    if marked.is_a_sequence() {
        sequence::judge(&mut marked, requirements, budget);
    } else {
        judge_tree(&mut marked, requirements, budget);
    }
    let CheckResult { submission, nodes, mistakes, unknown_names, goal, .. } = &mut marked;
    mistakes.splice(..0, has_right_start.then(|| goal.wrong_result(nodes, submission, budget)).flatten());
    causes::blame_indentation(mistakes, nodes);
    causes::sort(mistakes, nodes);
    let mut seen = HashSet::new();
    unknown_names.retain(|&name| requirements.naming == RuleNaming::Optional && seen.insert(source.slice(name)));
    match budget.reason_to_stop().map(|why| why.within(source)) {
        Some(why) if why.severity == Severity::Interrupted => Err(vec![why]),
        limit => Ok(CheckResult { limit, ..marked }),
    }
}

/// What `read` makes of some texts under the rules or, failing that, with the additions whose words they have.
fn with_additions<T, E>(
    texts: &[Option<&Arc<Source>>],
    semantics: &Semantics,
    read: impl Fn(&Semantics) -> Result<T, E>,
) -> Result<T, E> {
    read(semantics).or_else(|error| {
        let texts = Vec::from_iter(texts.iter().flatten().map(|source| source.text()));
        semantics.rules.extender.for_derivation(&texts).map_or(Err(error), |rules| read(&semantics.under(rules)))
    })
}

/// The goal on its own, so that a fault in it is found before any answer is blamed for it.
pub fn read_goal(requirements: &Requirements, semantics: &Semantics) -> Result<AssignedGoal, Diagnostic> {
    with_additions(&[requirements.goal.as_ref()], semantics, |semantics| parse::read_goal(requirements, semantics))
}

impl CheckResult {
    /// Takes the mistakes of the next node, unless the budget has stopped and made them void. Returns whether it did.
    fn take_verdict(&mut self, mistakes: impl IntoIterator<Item = Mistake>, budget: &Budget) -> bool {
        /// What a mistake holds, and the time it takes to put it in words.
        const MISTAKE: Cost = Cost { steps: 500, bytes: 1_500 };
        let (earlier, source) = (self.mistakes.len(), &self.submission.source);
        self.mistakes.extend(mistakes);
        for mistake in &self.mistakes[earlier..] {
            // To find its column is to count the characters before it.
            let start = self.nodes[mistake.node].span.start;
            let column = u64::from(start - source.line(source.line_of(start)).start);
            budget.allows(Cost { steps: MISTAKE.steps + column / 32, ..MISTAKE });
        }
        if budget.goes_on() {
            self.judged += 1;
        } else {
            self.mistakes.truncate(earlier);
        }
        budget.goes_on()
    }
}

fn judge_tree(marked: &mut CheckResult, requirements: &Requirements, budget: &Budget) {
    let names = RuleNames::of(&marked.submission.semantics.rules);
    for index in 0..marked.nodes.len() {
        let CheckResult { submission, nodes, .. } = &*marked;
        let (checker, node) =
            (DerivationChecker { submission, names: &names, naming: requirements.naming, budget }, &nodes[index]);
        budget.move_to(node.span);
        let (attempt, found) = match node.kind {
            NodeKind::ByRule => checker.judge(nodes, index),
            NodeKind::Citing if !checker.cites_rightly(node, &nodes[node.premises[0]].claim) => {
                (None, vec![Mistake::plain(index, MistakeKind::Citation)])
            }
            NodeKind::Citing | NodeKind::Repeated(_) | NodeKind::InSequence(_) => (None, Vec::new()),
        };
        let constructor = submission.program[node.claim.phrase_id()].constructor();
        let is_named =
            |rule| node.rule.is_some_and(|name| names.is_of(submission.source.slice(name), rule, constructor));
        let rule = attempt.map(|attempt| (attempt.rule.id, is_named(attempt.rule.id)));
        let unknown = node
            .rule
            .filter(|&name| rule.is_none_or(|(_, is_named)| !is_named) && !names.has(submission.source.slice(name)));
        if !marked.take_verdict(found, budget) {
            break;
        }
        marked.rules[index] = rule;
        marked.unknown_names.extend(unknown);
    }
    let wrong_input =
        requirements.input.as_ref().and_then(|input| goal::wrong_input(input, &marked.nodes, &marked.submission));
    marked.mistakes.extend(wrong_input);
}
