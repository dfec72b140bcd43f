//! Safe interval path planning (Phillips and Likhachev, ICRA 2011), ordered by conflicts and then by f.
//!
//! Safe intervals are cut into segments wherever another agent comes or goes. Within a segment waiting
//! is free, so an earlier arrival with no more conflicts is never worse.

use mapf_core::{Path, Time, Vertex};
use smallvec::SmallVec;

use crate::frontier::{Frontier, NODE_WORK, Node, RESTING};
use crate::interrupt::Meter;
use crate::query::Query;
use crate::table::Interval;
use crate::visits::Gathered;
use crate::{FOREVER, Interrupted, Marks};

#[derive(Clone, Copy)]
struct Segment {
    from: Time,
    to: Time,
    /// The other agents here throughout, and how many of them arrive as the segment begins.
    present: u32,
    joining: u32,
    /// The earliest arrival expanded so far. Those had no more conflicts than any still to come.
    closed: Time,
    /// The time and conflicts of the arrival pushed last.
    pushed: (Time, u32),
    guarded: bool,
    is_last: bool,
}

pub(crate) struct Sipp {
    first_of: Marks,
    segments: Vec<Segment>,
    frontier: Frontier,
    merged: Gathered,
    least_f: Time,
    /// Under rules of motion: no path without conflicts is shorter.
    shortest_free: Option<Time>,
}

impl Segment {
    fn new(from: Time, to: Time, guarded: bool) -> Self {
        Self {
            from,
            to,
            present: 0,
            joining: 0,
            closed: FOREVER,
            pushed: (FOREVER, 0),
            guarded,
            is_last: false,
        }
    }
}

impl Sipp {
    pub fn new(vertex_count: usize) -> Self {
        let first_of = Marks::new(vertex_count);
        Self {
            first_of,
            segments: Vec::new(),
            frontier: Frontier::default(),
            merged: Gathered::new(),
            least_f: 0,
            shortest_free: None,
        }
    }

    pub fn search(
        &mut self,
        query: &Query<'_>,
        meter: &mut Meter,
    ) -> Result<Option<Path>, Interrupted> {
        let task = &query.task;
        self.first_of.clear();
        self.segments.clear();
        self.frontier.clear();
        self.least_f = task.least_f();
        self.shortest_free = query.occupancy.has_rules().then(|| query.shortest_free());
        if query.allowance.conflicts == 0 && self.shortest_free > Some(query.allowance.length) {
            return Ok(None);
        }
        for &vertex in task.starts {
            let f = task.distances.estimate(vertex);
            let first = (f <= query.allowance.length).then(|| self.segments_of(query, vertex, f));
            let Some(first) = first.filter(|&first| self.segments[first].from == 0) else {
                continue;
            };
            let conflicts = self.segments[first].present;
            let root = Node { vertex, time: 0, conflicts, parent: 0, state: first as u32 };
            self.relax(query, root, f);
            if task.may_rest_at(vertex) {
                self.frontier.push(query, root.resting(query), 0);
            }
        }
        while let Some(index) = self.frontier.open.pop() {
            let node = self.frontier.nodes[index];
            if node.state == RESTING {
                return Ok(self.frontier.trace(query, node));
            }
            let segment = &mut self.segments[node.state as usize];
            if segment.closed <= node.time {
                continue;
            }
            segment.closed = node.time;
            let segment = *segment;
            meter.add(NODE_WORK)?;
            if !segment.is_last {
                self.wait(query, node, index, segment.to + 1);
            }
            for &next in task.graph.successors(node.vertex) {
                let distance = task.distances.estimate(next);
                if node.time + 1 + distance <= query.allowance.length {
                    self.cross(query, node, index, segment.to.saturating_add(1), next, distance);
                }
            }
        }
        Ok(None)
    }

    /// Waits into the vertex's next segment, if that begins at `time`.
    fn wait(&mut self, query: &Query<'_>, node: Node, index: usize, time: Time) {
        let next = self.segments[node.state as usize + 1];
        if next.from == time {
            let conflicts = node.conflicts + next.joining;
            let later =
                Node { time, conflicts, parent: index as u32, state: node.state + 1, ..node };
            self.relax(query, later, time + query.task.distances.estimate(node.vertex));
        }
    }

