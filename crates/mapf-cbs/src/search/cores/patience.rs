//! When a pair of agents gets mutex propagation in place of a split.
//!
//! A propagation costs as much as many splits, and most pairs need few. So a pair's splits get as much work as
//! its first propagation took, less as the pair keeps coming back, and more while propagations find nothing.

use mapf_core::AgentId;
use rustc_hash::FxHashMap;

/// The splits of a pair before its first propagation.
const FIRST: u64 = if cfg!(test) { 1 } else { 30 };
/// Under rules of motion few symmetries have a rule, and a small instance may need nothing but propagations.
/// So for this much work they come after fewer splits, whatever they cost.
const ALLOWANCE: u64 = 1_000_000;
const FIRST_ON_ALLOWANCE: u64 = 3;
/// The most work that a pair's propagations take, as a multiple of its splits', apart from the prompt ones.
const MAX_RATIO: u64 = 4;

#[derive(Clone, Copy, Default)]
struct Pair {
    /// Its splits since its last propagation, and how many it gets before the next.
    splits: u64,
    patience: u64,
    propagations: u64,
}

/// What a propagation gave.
pub(super) enum Yield {
    Nothing,
    Bypass,
    Clause,
}

pub(super) struct Pairs {
    pairs: FxHashMap<[AgentId; 2], Pair>,
    /// The splits of all pairs, and the work of all propagations.
    splits: u64,
    work: u64,
    allowance: u64,
}

impl Pairs {
    pub fn new(is_textbook: bool) -> Self {
        let allowance = if is_textbook { 0 } else { ALLOWANCE };
        Self { pairs: FxHashMap::default(), splits: 0, work: 0, allowance }
    }

    /// Counts a split of these agents. True if a propagation is due in its place.
    pub fn is_due(&mut self, agents: [AgentId; 2]) -> bool {
        let pair = self.pairs.entry(agents).or_default();
        if pair.propagations == 0 {
            pair.patience = if self.work < self.allowance { FIRST_ON_ALLOWANCE } else { FIRST };
        }
        (pair.splits, self.splits) = (pair.splits + 1, self.splits + 1);
        pair.splits > pair.patience
    }

    /// Whether a bypass may now leave more conflicts than it ends, as every other one may. Two agents keep
    /// colliding if each would otherwise meet several more, even where those could step aside. Where those
    /// cannot, only a split shows it.
    pub fn may_worsen(&self, agents: [AgentId; 2]) -> bool {
        self.pairs.get(&agents).is_some_and(|pair| pair.propagations.is_multiple_of(2))
    }

    /// Notes a propagation that took `work`, out of the prover's `total` so far.
    pub fn record(&mut self, agents: [AgentId; 2], outcome: Yield, work: u64, total: u64) {
        self.work += work;
        let split_work = (total - self.work) / self.splits.max(1) + 1;
        let worth = if self.work < self.allowance { 0 } else { work / split_work };
        self.pairs.entry(agents).and_modify(|pair| {
            let propagations = pair.propagations + 1;
            // A clause undoes the splits that doomed the pair. Left to more splits, it would be doomed again
            // by its next propagation, which then could not find it paths.
            let is_prompt =
                matches!(outcome, Yield::Clause) && propagations > 1 && pair.patience > 0;
            let least = if is_prompt { 0 } else { worth / propagations.min(MAX_RATIO) };
            let patience = match outcome {
                Yield::Nothing => 2 * pair.patience + 1,
                // A split between bypasses keeps the search from going round in circles.
                Yield::Bypass => 1,
                Yield::Clause => 0,
            };
            *pair = Pair { splits: 0, patience: patience.max(least), propagations };
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pair_that_keeps_colliding_gets_every_other_propagation_at_once() {
        let (mut pairs, agents) = (Pairs::new(true), [0, 1].map(AgentId::new));
        let waits = [(); 6].map(|()| {
            let splits = (0..).take_while(|_| !pairs.is_due(agents)).count();
            // A propagation takes as much work as 120 splits.
            pairs.record(agents, Yield::Clause, 120, pairs.work + 120);
            splits
        });
        assert_eq!(waits, [1, 120, 0, 40, 0, 30]);
    }
}
