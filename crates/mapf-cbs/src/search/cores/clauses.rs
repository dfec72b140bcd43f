//! Clause learning over integer bounds, by first-UIP analysis.
//!
//! Every clause holds in every plan of the instance, whatever is assumed. So clauses outlive a search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::sums::{SUM, Sums};
use super::watches::Watches;
use crate::context::{Event, Literal, Trail};

const ACTIVITY_GROWTH: f64 = 1.05;
/// A failure counts so many times for a sum. Proofs of a bound count, so they are shorter over sums.
const SUM_ACTIVITY: f64 = 3.0;
/// How many reasons back a literal of a learnt clause may follow from the others.
const MAX_DEPTH: u32 = 8;

/// What the analysis of a failure knows of an event.
#[derive(Clone, Copy, Default)]
struct Mark {
    /// The bound on its side that the nogood needs.
    needed: Option<i32>,
    /// Whether the nogood's earlier literals force it.
    is_implied: Option<bool>,
}

#[derive(Clone, Copy)]
struct Clause {
    start: u32,
    end: u32,
    /// The number of failures when it was last made or used. It is never forgotten if this is `u64::MAX`.
    used: u64,
    is_published: bool,
}

/// A clause whose literals are all false, or a sum that is too great.
#[derive(Clone, Copy)]
pub(super) struct Failure(u32);

#[derive(Default)]
pub(super) struct Clauses {
    pub trail: Trail,
    pub sums: Sums,
    /// Those of each clause are sorted.
    literals: Vec<Literal>,
    clauses: Vec<Clause>,
    by_content: HashTable<(u64, u32)>,
    watches: Watches,
    /// The clauses of one literal, which no event wakes.
    units: Vec<u32>,
    /// The events that the sums have seen.
    propagated: usize,
    marks: Vec<Mark>,
    /// A stack of the reasons that are being read.
    causes: Vec<Literal>,
    /// How much each variable has had to do with recent failures.
    pub activity: Vec<f64>,
    /// Whether what the assumptions force gains none. It would crowd out what can be decided.
    pub ignores_assumed: bool,
    /// The bound at which each was last part of one.
    pub pivots: Vec<i32>,
    /// The variables whose activity the last call of `learn` raised, with repeats.
    pub bumped: Vec<usize>,
    /// The clauses that the last analysis read.
    resolved: Vec<u32>,
    bump: f64,
    pub failures: u64,
    /// In units of about one watch visited.
    pub work: u64,
}

impl Clauses {
    pub fn add_variable(&mut self) -> usize {
        self.trail.add_variable();
        self.activity.push(0.0);
        self.pivots.push(0);
        self.activity.len() - 1
    }

    pub fn len(&self) -> usize {
        self.clauses.len()
    }

    fn span(&self, clause: u32) -> Range<usize> {
        let Clause { start, end, .. } = self.clauses[clause as usize];
        start as usize..end as usize
    }

    pub fn decide(&mut self, literal: Literal) {
        self.trail.level += 1;
        self.trail.assert(literal, None);
    }

    pub fn undo_from(&mut self, level: u32) {
        self.trail.undo_from(level);
        self.watches.truncate(self.trail.events.len());
        self.propagated = self.propagated.min(self.trail.events.len());
    }

    /// Adds a clause if it is new, and asserts its last open literal if the others are false.
    pub fn add(&mut self, literals: Vec<Literal>) -> Result<(), Failure> {
        let clause = self.keep(literals);
        let mut open =
            self.literals[self.span(clause)].iter().filter(|&&literal| !self.trail.holds(!literal));
        match (open.next(), open.next()) {
            (None, _) => return Err(Failure(clause)),
            (Some(&only), None) if !self.trail.holds(only) => self.trail.assert(only, Some(clause)),
            _ => {}
        }
        Ok(())
    }

    /// Adds a clause whose literals are all false.
    pub fn fail(&mut self, literals: Vec<Literal>) -> Failure {
        debug_assert!(literals.iter().all(|&literal| self.trail.holds(!literal)));
        Failure(self.keep(literals))
    }

    /// Adds a clause if it is new, for later propagation.
    pub fn keep(&mut self, literals: Vec<Literal>) -> u32 {
        self.keep_as_of(literals, self.failures)
    }

