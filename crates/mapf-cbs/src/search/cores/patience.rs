//! When a pair of agents gets mutex propagation in place of a split.
//!
//! Under rules of motion few symmetries have a rule, so its turns come early, and often while they pay. In the
//! textbook problem most have one, so it may take only as much work as the pair's splits do.

use mapf_core::AgentId;
use rustc_hash::FxHashMap;

use crate::context::Worker;

/// The splits of a pair before its first propagation, under rules of motion and without any.
const FIRST: u64 = 3;
const FIRST_IN_TEXTBOOK: u64 = if cfg!(test) { 1 } else { 12 };

#[derive(Clone, Copy)]
struct Pair {
    /// Its splits since its last propagation, and how many it gets before the next.
    splits: u64,
    patience: u64,
}

/// What a propagation gave.
pub(super) enum Yield {
    Nothing,
    Bypass,
    Clause,
}

pub(super) struct Pairs {
    pairs: FxHashMap<[AgentId; 2], Pair>,
    is_textbook: bool,
    /// The splits of all pairs, and the work of all propagations.
    splits: u64,
    work: u64,
}

impl Pairs {
    pub fn new(worker: &Worker) -> Self {
        let is_textbook = worker.planner.holding().is_textbook();
        Self { pairs: FxHashMap::default(), is_textbook, splits: 0, work: 0 }
    }

    /// Counts a split of these agents. True if a propagation is due in its place.
    pub fn is_due(&mut self, agents: [AgentId; 2]) -> bool {
        let patience = if self.is_textbook { FIRST_IN_TEXTBOOK } else { FIRST };
        let pair = self.pairs.entry(agents).or_insert(Pair { splits: 0, patience });
        (pair.splits, self.splits) = (pair.splits + 1, self.splits + 1);
        pair.splits > pair.patience
    }

    /// Notes a propagation that took `work`, out of the prover's `total` so far.
    pub fn record(&mut self, agents: [AgentId; 2], outcome: Yield, work: u64, total: u64) {
        self.work += work;
        let split_work = (total - self.work) / self.splits.max(1) + 1;
        let least = if self.is_textbook { work / split_work } else { 0 };
        self.pairs.entry(agents).and_modify(|pair| {
            let patience = match outcome {
                Yield::Nothing => 2 * pair.patience + 1,
                // A split between bypasses keeps the search from going round in circles.
                Yield::Bypass => 1,
                Yield::Clause => 0,
            };
            *pair = Pair { splits: 0, patience: patience.max(least) };
        });
    }
}
