//! What a solve returns.

use mapf_core::{AgentId, Plan};
use serde::{Deserialize, Serialize};

/// What a solve has proven.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The plan is a cheapest one.
    Optimal,
    /// The plan is within the suboptimality factor of the cheapest.
    Bounded,
    /// A limit was reached with a plan.
    Feasible,
    /// A limit was reached without a plan.
    #[default]
    Unsolved,
    /// No plan exists.
    Unsolvable,
}

/// Why a solve ended short of its goal. `Display` gives it in words.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// The time limit.
    #[error("the time limit was reached")]
    TimeLimit,
    /// The memory limit.
    #[error("the memory limit was reached")]
    MemoryLimit,
    /// The node limit.
    #[error("the node limit was reached")]
    NodeLimit,
    /// [`Cancel::cancel`](crate::Cancel::cancel) was called.
    #[error("the solve was cancelled")]
    Cancelled,
    /// No path leads from this agent's start to its target.
    #[error("agent {0} cannot reach its target")]
    Unreachable(AgentId),
    /// These agents have no plan, even with all others removed.
    #[error("agents {} cannot get past each other", list(.0))]
    Deadlock(Vec<AgentId>),
}

fn list(agents: &[AgentId]) -> String {
    agents.iter().map(AgentId::to_string).collect::<Vec<_>>().join(", ")
}

/// How many nodes were split by each kind of reasoning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SplitCounts {
    /// Vertex and edge conflicts.
    pub standard: u64,
    /// Rectangle conflicts.
    pub rectangle: u64,
    /// Target conflicts.
    pub target: u64,
    /// Corridor, pseudo-corridor and corridor-target conflicts.
    pub corridor: u64,
    /// Conflicts found by mutex propagation.
    pub mutex: u64,
}

/// What a solve did.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Stats {
    /// High-level nodes that were split.
    pub expanded: u64,
    /// High-level nodes that were made. A child that is seen at once to have no plan is not counted.
    pub generated: u64,
    /// Wall-clock time.
    pub seconds: f64,
    /// `expanded`, by kind.
    pub splits: SplitCounts,
    /// Paths adopted instead of a split.
    pub bypasses: u64,
    /// Cores that core-guided search proved.
    pub cores: u64,
    /// States that single-agent searches expanded, each weighed by the time that its kind takes.
    pub low_level_expanded: u64,
    /// Time spent in rectangle reasoning.
    pub rectangle_seconds: f64,
    /// Time spent in corridor reasoning.
    pub corridor_seconds: f64,
    /// Two-agent searches run for the DG and WDG heuristics.
    pub pair_searches: u64,
    /// How many of them split more than 1, 2, 9, 99 and 999 nodes.
    pub pair_searches_over: [u64; 5],
}

impl Stats {
    /// Adds the counters of another search. `expanded` and `seconds` are the monitor's.
    pub(crate) fn add(&mut self, other: &Self) {
        macro_rules! add {
            ($($($field:ident).+),*) => { $(self.$($field).+ += other.$($field).+;)* };
        }
        add!(
            generated,
            bypasses,
            cores,
            low_level_expanded,
            rectangle_seconds,
            corridor_seconds,
            pair_searches
        );
        add!(splits.standard, splits.rectangle, splits.target, splits.corridor, splits.mutex);
        self.pair_searches_over
            .iter_mut()
            .zip(other.pair_searches_over)
            .for_each(|(own, other)| *own += other);
    }
}

/// The result of a solve. The default has found and proven nothing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// What was proven.
    pub status: Status,
    /// The best valid plan found.
    pub plan: Option<Plan>,
    /// No plan has a smaller sum of costs.
    pub lower_bound: u64,
    /// Set unless the status is `Optimal` or `Bounded`.
    pub reason: Option<Reason>,
    /// Techniques that were asked for but do not apply to this graph, in words.
    pub notes: Vec<String>,
    /// Counters and times.
    pub stats: Stats,
}

/// A running solve, as the progress callback sees it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// Time since the solve began.
    pub elapsed: std::time::Duration,
    /// High-level nodes split so far.
    pub expanded: u64,
    /// No plan has a smaller sum of costs.
    pub lower_bound: u64,
    /// The sum of costs of the best plan so far.
    pub upper_bound: Option<u64>,
    /// Set when this call announces a better plan.
    pub plan: Option<&'a Plan>,
}
