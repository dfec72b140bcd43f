//! A high-level node: each agent's constraints and path. Its occupancy and conflicts always match them.

use std::hash::BuildHasher;

use mapf_core::{AgentId, Path, Plan};
use mapf_lowlevel::{Conflict, ConstraintSet, Interrupted, Occupancy, Planner};
use rustc_hash::FxBuildHasher;

use super::Monitor;

#[derive(Clone)]
pub(crate) struct Node {
    pub sets: Vec<ConstraintSet>,
    /// Each path with its hash. An agent without one is not part of the node.
    paths: Vec<Option<(Path, u64)>>,
    occupancy: Occupancy,
    /// The lower-numbered agent comes first in each.
    conflicts: Vec<Conflict>,
    cost: u64,
}

impl Node {
    pub fn empty(planner: &Planner) -> Self {
        let instance = planner.instance();
        Self {
            sets: instance.agent_ids().map(|agent| planner.unconstrained(agent)).collect(),
            paths: vec![None; instance.agents().len()],
            occupancy: planner.occupancy(),
            conflicts: Vec::new(),
            cost: 0,
        }
    }

    /// Changes to a [tiled table](Planner::tiled_occupancy).
    pub fn tile(&mut self, planner: &Planner, monitor: &Monitor) -> Result<(), Interrupted> {
        let mut occupancy = planner.tiled_occupancy();
        for (agent, path) in planner.instance().agent_ids().zip(&self.paths) {
            monitor.check()?;
            path.iter().for_each(|(path, _)| occupancy.insert(agent, path));
        }
        self.occupancy = occupancy;
        Ok(())
    }

    /// Puts an agent on a path, and returns its former one.
    pub fn place(&mut self, agent: AgentId, path: Path) -> Option<Path> {
        let former = self.lift(agent);
        let known = self.conflicts.len();
        self.occupancy.conflicts(agent, &path, &mut self.conflicts);
        for conflict in
            self.conflicts[known..].iter_mut().filter(|conflict| conflict.agents[1] < agent)
        {
            *conflict = conflict.flipped();
        }
        self.occupancy.insert(agent, &path);
        self.cost += u64::from(path.length());
        let hash = FxBuildHasher.hash_one(&path);
        self.paths[agent.index()] = Some((path, hash));
        former
    }

    /// Removes an agent's path.
    pub fn lift(&mut self, agent: AgentId) -> Option<Path> {
        let (path, _) = self.paths[agent.index()].take()?;
        self.occupancy.remove(agent, &path);
        self.conflicts.retain(|conflict| !conflict.agents.contains(&agent));
        self.cost -= u64::from(path.length());
        Some(path)
    }

    fn placed(&self, agent: AgentId) -> &(Path, u64) {
        self.paths[agent.index()].as_ref().expect("only agents with paths are asked about")
    }

    pub fn path(&self, agent: AgentId) -> &Path {
        &self.placed(agent).0
    }

    pub fn path_hash(&self, agent: AgentId) -> u64 {
        self.placed(agent).1
    }

    pub fn set(&self, agent: AgentId) -> ConstraintSet {
        self.sets[agent.index()]
    }

    pub fn occupancy(&self) -> &Occupancy {
        &self.occupancy
    }

    pub fn conflicts(&self) -> &[Conflict] {
        &self.conflicts
    }

    /// The sum of the paths' lengths.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    pub fn plan(&self) -> Plan {
        Plan::new(self.paths.iter().flatten().map(|(path, _)| path.clone()).collect())
    }
}
