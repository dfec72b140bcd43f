//! The log of a solve that certifies: every clause that it relied on, in an order in which each follows
//! from those before it. Threads share one log, and write a clause to it before they pass it on.
//!
//! The variables and rules are those of `docs/certificates.md`.

use std::sync::Arc;

use mapf_core::{AgentId, Time, Vertex};
use rustc_hash::FxHashMap;

use super::trail::{Literal, NEVER};

/// The total of agents that have no plan.
pub(crate) const NO_PLAN: u64 = u64::MAX;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Variable {
    First(AgentId, Vertex),
    Last(AgentId, Vertex),
    Visits(AgentId, Arc<[(Vertex, Time)]>),
    Moves(AgentId, [Vertex; 2], Time),
    Count(Arc<[Literal]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rule {
    /// The first literal about each agent must be the one whose breach makes the trouble.
    Search,
    /// The count comes first.
    Add,
    Rup,
}

#[derive(Default)]
pub(crate) struct Proof {
    /// A lower bound on each agent's length alone. Variable `i` is the length of agent `i`.
    pub lengths: Vec<Time>,
    /// The variables after those.
    pub variables: Vec<Variable>,
    ids: FxHashMap<Variable, usize>,
    literals: Vec<Literal>,
    /// Each clause's rule, and where its literals end.
    clauses: Vec<(Rule, usize)>,
    /// Clauses that the solver stopped using: how many had been logged by then, and their numbers.
    pub deletions: Vec<(usize, u32)>,
    /// The steps of OLL, each of which adds 1 to the lengths' sum: a count, and the clause that it is not 0.
    pub relaxations: Vec<(usize, usize)>,
    /// Lower bounds on the total lengths of groups that share no agent.
    pub totals: Vec<(Vec<AgentId>, u64)>,
    /// Agents that have no plan by themselves.
    pub stuck: Option<Vec<AgentId>>,
    /// A clause with no literal that can be true.
    pub refutation: Option<usize>,
}

impl Proof {
    pub fn new(agent_count: usize) -> Self {
        Self { lengths: vec![0; agent_count], ..Self::default() }
    }

    pub fn raise_length(&mut self, agent: AgentId, length: Time) {
        self.lengths[agent.index()] = self.lengths[agent.index()].max(length);
    }

    /// Replaces the group's total, if it is the last one.
    pub fn raise_total(&mut self, agents: &[AgentId], total: u64) {
        self.totals.pop_if(|last| last.0 == agents);
        self.totals.push((agents.to_vec(), total));
    }

    pub fn variable(&mut self, variable: Variable) -> usize {
        *self.ids.entry(variable).or_insert_with_key(|variable| {
            self.variables.push(variable.clone());
            self.lengths.len() + self.variables.len() - 1
        })
    }

    /// Logs a clause, and returns its number.
    pub fn add(&mut self, rule: Rule, literals: impl IntoIterator<Item = Literal>) -> usize {
        self.literals.extend(literals);
        self.clauses.push((rule, self.literals.len()));
        self.clauses.len() - 1
    }

    /// No later clause rests on these.
    pub fn delete(&mut self, clauses: impl Iterator<Item = usize>) {
        self.deletions.extend(clauses.map(|clause| (self.clauses.len(), clause as u32)));
    }

    pub fn len(&self) -> usize {
        self.clauses.len()
    }

    pub fn clause(&self, number: usize) -> (Rule, &[Literal]) {
        let start = number.checked_sub(1).map_or(0, |before| self.clauses[before].1);
        (self.clauses[number].0, &self.literals[start..self.clauses[number].1])
    }

    /// Whether a literal says that a length is infinite, which is false.
    pub fn is_false(&self, literal: Literal) -> bool {
        literal.variable() < self.lengths.len() && literal.is_positive() && literal.bound == NEVER
    }
}
