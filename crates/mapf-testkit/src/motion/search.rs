//! Best-first search over the poses of all agents.
//!
//! Under `robust` the past matters, so a state also has what the others have closed to each agent in its next
//! steps. Only what the agent could use by then is kept, so that pasts which cannot matter are one state. Time
//! stops counting once the reserved paths have ended. So the states are finite, and running out of them proves
//! that there is no plan of any length.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use mapf_core::{AgentId, Instance, Path, Plan, Time};
use rustc_hash::FxHashMap;

use super::demands::Demands;
use super::places::{Claim, Places};
use super::poses::{Ahead, BEFORE, DONE, MAX_ROBUST, NEVER, Poses, Step};
use crate::Verdict;

const MAX_AGENTS: usize = 6;

/// Searches until it has an answer or has met `state_limit` states, under the instance's rules of motion.
pub fn search_under_rules(instance: &Instance, state_limit: usize) -> Verdict {
    search_demanding(instance, &vec![Demands::default(); instance.agents().len()], state_limit)
}

/// The same, for plans that meet each agent's demands.
pub fn search_demanding(instance: &Instance, demands: &[Demands], state_limit: usize) -> Verdict {
    let count = instance.agents().len();
    let is_small = count <= MAX_AGENTS && instance.motion().robust as usize <= MAX_ROBUST;
    let Some(places) = Places::new(instance).filter(|_| is_small) else {
        return Verdict::Undecided;
    };
    let poses: Vec<Poses> =
        (0..count).map(|it| Poses::new(&places, AgentId::new(it), &demands[it])).collect();
    let all: Vec<&Poses> = poses.iter().collect();
    let at_rest = |agent: usize| &poses[agent].steps(DONE)[0].claim;
    let pairs = || (0..count).flat_map(|first| (0..first).map(move |second| [first, second]));
    if pairs().any(|[first, second]| at_rest(first).clashes(at_rest(second))) {
        return Verdict::Unsolvable;
    }
    let verdict = Search::new(&places, &all).run(state_limit);
    // Where two agents are stuck, the others only multiply the states.
    let is_stuck = |pair: [usize; 2]| {
        Search::new(&places, &pair.map(|it| all[it])).run(state_limit).cost() == Some(None)
    };
    match verdict {
        Verdict::Undecided if count > 2 && pairs().any(is_stuck) => Verdict::Unsolvable,
        verdict => verdict,
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct State {
    poses: [u32; MAX_AGENTS],
    /// Indices into `Search::closed`, where 0 closes nothing.
    closed: [u32; MAX_AGENTS],
    /// The time at which the next step ends.
    next: u32,
}

#[derive(Clone, Copy)]
struct Node {
    state: State,
    cost: Time,
    parent: usize,
    is_beaten: bool,
}

/// The children of one node whose f is `wanted`, or more for the first node.
struct Expansion {
    child: Node,
    wanted: Option<Time>,
    /// The least and the most that the agents after each one can add to f.
    others: [(Time, Time); MAX_AGENTS],
    chosen: [Claim; MAX_AGENTS],
    /// No child with a greater f has less than this.
    beyond: Time,
}

struct Search<'a> {
    places: &'a Places<'a>,
    agents: &'a [&'a Poses],
    nodes: Vec<Node>,
    best: FxHashMap<State, usize>,
    closed: Vec<Ahead>,
    closed_index: FxHashMap<Ahead, u32>,
    /// Least f, then greatest cost.
    open: BinaryHeap<(Reverse<Time>, Time, usize)>,
    /// Each agent's steps from the node being expanded, with the cost that then remains.
    choices: [Vec<(&'a Step, Time)>; MAX_AGENTS],
}

impl<'a> Search<'a> {
    fn new(places: &'a Places<'a>, agents: &'a [&'a Poses]) -> Self {
        let mut state = State::default();
        state.poses[..agents.len()].fill(BEFORE as u32);
        Self {
            places,
            agents,
            nodes: vec![Node { state, cost: 0, parent: 0, is_beaten: false }],
            best: FxHashMap::default(),
            closed: vec![Ahead::default()],
            closed_index: FxHashMap::default(),
            open: BinaryHeap::new(),
            choices: Default::default(),
        }
    }

    fn run(mut self, state_limit: usize) -> Verdict {
        self.expand(0, None);
        while let Some((Reverse(f), _, index)) = self.open.pop() {
            let Node { state, is_beaten, .. } = self.nodes[index];
            if is_beaten {
                continue;
            } else if state.poses == [DONE as u32; MAX_AGENTS] && state.closed == [0; MAX_AGENTS] {
                return Verdict::Optimal(self.plan(index));
            } else if self.nodes.len() > state_limit {
                return Verdict::Undecided;
            }
            self.expand(index, Some(f));
        }
        Verdict::Unsolvable
    }

    /// Makes the children with exactly this f, and queues the node again for the next greater one.
    fn expand(&mut self, parent: usize, wanted: Option<Time>) {
        let mut child = Node { parent, ..self.nodes[parent] };
        let (state, mut others) = (child.state, [(0, 0); MAX_AGENTS]);
        let time = (state.next as usize).min(self.places.horizon());
        child.state.next = (time + 1).min(self.places.horizon()) as u32;
        for (agent, poses) in self.agents.iter().enumerate().rev() {
            let pose = state.poses[agent] as usize;
            let closed = self.closed[state.closed[agent] as usize][0];
            child.cost += Time::from(pose != DONE && pose != BEFORE);
            let steps = poses.steps(pose).iter().map(|it| (it, poses.remaining[time][it.to]));
            let choices = &mut self.choices[agent];
            choices.clear();
            choices.extend(steps.filter(|&(Step { claim, .. }, remaining)| {
                remaining < NEVER && claim.uses & closed == 0 && self.places.allows(claim, time)
            }));
            let remaining = choices.iter().map(|choice| choice.1);
            let Some((least, most)) = remaining.clone().min().zip(remaining.max()) else { return };
            if agent > 0 {
                others[agent - 1] = (others[agent].0 + least, others[agent].1 + most);
            }
        }
        let chosen = Default::default();
        let mut expansion = Expansion { child, wanted, others, chosen, beyond: NEVER };
        self.choose(&mut expansion, 0, child.cost);
        if expansion.beyond < NEVER {
            self.open.push((Reverse(expansion.beyond), self.nodes[parent].cost, parent));
        }
    }

    fn choose(&mut self, expansion: &mut Expansion, agent: usize, f: Time) {
        if agent == self.agents.len() {
            return self.add(expansion, f);
        }
        let (least, most) = expansion.others[agent];
        for index in 0..self.choices[agent].len() {
            let (step, remaining) = self.choices[agent][index];
            let f = f + remaining;
            if expansion.wanted.is_some_and(|wanted| f + most < wanted)
                || expansion.chosen[..agent].iter().any(|other| step.claim.clashes(other))
            {
                continue;
            } else if expansion.wanted.is_some_and(|wanted| f + least > wanted) {
                expansion.beyond = expansion.beyond.min(f + least);
                continue;
            }
            expansion.chosen[agent] = step.claim;
            expansion.child.state.poses[agent] = step.to as u32;
            self.choose(expansion, agent + 1, f);
        }
    }

    fn add(&mut self, expansion: &Expansion, f: Time) {
        let mut child = expansion.child;
        if self.places.instance.motion().robust > 0 {
            for agent in 0..self.agents.len() {
                child.state.closed[agent] = self.closed_to(agent, expansion);
            }
        }
        let index = self.nodes.len();
        match self.best.entry(child.state) {
            Entry::Occupied(known) if self.nodes[*known.get()].cost <= child.cost => return,
            Entry::Occupied(mut known) => self.nodes[known.insert(index)].is_beaten = true,
            Entry::Vacant(new) => _ = new.insert(index),
        }
        self.open.push((Reverse(f), child.cost, index));
        self.nodes.push(child);
    }

    /// What was closed to the agent moves a step nearer, and what the others close now joins it.
    fn closed_to(&mut self, agent: usize, Expansion { child, chosen, .. }: &Expansion) -> u32 {
        let others = (0..self.agents.len()).filter(|&other| other != agent);
        let now = others.fold(0, |all, other| all | chosen[other].closes);
        let before = &self.closed[child.state.closed[agent] as usize];
        let reach = &self.agents[agent].within_reach[child.state.poses[agent] as usize];
        let closed: Ahead =
            std::array::from_fn(|step| (now | before.get(step + 1).unwrap_or(&0)) & reach[step]);
        if closed == Ahead::default() {
            return 0;
        }
        *self.closed_index.entry(closed).or_insert_with(|| {
            self.closed.push(closed);
            self.closed.len() as u32 - 1
        })
    }

    fn plan(&self, mut index: usize) -> Plan {
        let mut paths = vec![Vec::new(); self.agents.len()];
        while index != 0 {
            let Node { state, parent, .. } = self.nodes[index];
            for ((path, poses), pose) in paths.iter_mut().zip(self.agents).zip(state.poses) {
                path.insert(0, poses.positions[pose as usize]);
            }
            index = parent;
        }
        Plan::new(paths.into_iter().filter_map(Path::new).collect())
    }
}
