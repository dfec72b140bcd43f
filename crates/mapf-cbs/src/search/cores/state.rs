//! The prover's state: a node, the clauses, and what their trail asks of each agent.
//!
//! The trail says which constraints are *asserted* of each agent. Its path always obeys them, but only those that a
//! path of its own once broke are *active*: in its constraint set. Small sets repeat, so the planner's
//! caches answer more often, and a split rests on fewer constraints.

use mapf_core::{AgentId, Path, Time};
use mapf_lowlevel::{Conflict, ConstraintSet, Interrupted};
use mapf_symmetry::SplitKind;

use super::atoms::{Atoms, at_least};
use super::clauses::{Clauses, Failure};
use super::exchange::{Lemma, Link};
use super::patience::Pairs;
use super::recall::Recall;
use super::round::Demand;
use crate::context::{Literal, Node, Worker};

/// Half the clauses are forgotten when there are this many, at first.
const MIN_CLAUSE_LIMIT: usize = if cfg!(test) { 20 } else { 20_000 };
const MAX_CLAUSE_LIMIT: usize = 100_000;
const MAX_VARIABLES: usize = 300_000;
/// The longest clause that is passed to other threads.
const MAX_SHARED: usize = 30;

/// How a step ended.
pub(super) enum Verdict {
    /// The agents that have deadlines meet them, without a conflict.
    Plan,
    /// No plan meets these agents' deadlines. The lemmas are the core and the clauses that it follows from,
    /// apart from those that were given before.
    Core(Vec<Demand>, Vec<Lemma>),
    /// The best split is of this kind, and the step may not make it.
    Declined(SplitKind),
    Open,
}

/// Why a step could not finish.
pub(super) enum Halt {
    Interrupted,
    Failure(Failure),
}

impl From<Interrupted> for Halt {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Failure(failure)
    }
}

#[derive(Clone, Default)]
pub(super) struct AgentState {
    /// The constraints on the trail, with their places there.
    asserted: Vec<(usize, Literal)>,
    active: Vec<Literal>,
    /// Whether the agent is in `Prover::queue`.
    pub is_queued: bool,
    /// It has no deadline, and its path and conflicts are left as they are.
    pub is_aside: bool,
}

pub(super) struct Prover {
    pub node: Node,
    pub clauses: Clauses,
    pub atoms: Atoms,
    pub agents: Vec<AgentState>,
    /// The agent of each event that `agents` reflect.
    noted: Vec<AgentId>,
    /// The agents whose paths may break a constraint or a deadline.
    pub queue: Vec<AgentId>,
    pub found: Recall,
    pub pairs: Pairs,
    pub link: Link,
    clause_limit: usize,
    /// The clauses before this one have been offered to the other threads, or came from them.
    shared: usize,
}

impl Prover {
    pub fn new(worker: &Worker, root: &Node, link: Link) -> Self {
        let mut clauses = Clauses::default();
        let atoms = Atoms::new(
            worker.planner.instance().agent_ids(),
            worker.planner.holding().clone(),
            &mut clauses,
        );
        let agents = vec![AgentState::default(); root.sets.len()];
        let (noted, queue) = (Vec::new(), Vec::new());
        Self {
            node: root.clone(),
            clauses,
            atoms,
            agents,
            noted,
            queue,
            clause_limit: MIN_CLAUSE_LIMIT,
            shared: 0,
            found: Recall::default(),
            pairs: Pairs::new(worker.planner.holding().is_textbook()),
            link,
        }
    }

    pub fn failures(&self) -> u64 {
        self.clauses.failures
    }

    pub fn work(&self) -> u64 {
        self.clauses.work / 8
    }

    pub fn deadline(&self, agent: AgentId) -> Time {
        self.clauses.trail.strongest(!at_least(agent, 0)).bound.unsigned_abs()
    }

    pub fn active(&self, agent: AgentId) -> &[Literal] {
        &self.agents[agent.index()].active
    }

    /// All that the trail asks of the agent's path, apart from its deadline.
    pub fn asserted(&self, agent: AgentId) -> impl Iterator<Item = Literal> {
        let literals = self.agents[agent.index()].asserted.iter().map(|asserted| asserted.1);
        literals.filter(|&literal| self.clauses.trail.strongest(literal) == literal)
    }

    pub fn set_of(
        &self,
        worker: &mut Worker,
        agent: AgentId,
        literals: &[Literal],
    ) -> ConstraintSet {
        let empty = worker.planner.unconstrained(agent);
        literals.iter().fold(empty, |set, &literal| {
            worker.planner.constrain(set, &self.atoms.constraint(literal))
        })
    }

