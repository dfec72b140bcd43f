//! Which clauses of a log some goals rest on, and how: backward checking with core-first unit propagation,
//! as in DRAT-trim (Wetzler, Heule and Hunt, SAT 2014).
//!
//! The clauses are added in order, and then taken back in reverse. A needed clause is derived from those
//! that are left, which makes the ones that it uses needed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::context::{Literal, Proof, Rule, Trail, Watch};

/// For each clause that is needed, the clauses that derive it by unit propagation, in order.
pub(super) type Hints = Vec<Option<Box<[u32]>>>;

#[derive(Default)]
struct Propagator {
    trail: Trail,
    literals: Vec<Literal>,
    /// The literals of each clause that has been added and not taken back. The first two are watched.
    spans: Vec<Range<usize>>,
    is_needed: Vec<bool>,
    /// By side: the watches of the clauses that are not needed so far, and of those that are.
    watches: [Vec<Vec<Watch>>; 2],
}

/// `Err` has a clause that does not follow from those before it, which is a bug of the solver.
pub(super) fn trim(proof: &Proof, goals: &[usize]) -> Result<Hints, usize> {
    let count = goals.iter().max().map_or(0, |last| last + 1);
    let mut propagator = Propagator { is_needed: vec![false; count], ..Propagator::default() };
    for _ in 0..proof.lengths.len() + proof.variables.len() {
        propagator.trail.add_variable();
        propagator.watches.iter_mut().for_each(|lists| lists.extend([Vec::new(), Vec::new()]));
    }
    // The first clause that contradicts those before it ends this, since it proves all later ones.
    let (mut events_before, mut refutation) = (Vec::with_capacity(count), None);
    while propagator.spans.len() < count && refutation.is_none() {
        events_before.push(propagator.trail.events.len());
        let literals = proof.clause(propagator.spans.len()).1.iter().copied();
        refutation = propagator.add(literals.filter(|&it| !proof.is_false(it)).collect());
    }
    let refutation = refutation.map(|clause| propagator.analyze(clause));
    let mut deletions = proof.deletions.clone();
    deletions.retain(|deletion| deletion.0 < propagator.spans.len());
    propagator.watch_all_but(deletions.iter().map(|deletion| deletion.1));
    goals.iter().for_each(|&goal| propagator.need(goal as u32));
    let mut hints: Hints = vec![None; count];
    for clause in (0..count).rev() {
        if let Some(&events) = events_before.get(clause) {
            propagator.spans.pop();
            propagator.trail.truncate(events);
        }
        while let Some((_, deleted)) = deletions.pop_if(|deletion| deletion.0 > clause) {
            if !propagator.is_needed[deleted as usize] {
                propagator.watch_anew(deleted);
            }
        }
        if propagator.is_needed[clause] {
            let found = match proof.clause(clause) {
                (Rule::Search | Rule::Add, _) => Box::default(),
                _ if clause >= events_before.len() => refutation.clone().ok_or(clause)?,
                (Rule::Rup, literals) => propagator.derive(proof, literals).ok_or(clause)?,
            };
            found.iter().for_each(|&hint| propagator.need(hint));
            hints[clause] = Some(found);
        }
    }
    Ok(hints)
}

impl Propagator {
    /// Adds a clause and propagates. Returns a clause that is then false.
    fn add(&mut self, mut literals: Vec<Literal>) -> Option<u32> {
        let (clause, start, events) =
            (self.spans.len() as u32, self.literals.len(), self.trail.events.len());
        literals.sort_unstable();
        literals.dedup_by_key(|literal| literal.side);
        self.literals.extend(&literals);
        self.spans.push(start..self.literals.len());
        self.watch_anew(clause);
        let mut open = literals.into_iter().filter(|&literal| !self.trail.holds(!literal));
        match (open.next(), open.next()) {
            (None, _) => return Some(clause),
            (Some(only), None) if !self.trail.holds(only) => self.trail.assert(only, Some(clause)),
            _ => {}
        }
        self.propagate(events)
    }

    /// Watches open literals, or else those that became false last.
    fn watch_anew(&mut self, clause: u32) {
        let Some(span) = self.spans.get(clause as usize) else { return };
        let (literals, trail) = (&mut self.literals[span.clone()], &self.trail);
        literals.sort_by_key(|&it| trail.holds(!it).then(|| Reverse(trail.cause(!it))));
        if let [first, second, ..] = *literals {
            self.watch(clause, first, second);
            self.watch(clause, second, first);
        }
    }

