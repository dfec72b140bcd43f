//! Bounds on integer variables, in the order that they were derived, each with its reason.
//!
//! A variable and its negative are two *sides*, so every literal is a lower bound on one side. Level 0
//! holds the assumptions and what follows from them; each decision opens a further level.

use std::ops::Not;

/// Later than any time that a search looks at.
pub(crate) const NEVER: i32 = 1 << 29;

/// "This side is at least `bound`".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal {
    pub side: u32,
    pub bound: i32,
}

impl Literal {
    pub fn at_least(variable: usize, bound: i32) -> Self {
        Self { side: 2 * variable as u32, bound }
    }

    pub fn variable(self) -> usize {
        self.side as usize / 2
    }

    /// Whether it bounds its variable from below, not from above.
    pub fn is_positive(self) -> bool {
        self.side.is_multiple_of(2)
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self { side: self.side ^ 1, bound: 1 - self.bound }
    }
}

const NONE: u32 = u32::MAX;
const UNBOUNDED: i32 = i32::MIN / 2;

#[derive(Clone, Copy)]
pub(crate) struct Event {
    pub literal: Literal,
    pub former: i32,
    /// The event that set `former`.
    previous: u32,
    pub level: u32,
    /// The clause that forced it. An assumption or a decision has none.
    pub reason: Option<u32>,
}

/// A watched literal of a clause. It is listed under the side of the literal's negation.
#[derive(Clone, Copy)]
pub(crate) struct Watch {
    pub clause: u32,
    /// The watched literal is false once the side reaches this bound.
    trigger: i32,
    /// Another literal of the clause. While it holds, the clause need not be looked at.
    pub blocker: Literal,
}

impl Watch {
    pub fn new(clause: u32, watched: Literal, blocker: Literal) -> Self {
        Self { clause, trigger: (!watched).bound, blocker }
    }

    /// Whether this event on its side is the one that made the watched literal false.
    #[inline]
    pub fn fires(&self, event: Event) -> bool {
        (event.former < self.trigger) & (self.trigger <= event.literal.bound)
    }
}

#[derive(Default)]
pub(crate) struct Trail {
    /// Each side's bound, and the event that set it.
    sides: Vec<(i32, u32)>,
    pub events: Vec<Event>,
    pub level: u32,
}

impl Trail {
    pub fn add_variable(&mut self) {
        self.sides.extend([(UNBOUNDED, NONE); 2]);
    }

    /// The strongest literal on the side of `literal`.
    pub fn strongest(&self, literal: Literal) -> Literal {
        Literal { bound: self.sides[literal.side as usize].0, ..literal }
    }

    pub fn least(&self, variable: usize) -> i32 {
        self.sides[2 * variable].0
    }

    pub fn most(&self, variable: usize) -> i32 {
        -self.sides[2 * variable + 1].0
    }

    /// A variable's lower bound before an event.
    pub fn least_before(&self, variable: usize, event: usize) -> i32 {
        let (mut bound, mut index) = self.sides[2 * variable];
        while index != NONE && index as usize >= event {
            let later = &self.events[index as usize];
            (bound, index) = (later.former, later.previous);
        }
        bound
    }

    #[inline]
    pub fn holds(&self, literal: Literal) -> bool {
        self.sides[literal.side as usize].0 >= literal.bound
    }

    /// Makes a literal hold. Neither it nor its negation may hold yet.
    pub fn assert(&mut self, literal: Literal, reason: Option<u32>) {
        debug_assert!(!self.holds(literal) && !self.holds(!literal));
        let side = &mut self.sides[literal.side as usize];
        let (former, previous) = std::mem::replace(side, (literal.bound, self.events.len() as u32));
        self.events.push(Event { literal, former, previous, level: self.level, reason });
    }

    /// The first event that made a literal hold.
    pub fn cause(&self, literal: Literal) -> usize {
        let mut index = self.sides[literal.side as usize].1 as usize;
        while self.events[index].former >= literal.bound {
            index = self.events[index].previous as usize;
        }
        index
    }

    /// For a clause whose watched literal, one of its first two, has become false by an event on `side`.
    /// Puts the other one first. Unless that holds, returns a literal to watch instead, now the second.
    #[inline]
    pub fn rewatch(&self, literals: &mut [Literal], side: u32) -> Option<Literal> {
        if literals.len() > 1 && literals[0].side == side ^ 1 {
            literals.swap(0, 1);
        }
        if self.holds(literals[0]) {
            return None;
        }
        let open = (2..literals.len()).find(|&index| !self.holds(!literals[index]))?;
        literals.swap(1, open);
        Some(literals[1])
    }

    /// Makes the last open literal of a clause hold. False if it is false too.
    #[inline]
    pub fn force(&mut self, literal: Literal, clause: u32) -> bool {
        if !self.holds(literal) && !self.holds(!literal) {
            self.assert(literal, Some(clause));
        }
        self.holds(literal)
    }

    /// Undoes all but the first `count` events.
    pub fn truncate(&mut self, count: usize) {
        for event in self.events.drain(count..).rev() {
            self.sides[event.literal.side as usize] = (event.former, event.previous);
        }
    }

    /// Undoes the events from `level` up.
    pub fn undo_from(&mut self, level: u32) {
        self.truncate(self.events.partition_point(|event| event.level < level));
        self.level = level.saturating_sub(1);
    }
}
