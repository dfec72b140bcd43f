//! Distances on a grid to sixteen targets at once, by sweeping its rows down and up until nothing changes.
//!
//! Every step is the same for all targets, so it compiles to vector instructions. A sweep follows paths
//! until they turn back, so open maps need few. Mazes need many, and are left to breadth-first search.
//! For agents that turn, a vertex has four distances: facing east, south, west and north.

use std::cmp::Ordering;
use std::ops::Range;

use mapf_core::{Graph, Grid, Vertex};

use crate::{Interrupt, Interrupted};

pub(crate) const LANES: usize = 16;
/// Past this many visits for each vertex that it would search, breadth-first search is the cheaper way.
const MAX_VISITS: usize = 40;

pub(crate) type Lanes = [u16; LANES];

const UNREACHED: Lanes = [u16::MAX; LANES];

#[inline]
fn relaxed(mut own: Lanes, neighbour: Lanes, cost: u16) -> Lanes {
    for lane in 0..LANES {
        own[lane] = own[lane].min(neighbour[lane].saturating_add(cost));
    }
    own
}

#[inline]
fn note_gains(gains: &mut Lanes, old: Lanes, new: Lanes) {
    for lane in 0..LANES {
        gains[lane] |= old[lane] ^ new[lane];
    }
}

/// The timesteps of a move, and of a quarter turn: 0 if agents need not turn.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    pub step: u16,
    pub turn: u16,
}

impl Pace {
    pub const TEXTBOOK: Self = Self { step: 1, turn: 0 };

    pub fn headings(self) -> usize {
        if self.turn > 0 { 4 } else { 1 }
    }

    /// Lets the headings of a vertex gain from each other.
    #[inline(always)]
    fn turned(self, [east, south, west, north]: [Lanes; 4]) -> [Lanes; 4] {
        let (level, upright) = (relaxed(east, west, 0), relaxed(south, north, 0));
        let (level, upright) =
            (relaxed(level, upright, self.turn), relaxed(upright, level, self.turn));
        [
            relaxed(east, upright, self.turn),
            relaxed(south, level, self.turn),
            relaxed(west, upright, self.turn),
            relaxed(north, level, self.turn),
        ]
    }
}

pub(crate) struct Sweeper<'a> {
    grid: &'a Grid,
    /// Each vertex's neighbour above, and below. The entry past the last vertex stands for a wall.
    across: [Vec<u32>; 2],
    /// The stretches of cells where the agents fit, and those of each row.
    runs: Vec<Range<usize>>,
    rows: Vec<Range<usize>>,
    pace: Pace,
    distances: Vec<Lanes>,
}

impl<'a> Sweeper<'a> {
    pub fn new(graph: &Graph, grid: &'a Grid, pace: Pace, fits: impl Fn(Vertex) -> bool) -> Self {
        let count = graph.vertex_count();
        let mut sweeper = Self {
            grid,
            across: [vec![count as u32; count], vec![count as u32; count]],
            runs: Vec::new(),
            rows: vec![0..0; grid.height() as usize],
            pace,
            distances: Vec::with_capacity(pace.headings() * (count + 1)),
        };
        for vertex in graph.vertices().filter(|&vertex| fits(vertex)) {
            let ((x, y), index) = (grid.cell(vertex), vertex.index());
            if let Some(below) = grid.vertex(x, y + 1) {
                (sweeper.across[1][index], sweeper.across[0][below.index()]) =
                    (below.index() as u32, index as u32);
            }
            match sweeper.runs.last_mut() {
                Some(run) if run.end == index && grid.vertex(x.wrapping_sub(1), y).is_some() => {
                    run.end += 1
                }
                _ => {
                    let (row, run) = (&mut sweeper.rows[y as usize], sweeper.runs.len());
                    *row = if row.end == 0 { run } else { row.start }..run + 1;
                    sweeper.runs.push(index..index + 1);
                }
            }
        }
        sweeper
    }

