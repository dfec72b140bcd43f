//! Priority inheritance with backtracking (Okumura et al., AIJ 2022): one collision-free step for all.
//!
//! Each agent takes its best free vertex, and first pushes away whoever stands there. Two agents that
//! must pass in a corridor back out to a junction together: the swap operation of Okumura, IJCAI 2023.

use std::sync::Arc;

use mapf_core::{AgentId, Graph, Time, Vertex};
use mapf_lowlevel::{Distances, Planner};
use rand::RngCore;
use rand_chacha::ChaCha8Rng;
use smallvec::SmallVec;

use super::traffic::{STEP, Traffic};

/// A longer chain of pushes is refused, so that the recursion fits any thread's stack.
const MAX_PUSHES: u32 = 500;
/// Past this, a step looks down no more corridors, so that it ends in time on any map.
const MAX_STEP_WORK: u64 = 2_000_000;
/// The work of choosing one agent's move.
const MOVE_WORK: u64 = 4;
/// So many agents' distances stay in the first cache.
const BATCH: usize = 64;

/// The agent at each vertex. All zeros when empty, so that untouched pages cost no memory.
struct Floor(Vec<u32>);

impl Floor {
    fn get(&self, vertex: Vertex) -> Option<usize> {
        (self.0[vertex.index()] as usize).checked_sub(1)
    }

    fn set(&mut self, vertex: Vertex, agent: Option<usize>) {
        self.0[vertex.index()] = agent.map_or(0, |agent| agent as u32 + 1);
    }
}

pub(super) struct Pibt {
    graph: Arc<Graph>,
    distances: Vec<Distances>,
    now: Vec<Vertex>,
    next: Vec<Option<Vertex>>,
    standing: Floor,
    claimed: Floor,
    /// If set, agents follow it for as long as it advises them.
    pub traffic: Option<Traffic>,
    time: Time,
    pub rng: ChaCha8Rng,
    pub work: u64,
}

impl Pibt {
    pub fn new(planner: &Planner, rng: ChaCha8Rng) -> Self {
        let (instance, graph) = (planner.instance(), planner.instance().graph());
        Self {
            graph: graph.clone(),
            distances: instance.agent_ids().map(|agent| planner.distances(agent).clone()).collect(),
            now: Vec::new(),
            next: Vec::new(),
            standing: Floor(vec![0; graph.vertex_count()]),
            claimed: Floor(vec![0; graph.vertex_count()]),
            traffic: None,
            time: 0,
            rng,
            work: 0,
        }
    }

    /// Appends a configuration that follows `now` to `out`, unless it finds none. Agents choose in
    /// `order`, and the first of them must make the `forced` moves.
    pub fn step(
        &mut self,
        (now, time): (&[Vertex], Time),
        order: &[AgentId],
        forced: &[Vertex],
        out: &mut Vec<Vertex>,
    ) -> bool {
        self.time = time;
        now.clone_into(&mut self.now);
        self.next.clear();
        self.next.resize(now.len(), None);
        now.iter().enumerate().for_each(|(agent, &at)| self.standing.set(at, Some(agent)));
        let (first, rest) = order.split_at(forced.len());
        let found = first.iter().zip(forced).all(|(agent, &to)| self.claim(agent.index(), to))
            && rest.chunks(BATCH).all(|agents| {
                self.prefetch(agents);
                let mut agents = agents.iter().map(|agent| agent.index());
                agents.all(|agent| self.next[agent].is_some() || self.choose(agent, None, 0))
            });
        now.iter().for_each(|&at| self.standing.set(at, None));
        self.next.iter().flatten().for_each(|&to| self.claimed.set(to, None));
        if found {
            out.extend(self.next.iter().flatten());
        }
        found
    }

    /// Reads the distances that these agents will need. Read together, their cache misses overlap.
    fn prefetch(&self, agents: &[AgentId]) {
        let mut least = Time::MAX;
        for agent in agents.iter().map(|agent| agent.index()) {
            if self.now[agent] != self.distances[agent].target() {
                let successors = self.graph.successors(self.now[agent]).iter();
                least = successors.fold(least, |least, &to| least.min(self.distance(agent, to)));
            }
        }
        std::hint::black_box(least);
    }

    fn distance(&self, agent: usize, vertex: Vertex) -> Time {
        self.distances[agent].get(vertex).unwrap_or(Time::MAX)
    }

    fn advice(&self, agent: usize) -> Option<&Traffic> {
        self.traffic.as_ref().filter(|traffic| traffic.advises(agent, self.time))
    }

    /// Whether the move takes the agent towards its target.
    fn gains(&self, agent: usize, from: Vertex, to: Vertex) -> bool {
        match self.advice(agent) {
            Some(traffic) => traffic.cost(agent, to) < traffic.cost(agent, from),
            None => self.distance(agent, to) < self.distance(agent, from),
        }
    }

    /// Books a move, unless it collides with one booked before or leads away from the target for good.
    fn claim(&mut self, agent: usize, to: Vertex) -> bool {
        let swaps = |other: usize| self.next[other] == Some(self.now[agent]);
        let free = self.claimed.get(to).is_none()
            && !self.standing.get(to).is_some_and(swaps)
            && self.distances[agent].get(to).is_some();
        if free {
            self.book(agent, to);
        }
        free
    }

