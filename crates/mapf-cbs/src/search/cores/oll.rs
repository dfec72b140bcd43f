//! The cheapest lengths that satisfy some clauses, by OLL (Morgado, Dodaro and Marques-Silva, CP 2014) on
//! integer variables.
//!
//! The sum of lengths is always at least `bound`, plus what each term exceeds its allowance by. Suppose
//! that one of some terms must exceed its allowance by `w` or more. Then each of them is allowed `w` more, and
//! a new term adds up how much of that they use. It is at least `w`, which goes to the bound and is its
//! allowance. So the claim still holds, and a long delay is one step.
//!
//! Early steps decide how hard the later ones are. So several are found, and the least burdensome are taken.

use mapf_core::Time;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::guides::Guides;
use super::record::Record;
use super::sat::{Answer, Effort, Sat};
use super::sums::Sum;
use crate::context::Literal;

/// The most candidates that are compared.
const CANDIDATES: usize = 24;
/// The search for the first candidate, for another one, and for a literal to drop from one.
const FIRST: Effort = Effort { failures: 100, decisions: usize::MAX };
const ANOTHER: Effort = Effort { failures: 20, decisions: 10 };
const SHRINK: Effort = Effort { failures: 5, decisions: 10 };
/// The part of the terms that a repair allows one more, at each try.
const LOOSENED: [f64; 4] = [0.1, 0.2, 0.4, 0.8];

pub(super) enum Step {
    /// The solver's values satisfy the clauses, and their lengths add up to the bound.
    Cheapest,
    /// No lengths do.
    Impossible,
    Again,
}

#[derive(Clone, Copy, Default)]
struct Term {
    allowance: i32,
    /// How many slices of lengths it adds up, or 0 while it is not a term.
    extent: u64,
    /// It is not assumed, so that the next candidate differs from those before.
    is_spared: bool,
}

pub(super) struct Oll {
    pub bound: u64,
    pub sat: Sat,
    pub guides: Guides,
    /// By variable. The agents' lengths come first.
    terms: Vec<Term>,
    agents: usize,
    /// The variables that are terms: the lengths that clauses name, and the sums.
    assumed: Vec<usize>,
    /// Clauses, each of which says that one of some terms exceeds its allowance.
    candidates: Vec<Vec<Literal>>,
    /// The next candidate, and how many of its last literals are known to be needed.
    shrinking: Option<(Vec<Literal>, usize)>,
    rng: ChaCha8Rng,
}

