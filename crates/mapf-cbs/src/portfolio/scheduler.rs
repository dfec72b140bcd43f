//! One thread: its searches take turns until the monitor has its answer.
//!
//! The turn goes to the search that is furthest behind its share. Shares are of counted work, not of
//! time, so a solve that ends by itself ends the same way on every run.

use std::sync::Arc;

use mapf_lowlevel::Interrupted;

use super::lineup::lineup;
use super::root::Root;
use super::shares::{Outlook, merit};
use crate::context::{Purpose, Search, Trend, Turn, Worker};
use crate::search::anytime::Commons;
use crate::search::cores::Link;

/// The least work of a turn, so that short steps do not each pay for scheduling.
const QUANTUM: u64 = 2_000;
/// What a step costs, apart from what it counts.
const STEP_WORK: u64 = 20;

struct Slot {
    search: Box<dyn Search>,
    /// The work that it has had beyond its share.
    lead: f64,
    merit: f64,
    share: f64,
    /// What it has taken off the gap between the bounds.
    record: Trend,
}

pub(super) struct Scheduler {
    /// The number of its thread, and how many there are.
    place: [usize; 2],
    root_conflicts: usize,
    slots: Vec<Slot>,
}

impl Scheduler {
    pub fn new(place: [usize; 2]) -> Self {
        Self { place, root_conflicts: 0, slots: Vec::new() }
    }

    /// Searches until the monitor has its answer.
    pub fn run(
        &mut self,
        worker: &mut Worker,
        link: &Link,
        commons: Arc<Commons>,
    ) -> Result<(), Interrupted> {
        lineup(worker, link, commons, self.place).into_iter().for_each(|search| self.add(search));
        while let Some(index) = self.next(worker) {
            worker.monitor.check()?;
            let before = worker.work();
            let (bound, best) = (worker.monitor.lower_bound(), worker.monitor.upper_bound());
            let (search, mut turn) = (&mut self.slots[index].search, Turn::Again);
            while matches!(turn, Turn::Again) && worker.work() - before < QUANTUM {
                turn = search.step(worker)?;
                worker.charge(STEP_WORK);
            }
            let work = worker.work() - before;
            self.root_conflicts = search.root_conflicts().unwrap_or(self.root_conflicts);
            let gain = match (search.purpose(), best.zip(worker.monitor.upper_bound())) {
                (Purpose::Exact, _) => worker.monitor.lower_bound() - bound,
                (_, costs) => costs.map_or(0, |(before, after)| before - after),
            };
            self.slots[index].record.add(work, gain as f64);
            self.account(index, work as f64);
            match turn {
                Turn::Again => {}
                Turn::Done(successor) => {
                    let slot = self.slots.remove(index);
                    self.slots.extend(successor.map(|search| Slot { search, ..slot }));
                }
                // The exact search starts again, with those paths fixed.
                Turn::Settled(paths) => {
                    self.slots.retain(|slot| slot.search.purpose() != Purpose::Exact);
                    self.add(Box::new(Root::around(worker, link.clone(), &paths)));
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, search: Box<dyn Search>) {
        self.slots.push(Slot {
            search,
            lead: 0.0,
            merit: 0.0,
            share: 0.0,
            record: Trend::default(),
        });
    }

    /// Sets the shares, and picks the search whose turn it is.
    fn next(&mut self, worker: &Worker) -> Option<usize> {
        let (gap, lower_bound) = (worker.monitor.gap(), worker.monitor.lower_bound());
        for Slot { search, record, merit: own, .. } in &mut self.slots {
            let gap = gap.unwrap_or(lower_bound) as f64;
            let promise = search.promise(worker, gap).unwrap_or(record.recent());
            *own = merit(search.purpose(), promise.min(gap), record.work(), gap);
        }
        let serving = |purpose| self.slots.iter().filter(move |it| it.search.purpose() == purpose);
        let outlook = Outlook {
            work: worker.work(),
            lower_bound,
            vertices: worker.planner.instance().graph().vertex_count() as u64,
            root_conflicts: self.root_conflicts as u64,
            needs_plan_first: worker.config.node_limit.is_some()
                && serving(Purpose::Plan).count() > 0,
            is_bounded: worker.config.suboptimality > 1.0,
            plans_slowly: !worker.planner.holding().is_textbook(),
            is_last_thread: self.place[0] + 1 == self.place[1],
            is_only_thread: self.place[1] == 1,
            certifies: worker.monitor.certifies(),
            has_plan: gap.is_some(),
            relative_gap: gap.unwrap_or(0) as f64 / lower_bound.max(1) as f64,
            exact_merit: serving(Purpose::Exact).map(|slot| slot.merit).sum(),
            plan_merit: serving(Purpose::Plan)
                .chain(serving(Purpose::Improvement))
                .map(|slot| slot.merit)
                .sum(),
        };
        for slot in &mut self.slots {
            slot.share = outlook.share(slot.search.purpose(), slot.merit);
        }
        let awake = self.slots.iter().enumerate().filter(|(_, slot)| slot.share > 0.0);
        awake.min_by(|a, b| a.1.lead.total_cmp(&b.1.lead)).map(|(index, _)| index)
    }

    fn account(&mut self, index: usize, work: f64) {
        let total: f64 = self.slots.iter().map(|slot| slot.share).sum();
        self.slots.iter_mut().for_each(|slot| slot.lead -= work * slot.share / total);
        self.slots[index].lead += work;
    }
}
