//! The positions of all shortest paths of an agent that has poses. Edge constraints may leave some too many.

use mapf_core::{Time, Vertex};

use super::terrain::Terrain;
use super::{Search, Spill};
use crate::interrupt::Meter;
use crate::planes::{Link, Planes, bits};
use crate::query::Task;
use crate::{Interrupted, Marks, Mdd, Window};

/// So many poses of an MDD are one unit of work.
const POSES_PER_UNIT: usize = 3;

impl Spill {
    /// `length` is that of the shortest paths. `index_of` has room for the map's vertices.
    pub fn mdd(
        &mut self,
        (task, planes): (&Task<'_>, &Planes),
        length: Time,
        (index_of, meter): (&mut Marks, &mut Meter),
    ) -> Result<Mdd, Interrupted> {
        let terrain = (task, planes);
        let mut search = Search::new(self, (task, &terrain), None, length);
        search.flood(meter)?;
        let enters = |from: Vertex| {
            search.reached(from, length - 1).is_some()
                && task.table.allows(from, task.target, length)
        };
        let mut alive = vec![0; search.spill.sheets.len()];
        let lasts = task.graph.predecessors(task.target).iter().filter(|&&it| enters(it));
        for (sheet, cell) in lasts.filter_map(|&pose| search.find(pose, length - 1)) {
            alive[sheet] |= cell;
        }
        search.drain(&mut alive, meter)?;
        let last = Window { vertex: task.position(task.target), from: length, to: length };
        let windows = search.windows(&alive, last, (index_of, meter))?;
        Ok(Mdd::new(length, windows, Vec::new(), enters(task.target)))
    }
}

impl<T: Terrain> Search<'_, T> {
    /// Adds the reached cells that lead to those that are alive. Most lead to a plane that was laid out later.
    fn drain(&self, alive: &mut [u64], meter: &mut Meter) -> Result<(), Interrupted> {
        let reached = |sheet| self.gains(sheet).fold(0, |all, gain| all | gain.cells);
        let (reached, mut has_changed) = (Vec::from_iter((0..alive.len()).map(reached)), true);
        while std::mem::take(&mut has_changed) {
            meter.add(alive.len())?;
            for sheet in (0..alive.len()).rev() {
                let (before, level) = (alive[sheet], sheet % self.levels);
                if before == reached[sheet] {
                    continue;
                }
                let [start, inner, end] =
                    self.spill.spots[sheet / self.levels].links.map(|it| it as usize);
                let onward = |link: &Link| {
                    let level =
                        Some(level + usize::from(link.rise)).filter(|&it| it < self.levels)?;
                    Some(link.step_back(alive[self.spot_of(link.to)? * self.levels + level]))
                };
                let waits = if level + 1 < self.levels { alive[sheet + 1] } else { 0 };
                let steps = self.spill.links[start..end].iter().filter_map(onward);
                let mut new =
                    steps.fold(waits, |all, cells| all | cells) & reached[sheet] & !before;
                has_changed |= new != 0;
                while new != 0 {
                    alive[sheet] |= new;
                    new = self.spill.links[start..inner]
                        .iter()
                        .fold(0, |all, it| all | it.step_back(new));
                    new &= reached[sheet] & !alive[sheet];
                }
            }
        }
        Ok(())
    }

    /// One window for each position, from its first time to its last.
    fn windows(
        &self,
        alive: &[u64],
        last: Window,
        (index_of, meter): (&mut Marks, &mut Meter),
    ) -> Result<Vec<Window>, Interrupted> {
        let mut windows = vec![last];
        index_of.clear();
        index_of.set(last.vertex, 0);
        for (sheet, &cells) in alive.iter().enumerate().filter(|it| *it.1 != 0) {
            meter.add(cells.count_ones() as usize / POSES_PER_UNIT)?;
            let (plane, level) = (self.spill.spots[sheet / self.levels].plane, sheet % self.levels);
            for pose in bits(cells).filter_map(|bit| self.terrain.pose(plane, bit)) {
                let (vertex, time) = (self.task.position(pose), self.time(pose, level));
                let Some(window) = index_of.get(vertex).map(|index| &mut windows[index]) else {
                    index_of.set(vertex, windows.len());
                    windows.push(Window { vertex, from: time, to: time });
                    continue;
                };
                (window.from, window.to) = (window.from.min(time), window.to.max(time));
            }
        }
        Ok(windows)
    }
}
