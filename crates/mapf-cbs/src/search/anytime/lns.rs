//! Large-neighbourhood search by ejection chains, with simulated annealing.
//!
//! An agent takes a shorter path, and ejects those that it runs into. They find new paths in turn, and may
//! eject others, but none that has moved already. The chain is undone unless it ends at a cost that is
//! accepted, so between steps the draft is a valid plan. Better plans of other searches are merged into it.
//!
//! Some changes pay only together: an agent waits before it rests in a doorway, and several need not go round.
//! Chains seldom find those, but the exact search's lengths have them. So most rounds count no delay up to those.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use mapf_core::{AgentId, Path, Time};
use mapf_lowlevel::{FOREVER, Interrupted, Planner};
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::commons::Commons;
use super::draft::Draft;
use super::query::{BARRED, Terms};
use crate::context::{Purpose, Search, Turn, Worker};

/// The highest is for long corridors, where to give way takes that many steps.
const TOLLS: [u32; 4] = [1, 4, 16, 100];
const SIZES: [usize; 3] = [4, 12, 40];
/// The most agents that one path may eject. With more, chains seldom close.
const MAX_HITS: usize = 3;
/// The part of their delays that the agents yet to move are expected to need. It ends hopeless chains early.
const RESERVE: f64 = 0.7;
/// How often an agent takes the first path that is no longer than its last, which is quicker than the shortest.
const CONTENT: f64 = 0.7;
/// The mean loss that is accepted at the start of a cooling, in units of one step more than the agents' mean delay.
/// Each cooling takes twice the last one's work.
const HEAT: f64 = 3.0;
/// The part of the rounds that follow the exact search. The others take back the delays that did not pay.
const GUIDED: f64 = 0.8;
/// What an arm remembers of its past after each use.
const MEMORY: f64 = 0.99;

/// What the first agent of a chain must gain.
#[derive(Clone, Copy)]
enum Demand {
    Nothing,
    Step,
    /// A random part of its delay.
    Part,
}

#[derive(Clone, Copy)]
struct Shape {
    toll: u32,
    /// The most agents to move.
    size: usize,
    demand: Demand,
}

/// A shape of chain, with what it has lately saved and taken.
struct Arm {
    shape: Shape,
    gain: f64,
    work: f64,
    uses: f64,
}

pub(crate) struct Lns {
    draft: Draft,
    commons: Arc<Commons>,
    /// The version of the common plan that the draft last agreed with.
    seen: u64,
    arms: Vec<Arm>,
    /// The agents that have yet to start a chain in this round.
    waiting: Vec<AgentId>,
    /// The work when it last offered a plan.
    compared: u64,
}

impl Lns {
    /// Starts from the monitor's plan, which there must be.
    pub fn new(worker: &mut Worker, commons: Arc<Commons>, seed: u64) -> Result<Self, Interrupted> {
        let mut draft = Draft::new(&worker.planner, seed);
        let plan = worker.monitor.plan().expect("improving gets no share before there is a plan");
        for (agent, path) in worker.planner.instance().agent_ids().zip(plan.paths()) {
            worker.monitor.check()?;
            draft.place(agent, path.clone());
        }
        let mut shapes = Vec::new();
        for demand in [Demand::Nothing, Demand::Step, Demand::Part] {
            shapes.push(Shape { toll: 0, size: 1, demand });
            shapes.extend(
                TOLLS.iter().flat_map(|&toll| SIZES.map(|size| Shape { toll, size, demand })),
            );
        }
        // Until they have a record, short chains count as the better ones.
        let step = 10.0 * draft.cost as f64 / draft.shortest.len() as f64 + 1.0;
        let arm =
            |shape: Shape| Arm { shape, gain: 1.0, work: step * shape.size as f64, uses: 1.0 };
        let arms = shapes.into_iter().map(arm).collect();
        let seen = commons.replace(&worker.planner, &draft);
        commons.known.fetch_min(draft.cost, SeqCst);
        Ok(Self { draft, commons, seen, arms, waiting: Vec::new(), compared: 0 })
    }

    /// Each delayed agent in turn, and half the others, whose new paths may make room.
    fn next_agent(&mut self, worker: &Worker) -> Result<Option<AgentId>, Interrupted> {
        let (draft, Worker { planner, aims, .. }) = (&mut self.draft, worker);
        if self.waiting.is_empty() {
            draft.rasterize(planner)?;
            let is_guided = draft.rng.random_bool(GUIDED);
            draft.excuse(aims.as_deref().filter(|_| is_guided));
            let agents = planner.instance().agent_ids();
            self.waiting = agents.filter(|&it| draft.delay(it) > 0 || draft.rng.random()).collect();
            self.waiting.shuffle(&mut draft.rng);
        }
        Ok(self.waiting.pop())
    }

