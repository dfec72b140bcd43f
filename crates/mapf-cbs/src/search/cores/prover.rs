//! Is there a plan in which every agent meets its deadline? Conflict-based search with clause learning
//! (after Gange, Harabor and Stuckey, ICAPS 2019), whose clauses are the paper's symmetry splits.
//!
//! Paths are kept when the search jumps back or restarts, so old conflicts stay resolved.

use mapf_core::{AgentId, Path};
use mapf_lowlevel::{Allowance, Interrupted};
use mapf_symmetry::SplitKind;

use super::exchange::Lemma;
use super::recall::Found;
use super::state::{Halt, Prover, Verdict};
use crate::context::{Literal, Rule, Worker};

/// A search that took less work than this is made again, which suits the other paths as they are by then.
const WORTH_RECALLING: u64 = if cfg!(test) { 1 } else { 100 };

impl Prover {
    /// Makes one split, or learns from one failure. The split fails at once, or is of the `weakest` kind or
    /// a stronger one.
    pub fn step(
        &mut self,
        worker: &mut Worker,
        weakest: Option<SplitKind>,
    ) -> Result<Verdict, Interrupted> {
        let failure = match self.advance(worker, weakest) {
            Ok(verdict) => return Ok(verdict),
            Err(Halt::Interrupted) => return Err(Interrupted),
            Err(Halt::Failure(failure)) => failure,
        };
        let known = self.clauses.len();
        let core = self.clauses.learn(failure);
        for clause in self.clauses.since(known).chain(core.as_deref()) {
            self.atoms.log(&worker.monitor, Rule::Rup, clause);
        }
        let Some(core) = core else {
            // The last event is the learnt clause's own, and new.
            self.rewind(worker, self.clauses.trail.events.len() - 1);
            return Ok(Verdict::Open);
        };
        let export = |clause: &[Literal]| {
            let statements = clause.iter().map(|&literal| self.atoms.export(literal));
            statements.filter(|statement| !statement.is_false()).collect()
        };
        let lemmas: Vec<Lemma> = self.clauses.publish(core.clone()).map(export).collect();
        if !lemmas.is_empty() {
            self.link.exchange.cores.send(self.link.thread, || export(&core));
        }
        let demand = |&it: &Literal| (self.atoms.agent(it), it.bound.unsigned_abs());
        Ok(Verdict::Core(core.iter().map(demand).collect(), lemmas))
    }

    fn advance(
        &mut self,
        worker: &mut Worker,
        weakest: Option<SplitKind>,
    ) -> Result<Verdict, Halt> {
        self.clauses.propagate()?;
        self.note_events();
        // After a failure the agent stays queued, since its constraints may hold after the jump too.
        while let Some(&agent) = self.queue.last() {
            if !self.agents[agent.index()].is_aside
                && (self.activate(worker, agent, None)
                    || self.node.path(agent).length() > self.deadline(agent))
            {
                self.replan(worker, agent)?;
            }
            self.agents[agent.index()].is_queued = false;
            self.queue.pop();
        }
        // Splits reason about shortest paths. An agent keeps a longer one only while that has no conflict.
        while let Some(agent) = self.agent_with_slack(worker)? {
            self.recall(worker, agent);
            if self.has_slack(worker, agent)? {
                self.replan(worker, agent)?;
            }
        }
        if self.conflicts().next().is_none() {
            return Ok(Verdict::Plan);
        }
        self.branch(worker, weakest)
    }

    /// Whether the agent's path is not a shortest one.
    fn has_slack(&self, worker: &mut Worker, agent: AgentId) -> Result<bool, Interrupted> {
        Ok(worker.planner.length(self.node.set(agent))? < Some(self.node.path(agent).length()))
    }

    /// One that is in conflict.
    fn agent_with_slack(&self, worker: &mut Worker) -> Result<Option<AgentId>, Interrupted> {
        worker.charge(self.node.conflicts().len() as u64 / 4);
        for agent in self.conflicts().flat_map(|conflict| conflict.agents) {
            if self.has_slack(worker, agent)? {
                return Ok(Some(agent));
            }
        }
        Ok(None)
    }

    /// Gives the agent a path without conflicts if one meets its deadline, and else a shortest one.
    fn replan(&mut self, worker: &mut Worker, agent: AgentId) -> Result<(), Halt> {
        let mut is_hopeful = true;
        loop {
            self.recall(worker, agent);
            let Some(path) = self.path_for(worker, agent, &mut is_hopeful)? else {
                let clause = self.explain_lateness(worker, agent, None)?;
                return Err(self.clauses.fail(clause).into());
            };
            if !self.activate(worker, agent, Some(&path)) {
                worker.place(&mut self.node, agent, path);
                return Ok(());
            }
        }
    }

    /// The same under its active constraints. It is hopeful until a search for a path without conflicts fails.
    fn path_for(
        &mut self,
        worker: &mut Worker,
        agent: AgentId,
        is_hopeful: &mut bool,
    ) -> Result<Option<Path>, Interrupted> {
        let (set, others, before) = (self.node.set(agent), self.node.occupancy(), worker.work());
        let (deadline, low_level) = (self.deadline(agent), worker.config.low_level);
        let Some(length) = worker.planner.length_within(set, deadline)? else { return Ok(None) };
        // A recalled path will do while the others have put no more in its way.
        if let Some(Found { path, conflicts }) = self.found.get(set)
            && path.length() <= deadline
        {
            let allowed = if path.length() == length { *conflicts } else { 0 };
            if worker.count_conflicts(&self.node, agent, path) <= allowed {
                return Ok(Some(path.clone()));
            }
        }
        let mut path = None;
        if *is_hopeful && length < deadline {
            let allowance = Allowance { length: deadline, conflicts: 0 };
            path = worker.planner.path_within(set, others, low_level, allowance)?;
            *is_hopeful = path.is_some();
        }
        if path.is_none() {
            path = worker.planner.shortest_path(set, others, low_level)?;
        }
        if let Some(path) = path.as_ref().filter(|_| worker.work() - before >= WORTH_RECALLING) {
            let conflicts = worker.count_conflicts(&self.node, agent, path);
            self.found.insert(set, Found { path: path.clone(), conflicts });
        }
        Ok(path)
    }
}