    /// Makes the node's constraint sets again, in a new planner.
    pub fn intern_sets(&mut self, worker: &mut Worker) {
        self.found = Recall::default();
        for agent in worker.planner.instance().agent_ids() {
            self.node.sets[agent.index()] = self.set_of(worker, agent, self.active(agent));
        }
    }

    /// Whether forgetting, which needs a restart, should not wait for the next one.
    pub fn is_overfull(&self) -> bool {
        self.clauses.len() > 2 * self.clause_limit
            || self.clauses.activity.len() > self.agents.len() + MAX_VARIABLES
    }

    /// Starts over with a deadline for each agent that is not set aside. The paths and clauses stay, but no
    /// constraint set does.
    pub fn restart(&mut self, worker: &Worker, deadlines: &[Option<Time>]) {
        self.clauses.undo_from(0);
        self.noted.clear();
        let (link, mailboxes) = (&self.link, &self.link.exchange.clauses);
        for clause in self.clauses.since(self.shared).filter(|clause| clause.len() <= MAX_SHARED) {
            mailboxes.send(link.thread, || {
                clause.iter().map(|&literal| self.atoms.export(literal)).collect()
            });
        }
        for statements in mailboxes.receive(link.thread) {
            let clause = statements
                .iter()
                .map(|statement| self.atoms.import(&mut self.clauses, statement))
                .collect();
            self.clauses.keep(clause);
        }
        if self.clauses.len() > self.clause_limit || self.is_overfull() {
            self.atoms.forget(&mut self.clauses);
            self.clause_limit = (self.clause_limit + self.clause_limit / 20).min(MAX_CLAUSE_LIMIT);
        }
        self.shared = self.clauses.len();
        for (agent, &deadline) in worker.planner.instance().agent_ids().zip(deadlines) {
            let state = &mut self.agents[agent.index()];
            state.asserted.clear();
            state.active.clear();
            self.node.sets[agent.index()] = worker.planner.unconstrained(agent);
            state.is_aside = deadline.is_none();
            if let Some(deadline) = deadline {
                self.clauses.trail.assert(!at_least(agent, deadline + 1), None);
            }
        }
        self.clauses.work += 4 * deadlines.len() as u64;
    }

    /// The conflicts between agents that are not set aside.
    pub fn conflicts(&self) -> impl Iterator<Item = &Conflict> {
        let is_in = |agent: &AgentId| !self.agents[agent.index()].is_aside;
        self.node.conflicts().iter().filter(move |conflict| conflict.agents.iter().all(is_in))
    }

    pub fn note_events(&mut self) {
        for (index, event) in self.clauses.trail.events.iter().enumerate().skip(self.noted.len()) {
            let agent = self.atoms.agent(event.literal);
            self.noted.push(agent);
            let state = &mut self.agents[agent.index()];
            if self.atoms.is_constraint(event.literal) {
                state.asserted.push((index, event.literal));
            }
            if !state.is_queued && self.atoms.blocks(event.literal, self.node.path(agent)) {
                state.is_queued = true;
                self.queue.push(agent);
            }
        }
    }

    /// Drops the constraints that came from all but the first `kept` events.
    pub fn rewind(&mut self, worker: &mut Worker, kept: usize) {
        for agent in self.noted.split_off(kept.min(self.noted.len())) {
            let AgentState { asserted, active, .. } = &mut self.agents[agent.index()];
            let before = active.len();
            while let Some((_, literal)) = asserted.pop_if(|asserted| asserted.0 >= kept) {
                active.retain(|&other| other != literal);
            }
            if active.len() < before {
                self.node.sets[agent.index()] = self.set_of(worker, agent, self.active(agent));
            }
        }
    }

    /// Activates what the paths found earlier for the agent's sets break. New searches would mostly find
    /// the same paths, only to learn the same.
    pub fn recall(&mut self, worker: &mut Worker, agent: AgentId) {
        while let Some(path) = self.found.get(self.node.set(agent)).map(|it| it.path.clone())
            && self.activate(worker, agent, Some(&path))
        {}
    }

    /// Activates the asserted constraints that a path breaks, by default the agent's own. True if there are any.
    pub fn activate(&mut self, worker: &mut Worker, agent: AgentId, path: Option<&Path>) -> bool {
        let path = path.unwrap_or_else(|| self.node.path(agent));
        let broken = Vec::from_iter(self.asserted(agent).filter(|&it| self.atoms.blocks(it, path)));
        let (active, set) =
            (&mut self.agents[agent.index()].active, &mut self.node.sets[agent.index()]);
        for &literal in &broken {
            if !active.contains(&literal) {
                active.push(literal);
                *set = worker.planner.constrain(*set, &self.atoms.constraint(literal));
            }
        }
        !broken.is_empty()
    }
}
