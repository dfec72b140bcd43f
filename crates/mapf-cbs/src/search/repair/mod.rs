//! Plans under any rules of motion: prioritized planning, and then large-neighbourhood search, which first
//! repairs the collisions (Li et al., *MAPF-LNS2*, AAAI 2022) and then shortens the paths.
//!
//! A step replans a few agents, one after another, around all the others. It is kept unless it leaves more
//! conflicts or, once there are none, a greater cost. Nothing here proves a bound.

use std::cmp::Reverse;

use mapf_core::{AgentId, Path, Time};
use mapf_lowlevel::{Allowance, Conflict, Constraint, ConstraintSet, Interrupted, LowLevel};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use crate::context::{Node, Purpose, SEED, Search, Turn, Worker};

/// Larger neighbourhoods undo tighter knots, and take longer.
const MAX_GROUP: usize = 8;
/// The most steps, in space and in time, from which a bystander joins a neighbourhood.
const MAX_RADIUS: Time = 8;
/// How far past the longest path a new one may end, at first. More avoids more conflicts, in longer searches.
const DETOUR: Time = 16;

/// Among many paths and with time to spare, a state takes so much more work than the planner counts.
const STATE_WORK: u64 = 3;

pub(crate) struct Repair {
    node: Node,
    shortest: Vec<Time>,
    /// The agents that have no path yet, the nearest to its target last. To go round an agent at rest costs
    /// a step or two, while to wait until one has passed the target can cost a whole path.
    waiting: Vec<AgentId>,
    /// The greatest length that a path may have.
    horizon: Time,
    /// The steps since the conflicts last became fewer.
    stalled: Time,
    rng: ChaCha8Rng,
}

impl Repair {
    pub fn new(worker: &mut Worker) -> Result<Self, Interrupted> {
        let (node, rng) = (Node::empty(&worker.planner), ChaCha8Rng::seed_from_u64(SEED));
        let lengths = node.sets.iter().map(|&set| Ok(worker.planner.length(set)?.unwrap_or(0)));
        let shortest: Vec<Time> = lengths.collect::<Result<_, _>>()?;
        let mut waiting = Vec::from_iter(worker.planner.instance().agent_ids());
        waiting.sort_by_key(|agent| Reverse((shortest[agent.index()], *agent)));
        Ok(Self { node, shortest, waiting, horizon: 0, stalled: 0, rng })
    }

    fn path(
        &self,
        worker: &mut Worker,
        set: ConstraintSet,
        length: Time,
        conflicts: u32,
    ) -> Result<Option<Path>, Interrupted> {
        let (agent, allowance) = (worker.planner.agent(set), Allowance { length, conflicts });
        worker.charge(
            u64::from(self.shortest[agent.index()]) + self.node.conflicts().len() as u64 / 8,
        );
        let before = worker.planner.expanded();
        let path =
            worker.planner.path_within(set, self.node.occupancy(), LowLevel::Sipp, allowance);
        worker.charge(STATE_WORK * (worker.planner.expanded() - before));
        path
    }

    fn delay(&self, agent: AgentId) -> Time {
        self.node.path(agent).length() - self.shortest[agent.index()]
    }

    /// The agents of a conflict, or else a delayed one, and some of those that are in their way.
    fn neighbourhood(&mut self, worker: &mut Worker) -> Result<Vec<AgentId>, Interrupted> {
        let (mut group, time) = match self.node.conflicts().choose(&mut self.rng) {
            Some(conflict) => (conflict.agents.to_vec(), conflict.time),
            None => {
                let delayed = Vec::from_iter(
                    worker.planner.instance().agent_ids().filter(|&it| self.delay(it) > 0),
                );
                let Some(&agent) = delayed.choose(&mut self.rng) else { return Ok(Vec::new()) };
                (vec![agent], self.rng.random_range(0..=self.node.path(agent).length()))
            }
        };
        let size = self.rng.random_range(1..=MAX_GROUP).max(group.len());
        let mut others = match self.rng.random() {
            true => self.bystanders(worker, group[0], time),
            false => self.blockers(worker, group[group.len() - 1])?,
        };
        others.sort_unstable();
        others.dedup();
        others.retain(|other| !group.contains(other));
        group.extend(others.choose_multiple(&mut self.rng, size - group.len()));
        group.shuffle(&mut self.rng);
        Ok(group)
    }

