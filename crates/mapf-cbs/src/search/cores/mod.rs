//! Core-guided search: the exact search of the `best` preset.
//!
//! A *core* names some agents, each with a length, and says that every plan gives at least one of them that
//! length or more. [`hitting_set`] finds the cheapest lengths that satisfy all known cores and the clauses that
//! they follow from, which is a lower bound. The [`prover`] takes them as deadlines. It finds a plan that meets
//! them, which is then optimal, or else new cores.
//!
//! The constraint tree multiplies the work for agents that never meet. Here each cluster of agents yields its
//! own few cores, and the work adds up.

mod atoms;
mod branch;
mod clauses;
mod exchange;
mod explain;
mod guides;
mod harvest;
mod hitting_set;
mod oll;
mod pairs;
mod patience;
mod prover;
mod recall;
mod record;
mod round;
mod sat;
mod state;
mod sums;
mod watches;

use mapf_core::{AgentId, Time};
use mapf_lowlevel::Interrupted;
use mapf_symmetry::SplitKind;

use crate::context::{Node, Purpose, Search, Turn, Worker};
use atoms::Statement;
pub(crate) use exchange::Link;
use harvest::Harvest;
use hitting_set::{Answer, HittingSet};
use round::Round;
use state::{Prover, Verdict};

/// The failures between restarts, at first. Each restart without a core allows a tenth more.
const RESTART_FAILURES: u64 = 50;
/// A pass that has a core ends after so many steps without another. Where many conflicts are left, the
/// cheapest lengths are slow to find and cores are plenty, so it gets one more for every few of them.
const PASS_STEPS: usize = 5;
const MAX_PASS_STEPS: usize = 12;
const CONFLICTS_PER_STEP: usize = 24;
/// The prover waits for the cheapest lengths for this much work, and so many times its last pass's.
const MIN_PATIENCE: u64 = if cfg!(test) { 200 } else { 80_000 };
const PATIENCE: u64 = 4;
/// The planner never forgets a constraint set, so it is replaced when it has this many.
const MAX_SETS: usize = if cfg!(test) { 150 } else { 400_000 };

pub(crate) struct Cores {
    /// No other search holds its constraint sets, so its planner can be replaced.
    own: Worker,
    hitting_set: HittingSet,
    prover: Prover,
    harvest: Harvest,
    cores: u64,
    round: Round,
    /// Of this pass of the round, or 0 between passes.
    steps_left: usize,
    /// The weakest kind of split that this pass makes before its last step.
    weakest: SplitKind,
    interval: u64,
    restart_at: u64,
    /// The prover's work up to the end of the last pass.
    earlier_passes: u64,
    last_pass: u64,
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
                link.exchange.write([[Statement::at_least(agent, length)].into()]);
            }
        }
        let own = worker.fork();
        Ok(Self {
            harvest: Harvest::new(worker, root, &shortest, &link)?,
            hitting_set: HittingSet::new(&own.monitor, link.clone(), shortest),
            prover: Prover::new(&own, root, link),
            own,
            round: Round::default(),
            cores: 0,
            steps_left: 0,
            weakest: SplitKind::Standard,
            interval: RESTART_FAILURES,
            restart_at: 0,
            earlier_passes: 0,
            last_pass: 0,
            work: 0,
        })
    }

    fn advance(&mut self, aims: &mut Option<Vec<Time>>) -> Result<(), Interrupted> {
        self.own.monitor.check()?;
        self.heed_other_threads();
        if self.steps_left == 0 {
            return self.choose_deadlines(aims);
        }
        if self.own.planner.set_count() > MAX_SETS {
            self.own.renew();
            self.prover.intern_sets(&mut self.own);
        }
        self.steps_left -= 1;
        match self.prover.step(&mut self.own, (self.steps_left > 0).then_some(self.weakest))? {
            Verdict::Plan => {
                if self.prover.node.conflicts().is_empty() {
                    self.own.monitor.offer(self.prover.node.plan());
                }
                self.end_pass();
            }
            Verdict::Core(core, lemmas) => {
                if !lemmas.is_empty() {
                    tracing::trace!(?core, "core");
                    self.own.stats.cores += 1;
                    self.cores += 1;
                }
                self.prover.link.exchange.write(lemmas);
                (self.interval, self.round.has_core) = (RESTART_FAILURES, true);
                let (shortest, activity) =
                    (&self.hitting_set.shortest, &self.prover.clauses.activity);
                let agent = self.round.likeliest(&core, shortest, activity);
                let steps = PASS_STEPS + self.prover.node.conflicts().len() / CONFLICTS_PER_STEP;
                self.set_aside(agent.as_slice(), steps);
            }
            Verdict::Declined(kind) => {
                self.harvest.note_declined(kind);
                self.end_pass();
            }
            Verdict::Open if self.steps_left == 0 => self.end_pass(),
            Verdict::Open
                if self.prover.failures() >= self.restart_at || self.prover.is_overfull() =>
            {
                self.interval = self.interval.saturating_add(self.interval / 10);
                self.end_pass();
            }
            Verdict::Open => {}
        }
        Ok(())
    }

    /// A core of theirs that refutes this round's deadlines would only be found again.
    fn heed_other_threads(&mut self) {
        let link = &self.prover.link;
        for core in link.exchange.cores.receive(link.thread) {
            let late = core.iter().map(|statement| statement.late_agent(&self.round.deadlines));
            if self.steps_left > 0
                && let Some(agents) = late.collect::<Option<Vec<_>>>()
            {
                self.set_aside(&agents, self.steps_left);
            }
        }
    }

    /// Goes on without these agents, for a few steps.
    fn set_aside(&mut self, agents: &[AgentId], steps: usize) {
        match self.round.set_aside(agents) {
            true => self.restart(steps.min(MAX_PASS_STEPS), SplitKind::Standard),
            false => self.end_pass(),
        }
    }

    fn choose_deadlines(&mut self, aims: &mut Option<Vec<Time>>) -> Result<(), Interrupted> {
        if self.round.repeat(self.prover_work()) {
            self.restart(PASS_STEPS, SplitKind::Standard);
            return Ok(());
        }
        if let Some((deadlines, steps)) = self.harvest.next(self.cores) {
            self.round = Round::new(deadlines, 0);
            self.restart(steps, harvest::WEAKEST);
            return Ok(());
        }
        match self.hitting_set.step(MIN_PATIENCE + PATIENCE * self.last_pass) {
            Answer::Lengths(lengths) => {
                let lengths = aims.insert(lengths);
                if !self.harvest.next_batch(self.cores) {
                    // No further pass begins once the round has taken as long as the answer did.
                    let budget = self.prover_work() + self.hitting_set.last_answer;
                    self.round = Round::new(lengths.iter().copied().map(Some).collect(), budget);
                    self.restart(usize::MAX, SplitKind::Standard);
                }
            }
            Answer::Impossible => return Err(self.own.exhausted()),
            Answer::Again => {}
        }
        Ok(())
    }

    fn restart(&mut self, steps: usize, weakest: SplitKind) {
        self.prover.restart(&self.own, &self.round.deadlines);
        self.restart_at = self.prover.failures().saturating_add(self.interval);
        (self.steps_left, self.weakest) = (steps, weakest);
    }

    fn prover_work(&self) -> u64 {
        self.own.work() + self.prover.work()
    }

    fn end_pass(&mut self) {
        let work = self.prover_work();
        self.last_pass = work - std::mem::replace(&mut self.earlier_passes, work);
        self.steps_left = 0;
    }
}

