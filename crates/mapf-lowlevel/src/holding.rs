//! What a path *holds* under the rules of motion, and so which constraints it breaks.
//!
//! A *place* is a vertex, or a pair of edges in conflict, which is numbered after the vertices. An agent
//! holds such a pair at time t if its step from t to t + 1 takes either edge. Constraints and conflicts
//! speak of places, so "not at this vertex" always means "does not hold it".

use mapf_core::{AgentId, AtTarget, Instance, Motion, Path, Robot, Time, Vertex};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::{Constraint, FOREVER};

/// An agent holds a place over `from..=to`, and then moves to `next`. That is the place itself if no other
/// agent could swap with it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stay {
    pub from: Time,
    pub to: Time,
    pub next: Vertex,
    pub agent: AgentId,
}

/// Each vertex of a path, with the stay there of an agent of the textbook problem.
pub(crate) fn stays_along(agent: AgentId, path: &[Vertex]) -> impl Iterator<Item = (Vertex, Stay)> {
    let mut end = 0;
    path.chunk_by(|a, b| a == b).map(move |run| {
        let from = end as Time;
        end += run.len();
        let (to, next) = path.get(end).map_or((FOREVER, run[0]), |&next| (end as Time - 1, next));
        (run[0], Stay { from, to, next, agent })
    })
}

/// The rules of motion of an instance, as they bear on paths. [`Planner::holding`](crate::Planner::holding) has it.
#[derive(Debug)]
pub struct Holding {
    instance: Instance,
    is_textbook: bool,
    pairs_of_edge: FxHashMap<[Vertex; 2], Vec<Vertex>>,
    /// What the reserved paths forbid every agent.
    reserved: Vec<Constraint>,
}

impl Holding {
    pub(crate) fn new(instance: &Instance) -> Self {
        let (motion, mut pairs_of_edge) = (instance.motion(), FxHashMap::<_, Vec<_>>::default());
        for (place, pair) in (instance.graph().vertex_count()..).zip(&motion.edge_conflicts) {
            pair.iter()
                .for_each(|&edge| pairs_of_edge.entry(edge).or_default().push(Vertex::new(place)));
        }
        let is_textbook = motion.is_textbook();
        let mut holding =
            Self { instance: instance.clone(), is_textbook, pairs_of_edge, reserved: Vec::new() };
        let stays = |path: &Vec<Vertex>| holding.stays_of(AgentId::new(0), Robot::default(), path);
        let mut stays: Vec<_> = motion.reserved.iter().flat_map(stays).collect();
        stays.sort_unstable_by_key(|(vertex, stay)| (*vertex, stay.from));
        for (vertex, stay) in stays {
            let Stay { from, to, next, .. } = holding.widened(stay);
            holding.reserved.push(Constraint::Range { vertex, from, to });
            holding.reserved.extend((next != vertex).then(|| Constraint::Edge {
                from: next,
                to: vertex,
                time: to + 1,
            }));
        }
        holding
    }

    /// The rules.
    #[inline]
    pub fn motion(&self) -> &Motion {
        self.instance.motion()
    }

    /// Whether no rule differs from the textbook problem.
    #[inline]
    pub fn is_textbook(&self) -> bool {
        self.is_textbook
    }

    /// The number of places. Not part of the stable interface.
    #[doc(hidden)]
    pub fn place_count(&self) -> usize {
        self.instance.graph().vertex_count() + self.motion().edge_conflicts.len()
    }

    /// Whether the agent moves as in the textbook problem: it fills one vertex, and may take any edge at once.
    pub fn is_plain(&self, agent: AgentId) -> bool {
        let (motion, robot) = (self.motion(), self.motion().robot(agent));
        (robot.size, robot.step_time, motion.turn_time) == (1, 1, 0) && !self.has_edge_rules()
    }

    /// Whether the agent holds the place at some time in `from..=to`.
    pub fn holds(&self, agent: AgentId, path: &Path, place: Vertex, from: Time, to: Time) -> bool {
        let (robot, graph, length) =
            (self.motion().robot(agent), self.instance.graph(), path.length());
        let is_pair = place.index() >= graph.vertex_count();
        if from > to || (self.leaves() && from.saturating_add(is_pair.into()) > length) {
            return false;
        }
        if is_pair {
            let edge = |time: Time| [path.at(time), path.at(time + robot.step_time)];
            let last = if self.leaves() { length - 1 } else { length };
            return (from.min(last)..=to.min(last))
                .any(|time| self.pairs(edge(time)).contains(&place));
        }
        // A slow move holds its new position before the path shows it.
        let [from, to] = [from, to.saturating_add(robot.step_time - 1)].map(|it| it.min(length));
        let positions = &path.vertices()[from as usize..=to as usize];
        let Some(grid) = graph.grid().filter(|_| robot.size > 1) else {
            return positions.contains(&place);
        };
        let (x, y) = grid.cell(place);
        let covers =
            |(left, top): (u32, u32)| x.wrapping_sub(left).max(y.wrapping_sub(top)) < robot.size;
        positions.iter().any(|&position| covers(grid.cell(position)))
    }

