//! A SAT solver over integer bounds, under assumptions: the [`Clauses`], and what to decide next.

use super::clauses::Clauses;
use super::record::Record;
use crate::context::Literal;

/// Half the learnt clauses are forgotten when there are this many, at first.
const MIN_LEARNT: usize = if cfg!(test) { 5 } else { 4_000 };

/// A search gives up after so many failures, or so many decisions without one.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub failures: usize,
    pub decisions: usize,
}

pub(super) enum Answer {
    /// A clause that the assumptions break.
    Broken(Vec<Literal>),
    /// The [values](Sat::value) satisfy the clauses and the assumptions.
    Model,
    Unknown,
}

#[derive(Clone, Copy)]
struct Variable {
    /// No literal tells lower values apart, or higher ones.
    floor: i32,
    ceiling: i32,
    /// Its value in the last model, or the one suggested since, which is tried first.
    saved: i32,
    /// Its place in the order, once a clause names it.
    place: Option<usize>,
}

pub(super) struct Sat {
    pub clauses: Clauses,
    pub record: Record,
    variables: Vec<Variable>,
    /// The most active first.
    order: Vec<usize>,
    /// The number of clauses at which some are forgotten.
    limit: usize,
    forgettings: usize,
}

impl Sat {
    pub fn new(record: Record) -> Self {
        let mut clauses = Clauses::default();
        clauses.ignores_assumed = true;
        clauses.sums.reasons = record.is_kept().then(Vec::new);
        let (variables, order) = Default::default();
        Self { clauses, record, variables, order, limit: MIN_LEARNT, forgettings: 0 }
    }

    pub fn add_variable(&mut self, saved: i32) -> usize {
        self.variables.push(Variable { floor: i32::MAX, ceiling: i32::MIN, saved, place: None });
        self.clauses.add_variable()
    }

    /// Makes a literal's variable one to decide on.
    pub fn name(&mut self, literal: Literal) {
        let variable = &mut self.variables[literal.variable()];
        let bound = if literal.is_positive() { literal } else { !literal }.bound;
        variable.floor = variable.floor.min(bound - 1);
        variable.ceiling = variable.ceiling.max(bound);
        if variable.place.is_none() {
            variable.place = Some(self.order.len());
            self.order.push(literal.variable());
        }
    }

    /// Adds a clause for good.
    pub fn add(&mut self, clause: Vec<Literal>) {
        clause.iter().for_each(|&literal| self.name(literal));
        self.clauses.undo_from(0);
        let known = self.clauses.len();
        self.clauses.keep_as_of(clause, u64::MAX);
        self.limit += self.clauses.len() - known;
    }

    pub fn work(&self) -> u64 {
        (self.clauses.work + self.clauses.sums.work) / 8
    }

    pub fn suggest(&mut self, variable: usize, value: i32) {
        self.variables[variable].saved = value;
    }

    pub fn value(&self, variable: usize) -> i32 {
        self.variables[variable].saved
    }

    pub fn solve(&mut self, assumptions: &[Literal], effort: Effort) -> Answer {
        self.clauses.undo_from(0);
        if self.clauses.len() > self.limit {
            let kept = self.clauses.forget();
            self.record.forget(&kept);
            self.forgettings += 1;
            self.limit = kept.len() + MIN_LEARNT * (10 + self.forgettings) / 20;
        }
        self.clauses.work += 10 + 2 * assumptions.len() as u64;
        assumptions.iter().for_each(|&literal| self.clauses.trail.assert(literal, None));
        for _ in 0..effort.failures {
            let (mut next, mut decided) = (0, 0);
            let failure = loop {
                if let Err(failure) = self.clauses.propagate() {
                    break failure;
                }
                let open = |(place, &it): (usize, &usize)| Some((place, self.decision(it)?));
                let Some((place, literal)) =
                    self.order.iter().enumerate().skip(next).find_map(open)
                else {
                    self.save();
                    return Answer::Model;
                };
                if decided == effort.decisions {
                    return Answer::Unknown;
                }
                self.clauses.work += 4 + (place - next) as u64;
                (next, decided) = (place, decided + 1);
                self.clauses.decide(literal);
            };
            let known = self.clauses.len();
            let broken = self.clauses.learn(failure);
            self.record.learnt(&mut self.clauses, known, broken.as_deref());
            self.reorder();
            if let Some(clause) = broken {
                return Answer::Broken(clause);
            }
        }
        Answer::Unknown
    }

    /// Towards the saved value: at the bound that failed last if that is open, and else all the way.
    fn decision(&self, variable: usize) -> Option<Literal> {
        let (Variable { floor, ceiling, saved, .. }, trail) =
            (self.variables[variable], &self.clauses.trail);
        let (least, most) = (trail.least(variable).max(floor), trail.most(variable).min(ceiling));
        (least < most).then(|| {
            let pivot = Some(self.clauses.pivots[variable]).filter(|&it| least < it && it <= most);
            let literal =
                Literal::at_least(variable, pivot.unwrap_or(saved.clamp(least + 1, most)));
            if saved >= literal.bound { literal } else { !literal }
        })
    }

    fn save(&mut self) {
        self.clauses.work += self.clauses.trail.events.len() as u64 / 2;
        for literal in self.clauses.trail.events.iter().map(|event| event.literal) {
            let saved = &mut self.variables[literal.variable()].saved;
            *saved = match literal.is_positive() {
                true => literal.bound.max(*saved),
                false => (-literal.bound).min(*saved),
            };
        }
    }

    /// Moves the variables of the last failure forward. They are mostly near the front already.
    fn reorder(&mut self) {
        let Clauses { bumped, activity, work, .. } = &mut self.clauses;
        bumped.iter_mut().for_each(|it| *it = self.variables[*it].place.unwrap_or(0));
        bumped.sort_unstable();
        bumped.dedup();
        for &from in bumped.iter() {
            let (variable, mut place) = (self.order[from], from);
            while place > 0 && activity[self.order[place - 1]] < activity[variable] {
                self.order[place] = self.order[place - 1];
                self.variables[self.order[place]].place = Some(place);
                place -= 1;
            }
            (self.order[place], self.variables[variable].place) = (variable, Some(place));
            *work += 4 + (from - place) as u64 / 2;
        }
    }
}
