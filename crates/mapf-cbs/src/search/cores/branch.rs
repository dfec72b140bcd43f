//! Choosing a split, and turning it into a clause: one branch holds, or the other, or the split's
//! context does not.
//!
//! Splits that leave no choice come first. Of the rest, those among agents that failed lately do.

use mapf_core::{AgentId, Time};
use mapf_lowlevel::{Conflict, Interrupted};
use mapf_symmetry::{Cardinality, SplitKind};
use rustc_hash::FxHashSet;

use super::explain::Disjunction;
use super::pairs::Finding;
use super::state::{Halt, Prover, Verdict};
use crate::context::{Literal, Rule, Worker};

/// How many conflicts are classified by their MDDs, and how many of those get symmetry reasoning.
const CLASSIFIED: usize = 500;
const EXAMINED: usize = 30;
/// Classifying ends after so much work, since on a wide open map the MDDs would not all fit in the cache.
const CLASSIFYING_WORK: u64 = 50_000;

struct Candidate {
    conflict: Conflict,
    disjunction: Disjunction,
    literals: [Literal; 2],
    /// How much longer each branch makes its agent's path, unless that breaks a deadline or a clause.
    delays: [Option<Time>; 2],
}

impl Candidate {
    fn rank(&self) -> (usize, usize, SplitKind) {
        let count =
            |is_counted: fn(&&Option<Time>) -> bool| self.delays.iter().filter(is_counted).count();
        (count(|delay| delay.is_none()), count(|delay| **delay != Some(0)), self.disjunction.kind)
    }
}

impl Prover {
    pub fn branch(
        &mut self,
        worker: &mut Worker,
        weakest: Option<SplitKind>,
    ) -> Result<Verdict, Halt> {
        let mut best: Option<Candidate> = None;
        for conflict in self.shortlist(worker)? {
            let candidate = self.examine(worker, conflict)?;
            if best.as_ref().is_none_or(|best| candidate.rank() > best.rank())
                && best.insert(candidate).delays == [None; 2]
            {
                break;
            }
        }
        let Some(mut best) = best else { return Ok(Verdict::Open) };
        if best.delays != [None; 2] && weakest.is_none_or(|kind| best.disjunction.kind < kind) {
            return Ok(Verdict::Declined(best.disjunction.kind));
        }
        let mut context = None;
        if best.disjunction.kind <= SplitKind::Rectangle && best.delays != [None; 2] {
            match self.propagate_mutexes(worker, best.conflict.agents)? {
                Finding::Nothing => {}
                Finding::Bypass => return Ok(Verdict::Open),
                Finding::Split(disjunction, negations) => {
                    (best, context) =
                        (self.weigh(worker, best.conflict, disjunction)?, Some(negations));
                }
            }
        }
        let Candidate { conflict, disjunction, literals, delays } = best;
        worker.count_split(disjunction.kind)?;
        worker.stats.generated += delays.iter().flatten().count() as u64;
        let mut clause =
            context.map_or_else(|| self.explain_split(worker, &conflict, &disjunction), Ok)?;
        self.atoms.log(&worker.monitor, Rule::Search, literals.iter().chain(&clause));
        clause.extend(literals);
        let events = self.clauses.trail.events.len();
        for side in 0..2 {
            if delays[side].is_none() && !self.clauses.trail.holds(!literals[side]) {
                let lateness = self.explain_lateness(
                    worker,
                    disjunction.constraints[side].0,
                    Some(literals[side]),
                )?;
                self.clauses.add(lateness)?;
            }
        }
        self.clauses.add(clause)?;
        if self.clauses.trail.events.len() == events {
            // The agent that loses less gives way, or else the freer one, so that none is hemmed in alone.
            let burden =
                |side: usize| (delays[side], self.active(disjunction.constraints[side].0).len());
            let yields = usize::from(burden(0) > burden(1));
            // Disjoint splitting: pinning the other agent to its step forces this branch, and teaches more.
            let is_disjoint = disjunction.kind == SplitKind::Standard;
            self.clauses.decide(if is_disjoint { !literals[1 - yields] } else { literals[yields] });
        }
        Ok(Verdict::Open)
    }

    /// The conflicts to examine: those of the most active agents first, and then the most cardinal.
    fn shortlist(&self, worker: &mut Worker) -> Result<Vec<Conflict>, Interrupted> {
        // Activities are not negative, so their bits order them, and leave the top one free.
        let activity = |agent: AgentId| self.clauses.activity[agent.index()].to_bits();
        let least = |[a, b]: [AgentId; 2]| activity(a).min(activity(b));
        // Threads begin at different conflicts, so that they find different cores.
        let is_first = |agents| self.clauses.trail.level > 0 || self.link.owns(agents);
        let urgency = |agents| u64::from(is_first(agents)) << 63 | least(agents);
        let key = |it: &Conflict| (urgency(it.agents), Cardinality::NonCardinal, *it);
        let order = |a: &(u64, Cardinality, Conflict), b: &(u64, Cardinality, Conflict)| {
            (b.0, b.1).cmp(&(a.0, a.1)).then(a.2.cmp(&b.2))
        };
        let mut ranked: Vec<_> = self.conflicts().map(key).collect();
        worker.charge(ranked.len() as u64);
        if ranked.len() > CLASSIFIED {
            ranked.select_nth_unstable_by(CLASSIFIED, order);
            ranked.truncate(CLASSIFIED);
        }
        ranked.sort_unstable_by(order);
        let budget = worker.work() + CLASSIFYING_WORK;
        for (_, cardinality, conflict) in &mut ranked {
            if worker.work() > budget {
                break;
            }
            *cardinality = worker.cardinality(&self.node, conflict)?;
        }
        ranked.sort_unstable_by(order);
        // Two agents that keep together have many conflicts, and mostly one split for all.
        let mut pairs = FxHashSet::default();
        let conflicts = ranked.into_iter().take(EXAMINED).map(|(.., conflict)| conflict);
        Ok(conflicts.filter(|conflict| pairs.insert(conflict.agents)).collect())
    }

    fn examine(
        &mut self,
        worker: &mut Worker,
        conflict: Conflict,
    ) -> Result<Candidate, Interrupted> {
        worker.charge(10);
        let disjunction = self.disjunction(&conflict, worker.split(&self.node, &conflict)?);
        self.weigh(worker, conflict, disjunction)
    }

    fn weigh(
        &mut self,
        worker: &mut Worker,
        conflict: Conflict,
        disjunction: Disjunction,
    ) -> Result<Candidate, Interrupted> {
        let literals = disjunction
            .constraints
            .each_ref()
            .map(|(agent, constraint)| self.atoms.literal(&mut self.clauses, *agent, constraint));
        let mut delays = [None; 2];
        for (side, (agent, constraint)) in disjunction.constraints.iter().enumerate() {
            if !self.clauses.trail.holds(!literals[side]) {
                let set = worker.planner.constrain(self.node.set(*agent), constraint);
                let length = worker.planner.length_within(set, self.deadline(*agent))?;
                delays[side] = length.map(|length| length - self.node.path(*agent).length());
            }
        }
        Ok(Candidate { conflict, disjunction, literals, delays })
    }
}
