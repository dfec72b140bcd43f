//! The cheapest cores come first: each pair whose shortest paths collide gets a round of one split.
//!
//! That needs no new path, and on a crowded map it gives most of the bound.

use mapf_core::{AgentId, Time};
use mapf_lowlevel::Interrupted;

use super::exchange::Link;
use crate::context::{Node, Worker};

const FIRST_BATCH: u64 = 4;

pub(super) struct Harvest {
    /// Last first. Each has how long one agent has rested when the other comes by, which a core may add.
    waiting: Vec<(Time, [AgentId; 2])>,
    shortest: Vec<Time>,
    /// The number of cores at which this batch ends.
    batch_end: u64,
}

impl Harvest {
    pub fn new(
        worker: &mut Worker,
        root: &Node,
        shortest: &[Time],
        link: &Link,
    ) -> Result<Self, Interrupted> {
        let mut waiting = Vec::new();
        for conflict in root.conflicts().iter().filter(|conflict| link.owns(conflict.agents)) {
            let [first, second] = conflict.agents.map(|agent| shortest[agent.index()]);
            waiting.push((conflict.time.saturating_sub(first.min(second)), conflict.agents));
        }
        worker.charge(2 * waiting.len() as u64);
        worker.monitor.sort(&mut waiting, |a, b| (a.1, b.0).cmp(&(b.1, a.0)))?;
        waiting.dedup_by_key(|pair| pair.1);
        worker.monitor.sort(&mut waiting, Ord::cmp)?;
        Ok(Self { waiting, shortest: shortest.to_vec(), batch_end: 0 })
    }

    /// Whether any are left. Between batches the bound can rise.
    pub fn next_batch(&mut self, cores: u64) -> bool {
        self.batch_end = FIRST_BATCH + cores + cores / 2;
        !self.waiting.is_empty()
    }

    /// Deadlines for the next pair of the batch, with all other agents set aside.
    pub fn next(&mut self, cores: u64) -> Option<Vec<Option<Time>>> {
        let (_, pair) = self.waiting.pop_if(|_| cores < self.batch_end)?;
        let mut deadlines = vec![None; self.shortest.len()];
        pair.iter().for_each(|it| deadlines[it.index()] = Some(self.shortest[it.index()]));
        Some(deadlines)
    }
}
