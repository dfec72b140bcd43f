//! Which searches the options ask for.

use std::sync::Arc;

use mapf_lowlevel::Interrupted;

use super::root::Root;
use crate::context::{Purpose, SEED, Search, Turn, Worker};
use crate::search::anytime::{Commons, InitialPlan, Lns, Prioritized};
use crate::search::bounded::Eecbs;
use crate::search::cores::Link;
use crate::search::joint::{Deadlocks, MotionPuzzle, Puzzles};
use crate::search::pebble::Feasibility;
use crate::search::repair::Repair;
use crate::search::tree::estimator;

/// A search that is not built before its first turn, which a quick solve never gives it.
struct Deferred<F>(Purpose, F);

impl<S: Search + 'static, F: Fn(&mut Worker) -> Result<S, Interrupted> + Send> Search
    for Deferred<F>
{
    fn step(&mut self, worker: &mut Worker) -> Result<Turn, Interrupted> {
        Ok(Turn::Done(Some(Box::new(self.1(worker)?))))
    }

    fn purpose(&self) -> Purpose {
        self.0
    }
}

/// The searches of one of so many threads. All share the exact search and the improving of plans.
pub(super) fn lineup(
    worker: &mut Worker,
    link: &Link,
    commons: Arc<Commons>,
    [thread, threads]: [usize; 2],
) -> Vec<Box<dyn Search>> {
    let config = worker.config.clone();
    let is_textbook = worker.planner.holding().is_textbook();
    // EECBS cannot certify its bound, and has no proof under rules of motion.
    let is_bounded = config.suboptimality > 1.0 && is_textbook && !worker.monitor.certifies();
    // Beside an anytime search, the exact one supplies the bound that its plans are held against.
    let is_exact = !is_bounded || config.anytime || thread > 0;
    let mut searches: Vec<Box<dyn Search>> = Vec::new();
    if is_exact {
        searches.push(Box::new(Root::around(worker, link.clone(), &[])));
    }
    if is_bounded && thread == 0 {
        let heuristic = estimator(config.heuristic).filter(|_| !is_exact);
        searches.push(Box::new(Eecbs::new(worker, heuristic)));
    }
    // The first thread has the most to do.
    let (is_last, seed) = (thread + 1 == threads, SEED + thread as u64);
    if config.anytime && is_textbook {
        if is_last {
            searches.push(Box::new(Deferred(Purpose::Plan, Prioritized::new)));
        }
        if thread == 0 {
            searches.push(Box::new(Deferred(Purpose::Plan, InitialPlan::new)));
        }
        let lns = move |worker: &mut Worker| Lns::new(worker, commons.clone(), seed);
        searches.push(Box::new(Deferred(Purpose::Improvement, lns)));
    } else if config.anytime && is_last {
        searches.push(Box::new(Deferred(Purpose::Plan, Repair::new)));
    }
    if config.joint && thread == 0 {
        searches.push(match is_textbook {
            true => Box::new(Deferred(Purpose::Puzzle, Puzzles::new)),
            false => Box::new(Deferred(Purpose::Puzzle, MotionPuzzle::new)),
        });
        searches.push(Box::new(Deferred(Purpose::Deadlock, Deadlocks::new)));
        // Its argument needs the textbook's moves, each reversible.
        if is_textbook && !worker.planner.instance().graph().is_directed() {
            searches.push(Box::new(Feasibility));
        }
    }
    searches
}
