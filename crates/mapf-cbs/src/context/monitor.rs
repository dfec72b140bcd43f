//! What all searches of one solve share: the bounds, the best plan, and the decision to stop.
//!
//! A search reports what it proves and finds here, and runs until it is interrupted. The monitor
//! interrupts everything once the bounds meet, or a limit is reached.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use mapf_core::Plan;
use mapf_lowlevel::{Interrupt, Interrupted};

use super::Proof;
use crate::{Config, Outcome, Progress, Reason, Stats, Status};

const MEMORY_PERIOD_MICROS: u64 = 2_000;
const PROGRESS_PERIOD_MICROS: u64 = 100_000;
/// So many items are sorted in a few milliseconds.
const SORT_PIECE: usize = 1 << 15;

/// Stops a solve from another thread. Clones share one flag, and it stays set.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A handle that is not cancelled yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every solve that watches this handle return what it has.
    pub fn cancel(&self) {
        self.0.store(true, SeqCst);
    }

    /// Whether [`Cancel::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(SeqCst)
    }
}

pub(crate) type Callback = Arc<dyn Fn(&Progress<'_>) + Send + Sync>;

pub(crate) struct Monitor {
    config: Config,
    cancel: Cancel,
    callback: Option<Callback>,
    start: Instant,
    lower_bound: AtomicU64,
    /// `u64::MAX` while there is no plan.
    upper_bound: AtomicU64,
    expanded: AtomicU64,
    plan: Mutex<Option<Arc<Plan>>>,
    proof: Option<Mutex<Proof>>,
    /// Set once the solve must end: to `None` if its goal is proven.
    stop: OnceLock<Option<Reason>>,
    next_memory_check: AtomicU64,
    next_progress: AtomicU64,
}

impl Monitor {
    pub fn new(
        config: &Config,
        cancel: &Cancel,
        callback: Option<Callback>,
        proof: Option<Proof>,
    ) -> Arc<Self> {
        Arc::new(Self {
            config: config.clone(),
            cancel: cancel.clone(),
            callback,
            start: Instant::now(),
            lower_bound: AtomicU64::new(0),
            upper_bound: AtomicU64::new(u64::MAX),
            expanded: AtomicU64::new(0),
            plan: Mutex::new(None),
            proof: proof.map(Mutex::new),
            stop: OnceLock::new(),
            next_memory_check: AtomicU64::new(0),
            next_progress: AtomicU64::new(PROGRESS_PERIOD_MICROS),
        })
    }

    pub fn interrupt(self: &Arc<Self>) -> Interrupt {
        let monitor = self.clone();
        Interrupt::new(move || monitor.check().is_err())
    }

    pub fn lower_bound(&self) -> u64 {
        self.lower_bound.load(SeqCst)
    }

    pub fn upper_bound(&self) -> Option<u64> {
        Some(self.upper_bound.load(SeqCst)).filter(|&cost| cost != u64::MAX)
    }

    /// How far the best plan may be from optimal.
    pub fn gap(&self) -> Option<u64> {
        self.upper_bound().map(|cost| cost.saturating_sub(self.lower_bound()))
    }

    /// The best plan so far.
    pub fn plan(&self) -> Option<Arc<Plan>> {
        self.plan.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Ends the solve, unless it has ended already.
    pub fn stop(&self, reason: Reason) -> Interrupted {
        self.stop.get_or_init(|| Some(reason));
        Interrupted
    }

    /// Fails once the solve must end. Cheap enough to call every few microseconds.
    pub fn check(&self) -> Result<(), Interrupted> {
        if self.stop.get().is_some() {
            return Err(Interrupted);
        }
        let elapsed = self.start.elapsed();
        if self.cancel.is_cancelled() {
            return Err(self.stop(Reason::Cancelled));
        }
        if elapsed >= self.config.time_limit {
            return Err(self.stop(Reason::TimeLimit));
        }
        let now = elapsed.as_micros() as u64;
        let is_due = |next: &AtomicU64, period: u64| {
            next.fetch_update(SeqCst, SeqCst, |due| (due <= now).then_some(now + period)).is_ok()
        };
        if let Some(limit) = self.config.memory_limit
            && is_due(&self.next_memory_check, MEMORY_PERIOD_MICROS)
            && memory_stats::memory_stats().is_some_and(|memory| memory.physical_mem as u64 > limit)
        {
            return Err(self.stop(Reason::MemoryLimit));
        }
        if self.callback.is_some() && is_due(&self.next_progress, PROGRESS_PERIOD_MICROS) {
            self.announce(None);
        }
        Ok(())
    }

    /// An unstable sort that polls, since a crowded node has millions of conflicts.
    pub fn sort<T>(
        &self,
        items: &mut [T],
        order: impl Fn(&T, &T) -> std::cmp::Ordering + Copy,
    ) -> Result<(), Interrupted> {
        if items.len() <= SORT_PIECE {
            items.sort_unstable_by(order);
            return Ok(());
        }
        self.check()?;
        let (before, _, after) = items.select_nth_unstable_by(items.len() / 2, order);
        self.sort(before, order)?;
        self.sort(after, order)
    }

    /// Counts a high-level split that is about to be made, unless the node limit forbids it.
    pub fn count_split(&self) -> Result<(), Interrupted> {
        let limit = self.config.node_limit.unwrap_or(u64::MAX);
        let counted = self
            .expanded
            .fetch_update(SeqCst, SeqCst, |count| (count < limit).then_some(count + 1));
        counted.map(drop).map_err(|_| self.stop(Reason::NodeLimit))
    }

    /// Whether the solve certifies. If it does, a search must [log](Self::log) a bound before it raises it.
    pub fn certifies(&self) -> bool {
        self.proof.is_some()
    }

    /// Calls `log` with the proof, if the solve certifies.
    pub fn log<T>(&self, log: impl FnOnce(&mut Proof) -> T) -> Option<T> {
        Some(log(&mut self.proof.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    /// Records a proof that no plan costs less than `bound`.
    pub fn raise(&self, bound: u64) {
        if self.lower_bound.fetch_max(bound, SeqCst) < bound {
            tracing::debug!(bound, expanded = self.expanded.load(SeqCst), "lower bound");
            self.stop_if_proven();
        }
    }

    /// Records a valid plan, if it is the best so far.
    pub fn offer(&self, plan: Plan) {
        let cost = plan.sum_of_costs();
        let mut best = self.plan.lock().unwrap_or_else(PoisonError::into_inner);
        if self.upper_bound.fetch_min(cost, SeqCst) > cost {
            tracing::debug!(cost, "plan");
            self.announce(Some(best.insert(Arc::new(plan))));
            self.stop_if_proven();
        }
    }

    /// The greatest cost that `lower_bound` proves to be within the suboptimality factor.
    pub fn accepted_cost(&self, lower_bound: u64) -> u64 {
        lower_bound + (lower_bound as f64 * (self.config.suboptimality - 1.0)).min(1e15) as u64
    }

    fn is_proven(&self) -> bool {
        self.upper_bound().is_some_and(|cost| cost <= self.accepted_cost(self.lower_bound()))
    }

    fn stop_if_proven(&self) {
        if self.is_proven() {
            self.stop.get_or_init(|| None);
        }
    }

    fn announce(&self, plan: Option<&Plan>) {
        if let Some(callback) = &self.callback {
            let (elapsed, expanded) = (self.start.elapsed(), self.expanded.load(SeqCst));
            callback(&Progress {
                elapsed,
                expanded,
                lower_bound: self.lower_bound(),
                upper_bound: self.upper_bound(),
                plan,
            });
        }
    }

    pub fn outcome(&self, mut stats: Stats, notes: Vec<String>) -> Outcome {
        let plan = self.plan.lock().unwrap_or_else(PoisonError::into_inner).take();
        let plan = plan.map(Arc::unwrap_or_clone);
        let lower_bound = self.lower_bound();
        let reason = self.stop.get().cloned().flatten().filter(|_| !self.is_proven());
        let status = match (&plan, &reason) {
            (Some(plan), None) if plan.sum_of_costs() == lower_bound => Status::Optimal,
            (Some(_), None) => Status::Bounded,
            (Some(_), Some(_)) => Status::Feasible,
            (None, Some(Reason::Unreachable(_) | Reason::Deadlock(_))) => Status::Unsolvable,
            (None, _) => Status::Unsolved,
        };
        stats.expanded = self.expanded.load(SeqCst);
        stats.seconds = self.start.elapsed().as_secs_f64();
        Outcome { status, plan, lower_bound, reason, notes, stats }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_sort_is_right_and_can_be_stopped() {
        let count = 5 * SORT_PIECE;
        let shuffled = || (0..count).map(|index| index * 7919 % count).collect::<Vec<_>>();
        let (cancel, mut items) = (Cancel::new(), shuffled());
        let monitor = Monitor::new(&Config::default(), &cancel, None, None);
        assert_eq!(monitor.sort(&mut items, Ord::cmp), Ok(()));
        assert!(items.into_iter().eq(0..count));
        cancel.cancel();
        assert_eq!(monitor.sort(&mut shuffled(), Ord::cmp), Err(Interrupted));
    }
}
