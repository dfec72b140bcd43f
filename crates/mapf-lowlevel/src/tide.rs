//! The cells of a grid that an agent can be on, level by level of f, a tile of 64 at a time.
//!
//! At level f, a vertex stands for the time f minus its distance to the target. A step towards the target
//! keeps the level, a wait adds 1, and a step away adds 2. So a level is the one before it, and the steps away
//! from the one before that, flooded downhill. Only the tiles near a change are looked at, and levels
//! without one are skipped. With uphill and downhill exchanged, the same rule runs backwards in time.

use std::array;
use std::sync::OnceLock;

use mapf_core::{Tile, Tiles, Time, Vertex};

use crate::interrupt::Meter;
use crate::{Distances, Interrupted};

const CHEQUERS: u64 = 0xaa55_aa55_aa55_aa55;
/// So many flips take as long as a look at one tile.
const FLIPS_PER_UNIT: usize = 2;

/// Which way each edge leads to one target. Neighbours' distances differ by 1, so their last two bits tell.
pub(crate) struct Slopes {
    /// The cells at an even distance, in any tile.
    even: u64,
    /// Each tile's cells whose distance has the bit of value 2.
    twos: Box<[u64]>,
    /// Each tile's least and greatest distance, once a search has asked.
    pub spans: Box<[OnceLock<[Time; 2]>]>,
}

impl Slopes {
    /// `None` unless the table is whole, and no distance in it has stopped growing.
    pub fn new<'a>(tiles: impl Fn() -> &'a Tiles, distances: &Distances) -> Option<Self> {
        let (table, tiles) = (distances.exact()?, tiles());
        let mut twos = vec![0; tiles.tiles.len()].into_boxed_slice();
        for (index, distance) in table.iter().enumerate() {
            let (tile, bit) = tiles.slot(Vertex::new(index));
            twos[tile] |= u64::from(distance >> 1 & 1) << bit;
        }
        let is_dark = CHEQUERS >> tiles.slot(distances.target()).1 & 1 == 1;
        let spans = twos.iter().map(|_| OnceLock::new()).collect();
        Some(Self { even: if is_dark { CHEQUERS } else { !CHEQUERS }, twos, spans })
    }

    /// The cells of a tile whose neighbour on this side is nearer the target. `next` is the tile on that side.
    #[inline(always)]
    pub fn downhill(&self, tile: usize, side: usize, next: usize) -> u64 {
        !(self.even ^ self.twos[tile] ^ beside(side, self.twos[tile], self.twos[next]))
    }
}

/// From a level on, some cells of a tile are the opposite of what they were.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Flip {
    pub level: Time,
    pub tile: u32,
    pub cells: u64,
    /// In what: 0 to 3 for whether they can be entered from that side, or [`OPEN`]. In the log, [`WON`] or [`LOST`].
    pub lane: usize,
}

pub(crate) const OPEN: usize = 4;
pub(crate) const WON: usize = 5;
pub(crate) const LOST: usize = 6;

#[derive(Clone, Copy, Default)]
struct Spot {
    /// The cells reached at this level, and two levels ago.
    now: u64,
    old: u64,
    /// The flips so far, by lane.
    flipped: [u64; 5],
    is_queued: bool,
}

/// One run of the tide.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub tiles: &'a Tiles,
    pub slopes: &'a Slopes,
    /// If so, no cell is open until it is flipped.
    pub is_backward: bool,
    pub source: Vertex,
    /// The level of the source, and the last one.
    pub levels: [Time; 2],
}

#[derive(Default)]
pub(crate) struct Tide {
    spots: Vec<Spot>,
    queue: Vec<u32>,
    /// What the constraints do.
    flips: Vec<Flip>,
    /// How the reached cells changed, in order.
    pub log: Vec<Flip>,
}

/// The cells whose neighbour on this side is among those of their own tile or of the next.
#[inline(always)]
fn beside(side: usize, own: u64, next: u64) -> u64 {
    Tile::step(side ^ 2, own)[0] | Tile::step(side ^ 2, next)[1]
}

impl Tide {
    /// Forgets the last run, and takes the flips for the next.
    pub fn reset(&mut self, tiles: &Tiles, flips: impl Iterator<Item = Flip>) {
        self.spots.resize(tiles.tiles.len(), Spot::default());
        let flipped = self.flips.drain(..).chain(self.log.drain(..));
        for tile in flipped.map(|flip| flip.tile).chain(self.queue.drain(..)) {
            self.spots[tile as usize] = Spot::default();
        }
        flips.for_each(|flip| self.flips.push(flip));
        self.flips.sort_by_key(|flip| flip.level);
    }

    /// Whether the vertex is reached at the current level.
    #[inline]
    pub fn covers(&self, tiles: &Tiles, vertex: Vertex) -> bool {
        let (tile, bit) = tiles.slot(vertex);
        self.spots[tile].now >> bit & 1 == 1
    }

