//! Judging a derivation that someone has written, and asking for one step by step.
//!
//! Each node is held against the rules of `rules/` with its premises as they are written. So a slip is reported
//! once, where it was made, and no tree of natsem's own is compared with.

pub mod attempt;
mod exercises;
pub mod facts;
mod names;
pub mod practice;
mod reader;
mod referee;
pub mod steps;
pub mod stores;
pub mod written;

use std::collections::HashSet;
use std::rc::Rc;
use std::sync::Arc;

pub use exercises::exercise;
pub use reader::{Goal, unreadable};

use crate::rules::{Gait, Rule};
use crate::semantics::{Cause, Errand, Progress, Pulse, Semantics, Shared};
use crate::syntax::{Errors, Source, Span};
use attempt::Attempt;
use facts::Misstated;
use reader::Reading;
use referee::Referee;
use steps::Misstep;
use stores::Known;
use written::{Ending, Node, Paper, Standing};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Naming {
    #[default]
    Optional,
    Required,
}

#[derive(Default)]
pub struct Demands {
    pub goal: Option<Arc<Source>>,
    pub naming: Naming,
}

pub struct Marked {
    pub paper: Paper,
    pub nodes: Vec<Node>,
    /// For each node: the rule that it was judged by, and whether it names that.
    pub rules: Vec<Option<(Rule, bool)>>,
    /// In the order of the text.
    pub mistakes: Vec<Mistake>,
    /// The first use of each name that the rule set lacks.
    pub unknown_names: Vec<Span>,
    pub goal: Option<Goal>,
}

pub struct Mistake {
    pub node: usize,
    pub flaw: Flaw,
    /// Of the rule that the node seems to mean.
    pub attempt: Option<Rc<Attempt>>,
    /// Of the rule that applies, if that one does not.
    pub remedy: Option<Rc<Attempt>>,
}

pub enum Flaw {
    NoRule,
    /// It belongs to another rule.
    Name,
    NoName,
    Premises,
    /// These two are of the premise that stands for this one of the rule's.
    Phrase(usize),
    Store(usize),
    Unmet,
    Fact(Span, Misstated),
    Result,
    /// The node is not what the part that it cites concludes.
    Citation,
    Goal(GoalPart),
    /// Of a configuration in a sequence.
    Step(Misstep),
}

#[derive(Clone, Copy)]
pub enum GoalPart {
    Phrase,
    Store,
    Result,
}

impl Flaw {
    /// Of those that one node can have only one of: the lowest is reported.
    fn precedence(&self) -> Option<u8> {
        match self {
            Flaw::Premises => Some(0),
            Flaw::Fact(_, Misstated::Store { .. }) => Some(1),
            Flaw::Unmet => Some(2),
            Flaw::Fact(..) => Some(3),
            Flaw::Result => Some(4),
            Flaw::NoRule
            | Flaw::Name
            | Flaw::NoName
            | Flaw::Phrase(_)
            | Flaw::Store(_)
            | Flaw::Citation
            | Flaw::Step(_)
            | Flaw::Goal(_) => None,
        }
    }
}

impl Mistake {
    fn plain(node: usize, flaw: Flaw) -> Mistake {
        Mistake { node, flaw, attempt: None, remedy: None }
    }
    /// As JSON has it.
    pub fn kind(&self) -> &'static str {
        let has_no_result =
            || self.attempt.as_ref().and_then(|own| own.unmet.as_ref()).is_some_and(|unmet| unmet.premise.is_none());
        match self.flaw {
            Flaw::NoRule | Flaw::Name | Flaw::NoName => "rule",
            Flaw::Premises => "premises",
            Flaw::Phrase(_) => "phrase",
            Flaw::Store(_) => "store",
            Flaw::Unmet if has_no_result() => "result",
            Flaw::Unmet | Flaw::Fact(..) => "condition",
            Flaw::Result | Flaw::Citation => "result",
            Flaw::Goal(_) => "goal",
            Flaw::Step(Misstep::Name(..) | Misstep::AfterEnd(_)) => "rule",
            Flaw::Step(Misstep::Elsewhere { is_phrase_right: true, .. }) => "store",
            Flaw::Step(_) => "phrase",
        }
    }

    /// The node on whose line it is.
    pub fn culprit(&self, nodes: &[Node]) -> usize {
        let given = |place: usize| Some(nodes[self.node].premises[self.attempt.as_ref()?.wanted[place].given?]);
        if let Flaw::Phrase(place) | Flaw::Store(place) = self.flaw {
            given(place).unwrap_or(self.node)
        } else {
            self.node
        }
    }
}

impl Marked {
    /// Those that apply a rule, or fail to. The mere name of a part is none.
    pub fn is_counted(&self, index: usize) -> bool {
        self.nodes[index].standing == Standing::ByRule || (self.is_a_sequence() && index > 0)
    }

    pub fn is_a_sequence(&self) -> bool {
        self.gait() == Gait::Small
    }

    pub fn gait(&self) -> Gait {
        if steps::link_of(&self.nodes[0]).is_some() { Gait::Small } else { Gait::Big }
    }