    /// Far fewer clauses are live at a time than were ever learnt, and they are enough.
    fn watch_all_but(&mut self, deleted: impl Iterator<Item = u32>) {
        let mut is_live = vec![true; self.spans.len()];
        deleted.for_each(|clause| is_live[clause as usize] = false);
        self.watches[0].iter_mut().for_each(|list| list.retain(|it| is_live[it.clause as usize]));
    }

    fn watch(&mut self, clause: u32, literal: Literal, blocker: Literal) {
        let lists = &mut self.watches[usize::from(self.is_needed[clause as usize])];
        lists[(!literal).side as usize].push(Watch::new(clause, literal, blocker));
    }

    /// Its former watches are dropped when they are next looked at.
    fn need(&mut self, clause: u32) {
        if !std::mem::replace(&mut self.is_needed[clause as usize], true) {
            self.watch_anew(clause);
        }
    }

    /// The hints that refute the clause's negation.
    fn derive(&mut self, proof: &Proof, literals: &[Literal]) -> Option<Box<[u32]>> {
        let (events, trail) = (self.trail.events.len(), &self.trail);
        let causes = literals.iter().filter(|&&it| trail.holds(it)).map(|&it| trail.cause(it));
        if let Some(reason) = causes.min().and_then(|cause| trail.events[cause].reason) {
            // A literal is true without assumptions, so the clause that forced it is the false one.
            return Some(self.analyze(reason));
        }
        for &literal in literals.iter().filter(|&&it| !proof.is_false(it)) {
            if self.trail.holds(literal) {
                self.trail.truncate(events);
                return Some(Box::default());
            } else if !self.trail.holds(!literal) {
                self.trail.assert(!literal, None);
            }
        }
        let hints = self.propagate(events).map(|clause| self.analyze(clause));
        self.trail.truncate(events);
        hints
    }

    /// Propagates the events from this one on. Clauses that are needed anyway come first.
    fn propagate(&mut self, first: usize) -> Option<u32> {
        let mut heads = [first; 2];
        loop {
            let lists = [1, 0].into_iter().find(|&it| heads[it] < self.trail.events.len())?;
            let event = self.trail.events[heads[lists]];
            heads[lists] += 1;
            let side = event.literal.side as usize;
            let (mut watches, mut conflict) =
                (std::mem::take(&mut self.watches[lists][side]), None);
            watches.retain_mut(|watch| {
                let clause = watch.clause as usize;
                clause < self.spans.len()
                    && (!watch.fires(event)
                        || conflict.is_some()
                        || self.trail.holds(watch.blocker)
                        || (usize::from(self.is_needed[clause]) == lists
                            && self.visit(watch, event.literal.side, &mut conflict)))
            });
            self.watches[lists][side] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
    }

    /// Deals with a clause whose watched literal has become false. False if the watch has moved elsewhere.
    fn visit(&mut self, watch: &mut Watch, side: u32, conflict: &mut Option<u32>) -> bool {
        let literals = &mut self.literals[self.spans[watch.clause as usize].clone()];
        match self.trail.rewatch(literals, side) {
            Some(literal) => {
                let blocker = literals[0];
                self.watch(watch.clause, literal, blocker);
                false
            }
            None => {
                watch.blocker = literals[0];
                if !self.trail.force(literals[0], watch.clause) {
                    *conflict = Some(watch.clause);
                }
                true
            }
        }
    }

    /// The clauses that made this one's literals false, in the order that they did, and then itself.
    fn analyze(&self, conflict: u32) -> Box<[u32]> {
        let (mut hints, mut events) = (Vec::new(), BinaryHeap::new());
        let mut next = Some((usize::MAX, conflict));
        while let Some((event, clause)) = next {
            hints.push(clause);
            let literals = self.literals[self.spans[clause as usize].clone()].iter();
            let falsified = literals.filter(|&&literal| self.trail.holds(!literal));
            events
                .extend(falsified.map(|&it| self.trail.cause(!it)).filter(|&cause| cause < event));
            let earlier = std::iter::from_fn(|| events.pop()).filter(|&cause| cause < event);
            next = { earlier }.find_map(|cause| Some((cause, self.trail.events[cause].reason?)));
        }
        hints.reverse();
        hints.into()
    }
}
