//! The placed paths as a bitmap for each timestep, on a grid whose rows or columns fit in a word.
//!
//! A search floods the map a timestep at a time, with a layer for each number of collisions. Where agents
//! are so many that safe intervals are short, that is several times as fast as SIPP.

use std::ops::Range;

use mapf_core::{Graph, Path, Time, Vertex};

use super::sipp::{Query, rotated};

/// The most rows, over all timesteps: 3 MiB of frames, and a search of under a millisecond.
const MAX_ROWS: usize = 1 << 16;
/// So many rows of a flood are one unit of work.
const ROWS_PER_UNIT: usize = 24;

/// A frame has a plane for the cells that are taken, one for those that must not be run into, and one for
/// each side from which to enter a cell would be a swap.
const PLANES: usize = 6;
const TAKEN: usize = 0;
const BARRED: usize = 1;
const SWAPS: usize = 2;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Cell {
    row: u16,
    bit: u8,
}

impl Cell {
    fn is_in(self, plane: &[u64]) -> bool {
        plane[usize::from(self.row)] >> self.bit & 1 != 0
    }

    /// The plane of its swaps with a neighbour.
    fn side(self, other: Self) -> usize {
        SWAPS + 2 * usize::from(self.row != other.row) + usize::from(other > self)
    }

    /// The rows within so many steps, and perhaps some past the last.
    fn rows_within(self, steps: Time) -> Range<usize> {
        let (row, steps) = (usize::from(self.row), steps as usize);
        row.saturating_sub(steps)..row + steps + 1
    }
}

pub(super) struct Raster {
    cells: Vec<Cell>,
    /// The first and the last row of every plane are empty.
    free: Vec<u64>,
    /// In the last frame every agent is at rest, so it stands for all later ones.
    frames: Vec<u64>,
    last: usize,
    /// By time and layer: the cells that the last search reached with at most so many collisions.
    reached: Vec<u64>,
    work: u64,
}

fn fits(rows: usize, length: Time) -> bool {
    rows.saturating_mul(length as usize + 2) <= MAX_ROWS
}

impl Raster {
    /// `None` unless the graph is a narrow grid, and the paths fit.
    pub fn new(graph: &Graph, paths: &[Path]) -> Option<Self> {
        let grid = graph.grid().filter(|grid| grid.width().min(grid.height()) <= u64::BITS)?;
        let rows = grid.width().max(grid.height()) as usize + 2;
        paths.iter().map(Path::length).max().filter(|&longest| fits(rows, longest))?;
        let cell = |vertex| {
            let (x, y) = grid.cell(vertex);
            let (row, bit) = if grid.width() <= grid.height() { (y, x) } else { (x, y) };
            Cell { row: row as u16 + 1, bit: bit as u8 }
        };
        let (cells, mut free) = (Vec::from_iter(graph.vertices().map(cell)), vec![0; rows]);
        cells.iter().for_each(|cell| free[usize::from(cell.row)] |= 1 << cell.bit);
        let frames = vec![0; PLANES * rows];
        let mut raster = Self { cells, free, frames, last: 0, reached: Vec::new(), work: 0 };
        paths.iter().for_each(|path| raster.toggle(path));
        Some(raster)
    }

    /// Whether it has room for a path, or a search, of this length.
    pub fn fits(&self, length: Time) -> bool {
        fits(self.free.len(), length)
    }

    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// Adds a path that fits and collides with none of the others, or takes it out again.
    pub fn toggle(&mut self, path: &Path) {
        while self.last <= path.length() as usize {
            self.frames.extend_from_within(self.last * PLANES * self.free.len()..);
            self.last += 1;
        }
        self.toggle_on(TAKEN, path);
        for (time, step) in (1..).zip(path.vertices().windows(2)).filter(|it| it.1[0] != it.1[1]) {
            let [from, to] = [0, 1].map(|end| self.cells[step[end].index()]);
            self.flip(time, from.side(to), from);
        }
    }

    /// Keeps searches off the cells of a path that was added, or ends that.
    pub fn toggle_bar(&mut self, path: &Path) {
        self.toggle_on(BARRED, path);
    }

    fn toggle_on(&mut self, plane: usize, path: &Path) {
        for time in 0..=self.last {
            self.flip(time, plane, self.cells[path.at(time as Time).index()]);
        }
        self.work += self.last as u64 / 16;
    }

    fn flip(&mut self, time: usize, plane: usize, Cell { row, bit }: Cell) {
        self.frames[(time * PLANES + plane) * self.free.len() + usize::from(row)] ^= 1 << bit;
    }

