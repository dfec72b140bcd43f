//! A path with the fewest conflicts. Of those without any, it is a shortest one.

use mapf_core::{Path, Time, Vertex};

use super::terrain::Terrain;
use super::{Search, Sheet, Spill};
use crate::Interrupted;
use crate::interrupt::Meter;
use crate::query::Query;

impl Spill {
    /// The agent must hold only its position, and the query's table must be tiled.
    pub fn path(
        &mut self,
        query: &Query<'_>,
        terrain: &impl Terrain,
        meter: &mut Meter,
    ) -> Result<Option<Path>, Interrupted> {
        let allowance = query.allowance;
        let mut search = Search::new(self, (&query.task, terrain), Some(query), allowance.length);
        for time in query.shortest..=allowance.length {
            search.lay_out_at(query.task.target, time);
        }
        loop {
            search.flood(meter)?;
            // Any path that is yet to be found has one more conflict.
            let is_last = search.conflicts == allowance.conflicts || search.spill.later.is_empty();
            let most = if is_last { allowance.conflicts } else { search.conflicts + 1 };
            if let Some((_, length, before)) = search.ends(query).min().filter(|end| end.0 <= most)
            {
                meter.add(length as usize)?;
                return Ok(Path::new(search.trace(before, length)));
            } else if is_last {
                return Ok(None);
            }
            search.conflicts += 1;
            while let Some(cells) = search.spill.later.pop() {
                search.freshen(cells);
            }
        }
    }
}

impl<T: Terrain> Search<'_, T> {
    /// The conflicts, the length and the last pose but one of each way to end a path.
    fn ends(&self, query: &Query<'_>) -> impl Iterator<Item = (u32, Time, Vertex)> {
        let target = self.task.target;
        (query.shortest..=query.allowance.length).filter_map(move |time| {
            let enters = |&before: &Vertex| {
                let so_far = self.reached(before, time - 1)?;
                Some((so_far + self.step_cost(before, target, time)?, before))
            };
            let ways = self.task.graph.predecessors(target).iter().filter_map(enters);
            ways.min().map(|(conflicts, before)| (conflicts + query.rest_cost(time), time, before))
        })
    }

    /// The vertices of a path that ends with a move from this pose.
    fn trace(&self, mut pose: Vertex, length: Time) -> Vec<Vertex> {
        let mut vertices = vec![self.task.position(self.task.target); length as usize + 1];
        let mut conflicts = self.reached(pose, length - 1);
        for time in (1..length).rev() {
            vertices[time as usize] = self.task.position(pose);
            let (sheet, cell) = self.find(pose, time).expect("it was reached");
            let Sheet { taken, guarded, .. } = self.spill.sheets[sheet];
            let is_guarded = guarded.iter().fold(0, |all, cells| all | cells) & cell != 0;
            let leads_here = |&before: &Vertex| {
                let so_far = self.reached(before, time - 1)?;
                let cost = match is_guarded {
                    true => self.step_cost(before, pose, time)?,
                    false => u32::from(taken & cell != 0),
                };
                (Some(so_far + cost) == conflicts).then_some((before, Some(so_far)))
            };
            let moves = || self.task.graph.predecessors(pose).iter().find_map(leads_here);
            (pose, conflicts) = leads_here(&pose).or_else(moves).expect("some step reached it");
        }
        vertices[0] = self.task.position(pose);
        vertices
    }
}
