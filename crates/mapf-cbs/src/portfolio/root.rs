//! The root node, and its hand-over to the exact search that the options ask for.

use mapf_core::{AgentId, Path};
use mapf_lowlevel::{Conflict, Constraint, FOREVER, Interrupted, LowLevel};

use crate::Reason;
use crate::context::tree::branch;
use crate::context::{Node, Purpose, Search, Turn, Worker};
use crate::search::cores::{Cores, Link};
use crate::search::tree::{Cbs, Role, estimator};

/// A shortest path for each agent, each avoiding those before it where it can. Threads take each other's.
pub(super) struct Root {
    link: Link,
    node: Node,
    /// The agents whose paths are not fixed, last first.
    open: Vec<AgentId>,
    /// Those that this pass has yet to reach, and by agent whether it still needs a path from this pass.
    waiting: Vec<AgentId>,
    is_due: Vec<bool>,
    /// Core-guided search begins with a second pass, in which those in conflict avoid the later ones too.
    is_first_pass: bool,
}

impl Root {
    /// `solved` is sorted, and holds optimal plans for whole components of the graph. Those agents meet
    /// no others, so no search will touch their paths.
    pub fn around(worker: &mut Worker, link: Link, solved: &[(AgentId, Path)]) -> Self {
        let mut node = Node::empty(&worker.planner);
        for (agent, path) in solved {
            let length = Constraint::MinLength(path.length());
            node.sets[agent.index()] = worker.planner.constrain(node.set(*agent), &length);
            node.place(*agent, path.clone());
        }
        let mut open = link.deal(node.sets.len());
        open.retain(|agent| solved.binary_search_by_key(agent, |own| own.0).is_err());
        let is_due = vec![false; node.sets.len()];
        let mut root = Self { link, node, open, waiting: Vec::new(), is_due, is_first_pass: true };
        root.begin_pass();
        root
    }

    fn begin_pass(&mut self) {
        self.waiting = self.open.clone();
        self.open.iter().for_each(|agent| self.is_due[agent.index()] = true);
    }

    /// Whether the agent needs a path from this pass, which it then no longer does.
    fn claim(&mut self, agent: AgentId) -> bool {
        std::mem::take(&mut self.is_due[agent.index()])
    }

    fn end_first_pass(&mut self, worker: &mut Worker) -> Result<(), Interrupted> {
        // Agents that would hold one place for ever have no plan, which no split would show.
        let (holding, node) = (worker.planner.holding(), &self.node);
        let rests = |agent, place| holding.holds(agent, node.path(agent), place, FOREVER, FOREVER);
        let is_lasting =
            |it: &&Conflict| it.agents.iter().all(|&agent| rests(agent, it.vertices[0]));
        if let Some(conflict) = node.conflicts().iter().find(is_lasting) {
            return Err(worker.monitor.stop(Reason::Deadlock(conflict.agents.to_vec())));
        }
        worker.stats.generated += 1;
        worker.monitor.raise(self.node.cost());
        if worker.config.cores && worker.config.low_level == LowLevel::Sipp {
            self.node.tile(&worker.planner, &worker.monitor)?;
            self.begin_pass();
        }
        self.is_first_pass = false;
        Ok(())
    }

    fn successor(&self, worker: &mut Worker) -> Result<Box<dyn Search>, Interrupted> {
        if worker.config.cores {
            return Ok(Box::new(Cores::new(worker, &self.node, self.link.clone())?));
        }
        // The tree's first step weighs every conflict, which can take seconds. It pays in advance.
        let mean_length = self.node.cost() / self.node.sets.len().max(1) as u64;
        worker.charge(16 * mean_length * self.node.conflicts().len() as u64);
        let mut tree = Cbs::new(worker, Role::Main, estimator(worker.config.heuristic));
        tree.start(&self.node, worker.planner.instance().agent_ids(), &worker.monitor)?;
        Ok(Box::new(tree))
    }
}

impl Search for Root {
    fn step(&mut self, worker: &mut Worker) -> Result<Turn, Interrupted> {
        worker.monitor.check()?;
        for (agent, path) in self.link.receive_paths() {
            worker.monitor.check()?;
            if self.claim(agent) {
                worker.place(&mut self.node, agent, path);
            }
        }
        let Some(agent) = self.waiting.pop() else {
            return match self.is_first_pass {
                true => self.end_first_pass(worker).map(|()| Turn::Again),
                false => Ok(Turn::Done(Some(self.successor(worker)?))),
            };
        };
        let is_in_conflict =
            |node: &Node| node.conflicts().iter().any(|it| it.agents.contains(&agent));
        if self.claim(agent) && (self.is_first_pass || is_in_conflict(&self.node)) {
            let path = branch::shortest(worker, self.node.set(agent), self.node.occupancy())?;
            let path = path.ok_or_else(|| worker.monitor.stop(Reason::Unreachable(agent)))?;
            worker.monitor.log(|proof| proof.raise_length(agent, path.length()));
            self.link.send_path(agent, &path);
            worker.place(&mut self.node, agent, path);
        }
        Ok(Turn::Again)
    }

    fn purpose(&self) -> Purpose {
        Purpose::Exact
    }

    fn root_conflicts(&self) -> Option<usize> {
        Some(self.node.conflicts().len())
    }
}