    pub fn keep_as_of(&mut self, mut literals: Vec<Literal>, used: u64) -> u32 {
        // Of two literals on one side, the weaker is enough.
        literals.sort_unstable();
        literals.dedup_by_key(|literal| literal.side);
        let hash = FxBuildHasher.hash_one(&literals);
        let same = |&(known, clause): &(u64, u32)| {
            known == hash && self.literals[self.span(clause)] == literals
        };
        if let Some(&(_, clause)) = self.by_content.find(hash, same) {
            let known = &mut self.clauses[clause as usize];
            known.used = known.used.max(used);
            return clause;
        }
        let (clause, start) = (self.clauses.len() as u32, self.literals.len() as u32);
        self.literals.extend(&literals);
        self.units.extend((literals.len() == 1).then_some(clause));
        self.work += 20 + 8 * literals.len() as u64;
        self.clauses.push(Clause {
            start,
            end: self.literals.len() as u32,
            used,
            is_published: false,
        });
        self.by_content.insert_unique(hash, (hash, clause), |entry| entry.0);
        // Open literals are watched, or else those that became false last.
        let trail = &self.trail;
        literals.sort_by_cached_key(|&literal| {
            trail.holds(!literal).then(|| Reverse(trail.cause(!literal)))
        });
        self.watches.add(clause, &literals, trail);
        clause
    }

    /// Asserts whatever the clauses force.
    pub fn propagate(&mut self) -> Result<(), Failure> {
        for &unit in self.units.iter().filter(|_| self.propagated == 0) {
            if !self.trail.force(self.literals[self.span(unit).start], unit) {
                return Err(Failure(unit));
            }
        }
        loop {
            let result = self.watches.propagate(&mut self.trail);
            self.work += std::mem::take(&mut self.watches.work);
            result.map_err(Failure)?;
            // Clauses are quicker than sums, so each new event goes to them first.
            let known = self.trail.events.len();
            while known == self.trail.events.len() {
                if self.propagated == known {
                    return Ok(());
                }
                (self.propagated, self.work) = (self.propagated + 1, self.work + 1);
                self.sums.propagate(&mut self.trail, self.propagated - 1).map_err(Failure)?;
            }
        }
    }

    /// Learns from a failure and jumps back to where the learnt clause applies. If it rests on the
    /// assumptions alone, returns the clause that they break: each of its literals contradicts one of them.
    pub fn learn(&mut self, mut failure: Failure) -> Option<Vec<Literal>> {
        self.bumped.clear();
        loop {
            self.failures += 1;
            let (nogood, is_final) = self.analyze(failure);
            let keep = nogood.get(1).map_or(0, |&event| self.trail.events[event].level);
            let mut learnt: Vec<Literal> = nogood.iter().map(|&it| !self.needed(it)).collect();
            if is_final {
                learnt.sort_unstable();
                learnt.dedup_by_key(|literal| literal.side);
                return Some(learnt);
            }
            self.undo_from(keep + 1);
            failure = self.add(learnt).err()?;
        }
    }

    /// Events that cannot all hold, last first: only one from the top level, or else only assumptions.
    fn analyze(&mut self, failure: Failure) -> (Vec<usize>, bool) {
        let (mut nogood, mut assumed) =
            (BinaryHeap::with_capacity(self.trail.events.len()), Vec::new());
        self.resolved.clear();
        self.marks.clear();
        self.marks.resize(self.trail.events.len(), Mark::default());
        self.bump = self.bump.max(1.0) * ACTIVITY_GROWTH;
        if self.bump > 1e100 {
            self.activity
                .iter_mut()
                .chain([&mut self.bump])
                .for_each(|activity| *activity *= 1e-100);
        }
        self.resolve(failure.0, None, &mut nogood);
        while let Some(index) = nogood.pop() {
            let event = self.trail.events[index];
            let is_alone =
                nogood.peek().is_none_or(|&next| self.trail.events[next].level < event.level);
            if event.level > 0 && is_alone {
                let mut rest = nogood.into_sorted_vec();
                rest.retain(|&other| !self.is_implied(other, MAX_DEPTH));
                return ([index].into_iter().chain(rest.into_iter().rev()).collect(), false);
            }
            match event.reason {
                Some(reason) => self.resolve(reason, Some(index), &mut nogood),
                None => assumed.push(index),
            }
        }
        (assumed, true)
    }

    /// What the nogood needs of an event.
    fn needed(&self, event: usize) -> Literal {
        let literal = self.trail.events[event].literal;
        Literal { bound: self.marks[event].needed.unwrap_or(literal.bound), ..literal }
    }

    /// Stacks the literals by which a reason forces that of an event, or else fails.
    fn stack_causes(&mut self, reason: u32, forced: Option<(usize, Literal)>) {
        let (event, forced) = (forced.map_or(usize::MAX, |it| it.0), forced.map(|it| it.1));
        if reason & SUM != 0 {
            let at = ((reason ^ SUM) as usize, event);
            return self.sums.explain(&self.trail, at, forced, &mut self.causes);
        }
        let literals = self.literals[self.span(reason)].iter();
        let others = literals.filter(|it| forced.is_none_or(|forced| it.side != forced.side));
        self.causes.extend(others.map(|&literal| !literal));
    }

