//! The collisions of the textbook problem, found lazily and without sorting.

use super::violation::Violation;
use crate::{AgentId, Path, Time, Vertex};

/// Plays a plan one step at a time. Agents whose paths have ended cost nothing more.
pub(super) struct Sweep<'a> {
    paths: &'a [Path],
    under_way: Vec<usize>,
    /// Each agent's vertex at the last time played. A large plan's paths are too far apart to read at random.
    now: Vec<Vertex>,
    /// For each vertex, 1 + the last agent to claim it, or 0. The agent may have left since.
    claims: Vec<u32>,
}

impl<'a> Sweep<'a> {
    pub(super) fn new(vertex_count: usize, paths: &'a [Path]) -> Self {
        let now = paths.iter().map(|path| path.at(0)).collect();
        Self { paths, under_way: (0..paths.len()).collect(), now, claims: vec![0; vertex_count] }
    }

    fn claimant(&self, vertex: Vertex) -> Option<usize> {
        let agent = self.claims[vertex.index()].checked_sub(1)? as usize;
        (self.now[agent] == vertex).then_some(agent)
    }

    /// The collisions on the way to `time` and at it. Times must come in order, from 0.
    pub(super) fn advance(&mut self, time: Time) -> Vec<Violation> {
        let paths = self.paths;
        let ordered = |a: usize, b: usize| [a.min(b), a.max(b)].map(AgentId::new);
        let mut found = Vec::new();
        let steps: Vec<_> = self.under_way.iter().map(|&it| (it, paths[it].at(time))).collect();
        for &(agent, to) in steps.iter().filter(|_| time > 0) {
            let from = [self.now[agent], to];
            if let Some(other) = self.claimant(to)
                && agent < other
                && from[0] != to
                && paths[other].at(time) == from[0]
            {
                let agents = ordered(agent, other);
                found.push(Violation::SwapCollision { agents, from, time });
            }
        }
        steps.iter().for_each(|&(agent, to)| self.now[agent] = to);
        for (agent, vertex) in steps {
            match self.claimant(vertex) {
                Some(other) if other != agent => {
                    let agents = ordered(agent, other);
                    found.push(Violation::VertexCollision { agents, vertex, time });
                    // An agent that ends here must hold the vertex once the other has left.
                    if paths[agent].length() == time {
                        self.claims[vertex.index()] = agent as u32 + 1;
                    }
                }
                _ => self.claims[vertex.index()] = agent as u32 + 1,
            }
        }
        self.under_way.retain(|&agent| paths[agent].length() > time);
        found
    }
}
