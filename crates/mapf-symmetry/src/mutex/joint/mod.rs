//! Mutex propagation on poses, under any rules of motion, for two agents that have deadlines.
//!
//! It breaks symmetries of any shape, on any map: rectangles with turns, bodies or time to spare, and agents
//! that follow or meet each other. [`mutexes`] has the proof. There are three outcomes:
//!
//! - Some layer is all mutex, so one of the agents must take longer.
//! - The poses that are not mutex lead to a pair of paths.
//! - The current paths are mutex at some time, as part of a *crossing*: a set of places for each agent, such
//!   that all poses that hold one are mutex with all that hold the other. One agent must keep off its set.
//!   No plan has a *dead* pose either, which is mutex with the other agent's whole layer. So each barrier also
//!   takes the places that only dead poses hold, at any time.

mod explain;
mod mutexes;
mod way;

use mapf_core::{Path, Time, Vertex};
use mapf_lowlevel::{Constraint, ConstraintSet, Interrupted, Layer, Occupancy, Planner, Step};
use rustc_hash::FxHashSet;

use mutexes::{Direction, Mutexes, PoseSets};

/// An agent's constraints, and the greatest length of its path.
pub type Bounds = (ConstraintSet, Time);

/// Two agents that each hold one of their places at the time cannot both keep their bounds without colliding.
#[derive(Debug)]
pub struct Crossing {
    direction: Direction,
    time: Time,
    /// Sorted.
    places: [Vec<Vertex>; 2],
    /// The part of the layer's pairs of poses that it covers.
    share: f64,
}

/// Answers questions about two agents of one planner. If their paths are too many, it claims nothing.
/// Not part of the stable interface.
pub struct Joint(Mutexes);

impl Joint {
    /// It remembers each agent's last poses, so that questions are quicker if only one's bounds change.
    pub fn new(planner: &Planner) -> Self {
        Self(Mutexes::new(planner))
    }

    /// Whether all paths within the bounds collide, or all that make this crossing.
    pub fn collide(
        &mut self,
        planner: &mut Planner,
        bounds: [Bounds; 2],
        crossing: Option<&Crossing>,
    ) -> Result<bool, Interrupted> {
        let Some((layer, poses)) = self.poses(planner, bounds, crossing)? else { return Ok(false) };
        Ok(self.0.all_collide() || self.0.are_mutex(layer, &poses))
    }

    /// Paths within the bounds that keep `robust` timesteps apart, or one if that is less. At each step they
    /// take the way on which they would meet the fewest `others`, if each were alone.
    pub fn paths(
        &mut self,
        planner: &mut Planner,
        bounds: [Bounds; 2],
        others: &Occupancy,
    ) -> Result<Option<[Path; 2]>, Interrupted> {
        let agents = bounds.map(|(set, _)| planner.agent(set));
        let way = self.way(planner, bounds, None, |_, time, step| {
            step.places.iter().map(|&place| others.present(place, time, &agents)).sum()
        })?;
        let [first, second] =
            [0, 1].map(|side| Path::new(way.iter().map(|it| it.1[side].position).collect()));
        Ok(first.zip(second).map(Into::into))
    }

    /// Of the crossings that these paths make, the one with the greatest share of its layer's pairs of poses.
    pub fn crossing(
        &mut self,
        planner: &mut Planner,
        bounds: [Bounds; 2],
        paths: [&Path; 2],
    ) -> Result<Option<Crossing>, Interrupted> {
        let back = self.widest(planner, bounds, paths, Direction::Back)?;
        let forth = self.widest(planner, bounds, paths, Direction::Forth)?;
        Ok(back.into_iter().chain(forth).max_by(|a, b| a.share.total_cmp(&b.share)))
    }

