//! The shortest length of an agent that may not wait everywhere: breadth-first search through time.
//!
//! Safe intervals do not serve, since an earlier arrival is no longer as good as a later one. It is again
//! once no constraint changes, so from then on each pose is expanded once, and the search ends.

use mapf_core::{Time, Vertex};

use crate::constraint::HORIZON;
use crate::interrupt::Meter;
use crate::query::Task;
use crate::{Interrupted, Marks};

/// The length, if it is at most `limit`. It is known to be at least `least`, which is not 0.
pub(crate) fn length(
    task: &Task<'_>,
    least: Time,
    limit: Time,
    meter: &mut Meter,
) -> Result<Option<Time>, Interrupted> {
    let (limit, settled) = (limit.min(task.table.max_length), task.table.last_change() + 1);
    let (mut seen, mut slack) = (Marks::new(task.graph.vertex_count()), 4);
    loop {
        // A tight bound keeps the layers narrow.
        let (bound, mut is_cut, mut time) = (limit.min(least + slack), false, 0);
        let mut layer: Vec<Vertex> =
            task.starts.iter().copied().filter(|&it| task.table.allows(it, it, 0)).collect();
        while !layer.is_empty() {
            time += 1;
            if time <= settled {
                seen.clear();
            }
            for from in std::mem::take(&mut layer) {
                meter.tick()?;
                let waits = task.may_wait(from).then_some(&from);
                for &to in task.graph.successors(from).iter().chain(waits) {
                    let distance = task.distances.estimate(to);
                    if distance > HORIZON || !task.table.allows(from, to, time) {
                        continue;
                    } else if time + distance > bound {
                        is_cut = true;
                    } else if to != from && task.ends_with(to, time) {
                        return Ok(Some(time));
                    } else if seen.get(to).is_none() {
                        seen.set(to, 0);
                        layer.push(to);
                    }
                }
            }
        }
        if !is_cut || bound == limit {
            return Ok(None);
        }
        slack *= 4;
    }
}
