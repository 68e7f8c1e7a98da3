//! Judges each configuration of a written sequence by the one before it, as that is written.

use std::collections::HashSet;
use std::rc::Rc;

use super::attempt::Case;
use super::names::RuleNames;
use super::stores::Known;
use super::written::{Link, Node, Paper, Standing, Statement};
use super::{Flaw, Judged, Mistake, Naming};
use crate::integer::Int;
use crate::limits;
use crate::rules::{Rule, Unset};
use crate::search::Trouble;
use crate::semantics::{Cause, Machine, Progress, Pulse, Store};
use crate::sequence::{Configuration, Engine, Input, Proof, Start};
use crate::syntax::transition::Count;
use crate::syntax::{Head, Span, Term};

/// How far a configuration that is not the next is looked for.
const NEAR: u64 = 50;

pub enum Misstep {
    /// The configuration before it is final, or else stuck for this cause.
    AfterEnd(Option<Cause>),
    /// With what follows in so many steps, the likeliest first; and the steps that it does take, if it is near.
    Elsewhere { due: Vec<Configuration>, rules: Vec<(Rule, Head)>, is_phrase_right: bool, takes: Option<u64> },
    /// It is not among all that follow, or not among those that were tried.
    Unreached { is_certain: bool },
    /// With the rules of the step.
    Name(Option<Span>, Vec<(Rule, Head)>),
}

struct Follower<'a> {
    paper: &'a Paper,
    names: RuleNames,
    naming: Naming,
    pulse: &'a mut dyn Pulse,
    /// The steps taken so far.
    work: u64,
}

/// What a search for a configuration has found.
enum Reach {
    /// With the last step, unless it takes none.
    Found(u64, Option<Rc<Proof>>),
    /// With the steps to the configurations at the last distance tried.
    Missed { last: Vec<Rc<Proof>>, is_certain: bool },
}

pub fn link_of(node: &Node) -> Option<Link> {
    if let Standing::InSequence(link) = node.standing { Some(link) } else { None }
}

/// The names in a label.
pub fn names_in(paper: &Paper, label: Span) -> impl Iterator<Item = Span> {
    let text = paper.source.slice(label);
    let words = text
        .split([',', '+', '/', ';', ' ', '\n', '[', ']', '(', ')'])
        .filter(|word| !matches!(*word, "" | "and" | "by"));
    words.map(move |word| {
        let start = label.range().start + (word.as_ptr() as usize - text.as_ptr() as usize);
        Span::new(start..start + word.len())
    })
}

/// The last configuration is left open if it has a step.
pub(super) fn judge(paper: &Paper, nodes: &mut [Node], naming: Naming, pulse: &mut dyn Pulse) -> Judged {
    let (mut follower, mut mistakes, last) = (Follower::new(paper, naming, pulse), Vec::new(), nodes.len() - 1);
    for index in 1..=last {
        let (before, node) = (&nodes[index - 1], &nodes[index]);
        let flaw =
            follower.judge(before, node).map_err(|cause| (index, cause))?.or_else(|| follower.misstated(before, node));
        mistakes.extend(flaw.map(|flaw| Mistake::plain(index, flaw)));
    }
    nodes[last].has_gap = nodes[last].has_gap || follower.goes_on(nodes).map_err(|cause| (last, cause))?;
    let names = nodes.iter().filter_map(|node| node.rule).flat_map(|label| names_in(paper, label));
    Ok((mistakes, names.filter(|&name| !follower.names.has(paper.source.slice(name))).collect()))
}

