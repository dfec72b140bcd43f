//! What is in the agent's way on each plane: its constraints, and the other agents.

use std::ops::Range;

use mapf_core::{Time, Vertex};

use super::terrain::Terrain;
use super::{Cells, Search, Sheet, Spill, Spot, lane};
use crate::visits::Stop;

impl<T: Terrain> Search<'_, T> {
    /// The levels of a pose at this distance, from one time to another.
    #[inline(always)]
    fn span(&self, distance: Time, [from, to]: [Time; 2]) -> Range<usize> {
        let level = |time: Time| time.saturating_add(distance).saturating_sub(self.first) as usize;
        level(from)..level(to.saturating_add(1)).min(self.levels)
    }

    /// All but the landmarks, which bear on every plane.
    pub(super) fn constrain(&mut self) {
        let (table, distances) = (self.task.table, self.task.distances);
        for &(pose, from, to) in &table.ranges {
            for level in self.span(distances.estimate(pose), [from, to]) {
                let (plane, bit) = self.terrain.slot(pose);
                let spot = self.spot(plane);
                self.sheet(spot, level).seen |= 1 << bit;
            }
        }
        for &(to, time, from) in &table.edges {
            if let Some((spot, level, cell)) = self.lay_out_at(to, time) {
                let lane = lane(64 + cell.trailing_zeros() - self.terrain.slot(from).1);
                self.sheet(spot, level).guarded[lane] |= cell;
            }
        }
    }

    /// The cell of a pose at a time, if the search has that level.
    pub(super) fn lay_out_at(&mut self, pose: Vertex, time: Time) -> Option<Cells> {
        let (level, (plane, bit)) = (self.level(pose, time)?, self.terrain.slot(pose));
        Some((self.spot(plane), level, 1 << bit))
    }

    #[inline(always)]
    pub(super) fn spot(&mut self, plane: u32) -> usize {
        self.spot_of(plane).unwrap_or_else(|| self.lay_out(plane))
    }

    /// Gives a plane its links and its sheets, with the landmarks and the other agents on them.
    #[inline(never)]
    fn lay_out(&mut self, plane: u32) -> usize {
        let Spill { spot_of, spots, sheets, links, .. } = &mut *self.spill;
        let (spot, start, task, terrain) = (spots.len(), links.len(), self.task, self.terrain);
        let inner = terrain.links(plane, links);
        spot_of.set(Vertex::new(plane as usize), spot);
        let links = [start, start + inner, links.len()].map(|index| index as u32);
        spots.push(Spot { plane, links, pending: 0 });
        sheets.resize(sheets.len() + self.levels, Sheet::default());
        let ([nearest, farthest], top) = (terrain.distances(plane), self.levels as Time - 1);
        let times =
            self.first.saturating_sub(farthest)..=(self.first + top).saturating_sub(nearest);
        for &(time, place) in task.table.landmarks.iter().filter(|it| times.contains(&it.0)) {
            for bit in 0..64 {
                let pose = terrain.pose(plane, bit).filter(|&pose| !task.holds(pose, place));
                if let Some(level) = pose.and_then(|pose| self.level(pose, time)) {
                    self.sheet(spot, level).seen |= 1 << bit;
                }
            }
        }
        let Some((own, visits)) =
            self.query.and_then(|it| Some((it.agent, it.occupancy.visits()?)))
        else {
            return spot;
        };
        let tile = terrain.tile(plane, &visits.tiles);
        let times = [times.start().saturating_sub(1), *times.end()];
        visits.around((tile, u64::MAX), times, |agent, stops| {
            for stop in if agent == own { &[] } else { stops } {
                if let Some(pose) = terrain.pose_at(plane, stop) {
                    self.mark(spot, task.distances.estimate(pose), stop);
                }
            }
        });
        spot
    }

    /// Puts another agent's stay on the sheets of a pose at this distance. As it leaves, it guards the way it goes.
    #[inline(always)]
    fn mark(&mut self, spot: usize, distance: Time, &Stop { stay, bits: [bit, next], .. }: &Stop) {
        let level = |time: Time| i64::from(time) + i64::from(distance) - i64::from(self.first);
        if (level(stay.from) < self.levels as i64) & (level(stay.to) >= -1) {
            let levels = self.span(distance, [stay.from, stay.to]);
            levels.for_each(|level| self.sheet(spot, level).taken |= 1 << bit);
            for level in self.span(distance, [stay.to.saturating_add(1); 2]) {
                self.sheet(spot, level).guarded[lane((64 + bit - next).into())] |= 1 << bit;
            }
        }
    }
}
