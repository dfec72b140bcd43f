//! Best-first search over the joint states of a few agents under the rules of motion.
//!
//! A joint state has each agent's [automaton](super::robot) state, and the time for as long as a reserved
//! path still changes. That is all that the future depends on, so there are finitely many. With costs it is
//! A* on the sum of the distances, and the first plan is optimal. Without, it only asks whether there is one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use mapf_core::{AgentId, AtTarget, Path, Plan, Time, Vertex};
use mapf_lowlevel::{Constraint, FOREVER, Interrupted};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::component::{MAX_STATES, Verdict};
use super::robot::Automaton;
use crate::context::{Purpose, Search, Turn, Worker};

/// Joint steps multiply with each agent, so a larger group has no chance.
pub(super) const MAX_AGENTS: usize = 6;
/// The largest map on which A* is tried.
const MAX_VERTICES: usize = 256;

type States = SmallVec<[u32; MAX_AGENTS]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Joint {
    states: [u32; MAX_AGENTS],
    time: Time,
}

struct Record {
    joint: Joint,
    cost: u32,
    parent: Option<u32>,
}

pub(super) struct MotionSearch {
    agents: Vec<Automaton>,
    has_costs: bool,
    leaves: bool,
    /// When the reserved paths bar each place, and which steps they bar.
    barred: FxHashMap<Vertex, Vec<(Time, Time)>>,
    swaps: FxHashSet<(Vertex, Vertex, Time)>,
    /// From this time on, they no longer change.
    horizon: Time,
    records: Vec<Record>,
    /// The cheapest record of each joint state.
    best: FxHashMap<Joint, u32>,
    /// By f, and then the newest.
    open: BinaryHeap<(Reverse<u32>, u32)>,
    /// The f and the record that were expanded last.
    last: (u32, u32),
    pub work: u64,
}

impl MotionSearch {
    /// For at most [`MAX_AGENTS`] agents, in order.
    pub fn new(
        worker: &mut Worker,
        agents: &[AgentId],
        has_costs: bool,
    ) -> Result<Self, Interrupted> {
        let holding = worker.planner.holding().clone();
        let motion = holding.motion();
        let leaves = motion.at_target == AtTarget::Leave;
        // A shorter trail only allows more, and without reserved paths no more can be reached with it.
        let robust = if has_costs { motion.robust } else { motion.robust.min(1) };
        let bodies = worker.planner.bodies(agents)?.into_iter();
        let agents: Vec<_> = bodies.map(|body| Automaton::new(body, robust, leaves)).collect();
        let work = agents.iter().map(|it| 4 * it.body.graph().vertex_count() as u64).sum();
        let (barred, swaps, horizon, records, best, open, last) = Default::default();
        let mut search = Self {
            agents,
            has_costs,
            leaves,
            barred,
            swaps,
            horizon,
            records,
            best,
            open,
            last,
            work,
        };
        for constraint in holding.reserved() {
            search.work += 1;
            match *constraint {
                Constraint::Range { vertex, from, to } => {
                    search.barred.entry(vertex).or_default().push((from, to));
                    search.horizon = search.horizon.max(if to == FOREVER { from } else { to + 1 });
                }
                Constraint::Edge { from, to, time } => _ = search.swaps.insert((from, to, time)),
                _ => {}
            }
        }
        let starts: Vec<_> = search.agents.iter_mut().map(Automaton::starts).collect();
        search.combine(None, &starts, &mut Joint { states: [0; MAX_AGENTS], time: 0 }, 0, 0);
        Ok(search)
    }

    fn is_barred(&self, places: &[Vertex], from: Time, to: Time) -> bool {
        let mut ranges = places.iter().filter_map(|place| self.barred.get(place)).flatten();
        ranges.any(|range| range.0 <= to && from <= range.1)
    }

    /// Expands one joint state.
    pub fn advance(&mut self) -> Option<Verdict> {
        let Some((Reverse(f), index)) = self.open.pop() else { return Some(Verdict::Unsolvable) };
        let Record { joint, cost, .. } = self.records[index as usize];
        self.last = (f, index);
        let may_end = |(agent, state): (&Automaton, u32)| {
            let places = agent.body.places(agent.body.distances.target());
            agent.distance(state) == 0
                && (self.leaves || !self.is_barred(places, joint.time, FOREVER))
        };
        if self.agents.iter().zip(joint.states).all(may_end) {
            return Some(Verdict::Solvable);
        } else if self.records.len() >= MAX_STATES {
            return Some(Verdict::TooLarge);
        } else if self.best[&joint] == index {
            let mut choices = SmallVec::<[States; MAX_AGENTS]>::new();
            for (agent, &from) in joint.states.iter().enumerate().take(self.agents.len()) {
                let mut steps = self.agents[agent].successors(from);
                let Automaton { body, states, .. } = &self.agents[agent];
                let position = |state: u32| body.position(states[state as usize].pose);
                steps.retain(|to| {
                    !self.swaps.contains(&(position(from), position(*to), joint.time + 1))
                });
                choices.push(steps);
            }
            let time = self.horizon.min(joint.time + 1);
            self.combine(Some(index), &choices, &mut Joint { time, ..joint }, 0, cost);
        }
        self.work += 4;
        None
    }