    /// Whether the agent's path violates the constraint: [`Constraint::blocks`], under the rules.
    #[inline]
    pub fn blocks(&self, agent: AgentId, constraint: &Constraint, path: &Path) -> bool {
        let holds = |place, time| self.holds(agent, path, place, time, time);
        match *constraint {
            _ if self.is_textbook => constraint.blocks(path),
            Constraint::Vertex { vertex, time } => holds(vertex, time),
            Constraint::Landmark { vertex, time } => !holds(vertex, time),
            Constraint::Range { vertex, from, to } => self.holds(agent, path, vertex, from, to),
            Constraint::Barrier(ref nodes) => nodes.iter().any(|&(place, time)| holds(place, time)),
            _ => constraint.blocks(path),
        }
    }

    /// What the reserved paths forbid every agent. A planner obeys these under every constraint set.
    pub fn reserved(&self) -> &[Constraint] {
        &self.reserved
    }

    pub(crate) fn instance(&self) -> &Instance {
        &self.instance
    }

    pub(crate) fn leaves(&self) -> bool {
        self.motion().at_target == AtTarget::Leave
    }

    pub(crate) fn has_edge_rules(&self) -> bool {
        !self.motion().edge_conflicts.is_empty() || !self.motion().no_wait.is_empty()
    }

    /// Any other swap has the two agents hold a place together.
    pub(crate) fn can_swap(&self, robot: Robot) -> bool {
        (robot.size, robot.step_time, self.motion().robust) == (1, 1, 0)
    }

    pub(crate) fn cells(&self, robot: Robot, position: Vertex) -> SmallVec<[Vertex; 4]> {
        match robot.size {
            1 => smallvec![position],
            size => self.instance.graph().footprint(position, size).unwrap_or_default().into(),
        }
    }

    pub(crate) fn pairs(&self, edge: [Vertex; 2]) -> &[Vertex] {
        self.pairs_of_edge.get(&edge).map_or(&[], |pairs| pairs)
    }

    /// The times at which a stay keeps other agents off its place.
    pub(crate) fn widened(&self, stay: Stay) -> Stay {
        let robust = self.motion().robust;
        Stay { from: stay.from.saturating_sub(robust), to: stay.to.saturating_add(robust), ..stay }
    }

    /// Each longest time for which a path holds a place.
    pub(crate) fn stays_of(
        &self,
        agent: AgentId,
        robot: Robot,
        path: &[Vertex],
    ) -> Vec<(Vertex, Stay)> {
        let mut stays = Vec::with_capacity(path.len());
        let mut hold = |places: &[Vertex], from: Time, to: Time, next: Option<Vertex>| {
            let stay =
                |&place: &Vertex| (place, Stay { from, to, next: next.unwrap_or(place), agent });
            stays.extend(places.iter().filter(|_| from <= to).map(stay));
        };
        for (at, Stay { from, to, next, .. }) in stays_along(agent, path) {
            let to = if next == at && self.leaves() { path.len() as Time - 1 } else { to };
            let begins = from.saturating_sub(robot.step_time - 1);
            let onward = self.can_swap(robot).then_some(next);
            match robot.size {
                1 => hold(&[at], begins, to, onward),
                _ => hold(&self.cells(robot, at), begins, to, onward),
            }
            if self.has_edge_rules() {
                // The time from which it no longer waits.
                let sets_off =
                    if next == at { to } else { (to + 1).saturating_sub(robot.step_time) };
                let waits_to = if to == FOREVER { Some(to) } else { sets_off.checked_sub(1) };
                waits_to.inspect(|&to| hold(self.pairs([at, at]), from, to, None));
                hold(if next == at { &[] } else { self.pairs([at, next]) }, sets_off, to, None);
            }
        }
        if robot.size > 1 || self.has_edge_rules() {
            stays.sort_unstable_by_key(|(place, stay)| (*place, stay.from));
            stays.dedup_by(|(place, later), (same, stay)| {
                let joins = place == same && later.from <= stay.to.saturating_add(1);
                stay.to = if joins { stay.to.max(later.to) } else { stay.to };
                joins
            });
        }
        stays
    }
}
