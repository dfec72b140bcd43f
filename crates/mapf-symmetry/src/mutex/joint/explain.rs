//! Which constraints a collision rests on.
//!
//! Without them the agents have some way past each other, and one that it breaks is taken. That goes on until
//! none is left. Only that last propagation is the proof, so what a way breaks may be a guess.

use mapf_core::{AgentId, Time, Vertex};
use mapf_lowlevel::{Constraint, Interrupted, Planner, Step};

use super::{Bounds, Crossing, Joint};

/// A constraint's index, and a place. It is broken by holding the place, or for a landmark by not holding it.
#[derive(Clone, Copy)]
struct Snag {
    index: usize,
    place: Vertex,
    is_landmark: bool,
}

/// By side and time.
struct Snags([Vec<Vec<Snag>>; 2]);

impl Snags {
    fn add(&mut self, (side, index): (usize, usize), constraint: &Constraint, target: Vertex) {
        let is_landmark = matches!(constraint, Constraint::Landmark { .. });
        let mut add = |place, from: Time, to: Time| {
            let times = self.0[side].iter_mut().take(to.saturating_add(1) as usize);
            times.skip(from as usize).for_each(|it| it.push(Snag { index, place, is_landmark }));
        };
        match *constraint {
            Constraint::Vertex { vertex, time }
            | Constraint::Landmark { vertex, time }
            | Constraint::Edge { to: vertex, time, .. } => add(vertex, time, time),
            Constraint::Range { vertex, from, to } => add(vertex, from, to),
            Constraint::Barrier(ref nodes) => nodes.iter().for_each(|it| add(it.0, it.1, it.1)),
            Constraint::MinLength(length @ 1..) => add(target, length - 1, length - 1),
            _ => {}
        }
    }

    /// The indices of the constraints that a pose breaks.
    fn at(&self, side: usize, time: Time, step: Step<'_>) -> impl Iterator<Item = usize> {
        let breaks = move |it: &&Snag| step.places.contains(&it.place) != it.is_landmark;
        self.0[side][time as usize].iter().filter(breaks).map(|it| it.index)
    }
}

impl Joint {
    /// The agents [collide](Self::collide) if these constraints are added to the bounds. Returns the indices
    /// of a few that are enough for it, with early ones preferred.
    pub fn explain(
        &mut self,
        planner: &mut Planner,
        mut bounds: [Bounds; 2],
        constraints: &[(AgentId, Constraint)],
        crossing: Option<&Crossing>,
    ) -> Result<Vec<usize>, Interrupted> {
        let (first, count) = (planner.agent(bounds[0].0), constraints.len());
        let side_of = |index: usize| usize::from(constraints[index].0 != first);
        let times = bounds[0].1.max(bounds[1].1) as usize + 1;
        let mut snags = Snags([(); 2].map(|()| vec![Vec::new(); times]));
        for (index, (agent, constraint)) in constraints.iter().enumerate() {
            let target = planner.instance().agents()[agent.index()].target;
            snags.add((side_of(index), index), constraint, target);
        }
        let mut needed = Vec::new();
        while needed.len() < count && !self.collide(planner, bounds, crossing)? {
            // A way that breaks few constraints, and late ones, shows best which cannot be spared.
            let way = self.way(planner, bounds, crossing, |side, time, step| {
                snags.at(side, time, step).map(|index| 2 * count - index).sum()
            })?;
            let broken = way.iter().flat_map(|&(time, [first, second])| {
                snags.at(0, time, first).chain(snags.at(1, time, second))
            });
            let index = broken.filter(|index| !needed.contains(index)).min();
            let Some(index) = index else { return Ok((0..count).collect()) };
            let set = &mut bounds[side_of(index)].0;
            *set = planner.constrain(*set, &constraints[index].1);
            needed.push(index);
        }
        Ok(needed)
    }
}
