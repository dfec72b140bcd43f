//! Unit propagation with two watched literals.
//!
//! Each bound that a clause names gets a number, with a truth value and watches of its own. So a change of a
//! variable wakes only the clauses whose literal it makes false. The values are always those that the
//! trail's first `marked` events give.

use smallvec::SmallVec;

use crate::context::{Literal, Trail};

/// A literal's number. That of its negation differs in the last bit.
type Code = u32;

/// It ends each chain of weaker literals, and always holds.
const TRUE: Code = 0;

#[derive(Clone, Copy)]
struct Watch {
    /// Where the clause is in the arena.
    start: u32,
    /// Another literal of the clause. While it holds, the clause need not be looked at.
    blocker: Code,
}

pub(super) struct Watches {
    /// By side: its literals, the weakest first.
    codes: Vec<SmallVec<[(i32, Code); 2]>>,
    /// By code: the literal, the next weaker one on its side, whether it holds, and the clauses that watch it.
    literals: Vec<(Literal, Code)>,
    holds: Vec<bool>,
    lists: Vec<Vec<Watch>>,
    /// For each clause: its number, its length, and its codes, of which the first two are watched.
    arena: Vec<u32>,
    /// The literals that hold, by their events. The first `propagated` have woken their clauses.
    held: Vec<(u32, Code)>,
    propagated: usize,
    marked: usize,
    /// In units of about one watch visited.
    pub work: u64,
}

impl Default for Watches {
    fn default() -> Self {
        Self {
            codes: Vec::new(),
            literals: vec![(Literal::at_least(0, 0), TRUE); 2],
            holds: vec![true, false],
            lists: vec![Vec::new(); 2],
            arena: Vec::new(),
            held: Vec::new(),
            propagated: 0,
            marked: 0,
            work: 0,
        }
    }
}

impl Watches {
    /// Watches the first two literals of a clause.
    pub fn add(&mut self, clause: u32, literals: &[Literal], trail: &Trail) {
        self.catch_up(trail);
        let start = self.arena.len();
        self.arena.extend([clause, literals.len().max(2) as u32]);
        // A lone literal is both of its clause's watches.
        for &literal in literals.iter().cycle().take(literals.len().max(2)) {
            let code = self.code(literal, trail);
            self.arena.push(code);
        }
        for index in 0..literals.len().min(2) {
            let [own, blocker] = [index, 1 - index].map(|it| self.arena[start + 2 + it]);
            self.lists[own as usize].push(Watch { start: start as u32, blocker });
        }
    }

    fn code(&mut self, literal: Literal, trail: &Trail) -> Code {
        self.codes.resize_with(self.codes.len().max(2 * literal.variable() + 2), SmallVec::new);
        let known = self.codes[literal.side as usize].iter().find(|it| it.0 == literal.bound);
        known
            .map(|it| it.1)
            .unwrap_or_else(|| [literal, !literal].map(|it| self.name(it, trail))[0])
    }

    fn name(&mut self, literal: Literal, trail: &Trail) -> Code {
        let (code, codes) = (self.literals.len() as Code, &mut self.codes[literal.side as usize]);
        let place = codes.partition_point(|it| it.0 < literal.bound);
        self.literals.push((literal, codes[..place].last().map_or(TRUE, |it| it.1)));
        codes.get(place).iter().for_each(|stronger| self.literals[stronger.1 as usize].1 = code);
        codes.insert(place, (literal.bound, code));
        self.lists.push(Vec::new());
        self.holds.push(trail.holds(literal));
        if trail.holds(literal) {
            let event = trail.cause(literal) as u32;
            let place = self.held.partition_point(|it| it.0 <= event);
            self.held.insert(place, (event, code));
            self.propagated += usize::from(place <= self.propagated);
        }
        code
    }

    /// The next event makes this literal hold, and all weaker ones.
    #[inline(always)]
    fn mark(&mut self, mut code: Code) {
        while !std::mem::replace(&mut self.holds[code as usize], true) {
            self.held.push((self.marked as u32, code));
            code = self.literals[code as usize].1;
        }
        self.marked += 1;
    }

    fn catch_up(&mut self, trail: &Trail) {
        for literal in trail.events[self.marked..].iter().map(|event| event.literal) {
            let codes = self.codes.get(literal.side as usize).map_or(&[][..], |it| it);
            let implied = &codes[..codes.partition_point(|it| it.0 <= literal.bound)];
            self.mark(implied.last().map_or(TRUE, |it| it.1));
        }
    }

    /// Follows a trail that has been cut back to so many events.
    pub fn truncate(&mut self, events: usize) {
        while let Some((_, code)) = self.held.pop_if(|it| it.0 as usize >= events) {
            self.holds[code as usize] = false;
        }
        self.propagated = self.propagated.min(self.held.len());
        self.marked = self.marked.min(events);
    }