    /// Shares the work between the arms by what each saves for it.
    fn choose_arm(&mut self) -> usize {
        let rate = |arm: &Arm| arm.gain / arm.work;
        let best = self.arms.iter().map(rate).fold(f64::MIN_POSITIVE, f64::max);
        let weight = |&index: &usize| {
            let arm = &self.arms[index];
            (0.02 + rate(arm) / best) * arm.uses / arm.work
        };
        let indices = Vec::from_iter(0..self.arms.len());
        indices.choose_weighted(&mut self.draft.rng, weight).copied().unwrap_or(0)
    }

    /// Runs one chain, and returns the agents that it moved: none, unless it ends with delays of at most `accepted`.
    fn chain(
        &mut self,
        planner: &Planner,
        first: AgentId,
        Shape { toll, size, demand }: Shape,
        accepted: u64,
    ) -> Result<Vec<AgentId>, Interrupted> {
        let draft = &mut self.draft;
        let gain = match (demand, draft.delay(first)) {
            (Demand::Nothing, _) | (_, 0) => 0,
            (Demand::Step, _) => 1,
            (Demand::Part, delay) => draft.rng.random_range(1..=delay),
        };
        let (mut lifted, mut moved) = (VecDeque::from([first]), Vec::<(AgentId, Path)>::new());
        draft.lift(first);
        while let Some(&agent) = lifted.front() {
            let owed: u64 = lifted.iter().skip(1).map(|&it| u64::from(draft.delay(it))).sum();
            let slack = (accepted - draft.delays).saturating_sub((RESERVE * owed as f64) as u64);
            let length = draft.path(agent).length();
            let limit = match moved.is_empty() {
                true => length - gain,
                false => draft.free[agent.index()] + slack as Time,
            };
            let enough = if draft.rng.random_bool(CONTENT) { length.min(limit) } else { 0 };
            let hits = size.saturating_sub(lifted.len() + moved.len()).min(MAX_HITS) as u32;
            let terms = Terms { limit, enough, window: FOREVER, hits, toll };
            let Some((path, _)) = draft.search(planner, agent, terms)? else { break };
            let mut ejected = if hits > 0 { draft.collisions(&path) } else { Vec::new() };
            if ejected.iter().any(|other| draft.surcharges[other.index()] == BARRED) {
                break;
            }
            ejected.shuffle(&mut draft.rng);
            ejected.iter().for_each(|&other| draft.lift(other));
            lifted.extend(ejected);
            lifted.pop_front();
            moved.push((agent, draft.place(agent, path)));
            if !lifted.is_empty() {
                draft.toggle_bar(agent);
            }
        }
        let barred = moved.len() - usize::from(lifted.is_empty());
        moved[..barred].iter().for_each(|&(agent, _)| draft.toggle_bar(agent));
        if !lifted.is_empty() {
            for &(agent, _) in &moved {
                planner.interrupt().check()?;
                draft.lift(agent);
            }
            moved.extend(lifted.into_iter().map(|agent| (agent, draft.path(agent).clone())));
            for (agent, path) in moved.drain(..) {
                planner.interrupt().check()?;
                draft.place(agent, path);
            }
        }
        Ok(moved.into_iter().map(|(agent, _)| agent).collect())
    }

    fn commit(&mut self, planner: &Planner, moved: &[AgentId]) -> Result<(), Interrupted> {
        self.seen = self.commons.commit(planner, &mut self.draft, self.seen, moved)?;
        Ok(())
    }

    /// Takes what is better in the monitor's plan, and offers the result. Copying plans takes work too, so
    /// this waits for its turn unless it ends the solve.
    fn compare(&mut self, worker: &Worker) -> Result<(), Interrupted> {
        let (monitor, Commons { known, work, .. }) = (&worker.monitor, &*self.commons);
        let is_enough = self.draft.cost <= monitor.accepted_cost(monitor.lower_bound());
        if monitor.upper_bound() < Some(known.load(SeqCst))
            && let Some(plan) = monitor.plan()
        {
            self.draft.merge(&worker.planner, &plan)?;
            known.fetch_min(plan.sum_of_costs(), SeqCst);
            self.seen = self.commons.replace(&worker.planner, &self.draft);
        }
        let [best, work] = [known, work].map(|it| it.load(SeqCst));
        if self.draft.cost < best && (is_enough || work >= self.compared + best / 2) {
            known.fetch_min(self.draft.cost, SeqCst);
            monitor.offer(self.draft.plan());
            self.compared = work;
        }
        Ok(())
    }
}

impl Search for Lns {
    fn step(&mut self, worker: &mut Worker) -> Result<Turn, Interrupted> {
        self.commit(&worker.planner, &[])?;
        let Some(first) = self.next_agent(worker)? else { return Ok(Turn::Again) };
        let (arm, before) = (self.choose_arm(), self.draft.delays);
        let early = 1.0 - (self.commons.work.load(SeqCst) as f64 + 1.0).log2().fract();
        let heat = HEAT * (1.0 + before as f64 / self.draft.shortest.len() as f64) * early.powi(4);
        let loss = -heat * (1.0 - self.draft.rng.random::<f64>()).ln();
        let moved =
            self.chain(&worker.planner, first, self.arms[arm].shape, before + loss as u64)?;
        let (arm, work) = (&mut self.arms[arm], self.draft.take_work() + 10);
        arm.gain = arm.gain * MEMORY + before.saturating_sub(self.draft.delays) as f64;
        arm.work = arm.work * MEMORY + work as f64;
        arm.uses = arm.uses * MEMORY + 1.0;
        self.commit(&worker.planner, &moved)?;
        self.compare(worker)?;
        let work = work + self.draft.take_work();
        self.commons.work.fetch_add(work, SeqCst);
        worker.charge(work);
        Ok(Turn::Again)
    }

