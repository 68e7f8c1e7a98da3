//! Every way from one configuration, breadth first, so that an endless path hides no other.
//!
//! Only the configurations with several steps are kept, and one in every so many of a stretch without any.

use std::collections::{HashMap, HashSet, VecDeque};

use super::engine::{Engine, StepLimit};
use super::{Configuration, ConfigurationKey, digits_for};
use crate::base::{Activity, Cost, limits};
use crate::machine::Choices;
use crate::search::{FailedPath, FailureCause};

const STRETCH: usize = 64;

#[derive(Default)]
pub struct Ends {
    /// Distinct, each with the choices that reach it.
    pub finals: Vec<(Configuration, Choices)>,
    pub stuck: Option<FailedPath>,
    pub cycle: Option<FailedPath>,
    pub is_complete: bool,
    pub halt: Option<StepLimit>,
}

/// The place of a step among those of its configuration, and their number.
type Pick = (usize, usize);

#[derive(Default)]
struct StepVertex {
    reached_by: Option<(usize, Pick)>,
    leads_to: Vec<(usize, Pick)>,
}

struct StepSearch<'e, 'a> {
    engine: &'e mut Engine<'a>,
    vertices: Vec<StepVertex>,
    known: HashMap<ConfigurationKey, usize>,
    known_finals: HashSet<ConfigurationKey>,
    queue: VecDeque<(usize, Configuration)>,
    steps: u64,
    ends: Ends,
}

/// It takes about `most_steps` in all.
pub fn explore(engine: &mut Engine, from: Configuration, most_steps: u64) -> Ends {
    let ((known, known_finals, ends), outer_bytes) = (Default::default(), engine.search_bytes);
    let mut search = StepSearch {
        engine,
        vertices: vec![StepVertex::default()],
        known,
        known_finals,
        queue: [(0, from)].into(),
        steps: 0,
        ends,
    };
    while search.steps < most_steps && search.engine.search_bytes < limits::SEARCH_BYTES {
        let Some((vertex, configuration)) = search.queue.pop_front() else { break };
        // The first was never counted.
        search.engine.search_bytes -= if vertex == 0 { 0 } else { configuration.footprint() };
        if let Err(halt) = search.expand(vertex, configuration) {
            search.ends.halt = Some(halt);
            break;
        }
    }
    search.engine.search_bytes = outer_bytes;
    let cycle = search.cycle().map(|choices| FailedPath { trouble: FailureCause::Cycle, choices });
    Ends { is_complete: search.queue.is_empty() && search.ends.halt.is_none(), cycle, ..search.ends }
}

impl StepSearch<'_, '_> {
    fn expand(&mut self, vertex: usize, mut at: Configuration) -> Result<(), StepLimit> {
        if self.engine.is_at_top() {
            self.engine.activity =
                Activity::Outcomes { found: self.ends.finals.len(), configurations: self.vertices.len() };
        }
        for taken in 1.. {
            if self.engine.start().is_final(&at) {
                // What is left of the input is no part of an outcome, unless more steps come after it.
                let read = if self.engine.is_at_top() { 0 } else { at.read };
                let key = self.key(&Configuration { read, ..at.clone() })?;
                let bytes = key.footprint() + at.footprint();
                if self.known_finals.insert(key) {
                    let choices = self.choices_to(vertex);
                    self.engine.search_bytes += bytes;
                    // Endless outcomes have ever longer choices, which take time too.
                    self.steps += choices.len();
                    self.ends.finals.push((at, choices));
                }
                break;
            }
            let steps = self.engine.steps(&at)?;
            self.steps += self.engine.weight_of_last_step();
            match &steps[..] {
                [] if self.ends.stuck.is_some() => break,
                [] => {
                    let failure =
                        Some(FailedPath { trouble: self.engine.why_stuck(&at)?, choices: self.choices_to(vertex) });
                    self.ends.stuck = failure;
                    break;
                }
                [only] if taken < STRETCH => at = only.to.clone(),
                several => {
                    (0..)
                        .zip(several)
                        .try_for_each(|(place, step)| self.link(vertex, (place, several.len()), &step.to))?;
                    break;
                }
            }
        }
        Ok(())
    }

    fn key(&mut self, configuration: &Configuration) -> Result<ConfigurationKey, StepLimit> {
        let (key, root) = (configuration.key(self.engine.unset()), self.engine.start().machine.program().root);
        self.engine.spend(Cost::steps(key.steps_to_look_up()), configuration, root).map(|()| key)
    }

    fn link(&mut self, from: usize, pick: Pick, to: &Configuration) -> Result<(), StepLimit> {
        let key = self.key(to)?;
        let size = key.footprint();
        let vertex = *self.known.entry(key).or_insert_with(|| {
            self.engine.search_bytes += size + size_of::<StepVertex>() + to.footprint();
            self.queue.push_back((self.vertices.len(), to.clone()));
            self.vertices.push(StepVertex { reached_by: Some((from, pick)), leads_to: Vec::new() });
            self.vertices.len() - 1
        });
        self.vertices[from].leads_to.push((vertex, pick));
        self.engine.search_bytes += size_of::<(usize, Pick)>();
        Ok(())
    }

    fn choices_to(&self, vertex: usize) -> Choices {
        let back =
            std::iter::successors(self.vertices[vertex].reached_by, |&(earlier, _)| self.vertices[earlier].reached_by);
        let picks: Vec<Pick> = back.map(|(_, pick)| pick).collect();
        picks.into_iter().rev().flat_map(digits_for).collect()
    }

    /// The choices up to where a path comes back. Vertices that lead only to ends are peeled off; any others have one.
    fn cycle(&self) -> Option<Choices> {
        let mut open: Vec<usize> = self.vertices.iter().map(|vertex| vertex.leads_to.len()).collect();
        let mut sources = vec![Vec::new(); open.len()];
        self.vertices
            .iter()
            .enumerate()
            .for_each(|(from, vertex)| vertex.leads_to.iter().for_each(|&(to, _)| sources[to].push(from)));
        let mut peeled: Vec<usize> = (0..open.len()).filter(|&vertex| open[vertex] == 0).collect();
        while let Some(vertex) = peeled.pop() {
            for &source in &sources[vertex] {
                open[source] -= 1;
                peeled.extend((open[source] == 0).then_some(source));
            }
        }
        let (mut picks, mut seen, mut vertex) = (Vec::new(), HashSet::new(), 0);
        while seen.insert(vertex) {
            let &(next, pick) = self.vertices[vertex].leads_to.iter().find(|&&(to, _)| open[to] > 0)?;
            picks.push(pick);
            vertex = next;
        }
        Some(picks.into_iter().flat_map(digits_for).collect())
    }
}
