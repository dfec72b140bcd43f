//! Core-guided search: the exact search of the `best` preset.
//!
//! A *core* names some agents, each with a length, and says that every plan gives at least one of them that
//! length or more. [`hitting_set`] finds the cheapest lengths that satisfy all known cores, which is a lower bound.
//! The [`prover`] takes them as deadlines. It finds a plan that meets them, which is then optimal, or else
//! a new core.
//!
//! The constraint tree multiplies the work for agents that never meet. Here each cluster of agents yields its
//! own few cores, and the work adds up.

mod atoms;
mod branch;
mod clauses;
mod counters;
mod exchange;
mod explain;
mod hitting_set;
mod pairs;
mod prover;
mod sat;
mod state;

use mapf_core::Time;
use mapf_lowlevel::Interrupted;

use crate::context::{Node, Purpose, Search, Turn, Worker};
use exchange::Entry;
pub(crate) use exchange::Link;
use hitting_set::{Answer, HittingSet};
use prover::Verdict;
use state::Prover;

/// The failures between restarts, at first. Each restart without a core allows a tenth more.
const RESTART_FAILURES: u64 = 50;
/// The planner never forgets a constraint set, so it is replaced when it has this many.
const MAX_SETS: usize = if cfg!(test) { 150 } else { 400_000 };

pub(crate) struct Cores {
    /// No other search holds its constraint sets, so its planner can be replaced.
    own: Worker,
    link: Link,
    hitting_set: HittingSet,
    prover: Prover,
    /// The lengths that the prover is trying, unless new ones are needed.
    deadlines: Option<Vec<Time>>,
    interval: u64,
    restart_at: u64,
    work: u64,
}

impl Cores {
    /// Goes on from the cores that the solve has so far.
    pub fn new(worker: &mut Worker, root: &Node, link: Link) -> Result<Self, Interrupted> {
        let mut shortest = Vec::new();
        for agent in worker.planner.instance().agent_ids() {
            let length = root.path(agent).length();
            shortest.push(
                worker.planner.length(worker.planner.unconstrained(agent))?.unwrap_or(length),
            );
            // Joint search has solved this agent's component. Some optimal plan has its paths, if not all do.
            if shortest[agent.index()] < length {
                link.exchange.write(Entry::Core(vec![(agent, length)]));
            }
        }
        let own = worker.fork();
        let (hitting_set, prover) =
            (HittingSet::new(&own, link.clone(), shortest), Prover::new(&own, root));
        Ok(Self {
            own,
            link,
            hitting_set,
            prover,
            deadlines: None,
            interval: RESTART_FAILURES,
            restart_at: 0,
            work: 0,
        })
    }

    fn advance(&mut self) -> Result<(), Interrupted> {
        self.own.monitor.check()?;
        if !self.hitting_set.catch_up(self.deadlines.as_deref()) {
            self.deadlines = None;
        }
        self.own.monitor.raise(self.hitting_set.bound);
        if self.deadlines.is_none() {
            return self.choose_deadlines();
        }
        if self.own.planner.set_count() > MAX_SETS {
            self.own.renew();
            self.prover.intern_sets(&mut self.own);
        }
        match self.prover.step(&mut self.own)? {
            Verdict::Plan => self.own.monitor.offer(self.prover.node.plan()),
            Verdict::Core(core) => {
                tracing::trace!(?core);
                self.own.stats.cores += 1;
                self.link.exchange.write(Entry::Core(core));
            }
            Verdict::Open
                if self.prover.failures() >= self.restart_at || self.prover.is_overfull() =>
            {
                self.restart(self.interval.saturating_add(self.interval / 10));
            }
            Verdict::Open => {}
        }
        Ok(())
    }

    fn choose_deadlines(&mut self) -> Result<(), Interrupted> {
        match self.hitting_set.solve() {
            Answer::Lengths(lengths) => {
                self.deadlines = Some(lengths);
                self.restart(RESTART_FAILURES);
            }
            Answer::Impossible => return Err(self.own.exhausted()),
            Answer::Again => {}
        }
        Ok(())
    }

    fn restart(&mut self, interval: u64) {
        self.prover.restart(&self.own, &self.link, self.deadlines.as_deref().unwrap_or_default());
        (self.interval, self.restart_at) =
            (interval, self.prover.failures().saturating_add(interval));
    }
}

impl Search for Cores {
    fn step(&mut self, worker: &mut Worker) -> Result<Turn, Interrupted> {
        let result = self.advance();
        worker.stats.add(&self.own.take_stats());
        let work = self.own.work() + self.hitting_set.work() + self.prover.work();
        worker.charge(work.saturating_sub(std::mem::replace(&mut self.work, work)));
        result.map(|()| Turn::Again)
    }

    fn purpose(&self) -> Purpose {
        Purpose::Exact
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::seq::SliceRandom;

    use crate::{Agent, Config, Graph, Instance, Preset, Solver, Status};

    /// The limits on sets and clauses are tiny in this build, so these solves pass them many times.
    #[test]
    fn forgetting_changes_no_cost() {
        let graph =
            Graph::from_ascii("......./.@..@../...@.../.@...@./......./..@.@../.......").unwrap();
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut long_solves = 0;
        for round in 0..60 {
            let [starts, targets] = [(); 2].map(|()| {
                let mut vertices: Vec<_> = graph.vertices().collect();
                vertices.shuffle(&mut rng);
                vertices
            });
            let agents = starts
                .into_iter()
                .zip(targets)
                .take(11)
                .map(|(start, target)| Agent { start, target });
            let instance = Instance::new(graph.clone(), agents).unwrap();
            let solve = |config: Config| Solver::new(config).solve(&instance).unwrap();
            let cores = solve(Config::default().anytime(false).joint(false).threads(1 + round % 2));
            let tree = solve(Config::preset(Preset::Cbsh2Rtc));
            assert_eq!((cores.status, tree.status), (Status::Optimal, Status::Optimal));
            assert_eq!(cores.lower_bound, tree.lower_bound);
            mapf_core::validate(&instance, &cores.plan.unwrap()).unwrap();
            long_solves += u32::from(cores.stats.expanded > 60);
        }
        assert!(long_solves >= 10, "{long_solves}");
    }
}