    fn book(&mut self, agent: usize, to: Vertex) {
        self.claimed.set(to, Some(agent));
        self.next[agent] = Some(to);
    }

    /// Finds the agent a move. If there is none, it stays, and whoever claimed its vertex must yield.
    fn choose(&mut self, agent: usize, pusher: Option<usize>, depth: u32) -> bool {
        let here = self.now[agent];
        if here == self.distances[agent].target() && self.claimed.get(here).is_none() {
            self.book(agent, here);
            return true;
        }
        self.work += MOVE_WORK;
        let mut moves = self.ranked_moves(agent, pusher);
        let partner = self.swap_partner(agent, moves[0].1);
        if partner.is_some() {
            moves.reverse();
        }
        for (rank, &(_, to)) in moves.iter().enumerate() {
            let blocker =
                self.standing.get(to).filter(|&other| other != agent && self.next[other].is_none());
            if (blocker.is_some() && depth == MAX_PUSHES)
                || !self.claim(agent, to)
                || blocker.is_some_and(|other| !self.choose(other, Some(agent), depth + 1))
            {
                continue;
            }
            if let Some(partner) = partner.filter(|&other| rank == 0 && self.next[other].is_none())
            {
                self.claim(partner, here);
            }
            return true;
        }
        self.book(agent, here);
        false
    }

    /// Nearest to the target first; then out of the pusher's way; then empty; then at random.
    fn ranked_moves(
        &mut self,
        agent: usize,
        pusher: Option<usize>,
    ) -> SmallVec<[(u64, Vertex); 5]> {
        let here = self.now[agent];
        let mut noise = self.rng.next_u32();
        let mut moves: SmallVec<[(u64, Vertex); 5]> = SmallVec::new();
        for (rank, &to) in self.graph.successors(here).iter().chain([&here]).enumerate() {
            let hinders = u32::from(pusher.is_some_and(|other| self.gains(other, here, to)));
            let is_taken = u32::from(self.standing.get(to).is_some());
            noise = noise.rotate_left(6);
            // Tolls seldom tie, so there the tie-breaks are weighed in.
            let cost = match self.advice(agent) {
                None => self.distance(agent, to),
                Some(_) if to == here => 1 << 20,
                Some(traffic) => {
                    let toll = traffic.toll(here, rank) + traffic.cost(agent, to);
                    let bother = (2 * hinders * STEP) + (is_taken * STEP / 2) + (noise & 3);
                    u32::from(!self.gains(agent, here, to)) << 21 | (toll + bother)
                }
            };
            let key = u64::from(cost) << 8 | u64::from(hinders << 7 | is_taken << 6 | noise & 63);
            moves.push((key, to));
        }
        moves.sort_unstable();
        moves
    }

    /// The neighbour that the agent should lead backwards to a junction, instead of going to `best`.
    fn swap_partner(&mut self, agent: usize, best: Vertex) -> Option<usize> {
        let here = self.now[agent];
        if best == here || self.graph.is_directed() || self.work > MAX_STEP_WORK {
            return None;
        }
        let mut work = 0;
        let ahead = self.standing.get(best).filter(|&other| {
            self.next[other].is_none() && self.must_swap([agent, other], [here, best], &mut work)
        });
        let partner = ahead.or_else(|| {
            let behind = self.graph.neighbours(here).iter().filter(|&&vertex| vertex != best);
            behind
                .filter_map(|&vertex| self.standing.get(vertex))
                .find(|&other| self.must_swap([other, agent], [here, best], &mut work))
        });
        let partner = partner.filter(|_| self.reaches_junction([best, here], &mut work));
        self.work += work;
        partner
    }

    /// The first two ways on from `at`. A dead end where an agent rests is none.
    fn exits(&self, [from, at]: [Vertex; 2]) -> [Option<Vertex>; 2] {
        let is_taken = |vertex: Vertex| {
            self.graph.neighbours(vertex).len() == 1
                && self.standing.get(vertex).is_some_and(|by| self.distances[by].target() == vertex)
        };
        let mut exits =
            self.graph.neighbours(at).iter().copied().filter(|&to| to != from && !is_taken(to));
        [exits.next(), exits.next()]
    }

    /// Whether pushing along the corridor would leave the two in the wrong order, with no junction met.
    fn must_swap(&self, [pusher, pushed]: [usize; 2], mut at: [Vertex; 2], work: &mut u64) -> bool {
        let gains = |agent, from, to| self.gains(agent, from, to);
        while gains(pusher, at[0], at[1]) {
            match self.exits(at) {
                [Some(_), Some(_)] => return false,
                [Some(exit), None] => at = [at[1], exit],
                _ => break,
            }
            *work += 1;
        }
        gains(pushed, at[1], at[0])
            && (self.distance(pusher, at[0]) == 0 || gains(pusher, at[0], at[1]))
    }

    /// Whether the corridor that is entered by this step leads to a junction.
    fn reaches_junction(&self, step: [Vertex; 2], work: &mut u64) -> bool {
        let mut at = step;
        while at[1] != step[0] {
            match self.exits(at) {
                [Some(exit), None] => at = [at[1], exit],
                [_, second] => return second.is_some(),
            }
            *work += 1;
        }
        false
    }
}
