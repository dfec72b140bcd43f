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

mod mutexes;

use mapf_core::{Path, Time, Vertex};
use mapf_lowlevel::{Constraint, ConstraintSet, Interrupted, Layer, Occupancy, Planner, Step};
use rustc_hash::FxHashSet;

use mutexes::{Direction, Mutexes, Poses};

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
        let (direction, until) =
            crossing.map_or((Direction::Back, 0), |it| (it.direction, it.time));
        let Some(layer) = self.0.propagate(planner, bounds, direction, Some(until))? else {
            return Ok(false);
        };
        let crosses = |Crossing { places, .. }: &Crossing| {
            let holds = |side: usize, place| places[side].binary_search(&place).is_ok();
            self.0.are_mutex(
                layer,
                &[0, 1].map(|side| self.0.holders(layer, side, |it| holds(side, it))),
            )
        };
        Ok(self.0.all_collide() || crossing.is_some_and(crosses))
    }

    /// Paths within the bounds that keep `robust` timesteps apart, or one if that is less. At each step they
    /// take the way on which they would meet the fewest `others`, if each were alone.
    pub fn paths(
        &mut self,
        planner: &mut Planner,
        bounds: [Bounds; 2],
        others: &Occupancy,
    ) -> Result<Option<[Path; 2]>, Interrupted> {
        if self.0.propagate(planner, bounds, Direction::Back, None)?.is_none()
            || self.0.all_collide()
        {
            return Ok(None);
        }
        let (mutexes, agents) = (&self.0, bounds.map(|(set, _)| planner.agent(set)));
        let met = |place, time| others.present(place, time, &agents);
        let ahead = [0, 1].map(|side| fewest_ahead(mutexes.layers(side), met));
        let cost = |time: usize, [a, b]: Poses| ahead[0][time][a] + ahead[1][time][b];
        let starts =
            (0..ahead[0][0].len()).flat_map(|a| (0..ahead[1][0].len()).map(move |b| [a, b]));
        let start = starts.filter(|&it| !mutexes.is_mutex(0, it)).min_by_key(|&it| cost(0, it));
        let mut walk = Vec::from_iter(start);
        while let Some(next) = walk.last().and_then(|&poses| {
            mutexes.ways_on(walk.len() - 1, poses).min_by_key(|&it| cost(walk.len(), it))
        }) {
            walk.push(next);
        }
        let [first, second] = [0, 1].map(|side| {
            let steps = mutexes.layers(side).iter().zip(&walk);
            Path::new(steps.map(|(layer, poses)| layer.step(poses[side]).position).collect())
        });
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

/// For each pose, the fewest meetings from there on.
fn fewest_ahead(layers: &[Layer], met: impl Fn(Vertex, Time) -> usize) -> Vec<Vec<usize>> {
    let mut ahead: Vec<Vec<usize>> = vec![Vec::new(); layers.len()];
    for (time, layer) in layers.iter().enumerate().rev() {
        ahead[time] = Vec::from_iter(layer.steps().map(|step| {
            let later = step.next.iter().map(|&next| ahead[time + 1][next as usize]).min();
            let now = step.places.iter().map(|&place| met(place, time as Time));
            later.unwrap_or(0) + now.sum::<usize>()
        }));
    }
    ahead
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