impl Search for Cores {
    fn step(&mut self, worker: &mut Worker) -> Result<Turn, Interrupted> {
        let result = self.advance(&mut worker.aims);
        worker.stats.add(&self.own.take_stats());
        let work = self.prover_work() + self.hitting_set.work();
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

    use super::*;
    use crate::context::{Cancel, Monitor};
    use crate::{Agent, Config, Graph, Instance, Preset, Solver, Status};

    /// A search whose root has these paths, as numbers of free cells. It is the first of so many threads.
    fn begin(map: &str, paths: &[&[usize]], threads: usize) -> Cores {
        let graph = Graph::from_ascii(map).unwrap();
        let cells: Vec<_> = graph.vertices().collect();
        let agent =
            |path: &&[usize]| Agent { start: cells[path[0]], target: cells[path[path.len() - 1]] };
        let (instance, config) =
            (Instance::new(graph, paths.iter().map(agent)).unwrap(), Config::default());
        let monitor = Monitor::new(&config, &Cancel::new(), None, None);
        let mut worker = Worker::new(&config, &monitor, mapf_lowlevel::Planner::new(&instance));
        let mut root = Node::empty(&worker.planner);
        for (agent, path) in instance.agent_ids().zip(paths) {
            root.place(
                agent,
                crate::Path::new(path.iter().map(|&cell| cells[cell]).collect()).unwrap(),
            );
        }
        Cores::new(&mut worker, &root, Link::between(threads).next().unwrap()).unwrap()
    }

    #[test]
    fn a_core_of_another_thread_sets_aside_only_the_deadlines_that_it_refutes() {
        let mut cores = begin("../../../..", &[&[0, 1], &[2, 3], &[4, 5], &[6, 7]], 2);
        let link = cores.prover.link.clone();
        cores.round = Round::new(vec![Some(3); 4], 0);
        cores.restart(usize::MAX, SplitKind::Standard);
        let mut hear = |core: [(usize, Time); 2]| {
            let core = core.map(|(agent, length)| Statement::at_least(AgentId::new(agent), length));
            link.exchange.cores.send(1, || core.into());
            cores.heed_other_threads();
            (cores.round.deadlines.iter().flatten().count(), cores.steps_left)
        };
        assert_eq!(hear([(0, 4), (1, 3)]), (4, usize::MAX));
        assert_eq!(hear([(0, 4), (1, 4)]), (2, MAX_PASS_STEPS));
        assert_eq!(hear([(1, 4), (2, 4)]), (2, MAX_PASS_STEPS));
        assert_eq!(hear([(2, 9), (3, 4)]), (0, 0));
    }

    #[test]
    fn the_harvest_comes_back_to_a_target_split() {
        // The second agent meets the first at its target, or else on the way there.
        let mut cores = begin(".../.../...", &[&[3, 4, 5], &[1, 2, 5, 8]], 1);
        cores.harvest.next_batch(0);
        let rounds = [(); 2].map(|()| {
            cores.advance(&mut None).unwrap();
            while cores.steps_left > 0 {
                cores.advance(&mut None).unwrap();
            }
            (cores.cores, cores.own.stats.splits.target, cores.harvest.next_batch(0))
        });
        assert_eq!(rounds, [(0, 0, true), (1, 1, false)]);
    }

    /// The limits on sets and clauses are tiny in this build, so these solves pass them many times.
    /// Pairs get mutex propagation early, too.
    #[test]
    fn forgetting_changes_no_cost() {
        let graph =
            Graph::from_ascii("......./.@..@../...@.../.@...@./......./..@.@../.......").unwrap();
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let (mut long_solves, mut mutex_splits) = (0, 0);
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
            mutex_splits += cores.stats.splits.mutex;
            long_solves += u32::from(cores.stats.expanded > 60);
        }
        assert!(long_solves >= 10 && mutex_splits >= 100, "{long_solves} {mutex_splits}");
    }
}
