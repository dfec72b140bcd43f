//! One thread's tools: the planner, the reasoner, and a cache of the splits that they found.

use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::time::Duration;

use mapf_core::{AgentId, Path, Time};
use mapf_lowlevel::{Conflict, ConstraintSet, Interrupted, Planner};
use mapf_symmetry::{Cardinality, Reasoner, Side, Split, SplitKind};
use rustc_hash::FxHashMap;

use super::{Monitor, Node};
use crate::{Config, Reason, Stats};

const MAX_SPLITS: usize = 28_000;
/// Cached MDDs need no search, and so no poll, but a node can have a million conflicts to classify.
const POLL_CONFLICTS: u64 = 4096;

/// A split is sound for its sets and conflict. The paths decide only which sound split is the useful one.
type SplitKey = ([ConstraintSet; 2], [u64; 2], Time, [mapf_core::Vertex; 2]);

pub(crate) struct Worker {
    pub config: Config,
    pub monitor: Arc<Monitor>,
    pub planner: Planner,
    pub reasoner: Reasoner,
    pub stats: Stats,
    /// The lengths that this thread's hitting set last gave the agents.
    pub aims: Option<Vec<Time>>,
    splits: FxHashMap<SplitKey, Split>,
    charged: u64,
    classified: u64,
    /// What the planner and the reasoner had counted when their counts were last taken.
    taken: (u64, Duration, Duration),
}

impl Worker {
    pub fn new(config: &Config, monitor: &Arc<Monitor>, planner: Planner) -> Self {
        let reasoner = Reasoner::new(planner.instance().graph(), config.rules);
        let (config, monitor) = (config.clone(), monitor.clone());
        Self {
            config,
            monitor,
            planner,
            reasoner,
            stats: Stats::default(),
            aims: None,
            splits: FxHashMap::default(),
            charged: 0,
            classified: 0,
            taken: Default::default(),
        }
    }

    /// A worker for the same solve, with no constraint set in common.
    pub fn fork(&self) -> Self {
        Self::new(&self.config, &self.monitor, self.planner.fork())
    }

    /// Frees all constraint sets and caches. No earlier set may be used afterwards.
    pub fn renew(&mut self) {
        *self = Self { stats: self.take_stats(), charged: self.work(), ..self.fork() };
    }

    /// The work done so far, the same on every run. A unit is one low-level state: about 40 ns.
    pub fn work(&self) -> u64 {
        self.planner.expanded() + self.charged
    }

    /// Counts work that the planner does not.
    pub fn charge(&mut self, work: u64) {
        self.charged += work;
    }

    /// [`Node::place`], with its work counted.
    pub fn place(&mut self, node: &mut Node, agent: AgentId, path: Path) {
        let (length, known) = (u64::from(path.length()), node.conflicts().len());
        // Lifting a former path looks at every conflict.
        let conflicts = match node.place(agent, path) {
            Some(_) => known / 8,
            None => node.conflicts().len() - known,
        };
        self.charge(4 * length + conflicts as u64);
    }

    /// How many conflicts the agent would have on this path.
    pub fn count_conflicts(&mut self, node: &Node, agent: AgentId, path: &Path) -> usize {
        let mut conflicts = Vec::new();
        node.occupancy().conflicts(agent, path, &mut conflicts);
        self.charge(path.length().into());
        conflicts.len()
    }

    /// The class of a vertex or edge conflict, before any symmetry reasoning.
    pub fn cardinality(
        &mut self,
        node: &Node,
        conflict: &Conflict,
    ) -> Result<Cardinality, Interrupted> {
        self.classified += 1;
        if self.classified.is_multiple_of(POLL_CONFLICTS) {
            self.monitor.check()?;
        }
        let [first, second] = conflict.agents.map(|agent| node.set(agent));
        Ok(match (self.planner.mdd(first)?, self.planner.mdd(second)?) {
            (Some(first), Some(second)) => Cardinality::of(conflict, [&first, &second]),
            _ => Cardinality::NonCardinal,
        })
    }

    pub fn split(&mut self, node: &Node, conflict: &Conflict) -> Result<&Split, Interrupted> {
        self.split_under(node, conflict, conflict.agents.map(|agent| node.set(agent)))
    }

    /// The split for a conflict between the node's paths, if their agents had these constraints.
    pub fn split_under(
        &mut self,
        node: &Node,
        conflict: &Conflict,
        sets: [ConstraintSet; 2],
    ) -> Result<&Split, Interrupted> {
        if self.splits.len() >= MAX_SPLITS {
            self.splits.clear();
        }
        let hashes = conflict.agents.map(|agent| node.path_hash(agent));
        Ok(match self.splits.entry((sets, hashes, conflict.time, conflict.vertices)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                self.monitor.check()?;
                let side = |i: usize| Side { set: sets[i], path: node.path(conflict.agents[i]) };
                new.insert(self.reasoner.split(&mut self.planner, conflict, [0, 1].map(side))?)
            }
        })
    }

    /// Ends the solve, since an exact search has ruled out every plan.
    pub fn exhausted(&self) -> Interrupted {
        self.monitor.stop(Reason::Deadlock(self.planner.instance().agent_ids().collect()))
    }

    /// Counts a high-level split that is about to be made, unless the node limit forbids it.
    pub fn count_split(&mut self, kind: SplitKind) -> Result<(), Interrupted> {
        self.monitor.count_split()?;
        let counts = &mut self.stats.splits;
        *match kind {
            SplitKind::Rectangle => &mut counts.rectangle,
            SplitKind::Target => &mut counts.target,
            SplitKind::Corridor => &mut counts.corridor,
            SplitKind::Mutex => &mut counts.mutex,
            _ => &mut counts.standard,
        } += 1;
        Ok(())
    }

    /// The counters since the last call, with those that the planner and the reasoner keep.
    pub fn take_stats(&mut self) -> Stats {
        let counts = (
            self.planner.expanded(),
            self.reasoner.rectangle_time(),
            self.reasoner.corridor_time(),
        );
        let before = std::mem::replace(&mut self.taken, counts);
        let mut stats = std::mem::take(&mut self.stats);
        stats.low_level_expanded += counts.0 - before.0;
        stats.rectangle_seconds += (counts.1 - before.1).as_secs_f64();
        stats.corridor_seconds += (counts.2 - before.2).as_secs_f64();
        stats
    }
}