    pub fn rightly_named(&self, index: usize) -> Option<Rule> {
        self.rules[index].filter(|&(_, is_named)| is_named).map(|(rule, _)| rule)
    }

    pub fn open_goals(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter().filter(|node| node.is_open())
    }

    /// The number of nodes, and of those that are closed and have no mistake.
    pub fn score(&self) -> (usize, usize) {
        let wrong: HashSet<usize> = self.mistakes.iter().map(|mistake| mistake.node).collect();
        let counted = (0..self.nodes.len()).filter(|index| self.is_counted(*index) || wrong.contains(index));
        let is_open = |node: &Node| steps::link_of(node).map_or(node.is_open(), |link| link.is_unknown);
        (
            counted.clone().count(),
            counted.filter(|index| !wrong.contains(index) && !is_open(&self.nodes[*index])).count(),
        )
    }
}

pub fn mark(
    source: &Arc<Source>,
    semantics: &Semantics,
    demands: &Demands,
    pulse: &mut dyn Pulse,
) -> Result<Marked, Errors> {
    let Reading { paper, mut nodes, goal } = reader::read(source, demands.goal.as_ref(), semantics, pulse)?;
    let mut rules = vec![None; nodes.len()];
    let judged = match nodes[0].standing {
        Standing::InSequence(_) => steps::judge(&paper, &mut nodes, demands.naming, pulse),
        _ => judge_tree(&paper, &nodes, demands.naming, &mut rules, pulse),
    };
    let (mut mistakes, mut unknown_names) = judged.map_err(|(index, cause)| match cause {
        Cause::Interrupted => vec![reader::interrupted(source)],
        _ => vec![cause.given_up().0.at(nodes[index].places.whole, "here").within(source)],
    })?;
    let missed = goal.as_ref().and_then(|goal| missed(goal, &nodes[0], &paper));
    mistakes.splice(..0, missed.map(|part| Mistake::plain(0, Flaw::Goal(part))));
    mistakes.sort_by_key(|mistake| nodes[mistake.culprit(&nodes)].places.whole.start);
    let mut seen = HashSet::new();
    unknown_names.retain(|&name| demands.naming == Naming::Optional && seen.insert(source.slice(name)));
    Ok(Marked { paper, nodes, rules, mistakes, unknown_names, goal })
}

/// The mistakes, and the uses of names that no rule has; or the node at which marking was given up.
type Judged = Result<(Vec<Mistake>, Vec<Span>), (usize, Cause)>;

/// It fills `rules` in, as [`Marked`] has them.
fn judge_tree(
    paper: &Paper,
    nodes: &[Node],
    naming: Naming,
    rules: &mut [Option<(Rule, bool)>],
    pulse: &mut dyn Pulse,
) -> Judged {
    let (shared, source, mut mistakes) = (Shared::new(pulse), &paper.source, Vec::new());
    let (mut for_conditions, mut for_nodes) = (&shared, &shared);
    let (mut referee, mut errand) =
        (Referee::new(paper, naming, &mut for_conditions), Errand::new(&mut for_nodes, Progress::Marking));
    for (index, node) in nodes.iter().enumerate() {
        let judged = match node.standing {
            _ if !errand.goes_on() => Err(Cause::Interrupted),
            Standing::ByRule => referee.judge(nodes, index),
            Standing::Citing if !referee.cites_rightly(node, &nodes[node.premises[0]].claim) => {
                Ok((None, vec![Mistake::plain(index, Flaw::Citation)]))
            }
            Standing::Citing | Standing::Again(_) | Standing::InSequence(_) => continue,
        };
        let (attempt, found) = judged.map_err(|cause| (index, cause))?;
        let head = paper.program[node.claim.phrase].head();
        let names = |rule| node.rule.is_some_and(|name| referee.names.is_of(source.slice(name), rule, head));
        rules[index] = attempt.map(|attempt| (attempt.rule.id, names(attempt.rule.id)));
        mistakes.extend(found);
    }
    let names = nodes.iter().filter_map(|node| node.rule);
    Ok((mistakes, names.filter(|&name| !referee.names.has(source.slice(name))).collect()))
}

/// A store that is only named may go by another name than the goal's.
fn missed(goal: &Goal, root: &Node, Paper { program, stores, semantics, .. }: &Paper) -> Option<GoalPart> {
    let is_same = |own, due| {
        let (own, due): (&Known, &Known) = (stores.get(own), stores.get(due));
        own.is(&Known { base: due.base.and(own.base.or(due.base)), store: due.store.clone() }, semantics.unset())
    };
    match (&root.claim.result, &goal.result) {
        _ if !program.reads_alike(&goal.phrase.into(), &root.claim.phrase.into()) => Some(GoalPart::Phrase),
        _ if goal.store.is_some_and(|due| !is_same(root.claim.store, due)) => Some(GoalPart::Store),
        (&Some(Ending::Store(own)), &Some(Ending::Store(due))) => (!is_same(own, due)).then_some(GoalPart::Result),
        (Some(own), Some(due)) => (own != due).then_some(GoalPart::Result),
        _ => None,
    }
}
