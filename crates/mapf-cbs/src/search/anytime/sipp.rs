//! Safe-interval path planning in which an agent may run into others, for a toll.
//!
//! To run into an agent is to enter the gap behind its stay too early. So the states are still the gaps,
//! and each keeps the arrivals that no other beats in both time and toll. Tolls only guide the search:
//! whom a path collides with is for the table to say.

use mapf_core::{AgentId, Graph, Path, Time, Vertex};
use mapf_lowlevel::{FOREVER, Interrupt, Interrupted};

use super::query::{BARRED, Query, Terms, rotated};
use super::reservations::{Gap, NONE, ReservationTable};

/// The distance to go is overrated by one part in so many. Long paths come out a few steps longer, ten
/// times as fast.
const GREED: Time = 32;

#[derive(Clone, Copy)]
struct Node {
    vertex: Vertex,
    gap: u32,
    time: Time,
    toll: u32,
    /// How many agents it has run into, and the last of them, which it may meet again for nothing.
    hits: u32,
    paid: AgentId,
    parent: u32,
    /// The nodes pushed before it to the same bucket, and to the same gap.
    below: u32,
    rival: u32,
}

impl Node {
    fn beats(&self, other: &Self) -> bool {
        self.time <= other.time && self.toll <= other.toll
    }
}

/// The memory that searches share.
#[derive(Default)]
pub(super) struct Scratch {
    nodes: Vec<Node>,
    buckets: Vec<u32>,
}

struct Sipp<'a> {
    table: &'a mut ReservationTable,
    nodes: &'a mut Vec<Node>,
    buckets: &'a mut Vec<u32>,
    query: Query<'a>,
    /// No bucket before this one has a node.
    cursor: usize,
}

impl Scratch {
    /// A path, and the tolls on its way. Its length and tolls add up to about the least, as far as the terms
    /// ask for that.
    pub fn search(
        &mut self,
        table: &mut ReservationTable,
        graph: &Graph,
        mut query: Query,
        interrupt: &Interrupt,
    ) -> Result<Option<(Path, u32)>, Interrupted> {
        let visitors = table.visitors(query.distances.target());
        let visitors = visitors.map(|(other, left)| (query.surcharges[other.index()], left));
        let Some((rest, hits)) = query.rest(visitors) else { return Ok(None) };
        query.terms.hits -= hits;
        query.terms.enough = query.terms.enough.max(rest);
        let Self { nodes, buckets } = self;
        let path = Sipp { table, nodes, buckets, query, cursor: 0 }.run(graph, rest, interrupt);
        nodes.drain(..).for_each(|node| table.gaps[node.gap as usize].label = NONE);
        buckets.clear();
        path
    }
}

