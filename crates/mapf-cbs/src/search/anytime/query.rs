//! What a draft asks of a search: a path that may run into other agents, for a toll.

use mapf_core::{AgentId, Time, Vertex};
use mapf_lowlevel::Distances;

/// The toll of an agent that must not be run into.
pub(super) const BARRED: u32 = 1 << 20;

#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// The greatest length.
    pub limit: Time,
    /// Any length up to this one is as good as the shortest, and far quicker to find.
    pub enough: Time,
    /// How far back from its nearest approach to the target the search may go, so that one late obstacle
    /// does not have it search the whole map.
    pub window: Time,
    /// The most agents to run into, and what each costs in steps, before its surcharge.
    pub hits: u32,
    pub toll: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Query<'a> {
    pub agent: AgentId,
    pub start: Vertex,
    pub distances: &'a Distances,
    pub terms: Terms,
    pub surcharges: &'a [u32],
    /// It decides ties.
    pub noise: u32,
}

impl Query<'_> {
    /// The cheapest time from which to rest on the target, and how many agents still come there after it.
    /// `visitors` has their surcharges and the times by which they have left, last first.
    pub fn rest(&self, visitors: impl Iterator<Item = (u32, Time)>) -> Option<(Time, u32)> {
        let Self { start, distances, terms, .. } = self;
        let (shortest, mut tolls, mut best) = (distances.get(*start)?, 0, None);
        if shortest > terms.limit {
            return None;
        }
        for (hits, (surcharge, left)) in (0..=terms.hits).zip(visitors.chain([(0, 0)])) {
            let cost = left.max(shortest).saturating_add(tolls);
            if left <= terms.limit && best.is_none_or(|(least, _)| cost < least) {
                best = Some((cost, (left, hits)));
            }
            tolls += terms.toll + surcharge;
            if left <= shortest || tolls >= BARRED {
                break;
            }
        }
        best.map(|best| best.1)
    }
}

/// The vertices, from a random one on. It moves the noise on too.
#[inline]
pub(super) fn rotated<'a>(
    vertices: &'a [Vertex],
    noise: &mut u32,
) -> impl Iterator<Item = &'a Vertex> + use<'a> {
    *noise = noise.wrapping_mul(0x2c92_77b5).wrapping_add(1);
    let (front, back) = vertices.split_at(((*noise >> 24) as usize * vertices.len()) >> 8);
    back.iter().chain(front)
}