    /// Adds the causes of an event, or of the failure, to the nogood.
    fn resolve(&mut self, reason: u32, event: Option<usize>, nogood: &mut BinaryHeap<usize>) {
        if let Some(clause) = self.clauses.get_mut(reason as usize) {
            clause.used = clause.used.max(self.failures);
            self.resolved.push(reason);
        }
        self.stack_causes(reason, event.map(|event| (event, self.needed(event))));
        self.work += 8 + 3 * self.causes.len() as u64;
        for literal in self.causes.drain(..) {
            let (variable, cause) = (literal.variable(), self.trail.cause(literal));
            self.pivots[variable] = if literal.is_positive() { literal } else { !literal }.bound;
            let needed = &mut self.marks[cause].needed;
            if needed.is_none() && !(self.ignores_assumed && self.trail.events[cause].level == 0) {
                let weight = if self.sums.is_sum(variable) { SUM_ACTIVITY } else { 1.0 };
                self.activity[variable] += weight * self.bump;
                self.bumped.push(variable);
            }
            nogood.extend(needed.is_none().then_some(cause));
            *needed = Some(literal.bound).max(*needed);
        }
    }

    /// Whether earlier literals of the nogood force an event.
    fn is_implied(&mut self, event: usize, depth: u32) -> bool {
        if let Some(known) = self.marks[event].is_implied {
            return known;
        }
        let Event { literal, reason, .. } = self.trail.events[event];
        let Some(reason) = reason.filter(|_| depth > 0) else { return false };
        let start = self.causes.len();
        self.stack_causes(reason, Some((event, literal)));
        self.work += 4 + (self.causes.len() - start) as u64;
        let is_implied = (start..self.causes.len()).all(|index| {
            let (literal, cause) = (self.causes[index], self.trail.cause(self.causes[index]));
            self.marks[cause].needed >= Some(literal.bound) || self.is_implied(cause, depth - 1)
        });
        self.causes.truncate(start);
        *self.marks[event].is_implied.insert(is_implied)
    }

    /// With an empty trail: forgets the half of the clauses that have been idle longest. Returns the former
    /// numbers of the others, in order.
    pub fn forget(&mut self) -> Vec<usize> {
        let (clauses, literals) =
            (std::mem::take(&mut self.clauses), std::mem::take(&mut self.literals));
        let mut kept: Vec<usize> = (0..clauses.len()).collect();
        kept.sort_by_key(|&clause| Reverse(clauses[clause].used));
        let lasting = kept.partition_point(|&clause| clauses[clause].used == u64::MAX);
        kept.truncate(lasting.midpoint(clauses.len()));
        self.by_content.clear();
        self.units.clear();
        self.watches = Watches::default();
        for Clause { start, end, used, .. } in kept.iter().map(|&clause| clauses[clause]) {
            self.keep_as_of(literals[start as usize..end as usize].to_vec(), used);
        }
        kept
    }

    /// Keeps the core of the last failure. Returns the clauses that the failure was traced through and then the
    /// core, apart from those that this has returned before.
    pub fn publish(&mut self, core: Vec<Literal>) -> impl Iterator<Item = &[Literal]> {
        let core = self.keep(core);
        self.resolved.push(core);
        let is_known = |clause: &mut Clause| std::mem::replace(&mut clause.is_published, true);
        self.resolved.retain(|&clause| !is_known(&mut self.clauses[clause as usize]));
        self.resolved.iter().map(|&clause| &self.literals[self.span(clause)])
    }

    /// The clauses added after the first `count`.
    pub fn since(&self, count: usize) -> impl Iterator<Item = &[Literal]> {
        (count as u32..self.clauses.len() as u32).map(|clause| &self.literals[self.span(clause)])
    }

    /// The half of the clauses that were used last, each with the number of failures at the time.
    pub fn recent_half(&self) -> Vec<(u64, &[Literal])> {
        let mut clauses: Vec<(u64, &[Literal])> =
            self.clauses.iter().map(|clause| clause.used).zip(self.since(0)).collect();
        clauses.sort_by_key(|clause| Reverse(clause.0));
        clauses.truncate(clauses.len() / 2);
        clauses
    }

    /// No variables and no clauses, but the same counters.
    pub fn successor(&self) -> Self {
        Self { bump: self.bump, failures: self.failures, work: self.work, ..Self::default() }
    }
}
