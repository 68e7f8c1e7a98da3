//! Every way from one configuration, breadth first, so that an endless path hides no other.
//!
//! Only the configurations with several steps are kept, and one in every so many of a stretch without any.

use std::collections::{HashMap, HashSet, VecDeque};

use super::engine::{Engine, Halt};
use super::{Configuration, Key, digits_for};
use crate::limits;
use crate::search::{Failure, Trouble};
use crate::semantics::{Choices, Progress};

const STRETCH: usize = 64;
/// About what a configuration in the queue does not share with others.
const WAITING_BYTES: usize = 2_048;

#[derive(Default)]
pub struct Ends {
    /// Distinct, each with the choices that reach it.
    pub finals: Vec<(Configuration, Choices)>,
    pub stuck: Option<Failure>,
    pub cycle: Option<Failure>,
    pub is_complete: bool,
    pub halt: Option<Halt>,
}

/// The place of a step among those of its configuration, and their number.
type Pick = (usize, usize);

#[derive(Default)]
struct Vertex {
    reached_by: Option<(usize, Pick)>,
    leads_to: Vec<(usize, Pick)>,
}

struct Search<'e, 'a> {
    engine: &'e mut Engine<'a>,
    vertices: Vec<Vertex>,
    known: HashMap<Key, usize>,
    known_finals: HashSet<Key>,
    queue: VecDeque<(usize, Configuration)>,
    /// About how much memory it takes.
    bytes: usize,
    steps: u64,
    ends: Ends,
}

/// It takes about `most_steps` in all.
pub fn explore(engine: &mut Engine, from: Configuration, most_steps: u64) -> Ends {
    let (known, known_finals, ends) = Default::default();
    let mut search = Search {
        engine,
        vertices: vec![Vertex::default()],
        known,
        known_finals,
        queue: [(0, from)].into(),
        bytes: 0,
        steps: 0,
        ends,
    };
    while search.steps < most_steps && search.bytes + search.queue.len() * WAITING_BYTES < limits::SEARCH_BYTES {
        let Some((vertex, configuration)) = search.queue.pop_front() else { break };
        if let Err(halt) = search.expand(vertex, configuration) {
            search.ends.halt = Some(halt);
            break;
        }
    }
    let cycle = search.cycle().map(|choices| Failure { trouble: Trouble::Cycle, choices });
    Ends { is_complete: search.queue.is_empty() && search.ends.halt.is_none(), cycle, ..search.ends }
}

impl Search<'_, '_> {
    fn expand(&mut self, vertex: usize, mut at: Configuration) -> Result<(), Halt> {
        if self.engine.is_at_top() {
            self.engine.progress =
                Progress::Outcomes { found: self.ends.finals.len(), configurations: self.vertices.len() };
        }
        for taken in 1.. {
            if self.engine.start().is_final(&at) {
                if self.known_finals.insert(at.key(self.engine.unset())) {
                    let choices = self.choices_to(vertex);
                    // Endless outcomes have ever longer choices, which take time too.
                    self.steps += choices.len();
                    self.ends.finals.push((at, choices));
                }
                break;
            }
            self.steps += 1;
            match &self.engine.steps(&at)?[..] {
                [] if self.ends.stuck.is_some() => break,
                [] => {
                    let failure =
                        Some(Failure { trouble: self.engine.why_stuck(&at)?, choices: self.choices_to(vertex) });
                    self.ends.stuck = failure;
                    break;
                }
                [only] if taken < STRETCH => at = only.to.clone(),
                several => {
                    (0..).zip(several).for_each(|(place, step)| self.link(vertex, (place, several.len()), &step.to));
                    break;
                }
            }
        }
        Ok(())
    }

    fn link(&mut self, from: usize, pick: Pick, to: &Configuration) {
        let key = to.key(self.engine.unset());
        let size = key.footprint();
        let vertex = *self.known.entry(key).or_insert_with(|| {
            self.bytes += size + size_of::<Vertex>();
            self.queue.push_back((self.vertices.len(), to.clone()));
            self.vertices.push(Vertex { reached_by: Some((from, pick)), leads_to: Vec::new() });
            self.vertices.len() - 1
        });
        self.vertices[from].leads_to.push((vertex, pick));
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
