//! An MDD of poses: every path of an agent up to a length, a timestep at a time, with what it holds.

use mapf_core::{Time, Vertex};

use crate::interrupt::Meter;
use crate::layer::{Layer, Lists};
use crate::query::Task;
use crate::{Interrupted, Marks};

/// More nodes would take longer than the splits that they could save.
const MAX_NODES: usize = 1 << 18;
/// The index of a pose that a layer lacks.
const NONE: u32 = u32::MAX;

/// The memory that searches share. Most layers are narrow, and would take longer to allocate than to fill.
#[derive(Default)]
pub(crate) struct Walks {
    /// By time: the poses that the agent can reach, and from which it might end in time.
    reached: Lists<Vertex>,
    /// The steps from each of those, as indices into the next layer.
    next: Lists<u32>,
    /// The steps from one layer, and whether each is in time.
    moves: Lists<Vertex>,
    in_time: Vec<bool>,
    later: Vec<Vertex>,
}

/// Two more poses: the last arrival, and all that comes after it.
fn endings(task: &Task<'_>) -> [Vertex; 2] {
    [0, 1].map(|extra| Vertex::new(task.graph.vertex_count() + extra))
}

impl Walks {
    /// Fills `layers` for the times up to `horizon`, with the paths no longer than `length`, which is at most that.
    /// It leaves none if they are too large. `index_of` has room for two poses more than the graph has.
    pub fn layers(
        &mut self,
        task: &Task<'_>,
        [length, horizon]: [Time; 2],
        layers: &mut Vec<Layer>,
        (index_of, meter): (&mut Marks, &mut Meter),
    ) -> Result<(), Interrupted> {
        let (length, [arrives, _]) = (length.min(task.table.max_length), endings(task));
        let starts =
            task.starts.iter().copied().filter(|&start| task.table.allows(start, start, 0));
        let ends = task.starts.iter().any(|&start| task.may_rest_at(start)).then_some(arrives);
        self.next.clear();
        self.reached.clear();
        self.reached.items.extend(starts.chain(ends));
        self.reached.close();
        let mut count = 0;
        for time in 1..=horizon {
            self.advance(task, [time, length], index_of);
            let poses = self.reached.of(time as usize - 1);
            meter.add(poses.len())?;
            // Two poses are compared place by place, so a large one counts for many.
            let held = |&pose: &Vertex| {
                task.body.filter(|_| pose < arrives).map_or(1, |it| it.places(pose).len())
            };
            count += poses.iter().map(|pose| held(pose).div_ceil(4).pow(2)).sum::<usize>();
            if count.max(time as usize) > MAX_NODES {
                layers.clear();
                return Ok(());
            }
        }
        self.reached.of(horizon as usize).iter().for_each(|_| self.next.close());
        layers.resize_with(horizon as usize + 1, Layer::default);
        self.without_dead_ends(task, layers);
        Ok(())
    }

    /// Adds the steps that arrive at `time`, and the layer that they lead to.
    fn advance(&mut self, task: &Task<'_>, [time, length]: [Time; 2], index_of: &mut Marks) {
        let (Self { reached, next, moves, in_time, later }, [arrives, rests]) =
            (self, endings(task));
        let poses = reached.of(time as usize - 1);
        let is_guarded = task.table.edges.iter().any(|edge| edge.1 == time);
        // The steps come first, so that no branch keeps their cache misses from overlapping.
        moves.clear();
        for &from in poses {
            if from < arrives {
                task.graph.successors(from).iter().for_each(|&to| moves.items.push(to));
                moves.items.extend(task.may_wait(from).then_some(from));
            }
            moves.close();
        }
        in_time.clear();
        in_time.extend(moves.items.iter().map(|&to| time + task.distances.estimate(to) <= length));
        let mut in_time = in_time.iter();
        index_of.clear();
        for (own, &from) in poses.iter().enumerate() {
            for &to in moves.of(own) {
                if in_time.next() != Some(&true)
                    || (is_guarded && task.table.blocks_edge(from, to, time))
                {
                    continue;
                }
                let index = index_in(later, index_of, to, || task.table.allows(to, to, time));
                if index != NONE {
                    next.items.push(index);
                    if to != from && task.ends_with(to, time) {
                        next.items.push(index_in(later, index_of, arrives, || true));
                    }
                }
            }
            if from >= arrives {
                next.items.push(index_in(later, index_of, rests, || true));
            }
            next.close();
        }
        reached.items.append(later);
        reached.close();
    }

    fn without_dead_ends(&self, task: &Task<'_>, layers: &mut [Layer]) {
        let ([arrives, rests], mut first) = (endings(task), self.reached.items.len());
        // The new indices of the poses of the layer after, and of this one.
        let (mut onward, mut kept) = (Vec::new(), Vec::new());
        for (time, Layer { positions, places, next }) in layers.iter_mut().enumerate().rev() {
            let poses = self.reached.of(time);
            first -= poses.len();
            positions.clear();
            positions.reserve(poses.len());
            places.reset(poses.len(), poses.len());
            next.reset(poses.len(), self.next.count(first..first + poses.len()));
            kept.clear();
            for (own, &pose) in (first..).zip(poses) {
                let before = next.items.len();
                for &to in self.next.of(own) {
                    if onward[to as usize] != NONE {
                        next.items.push(onward[to as usize]);
                    }
                }
                if pose < arrives && next.items.len() == before {
                    kept.push(NONE);
                    continue;
                }
                let shown = if pose >= arrives { task.target } else { pose };
                let held = match task.body {
                    _ if pose == rests && task.leaves => &[],
                    Some(body) => body.places(shown),
                    None => std::slice::from_ref(&shown),
                };
                held.iter().for_each(|&place| places.items.push(place));
                kept.push(positions.len() as u32);
                positions.push(task.position(shown));
                places.close();
                next.close();
            }
            std::mem::swap(&mut onward, &mut kept);
        }
    }
}

/// The index of a pose in a layer, which it joins when first asked for, if it `is_allowed`.
#[inline(always)]
fn index_in(
    layer: &mut Vec<Vertex>,
    index_of: &mut Marks,
    pose: Vertex,
    is_allowed: impl Fn() -> bool,
) -> u32 {
    if let Some(index) = index_of.get(pose) {
        return index as u32;
    }
    let index = if is_allowed() { layer.len() as u32 } else { NONE };
    layer.extend((index != NONE).then_some(pose));
    index_of.set(pose, index as usize);
    index
}
