//! The conflict-avoidance table: who is where and when. It is updated by difference.

use std::sync::Arc;

use mapf_core::{AgentId, Graph, Path, Tiles, Time, Vertex};

use crate::holding::{Stay, stays_along};
use crate::visits::{Gathered, Stop, Visits};
use crate::{FOREVER, Holding};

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

fn stops(
    holding: &Option<Arc<Holding>>,
    visits: &Visits,
    agent: AgentId,
    path: &Path,
) -> Vec<Stop> {
    let mut stops = Vec::with_capacity(path.vertices().len());
    for_each_stay(holding, agent, path, |place, stay| stops.push(visits.stop(place, stay)));
    stops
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
    /// A [tiled](crate::Planner::tiled_occupancy) table has these in place of the lists.
    visits: Option<Visits>,
}

impl Occupancy {
    /// An empty table, for the textbook problem.
    pub fn new(graph: &Graph) -> Self {
        Self {
            list_of: vec![[0; 2]; graph.vertex_count()],
            lists: vec![Vec::new()],
            holding: None,
            visits: None,
        }
    }

    pub(crate) fn under(holding: &Arc<Holding>, tiles: Option<&Arc<Tiles>>) -> Self {
        let visits = tiles.map(|it| Visits::new(it.clone(), holding.instance().agents().len()));
        let places = if tiles.is_some() { 0 } else { holding.place_count() };
        let holding = Some(holding.clone()).filter(|holding| !holding.is_textbook());
        Self { list_of: vec![[0; 2]; places], lists: vec![Vec::new()], holding, visits }
    }

    /// Adds an agent's path. Remove its earlier one first.
    pub fn insert(&mut self, agent: AgentId, path: &Path) {
        let widened = |stay| self.holding.as_ref().map_or(stay, |holding| holding.widened(stay));
        if let Some(visits) = &mut self.visits {
            let mut stops = stops(&self.holding, visits, agent, path);
            stops.iter_mut().for_each(|stop| stop.stay = widened(stop.stay));
            return visits.insert(agent, stops);
        }
        for_each_stay(&self.holding, agent, path, |place, stay| {
            let stay = widened(stay);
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
        if let Some(visits) = &mut self.visits {
            return visits.remove(agent);
        }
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
        let mut meet = |place: Vertex, own: &Stay, other: &Stay| {
            let agents = [agent, other.agent];
            if other.from > own.to || other.agent == agent {
                return;
            }
            if other.to >= own.from {
                let time = own.from.max(other.from + robust);
                found.push(Conflict { agents, time, vertices: [place; 2] });
            } else if other.to + 1 == own.from && other.next == path.at(other.to) && can_swap {
                found.push(Conflict { agents, time: own.from, vertices: [place, other.next] });
            }
        };
        if let Some(visits) = &self.visits {
            let stops = stops(&self.holding, visits, agent, path);
            return visits.meet(&stops, |own, other| meet(own.place, &own.stay, other));
        }
        for_each_stay(&self.holding, agent, path, |place, own| {
            let begun = self.list(place).iter().take_while(|other| other.from <= own.to);
            begun.for_each(|other| meet(place, &own, other));
        });
    }

    /// How many agents keep others off a place at a time, apart from these. Not part of the stable interface.
    #[doc(hidden)]
    pub fn present(&self, place: Vertex, time: Time, apart_from: &[AgentId]) -> usize {
        let room = &mut Gathered::new();
        let begun = self.stays(place, [time; 2], room).iter().take_while(|stay| stay.from <= time);
        begun.filter(|stay| stay.to >= time && !apart_from.contains(&stay.agent)).count()
    }

    #[inline]
    fn list(&self, place: Vertex) -> &[Stay] {
        &self.lists[self.list_of[place.index()][0] as usize]
    }

    /// At least the stays at a place that reach into `times`, by their first times.
    #[inline]
    pub(crate) fn stays<'a>(
        &'a self,
        place: Vertex,
        times: [Time; 2],
        room: &'a mut Gathered,
    ) -> &'a [Stay] {
        let Some(visits) = &self.visits else { return self.list(place) };
        visits.gather(place, times, room);
        room
    }

    /// True only if nobody holds the place in `from..=to`. It does not read the list, which is seldom cached.
    #[inline]
    pub(crate) fn is_clear(&self, place: Vertex, from: Time, to: Time) -> bool {
        self.list_of.get(place.index()).is_some_and(|list| list[1] & filter(from, to) == 0)
    }

    /// The conflicts that begin as `agent` steps from `from` to `to` at `time`, or waits if they are equal.
    #[inline]
    pub(crate) fn step_cost(&self, agent: AgentId, from: Vertex, to: Vertex, time: Time) -> u32 {
        let meets = |other: &&Stay| match from == to {
            true => other.from == time,
            false => other.to >= time || (other.to + 1 == time && other.next == from),
        };
        let room = &mut Gathered::new();
        let stays = self.stays(to, [time.saturating_sub(1), time], room);
        let begun = stays.iter().take_while(|other| other.from <= time);
        begun.filter(|other| other.agent != agent).filter(meets).count() as u32
    }

    /// The first time from which no other agent that comes by `last` holds the place.
    pub(crate) fn free_from(&self, agent: AgentId, place: Vertex, last: Time) -> Time {
        let room = &mut Gathered::new();
        let stays = self.stays(place, [0, last], room);
        let others = stays.iter().filter(|it| it.agent != agent && it.from <= last);
        others.fold(0, |free, other| free.max(other.to.saturating_add(1)))
    }

    pub(crate) fn visits(&self) -> Option<&Visits> {
        self.visits.as_ref()
    }

    pub(crate) fn has_rules(&self) -> bool {
        self.holding.is_some()
    }

    /// The conflicts that begin after `time` if `agent` rests at `target`.
    pub(crate) fn rest_cost(&self, agent: AgentId, target: Vertex, time: Time) -> u32 {
        let room = &mut Gathered::new();
        let stays = self.stays(target, [time, FOREVER], room);
        stays.iter().filter(|other| other.agent != agent && other.from > time).count() as u32
    }
}
