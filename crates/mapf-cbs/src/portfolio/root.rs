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

#[cfg(test)]
mod tests {
    use mapf_lowlevel::Planner;

    use super::*;
    use crate::context::{Cancel, Monitor};
    use crate::{Agent, Config, Graph, Instance, Vertex};

    /// Both threads of a solve in which four agents each cross a row of their own.
    fn threads() -> [(Worker, Link); 2] {
        let graph = Graph::from_ascii(".../.../.../...").unwrap();
        let cells: Vec<Vertex> = graph.vertices().collect();
        let agents = cells.chunks(3).map(|row| Agent { start: row[0], target: row[2] });
        let (instance, config) = (Instance::new(graph, agents).unwrap(), Config::default());
        let monitor = Monitor::new(&config, &Cancel::new(), None, None);
        let mut links = Link::between(2);
        let worker = || Worker::new(&config, &monitor, Planner::new(&instance));
        [(); 2].map(|()| (worker(), links.next().unwrap()))
    }

    #[test]
    fn threads_in_step_plan_half_of_the_agents_each() {
        let mut threads = threads().map(|(mut own, link)| (Root::around(&mut own, link, &[]), own));
        for _ in 0..2 {
            threads.iter_mut().for_each(|(root, worker)| _ = root.step(worker).unwrap());
        }
        let searched = threads.each_ref().map(|(_, worker)| worker.planner.expanded());
        for ((root, worker), searched) in threads.iter_mut().zip(searched) {
            while root.is_first_pass {
                root.step(worker).unwrap();
            }
            assert_eq!((root.node.cost(), worker.planner.expanded()), (8, searched));
        }
    }

    #[test]
    fn a_fixed_path_is_not_replaced_by_another_thread() {
        let [(mut first, link), (mut second, other_link)] = threads();
        let (agent, mut other) = (AgentId::new(1), Root::around(&mut second, other_link, &[]));
        while matches!(other.step(&mut second).unwrap(), Turn::Again) {}
        let shortest = other.node.path(agent).clone();
        let fixed = Path::new([&shortest.vertices()[..1], shortest.vertices()].concat()).unwrap();
        let mut root = Root::around(&mut first, link, &[(agent, fixed.clone())]);
        // The offer comes in both passes.
        while matches!(root.step(&mut first).unwrap(), Turn::Again) {
            other.link.send_path(agent, &shortest);
        }
        assert_eq!((root.node.path(agent), root.node.cost()), (&fixed, 9));
    }
}