    /// Asserts whatever the clauses force. `Err` has a clause whose literals are all false.
    pub fn propagate(&mut self, trail: &mut Trail) -> Result<(), u32> {
        self.catch_up(trail);
        while let Some(&(_, code)) = self.held.get(self.propagated) {
            self.propagated += 1;
            if !self.lists[code as usize ^ 1].is_empty() {
                let mut list = std::mem::take(&mut self.lists[code as usize ^ 1]);
                let result = self.wake(code ^ 1, &mut list, trail);
                self.lists[code as usize ^ 1] = list;
                result?;
            }
        }
        Ok(())
    }

    /// Visits the clauses that watch a literal which has become false.
    #[inline(always)]
    fn wake(&mut self, own: Code, list: &mut Vec<Watch>, trail: &mut Trail) -> Result<(), u32> {
        self.work += 4 + list.len() as u64 / 2;
        let mut index = 0;
        while let Some(watch) = list.get_mut(index) {
            index += 1;
            if self.holds[watch.blocker as usize] {
                continue;
            }
            let start = watch.start as usize;
            let (clause, length) = (self.arena[start], self.arena[start + 1] as usize);
            let (watched, rest) = self.arena[start + 2..][..length].split_at_mut(2);
            let other = watched[0] ^ watched[1] ^ own;
            watch.blocker = other;
            self.work += 3 + length as u64 / 8;
            if self.holds[other as usize] {
                continue;
            }
            if let Some(open) = rest.iter_mut().find(|it| !self.holds[**it as usize ^ 1]) {
                (watched[0], watched[1]) = (other, std::mem::replace(open, own));
                index -= 1;
                self.lists[watched[1] as usize].push(list.swap_remove(index));
            } else if self.holds[other as usize ^ 1] {
                return Err(clause);
            } else {
                trail.assert(self.literals[other as usize].0, Some(clause));
                self.mark(other);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::index::sample;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    const VARIABLES: usize = 8;

    fn literals(count: usize, rng: &mut ChaCha8Rng) -> Vec<Literal> {
        let variables = sample(rng, VARIABLES, count);
        let literal = |variable| {
            let literal = Literal::at_least(variable, rng.random_range(0..6));
            if rng.random() { literal } else { !literal }
        };
        variables.into_iter().map(literal).collect()
    }

    #[test]
    fn no_clause_is_left_with_one_open_literal_and_none_is_forced_early() {
        let (rng, mut forced, mut failures) = (&mut ChaCha8Rng::seed_from_u64(1), 0, 0);
        for _ in 0..800 {
            let (mut watches, mut trail) = (Watches::default(), Trail::default());
            (0..VARIABLES).for_each(|_| trail.add_variable());
            let mut clauses: Vec<Vec<Literal>> = Vec::new();
            for _ in 0..100 {
                // Its last literals may hold or fail already, and so get their codes late.
                let clause = literals(rng.random_range(2..5), rng);
                let is_open = |it: &Literal| !trail.holds(*it) && !trail.holds(!*it);
                let decision = literals(1, rng).pop_if(|it| is_open(it));
                if clause[..2].iter().all(is_open) {
                    watches.add(clauses.len() as u32, &clause, &trail);
                    clauses.push(clause);
                }
                trail.level += 1;
                decision.into_iter().for_each(|literal| trail.assert(literal, None));
                let (known, result) = (trail.events.len(), watches.propagate(&mut trail));
                let unbroken =
                    |clause: &[Literal]| clause.iter().filter(|it| !trail.holds(!**it)).count();
                for event in &trail.events[known..] {
                    let reason = &clauses[event.reason.unwrap() as usize];
                    assert!(reason.contains(&event.literal) && unbroken(reason) == 1);
                }
                let is_met = |clause: &[Literal]| clause.iter().any(|&it| trail.holds(it));
                match result {
                    Ok(()) => assert!(clauses.iter().all(|it| is_met(it) || unbroken(it) > 1)),
                    Err(clause) => assert_eq!(unbroken(&clauses[clause as usize]), 0),
                }
                let mut values = watches.literals.iter().zip(&watches.holds).skip(2);
                assert!(values.all(|(&(literal, _), &holds)| holds == trail.holds(literal)));
                forced += trail.events.len() - known;
                failures += usize::from(result.is_err());
                if result.is_err() || rng.random_bool(0.1) {
                    trail.undo_from(rng.random_range(0..=trail.level));
                    watches.truncate(trail.events.len());
                }
            }
        }
        assert!(forced > 5_000 && failures > 500, "{forced} {failures}");
    }
}
