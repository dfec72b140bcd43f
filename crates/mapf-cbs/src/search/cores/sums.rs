//! Sums of slices of variables, which propagate bounds and give their reasons only when asked.
//!
//! A sum stands for a totalizer, but its size does not grow with the numbers that it adds.

use crate::context::{Literal, Trail};

/// Marks a reason that is a sum's variable, not a clause's number.
pub(super) const SUM: u32 = 1 << 31;

/// Each part is a variable and a base. It adds what the variable exceeds the base by, up to `width`.
#[derive(Default)]
pub(super) struct Sum {
    pub parts: Vec<(usize, i32)>,
    pub width: i32,
}

impl Sum {
    pub fn share(&self, base: i32, value: i32) -> i32 {
        value.clamp(base, base + self.width) - base
    }

    pub fn total(&self, value: impl Fn(usize) -> i32) -> i32 {
        self.parts.iter().map(|&(part, base)| self.share(base, value(part))).sum()
    }
}

#[derive(Default)]
pub(super) struct Sums {
    /// By variable. One that is no sum has no parts.
    pub sums: Vec<Sum>,
    /// By variable: the sums that have a slice of it, each with the slice's ends.
    uses: Vec<Vec<(usize, i32, i32)>>,
    /// The clauses that were given as reasons, if they are wanted. The sum's literal comes first.
    pub reasons: Option<Vec<Vec<Literal>>>,
    /// Parts looked at.
    pub work: u64,
}

impl Sums {
    pub fn define(&mut self, variable: usize, sum: Sum) {
        self.sums.resize_with(variable, Sum::default);
        self.uses.resize_with(variable + 1, Vec::new);
        for &(part, base) in &sum.parts {
            self.uses[part].push((variable, base, base + sum.width));
        }
        self.sums.push(sum);
    }

    pub fn is_sum(&self, variable: usize) -> bool {
        self.sums.get(variable).is_some_and(|sum| sum.width > 0)
    }

    /// Asserts what follows from an event. `Err` has a sum whose parts pass its upper bound.
    pub fn propagate(&mut self, trail: &mut Trail, event: usize) -> Result<(), u32> {
        let (literal, former) = (trail.events[event].literal, trail.events[event].former);
        let Some(uses) = self.uses.get(literal.variable()) else { return Ok(()) };
        let is_sum = self.is_sum(literal.variable());
        let mut tighten = |variable: usize| {
            self.work += 2 * self.sums[variable].parts.len() as u64;
            tighten(trail, variable, &self.sums[variable])
        };
        if !literal.is_positive() {
            return if is_sum { tighten(literal.variable()) } else { Ok(()) };
        }
        let mut changed = uses.iter().filter(|it| it.1 < literal.bound && former < it.2);
        changed.try_for_each(|it| tighten(it.0))
    }

    /// Adds to `causes` the literals from before this event by which a sum forces a literal, or else fails.
    pub fn explain(
        &mut self,
        trail: &Trail,
        (variable, event): (usize, usize),
        forced: Option<Literal>,
        causes: &mut Vec<Literal>,
    ) {
        let (sum, start) = (&self.sums[variable], causes.len());
        let is_rise = forced.is_some_and(Literal::is_positive);
        let (most, mut total) = (forced.filter(|_| is_rise).map_or(i32::MAX, |it| it.bound), 0);
        self.work += 2 * sum.parts.len() as u64;
        for &(part, base) in &sum.parts {
            if let Some(forced) = forced.filter(|it| it.variable() == part) {
                total += sum.share(base, (!forced).bound);
                continue;
            }
            let share = sum.share(base, trail.least_before(part, event)).min(most - total);
            causes.extend((share > 0).then(|| Literal::at_least(part, base + share)));
            total += share;
        }
        // The sum's own bound is as weak as can be, which makes the cores heavy.
        let reached = Literal::at_least(variable, total);
        if let Some(reasons) = &mut self.reasons {
            let parts = causes[start..].iter().map(|&it| !it).chain(forced.filter(|_| !is_rise));
            reasons.push([reached].into_iter().chain(parts).collect());
        }
        causes.extend((!is_rise).then_some(!reached));
    }
}

fn tighten(trail: &mut Trail, variable: usize, sum: &Sum) -> Result<(), u32> {
    let reason = SUM | variable as u32;
    let total = sum.total(|part| trail.least(part));
    let slack = trail.most(variable) - total;
    if slack < 0 {
        return Err(reason);
    }
    // No bound that matters is within one width, since a core says that the sum reaches it.
    if total > sum.width {
        trail.force(Literal::at_least(variable, total), reason);
    }
    if slack < sum.width {
        for &(part, base) in &sum.parts {
            let most = sum.share(base, trail.least(part)) + slack;
            if most < sum.width {
                trail.force(!Literal::at_least(part, base + most + 1), reason);
            }
        }
    }
    Ok(())
}
