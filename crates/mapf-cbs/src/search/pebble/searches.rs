//! The decision and the construction, as searches that take turns. Any plan ends both.

use mapf_core::{AgentId, Path, Plan};
use mapf_lowlevel::Interrupted;

use super::component::{Component, components};
use super::construct::Construction;
use super::crowd::GaveUp;
use super::decide::deadlock;
use super::meter::Meter;
use super::schedule::schedule;
use crate::Reason;
use crate::context::{Purpose, Search, Turn, Worker};

/// The greatest sum of costs, at 4 bytes a step in each copy of the plan. More would give plans for
/// larger crowds.
const MAX_COST: u64 = 1 << 25;

/// Decides whether a plan exists. The graph must be undirected, and the rules the textbook's.
pub(crate) struct Feasibility;

impl Search for Feasibility {
    fn step(&mut self, worker: &mut Worker) -> Result<Turn, Interrupted> {
        let mut meter = Meter::new(&worker.monitor);
        let components = components(worker.planner.instance(), &mut meter)?;
        if let Some(agents) = deadlock(&components, &mut meter)? {
            return Err(worker.monitor.stop(Reason::Deadlock(agents)));
        }
        tracing::debug!("a plan exists");
        worker.charge(meter.work / 4);
        // Without `anytime`, a solve returns no plan short of its goal.
        let next = worker.config.anytime.then(|| Box::new(RuleBased::new(components)) as _);
        Ok(Turn::Done(next))
    }

    fn purpose(&self) -> Purpose {
        Purpose::Feasibility
    }
}

/// Constructs a plan for one component after another.
pub(super) struct RuleBased {
    waiting: Vec<Component>,
    current: Option<Construction>,
    paths: Vec<(AgentId, Path)>,
    budget: u64,
    /// The work not yet charged.
    work: u64,
}

impl RuleBased {
    pub fn new(waiting: Vec<Component>) -> Self {
        Self { waiting, current: None, paths: Vec::new(), budget: MAX_COST, work: 0 }
    }

    /// Does a piece of the work. The last gives the plan.
    pub fn advance(&mut self, meter: Meter) -> Result<Option<Plan>, GaveUp> {
        if let Some(construction) = &mut self.current {
            let is_done = !construction.advance()?;
            if is_done {
                self.paths.extend(schedule(&mut construction.crowd, &mut self.budget)?);
            }
            self.work += std::mem::take(&mut construction.crowd.meter.work);
            self.current.take_if(|_| is_done);
        } else if let Some(component) = self.waiting.pop() {
            self.current = Some(Construction::new(component, meter)?);
        } else {
            self.paths.sort_by_key(|path| path.0);
            return Ok(Some(Plan::new(self.paths.drain(..).map(|path| path.1).collect())));
        }
        Ok(None)
    }
}

impl Search for RuleBased {
    fn step(&mut self, worker: &mut Worker) -> Result<Turn, Interrupted> {
        if worker.monitor.upper_bound().is_some() {
            return Ok(Turn::Done(None));
        }
        worker.monitor.check()?;
        let advance = self.advance(Meter::new(&worker.monitor));
        worker.charge(std::mem::take(&mut self.work));
        Ok(match advance {
            Ok(None) => Turn::Again,
            Ok(Some(plan)) => {
                worker.monitor.offer(plan);
                Turn::Done(None)
            }
            Err(GaveUp) => {
                tracing::debug!("construction abandoned");
                Turn::Done(None)
            }
        })
    }

    fn purpose(&self) -> Purpose {
        Purpose::Construction
    }
}
