//! When a pair of agents gets mutex propagation in place of a split.
//!
//! A propagation costs as much as many splits, and most pairs need few. So a pair's splits get work in proportion
//! to its last propagation's, less as the pair keeps coming back, and more while propagations find nothing.

use mapf_core::AgentId;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
struct Temper {
    /// The splits of a pair before its first propagation.
    first: u64,
    /// The work of that propagation, as a multiple of the splits' that follow it.
    ratio: u64,
    /// For this much work, propagations come after fewer splits, whatever they cost.
    allowance: u64,
}

const TEXTBOOK: Temper = Temper { first: if cfg!(test) { 1 } else { 30 }, ratio: 1, allowance: 0 };
/// Under rules of motion few symmetries have a rule, and a small instance may need nothing but propagations.
const MOTION: Temper = Temper { first: 8, ratio: 3, allowance: 1_000_000 };
const FIRST_ON_ALLOWANCE: u64 = 3;
/// How many times greater the ratio becomes for a pair that keeps coming back, apart from prompt propagations.
const MAX_GROWTH: u64 = 4;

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
    temper: Temper,
}

impl Pairs {
    pub fn new(is_textbook: bool) -> Self {
        let temper = if is_textbook { TEXTBOOK } else { MOTION };
        Self { pairs: FxHashMap::default(), splits: 0, work: 0, temper }
    }

    /// Counts a split of these agents. True if a propagation is due in its place.
    pub fn is_due(&mut self, agents: [AgentId; 2]) -> bool {
        let pair = self.pairs.entry(agents).or_default();
        if pair.propagations == 0 {
            let Temper { first, allowance, .. } = self.temper;
            pair.patience = if self.work < allowance { FIRST_ON_ALLOWANCE } else { first };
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
        let Temper { ratio, allowance, .. } = self.temper;
        let worth = if self.work < allowance { 0 } else { work / split_work / ratio };
        self.pairs.entry(agents).and_modify(|pair| {
            let propagations = pair.propagations + 1;
            // A clause undoes the splits that doomed the pair. Left to more splits, it would be doomed again
            // by its next propagation, which then could not find it paths.
            let is_prompt =
                matches!(outcome, Yield::Clause) && propagations > 1 && pair.patience > 0;
            let least = if is_prompt { 0 } else { worth / propagations.min(MAX_GROWTH) };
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