    /// A path that is on its target at `rest` or later, and the tolls on its way. That time and the tolls
    /// add up to the least. A collision counts for each timestep that it lasts.
    pub fn search(&mut self, graph: &Graph, query: &Query, rest: Time) -> Option<(Path, u32)> {
        let (rows, terms, depth) = (self.free.len(), query.terms, query.terms.hits as usize + 1);
        let [start, target] =
            [query.start, query.distances.target()].map(|end| self.cells[end.index()]);
        self.reached.resize(self.reached.len().max((terms.limit as usize + 1) * depth * rows), 0);
        for layer in self.reached.chunks_mut(rows).take(depth) {
            layer.fill(0);
            layer[usize::from(start.row)] = 1 << start.bit;
        }
        let (mut best, mut layers) = (None, depth);
        for time in 0..=terms.limit {
            // Only fewer collisions can make up for a later end.
            while let Some((end, hits)) = best
                && layers > 0
                && time - end > terms.toll * (hits + 1 - layers) as u32
            {
                layers -= 1;
            }
            let (near, far) = (start.rows_within(time), target.rows_within(terms.limit - time));
            let window = near.start.max(far.start).max(1)..near.end.min(far.end).min(rows - 1);
            if layers == 0 || (time > 0 && !self.flood(time as usize, [layers, depth], window)) {
                break;
            }
            let mut now = self.reached[time as usize * depth * rows..].chunks(rows).take(layers);
            if let Some(hits) = now.position(|layer| time >= rest && target.is_in(layer)) {
                (best, layers) = (Some((time, hits)), hits);
            }
        }
        let (end, hits) = best?;
        self.work += u64::from(end) / 2;
        Some((Path::new(self.trace(graph, query, end, hits))?, terms.toll * hits as u32))
    }

    /// Takes every step into some rows at this time, in the first few of all layers. False if there is none.
    fn flood(&mut self, time: usize, [layers, depth]: [usize; 2], window: Range<usize>) -> bool {
        let (rows, first, count) = (self.free.len(), window.start, window.len());
        let frame = &self.frames[time.min(self.last) * PLANES * rows + first..];
        let [taken, barred, left, right, up, down] =
            std::array::from_fn(|plane| &frame[plane * rows..][..count]);
        let (before, after) = self.reached[(time - 1) * depth * rows..].split_at_mut(depth * rows);
        let free = &self.free[first..][..count];
        let from =
            |layer: usize| [0, 1, 2].map(|it| &before[layer * rows + first + it - 1..][..count]);
        after[..layers * rows].fill(0);
        for layer in 0..layers {
            let (to, [above, own, below]) =
                (&mut after[layer * rows + first..][..count], from(layer));
            for i in 0..count {
                let across = own[i] << 1 & !left[i] | own[i] >> 1 & !right[i];
                let along = above[i] & !up[i] | below[i] & !down[i];
                to[i] = (own[i] | across | along) & free[i] & !taken[i];
            }
            if let Some([above, own, below]) = layer.checked_sub(1).map(from) {
                for i in 0..count {
                    let entered = own[i] | own[i] << 1 | own[i] >> 1 | above[i] | below[i];
                    to[i] |= entered & free[i] & !barred[i];
                }
            }
        }
        self.work += (layers * (count + 8)).div_ceil(ROWS_PER_UNIT) as u64;
        after[(layers - 1) * rows + first..][..count].iter().fold(0, |all, row| all | row) != 0
    }

    /// The vertices of a way that the last search found to the target, with ties decided at random.
    fn trace(&self, graph: &Graph, query: &Query, end: Time, mut hits: usize) -> Vec<Vertex> {
        let (rows, depth, mut noise) =
            (self.free.len(), query.terms.hits as usize + 1, query.noise);
        let mut vertices = vec![query.distances.target(); end as usize + 1];
        for time in (1..vertices.len()).rev() {
            let (vertex, cell) = (vertices[time], self.cells[vertices[time].index()]);
            let frame = &self.frames[time.min(self.last) * PLANES * rows..];
            let leads_here = |&before: &Vertex| {
                let from = self.cells[before.index()];
                let swaps = before != vertex && cell.is_in(&frame[cell.side(from) * rows..]);
                let hits = hits.checked_sub(usize::from(swaps || cell.is_in(frame)))?;
                let layer = &self.reached[((time - 1) * depth + hits) * rows..];
                from.is_in(layer).then_some((before, hits))
            };
            let (wait, mut moves) =
                (leads_here(&vertex), rotated(graph.neighbours(vertex), &mut noise));
            let step = wait.filter(|_| noise >> 16 & 1 == 0).or_else(|| moves.find_map(leads_here));
            (vertices[time - 1], hits) = step.or(wait).expect("some step reached it");
        }
        vertices
    }
}

