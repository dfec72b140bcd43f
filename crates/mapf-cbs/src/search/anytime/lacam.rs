//! LaCAM (Okumura, AAAI 2023): depth-first search over configurations, for a first plan.
//!
//! PIBT proposes each successor. Every return to a configuration forces other moves on its first agents,
//! until all have been tried, so no successor is missed. An attempt has a bounded memory.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use mapf_core::{AgentId, Graph, Path, Plan, Time, Vertex};
use mapf_lowlevel::Interrupted;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::pibt::Pibt;
use crate::context::{SEED, Worker};

/// What the nodes may take, unless a few times the longest path would not fit.
const MAX_BYTES: usize = 40 << 20;
const NODE_BYTES: usize = 64;

struct Node {
    parent: u32,
    time: Time,
    /// The next try forces the moves of this many agents, and `tried` counts through their combinations.
    forced: u32,
    tried: u64,
}

pub(super) enum Attempt {
    Open,
    Solved(Plan),
    /// It has run out of steps or of memory.
    Abandoned,
    /// Every configuration has been seen.
    Exhausted,
}

pub(super) struct Lacam {
    pub pibt: Pibt,
    targets: Vec<Vertex>,
    nodes: Vec<Node>,
    /// For each node, every agent's vertex, and the agents by priority.
    configurations: Vec<Vertex>,
    orders: Vec<AgentId>,
    /// By hash alone: a collision hides a configuration, and cannot make a plan invalid.
    known: FxHashMap<u64, u32>,
    stack: Vec<u32>,
    /// The steps that this attempt has left.
    patience: usize,
    /// The longest distance, and some to spare.
    horizon: usize,
    max_nodes: usize,
}

impl Lacam {
    pub fn new(worker: &Worker) -> Self {
        let (planner, agents) = (&worker.planner, worker.planner.instance().agents());
        let distance = |id: AgentId| planner.distances(id).get(agents[id.index()].start);
        let mut order: Vec<AgentId> = planner.instance().agent_ids().collect();
        order.sort_by_key(|&agent| Reverse(distance(agent)));
        let longest = order.first().and_then(|&agent| distance(agent)).unwrap_or(0) as usize;
        let horizon = longest + 100;
        Self {
            pibt: Pibt::new(planner, ChaCha8Rng::seed_from_u64(SEED)),
            targets: agents.iter().map(|agent| agent.target).collect(),
            nodes: Vec::new(),
            configurations: agents.iter().map(|agent| agent.start).collect(),
            orders: order,
            known: FxHashMap::default(),
            stack: Vec::new(),
            patience: 0,
            horizon,
            max_nodes: (MAX_BYTES / (NODE_BYTES + 8 * agents.len())).max(8 * horizon),
        }
    }

    /// Begins an attempt, whose steps may be so many times the longest distance.
    pub fn start(&mut self, patience: usize) {
        self.patience = self.horizon.saturating_mul(patience);
        self.configurations.truncate(self.targets.len());
        self.orders.truncate(self.targets.len());
        self.nodes.clear();
        self.nodes.push(Node { parent: 0, time: 0, forced: 0, tried: 0 });
        self.known.clear();
        self.known.insert(FxBuildHasher.hash_one(&self.configurations[..]), 0);
        self.stack = vec![0];
    }

    /// About the work of a run that meets no trouble.
    pub fn least_work(&self) -> usize {
        3 * self.targets.len() * self.horizon
    }

    fn span(&self, node: u32) -> std::ops::Range<usize> {
        node as usize * self.targets.len()..(node as usize + 1) * self.targets.len()
    }

    /// The next combination of moves to force at a node, or `None` if all have been tried.
    fn next_forced(&mut self, graph: &Graph, id: u32) -> Option<Vec<Vertex>> {
        let span = self.span(id);
        let node = &mut self.nodes[id as usize];
        let (mut digits, mut is_last) = (node.tried, true);
        let agents = self.orders[span.clone()].get(..node.forced as usize)?;
        let moves = agents.iter().map(|agent| {
            let here = self.configurations[span.start + agent.index()];
            let choices = graph.successors(here).len() as u64 + 1;
            let digit = digits % choices;
            digits /= choices;
            is_last &= digit + 1 == choices;
            // Each node begins with another move, so that no direction is favoured.
            let choice = (digit + u64::from(id)) % choices;
            graph.successors(here).get(choice as usize).copied().unwrap_or(here)
        });
        let moves = moves.collect();
        (node.forced, node.tried) =
            if is_last { (node.forced + 1, 0) } else { (node.forced, node.tried + 1) };
        Some(moves)
    }

    /// Goes on from the configuration that PIBT has just appended.
    fn enter(&mut self, parent: u32) {
        let new = self.nodes.len() as u32;
        let span = self.span(new);
        let hash = FxBuildHasher.hash_one(&self.configurations[span.clone()]);
        let id = *self.known.entry(hash).or_insert(new);
        if id != new {
            self.configurations.truncate(span.start);
            if id != parent && self.stack.len() < self.max_nodes && self.pibt.rng.random_bool(0.9) {
                self.stack.push(id);
            }
            return;
        }
        // Whoever has been away from its target for longest comes first.
        for (from, arrived) in [(parent, false), (0, true)] {
            for index in self.span(from) {
                let agent = self.orders[index];
                let at = self.configurations[span.start + agent.index()];
                if (at == self.targets[agent.index()]) == arrived {
                    self.orders.push(agent);
                }
            }
        }
        let time = self.nodes[parent as usize].time + 1;
        self.nodes.push(Node { parent, time, forced: 0, tried: 0 });
        self.stack.push(id);
    }

    fn plan(&self, worker: &Worker, last: u32) -> Result<Plan, Interrupted> {
        let parent = |&id: &u32| (id != 0).then(|| self.nodes[id as usize].parent);
        let starts: Vec<usize> =
            std::iter::successors(Some(last), parent).map(|id| self.span(id).start).collect();
        let mut paths = Vec::new();
        for agent in 0..self.targets.len() {
            worker.monitor.check()?;
            let vertices = starts.iter().rev().map(|start| self.configurations[start + agent]);
            paths.extend(Path::new(vertices.collect()));
        }
        Ok(Plan::new(paths))
    }

    /// Tries one successor.
    pub fn advance(&mut self, worker: &mut Worker) -> Result<Attempt, Interrupted> {
        if self.patience == 0 || self.nodes.len() >= self.max_nodes {
            return Ok(Attempt::Abandoned);
        }
        self.patience -= 1;
        let Some(&id) = self.stack.last() else { return Ok(Attempt::Exhausted) };
        let span = self.span(id);
        if self.configurations[span.clone()] == self.targets {
            return self.plan(worker, id).map(Attempt::Solved);
        }
        let Some(forced) = self.next_forced(worker.planner.instance().graph(), id) else {
            self.stack.pop();
            return Ok(Attempt::Open);
        };
        let (now, time) =
            (self.configurations[span.clone()].to_vec(), self.nodes[id as usize].time);
        if self.pibt.step((&now, time), &self.orders[span], &forced, &mut self.configurations) {
            self.enter(id);
        }
        worker.charge(std::mem::take(&mut self.pibt.work) + now.len() as u64 / 2);
        Ok(Attempt::Open)
    }
}
