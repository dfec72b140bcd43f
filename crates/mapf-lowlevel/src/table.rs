//! One agent's constraints, laid out for a search: each vertex's safe intervals, in order.

use mapf_core::{Time, Vertex};

use crate::constraint::HORIZON;
use crate::{Body, Constraint, FOREVER, Marks};

/// A longest run of times, both ends included, at which the agent may be at a vertex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    pub from: Time,
    pub to: Time,
}

#[derive(Clone, Copy)]
struct Slot {
    first: u32,
    end: u32,
    /// Whether an edge constraint leads into the vertex.
    guarded: bool,
}

pub(crate) struct ConstraintTable {
    slot_of: Marks,
    /// Slot 0 serves every vertex that no constraint names.
    slots: Vec<Slot>,
    intervals: Vec<Interval>,
    /// Entered vertex, time and left vertex, sorted.
    pub edges: Vec<(Vertex, Time, Vertex)>,
    /// The earliest time of the last arrival: `FOREVER` if the agent can never rest.
    pub hold: Time,
    pub max_length: Time,
    /// Sorted. Those of one vertex are apart, or empty.
    pub ranges: Vec<(Vertex, Time, Time)>,
    /// Sorted.
    pub landmarks: Vec<(Time, Vertex)>,
    blocked: Vec<(Time, Time)>,
}

impl ConstraintTable {
    pub fn new(vertex_count: usize) -> Self {
        Self {
            slot_of: Marks::new(vertex_count),
            slots: Vec::new(),
            intervals: Vec::new(),
            edges: Vec::new(),
            hold: 0,
            max_length: HORIZON,
            ranges: Vec::new(),
            landmarks: Vec::new(),
            blocked: Vec::new(),
        }
    }

