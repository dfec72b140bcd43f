//! A way for two agents past each other, through the poses that are not mutex.

use mapf_core::Time;
use mapf_lowlevel::{Interrupted, Layer, Planner, Step};

use super::mutexes::Poses;
use super::{Bounds, Crossing, Joint};

impl Joint {
    /// Times and poses without a collision, from the crossing or else the starts. Empty if none are known.
    /// Each step is on the way that would cost least, if each agent were alone.
    pub(super) fn way(
        &mut self,
        planner: &mut Planner,
        bounds: [Bounds; 2],
        crossing: Option<&Crossing>,
        cost: impl Fn(usize, Time, Step<'_>) -> usize,
    ) -> Result<Vec<(Time, [Step<'_>; 2])>, Interrupted> {
        let poses = self.poses(planner, bounds, crossing)?.filter(|_| !self.0.all_collide());
        let (mutexes, Some((first, [a, b]))) = (&self.0, poses) else { return Ok(Vec::new()) };
        let ahead = [0, 1].map(|side| {
            let cost = |layer, step: Step<'_>| cost(side, mutexes.time(first + layer), step);
            least_ahead(&mutexes.layers(side)[first..], cost)
        });
        let cost = |layer: usize, [a, b]: Poses| ahead[0][layer][a] + ahead[1][layer][b];
        let starts = a.iter().flat_map(|&a| b.iter().map(move |&b| [a, b]));
        let start = starts.filter(|&it| !mutexes.is_mutex(first, it)).min_by_key(|&it| cost(0, it));
        let mut way = Vec::from_iter(start);
        while let Some(next) = way.last().and_then(|&poses| {
            mutexes.ways_on(first + way.len() - 1, poses).min_by_key(|&it| cost(way.len(), it))
        }) {
            way.push(next);
        }
        let steps = |(layer, poses): (usize, Poses)| {
            (mutexes.time(layer), [0, 1].map(|side| mutexes.layers(side)[layer].step(poses[side])))
        };
        Ok((first..).zip(way).map(steps).collect())
    }
}

/// For each pose, the least cost from there on.
fn least_ahead(layers: &[Layer], cost: impl Fn(usize, Step<'_>) -> usize) -> Vec<Vec<usize>> {
    let mut ahead: Vec<Vec<usize>> = vec![Vec::new(); layers.len()];
    for (index, layer) in layers.iter().enumerate().rev() {
        ahead[index] = Vec::from_iter(layer.steps().map(|step| {
            let later = step.next.iter().map(|&next| ahead[index + 1][next as usize]).min();
            later.unwrap_or(0) + cost(index, step)
        }));
    }
    ahead
}
