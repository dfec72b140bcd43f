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

/// The poses that the agent can reach at one time, and from which it might end in time.
struct Reached {
    poses: Vec<Vertex>,
    /// The steps from these, as indices into the next layer.
    next: Lists<u32>,
}

/// Two more poses: the last arrival, and all that comes after it.
fn endings(task: &Task<'_>) -> [Vertex; 2] {
    [0, 1].map(|extra| Vertex::new(task.graph.vertex_count() + extra))
}

/// The layers for the times up to `horizon`, of the paths no longer than `length`, which is at most that.
/// `None` if they are too large. `index_of` has room for two poses more than the graph has.
pub(crate) fn layers(
    task: &Task<'_>,
    length: Time,
    horizon: Time,
    (index_of, meter): (&mut Marks, &mut Meter),
) -> Result<Option<Vec<Layer>>, Interrupted> {
    let (length, [arrives, _]) = (length.min(task.table.max_length), endings(task));
    let starts = task.starts.iter().copied().filter(|&start| task.table.allows(start, start, 0));
    let ends = task.starts.iter().any(|&start| task.may_rest_at(start)).then_some(arrives);
    let (mut poses, mut reached, mut count) = (Vec::from_iter(starts.chain(ends)), Vec::new(), 0);
    for time in 1..=horizon {
        let (next, later) = advance(task, &poses, [time, length], index_of);
        meter.add(poses.len())?;
        // Two poses are compared place by place, so a large one counts for many.
        let held = |&pose: &Vertex| {
            task.body.filter(|_| pose < arrives).map_or(1, |it| it.places(pose).len())
        };
        count += poses.iter().map(|pose| held(pose).div_ceil(4).pow(2)).sum::<usize>();
        if count.max(time as usize) > MAX_NODES {
            return Ok(None);
        }
        reached.push(Reached { poses: std::mem::replace(&mut poses, later), next });
    }
    let mut next = Lists::with_capacity(poses.len(), 0);
    poses.iter().for_each(|_| next.close());
    reached.push(Reached { poses, next });
    Ok(Some(without_dead_ends(task, reached)))
}

/// The steps from a layer that arrive at `time`, and the poses that they lead to.
fn advance(
    task: &Task<'_>,
    poses: &[Vertex],
    [time, length]: [Time; 2],
    index_of: &mut Marks,
) -> (Lists<u32>, Vec<Vertex>) {
    let [arrives, rests] = endings(task);
    let mut next = Lists::with_capacity(poses.len(), 4 * poses.len());
    let mut later = Vec::with_capacity(poses.len() + 16);
    let is_guarded = task.table.edges.iter().any(|edge| edge.1 == time);
    // The steps come first, so that no branch keeps their cache misses from overlapping.
    let mut moves = Lists::with_capacity(poses.len(), 4 * poses.len());
    for &from in poses {
        if from < arrives {
            task.graph.successors(from).iter().for_each(|&to| moves.items.push(to));
            moves.items.extend(task.may_wait(from).then_some(from));
        }
        moves.close();
    }
    let is_in_time = |&to: &Vertex| time + task.distances.estimate(to) <= length;
    let mut in_time = Vec::from_iter(moves.items.iter().map(is_in_time)).into_iter();
    index_of.clear();
    for (own, &from) in poses.iter().enumerate() {
        for &to in moves.of(own) {
            if in_time.next() != Some(true)
                || (is_guarded && task.table.blocks_edge(from, to, time))
            {
                continue;
            }
            let index = index_in(&mut later, index_of, to, || task.table.allows(to, to, time));
            if index != NONE {
                next.items.push(index);
                if to != from && task.ends_with(to, time) {
                    next.items.push(index_in(&mut later, index_of, arrives, || true));
                }
            }
        }
        if from >= arrives {
            next.items.push(index_in(&mut later, index_of, rests, || true));
        }
        next.close();
    }
    (next, later)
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

fn without_dead_ends(task: &Task<'_>, reached: Vec<Reached>) -> Vec<Layer> {
    let [arrives, rests] = endings(task);
    // The new indices of the poses of the layer after, and of this one.
    let (mut layers, mut onward, mut kept) = (Vec::new(), Vec::new(), Vec::new());
    for Reached { poses, next: steps } in reached.into_iter().rev() {
        let mut positions = Vec::with_capacity(poses.len());
        let mut places = Lists::with_capacity(poses.len(), poses.len());
        let mut next = Lists::with_capacity(poses.len(), steps.items.len());
        kept.clear();
        for (own, pose) in poses.into_iter().enumerate() {
            let before = next.items.len();
            for &to in steps.of(own) {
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
        layers.push(Layer { positions, places, next });
    }
    layers.reverse();
    layers
}