    fn purpose(&self) -> Purpose {
        Purpose::Improvement
    }
}

#[cfg(test)]
mod tests {
    use mapf_core::{Graph, Instance, Plan, validate};

    use super::*;
    use crate::Config;
    use crate::context::{Cancel, Monitor, SEED};

    /// One agent rests in a corridor, and three go 24 steps round it. To wait for them would take it 59.
    /// A row of idle agents keeps the mean delay, and so the heat, too low to stumble on that.
    #[test]
    fn an_agent_waits_for_several_if_the_exact_search_says_so() {
        let is_free = |x, y| match x {
            _ if y > 12 => y == 14,
            57 | 61 => true,
            58..=60 => y == 0 || y == 12 || (x, y) == (59, 1),
            63 | 65 | 67 => y <= 1,
            _ => y == 0,
        };
        let row = |y| String::from_iter((0..68).map(|x| if is_free(x, y) { '.' } else { '@' }));
        let graph = Graph::from_ascii(&Vec::from_iter((0..15).map(row)).join("/")).unwrap();
        let ends = [((59, 1), (59, 0)), ((0, 0), (63, 1)), ((1, 0), (65, 1)), ((2, 0), (67, 1))];
        let ends = ends.into_iter().chain((0..68).map(|x| ((x, 14), (x, 14))));
        let (instance, config) = (Instance::on_grid(graph, ends).unwrap(), Config::default());
        let planner = Planner::new(&instance);
        let mut draft = Draft::new(&planner, SEED);
        for agent in [0, 3, 2, 1].into_iter().chain(4..72).map(AgentId::new) {
            let terms = Terms { limit: 99, enough: 0, window: FOREVER, hits: 0, toll: 0 };
            let (path, _) = draft.search(&planner, agent, terms).unwrap().unwrap();
            draft.place(agent, path);
        }
        let improve = |plan: Plan, aims| {
            let monitor = Monitor::new(&config, &Cancel::new(), None, None);
            monitor.offer(plan);
            let mut worker = Worker::new(&config, &monitor, planner.fork());
            worker.aims = aims;
            let mut lns = Lns::new(&mut worker, Arc::new(Commons::between(1)), SEED).unwrap();
            (0..5000).for_each(|_| _ = lns.step(&mut worker).unwrap());
            let plan = monitor.plan().unwrap();
            validate(&instance, &plan).unwrap();
            plan.sum_of_costs()
        };
        assert_eq!(improve(draft.plan(), None), 1 + 3 * (65 + 24));
        let aims = [&[60, 64, 65, 66][..], &[0; 68]].concat();
        assert_eq!(improve(draft.plan(), Some(aims)), 60 + 3 * 65);
    }

    /// Three threads at their worst: each runs a chain, from one of the same few agents, before any commits.
    #[test]
    fn chains_that_run_at_once_leave_one_valid_plan() {
        let cell = |index: u32| (index % 8, index / 8);
        let ends = (0..24).map(|it| (cell(it * 5 % 64), cell((it * 11 + 30) % 64)));
        let instance =
            Instance::on_grid(Graph::from_grid(8, 8, |_, _| true).unwrap(), ends).unwrap();
        let first = crate::Solver::new(Config::default().suboptimality(3.0)).solve(&instance);
        let config = Config::default();
        let monitor = Monitor::new(&config, &Cancel::new(), None, None);
        monitor.offer(first.unwrap().plan.unwrap());
        let mut worker = Worker::new(&config, &monitor, Planner::new(&instance));
        let commons = Arc::new(Commons::between(3));
        let mut threads =
            [0, 1, 2].map(|seed| Lns::new(&mut worker, commons.clone(), seed).unwrap());
        let mut clashes = 0;
        for _ in 0..500 {
            let chains = threads.each_mut().map(|lns| {
                let (first, arm) =
                    (AgentId::new(lns.draft.rng.random_range(0..6)), lns.choose_arm());
                let (shape, accepted) = (lns.arms[arm].shape, lns.draft.delays + 2);
                lns.chain(&worker.planner, first, shape, accepted).unwrap()
            });
            clashes += usize::from(chains[0].iter().any(|agent| chains[1].contains(agent)));
            for (thread, moved) in (0..3).cycle().zip(chains.into_iter().chain([vec![], vec![]])) {
                threads[thread].commit(&worker.planner, &moved).unwrap();
                validate(&instance, &threads[thread].draft.plan()).unwrap();
            }
            assert!(threads.iter().all(|lns| lns.draft.plan() == threads[0].draft.plan()));
        }
        assert!(clashes > 10, "{clashes}");
    }
}
