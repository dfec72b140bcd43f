//! An MDD of poses: every path of an agent up to a length, a timestep at a time, with what it holds.

use mapf_core::{Time, Vertex};
use smallvec::SmallVec;

use crate::interrupt::Meter;
use crate::query::Task;
use crate::{Interrupted, Marks};

/// More nodes would take longer than the splits that they could save, and over 20 MiB.
const MAX_NODES: usize = 1 << 18;

/// A pose at a time, on some path. Not part of the stable interface.
pub struct Step {
    /// The vertex that the path shows.
    pub position: Vertex,
    /// The places that the agent holds.
    pub places: SmallVec<[Vertex; 4]>,
    /// What may follow, as indices into the next layer.
    pub next: SmallVec<[u32; 6]>,
}

/// The poses that the agent can reach at one time, and from which it might end in time.
#[derive(Default)]
struct Reached {
    poses: Vec<Vertex>,
    /// The steps to these, as indices into the layer before and into this one. They are sorted by the first.
    steps: Vec<[u32; 2]>,
}

/// Two more poses: the last arrival, and all that comes after it.
fn endings(task: &Task<'_>) -> [Vertex; 2] {
    [0, 1].map(|extra| Vertex::new(task.graph.vertex_count() + extra))
}

/// The layers for the times up to `horizon`, of the paths no longer than `length`, which is at most that.
/// `None` if they are too large.
pub(crate) fn layers(
    task: &Task<'_>,
    length: Time,
    horizon: Time,
    meter: &mut Meter,
) -> Result<Option<Vec<Vec<Step>>>, Interrupted> {
    let (length, [arrives, rests]) = (length.min(task.table.max_length), endings(task));
    let starts = task.starts.iter().copied().filter(|&start| task.table.allows(start, start, 0));
    let ends = task.starts.iter().any(|&start| task.may_rest_at(start)).then_some(arrives);
    let mut reached = vec![Reached { poses: starts.chain(ends).collect(), steps: Vec::new() }];
    let (mut index_of, mut count) = (Marks::new(rests.index() + 1), 0);
    for time in 1..=horizon {
        let before = &reached[time as usize - 1].poses;
        let mut layer = Reached::default();
        layer.steps.reserve(4 * before.len());
        index_of.clear();
        for (&from, own) in before.iter().zip(0..) {
            meter.tick()?;
            // Two poses are compared place by place, so a large one counts for many.
            let places = task.body.filter(|_| from < arrives).map_or(1, |it| it.places(from).len());
            count += places.div_ceil(4).pow(2);
            let mut step = |to: Vertex| {
                let index = index_of.get(to).unwrap_or_else(|| {
                    index_of.set(to, layer.poses.len());
                    layer.poses.push(to);
                    layer.poses.len() - 1
                });
                layer.steps.push([own, index as u32]);
            };
            if from >= arrives {
                step(rests);
                continue;
            }
            for &to in
                task.graph.successors(from).iter().chain(task.may_wait(from).then_some(&from))
            {
                if time + task.distances.estimate(to) <= length && task.table.allows(from, to, time)
                {
                    step(to);
                    if to == task.target && to != from && time >= task.table.hold {
                        step(arrives);
                    }
                }
            }
        }
        if count.max(time as usize) > MAX_NODES {
            return Ok(None);
        }
        reached.push(layer);
    }
    Ok(Some(without_dead_ends(task, reached)))
}

fn without_dead_ends(task: &Task<'_>, reached: Vec<Reached>) -> Vec<Vec<Step>> {
    let [arrives, rests] = endings(task);
    // The steps to the layer after, and the new indices of its poses.
    let (mut layers, mut onward, mut kept) =
        (Vec::new(), Vec::<[u32; 2]>::new(), Vec::<Option<u32>>::new());
    for Reached { poses, steps } in reached.into_iter().rev() {
        let (mut layer, mut rest) = (Vec::with_capacity(poses.len()), &onward[..]);
        let keep = |(pose, own): (Vertex, u32)| {
            let mut next = SmallVec::new();
            while let Some((&[from, to], later)) = rest.split_first()
                && own == from
            {
                kept[to as usize].inspect(|&to| next.push(to));
                rest = later;
            }
            (pose >= arrives || !next.is_empty()).then(|| {
                let shown = if pose >= arrives { task.target } else { pose };
                let places = SmallVec::from_slice(match task.body {
                    _ if pose == rests && task.leaves => &[],
                    Some(body) => body.places(shown),
                    None => std::slice::from_ref(&shown),
                });
                layer.push(Step { position: task.position(shown), places, next });
                layer.len() as u32 - 1
            })
        };
        kept = poses.into_iter().zip(0..).map(keep).collect();
        onward = steps;
        layers.push(layer);
    }
    layers.reverse();
    layers
}
