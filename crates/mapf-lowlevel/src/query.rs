//! What the path searches and the reachability search are asked.

use mapf_core::{AgentId, Graph, Time, Vertex};
use serde::{Deserialize, Serialize};

use crate::constraint::HORIZON;
use crate::holding::Stay;
use crate::planes::Planes;
use crate::table::ConstraintTable;
use crate::visits::Gathered;
use crate::{Body, Distances, Occupancy};

/// The search that finds a path. Both give the same length and number of conflicts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LowLevel {
    /// Space-time A*: a state is a vertex at a timestep.
    AStar,
    /// Safe interval path planning: a state is a vertex over an interval.
    Sipp,
}

/// The most that a path may cost. `u32::MAX` sets no limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Allowance {
    /// The greatest length.
    pub length: Time,
    /// The greatest number of conflicts.
    pub conflicts: u32,
}

/// One agent, with its constraints loaded. If it has a body, the vertices here are its poses.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub graph: &'a Graph,
    pub table: &'a ConstraintTable,
    pub distances: &'a Distances,
    pub starts: &'a [Vertex],
    pub target: Vertex,
    pub body: Option<&'a Body>,
    /// Whether it holds nothing once its path ends.
    pub leaves: bool,
}

impl<'a> Task<'a> {
    /// The agent's body, if its poses lie in planes.
    pub fn planes(&self) -> Option<(&'a Body, &'a Planes)> {
        Some((self.body?, self.body?.planes.as_deref()?))
    }

    /// Whether the path of length 0 from this start is allowed.
    pub fn may_rest_at(&self, start: Vertex) -> bool {
        start == self.target && self.table.hold == 0 && self.table.allows(start, start, 0)
    }

    /// Whether a path may end with a move to this vertex at this time.
    #[inline]
    pub fn ends_with(&self, vertex: Vertex, time: Time) -> bool {
        vertex == self.target && time >= self.table.hold
    }

    #[inline]
    pub fn may_wait(&self, vertex: Vertex) -> bool {
        self.body.is_none_or(|body| body.waits_anywhere() || body.stands(vertex))
    }

    /// Whether safe intervals serve.
    pub fn waits_anywhere(&self) -> bool {
        self.body.is_none_or(Body::waits_anywhere)
    }

    /// No path is shorter.
    pub fn least_f(&self) -> Time {
        self.starts.iter().map(|&start| self.distances.estimate(start)).fold(HORIZON + 1, Time::min)
    }

    pub fn holds(&self, vertex: Vertex, place: Vertex) -> bool {
        self.body.map_or(vertex == place, |body| body.places(vertex).contains(&place))
    }

    /// The vertex that a path shows.
    #[inline]
    pub fn position(&self, vertex: Vertex) -> Vertex {
        self.body.map_or(vertex, |body| body.position(vertex))
    }
}

/// Asks for the fewest conflicts within the allowance, and then for the least length.
pub(crate) struct Query<'a> {
    pub task: Task<'a>,
    pub agent: AgentId,
    pub occupancy: &'a Occupancy,
    /// The length of a shortest path, which is within the allowance.
    pub shortest: Time,
    pub allowance: Allowance,
    /// The conflicts of every path, which neither the allowance nor a node counts.
    pub unavoidable: u32,
}

impl<'a> Query<'a> {
    /// Sets aside the conflicts that begin at the target after the longest path has ended. Else a search would
    /// try every way to avoid them. `None` if they are too many.
    pub fn without_unavoidable(self) -> Option<Self> {
        let unavoidable = self.rest_cost(self.allowance.length);
        let conflicts = self.allowance.conflicts.checked_sub(unavoidable)?;
        Some(Self { unavoidable, allowance: Allowance { conflicts, ..self.allowance }, ..self })
    }

    /// At least the stays that bear on a vertex in `times`, by their first times. They may be gathered in `room`.
    #[inline]
    pub fn stays<'b>(
        &'b self,
        vertex: Vertex,
        times: [Time; 2],
        room: &'b mut Gathered,
    ) -> &'b [Stay] {
        match self.task.body.map(|body| body.places(vertex)) {
            None => self.occupancy.stays(vertex, times, room),
            Some(&[place]) => self.occupancy.stays(place, times, room),
            Some(places) => {
                let part = &mut Gathered::new();
                room.clear();
                for &place in places {
                    room.extend_from_slice(self.occupancy.stays(place, times, part));
                }
                room.sort_by_key(|stay| stay.from);
                room
            }
        }
    }

    /// True only if no stay bears on the vertex in `from..=to`.
    #[inline]
    pub fn is_clear(&self, vertex: Vertex, from: Time, to: Time) -> bool {
        let is_clear = |&place: &Vertex| self.occupancy.is_clear(place, from, to);
        self.task
            .body
            .map_or_else(|| is_clear(&vertex), |it| it.places(vertex).iter().all(is_clear))
    }

    /// The conflicts that begin with a step that ends at `time`, or with a wait if the ends are equal.
    #[inline]
    pub fn step_cost(&self, from: Vertex, to: Vertex, time: Time) -> u32 {
        match self.task.body {
            None => self.occupancy.step_cost(self.agent, from, to, time),
            Some(body) => self.pose_step_cost(body, from, to, time),
        }
    }

    /// Out of line, so that the searches' loops stay as tight for plain agents.
    #[inline(never)]
    fn pose_step_cost(&self, body: &Body, from: Vertex, to: Vertex, time: Time) -> u32 {
        let cost = |&place: &Vertex| {
            let from = if body.places(from).contains(&place) { place } else { body.position(from) };
            self.occupancy.step_cost(self.agent, from, place, time)
        };
        body.places(to).iter().map(cost).sum()
    }

    /// The places that the agent holds once its path has ended.
    fn kept(&self) -> impl Iterator<Item = Vertex> {
        let target = std::slice::from_ref(&self.task.target);
        let places = self.task.body.map_or(target, |body| body.places(self.task.target));
        places.iter().copied().filter(|_| !self.task.leaves)
    }

    /// The conflicts that begin after a path ends at `time`.
    pub fn rest_cost(&self, time: Time) -> u32 {
        let costs = self.kept().map(|place| self.occupancy.rest_cost(self.agent, place, time));
        costs.sum::<u32>() - self.unavoidable
    }

    /// No path without avoidable conflicts is shorter.
    pub fn shortest_free(&self) -> Time {
        self.kept()
            .map(|place| self.occupancy.free_from(self.agent, place, self.allowance.length))
            .fold(self.shortest, Time::max)
    }
}
