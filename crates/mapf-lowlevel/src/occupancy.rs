//! The conflict-avoidance table: who is where and when. It is updated by difference.

use std::sync::Arc;

use mapf_core::{AgentId, Graph, Path, Time, Vertex};

use crate::Holding;
use crate::holding::{Stay, stays_along};

/// A collision between two agents. Agents that stay together at a vertex collide once, as they meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Conflict {
    /// The two agents.
    pub agents: [AgentId; 2],
    /// When they meet, or when their swap ends. Under `robust` k, each holds the place then or up to k
    /// timesteps before.
    pub time: Time,
    /// Where each is at that time: one vertex twice, or the two ends of the edge that they swap along.
    pub vertices: [Vertex; 2],
}

impl Conflict {
    /// Whether this is an edge conflict, not a vertex conflict.
    pub fn is_edge(&self) -> bool {
        self.vertices[0] != self.vertices[1]
    }

    /// The same conflict with the agents in the other order.
    #[must_use]
    pub fn flipped(self) -> Self {
        let ([a, b], [u, v]) = (self.agents, self.vertices);
        Self { agents: [b, a], time: self.time, vertices: [v, u] }
    }
}

#[inline]
fn for_each_stay(
    holding: &Option<Arc<Holding>>,
    agent: AgentId,
    path: &Path,
    mut visit: impl FnMut(Vertex, Stay),
) {
    let visit = |(place, stay)| visit(place, stay);
    match holding {
        None => stays_along(agent, path.vertices()).for_each(visit),
        Some(it) => it
            .stays_of(agent, it.motion().robot(agent), path.vertices())
            .into_iter()
            .for_each(visit),
    }
}

/// A bit for each 8 timesteps in `from..=to`, round and round the word.
#[inline]
fn filter(from: Time, to: Time) -> u32 {
    (u32::MAX >> 31_u32.saturating_sub(to / 8 - from / 8)).rotate_left(from / 8)
}

/// The paths that a search should avoid. A search ignores its own agent's path.
#[derive(Clone, Debug)]
pub struct Occupancy {
    /// Each place's list, and the [`filter`] of its stays. List 0 stays empty, for places that no path has touched.
    list_of: Vec<[u32; 2]>,
    /// Sorted by `from` and then agent, so that the order of updates leaves no trace.
    lists: Vec<Vec<Stay>>,
    /// The rules of motion, if there are any. Stays are stored with their `robust` margins.
    holding: Option<Arc<Holding>>,
}

impl Occupancy {
    /// An empty table, for the textbook problem.
    pub fn new(graph: &Graph) -> Self {
        Self { list_of: vec![[0; 2]; graph.vertex_count()], lists: vec![Vec::new()], holding: None }
    }

    pub(crate) fn under(holding: &Arc<Holding>) -> Self {
        let places = holding.place_count();
        let holding = Some(holding.clone()).filter(|holding| !holding.is_textbook());
        Self { list_of: vec![[0; 2]; places], lists: vec![Vec::new()], holding }
    }

    /// Adds an agent's path. Remove its earlier one first.
    pub fn insert(&mut self, agent: AgentId, path: &Path) {
        for_each_stay(&self.holding, agent, path, |place, stay| {
            let stay = self.holding.as_ref().map_or(stay, |holding| holding.widened(stay));
            let [index, times] = &mut self.list_of[place.index()];
            *times |= filter(stay.from, stay.to);
            if *index == 0 {
                *index = self.lists.len() as u32;
                self.lists.push(Vec::new());
            }
            let list = &mut self.lists[*index as usize];
            let before =
                list.iter().rposition(|other| (other.from, other.agent) < (stay.from, agent));
            list.insert(before.map_or(0, |before| before + 1), stay);
        });
    }

    /// Takes out a path that was inserted for this agent.
    pub fn remove(&mut self, agent: AgentId, path: &Path) {
        for_each_stay(&self.holding, agent, path, |place, _| {
            let [index, times] = &mut self.list_of[place.index()];
            let list = &mut self.lists[*index as usize];
            list.retain(|stay| stay.agent != agent);
            *times = list.iter().fold(0, |all, stay| all | filter(stay.from, stay.to));
        });
    }

    /// Appends the conflicts that `path` has with the other agents. `agent` comes first in each.
    pub fn conflicts(&self, agent: AgentId, path: &Path, found: &mut Vec<Conflict>) {
        let (robust, can_swap) = (self.holding.as_ref())
            .map_or((0, true), |it| (it.motion().robust, it.can_swap(it.motion().robot(agent))));
        for_each_stay(&self.holding, agent, path, |place, own| {
            let begun = self.stays(place).iter().take_while(|other| other.from <= own.to);
            for other in begun.filter(|other| other.agent != agent) {
                let agents = [agent, other.agent];
                if other.to >= own.from {
                    let time = own.from.max(other.from + robust);
                    found.push(Conflict { agents, time, vertices: [place; 2] });
                } else if other.to + 1 == own.from && other.next == path.at(other.to) && can_swap {
                    found.push(Conflict { agents, time: own.from, vertices: [place, other.next] });
                }
            }
        });
    }

    /// The agents that keep others off a place at a time. Not part of the stable interface.
    #[doc(hidden)]
    pub fn present(&self, place: Vertex, time: Time) -> impl Iterator<Item = AgentId> {
        let begun = self.stays(place).iter().take_while(move |stay| stay.from <= time);
        begun.filter(move |stay| stay.to >= time).map(|stay| stay.agent)
    }

    #[inline]
    pub(crate) fn stays(&self, place: Vertex) -> &[Stay] {
        &self.lists[self.list_of[place.index()][0] as usize]
    }

    /// True only if nobody holds the place in `from..=to`. It does not read the list, which is seldom cached.
    #[inline]
    pub(crate) fn is_clear(&self, place: Vertex, from: Time, to: Time) -> bool {
        self.list_of[place.index()][1] & filter(from, to) == 0
    }

    /// The conflicts that begin as `agent` steps from `from` to `to` at `time`, or waits if they are equal.
    #[inline]
    pub(crate) fn step_cost(&self, agent: AgentId, from: Vertex, to: Vertex, time: Time) -> u32 {
        let meets = |other: &&Stay| match from == to {
            true => other.from == time,
            false => other.to >= time || (other.to + 1 == time && other.next == from),
        };
        let begun = self.stays(to).iter().take_while(|other| other.from <= time);
        begun.filter(|other| other.agent != agent).filter(meets).count() as u32
    }

    /// The first time from which no other agent that comes by `last` holds the place.
    pub(crate) fn free_from(&self, agent: AgentId, place: Vertex, last: Time) -> Time {
        let others = self.stays(place).iter().filter(|it| it.agent != agent && it.from <= last);
        others.fold(0, |free, other| free.max(other.to.saturating_add(1)))
    }

    pub(crate) fn has_rules(&self) -> bool {
        self.holding.is_some()
    }

    /// The conflicts that begin after `time` if `agent` rests at `target`.
    pub(crate) fn rest_cost(&self, agent: AgentId, target: Vertex, time: Time) -> u32 {
        self.stays(target).iter().filter(|other| other.agent != agent && other.from > time).count()
            as u32
    }
}
