//! Space-time A*, ordered by conflicts and then by f.
//!
//! The shortest length is known beforehand, from [`crate::reach`], and is the floor of every f. So the
//! search dives straight for the target, and never has to prove a dead end one timestep at a time.

use mapf_core::{Path, Time, Vertex};

use crate::frontier::{Frontier, NODE_WORK, Node, RESTING};
use crate::interrupt::Meter;
use crate::query::Query;
use crate::{Interrupted, Marks};

/// A touched vertex gets a cell for each f up to the allowance. Past this many, SIPP must serve.
pub(crate) const MAX_SLACK: Time = 1 << 12;

pub(crate) struct AStar {
    row_of: Marks,
    /// The fewest conflicts with which each state was reached.
    fewest: Vec<u32>,
    frontier: Frontier,
    least_f: Time,
}

impl AStar {
    pub fn new(vertex_count: usize) -> Self {
        let row_of = Marks::new(vertex_count);
        Self { row_of, fewest: Vec::new(), frontier: Frontier::default(), least_f: 0 }
    }

    pub fn search(
        &mut self,
        query: &Query<'_>,
        meter: &mut Meter,
    ) -> Result<Option<Path>, Interrupted> {
        let task = &query.task;
        self.row_of.clear();
        self.fewest.clear();
        self.frontier.clear();
        self.least_f = task.least_f();
        for &vertex in task.starts {
            let (f, conflicts) =
                (task.distances.estimate(vertex), query.step_cost(vertex, vertex, 0));
            let root = Node { vertex, time: 0, conflicts, parent: 0, state: 0 };
            if f <= query.allowance.length && task.table.allows(vertex, vertex, 0) {
                self.relax(query, root, f);
            }
            if task.may_rest_at(vertex) {
                self.frontier.push(query, root.resting(query), 0);
            }
        }
        while let Some(index) = self.frontier.open.pop() {
            let node = self.frontier.nodes[index];
            if node.state == RESTING {
                return Ok(self.frontier.trace(query, node));
            }
            if self.fewest[node.state as usize] < node.conflicts {
                continue;
            }
            meter.add(NODE_WORK)?;
            // Last in is first out, so the steps towards the target are pushed last.
            let here = task.distances.estimate(node.vertex);
            let successors = task.graph.successors(node.vertex);
            if node.time + here < query.allowance.length {
                for &next in
                    successors.iter().filter(|&&next| task.distances.estimate(next) >= here)
                {
                    self.step(query, index, next);
                }
                if task.may_wait(node.vertex) {
                    self.step(query, index, node.vertex);
                }
            }
            for &next in successors.iter().filter(|&&next| task.distances.estimate(next) < here) {
                self.step(query, index, next);
            }
        }
        Ok(None)
    }

    #[inline]
    fn step(&mut self, query: &Query<'_>, parent: usize, vertex: Vertex) {
        let (task, from) = (&query.task, self.frontier.nodes[parent]);
        let time = from.time + 1;
        let f = time + task.distances.estimate(vertex);
        if f > query.allowance.length || !task.table.allows(from.vertex, vertex, time) {
            return;
        }
        let conflicts = from.conflicts + query.step_cost(from.vertex, vertex, time);
        let node = Node { vertex, time, conflicts, parent: parent as u32, state: 0 };
        self.relax(query, node, f);
        if vertex == task.target && vertex != from.vertex && time >= task.table.hold {
            self.frontier.push(query, node.resting(query), time.saturating_sub(query.shortest));
        }
    }

    #[inline(always)]
    fn relax(&mut self, query: &Query<'_>, node: Node, f: Time) {
        let row = self.row_of.get(node.vertex).unwrap_or_else(|| {
            let row = self.fewest.len();
            self.fewest
                .resize(row + (query.allowance.length - self.least_f) as usize + 1, u32::MAX);
            self.row_of.set(node.vertex, row);
            row
        });
        let state = row + (f - self.least_f) as usize;
        if node.conflicts < self.fewest[state] {
            self.fewest[state] = node.conflicts;
            let node = Node { state: state as u32, ..node };
            self.frontier.push(query, node, f.saturating_sub(query.shortest));
        }
    }
}
