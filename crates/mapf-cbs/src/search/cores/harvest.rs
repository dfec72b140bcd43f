//! The cheapest cores come first: each pair whose shortest paths collide gets a round of one split.
//!
//! That needs no new path, and on a crowded map it gives most of the bound. A long delay may lie behind a
//! corridor or target split that does not fail at once, so such a pair gets a second, longer round.
//! Many of those find nothing, so each core earns one until the first rounds are over.

use std::collections::VecDeque;

use mapf_core::{AgentId, Time};
use mapf_lowlevel::Interrupted;
use mapf_symmetry::SplitKind;

use super::exchange::Link;
use crate::context::{Node, Worker};

const FIRST_BATCH: u64 = 4;
/// A second round has so many steps, and makes splits of this kind or a stronger one.
const SECOND_STEPS: usize = 4;
pub(super) const WEAKEST: SplitKind = SplitKind::Corridor;

pub(super) struct Harvest {
    /// Last first. Each has how long one agent has rested when the other comes by, which a core may add.
    waiting: Vec<(Time, [AgentId; 2])>,
    /// The pair whose first round this is.
    current: Option<[AgentId; 2]>,
    /// The pairs that wait for a second round, and how many have had theirs.
    declined: VecDeque<[AgentId; 2]>,
    second_rounds: u64,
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
        Ok(Self {
            waiting,
            current: None,
            declined: VecDeque::new(),
            second_rounds: 0,
            shortest: shortest.to_vec(),
            batch_end: 0,
        })
    }

    /// Whether any are left. Between batches the bound can rise.
    pub fn next_batch(&mut self, cores: u64) -> bool {
        self.batch_end = FIRST_BATCH + cores + cores / 2;
        !self.waiting.is_empty() || !self.declined.is_empty()
    }

    /// Deadlines for the next pair of the batch, with all other agents set aside, and the steps of its round.
    pub fn next(&mut self, cores: u64) -> Option<(Vec<Option<Time>>, usize)> {
        self.current = None;
        if cores >= self.batch_end {
            return None;
        }
        let (pair, steps) = if (self.second_rounds < cores || self.waiting.is_empty())
            && let Some(pair) = self.declined.pop_front()
        {
            self.second_rounds += 1;
            (pair, SECOND_STEPS)
        } else {
            (*self.current.insert(self.waiting.pop()?.1), 1)
        };
        let mut deadlines = vec![None; self.shortest.len()];
        pair.iter().for_each(|it| deadlines[it.index()] = Some(self.shortest[it.index()]));
        Some((deadlines, steps))
    }

    /// The round has ended at a split of this kind.
    pub fn note_declined(&mut self, kind: SplitKind) {
        self.declined.extend(self.current.filter(|_| kind >= WEAKEST));
    }
}
