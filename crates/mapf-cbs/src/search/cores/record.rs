//! One run of OLL in the terms of a certificate, if the solve writes one.
//!
//! A slice of width `w` is `w` literals there, so a sum is a count, and a step of weight `w` is `w` steps.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::{Subject, meaning};
use super::clauses::Clauses;
use super::sums::Sum;
use crate::context::{Literal, Monitor, Proof, Rule, Variable};

pub(super) struct Record {
    monitor: Arc<Monitor>,
    /// What the proof says for each variable being at least 1.
    ones: Vec<Literal>,
    relaxations: Vec<(usize, usize)>,
    reasons: FxHashSet<Vec<Literal>>,
    /// The proof's numbers for the learnt clauses, by their own, and for the reasons.
    learnt: FxHashMap<usize, usize>,
    added: Vec<usize>,
}

/// That a variable is at least each of the values above `base`, up to `top`.
fn slice(variable: usize, base: i32, top: i32) -> impl Iterator<Item = Literal> {
    (base + 1..=top).map(move |bound| Literal::at_least(variable, bound))
}

impl Record {
    pub fn new(monitor: Arc<Monitor>, agents: usize) -> Self {
        let (relaxations, reasons, learnt, added) = Default::default();
        let ones = (0..agents).map(|agent| Literal::at_least(agent, 1)).collect();
        Self { monitor, ones, relaxations, reasons, learnt, added }
    }

    pub fn is_kept(&self) -> bool {
        self.monitor.certifies()
    }

    /// The solver's next variable stands for this.
    pub fn name(&mut self, subject: &Subject) {
        self.ones
            .extend(self.monitor.log(|proof| meaning(proof, subject, Literal::at_least(0, 1))));
    }

    /// Logs the clauses after the first `known`, and `broken`, behind the reasons that sums gave for them.
    pub fn learnt(&mut self, clauses: &mut Clauses, known: usize, broken: Option<&[Literal]>) {
        let Some(reasons) = clauses.sums.reasons.as_mut().map(std::mem::take) else { return };
        let meaning = |&literal: &Literal| {
            let one = self.ones[literal.variable()];
            let at_least = |bound: i32| Literal { bound: one.bound + bound - 1, ..one };
            if literal.is_positive() {
                at_least(literal.bound)
            } else {
                !at_least((!literal).bound)
            }
        };
        self.monitor.log(|proof| {
            for reason in reasons.into_iter().filter(|it| self.reasons.insert(it.clone())) {
                let (sum, mut clause) =
                    (&clauses.sums.sums[reason[0].variable()], vec![meaning(&reason[0])]);
                for &(part, base) in &sum.parts {
                    let own = reason.iter().find(|it| it.variable() == part);
                    let top = base + own.map_or(0, |&it| sum.share(base, (!it).bound));
                    clause.extend(slice(self.ones[part].variable(), base, top).map(|it| !it));
                }
                self.added.push(proof.add(Rule::Add, clause));
            }
            for (number, clause) in (known..).zip(clauses.since(known)) {
                self.learnt.insert(number, proof.add(Rule::Rup, clause.iter().map(meaning)));
            }
            broken.map(|clause| proof.add(Rule::Rup, clause.iter().map(meaning)))
        });
    }

    /// `kept` has the former numbers of the clauses that are left, in order.
    pub fn forget(&mut self, kept: &[usize]) {
        self.monitor.log(|proof| {
            let mut former = std::mem::take(&mut self.learnt);
            let renumber = |(new, old)| Some((new, former.remove(old)?));
            self.learnt = kept.iter().enumerate().filter_map(renumber).collect();
            proof.delete(former.into_values());
        });
    }

    /// Logs a step: one of the sum's slices is full. The proof keeps the run with the best bound.
    pub fn relax(&mut self, sum: &Sum) {
        self.monitor.log(|proof| {
            let parts = sum.parts.iter().map(|&(part, base)| (self.ones[part].variable(), base));
            let slices = parts.map(|(part, base)| slice(part, base, base + sum.width).collect());
            let mut slices: Vec<Vec<Literal>> = slices.collect();
            let mut step = |proof: &mut Proof, counted: &[Literal], clause: &[Literal]| {
                let count = proof.variable(Variable::Count(counted.into()));
                self.relaxations.push((count, proof.add(Rule::Rup, clause.iter().copied())));
                count
            };
            if slices.len() > 1 {
                let full: Vec<_> = slices.iter().map(|it| it[it.len() - 1]).collect();
                let count = step(proof, &slices.concat(), &full);
                self.ones.push(Literal::at_least(count, 1));
                for slice in slices.iter().filter(|_| sum.width > 1) {
                    let parts = slice.iter().map(|&it| !it);
                    let reached = Literal::at_least(count, sum.width);
                    proof.add(Rule::Add, [reached].into_iter().chain(parts));
                }
                slices = vec![slice(count, 1, sum.width).collect()];
            }
            slices[0].iter().for_each(|&literal| _ = step(proof, &[literal], &[literal]));
            if self.relaxations.len() > proof.relaxations.len() {
                proof.relaxations.clone_from(&self.relaxations);
            }
        });
    }
}

impl Drop for Record {
    fn drop(&mut self) {
        let clauses = self.learnt.values().chain(&self.added).copied();
        self.monitor.log(|proof| proof.delete(clauses));
    }
}