    /// The first level that `is_done`. That is asked after each level with a change or a flip, and whenever
    /// the tile of `goal` has been looked at.
    pub fn run(
        &mut self,
        run: &Run<'_>,
        (goal, is_done): (Vertex, impl Fn(&Self, Time) -> bool),
        meter: &mut Meter,
    ) -> Result<Option<Time>, Interrupted> {
        let ([mut level, last], goal) = (run.levels, run.tiles.slot(goal).0);
        let (mut flipped, mut aged, mut source) = (0, 0, Some(run.tiles.slot(run.source)));
        meter.add(self.flips.len() / FLIPS_PER_UNIT)?;
        while level <= last {
            let first = flipped;
            while let Some(flip) = self.flips.get(flipped).filter(|it| it.level <= level) {
                self.spots[flip.tile as usize].flipped[flip.lane] ^= flip.cells;
                flipped += 1;
            }
            for index in (first..flipped).filter(|_| source.is_none()) {
                let Flip { tile, cells, .. } = self.flips[index];
                let open = self.open(run, tile as usize);
                self.change(level, LOST, tile as usize, self.spots[tile as usize].now & !open);
                self.wake(run, tile, cells);
            }
            while let Some(&flip) = self.log.get(aged).filter(|it| it.level + 2 <= level) {
                let spot = &mut self.spots[flip.tile as usize];
                spot.old ^= flip.cells;
                let cells = spot.old & flip.cells;
                self.wake(run, flip.tile, (0..4).fold(0, |all, side| all | beside(side, cells, 0)));
                self.wake_neighbours(run, flip.tile as usize, [cells; 4]);
                aged += 1;
            }
            if let Some((tile, bit)) = source.take() {
                self.visit(run, level, tile, 1 << bit);
            }
            while let Some(tile) = self.queue.pop() {
                self.spots[tile as usize].is_queued = false;
                meter.tick()?;
                self.visit(run, level, tile as usize, 0);
                if tile as usize == goal && is_done(self, level) {
                    break;
                }
            }
            if is_done(self, level) {
                return Ok(Some(level));
            }
            let flip = self.flips.get(flipped).map_or(Time::MAX, |it| it.level);
            level = self.log.get(aged).map_or(flip, |it| flip.min(it.level + 2));
        }
        Ok(None)
    }

    #[inline(always)]
    fn open(&self, run: &Run<'_>, tile: usize) -> u64 {
        let free = if run.is_backward { 0 } else { run.tiles.tiles[tile].free };
        free ^ self.spots[tile].flipped[OPEN]
    }

    #[inline(always)]
    fn change(&mut self, level: Time, lane: usize, tile: usize, cells: u64) {
        if cells != 0 {
            self.spots[tile].now ^= cells;
            self.log.push(Flip { level, tile: tile as u32, cells, lane });
        }
    }

    /// Queues a tile, if it could gain one of these cells.
    #[inline(always)]
    fn wake(&mut self, run: &Run<'_>, tile: u32, cells: u64) {
        let (open, spot) = (self.open(run, tile as usize), &mut self.spots[tile as usize]);
        if (cells & open & !spot.now != 0) & !spot.is_queued {
            spot.is_queued = true;
            self.queue.push(tile);
        }
    }

    #[inline(always)]
    fn wake_neighbours(&mut self, run: &Run<'_>, tile: usize, leaving: [u64; 4]) {
        let neighbours = run.tiles.tiles[tile].neighbours;
        for side in 0..4 {
            self.wake(run, neighbours[side], Tile::step(side, leaving[side])[1]);
        }
    }

    /// Gives a tile all that `cells` and the cells reached around it lead to.
    #[inline(always)]
    fn visit(&mut self, run: &Run<'_>, level: Time, tile: usize, mut cells: u64) {
        let (spot, open) = (self.spots[tile], self.open(run, tile));
        let flip = if run.is_backward { 0 } else { u64::MAX };
        let around = run.tiles.tiles[tile].neighbours.map(|next| next as usize);
        // The cells that a step from each side enters on the same level.
        let below: [u64; 4] =
            array::from_fn(|side| flip ^ run.slopes.downhill(tile, side, around[side]));
        let entries: [u64; 4] = array::from_fn(|side| open & !spot.flipped[side]);
        for side in 0..4 {
            let next = &self.spots[around[side]];
            let (down, up) = (beside(side, spot.now, next.now), beside(side, spot.old, next.old));
            cells |= entries[side] & (down & below[side] | up & !below[side]);
        }
        let (mut cells, mut before) = (cells & open | spot.now, spot.now);
        while cells != before {
            before = cells;
            for side in 0..4 {
                cells |= beside(side, cells, 0) & below[side] & entries[side];
            }
        }
        let new = cells ^ spot.now;
        self.change(level, WON, tile, new);
        self.wake_neighbours(run, tile, below.map(|below| new & !below));
    }
}
