//! The tree of states that A* and SIPP grow, and its open list.

use mapf_core::{Path, Time, Vertex};

use crate::query::Query;
use crate::queue::ConflictQueue;

/// The state of a node that ends a path.
pub(crate) const RESTING: u32 = u32::MAX;
/// The work of expanding a node, which also looks the other agents up.
pub(crate) const NODE_WORK: usize = 2;

#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub vertex: Vertex,
    pub time: Time,
    pub conflicts: u32,
    pub parent: u32,
    /// Where the search keeps this state's best values, or `RESTING`.
    pub state: u32,
}

impl Node {
    /// The end of a path that has come here.
    pub fn resting(self, query: &Query<'_>) -> Self {
        Self { conflicts: self.conflicts + query.rest_cost(self.time), state: RESTING, ..self }
    }
}

#[derive(Default)]
pub(crate) struct Frontier {
    pub nodes: Vec<Node>,
    pub open: ConflictQueue,
}

impl Frontier {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.open.clear();
    }

    /// Among nodes with equally many conflicts, the least key comes first.
    #[inline]
    pub fn push(&mut self, query: &Query<'_>, node: Node, key: u32) {
        if node.conflicts <= query.allowance.conflicts {
            self.open.push(node.conflicts, key, self.nodes.len());
            self.nodes.push(node);
        }
    }

    /// The path to a node. The agent waits at each node's vertex until it moves on to the next.
    pub fn trace(&self, query: &Query<'_>, mut node: Node) -> Option<Path> {
        let mut vertices = vec![query.task.position(node.vertex); node.time as usize + 1];
        while node.time > 0 {
            let parent = self.nodes[node.parent as usize];
            vertices[parent.time as usize..node.time as usize]
                .fill(query.task.position(parent.vertex));
            node = parent;
        }
        Path::new(vertices)
    }
}