    /// Each vertex's distances to each of up to [`LANES`] targets, with `u16::MAX` for none.
    /// `None` if the map winds so much that a search of so many `poses` is quicker.
    pub fn sweep(
        &mut self,
        targets: &[Vertex],
        poses: usize,
        interrupt: &Interrupt,
    ) -> Result<Option<&[Lanes]>, Interrupted> {
        let (count, height) = (self.across[0].len(), self.rows.len());
        let (Pace { step, turn }, headings) = (self.pace, self.pace.headings());
        self.distances.clear();
        for heading in 1..=headings {
            interrupt.check()?;
            self.distances.resize(heading * (count + 1), UNREACHED);
        }
        // Whether a row's neighbour above, and below, has changed since the row last looked at it.
        let mut pending = vec![[false; 2]; height + 2];
        let spread = |pending: &mut [[bool; 2]], row: usize| {
            (pending[row + 2][0], pending[row][1]) = (true, true)
        };
        for (lane, &target) in targets.iter().enumerate() {
            let (row, index) = (self.grid.cell(target).1 as usize, target.index());
            let run = self.runs[self.runs.partition_point(|run| run.end <= index)].clone();
            for vertex in run {
                let steps = vertex.abs_diff(index) as u16;
                let turns = match vertex.cmp(&index) {
                    Ordering::Less => [0, 1, 2, 1],
                    Ordering::Equal => [0; 4],
                    Ordering::Greater => [2, 1, 0, 1],
                };
                let own = &mut self.distances[headings * vertex..][..headings];
                for (lanes, turns) in own.iter_mut().zip(turns) {
                    lanes[lane] = steps.saturating_mul(step).saturating_add(turns * turn);
                }
            }
            spread(&mut pending, row);
        }
        let (mut visits, mut side) = (0, 0);
        while pending[1..=height].iter().any(|row| *row != [false; 2]) {
            interrupt.check()?;
            if visits > MAX_VISITS * poses {
                return Ok(None);
            }
            visits += height;
            for row in (0..height).map(|step| if side == 0 { step } else { height - 1 - step }) {
                if std::mem::take(&mut pending[row + 1][side]) {
                    for run in self.rows[row].clone() {
                        // Starting a run costs as much as a few vertices.
                        visits += self.runs[run].len() + 2;
                        let gained = match turn {
                            0 => self.relax(self.runs[run].clone(), side),
                            _ => self.relax_turning(self.runs[run].clone(), side),
                        };
                        if gained {
                            spread(&mut pending, row);
                        }
                    }
                }
            }
            side = 1 - side;
        }
        Ok(Some(&self.distances[..headings * count]))
    }

    /// Lets a run gain from the row on one side of it. True if it did.
    #[inline]
    fn relax(&mut self, run: Range<usize>, side: usize) -> bool {
        let (mut carried, mut gains, step) = (UNREACHED, [0; LANES], self.pace.step);
        for (vertex, &across) in run.clone().zip(&self.across[side][run.clone()]) {
            let own = self.distances[vertex];
            carried = relaxed(relaxed(own, self.distances[across as usize], step), carried, step);
            note_gains(&mut gains, own, carried);
            self.distances[vertex] = carried;
        }
        if gains == [0; LANES] {
            return false;
        }
        for own in self.distances[run].iter_mut().rev() {
            carried = relaxed(*own, carried, step);
            *own = carried;
        }
        true
    }

    /// As [`Self::relax`]. Every gain begins with the heading that faces the other row.
    fn relax_turning(&mut self, run: Range<usize>, side: usize) -> bool {
        let (distances, facing) = (self.distances.as_chunks_mut::<4>().0, 3 - 2 * side);
        let (pace, mut gains) = (self.pace, [0; LANES]);
        for (vertex, &across) in run.clone().zip(&self.across[side][run.clone()]) {
            let own = distances[vertex][facing];
            distances[vertex][facing] = relaxed(own, distances[across as usize][facing], pace.step);
            note_gains(&mut gains, own, distances[vertex][facing]);
        }
        if gains == [0; LANES] {
            return false;
        }
        let (mut west, mut east) = (UNREACHED, UNREACHED);
        for own in &mut distances[run.clone()] {
            west = relaxed(relaxed(own[2], own[facing], pace.turn), west, pace.step);
            own[2] = west;
        }
        for own in distances[run].iter_mut().rev() {
            east = relaxed(relaxed(own[0], own[facing], pace.turn), east, pace.step);
            *own = pace.turned([east, own[1], own[2], own[3]]);
        }
        true
    }
}