    /// With a `body`, the table is for its poses. An agent that `leaves` is free of all that comes after its path.
    pub fn load<'a>(
        &mut self,
        (target, body, leaves): (Vertex, Option<&Body>, bool),
        constraints: impl Iterator<Item = &'a Constraint>,
    ) {
        self.slot_of.clear();
        self.slots.clear();
        self.intervals.clear();
        self.edges.clear();
        self.landmarks.clear();
        (self.hold, self.max_length) = (0, HORIZON);
        let mut ranges = std::mem::take(&mut self.ranges);
        ranges.clear();
        for constraint in constraints {
            self.record(constraint, body, &mut ranges);
        }
        // The reserved paths' ranges come sorted, which this sort gains by.
        ranges.sort();
        ranges.dedup_by(|&mut (vertex, from, to), earlier| {
            let joins = vertex == earlier.0 && (from > to || from <= earlier.2.saturating_add(1));
            earlier.2 = if joins && from <= to { earlier.2.max(to) } else { earlier.2 };
            joins
        });
        self.edges.sort_unstable();
        self.edges.dedup();
        self.landmarks.sort_unstable();
        self.add_slot(None, body, &[]);
        for group in ranges.chunk_by(|a, b| a.0 == b.0) {
            self.slot_of.set(group[0].0, self.slots.len());
            self.add_slot(Some(group[0].0), body, group);
        }
        self.ranges = ranges;
        let rest = self.of(target).0.last().filter(|last| last.to == FOREVER);
        self.hold = match leaves {
            true => self.landmarks.iter().fold(self.hold, |hold, landmark| hold.max(landmark.0)),
            false => self.hold.max(rest.map_or(FOREVER, |last| last.from)),
        };
    }

    fn record(
        &mut self,
        constraint: &Constraint,
        body: Option<&Body>,
        ranges: &mut Vec<(Vertex, Time, Time)>,
    ) {
        let mut block = |place: Vertex, from: Time, to: Time| match body {
            None => ranges.push((place, from, to)),
            Some(body) => ranges.extend(body.holders(place).iter().map(|&pose| (pose, from, to))),
        };
        // An empty range blocks nothing, but earns its vertex a slot.
        match *constraint {
            Constraint::Vertex { vertex, time } => block(vertex, time, time),
            Constraint::Range { vertex, from, to } => block(vertex, from, to),
            Constraint::Barrier(ref nodes) => {
                nodes.iter().for_each(|&(at, time)| block(at, time, time))
            }
            Constraint::Edge { from, to, .. } if from == to => {}
            Constraint::Edge { from, to, time } => {
                block(to, 1, 0);
                let Some(body) = body else { return self.edges.push((to, time, from)) };
                for &entered in body.holders(to).iter().filter(|&&pose| body.position(pose) == to) {
                    let left = body.graph().predecessors(entered).iter();
                    let left = left.filter(|&&pose| body.position(pose) == from);
                    self.edges.extend(left.map(|&pose| (entered, time, pose)));
                }
            }
            Constraint::MinLength(length) => self.hold = self.hold.max(length),
            Constraint::MaxLength(length) => self.max_length = self.max_length.min(length),
            Constraint::Landmark { vertex, time } => {
                self.landmarks.push((time, vertex));
                block(vertex, 1, 0);
            }
        }
    }

    fn add_slot(
        &mut self,
        vertex: Option<Vertex>,
        body: Option<&Body>,
        ranges: &[(Vertex, Time, Time)],
    ) {
        self.blocked.clear();
        self.blocked
            .extend(ranges.iter().map(|&(_, from, to)| (from, to)).filter(|(from, to)| from <= to));
        if !self.landmarks.is_empty() {
            // A landmark blocks every other vertex at its time.
            let holds =
                |at: Vertex, place| body.map_or(at == place, |it| it.places(at).contains(&place));
            let elsewhere =
                self.landmarks.iter().filter(|it| !vertex.is_some_and(|at| holds(at, it.1)));
            self.blocked.extend(elsewhere.map(|&(time, _)| (time, time)));
            self.blocked.sort_unstable();
        }
        let first = self.intervals.len() as u32;
        let mut free: Time = 0;
        for &(from, to) in &self.blocked {
            if from > free && free <= HORIZON {
                self.intervals.push(Interval { from: free, to: from - 1 });
            }
            free = free.max(to.saturating_add(1));
        }
        if free <= HORIZON {
            self.intervals.push(Interval { from: free, to: FOREVER });
        }
        let guarded = self.edges.binary_search_by_key(&vertex, |edge| Some(edge.0)).is_ok();
        self.slots.push(Slot { first, end: self.intervals.len() as u32, guarded });
    }

    /// The safe intervals of a vertex, and whether an edge constraint leads into it.
    #[inline]
    pub fn of(&self, vertex: Vertex) -> (&[Interval], bool) {
        let slot = self.slots[self.slot_of.get(vertex).unwrap_or(0)];
        (&self.intervals[slot.first as usize..slot.end as usize], slot.guarded)
    }

    /// Whether no constraint applies.
    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty() && (self.hold, self.max_length) == (0, HORIZON)
    }

    /// No constraint begins or ends after this time.
    pub fn last_change(&self) -> Time {
        let times = self.intervals.iter().flat_map(|it| [it.from, it.to]).chain([self.hold]);
        times
            .chain(self.edges.iter().map(|edge| edge.1))
            .filter(|&time| time <= HORIZON)
            .fold(0, Time::max)
    }

    pub fn blocks_edge(&self, from: Vertex, to: Vertex, time: Time) -> bool {
        self.edges.binary_search(&(to, time, from)).is_ok()
    }

    /// The first time from `time` on at which no edge constraint forbids arriving along this edge.
    pub fn next_crossing(&self, from: Vertex, to: Vertex, mut time: Time) -> Time {
        while self.blocks_edge(from, to, time) {
            time += 1;
        }
        time
    }

    /// Whether the agent may arrive at `to` at `time`, from `from`. They are equal for a wait.
    #[inline(always)]
    pub fn allows(&self, from: Vertex, to: Vertex, time: Time) -> bool {
        let (intervals, guarded) = self.of(to);
        intervals.iter().any(|safe| safe.from <= time && time <= safe.to)
            && !(guarded && self.blocks_edge(from, to, time))
    }
}
