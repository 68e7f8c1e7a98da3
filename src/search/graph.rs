//! The graph of configurations that a search has met, with its outcomes and its cycles.
//!
//! A vertex is a configuration that can go on in several ways, and equal ones are merged. An edge is the
//! deterministic stretch from one of its alternatives to the next vertex or to an end. Big steps and small steps
//! share it, and differ only in their keys.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, Hash, Hasher};

use smallvec::SmallVec;

use crate::machine::{Branch, Choices, Fault, Repeat};

/// Why a path has no derivation.
pub enum FailureCause {
    Stuck(Fault),
    Repeats(Repeat),
    /// The choices lead back to a configuration that they have been in.
    Cycle,
}

/// A path with no derivation.
pub struct FailedPath {
    pub cause: FailureCause,
    pub choices: Choices,
}

/// The index of a vertex.
#[derive(Clone, Copy)]
pub struct VertexId(u32);

/// One of the `count` alternatives of a vertex.
#[derive(Clone, Copy)]
pub struct Edge {
    from: VertexId,
    index: u16,
    count: u16,
}

impl VertexId {
    /// The edges that leave a vertex with so many alternatives, in their order.
    pub fn edges(self, count: usize) -> impl DoubleEndedIterator<Item = Edge> {
        let count = u16::try_from(count).expect("the steps of a goal are limited");
        (0..count).map(move |index| Edge { from: self, index, count })
    }
}

impl Edge {
    /// The choices that take it: `1` for the first alternative, `21` for the second, and so on. The last needs no `1`.
    pub fn branches(self) -> impl Iterator<Item = Branch> {
        let stop = (self.index + 1 < self.count).then_some(Branch::Left);
        std::iter::repeat_n(Branch::Right, self.index.into()).chain(stop)
    }
}

struct Vertex {
    /// The edge that found it. The root has none.
    reached_by: Option<Edge>,
    /// The edges that are known to lead to vertices, in their order.
    successors: SmallVec<[(Edge, VertexId); 2]>,
}

/// A key with its hash, so that a table that grows need not walk its keys again.
#[derive(PartialEq, Eq)]
struct Hashed<K>(u64, K);

impl<K> Hash for Hashed<K> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

/// A graph whose vertices have keys `K`, and whose outcomes have keys `O`. A path is named by its last edge, if any.
pub struct Graph<K, O> {
    /// The vertices, of which the first is the root.
    vertices: Vec<Vertex>,
    ids: HashMap<Hashed<K>, VertexId>,
    outcomes: HashSet<O>,
}

impl<K: Eq + Hash, O: Eq + Hash> Graph<K, O> {
    pub fn new() -> Self {
        Graph { vertices: Vec::new(), ids: HashMap::new(), outcomes: HashSet::new() }
    }

    pub fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    /// Adds a vertex that has no key, and so is never met again.
    pub fn add_vertex(&mut self, reached_by: Option<Edge>) -> VertexId {
        self.vertices.push(Vertex { reached_by, successors: SmallVec::new() });
        VertexId(self.vertices.len() as u32 - 1)
    }

    /// Notes that a path has come to a configuration. Returns its vertex, if that is new.
    pub fn arrive(&mut self, path: Option<Edge>, key: K) -> Option<VertexId> {
        let fresh = VertexId(self.vertices.len() as u32);
        let (to, is_new) = match self.ids.entry(Hashed(self.ids.hasher().hash_one(&key), key)) {
            Entry::Occupied(known) => (*known.get(), false),
            Entry::Vacant(place) => (*place.insert(fresh), true),
        };
        if let Some(edge) = path {
            let successors = &mut self.vertices[edge.from.0 as usize].successors;
            successors.insert(successors.partition_point(|(other, _)| other.index < edge.index), (edge, to));
        }
        is_new.then(|| self.add_vertex(path))
    }

    /// Notes that a path has ended in an outcome. Returns its choices, if the outcome is new.
    pub fn end(&mut self, path: Option<Edge>, outcome: O) -> Option<Choices> {
        self.outcomes.insert(outcome).then(|| self.choices(path))
    }

    /// The first path that has come to a vertex.
    pub fn path_to(&self, vertex: VertexId) -> Option<Edge> {
        self.vertices[vertex.0 as usize].reached_by
    }

    pub fn choices(&self, path: Option<Edge>) -> Choices {
        let edges: Vec<Edge> = std::iter::successors(path, |edge| self.path_to(edge.from)).collect();
        edges.into_iter().rev().flat_map(Edge::branches).collect()
    }

    /// The leftmost path that leads into a cycle and once around it.
    pub fn cycle(&self) -> Option<FailedPath> {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            Never,
            OnPath,
            Finished,
        }
        let mut visits = vec![Visit::Never; self.vertices.len()];
        *visits.first_mut()? = Visit::OnPath;
        // Each vertex of the path, with the number of its successors tried.
        let mut path = vec![(0, 0)];
        while let Some((vertex, tried)) = path.last_mut() {
            let Some(&(_, VertexId(next))) = self.vertices[*vertex].successors.get(*tried) else {
                visits[*vertex] = Visit::Finished;
                path.pop();
                continue;
            };
            *tried += 1;
            match visits[next as usize] {
                Visit::OnPath => {
                    let edges = path.iter().map(|&(vertex, tried)| self.vertices[vertex].successors[tried - 1].0);
                    return Some(FailedPath {
                        cause: FailureCause::Cycle,
                        choices: edges.flat_map(Edge::branches).collect(),
                    });
                }
                Visit::Never => {
                    visits[next as usize] = Visit::OnPath;
                    path.push((next as usize, 0));
                }
                Visit::Finished => {}
            }
        }
        None
    }
}