impl<'a> Follower<'a> {
    fn new(paper: &'a Paper, naming: Naming, pulse: &'a mut dyn Pulse) -> Follower<'a> {
        Follower { paper, names: RuleNames::all_of(paper.semantics.rules.small_steps()), naming, pulse, work: 0 }
    }

    fn configuration(&self, node: &Node) -> Configuration {
        let phrase = link_of(node).is_some_and(|link| link.has_phrase).then(|| node.claim.phrase.into());
        Configuration::of(phrase, self.paper.stores.get(node.claim.store).store.clone())
    }

    /// Any integers may be the input, so they are the ones that the next store has.
    fn start(&self, from: &Node, to: Option<&Node>) -> Start {
        let Paper { program, semantics, stores, .. } = self.paper;
        let machine = Machine::new(
            program.clone(),
            semantics.with_unset(stores.get(from.claim.store).unset(semantics.unset())),
            Store::default(),
        );
        let mut start = Start::of(machine);
        start.input = Input::Like(to.map(|to| stores.get(to.claim.store).store.clone()).unwrap_or_default());
        start
    }

    fn is_phrase(&self, found: &Configuration, written: &Configuration) -> bool {
        let program = &self.paper.program;
        let as_zero =
            |phrase: &Term| phrase.rewritten(&mut |part| (*part == Term::unset()).then_some(Term::Number(Int::ZERO)));
        match (&found.phrase, &written.phrase) {
            (Some(found), Some(written)) => {
                program.reads_alike(found, written)
                    || (self.paper.semantics.unset() == Unset::Zero && program.reads_alike(&as_zero(found), written))
            }
            (found, written) => found.is_none() && written.is_none(),
        }
    }

    fn search(
        &mut self,
        start: &Start,
        from: &Configuration,
        is_it: &dyn Fn(&Self, &Configuration) -> bool,
        distances: std::ops::RangeInclusive<u64>,
    ) -> Result<Reach, Cause> {
        if *distances.start() == 0 && is_it(self, from) {
            return Ok(Reach::Found(0, None));
        }
        let (is_exact, unset) = (distances.start() == distances.end(), start.machine.unset());
        let (mut frontier, mut last, mut seen, begun) = (vec![from.clone()], Vec::new(), HashSet::new(), self.work);
        for distance in 1..=*distances.end() {
            let mut engine = Engine::new(start, self.pulse);
            engine.progress = Progress::Marking;
            let steps: Vec<_> =
                frontier.iter().map(|own| engine.steps(own)).collect::<Result<_, _>>().map_err(|halt| halt.cause)?;
            self.work += engine.goals();
            last = steps.concat();
            if let Some(step) = last.iter().find(|step| distances.contains(&distance) && is_it(self, &step.to)) {
                return Ok(Reach::Found(distance, Some(step.clone())));
            }
            if self.work > limits::MARKING_STEPS / 10 {
                return Err(Cause::TooMuchWork);
            }
            if is_exact {
                seen.clear();
            }
            frontier = last.iter().map(|step| step.to.clone()).filter(|own| seen.insert(own.key(unset))).collect();
            let is_tired = self.work - begun > limits::ARROW_GOALS
                || self.pulse.beat(Progress::Marking) == crate::semantics::Flow::Pause;
            if frontier.is_empty() || (is_tired && distance < *distances.end()) {
                return Ok(Reach::Missed { last: Vec::new(), is_certain: frontier.is_empty() });
            }
        }
        Ok(Reach::Missed { last, is_certain: true })
    }

    fn judge(&mut self, before: &Node, node: &Node) -> Result<Option<Flaw>, Cause> {
        let (Some(Link { count: Some(count), is_unknown: false, .. }), false) =
            (link_of(node), link_of(before).is_some_and(|link| link.is_unknown))
        else {
            return Ok(None);
        };
        let (start, from, written) =
            (self.start(before, Some(node)), self.configuration(before), self.configuration(node));
        let (base, known) = (self.paper.stores.get(before.claim.store).base, self.paper.stores.get(node.claim.store));
        let is_it = |own: &Self, found: &Configuration| {
            own.is_phrase(found, &written)
                && known.is(&Known { store: found.store.clone(), base }, own.paper.semantics.unset())
        };
        let distances = match count {
            // After `...`, a single arrow stands for the rest of several.
            _ if before.has_gap => 1..=u64::MAX,
            Count::Exactly(steps) => steps..=steps,
            Count::AtLeast(steps) => steps..=u64::MAX,
        };
        let misstep = match self.search(&start, &from, &is_it, distances.clone())? {
            Reach::Found(_, Some(step)) if distances == (1..=1) => {
                return Ok(self.misnamed(node, &start, &from, &is_it, step)?.map(Flaw::Step));
            }
            Reach::Found(..) => return Ok(None),
            Reach::Missed { .. }
                if matches!(self.search(&start, &from, &|_, _| true, 1..=1)?, Reach::Missed { .. }) =>
            {
                let trouble = Engine::new(&start, self.pulse).why_stuck(&from).map_err(|halt| halt.cause)?;
                let cause = if let Trouble::Stuck(fault) = trouble { fault.cause } else { Cause::NoRule };
                Misstep::AfterEnd((!start.is_final(&from)).then_some(cause))
            }
            Reach::Missed { is_certain, .. } if *distances.end() == u64::MAX || !is_certain => {
                Misstep::Unreached { is_certain }
            }
            Reach::Missed { mut last, .. } => {
                last.sort_by_key(|step| !self.is_phrase(&step.to, &written));
                let near = self.search(&start, &from, &is_it, 0..=distances.end().saturating_add(NEAR))?;
                Misstep::Elsewhere {
                    is_phrase_right: last.first().is_some_and(|step| self.is_phrase(&step.to, &written)),
                    rules: last
                        .first()
                        .filter(|_| count == Count::ONE)
                        .map(|step| step.rules(&self.paper.program))
                        .unwrap_or_default(),
                    due: last.iter().take(3).map(|step| step.to.clone()).collect(),
                    takes: if let Reach::Found(steps, _) = near { Some(steps) } else { None },
                }
            }
        };
        Ok(Some(Flaw::Step(misstep)))
    }

    fn misstated(&mut self, before: &Node, node: &Node) -> Option<Flaw> {
        let (Paper { stores, semantics, .. }, start) = (self.paper, self.start(before, None));
        let case = Case {
            machine: &start.machine,
            stores,
            unset: semantics.unset(),
            conclusion: &before.claim,
            premises: &[],
        };
        node.facts.iter().find_map(|fact| {
            let Statement::Equal(sides) = &fact.statement else { return None };
            Some(Flaw::Fact(fact.span, case.untrue_in(Some(before.claim.store), sides, self.pulse)?))
        })
    }

    /// Each name must be that of one of the rules of a step that leads there.
    fn misnamed(
        &mut self,
        node: &Node,
        start: &Start,
        from: &Configuration,
        is_it: &dyn Fn(&Self, &Configuration) -> bool,
        first: Rc<Proof>,
    ) -> Result<Option<Misstep>, Cause> {
        let Paper { program, source, .. } = self.paper;
        let names: Vec<Span> = node.rule.into_iter().flat_map(|label| names_in(self.paper, label)).collect();
        if names.is_empty() {
            return Ok((self.naming == Naming::Required).then(|| Misstep::Name(None, first.rules(program))));
        }
        let steps = Engine::new(start, self.pulse).steps(from).map_err(|halt| halt.cause)?;
        let stranger = |step: &Rc<Proof>| {
            let rules = step.rules(program);
            let is_right = |name: &str| {
                rules.iter().any(|&(rule, head)| self.names.is_of(name, rule, head))
                    || (self.naming == Naming::Optional && !self.names.has(name))
            };
            names.iter().copied().find(|&name| !is_right(source.slice(name)))
        };
        let has_right_names = steps.iter().any(|step| is_it(self, &step.to) && stranger(step).is_none());
        Ok((!has_right_names).then(|| Misstep::Name(stranger(&first), first.rules(program))))
    }

    /// Whether the last configuration has a step, and is not an earlier one again.
    fn goes_on(&mut self, nodes: &[Node]) -> Result<bool, Cause> {
        let Some((last, earlier)) = nodes.split_last() else { return Ok(false) };
        let (from, stores) = (self.configuration(last), &self.paper.stores);
        let is_again = |node: &Node| {
            stores.get(node.claim.store).is(stores.get(last.claim.store), self.paper.semantics.unset())
                && self.is_phrase(&self.configuration(node), &from)
        };
        let (has_been_here, start) = (earlier.iter().any(is_again), self.start(last, None));
        // `⇒*` may stand for no step at all.
        let is_back = |own: &Self, found: &Configuration| {
            own.is_phrase(found, &from) && found.store.agrees_with(&from.store, start.machine.unset())
        };
        if has_been_here && matches!(self.search(&start, &from, &is_back, 1..=u64::MAX)?, Reach::Found(..)) {
            return Ok(false);
        }
        Ok(matches!(self.search(&start, &from, &|_, _| true, 1..=1)?, Reach::Found(..)))
    }
}
