//! The limits as the watching thread sees them: for the whole process, and not only for the search.

use std::time::{Duration, Instant};

use mapf_cbs::{Cancel, Config, Reason};
use mapf_core::Plan;

pub const TICK: Duration = Duration::from_millis(10);
/// How long the solver has to return by itself, with its full statistics.
const GRACE: Duration = Duration::from_millis(60);
/// The seconds that it takes to validate a step of a plan, and for the system to free a byte.
const STEP_SECONDS: f64 = 50e-9;
const BYTE_SECONDS: f64 = 0.2e-9;
/// So late an end is accepted, so that all but the largest runs search until the limit itself.
const LATENESS: Duration = Duration::from_millis(100);

pub struct Limits {
    deadline: Instant,
    memory: Option<u64>,
    cancel: Cancel,
    /// When the search was told to stop, and why.
    stopped: Option<(Instant, Reason)>,
    next_weighing: Instant,
}

/// How long before the time limit the search must end, for the process to end on time.
fn reserve(steps: u64, resident: u64) -> Duration {
    let seconds = steps as f64 * STEP_SECONDS + resident as f64 * BYTE_SECONDS;
    Duration::from_secs_f64(seconds).saturating_sub(LATENESS)
}

impl Limits {
    pub fn new(config: &Config, began: Instant, cancel: Cancel) -> Self {
        let (deadline, memory) = (began + config.time_limit, config.memory_limit);
        Self { deadline, memory, cancel, stopped: None, next_weighing: began + TICK }
    }

    pub fn interrupt(&mut self) {
        self.stop(Instant::now(), Reason::Cancelled);
    }

    fn stop(&mut self, now: Instant, reason: Reason) {
        self.stopped.get_or_insert((now, reason));
        self.cancel.cancel();
    }

    /// The solver calls every stop from outside a cancellation.
    pub fn blame(&self, reason: Reason) -> Reason {
        self.stopped.clone().filter(|_| reason == Reason::Cancelled).map_or(reason, |it| it.1)
    }

    /// A limit that the worker has had its chance to keep, and has not.
    pub fn overrun(&mut self, plan: Option<&Plan>) -> Option<Reason> {
        let now = Instant::now();
        if let Some((at, reason)) = &self.stopped {
            return (now >= *at + GRACE).then(|| reason.clone());
        }
        if now >= self.deadline + GRACE {
            return Some(Reason::TimeLimit);
        }
        if now < self.next_weighing {
            return None;
        }
        self.next_weighing = now + TICK / 2;
        let resident = memory_stats::memory_stats().map_or(0, |it| it.physical_mem as u64);
        self.weigh(now, plan.map_or(0, Plan::sum_of_costs), resident)
    }

    fn weigh(&mut self, now: Instant, steps: u64, resident: u64) -> Option<Reason> {
        let reserve = reserve(steps, resident);
        if !reserve.is_zero() && now + reserve >= self.deadline {
            self.stop(now, Reason::TimeLimit);
        }
        let limit = self.memory?;
        (resident > limit.saturating_add(limit / 10)).then_some(Reason::MemoryLimit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_large_run_is_stopped_before_its_limit() {
        let (began, cancel) = (Instant::now(), Cancel::new());
        let mut limits = Limits::new(&Config::default(), began, cancel.clone());
        let at = |seconds| began + Duration::from_secs_f64(seconds);
        limits.weigh(at(59.99), 500_000, 100 << 20);
        limits.weigh(at(58.0), 10_000_000, 2 << 30);
        assert!(!cancel.is_cancelled());
        limits.weigh(at(59.5), 10_000_000, 2 << 30);
        assert!(cancel.is_cancelled());
        assert_eq!(limits.blame(Reason::Cancelled), Reason::TimeLimit);
        assert_eq!(limits.blame(Reason::NodeLimit), Reason::NodeLimit);
    }
}