impl Oll {
    pub fn new(record: Record, shortest: &[Time], seed: u64) -> Self {
        let mut sat = Sat::new(record);
        shortest.iter().for_each(|&length| _ = sat.add_variable(length as i32));
        let term = |&length: &Time| Term { allowance: length as i32, ..Term::default() };
        Self {
            bound: shortest.iter().map(|&length| u64::from(length)).sum(),
            sat,
            guides: Guides::default(),
            terms: shortest.iter().map(term).collect(),
            agents: shortest.len(),
            assumed: Vec::new(),
            candidates: Vec::new(),
            shrinking: None,
            rng: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    pub fn add(&mut self, clause: Vec<Literal>) {
        if clause.is_empty() {
            self.shrinking = Some((clause, 0));
            return;
        }
        for variable in clause.iter().map(|literal| literal.variable()) {
            if variable < self.agents && self.terms[variable].extent == 0 {
                self.assume(variable, 1);
            }
        }
        self.sat.add(clause);
    }

    fn assume(&mut self, term: usize, extent: u64) {
        self.terms[term].extent = extent;
        self.assumed.push(term);
        self.sat.name(self.within(term, 1));
    }

    pub fn step(&mut self) -> Step {
        if let Some((clause, needed)) = self.shrinking.take() {
            if clause.is_empty() {
                return Step::Impossible;
            }
            self.shrink(clause, needed);
            return Step::Again;
        }
        let assumed = self.assumed.iter().filter(|&&term| !self.terms[term].is_spared);
        let assumptions: Vec<_> = assumed.map(|&term| self.within(term, 1)).collect();
        let is_first = self.candidates.is_empty();
        match self.sat.solve(&assumptions, if is_first { FIRST } else { ANOTHER }) {
            Answer::Broken(clause) => self.shrinking = Some((clause, 0)),
            Answer::Model if is_first => return Step::Cheapest,
            _ => self.choose(),
        }
        Step::Again
    }

    /// Whether its next question is for the cheapest lengths, or else a first candidate.
    pub fn is_between_steps(&self) -> bool {
        self.shrinking.is_none() && self.candidates.is_empty()
    }

    /// Looks for values that satisfy the clauses and cost little more than the bound, or else any.
    pub fn repair(&mut self) -> bool {
        for share in LOOSENED {
            let excesses: Vec<bool> =
                self.assumed.iter().map(|_| self.rng.random_bool(share)).collect();
            let within = |(&term, is_loose)| self.within(term, 1 + i32::from(is_loose));
            let assumptions: Vec<_> = self.assumed.iter().zip(excesses).map(within).collect();
            if matches!(self.sat.solve(&assumptions, FIRST), Answer::Model) {
                return true;
            }
        }
        matches!(self.sat.solve(&[], FIRST), Answer::Model)
    }

    /// The term exceeds its allowance by less than `excess`.
    fn within(&self, term: usize, excess: i32) -> Literal {
        !Literal::at_least(term, self.terms[term].allowance + excess)
    }

    /// A literal's term and its allowance, where a sum's slice of it would begin.
    fn slice(&self, literal: &Literal) -> (usize, i32) {
        (literal.variable(), self.terms[literal.variable()].allowance)
    }

    /// The least by which a clause makes a term exceed its allowance.
    fn weight(&self, clause: &[Literal]) -> i32 {
        clause.iter().map(|it| it.bound - self.terms[it.variable()].allowance).min().unwrap_or(0)
    }

    fn extent(&self, clause: &[Literal]) -> u64 {
        clause.iter().map(|it| self.terms[it.variable()].extent).fold(0, u64::saturating_add)
    }

    /// Tries to do without one more literal. Once all are needed, the clause is a candidate.
    fn shrink(&mut self, mut clause: Vec<Literal>, mut needed: usize) {
        if clause.len() == 1 {
            return self.relax(clause);
        }
        if needed >= clause.len() {
            self.terms[clause[self.rng.random_range(0..clause.len())].variable()].is_spared = true;
            self.candidates.push(clause);
            if self.candidates.len() >= CANDIDATES {
                self.choose();
            }
            return;
        }
        let (weight, dropped) = (self.weight(&clause), clause.len() - 1 - needed);
        let mut rest: Vec<_> = clause.iter().map(|it| self.within(it.variable(), weight)).collect();
        rest.remove(dropped);
        match self.sat.solve(&rest, SHRINK) {
            Answer::Broken(smaller) => {
                needed = smaller.iter().filter(|it| it.side > clause[dropped].side).count();
                clause = smaller;
            }
            _ => needed += 1,
        }
        self.shrinking = Some((clause, needed));
    }

    /// How hard a step is likely to make the later ones. The guides must have been evaluated.
    fn burden(&self, clause: &[Literal]) -> f64 {
        let excesses = self.guides.excesses(clause.iter().map(|it| self.slice(it)));
        self.extent(clause) as f64 * (excesses * excesses) * (excesses * excesses)
    }

    /// Takes the candidates of least burden that are still steps when their turn comes.
    fn choose(&mut self) {
        self.assumed.iter().for_each(|&term| self.terms[term].is_spared = false);
        self.guides.evaluate(&self.sat.clauses.sums);
        let candidates = std::mem::take(&mut self.candidates).into_iter();
        let steps = candidates.filter(|it| self.weight(it) > 0);
        let mut steps: Vec<_> = steps.map(|it| (self.burden(&it), self.weight(&it), it)).collect();
        steps.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
        let least = steps.first().map_or(0.0, |it| it.0);
        for (burden, _, clause) in steps {
            if self.weight(&clause) > 0 && burden <= 1.5 * least {
                self.relax(clause);
            }
        }
    }

    fn relax(&mut self, clause: Vec<Literal>) {
        let (width, extent) = (self.weight(&clause), self.extent(&clause));
        let sum = Sum { parts: clause.iter().map(|it| self.slice(it)).collect(), width };
        for &(part, _) in &sum.parts {
            self.terms[part].allowance += width;
            self.sat.name(self.within(part, 1));
        }
        self.bound += width as u64;
        self.sat.record.relax(&sum);
        self.sat.add(clause);
        if sum.parts.len() > 1 {
            let term = self.sat.add_variable(width);
            self.sat.clauses.sums.define(term, sum);
            self.terms.resize(term + 1, Term { allowance: width, ..Term::default() });
            self.assume(term, extent);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Config;
    use crate::context::{Cancel, Monitor};

    #[test]
    fn a_repair_stays_near_the_bound_however_far_the_last_values_were() {
        let monitor = Monitor::new(&Config::default(), &Cancel::new(), None, None);
        let mut oll = Oll::new(Record::new(monitor, 2), &[0; 2], 1);
        oll.add(vec![Literal::at_least(0, 1), Literal::at_least(1, 40)]);
        while !matches!(oll.step(), Step::Cheapest) {}
        oll.sat.suggest(1, 40);
        assert!(oll.repair());
        assert!(oll.sat.value(0) >= 1 && oll.sat.value(1) <= 2);
    }

    /// Five lengths and a variable that costs nothing, each with one of these values.
    const VALUES: [i32; 4] = [0, 1, 3, 40];

    #[test]
    fn the_bound_is_the_least_sum_after_each_clause() {
        let monitor = Monitor::new(&Config::default(), &Cancel::new(), None, None);
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for seed in 0..300 {
            let mut oll = Oll::new(Record::new(monitor.clone(), 5), &[0; 5], seed);
            oll.sat.add_variable(0);
            let values = |code: usize| std::array::from_fn(|i| VALUES[code >> (2 * i) & 3]);
            let mut solutions: Vec<[i32; 6]> = (0..1 << 12).map(values).collect();
            while !solutions.is_empty() {
                let literal = |_| {
                    let bound = VALUES[rng.random_range(1..4)];
                    let literal = Literal::at_least(rng.random_range(0..6), bound);
                    if rng.random_bool(0.85) { literal } else { !literal }
                };
                let clause: Vec<_> = (0..2 + seed % 2).map(literal).collect();
                let holds = |values: &[i32; 6], it: &Literal| {
                    values[it.variable()] * if it.is_positive() { 1 } else { -1 } >= it.bound
                };
                solutions.retain(|values| clause.iter().any(|it| holds(values, it)));
                oll.add(clause);
                let found = loop {
                    match oll.step() {
                        Step::Cheapest => break Some(oll.bound as i32),
                        Step::Impossible => break None,
                        Step::Again => {}
                    }
                };
                assert_eq!(found, solutions.iter().map(|it| it[..5].iter().sum()).min());
                let lengths = (0..5).map(|agent| oll.sat.value(agent).max(0));
                assert!(found.is_none_or(|bound| bound == lengths.sum::<i32>()));
                // However poor the guides are.
                oll.guides.add(&[(); 5].map(|()| VALUES[rng.random_range(0..4)] as Time));
            }
        }
    }
}
