//! What a search looks like to the portfolio: a resumable job that counts its work.
//!
//! A search reports only to the monitor, and never looks at the clock. So the order of all steps is the
//! same on every run.

use mapf_core::{AgentId, Path};
use mapf_lowlevel::{Conflict, Interrupted};

use super::{Node, Worker};

/// Every search that draws random numbers starts from this seed, so that runs repeat.
pub(crate) const SEED: u64 = 1;

/// What is left of a search after a step.
pub(crate) enum Turn {
    /// It has more to do.
    Again,
    /// It has finished, and this search, if any, goes on from its result.
    Done(Option<Box<dyn Search>>),
    /// It has more to do, and has optimal paths for whole components of the graph, sorted by agent.
    Settled(Vec<(AgentId, Path)>),
}

/// What a search works towards. The scheduler divides the work between purposes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Raising the lower bound until it meets an optimal plan.
    Exact,
    /// A plan within the suboptimality factor, with its own bound.
    Bounded,
    /// A plan from nothing.
    Plan,
    /// A better plan from the best one.
    Improvement,
    /// The optimum of a few agents in a small place, or the proof that they have none.
    Puzzle,
    /// A proof that there is no plan, where that is a long shot.
    Deadlock,
    /// The answer to whether there is a plan, in a few passes over the graph.
    Feasibility,
    /// Any plan, however long, where one is known to exist.
    Construction,
}

pub(crate) trait Search: Send {
    /// Works for a few milliseconds at most, polling the monitor. Work that the planner does not count
    /// goes to [`Worker::charge`].
    fn step(&mut self, worker: &mut Worker) -> Result<Turn, Interrupted>;

    fn purpose(&self) -> Purpose;

    /// What as much work again should take off the gap, if its record does not tell. Without a plan,
    /// the gap counts as the lower bound.
    fn promise(&self, _: &Worker, _gap: f64) -> Option<f64> {
        None
    }

    /// The conflicts between the agents' shortest paths so far, if this search is counting them.
    fn root_conflicts(&self) -> Option<usize> {
        None
    }
}

/// An admissible heuristic of the constraint tree.
pub(crate) trait Estimate: Send {
    /// A lower bound on what any plan under the node's constraints costs more than its paths, which must
    /// be shortest ones. `None` if there is no plan.
    fn estimate(&mut self, worker: &mut Worker, node: &Node) -> Result<Option<u64>, Interrupted>;

    /// What a conflict's pair is already known to add to its cost.
    fn known_weight(&self, _: &Node, _: &Conflict) -> u32 {
        0
    }
}