    /// The agents that a shortest path would meet.
    fn blockers(&self, worker: &mut Worker, agent: AgentId) -> Result<Vec<AgentId>, Interrupted> {
        let mut conflicts = Vec::new();
        if let Some(path) =
            self.path(worker, self.node.set(agent), self.shortest[agent.index()], u32::MAX)?
        {
            self.node.occupancy().conflicts(agent, &path, &mut conflicts);
        }
        Ok(conflicts.iter().map(|conflict| conflict.agents[1]).collect())
    }

    /// The agents that are within a few steps of this one, at about this time.
    fn bystanders(&mut self, worker: &mut Worker, agent: AgentId, time: Time) -> Vec<AgentId> {
        let (instance, radius) = (worker.planner.instance(), self.rng.random_range(1..=MAX_RADIUS));
        let mut near = FxHashSet::from_iter([self.node.path(agent).at(time)]);
        for _ in 0..radius {
            near.extend(Vec::from_iter(
                near.iter().flat_map(|&at| instance.graph().neighbours(at)),
            ));
        }
        let times = time.saturating_sub(radius)..=time + radius;
        let is_near = |&other: &AgentId| {
            times.clone().any(|time| near.contains(&self.node.path(other).at(time)))
        };
        let found = instance.agent_ids().filter(is_near).collect();
        worker.charge(self.shortest.len() as u64 * u64::from(radius) / 4);
        found
    }

    /// An agent in conflict keeps off the other's start for a moment. Planned first, it would not see it there.
    fn courteous(&mut self, worker: &mut Worker, agent: AgentId) -> ConstraintSet {
        let (set, instance) = (self.node.set(agent), worker.planner.instance());
        let conflict = self.node.conflicts().iter().find(|it| it.agents.contains(&agent));
        let Some(&Conflict { agents: [a, b], .. }) = conflict else { return set };
        let vertex = instance.agents()[if a == agent { b } else { a }.index()].start;
        let to = instance.motion().robust
            + self.rng.random_range(0..=2 * instance.motion().turn_time + 2);
        worker.planner.constrain(set, &Constraint::Range { vertex, from: 0, to })
    }

    fn replan(&mut self, worker: &mut Worker, group: &[AgentId]) -> Result<(), Interrupted> {
        let conflicts = self.node.conflicts().len();
        let sets: Vec<_> = group.iter().map(|&agent| self.courteous(worker, agent)).collect();
        let mut slack: Time = group.iter().map(|&agent| self.delay(agent)).sum();
        let former: Vec<Path> = group.iter().filter_map(|&agent| self.node.lift(agent)).collect();
        for (&agent, set) in group.iter().zip(sets) {
            let shortest = self.shortest[agent.index()];
            let length =
                if conflicts == 0 { shortest + slack } else { self.horizon + self.stalled / 8 };
            let spare = conflicts.checked_sub(self.node.conflicts().len());
            let path = self.path(worker, set, length, spare.unwrap_or(0) as u32)?;
            slack = slack.saturating_sub(path.as_ref().map_or(0, |path| path.length() - shortest));
            if path.map(|path| self.node.place(agent, path)).is_none()
                || self.node.conflicts().len() > conflicts
            {
                group
                    .iter()
                    .zip(former)
                    .for_each(|(&agent, path)| _ = self.node.place(agent, path));
                break;
            }
        }
        self.stalled = if self.node.conflicts().len() < conflicts {
            0
        } else {
            (self.stalled + 1).min(1 << 14)
        };
        Ok(())
    }
}

impl Search for Repair {
    fn step(&mut self, worker: &mut Worker) -> Result<Turn, Interrupted> {
        if let Some(agent) = self.waiting.pop() {
            let shortest = self.shortest[agent.index()];
            self.horizon = shortest + shortest / 4 + DETOUR;
            // That an agent has no path is for the exact search to say.
            let Some(path) = self.path(worker, self.node.set(agent), self.horizon, u32::MAX)?
            else {
                return Ok(Turn::Done(None));
            };
            self.node.place(agent, path);
        } else {
            let group = self.neighbourhood(worker)?;
            if group.is_empty() {
                return Ok(Turn::Done(None));
            }
            self.replan(worker, &group)?;
        }
        let is_plan = self.waiting.is_empty() && self.node.conflicts().is_empty();
        if is_plan && worker.monitor.upper_bound().is_none_or(|best| self.node.cost() < best) {
            worker.charge(self.node.cost() / 16);
            worker.monitor.offer(self.node.plan());
        }
        Ok(Turn::Again)
    }

    fn purpose(&self) -> Purpose {
        Purpose::Plan
    }
}
