//! Prioritized planning with ejection, for a first plan that is good already.
//!
//! Agents are placed one by one, the nearest to its target first. One may run into those before it for a
//! toll, and they are then lifted and wait for another turn. Each ejection makes an agent dearer to run
//! into, so the others learn to keep out of its way. On a very crowded map this may never end, so the longer it
//! takes, the more it hurries: even a hasty plan costs far less than LaCAM's.

use std::collections::VecDeque;

use mapf_core::{AgentId, Time};
use mapf_lowlevel::Interrupted;

use super::draft::Draft;
use super::query::Terms;
use crate::context::{Purpose, SEED, Search, Trend, Turn, Worker};

/// The toll at first. A lower one gives better plans after more ejections.
const TOLL: f64 = 4.0;
/// The window in great haste. A wider one gives better plans, more slowly, but a narrower one cannot see
/// round a shelf.
const WINDOW: Time = 20;
/// The work after which it starts to hurry, and what each step of the shortest paths adds to that.
const PATIENCE: u64 = 2_000_000;
const STEP_PATIENCE: u64 = 4;

pub(crate) struct Prioritized {
    draft: Draft,
    waiting: VecDeque<AgentId>,
    limit: Time,
    ejections: u64,
    /// The sum of the shortest lengths.
    least: u64,
    /// The same of the waiting agents, and the least that it has been.
    left: u64,
    least_left: u64,
    /// How fast that has fallen, in parts of itself.
    headway: Trend,
}

impl Prioritized {
    pub fn new(worker: &mut Worker) -> Result<Self, Interrupted> {
        let draft = Draft::new(&worker.planner, SEED);
        let mut agents = Vec::from_iter(worker.planner.instance().agent_ids());
        agents.sort_by_key(|agent| draft.shortest[agent.index()]);
        let longest = draft.shortest.iter().copied().max().unwrap_or(0);
        let (least, limit) = (draft.cost, 3 * longest + agents.len() as Time + 16);
        let (waiting, headway) = (agents.into(), Trend::default());
        Ok(Self {
            draft,
            waiting,
            limit,
            ejections: 0,
            least,
            left: least,
            least_left: least,
            headway,
        })
    }

    /// The ejections so far, for each agent.
    fn churn(&self) -> f64 {
        self.ejections as f64 / self.draft.shortest.len() as f64
    }

    /// It raises the toll and narrows the window. Without ejections there is none, however long the paths.
    fn haste(&self) -> f64 {
        let patience = PATIENCE + STEP_PATIENCE * self.least;
        self.churn() * (self.headway.work() as f64 / patience as f64).powi(2)
    }
}

impl Search for Prioritized {
    fn step(&mut self, worker: &mut Worker) -> Result<Turn, Interrupted> {
        let Some(agent) = self.waiting.pop_front() else {
            worker.monitor.offer(self.draft.plan());
            return Ok(Turn::Done(None));
        };
        let haste = self.haste();
        // A queue at a bottleneck would take long to learn its surcharges one by one.
        let toll = (TOLL * (1.0 + (self.churn() + haste).powi(2))).min(self.limit.into()) as u32;
        let leeway = WINDOW + self.draft.surcharges[agent.index()];
        let window = WINDOW + (f64::from(leeway) / (1.0 + haste)) as Time;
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
            self.left += u64::from(self.draft.shortest[other.index()]);
            self.waiting.push_back(other);
            let surcharge = &mut self.draft.surcharges[other.index()];
            *surcharge = (*surcharge + *surcharge / 2 + 2).min(self.limit);
        }
        self.draft.place(agent, path);
        // It had no way that was less than its tolls longer, so ejecting it would cost as much.
        let surcharge = &mut self.draft.surcharges[agent.index()];
        *surcharge = (*surcharge).max(tolls.min(self.limit));
        self.left -= u64::from(self.draft.shortest[agent.index()]);
        let (work, fall) = (self.draft.take_work(), self.least_left.saturating_sub(self.left));
        self.headway.add(work, fall as f64 / self.least_left.max(1) as f64);
        self.least_left -= fall;
        worker.charge(work);
        Ok(Turn::Again)
    }

    fn purpose(&self) -> Purpose {
        Purpose::Plan
    }

    fn promise(&self, worker: &Worker, gap: f64) -> Option<f64> {
        // Delays and ejections grow about as the square of the traffic.
        let growth = (self.least as f64 / (self.least - self.left).max(1) as f64).powi(2);
        let cost = self.least as f64 + (self.draft.cost - self.least) as f64 * growth;
        let prize = match worker.monitor.upper_bound() {
            Some(best) => (best as f64 - cost).max(0.0),
            None => gap / (1.0 + self.churn() * growth).powi(2),
        };
        Some(prize * self.headway.recent().min(1.0))
    }
}
