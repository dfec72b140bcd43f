//! A first plan where the map is too crowded for prioritized planning: a few runs of LaCAM.
//!
//! The first run is plain, to have a plan early. While the best plan shows congestion, later runs follow
//! routes that avoid each other, for as long as this pays.

use mapf_core::{AgentId, Plan};
use mapf_lowlevel::Interrupted;

use super::lacam::{Attempt, Lacam};
use super::traffic::Traffic;
use crate::context::{Purpose, Search, Turn, Worker};

/// A plan shows congestion if it costs this many times the lower bound.
const CONGESTED: f64 = 1.3;
/// Another run is made if the last one cut the cost to this part of the best before it.
const PROGRESS: f64 = 0.98;
/// The part of the gap that another run is expected to close.
const PROMISE: f64 = 0.25;
/// The patience of the first attempt, and of those that follow routes.
const PATIENCE: usize = 16;

pub(crate) struct InitialPlan {
    lacam: Lacam,
    patience: usize,
    /// The cost of its own best plan.
    best: Option<u64>,
    work: u64,
    /// The agents to give new routes before the next run.
    unrouted: Vec<AgentId>,
}

/// Whether there is no plan yet, or only one that shows congestion.
fn is_needed(Worker { monitor, .. }: &Worker) -> bool {
    monitor.upper_bound().is_none_or(|cost| cost as f64 >= CONGESTED * monitor.lower_bound() as f64)
}

impl InitialPlan {
    pub fn new(worker: &mut Worker) -> Result<Self, Interrupted> {
        let mut lacam = Lacam::new(worker);
        lacam.start(PATIENCE);
        Ok(Self { lacam, patience: PATIENCE, best: None, work: 0, unrouted: Vec::new() })
    }

    /// Offers a plan. True if another run follows.
    fn record(&mut self, worker: &Worker, plan: Plan) -> bool {
        let cost = plan.sum_of_costs();
        worker.monitor.offer(plan);
        let has_stalled =
            self.best.replace(cost).is_some_and(|best| cost as f64 > PROGRESS * best as f64);
        if has_stalled || !is_needed(worker) {
            return false;
        }
        let traffic = &mut self.lacam.pibt.traffic;
        *traffic = traffic.take().or_else(|| Traffic::new(&worker.planner));
        self.unrouted = worker.planner.instance().agent_ids().collect();
        self.lacam.start(PATIENCE);
        self.lacam.pibt.traffic.is_some()
    }

    /// False once the plan is as good as it gets.
    fn advance(&mut self, worker: &mut Worker) -> Result<bool, Interrupted> {
        if let (Some(agent), Some(traffic)) = (self.unrouted.pop(), &mut self.lacam.pibt.traffic) {
            worker.charge(worker.planner.instance().graph().vertex_count() as u64 / 2);
            return traffic.reroute(&worker.planner, agent);
        }
        Ok(match self.lacam.advance(worker)? {
            Attempt::Open => true,
            Attempt::Solved(plan) => self.record(worker, plan),
            Attempt::Abandoned if self.best.is_none() => {
                self.patience = self.patience.saturating_mul(2);
                self.lacam.start(self.patience);
                true
            }
            // That there is no plan is for the search to say that can name the agents.
            Attempt::Abandoned | Attempt::Exhausted => false,
        })
    }
}

impl Search for InitialPlan {
    fn step(&mut self, worker: &mut Worker) -> Result<Turn, Interrupted> {
        let before = worker.work();
        let goes_on = is_needed(worker) && self.advance(worker)?;
        self.work += worker.work() - before;
        Ok(if goes_on { Turn::Again } else { Turn::Done(None) })
    }

    fn promise(&self, worker: &Worker, gap: f64) -> Option<f64> {
        let prize = if worker.monitor.gap().is_some() { PROMISE * gap } else { gap };
        Some(prize * (self.work as f64 / self.lacam.least_work() as f64).min(1.0))
    }

    fn purpose(&self) -> Purpose {
        Purpose::Plan
    }
}
