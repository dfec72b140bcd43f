//! Deadlines for the prover, and the lower bound: the cheapest lengths that satisfy the ledger.
//!
//! The sums of [`Oll`] fit the clauses that it had when it made them. When it stalls, it starts afresh.

use std::sync::Arc;

use mapf_core::Time;
use rustc_hash::FxHashMap;

use super::atoms::Subject;
use super::exchange::Link;
use super::oll::{Oll, Step};
use super::record::Record;
use crate::context::{Monitor, Rule};

/// OLL starts afresh when one question has taken this much work, and this percentage of all its work.
const MIN_STALL: u64 = if cfg!(test) { 500 } else { 50_000 };
const STALL_PERCENT: u64 = 12;

pub(super) enum Answer {
    /// Each agent's length. They satisfy the ledger.
    Lengths(Vec<Time>),
    /// No lengths do.
    Impossible,
    Again,
}

pub(super) struct HittingSet {
    monitor: Arc<Monitor>,
    link: Link,
    pub shortest: Vec<Time>,
    /// The cheapest lengths that were found last. Lengths near them keep most of the prover's paths.
    cheapest: Vec<Time>,
    oll: Oll,
    /// The solver's variables, apart from the lengths.
    variables: FxHashMap<Subject, usize>,
    /// How much of the ledger this run of OLL has, and how much it began with.
    read: usize,
    read_at_first: usize,
    runs: u64,
    earlier_work: u64,
    /// The work when OLL last took a step or found the cheapest lengths, and when any were last given.
    progress_at: u64,
    answered_at: u64,
    /// The work that those took.
    pub last_answer: u64,
}

impl HittingSet {
    pub fn new(monitor: &Arc<Monitor>, link: Link, shortest: Vec<Time>) -> Self {
        let record = Record::new(monitor.clone(), shortest.len());
        Self {
            oll: Oll::new(record, &shortest, link.thread as u64),
            monitor: monitor.clone(),
            link,
            cheapest: shortest.clone(),
            shortest,
            variables: FxHashMap::default(),
            read: 0,
            read_at_first: 0,
            runs: 0,
            earlier_work: 0,
            progress_at: 0,
            answered_at: 0,
            last_answer: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.earlier_work + self.oll.sat.work()
    }

    /// `patience` is the work after which any lengths will do, since more lemmas may make easier steps.
    pub fn step(&mut self, patience: u64) -> Answer {
        if self.is_stale() {
            self.start_afresh();
        }
        self.catch_up();
        let bound = self.oll.bound;
        match self.oll.step() {
            Step::Impossible => {
                self.monitor.log(|proof| proof.refutation = Some(proof.add(Rule::Rup, [])));
                return Answer::Impossible;
            }
            Step::Cheapest => {
                (self.cheapest, self.progress_at) = (self.lengths(), self.work());
                self.oll.guides.add(&self.cheapest);
            }
            Step::Again if self.oll.bound > bound => {
                self.monitor.raise(self.oll.bound);
                self.progress_at = self.work();
                self.suggest_cheapest();
                return Answer::Again;
            }
            Step::Again if self.work() - self.answered_at >= patience && self.oll.repair() => {}
            Step::Again => {
                // Other models may be far from them.
                if self.oll.is_between_steps() {
                    self.suggest_cheapest();
                }
                return Answer::Again;
            }
        }
        (self.last_answer, self.answered_at) = (self.work() - self.answered_at, self.work());
        Answer::Lengths(self.lengths())
    }

    fn lengths(&self) -> Vec<Time> {
        let length = |(agent, &least)| self.oll.sat.value(agent).max(least as i32) as Time;
        self.shortest.iter().enumerate().map(length).collect()
    }

    /// Whether the run has stalled, or has had its share of work and began with under half of the ledger.
    fn is_stale(&self) -> bool {
        self.work() - self.progress_at > MIN_STALL + self.work() * STALL_PERCENT / 100
            || (self.read > 2 * self.read_at_first
                && self.oll.sat.work() > MIN_STALL + self.earlier_work / 2)
    }

    fn start_afresh(&mut self) {
        tracing::debug!(lemmas = self.read, bound = self.oll.bound, "hitting set starts afresh");
        (self.runs, self.earlier_work, self.read) = (self.runs + 1, self.work(), 0);
        let record = Record::new(self.monitor.clone(), self.shortest.len());
        let seed = self.runs << 32 | self.link.thread as u64;
        let former = std::mem::replace(&mut self.oll, Oll::new(record, &self.shortest, seed));
        self.oll.guides = former.guides.without_sums(self.shortest.len());
        let variables = std::mem::take(&mut self.variables);
        self.catch_up();
        for (subject, variable) in variables {
            self.oll.sat.suggest(self.variables[&subject], former.sat.value(variable));
        }
        self.suggest_cheapest();
        (self.read_at_first, self.progress_at) = (self.read, self.work());
    }

    fn suggest_cheapest(&mut self) {
        for (agent, &length) in self.cheapest.iter().enumerate() {
            self.oll.sat.suggest(agent, length as i32);
        }
    }

    fn catch_up(&mut self) {
        for lemma in self.link.exchange.read(self.read) {
            self.read += 1;
            let mut variable = |subject: &Subject| {
                *self.variables.entry(subject.clone()).or_insert_with(|| {
                    self.oll.sat.record.name(subject);
                    self.oll.sat.add_variable(i32::MIN)
                })
            };
            let clause = lemma.iter().map(|it| it.literal(&mut variable)).collect();
            self.oll.add(clause);
        }
    }
}
