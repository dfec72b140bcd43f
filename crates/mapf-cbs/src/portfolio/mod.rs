//! Which search runs when, and on which thread.

mod lineup;
mod notes;
mod root;
mod scheduler;
mod shares;

use std::sync::Arc;

use rayon::ThreadPool;

use crate::context::{Monitor, Worker};
use crate::search::anytime::Commons;
use crate::search::cores::Link;
use crate::{Reason, Stats};
pub(crate) use notes::notes;
use scheduler::Scheduler;

/// The searches of one solve, by thread. They outlive it, so that freeing them need not delay the result.
pub(crate) struct Portfolio(Vec<(Worker, Scheduler)>);

impl Portfolio {
    pub fn new(main: Worker, pool: Option<&ThreadPool>) -> Self {
        let threads = pool.filter(|_| main.config.cores).map_or(1, ThreadPool::current_num_threads);
        let helpers = Vec::from_iter((1..threads).map(|_| main.fork()));
        let workers = [main].into_iter().chain(helpers).enumerate();
        Self(workers.map(|(thread, worker)| (worker, Scheduler::new([thread, threads]))).collect())
    }

    /// Searches until the monitor has its answer, which it also knows the reason for.
    pub fn run(&mut self, pool: Option<&ThreadPool>) -> Stats {
        let commons = Arc::new(Commons::between(self.0.len()));
        let run = |(link, (worker, scheduler)): (Link, &mut (Worker, Scheduler))| {
            let _guard = StopOnPanic(&worker.monitor.clone());
            _ = scheduler.run(worker, &link, commons.clone());
        };
        let mut threads = Link::between(self.0.len()).zip(&mut self.0);
        match (threads.next(), pool) {
            (Some(main), Some(pool)) => pool.in_place_scope(|scope| {
                threads.for_each(|helper| scope.spawn(|_| run(helper)));
                run(main);
            }),
            (main, _) => main.into_iter().for_each(run),
        }
        let mut stats = Stats::default();
        self.0.iter_mut().for_each(|(worker, _)| stats.add(&worker.take_stats()));
        stats
    }
}

/// Ends the other threads' searches if this one panics, as the user's callback may.
struct StopOnPanic<'a>(&'a Monitor);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop(Reason::Cancelled);
        }
    }
}