    /// Barriers that these paths break, of which every plan within the bounds obeys one. The crossing may be
    /// from tighter bounds: it only says in which direction to look.
    pub fn barriers(
        &mut self,
        planner: &mut Planner,
        bounds: [Bounds; 2],
        paths: [&Path; 2],
        crossing: &Crossing,
    ) -> Result<Option<[Constraint; 2]>, Interrupted> {
        let Some(Crossing { time, places, .. }) =
            self.widest(planner, bounds, paths, crossing.direction)?
        else {
            return Ok(None);
        };
        let mut nodes =
            places.map(|places| Vec::from_iter(places.into_iter().map(|it| (it, time))));
        // Every path through a dead pose comes to one that has a step to a live pose, so those are enough.
        let mut after = self.0.dead(self.0.layers(0).len() - 1);
        for layer in (0..self.0.layers(0).len() - 1).rev() {
            let dead = self.0.dead(layer);
            for side in (0..2).filter(|&side| dead[side].contains(&true)) {
                let steps = &self.0.layers(side)[layer];
                let mut places = only_held_by(steps, &dead[side]);
                let leads_out =
                    |step: &Step<'_>| step.next.iter().any(|&next| !after[side][next as usize]);
                let rim: FxHashSet<_> =
                    steps.steps().filter(leads_out).flat_map(|step| step.places).collect();
                places.retain(|place| rim.contains(place));
                nodes[side].extend(places.into_iter().map(|place| (place, self.0.time(layer))));
            }
            after = dead;
        }
        let barriers = nodes.map(|nodes| Constraint::Barrier(nodes.into()));
        let blocks = |side: usize| {
            planner.holding().blocks(planner.agent(bounds[side].0), &barriers[side], paths[side])
        };
        Ok((blocks(0) && blocks(1)).then_some(barriers))
    }

    /// The work done, beside what the planner has counted, in the same unit.
    pub fn work(&self) -> u64 {
        self.0.work
    }

    /// Propagates as far as the crossing, or else the starts. Returns that layer, and the poses there.
    fn poses(
        &mut self,
        planner: &mut Planner,
        bounds: [Bounds; 2],
        crossing: Option<&Crossing>,
    ) -> Result<Option<(usize, PoseSets)>, Interrupted> {
        let (direction, until) =
            crossing.map_or((Direction::Back, 0), |it| (it.direction, it.time));
        let layer = self.0.propagate(planner, bounds, direction, Some(until))?;
        let holds = |side: usize, place| {
            crossing.is_none_or(|it| it.places[side].binary_search(&place).is_ok())
        };
        let poses = |layer| [0, 1].map(|side| self.0.holders(layer, side, |it| holds(side, it)));
        Ok(layer.map(|layer| (layer, poses(layer))))
    }

    fn widest(
        &mut self,
        planner: &mut Planner,
        bounds: [Bounds; 2],
        paths: [&Path; 2],
        direction: Direction,
    ) -> Result<Option<Crossing>, Interrupted> {
        if self.0.propagate(planner, bounds, direction, None)?.is_none() || self.0.all_collide() {
            return Ok(None);
        }
        let mut best: Option<Crossing> = None;
        for layer in (0..self.0.layers(0).len()).filter(|&layer| self.0.has_any(layer)) {
            let time = self.0.time(layer);
            let own =
                [0, 1].map(|side| self.0.holders(layer, side, |it| it == paths[side].at(time)));
            let Some(members) = self.0.biclique(layer, &own) else { continue };
            let [a, b] = members.each_ref().map(|it| it.iter().filter(|&&it| it).count());
            let share = (a * b) as f64 / (members[0].len() * members[1].len()) as f64;
            if a * b > own[0].len() * own[1].len()
                && best.as_ref().is_none_or(|best| share >= best.share)
            {
                let places =
                    [0, 1].map(|side| only_held_by(&self.0.layers(side)[layer], &members[side]));
                best = Some(Crossing { direction, time, places, share });
            }
        }
        Ok(best)
    }
}

/// The places that some of a layer's poses hold, and no others do. Sorted.
fn only_held_by(layer: &Layer, members: &[bool]) -> Vec<Vertex> {
    let held = layer
        .steps()
        .zip(members)
        .flat_map(|(step, &is_in)| step.places.iter().map(move |&it| (it, is_in)));
    let mut held = Vec::from_iter(held);
    held.sort_unstable();
    held.dedup_by_key(|it| it.0);
    held.into_iter().filter(|it| it.1).map(|it| it.0).collect()
}
