//! Mutex propagation (Zhang et al., ICAPS 2020), on any graph.
//!
//! ```text
//! .  2  .  .
//! 1  .  a  .      a is dead for agent 1: if it is there at time 2, it has met agent 2
//! .  b  x  g1     b is dead for agent 2, and x for both
//! .  .  g2 .
//! ```
//!
//! A node is *dead* if it is mutex with the other MDD's whole layer. An agent rests at its target past its
//! MDD's end, so conflicts before and after it gets there are one case.
//!
//! Precondition: some layer is all dead. An agent's branch bars its dead nodes, and if that leaves a way to
//! the MDD's end, it asks for a greater length too.
//!
//! A path that meets its barrier has stayed in its MDD until then, and one that is too short stays there
//! for good. So if both paths break their branches, both are in their MDDs when the first of them is at a
//! dead node, and they have collided by then.
//!
//! The same holds of MDDs for greater lengths, whose cuts raise the children's costs by more. So the levels
//! are raised for as long as the precondition lasts.

mod front;
mod joint;
mod matrix;
mod propagate;

use std::sync::{Arc, Weak};

use mapf_core::{Graph, Time};
use mapf_lowlevel::{Constraint, ConstraintSet, Interrupted, Mdd, Planner};
use rustc_hash::FxHashMap;

use crate::pair::Pair;
use crate::{Branch, Cardinality, Split, SplitKind};
pub use joint::{Bounds, Crossing, Joint};
use propagate::{Cuts, Propagator};

/// A pair without a plan is mutex at every level, so a level rises by this or the vertex count at most.
const MAX_RAISE: usize = 1024;
const CACHE_BYTES: usize = 8 << 20;

struct Verdict {
    /// These keep the key's addresses from being reused.
    _mdds: [Weak<Mdd>; 2],
    cuts: Option<Cuts>,
}

impl Verdict {
    fn bytes(&self) -> usize {
        let barriers = self.cuts.iter().flatten().flatten().map(|constraint| match constraint {
            Constraint::Barrier(nodes) => size_of_val(&**nodes),
            _ => 0,
        });
        2 * (size_of::<Self>() + size_of::<Mdd>()) + barriers.sum::<usize>()
    }
}

pub(crate) struct Mutexes {
    propagator: Propagator,
    /// By the addresses of the two MDDs: unlike constraint sets, they differ from planner to planner.
    verdicts: FxHashMap<[usize; 2], Verdict>,
    bytes: usize,
}

impl Mutexes {
    pub fn new(graph: &Graph) -> Self {
        Self { propagator: Propagator::new(graph), verdicts: FxHashMap::default(), bytes: 0 }
    }

    /// The split of a pair whose shortest paths all collide. All of the pair's conflicts share it.
    pub fn split(
        &mut self,
        planner: &mut Planner,
        pair: &Pair<'_>,
    ) -> Result<Option<Split>, Interrupted> {
        let agents = pair.conflict.agents;
        // The agent that arrives first is raised first, whatever the conflict's order. This order is its own inverse.
        let mut order = [0, 1];
        order.sort_by_key(|&side| (pair.mdds[side].length(), agents[side]));
        let mdds = order.map(|side| &pair.mdds[side]);
        let key = mdds.map(|mdd| Arc::as_ptr(mdd).addr());
        if !self.verdicts.contains_key(&key) {
            let sets = order.map(|side| pair.sides[side].set);
            let cuts = self.highest_cuts(planner, sets, mdds.map(|mdd| &**mdd))?;
            self.remember(key, Verdict { _mdds: mdds.map(Arc::downgrade), cuts });
        }
        let Some(cuts) = &self.verdicts[&key].cuts else { return Ok(None) };
        let branches = [0, 1].map(|side| {
            Branch::new(cuts[order[side]].iter().map(|cut| (agents[side], cut.clone())))
        });
        let split = Split { kind: SplitKind::Mutex, cardinality: Cardinality::Cardinal, branches };
        Ok(pair.is_resolved_by(&split).then_some(split))
    }

    fn remember(&mut self, key: [usize; 2], verdict: Verdict) {
        if self.bytes > CACHE_BYTES {
            self.verdicts.clear();
            self.bytes = 0;
        }
        self.bytes += verdict.bytes();
        self.verdicts.insert(key, verdict);
    }

    /// The cuts at the highest levels that are all mutex: both are raised together, and then each alone.
    fn highest_cuts(
        &mut self,
        planner: &mut Planner,
        sets: [ConstraintSet; 2],
        shortest: [&Mdd; 2],
    ) -> Result<Option<Cuts>, Interrupted> {
        let graph = Arc::clone(planner.instance().graph());
        self.propagator.refill();
        let Some(mut cuts) = self.propagator.cuts(&graph, shortest, planner.interrupt())? else {
            return Ok(None);
        };
        let mut levels = shortest.map(Mdd::length);
        let ceilings = [0, 1].map(|side| ceiling(planner, sets[side], levels[side]));
        // Once two levels have a collision-free pair, all higher ones have.
        let mut failures: Vec<[Time; 2]> = Vec::new();
        for rising in [[1, 1], [1, 0], [0, 1]] {
            // The step doubles until it fails, and then halves.
            let (mut step, mut doubling) = (1, true);
            while step > 0 && !self.propagator.is_spent() {
                let higher =
                    [0, 1].map(|side| (levels[side] + rising[side] * step).min(ceilings[side]));
                let is_open = higher != levels
                    && !failures
                        .iter()
                        .any(|failed| failed[0] <= higher[0] && failed[1] <= higher[1]);
                if is_open {
                    match self.cuts_at(planner, sets, shortest, higher)? {
                        Some(found) => (cuts, levels) = (found, higher),
                        None => failures.push(higher),
                    }
                }
                doubling &= is_open && levels == higher;
                step = if doubling { 2 * step } else { step / 2 };
            }
        }
        Ok(Some(cuts))
    }

    fn cuts_at(
        &mut self,
        planner: &mut Planner,
        sets: [ConstraintSet; 2],
        shortest: [&Mdd; 2],
        levels: [Time; 2],
    ) -> Result<Option<Cuts>, Interrupted> {
        let mut raised = [None, None];
        for side in (0..2).filter(|&side| levels[side] > shortest[side].length()) {
            let Some(mdd) = planner.mdd_within(sets[side], levels[side])? else { return Ok(None) };
            raised[side] = Some(mdd);
        }
        let mdds = [0, 1].map(|side| raised[side].as_ref().unwrap_or(shortest[side]));
        self.propagator.cuts(planner.instance().graph(), mdds, planner.interrupt())
    }
}

/// The highest level worth trying for an agent whose shortest paths have this length.
fn ceiling(planner: &Planner, set: ConstraintSet, length: Time) -> Time {
    let raise = MAX_RAISE.min(planner.instance().graph().vertex_count()) as Time;
    planner.constraints(set).fold(length + raise, |ceiling, constraint| match *constraint {
        Constraint::MaxLength(most) => ceiling.min(most),
        _ => ceiling,
    })
}