    /// Reaches each joint state in which this agent and the later ones take one of their choices.
    fn combine(
        &mut self,
        parent: Option<u32>,
        choices: &[States],
        next: &mut Joint,
        agent: usize,
        cost: u32,
    ) {
        let Some(own) = choices.get(agent) else { return self.reach(*next, parent, cost) };
        let before = parent.map(|parent| self.records[parent as usize].joint);
        for &choice in own {
            self.work += 1;
            next.states[agent] = choice;
            let state = &self.agents[agent].states[choice as usize];
            let step = u32::from(self.has_costs && parent.is_some() && !state.has_ended);
            if !self.is_barred(self.agents[agent].places(state), next.time, next.time)
                && (0..agent).all(|other| !self.collide([agent, other], before.as_ref(), next))
            {
                self.combine(parent, choices, next, agent + 1, cost + step);
            }
        }
    }

    fn collide(&self, [a, b]: [usize; 2], before: Option<&Joint>, now: &Joint) -> bool {
        let state =
            |agent: usize, joint: &Joint| &self.agents[agent].states[joint.states[agent] as usize];
        let places = |agent: usize| self.agents[agent].places(state(agent, now));
        let position = |agent: usize, joint: &Joint| {
            self.agents[agent].body.position(state(agent, joint).pose)
        };
        let follows = |before: &Joint, [a, b]: [usize; 2]| {
            state(b, before).trail.iter().any(|it| places(a).contains(&it.0))
        };
        let takes = |before: &Joint, [a, b]: [usize; 2]| {
            !state(a, now).has_ended && position(a, now) == position(b, before)
        };
        places(a).iter().any(|place| places(b).contains(place))
            || before.is_some_and(|it| {
                follows(it, [a, b])
                    || follows(it, [b, a])
                    || (takes(it, [a, b]) && takes(it, [b, a]))
            })
    }

    fn reach(&mut self, joint: Joint, parent: Option<u32>, cost: u32) {
        let index = self.records.len() as u32;
        self.work += 2;
        match self.best.entry(joint) {
            Entry::Occupied(known) if self.records[*known.get() as usize].cost <= cost => return,
            entry => _ = entry.insert_entry(index),
        }
        self.records.push(Record { joint, cost, parent });
        let h: u32 =
            self.agents.iter().zip(joint.states).map(|(agent, it)| agent.distance(it)).sum();
        self.open.push((Reverse(cost + h), index));
    }

    /// The paths to the joint state that was expanded last.
    fn plan(&self) -> Plan {
        let record = |index: u32| &self.records[index as usize];
        let records: Vec<_> =
            std::iter::successors(Some(record(self.last.1)), |it| it.parent.map(record)).collect();
        let path = |(index, agent): (usize, &Automaton)| {
            let poses =
                records.iter().rev().map(|it| agent.states[it.joint.states[index] as usize].pose);
            Path::new(poses.map(|pose| agent.body.position(pose)).collect())
        };
        Plan::new(self.agents.iter().enumerate().filter_map(path).collect())
    }
}

/// The optimum of an instance that is small as a whole.
pub(crate) struct MotionPuzzle(Option<MotionSearch>);

impl MotionPuzzle {
    pub fn new(worker: &mut Worker) -> Result<Self, Interrupted> {
        let instance = worker.planner.instance();
        let agents: Vec<AgentId> = instance.agent_ids().collect();
        let is_small =
            agents.len() <= MAX_AGENTS && instance.graph().vertex_count() <= MAX_VERTICES;
        is_small.then(|| MotionSearch::new(worker, &agents, true)).transpose().map(Self)
    }
}

impl Search for MotionPuzzle {
    fn step(&mut self, worker: &mut Worker) -> Result<Turn, Interrupted> {
        let Some(search) = &mut self.0 else { return Ok(Turn::Done(None)) };
        let mut verdict = None;
        while verdict.is_none() && search.work < 1_000 {
            verdict = search.advance();
        }
        worker.charge(std::mem::take(&mut search.work));
        worker.monitor.raise(search.last.0.into());
        match verdict {
            None => return Ok(Turn::Again),
            Some(Verdict::Solvable) => worker.monitor.offer(search.plan()),
            Some(Verdict::Unsolvable) => return Err(worker.exhausted()),
            Some(Verdict::TooLarge) => {}
        }
        Ok(Turn::Done(None))
    }

    fn purpose(&self) -> Purpose {
        Purpose::Puzzle
    }
}
