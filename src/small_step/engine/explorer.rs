//! Every path from one configuration, breadth first, so that an endless path hides no other.
//!
//! The vertices of its [`Graph`] are the configurations with several steps, and one in every so many of a stretch
//! without any. It is part of the engine, since a premise with `*` is such a search.

use std::collections::VecDeque;

use super::{Engine, StepError};
use crate::base::{Activity, Cost, limits};
use crate::machine::Choices;
use crate::search::FailedPath;
use crate::search::graph::{Edge, Graph, VertexId};
use crate::small_step::{Configuration, ConfigurationKey};

/// The most steps from one vertex to the next.
const STRETCH: usize = 64;
/// About what a vertex and an edge take in the graph, apart from the key.
const VERTEX_BYTES: usize = 56;
const EDGE_BYTES: usize = 24;

/// How the paths from a configuration end.
#[derive(Default)]
pub struct PathEnds {
    /// The distinct final configurations, each with the choices that reach it.
    pub finals: Vec<(Configuration, Choices)>,
    pub stuck: Option<FailedPath>,
    pub cycle: Option<FailedPath>,
    pub is_complete: bool,
    pub halt: Option<StepError>,
}

/// The state of one search.
struct StepSearch<'e, 'a> {
    engine: &'e mut Engine<'a>,
    graph: Graph<ConfigurationKey, ConfigurationKey>,
    queue: VecDeque<(VertexId, Configuration)>,
    steps: u64,
    ends: PathEnds,
}

impl Engine<'_> {
    /// Follows every path, for about `most_steps` in all.
    pub fn explore(&mut self, from: Configuration, most_steps: u64) -> PathEnds {
        let (mut graph, outer_bytes) = (Graph::new(), self.search_bytes);
        let queue = [(graph.add_vertex(None), from)].into();
        let mut search = StepSearch { engine: self, graph, queue, steps: 0, ends: PathEnds::default() };
        search.ends.halt = search.run(most_steps).err();
        let StepSearch { graph, queue, ends, .. } = search;
        self.search_bytes = outer_bytes;
        PathEnds { is_complete: queue.is_empty() && ends.halt.is_none(), cycle: graph.cycle(), ..ends }
    }
}

impl StepSearch<'_, '_> {
    fn run(&mut self, most_steps: u64) -> Result<(), StepError> {
        while self.steps < most_steps && self.engine.search_bytes < limits::SEARCH_BYTES {
            let Some((vertex, configuration)) = self.queue.pop_front() else { break };
            // The root was never counted.
            self.engine.search_bytes -= self.graph.path_to(vertex).map_or(0, |_| configuration.footprint());
            self.expand(vertex, configuration)?;
        }
        Ok(())
    }

    fn expand(&mut self, vertex: VertexId, mut at: Configuration) -> Result<(), StepError> {
        if self.engine.is_at_top() {
            self.engine.activity =
                Activity::Outcomes { found: self.ends.finals.len(), configurations: self.graph.vertex_count() };
        }
        let (path, mut taken) = (self.graph.path_to(vertex), 0);
        while !self.engine.context.is_final(&at) {
            let mut successors = self.engine.successors(&at)?;
            self.steps += self.engine.weight_of_last_step();
            taken += 1;
            if successors.is_empty() && self.ends.stuck.is_none() {
                let cause = self.engine.why_stuck(&at)?;
                self.ends.stuck = Some(FailedPath { cause, choices: self.graph.choices(path) });
            }
            if successors.len() != 1 || taken == STRETCH {
                return vertex.edges(successors.len()).zip(successors).try_for_each(|(edge, to)| self.arrive(edge, to));
            }
            at = successors.remove(0);
        }
        self.end(path, at)
    }

    fn key(&mut self, configuration: &Configuration) -> Result<ConfigurationKey, StepError> {
        let (key, root) = (configuration.key(self.engine.unset()), self.engine.context.machine.program().root);
        self.engine.spend(Cost::steps(key.steps_to_look_up()), configuration, root).map(|()| key)
    }

    fn arrive(&mut self, edge: Edge, to: Configuration) -> Result<(), StepError> {
        let key = self.key(&to)?;
        let bytes = key.footprint() + VERTEX_BYTES + to.footprint();
        if let Some(vertex) = self.graph.arrive(Some(edge), key) {
            self.engine.search_bytes += bytes;
            self.queue.push_back((vertex, to));
        }
        self.engine.search_bytes += EDGE_BYTES;
        Ok(())
    }

    fn end(&mut self, path: Option<Edge>, last: Configuration) -> Result<(), StepError> {
        // What is left of the input is no part of an outcome, unless more steps come after it.
        let read = if self.engine.is_at_top() { 0 } else { last.read };
        let key = self.key(&Configuration { read, ..last.clone() })?;
        let bytes = key.footprint() + last.footprint();
        if let Some(choices) = self.graph.end(path, key) {
            self.engine.search_bytes += bytes;
            // Endless outcomes have ever longer choices, which take time too.
            self.steps += choices.len();
            self.ends.finals.push((last, choices));
        }
        Ok(())
    }
}