#[cfg(test)]
mod tests {
    use mapf_core::{Agent, Instance};
    use mapf_lowlevel::Planner;
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::super::sipp::Terms;
    use super::*;

    /// 1 if a step collides, and else 0. `None` if it runs into the first of the others, who is barred.
    fn hits(others: &[Path], [from, to]: [Vertex; 2], time: Time) -> Option<u32> {
        let meets = |it: &Path| it.at(time) == to || [it.at(time), it.at(time - 1)] == [from, to];
        let is_barred = others.first().is_some_and(|it| it.at(time) == to);
        (!is_barred).then(|| others.iter().any(meets).into())
    }

    /// The least sum of a time on the target and of the tolls until then, by trying every step.
    fn cheapest(graph: &Graph, others: &[Path], query: &Query, rest: Time) -> Option<u32> {
        let (mut states, mut costs) = (vec![(query.start, 0)], Vec::new());
        for time in 0..=query.terms.limit {
            let ends = states.iter().filter(|it| it.0 == query.distances.target() && time >= rest);
            costs.extend(ends.map(|it| time + it.1 * query.terms.toll));
            for (from, so_far) in std::mem::take(&mut states) {
                for &to in graph.neighbours(from).iter().chain([&from]) {
                    let total = hits(others, [from, to], time + 1).map(|it| it + so_far);
                    states.extend(total.filter(|&it| it <= query.terms.hits).map(|it| (to, it)));
                }
            }
            states.sort_unstable();
            states.dedup_by_key(|it| it.0);
        }
        costs.into_iter().min()
    }

    #[test]
    fn a_flood_finds_the_cheapest_way_on_wide_and_tall_grids() {
        let (rng, mut found) = (&mut ChaCha8Rng::seed_from_u64(1), [0; 3]);
        for (width, height) in [(5, 4), (4, 6), (70, 2), (2, 9), (64, 64)].repeat(40) {
            // The corner has the last bit of a row.
            let is_free = |x, y| x + 8 >= width && y + 8 >= height && rng.random_bool(0.85);
            let graph = Graph::from_grid(width, height, is_free).unwrap();
            let cells = Vec::from_iter(graph.vertices());
            let [starts, targets] =
                [(); 2].map(|()| Vec::from_iter(cells.choose_multiple(rng, 9).copied()));
            let agents =
                starts.into_iter().zip(targets).map(|(start, target)| Agent { start, target });
            let instance = Instance::new(graph.clone(), agents).unwrap();
            let (planner, mut others) = (Planner::new(&instance), Vec::<Path>::new());
            let first = Path::new(vec![instance.agents()[0].start]).unwrap();
            let mut raster = Raster::new(&graph, std::slice::from_ref(&first)).unwrap();
            raster.toggle(&first);
            for (id, &Agent { start, target }) in instance.agent_ids().zip(instance.agents()) {
                let visits = |time: &Time| others.iter().any(|it| it.at(*time) == target);
                let rest = (0..30).rfind(visits).map_or(0, |time| time + 1);
                for most in [3, 1, 0] {
                    let (limit, toll) = (rng.random_range(0..24), rng.random_range(1..4));
                    let terms = Terms { limit, enough: 0, window: 0, hits: most, toll };
                    let (distances, noise) = (planner.distances(id), rng.random());
                    let query = Query { start, distances, terms, surcharges: &[], noise };
                    let result = raster.search(&graph, &query, rest);
                    let cost = result.as_ref().map(|(path, tolls)| path.length().max(rest) + tolls);
                    assert_eq!(cost, cheapest(&graph, &others, &query, rest));
                    found[result.as_ref().map_or(0, |it| 1 + usize::from(it.1 > 0))] += 1;
                    let Some((path, tolls)) = result else { continue };
                    assert_eq!([path.at(0), path.at(limit)], [start, target]);
                    let step = |time| hits(&others, [path.at(time - 1), path.at(time)], time);
                    assert_eq!((1..30).map(step).sum::<Option<u32>>(), Some(tolls / toll));
                    if most == 0 {
                        raster.toggle(&path);
                        others.is_empty().then(|| raster.toggle_bar(&path));
                        others.push(path);
                    }
                }
            }
        }
        assert!(found.iter().all(|&count| count > 200), "{found:?}");
    }
}
