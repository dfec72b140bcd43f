//! Prioritized planning with ejection, for a first plan that is good already.
//!
//! Agents are placed one by one, the nearest to its target first. One may run into those before it for a
//! toll, and they are then lifted and wait for another turn. Each ejection makes an agent dearer to run
//! into, so the others learn to keep out of its way. On a very crowded map this may never end.

use std::collections::VecDeque;

use mapf_core::{AgentId, Time};
use mapf_lowlevel::Interrupted;

use super::draft::Draft;
use super::sipp::Terms;
use crate::context::{Purpose, SEED, Search, Trend, Turn, Worker};

/// The toll at first. A lower one gives better plans after more ejections.
const TOLL: f64 = 4.0;
/// The window of an agent that has never been ejected. A wider one gives better plans, more slowly.
const WINDOW: Time = 40;

pub(crate) struct Prioritized {
    draft: Draft,
    waiting: VecDeque<AgentId>,
    limit: Time,
    /// The sum of the shortest lengths.
    least: u64,
    ejections: u64,
    /// The fewest agents that have been waiting, and how fast that has fallen, in parts of itself.
    fewest: usize,
    headway: Trend,
}

impl Prioritized {
    pub fn new(worker: &mut Worker) -> Result<Self, Interrupted> {
        let draft = Draft::new(&worker.planner, SEED);
        let mut agents = Vec::from_iter(worker.planner.instance().agent_ids());
        agents.sort_by_key(|agent| draft.shortest[agent.index()]);
        let longest = draft.shortest.iter().copied().max().unwrap_or(0);
        let (fewest, limit) = (agents.len(), 3 * longest + agents.len() as Time + 16);
        Ok(Self {
            least: draft.cost,
            ejections: 0,
            draft,
            waiting: agents.into(),
            limit,
            fewest,
            headway: Trend::default(),
        })
    }
}

impl Search for Prioritized {
    fn step(&mut self, worker: &mut Worker) -> Result<Turn, Interrupted> {
        let Some(agent) = self.waiting.pop_front() else {
            worker.monitor.offer(self.draft.plan());
            return Ok(Turn::Done(None));
        };
        // A queue at a bottleneck would take long to learn its surcharges one by one.
        let churn = self.ejections as f64 / self.draft.shortest.len() as f64;
        let toll = (TOLL * (1.0 + churn * churn)).min(self.limit.into()) as u32;
        let window = WINDOW + self.draft.surcharges[agent.index()];
        let terms = Terms { limit: self.limit, enough: 0, window, hits: u32::MAX, toll };
        let path = self.draft.search(&worker.planner, agent, terms)?;
        let Some((path, tolls)) =
            path.filter(|_| worker.monitor.upper_bound().is_none_or(|best| self.draft.cost < best))
        else {
            return Ok(Turn::Done(None));
        };
        for other in self.draft.collisions(&path) {
            self.draft.lift(other);
            self.ejections += 1;
            self.waiting.push_back(other);
            let surcharge = &mut self.draft.surcharges[other.index()];
            *surcharge = (*surcharge + *surcharge / 2 + 2).min(self.limit);
        }
        self.draft.place(agent, path);
        // It had no way that was less than its tolls longer, so ejecting it would cost as much.
        let surcharge = &mut self.draft.surcharges[agent.index()];
        *surcharge = (*surcharge).max(tolls.min(self.limit));
        let (work, fewer) =
            (self.draft.take_work(), self.fewest.saturating_sub(self.waiting.len()));
        self.headway.add(work, fewer as f64 / self.fewest as f64);
        self.fewest -= fewer;
        worker.charge(work);
        Ok(Turn::Again)
    }

    fn purpose(&self) -> Purpose {
        Purpose::Plan
    }

    fn promise(&self, worker: &Worker) -> Option<f64> {
        // Delays grow about as the cube of the number of agents.
        let all = self.draft.shortest.len();
        let delay = (self.draft.cost - self.least) as f64
            * (all as f64 / (all - self.fewest).max(1) as f64).powi(3);
        let prize = worker.monitor.upper_bound()? as f64 - self.least as f64 - delay;
        Some(prize.max(0.0) * self.headway.recent().min(1.0))
    }
}