    /// Moves into each segment of `next` that can be entered by `deadline`, as early as possible.
    #[inline]
    fn cross(
        &mut self,
        query: &Query<'_>,
        node: Node,
        index: usize,
        deadline: Time,
        next: Vertex,
        distance: Time,
    ) {
        let task = &query.task;
        let latest = deadline.min(query.allowance.length - distance);
        let mut state = self.segments_of(query, next, distance);
        // Most steps lead back to where the search has been.
        let first = &self.segments[state];
        if first.is_last && first.closed <= node.time + 1 && next != task.target {
            return;
        }
        loop {
            let segment = self.segments[state];
            if segment.from > latest {
                return;
            }
            let enter = |earliest: Time| {
                let mut time = earliest.max(segment.from);
                if segment.guarded {
                    time = task.table.next_crossing(node.vertex, next, time);
                }
                (time <= latest.min(segment.to)).then(|| {
                    // An agent that swaps with us ends our segment, so only then can there be one.
                    let met = match time == deadline {
                        true => query.step_cost(node.vertex, next, time),
                        false => segment.present,
                    };
                    Node {
                        vertex: next,
                        time,
                        conflicts: node.conflicts + met,
                        parent: index as u32,
                        state: state as u32,
                    }
                })
            };
            if let Some(arrival) = enter(node.time + 1) {
                self.relax(query, arrival, arrival.time + distance);
                if let Some(last) = (next == task.target)
                    .then(|| enter(arrival.time.max(task.table.hold)))
                    .flatten()
                {
                    let end = last.resting(query);
                    self.frontier.push(query, end, self.key(query, end, end.time));
                }
            }
            if segment.is_last {
                return;
            }
            state += 1;
        }
    }

    #[inline(always)]
    fn relax(&mut self, query: &Query<'_>, node: Node, f: Time) {
        let segment = &mut self.segments[node.state as usize];
        if segment.closed > node.time
            && (segment.pushed.0 > node.time || segment.pushed.1 > node.conflicts)
        {
            segment.pushed = (node.time, node.conflicts);
            self.frontier.push(query, node, self.key(query, node, f));
        }
    }

    /// No path beats the shortest length, so a node on course for it need not wait for smaller f. Under rules
    /// of motion, where agents often wait long for their targets, the nearest such node comes first.
    #[inline]
    fn key(&self, query: &Query<'_>, node: Node, f: Time) -> u32 {
        match self.shortest_free {
            None if f == query.shortest => 0,
            None => 1 + f - self.least_f,
            Some(free) if f <= query.shortest || (f <= free && node.conflicts == 0) => {
                f - node.time
            }
            Some(_) => f,
        }
    }

    /// The first of a vertex's segments, which are made when the search first touches it.
    #[inline(always)]
    fn segments_of(&mut self, query: &Query<'_>, vertex: Vertex, distance: Time) -> usize {
        if let Some(first) = self.first_of.get(vertex) {
            return first;
        }
        let first = self.segments.len();
        self.first_of.set(vertex, first);
        // The heuristic is consistent, so no arrival has an f below the start's.
        let earliest = self.least_f.saturating_sub(distance);
        let latest = query.allowance.length - distance;
        // Whoever would swap with the agent comes one step after it leaves.
        if let ([Interval { from: 0, to: FOREVER }], guarded) = query.task.table.of(vertex)
            && query.is_clear(vertex, earliest, latest + 1)
        {
            self.segments
                .push(Segment { is_last: true, ..Segment::new(earliest, FOREVER, guarded) });
            return first;
        }
        self.cut(query, vertex, earliest, latest);
        if self.segments.len() == first {
            self.segments.push(Segment::new(FOREVER, FOREVER, false));
        }
        let last = self.segments.len() - 1;
        self.segments[last].is_last = true;
        first
    }

    /// Cuts the safe intervals into the segments that overlap `earliest..=latest`.
    #[inline(never)]
    fn cut(&mut self, query: &Query<'_>, vertex: Vertex, earliest: Time, latest: Time) {
        let (intervals, guarded) = query.task.table.of(vertex);
        let mut stays = query.stays(vertex, [earliest, latest + 1], &mut self.merged);
        let mut departures: SmallVec<[Time; 4]> = SmallVec::new();
        for interval in intervals {
            let mut from = interval.from.max(earliest);
            while from <= interval.to.min(latest) {
                let (mut to, mut joining) = (interval.to, 0);
                if !departures.is_empty() {
                    departures.retain(|departure| *departure >= from);
                }
                while let Some((stay, later)) = stays.split_first() {
                    if stay.to >= from && stay.agent != query.agent {
                        if stay.from > from {
                            to = to.min(stay.from - 1);
                            break;
                        }
                        departures.push(stay.to);
                        joining += u32::from(stay.from == from);
                    }
                    stays = later;
                }
                let to = departures.iter().fold(to, |to, &departure| to.min(departure));
                let present = departures.len() as u32;
                if present <= query.allowance.conflicts {
                    self.segments.push(Segment {
                        present,
                        joining,
                        ..Segment::new(from, to, guarded)
                    });
                }
                from = to.saturating_add(1);
            }
        }
    }
}
