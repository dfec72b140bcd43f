//! The safe intervals that a collision-free set of paths leaves at each vertex.
//!
//! They are kept up to date, not cut for each search, which makes searching several times faster than
//! the planner's.

use std::ops::Range;

use mapf_core::{AgentId, Graph, Path, Time, Vertex};
use mapf_lowlevel::FOREVER;

pub(super) const NONE: u32 = u32::MAX;

/// A vertex is free over `from..until`, which may be empty. Between two gaps, one agent stays there.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub from: Time,
    pub until: Time,
    /// The agent that stays until `from`. It means nothing in a vertex's first gap.
    pub after: AgentId,
    /// The running search's newest node here. It is kept with the gap to save a cache miss.
    pub label: u32,
}

const ALWAYS: Gap = Gap { from: 0, until: FOREVER, after: AgentId::new(0), label: NONE };

pub(super) struct ReservationTable {
    /// Where each vertex's gaps begin, how many there are, and how many fit. Zeros until it is touched.
    rows: Vec<[u32; 3]>,
    pub gaps: Vec<Gap>,
    pub work: u64,
}

/// Each vertex of a path, with the times `from..until` of the stay.
fn stays(path: &Path) -> impl Iterator<Item = (Vertex, Time, Time)> {
    let mut end = 0;
    path.vertices().chunk_by(|a, b| a == b).map(move |run| {
        let from = end;
        end += run.len() as Time;
        (run[0], from, if end > path.length() { FOREVER } else { end })
    })
}

impl ReservationTable {
    pub fn new(graph: &Graph) -> Self {
        Self { rows: vec![[0; 3]; graph.vertex_count()], gaps: Vec::new(), work: 0 }
    }

    fn row(&self, vertex: Vertex) -> Range<usize> {
        let [first, count, _] = self.rows[vertex.index()];
        first as usize..(first + count) as usize
    }

    /// The row of a vertex, which has at least one gap from now on.
    #[inline]
    pub fn touch(&mut self, vertex: Vertex) -> Range<usize> {
        if self.rows[vertex.index()][1] == 0 {
            self.rows[vertex.index()] = [self.gaps.len() as u32, 1, 1];
            self.gaps.push(ALWAYS);
        }
        self.row(vertex)
    }

    /// How far along its vertex's row a gap is, from 0 to 1.
    #[inline]
    pub fn part(&self, vertex: Vertex, gap: u32) -> f32 {
        let [first, count, _] = self.rows[vertex.index()];
        (gap - first) as f32 / count as f32
    }

    /// The first gap of a row that lasts beyond `time`. Cache misses bound the searches, and neighbours have
    /// like rows, so the scan begins at the `part` where a neighbour has that time.
    #[inline]
    pub fn gap_beyond(&self, row: Range<usize>, time: Time, part: f32) -> usize {
        let gaps = &self.gaps[row.clone()];
        let mut index = ((gaps.len() as f32 * part) as usize).min(gaps.len() - 1);
        while index > 0 && gaps[index - 1].until > time {
            index -= 1;
        }
        while gaps[index].until <= time {
            index += 1;
        }
        row.start + index
    }

    /// Adds a path that collides with none of the others.
    pub fn insert(&mut self, agent: AgentId, path: &Path) {
        let mut part = 0.0;
        for (vertex, from, until) in stays(path) {
            let mut row = self.touch(vertex);
            if row.len() == self.rows[vertex.index()][2] as usize {
                let (first, room) = (self.gaps.len(), 2 * row.len() + 1);
                self.gaps.extend_from_within(row.clone());
                self.gaps.resize(first + room, ALWAYS);
                self.rows[vertex.index()] = [first, row.len(), room].map(|value| value as u32);
                row = self.row(vertex);
            }
            let index = self.gap_beyond(row.clone(), from, part);
            part = self.part(vertex, index as u32);
            debug_assert!(self.gaps[index].from <= from && until <= self.gaps[index].until);
            self.gaps.copy_within(index..row.end, index + 1);
            self.gaps[index].until = from;
            (self.gaps[index + 1].from, self.gaps[index + 1].after) = (until, agent);
            self.rows[vertex.index()][1] += 1;
        }
        self.work += u64::from(path.length());
    }

    /// Takes out a path that was inserted.
    pub fn remove(&mut self, path: &Path) {
        let mut part = 0.0;
        for (vertex, from, _) in stays(path) {
            let row = self.row(vertex);
            let index = self.gap_beyond(row.clone(), from, part);
            part = self.part(vertex, index as u32);
            self.gaps[index - 1].until = self.gaps[index].until;
            self.gaps.copy_within(index + 1..row.end, index);
            self.rows[vertex.index()][1] -= 1;
        }
        self.work += u64::from(path.length());
    }

    /// The agents that come to a vertex, each with the time by which it has left, last first.
    pub fn visitors(&self, vertex: Vertex) -> impl Iterator<Item = (AgentId, Time)> {
        self.gaps[self.row(vertex)].iter().skip(1).rev().map(|gap| (gap.after, gap.from))
    }

    /// The agents that a path would collide with. `paths` has those that were inserted.
    pub fn collisions(&mut self, path: &Path, paths: &[Path]) -> Vec<AgentId> {
        let (mut found, mut before) = (Vec::new(), path.at(0));
        for (vertex, from, until) in stays(path) {
            let gaps = &self.gaps[self.row(vertex)];
            let first = gaps.partition_point(|gap| gap.from < from).saturating_sub(1);
            for pair in gaps[first..].windows(2).take_while(|pair| pair[0].until < until) {
                let Gap { from: left, after: other, .. } = pair[1];
                if (left > from || paths[other.index()].at(from) == before)
                    && !found.contains(&other)
                {
                    found.push(other);
                }
            }
            before = vertex;
        }
        self.work += u64::from(path.length());
        found
    }
}
