//! Exact distances to one cell of a grid, found as they are asked for: reverse resumable A* (Silver,
//! AIIDE 2005), on 64 cells at a time.
//!
//! The search runs from the target towards a *focus*, by Manhattan distance. A step towards the focus keeps
//! f, and any other adds 2, so a cell's *level* is how many of those it needs. A level is flooded a tile
//! of 8 by 8 cells at a time, as one word. The levels in a tile are close, so a cell takes four bits.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::tiles::GROUP_SIDE;
use crate::{Tile, Tiles, Time, Vertex};

/// The tiles that are allocated together: a square, where the map has no empty ones.
const PAGE: usize = GROUP_SIDE * GROUP_SIDE;
/// The code of a level that is too far past its tile's first.
const LATER: u32 = 15;

/// The levels in one tile. One thread writes at a time, and publishes cells in `reached`.
#[derive(Debug, Default)]
struct Levels {
    reached: AtomicU64,
    first: AtomicU32,
    /// Where the tile was last put in a list of seeds, so that more can join it there.
    listed: AtomicU32,
    /// Each bit of each cell's code: its level past the first, or [`LATER`].
    planes: [AtomicU64; 4],
}

#[derive(Debug, Default)]
struct Page {
    tiles: [Levels; PAGE],
    /// For the cells that are [`LATER`], as they may be behind a wall.
    later: OnceLock<Box<Page>>,
}

impl Page {
    fn set(&self, index: usize, cells: u64, level: u32) {
        let Levels { reached, first, planes, .. } = &self.tiles[index];
        let before = reached.load(Relaxed);
        let least = if before == 0 { level } else { first.load(Relaxed) };
        first.store(least, Relaxed);
        let code = (level - least).min(LATER);
        for (bit, plane) in planes.iter().enumerate() {
            plane.store(plane.load(Relaxed) | (cells * u64::from(code >> bit & 1)), Relaxed);
        }
        if code == LATER {
            self.later.get_or_init(Box::default).set(index, cells, level);
        }
        reached.store(before | cells, Release);
    }

    #[inline]
    fn get(mut self: &Self, index: usize, bit: u32) -> Option<u32> {
        loop {
            let Levels { reached, first, planes, .. } = &self.tiles[index];
            if reached.load(Acquire) >> bit & 1 == 0 {
                return None;
            }
            let digits = planes.iter().rev().map(|plane| (plane.load(Relaxed) >> bit & 1) as u32);
            match digits.fold(0, |code, digit| 2 * code + digit) {
                LATER => self = self.later.get()?,
                code => return Some(first.load(Relaxed) + code),
            }
        }
    }
}

/// The distances to a target. Those on the way from the focus cost least. Not part of the stable interface.
#[derive(Debug)]
pub struct Flood {
    tiles: Arc<Tiles>,
    focus: [u32; 2],
    least_f: Time,
    pages: Box<[OnceLock<Box<Page>>]>,
    /// The next level, and the cells of each tile from which it spreads.
    frontier: Mutex<(u32, Vec<(u32, u64)>)>,
}

#[inline]
fn manhattan(from: [u32; 2], to: [u32; 2]) -> Time {
    from[0].abs_diff(to[0]) + from[1].abs_diff(to[1])
}

/// Where these cells lead within their tile, by steps east, south, west and north.
#[inline]
fn steps(cells: [u64; 4]) -> u64 {
    (0..4).fold(0, |all, side| all | Tile::step(side, cells[side])[0])
}

impl Flood {
    /// Searches nothing yet.
    pub fn new(tiles: &Arc<Tiles>, target: Vertex, focus: Vertex) -> Self {
        let ((id, bit), focus) = (tiles.slot(target), tiles.cell(tiles.slot(focus)));
        Self {
            tiles: tiles.clone(),
            focus,
            least_f: manhattan(tiles.cell((id, bit)), focus),
            pages: (0..tiles.tiles.len().div_ceil(PAGE)).map(|_| OnceLock::new()).collect(),
            frontier: Mutex::new((0, vec![(id as u32, 1 << bit)])),
        }
    }

    /// The number of the grid's vertices.
    pub fn vertex_count(&self) -> usize {
        self.tiles.slots.len()
    }

    /// The distance, if the search has come so far.
    #[inline]
    pub fn known(&self, vertex: Vertex) -> Option<Time> {
        let (id, bit) = self.tiles.slot(vertex);
        let level = self.pages[id / PAGE].get()?.get(id % PAGE, bit)?;
        Some(self.least_f + 2 * level - manhattan(self.tiles.cell((id, bit)), self.focus))
    }

    /// The distance, or `None` if no path leads to the target.
    #[inline]
    pub fn distance(&self, vertex: Vertex) -> Option<Time> {
        loop {
            match self.known(vertex) {
                None if self.advance() => {}
                // Another thread may have flooded the last level meanwhile.
                known => return known.or_else(|| self.known(vertex)),
            }
        }
    }

    #[inline]
    fn page(&self, id: usize) -> &Page {
        self.pages[id / PAGE].get_or_init(Box::default)
    }

    /// Adds those of a tile's cells that are new to a list, whose entries before `done` are spent.
    #[inline(always)]
    fn sow(&self, (seeds, done): (&mut Vec<(u32, u64)>, usize), id: u32, cells: u64) {
        let Levels { reached, listed, .. } = &self.page(id as usize).tiles[id as usize % PAGE];
        let (cells, index) = (cells & !reached.load(Relaxed), listed.load(Relaxed) as usize);
        match seeds.get_mut(index) {
            Some(seed) if seed.0 == id && index >= done => seed.1 |= cells,
            _ if cells == 0 => {}
            _ => {
                listed.store(seeds.len() as u32, Relaxed);
                seeds.push((id, cells));
            }
        }
    }

    /// Floods one more level. False if there was none.
    pub fn advance(&self) -> bool {
        let (level, next) = &mut *self.frontier.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut seeds, mut done) = (std::mem::replace(next, Vec::with_capacity(32)), 0);
        while let Some(&(id, cells)) = seeds.get(done) {
            done += 1;
            let Tile { free, corner, neighbours } = self.tiles.tiles[id as usize];
            let (page, index) = (self.page(id as usize), id as usize % PAGE);
            let open = free & !page.tiles[index].reached.load(Relaxed);
            let (mut cells, mut before) = (cells & open, 0);
            if cells == 0 {
                continue;
            }
            let inward = self.inward(corner);
            while cells != before {
                before = cells;
                cells |= open & steps(inward.map(|from| from & cells));
            }
            page.set(index, cells, *level);
            self.sow((next, 0), id, steps([cells; 4]) & open);
            for (side, neighbour) in neighbours.into_iter().enumerate() {
                let across = Tile::step(side, cells)[1] & self.tiles.tiles[neighbour as usize].free;
                if across != 0 {
                    let is_inward = inward[side] & Tile::EDGES[side] != 0;
                    let list = if is_inward { (&mut seeds, done) } else { (&mut *next, 0) };
                    self.sow(list, neighbour, across);
                }
            }
        }
        *level += u32::from(done > 0);
        done > 0
    }

    /// The cells of a tile from which a step east, south, west and north leads towards the focus.
    #[inline]
    fn inward(&self, [x, y]: [u32; 2]) -> [u64; 4] {
        let columns = |end: u32| ((1 << end.saturating_sub(x).min(8)) - 1) * Tile::EDGES[2];
        let rows = |end: u32| !u64::MAX.unbounded_shl(8 * end.saturating_sub(y));
        let [column, row] = self.focus;
        [columns(column), rows(row), !columns(column + 1), !rows(row + 1)]
    }
}