impl Sipp<'_> {
    fn run(
        &mut self,
        graph: &Graph,
        rest: Time,
        interrupt: &Interrupt,
    ) -> Result<Option<(Path, u32)>, Interrupted> {
        let (vertex, paid) = (self.query.start, AgentId::new(0));
        let gap = self.table.touch(vertex).start as u32;
        let mut goals = self.table.touch(self.query.distances.target());
        goals.start += self.table.gaps[goals.clone()].partition_point(|gap| gap.from < rest);
        let (time, toll, hits, parent, below, rival) = (0, 0, 0, NONE, NONE, NONE);
        let root = Node { vertex, gap, time, toll, hits, paid, parent, below, rival };
        self.push(root, 0);
        let mut nearest = FOREVER;
        while let Some(&index) = self.buckets.get(self.cursor) {
            let Some(&node) = self.nodes.get(index as usize) else {
                self.cursor += 1;
                continue;
            };
            self.buckets[self.cursor] = node.below;
            let newest = self.table.gaps[node.gap as usize].label;
            if newest != index && self.nodes[newest as usize].beats(&node) {
                continue;
            }
            if goals.contains(&(node.gap as usize)) {
                return Ok(self.trace(node).map(|path| (path, node.toll)));
            }
            if index.is_multiple_of(256) {
                interrupt.check()?;
            }
            let distance = self.query.distances.get(node.vertex).unwrap_or(0);
            nearest = nearest.min(distance);
            if distance - nearest <= self.query.terms.window {
                self.expand(graph, Node { parent: index, ..node }, distance);
            }
        }
        Ok(None)
    }

    #[inline]
    fn expand(&mut self, graph: &Graph, node: Node, near: Time) {
        let Query { distances, terms: Terms { limit, hits, .. }, .. } = self.query;
        let until = self.table.gaps[node.gap as usize].until;
        let part = self.table.part(node.vertex, node.gap);
        self.table.work += 5;
        if hits > 0 && until <= limit - near {
            self.collide(Node { gap: node.gap + 1, time: until, ..node }, near);
        }
        for &vertex in rotated(graph.successors(node.vertex), &mut self.query.noise) {
            let Some(distance) = distances.get(vertex) else { continue };
            let (mut earliest, latest) = (node.time + 1, until.min(limit.saturating_sub(distance)));
            if earliest > latest {
                continue;
            }
            let row = self.table.touch(vertex);
            let mut gap = self.table.gap_beyond(row, earliest, part);
            while earliest <= latest {
                let next = self.table.gaps[gap];
                let step = Node { vertex, gap: gap as u32, time: earliest, ..node };
                let time = next.from.max(earliest);
                let is_free = time <= latest && time < next.until;
                let swaps = is_free
                    && until == next.from
                    && self.table.gaps[node.gap as usize + 1].after == next.after;
                if hits > 0 && (earliest < next.from || swaps) {
                    self.collide(step, distance);
                }
                if is_free && !swaps {
                    self.push(Node { time, ..step }, distance);
                }
                (earliest, gap) = (next.until, gap + 1);
            }
        }
    }

    /// Pushes a node that runs into the agent before its gap.
    #[inline]
    fn collide(&mut self, mut node: Node, distance: Time) {
        let Gap { from, after: other, .. } = self.table.gaps[node.gap as usize];
        if node.hits == 0 || other != node.paid {
            (node.hits, node.paid) = (node.hits + 1, other);
            node.toll += self.query.terms.toll + self.query.surcharges[other.index()];
        }
        // An agent that was at rest here cannot be so until this one has passed.
        if from == FOREVER {
            node.toll += node.time - self.table.gaps[node.gap as usize - 1].until;
        }
        if node.hits <= self.query.terms.hits && node.toll < BARRED {
            self.push(node, distance);
        }
    }

    #[inline]
    fn push(&mut self, node: Node, distance: Time) {
        let label = &mut self.table.gaps[node.gap as usize].label;
        let mut at = *label;
        for passed in 0.. {
            let Some(rival) = self.nodes.get(at as usize) else { break };
            if rival.beats(&node) {
                return;
            }
            self.table.work += u64::from(passed % 8 == 7);
            at = rival.rival;
        }
        let (enough, f) = (self.query.terms.enough, node.time + distance);
        // Among the nodes that are early enough, the nearest is the best.
        let key = match f <= enough && node.toll == 0 {
            true => distance,
            false => f.max(enough) + node.toll + distance / GREED,
        } as usize;
        if self.buckets.len() <= key {
            self.table.work += (key - self.buckets.len()) as u64 / 128;
            self.buckets.resize(key + 1, NONE);
        }
        let index = self.nodes.len() as u32;
        let [below, rival] = [&mut self.buckets[key], label].map(|it| std::mem::replace(it, index));
        self.nodes.push(Node { below, rival, ..node });
        self.cursor = self.cursor.min(key);
    }

    fn trace(&self, mut node: Node) -> Option<Path> {
        let mut vertices = vec![node.vertex; node.time as usize + 1];
        while let Some(&parent) = self.nodes.get(node.parent as usize) {
            vertices[parent.time as usize..node.time as usize].fill(parent.vertex);
            node = parent;
        }
        Path::new(vertices)
    }
}
